/* Finds, in single precision, the few pairs of codewords that are worth measuring in double. */
#ifndef SFL_CODEC_ANALYSIS_SCREEN_H
#define SFL_CODEC_ANALYSIS_SCREEN_H

#include "codec/code.h"

/* Codewords are screened this many at a time. */
#define SFL_TILE 256

typedef struct {
    int T, nt;
    const float *tile;                   /* [T][nt][re, im][SFL_TILE], aligned to SFL_ALIGNMENT */
    float squared_distance, determinant; /* a pair below either is a suspect */
} sfl_screen;

/* Sets suspects[i] negative if `rows` and codeword i of the tile are a suspect pair, or too near a
 * singular one to tell. Returns whether any is. `suspects` is aligned like the tile. */
typedef bool sfl_screen_kernel(const sfl_screen *screen, const sfl_cf *rows, int32_t *suspects);

sfl_screen_kernel sfl_screen_plain, sfl_screen_avx2, sfl_screen_avx512;

#endif
