#include "spec.h"

#include "support/allocate.h"
#include "support/number.h"
#include <inttypes.h>
#include <math.h>
#include <string.h>

bool tw_spec_is(const char *spec, const char *name) {
    size_t length = strcspn(spec, ":");
    return length == strlen(name) && !strncmp(spec, name, length);
}

const char *tw_spec_test_function(const char *spec) {
    int index = 0;
    while (talweg_test_function_name(index) &&
           !tw_spec_is(spec, talweg_test_function_name(index))) {
        index++;
    }
    return talweg_test_function_name(index);
}

/* Where the value of `key` starts, or NULL. */
static const char *find_value(const char *spec, const char *key) {
    for (const char *mark = strchr(spec, ':'); mark && mark[1]; mark = strchr(mark + 1, ',')) {
        const char *item = mark + 1;
        size_t length = strcspn(item, "=,");
        if (item[length] != '=' && !strcmp(key, "n")) {
            return item;
        }
        if (item[length] == '=' && length == strlen(key) && !strncmp(item, key, length)) {
            return item + length + 1;
        }
    }
    return NULL;
}

static char *with_value(const char *spec, const char *key, int64_t value) {
    const char *separator = ":";
    if (strchr(spec, ':')) {
        separator = strchr(":,", spec[strlen(spec) - 1]) ? "" : ",";
    }
    return tw_format("%s%s%s=%" PRId64, spec, separator, key, value);
}

bool tw_spec_has_size(const char *spec) {
    return find_value(spec, "n") != NULL;
}

char *tw_spec_with_size(const char *family, int64_t n) {
    if (tw_spec_is(family, "poisson2d")) {
        n = llround(sqrt((double)n));
    } else if (tw_spec_is(family, "poisson3d")) {
        n = llround(cbrt((double)n));
    }
    return with_value(family, "n", n);
}

char *tw_spec_with_seed(const char *spec, int64_t seed) {
    bool draws = tw_spec_is(spec, "diagonal") || tw_spec_is(spec, "random");
    return draws && !find_value(spec, "seed") ? with_value(spec, "seed", seed)
                                              : tw_format("%s", spec);
}

char *tw_spec_of_draw(const char *spec, int draw) {
    const char *value = draw > 0 && talweg_is_generator(spec) ? find_value(spec, "seed") : NULL;
    if (!value) {
        return tw_format("%s", spec);
    }
    int length = (int)strcspn(value, ",");
    char *digits = tw_format("%.*s", length, value);
    int64_t seed = 0;
    bool valid = tw_parse_integer(digits, &seed) && seed >= 0 && seed <= INT64_MAX - draw;
    free(digits);
    return valid ? tw_format("%.*s%" PRId64 "%s", (int)(value - spec), spec, seed + draw,
                             value + length)
                 : tw_format("%s", spec);
}
