/* What `sflink code` prints, for a person or as JSON. */
#ifndef SFL_APP_CODE_REPORT_H
#define SFL_APP_CODE_REPORT_H

#include "codec/analysis/distances.h"

void sfl_print_code_list(void);
sfl_status sfl_print_code_list_json(sfl_error *error);

void sfl_print_code(const sfl_code *code, const sfl_distances *least);
sfl_status sfl_print_code_json(const sfl_code *code, const sfl_distances *least, sfl_error *error);

#endif
