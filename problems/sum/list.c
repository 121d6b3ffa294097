#include "problems/sum/list.h"

#include <math.h>
#include <string.h>

void *vmin_grow(vmin_context *context, void *array, size_t *capacity, size_t needed, size_t size)
{
    if (array && needed <= *capacity) return array;
    const size_t wanted = needed > 2 * *capacity ? needed : 2 * *capacity + 1;
    void *grown = vmin_reallocate(context, array, wanted, size);
    if (grown) *capacity = wanted;
    return grown;
}

static bool continues(vmin_list *list, double value)
{
    if (list->count == 0) list->first = value;
    if (list->count == 1 && isfinite(value - list->first)) list->stride = value - list->first;
    const double next = vmin_list_at(list, list->count);
    return next == value && !signbit(next) == !signbit(value);
}

static vmin_error spell_out(vmin_context *context, vmin_list *list)
{
    if (list->capacity <= list->count) list->capacity = 2 * list->count + 1;
    double *values = vmin_allocate(context, list->capacity, sizeof *values);
    if (!values) return VMIN_ERROR_MEMORY;
    vmin_list_view(list, 0, list->count, values);
    list->values = values;
    return VMIN_OK;
}

vmin_error vmin_list_extend(vmin_context *context, vmin_list *list, size_t count,
                            const double *values)
{
    size_t k = 0;
    for (; k < count && !list->values && continues(list, values[k]); k++) list->count++;
    if (k == count) return VMIN_OK;
    if (!list->values && spell_out(context, list)) return VMIN_ERROR_MEMORY;
    double *grown =
        vmin_grow(context, list->values, &list->capacity, list->count + count - k, sizeof *grown);
    if (!grown) return VMIN_ERROR_MEMORY;
    list->values = grown;
    memcpy(grown + list->count, values + k, (count - k) * sizeof *grown);
    list->count += count - k;
    return VMIN_OK;
}

vmin_error vmin_list_append(vmin_context *context, vmin_list *list, double value)
{
    return vmin_list_extend(context, list, 1, &value);
}

const double *vmin_list_view(const vmin_list *list, size_t first, size_t count, double *buffer)
{
    if (list->values) return list->values + first;
    for (size_t k = 0; k < count; k++) buffer[k] = vmin_list_at(list, first + k);
    return buffer;
}

bool vmin_list_are_equal(const vmin_list *a, const vmin_list *b)
{
    if (a->count != b->count || a->first != b->first || a->stride != b->stride) return false;
    if (!a->values || !b->values) return a->values == b->values;
    return memcmp(a->values, b->values, a->count * sizeof *a->values) == 0;
}

void vmin_list_release(vmin_list *list)
{
    vmin_free(list->values);
    *list = (vmin_list){0};
}
