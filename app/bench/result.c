#include "app/bench/result.h"

#include <inttypes.h>

#include "app/output/file.h"
#include "app/output/json.h"
#include "common/memory.h"

#define US_PER_S 1e6
#define NS_PER_US 1e3
#define MEGA 1e6

static const struct {
    const char *name;
    double share;
} quantiles[] = {{"p50", 0.5}, {"p99", 0.99}, {"p999", 0.999}, {"max", 1}};

static double quantile_us(const sfl_bench_result *result, sfl_latency_span span, size_t which)
{
    const sfl_histogram *times = sfl_latency_of(result->latency, span);
    return sfl_histogram_quantile_ns(times, quantiles[which].share) / NS_PER_US;
}

static void print_spans(const sfl_bench_result *result, const char *title, sfl_latency_span first,
                        sfl_latency_span end)
{
    printf("\n%-16s %8s %8s %8s %8s\n", title, "p50", "p99", "p99.9", "max");
    for (sfl_latency_span span = first; span < end; span++) {
        printf("  %-14s", sfl_span_names[span].name);
        for (size_t i = 0; i < SFL_LENGTH(quantiles); i++) {
            const double us = quantile_us(result, span, i);
            if (isnan(us)) {
                printf(" %8s", "-");
            } else {
                printf(" %8.*f", us < 1000, us);
            }
        }
        printf("  %s\n", sfl_span_names[span].meaning);
    }
}

void sfl_bench_print(const sfl_bench_result *result)
{
    const sfl_settings *settings = result->settings;
    printf("Machine  %s, %d cores, %s kernels\n", result->cpu, result->cores, result->kernels);
    printf("Radio    %s; %g MS/s in blocks of %zu\n", result->radio.description,
           result->radio.rate_hz / MEGA, result->radio.block_samples);
    printf("Frames   %s, FEC %s, %" PRId64 " bytes: %.0f us of air every %.0f us\n",
           settings->phy.codes, sfl_fec_names[settings->link.fec], settings->link.payload_bytes,
           result->frame_air_s * US_PER_S, result->frame_interval_s * US_PER_S);
    printf("Decoder  %s, --decoder-threads %d\n", result->decoder, result->decoder_threads);
    printf("Dropped  %" PRId64 " of %" PRId64 " frames due after %g s of warm-up",
           result->frames_dropped, result->frames_due, settings->bench.warm_up_s);
    for (int fault = 0; fault < SFL_FAULT_KINDS; fault++) {
        if (result->faults[fault] > 0) {
            printf("; %s %" PRId64, sfl_fault_names[fault], result->faults[fault]);
        }
    }
    putchar('\n');

    print_spans(result, "Latency, us", 0, SFL_FIRST_PART);
    print_spans(result, "Its parts, us", SFL_FIRST_PART, SFL_SPANS);

    const sfl_throughput *speed = &result->throughput;
    if (isfinite(speed->tx)) {
        printf("\nOver the emulator, in MS/s on each antenna\n"
               "  For a CPU-second: transmit %.1f, receive %.1f, idle search %.1f\n",
               speed->tx / MEGA, speed->rx / MEGA, speed->idle / MEGA);
    }
    if (isfinite(result->highest_rate_hz)) {
        printf("  Highest rate held without loss, with both ends on this machine: %g\n",
               result->highest_rate_hz / MEGA);
    }
}

static json_t *spans_as_json(const sfl_bench_result *result, sfl_latency_span first,
                             sfl_latency_span end)
{
    json_t *spans = json_object();
    for (sfl_latency_span span = first; span < end; span++) {
        json_t *figures = json_object();
        for (size_t i = 0; i < SFL_LENGTH(quantiles); i++) {
            json_object_set_new(figures, quantiles[i].name,
                                sfl_json_measured(quantile_us(result, span, i)));
        }
        json_object_set_new(spans, sfl_span_names[span].name, figures);
    }
    return spans;
}

sfl_status sfl_bench_print_json(const sfl_bench_result *result, sfl_error *error)
{
    const sfl_settings *settings = result->settings;
    const sfl_throughput *speed = &result->throughput;
    const struct {
        const char *key;
        json_t *value;
    } members[] = {
        {"version", json_string(SFLINK_VERSION)},
        {"cpu", sfl_json_text(result->cpu)},
        {"cores", json_integer(result->cores)},
        {"kernels", json_string(result->kernels)},
        {"radio", sfl_json_text(result->radio.description)},
        {"sample_rate", sfl_json_real(result->radio.rate_hz)},
        {"block_samples", json_integer((json_int_t)result->radio.block_samples)},
        {"code", sfl_json_text(settings->phy.codes)},
        {"fec", json_string(sfl_fec_names[settings->link.fec])},
        {"payload", json_integer(settings->link.payload_bytes)},
        {"decoder", json_string(result->decoder)},
        {"decoder_threads", json_integer(result->decoder_threads)},
        {"frame_air_us", sfl_json_measured(result->frame_air_s * US_PER_S)},
        {"frame_interval_us", sfl_json_measured(result->frame_interval_s * US_PER_S)},
        {"lead_us",
         sfl_json_measured((double)result->radio.lead_samples / result->radio.rate_hz * US_PER_S)},
        {"warm_up_s", sfl_json_real(settings->bench.warm_up_s)},
        {"frames", json_integer(result->frames_due)},
        {"frames_dropped", json_integer(result->frames_dropped)},
        {"latency_us", spans_as_json(result, 0, SFL_FIRST_PART)},
        {"stages_us", spans_as_json(result, SFL_FIRST_PART, SFL_SPANS)},
        {"throughput_msps", json_pack("{so so so}", "tx", sfl_json_measured(speed->tx / MEGA), "rx",
                                      sfl_json_measured(speed->rx / MEGA), "idle",
                                      sfl_json_measured(speed->idle / MEGA))},
        {"highest_rate_msps", sfl_json_measured(result->highest_rate_hz / MEGA)},
    };
    json_t *root = json_object();
    for (size_t i = 0; i < SFL_LENGTH(members); i++) {
        json_object_set_new(root, members[i].key, members[i].value);
    }
    for (int fault = 0; fault < SFL_FAULT_KINDS; fault++) {
        json_object_set_new(root, sfl_fault_names[fault], json_integer(result->faults[fault]));
    }
    return sfl_json_print(root, error);
}

sfl_status sfl_bench_write_csv(const sfl_bench_result *result, const char *path, sfl_error *error)
{
    sfl_output csv;
    SFL_TRY(sfl_output_open(&csv, "--csv", path, error));
    fputs("span,frames", csv.stream);
    for (size_t i = 0; i < SFL_LENGTH(quantiles); i++) {
        fprintf(csv.stream, ",%s_us", quantiles[i].name);
    }
    for (sfl_latency_span span = 0; span < SFL_SPANS; span++) {
        const int64_t frames = sfl_latency_of(result->latency, span)->count;
        fprintf(csv.stream, "\n%s,%" PRId64, sfl_span_names[span].name, frames);
        for (size_t i = 0; i < SFL_LENGTH(quantiles); i++) {
            fputc(',', csv.stream);
            if (frames > 0) {
                fprintf(csv.stream, "%.2f", quantile_us(result, span, i));
            }
        }
    }
    fputc('\n', csv.stream);
    return sfl_output_close(&csv, error);
}
