/* Turns cells into samples: the scrambler, the inverse FFT and the cyclic prefix. */
#ifndef SFL_PHY_FORMAT_MODULATOR_H
#define SFL_PHY_FORMAT_MODULATOR_H

#include "phy/format/numerology.h"
#include "phy/kernels/kernels.h"

typedef struct {
    const sfl_numerology *ofdm;
    const sfl_phy_kernels *kernels;
    sfl_fft inverse;
} sfl_modulator;

void sfl_modulator_init(sfl_modulator *modulator, const sfl_numerology *ofdm, sfl_arena *arena);

/* Multiplies the rows [antenna] of `cells` by the one row `phases`, and transforms them. */
void sfl_modulator_load(sfl_modulator *modulator, sfl_split cells, sfl_split phases);

/* Writes `count` samples of that symbol, from sample `first` of its prefix, times `scale`; after
 * its end the symbol goes round again. Returns how many were limited to full scale. */
int sfl_modulator_write(const sfl_modulator *modulator, int antenna, int first, int count,
                        float scale, sfl_cf *out);

#endif
