/* Plain advice on whatever looks wrong in a run. */
#ifndef SFL_APP_LINK_HINTS_H
#define SFL_APP_LINK_HINTS_H

#include "app/pipeline/report.h"

#define SFL_MAX_HINTS 16

typedef struct {
    int count;
    char text[SFL_MAX_HINTS][200];
} sfl_hints;

void sfl_hints_find(sfl_hints *hints, const sfl_report *report);

#endif
