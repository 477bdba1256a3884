/* The built-in objectives: value and gradient in one pass, from trial_x to trial_g. */
#ifndef TW_FORMULAS_FUNCTIONS_H
#define TW_FORMULAS_FUNCTIONS_H

#include "backend/frame.h"

/* Each term of a pair (u, v) returns its value and sets its two derivatives. */
#define TW_PAIR_TERM(name) TW_INLINE double tw_##name##_term(double u, double v, double *gradient)

TW_PAIR_TERM(rosenbrock) {
    double valley = v - u * u;
    gradient[0] = -400 * u * valley - 2 * (1 - u);
    gradient[1] = 200 * valley;
    return 100 * valley * valley + (1 - u) * (1 - u);
}

TW_PAIR_TERM(white_holst) {
    double valley = v - u * u * u;
    gradient[0] = -600 * u * u * valley - 2 * (1 - u);
    gradient[1] = 200 * valley;
    return 100 * valley * valley + (1 - u) * (1 - u);
}

TW_PAIR_TERM(sincos) {
    double form = u * u + v * v + u * v;
    double sine = sin(u);
    double cosine = cos(v);
    gradient[0] = 2 * form * (2 * u + v) + 2 * sine * cos(u);
    gradient[1] = 2 * form * (2 * v + u) - 2 * cosine * sin(v);
    return form * form + sine * sine + cosine * cosine;
}

TW_PAIR_TERM(beale) {
    double first = 1.5 - u * (1 - v);
    double second = 2.25 - u * (1 - v * v);
    double third = 2.625 - u * (1 - v * v * v);
    gradient[0] = -2 * (first * (1 - v) + second * (1 - v * v) + third * (1 - v * v * v));
    gradient[1] = 2 * u * (first + 2 * v * second + 3 * v * v * third);
    return first * first + second * second + third * third;
}

/* The sweep's index counts pairs. An unpaired last variable keeps its zero gradient. */
#define TW_PAIRED(name)                                                                            \
    TW_SCALAR_ELEMENT(name) {                                                                      \
        sum[0] += tw_##name##_term(f->trial_x[2 * i], f->trial_x[2 * i + 1], f->trial_g + 2 * i);  \
    }                                                                                              \
    TW_RULE(name) {                                                                                \
        s->descent.evaluated = sum[0];                                                             \
    }

TW_PAIRED(rosenbrock)
TW_PAIRED(white_holst)
TW_PAIRED(sincos)
TW_PAIRED(beale)

/* qp1's gradient needs x.x first. */
TW_ELEMENT(qp1_norm) {
    tw_lanes x = tw_get(f->trial_x, i);
    sum[0] += x * x;
}

TW_RULE(qp1_norm) {
    s->magnitude = sum[0] - 0.5;
}

TW_SCALAR_ELEMENT(qp1) {
    double x = f->trial_x[i];
    double excess = s->first + i < s->size - 1 ? x * x - 2 : 0;
    f->trial_g[i] = 4 * x * (excess + s->magnitude);
    sum[0] += excess * excess;
}

TW_RULE(qp1) {
    s->descent.evaluated = sum[0] + s->magnitude * s->magnitude;
}

/* log(1 + exp(-margin)) and its derivative, without overflow. b holds the labels, as 1 or -1. */
TW_SCALAR_ELEMENT(logistic_rows) {
    double margin = f->b[i] * product;
    double tail = exp(-fabs(margin));
    f->r[i] = -f->b[i] * (margin > 0 ? tail : 1) / (1 + tail);
    sum[0] += log1p(tail) + (margin > 0 ? 0 : -margin);
}

TW_RULE(logistic_rows) {
    s->descent.evaluated = sum[0];
}

TW_ELEMENT(logistic_gradient) {
    tw_lanes x = tw_get(f->trial_x, i);
    tw_set(f->trial_g, i, product + s->shift * x);
    sum[0] += x * x;
}

TW_RULE(logistic_gradient) {
    s->descent.evaluated += 0.5 * s->shift * sum[0];
}

TW_ELEMENT(scale_gradient) {
    tw_set(f->trial_g, i, s->gain * tw_get(f->trial_g, i));
}

#endif
