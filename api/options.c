/* The calls that set options, by the core's table of them. */
#include "api/run.h"
#include "core/spelling.h"

#include <string.h>

enum { MOST_NAMES = 32 };

static const char *setter_of(vmin_option_type type)
{
    switch (type) {
    case VMIN_OPTION_CHOICE: return "vmin_run_set_choice";
    case VMIN_OPTION_PAIR: return "vmin_run_set_pair";
    case VMIN_OPTION_FUNCTION: return "vmin_run_set_on_step";
    default: return "vmin_run_set_number";
    }
}

/* The place of `name` among `known`, or -1 with an error. */
static int look_up(vmin_run *run, const char *noun, const char *name, const char *const *known)
{
    char text[VMIN_MESSAGE_SIZE];
    if (!name) {
        vmin_refuse_run(run, VMIN_BAD_INPUT, "the name of the %s is NULL", noun);
        return -1;
    }
    for (int k = 0; known[k]; k++)
        if (strcmp(known[k], name) == 0) return k;
    vmin_describe_unknown(noun, name, known, text);
    vmin_refuse_run(run, VMIN_BAD_INPUT, "%s", text);
    return -1;
}

/* NULL on an error. */
static const vmin_option *find_option(vmin_run *run, const char *setter, const char *name)
{
    const char *names[MOST_NAMES] = {NULL};
    if (vmin_admit_setting(run, setter)) return NULL;
    for (int k = 0; vmin_option_table[k].name; k++) names[k] = vmin_option_table[k].name;
    const int index = look_up(run, "option", name, names);
    if (index < 0) return NULL;
    const vmin_option *option = vmin_option_table + index;
    if (strcmp(setter_of(option->type), setter) == 0) return option;
    vmin_refuse_run(run, VMIN_BAD_INPUT, "`%s` is set by %s, not by %s", name,
                    setter_of(option->type), setter);
    return NULL;
}

vmin_code vmin_run_set_choice(vmin_run *run, const char *option, const char *choice)
{
    const char *names[MOST_NAMES] = {NULL};
    const vmin_option *found = find_option(run, __func__, option);
    if (!found) return vmin_run_error(run);
    for (int k = 0; found->choice(k); k++) names[k] = found->choice(k);
    const int index = look_up(run, option, choice, names);
    if (index >= 0) vmin_set_choice(&run->options, found, index);
    return run->error;
}

vmin_code vmin_run_set_number(vmin_run *run, const char *option, double number)
{
    const vmin_option *found = find_option(run, __func__, option);
    if (!found || vmin_set_numbers(&run->options, found, &number)) return vmin_run_error(run);
    return vmin_refuse_run(run, VMIN_BAD_INPUT, "`%s` must be %s, not %g", option, found->expected,
                           number);
}

vmin_code vmin_run_set_pair(vmin_run *run, const char *option, double first, double second)
{
    const double numbers[] = {first, second};
    const vmin_option *found = find_option(run, __func__, option);
    if (!found || vmin_set_numbers(&run->options, found, numbers)) return vmin_run_error(run);
    return vmin_refuse_run(run, VMIN_BAD_INPUT, "`%s` must be %s, not %g and %g", option,
                           found->expected, first, second);
}

static void replace_metric(vmin_run *run, vmin_metric_callback *call, void *data, double *rows)
{
    vmin_free(run->metric.rows);
    run->metric.call = call;
    run->metric.data = data;
    run->metric.rows = rows;
    run->options.metric = call || rows ? VMIN_METRIC_GIVEN : VMIN_METRIC_DEFAULT;
}

vmin_code vmin_run_set_metric(vmin_run *run, vmin_metric_callback *metric, void *data)
{
    const vmin_code code = vmin_admit_setting(run, __func__);
    if (!code) replace_metric(run, metric, data, NULL);
    return code;
}

vmin_code vmin_run_set_metric_matrix(vmin_run *run, const double *rows)
{
    const vmin_code code = vmin_admit_setting(run, __func__);
    if (code || !rows) return code ? code : vmin_run_set_metric(run, NULL, NULL);
    const size_t n = run->given.size;
    size_t i = 0, j = 0;
    vmin_matrix t = {0};
    if (vmin_adopt_error(run, &run->context, vmin_matrix_dense(&run->context, n, n, &t)))
        return run->error;
    memcpy(t.value, rows, n * n * sizeof *rows);
    if (!vmin_require_finite(run, "metric", rows, n * n) && !vmin_matrix_is_symmetric(&t, &i, &j))
        vmin_refuse_run(run, VMIN_BAD_INPUT,
                        "`metric` must be symmetric, but [%zu][%zu] does not match [%zu][%zu]", i,
                        j, j, i);
    if (run->error)
        vmin_matrix_release(&t);
    else
        replace_metric(run, NULL, NULL, t.value);
    return run->error;
}

vmin_code vmin_run_set_on_step(vmin_run *run, vmin_step_callback *on_step, void *data)
{
    const vmin_code code = vmin_admit_setting(run, __func__);
    if (code) return code;
    run->on_step.call = on_step;
    run->on_step.data = data;
    return VMIN_SUCCESS;
}
