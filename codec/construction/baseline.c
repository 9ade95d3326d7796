#include "codec/construction/baseline.h"

#include <string.h>

typedef sfl_cd matrix[SFL_BASELINE_MAX_T][SFL_BASELINE_NT];

/* The low bit is the sign; the next, which only 16-QAM has, picks the outer level. */
static double qam_level(unsigned label)
{
    return (label & 1 ? -1.0 : 1.0) * (label & 2 ? 3.0 : 1.0);
}

static void fill_points(sfl_cf *points, sfl_constellation constellation)
{
    const unsigned count = 1U << constellation;
    const unsigned axis_bits = constellation / 2;
    const double qam_power = 2.0 * (count - 1) / 3;
    for (unsigned n = 0; n < count; n++) {
        if (constellation == SFL_8PSK) {
            points[n ^ (n >> 1)] = (sfl_cf)sfl_phasor((double)n / count);
        } else {
            const sfl_cd point = CMPLX(qam_level(n % (1U << axis_bits)), qam_level(n >> axis_bits));
            points[n] = (sfl_cf)(point / sqrt(qam_power));
        }
    }
}

static void alamouti(const sfl_cd *s, matrix word)
{
    word[0][0] = s[0] * M_SQRT1_2;
    word[0][1] = s[1] * M_SQRT1_2;
    word[1][0] = -conj(s[1]) * M_SQRT1_2;
    word[1][1] = conj(s[0]) * M_SQRT1_2;
}

/* The Golden code of Belfiore, Rekaya and Viterbo, with a column for each antenna. */
static void golden(const sfl_cd *s, matrix word)
{
    const double theta = (1 + sqrt(5)) / 2;
    const double other_theta = 1 - theta;
    const sfl_cd alpha = CMPLX(1, other_theta) / sqrt(10);
    const sfl_cd other_alpha = CMPLX(1, theta) / sqrt(10);
    word[0][0] = alpha * (s[0] + s[1] * theta);
    word[1][0] = alpha * (s[2] + s[3] * theta);
    word[0][1] = CMPLX(0, 1) * other_alpha * (s[2] + s[3] * other_theta);
    word[1][1] = other_alpha * (s[0] + s[1] * other_theta);
}

static void textbook_matrix(sfl_family family, const sfl_cd *s, matrix word)
{
    if (family == SFL_FAMILY_ALAMOUTI) {
        alamouti(s, word);
    } else if (family == SFL_FAMILY_GOLDEN) {
        golden(s, word);
    } else {
        word[0][0] = s[0];
        word[0][1] = s[1];
    }
}

void sfl_baseline_init(sfl_baseline *baseline, sfl_family family, sfl_constellation constellation,
                       bool transformed)
{
    *baseline = (sfl_baseline){
        .T = family == SFL_FAMILY_MUX ? 1 : 2,
        .symbols = family == SFL_FAMILY_GOLDEN ? 4 : 2,
        .symbol_bits = (int)constellation,
    };
    fill_points(baseline->points, constellation);

    for (int part = 0; part < 2 * baseline->symbols; part++) {
        sfl_cd symbols[SFL_BASELINE_MAX_SYMBOLS] = {0};
        symbols[part / 2] = part % 2 ? CMPLX(0, 1) : 1;
        matrix word = {{0}};
        textbook_matrix(family, symbols, word);
        for (int j = 0; j < SFL_BASELINE_NT; j++) {
            const sfl_cd sum = (word[0][j] + word[1][j]) * M_SQRT1_2;
            const sfl_cd difference = (word[0][j] - word[1][j]) * M_SQRT1_2;
            baseline->dispersion[part][0][j] = (sfl_cf)(transformed ? sum : word[0][j]);
            baseline->dispersion[part][1][j] = (sfl_cf)(transformed ? difference : word[1][j]);
        }
    }
}

void sfl_baseline_rows(const sfl_baseline *baseline, unsigned index, sfl_cf *rows)
{
    memset(rows, 0, sizeof *rows * baseline->T * SFL_BASELINE_NT);
    for (int s = 0; s < baseline->symbols; s++) {
        const sfl_cf symbol = baseline->points[index % (1U << baseline->symbol_bits)];
        index >>= baseline->symbol_bits;
        for (int t = 0; t < baseline->T; t++) {
            for (int j = 0; j < SFL_BASELINE_NT; j++) {
                rows[t * SFL_BASELINE_NT + j] +=
                    crealf(symbol) * baseline->dispersion[2 * s][t][j] +
                    cimagf(symbol) * baseline->dispersion[2 * s + 1][t][j];
            }
        }
    }
}
