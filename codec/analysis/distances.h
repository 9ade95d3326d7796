/* How far apart the codewords of a code are. With Delta the difference of two codewords and ' the
 * conjugate transpose, each figure is the least over pairs. */
#ifndef SFL_CODEC_ANALYSIS_DISTANCES_H
#define SFL_CODEC_ANALYSIS_DISTANCES_H

#include "codec/code.h"

typedef struct {
    double distance;    /* the Frobenius norm of Delta */
    double determinant; /* det(Delta' Delta); 0 where the rank is under nt */
    int rank;           /* of Delta. The diversity order is rank * L * nr */
    /* How many codewords were compared, each with every other. If that is not all of them, the true
     * figures may be lower. */
    size_t compared;
} sfl_distances;

/* Takes a sample, always the same, where all pairs would take more than about a second. */
sfl_status sfl_distances_measure(sfl_distances *least, const sfl_code *code, sfl_error *error);

#endif
