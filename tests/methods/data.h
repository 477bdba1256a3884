/* The real matrices under TALWEG_DATA. Without that folder, a test that asks for them is skipped.
 */
#ifndef TESTS_METHODS_DATA_H
#define TESTS_METHODS_DATA_H

#include "support/scratch.h"

#include <talweg/io.h>

const talweg_dataset *read_dataset(const char *path);

#endif
