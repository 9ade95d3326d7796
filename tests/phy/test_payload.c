/* Payloads through real codes and decoders, over two parallel channels with white noise. */
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/random.h"
#include "phy/payload/payload.h"
#include "tests/support/trials.h"
#include "tests/support/unit.h"

#define MOST_AT_ONCE 160
#define ANTENNAS 2

typedef struct {
    sfl_code *code;
    sfl_decoder *decoder;
    sfl_payload_writer *writer;
    sfl_payload_reader *reader;
    sfl_observations seen;
    sfl_random random;
    size_t wrong_words;
} test_link;

static test_link open_link(const char *name)
{
    test_link link = {.code = trials_code(name), .seen.stride = MOST_AT_ONCE};
    link.decoder = trials_decoder(link.code, SFL_DECODER_AUTO);
    link.seen.planes =
        sfl_alloc(SFL_MAX_K * sfl_planes_per_subcarrier(ANTENNAS) * MOST_AT_ONCE, sizeof(float));
    sfl_error error;
    require_ok(sfl_payload_writer_create(&link.writer, &error));
    require_ok(sfl_payload_reader_create(&link.reader, &error));
    return link;
}

static void close_link(test_link *link)
{
    sfl_payload_reader_destroy(link->reader);
    sfl_payload_writer_destroy(link->writer);
    free(link->seen.planes);
    sfl_decoder_destroy(link->decoder);
    sfl_code_destroy(link->code);
}

/* Each transmit antenna reaches one receive antenna, at `snr_db`. */
static void observe(test_link *link, size_t which, sfl_index index, double snr_db)
{
    const int K = sfl_code_describe(link->code)->K;
    const float gain = (float)sqrt(sfl_from_db(snr_db) * K);
    sfl_cf word[SFL_MAX_K][ANTENNAS];
    sfl_code_encode(link->code, index, word[0]);
    for (int k = 0; k < K; k++) {
        for (int j = 0; j < ANTENNAS; j++) {
            const sfl_cf z = gain * (gain * word[k][j] + sfl_random_gaussian(&link->random));
            sfl_plane(&link->seen, ANTENNAS, k, 2 * j)[which] = crealf(z);
            sfl_plane(&link->seen, ANTENNAS, k, 2 * j + 1)[which] = cimagf(z);
            sfl_plane(&link->seen, ANTENNAS, k, 2 * ANTENNAS + j)[which] = gain * gain;
        }
    }
}

/* Sends a frame in batches of random sizes, the last with filler. */
static bool delivers(test_link *link, sfl_fec fec, int bytes, double snr_db)
{
    const sfl_code_info *info = sfl_code_describe(link->code);
    const sfl_header header = {.fec = fec,
                               .payload_bytes = bytes,
                               .sequence = (uint32_t)sfl_random_below(&link->random, 1000)};
    uint8_t payload[SFL_MAX_PAYLOAD];
    for (int i = 0; i < bytes; i++) {
        payload[i] = (uint8_t)sfl_random_bits(&link->random);
    }
    sfl_payload_writer_begin(link->writer, info, &header, payload);
    sfl_payload_reader_begin(link->reader, link->code, link->decoder, &header);
    const size_t words = sfl_payload_words(info, fec, bytes);
    for (size_t done = 0; done < words; done += link->seen.count) {
        link->seen.count = 1 + sfl_random_below(&link->random, SFL_MIN(words, MOST_AT_ONCE));
        sfl_index indices[MOST_AT_ONCE];
        sfl_payload_writer_next(link->writer, indices, link->seen.count);
        for (size_t i = 0; i < link->seen.count; i++) {
            observe(link, i, indices[i], snr_db);
        }
        sfl_decision decisions[MOST_AT_ONCE];
        sfl_payload_reader_push(link->reader, &link->seen, decisions);
        for (size_t i = 0; i < link->seen.count; i++) {
            link->wrong_words += decisions[i].index != indices[i];
        }
    }
    const uint8_t *received;
    const bool passed = sfl_payload_reader_finish(link->reader, &received);
    require(!passed || memcmp(received, payload, bytes) == 0, "a wrong payload passed its CRC");
    return passed;
}

static void every_fec_works_with_every_kind_of_code(void **state)
{
    (void)state;
    static const char *const names[] = {"a12-1.04",    "cayley-1.50", "alamouti-8psk",
                                        "golden-qpsk", "stbc-qpsk",   "mux-16qam"};
    for (size_t i = 0; i < SFL_LENGTH(names); i++) {
        test_link link = open_link(names[i]);
        for (sfl_fec fec = 0; sfl_fec_names[fec]; fec++) {
            require(delivers(&link, fec, 1, 25) && delivers(&link, fec, 500, 25), "%s with %s",
                    names[i], sfl_fec_names[fec]);
        }
        assert_int_equal(link.wrong_words, 0);
        close_link(&link);
    }
}

static int frames_lost(const char *name, sfl_fec fec, double snr_db, int frames)
{
    test_link link = open_link(name);
    int lost = 0;
    for (int i = 0; i < frames; i++) {
        lost += !delivers(&link, fec, 256, snr_db);
    }
    close_link(&link);
    return lost;
}

/* Here stbc-qpsk is QPSK at an Es/N0 3 dB over the SNR. For a bit error rate of 1e-5 this code
 * needs an Eb/N0 of 4.2 dB at rate 1/2 and 5.3 dB at 3/4, and 2 dB more without soft bits. */
static void the_convolutional_code_has_its_textbook_gain(void **state)
{
    (void)state;
    assert_in_range(frames_lost("stbc-qpsk", SFL_FEC_CONV_1_2, 4.2 - 3, 100), 0, 3);
    assert_in_range(frames_lost("stbc-qpsk", SFL_FEC_CONV_3_4, 5.3 + 1.76 - 3, 100), 0, 3);
    assert_int_equal(frames_lost("stbc-qpsk", SFL_FEC_NONE, 5.3 + 1.76 - 3, 10), 10);
}

/* Both readers hear the same noise. */
static void list_decoding_saves_frames_and_loses_none(void **state)
{
    (void)state;
    static const struct {
        const char *name;
        sfl_fec fec;
        double snr_db;
    } cases[] = {{"stbc-qpsk", SFL_FEC_RS_3_4, 3.2},
                 {"a12-1.04", SFL_FEC_RS_7_8, 0.6},
                 {"cayley-1.50", SFL_FEC_RS_1_2, 0.0}};
    for (size_t i = 0; i < SFL_LENGTH(cases); i++) {
        test_link plain = open_link(cases[i].name);
        test_link listed = open_link(cases[i].name);
        sfl_error error;
        require_ok(sfl_payload_reader_use_lists(listed.reader, &error));
        int saved = 0;
        for (int frame = 0; frame < 12; frame++) {
            const bool without = delivers(&plain, cases[i].fec, 150, cases[i].snr_db);
            const bool with = delivers(&listed, cases[i].fec, 150, cases[i].snr_db);
            assert_true(with || !without);
            saved += with && !without;
        }
        require(saved >= 3, "%s: only %d frames saved", cases[i].name, saved);
        close_link(&plain);
        close_link(&listed);
    }
}

static void a_frame_cut_short_fails(void **state)
{
    (void)state;
    test_link link = open_link("stbc-qpsk");
    for (sfl_fec fec = 0; sfl_fec_names[fec]; fec++) {
        const sfl_header header = {.fec = fec, .payload_bytes = 10};
        sfl_payload_reader_begin(link.reader, link.code, link.decoder, &header);
        const uint8_t *received;
        assert_false(sfl_payload_reader_finish(link.reader, &received));
        assert_true(delivers(&link, fec, 10, 25));
    }
    close_link(&link);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_fec_works_with_every_kind_of_code),
        cmocka_unit_test(the_convolutional_code_has_its_textbook_gain),
        cmocka_unit_test(list_decoding_saves_frames_and_loses_none),
        cmocka_unit_test(a_frame_cut_short_fails),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
