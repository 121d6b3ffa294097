#include "config.h"

#include "lua/write/destination.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_LINKS = 40, MOST_TRIES = 1000 };

static bool is_stream(const char *path, int descriptor)
{
    struct stat named, stream;
    return stat(path, &named) == 0 && fstat(descriptor, &stream) == 0 &&
           named.st_dev == stream.st_dev && named.st_ino == stream.st_ino;
}

bool vmin_is_standard_output(const char *path)
{
    return strcmp(path, "-") == 0 || is_stream(path, STDOUT_FILENO);
}

/* Puts `name` in place of the last part of the path. */
static int replace_name(char path[VMIN_PATH_SIZE], const char *name)
{
    const char *slash = name[0] == '/' ? NULL : strrchr(path, '/');
    const size_t kept = slash ? (size_t)(slash - path) + 1 : 0, room = VMIN_PATH_SIZE - kept;
    return (size_t)snprintf(path + kept, room, "%s", name) < room ? 0 : ENAMETOOLONG;
}

/* Unlike realpath, it also follows a link to a file that does not exist yet. */
static int follow_links(const char *path, char target[VMIN_PATH_SIZE])
{
    target[0] = '\0';
    int error = replace_name(target, path);
    for (int links = 0; !error && links < MOST_LINKS; links++) {
        char next[VMIN_PATH_SIZE];
        const ssize_t length = readlink(target, next, sizeof next - 1);
        if (length < 0) return 0;
        next[length] = '\0';
        error = replace_name(target, next);
    }
    return error ? error : ELOOP;
}

static int create_temporary(vmin_destination *d, mode_t mode)
{
    int error = EEXIST;
    for (int attempt = 0; error == EEXIST && attempt < MOST_TRIES; attempt++) {
        char name[64];
        snprintf(name, sizeof name, ".vmin-%ld-%d.tmp", (long)getpid(), attempt);
        memcpy(d->temporary, d->target, sizeof d->temporary);
        error = replace_name(d->temporary, name);
        if (error) break;
        d->descriptor = open(d->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
        error = d->descriptor < 0 ? errno : 0;
    }
    if (error) d->temporary[0] = '\0';
    return error;
}

/* Only root may keep another's ownership, and some file systems have no modes: neither is a fault.
 * But rights that were meant for one group must not pass to another. */
static void inherit_rights(int descriptor, const struct stat *earlier)
{
    const bool same_group = fchown(descriptor, earlier->st_uid, earlier->st_gid) == 0 ||
                            fchown(descriptor, (uid_t)-1, earlier->st_gid) == 0;
    (void)fchmod(descriptor, earlier->st_mode & (same_group ? 0777 : 0707));
}

/* What the process has printed so far goes first. */
static int share_stream(vmin_destination *d, FILE *stream)
{
    fflush(stream);
    d->descriptor = fcntl(fileno(stream), F_DUPFD_CLOEXEC, 0);
    return d->descriptor < 0 ? errno : 0;
}

static int open_or_test(vmin_destination *d, const char *path, bool only_test)
{
    struct stat earlier;
    *d = (vmin_destination){.descriptor = -1};
    if (vmin_is_standard_output(path)) return share_stream(d, stdout);
    if (is_stream(path, STDERR_FILENO)) return share_stream(d, stderr);
    d->replaces = stat(path, &earlier) == 0;
    if (!d->replaces && errno != ENOENT) return errno;
    if (d->replaces && S_ISDIR(earlier.st_mode)) return EISDIR;
    if (d->replaces && access(path, W_OK) != 0) return errno;
    if (d->replaces && !S_ISREG(earlier.st_mode)) {
        if (!only_test) d->descriptor = open(path, O_WRONLY | O_CLOEXEC | O_NOCTTY);
        return only_test || d->descriptor >= 0 ? 0 : errno;
    }
    int error = follow_links(path, d->target);
    if (!error) error = create_temporary(d, d->replaces ? 0600 : 0666);
    if (!error && d->replaces) inherit_rights(d->descriptor, &earlier);
    return error;
}

int vmin_destination_open(vmin_destination *destination, const char *path)
{
    return open_or_test(destination, path, false);
}

int vmin_destination_test(const char *path, bool *is_replaced)
{
    vmin_destination destination;
    const int error = open_or_test(&destination, path, true);
    *is_replaced = destination.temporary[0] != '\0';
    vmin_destination_discard(&destination);
    return error;
}

int vmin_destination_write(vmin_destination *destination, const void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        const ssize_t written =
            write(destination->descriptor, (const char *)bytes + done, size - done);
        if (written < 0 && errno != EINTR) return errno;
        if (written > 0) done += (size_t)written;
    }
    return 0;
}

/* An earlier file is given up only for one that has reached the disk. */
int vmin_destination_commit(vmin_destination *destination)
{
    const bool renames = destination->temporary[0] != '\0';
    const int descriptor = destination->descriptor;
    if (renames && destination->replaces && fsync(descriptor) != 0 && errno != EINVAL) return errno;
    destination->descriptor = -1;
    if (close(descriptor) != 0) return errno;
    if (renames && rename(destination->temporary, destination->target) != 0) return errno;
    destination->temporary[0] = '\0';
    return 0;
}

void vmin_destination_discard(vmin_destination *destination)
{
    if (destination->descriptor >= 0) close(destination->descriptor);
    if (destination->temporary[0]) unlink(destination->temporary);
    destination->descriptor = -1;
    destination->temporary[0] = '\0';
}
