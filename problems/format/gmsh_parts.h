/* What the readers of a Gmsh file's sections share. Errors are kept in the scanner. */
#ifndef VMIN_GMSH_PARTS_H
#define VMIN_GMSH_PARTS_H

#include "problems/format/gmsh_scan.h"
#include "problems/mesh/elements.h"

/* An array that grows. */
typedef struct {
    void *items;
    size_t count, room;
} vmin_gmsh_list;

/* Finds nodes by their tags. Both arrays hold nodes counted from 1. */
typedef struct {
    size_t count;  /* of the nodes that are in it */
    int bits;      /* of a slot's number */
    bool in_order; /* they are tagged 1, 2, 3 and so on, so no search is needed */
    vmin_index *first, *next;
} vmin_tag_table;

typedef struct {
    vmin_scanner scan;
    int version;                                      /* 2 or 4 */
    vmin_gmsh_list nodes, elements, references, runs; /* as in vmin_listing */
    vmin_gmsh_list blocks;       /* in version 4: runs that have the number of an entity */
    vmin_gmsh_list links, names; /* from entities to groups, and from groups to names */
    vmin_tag_table tags;
} vmin_gmsh;

/* Makes room for more items, and returns the first of them without counting it. NULL after an
 * error. */
void *vmin_gmsh_reserve(vmin_gmsh *file, vmin_gmsh_list *list, size_t more, size_t size);

/* Reads the line that begins $Nodes or $Elements in version 4. */
void vmin_gmsh_read_totals(vmin_scanner *s, const char *things, size_t *blocks, size_t *total);
void vmin_gmsh_check_total(vmin_scanner *s, const char *things, size_t total, size_t found);

/* Each reads what lies within one section. */
void vmin_gmsh_read_nodes(vmin_gmsh *file);
void vmin_gmsh_read_parametric_nodes(vmin_gmsh *file);
void vmin_gmsh_read_elements(vmin_gmsh *file);
void vmin_gmsh_read_names(vmin_gmsh *file);
void vmin_gmsh_read_entities(vmin_gmsh *file);
void vmin_gmsh_read_partitioned_entities(vmin_gmsh *file);

/* The node with a tag, counted from 1, or 0 if there is none so far. */
vmin_index vmin_gmsh_find_node(const vmin_gmsh *file, uint64_t tag);

/* Adds a run to `runs` or `blocks`, or lengthens the last. */
void vmin_gmsh_add_run(vmin_gmsh *file, vmin_gmsh_list *list, vmin_element_run run);

/* Turns blocks into runs, and names them. */
void vmin_gmsh_resolve_groups(vmin_gmsh *file);

#endif
