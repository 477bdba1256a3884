/* Reading a spec: NAME:SIZE, or NAME:KEY=VALUE,... A value without a key is n. */
#include "core/error.h"
#include "core/memory.h"
#include "problems/generator.h"

#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { KEY_N, KEY_M, KEY_COND, KEY_PER_ROW, KEY_SEED, KEY_STORAGE, KEYS };

static const char *const key_names[KEYS] = {"n", "m", "cond", "per-row", "seed", "storage"};

typedef struct family {
    const char *name;
    unsigned keys;
    const char *storage; /* the default, which "sparse" may replace */
    const char *example; /* shows every key */
} family;

#define HAS(key) (1U << KEY_##key)

static const family families[] = {
    [TW_POISSON_2D] = {"poisson2d", HAS(N) | HAS(STORAGE), "stencil", "n=1000,storage=sparse"},
    [TW_POISSON_3D] = {"poisson3d", HAS(N) | HAS(STORAGE), "stencil", "n=128,storage=sparse"},
    [TW_SPECTRUM] = {"diagonal", HAS(N) | HAS(COND) | HAS(SEED), NULL, "n=1e6,cond=1000,seed=1"},
    [TW_RANDOM_ROWS] = {"random", HAS(N) | HAS(M) | HAS(PER_ROW) | HAS(SEED), NULL,
                        "m=2e6,n=2e5,per-row=10,seed=1"},
};

/* Above this a double no longer holds every whole number. */
static const double largest_whole = 0x1p53;

typedef struct span {
    const char *text;
    int length;
} span;

static span until(const char *text, const char *stops) {
    return (span){text, (int)strcspn(text, stops)};
}

static bool spells(span word, const char *name) {
    return strlen(name) == (size_t)word.length && strncmp(word.text, name, word.length) == 0;
}

static const family *find_family(const char *spec) {
    for (size_t i = 0; spec && i < sizeof families / sizeof *families; i++) {
        if (spells(until(spec, ":"), families[i].name)) {
            return &families[i];
        }
    }
    return NULL;
}

bool talweg_is_generator(const char *text) {
    return find_family(text) != NULL;
}

/* NaN unless the whole word is a number. The caller's locale may have a decimal comma. */
static double to_number(span word) {
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain) {
        return NAN;
    }
    char *end = NULL;
    double number = strtod_l(word.text, &end, plain);
    freelocale(plain);
    return word.length > 0 && end == word.text + word.length ? number : NAN;
}

static talweg_code read_value(const family *kind, int key, span word, double *value,
                              talweg_error *error) {
    if (key == KEY_STORAGE) {
        *value = spells(word, "sparse");
        if (*value == 0 && !spells(word, kind->storage)) {
            return TW_FAIL(error, TALWEG_ERROR_ARGUMENT,
                           "%s: storage must be %s or sparse, not '%.*s'", kind->name,
                           kind->storage, word.length, word.text);
        }
        return TALWEG_OK;
    }
    *value = to_number(word);
    int least = key == KEY_SEED ? 0 : 1;
    bool whole = *value == floor(*value) && *value <= largest_whole;
    if (!isfinite(*value) || *value < least || (key != KEY_COND && !whole)) {
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT, "%s: %s must be a %s from %d%s, not '%.*s'",
                       kind->name, key_names[key], key == KEY_COND ? "number" : "whole number",
                       least, key == KEY_COND ? " up" : " to 2^53", word.length, word.text);
    }
    return TALWEG_OK;
}

static talweg_code read_item(const family *kind, const char *item, double values[KEYS],
                             talweg_error *error) {
    span name = until(item, "=,");
    bool named = item[name.length] == '=';
    int key = KEY_N;
    while (named && key < KEYS && !spells(name, key_names[key])) {
        key++;
    }
    if (key == KEYS || !(kind->keys >> key & 1)) {
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT, "%s has no parameter '%.*s'; try %s:%s",
                       kind->name, name.length, name.text, kind->name, kind->example);
    }
    span word = named ? until(item + name.length + 1, ",") : name;
    bool repeated = !isnan(values[key]);
    TW_TRY(read_value(kind, key, word, &values[key], error));
    if (repeated) {
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT, "%s: %s is given twice", kind->name,
                       key_names[key]);
    }
    return TALWEG_OK;
}

static double or_default(double value, double fallback) {
    return isnan(value) ? fallback : value;
}

static talweg_code settle(const family *kind, const double values[KEYS], tw_generator *generator,
                          talweg_error *error) {
    tw_family id = (tw_family)(kind - families);
    double n = values[KEY_N];
    if (isnan(n)) {
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT, "%s needs a size n; try %s:%s", kind->name,
                       kind->name, kind->example);
    }
    double per_row = or_default(values[KEY_PER_ROW], fmin(10, n));
    if (per_row > n) {
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT,
                       "%s: per-row is %.0f, but there are only n = %.0f columns", kind->name,
                       per_row, n);
    }
    double cols = n * (kind->storage ? n : 1) * (id == TW_POISSON_3D ? n : 1);
    double rows = id == TW_RANDOM_ROWS ? or_default(values[KEY_M], 10 * n) : cols;
    if (rows > largest_whole) {
        return tw_require_memory(rows * sizeof(double), "one vector of this size", error);
    }
    *generator = (tw_generator){.family = id,
                                .rows = (int64_t)rows,
                                .cols = (int64_t)cols,
                                .side = (int64_t)n,
                                .sparse = values[KEY_STORAGE] == 1,
                                .condition = or_default(values[KEY_COND], 1000),
                                .per_row = (int64_t)per_row,
                                .seed = (uint64_t)or_default(values[KEY_SEED], 1)};
    return TALWEG_OK;
}

talweg_code tw_generator_parse(const char *spec, tw_generator *generator, talweg_error *error) {
    const family *kind = find_family(spec);
    if (!kind) {
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT,
                       "'%s' is not a generator; there are poisson2d, poisson3d, diagonal and "
                       "random",
                       spec ? spec : "");
    }
    double values[KEYS];
    for (int key = 0; key < KEYS; key++) {
        values[key] = NAN;
    }
    for (const char *mark = strchr(spec, ':'); mark && mark[1]; mark = strchr(mark + 1, ',')) {
        TW_TRY(read_item(kind, mark + 1, values, error));
    }
    return settle(kind, values, generator, error);
}
