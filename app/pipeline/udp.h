/* udp:HOST:PORT as a socket. */
#ifndef SFL_APP_PIPELINE_UDP_H
#define SFL_APP_PIPELINE_UDP_H

#include <stdbool.h>

#include "common/status.h"

bool sfl_is_udp(const char *address);

/* A socket that listens on that one address, or one that sends to it. */
sfl_status sfl_udp_listen(int *socket, const char *address, sfl_error *error);
sfl_status sfl_udp_connect(int *socket, const char *address, sfl_error *error);

#endif
