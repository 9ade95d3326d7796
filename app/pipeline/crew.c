#include "app/pipeline/crew.h"

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <time.h>

#include "common/clock.h"
#include "common/memory.h"
#include "config/options/link.h"

#define MAX_THREADS (SFL_MAX_DECODER_THREADS + 8)

typedef struct {
    sfl_crew *crew;
    const char *name;
    sfl_job *job;
    void *stage;
    pthread_t thread;
    int64_t cpu_ns;
} member;

struct sfl_crew {
    member members[MAX_THREADS];
    int started, joined;

    int priority;
    int cpus[CPU_SETSIZE];
    int cpu_count, pinned;

    atomic_bool failed;
    sfl_status status; /* with `error`, written by whoever sets `failed` */
    sfl_error error;
};

static bool read_cpu(const char **text, long *cpu)
{
    char *end;
    *cpu = strtol(*text, &end, 10);
    const bool found = end != *text && *cpu >= 0 && *cpu < CPU_SETSIZE;
    *text = end + strspn(end, " ");
    return found;
}

static bool read_cpu_list(sfl_crew *crew, const char *text)
{
    do {
        long first;
        if (!read_cpu(&text, &first)) {
            return false;
        }
        long last = first;
        if (*text == '-') {
            text++;
            if (!read_cpu(&text, &last) || last < first) {
                return false;
            }
        }
        for (long cpu = first; cpu <= last && crew->cpu_count < CPU_SETSIZE; cpu++) {
            crew->cpus[crew->cpu_count++] = (int)cpu;
        }
    } while (*text++ == ',');
    return text[-1] == '\0';
}

sfl_status sfl_crew_create(sfl_crew **out, int priority, const char *cpus, sfl_error *error)
{
    sfl_crew *crew = sfl_alloc(1, sizeof *crew);
    if (!crew) {
        return sfl_out_of_memory(error);
    }
    crew->priority = priority;
    if (cpus && !read_cpu_list(crew, cpus)) {
        free(crew);
        return sfl_refuse(error, "--cpus %s: give CPU numbers below %d, such as 2,3 or 4-7", cpus,
                          CPU_SETSIZE);
    }
    *out = crew;
    return SFL_OK;
}

void sfl_crew_destroy(sfl_crew *crew)
{
    free(crew);
}

static void *run_member(void *argument)
{
    member *self = argument;
    prctl(PR_SET_NAME, self->name);
    /* The kernel otherwise lets every sleep run 50 us over, which would count as latency. */
    prctl(PR_SET_TIMERSLACK, 1UL);

    sfl_error error = {""};
    const sfl_status status = self->job(self->stage, &error);
    if (status != SFL_OK) {
        sfl_crew_fail(self->crew, status, &error);
    }
    self->cpu_ns = sfl_thread_cpu_ns();
    return NULL;
}

static void raise_priority(sfl_crew *crew, pthread_t thread, sfl_duty duty)
{
    const bool below_radio = duty == SFL_DUTY_SIGNAL && crew->priority > 1;
    const struct sched_param wanted = {.sched_priority = crew->priority - below_radio};
    const int refusal = pthread_setschedparam(thread, SCHED_FIFO, &wanted);
    if (refusal != 0 && refusal != ESRCH) {
        sfl_warn("--priority %d was refused (%s), so the run goes on at normal priority; to allow "
                 "it, add \"USER - rtprio 99\" to /etc/security/limits.conf and log in again",
                 crew->priority, strerror(refusal));
        crew->priority = 0;
    }
}

static void pin(sfl_crew *crew, pthread_t thread)
{
    const int cpu = crew->cpus[crew->pinned++ % crew->cpu_count];
    cpu_set_t set;
    CPU_ZERO(&set);
    CPU_SET(cpu, &set);
    const int refusal = pthread_setaffinity_np(thread, sizeof set, &set);
    if (refusal != 0 && refusal != ESRCH) {
        sfl_warn("--cpus: CPU %d was refused (%s), so the remaining threads are not pinned; choose "
                 "from those that `taskset -cp $$` lists",
                 cpu, strerror(refusal));
        crew->cpu_count = 0;
    }
}

sfl_status sfl_crew_start(sfl_crew *crew, const char *name, sfl_duty duty, sfl_job *job,
                          void *stage, sfl_error *error)
{
    member *fresh = &crew->members[crew->started];
    *fresh = (member){.crew = crew, .name = name, .job = job, .stage = stage};
    const int refusal = pthread_create(&fresh->thread, NULL, run_member, fresh);
    if (refusal != 0) {
        return sfl_fail(error, "cannot start the %s thread: %s", name, strerror(refusal));
    }
    crew->started++;
    if (duty != SFL_DUTY_BACKGROUND && crew->priority > 0) {
        raise_priority(crew, fresh->thread, duty);
    }
    if (duty != SFL_DUTY_BACKGROUND && crew->cpu_count > 0) {
        pin(crew, fresh->thread);
    }
    return SFL_OK;
}

void sfl_crew_fail(sfl_crew *crew, sfl_status status, const sfl_error *error)
{
    if (!atomic_exchange(&crew->failed, true)) {
        crew->status = status;
        crew->error = *error;
    }
}

bool sfl_crew_failed(const sfl_crew *crew)
{
    return atomic_load(&crew->failed);
}

bool sfl_crew_wait(sfl_crew *crew, int64_t timeout_ns)
{
    struct timespec end;
    clock_gettime(CLOCK_REALTIME, &end);
    const int64_t ns = end.tv_nsec + timeout_ns;
    end.tv_sec += ns / SFL_NS_PER_S;
    end.tv_nsec = ns % SFL_NS_PER_S;
    while (crew->joined < crew->started &&
           pthread_timedjoin_np(crew->members[crew->joined].thread, NULL, &end) == 0) {
        crew->joined++;
    }
    return crew->joined == crew->started;
}

sfl_status sfl_crew_join(sfl_crew *crew, sfl_error *error)
{
    for (; crew->joined < crew->started; crew->joined++) {
        pthread_join(crew->members[crew->joined].thread, NULL);
    }
    if (crew->status != SFL_OK) {
        *error = crew->error;
    }
    return crew->status;
}

int64_t sfl_crew_cpu_ns(const sfl_crew *crew, const char *name)
{
    int64_t total_ns = 0;
    for (int i = 0; i < crew->joined; i++) {
        if (strcmp(crew->members[i].name, name) == 0) {
            total_ns += crew->members[i].cpu_ns;
        }
    }
    return total_ns;
}
