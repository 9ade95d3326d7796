/* --plot: figures drawn by gnuplot, as SVG or PNG by the file's ending. */
#ifndef SFL_APP_OUTPUT_PLOT_H
#define SFL_APP_OUTPUT_PLOT_H

#include <stdbool.h>
#include <stddef.h>

#include "common/status.h"

typedef enum { SFL_PLOT_LINE, SFL_PLOT_POINTS, SFL_PLOT_LINE_AND_POINTS } sfl_plot_style;

/* A point that is not finite, or not positive on a logarithmic axis, leaves a gap. */
typedef struct {
    const char *label; /* NULL keeps it out of the key */
    sfl_plot_style style;
    bool dashed;
    int colour; /* from 1; 0 takes the series' place in its panel */
    size_t count;
    const double *x, *y;
    const double *low, *high; /* ends of error bars, or NULL */
} sfl_series;

/* Any text may be NULL, and none is read as markup. */
typedef struct {
    const char *title, *x_label, *y_label;
    bool log_x, log_y;
    double y_min, y_max; /* equal: fit the data */
    const sfl_series *series;
    size_t series_count;
} sfl_panel;

/* Call before the work: checks the ending, the path, and that gnuplot can draw that format. */
sfl_status sfl_plot_check(const char *path, sfl_error *error);

/* Panels stand two to a row. The file is not touched unless the drawing succeeds. */
sfl_status sfl_plot_draw(const char *path, const char *title, const sfl_panel *panels, size_t count,
                         sfl_error *error);

#endif
