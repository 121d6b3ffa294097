/* The fields of an integral that go by side or by region. They are read in the order of the
 * domain's own lists, so that the order of a table's keys changes no bit. */
#include "lua/fault.h"
#include "lua/integral/integral.h"
#include "lua/stack.h"

#include <lauxlib.h>
#include <limits.h>
#include <string.h>

typedef struct {
    const char *noun;
    const vmin_group *groups;
    size_t count;
} group_list;

static group_list list_sides(const vmin_integral_definition *definition)
{
    static const vmin_group OF_GRID[] = {{.name = "left"}, {.name = "right"}, {.name = "bottom"},
                                         {.name = "top"},  {.name = "back"},  {.name = "front"}};
    const vmin_mesh *mesh = definition->mesh;
    return mesh ? (group_list){"side", mesh->sides, mesh->side_count}
                : (group_list){"side", OF_GRID, 2 * (size_t)definition->grid.dimension};
}

static const vmin_group *find_numbered(group_list list, lua_Integer number)
{
    if (number == 0 || number > INT_MAX || number < INT_MIN) return NULL;
    return vmin_find_group(list.groups, list.count, NULL, (int)number);
}

/* The key is on top of the stack. */
static void refuse_key(lua_State *L, group_list list, const char *field)
{
    const char **names = (const char **)lua_newuserdatauv(L, (list.count + 1) * sizeof *names, 0);
    size_t named = 0;
    for (size_t n = 0; n < list.count; n++)
        if (list.groups[n].name) names[named++] = list.groups[n].name;
    names[named] = NULL;
    if (lua_type(L, -2) == LUA_TSTRING && named == list.count && named > 0 && named < 40)
        vmin_raise_unknown(L, list.noun, lua_tostring(L, -2), names);
    char known[VMIN_GROUPS_TEXT];
    vmin_list_groups(list.groups, list.count, known);
    vmin_raise(L, "`%s` has the unknown %s `%s`. The mesh's %ss are: %s", field, list.noun,
               luaL_tolstring(L, -2, NULL), list.noun, known);
}

static void check_keys(const vmin_integral_reader *reader, int table, group_list list,
                       const char *field)
{
    lua_State *L = reader->L;
    for (lua_pushnil(L); lua_next(L, table);) {
        lua_pop(L, 1);
        const bool is_name = lua_type(L, -1) == LUA_TSTRING;
        if (is_name ? vmin_find_group(list.groups, list.count, lua_tostring(L, -1), 0)
                    : find_numbered(list, lua_tointeger(L, -1)))
            continue;
        if (!is_name && !reader->definition->mesh)
            vmin_raise(
                L, "the entry at [%s] of `%s` has no name: write each side as name = value%s",
                luaL_tolstring(L, -1, NULL), field,
                reader->definition->is_vector ? ", or give one value for each component" : "");
        refuse_key(L, list, field);
    }
}

/* Pushes what the table has for a group. Gives a lasting name for that, or NULL if it is nothing.
 */
static const char *push_entry(const vmin_integral_reader *reader, int table, group_list list,
                              size_t index, const char *field)
{
    lua_State *L = reader->L;
    const vmin_group *group = &list.groups[index];
    const bool has_number = find_numbered(list, group->number) == group;
    const bool by_number = has_number && lua_rawgeti(L, table, group->number) != LUA_TNIL;
    const bool by_name = group->name && lua_getfield(L, table, group->name) != LUA_TNIL;
    if (by_number && by_name)
        vmin_raise(L, "`%s` gives the %s `%s` twice: by that name, and by its number, %d", field,
                   list.noun, group->name, group->number);
    if (by_number && group->name) lua_pop(L, 1);
    if (!(by_number || by_name) || !lua_toboolean(L, -1)) return NULL;
    const char *name = by_name ? lua_pushfstring(L, "%s.%s", field, group->name)
                               : lua_pushfstring(L, "%s[%d]", field, group->number);
    char *kept = vmin_keep_memory(L, reader->anchor, strlen(name) + 1);
    memcpy(kept, name, strlen(name) + 1);
    lua_pop(L, 1);
    return kept;
}

/* Gets the value, on top of the stack. */
typedef void entry_reader(const vmin_integral_reader *reader, const char *name, int group,
                          void *data);

/* The table is on top of the stack. */
static void read_entries(const vmin_integral_reader *reader, group_list list, const char *field,
                         entry_reader *read, void *data)
{
    const int table = lua_gettop(reader->L);
    check_keys(reader, table, list, field);
    for (size_t n = 0; n < list.count; n++) {
        const char *name = push_entry(reader, table, list, n, field);
        if (name) read(reader, name, (int)n, data);
        lua_settop(reader->L, table);
    }
}

static bool has_one_value_for_each_component(lua_State *L, int components)
{
    int count = 0;
    bool plain = true;
    for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1), count++)
        plain = plain && lua_isinteger(L, -2) && lua_tointeger(L, -2) >= 1 &&
                lua_tointeger(L, -2) <= components && !lua_istable(L, -1) && !lua_isfunction(L, -1);
    return plain && count == components;
}

/* Whether the table on top of the stack is one value of a vector field. { 0, 1 } could also give
 * the sides numbered 1 and 2, and does if they have no names to go by. */
static bool is_one_value(const vmin_integral_reader *reader, group_list sides, const char *field)
{
    const int components = reader->definition->components;
    if (!reader->definition->is_vector || !has_one_value_for_each_component(reader->L, components))
        return false;
    bool named = false;
    for (int number = 1; number <= components; number++) {
        const vmin_group *side = find_numbered(sides, number);
        if (!side) return true;
        named = named || side->name;
    }
    if (reader->host)
        vmin_note(
            &reader->host->context, "`%s` was read as %s", field,
            named ? "one vector for the whole boundary. To fix numbered sides, give each an array"
                  : "values for numbered sides. For one vector on the whole boundary, give a "
                    "function that returns it");
    return named;
}

typedef struct {
    vmin_condition *conditions;
    bool of_slope;
} condition_list;

static void add_condition(const vmin_integral_reader *reader, const char *name, int side,
                          void *data)
{
    const condition_list *list = data;
    vmin_condition *next = &list->conditions[reader->definition->condition_count++];
    *next = (vmin_condition){.side = side, .of_slope = list->of_slope};
    vmin_read_field_at(reader, -1, name, 0, &next->value);
}

static void read_boundary(const vmin_integral_reader *reader, const char *field,
                          condition_list list)
{
    lua_State *L = reader->L;
    const group_list sides = list_sides(reader->definition);
    const int type = lua_getfield(L, reader->table, field);
    if (type != LUA_TNIL && list.of_slope && reader->definition->order != 2)
        vmin_raise(L, "`boundary_slope` is for beams, so it needs `order` = 2");
    if (type == LUA_TTABLE && !is_one_value(reader, sides, field))
        read_entries(reader, sides, field, add_condition, &list);
    else if (type == LUA_TTABLE || type == LUA_TNUMBER || type == LUA_TFUNCTION)
        add_condition(reader, field, VMIN_WHOLE, &list);
    else if (type != LUA_TNIL)
        vmin_raise_expected(L, -1, field, "a number, a function of x, or a table of those by side");
    lua_pop(L, 1);
}

void vmin_read_conditions(const vmin_integral_reader *reader)
{
    const size_t room = 2 * (list_sides(reader->definition).count + 1);
    vmin_condition *conditions =
        vmin_keep_memory(reader->L, reader->anchor, room * sizeof *conditions);
    reader->definition->conditions = conditions;
    read_boundary(reader, "boundary", (condition_list){conditions, false});
    read_boundary(reader, "boundary_slope", (condition_list){conditions, true});
}

typedef struct {
    vmin_term *terms;
    bool on_side;
} term_list;

static void add_term(const vmin_integral_reader *reader, const char *name, int group, void *data)
{
    static const char *const FORMS[] = {"a function(x, u)", "a function(x, u, du)",
                                        "a function(x, u, du, ddu)"};
    const term_list *list = data;
    vmin_integral_definition *definition = reader->definition;
    if (!lua_isfunction(reader->L, -1))
        vmin_raise_expected(reader->L, -1, name, FORMS[definition->order - list->on_side]);
    vmin_term *next = &list->terms[definition->term_count++];
    *next = (vmin_term){.on_side = list->on_side, .group = group, .name = name};
    if (reader->host) vmin_bind_term(reader->L, reader->host, -1, definition, next);
}

static void refuse_bare_cells(lua_State *L, const vmin_mesh *mesh, const char **givers)
{
    char name[VMIN_GROUPS_TEXT];
    for (const vmin_group *region = mesh->regions; region < mesh->regions + mesh->region_count;
         region++)
        for (size_t n = 0; n < region->count; n++) {
            if (givers[region->members[n]]) continue;
            vmin_list_groups(region, 1, name);
            vmin_raise(L, "`integrand` has no function for the region %s", name);
        }
    for (size_t cell = 0; cell < mesh->cell_count; cell++)
        if (!givers[cell])
            vmin_raise(
                L, "some cells of the mesh are in no region, so `integrand` must be one function");
}

/* Each cell must have one integrand. */
static void check_regions(lua_State *L, const vmin_integral_definition *definition)
{
    const vmin_mesh *mesh = definition->mesh;
    const char **givers = (const char **)lua_newuserdatauv(L, mesh->cell_count * sizeof *givers, 0);
    for (size_t cell = 0; cell < mesh->cell_count; cell++) givers[cell] = NULL;
    for (const vmin_term *term = definition->terms;
         term < definition->terms + definition->term_count; term++) {
        const vmin_group *region = &mesh->regions[term->group];
        for (const vmin_index *cell = region->members; cell < region->members + region->count;
             cell++) {
            if (givers[*cell])
                vmin_raise(
                    L, "`%s` and `%s` are for regions that overlap, but a cell takes one integrand",
                    givers[*cell], term->name);
            givers[*cell] = term->name;
        }
    }
    refuse_bare_cells(L, mesh, givers);
    lua_pop(L, 1);
}

void vmin_read_terms(const vmin_integral_reader *reader)
{
    lua_State *L = reader->L;
    const vmin_mesh *mesh = reader->definition->mesh;
    const group_list sides = list_sides(reader->definition);
    const group_list regions = {"region", mesh ? mesh->regions : NULL,
                                mesh ? mesh->region_count : 0};
    vmin_term *terms =
        vmin_keep_memory(L, reader->anchor, (sides.count + regions.count + 2) * sizeof *terms);
    reader->definition->terms = terms;
    if (lua_getfield(L, reader->table, "integrand") == LUA_TTABLE && mesh) {
        read_entries(reader, regions, "integrand", add_term, &(term_list){terms, false});
        check_regions(L, reader->definition);
    } else {
        add_term(reader, "integrand", VMIN_WHOLE, &(term_list){terms, false});
    }
    const int type = lua_getfield(L, reader->table, "boundary_integrand");
    if (type == LUA_TTABLE)
        read_entries(reader, sides, "boundary_integrand", add_term, &(term_list){terms, true});
    else if (type != LUA_TNIL)
        add_term(reader, "boundary_integrand", VMIN_WHOLE, &(term_list){terms, true});
    lua_pop(L, 2);
}
