#include "app/pipeline/udp.h"

#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define SCHEME "udp:"
#define MAX_PORT 65535
/* Room for a sender's bursts. The kernel grants no more than net.core.rmem_max. */
#define RECEIVE_BUFFER_BYTES (4 << 20)

bool sfl_is_udp(const char *address)
{
    return strncasecmp(address, SCHEME, strlen(SCHEME)) == 0;
}

static sfl_status resolve(struct addrinfo **found, const char *address, sfl_error *error)
{
    const char *start = address + strlen(SCHEME);
    start += strspn(start, "/"); /* udp://HOST:PORT, as ffmpeg spells it */
    const char *colon = strrchr(start, ':');
    char *end = NULL;
    const long port = colon ? strtol(colon + 1, &end, 10) : 0;
    if (!colon || colon == start || *end != '\0' || port < 1 || port > MAX_PORT) {
        return sfl_refuse(error,
                          "%s: give udp:HOST:PORT with a port from 1 to %d, such as "
                          "udp:127.0.0.1:5000",
                          address, MAX_PORT);
    }
    const int brackets = start[0] == '[' && colon[-1] == ']';
    char host[NI_MAXHOST];
    snprintf(host, sizeof host, "%.*s", (int)(colon - start) - 2 * brackets, start + brackets);

    const struct addrinfo hints = {.ai_socktype = SOCK_DGRAM, .ai_flags = AI_NUMERICSERV};
    const int failure = getaddrinfo(host, colon + 1, &hints, found);
    if (failure != 0) {
        return sfl_refuse(error, "%s: %s", address, gai_strerror(failure));
    }
    return SFL_OK;
}

static sfl_status open_socket(int *out, const char *address, bool listens, sfl_error *error)
{
    struct addrinfo *found;
    SFL_TRY(resolve(&found, address, error));
    /* Of a name with both kinds of address, IPv4 is the one that most programs use. */
    const struct addrinfo *chosen = found;
    while (chosen->ai_family != AF_INET && chosen->ai_next) {
        chosen = chosen->ai_next;
    }
    const int fd = socket(chosen->ai_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    const bool ready = fd >= 0 && (listens ? bind(fd, chosen->ai_addr, chosen->ai_addrlen)
                                           : connect(fd, chosen->ai_addr, chosen->ai_addrlen)) == 0;
    const int cause = errno;
    freeaddrinfo(found);
    if (!ready) {
        if (fd >= 0) {
            close(fd);
        }
        return sfl_refuse(error, "cannot %s %s: %s", listens ? "listen on" : "send to", address,
                          strerror(cause));
    }
    *out = fd;
    return SFL_OK;
}

sfl_status sfl_udp_listen(int *socket, const char *address, sfl_error *error)
{
    SFL_TRY(open_socket(socket, address, true, error));
    const int bytes = RECEIVE_BUFFER_BYTES;
    setsockopt(*socket, SOL_SOCKET, SO_RCVBUF, &bytes, sizeof bytes);
    return SFL_OK;
}

sfl_status sfl_udp_connect(int *socket, const char *address, sfl_error *error)
{
    return open_socket(socket, address, false, error);
}
