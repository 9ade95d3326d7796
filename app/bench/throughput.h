/* How fast the pipeline can go. Both measurements run over the emulator, whatever the radio. */
#ifndef SFL_APP_BENCH_THROUGHPUT_H
#define SFL_APP_BENCH_THROUGHPUT_H

#include "config/settings.h"

/* Samples on each antenna for a CPU-second of the threads that process them; NAN if not taken. */
typedef struct {
    double tx, rx, idle;
    double link_hz; /* for a second of the clock, with both ends and the emulator running */
} sfl_throughput;

/* Frames go back to back, with the clock left out. */
sfl_status sfl_measure_throughput(const sfl_settings *settings, sfl_throughput *out,
                                  sfl_error *error);

/* The highest rate found, near `guess_hz`, at which a live link drops nothing and builds up no
 * backlog. NAN if none was. */
sfl_status sfl_find_highest_rate(const sfl_settings *settings, double guess_hz, double *rate_hz,
                                 sfl_error *error);

#endif
