/* Writes a codebook as a NumPy array of complex64, shape (size, K, nt), in index order. */
#ifndef SFL_APP_CODE_EXPORT_H
#define SFL_APP_CODE_EXPORT_H

#include "codec/code.h"

/* A codebook that is too large is refused before the file is touched. */
sfl_status sfl_export_codebook(const sfl_code *code, const char *path, sfl_error *error);

#endif
