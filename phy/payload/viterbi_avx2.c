#include <immintrin.h>

#include "phy/payload/viterbi.h"

/* Vectors that hold all the states. */
#define QUARTERS 4

/* 32 comparisons to 32 bits. Packing interleaves the 128-bit halves; the permutation undoes it. */
static uint64_t gather_bits(const __m256i flags[2])
{
    const __m256i bytes = _mm256_packs_epi16(flags[0], flags[1]);
    return (uint32_t)_mm256_movemask_epi8(_mm256_permute4x64_epi64(bytes, _MM_SHUFFLE(3, 1, 2, 0)));
}

void sfl_viterbi_avx2(sfl_viterbi_trellis *trellis, const int16_t *soft, size_t steps,
                      uint64_t *choices)
{
    const __m256i *signs_a = (const __m256i *)trellis->signs[0];
    const __m256i *signs_b = (const __m256i *)trellis->signs[1];
    __m256i *stored = (__m256i *)trellis->metrics;
    __m256i metrics[QUARTERS] = {stored[0], stored[1], stored[2], stored[3]};

    for (size_t step = 0; step < steps; step++) {
        if (step % SFL_VITERBI_RUN == 0) {
            const __m256i level = _mm256_broadcastw_epi16(_mm256_castsi256_si128(metrics[0]));
            for (int i = 0; i < QUARTERS; i++) {
                metrics[i] = _mm256_sub_epi16(metrics[i], level);
            }
        }
        const __m256i soft_a = _mm256_set1_epi16(soft[2 * step]);
        const __m256i soft_b = _mm256_set1_epi16(soft[2 * step + 1]);
        __m256i even[2], odd[2], even_choice[2], odd_choice[2];
        for (int i = 0; i < 2; i++) {
            const __m256i branch = _mm256_add_epi16(_mm256_sign_epi16(soft_a, signs_a[i]),
                                                    _mm256_sign_epi16(soft_b, signs_b[i]));
            const __m256i even_low = _mm256_add_epi16(metrics[i], branch);
            const __m256i even_high = _mm256_sub_epi16(metrics[2 + i], branch);
            const __m256i odd_low = _mm256_sub_epi16(metrics[i], branch);
            const __m256i odd_high = _mm256_add_epi16(metrics[2 + i], branch);
            even_choice[i] = _mm256_cmpgt_epi16(even_high, even_low);
            odd_choice[i] = _mm256_cmpgt_epi16(odd_high, odd_low);
            even[i] = _mm256_max_epi16(even_low, even_high);
            odd[i] = _mm256_max_epi16(odd_low, odd_high);
        }
        choices[step] = gather_bits(even_choice) | gather_bits(odd_choice) << SFL_CONV_BUTTERFLIES;
        for (int i = 0; i < 2; i++) {
            const __m256i first = _mm256_unpacklo_epi16(even[i], odd[i]);
            const __m256i second = _mm256_unpackhi_epi16(even[i], odd[i]);
            metrics[2 * i] = _mm256_permute2x128_si256(first, second, 0x20);
            metrics[2 * i + 1] = _mm256_permute2x128_si256(first, second, 0x31);
        }
    }
    for (int i = 0; i < QUARTERS; i++) {
        stored[i] = metrics[i];
    }
}
