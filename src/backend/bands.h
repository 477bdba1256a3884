/* The one-triangle form of a packed matrix. */
#ifndef TW_BACKEND_BANDS_H
#define TW_BACKEND_BANDS_H

#include "backend/packed.h"

/* Fills in bands and bytes if the square matrix is exactly symmetric, lies on few diagonals
 * and then takes under `most_bytes`. Otherwise it changes nothing. */
talweg_code tw_try_bands(const tw_csr *csr, int64_t most_bytes, int threads, tw_packed *packed,
                         talweg_error *error);

#endif
