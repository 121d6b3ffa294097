#include "tests/problems/kernel/workbench.h"

/* Two blocks and a ragged end. */
enum { ITEMS = 2 * VMIN_BLOCK + 37 };

static bool same(double a, double b)
{
    return a == b || (isnan(a) && isnan(b));
}

static void run_once(const workbench *w, const vmin_signature *signature,
                     const double *const *inputs, double *const *outputs)
{
    vmin_program *program = NULL;
    double *scratch = compile_with_scratch(w, signature, &program);
    vmin_program_run(program, ITEMS, inputs, outputs, scratch);
    vmin_free(scratch);
    vmin_program_destroy(program);
}

/* With each of the operands uniform or not, and in either order. */
static void loops_match_the_table(void)
{
    const double special[] = {0, -0.0, 1, INFINITY, NAN};
    double in[2][ITEMS], out[ITEMS];
    uint64_t seed = 3;
    for (int i = 0; i < ITEMS; i++) {
        in[0][i] = i >= 1 && i <= 25 ? special[(i - 1) % 5] : uniform(&seed, -2, 2);
        in[1][i] = i >= 1 && i <= 25 ? special[(i - 1) / 5] : uniform(&seed, -2, 2);
    }
    workbench w;
    open_workbench(&w);
    for (vmin_opcode code = VMIN_ADD; code < VMIN_OPCODES; code++)
        for (int form = 0; form < 6; form++) {
            const int first = form % 2, second = 1 - first, uniforms = form / 2;
            const vmin_node node = vmin_arity(code) == 1
                                       ? unary(&w, code, w.x[first])
                                       : binary(&w, code, w.x[first], w.x[second]);
            run_once(&w, &(vmin_signature){w.x, 2, uniforms, &node, 1, 0},
                     (const double *[]){in[0], in[1]}, (double *[]){out});
            int wrong = 0;
            for (int i = 0; i < ITEMS; i++) {
                const double x[] = {in[0][uniforms > 1 ? 0 : i], in[1][uniforms > 0 ? 0 : i]};
                wrong += !same(out[i], vmin_compute(code, x[first], x[second]));
            }
            CU_ASSERT_EQUAL(wrong, 0);
        }
    vmin_graph_destroy(w.graph);
}

static void run_fast(const workbench *w, const vmin_signature *signature, size_t length,
                     const double *const *inputs, double *out)
{
    vmin_program *program = NULL;
    CU_ASSERT_FATAL(!vmin_program_compile_fast(w->graph, signature, &program));
    CU_ASSERT_EQUAL(vmin_program_length(program), length);
    double scratch[16 * VMIN_BLOCK];
    CU_ASSERT_FATAL(vmin_program_scratch(program) <= sizeof scratch / sizeof *scratch);
    vmin_program_run(program, ITEMS, inputs, (double *[]){out}, scratch);
    vmin_program_destroy(program);
}

static void pairs_match_their_parts(void)
{
    const vmin_opcode codes[] = {VMIN_ADD, VMIN_SUBTRACT, VMIN_MULTIPLY, VMIN_CHAIN, VMIN_SQUARE};
    const double special[] = {0, 3, INFINITY, NAN};
    double in[3][ITEMS], fast[ITEMS], plain[ITEMS];
    uint64_t seed = 4;
    for (int k = 0; k < 3; k++)
        for (int i = 0; i < ITEMS; i++)
            in[k][i] = i >= 1 && i <= 64 ? special[(i - 1) >> 2 * k & 3] : uniform(&seed, -2, 2);
    const double *const inputs[] = {in[0], in[1], in[2]};
    workbench w;
    open_workbench(&w);
    for (int form = 0; form < 5 * 4 * 2 * 3 * 4; form++) {
        const vmin_opcode code = codes[form % 5], outer = codes[form / 5 % 4];
        const int turn = form / 40 % 3;
        const vmin_node a = w.x[turn], b = w.x[(turn + 1) % 3], c = w.x[(turn + 2) % 3];
        const vmin_node inner = code == VMIN_SQUARE ? unary(&w, code, a) : binary(&w, code, a, b);
        const vmin_node f =
            form / 20 % 2 ? binary(&w, outer, c, inner) : binary(&w, outer, inner, c);
        const vmin_signature signature = {w.x, 3, (size_t)form / 120, &f, 1, 0};
        run_once(&w, &signature, inputs, (double *[]){plain});
        run_fast(&w, &signature, 1, inputs, fast);
        int wrong = 0;
        for (int i = 0; i < ITEMS; i++) wrong += !same(fast[i], plain[i]);
        CU_ASSERT_EQUAL(wrong, 0);
    }
    vmin_graph_destroy(w.graph);
}

static double elementary_argument(int round, int i, uint64_t *seed)
{
    const double special[] = {0,      -0.0, 1,   -1,   INFINITY, -INFINITY, NAN,  5e-324, 2e-308,
                              1e-300, 708,  709, -708, -709,     -745,      -746, 710,    1.7e308};
    if (round == 0) return special[i % (int)(sizeof special / sizeof *special)];
    const double sizes[] = {1e-17, 1e-9, 1e-3, 1, 3, 50, 750};
    const double x = uniform(seed, -1, 1) * sizes[round % 7];
    return round % 2 ? x : exp(x);
}

static void elementary_functions_are_near_libm(void)
{
    static const struct {
        vmin_opcode code;
        double places;
    } all[] = {{VMIN_EXP, 2}, {VMIN_LOG, 2}, {VMIN_LOG1P, 2}, {VMIN_EXPM1, 4}, {VMIN_POWER, 4},
               {VMIN_SIN, 4}, {VMIN_COS, 4}, {VMIN_SINH, 4},  {VMIN_COSH, 4},  {VMIN_TANH, 4}};
    double in[2][ITEMS], out[ITEMS];
    uint64_t seed = 5;
    workbench w;
    open_workbench(&w);
    for (int round = 0; round < 10 * 200; round++) {
        const vmin_opcode code = all[round % 10].code;
        const vmin_node f =
            code == VMIN_POWER ? binary(&w, code, w.x[0], w.x[1]) : unary(&w, code, w.x[0]);
        for (int i = 0; i < ITEMS; i++) {
            in[0][i] = elementary_argument(round / 10, i, &seed);
            in[1][i] = i % 7 ? uniform(&seed, -9, 9) : elementary_argument(0, i / 7, &seed);
        }
        run_fast(&w, &(vmin_signature){w.x, 2, 0, &f, 1, 0}, 1, (const double *[]){in[0], in[1]},
                 out);
        int wrong = 0;
        for (int i = 0; i < ITEMS; i++) {
            const double right = vmin_compute(code, in[0][i], in[1][i]);
            const double place = isnormal(right) ? fabs(right - nextafter(right, 0)) : 0;
            wrong +=
                !same(out[i], right) && !(fabs(out[i] - right) <= all[round % 10].places * place);
        }
        CU_ASSERT_EQUAL(wrong, 0);
    }
    vmin_graph_destroy(w.graph);
}

static void whole_and_half_powers_stay_exact(void)
{
    double in[2][ITEMS], out[ITEMS];
    for (int i = 0; i < ITEMS; i++) in[0][i] = (double)i * i, in[1][i] = (i % 5) / 2.0;
    workbench w;
    open_workbench(&w);
    const vmin_node f = binary(&w, VMIN_POWER, w.x[0], w.x[1]);
    run_fast(&w, &(vmin_signature){w.x, 2, 0, &f, 1, 0}, 1, (const double *[]){in[0], in[1]}, out);
    for (int i = 0; i < ITEMS; i++) CU_ASSERT_EQUAL(out[i], pow(i, i % 5));
    vmin_graph_destroy(w.graph);
}

static void a_branch_goes_as_with_libm(void)
{
    double in[2][ITEMS], out[ITEMS];
    uint64_t seed = 6;
    for (int i = 0; i < ITEMS; i++) in[1][i] = exp(in[0][i] = uniform(&seed, -9, 9));
    workbench w;
    open_workbench(&w);
    const vmin_node f = binary(&w, VMIN_EQUAL, unary(&w, VMIN_EXP, w.x[0]), w.x[1]);
    run_fast(&w, &(vmin_signature){w.x, 2, 0, &f, 1, 0}, 2, (const double *[]){in[0], in[1]}, out);
    for (int i = 0; i < ITEMS; i++) CU_ASSERT_EQUAL(out[i], 1);
    vmin_graph_destroy(w.graph);
}

static void any_node_may_be_an_input_or_an_output(void)
{
    workbench w;
    open_workbench(&w);
    const vmin_node hoisted = unary(&w, VMIN_SIN, w.x[0]),
                    sum = binary(&w, VMIN_ADD, hoisted, w.x[1]);
    const vmin_node inputs[] = {w.x[1], w.x[2], hoisted};
    const vmin_node outputs[] = {unary(&w, VMIN_SQUARE, sum), sum, sum, w.x[1], hoisted, VMIN_ONE};
    double y[ITEMS], out[6][ITEMS];
    for (int i = 0; i < ITEMS; i++) y[i] = i;
    run_once(&w, &(vmin_signature){inputs, 3, 1, outputs, 6, 0},
             (const double *[]){y, NULL, (const double[]){5}},
             (double *[]){out[0], out[1], out[2], out[3], out[4], out[5]});
    for (int i = 0; i < ITEMS; i++) {
        const double expected[] = {(i + 5.0) * (i + 5), i + 5, i + 5, i, 5, 1};
        for (int k = 0; k < 6; k++) ASSERT_NEAR(out[k][i], expected[k], 0);
    }
    vmin_program *program = NULL;
    CU_ASSERT(vmin_program_compile(w.graph, &(vmin_signature){inputs, 2, 0, outputs, 1, 0},
                                   &program) == VMIN_ERROR_INPUT);
    CU_ASSERT_PTR_NULL(program);
    vmin_graph_destroy(w.graph);
}

static void a_long_chain_reuses_its_registers(void)
{
    workbench w;
    open_workbench(&w);
    vmin_node f = w.x[0];
    for (int k = 0; k < 1000; k++) f = binary(&w, VMIN_ADD, unary(&w, VMIN_SIN, f), w.x[1]);
    vmin_program *program = NULL;
    CU_ASSERT_FATAL(
        !vmin_program_compile(w.graph, &(vmin_signature){w.x, 2, 0, &f, 1, 0}, &program));
    CU_ASSERT_EQUAL(vmin_program_length(program), 2000);
    CU_ASSERT(vmin_program_scratch(program) < (size_t)12 * VMIN_BLOCK);
    vmin_program_destroy(program);
    vmin_graph_destroy(w.graph);
}

static void one_bad_item_spoils_an_enclosure(void)
{
    workbench w;
    open_workbench(&w);
    const vmin_node f = binary(&w, VMIN_MULTIPLY, unary(&w, VMIN_SQRT, w.x[0]), w.x[1]);
    vmin_program *program = NULL;
    double *scratch = compile_with_scratch(&w, &(vmin_signature){w.x, 2, 1, &f, 1, 1}, &program);
    double x[ITEMS], low[ITEMS], high[ITEMS];
    for (int i = 0; i < ITEMS; i++) x[i] = (i + 1.0) * (i + 1);
    const double least = 2, most = 3;
    const vmin_intervals_in inputs[] = {{x, x}, {&least, &most}};
    const vmin_intervals_out output = {low, high};
    CU_ASSERT(vmin_program_enclose(program, ITEMS, inputs, &output, scratch) == VMIN_ENCLOSED);
    for (int i = 0; i < ITEMS; i++) {
        ASSERT_WITHIN(low[i] / (i + 1), least - 1e-14, least);
        ASSERT_WITHIN(high[i] / (i + 1), most, most + 1e-14);
    }
    x[ITEMS - 1] = -1;
    CU_ASSERT(vmin_program_enclose(program, ITEMS, inputs, &output, scratch) == VMIN_LEFT_DOMAIN);
    vmin_free(scratch);
    vmin_program_destroy(program);
    vmin_graph_destroy(w.graph);
}

const test_case program_cases[] = {
    {"the loops give the same bits as the table", loops_match_the_table},
    {"a pair of operations gives the same bits as its parts", pairs_match_their_parts},
    {"elementary functions are near libm", elementary_functions_are_near_libm},
    {"whole and half powers stay exact", whole_and_half_powers_stay_exact},
    {"a branch goes as it would with libm", a_branch_goes_as_with_libm},
    {"any node may be an input or an output", any_node_may_be_an_input_or_an_output},
    {"a long chain reuses its registers", a_long_chain_reuses_its_registers},
    {"one bad item spoils an enclosure", one_bad_item_spoils_an_enclosure},
    {NULL, NULL}};
