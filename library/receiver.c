#include <stdlib.h>
#include <string.h>

#include "library/library.h"
#include "phy/demodulator.h"
#include "phy/frame_decoder.h"

#define BLOCK_SAMPLES 2048

/* Far past any real stream, and far from overflow. */
#define MAX_STREAM_SAMPLES (INT64_MAX / 2)

struct sflink_receiver {
    sflink_frame_handler *handler;
    void *context;
    double rate_hz;
    sfl_phy *phy;
    sfl_demodulator *demodulator;
    sfl_frame_decoder *decoder;
    sfl_slice *slice;
    int64_t next_time;
    sfl_cf samples[SFL_ANTENNAS][BLOCK_SAMPLES]; /* a block's are not const, and the caller's are */
};

static sfl_status build(void *object, const sfl_settings *settings, sfl_error *error)
{
    sflink_receiver *self = object;
    self->rate_hz = sfl_library_rate_hz(settings);
    SFL_TRY(sfl_phy_create(&self->phy, &settings->phy, self->rate_hz, error));
    for (int i = 0; i < sfl_phy_listed_count(self->phy); i++) {
        SFL_TRY(sfl_phy_prepare(self->phy, sfl_phy_listed_code(self->phy, i), error));
    }
    SFL_TRY(sfl_demodulator_create(&self->demodulator, self->phy, error));
    SFL_TRY(sfl_frame_decoder_create(&self->decoder, self->phy, error));
    self->slice = sfl_alloc(1, sfl_slice_bytes(self->phy));
    return self->slice ? SFL_OK : sfl_out_of_memory(error);
}

sflink_status sflink_receiver_create(sflink_receiver **out, const sflink_options *options,
                                     sflink_frame_handler *handler, void *context)
{
    if (!handler) {
        sfl_error error;
        *out = NULL;
        return sfl_library_report(sfl_refuse(&error, "a receiver needs a frame handler"), &error);
    }
    *out = sfl_alloc(1, sizeof **out);
    const sflink_status status = sfl_library_build(build, *out, options);
    if (status != SFLINK_OK) {
        sflink_receiver_destroy(*out);
        *out = NULL;
        return status;
    }
    (*out)->handler = handler;
    (*out)->context = context;
    return SFLINK_OK;
}

void sflink_receiver_destroy(sflink_receiver *receiver)
{
    if (receiver) {
        sfl_library_lock();
        sfl_frame_decoder_destroy(receiver->decoder);
        sfl_demodulator_destroy(receiver->demodulator);
        sfl_phy_destroy(receiver->phy);
        sfl_library_unlock();
        free(receiver->slice);
        free(receiver);
    }
}

static void deliver(const sflink_receiver *receiver, const sfl_frame *frame)
{
    static const sflink_outcome outcomes[] = {
        [SFL_FRAME_OK] = SFLINK_FRAME_OK,
        [SFL_FRAME_BAD] = SFLINK_FRAME_BAD,
        [SFL_FRAME_CUT] = SFLINK_FRAME_CUT,
        [SFL_FRAME_UNKNOWN_CODE] = SFLINK_FRAME_UNKNOWN_CODE,
    };
    const sfl_frame_quality *quality = &frame->quality;
    sflink_frame shown = {
        .outcome = outcomes[frame->outcome],
        .sequence = frame->header.sequence,
        .payload = frame->payload,
        .payload_bytes = (size_t)frame->header.payload_bytes,
        .start = frame->start,
        .samples = frame->samples,
        .cfo_hz = quality->cfo * receiver->rate_hz,
    };
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        shown.snr_db[a] = frame->payload ? sfl_to_db(quality->signal[a] / quality->noise[a]) : NAN;
    }
    receiver->handler(&shown, receiver->context);
}

/* A code that cannot be built costs its frame, and is reported once the samples are used up. */
static void take_slice(sflink_receiver *receiver, sflink_status *status)
{
    const sfl_slice *slice = receiver->slice;
    const int code = slice->header.code;
    if (slice->first && code >= 0 && !sfl_phy_decoder(receiver->phy, code)) {
        sfl_error error;
        const sfl_status prepared = sfl_phy_prepare(receiver->phy, code, &error);
        *status = prepared == SFL_OK ? *status : sfl_library_report(prepared, &error);
    }
    sfl_frame frame;
    if (sfl_frame_decoder_push(receiver->decoder, slice, &frame)) {
        deliver(receiver, &frame);
    }
}

sflink_status sflink_receive(sflink_receiver *receiver, const float *antenna0,
                             const float *antenna1, size_t count)
{
    const sfl_cf *given[SFL_ANTENNAS] = {(const sfl_cf *)antenna0, (const sfl_cf *)antenna1};
    sflink_status status = SFLINK_OK;
    for (size_t first = 0; first < count; first += BLOCK_SAMPLES) {
        sfl_block block = {receiver->next_time,
                           SFL_MIN(count - first, BLOCK_SAMPLES),
                           {receiver->samples[0], receiver->samples[1]}};
        for (int a = 0; a < SFL_ANTENNAS; a++) {
            if (given[a]) {
                memcpy(block.antenna[a], given[a] + first, block.count * sizeof(sfl_cf));
            } else {
                memset(block.antenna[a], 0, block.count * sizeof(sfl_cf));
            }
        }
        receiver->next_time += (int64_t)block.count;
        while (sfl_demodulator_push(receiver->demodulator, &block, receiver->slice)) {
            take_slice(receiver, &status);
        }
    }
    return status;
}

sflink_status sflink_receiver_flush(sflink_receiver *receiver, uint64_t missing)
{
    if (missing > (uint64_t)SFL_MAX(MAX_STREAM_SAMPLES - receiver->next_time, 0)) {
        sfl_error error;
        return sfl_library_report(
            sfl_refuse(&error, "missing: a stream cannot pass 2^62 samples; is it negative?"),
            &error);
    }
    sflink_status status = SFLINK_OK;
    while (sfl_demodulator_flush(receiver->demodulator, receiver->slice)) {
        take_slice(receiver, &status);
    }
    sfl_demodulator_reset(receiver->demodulator);
    receiver->next_time += (int64_t)missing;
    return status;
}
