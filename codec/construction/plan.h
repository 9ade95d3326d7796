/* Settles the size of a lattice code by counting: its d_S, its annuli and its codewords. */
#ifndef SFL_CODEC_CONSTRUCTION_PLAN_H
#define SFL_CODEC_CONSTRUCTION_PLAN_H

#include "codec/construction/definition.h"
#include "codec/lattice/shells.h"

typedef struct {
    double distance; /* d_S */
    double unit;     /* |y|^2 = unit * norm */
    int annuli;
    sfl_index size; /* before any readmission */
} sfl_plan;

/* Also makes *shells, which covers every point that the code can use. The caller destroys it,
 * whatever the status. A code that is empty or too large is refused, and `definition` is changed to
 * the nearest that is not. */
sfl_status sfl_plan_code(sfl_plan *plan, sfl_shells **shells, const sfl_lattice *lattice,
                         sfl_definition *definition, sfl_error *error);

#endif
