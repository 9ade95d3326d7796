/* --plot for link and rx: the spectrum, the channel, and errors over time or against SNR. */
#ifndef SFL_APP_LINK_PLOTS_H
#define SFL_APP_LINK_PLOTS_H

#include "app/pipeline/report.h"

sfl_status sfl_link_plot(const char *path, const sfl_report *report, sfl_error *error);

#endif
