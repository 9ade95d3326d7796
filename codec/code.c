#include "codec/code.h"

#include <stdlib.h>
#include <string.h>

#include "codec/construction/geometry.h"
#include "codec/construction/named.h"
#include "codec/construction/readmit.h"
#include "codec/construction/table.h"
#include "common/memory.h"

#define MAX_TABLE_BYTES ((size_t)256 << 20)

/* More than the faults that one definition can have. */
#define MAX_REPAIRS 16

struct sfl_code {
    sfl_code_info info;
    sfl_cf spreading[SFL_MAX_K];
    sfl_cf *table;
    sfl_geometry geometry; /* of a lattice code */
    sfl_baseline baseline; /* of the others */
};

static bool is_baseline(const sfl_code *code)
{
    return code->info.family != SFL_FAMILY_SPHERICAL && code->info.family != SFL_FAMILY_CAYLEY;
}

/* lambda_k = exp(2 pi i k^2 / period); a period of 1 is no chirp at all. */
static void set_spreading(sfl_code *code, int period)
{
    for (int k = 0; k < code->info.K; k++) {
        const sfl_cd lambda = sfl_phasor((double)(k * k % period) / period);
        code->spreading[k] = (sfl_cf)(lambda / sqrt(code->info.L));
    }
}

/* The paper's period, K, gives a flat transform only if K is odd. */
static int flat_period(int K)
{
    return K % 2 ? K : 2 * K;
}

static sfl_status make_geometry(sfl_geometry *geometry, sfl_definition *definition,
                                sfl_error *error)
{
    sfl_geometry_release(geometry);
    SFL_TRY(sfl_definition_check(definition, error));
    SFL_TRY(sfl_geometry_init(geometry, definition, error));
    const sfl_status status = definition->readmit ? sfl_readmit(geometry, error) : SFL_OK;
    definition->readmit &= status == SFL_OK;
    return status;
}

/* Each refusal mends one fault of the definition, so trying again leads to one that works. */
static sfl_status suggest(sfl_geometry *geometry, sfl_definition *definition, sfl_error *error)
{
    for (int repairs = 0; repairs < MAX_REPAIRS; repairs++) {
        sfl_error ignored;
        if (definition->proven || make_geometry(geometry, definition, &ignored) == SFL_OK) {
            sfl_code_info nearest;
            sfl_definition_format(definition, nearest.name, sizeof nearest.name);
            return sfl_refuse(error, "%s; the nearest definition that works is %s", error->message,
                              nearest.name);
        }
    }
    return SFL_BAD_INPUT;
}

static sfl_status define(sfl_code *code, const char *text, sfl_error *error)
{
    sfl_definition definition;
    SFL_TRY(sfl_definition_parse(&definition, text, error));
    const sfl_status status = make_geometry(&code->geometry, &definition, error);
    if (status != SFL_OK) {
        return status == SFL_BAD_INPUT ? suggest(&code->geometry, &definition, error) : status;
    }
    code->info = (sfl_code_info){
        .family = definition.map == SFL_MAP_CAYLEY ? SFL_FAMILY_CAYLEY : SFL_FAMILY_SPHERICAL,
        .K = definition.K,
        .L = definition.L,
        .T = definition.K / definition.L,
        .nt = definition.nt,
        .size = code->geometry.numbering.size,
        .rate = log2((double)code->geometry.numbering.size) / definition.K,
    };
    sfl_definition_format(&definition, code->info.name, sizeof code->info.name);
    set_spreading(code, definition.paper_chirp ? definition.K : flat_period(definition.K));
    return SFL_OK;
}

static sfl_status look_up(sfl_code *code, const char *name, sfl_error *error)
{
    int id = 0;
    SFL_TRY(sfl_named_find(name, &id, error));
    const sfl_named_code *named = sfl_named(id);
    if (named->definition) {
        SFL_TRY(define(code, named->definition, error));
    }
    sfl_code_named_info(id, &code->info);
    if (!named->definition) {
        /* Those without repetition are sent as an engineer would: no DFT and no chirp. */
        const bool spread = named->L > 1;
        sfl_baseline_init(&code->baseline, named->family, named->constellation, spread);
        set_spreading(code, spread ? flat_period(named->K) : 1);
    }
    return SFL_OK;
}

static sfl_status tabulate(sfl_code *code, sfl_error *error)
{
    const size_t entries = (size_t)code->info.T * code->info.nt;
    if (code->info.size > SFL_MAX_TABLE_SIZE ||
        code->info.size * entries * sizeof(sfl_cf) > MAX_TABLE_BYTES) {
        return SFL_OK;
    }
    const size_t size = (size_t)code->info.size;
    code->table = sfl_alloc(size * entries, sizeof(sfl_cf));
    if (!code->table) {
        return sfl_out_of_memory(error);
    }
    if (!is_baseline(code)) {
        return sfl_table_fill(&code->geometry, code->table, error);
    }
    for (unsigned index = 0; index < size; index++) {
        sfl_baseline_rows(&code->baseline, index, code->table + index * entries);
    }
    return SFL_OK;
}

static sfl_status build(sfl_code *code, const char *text, sfl_error *error)
{
    SFL_TRY(strchr(text, '=') ? define(code, text, error) : look_up(code, text, error));
    return tabulate(code, error);
}

sfl_status sfl_code_create(sfl_code **out, const char *text, sfl_error *error)
{
    sfl_code *code = sfl_alloc(1, sizeof *code);
    if (!code) {
        return sfl_out_of_memory(error);
    }
    const sfl_status status = build(code, text, error);
    if (status != SFL_OK) {
        sfl_error_set(error, "code %.200s: %s", text, error->message);
        sfl_code_destroy(code);
        return status;
    }
    *out = code;
    return SFL_OK;
}

void sfl_code_destroy(sfl_code *code)
{
    if (code) {
        sfl_geometry_release(&code->geometry);
        free(code->table);
        free(code);
    }
}

const sfl_code_info *sfl_code_describe(const sfl_code *code)
{
    return &code->info;
}

const sfl_cf *sfl_code_spreading(const sfl_code *code)
{
    return code->spreading;
}

const sfl_cf *sfl_code_table(const sfl_code *code)
{
    return code->table;
}

const sfl_geometry *sfl_code_geometry(const sfl_code *code)
{
    return is_baseline(code) ? NULL : &code->geometry;
}

const sfl_baseline *sfl_code_baseline(const sfl_code *code)
{
    return is_baseline(code) ? &code->baseline : NULL;
}

/* In the table, or else computed into `buffer`. */
static const sfl_cf *rows_of(const sfl_code *code, sfl_index index, sfl_cf *buffer)
{
    if (code->table) {
        return code->table + (size_t)index * code->info.T * code->info.nt;
    }
    sfl_geometry_rows(&code->geometry, index, buffer);
    return buffer;
}

void sfl_code_rows(const sfl_code *code, sfl_index index, sfl_cf *rows)
{
    memmove(rows, rows_of(code, index, rows), sizeof *rows * code->info.T * code->info.nt);
}

void sfl_code_encode(const sfl_code *code, sfl_index index, sfl_cf *word)
{
    const int T = code->info.T;
    const int nt = code->info.nt;
    sfl_cf buffer[SFL_MAX_ENTRIES];
    const sfl_cf *rows = rows_of(code, index, buffer);
    for (int first = 0; first < code->info.K; first += T) {
        for (int t = 0; t < T; t++) {
            for (int j = 0; j < nt; j++) {
                *word++ = code->spreading[first + t] * rows[t * nt + j];
            }
        }
    }
}
