#include "radio/uhd/receiver.h"

#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/memory.h"

/* Longer than the pause of any device after an overflow. */
#define TIMEOUT_S 0.1
#define TIMEOUTS_BEFORE_RESTART 3
#define MAX_START_AHEAD_S 0.8

/* The device is given up when both have passed with no sample: the time alone could be a pause of
 * the host's, and the tries alone a run of bad packets. */
#define GIVE_UP_NS (3 * SFL_NS_PER_S)
#define GIVE_UP_TRIES 10

#define DRAIN_NS (1 * SFL_NS_PER_S)

/* A timestamp this near to the expected one continues the stream. Plain rounding would not do:
 * after a restart the samples can lie halfway between two counts. */
#define CONTINUITY_SAMPLES 0.75

struct sfl_uhd_receiver {
    uhd_rx_streamer_handle streamer;
    uhd_rx_metadata_handle metadata;
    const sfl_uhd_clock *clock;
    sfl_radio_counters *counters;
    int channels;
    size_t packet_samples;
    sfl_cf *scrap; /* one packet, for samples that nobody wants */

    bool streaming;
    int64_t start_time;   /* of the last start command */
    double start_ahead_s; /* grows while those come late */
    int64_t next_time;    /* of the sample after the last one received */
    int timeouts_in_a_row;
    int empty_tries;
    int64_t empty_since_ns;
};

static sfl_uhd_text why(const sfl_uhd_receiver *receiver)
{
    sfl_uhd_text message = {""};
    sfl_uhd.rx_streamer_last_error(receiver->streamer, message.text, SFL_UHD_TEXT_MAX);
    return sfl_uhd_one_line(&message);
}

sfl_status sfl_uhd_receiver_create(sfl_uhd_receiver **out, uhd_usrp_handle usrp,
                                   uhd_stream_args_t *arguments, sfl_radio_counters *counters,
                                   sfl_error *error)
{
    sfl_uhd_receiver *receiver = *out = sfl_alloc(1, sizeof *receiver);
    if (!receiver || sfl_uhd.rx_streamer_make(&receiver->streamer) != UHD_ERROR_NONE ||
        sfl_uhd.rx_metadata_make(&receiver->metadata) != UHD_ERROR_NONE) {
        return sfl_out_of_memory(error);
    }
    receiver->counters = counters;
    receiver->channels = arguments->n_channels;
    receiver->start_ahead_s = SFL_UHD_START_AHEAD_S;
    if (sfl_uhd.usrp_get_rx_stream(usrp, arguments, receiver->streamer) != UHD_ERROR_NONE ||
        sfl_uhd.rx_streamer_max_num_samps(receiver->streamer, &receiver->packet_samples) !=
            UHD_ERROR_NONE) {
        return sfl_refuse(error, "%s", why(receiver).text);
    }
    receiver->scrap = sfl_alloc(receiver->packet_samples, sizeof *receiver->scrap);
    return receiver->scrap ? SFL_OK : sfl_out_of_memory(error);
}

size_t sfl_uhd_receiver_packet_samples(const sfl_uhd_receiver *receiver)
{
    return receiver->packet_samples;
}

static sfl_status start_at(sfl_uhd_receiver *receiver, int64_t stream_time, sfl_error *error)
{
    const sfl_uhd_time time = sfl_uhd_clock_to_device(receiver->clock, stream_time);
    const uhd_stream_cmd_t command = {
        .stream_mode = UHD_STREAM_MODE_START_CONTINUOUS,
        .stream_now = false,
        .time_spec_full_secs = time.seconds,
        .time_spec_frac_secs = time.fraction,
    };
    receiver->streaming = true;
    receiver->start_time = stream_time;
    receiver->timeouts_in_a_row = 0;
    if (sfl_uhd.rx_streamer_issue_stream_cmd(receiver->streamer, &command) != UHD_ERROR_NONE) {
        return sfl_uhd_gone(error, why(receiver).text);
    }
    return SFL_OK;
}

static uhd_rx_metadata_error_code_t last_outcome(const sfl_uhd_receiver *receiver)
{
    uhd_rx_metadata_error_code_t outcome = UHD_RX_METADATA_ERROR_CODE_NONE;
    sfl_uhd.rx_metadata_error_code(receiver->metadata, &outcome);
    return outcome;
}

/* Packets left on their way would be taken for the start of the next stream. A device that fails
 * here fails the next start too, which reports it. */
static void stop_and_drain(sfl_uhd_receiver *receiver)
{
    const uhd_stream_cmd_t command = {.stream_mode = UHD_STREAM_MODE_STOP_CONTINUOUS,
                                      .stream_now = true};
    receiver->streaming = false;
    bool empty =
        sfl_uhd.rx_streamer_issue_stream_cmd(receiver->streamer, &command) != UHD_ERROR_NONE;
    const int64_t deadline_ns = sfl_now_ns() + DRAIN_NS;
    while (!empty && sfl_now_ns() < deadline_ns) {
        void *buffers[SFL_ANTENNAS] = {receiver->scrap, receiver->scrap};
        size_t count;
        if (sfl_uhd.rx_streamer_recv(receiver->streamer, buffers, receiver->packet_samples,
                                     &receiver->metadata, TIMEOUT_S, true,
                                     &count) != UHD_ERROR_NONE) {
            return;
        }
        sfl_uhd.rx_metadata_end_of_burst(receiver->metadata, &empty);
        empty = empty || last_outcome(receiver) == UHD_RX_METADATA_ERROR_CODE_TIMEOUT;
    }
}

static sfl_status restart(sfl_uhd_receiver *receiver, sfl_error *error)
{
    stop_and_drain(receiver);
    const int64_t ahead = sfl_uhd_clock_samples(receiver->clock, receiver->start_ahead_s);
    return start_at(receiver, sfl_uhd_clock_now(receiver->clock) + ahead, error);
}

sfl_status sfl_uhd_receiver_start(sfl_uhd_receiver *receiver, const sfl_uhd_clock *clock,
                                  sfl_error *error)
{
    receiver->clock = clock;
    return start_at(receiver, 0, error);
}

void sfl_uhd_receiver_destroy(sfl_uhd_receiver *receiver)
{
    if (!receiver) {
        return;
    }
    if (receiver->streaming) {
        stop_and_drain(receiver);
    }
    sfl_uhd.rx_metadata_free(&receiver->metadata);
    sfl_uhd.rx_streamer_free(&receiver->streamer);
    free(receiver->scrap);
    free(receiver);
}

/* `was_due`: the stream should have been running throughout the call. */
static sfl_status handle_fault(sfl_uhd_receiver *receiver, bool was_due, sfl_error *error)
{
    sfl_radio_counters *counters = receiver->counters;
    bool lost_in_transport = false;
    switch (last_outcome(receiver)) {
    case UHD_RX_METADATA_ERROR_CODE_NONE:
        return SFL_OK;
    case UHD_RX_METADATA_ERROR_CODE_TIMEOUT:
        if (!was_due) {
            return SFL_OK;
        }
        sfl_count(&counters->timeouts, 1);
        receiver->timeouts_in_a_row++;
        return receiver->timeouts_in_a_row < TIMEOUTS_BEFORE_RESTART ? SFL_OK
                                                                     : restart(receiver, error);
    case UHD_RX_METADATA_ERROR_CODE_OVERFLOW:
        /* A continuous stream resumes by itself. */
        sfl_uhd.rx_metadata_out_of_sequence(receiver->metadata, &lost_in_transport);
        sfl_count(lost_in_transport ? &counters->sequence_errors : &counters->overflows, 1);
        return SFL_OK;
    case UHD_RX_METADATA_ERROR_CODE_LATE_COMMAND:
        sfl_count(&counters->late, 1);
        receiver->start_ahead_s = fmin(2 * receiver->start_ahead_s, MAX_START_AHEAD_S);
        return restart(receiver, error);
    case UHD_RX_METADATA_ERROR_CODE_ALIGNMENT:
    case UHD_RX_METADATA_ERROR_CODE_BROKEN_CHAIN:
        sfl_count(&counters->sequence_errors, 1);
        return restart(receiver, error);
    default: /* a bad packet, which leaves a gap */
        sfl_count(&counters->sequence_errors, 1);
        return SFL_OK;
    }
}

/* Only good blocks are asked for their time: that of an overflow is a guess on some devices. */
static void place_in_stream(sfl_uhd_receiver *receiver, sfl_block *block)
{
    sfl_uhd_time stamp = {0};
    sfl_uhd.rx_metadata_time_spec(receiver->metadata, &stamp.seconds, &stamp.fraction);
    const double time = sfl_uhd_clock_from_device(receiver->clock, stamp);
    const bool continues = fabs(time - (double)receiver->next_time) < CONTINUITY_SAMPLES;
    block->time = continues ? receiver->next_time : llround(time);
    if (block->time < receiver->next_time) {
        sfl_count(&receiver->counters->sequence_errors, 1);
        block->count = 0;
        return;
    }
    receiver->next_time = block->time + (int64_t)block->count;
    for (int a = receiver->channels; a < SFL_ANTENNAS; a++) {
        memset(block->antenna[a], 0, block->count * sizeof(sfl_cf));
    }
}

static sfl_status note_progress(sfl_uhd_receiver *receiver, size_t samples, sfl_error *error)
{
    if (samples > 0) {
        receiver->empty_tries = 0;
        receiver->timeouts_in_a_row = 0;
    } else if (receiver->empty_tries++ == 0) {
        receiver->empty_since_ns = sfl_now_ns();
    } else if (receiver->empty_tries >= GIVE_UP_TRIES &&
               sfl_now_ns() - receiver->empty_since_ns >= GIVE_UP_NS) {
        return sfl_uhd_gone(error, "it sends no samples");
    }
    return SFL_OK;
}

sfl_status sfl_uhd_receive(sfl_uhd_receiver *receiver, sfl_block *block, sfl_error *error)
{
    /* The timeout is for each packet, so only the size of the block bounds the wait. */
    const size_t room =
        SFL_MIN(block->count, (size_t)sfl_uhd_clock_samples(receiver->clock, TIMEOUT_S));
    const bool was_due = sfl_uhd_clock_now(receiver->clock) >= receiver->start_time;
    void *buffers[SFL_ANTENNAS] = {block->antenna[0], block->antenna[1]};
    block->time = receiver->next_time;
    block->count = 0;
    if (sfl_uhd.rx_streamer_recv(receiver->streamer, buffers, room, &receiver->metadata, TIMEOUT_S,
                                 false, &block->count) != UHD_ERROR_NONE) {
        return sfl_uhd_gone(error, why(receiver).text);
    }
    if (block->count > 0) {
        place_in_stream(receiver, block);
    } else {
        SFL_TRY(sfl_uhd_clock_check(receiver->clock, error));
        SFL_TRY(handle_fault(receiver, was_due, error));
    }
    return note_progress(receiver, block->count, error);
}
