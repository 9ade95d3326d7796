#include "app/sim/results.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/number.h"

const char *const sfl_sim_tally_names[SFL_SIM_TALLY_KINDS] = {
    "trials",      "errors",       "ml_errors",    "missed_preambles",
    "bad_headers", "bad_payloads", "ideal_errors",
};

void sfl_sim_tally_add(sfl_sim_tally *sum, const sfl_sim_tally *more)
{
    for (int kind = 0; kind < SFL_SIM_TALLY_KINDS; kind++) {
        sum->of[kind] += more->of[kind];
    }
}

sfl_curve *sfl_results_add_curve(sfl_results *results, const sfl_code *code, sfl_decoder_kind asked,
                                 const sfl_decoder *decoder, sfl_fec fec)
{
    sfl_curve *curve = &results->curves[results->curve_count++];
    snprintf(curve->code, sizeof curve->code, "%s", sfl_code_describe(code)->name);
    snprintf(curve->decoder, sizeof curve->decoder, "%s", sfl_decoder_names[asked]);
    snprintf(curve->decoder_used, sizeof curve->decoder_used, "%s",
             sfl_decoder_names[sfl_decoder_chosen(decoder)]);
    snprintf(curve->fec, sizeof curve->fec, "%s", sfl_fec_names[fec]);
    curve->rate = sfl_code_describe(code)->rate;
    return curve;
}

sfl_status sfl_results_make_tallies(sfl_results *results, sfl_error *error)
{
    results->tallies = sfl_alloc(results->curve_count * results->snr_count, sizeof(sfl_sim_tally));
    return results->tallies ? SFL_OK : sfl_out_of_memory(error);
}

void sfl_results_destroy(sfl_results *results)
{
    if (results) {
        json_decref(results->settings);
        free(results->tallies);
        free(results);
    }
}

static const json_t *setting(const sfl_results *results, const char *name)
{
    return json_object_get(results->settings, name);
}

static bool is_on(const sfl_results *results, const char *name)
{
    const json_t *value = setting(results, name);
    return json_is_true(value);
}

static bool trials_are_frames(const sfl_results *results)
{
    return is_on(results, "phy");
}

bool sfl_results_have(const sfl_results *results, sfl_sim_tally_kind kind)
{
    switch (kind) {
    case SFL_TRIALS:
    case SFL_ERRORS:
        return true;
    case SFL_ML_ERRORS:
        return !trials_are_frames(results);
    case SFL_IDEAL_ERRORS:
        return trials_are_frames(results) && is_on(results, "ideal");
    default:
        return trials_are_frames(results);
    }
}

double sfl_results_target(const sfl_results *results, int target)
{
    const double for_frames[SFL_TARGETS] = {1e-1, 1e-2};
    const double for_codewords[SFL_TARGETS] = {1e-2, 1e-3};
    return trials_are_frames(results) ? for_frames[target] : for_codewords[target];
}

double sfl_results_needed_db(const sfl_results *results, size_t curve, sfl_sim_tally_kind kind,
                             int target)
{
    double rates[SFL_MAX_SNRS] = {0};
    for (size_t snr = 0; snr < results->snr_count; snr++) {
        rates[snr] = sfl_sim_tally_rate(sfl_results_at(results, curve, snr), kind).rate;
    }
    return sfl_snr_needed_db(results->snr_db, rates, results->snr_count,
                             sfl_results_target(results, target));
}

sfl_label sfl_curve_label(const sfl_curve *curve)
{
    const bool has_fec = strcmp(curve->fec, "none") != 0;
    const bool stands_in = strcmp(curve->decoder, sfl_decoder_names[SFL_DECODER_AUTO]) != 0 &&
                           strcmp(curve->decoder, curve->decoder_used) != 0;
    sfl_label label;
    snprintf(label.text, sizeof label.text, "%s%s%s, %s%s%s", curve->code, has_fec ? ", " : "",
             has_fec ? curve->fec : "", curve->decoder_used, stands_in ? " for " : "",
             stands_in ? curve->decoder : "");
    return label;
}

sfl_label sfl_results_title(const sfl_results *results)
{
    const double nr = json_number_value(setting(results, "nr"));
    sfl_label title;
    if (trials_are_frames(results)) {
        const char *channel = json_string_value(setting(results, "channel"));
        snprintf(title.text, sizeof title.text, "Frames of %g bytes over %.150s at %sS/s, nr = %g",
                 json_number_value(setting(results, "payload")), channel ? channel : "",
                 sfl_format_number(json_number_value(setting(results, "rate"))).text, nr);
    } else {
        snprintf(title.text, sizeof title.text,
                 "Errors per %s in the paper's channel, known to the receiver, nr = %g",
                 is_on(results, "per_codeword") ? "codeword" : "block", nr);
    }
    return title;
}
