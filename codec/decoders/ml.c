/* Maximum likelihood by trying every codeword. */
#include <stdlib.h>

#include "codec/decoders/despread.h"
#include "codec/decoders/method.h"

#define MOST_WORDS (1 << 21)

typedef struct {
    const sfl_code *code;
} ml_decoder;

static sfl_status create(void **state, const sfl_code *code, sfl_error *error)
{
    if (sfl_code_describe(code)->size > MOST_WORDS) {
        return sfl_refuse(error, "--decoder ml: %s is too large for a table; use lattice",
                          sfl_code_describe(code)->name);
    }
    ml_decoder *ml = malloc(sizeof *ml);
    if (!ml) {
        return sfl_out_of_memory(error);
    }
    ml->code = code;
    *state = ml;
    return SFL_OK;
}

static size_t list(const void *state, const sfl_observations *seen, size_t which, void *scratch,
                   sfl_decision *best, size_t most)
{
    const sfl_code *code = ((const ml_decoder *)state)->code;
    const sfl_code_info *info = sfl_code_describe(code);
    const sfl_cf *table = sfl_code_table(code);
    sfl_despread_word *word = scratch;
    sfl_despread(code, seen, which, word);
    size_t count = 0;
    for (size_t index = 0; index < info->size; index++) {
        sfl_cf rows[SFL_MAX_K * SFL_MAX_NT];
        if (!table) {
            sfl_code_rows(code, index, rows);
        }
        const float score =
            sfl_despread_likelihood(word, table ? table + index * info->T * info->nt : rows);
        if (count == most && !(score > best[most - 1].margin)) {
            continue;
        }
        size_t at = count < most ? count++ : most - 1;
        for (; at > 0 && score > best[at - 1].margin; at--) {
            best[at] = best[at - 1];
        }
        best[at] = (sfl_decision){index, score};
    }
    for (size_t at = count; at-- > 0;) {
        best[at].margin = best[0].margin - best[at].margin;
    }
    return count;
}

static void decode(const void *state, const sfl_observations *seen, void *scratch,
                   sfl_decision *decisions)
{
    for (size_t which = 0; which < seen->count; which++) {
        sfl_decision best[2] = {{0}};
        list(state, seen, which, scratch, best, 2);
        decisions[which] = (sfl_decision){best[0].index, best[1].margin};
    }
}

static void soft(const void *state, const sfl_observations *seen, void *scratch, float *llrs)
{
    const sfl_code *code = ((const ml_decoder *)state)->code;
    const sfl_code_info *info = sfl_code_describe(code);
    for (size_t which = 0; which < seen->count; which++) {
        sfl_decision all[256];
        const size_t count = list(state, seen, which, scratch, all, 256);
        for (int bit = 0; bit < info->label_bits; bit++) {
            float trail[2] = {INFINITY, INFINITY};
            for (size_t at = count; at-- > 0;) {
                trail[(size_t)(all[at].index >> bit) & 1] = all[at].margin;
            }
            *llrs++ = trail[1] - trail[0];
        }
    }
}

const sfl_decoder_method sfl_ml_method = {create, free, decode, list, soft};
