#include "app/diagnosis/retry.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

/* The narrowest first, since a wider type holds its values too. */
static const char *const read_as[] = {"ci8", "cu8", "ci16_le", "ci16_be", "cf32_le"};
static const char *const written_as[] = {"cf32_le", "ci16_le", "cf64_le", "ci16_be", "ci8", "cu8"};

typedef struct {
    const sfl_phy *phy;
    sfl_slice *slice;
    uint8_t *bytes;
    sfl_block samples; /* its count is the room */
} workspace;

static bool workspace_create(workspace *work, const sfl_phy *phy, size_t count)
{
    *work = (workspace){
        .phy = phy,
        .slice = sfl_alloc(1, sfl_slice_bytes(phy)),
        .bytes = sfl_alloc(SFL_ANTENNAS * count, sizeof(sfl_cf)),
        .samples = {0, count, {sfl_alloc(count, sizeof(sfl_cf)), sfl_alloc(count, sizeof(sfl_cf))}},
    };
    return work->slice && work->bytes && work->samples.antenna[0] && work->samples.antenna[1];
}

static void workspace_destroy(workspace *work)
{
    free(work->slice);
    free(work->bytes);
    free(work->samples.antenna[0]);
    free(work->samples.antenna[1]);
}

static int64_t count_headers(const workspace *work, size_t count)
{
    sfl_demodulator *demodulator = NULL;
    sfl_error ignored;
    if (sfl_demodulator_create(&demodulator, work->phy, &ignored) != SFL_OK) {
        return 0;
    }
    sfl_block block = work->samples;
    block.count = count;
    while (sfl_demodulator_push(demodulator, &block, work->slice)) {
    }
    while (sfl_demodulator_flush(demodulator, work->slice)) {
    }
    const int64_t headers = sfl_counted(&sfl_demodulator_counts(demodulator)->headers);
    sfl_demodulator_destroy(demodulator);
    return headers;
}

bool sfl_retry_conjugated(const sfl_phy *phy, const sfl_block *excerpt)
{
    workspace work;
    bool found = false;
    if (workspace_create(&work, phy, excerpt->count)) {
        for (int a = 0; a < SFL_ANTENNAS; a++) {
            for (size_t i = 0; i < excerpt->count; i++) {
                work.samples.antenna[a][i] = conjf(excerpt->antenna[a][i]);
            }
        }
        found = count_headers(&work, excerpt->count) > 0;
    }
    workspace_destroy(&work);
    return found;
}

static sfl_reading reading_of(const char *name, size_t channels)
{
    sfl_reading reading = {.channels = channels};
    sfl_error impossible;
    sfl_datatype_parse(&reading.datatype, name, &impossible);
    return reading;
}

static size_t instant_bytes(const sfl_reading *reading)
{
    return reading->channels * sfl_datatype_bytes(&reading->datatype);
}

/* Returns how many samples it gives, or 0 if most of them are invalid. */
static size_t read_bytes(const workspace *work, size_t byte_count, const sfl_reading *reading)
{
    const size_t count = SFL_MIN(byte_count / instant_bytes(reading), work->samples.count);
    memset(work->samples.antenna[1], 0, count * sizeof(sfl_cf));
    const size_t invalid = sfl_datatype_decode(&reading->datatype, work->bytes, reading->channels,
                                               count, work->samples.antenna);
    return invalid < count / 2 ? count : 0;
}

/* Returns how many bytes it makes, or 0 if they would not have given the excerpt. */
static size_t restore_bytes(const workspace *work, const sfl_block *excerpt, const sfl_reading *was)
{
    const size_t byte_count = excerpt->count * instant_bytes(was);
    sfl_datatype_encode(&was->datatype, excerpt->antenna, was->channels, excerpt->count,
                        work->bytes);
    read_bytes(work, byte_count, was);
    for (size_t i = 0; i < excerpt->count; i++) {
        if (work->samples.antenna[0][i] != excerpt->antenna[0][i]) {
            return 0;
        }
    }
    return byte_count;
}

/* Returns the most headers that any reading finds. */
static int64_t best_reading(const workspace *work, size_t byte_count, sfl_reading *best)
{
    int64_t most = 0;
    for (size_t t = 0; t < SFL_LENGTH(written_as); t++) {
        for (size_t channels = 1; channels <= SFL_ANTENNAS; channels++) {
            const sfl_reading reading = reading_of(written_as[t], channels);
            const size_t count = read_bytes(work, byte_count, &reading);
            const int64_t headers = count > 0 ? count_headers(work, count) : 0;
            if (headers > most) {
                most = headers;
                *best = reading;
            }
        }
    }
    return most;
}

bool sfl_retry_reread(const sfl_phy *phy, const sfl_block *excerpt, sfl_reading *was,
                      sfl_reading *better)
{
    workspace work;
    int64_t most = 0;
    const bool ready = workspace_create(&work, phy, excerpt->count);
    for (size_t t = 0; ready && most == 0 && t < SFL_LENGTH(read_as); t++) {
        *was = reading_of(read_as[t], was->channels);
        const size_t byte_count = restore_bytes(&work, excerpt, was);
        most = byte_count > 0 ? best_reading(&work, byte_count, better) : 0;
    }
    workspace_destroy(&work);
    return most > 0;
}
