/* Makes a group from a graph that was traced for many items at once. */
#ifndef VMIN_LUA_SUM_COLLECT_H
#define VMIN_LUA_SUM_COLLECT_H

#include "lua/sum/parts.h"

/* The graph's inputs. A known leaf is the index, or has the number of its column from 1. That of an
 * unknown is the node of its index. */
enum { VMIN_KNOWN_LEAF, VMIN_UNKNOWN_LEAF };

/* A column that splits the items was read as a plain value. */
typedef enum { VMIN_COLUMN_UNREAD, VMIN_COLUMN_TRACED, VMIN_COLUMN_SPLITS } vmin_column_use;

typedef struct {
    vmin_lua_sum *s;
    vmin_way way;
    vmin_graph *graph;
    vmin_node result;
    bool is_transparent; /* see witness.h */
    bool adds_zero;      /* see vmin_traced_graph */
    vmin_column_use *uses;
    const vmin_list *items; /* are offered from `first` on, which is the one that was traced */
    size_t first;
    vmin_list *others; /* gets those that differ from it in a column that splits */
    vmin_list *rest;   /* gets those with no number in a column that was traced */
} vmin_traced_items;

vmin_error vmin_collect_items(const vmin_traced_items *traced);

/* numbers.c */

/* What the index, or the cells of a column, have been seen to hold. Start with zeros. */
typedef struct {
    double largest; /* in size */
    bool has_minus_zero;
} vmin_known_leaf;

void vmin_note_cells(vmin_known_leaf *leaf, size_t count, const double *cells);

/* Whether Lua's numbers would give what the graph's floats do. */
vmin_error vmin_test_numbers(const vmin_traced_items *traced, const vmin_known_leaf *leaves,
                             bool *agree);

#endif
