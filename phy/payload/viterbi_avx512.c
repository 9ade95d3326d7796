#include <immintrin.h>

#include "phy/payload/viterbi.h"

void sfl_viterbi_avx512(sfl_viterbi_trellis *trellis, const int16_t *soft, size_t steps,
                        uint64_t *choices)
{
    /* Where each new state lies in the even results followed by the odd ones. */
    int16_t places[SFL_CONV_STATES];
    for (int state = 0; state < SFL_CONV_STATES; state++) {
        places[state] = (int16_t)(state / 2 + state % 2 * SFL_CONV_BUTTERFLIES);
    }
    const __m512i low_places = _mm512_loadu_si512(places);
    const __m512i high_places = _mm512_loadu_si512(places + SFL_CONV_BUTTERFLIES);
    const __m512i signs_a = _mm512_load_si512(trellis->signs[0]);
    const __m512i signs_b = _mm512_load_si512(trellis->signs[1]);
    __m512i low = _mm512_load_si512(trellis->metrics);
    __m512i high = _mm512_load_si512(trellis->metrics + SFL_CONV_BUTTERFLIES);

    for (size_t step = 0; step < steps; step++) {
        if (step % SFL_VITERBI_RUN == 0) {
            const __m512i level = _mm512_broadcastw_epi16(_mm512_castsi512_si128(low));
            low = _mm512_sub_epi16(low, level);
            high = _mm512_sub_epi16(high, level);
        }
        const __m512i branch =
            _mm512_add_epi16(_mm512_mullo_epi16(signs_a, _mm512_set1_epi16(soft[2 * step])),
                             _mm512_mullo_epi16(signs_b, _mm512_set1_epi16(soft[2 * step + 1])));
        const __m512i even_low = _mm512_add_epi16(low, branch);
        const __m512i even_high = _mm512_sub_epi16(high, branch);
        const __m512i odd_low = _mm512_sub_epi16(low, branch);
        const __m512i odd_high = _mm512_add_epi16(high, branch);
        choices[step] = _mm512_cmpgt_epi16_mask(even_high, even_low) |
                        (uint64_t)_mm512_cmpgt_epi16_mask(odd_high, odd_low)
                            << SFL_CONV_BUTTERFLIES;
        const __m512i even = _mm512_max_epi16(even_low, even_high);
        const __m512i odd = _mm512_max_epi16(odd_low, odd_high);
        low = _mm512_permutex2var_epi16(even, low_places, odd);
        high = _mm512_permutex2var_epi16(even, high_places, odd);
    }
    _mm512_store_si512(trellis->metrics, low);
    _mm512_store_si512(trellis->metrics + SFL_CONV_BUTTERFLIES, high);
}
