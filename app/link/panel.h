/* The text of the live panel. */
#ifndef SFL_APP_LINK_PANEL_H
#define SFL_APP_LINK_PANEL_H

#include <stdio.h>

#include "app/pipeline/report.h"

/* About the last second. */
typedef struct {
    sfl_score score;
    double goodput_bps;
} sfl_recent;

void sfl_panel_print(FILE *out, const sfl_report *report, const sfl_recent *recent);

#endif
