#include "backend/formulas/descent.h"
#include "methods/families.h"

#include <string.h>

enum { QUADRATIC = TALWEG_SOLVE | TALWEG_LSTSQ, ANY = QUADRATIC | TALWEG_MINIMIZE };

#define KRYLOV(name, tasks, family, rule, summary)                                                 \
    {{name, "Krylov", summary, tasks}, family, NULL, TW_NO_SEARCH, rule, false},

#define GRADIENT(name, family, rule, search, summary)                                              \
    {{name, "gradient", summary, (search) == TW_NO_SEARCH ? QUADRATIC : ANY},                      \
     family,                                                                                       \
     (search) == TW_NO_SEARCH ? NULL : &tw_gradient_direction,                                     \
     search,                                                                                       \
     rule,                                                                                         \
     (search) == TW_APPROX_WOLFE},

#define STEP_RULE(name, search, summary)                                                           \
    GRADIENT(#name, &tw_step_family, TW_STEP_##name, TW_##search, summary)

#define NONLINEAR_CG(name, beta, modified, summary)                                                \
    {{#name, "nonlinear CG", summary, ANY},                                                        \
     NULL,                                                                                         \
     &tw_conjugate_direction,                                                                      \
     TW_APPROX_WOLFE,                                                                              \
     TW_BETA_##name,                                                                               \
     true},

#define QUASI_NEWTON(name, direction, rule, summary)                                               \
    {{name, "quasi-Newton", summary, ANY},                                                         \
     NULL,                                                                                         \
     direction,                                                                                    \
     TW_APPROX_WOLFE,                                                                              \
     rule,                                                                                         \
     (rule) == TW_DFP},

// clang-format off
static const tw_method methods[] = {
    KRYLOV("cg", QUADRATIC, &tw_cg_family, 0, "conjugate gradients; CGLS for least squares")
    KRYLOV("lsmr", TALWEG_LSTSQ, &tw_bidiagonal_family, TW_LSMR, "Fong and Saunders: |A'r| falls at every step")
    KRYLOV("lsqr", TALWEG_LSTSQ, &tw_bidiagonal_family, TW_LSQR, "Paige and Saunders: |r| falls fastest")
    TW_STEP_RULES(STEP_RULE)
    GRADIENT("aligned", &tw_step_family, TW_STEP_ALIGNED, TW_NO_SEARCH, "steps that turn g toward the least eigenvector")
    GRADIENT("aligned-rq", &tw_step_family, TW_STEP_ALIGNED_RQ, TW_NO_SEARCH, "aligned, with the Rayleigh quotient for the eigenvalue")
    GRADIENT("mean-gradient", &tw_mean_family, TW_STEP_MEAN, TW_APPROX_WOLFE, "along the mean of all gradients so far")
    TW_BETAS(NONLINEAR_CG)
    QUASI_NEWTON("dfp", &tw_dense_direction, TW_DFP, "Davidon-Fletcher-Powell, with a dense H")
    QUASI_NEWTON("bfgs", &tw_dense_direction, TW_BFGS, "Broyden-Fletcher-Goldfarb-Shanno, with a dense H")
    QUASI_NEWTON("sr1", &tw_dense_direction, TW_SR1, "symmetric rank one, with a dense H")
    QUASI_NEWTON("broyden", &tw_dense_direction, TW_BROYDEN, "between dfp (phi = 0) and bfgs (phi = 1), with a dense H")
    QUASI_NEWTON("lbfgs", &tw_limited_direction, TW_BFGS, "bfgs from the last few pairs")
    QUASI_NEWTON("ldfp", &tw_limited_direction, TW_DFP, "dfp from the last few pairs")
};
// clang-format on

enum { METHOD_COUNT = sizeof methods / sizeof *methods };

const talweg_method_info *talweg_method(int index) {
    return index >= 0 && index < METHOD_COUNT ? &methods[index].info : NULL;
}

const tw_method *tw_find_method(const char *name) {
    for (int k = 0; k < METHOD_COUNT; k++) {
        if (strcmp(name, methods[k].info.name) == 0) {
            return &methods[k];
        }
    }
    return NULL;
}
