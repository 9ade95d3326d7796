/* The codes that have names and ids. */
#ifndef SFL_CODEC_CONSTRUCTION_NAMED_H
#define SFL_CODEC_CONSTRUCTION_NAMED_H

#include "codec/construction/baseline.h"

typedef struct {
    const char *name;
    sfl_family family;
    int K, L;
    unsigned size;
    const char *definition;          /* of a lattice code */
    sfl_constellation constellation; /* of a baseline */
} sfl_named_code;

/* NULL if no code has this id. */
const sfl_named_code *sfl_named(int id);

/* Finds a name in any letter case. A refusal gives the most similar one. */
sfl_status sfl_named_find(const char *name, int *id, sfl_error *error);

#endif
