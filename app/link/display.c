#include "app/link/display.h"

#include <inttypes.h>
#include <limits.h>

#include "app/link/rows.h"

static sfl_recent since_then(const sfl_display *display, const sfl_report *report, double air_s)
{
    sfl_recent recent = {.score = report->frames.score};
    sfl_score_add(&recent.score, &display->score_then, -1);
    recent.goodput_bps =
        (double)recent.score.payload_bytes * CHAR_BIT / (air_s - display->air_then_s);
    return recent;
}

static void print_line(sfl_display *display, const sfl_report *report)
{
    fprintf(stderr, "%4d s", display->second);
    if (isfinite(report->progress)) {
        fprintf(stderr, "  %3.0f%%", 100 * report->progress);
    }
    if (report->sends) {
        fprintf(stderr, "  sent %" PRId64, report->frames_sent);
    }
    if (report->receives) {
        const sfl_score *total = &report->frames.score;
        fprintf(stderr, "  ok %" PRId64 "  bad %" PRId64 "  lost %" PRId64 "  %s", total->ok,
                total->bad, total->lost, sfl_quantity(display->recent.goodput_bps, "bit/s").text);
    }
    if (display->recent.score.whole > 0) {
        fprintf(stderr, "  SNR %.1f dB",
                sfl_score_snr_db(&display->recent.score, report->radio.rx_antennas));
    }
    for (int fault = 0; fault < SFL_FAULT_KINDS; fault++) {
        if (report->faults[fault] > 0) {
            fprintf(stderr, "  %s %" PRId64, sfl_fault_names[fault], report->faults[fault]);
        }
    }
    fputc('\n', stderr);

    sfl_hints hints;
    sfl_hints_find(&hints, report);
    for (int i = 0; hints.count > display->hints_shown && i < hints.count; i++) {
        sfl_warn("%s", hints.text[i]);
    }
    display->hints_shown = SFL_MAX(display->hints_shown, hints.count);
}

static void draw_panel(sfl_display *display, const sfl_report *report)
{
    char text[8192];
    FILE *out = fmemopen(text, sizeof text, "w");
    if (out) {
        sfl_panel_print(out, report, &display->recent);
        fclose(out);
        sfl_screen_show(&display->screen, text);
    }
}

bool sfl_display_update(void *context, const sfl_report *report)
{
    sfl_display *display = context;
    const double air_s = (double)report->samples_received / report->radio.rate_hz;
    const bool new_second = (int)report->elapsed_s > display->second;
    if (new_second || display->second == 0) {
        display->recent = since_then(display, report, air_s);
    }
    if (new_second) {
        display->second = (int)report->elapsed_s;
        display->score_then = report->frames.score;
        display->air_then_s = air_s;
    }
    if (display->as_panel) {
        draw_panel(display, report);
    } else if (new_second) {
        print_line(display, report);
    }
    return true;
}

void sfl_display_end(sfl_display *display)
{
    if (display->screen.lines_shown > 0) {
        sfl_screen_show(&display->screen, "");
    }
}
