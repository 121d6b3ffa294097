/* Physical groups: their names and, in version 4, the entities that they are made of. The sign of
 * a physical tag tells only which way an entity is turned. */
#include "problems/format/gmsh_parts.h"

#include <stdlib.h>
#include <string.h>

/* An entity in a group, or the name of a group. Both are sorted by dimension and tag. */
typedef struct {
    int dimension, tag;
    int group;
    vmin_span name;
} pairing;

static void add_pairing(vmin_gmsh *file, vmin_gmsh_list *list, pairing added)
{
    pairing *place = vmin_gmsh_reserve(file, list, 1, sizeof *place);
    if (!place) return;
    *place = added;
    list->count++;
}

void vmin_gmsh_add_run(vmin_gmsh *file, vmin_gmsh_list *list, vmin_element_run run)
{
    vmin_element_run *place = vmin_gmsh_reserve(file, list, 1, sizeof *place);
    if (!place) return;
    vmin_element_run *last = list->count > 0 ? place - 1 : NULL;
    if (last && last->dimension == run.dimension && last->number == run.number &&
        last->first + last->count == run.first) {
        last->count += run.count;
        return;
    }
    *place = run;
    list->count++;
}

static void read_name(vmin_gmsh *file)
{
    vmin_scanner *s = &file->scan;
    pairing name = {0};
    vmin_begin_record(s);
    name.dimension = vmin_scan_dimension(s);
    name.tag = name.group = abs(vmin_scan_int(s, "a physical tag"));
    vmin_scanner ahead = *s;
    name.name = vmin_scan_line(&ahead);
    if (name.name.start < name.name.end && *name.name.start == '"') {
        if (name.name.end - name.name.start < 2 || name.name.end[-1] != '"')
            vmin_scan_fail(s, "the name has no closing quote");
        name.name = (vmin_span){name.name.start + 1, name.name.end - 1};
    }
    vmin_scan_line(s);
    if (name.name.start < name.name.end) add_pairing(file, &file->names, name);
}

void vmin_gmsh_read_names(vmin_gmsh *file)
{
    vmin_scanner *s = &file->scan;
    const bool was_binary = s->is_binary;
    const size_t count = vmin_scan_count_line(s, "names");
    s->is_binary = false;
    for (size_t k = 0; k < count && !s->error; k++) read_name(file);
    s->is_binary = was_binary;
}

static void skip_tags(vmin_scanner *s)
{
    for (size_t k = vmin_scan_count(s, "tags"); k > 0 && !s->error; k--) vmin_scan_int(s, "a tag");
}

/* A cut between partitions repeats the tags of the entity that it cuts, but is in none of its
 * groups. */
static void read_entity(vmin_gmsh *file, int dimension, bool is_partitioned)
{
    vmin_scanner *s = &file->scan;
    int parent_dimension = dimension;
    vmin_begin_record(s);
    const int tag = vmin_scan_int(s, "an entity's tag");
    if (is_partitioned) {
        parent_dimension = vmin_scan_int(s, "the parent's dimension");
        vmin_scan_int(s, "the parent's tag");
        skip_tags(s);
    }
    vmin_skip_reals(s, dimension == 0 ? 3 : 6, "a coordinate");
    for (size_t k = vmin_scan_count(s, "physical tags"); k > 0 && !s->error; k--) {
        const int group = abs(vmin_scan_int(s, "a physical tag"));
        if (group && parent_dimension <= dimension)
            add_pairing(file, &file->links, (pairing){dimension, tag, .group = group});
    }
    if (dimension > 0) skip_tags(s);
    vmin_end_record(s);
}

static void read_entities(vmin_gmsh *file, bool is_partitioned)
{
    size_t counts[VMIN_AXES + 1];
    vmin_begin_record(&file->scan);
    for (int d = 0; d <= VMIN_AXES; d++) counts[d] = vmin_scan_count(&file->scan, "entities");
    vmin_end_record(&file->scan);
    for (int d = 0; d <= VMIN_AXES; d++)
        for (size_t k = 0; k < counts[d] && !file->scan.error; k++)
            read_entity(file, d, is_partitioned);
}

void vmin_gmsh_read_entities(vmin_gmsh *file)
{
    read_entities(file, false);
}

void vmin_gmsh_read_partitioned_entities(vmin_gmsh *file)
{
    vmin_scanner *s = &file->scan;
    vmin_begin_record(s);
    vmin_scan_size(s, "the number of partitions");
    vmin_begin_record(s);
    for (size_t k = vmin_scan_count(s, "ghost entities"); k > 0 && !s->error; k--) {
        vmin_begin_record(s);
        vmin_scan_int(s, "a ghost entity's tag");
        vmin_scan_int(s, "a partition");
    }
    read_entities(file, true);
}

static int compare_tags(const void *one, const void *other)
{
    const pairing *a = one, *b = other;
    if (a->dimension != b->dimension) return a->dimension - b->dimension;
    return (a->tag > b->tag) - (a->tag < b->tag);
}

static int compare_spelling(const pairing *a, const pairing *b)
{
    const size_t length = vmin_span_length(a->name), other = vmin_span_length(b->name);
    if (length != other) return length < other ? -1 : 1;
    return memcmp(a->name.start, b->name.start, length);
}

static int compare_names(const void *one, const void *other)
{
    const int order = compare_spelling(one, other);
    return order ? order : compare_tags(one, other);
}

static void sort_pairings(const vmin_gmsh_list *list, int (*compare)(const void *, const void *))
{
    if (list->count > 0) qsort(list->items, list->count, sizeof(pairing), compare);
}

/* Gives the pairings with a run's dimension and number, and returns how many there are. */
static size_t find_pairings(const vmin_gmsh_list *list, const vmin_element_run *run,
                            const pairing **found)
{
    const pairing key = {run->dimension, .tag = run->number}, *all = list->items;
    *found = list->count ? bsearch(&key, all, list->count, sizeof key, compare_tags) : NULL;
    if (!*found) return 0;
    const pairing *end = *found;
    while (*found > all && compare_tags(*found - 1, &key) == 0) --*found;
    while (end < all + list->count && compare_tags(end, &key) == 0) end++;
    return (size_t)(end - *found);
}

static void place_blocks(vmin_gmsh *file)
{
    sort_pairings(&file->links, compare_tags);
    for (size_t k = 0; k < file->blocks.count; k++) {
        vmin_element_run run = ((const vmin_element_run *)file->blocks.items)[k];
        const pairing *links;
        const size_t count = find_pairings(&file->links, &run, &links);
        for (size_t j = 0; j < count; j++) {
            run.number = links[j].group;
            vmin_gmsh_add_run(file, &file->runs, run);
        }
    }
}

/* Groups of one dimension with one name are one group, with the lowest of their numbers. */
static void index_names(vmin_gmsh *file)
{
    pairing *names = file->names.items;
    sort_pairings(&file->names, compare_names);
    for (size_t k = 1; k < file->names.count; k++)
        if (names[k].dimension == names[k - 1].dimension &&
            !compare_spelling(names + k, names + k - 1))
            names[k].group = names[k - 1].group;
    sort_pairings(&file->names, compare_tags);
    for (size_t k = 1; k < file->names.count && !file->scan.error; k++) {
        const pairing *a = names + k - 1, *b = names + k;
        if (compare_tags(a, b) == 0 && compare_spelling(a, b) != 0)
            file->scan.error = vmin_fail(
                file->scan.text.context, VMIN_ERROR_INPUT,
                "%s: physical group %d of dimension %d has two names, \"%.*s\" and \"%.*s\"",
                file->scan.text.name, a->tag, a->dimension, vmin_shown(a->name), a->name.start,
                vmin_shown(b->name), b->name.start);
    }
}

void vmin_gmsh_resolve_groups(vmin_gmsh *file)
{
    place_blocks(file);
    index_names(file);
    for (size_t k = 0; k < file->runs.count; k++) {
        vmin_element_run *run = (vmin_element_run *)file->runs.items + k;
        const pairing *name;
        if (!find_pairings(&file->names, run, &name)) continue;
        run->number = name->group;
        run->name = name->name.start;
        run->name_length = vmin_span_length(name->name);
    }
}
