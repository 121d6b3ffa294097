/* Sides and regions, by name and by number. */
#include "problems/mesh/parts.h"

#include <stdio.h>
#include <string.h>

enum { LONGEST_ENTRY = 160, ROOM_FOR_COUNT = 40 };

vmin_error vmin_mesh_reserve_groups(vmin_context *context, vmin_mesh *mesh, size_t sides,
                                    size_t regions)
{
    mesh->sides = vmin_allocate(context, sides, sizeof *mesh->sides);
    mesh->regions = vmin_allocate(context, regions, sizeof *mesh->regions);
    if (!mesh->sides || !mesh->regions) return VMIN_ERROR_MEMORY;
    mesh->side_count = sides;
    mesh->region_count = regions;
    return VMIN_OK;
}

vmin_error vmin_name_group(vmin_context *context, vmin_group *group, const char *name,
                           size_t length)
{
    group->name = vmin_allocate(context, length + 1, 1);
    if (!group->name) return VMIN_ERROR_MEMORY;
    memcpy(group->name, name, length);
    return VMIN_OK;
}

const vmin_group *vmin_find_group(const vmin_group *groups, size_t count, const char *name,
                                  int number)
{
    for (size_t k = 0; k < count; k++) {
        const vmin_group *group = groups + k;
        if (name && group->name && strcmp(group->name, name) == 0) return group;
        if (!name && number != 0 && group->number == number) return group;
    }
    return NULL;
}

static size_t describe(const vmin_group *group, char entry[LONGEST_ENTRY])
{
    if (!group->name)
        snprintf(entry, LONGEST_ENTRY, "%d", group->number);
    else if (group->number == 0)
        snprintf(entry, LONGEST_ENTRY, "%s", group->name);
    else
        snprintf(entry, LONGEST_ENTRY, "%s (%d)", group->name, group->number);
    return strlen(entry);
}

void vmin_list_groups(const vmin_group *groups, size_t count, char text[VMIN_GROUPS_TEXT])
{
    size_t length = 0, k = 0;
    snprintf(text, VMIN_GROUPS_TEXT, "none");
    for (; k < count; k++) {
        char entry[LONGEST_ENTRY];
        if (length + describe(groups + k, entry) + ROOM_FOR_COUNT > VMIN_GROUPS_TEXT) break;
        length +=
            (size_t)snprintf(text + length, VMIN_GROUPS_TEXT - length, k ? ", %s" : "%s", entry);
    }
    if (k < count) snprintf(text + length, VMIN_GROUPS_TEXT - length, " and %zu more", count - k);
}
