/* $Elements. */
#include "problems/format/gmsh_parts.h"

#include "problems/mesh/parts.h"

#include <stdlib.h>

enum { MOST_TYPES = 20, LAST_SECOND_ORDER = 19, USUAL_NODES = 3 };

/* For each figure, Gmsh's types and how many nodes they have. */
/* clang-format off */
static const struct { short type, nodes; } TYPES[VMIN_FIGURES][MOST_TYPES] = {
    {{15, 1}},
    {{1, 2}, {8, 3}, {26, 4}, {27, 5}, {28, 6}, {62, 7}, {63, 8}, {64, 9}, {65, 10}, {66, 11}},
    {{2, 3}, {9, 6}, {20, 9}, {21, 10}, {22, 12}, {23, 15}, {24, 15}, {25, 21}, {42, 28}, {43, 36},
     {44, 45}, {45, 55}, {46, 66}, {52, 18}, {53, 21}, {54, 24}, {55, 27}, {56, 30}},
    {{3, 4}, {10, 9}, {16, 8}, {36, 16}, {37, 25}, {38, 36}, {39, 12}, {40, 16}, {41, 20}, {47, 49},
     {48, 64}, {49, 81}, {50, 100}, {51, 121}, {57, 24}, {58, 28}, {59, 32}, {60, 36}, {61, 40}},
    {{4, 4}, {11, 10}, {29, 20}, {30, 35}, {31, 56}, {32, 22}, {33, 28}, {71, 84}, {72, 120},
     {73, 165}, {74, 220}, {75, 286}, {79, 34}, {80, 40}, {81, 46}, {82, 52}, {83, 58}, {137, 16}},
    {{7, 5}, {14, 14}, {19, 13}, {118, 30}, {119, 55}, {120, 91}, {121, 140}, {122, 204},
     {123, 285}, {124, 385}, {125, 21}, {126, 29}, {127, 37}, {128, 45}, {129, 53}, {130, 61},
     {131, 69}},
    {{6, 6}, {13, 18}, {18, 15}, {90, 40}, {91, 75}, {106, 126}, {107, 196}, {108, 288}, {109, 405},
     {110, 550}, {111, 24}, {112, 33}, {113, 42}, {114, 51}, {115, 60}, {116, 69}, {117, 78}},
    {{5, 8}, {12, 27}, {17, 20}, {92, 64}, {93, 125}, {94, 216}, {95, 343}, {96, 512}, {97, 729},
     {98, 1000}, {99, 32}, {100, 44}, {101, 56}, {102, 68}, {103, 80}, {104, 92}, {105, 104}}};
/* clang-format on */

typedef struct {
    int type, figure, nodes, kept;
} element_type;

/* `known` holds the last type, which is most often the next too. */
static void read_type(vmin_scanner *s, element_type *known)
{
    const int type = vmin_scan_int(s, "an element's type");
    if (type == known->type && type > 0) return;
    for (int figure = 0; figure < VMIN_FIGURES; figure++)
        for (int k = 0; k < MOST_TYPES && TYPES[figure][k].type; k++) {
            if (TYPES[figure][k].type != type) continue;
            const int nodes = TYPES[figure][k].nodes;
            *known =
                (element_type){type, figure, nodes,
                               type <= LAST_SECOND_ORDER ? nodes : vmin_figures[figure].corners};
            return;
        }
    vmin_scan_fail(s,
                   "elements of type %d cannot be read: only points, lines, triangles, "
                   "quadrangles, tetrahedra, pyramids, prisms and hexahedra can",
                   type);
}

static void reserve_elements(vmin_gmsh *file, size_t count)
{
    if (count > VMIN_MOST_INDICES - file->elements.count)
        vmin_scan_fail(&file->scan, "there are more than %zu elements", VMIN_MOST_INDICES);
    vmin_gmsh_reserve(file, &file->elements, count, sizeof(vmin_listed_element));
    vmin_gmsh_reserve(file, &file->references, USUAL_NODES * count, sizeof(vmin_index));
}

/* Reads the nodes that end a record. There must be room for the element. */
static void add_element(vmin_gmsh *file, uint64_t tag, const element_type *type)
{
    vmin_scanner *s = &file->scan;
    vmin_index *nodes =
        vmin_gmsh_reserve(file, &file->references, (size_t)type->kept, sizeof *nodes);
    if (!nodes) return;
    const uint32_t line = s->is_binary || s->text.line > UINT32_MAX ? 0 : (uint32_t)s->text.line;
    ((vmin_listed_element *)file->elements.items)[file->elements.count++] = (vmin_listed_element){
        tag, file->references.count, line, (uint8_t)type->figure, (uint8_t)type->kept};
    file->references.count += (size_t)type->kept;
    for (int k = 0; k < type->nodes; k++) {
        const uint64_t wanted = vmin_scan_size(s, "a node of the element");
        const vmin_index node = vmin_gmsh_find_node(file, wanted);
        if (!node && s->text.rest.start == s->text.rest.end) vmin_end_section(s);
        if (!node)
            vmin_scan_fail(s, "element %llu has node %llu, which no $Nodes above it defines",
                           (unsigned long long)tag, (unsigned long long)wanted);
        if (k < type->kept) nodes[k] = node - 1;
    }
    vmin_end_record(s);
}

/* The first label is the physical group, whose sign only turns the element. */
static void add_labelled_element(vmin_gmsh *file, uint64_t tag, const element_type *type,
                                 int labels)
{
    vmin_element_run run = {vmin_figures[type->figure].dimension, .first = file->elements.count,
                            .count = 1};
    if (labels < 0) vmin_scan_fail(&file->scan, "an element cannot have %d tags", labels);
    for (int k = 0; k < labels && !file->scan.error; k++) {
        const int label = vmin_scan_int(&file->scan, "one of the element's tags");
        if (k == 0) run.number = abs(label);
    }
    add_element(file, tag, type);
    if (run.number) vmin_gmsh_add_run(file, &file->runs, run);
}

/* Elements of one type share a header. Returns how many there were. */
static size_t read_binary_batch(vmin_gmsh *file, element_type *type, size_t most)
{
    vmin_scanner *s = &file->scan;
    read_type(s, type);
    const size_t count = vmin_scan_count(s, "elements");
    const int labels = vmin_scan_int(s, "the number of tags");
    if (count > most) vmin_scan_fail(s, "there are more elements than declared");
    for (size_t k = 0; k < count && !s->error; k++)
        add_labelled_element(file, vmin_scan_size(s, "an element's tag"), type, labels);
    return count;
}

static size_t read_line(vmin_gmsh *file, element_type *type)
{
    vmin_begin_record(&file->scan);
    const uint64_t tag = vmin_scan_size(&file->scan, "an element's tag");
    read_type(&file->scan, type);
    add_labelled_element(file, tag, type, vmin_scan_int(&file->scan, "the number of tags"));
    return 1;
}

static void read_version_2(vmin_gmsh *file)
{
    size_t left = vmin_scan_count_line(&file->scan, "elements");
    element_type type = {0};
    reserve_elements(file, left);
    while (left > 0 && !file->scan.error)
        left -=
            file->scan.is_binary ? read_binary_batch(file, &type, left) : read_line(file, &type);
}

static void read_block(vmin_gmsh *file)
{
    vmin_scanner *s = &file->scan;
    element_type type = {0};
    vmin_element_run block = {.first = file->elements.count};
    vmin_begin_record(s);
    block.dimension = vmin_scan_dimension(s);
    block.number = vmin_scan_int(s, "an entity's tag");
    read_type(s, &type);
    block.count = vmin_scan_count(s, "elements");
    vmin_end_record(s);
    if (block.dimension != vmin_figures[type.figure].dimension)
        vmin_scan_fail(s, "a %s cannot be part of an entity of dimension %d",
                       vmin_figures[type.figure].name, block.dimension);
    reserve_elements(file, block.count);
    for (size_t k = 0; k < block.count && !s->error; k++) {
        vmin_begin_record(s);
        add_element(file, vmin_scan_size(s, "an element's tag"), &type);
    }
    if (block.count > 0) vmin_gmsh_add_run(file, &file->blocks, block);
}

static void read_version_4(vmin_gmsh *file)
{
    const size_t before = file->elements.count;
    size_t blocks, total;
    vmin_gmsh_read_totals(&file->scan, "elements", &blocks, &total);
    reserve_elements(file, total);
    for (size_t k = 0; k < blocks && !file->scan.error; k++) read_block(file);
    vmin_gmsh_check_total(&file->scan, "elements", total, file->elements.count - before);
}

void vmin_gmsh_read_elements(vmin_gmsh *file)
{
    if (file->version == 2)
        read_version_2(file);
    else
        read_version_4(file);
}
