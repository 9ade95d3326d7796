#include "app/pipeline/rx/score.h"

#include <limits.h>

static double ratio(double part, double whole)
{
    return whole > 0 ? part / whole : NAN;
}

void sfl_score_add(sfl_score *sum, const sfl_score *part, int sign)
{
    sum->ok += sign * part->ok;
    sum->bad += sign * part->bad;
    sum->lost += sign * part->lost;
    sum->payload_bytes += sign * part->payload_bytes;
    sum->bits += sign * part->bits;
    sum->bit_errors += sign * part->bit_errors;
    sum->bit_errors_squared += sign * part->bit_errors_squared;
    sum->whole += sign * part->whole;
    sum->whole_samples += sign * part->whole_samples;
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        sum->signal[a] += sign * part->signal[a];
        sum->noise[a] += sign * part->noise[a];
    }
}

int64_t sfl_score_frames(const sfl_score *score)
{
    return score->ok + score->bad + score->lost;
}

double sfl_score_frame_error_rate(const sfl_score *score)
{
    return ratio((double)(score->bad + score->lost), (double)sfl_score_frames(score));
}

double sfl_score_bit_error_rate(const sfl_score *score)
{
    return ratio((double)score->bit_errors, (double)score->bits);
}

/* An antenna that gives exact zeros has neither signal nor noise. */
static double antenna_snr(const sfl_score *score, int antenna)
{
    if (score->whole == 0) {
        return NAN;
    }
    return score->signal[antenna] > 0 ? score->signal[antenna] / score->noise[antenna] : 0;
}

double sfl_score_antenna_snr_db(const sfl_score *score, int antenna)
{
    return sfl_to_db(antenna_snr(score, antenna));
}

double sfl_score_snr_db(const sfl_score *score, int antennas)
{
    double sum = 0;
    for (int a = 0; a < antennas; a++) {
        sum += antenna_snr(score, a);
    }
    return sfl_to_db(sum / antennas);
}

double sfl_score_goodput_bps(const sfl_score *score, double rate_hz)
{
    if (score->ok == 0) {
        return 0;
    }
    const double frame_s = ratio((double)score->whole_samples, (double)score->whole) / rate_hz;
    return (double)score->payload_bytes * CHAR_BIT / (frame_s * (double)sfl_score_frames(score));
}
