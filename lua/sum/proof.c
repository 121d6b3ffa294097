/* Proofs about a sum are those about a plain functional that adds up its terms. That has a host of
 * its own, since a host holds the functions of one plain problem. */
#include "lua/sum/parts.h"

#include <lauxlib.h>
#include <stdio.h>

/* The sum's anchor table holds that host's under this address. */
static const char ANCHOR_KEY = 0;

/* The most operations that are worth a tape, and a guess at those of a loose item. */
static const double MOST_OPERATIONS = 2e7, LOOSE_OPERATIONS = 100;

typedef struct {
    vmin_lua_sum *s;
    const double *x, *solved;
    double radius, *bound;
    vmin_curvature *found; /* NULL if the gradient is asked about */
    char *obstacle;
} question;

static void add_term(lua_State *L, vmin_lua_sum *s, int x)
{
    vmin_push_item_call(L, s);
    lua_copy(L, x, -2);
    lua_call(L, 2, 1);
    if (s->sum.is_squared) {
        lua_pushvalue(L, -1);
        lua_arith(L, LUA_OPMUL);
        lua_pushnumber(L, 0.5);
        lua_arith(L, LUA_OPMUL);
    }
    lua_arith(L, LUA_OPADD);
}

/* The upvalues are the sum and its anchor table. */
static int add_terms(lua_State *L)
{
    vmin_lua_sum *s = lua_touserdata(L, lua_upvalueindex(1));
    const int x = VMIN_ANCHOR + 1;
    lua_pushvalue(L, lua_upvalueindex(2));
    lua_insert(L, VMIN_ANCHOR);
    lua_pushnumber(L, 0);
    for (s->item = 0; s->item < s->count; s->item++)
        if (!s->left_out || !s->left_out[s->item]) add_term(L, s, x);
    if (!s->sum.plus) return 1;
    lua_rawgetp(L, VMIN_ANCHOR, &vmin_plain_fields[VMIN_PLAIN_FUNCTIONAL]);
    lua_pushvalue(L, x);
    lua_call(L, 1, 1);
    lua_arith(L, LUA_OPADD);
    return 1;
}

static void set_vector(lua_State *L, const vmin_lua_sum *s, const char *name, const double *x)
{
    if (!x) return;
    vmin_plain_push(L, s->shape, &(vmin_arguments){x, NULL});
    lua_setfield(L, -2, name);
}

static void build_flat(lua_State *L, vmin_lua_sum *s, const double *x)
{
    if (s->flat.problem) s->flat.problem->operations->destroy(s->flat.problem);
    s->flat.problem = NULL;
    lua_newtable(L);
    set_vector(L, s, "start", x);
    set_vector(L, s, "lower", s->sum.problem.lower);
    set_vector(L, s, "upper", s->sum.problem.upper);
    lua_pushlightuserdata(L, s);
    lua_pushvalue(L, VMIN_ANCHOR);
    lua_pushcclosure(L, add_terms, 2);
    lua_setfield(L, -2, "functional");
    vmin_plain_build(L, &s->flat, -1, NULL);
}

static void ask_flat(lua_State *L, void *data)
{
    const question *q = data;
    vmin_host *flat = &q->s->flat;
    if (q->found)
        lua_rawgetp(L, VMIN_ANCHOR, &ANCHOR_KEY);
    else
        lua_newtable(L);
    lua_pushvalue(L, -1);
    lua_rawsetp(L, VMIN_ANCHOR, &ANCHOR_KEY);
    *flat = (vmin_host){
        .L = L, .anchor = lua_gettop(L), .context = q->s->host->context, .problem = flat->problem};
    /* A proof begins with the gradient. */
    if (!q->found) build_flat(L, q->s, q->x);
    const vmin_proof_operations *proof = flat->problem->operations->proof;
    vmin_host_check(L, flat,
                    q->found
                        ? proof->curvature(flat->problem, q->x, q->radius, q->found)
                        : proof->gradient(flat->problem, q->x, q->solved, q->bound, q->obstacle));
    snprintf(q->obstacle, VMIN_NOTE_SIZE, "%s",
             luaL_gsub(L, q->obstacle, "`functional`", "the sum"));
}

static double count_operations(const vmin_sum *sum)
{
    double count = LOOSE_OPERATIONS * (double)sum->loose.count;
    for (const vmin_item_group *group = sum->groups; group; group = group->next)
        count += (double)group->items.count * (double)group->result;
    return count;
}

static vmin_error ask(question *q)
{
    vmin_lua_sum *s = q->s;
    q->obstacle[0] = '\0';
    if (s->writes_x)
        snprintf(q->obstacle, VMIN_NOTE_SIZE,
                 "`%s` changes its x, so the terms cannot share a tape", s->name);
    else if (count_operations(&s->sum) > MOST_OPERATIONS)
        snprintf(q->obstacle, VMIN_NOTE_SIZE,
                 "the sum is too large for a proof, with %zu terms and about %.2g operations",
                 s->count, count_operations(&s->sum));
    if (q->obstacle[0]) return VMIN_OK;
    /* Only rows are read through it. */
    vmin_reader reader = {NULL, NULL, NULL};
    vmin_begin_item(s, 0, &reader);
    const vmin_error error = vmin_host_call(s->host, ask_flat, q);
    s->reader = NULL;
    return error;
}

static vmin_error prove_gradient(vmin_problem *problem, const double *x, const double *solved,
                                 double *bound, char *obstacle)
{
    question q = {.s = (vmin_lua_sum *)problem, .x = x, .solved = solved, .bound = bound};
    q.obstacle = obstacle;
    *bound = NAN;
    return ask(&q);
}

static vmin_error prove_curvature(vmin_problem *problem, const double *x, double radius,
                                  vmin_curvature *found)
{
    return ask(&(question){.s = (vmin_lua_sum *)problem,
                           .x = x,
                           .radius = radius,
                           .found = found,
                           .obstacle = found->obstacle});
}

const vmin_proof_operations vmin_sum_proof = {prove_gradient, prove_curvature};
