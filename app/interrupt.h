/* Ctrl-C, SIGTERM and SIGHUP as a request to finish cleanly. A second one ends the program. */
#ifndef SFL_APP_INTERRUPT_H
#define SFL_APP_INTERRUPT_H

#include <stdbool.h>

void sfl_interrupt_catch(void);

/* Any thread. */
bool sfl_interrupted(void);

#endif
