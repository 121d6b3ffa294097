/* What the command does within a long step: it saves, and it waits for a job that cannot poll. */
#include "config.h"

#include "lua/command/parts.h"

#include "core/alarm.h"
#include "lua/guard.h"

#include <pthread.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

enum { WAIT_NANOSECONDS = 50000000, A_SECOND = 1000000000 };

/* A thread of its own, since a poll may come at any point of the others. It holds the function. */
static lua_State *tender;
static int tended_at;
static bool is_tending, has_abandoned_job;

static void tend(void)
{
    if (is_tending || vmin_ticks() == tended_at || lua_gettop(tender) == 0) return;
    is_tending = true;
    lua_State *before = vmin_follow_thread(tender);
    lua_pushvalue(tender, 1);
    lua_pcall(tender, 0, 0, 0);
    lua_settop(tender, 1);
    vmin_follow_thread(before);
    tended_at = vmin_ticks();
    is_tending = false;
}

static int each_tick(lua_State *L)
{
    lua_settop(L, 1);
    lua_settop(tender, 0);
    if (lua_isfunction(L, 1)) lua_xmove(L, tender, 1);
    return 0;
}

static struct {
    pthread_mutex_t lock;
    pthread_cond_t ended;
    void (*run)(void *);
    void *data;
    bool is_running;
} job = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, NULL, NULL, false};

static void *work(void *unused)
{
    job.run(job.data);
    pthread_mutex_lock(&job.lock);
    job.is_running = false;
    pthread_cond_signal(&job.ended);
    pthread_mutex_unlock(&job.lock);
    return unused;
}

static bool runs_after_a_wait(void)
{
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_sec += (until.tv_nsec + WAIT_NANOSECONDS) / A_SECOND;
    until.tv_nsec = (until.tv_nsec + WAIT_NANOSECONDS) % A_SECOND;
    pthread_mutex_lock(&job.lock);
    if (job.is_running) pthread_cond_timedwait(&job.ended, &job.lock, &until);
    const bool is_running = job.is_running;
    pthread_mutex_unlock(&job.lock);
    return is_running;
}

/* One job at a time: while an abandoned one lasts, or within a save, the caller does the work. */
static bool start(pthread_t *thread, void (*run)(void *), void *data)
{
    if (is_tending || (has_abandoned_job && runs_after_a_wait())) return false;
    job.run = run;
    job.data = data;
    job.is_running = true;
    if (pthread_create(thread, NULL, work, NULL) == 0) return true;
    job.is_running = false;
    return false;
}

static bool run_aside(const vmin_context *context, void (*run)(void *), void *data)
{
    pthread_t thread;
    if (!start(&thread, run, data)) {
        run(data);
        return true;
    }
    while (runs_after_a_wait()) {
        if (!vmin_poll(context)) continue;
        pthread_detach(thread);
        has_abandoned_job = true;
        return false;
    }
    pthread_join(thread, NULL);
    return true;
}

bool vmin_has_abandoned_job(void)
{
    return has_abandoned_job && runs_after_a_wait();
}

bool vmin_flush_output(void)
{
    if (fflush(stdout) == 0 && !ferror(stdout)) return true;
    fputs("vmin: the standard output could not be written\n", stderr);
    return false;
}

/* Stands before os.exit. The libraries' own endings would free what an abandoned job is using. */
static int leave(lua_State *L)
{
    const int code = lua_isboolean(L, 1) ? !lua_toboolean(L, 1) : (int)luaL_optinteger(L, 1, 0);
    const bool is_written = vmin_flush_output();
    if (vmin_has_abandoned_job()) {
        fflush(NULL);
        _exit(is_written ? code : VMIN_EXIT_ERROR);
    }
    if (!is_written) {
        lua_settop(L, 2);
        lua_pushinteger(L, VMIN_EXIT_ERROR);
        lua_replace(L, 1);
    }
    return lua_tocfunction(L, lua_upvalueindex(1))(L);
}

void vmin_open_aside(lua_State *L)
{
    lua_pushcfunction(L, each_tick);
    lua_setfield(L, -2, "each_tick");
    tender = lua_newthread(L);
    luaL_ref(L, LUA_REGISTRYINDEX);
    vmin_alarm *alarm = &vmin_guard_of(L)->alarm;
    alarm->tend = tend;
    alarm->run_aside = run_aside;
    lua_getglobal(L, "os");
    lua_getfield(L, -1, "exit");
    lua_pushcclosure(L, leave, 1);
    lua_setfield(L, -2, "exit");
    lua_pop(L, 1);
}
