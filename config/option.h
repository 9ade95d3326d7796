/* A row of the option table. The table drives flags, INI keys, validation, --help, the man page
 * and completion; its groups are in config/options/. */
#ifndef SFL_CONFIG_OPTION_H
#define SFL_CONFIG_OPTION_H

#include <stdbool.h>
#include <stddef.h>

#include "common/memory.h"

typedef enum {
    SFL_LINK = 1 << 0,
    SFL_TX = 1 << 1,
    SFL_RX = 1 << 2,
    SFL_CODE = 1 << 3,
    SFL_SIM = 1 << 4,
    SFL_BENCH = 1 << 5,
} sfl_command;

#define SFL_STREAMING (SFL_LINK | SFL_TX | SFL_RX | SFL_BENCH)
#define SFL_EVERY_COMMAND (SFL_STREAMING | SFL_CODE | SFL_SIM)

typedef enum {
    SFL_OPTION_SWITCH,  /* bool */
    SFL_OPTION_INTEGER, /* int64_t; unset is -1 */
    SFL_OPTION_REAL,    /* double; unset is NAN */
    SFL_OPTION_TEXT,    /* const char *; unset is NULL */
    SFL_OPTION_CHOICE,  /* int, a position in `choices`; unset is -1 */
} sfl_option_type;

/* Two rows may share a name if they share no command. */
typedef struct {
    const char *name;  /* the flag without its dashes, and the INI key */
    unsigned commands; /* sfl_command bits */
    sfl_option_type type;
    size_t offset;              /* of its field in sfl_settings */
    const char *value;          /* what --help calls the value: HZ, FILE */
    const char *preset;         /* the default as a user would type it, or NULL for unset */
    const char *unit;           /* that a number may end in: Hz, dB, s; or NULL */
    double min, max;            /* of a number; both 0 for no limits */
    const char *const *choices; /* ends in NULL */
    const char *help;           /* one sentence, without a full stop */
    bool for_replay;            /* a recording keeps it; never a path, or anything that transmits */
    bool flag_only;             /* has no meaning in an INI file */
} sfl_option;

typedef struct {
    const char *title;   /* heading in --help */
    const char *section; /* heading in an INI file */
    const sfl_option *options;
    size_t count;
} sfl_option_group;

#define SFL_OPTION_GROUP(title, section, options)                                                  \
    {                                                                                              \
        title, section, options, SFL_LENGTH(options)                                               \
    }

#endif
