/* Sums the second derivatives on a patch into a matrix, or into a product with it. */
#include "problems/element/general/patch.h"

#include "problems/element/products.h"

/* An offset that does not fit in a byte, and must be looked for again. */
enum { FAR = UINT8_MAX };

static vmin_error find_offsets(vmin_context *context, vmin_patch *patch, const vmin_blocks *a)
{
    const size_t size = (size_t)patch->size;
    uint8_t *offsets = vmin_allocate(context, patch->count + VMIN_BLOCK, size * size);
    if (!offsets) return VMIN_ERROR_MEMORY;
    for (size_t n = 0; n < patch->count; n++) {
        const vmin_index *own = patch->items + n * size;
        uint8_t *next = offsets + (n - n % VMIN_BLOCK) * size * size + n % VMIN_BLOCK;
        for (size_t p = 0; p < size; p++)
            for (size_t q = 0; q < size; q++, next += VMIN_BLOCK) {
                const size_t offset = vmin_blocks_find(a, own[p], own[q]) - a->row_start[own[p]];
                *next = offset < FAR ? (uint8_t)offset : FAR;
            }
    }
    patch->offsets = offsets;
    return VMIN_OK;
}

/* The second derivatives that join two components, by the derivative that is taken of each. */
typedef struct {
    int row, column; /* the components, of which the first is not the lesser */
    int count;
    struct {
        int derivative, count, others[VMIN_DERIVATIVES];
    } lines[VMIN_DERIVATIVES];
} coupling;

/* Leaves them times the weights in the frame. */
static coupling weigh(const vmin_argument_list *list, const vmin_block *block, int row, int column)
{
    vmin_frame *frame = block->frame;
    coupling found = {.row = row, .column = column};
    for (int j = 0; j < vmin_derivative_count(list); j++) {
        int used = 0;
        for (int l = 0; l < vmin_derivative_count(list); l++) {
            const double *second = block->results[vmin_second_slot(vmin_argument(list, row, j),
                                                                   vmin_argument(list, column, l))];
            if (!second) continue;
            vmin_row_products(block->strip.count, &(vmin_product){frame->weights, second}, 1, false,
                              frame->weighted[j][l]);
            found.lines[found.count].others[used++] = l;
        }
        found.lines[found.count].derivative = j;
        found.lines[found.count].count = used;
        found.count += used > 0;
    }
    return found;
}

/* Within one component, only the pairs of nodes with a >= b are summed. */
static void sum_coupling(const coupling *joined, const vmin_block *block, int size,
                         vmin_frame_row *sums)
{
    vmin_frame *frame = block->frame;
    vmin_product terms[VMIN_DERIVATIVES];
    for (int b = 0; b < size; b++) {
        for (int n = 0; n < joined->count; n++) {
            const int *others = joined->lines[n].others, j = joined->lines[n].derivative;
            for (int t = 0; t < joined->lines[n].count; t++)
                terms[t] =
                    (vmin_product){frame->weighted[j][others[t]], frame->basis[b][others[t]]};
            vmin_row_products(block->strip.count, terms, joined->lines[n].count, false,
                              frame->partial[n]);
        }
        for (int a = joined->row == joined->column ? b : 0; a < size; a++) {
            for (int n = 0; n < joined->count; n++)
                terms[n] =
                    (vmin_product){frame->basis[a][joined->lines[n].derivative], frame->partial[n]};
            vmin_row_products(block->strip.count, terms, joined->count, !block->is_first,
                              sums[a * size + b]);
        }
    }
}

typedef struct {
    const vmin_sampler *sampler;
    vmin_blocks *matrix;
} linearisation;

/* Where the block of two nodes of each simplex begins among the values. */
static void find_blocks(const linearisation *job, vmin_strip strip, size_t a, size_t b,
                        size_t *places)
{
    const vmin_patch *patch = job->sampler->patch;
    const vmin_blocks *matrix = job->matrix;
    const size_t size = (size_t)patch->size, area = (size_t)matrix->width * (size_t)matrix->width;
    const vmin_index *own = patch->items + strip.i * size;
    const uint8_t *offsets = patch->offsets + strip.i * size * size + (a * size + b) * VMIN_BLOCK;
    for (size_t i = 0; i < strip.count; i++, own += size)
        places[i] = area * (offsets[i] == FAR ? vmin_blocks_find(matrix, own[a], own[b])
                                              : matrix->row_start[own[a]] + offsets[i]);
}

static size_t pair_of(size_t row, size_t column)
{
    return row * (row + 1) / 2 + column;
}

/* `joined` has a bit for each pair of components, in the word of the greater. */
static void scatter_nodes(const linearisation *job, const vmin_block *block, const uint64_t *joined,
                          size_t a, size_t b)
{
    const size_t size = (size_t)job->sampler->patch->size, width = (size_t)job->matrix->width;
    vmin_frame_row *sums = vmin_frame_sums(job->sampler, block->frame);
    size_t places[VMIN_BLOCK];
    find_blocks(job, block->strip, a, b, places);
    for (size_t c = 0; c < width; c++)
        for (size_t e = 0; e < width; e++) {
            const bool mirrored = c < e || (c == e && a < b);
            if (!(mirrored ? joined[e] >> c & 1 : joined[c] >> e & 1)) continue;
            const double *sum = sums[mirrored ? (pair_of(e, c) * size + b) * size + a
                                              : (pair_of(c, e) * size + a) * size + b];
            double *values = job->matrix->value + c * width + e;
            for (size_t i = 0; i < block->strip.count; i++) values[places[i]] += sum[i];
        }
}

static vmin_error linearise_block(void *data, vmin_block *block)
{
    const linearisation *job = data;
    const vmin_argument_list *list = &job->sampler->integrand->arguments;
    const size_t size = (size_t)job->sampler->patch->size;
    vmin_frame_row *sums = vmin_frame_sums(job->sampler, block->frame);
    uint64_t joined[VMIN_ARGUMENTS] = {0};
    const vmin_error error = vmin_block_run(job->sampler, block, VMIN_HESSIAN_STAGE);
    if (error) return error;
    for (int row = 0; row < list->components; row++)
        for (int column = 0; column <= row; column++, sums += size * size) {
            const coupling found = weigh(list, block, row, column);
            if (found.count == 0) continue;
            joined[row] |= 1ULL << column;
            sum_coupling(&found, block, (int)size, sums);
        }
    for (size_t pair = 0; block->is_last && pair < size * size; pair++)
        scatter_nodes(job, block, joined, pair / size, pair % size);
    return VMIN_OK;
}

vmin_error vmin_add_hessian(const vmin_sampler *sampler, const double *x, vmin_blocks *matrix)
{
    const vmin_integrand *integrand = sampler->integrand;
    if (!integrand->curved) return VMIN_OK;
    const vmin_error error = sampler->patch->offsets
                                 ? VMIN_OK
                                 : find_offsets(integrand->context, sampler->patch, matrix);
    if (error) return error;
    linearisation job = {sampler, matrix};
    return vmin_sample_all(sampler,
                           (vmin_pass){x, integrand->reads[VMIN_HESSIAN_STAGE], linearise_block,
                                       &job, false, vmin_has_level_hessian(sampler)});
}

typedef struct {
    const vmin_sampler *sampler;
    const double *x, *h;
    double *out;
} multiplication;

/* The second derivatives times h's arguments stand in for first derivatives. */
static vmin_error multiply_block(void *data, vmin_block *block)
{
    const multiplication *job = data;
    const vmin_integrand *integrand = job->sampler->integrand;
    const vmin_error error = vmin_block_run(job->sampler, block, VMIN_HESSIAN_STAGE);
    if (error) return error;
    vmin_frame_gather(job->sampler, block, job->h);
    vmin_frame_interpolate(job->sampler, block, integrand->curved);
    for (int a = 0; a < integrand->arguments.count; a++) {
        vmin_product terms[VMIN_ARGUMENTS];
        int used = 0;
        for (int b = 0; b < integrand->arguments.count; b++)
            if (block->results[vmin_second_slot(a, b)])
                terms[used++] =
                    (vmin_product){block->results[vmin_second_slot(a, b)], block->arguments[b]};
        if (used == 0) continue;
        vmin_row_products(block->strip.count, terms, used, false,
                          block->storage[vmin_first_slot(a)]);
        block->results[vmin_first_slot(a)] = block->storage[vmin_first_slot(a)];
    }
    job->sampler->layout->scatter_gradient(job->sampler, block, job->out);
    if (!block->is_last) vmin_frame_gather(job->sampler, block, job->x);
    return VMIN_OK;
}

vmin_error vmin_add_hessian_product(const vmin_sampler *sampler, const double *x, const double *h,
                                    double *out)
{
    if (!sampler->integrand->curved) return VMIN_OK;
    multiplication job = {sampler, x, h, NULL};
    job.out = out;
    return vmin_sample_all(sampler, (vmin_pass){x, sampler->integrand->reads[VMIN_HESSIAN_STAGE],
                                                multiply_block, &job, false, false});
}
