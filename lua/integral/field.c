#include "lua/integral/field.h"

#include "lua/fault.h"
#include "lua/integral/interpolant.h"
#include "lua/integral/point.h"
#include "lua/stack.h"

#include <lauxlib.h>

static bool to_entry(lua_State *L, int index, bool may_be_free, double *value)
{
    const int type = lua_type(L, index);
    const bool is_false = type == LUA_TBOOLEAN && !lua_toboolean(L, index);
    *value = is_false ? VMIN_FREE : lua_tonumber(L, index);
    return is_false ? may_be_free : type == LUA_TNUMBER;
}

const char *vmin_read_values(lua_State *L, int index, vmin_field_form form, double *values)
{
    index = lua_absindex(L, index);
    if (to_entry(L, index, form.is_vector || form.may_be_free, values)) {
        for (int c = 1; c < form.components; c++) values[c] = values[0];
        return NULL;
    }
    if (!form.is_vector || !lua_istable(L, index)) return vmin_push_description(L, index);
    if (lua_rawlen(L, index) != (size_t)form.components)
        return lua_pushfstring(L, "a table of %I", (lua_Integer)lua_rawlen(L, index));
    for (int c = 0; c < form.components; c++) {
        lua_rawgeti(L, index, c + 1);
        if (!to_entry(L, -1, true, &values[c]))
            return lua_pushfstring(L, "a table whose entry %d is %s", c + 1,
                                   vmin_push_description(L, -1));
        lua_pop(L, 1);
    }
    return NULL;
}

/* In the anchor table. The function is kept there too, under this one's address. */
typedef struct {
    vmin_host *host;
    vmin_field_form form;
    const char *name;
    char place[VMIN_PLACE_SIZE];
    vmin_interpolant *solution; /* that the function is, or NULL */
    const double *x;            /* of the calls in progress */
    double *values;
    size_t count;
} bound_field;

static void refuse_result(lua_State *L, const bound_field *field, const double *x,
                          const char *found)
{
    char point[VMIN_POINT_TEXT];
    vmin_grid_describe(&(vmin_grid){.dimension = field->form.dimension}, x, point);
    vmin_raise(
        L, "%s`%s` must return a number%s, but at x = %s it returned %s", field->place, field->name,
        field->form.is_vector ? lua_pushfstring(L, " or an array of %d", field->form.components)
                              : "",
        point, found);
}

static void run_field(lua_State *L, void *data)
{
    const bound_field *field = data;
    const double *x = field->x;
    double *values = field->values;
    size_t count = field->count;
    lua_rawgetp(L, VMIN_ANCHOR, field);
    for (; count > 0; count--, x += VMIN_AXES, values += field->form.components) {
        lua_pushvalue(L, -1);
        vmin_push_point(L, field->form.dimension, x);
        lua_call(L, 1, 1);
        const char *found = vmin_read_values(L, -1, field->form, values);
        if (found) refuse_result(L, field, x, found);
        lua_pop(L, 1);
    }
}

static vmin_error call_many(void *data, size_t count, const double *x, double *values)
{
    bound_field *field = data;
    field->x = x;
    field->values = values;
    field->count = count;
    return vmin_host_call(field->host, run_field, field);
}

/* A solution is read directly, and a little beyond its mesh, where another may reach. */
static vmin_error call_field(void *data, const double *x, double *values)
{
    bound_field *field = data;
    bool inside = false;
    const vmin_error error =
        field->solution
            ? vmin_interpolate(&field->host->context, field->solution, x, true, values, &inside)
            : VMIN_OK;
    return error || inside ? error : call_many(field, 1, x, values);
}

void vmin_bind_values(lua_State *L, vmin_host *host, int index, const char *name,
                      vmin_field_form form, vmin_field *field)
{
    index = lua_absindex(L, index);
    *field = (vmin_field){.constant = lua_tonumber(L, index), .name = name};
    if (lua_type(L, index) == LUA_TNUMBER) return;
    if (!lua_isfunction(L, index)) {
        double *constants =
            vmin_keep_memory(L, host->anchor, (size_t)form.components * sizeof(double));
        vmin_read_values(L, index, form, constants);
        field->constants = constants;
        return;
    }
    bound_field *bound = vmin_keep_memory(L, host->anchor, sizeof *bound);
    *bound = (bound_field){.host = host, .form = form, .name = name};
    bound->solution = vmin_to_interpolant(L, index, form.dimension, form.components);
    vmin_function_place(L, index, bound->place);
    vmin_function_place(L, index, field->place);
    lua_pushvalue(L, index);
    lua_rawsetp(L, host->anchor, bound);
    field->call = call_field;
    field->call_many = bound->solution ? NULL : call_many;
    field->data = bound;
}

void vmin_bind_field(lua_State *L, vmin_host *host, int index, const char *name, int dimension,
                     vmin_field *field)
{
    vmin_bind_values(L, host, index, name, (vmin_field_form){dimension, 1, false, false}, field);
}
