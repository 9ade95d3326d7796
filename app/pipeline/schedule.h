/* What each sequence number carries: its code, its transmit level and its test pattern. Both ends
 * work it out alike, so a receiver can tell what a frame that it never heard would have been. */
#ifndef SFL_APP_PIPELINE_SCHEDULE_H
#define SFL_APP_PIPELINE_SCHEDULE_H

#include "phy/phy.h"

#define SFL_MAX_LEVELS 64
#define SFL_SEQUENCE_MASK ((1U << SFL_SEQUENCE_BITS) - 1)

/* The code changes with every frame, and the level after each round of codes. */
typedef struct {
    int code_count, level_count;
    int codes[SFL_MAX_LISTED_CODES];
    double levels_db[SFL_MAX_LEVELS];
} sfl_schedule;

/* `levels` is FIRST:STEP:LAST in dB, or NULL for full level throughout. */
sfl_status sfl_schedule_init(sfl_schedule *schedule, const sfl_phy *phy, const char *levels,
                             sfl_error *error);

int sfl_schedule_code(const sfl_schedule *schedule, uint32_t sequence);

/* A position in levels_db. */
int sfl_schedule_level(const sfl_schedule *schedule, uint32_t sequence);

/* Part of the air format: the words of sfl_random_stream(0, sequence), low byte first. */
void sfl_test_pattern(uint32_t sequence, uint8_t *payload, int bytes);

/* The bits in which a payload differs from its pattern. */
int sfl_test_pattern_errors(uint32_t sequence, const uint8_t *payload, int bytes);

#endif
