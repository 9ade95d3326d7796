/* Runs a fresh demodulator over an excerpt that is read in some other way. Headers pass a CRC, so
 * a way that finds them is no guess. Without memory for it, nothing is found. */
#ifndef SFL_APP_DIAGNOSIS_RETRY_H
#define SFL_APP_DIAGNOSIS_RETRY_H

#include "phy/demodulator.h"
#include "radio/recording/datatype.h"

/* How the bytes of a file are taken. */
typedef struct {
    sfl_datatype datatype;
    size_t channels;
} sfl_reading;

bool sfl_retry_conjugated(const sfl_phy *phy, const sfl_block *excerpt);

/* Turns the excerpt back into the bytes that it can have come from, and reads those in each of the
 * usual ways. Given was->channels, it fills in the rest of how the excerpt was read, and
 * the way that finds most headers. */
bool sfl_retry_reread(const sfl_phy *phy, const sfl_block *excerpt, sfl_reading *was,
                      sfl_reading *better);

#endif
