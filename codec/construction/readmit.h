/* The paper's readmission: a point in a buffer joins the code if it is d_S from every codeword so
 * far. Points are tried in the order of numbering.h. */
#ifndef SFL_CODEC_CONSTRUCTION_READMIT_H
#define SFL_CODEC_CONSTRUCTION_READMIT_H

#include "codec/construction/geometry.h"

/* Extends the numbering and the sheets. Refuses a code that would outgrow SFL_MAX_TABLE_SIZE. */
sfl_status sfl_readmit(sfl_geometry *geometry, sfl_error *error);

#endif
