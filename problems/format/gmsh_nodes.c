/* $Nodes, and the table of their tags. */
#include "problems/format/gmsh_parts.h"

#include "problems/mesh/parts.h"

/* Tags in a row get slots in a row, and huge ones are scattered. */
static size_t slot_of(const vmin_tag_table *table, uint64_t tag)
{
    const uint64_t scattered = (tag >> table->bits) * 0x9E3779B97F4A7C15U >> (64 - table->bits);
    return (size_t)((tag + scattered) & (((uint64_t)1 << table->bits) - 1));
}

vmin_index vmin_gmsh_find_node(const vmin_gmsh *file, uint64_t tag)
{
    const vmin_tag_table *table = &file->tags;
    const vmin_listed_node *nodes = file->nodes.items;
    if (table->in_order) return tag <= table->count ? (vmin_index)tag : 0;
    vmin_index node = table->count ? table->first[slot_of(table, tag)] : 0;
    while (node && nodes[node - 1].tag != tag) node = table->next[node - 1];
    return node;
}

static void enter_node(vmin_gmsh *file)
{
    vmin_tag_table *table = &file->tags;
    const uint64_t tag = ((const vmin_listed_node *)file->nodes.items)[table->count].tag;
    const size_t slot = slot_of(table, tag);
    table->in_order = (table->in_order || table->count == 0) && tag == table->count + 1;
    table->next[table->count] = table->first[slot];
    table->first[slot] = (vmin_index)++table->count;
}

static void grow_table(vmin_gmsh *file, size_t size)
{
    vmin_tag_table *table = &file->tags;
    const size_t count = table->count;
    if (table->first && size <= (size_t)1 << table->bits) return;
    vmin_free(table->first);
    vmin_free(table->next);
    *table = (vmin_tag_table){.bits = 1};
    while ((size_t)1 << table->bits < size) table->bits++;
    table->first =
        vmin_allocate(file->scan.text.context, (size_t)1 << table->bits, sizeof(vmin_index));
    table->next =
        vmin_allocate(file->scan.text.context, (size_t)1 << table->bits, sizeof(vmin_index));
    if (!table->first || !table->next) file->scan.error = VMIN_ERROR_MEMORY;
    while (!file->scan.error && table->count < count) enter_node(file);
}

static vmin_listed_node *reserve_nodes(vmin_gmsh *file, size_t count)
{
    if (count > VMIN_MOST_INDICES - file->nodes.count)
        vmin_scan_fail(&file->scan, "there are more than %zu nodes", VMIN_MOST_INDICES);
    vmin_listed_node *nodes = vmin_gmsh_reserve(file, &file->nodes, count, sizeof *nodes);
    if (nodes) grow_table(file, file->nodes.count + count);
    return nodes;
}

static void read_tag(vmin_gmsh *file, vmin_listed_node *node)
{
    vmin_begin_record(&file->scan);
    node->tag = vmin_scan_size(&file->scan, "a node's tag");
    if (vmin_gmsh_find_node(file, node->tag))
        vmin_scan_fail(&file->scan, "node %llu is defined twice", (unsigned long long)node->tag);
    file->nodes.count++;
    enter_node(file);
}

static void read_point(vmin_scanner *s, vmin_listed_node *node)
{
    for (int axis = 0; axis < VMIN_AXES; axis++)
        node->x[axis] = vmin_scan_real(s, "a finite coordinate");
}

static void read_version_2(vmin_gmsh *file, bool is_parametric)
{
    vmin_scanner *s = &file->scan;
    const size_t count = vmin_scan_count_line(s, "nodes");
    vmin_listed_node *nodes = reserve_nodes(file, count);
    for (size_t k = 0; k < count && !s->error; k++) {
        read_tag(file, nodes + k);
        read_point(s, nodes + k);
        if (is_parametric) {
            const int dimension = vmin_scan_dimension(s);
            vmin_scan_int(s, "an entity's tag");
            vmin_skip_reals(s, dimension < 3 ? dimension : 0, "a parameter");
        }
        vmin_end_record(s);
    }
}

static void read_block(vmin_gmsh *file)
{
    vmin_scanner *s = &file->scan;
    vmin_begin_record(s);
    const int dimension = vmin_scan_dimension(s);
    vmin_scan_int(s, "an entity's tag");
    const int parameters = vmin_scan_int(s, "0, or 1 for parametric nodes") ? dimension : 0;
    const size_t count = vmin_scan_count(s, "nodes");
    vmin_end_record(s);
    vmin_listed_node *nodes = reserve_nodes(file, count);
    for (size_t k = 0; k < count && !s->error; k++) read_tag(file, nodes + k);
    vmin_end_record(s);
    for (size_t k = 0; k < count && !s->error; k++) {
        vmin_begin_record(s);
        read_point(s, nodes + k);
        vmin_skip_reals(s, parameters, "a parameter");
        vmin_end_record(s);
    }
}

static void read_version_4(vmin_gmsh *file)
{
    const size_t before = file->nodes.count;
    size_t blocks, total;
    vmin_gmsh_read_totals(&file->scan, "nodes", &blocks, &total);
    reserve_nodes(file, total);
    for (size_t k = 0; k < blocks && !file->scan.error; k++) read_block(file);
    vmin_gmsh_check_total(&file->scan, "nodes", total, file->nodes.count - before);
}

void vmin_gmsh_read_nodes(vmin_gmsh *file)
{
    if (file->version == 2)
        read_version_2(file, false);
    else
        read_version_4(file);
}

void vmin_gmsh_read_parametric_nodes(vmin_gmsh *file)
{
    read_version_2(file, true);
}
