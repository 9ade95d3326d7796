/* IT++'s sphere decoder on y = H s + n, with a fresh square Gaussian H for every word. */
#ifndef SFL_TESTS_BENCHMARKS_ITPP_PEER_H
#define SFL_TESTS_BENCHMARKS_ITPP_PEER_H

#include <stddef.h>

typedef struct peer_problems peer_problems;

/* s has `dimension` symbols of `levels`-PAM. The SNR is that of one entry of y. */
peer_problems *peer_draw(int dimension, int levels, double snr_db, size_t count);
void peer_free(peer_problems *problems);

/* Decodes them all, and counts the wrong words. */
size_t peer_errors(peer_problems *problems);

#endif
