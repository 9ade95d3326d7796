#include "radio/recording/track.h"

static int64_t instant_bytes(const sfl_track *track)
{
    return (int64_t)(track->metadata.channels * sfl_datatype_bytes(&track->metadata.datatype));
}

static int64_t byte_offset(const sfl_track *track, size_t capture, int64_t position)
{
    return track->metadata.captures[capture].skipped_bytes + position * instant_bytes(track);
}

/* The position at which a capture ends. */
static int64_t capture_end(const sfl_track *track, size_t capture)
{
    if (capture + 1 < track->metadata.capture_count) {
        return track->metadata.captures[capture + 1].start;
    }
    return track->samples >= 0 ? track->samples : 2 * SFL_MAX_RECORDED_SAMPLES;
}

sfl_status sfl_track_measure(sfl_track *track, sfl_error *error)
{
    sfl_metadata *metadata = &track->metadata;
    const int64_t size = sfl_input_size(track->input);
    track->samples = -1;
    if (size < 0) {
        return SFL_OK;
    }
    const int64_t end = SFL_MIN(size, SFL_MAX_RECORDED_SAMPLES) - metadata->trailing_bytes;
    if (byte_offset(track, 0, 0) > end) {
        return sfl_refuse(error,
                          "%s has %lld bytes, fewer than the core:header_bytes and "
                          "core:trailing_bytes of its metadata",
                          sfl_input_name(track->input), (long long)size);
    }
    size_t last = metadata->capture_count - 1;
    while (last > 0 && byte_offset(track, last, metadata->captures[last].start) >= end) {
        last--;
    }
    const int64_t bytes = end - metadata->captures[last].skipped_bytes;
    track->samples = bytes / instant_bytes(track);
    track->torn_bytes = (size_t)(bytes % instant_bytes(track));
    /* The file may end inside the header of a capture that was dropped. */
    track->samples = SFL_MIN(track->samples, capture_end(track, last));
    metadata->capture_count = last + 1;
    return SFL_OK;
}

void sfl_track_release(sfl_track *track)
{
    sfl_input_close(track->input);
    sfl_metadata_release(&track->metadata);
}

/* How many samples of one capture come before this time. */
static int64_t part_before(const sfl_track *track, size_t index, int64_t time)
{
    const sfl_capture *capture = &track->metadata.captures[index];
    const int64_t length = capture_end(track, index) - capture->start;
    return time <= capture->time ? 0 : SFL_MIN(time - capture->time, length);
}

int64_t sfl_track_samples_before(const sfl_track *track, int64_t time)
{
    int64_t count = 0;
    for (size_t i = 0; i < track->metadata.capture_count; i++) {
        count += part_before(track, i, time);
    }
    return count;
}

int64_t sfl_track_seek(sfl_track *track, int64_t time)
{
    for (;; track->capture++) {
        const sfl_capture *capture = &track->metadata.captures[track->capture];
        const int64_t wanted = capture->start + part_before(track, track->capture, time);
        track->position = SFL_MAX(track->position, wanted);
        if (track->position < capture_end(track, track->capture)) {
            return capture->time + track->position - capture->start;
        }
        if (track->capture + 1 == track->metadata.capture_count) {
            return time;
        }
    }
}

sfl_status sfl_track_peek(sfl_track *track, sfl_stretch *run, sfl_error *error)
{
    const sfl_capture *capture = &track->metadata.captures[track->capture];
    const int64_t left = capture_end(track, track->capture) - track->position;
    *run = (sfl_stretch){.freq_hz = capture->freq_hz, .ended = left <= 0};
    if (run->ended) {
        return SFL_OK;
    }
    const size_t stride = (size_t)instant_bytes(track);
    sfl_view view;
    SFL_TRY(sfl_input_view(track->input, byte_offset(track, track->capture, track->position),
                           stride, &view, error));
    run->bytes = view.bytes;
    run->count = SFL_MIN(view.count / stride, (size_t)left);
    run->ended = view.ended && run->count == 0;
    if (run->ended && track->samples >= 0) {
        return sfl_fail(error, "%s became shorter while it was being replayed",
                        sfl_input_name(track->input));
    }
    if (run->ended) {
        track->samples = track->position;
        track->torn_bytes = view.count;
    }
    return SFL_OK;
}
