/* From what was seen to the likeliest reason why nothing decoded. */
#ifndef SFL_APP_DIAGNOSIS_CAUSES_H
#define SFL_APP_DIAGNOSIS_CAUSES_H

#include "app/diagnosis/spectrum.h"

typedef struct {
    const sfl_evidence *run;
    double rate_hz;
    int antennas;
    int64_t samples;
    sfl_level levels[SFL_ANTENNAS];
    sfl_block excerpt; /* from where the input was loudest */
    sfl_band band;     /* of the excerpt */
} sfl_symptoms;

void sfl_explain_symptoms(const sfl_symptoms *seen, sfl_explanation *out);

#endif
