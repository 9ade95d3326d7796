/* What the name of a recording says. */
#ifndef SFL_RADIO_RECORDING_PATH_H
#define SFL_RADIO_RECORDING_PATH_H

#include <limits.h>

#include "radio/recording/datatype.h"

#define SFL_META_ENDING ".sigmf-meta"
#define SFL_DATA_ENDING ".sigmf-data"
#define SFL_COLLECTION_ENDING ".sigmf-collection"
#define SFL_ARCHIVE_ENDING ".sigmf"

/* Has room for more than the system allows, so a path that was cut to fit names no file. */
typedef struct {
    char text[PATH_MAX + 1];
} sfl_path;

sfl_path sfl_path_of(const char *format, ...) SFL_PRINTF(1, 2);

/* Standard input or output. */
bool sfl_path_is_standard(const char *path);

/* The part after the last slash. */
const char *sfl_path_file_name(const char *path);

/* From the file name's last dot on; empty if it has none. */
const char *sfl_path_extension(const char *path);

/* Without any of SigMF's endings, or the part of one at which a shell's completion stops. */
sfl_path sfl_path_base(const char *path);

/* The file of this name in the same folder as `path`. */
sfl_path sfl_path_beside(const char *path, const char *name);

/* Whether the extension is one that files of bare samples have. */
bool sfl_path_is_raw(const char *path);

/* The sample type of a raw file: `format` if it is not NULL, else what the extension names, else
 * the default of the programs that use the extension. *assumed is set in the last case. */
sfl_status sfl_path_datatype(sfl_datatype *out, bool *assumed, const char *path, const char *format,
                             sfl_error *error);

#endif
