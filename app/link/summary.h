/* The result of link, tx or rx, for a person and for a script. */
#ifndef SFL_APP_LINK_SUMMARY_H
#define SFL_APP_LINK_SUMMARY_H

#include <stdio.h>

#include "app/link/hints.h"

void sfl_summary_print(FILE *out, const sfl_report *report, const sfl_hints *hints);

/* `why` explains a run that decoded nothing, or is NULL. */
sfl_status sfl_summary_print_json(const sfl_report *report, const sfl_hints *hints,
                                  const sfl_explanation *why, sfl_error *error);

#endif
