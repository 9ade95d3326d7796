/* Runs threads. */
#include <pthread.h>
#include <sched.h>

#include "common/random.h"
#include "common/ring.h"
#include "tests/support/unit.h"

#define WORDS 9
#define MESSAGES 60000

static void *produce(void *ring)
{
    sfl_random random = sfl_random_stream(1, 0);
    for (uint64_t n = 0; n < MESSAGES; n++) {
        uint64_t *slot = sfl_ring_claim(ring, SFL_FOREVER);
        for (int i = 0; i < WORDS; i++) {
            slot[i] = sfl_mix(n * WORDS + i);
        }
        sfl_ring_publish(ring);
        if (sfl_random_below(&random, 4096) == 0) {
            sched_yield();
        }
    }
    sfl_ring_close(ring);
    return NULL;
}

static void neither_loses_nor_reorders(void **state)
{
    (void)state;
    for (size_t slots = 4; slots <= 1024; slots *= 4) {
        sfl_error error;
        sfl_ring *ring;
        require_ok(sfl_ring_create(&ring, slots, WORDS * sizeof(uint64_t), &error));
        if (slots == 16 || slots == 256) {
            sfl_ring_favour_throughput(ring);
        }
        pthread_t producer;
        assert_int_equal(pthread_create(&producer, NULL, produce, ring), 0);
        uint64_t received = 0;
        uint64_t wrong = 0;
        for (const uint64_t *slot; (slot = sfl_ring_peek(ring, SFL_FOREVER)); received++) {
            for (int i = 0; i < WORDS; i++) {
                wrong += slot[i] != sfl_mix(received * WORDS + i);
            }
            sfl_ring_release(ring);
        }
        pthread_join(producer, NULL);
        assert_int_equal(received, MESSAGES);
        assert_int_equal(wrong, 0);
        sfl_ring_destroy(ring);
    }
}

static void full_empty_and_closed(void **state)
{
    (void)state;
    sfl_error error;
    sfl_ring *ring;
    require_ok(sfl_ring_create(&ring, 3, 1, &error));
    assert_null(sfl_ring_peek(ring, 1000));
    for (int i = 0; i < 4; i++) {
        assert_non_null(sfl_ring_claim(ring, SFL_NO_WAIT));
        sfl_ring_publish(ring);
    }
    assert_int_equal(sfl_ring_fill(ring), 4);
    assert_null(sfl_ring_claim(ring, 100000));

    sfl_ring_close(ring);
    for (int i = 0; i < 4; i++) {
        assert_non_null(sfl_ring_peek(ring, SFL_FOREVER));
        sfl_ring_release(ring);
    }
    assert_null(sfl_ring_peek(ring, SFL_FOREVER));
    assert_null(sfl_ring_claim(ring, SFL_FOREVER));
    sfl_ring_destroy(ring);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(neither_loses_nor_reorders),
        cmocka_unit_test(full_empty_and_closed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
