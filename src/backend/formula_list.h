/* The list of formulas, from which each backend makes its kernels. */
#ifndef TW_BACKEND_FORMULA_LIST_H
#define TW_BACKEND_FORMULA_LIST_H

/* X(name, sums, use). A formula with sums has a rule, tw_NAME_rule; one without has none.
 * `use` says whether its sweeps have a product: TW_ALONE never, TW_PRODUCT always, or TW_EITHER. */
enum { TW_ALONE = 1, TW_PRODUCT = 2, TW_EITHER = 3 };

#define TW_UPDATES(X)                                                                              \
    X(keep_product, 0, TW_PRODUCT)                                                                 \
    X(keep_hessian, 0, TW_PRODUCT)                                                                 \
    X(keep_weighed, 0, TW_PRODUCT)                                                                 \
    X(rescale, 0, TW_ALONE)                                                                        \
    X(cg_advance, 0, TW_ALONE)                                                                     \
    X(cg_turn, 0, TW_ALONE)                                                                        \
    X(cg_advance_and_turn, 0, TW_ALONE)                                                            \
    X(cgls_residual, 0, TW_ALONE)                                                                  \
    X(cgls_gradient, 0, TW_PRODUCT)                                                                \
    X(step_advance, 0, TW_ALONE)                                                                   \
    X(align, 0, TW_ALONE)                                                                          \
    X(bidiagonal_start, 0, TW_ALONE)                                                               \
    X(bidiagonal_right, 0, TW_PRODUCT)                                                             \
    X(trial_point, 0, TW_ALONE)                                                                    \
    X(dense_change, 0, TW_ALONE)                                                                   \
    X(dense_factors, 0, TW_ALONE)                                                                  \
    X(limited_pair, 0, TW_ALONE)                                                                   \
    X(scale_gradient, 0, TW_ALONE)

#define TW_REDUCTIONS(X)                                                                           \
    X(solve_gradient, 2, TW_PRODUCT)                                                               \
    X(lstsq_residual, 1, TW_PRODUCT)                                                               \
    X(lstsq_gradient, 1, TW_PRODUCT)                                                               \
    X(gradient_norms, 4, TW_EITHER)                                                                \
    X(cg_measure, 5, TW_PRODUCT)                                                                   \
    X(cg_beta, 2, TW_PRODUCT)                                                                      \
    X(cg_curvature, 1, TW_PRODUCT)                                                                 \
    X(cgls_gradient_and_beta, 2, TW_PRODUCT)                                                       \
    X(cgls_turn, 2, TW_ALONE)                                                                      \
    X(cgls_curvature, 1, TW_PRODUCT)                                                               \
    X(mean_measure, 6, TW_PRODUCT)                                                                 \
    X(step_measure, 4, TW_PRODUCT)                                                                 \
    X(align_measure, 3, TW_PRODUCT)                                                                \
    X(bidiagonal_advance, 2, TW_ALONE)                                                             \
    X(bidiagonal_left, 1, TW_PRODUCT)                                                              \
    X(bidiagonal_rotate, 2, TW_PRODUCT)                                                            \
    X(direction, 2, TW_ALONE)                                                                      \
    X(line_curvature, 1, TW_PRODUCT)                                                               \
    X(trial_measure, 5, TW_EITHER)                                                                 \
    X(secant_direction, 2, TW_PRODUCT)                                                             \
    X(dense_pair, 5, TW_PRODUCT)                                                                   \
    X(limited_coefficients, 1, TW_ALONE)                                                           \
    X(qp1_norm, 1, TW_ALONE)                                                                       \
    X(logistic_gradient, 1, TW_PRODUCT)

/* Those whose elements take plain doubles. */
#define TW_SCALAR_REDUCTIONS(X)                                                                    \
    X(magnitude, 1, TW_ALONE)                                                                      \
    X(invert_weights, 2, TW_ALONE)                                                                 \
    X(rosenbrock, 1, TW_ALONE)                                                                     \
    X(white_holst, 1, TW_ALONE)                                                                    \
    X(sincos, 1, TW_ALONE)                                                                         \
    X(beale, 1, TW_ALONE)                                                                          \
    X(qp1, 1, TW_ALONE)                                                                            \
    X(logistic_rows, 1, TW_PRODUCT)

#define TW_FORMULAS(X) TW_UPDATES(X) TW_REDUCTIONS(X) TW_SCALAR_REDUCTIONS(X)

enum { TW_MAX_SUMS = 6 };

#define TW_FORMULA_ID(name, sums, use) TW_DO_##name,
typedef enum tw_formula { TW_FORMULAS(TW_FORMULA_ID) TW_FORMULA_COUNT } tw_formula;

#endif
