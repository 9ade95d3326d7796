#include "app/pipeline/rx/recorder.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "app/pipeline/rx/sample_queue.h"
#include "common/clock.h"
#include "radio/recording/writer.h"

#define QUEUE_SAMPLES (1 << 20)
#define QUEUE_MARKS 8192
/* Marks are looked for this often while no samples come. */
#define MARK_POLL_NS (50 * SFL_NS_PER_MS)

typedef struct {
    int64_t start, samples;
    uint32_t sequence;
    bool good;
} mark;

struct sfl_recorder {
    sfl_recording_writer *writer;
    sfl_ring *blocks; /* of sfl_sample_slot */
    sfl_ring *marks;
    size_t block_samples;
    int64_t timeout_ns; /* for room in a queue */
    sfl_counter dropped;
};

static sfl_status set_up(sfl_recorder *recorder, const char *path, const sfl_radio_params *params,
                         const sfl_radio_info *source, sfl_error *error)
{
    recorder->block_samples = source->block_samples;
    recorder->timeout_ns = source->live ? SFL_NO_WAIT : SFL_FOREVER;
    SFL_TRY(
        sfl_sample_queue_create(&recorder->blocks, QUEUE_SAMPLES, source->block_samples, error));
    SFL_TRY(sfl_ring_create(&recorder->marks, QUEUE_MARKS, sizeof(mark), error));
    sfl_ring_favour_throughput(recorder->blocks);
    return sfl_recording_writer_create(&recorder->writer, path, &params->recording, source,
                                       params->link_settings, error);
}

sfl_status sfl_recorder_create(sfl_recorder **out, const char *path, const sfl_radio_params *params,
                               const sfl_radio_info *source, sfl_error *error)
{
    sfl_recorder *recorder = sfl_alloc(1, sizeof *recorder);
    if (!recorder) {
        return sfl_out_of_memory(error);
    }
    const sfl_status status = set_up(recorder, path, params, source, error);
    if (status != SFL_OK) {
        sfl_recorder_destroy(recorder);
        return status;
    }
    *out = recorder;
    return SFL_OK;
}

void sfl_recorder_destroy(sfl_recorder *recorder)
{
    if (recorder) {
        sfl_error lesser; /* the writer is still open only after another failure */
        sfl_recording_writer_close(recorder->writer, &lesser);
        sfl_ring_destroy(recorder->blocks);
        sfl_ring_destroy(recorder->marks);
        free(recorder);
    }
}

void sfl_recorder_offer(sfl_recorder *recorder, const sfl_block *block)
{
    sfl_sample_slot *slot = sfl_ring_claim(recorder->blocks, recorder->timeout_ns);
    if (!slot) {
        sfl_count(&recorder->dropped, (int64_t)block->count);
        return;
    }
    sfl_sample_slot_open(slot, recorder->block_samples);
    slot->block.time = block->time;
    slot->block.count = block->count;
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        memcpy(slot->block.antenna[a], block->antenna[a], block->count * sizeof(sfl_cf));
    }
    sfl_ring_publish(recorder->blocks);
}

void sfl_recorder_mark(sfl_recorder *recorder, const sfl_frame *frame)
{
    mark *slot = sfl_ring_claim(recorder->marks, recorder->timeout_ns);
    if (slot) {
        *slot = (mark){frame->start, frame->samples, frame->header.sequence,
                       frame->outcome == SFL_FRAME_OK};
        sfl_ring_publish(recorder->marks);
    }
}

void sfl_recorder_end(sfl_recorder *recorder)
{
    if (recorder) {
        sfl_ring_close(recorder->marks);
        sfl_ring_close(recorder->blocks);
    }
}

int64_t sfl_recorder_dropped(const sfl_recorder *recorder)
{
    return sfl_counted(&recorder->dropped);
}

const sfl_ring *sfl_recorder_queue(const sfl_recorder *recorder)
{
    return recorder->blocks;
}

static sfl_status write_marks(sfl_recorder *recorder, sfl_error *error)
{
    for (const mark *next; (next = sfl_ring_peek(recorder->marks, SFL_NO_WAIT));) {
        char label[32];
        snprintf(label, sizeof label, "frame %u%s", next->sequence, next->good ? "" : ", bad");
        SFL_TRY(sfl_recording_writer_annotate(recorder->writer, next->start, next->samples, label,
                                              error));
        sfl_ring_release(recorder->marks);
    }
    return SFL_OK;
}

static sfl_status write_all(sfl_recorder *recorder, sfl_error *error)
{
    for (bool ended = false; !ended;) {
        const bool closed = sfl_ring_closed(recorder->blocks);
        const sfl_sample_slot *slot = sfl_ring_peek(recorder->blocks, MARK_POLL_NS);
        if (slot) {
            SFL_TRY(sfl_recording_writer_append(recorder->writer, &slot->block, error));
            sfl_ring_release(recorder->blocks);
        }
        ended = closed && !slot;
        SFL_TRY(write_marks(recorder, error));
    }
    return SFL_OK;
}

sfl_status sfl_record_stage(void *stage, sfl_error *error)
{
    sfl_recorder *recorder = stage;
    const sfl_status status = write_all(recorder, error);
    sfl_recorder_end(recorder);
    SFL_TRY(status);
    sfl_recording_writer *writer = recorder->writer;
    recorder->writer = NULL;
    return sfl_recording_writer_close(writer, error);
}
