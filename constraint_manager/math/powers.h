// Exponentials, logarithms, powers and roots, the same on every processor. See elementary.h.

#pragma once

#include "wide.h"

#include <math.h>
#include <stdbool.h>

#define WIDE_LOG_OF_TWO wide_make(0x1.62e42fefa39efp-1, 0x1.abc9e3b39803fp-56)
#define WIDE_LOG2_OF_E wide_make(0x1.71547652b82fep+0, 0x1.777d0ffda0d24p-56)
#define WIDE_LOG10_OF_E wide_make(0x1.bcb7b1526e50ep-2, 0x1.95355baaafad3p-57)
#define WIDE_THIRD wide_make(0x1.5555555555555p-2, 0x1.5555555555555p-56)

// The exponential of anything beyond this overflows, or underflows to zero.
#define GREATEST_EXPONENT 750

// The nearest power of two is taken out, and Taylor's series gives the rest.
static inline double exponential_of(wide_number x)
{
    static const double terms[] = {1.0 / 2,       1.0 / 6,        1.0 / 24,        1.0 / 120,
                                   1.0 / 720,     1.0 / 5040,     1.0 / 40320,     1.0 / 362880,
                                   1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600, 1.0 / 6227020800};
    int doublings = (int)(x.high * WIDE_LOG2_OF_E.high + copysign(0.5, x.high));
    wide_number rest = wide_add(x, wide_mul(wide_make(-doublings, 0), WIDE_LOG_OF_TWO));
    wide_number head = wide_sum(1, rest.high);
    double tail = rest.high * rest.high * SERIES_AT(terms, rest.high) + rest.low * head.high;
    return ldexp(head.high + (head.low + tail), doublings);
}

// Of a finite number above zero, to about 63 bits, since a power magnifies the error. The nearest power of
// two is taken out. The logarithm of the rest, m, is twice the series of the inverse hyperbolic tangent of (m
// - 1) / (m + 1).
static inline wide_number logarithm_of(double x)
{
    static const double terms[] = {1.0 / 5,  1.0 / 7,  1.0 / 9,  1.0 / 11, 1.0 / 13, 1.0 / 15,
                                   1.0 / 17, 1.0 / 19, 1.0 / 21, 1.0 / 23, 1.0 / 25, 1.0 / 27};
    int doublings = 0;
    double rest = frexp(x, &doublings);
    if (rest * rest < 0.5) {
        rest *= 2;
        doublings--;
    }
    wide_number ratio = wide_divide(wide_make(rest - 1, 0), wide_sum(rest, 1));
    wide_number square = wide_mul(ratio, ratio);
    wide_number factor = wide_add(WIDE_THIRD, wide_make(square.high * SERIES_AT(terms, square.high), 0));
    wide_number half = wide_add(ratio, wide_mul(wide_mul(ratio, square), factor));
    return wide_add(wide_mul(wide_make(doublings, 0), WIDE_LOG_OF_TWO),
                    wide_make(2 * half.high, 2 * half.low));
}

static inline double portable_exp(double x)
{
    if (isnan(x)) {
        return NAN;
    }
    if (fabs(x) > GREATEST_EXPONENT) {
        return x > 0 ? INFINITY : 0;
    }
    return exponential_of(wide_make(x, 0));
}

static inline double scaled_logarithm(double x, wide_number scale)
{
    if (x == 0) {
        return -INFINITY;
    }
    if (!(x > 0)) {
        return NAN;
    }
    if (isinf(x)) {
        return INFINITY;
    }
    return wide_mul(logarithm_of(x), scale).high;
}

static inline double portable_log(double x)
{
    return scaled_logarithm(x, wide_make(1, 0));
}

static inline double portable_log2(double x)
{
    return scaled_logarithm(x, WIDE_LOG2_OF_E);
}

static inline double portable_log10(double x)
{
    return scaled_logarithm(x, WIDE_LOG10_OF_E);
}

// The base is not negative, the exponent is not zero, and neither is NaN.
static inline double power_of_magnitude(double base, double exponent)
{
    if (base == 1) {
        return 1;
    }
    double limit = (base > 1) == (exponent > 0) ? INFINITY : 0;
    if (base == 0 || isinf(base)) {
        return limit;
    }
    wide_number logarithm = logarithm_of(base);
    if (fabs(exponent * logarithm.high) > GREATEST_EXPONENT) {
        return limit;
    }
    return exponential_of(wide_mul(logarithm, wide_make(exponent, 0)));
}

static inline double portable_pow(double base, double exponent)
{
    if (exponent == 0 || base == 1) {
        return 1;
    }
    bool has_no_real_root = base < 0 && isfinite(base) && exponent != floor(exponent);
    if (isnan(base) || isnan(exponent) || has_no_real_root) {
        return NAN;
    }
    double magnitude = power_of_magnitude(fabs(base), exponent);
    bool is_negative = signbit(base) && isfinite(exponent) && fabs(fmod(exponent, 2)) == 1;
    return is_negative ? -magnitude : magnitude;
}

static inline double portable_exp2(double x)
{
    return portable_pow(2, x);
}

static inline double portable_cbrt(double x)
{
    if (x == 0 || !isfinite(x)) {
        return x;
    }
    return copysign(exponential_of(wide_mul(logarithm_of(fabs(x)), WIDE_THIRD)), x);
}

// Lengths whose squares would overflow or underflow are scaled by a power of two, which is exact.
static inline double portable_hypot(double x, double y)
{
    if (isinf(x) || isinf(y)) {
        return INFINITY;
    }
    double size = fabs(x) + fabs(y);
    double scale = 1;
    if (size > 0x1p500) {
        scale = 0x1p-600;
    } else if (size < 0x1p-450) {
        scale = 0x1p600;
    }
    x *= scale;
    y *= scale;
    return sqrt(x * x + y * y) / scale;
}
