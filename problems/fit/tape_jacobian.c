#include "problems/fit/jacobian.h"

#include "problems/fit/lines.h"

/* How many nodes of a sweep forward cost as much as one that goes through the heap. */
static const double HEAP_COST = 4;

typedef struct {
    const vmin_tape *tape;
    double (*partials)[2];
    double *slopes;  /* adjoints going back, and tangents going forward */
    vmin_node *heap; /* the nodes that a row has reached and not yet passed, latest first */
    bool *waiting;
    size_t count;
    double visits;
    vmin_lines lines;
} sweep;

static void reach(sweep *s, vmin_node node, double adjoint)
{
    if (adjoint == 0) return;
    s->slopes[node] += adjoint;
    if (s->waiting[node]) return;
    s->waiting[node] = true;
    size_t k = s->count++;
    for (; k > 0 && s->heap[(k - 1) / 2] < node; k = (k - 1) / 2) s->heap[k] = s->heap[(k - 1) / 2];
    s->heap[k] = node;
}

static vmin_node take_latest(sweep *s)
{
    const vmin_node latest = s->heap[0], last = s->heap[--s->count];
    size_t k = 0;
    for (size_t child = 1; child < s->count; k = child, child = 2 * k + 1) {
        child += child + 1 < s->count && s->heap[child + 1] > s->heap[child];
        if (s->heap[child] < last) break;
        s->heap[k] = s->heap[child];
    }
    s->heap[k] = last;
    s->waiting[latest] = false;
    return latest;
}

/* Only inputs are left by the end, and a heapsort puts them in order. */
static void add_row(sweep *s, vmin_node output)
{
    reach(s, output, 1);
    for (; s->count > 0 && s->heap[0] >= s->tape->inputs; s->visits++) {
        const vmin_node node = take_latest(s);
        const vmin_step_record step = s->tape->steps[node];
        reach(s, step.a, vmin_chain(s->slopes[node], s->partials[node][0]));
        reach(s, step.b, vmin_chain(s->slopes[node], s->partials[node][1]));
        s->slopes[node] = 0;
    }
    const size_t count = s->count;
    while (s->count > 0) {
        const vmin_node input = take_latest(s);
        s->heap[s->count] = input;
    }
    for (size_t k = 0; k < count; k++) {
        vmin_lines_add(&s->lines, s->heap[k], s->slopes[s->heap[k]]);
        s->slopes[s->heap[k]] = 0;
    }
    vmin_lines_end_line(&s->lines);
}

static bool sweep_rows(sweep *s)
{
    const vmin_tape *tape = s->tape;
    const double budget = (double)tape->inputs * (double)tape->size / HEAP_COST;
    vmin_lines_begin(&s->lines, tape->output_count, tape->inputs, false);
    for (size_t i = 0; i < tape->output_count && s->visits <= budget; i++)
        add_row(s, tape->outputs[i]);
    return s->visits <= budget;
}

static void sweep_columns(sweep *s)
{
    const vmin_tape *tape = s->tape;
    vmin_lines_begin(&s->lines, tape->output_count, tape->inputs, true);
    for (size_t j = 0; j < tape->inputs; j++) {
        s->slopes[j] = 1;
        for (size_t k = tape->inputs; k < tape->size; k++)
            s->slopes[k] = vmin_chain(s->partials[k][0], s->slopes[tape->steps[k].a]) +
                           vmin_chain(s->partials[k][1], s->slopes[tape->steps[k].b]);
        for (size_t i = 0; i < tape->output_count; i++)
            vmin_lines_add(&s->lines, i, s->slopes[tape->outputs[i]]);
        vmin_lines_end_line(&s->lines);
        s->slopes[j] = 0;
    }
}

static void find_partials(sweep *s)
{
    for (size_t k = s->tape->inputs; k < s->tape->size; k++) {
        const int varies = s->tape->steps[k].varies;
        double partials[VMIN_PARTIALS];
        if (varies) vmin_tape_partials(s->tape, k, false, partials);
        if (varies & VMIN_A_VARIES) s->partials[k][0] = partials[VMIN_DA];
        if (varies & VMIN_B_VARIES) s->partials[k][1] = partials[VMIN_DB];
    }
}

vmin_error vmin_tape_jacobian(const vmin_tape *tape, bool *by_columns, vmin_matrix *jacobian)
{
    sweep s = {.tape = tape, .lines = {.context = tape->context}};
    s.partials = vmin_allocate(tape->context, tape->size, sizeof *s.partials);
    s.slopes = vmin_allocate(tape->context, tape->size, sizeof *s.slopes);
    s.heap = vmin_allocate(tape->context, tape->size, sizeof *s.heap);
    s.waiting = vmin_allocate(tape->context, tape->size, sizeof *s.waiting);
    vmin_error error = VMIN_ERROR_MEMORY;
    if (s.partials && s.slopes && s.heap && s.waiting) {
        find_partials(&s);
        if (!*by_columns) *by_columns = !sweep_rows(&s);
        if (*by_columns) sweep_columns(&s);
        error = vmin_lines_finish(&s.lines, jacobian);
    }
    vmin_free(s.partials);
    vmin_free(s.slopes);
    vmin_free(s.heap);
    vmin_free(s.waiting);
    return error;
}
