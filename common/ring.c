#include "common/ring.h"

#include <limits.h>
#include <linux/futex.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/memory.h"
#include "common/numeric.h"

/* About the cost of a futex wake-up. Longer spins starve the other stages when threads outnumber
 * cores. */
#define SPIN_NS 2000
/* How long a waiter holds out for a batch before it takes single slots. */
#define BATCH_WAIT_NS (2 * SFL_NS_PER_MS)
#define MAX_SLOTS (1U << 24)

/* One side's progress, on a cache line of its own. */
typedef struct {
    alignas(SFL_ALIGNMENT) atomic_uint position; /* slots passed so far; wraps */
    atomic_uint awaited;                         /* futex: 1 while the other side sleeps on this */
    atomic_uint wake_at;                         /* the position that the sleeper waits for */
} side;

struct sfl_ring {
    side producer, consumer;
    atomic_bool closed;
    unsigned slots;
    unsigned consumer_batch;
    size_t slot_bytes;
    char *storage;
};

static unsigned half(const sfl_ring *ring)
{
    return (ring->slots + 1) / 2;
}

sfl_status sfl_ring_create(sfl_ring **out, size_t slots, size_t slot_bytes, sfl_error *error)
{
    if (slots > MAX_SLOTS) {
        return sfl_refuse(error, "a queue of %zu slots is past the limit of %u", slots, MAX_SLOTS);
    }
    sfl_ring *ring = sfl_alloc(1, sizeof *ring);
    if (!ring) {
        return sfl_out_of_memory(error);
    }
    for (ring->slots = 1; ring->slots < slots; ring->slots *= 2) {
    }
    ring->consumer_batch = 1;
    ring->slot_bytes = sfl_round_up(slot_bytes, SFL_ALIGNMENT);
    ring->storage = sfl_alloc(ring->slots, ring->slot_bytes);
    if (!ring->storage) {
        free(ring);
        return sfl_out_of_memory(error);
    }
    *out = ring;
    return SFL_OK;
}

void sfl_ring_destroy(sfl_ring *ring)
{
    if (ring) {
        free(ring->storage);
        free(ring);
    }
}

void sfl_ring_favour_throughput(sfl_ring *ring)
{
    ring->consumer_batch = half(ring);
}

/* A sleeper sets `awaited` and then looks at the position; a waker moves the position and then
 * looks at `awaited`. All four accesses are sequentially consistent, so one sees the other. */
static void wake(side *moved)
{
    if (atomic_exchange(&moved->awaited, 0)) {
        syscall(SYS_futex, &moved->awaited, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
    }
}

static void advance(side *moved)
{
    const unsigned position = atomic_fetch_add(&moved->position, 1) + 1;
    if (atomic_load(&moved->awaited) && (int)(position - atomic_load(&moved->wake_at)) >= 0) {
        wake(moved);
    }
}

static bool is_stuck(const sfl_ring *ring, const side *other, unsigned stuck_at)
{
    return atomic_load(&other->position) == stuck_at && !atomic_load(&ring->closed);
}

/* Sleeps until `other` has moved by `batch`, or until `end_ns`. */
static void sleep_on(sfl_ring *ring, side *other, unsigned stuck_at, unsigned batch, int64_t end_ns)
{
    const struct timespec end = {end_ns / SFL_NS_PER_S, end_ns % SFL_NS_PER_S};
    atomic_store(&other->wake_at, stuck_at + batch);
    while (is_stuck(ring, other, stuck_at) && sfl_now_ns() < end_ns) {
        atomic_store(&other->awaited, 1);
        if (is_stuck(ring, other, stuck_at)) {
            syscall(SYS_futex, &other->awaited, FUTEX_WAIT_BITSET_PRIVATE, 1,
                    end_ns == INT64_MAX ? NULL : &end, NULL, FUTEX_BITSET_MATCH_ANY);
        }
    }
    atomic_store(&other->awaited, 0);
}

/* Whether `other` has moved on from `stuck_at` by the time that the wait ends. */
static bool await_move(sfl_ring *ring, side *other, unsigned stuck_at, unsigned batch,
                       int64_t timeout_ns)
{
    if (timeout_ns != SFL_NO_WAIT && is_stuck(ring, other, stuck_at)) {
        const int64_t start_ns = sfl_now_ns();
        const int64_t end_ns = timeout_ns == SFL_FOREVER ? INT64_MAX : start_ns + timeout_ns;
        if (batch > 1) {
            sleep_on(ring, other, stuck_at, batch, SFL_MIN(end_ns, start_ns + BATCH_WAIT_NS));
        }
        while (is_stuck(ring, other, stuck_at) && sfl_now_ns() - start_ns < SPIN_NS) {
        }
        sleep_on(ring, other, stuck_at, 1, end_ns);
    }
    return atomic_load(&other->position) != stuck_at;
}

static void *slot_at(const sfl_ring *ring, unsigned position)
{
    return ring->storage + (position & (ring->slots - 1)) * ring->slot_bytes;
}

void *sfl_ring_claim(sfl_ring *ring, int64_t timeout_ns)
{
    const unsigned next = atomic_load_explicit(&ring->producer.position, memory_order_relaxed);
    const bool room = await_move(ring, &ring->consumer, next - ring->slots, half(ring), timeout_ns);
    return room && !atomic_load(&ring->closed) ? slot_at(ring, next) : NULL;
}

void sfl_ring_publish(sfl_ring *ring)
{
    advance(&ring->producer);
}

void *sfl_ring_peek(sfl_ring *ring, int64_t timeout_ns)
{
    const unsigned next = atomic_load_explicit(&ring->consumer.position, memory_order_relaxed);
    return await_move(ring, &ring->producer, next, ring->consumer_batch, timeout_ns)
               ? slot_at(ring, next)
               : NULL;
}

void sfl_ring_release(sfl_ring *ring)
{
    advance(&ring->consumer);
}

void sfl_ring_close(sfl_ring *ring)
{
    atomic_store(&ring->closed, true);
    wake(&ring->producer);
    wake(&ring->consumer);
}

bool sfl_ring_closed(const sfl_ring *ring)
{
    return atomic_load(&ring->closed);
}

size_t sfl_ring_fill(const sfl_ring *ring)
{
    const unsigned taken = atomic_load(&ring->consumer.position);
    const unsigned fill = atomic_load(&ring->producer.position) - taken;
    return fill < ring->slots ? fill : ring->slots;
}

size_t sfl_ring_slots(const sfl_ring *ring)
{
    return ring->slots;
}
