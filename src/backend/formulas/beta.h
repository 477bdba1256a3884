/* The nonlinear conjugate gradient methods. With a preconditioner, g.g is g.Mg, and so on. */
#ifndef TW_FORMULAS_BETA_H
#define TW_FORMULAS_BETA_H

#include "backend/frame.h"

#define TW_BETA(name) TW_INLINE double tw_beta_##name(const tw_trial *t, TW_UNUSED double dd)

TW_INLINE double tw_dy(const tw_trial *t) {
    return t->slope - t->slope0;
}

TW_BETA(fr) {
    return t->gz / t->gz0;
}

TW_BETA(dy) {
    return t->gz / tw_dy(t);
}

TW_BETA(cd) {
    return t->gz / -t->slope0;
}

TW_BETA(prp) {
    return t->zy / t->gz0;
}

TW_BETA(hs) {
    return t->zy / tw_dy(t);
}

TW_BETA(ls) {
    return t->zy / -t->slope0;
}

TW_BETA(hz) {
    return fmax((t->zy - t->yy * t->slope / tw_dy(t)) / tw_dy(t), 0.4 * t->slope0 / dd);
}

#define TW_HYBRID(name, first, second)                                                             \
    TW_BETA(name) {                                                                                \
        return fmax(0.0, fmin(tw_beta_##first(t, dd), tw_beta_##second(t, dd)));                   \
    }

TW_HYBRID(h1, prp, fr)
TW_HYBRID(h2, hs, dy)
TW_HYBRID(h3, ls, cd)
TW_HYBRID(h4, hs, cd)
TW_HYBRID(h5, ls, dy)

/* X(name, beta, whether the direction is modified so that g.d = -g.g, summary) */
#define TW_BETAS(X)                                                                                \
    X(hs, hs, false, "Hestenes-Stiefel: g.y / d.y")                                                \
    X(fr, fr, false, "Fletcher-Reeves: g.g / g0.g0")                                               \
    X(prp, prp, false, "Polak-Ribiere-Polyak: g.y / g0.g0")                                        \
    X(cd, cd, false, "conjugate descent: g.g / -g0.d")                                             \
    X(ls, ls, false, "Liu-Storey: g.y / -g0.d")                                                    \
    X(dy, dy, false, "Dai-Yuan: g.g / d.y")                                                        \
    X(h1, h1, false, "hybrid of prp and fr")                                                       \
    X(h2, h2, false, "hybrid of hs and dy")                                                        \
    X(h3, h3, false, "hybrid of ls and cd")                                                        \
    X(h4, h4, false, "hybrid of hs and cd")                                                        \
    X(h5, h5, false, "hybrid of ls and dy")                                                        \
    X(mfr, fr, true, "fr with the modified direction")                                             \
    X(mdy, dy, true, "dy with the modified direction")                                             \
    X(mcd, cd, true, "cd with the modified direction")                                             \
    X(nh1, h1, true, "h1 with the modified direction")                                             \
    X(nh2, h2, true, "h2 with the modified direction")                                             \
    X(nh3, h3, true, "h3 with the modified direction")                                             \
    X(nh4, h4, true, "h4 with the modified direction")                                             \
    X(nh5, h5, true, "h5 with the modified direction")                                             \
    X(hz, hz, false, "Hager-Zhang")

#define TW_BETA_ID(name, beta, modified, summary) TW_BETA_##name,
enum { TW_BETAS(TW_BETA_ID) };

/* Sets the trial's beta and theta, for d <- beta d - theta z. `dd` is d.M^-1 d. */
TW_INLINE void tw_conjugate(int rule, tw_trial *t, double dd) {
#define TW_BETA_CASE(name, formula, modified, summary)                                             \
    case TW_BETA_##name:                                                                           \
        t->beta = tw_beta_##formula(t, dd);                                                        \
        t->theta = (modified) ? 1 + t->beta * t->slope / t->gz : 1;                                \
        break;
    switch (rule) {
        TW_BETAS(TW_BETA_CASE)
    default:
        break;
    }
}

#endif
