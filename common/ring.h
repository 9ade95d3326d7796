/* A lock-free queue of fixed-size slots from one producer thread to one consumer thread. Slots are
 * written and read in place. A waiter spins briefly, then sleeps on a futex. */
#ifndef SFL_COMMON_RING_H
#define SFL_COMMON_RING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "common/status.h"

typedef struct sfl_ring sfl_ring;

/* Timeouts, besides a number of nanoseconds. */
#define SFL_NO_WAIT 0
#define SFL_FOREVER (-1)

/* `slots` is rounded up to a power of two. Slots start zeroed and are aligned to SFL_ALIGNMENT. */
sfl_status sfl_ring_create(sfl_ring **out, size_t slots, size_t slot_bytes, sfl_error *error);
void sfl_ring_destroy(sfl_ring *ring);

/* Waking a thread costs as much as the work in a small slot. So a producer that has filled the ring
 * sleeps until half of it is free, or for 2 ms. Called before use, this makes the consumer wait
 * likewise for half a ring of work. */
void sfl_ring_favour_throughput(sfl_ring *ring);

/* Producer: the next free slot, the same one until it is published. NULL if the ring stays full
 * for the timeout, or is closed. */
void *sfl_ring_claim(sfl_ring *ring, int64_t timeout_ns);
void sfl_ring_publish(sfl_ring *ring);

/* Consumer: the oldest slot, the same one until it is released. NULL if the ring stays empty for
 * the timeout, or is closed and empty. */
void *sfl_ring_peek(sfl_ring *ring, int64_t timeout_ns);
void sfl_ring_release(sfl_ring *ring);

/* Either side: nothing more will be published. What is queued can still be read. */
void sfl_ring_close(sfl_ring *ring);

/* Any thread. */
bool sfl_ring_closed(const sfl_ring *ring);
size_t sfl_ring_fill(const sfl_ring *ring);
size_t sfl_ring_slots(const sfl_ring *ring);

#endif
