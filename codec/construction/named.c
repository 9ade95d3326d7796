#include "codec/construction/named.h"

#include <stdio.h>
#include <strings.h>

#include "common/text.h"

#define NAMED_NT 2

/* The ids are sent in frame headers: never change or reuse one. */
static const sfl_named_code codes[SFL_CODE_IDS] = {
    [1] = {"k12-1.95", SFL_FAMILY_SPHERICAL, 8, 2, 50400, .definition = "lattice=K12:bits=15"},
    [2] = {"d12-1.75", SFL_FAMILY_SPHERICAL, 8, 2, 16416, .definition = "lattice=D12:bits=14"},
    [3] = {"k12-1.65", SFL_FAMILY_SPHERICAL, 8, 2, 9576, .definition = "lattice=K12:bits=13"},
    [4] = {"a12-1.64", SFL_FAMILY_SPHERICAL, 8, 2, 8892, .definition = "lattice=A12:bits=13"},
    [5] = {"k12-1.32", SFL_FAMILY_SPHERICAL, 8, 2, 1512, .definition = "lattice=K12:bits=10"},
    [6] = {"z12-1.15", SFL_FAMILY_SPHERICAL, 8, 2, 576, .definition = "lattice=Z12:bits=9"},
    [7] = {"a12-1.04", SFL_FAMILY_SPHERICAL, 8, 2, 312, .definition = "lattice=A12:bits=8"},
    [8] = {"cayley-2.00", SFL_FAMILY_CAYLEY, 8, 2, 65536,
           .definition = "lattice=K12:bits=16:map=cayley"},
    [9] = {"cayley-1.50", SFL_FAMILY_CAYLEY, 8, 2, 4096,
           .definition = "lattice=K12:bits=12:map=cayley"},
    [10] = {"alamouti-qpsk", SFL_FAMILY_ALAMOUTI, 4, 2, 16, .constellation = SFL_QPSK},
    [11] = {"alamouti-8psk", SFL_FAMILY_ALAMOUTI, 4, 2, 64, .constellation = SFL_8PSK},
    [12] = {"alamouti-16qam", SFL_FAMILY_ALAMOUTI, 4, 2, 256, .constellation = SFL_16QAM},
    [13] = {"golden-qpsk", SFL_FAMILY_GOLDEN, 4, 2, 256, .constellation = SFL_QPSK},
    [14] = {"stbc-qpsk", SFL_FAMILY_ALAMOUTI, 2, 1, 16, .constellation = SFL_QPSK},
    [15] = {"stbc-16qam", SFL_FAMILY_ALAMOUTI, 2, 1, 256, .constellation = SFL_16QAM},
    [16] = {"mux-qpsk", SFL_FAMILY_MUX, 1, 1, 16, .constellation = SFL_QPSK},
    [17] = {"mux-16qam", SFL_FAMILY_MUX, 1, 1, 256, .constellation = SFL_16QAM},
};

const sfl_named_code *sfl_named(int id)
{
    return id > 0 && id < SFL_CODE_IDS && codes[id].name ? &codes[id] : NULL;
}

const char *sfl_code_name(int id)
{
    return sfl_named(id) ? codes[id].name : NULL;
}

bool sfl_code_named_info(int id, sfl_code_info *info)
{
    const sfl_named_code *code = sfl_named(id);
    if (!code) {
        return false;
    }
    *info = (sfl_code_info){
        .id = id,
        .family = code->family,
        .K = code->K,
        .L = code->L,
        .T = code->K / code->L,
        .nt = NAMED_NT,
        .size = code->size,
        .rate = log2(code->size) / code->K,
        .label_bits = code->definition ? 0 : __builtin_ctz(code->size),
    };
    snprintf(info->name, sizeof info->name, "%s", code->name);
    return true;
}

sfl_status sfl_named_find(const char *name, int *id, sfl_error *error)
{
    if (!*name) {
        return sfl_refuse(error, "the name is empty; `sflink code` lists the names");
    }
    const char *nearest = codes[1].name;
    for (*id = 1; sfl_named(*id); ++*id) {
        const char *known = codes[*id].name;
        if (strcasecmp(name, known) == 0) {
            return SFL_OK;
        }
        if (sfl_text_distance(name, known) < sfl_text_distance(name, nearest)) {
            nearest = known;
        }
    }
    return sfl_refuse(error,
                      "there is no such code; did you mean %s? `sflink code` lists the names, and "
                      "a definition looks like lattice=E8:K=6:L=2:nt=2:ds=0.4",
                      nearest);
}
