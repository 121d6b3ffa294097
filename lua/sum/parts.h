/* What the files behind vmin.sum share. Items are numbered from 0 here.
 *
 * An item is placed in the first of these ways that agrees with the user's function on plain
 * numbers. An audit that finds it to disagree moves it on. */
#ifndef VMIN_LUA_SUM_PARTS_H
#define VMIN_LUA_SUM_PARTS_H

#include "lua/plain/plain.h"
#include "lua/sum/rows.h"
#include "lua/trace/trace.h"
#include "problems/sum/sum.h"

typedef enum {
    VMIN_AT_ONCE,    /* traced with a traced index or row; once for each text that is read */
    VMIN_BY_LEVEL,   /* the same, with a column of few values taken as text is */
    VMIN_ONE_BY_ONE, /* traced with a plain index or row, and grouped with those of its shape */
    VMIN_LOOSE,      /* called at every evaluation */
    VMIN_WAYS
} vmin_way;

/* What the callback gets when it reads its arguments. These run inside a metamethod that has the
 * tracer's upvalues, and may raise. */
typedef struct vmin_reader {
    void (*push_unknown)(lua_State *L, struct vmin_reader *reader, size_t index);
    /* These may be NULL. The first is for an index that is traced. The second may replace the cell
     * on top of the stack, whose column is numbered from 0. */
    void (*push_computed)(lua_State *L, struct vmin_reader *reader, vmin_scalar index);
    void (*trace_cell)(lua_State *L, struct vmin_reader *reader, int column);
} vmin_reader;

enum { VMIN_KEY_SIZE = 64 };

/* In steps. A longer term is better left to a tape. */
enum { VMIN_LONGEST_DRAFT = 1 << 15 };

/* With this few items, every audit compares them all, at all its points. */
enum { VMIN_FEW_ITEMS = 10000 };

typedef struct vmin_lua_sum {
    vmin_sum sum;
    vmin_host *host;
    vmin_plain *shape; /* owned: the start, the bounds, and `plus` as its functional */
    const char *name;  /* of the callback */
    size_t count;
    vmin_error (*evaluate_plus)(vmin_problem *problem, const double *x, vmin_value *f, double *g);
    vmin_rows rows;             /* with no columns if there is a `count` */
    struct vmin_lua_sum **self; /* in Lua's memory, where the arguments find the sum */

    /* The call under way. */
    size_t item;
    vmin_reader *reader;        /* NULL between calls */
    bool missed;                /* it read a missing value */
    bool written;               /* the arguments are to be made anew */
    char absent[VMIN_KEY_SIZE]; /* the last key that x was found to lack */
    uint32_t *marks;            /* by unknown: nonzero for those that are listed */
    vmin_index *listed;
    size_t listed_count;

    bool writes_x;   /* so that no call may have the table that all others read */
    bool reads_raw;  /* so that every loose item must have a whole table */
    bool is_settled; /* no more rows may be left out */
    bool *left_out;  /* by item, or NULL */
    size_t left_out_count;
    char reasons[VMIN_WAYS][VMIN_NOTE_SIZE]; /* why the first item to take a way did so */
    bool noted[VMIN_WAYS], noted_differences;

    double *audited;     /* the point of the last audit */
    int visits_to_start; /* by the driver's audits */
    bool is_doubtful;    /* some item has not been seen to agree at a point chosen at random */
    size_t wild;         /* one more than an item that is not finite at the start, or 0 */
    vmin_pointwise *pointwise;
    double *jet;
    size_t jet_room;
    vmin_host flat; /* for proofs: its problem, if any, is the sum as a plain functional */
} vmin_lua_sum;

/* arguments.c: stand-ins for x and for the row, which ask the reader. */

/* Takes the callback from the top of the stack. */
void vmin_prepare_arguments(lua_State *L, vmin_lua_sum *s);
/* Pushes the callback, x, and the row or the index. */
void vmin_push_item_call(lua_State *L, vmin_lua_sum *s);
/* Pushes a new x, to which the caller may add entries. */
void vmin_push_new_unknowns(lua_State *L, const vmin_lua_sum *s);
void vmin_push_new_row(lua_State *L, const vmin_lua_sum *s);
bool vmin_is_stand_in(lua_State *L, const vmin_lua_sum *s, int index);
/* Sets an entry of the x at `table` to the value on top of the stack, which it pops. */
void vmin_set_unknown(lua_State *L, const vmin_lua_sum *s, int table, size_t index);

/* call.c: calls on plain numbers. */

void vmin_begin_item(vmin_lua_sum *s, size_t item, vmin_reader *reader);
/* Gives an unknown a nonzero mark, and lists it if it had none. */
void vmin_mark_unknown(vmin_lua_sum *s, size_t index, uint32_t mark);
void vmin_clear_marks(vmin_lua_sum *s);
/* Makes the call that is on top of the stack, and raises unless it gives one number. */
double vmin_finish_item_call(lua_State *L, const vmin_lua_sum *s);
/* Lists the unknowns that the item reads. An error's message names the item. */
vmin_error vmin_call_item(vmin_lua_sum *s, size_t item, const double *x, double *value);
/* Adds to the message of `error` a cell of the item's row that may be its cause: one that is of
 * this Lua type, and read, but is not a finite number. */
vmin_error vmin_blame_cell(vmin_lua_sum *s, size_t item, int type, vmin_error error);
/* "item" or "row", for messages. */
const char *vmin_item_noun(const vmin_lua_sum *s);

/* The table of all the unknowns, for the calls of an audit, which must not change it. */
vmin_error vmin_fill_whole(vmin_lua_sum *s, const double *x);
void vmin_push_whole(lua_State *L);
vmin_error vmin_call_whole(vmin_lua_sum *s, size_t item, double *value);

/* trace.c and each.c: each makes groups, and appends the items that it cannot to `rest`. */
vmin_error vmin_trace_at_once(vmin_lua_sum *s, const vmin_list *items, vmin_way way,
                              vmin_list *rest);
vmin_error vmin_trace_one_by_one(vmin_lua_sum *s, const vmin_list *items, vmin_list *rest);
/* Repeats the tracing of all at once, with this item's text, and discards it. */
vmin_error vmin_retrace(vmin_lua_sum *s, size_t item);

/* loose.c */
vmin_error vmin_loosen(vmin_lua_sum *s, const vmin_list *items, const double *x);
/* Tests at x that the loose items get from the stand-in what they would from a whole table. */
vmin_error vmin_audit_loose(vmin_lua_sum *s, const double *x, bool *changed);
vmin_error vmin_differentiate_item(vmin_sum *sum, size_t item, const double *x, int order,
                                   vmin_item_jet *jet);

/* place.c */
vmin_error vmin_place_items(vmin_lua_sum *s, vmin_list *items, vmin_way way, const double *x);
vmin_error vmin_leave_out(vmin_lua_sum *s, size_t item);
void vmin_give_reason(vmin_lua_sum *s, vmin_way way, const char *reason);
/* Places every item, and audits them at the start. */
vmin_error vmin_settle_items(vmin_lua_sum *s);
void vmin_note_slow_items(vmin_lua_sum *s);

/* audit.c */
vmin_error vmin_audit_items(vmin_lua_sum *s, const double *x, bool *changed);
/* After f has failed to be finite at the start: finds the item, though it may be in no sample. */
vmin_error vmin_audit_every_item(vmin_lua_sum *s, const double *x, bool *changed);

/* outside.c: loosens the items that are NaN at x only because they were compiled. */
vmin_error vmin_audit_outside(vmin_lua_sum *s, const double *x, bool *changed);

/* proof.c */
extern const vmin_proof_operations vmin_sum_proof;

#endif
