#include "app/output/plot.h"

#include <math.h>
#include <string.h>

#include "app/output/file.h"
#include "app/output/gnuplot.h"
#include "common/memory.h"
#include "common/numeric.h"
#include "common/text.h"

#define FLAG "--plot"
#define PANELS_IN_A_ROW 2

/* In pixels. */
#define LONE_PANEL_WIDTH 900
#define PANEL_WIDTH 640
#define PANEL_HEIGHT 420
#define TITLE_HEIGHT 60
#define LINE_HEIGHT 20
#define CHARACTER_WIDTH 8

#define KEY_SAMPLE_CHARACTERS 9
#define X_AXIS_LINES 5

typedef struct {
    size_t columns, lines;
} key_size;

/* Okabe and Ito's palette, which stays distinct with colour blindness, and three more. */
static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00",
                                      "#56b4e9", "#000000", "#882255", "#999933", "#777777"};

/* Filled shapes, then open ones. Their count shares no factor with that of the colours. */
static const int markers[] = {7, 5, 9, 11, 13, 6, 4, 8, 10};

static const char *const style_names[] = {
    [SFL_PLOT_LINE] = "lines",
    [SFL_PLOT_POINTS] = "points",
    [SFL_PLOT_LINE_AND_POINTS] = "linespoints",
};

static sfl_status set_terminal(FILE *script, const char *path, size_t width, size_t height,
                               sfl_error *error)
{
    const bool is_svg = sfl_text_ends_with(path, ".svg");
    if (!is_svg && !sfl_text_ends_with(path, ".png")) {
        return sfl_refuse(error, "the ending sets the format; use .svg or .png");
    }
    fprintf(script,
            "set encoding utf8\nset terminal %s noenhanced background 'white' size %zu,%zu\n",
            is_svg ? "svg font 'sans-serif,13'" : "pngcairo font 'sans,10'", width, height);
    return SFL_OK;
}

static bool fits_axis(double value, bool is_log)
{
    return isfinite(value) && (!is_log || value > 0);
}

static bool is_drawn(const sfl_panel *panel, const sfl_series *series, size_t i)
{
    return fits_axis(series->x[i], panel->log_x) && fits_axis(series->y[i], panel->log_y);
}

static bool has_points(const sfl_panel *panel, const sfl_series *series)
{
    for (size_t i = 0; i < series->count; i++) {
        if (is_drawn(panel, series, i)) {
            return true;
        }
    }
    return false;
}

static bool is_within_one(const sfl_panel *panel)
{
    for (size_t s = 0; s < panel->series_count; s++) {
        for (size_t i = 0; i < panel->series[s].count; i++) {
            if (panel->series[s].y[i] > 1) {
                return false;
            }
        }
    }
    return true;
}

static void write_data(FILE *script, const sfl_panel *panel, size_t place)
{
    const sfl_series *series = &panel->series[place];
    fprintf(script, "$series%zu << END\n", place);
    for (size_t i = 0; i < series->count; i++) {
        if (is_drawn(panel, series, i)) {
            const double y = series->y[i];
            const bool has_bar = series->low && fits_axis(series->low[i], panel->log_y) &&
                                 fits_axis(series->high[i], panel->log_y);
            fprintf(script, "%.12g %.9g %.9g %.9g", series->x[i], y, has_bar ? series->low[i] : y,
                    has_bar ? series->high[i] : y);
        }
        fputc('\n', script);
    }
    fputs("END\n", script);
}

static void write_series(const sfl_gnuplot *gnuplot, const sfl_series *series, size_t place)
{
    FILE *script = gnuplot->script;
    const size_t look = series->colour > 0 ? (size_t)series->colour - 1 : place;
    const char *colour = colours[look % SFL_LENGTH(colours)];
    fprintf(script, "$series%zu using 1:2 with %s linecolor '%s' linewidth 1.5 dashtype %d ", place,
            style_names[series->style], colour, series->dashed ? 2 : 1);
    if (series->style != SFL_PLOT_LINE) {
        fprintf(script, "pointtype %d pointsize 0.7 ", markers[look % SFL_LENGTH(markers)]);
    }
    fputs("title ", script);
    sfl_gnuplot_quote(gnuplot, series->label);
    /* gnuplot's own error bars would blank out the markers. */
    if (series->low) {
        fprintf(script,
                ", $series%zu using 1:3:(0):($4-$3) with vectors nohead linecolor '%s' notitle",
                place, colour);
    }
}

static void set_text(const sfl_gnuplot *gnuplot, const char *what, const char *text)
{
    fprintf(gnuplot->script, "set %s ", what);
    sfl_gnuplot_quote(gnuplot, text);
    fputc('\n', gnuplot->script);
}

static void set_axes(const sfl_gnuplot *gnuplot, const sfl_panel *panel)
{
    FILE *script = gnuplot->script;
    set_text(gnuplot, "title", panel->title);
    set_text(gnuplot, "xlabel", panel->x_label);
    set_text(gnuplot, "ylabel", panel->y_label);
    fputs("unset logscale\nset autoscale\nset autoscale xfix\nset format '%g'\n", script);
    if (panel->log_x) {
        fputs("set logscale x\n", script);
    }
    if (panel->log_y) {
        fputs("set logscale y\n", script);
    }
    if (panel->log_y && is_within_one(panel)) {
        fputs("set format y '%.0e'\n", script);
    }
    if (panel->y_min != panel->y_max) {
        fprintf(script, "set yrange [%.9g:%.9g]\n", panel->y_min, panel->y_max);
    }
}

/* A key goes under its panel, where it hides no data and long labels fit. */
static key_size measure_key(const sfl_panel *panel, size_t width)
{
    size_t labels = 0;
    size_t longest = 0;
    for (size_t s = 0; s < panel->series_count; s++) {
        const char *label = panel->series[s].label;
        labels += label != NULL;
        longest = SFL_MAX(longest, label ? strlen(label) : 0);
    }
    const size_t columns = SFL_MAX(width / CHARACTER_WIDTH / (longest + KEY_SAMPLE_CHARACTERS), 1);
    return (key_size){columns, (SFL_MAX(labels, 1) + columns - 1) / columns};
}

static void write_panel(const sfl_gnuplot *gnuplot, const sfl_panel *panel, key_size key)
{
    FILE *script = gnuplot->script;
    set_axes(gnuplot, panel);
    fprintf(script, "set key bmargin center horizontal maxcols %zu Left reverse\nset bmargin %zu\n",
            key.columns, X_AXIS_LINES + key.lines);
    for (size_t s = 0; s < panel->series_count; s++) {
        write_data(script, panel, s);
    }
    size_t drawn = 0;
    for (size_t s = 0; s < panel->series_count; s++) {
        if (has_points(panel, &panel->series[s])) {
            fputs(drawn++ ? ", " : "plot ", script);
            write_series(gnuplot, &panel->series[s], s);
        }
    }
    fputs(drawn ? "\n" : "plot [1:10][0.1:1] NaN title 'nothing to draw' linecolor 'white'\n",
          script);
}

static sfl_status render(const sfl_gnuplot *gnuplot, const char *path, const char *title,
                         const sfl_panel *panels, size_t count, sfl_error *error)
{
    FILE *script = gnuplot->script;
    const size_t columns = count > 1 ? PANELS_IN_A_ROW : 1;
    const size_t rows = count > 1 ? (count + columns - 1) / columns : 1;
    const size_t width = count > 1 ? PANEL_WIDTH : LONE_PANEL_WIDTH;
    size_t key_lines = 0;
    for (size_t p = 0; p < count; p++) {
        const key_size key = measure_key(&panels[p], width);
        key_lines = SFL_MAX(key_lines, key.lines);
    }
    const size_t height = TITLE_HEIGHT + rows * (PANEL_HEIGHT + key_lines * LINE_HEIGHT);
    SFL_TRY(set_terminal(script, path, columns * width, height, error));
    if (count > 0) {
        fputs("set grid linetype 1 linecolor '#dddddd'\n"
              "set offsets graph 0.02, graph 0.02, 0, 0\nset tics out nomirror\n",
              script);
        fprintf(script, "set multiplot layout %zu,%zu title ", rows, columns);
        sfl_gnuplot_quote(gnuplot, title);
        fputc('\n', script);
        for (size_t p = 0; p < count; p++) {
            const key_size key = {measure_key(&panels[p], width).columns, key_lines};
            write_panel(gnuplot, &panels[p], key);
        }
        fputs("unset multiplot\n", script);
    }
    return sfl_gnuplot_run(gnuplot, error);
}

static sfl_status save(FILE *image, const char *path, sfl_error *error)
{
    sfl_output output;
    SFL_TRY(sfl_output_open(&output, FLAG, path, error));
    char bytes[BUFSIZ];
    for (size_t count = sizeof bytes; count == sizeof bytes;) {
        count = fread(bytes, 1, sizeof bytes, image);
        fwrite(bytes, 1, count, output.stream);
    }
    return sfl_output_close(&output, error);
}

/* With no panels it only tries gnuplot out. */
sfl_status sfl_plot_draw(const char *path, const char *title, const sfl_panel *panels, size_t count,
                         sfl_error *error)
{
    sfl_gnuplot gnuplot;
    sfl_status status = sfl_gnuplot_open(&gnuplot, error);
    if (status == SFL_OK) {
        status = render(&gnuplot, path, title, panels, count, error);
    }
    if (status != SFL_OK) {
        sfl_error_set(error, FLAG " %s: %s", path, error->message);
    } else if (count > 0) {
        status = save(gnuplot.image, path, error);
    }
    sfl_gnuplot_close(&gnuplot);
    return status;
}

sfl_status sfl_plot_check(const char *path, sfl_error *error)
{
    SFL_TRY(sfl_output_check(FLAG, path, error));
    return sfl_plot_draw(path, NULL, NULL, 0, error) == SFL_OK ? SFL_OK : SFL_BAD_INPUT;
}
