/* The alarm inside linear algebra, and the memory that is left. */
#include "config.h"

#include "core/alarm.h"
#include "core/linalg/cg.h"
#include "core/linalg/factor.h"
#include "core/linalg/lanczos.h"
#include "core/linalg/lsqr.h"
#include "core/parallel.h"
#include "core/room.h"
#include "tests/harness.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { SIZE = 400, PATH_SIZE = 256 };

typedef struct {
    vmin_context context;
    int calls;
} fuse;

/* A diagonal operator, whose third product uses up the time. */
static vmin_error burn(void *data, const double *in, double *out)
{
    fuse *f = data;
    for (size_t i = 0; i < SIZE; i++) out[i] = (double)(1 + i * i) * in[i];
    if (++f->calls == 3) vmin_limit_time(&f->context.alarm, vmin_clock() - 10, 0);
    return VMIN_OK;
}

static void iterations_end_at_the_next_product(void)
{
    double b[SIZE], x[SIZE];
    for (size_t i = 0; i < SIZE; i++) b[i] = 1;
    for (int method = 0; method < 2; method++) {
        fuse f = {.calls = 0};
        vmin_context_init(&f.context);
        const vmin_space space = {&f.context, SIZE};
        const vmin_operator a = {burn, &f};
        const vmin_lanczos_task task = {.a = a, .start = b, .most_iterations = SIZE};
        const vmin_cg_goal goal = {.most_iterations = SIZE};
        vmin_cg_work work = {0};
        vmin_cg_outcome outcome;
        vmin_spectrum found;
        const vmin_error error = method ? vmin_lanczos(&space, &task, &found, NULL)
                                        : vmin_cg(&space, a, NULL, b, goal, &work, x, &outcome);
        CU_ASSERT(error == VMIN_ERROR_HALTED && vmin_is_halted(&f.context) && f.calls == 3);
        vmin_cg_release(&work);
    }
}

static void a_halted_run_solves_nothing(void)
{
    vmin_context context;
    vmin_context_init(&context);
    vmin_matrix a;
    CU_ASSERT_FATAL(!vmin_matrix_dense(&context, 2, 2, &a));
    a.value[0] = a.value[3] = 1;
    vmin_limit_time(&context.alarm, vmin_clock() - 10, 0);
    vmin_factor *factor = NULL;
    vmin_factor_outcome outcome;
    double x[2];
    bool reached = false;
    CU_ASSERT(vmin_factorise(&context, &a, 0, &factor, &outcome) == VMIN_ERROR_HALTED && !factor);
    CU_ASSERT(vmin_lsqr(&context, &a, a.value, 9, x, &reached) == VMIN_ERROR_HALTED);
    CU_ASSERT_PTR_NULL(vmin_allocate(&context, 1 << 20, sizeof(double)));
    vmin_matrix_release(&a);
}

static void count_task(void *data, size_t index, int worker)
{
    fuse *f = data;
    (void)index, (void)worker;
    if (++f->calls == 3) vmin_limit_time(&f->context.alarm, vmin_clock() - 10, 0);
}

static void a_parallel_job_is_left_unless_it_must_be_whole(void)
{
    fuse f = {.calls = 0};
    vmin_context_init(&f.context);
    vmin_parallel(&f.context, SIZE, (size_t)1 << 30, count_task, &f);
    CU_ASSERT(f.calls < 9 && vmin_is_halted(&f.context));
    f.calls = 0;
    vmin_parallel_whole(&f.context, SIZE, (size_t)1 << 30, count_task, &f);
    CU_ASSERT_EQUAL(f.calls, SIZE);
}

/* A name with no text is a folder. Each comes after the folder that holds it. */
static const struct {
    const char *name, *text;
} FILES[] = {{"second", "0::/job/step\n"},
             {"first", "5:cpu:/other\n4:memory:/hidden/job\n"},
             {"free", "0::/\n"},
             {"job", NULL},
             {"job/memory.max", "5000\n"},
             {"job/memory.stat", "anon 1200\nfile 3000\ninactive_anon 7\n"},
             {"job/step", NULL},
             {"job/step/memory.max", "max\n"},
             {"memory", NULL},
             {"memory/memory.limit_in_bytes", "900\n"},
             {"memory/memory.stat", "rss 1\ntotal_rss 200\n"}};

static const char *path_in(const char *root, const char *name, char path[PATH_SIZE])
{
    snprintf(path, PATH_SIZE, "%s/%s", root, name);
    return path;
}

static void control_groups_leave_their_limit_less_what_is_used(void)
{
    const size_t count = sizeof FILES / sizeof *FILES;
    char root[] = "groups.XXXXXX", path[PATH_SIZE];
    CU_ASSERT_FATAL(mkdtemp(root) != NULL);
    for (size_t k = 0; k < count; k++) {
        path_in(root, FILES[k].name, path);
        FILE *file = FILES[k].text ? fopen(path, "w") : NULL;
        CU_ASSERT(file ? fputs(FILES[k].text, file) >= 0 : mkdir(path, 0700) == 0);
        if (file) fclose(file);
    }
    CU_ASSERT_EQUAL(vmin_group_room(path_in(root, "second", path), root), 3800);
    CU_ASSERT_EQUAL(vmin_group_room(path_in(root, "first", path), root), 700);
    CU_ASSERT(isinf(vmin_group_room(path_in(root, "free", path), root)));
    for (size_t k = count; k-- > 0;) remove(path_in(root, FILES[k].name, path));
    remove(root);
}

/* Linux would grant each of them, and kill the process once they were filled. */
static void blocks_that_are_not_yet_touched_count(void)
{
    if (access("/proc/self/status", R_OK) != 0) return;
    vmin_context context;
    vmin_context_init(&context);
    const size_t share = (size_t)(0.4 * vmin_room_for(INFINITY));
    void *blocks[6];
    for (size_t k = 0; k < 6; k++) blocks[k] = vmin_allocate(&context, share, 1);
    CU_ASSERT(!blocks[5] && strstr(context.message, "MB more were needed"));
    for (size_t k = 0; k < 6; k++) vmin_free(blocks[k]);
}

void add_limit_suite(void)
{
    static const test_case cases[] = {
        {"iterations end at the next product", iterations_end_at_the_next_product},
        {"a halted run solves nothing", a_halted_run_solves_nothing},
        {"a parallel job is left, unless it must be whole",
         a_parallel_job_is_left_unless_it_must_be_whole},
        {"control groups leave their limit less what is used",
         control_groups_leave_their_limit_less_what_is_used},
        {"blocks that are not yet touched count", blocks_that_are_not_yet_touched_count},
        {NULL, NULL}};
    add_suite("limits", cases);
}
