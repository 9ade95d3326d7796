#include <inttypes.h>
#include <limits.h>
#include <string.h>

#include "app/link/comparison.h"
#include "app/link/rows.h"
#include "app/link/summary.h"

static void print_payload(FILE *out, const sfl_report *report)
{
    const int64_t bytes =
        report->receives ? report->frames.score.payload_bytes : report->payload_bytes_sent;
    sfl_row_label(out, report->receives ? "Goodput" : "Payload");
    fprintf(out, "%s, %" PRId64 " bytes\n",
            sfl_quantity((double)bytes * CHAR_BIT / sfl_report_air_s(report), "bit/s").text, bytes);
}

static void print_comparison(FILE *out, const sfl_report *report, int name_width)
{
    const bool stepped = report->schedule->level_count > 1;
    fprintf(out, "\n  %-*s%s  SNR dB  Frames  Failed  %-28s  %-10s  Goodput\n", name_width, "Code",
            stepped ? "  Level dB" : "", "Frame errors (95%)", "Bit errors");
    sfl_comparison_row row;
    for (int position = 0; sfl_comparison_next(report, &position, &row);) {
        fprintf(out, "  %-*s", name_width, row.name);
        if (stepped) {
            fprintf(out, "  %8g", row.level_db);
        }
        char frame_errors[64];
        snprintf(frame_errors, sizeof frame_errors, "%-7.2g (%.2g to %.2g)", row.frame_errors.rate,
                 row.frame_errors.low, row.frame_errors.high);
        fprintf(out, "  %6.1f  %6" PRId64 "  %6" PRId64 "  %-28s  %-10.2g  %s\n", row.snr_db,
                sfl_score_frames(&row.score), row.score.bad + row.score.lost, frame_errors,
                row.bit_errors.rate, sfl_quantity(row.goodput_bps, "bit/s").text);
    }
    if (report->breakdown->unplaced_lost > 0) {
        fprintf(out,
                "  %" PRId64
                " lost frames are in no row; the transmitter's --code list would place them.\n",
                report->breakdown->unplaced_lost);
    }
}

static void print_codes(FILE *out, const sfl_report *report)
{
    int rows = 0;
    int name_width = (int)strlen("Code");
    const char *name = NULL;
    sfl_comparison_row row;
    for (int position = 0; sfl_comparison_next(report, &position, &row); rows++) {
        name = row.name;
        name_width = SFL_MAX(name_width, (int)strlen(name));
    }
    if (rows == 1) {
        sfl_row_label(out, "Code");
        fprintf(out, "%s\n", name);
    } else if (rows > 1) {
        print_comparison(out, report, name_width);
    }
}

void sfl_summary_print(FILE *out, const sfl_report *report, const sfl_hints *hints)
{
    sfl_row_title(out, report);
    sfl_row_frames(out, report);
    sfl_row_errors(out, report);
    print_payload(out, report);
    sfl_row_antennas(out, report, &report->frames.score, false);
    sfl_row_offsets(out, report);
    sfl_row_latency(out, report);
    sfl_row_faults(out, report);
    if (report->receives) {
        print_codes(out, report);
    }
    for (int i = 0; i < hints->count; i++) {
        fprintf(out, "%s%s.\n", i == 0 ? "\n" : "", hints->text[i]);
    }
}
