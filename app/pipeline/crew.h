/* The threads of one run: their names, priority and pinning, and the first failure among them. */
#ifndef SFL_APP_PIPELINE_CREW_H
#define SFL_APP_PIPELINE_CREW_H

#include <stdbool.h>
#include <stdint.h>

#include "common/status.h"

typedef enum {
    SFL_DUTY_RADIO,      /* moves samples: the highest priority */
    SFL_DUTY_SIGNAL,     /* processes them: one below */
    SFL_DUTY_BACKGROUND, /* writes files: never real-time or pinned */
} sfl_duty;

typedef sfl_status sfl_job(void *stage, sfl_error *error);

typedef struct sfl_crew sfl_crew;

/* `priority` is for SCHED_FIFO, or 0. `cpus` is a list such as 2,4-7, or NULL. */
sfl_status sfl_crew_create(sfl_crew **out, int priority, const char *cpus, sfl_error *error);
void sfl_crew_destroy(sfl_crew *crew);

/* Runs `job` on a new thread. Being refused priority or pinning is a warning. */
sfl_status sfl_crew_start(sfl_crew *crew, const char *name, sfl_duty duty, sfl_job *job,
                          void *stage, sfl_error *error);

/* Any thread. A job that returns a failure has it noted this way; the first one is kept. */
void sfl_crew_fail(sfl_crew *crew, sfl_status status, const sfl_error *error);
bool sfl_crew_failed(const sfl_crew *crew);

/* Whether every job has returned within the timeout. */
bool sfl_crew_wait(sfl_crew *crew, int64_t timeout_ns);

/* Waits for every job, and gives the first failure. */
sfl_status sfl_crew_join(sfl_crew *crew, sfl_error *error);

/* After the join: the CPU time of the threads of this name. */
int64_t sfl_crew_cpu_ns(const sfl_crew *crew, const char *name);

#endif
