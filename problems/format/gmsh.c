/* The header of a Gmsh file, and the order of its sections. */
#include "problems/format/gmsh.h"

#include "problems/format/gmsh_parts.h"

static const char ADVICE[] = "vmin reads versions 2.2 and 4.1. Convert it with "
                             "`gmsh FILE -save -format msh41 -o NEW.msh`";

static const struct {
    const char *name;
    int version; /* 0 for both */
    void (*read)(vmin_gmsh *file);
} SECTIONS[] = {{"nodes", 0, vmin_gmsh_read_nodes},
                {"parametricnodes", 2, vmin_gmsh_read_parametric_nodes},
                {"elements", 0, vmin_gmsh_read_elements},
                {"physicalnames", 0, vmin_gmsh_read_names},
                {"entities", 4, vmin_gmsh_read_entities},
                {"partitionedentities", 4, vmin_gmsh_read_partitioned_entities}};

void *vmin_gmsh_reserve(vmin_gmsh *file, vmin_gmsh_list *list, size_t more, size_t size)
{
    if (file->scan.error) return NULL;
    if (!list->items || more > list->room - list->count) {
        const size_t room = list->count + (more > list->count ? more : list->count);
        vmin_context *context = file->scan.text.context;
        void *items = list->items ? vmin_reallocate(context, list->items, room, size)
                                  : vmin_allocate(context, room, size);
        if (!items) {
            file->scan.error = VMIN_ERROR_MEMORY;
            return NULL;
        }
        *list = (vmin_gmsh_list){items, list->count, room};
    }
    return (char *)list->items + list->count * size;
}

void vmin_gmsh_read_totals(vmin_scanner *s, const char *things, size_t *blocks, size_t *total)
{
    vmin_begin_record(s);
    *blocks = vmin_scan_count(s, "blocks");
    *total = vmin_scan_count(s, things);
    vmin_scan_size(s, "the lowest tag");
    vmin_scan_size(s, "the highest tag");
    vmin_end_record(s);
}

void vmin_gmsh_check_total(vmin_scanner *s, const char *things, size_t total, size_t found)
{
    if (found != total)
        vmin_scan_fail(s, "%zu %s are declared, but the blocks hold %zu", total, things, found);
}

static void read_byte_order(vmin_scanner *s)
{
    vmin_scan_line(s);
    s->is_binary = true;
    s->is_big_endian = false;
    const int one = vmin_scan_int(s, "the mark of the byte order");
    s->is_big_endian = one == 1 << 24;
    if (one != 1 && !s->is_big_endian)
        vmin_scan_fail(s,
                       "the header says binary, but the binary 1 that must follow it is missing");
}

static void read_format(vmin_gmsh *file)
{
    vmin_scanner *s = &file->scan;
    s->is_binary = false;
    vmin_begin_record(s);
    const double version = vmin_scan_real(s, "the version");
    const int type = vmin_scan_int(s, "0 for text or 1 for binary");
    const int width = vmin_scan_int(s, "the size of a number");
    const int major = version == 4.1 ? 4 : version >= 2 && version <= 2.2 ? 2 : 0;
    vmin_end_record(s);
    if (major == 0)
        vmin_scan_fail(s, "this is version %.1f of the format, but %s", version, ADVICE);
    if (file->version && major != file->version) vmin_scan_fail(s, "the version changes here");
    if (type != s->is_binary_file)
        vmin_scan_fail(s, "the type of this file must be %d, not %d", s->is_binary_file, type);
    if (type == 1 && width != 8 && (major == 2 || width != 4))
        vmin_scan_fail(s, "binary numbers of %d bytes cannot be read", width);
    file->version = major;
    s->size_width = major == 2 || width == 4 ? 4 : 8;
    if (type == 1) read_byte_order(s);
    vmin_end_section(s);
}

static void read_section(vmin_gmsh *file)
{
    vmin_scanner *s = &file->scan;
    if (vmin_span_is(s->section, "nod") || vmin_span_is(s->section, "noe"))
        vmin_scan_fail(s, "this is version 1 of the format, but %s", ADVICE);
    for (size_t k = 0; k < sizeof SECTIONS / sizeof *SECTIONS; k++) {
        if (!vmin_span_is(s->section, SECTIONS[k].name)) continue;
        if (!file->version) vmin_scan_fail(s, "$MeshFormat must come first");
        if (SECTIONS[k].version && SECTIONS[k].version != file->version) break;
        SECTIONS[k].read(file);
        vmin_end_section(s);
        return;
    }
    if (vmin_span_is(s->section, "meshformat"))
        read_format(file);
    else
        vmin_skip_section(s);
}

static vmin_error build(vmin_gmsh *file, vmin_mesh **mesh)
{
    const vmin_text *text = &file->scan.text;
    if (!file->version)
        return vmin_fail(text->context, VMIN_ERROR_INPUT,
                         "%s is not a Gmsh mesh: it has no $MeshFormat. `gmsh -2` or `gmsh -3` "
                         "makes one from a geometry",
                         text->name);
    if (!file->elements.items)
        return vmin_fail(text->context, VMIN_ERROR_INPUT,
                         "%s has no $Elements: it is cut short, or was saved before it was meshed",
                         text->name);
    const vmin_listing listing = {.file = text->name,
                                  .node_count = file->nodes.count,
                                  .element_count = file->elements.count,
                                  .run_count = file->runs.count,
                                  .nodes = file->nodes.items,
                                  .elements = file->elements.items,
                                  .references = file->references.items,
                                  .runs = file->runs.items,
                                  .repeats_cells = file->version == 2};
    return vmin_mesh_from_listing(text->context, &listing, mesh);
}

vmin_error vmin_read_gmsh(vmin_context *context, const char *path, vmin_mesh **mesh)
{
    vmin_gmsh file = {0};
    *mesh = NULL;
    vmin_scan_open(context, path, &file.scan);
    while (!file.scan.error && vmin_begin_section(&file.scan)) read_section(&file);
    if (!file.scan.error) vmin_gmsh_resolve_groups(&file);
    const vmin_error error = file.scan.error ? file.scan.error : build(&file, mesh);
    void *const owned[] = {file.nodes.items, file.elements.items, file.references.items,
                           file.runs.items,  file.blocks.items,   file.links.items,
                           file.names.items, file.tags.first,     file.tags.next};
    for (size_t k = 0; k < sizeof owned / sizeof *owned; k++) vmin_free(owned[k]);
    vmin_text_release(&file.scan.text);
    return error;
}
