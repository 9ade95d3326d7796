#include "app/pipeline/rx/frame_log.h"

#include <stdlib.h>

#include "app/output/file.h"
#include "common/memory.h"
#include "common/text.h"

/* About 70 MB of text, which --channel taps: still reads. */
#define MAX_SNAPSHOTS 16384

typedef struct {
    sfl_output output; /* its stream is NULL if the file was not asked for */
    char buffer[1 << 16];
} log_file;

struct sfl_frame_log {
    const sfl_run *run;
    log_file frames, taps;
    bool as_json;
    int64_t snapshots;
};

/* Text here is a code's canonical name or a word of our own, so it needs no escapes. A number that
 * is not finite is left empty, or null. */
typedef struct {
    const char *name;
    const char *text;
    double number;
    int decimals;
} field;

sfl_status sfl_frame_log_check(const char *path, sfl_error *error)
{
    if (path && !sfl_text_ends_with(path, ".csv") && !sfl_text_ends_with(path, ".jsonl")) {
        return sfl_refuse(error, "--frame-log %s: end the name in .csv or .jsonl", path);
    }
    return SFL_OK;
}

static const char *outcome_name(const sfl_result *result)
{
    static const char *const names[] = {[SFL_FRAME_OK] = "ok",
                                        [SFL_FRAME_BAD] = "bad",
                                        [SFL_FRAME_CUT] = "cut",
                                        [SFL_FRAME_UNKNOWN_CODE] = "unknown_code"};
    return result->shed ? "shed" : names[result->frame.outcome];
}

static void print_field(FILE *file, const field *item, bool as_json)
{
    if (as_json) {
        fprintf(file, "\"%s\":", item->name);
    }
    if (item->text) {
        fprintf(file, as_json ? "\"%s\"" : "%s", item->text);
    } else if (isfinite(item->number)) {
        fprintf(file, "%.*f", item->decimals, item->number);
    } else if (as_json) {
        fputs("null", file);
    }
}

/* With `heading`, the names of the columns in place of their values. */
static void print_row(sfl_frame_log *log, const sfl_result *result, const sfl_verdict *verdict,
                      bool heading)
{
    const sfl_run *run = log->run;
    const sfl_frame *frame = &result->frame;
    const sfl_header *header = &frame->header;
    const sfl_code *code = header->code >= 0 ? sfl_phy_code(run->phy, header->code) : NULL;
    const sfl_score *score = &verdict->score;
    const double if_whole = score->whole ? 1 : NAN;
    const int level = sfl_schedule_level(&run->schedule, header->sequence);
    const field fields[] = {
        {"sequence", .number = header->sequence},
        {"sample", .number = (double)frame->start},
        {"time_s", .number = (double)frame->start / run->info.rate_hz, .decimals = 7},
        {"outcome", .text = outcome_name(result)},
        {"lost_before", .number = (double)verdict->lost_before},
        {"code", .text = code ? sfl_code_describe(code)->name : "unknown"},
        {"fec", .text = sfl_fec_names[header->fec]},
        {"payload_bytes", .number = header->payload_bytes},
        {"bit_errors", .number = score->bits ? (double)score->bit_errors : NAN},
        {"tx_level_db", .number = run->schedule.levels_db[level], .decimals = 2},
        {"snr_db", .number = sfl_score_snr_db(score, run->info.rx_antennas), .decimals = 2},
        {"snr0_db", .number = sfl_score_antenna_snr_db(score, 0), .decimals = 2},
        {"snr1_db", .number = sfl_score_antenna_snr_db(score, 1), .decimals = 2},
        {"cfo_hz", .number = if_whole * frame->quality.cfo * run->info.rate_hz, .decimals = 1},
        {"clock_ppm", .number = if_whole * frame->quality.clock_ppm, .decimals = 2},
        {"latency_us",
         .number = (double)(result->times.delivered_ns - result->times.received_ns) / 1e3,
         .decimals = 1},
    };
    FILE *file = log->frames.output.stream;
    fputs(log->as_json ? "{" : "", file);
    for (size_t i = 0; i < SFL_LENGTH(fields); i++) {
        fputs(i > 0 ? "," : "", file);
        if (heading) {
            fputs(fields[i].name, file);
        } else {
            print_field(file, &fields[i], log->as_json);
        }
    }
    fputs(log->as_json ? "}\n" : "\n", file);
}

static void print_taps(sfl_frame_log *log, const sfl_taps *taps)
{
    for (int tx = 0; tx < SFL_ANTENNAS; tx++) {
        for (int rx = 0; rx < SFL_ANTENNAS; rx++) {
            for (int tap = 0; tap < SFL_REPORTED_TAPS; tap++) {
                const sfl_cf gain = taps->at[tx][rx][tap];
                fprintf(log->taps.output.stream, "%lld,%d,%d,%d,%.5g,%.5g\n",
                        (long long)log->snapshots, tx, rx, tap, crealf(gain), cimagf(gain));
            }
        }
    }
}

static sfl_status open_file(log_file *file, const char *flag, const char *path, sfl_error *error)
{
    if (path) {
        SFL_TRY(sfl_output_open(&file->output, flag, path, error));
        setvbuf(file->output.stream, file->buffer, _IOFBF, sizeof file->buffer);
    }
    return SFL_OK;
}

/* Closing tells what went wrong. */
static sfl_status check_file(log_file *file, sfl_error *error)
{
    const bool failed = file->output.stream && ferror(file->output.stream);
    return failed ? sfl_output_close(&file->output, error) : SFL_OK;
}

static sfl_status open_files(sfl_frame_log *log, sfl_error *error)
{
    const sfl_link_settings *link = log->run->link;
    SFL_TRY(open_file(&log->frames, "--frame-log", link->frame_log_path, error));
    SFL_TRY(open_file(&log->taps, "--export-taps", link->taps_path, error));
    log->as_json = link->frame_log_path && sfl_text_ends_with(link->frame_log_path, ".jsonl");
    if (log->frames.output.stream && !log->as_json) {
        static const sfl_result blank = {.frame.header.code = -1};
        print_row(log, &blank, &(sfl_verdict){0}, true);
    }
    if (log->taps.output.stream) {
        fputs("snapshot,tx,rx,tap,re,im\n", log->taps.output.stream);
    }
    return SFL_OK;
}

sfl_status sfl_frame_log_open(sfl_frame_log **out, const sfl_run *run, sfl_error *error)
{
    sfl_frame_log *log = sfl_alloc(1, sizeof *log);
    if (!log) {
        return sfl_out_of_memory(error);
    }
    log->run = run;
    const sfl_status status = open_files(log, error);
    if (status != SFL_OK) {
        sfl_frame_log_destroy(log);
        return status;
    }
    *out = log;
    return SFL_OK;
}

void sfl_frame_log_destroy(sfl_frame_log *log)
{
    if (log) {
        sfl_error lesser; /* a file is still open only after another failure */
        sfl_output_close(&log->frames.output, &lesser);
        sfl_output_close(&log->taps.output, &lesser);
        free(log);
    }
}

sfl_status sfl_frame_log_write(sfl_frame_log *log, const sfl_result *result,
                               const sfl_verdict *verdict, sfl_error *error)
{
    if (log->frames.output.stream) {
        print_row(log, result, verdict, false);
    }
    if (log->taps.output.stream && result->has_taps) {
        if (log->snapshots < MAX_SNAPSHOTS) {
            print_taps(log, &result->taps);
        }
        log->snapshots++;
    }
    SFL_TRY(check_file(&log->frames, error));
    return check_file(&log->taps, error);
}

sfl_status sfl_frame_log_finish(sfl_frame_log *log, sfl_error *error)
{
    if (log->snapshots > MAX_SNAPSHOTS) {
        sfl_warn("--export-taps kept the first %d of %lld estimates; spread them out with --gap",
                 MAX_SNAPSHOTS, (long long)log->snapshots);
    }
    SFL_TRY(sfl_output_close(&log->frames.output, error));
    return sfl_output_close(&log->taps.output, error);
}
