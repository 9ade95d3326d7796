#include "app/diagnosis/causes.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "app/diagnosis/retry.h"
#include "common/memory.h"
#include "common/number.h"

/* Subcarriers -26 to 26 of 64, and in proportion for other FFT sizes. */
#define SIGNAL_WIDTH (53.0 / 64)
/* How far a measured width may be from that, and a centre from zero, before it counts. */
#define WIDTH_TOLERANCE 0.07
#define CENTRE_TOLERANCE_SUBCARRIERS 4.0

/* Parts of all samples. */
#define TELLING_INVALID 0.02
#define TELLING_CLIPPED 0.01

/* No recorder writes floats this small, but the bits of small integers look like them. */
#define ABSURD_SAMPLE 1e-25F
/* Integers reach one step further down than up. */
#define NEARLY_PEAK 0.9999F
/* Below this, a flat top is only coarse rounding. */
#define LEAST_CLIPPING_DBFS (-30.0)
/* A few steps of a 16-bit converter. */
#define SILENT_PEAK_DBFS (-75.0)
#define BURST_SAMPLES 256
#define BURST_DB 6.0
/* Payloads that fail above this were not lost to noise. */
#define AMPLE_SNR_DB 25.0

/* Each writes its cause and returns true, or leaves it to the next. */
typedef bool cause_test(const sfl_symptoms *seen, sfl_explanation *out);

static bool SFL_PRINTF(2, 3) say(sfl_explanation *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(out->cause, sizeof out->cause, format, arguments);
    va_end(arguments);
    return true;
}

static double peak_dbfs(const sfl_symptoms *seen)
{
    return fmax(seen->levels[0].peak_dbfs, seen->levels[1].peak_dbfs);
}

static long long headers(const sfl_symptoms *seen)
{
    return sfl_counted(&seen->run->demodulator->headers);
}

/* To three figures. */
static sfl_number_text roughly(double hertz)
{
    const double step = pow(10, floor(log10(fmax(fabs(hertz), 100))) - 2);
    return sfl_format_number(round(hertz / step) * step);
}

static bool no_samples(const sfl_symptoms *seen, sfl_explanation *out)
{
    if (seen->samples >= SFL_SPECTRUM_BINS) {
        return false;
    }
    if (seen->samples > 0) {
        return say(out, "the input is too short for a frame: %lld samples",
                   (long long)seen->samples);
    }
    return say(out, seen->run->recording ? "the input is empty: it holds no samples"
                                         : "no samples came from the radio");
}

static bool not_floats(const sfl_symptoms *seen, sfl_explanation *out)
{
    size_t nonzero = 0;
    size_t tiny = 0;
    for (size_t i = 0; i < seen->excerpt.count; i++) {
        const float size = fabsf(crealf(seen->excerpt.antenna[0][i]));
        nonzero += size > 0;
        tiny += size > 0 && size < ABSURD_SAMPLE;
    }
    const double invalid =
        (double)seen->run->samples_invalid / (double)(seen->samples * seen->antennas);
    if (headers(seen) > 0 || (invalid < TELLING_INVALID && 4 * tiny <= nonzero)) {
        return false;
    }
    return say(out,
               "the wrong --format: read as floats, the samples are NaN or of absurd sizes, as "
               "16-bit integers would be; try --format ci16_le (UHD's sc16), or else cf64_le or "
               "cf32_be");
}

static bool silence(const sfl_symptoms *seen, sfl_explanation *out)
{
    return isinf(peak_dbfs(seen)) &&
           say(out, "silence: every sample is zero; check the program that gave them");
}

static bool unknown_code(const sfl_symptoms *seen, sfl_explanation *out)
{
    if (sfl_counted(&seen->run->demodulator->other_version) > headers(seen)) {
        return say(out, "the frames have another version of the air format; use the same release "
                        "of sflink at both ends");
    }
    return seen->run->frames_unknown_code > 0 &&
           say(out, "the frames use a code definition that this receiver was not given; give it "
                    "the transmitter's --code");
}

/* The part of the samples that lie at the peak, whatever its level. Clipping flattens both signs,
 * which a DC offset does not. */
static double flat_part(const sfl_cf *samples, size_t count, double top_dbfs)
{
    const float top = (float)sqrt(sfl_from_db(top_dbfs)) * NEARLY_PEAK;
    size_t above = 0;
    size_t below = 0;
    for (size_t i = 0; i < count; i++) {
        above += fmaxf(crealf(samples[i]), cimagf(samples[i])) >= top;
        below += fminf(crealf(samples[i]), cimagf(samples[i])) <= -top;
    }
    return fmin(2.0 * (double)SFL_MIN(above, below) / (double)count, 1);
}

static bool clipping(const sfl_symptoms *seen, sfl_explanation *out)
{
    for (int a = 0; a < seen->antennas; a++) {
        const sfl_level *level = &seen->levels[a];
        const double part =
            fmax(flat_part(seen->excerpt.antenna[a], seen->excerpt.count, level->peak_dbfs),
                 (double)level->clipped / (double)seen->samples);
        if (part >= TELLING_CLIPPED && level->peak_dbfs > LEAST_CLIPPING_DBFS) {
            return say(out,
                       "clipping: %.0f%% of the samples on RX %d are at their limit; lower "
                       "--rx-gain or add attenuation%s",
                       100 * part, a,
                       seen->run->recording
                           ? " and record again, or check --format (cu8 and ci8 differ)"
                           : "");
        }
    }
    return false;
}

static bool failed_payloads(const sfl_symptoms *seen, sfl_explanation *out)
{
    const sfl_evidence *run = seen->run;
    if (headers(seen) == 0) {
        return false;
    }
    if (run->frames_bad == 0) {
        return say(out, "no frame was complete: samples went missing, or the input ended, before "
                        "each one's end; lower --rate, or send a shorter --payload");
    }
    if (clipping(seen, out)) {
        return true;
    }
    if (run->snr_db >= AMPLE_SNR_DB) {
        return say(out,
                   "an SNR of %.1f dB should be enough, so the payloads are distorted: look for "
                   "interference, a sample rate that is slightly off, echoes longer than the "
                   "prefix, or a code that needs both antennas",
                   run->snr_db);
    }
    return say(out,
               "the signal is too weak for this code, at an SNR of %.1f dB; raise the gain, or "
               "use a sturdier --code or a --fec",
               run->snr_db);
}

static bool inverted(const sfl_symptoms *seen, sfl_explanation *out)
{
    return sfl_retry_conjugated(seen->run->phy, &seen->excerpt) &&
           say(out, "an inverted spectrum, as when I and Q are swapped; %s --conjugate",
               seen->run->phy_params->conjugate ? "leave out" : "add");
}

static bool wrong_rate(const sfl_symptoms *seen, sfl_explanation *out)
{
    const double ratio = seen->band.width / SIGNAL_WIDTH;
    if (seen->band.width == 1 || fabs(ratio - 1) <= WIDTH_TOLERANCE) {
        return false;
    }
    const sfl_number_text rate = sfl_format_number(seen->rate_hz);
    const char *flag = seen->run->recording ? ", and a raw file's own as --file-rate" : "";
    return say(out,
               "the wrong sample rate, or a signal that is not sflink's: it is %sHz wide, where "
               "sflink's is %sHz at %sS/s, so it was sent at about %sS/s; give the transmitter's "
               "exact rate as --rate%s",
               roughly(seen->band.width * seen->rate_hz).text,
               roughly(SIGNAL_WIDTH * seen->rate_hz).text, rate.text,
               roughly(ratio * seen->rate_hz).text, flag);
}

static bool misread(const sfl_symptoms *seen, sfl_explanation *out)
{
    const sfl_recording_params *recording = seen->run->recording;
    if (!recording || recording->channels > seen->antennas) {
        return false;
    }
    sfl_reading was = {.channels = (size_t)SFL_MAX(recording->channels, 1)};
    sfl_reading better;
    if (!sfl_retry_reread(seen->run->phy, &seen->excerpt, &was, &better)) {
        return false;
    }
    const bool same_type = strcmp(was.datatype.name, better.datatype.name) == 0;
    return same_type
               ? say(out, "the wrong --channels: frames are found with --channels %zu",
                     better.channels)
               : say(out, "the wrong --format: frames are found with --format %s --channels %zu",
                     better.datatype.name, better.channels);
}

static bool off_centre(const sfl_symptoms *seen, sfl_explanation *out)
{
    const double subcarriers = seen->band.centre * (double)seen->run->phy_params->fft_size;
    const size_t used = strlen(out->cause);
    if (fabs(subcarriers) <= CENTRE_TOLERANCE_SUBCARRIERS) {
        return false;
    }
    const sfl_number_text offset = roughly(seen->band.centre * seen->rate_hz);
    snprintf(out->cause + used, sizeof out->cause - used,
             "%sthe signal is off centre by about %sHz; %s %s", used > 0 ? ". Also, " : "",
             offset.text, seen->run->recording ? "add --freq-offset" : "change --freq by",
             offset.text);
    return true;
}

static bool wrong_band(const sfl_symptoms *seen, sfl_explanation *out)
{
    const bool rate = wrong_rate(seen, out);
    return off_centre(seen, out) || rate;
}

/* Every other sample of a signal at twice its rate is a good signal, so this goes before
 * misread(), which would take it for two channels. */
static bool narrow_band(const sfl_symptoms *seen, sfl_explanation *out)
{
    return seen->band.width < SIGNAL_WIDTH * 2 / 3 && wrong_band(seen, out);
}

static bool seems_inverted(const sfl_symptoms *seen, sfl_explanation *out)
{
    const sfl_demodulator_counters *counts = seen->run->demodulator;
    return sfl_counted(&counts->inverted) > sfl_counted(&counts->preambles) &&
           say(out, "the spectrum seems inverted, as when I and Q are swapped; try %s --conjugate",
               seen->run->phy_params->conjugate ? "without" : "with");
}

static bool no_headers(const sfl_symptoms *seen, sfl_explanation *out)
{
    return sfl_counted(&seen->run->demodulator->preambles) > 0 &&
           say(out, "preambles but no headers: the signal is too weak or distorted, or the two "
                    "ends differ in --rate, --fft or --prefix");
}

/* Noise has a steady power, and a transmitter that pauses does not. */
static bool wide_bursts(const sfl_symptoms *seen, sfl_explanation *out)
{
    double least = INFINITY;
    double most = 0;
    for (size_t end = BURST_SAMPLES; end <= seen->excerpt.count; end += BURST_SAMPLES) {
        double energy = 0;
        for (size_t i = end - BURST_SAMPLES; i < end; i++) {
            energy +=
                sfl_power(seen->excerpt.antenna[0][i]) + sfl_power(seen->excerpt.antenna[1][i]);
        }
        least = fmin(least, energy);
        most = fmax(most, energy);
    }
    return seen->band.width == 1 && least > 0 && sfl_to_db(most / least) > BURST_DB &&
           say(out, "bursts fill the whole band: the sample rate here is lower than the "
                    "transmitter's, or they are not sflink's");
}

static bool no_signal(const sfl_symptoms *seen, sfl_explanation *out)
{
    if (seen->band.width < 1) {
        return say(out, "something fills about the right band, but has no sflink preamble: another "
                        "system's signal, filtered noise, or a transmitter with another --rate, "
                        "--fft or --prefix");
    }
    return say(out,
               "%s; the signal is absent or too weak. Check that the transmitter ran, and the "
               "frequency, cables and gains%s",
               peak_dbfs(seen) < SILENT_PEAK_DBFS ? "near silence"
                                                  : "only noise, DC or steady tones are seen",
               seen->run->recording ? ". A recording at a lower rate than the link's, or with "
                                      "the wrong --format, also looks like noise"
                                    : "");
}

static void describe_levels(const sfl_symptoms *seen, sfl_explanation *out)
{
    for (int a = 0; a < seen->antennas; a++) {
        const sfl_level *level = &seen->levels[a];
        const size_t used = strlen(out->levels);
        char text[80] = "is silent";
        if (isfinite(level->peak_dbfs)) {
            snprintf(text, sizeof text, "%.1f dBFS, peak %.1f", level->mean_dbfs, level->peak_dbfs);
        }
        snprintf(out->levels + used, sizeof out->levels - used, "%sRX %d %s", a > 0 ? "; " : "", a,
                 text);
    }
}

static void describe_stage(const sfl_symptoms *seen, sfl_explanation *out)
{
    const long long preambles = sfl_counted(&seen->run->demodulator->preambles);
    if (headers(seen) > 0) {
        snprintf(out->stage, sizeof out->stage,
                 "payload: %lld headers were read, but no payload passed its CRC", headers(seen));
    } else if (preambles > 0) {
        snprintf(out->stage, sizeof out->stage,
                 "header: %lld preambles were found, but no header passed its CRC", preambles);
    } else {
        snprintf(out->stage, sizeof out->stage, "detection: no preamble in %lld samples",
                 (long long)seen->samples);
    }
}

void sfl_explain_symptoms(const sfl_symptoms *seen, sfl_explanation *out)
{
    /* What is certain comes before what is only likely. */
    static cause_test *const tests[] = {
        no_samples,     not_floats,  silence,     unknown_code, failed_payloads,
        inverted,       narrow_band, misread,     clipping,     wrong_band,
        seems_inverted, no_headers,  wide_bursts, no_signal,
    };
    *out = (sfl_explanation){0};
    describe_levels(seen, out);
    describe_stage(seen, out);
    for (size_t i = 0; i < SFL_LENGTH(tests) && !tests[i](seen, out); i++) {
    }
}
