/* UHD's C API, loaded when a USRP is first opened: linking libuhd would cost every other command
 * its start-up time and memory. sfl_uhd.usrp_make is uhd_usrp_make, sfl_uhd.rx.set_gain is
 * uhd_usrp_set_rx_gain, and so on. */
#ifndef SFL_RADIO_UHD_LIBRARY_H
#define SFL_RADIO_UHD_LIBRARY_H

#include <uhd.h>

#include "common/status.h"

/* clang-format off */
#define SFL_UHD_FUNCTIONS(X)                                                                       \
    X(get_last_error)                                                                              \
    X(usrp_make) X(usrp_free) X(usrp_last_error)                                                   \
    X(usrp_get_num_mboards) X(usrp_get_mboard_name) X(usrp_get_master_clock_rate)                  \
    X(usrp_get_mboard_sensor) X(usrp_get_mboard_sensor_names)                                      \
    X(usrp_set_clock_source) X(usrp_get_clock_source) X(usrp_get_clock_sources)                    \
    X(usrp_set_time_source) X(usrp_get_time_source) X(usrp_get_time_sources)                       \
    X(usrp_set_time_now) X(usrp_get_time_now) X(usrp_set_time_unknown_pps)                         \
    X(usrp_get_time_synchronized) X(usrp_set_command_time) X(usrp_clear_command_time)              \
    X(usrp_get_rx_stream) X(usrp_get_tx_stream)                                                    \
    X(rx_streamer_make) X(rx_streamer_free) X(rx_streamer_last_error)                              \
    X(rx_streamer_max_num_samps) X(rx_streamer_issue_stream_cmd) X(rx_streamer_recv)               \
    X(tx_streamer_make) X(tx_streamer_free) X(tx_streamer_last_error)                              \
    X(tx_streamer_max_num_samps) X(tx_streamer_send) X(tx_streamer_recv_async_msg)                 \
    X(rx_metadata_make) X(rx_metadata_free) X(rx_metadata_error_code) X(rx_metadata_time_spec)     \
    X(rx_metadata_out_of_sequence) X(rx_metadata_end_of_burst)                                     \
    X(tx_metadata_make) X(tx_metadata_free)                                                        \
    X(async_metadata_make) X(async_metadata_free) X(async_metadata_event_code)                     \
    X(async_metadata_has_time_spec) X(async_metadata_time_spec)                                    \
    X(string_vector_make) X(string_vector_free) X(string_vector_size) X(string_vector_at)          \
    X(meta_range_make) X(meta_range_free) X(meta_range_size) X(meta_range_at)                      \
    X(meta_range_start) X(meta_range_stop)                                                         \
    X(sensor_value_make) X(sensor_value_free) X(sensor_value_to_bool)                              \
    X(subdev_spec_make) X(subdev_spec_free) X(subdev_spec_size)

/* Those that exist once for each direction. */
#define SFL_UHD_DIRECTED_FUNCTIONS(X)                                                              \
    X(set, subdev_spec) X(get, subdev_spec) X(get, num_channels)                                   \
    X(set, rate) X(get, rate) X(get, rates)                                                        \
    X(set, freq) X(get, freq) X(get, freq_range)                                                   \
    X(set, gain) X(get, gain) X(get, gain_range)                                                   \
    X(set, antenna) X(get, antenna) X(get, antennas)                                               \
    X(get, sensor) X(get, sensor_names)
/* clang-format on */

#define SFL_UHD_MEMBER(name) __typeof__(uhd_##name) *(name);
#define SFL_UHD_DIRECTED_MEMBER(verb, noun) __typeof__(uhd_usrp_##verb##_rx_##noun) *verb##_##noun;

typedef struct {
    SFL_UHD_DIRECTED_FUNCTIONS(SFL_UHD_DIRECTED_MEMBER)
} sfl_uhd_directed;

typedef struct {
    SFL_UHD_FUNCTIONS(SFL_UHD_MEMBER)
    sfl_uhd_directed tx, rx;
} sfl_uhd_functions;

extern sfl_uhd_functions sfl_uhd;

/* Fills sfl_uhd. Call it before starting threads: it sets UHD's environment variables. */
sfl_status sfl_uhd_load(sfl_error *error);

/* UHD does not end a string that fills its buffer: zero one of these and pass SFL_UHD_TEXT_MAX. */
#define SFL_UHD_TEXT_MAX 511
typedef struct {
    char text[SFL_UHD_TEXT_MAX + 1];
} sfl_uhd_text;

/* One of UHD's messages, as one line with no full stop. */
sfl_uhd_text sfl_uhd_one_line(const sfl_uhd_text *message);

#endif
