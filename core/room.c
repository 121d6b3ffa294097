/* Linux tells of memory in small files. Elsewhere they are absent, and the machine's size serves.
 */
#include "config.h"

#include "core/room.h"

#include <fcntl.h>
#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum { TEXT_SIZE = 4096, PATH_SIZE = 1024 };

/* Touching this much takes a hundred times as long as reading the files. */
static const double TRIFLE = 8e6;

/* Not by stdio, which allocates. A file that cannot be read is empty. */
static void read_file(const char *folder, const char *name, char text[TEXT_SIZE])
{
    char path[2 * PATH_SIZE];
    snprintf(path, sizeof path, "%s%s", folder, name);
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    const ssize_t length = file < 0 ? 0 : read(file, text, TEXT_SIZE - 1);
    text[length > 0 ? length : 0] = '\0';
    if (file >= 0) close(file);
}

static double number_after(const char *text, const char *key, double otherwise)
{
    const char *found = strstr(text, key);
    if (!found) return otherwise;
    char *end = NULL;
    const double number = (double)strtoull(found + strlen(key), &end, 10);
    return end == found + strlen(key) ? otherwise : number;
}

static double machine_room(void)
{
    double size = INFINITY;
#ifdef _SC_PHYS_PAGES
    const long pages = sysconf(_SC_PHYS_PAGES), page = sysconf(_SC_PAGESIZE);
    if (pages > 0 && page > 0) size = (double)pages * (double)page;
#endif
    char text[TEXT_SIZE];
    read_file("/proc", "/meminfo", text);
    return 1024 * (number_after(text, "\nMemAvailable:", size / 1024) +
                   number_after(text, "\nSwapFree:", 0));
}

static double room_under(int resource, const char *key)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return INFINITY;
    char text[TEXT_SIZE];
    read_file("/proc/self", "/status", text);
    return (double)limit.rlim_cur - 1024 * number_after(text, key, 0);
}

double vmin_address_room(void)
{
    return fmin(room_under(RLIMIT_AS, "\nVmSize:"), room_under(RLIMIT_DATA, "\nVmData:"));
}

double vmin_untouched_memory(void)
{
    char text[TEXT_SIZE];
    read_file("/proc/self", "/status", text);
    const double touched =
        number_after(text, "\nRssAnon:", INFINITY) + number_after(text, "\nVmSwap:", 0);
    return 1024 * fmax(0, number_after(text, "\nVmData:", 0) - touched);
}

/* The two versions of control groups. Cached files are given up on demand, and do not count. */
typedef struct {
    const char *mark, *mount, *limit, *used;
} group_version;

static const group_version VERSIONS[] = {
    {"0::", "", "/memory.max", "anon "},
    {":memory:", "/memory", "/memory.limit_in_bytes", "\ntotal_rss "}};

static double room_in(const char *folder, const group_version *version)
{
    char text[TEXT_SIZE];
    read_file(folder, version->limit, text);
    const double limit = number_after(text, "", INFINITY);
    if (limit > 1e18) return INFINITY;
    read_file(folder, "/memory.stat", text);
    return limit - number_after(text, version->used, 0);
}

/* Of a group and all above it. A container may see its own group at the root. */
static double room_along(const char *list, const char *root, const group_version *version)
{
    const char *name = strstr(list, version->mark);
    if (!name) return INFINITY;
    name += strlen(version->mark);
    char folder[PATH_SIZE];
    snprintf(folder, sizeof folder, "%s%s%.*s", root, version->mount, (int)strcspn(name, "\n"),
             name);
    const char *top = folder + strlen(root) + strlen(version->mount);
    double room = room_in(folder, version);
    for (char *slash = strrchr(folder, '/'); slash && slash >= top; slash = strrchr(folder, '/')) {
        *slash = '\0';
        room = fmin(room, room_in(folder, version));
    }
    return room;
}

double vmin_group_room(const char *groups, const char *root)
{
    char list[TEXT_SIZE];
    read_file(groups, "", list);
    return fmin(room_along(list, root, &VERSIONS[0]), room_along(list, root, &VERSIONS[1]));
}

double vmin_room_for(double wanted)
{
    if (wanted <= TRIFLE) return wanted;
    const double room = fmin(fmin(machine_room(), vmin_address_room()),
                             vmin_group_room("/proc/self/cgroup", "/sys/fs/cgroup"));
    return fmax(0, fmin(room, (double)(PTRDIFF_MAX / 2)));
}

vmin_error vmin_require_room(vmin_context *context, double bytes, const char *advice,
                             const char *subject, ...)
{
    const double room = vmin_room_for(bytes);
    if (bytes <= room) return VMIN_OK;
    char text[VMIN_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, subject);
    vsnprintf(text, sizeof text, subject, arguments);
    va_end(arguments);
    return vmin_fail(context, VMIN_ERROR_MEMORY,
                     "%s %.3g GB of memory, but only %.3g GB are free%s%s", text, bytes / 1e9,
                     room / 1e9, advice ? ". " : "", advice ? advice : "");
}
