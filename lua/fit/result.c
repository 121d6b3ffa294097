/* What a least-squares problem adds to its result. Notes go into the result alone, since a solver
 * may be asked for another. */
#include "lua/fit/least_squares.h"

#include "problems/fit/statistics.h"

#include <lauxlib.h>
#include <math.h>
#include <stdarg.h>

enum { MOST_NAMES = 8, NAME_SIZE = 40, LIST_SIZE = (MOST_NAMES + 1) * (NAME_SIZE + 4) };

typedef struct {
    lua_State *L;
    vmin_host *host;
    const double *x;
    int result;
} report;

static void add_note(const report *to, const char *format, ...) VMIN_PRINTF(2, 3);
static void add_note(const report *to, const char *format, ...)
{
    char note[VMIN_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note, sizeof note, format, arguments);
    va_end(arguments);
    lua_getfield(to->L, to->result, "notes");
    lua_pushstring(to->L, note);
    lua_rawseti(to->L, -2, (lua_Integer)lua_rawlen(to->L, -2) + 1);
    lua_pop(to->L, 1);
}

static void judge_root(const report *to, double norm)
{
    vmin_problem *problem = to->host->problem;
    bool is_root = norm == 0;
    if (!is_root)
        vmin_host_check(to->L, to->host,
                        vmin_is_root(problem, to->x, to->host->tolerance, &is_root));
    if (is_root) return;
    if (problem->residual_count > problem->unknowns)
        add_note(to, "this is the least-squares solution of %zu equations, not a root: |r| = %.6g",
                 problem->residual_count, norm);
    else
        add_note(to,
                 "this minimum is not a root: |r| = %.6g. The system may have none%s, or "
                 "another `start` may lead to one",
                 norm, problem->lower ? " within the bounds" : "");
    char clause[VMIN_NOTE_SIZE];
    snprintf(clause, sizeof clause, ". It is not a root: |r| = %.6g", norm);
    lua_getfield(to->L, to->result, "message");
    lua_pushstring(to->L, clause);
    lua_concat(to->L, 2);
    lua_setfield(to->L, to->result, "message");
}

/* Names the parameters whose error is of this class, and counts them. */
static size_t list_names(const vmin_problem *problem, const double *errors, int class,
                         char list[LIST_SIZE])
{
    size_t count = 0, used = 0;
    for (size_t j = 0; j < problem->space.size; j++) {
        if (fpclassify(errors[j]) != class || ++count > MOST_NAMES) continue;
        char name[NAME_SIZE];
        problem->operations->name_entry(problem, j, name, sizeof name);
        used += (size_t)snprintf(list + used, LIST_SIZE - used, "%sx%s", used ? ", " : "", name);
    }
    if (count > MOST_NAMES)
        snprintf(list + used, LIST_SIZE - used, " and %zu more", count - MOST_NAMES);
    return count;
}

static void explain_errors(const report *to, const double *errors, size_t freedom)
{
    const vmin_problem *problem = to->host->problem;
    char list[LIST_SIZE];
    const size_t lost = list_names(problem, errors, FP_INFINITE, list);
    if (freedom == 0)
        add_note(to,
                 "%zu rows cannot both fix %zu parameters and measure the scatter, so the "
                 "standard errors are infinite%s",
                 problem->residual_count, lost,
                 lost > problem->residual_count ? ", and the parameters cannot be told apart" : "");
    else if (lost == 1)
        add_note(to, "the data do not determine %s, so its standard error is infinite", list);
    else if (lost > 1)
        add_note(to,
                 "the parameters %s cannot be told apart: other values fit the data as well, so "
                 "their standard errors are infinite. Fix or remove one of them",
                 list);
    if (list_names(problem, errors, FP_NAN, list) > 0)
        add_note(to,
                 "a parameter on a bound has no standard error, and counts as a constant in "
                 "those of the others: %s",
                 list);
}

static void add_errors(const report *to, const vmin_kind *form, bool by_rows)
{
    vmin_problem *problem = to->host->problem;
    double *errors = lua_newuserdatauv(to->L, problem->space.size * sizeof *errors, 0);
    vmin_fit_summary summary;
    vmin_host_check(to->L, to->host, vmin_standard_errors(problem, to->x, errors, &summary));
    if (!summary.is_too_large) {
        form->push_vector(to->L, to->host, errors);
        lua_setfield(to->L, to->result, "standard_errors");
        explain_errors(to, errors, summary.freedom);
    } else if (by_rows) {
        add_note(to, "%zu parameters on %zu rows are too many for `standard_errors`",
                 problem->unknowns, problem->residual_count);
    }
    lua_pop(to->L, 1);
}

void vmin_report_least_squares(lua_State *L, vmin_host *host, const vmin_kind *form, bool by_rows,
                               const double *x, int result)
{
    const report to = {L, host, x, result};
    lua_getfield(L, result, "value");
    lua_getfield(L, result, "converged");
    const double norm = sqrt(2 * lua_tonumber(L, -2));
    const bool converged = lua_toboolean(L, -1);
    lua_pop(L, 2);
    lua_pushnumber(L, norm);
    lua_setfield(L, result, "residual_norm");
    if (!converged) return;
    if (!by_rows) judge_root(&to, norm);
    if (by_rows || host->problem->residual_count > host->problem->unknowns)
        add_errors(&to, form, by_rows);
}
