/* The life of a handle, and its first error. */
#include "api/run.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const char *vmin_version(void)
{
    return VMIN_VERSION;
}

vmin_code vmin_refuse_run(vmin_run *run, vmin_code code, const char *format, ...)
{
    if (run->error) return run->error;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(run->message, sizeof run->message, format, arguments);
    va_end(arguments);
    return run->error = code;
}

vmin_code vmin_adopt_error(vmin_run *run, const vmin_context *context, vmin_error error)
{
    if (!error) return run->error;
    const vmin_code code = error == VMIN_ERROR_MEMORY     ? VMIN_OUT_OF_MEMORY
                           : error == VMIN_ERROR_CALLBACK ? VMIN_CALLBACK_FAILED
                                                          : VMIN_BAD_INPUT;
    return vmin_refuse_run(run, code, "%s", context->message);
}

vmin_code vmin_admit(vmin_run *run, const char *function)
{
    if (!run) return VMIN_BAD_INPUT;
    if (!run->busy) return run->error;
    return vmin_refuse_run(run, VMIN_OUT_OF_ORDER,
                           "%s cannot be called from the run's own callbacks", function);
}

vmin_code vmin_admit_setting(vmin_run *run, const char *function)
{
    const vmin_code code = vmin_admit(run, function);
    if (code || !run->solve.solver) return code;
    return vmin_refuse_run(run, VMIN_OUT_OF_ORDER,
                           "%s came after the run had begun. Call vmin_run_restart first",
                           function);
}

vmin_code vmin_require_finite(vmin_run *run, const char *name, const double *x, size_t count)
{
    for (size_t k = 0; k < count; k++)
        if (!isfinite(x[k]))
            return vmin_refuse_run(run, VMIN_BAD_INPUT, "%s[%zu] must be finite, not %s", name, k,
                                   isnan(x[k]) ? "NaN" : "infinite");
    return run->error;
}

/* NULL keeps the start that there is. A bad one is kept too, so that it is refused again. */
static vmin_code take_start(vmin_run *run, const double *start)
{
    vmin_callbacks *given = &run->given;
    const vmin_space space = {&run->context, given->size};
    if (given->size == 0)
        return vmin_refuse_run(run, VMIN_BAD_INPUT, "`size` must be 1 or more, not 0");
    if (!start && !given->start)
        return vmin_refuse_run(run, VMIN_BAD_INPUT, "`start` must hold %zu numbers, but is NULL",
                               given->size);
    if (vmin_adopt_error(run, &run->context, vmin_reserve(&space, &given->start)))
        return run->error;
    if (start) memcpy(given->start, start, given->size * sizeof *start);
    return vmin_require_finite(run, "start", given->start, given->size);
}

vmin_run *vmin_run_new(size_t size, const double *start)
{
    vmin_context context;
    vmin_context_init(&context);
    vmin_run *run = vmin_allocate(&context, 1, sizeof *run);
    if (!run) return NULL;
    vmin_context_init(&run->context);
    run->options = vmin_default_options();
    run->given.size = size;
    take_start(run, start);
    return run;
}

vmin_code vmin_run_restart(vmin_run *run, const double *start)
{
    if (!run || run->busy) return vmin_admit(run, __func__);
    run->error = VMIN_SUCCESS;
    run->message[0] = '\0';
    run->interrupted = 0;
    take_start(run, start);
    vmin_attempt_close(&run->solve);
    vmin_attempt_close(&run->check);
    return run->error;
}

void vmin_run_free(vmin_run *run)
{
    if (!run || run->busy) {
        vmin_admit(run, __func__);
        return;
    }
    vmin_attempt_close(&run->solve);
    vmin_attempt_close(&run->check);
    vmin_matrix_release(&run->given.pattern);
    vmin_free(run->given.start);
    vmin_free(run->given.lower);
    vmin_free(run->given.upper);
    vmin_free(run->metric.rows);
    vmin_free(run);
}

vmin_code vmin_run_error(const vmin_run *run)
{
    return run ? run->error : VMIN_BAD_INPUT;
}

const char *vmin_run_error_message(const vmin_run *run)
{
    return run ? run->message : "the run is NULL, which vmin_run_new gives when memory is short";
}
