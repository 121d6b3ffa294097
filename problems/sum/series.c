#include "problems/sum/series.h"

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

static bool continues(vmin_series *series, double value)
{
    if (series->count == 0) series->first = value;
    if (series->count == 1 && isfinite(value - series->first))
        series->stride = value - series->first;
    return vmin_series_at(series, series->count) == value;
}

static vmin_error spell_out(vmin_context *context, vmin_series *series)
{
    if (series->capacity <= series->count) series->capacity = 2 * series->count + 1;
    double *values = vmin_allocate(context, series->capacity, sizeof *values);
    if (!values) return VMIN_ERROR_MEMORY;
    vmin_series_view(series, 0, series->count, values);
    series->values = values;
    return VMIN_OK;
}

vmin_error vmin_series_extend(vmin_context *context, vmin_series *series, size_t count,
                              const double *values)
{
    size_t k = 0;
    for (; k < count && !series->values && continues(series, values[k]); k++) series->count++;
    if (k == count) return VMIN_OK;
    if (!series->values && spell_out(context, series)) return VMIN_ERROR_MEMORY;
    double *grown = vmin_grow(context, series->values, &series->capacity, series->count + count - k,
                              sizeof *grown);
    if (!grown) return VMIN_ERROR_MEMORY;
    series->values = grown;
    memcpy(grown + series->count, values + k, (count - k) * sizeof *grown);
    series->count += count - k;
    return VMIN_OK;
}

vmin_error vmin_series_append(vmin_context *context, vmin_series *series, double value)
{
    return vmin_series_extend(context, series, 1, &value);
}

const double *vmin_series_view(const vmin_series *series, size_t first, size_t count,
                               double *buffer)
{
    if (series->values) return series->values + first;
    for (size_t k = 0; k < count; k++) buffer[k] = vmin_series_at(series, first + k);
    return buffer;
}

bool vmin_series_are_equal(const vmin_series *a, const vmin_series *b)
{
    if (a->count != b->count || a->first != b->first || a->stride != b->stride) return false;
    if (!a->values || !b->values) return a->values == b->values;
    return memcmp(a->values, b->values, a->count * sizeof *a->values) == 0;
}

void vmin_series_release(vmin_series *series)
{
    vmin_free(series->values);
    *series = (vmin_series){0};
}
