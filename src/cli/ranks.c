#include "ranks.h"

#include "support/fail.h"
#include "support/signals.h"
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

static talweg_ranks *world;

static void discard_standard_output(void) {
    int nowhere = open("/dev/null", O_WRONLY);
    if (nowhere >= 0) {
        (void)dup2(nowhere, STDOUT_FILENO);
        (void)close(nowhere);
    }
}

/* Ranks with different commands would wait for each other for ever. */
static talweg_code require_same_arguments(int argc, char **argv, talweg_error *error) {
    uint32_t digest = 0;
    for (int i = 1; i < argc; i++) {
        for (size_t k = 0; k <= strlen(argv[i]); k++) {
            digest = (digest + (unsigned char)argv[i][k] + 1) * 0x9e3779b1U;
        }
    }
    bool same = tw_total(digest) == (double)digest * talweg_ranks_count(world);
    return tw_agreed(same ? TALWEG_OK
                          : TW_REFUSE(error, "the ranks were given different arguments; to run "
                                             "them as separate programs, set TALWEG_MPI=off"),
                     error);
}

talweg_code tw_ranks_start(int argc, char **argv, talweg_error *error) {
    TW_CHECK(talweg_ranks_join(&world, error));
    if (!tw_is_root()) {
        discard_standard_output();
    }
    return require_same_arguments(argc, argv, error);
}

void tw_ranks_stop(void) {
    talweg_ranks_destroy(world);
    world = NULL;
}

const talweg_ranks *tw_world(void) {
    return world;
}

bool tw_is_root(void) {
    return talweg_ranks_index(world) == 0;
}

talweg_code tw_agreed(talweg_code code, talweg_error *error) {
    talweg_code agreed = talweg_ranks_agree(world, code, error);
    return agreed != TALWEG_OK ? agreed : code;
}

double tw_total(double value) {
    return talweg_ranks_sum(world, value);
}

bool tw_any_interrupted(void) {
    return tw_total(tw_interrupted()) > 0;
}
