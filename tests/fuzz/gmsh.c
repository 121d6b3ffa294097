/* The Gmsh reader. What it accepts must be a mesh that can be searched and refined. */
#include "problems/format/gmsh.h"
#include "problems/mesh/parts.h"
#include "tests/fuzz/fuzz.h"

static void check_cells(vmin_context *context, vmin_mesh *mesh)
{
    const size_t d = (size_t)mesh->dimension;
    vmin_locator *locator;
    if (vmin_locator_create(context, mesh, false, &locator)) return;
    for (size_t k = 0; k < mesh->cell_count; k++) {
        const vmin_index *cell = mesh->cells + k * (d + 1);
        double weights[VMIN_AXES + 1];
        size_t holder;
        for (size_t j = 0; j <= d; j++)
            fuzz_require(cell[j] < mesh->node_count, "cells have nodes");
        fuzz_require(vmin_locate(locator, mesh->points + cell[0] * d, &holder, weights),
                     "a vertex is in the mesh");
    }
    vmin_locator_destroy(locator);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *path = fuzz_file(data, size);
    vmin_context context;
    vmin_context_init(&context);
    vmin_mesh *mesh, *fine;
    if (vmin_read_gmsh(&context, path, &mesh)) {
        fuzz_require_message(&context, path);
        return 0;
    }
    check_cells(&context, mesh);
    if (!vmin_mesh_refine(&context, mesh, &fine)) vmin_mesh_release(fine);
    vmin_mesh_release(mesh);
    return 0;
}
