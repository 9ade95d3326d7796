#include <string.h>

#include "app/output/file.h"
#include "app/sim/report.h"
#include "common/memory.h"

static const char *const headings[SFL_SIM_TALLY_KINDS] = {
    "trials", "errors", "ML errors", "preamble", "header", "payload", "ideal errors",
};

static int column_width(int kind)
{
    return SFL_MAX((int)strlen(headings[kind]), 8) + 2;
}

static void print_point(const sfl_results *results, size_t curve, size_t snr)
{
    const sfl_sim_tally *tally = sfl_results_at(results, curve, snr);
    const sfl_proportion errors = sfl_sim_tally_rate(tally, SFL_ERRORS);
    printf("%8g  %10.2e  %8.2e to %8.2e", results->snr_db[snr], errors.rate, errors.low,
           errors.high);
    for (int kind = 0; kind < SFL_SIM_TALLY_KINDS; kind++) {
        if (sfl_results_have(results, kind)) {
            printf(" %*lld", column_width(kind) - 1, (long long)tally->of[kind]);
        }
    }
    putchar('\n');
}

static void print_curve(const sfl_results *results, size_t curve)
{
    printf("\n%s\n%8s  %10s  %20s", sfl_curve_label(&results->curves[curve]).text, "SNR, dB",
           "error rate", "95% interval");
    for (int kind = 0; kind < SFL_SIM_TALLY_KINDS; kind++) {
        if (sfl_results_have(results, kind)) {
            printf("%*s", column_width(kind), headings[kind]);
        }
    }
    putchar('\n');
    for (size_t snr = 0; snr < results->snr_count; snr++) {
        if (sfl_results_at(results, curve, snr)->of[SFL_TRIALS] > 0) {
            print_point(results, curve, snr);
        }
    }
}

static void print_needed(const sfl_results *results, size_t curve, sfl_sim_tally_kind kind,
                         int width)
{
    for (int target = 0; target < SFL_TARGETS; target++) {
        const double snr_db = sfl_results_needed_db(results, curve, kind, target);
        if (isnan(snr_db)) {
            printf("%*s", width, "-");
        } else {
            printf("%*.2f", width, snr_db);
        }
    }
}

static void print_summary(const sfl_results *results)
{
    const int width = 9;
    const int ideal_width = 13;
    const bool has_ideal = sfl_results_have(results, SFL_IDEAL_ERRORS);
    printf("\nSNR in dB for an error rate (- if the points do not show it)\n%15s",
           "bits/subcarrier");
    for (int target = 0; target < SFL_TARGETS; target++) {
        printf("%*g", width, sfl_results_target(results, target));
    }
    for (int target = 0; has_ideal && target < SFL_TARGETS; target++) {
        char heading[32];
        snprintf(heading, sizeof heading, "ideal %g", sfl_results_target(results, target));
        printf("%*s", ideal_width, heading);
    }
    putchar('\n');
    for (size_t curve = 0; curve < results->curve_count; curve++) {
        printf("%15.3f", results->curves[curve].rate);
        print_needed(results, curve, SFL_ERRORS, width);
        if (has_ideal) {
            print_needed(results, curve, SFL_IDEAL_ERRORS, ideal_width);
        }
        printf("   %s\n", sfl_curve_label(&results->curves[curve]).text);
    }
}

void sfl_sim_print_table(const sfl_results *results)
{
    puts(sfl_results_title(results).text);
    if (sfl_results_have(results, SFL_IDEAL_ERRORS)) {
        puts("Ideal means a receiver with perfect knowledge of timing, channel and noise level");
    }
    for (size_t curve = 0; curve < results->curve_count; curve++) {
        if (!results->interrupted || sfl_results_at(results, curve, 0)->of[SFL_TRIALS] > 0) {
            print_curve(results, curve);
        }
    }
    if (results->snr_count > 1) {
        print_summary(results);
    }
}

static void write_csv_row(const sfl_results *results, size_t curve, size_t snr, FILE *out)
{
    const sfl_curve *about = &results->curves[curve];
    const char *const texts[] = {about->code, about->decoder, about->decoder_used, about->fec};
    for (size_t i = 0; i < SFL_LENGTH(texts); i++) {
        sfl_csv_put_text(texts[i], out);
        fputc(',', out);
    }
    fprintf(out, "%.6g,%.12g", about->rate, results->snr_db[snr]);
    const sfl_sim_tally *tally = sfl_results_at(results, curve, snr);
    for (int kind = 0; kind < SFL_SIM_TALLY_KINDS; kind++) {
        if (sfl_results_have(results, kind)) {
            fprintf(out, ",%lld", (long long)tally->of[kind]);
        }
    }
    const sfl_proportion errors = sfl_sim_tally_rate(tally, SFL_ERRORS);
    fprintf(out, ",%.6g,%.6g,%.6g\n", errors.rate, errors.low, errors.high);
}

sfl_status sfl_sim_write_csv(const sfl_results *results, const char *path, sfl_error *error)
{
    sfl_output csv;
    SFL_TRY(sfl_output_open(&csv, "--csv", path, error));
    fputs("code,decoder,decoder_used,fec,rate,snr_db", csv.stream);
    for (int kind = 0; kind < SFL_SIM_TALLY_KINDS; kind++) {
        if (sfl_results_have(results, kind)) {
            fprintf(csv.stream, ",%s", sfl_sim_tally_names[kind]);
        }
    }
    fputs(",error_rate,error_rate_low,error_rate_high\n", csv.stream);
    for (size_t curve = 0; curve < results->curve_count; curve++) {
        for (size_t snr = 0; snr < results->snr_count; snr++) {
            if (sfl_results_at(results, curve, snr)->of[SFL_TRIALS] > 0) {
                write_csv_row(results, curve, snr, csv.stream);
            }
        }
    }
    return sfl_output_close(&csv, error);
}
