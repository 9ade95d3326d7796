#include "app/sim/runner.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "app/interrupt.h"
#include "app/output/progress.h"

/* How far the other threads may run ahead of a slow one. */
#define WINDOW_JOBS 4096

typedef struct {
    size_t point; /* curve * snr_count + snr */
    sfl_batch batch;
    sfl_sim_tally tally;
    bool is_done;
} job;

typedef struct {
    const sfl_experiment *experiment;
    const sfl_sim_plan *plan;
    sfl_results *results;

    pthread_mutex_t lock; /* of `results` and all below */
    pthread_cond_t window_moved;
    bool is_abandoned;
    sfl_progress progress;

    size_t point;        /* whose batches are being handed out */
    int64_t batches;     /* of it, so far */
    int64_t errors_seen; /* in those that are done, whether counted yet or not */

    size_t counted, issued;
    job jobs[WINDOW_JOBS];
} runner;

typedef struct {
    runner *shared;
    void *worker;
    pthread_t thread;
} seat;

static size_t point_count(const sfl_results *results)
{
    return results->curve_count * results->snr_count;
}

/* Shards take the batches in turn. */
static int64_t next_trial(const runner *run)
{
    const sfl_shard shard = run->results->shard;
    return (shard.index + run->batches * SFL_MAX(shard.count, 1)) * run->experiment->batch_trials;
}

static bool has_work(runner *run)
{
    while (run->point < point_count(run->results) &&
           (next_trial(run) >= run->plan->most_trials ||
            run->errors_seen >= run->plan->enough_errors)) {
        run->point++;
        run->batches = 0;
        run->errors_seen = 0;
    }
    return run->point < point_count(run->results);
}

static job *take_job(runner *run)
{
    while (run->issued - run->counted == WINDOW_JOBS) {
        pthread_cond_wait(&run->window_moved, &run->lock);
    }
    if (run->is_abandoned || sfl_interrupted() || !has_work(run)) {
        return NULL;
    }
    const sfl_results *results = run->results;
    const int64_t first = next_trial(run);
    job *next = &run->jobs[run->issued++ % WINDOW_JOBS];
    *next = (job){.point = run->point};
    next->batch = (sfl_batch){
        .curve = run->point / results->snr_count,
        .snr_db = results->snr_db[run->point % results->snr_count],
        .first = first,
        .count = (int)SFL_MIN(run->experiment->batch_trials, run->plan->most_trials - first),
    };
    run->batches++;
    return next;
}

static void show_progress(runner *run, const job *latest)
{
    if (!sfl_progress_is_due(&run->progress)) {
        return;
    }
    const int64_t *counts = run->results->tallies[latest->point].of;
    const double share = fmax((double)latest->batch.first / (double)run->plan->most_trials,
                              (double)counts[SFL_ERRORS] / (double)run->plan->enough_errors);
    char note[sizeof(sfl_label) + 80];
    snprintf(note, sizeof note, "%g dB: %lld errors in %lld trials; %s", latest->batch.snr_db,
             (long long)counts[SFL_ERRORS], (long long)counts[SFL_TRIALS],
             sfl_curve_label(&run->results->curves[latest->batch.curve]).text);
    const double points_done = (double)latest->point + fmin(share, 1);
    sfl_progress_show(&run->progress, points_done / (double)point_count(run->results), note);
}

/* A batch that was started in case it was needed, and was not, is left out. */
static void finish_job(runner *run, job *finished)
{
    finished->is_done = true;
    if (finished->point == run->point) {
        run->errors_seen += finished->tally.of[SFL_ERRORS];
    }
    while (run->counted < run->issued && run->jobs[run->counted % WINDOW_JOBS].is_done) {
        const job *oldest = &run->jobs[run->counted++ % WINDOW_JOBS];
        sfl_sim_tally *tally = &run->results->tallies[oldest->point];
        if (tally->of[SFL_ERRORS] < run->plan->enough_errors) {
            sfl_sim_tally_add(tally, &oldest->tally);
        }
        show_progress(run, oldest);
    }
    pthread_cond_broadcast(&run->window_moved);
}

static void *work(void *argument)
{
    const seat *mine = argument;
    runner *run = mine->shared;
    pthread_mutex_lock(&run->lock);
    for (job *next; (next = take_job(run));) {
        pthread_mutex_unlock(&run->lock);
        sfl_sim_tally tally = {.of[SFL_TRIALS] = next->batch.count};
        run->experiment->run(mine->worker, &next->batch, &tally);
        pthread_mutex_lock(&run->lock);
        next->tally = tally;
        finish_job(run, next);
    }
    pthread_mutex_unlock(&run->lock);
    return NULL;
}

/* The calling thread takes the first seat. */
static sfl_status run_threads(runner *run, seat *seats, sfl_error *error)
{
    int cause = 0;
    int started = 1;
    run->progress = sfl_progress_begin();
    pthread_mutex_lock(&run->lock);
    while (started < run->plan->threads && cause == 0) {
        cause = pthread_create(&seats[started].thread, NULL, work, &seats[started]);
        started += cause == 0;
    }
    run->is_abandoned = cause != 0;
    pthread_mutex_unlock(&run->lock);
    work(&seats[0]);
    for (int t = 1; t < started; t++) {
        pthread_join(seats[t].thread, NULL);
    }
    sfl_progress_end(&run->progress);
    if (cause != 0) {
        return sfl_fail(error, "cannot start %d threads: %s; lower --threads", run->plan->threads,
                        strerror(cause));
    }
    run->results->interrupted = has_work(run);
    return SFL_OK;
}

static sfl_status run_workers(runner *run, const void *shared, sfl_error *error)
{
    const int threads = run->plan->threads;
    seat *seats = sfl_alloc((size_t)threads, sizeof *seats);
    if (!seats) {
        return sfl_out_of_memory(error);
    }
    sfl_status status = SFL_OK;
    for (int t = 0; t < threads && status == SFL_OK; t++) {
        seats[t].shared = run;
        status = run->experiment->create_worker(&seats[t].worker, shared, error);
    }
    if (status == SFL_OK) {
        sfl_interrupt_catch();
        status = run_threads(run, seats, error);
    }
    for (int t = 0; t < threads && seats[t].worker; t++) {
        run->experiment->destroy_worker(seats[t].worker);
    }
    free(seats);
    return status;
}

sfl_status sfl_sim_run(const sfl_experiment *experiment, const sfl_sim_plan *plan,
                       sfl_results *results, sfl_error *error)
{
    runner *run = sfl_alloc(1, sizeof *run);
    if (!run) {
        return sfl_out_of_memory(error);
    }
    run->experiment = experiment;
    run->plan = plan;
    run->results = results;
    pthread_mutex_init(&run->lock, NULL);
    pthread_cond_init(&run->window_moved, NULL);

    void *shared = NULL;
    sfl_status status = experiment->create(&shared, plan, results, error);
    if (status == SFL_OK) {
        status = sfl_results_make_tallies(results, error);
    }
    if (status == SFL_OK) {
        status = run_workers(run, shared, error);
    }
    if (shared) {
        experiment->destroy(shared);
    }
    pthread_cond_destroy(&run->window_moved);
    pthread_mutex_destroy(&run->lock);
    free(run);
    return status;
}
