/* Runs a script in four threads at once, each with a Lua state of its own.
 *   cc -pthread threads.c $(pkg-config --cflags --libs vmin-lua) && ./a.out job.lua */
#include <lauxlib.h>
#include <lualib.h>
#include <pthread.h>
#include <stdio.h>
#include <vmin_lua.h>

enum { THREADS = 4 };

/* Gives NULL on failure. */
static void *work(void *file)
{
    lua_State *L = luaL_newstate();
    if (!L) return NULL;
    luaL_openlibs(L);
    luaL_requiref(L, "vmin", luaopen_vmin, 0);
    const int failed = luaL_dofile(L, (const char *)file);
    printf("%s\n", luaL_tolstring(L, -1, NULL));
    lua_close(L);
    return failed ? NULL : file;
}

int main(int argc, char **argv)
{
    pthread_t threads[THREADS];
    int started = 0, succeeded = 0;
    if (argc != 2) return 2;
    while (started < THREADS && pthread_create(threads + started, NULL, work, argv[1]) == 0)
        started++;
    for (int k = 0; k < started; k++) {
        void *done = NULL;
        pthread_join(threads[k], &done);
        succeeded += done != NULL;
    }
    return succeeded != THREADS;
}
