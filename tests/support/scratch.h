/* An empty working folder for a test that makes files. */
#ifndef SFL_TESTS_SCRATCH_H
#define SFL_TESTS_SCRATCH_H

#include <stddef.h>

/* cmocka's set-up and tear-down: they make the folder and enter it, and remove it. */
int scratch_enter(void **state);
int scratch_leave(void **state);

#define scratch_test(test) cmocka_unit_test_setup_teardown(test, scratch_enter, scratch_leave)

void scratch_write(const char *path, const void *bytes, size_t count);

#endif
