#include <limits.h>

#include "app/link/comparison.h"
#include "app/link/summary.h"
#include "app/output/json.h"

static void put_count(json_t *object, const char *key, int64_t count)
{
    json_object_set_new(object, key, json_integer(count));
}

static void put_measured(json_t *object, const char *key, double value)
{
    json_object_set_new(object, key, sfl_json_measured(value));
}

static json_t *interval(sfl_proportion proportion)
{
    return json_pack("[oo]", sfl_json_measured(proportion.low), sfl_json_measured(proportion.high));
}

static void put_score(json_t *object, const sfl_score *score, int antennas)
{
    put_count(object, "frames_ok", score->ok);
    put_count(object, "frames_bad", score->bad);
    put_count(object, "frames_lost", score->lost);
    put_count(object, "payload_bytes", score->payload_bytes);
    put_measured(object, "frame_error_rate", sfl_score_frame_error_rate(score));
    json_object_set_new(object, "frame_error_interval", interval(sfl_frame_errors(score)));
    put_count(object, "bits", score->bits);
    put_count(object, "bit_errors", score->bit_errors);
    put_measured(object, "bit_error_rate", sfl_score_bit_error_rate(score));
    json_object_set_new(object, "bit_error_interval", interval(sfl_bit_errors(score)));
    put_measured(object, "snr_db", sfl_score_snr_db(score, antennas));
}

static json_t *list_codes(const sfl_report *report)
{
    json_t *list = json_array();
    sfl_comparison_row row;
    for (int position = 0; sfl_comparison_next(report, &position, &row);) {
        json_t *item = json_pack("{so so}", "code", sfl_json_text(row.name), "tx_level_db",
                                 sfl_json_real(row.level_db));
        put_score(item, &row.score, report->radio.rx_antennas);
        put_measured(item, "goodput_bps", row.goodput_bps);
        json_array_append_new(list, item);
    }
    return list;
}

/* Returns the samples that clipped on them. */
static int64_t put_antennas(json_t *root, const sfl_report *report)
{
    int64_t clipped = 0;
    json_t *list = json_array();
    for (int a = 0; a < report->radio.rx_antennas; a++) {
        const sfl_level level = sfl_diagnosis_level(report->levels, a);
        json_t *item = json_object();
        put_measured(item, "snr_db", sfl_score_antenna_snr_db(&report->frames.score, a));
        put_measured(item, "level_dbfs", level.mean_dbfs);
        put_measured(item, "peak_dbfs", level.peak_dbfs);
        put_count(item, "clipped", level.clipped);
        json_array_append_new(list, item);
        clipped += level.clipped;
    }
    json_object_set_new(root, "antennas", list);
    return clipped;
}

static void put_reception(json_t *root, const sfl_report *report)
{
    const sfl_totals *frames = &report->frames;
    put_score(root, &frames->score, report->radio.rx_antennas);
    put_count(root, "frames_cut", frames->cut);
    put_count(root, "frames_shed", frames->shed);
    put_count(root, "frames_unknown_code", frames->unknown_code);
    put_count(root, "restarts", frames->restarts);
    put_count(root, "preambles", sfl_counted(&report->search->preambles));
    put_count(root, "headers", sfl_counted(&report->search->headers));
    put_measured(root, "goodput_bps",
                 (double)frames->score.payload_bytes * CHAR_BIT / sfl_report_air_s(report));
    put_measured(root, "cfo_hz", frames->cfo * report->radio.rate_hz);
    put_measured(root, "clock_ppm", frames->clock_ppm);
    if (report->radio.live) {
        put_measured(root, "rx_latency_p50_us", frames->latency_p50_ns / 1e3);
        put_measured(root, "rx_latency_p99_us", frames->latency_p99_ns / 1e3);
    }
    json_object_set_new(root, "codes", list_codes(report));
}

sfl_status sfl_summary_print_json(const sfl_report *report, const sfl_hints *hints,
                                  const sfl_explanation *why, sfl_error *error)
{
    json_t *root = json_pack("{ss so so}", "version", SFLINK_VERSION, "radio",
                             sfl_json_text(report->radio.description), "sample_rate",
                             sfl_json_real(report->radio.rate_hz));
    put_count(root, "samples", report->receives ? report->samples_received : report->samples_sent);
    put_measured(root, "elapsed_s", report->elapsed_s);
    int64_t clipped = report->tx_clipped;
    if (report->sends) {
        put_count(root, "frames_sent", report->frames_sent);
        put_count(root, "tx_clipped", report->tx_clipped);
    }
    if (report->receives) {
        put_reception(root, report);
        clipped += put_antennas(root, report);
    } else {
        put_count(root, "payload_bytes", report->payload_bytes_sent);
    }
    put_count(root, "clipped", clipped);
    for (int fault = 0; fault < SFL_FAULT_KINDS; fault++) {
        put_count(root, sfl_fault_names[fault], report->faults[fault]);
    }

    json_t *advice = json_array();
    for (int i = 0; i < hints->count; i++) {
        json_array_append_new(advice, sfl_json_text(hints->text[i]));
    }
    json_object_set_new(root, "hints", advice);
    if (why) {
        json_object_set_new(root, "diagnosis",
                            json_pack("{so so so}", "levels", sfl_json_text(why->levels), "stage",
                                      sfl_json_text(why->stage), "cause",
                                      sfl_json_text(why->cause)));
    }
    return sfl_json_print(root, error);
}
