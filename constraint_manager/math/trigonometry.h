// Sines, cosines, tangents and their inverses, the same on every processor. See elementary.h.

#pragma once

#include "wide.h"

#include <math.h>
#include <stdbool.h>

#define WIDE_HALF_PI wide_make(0x1.921fb54442d18p+0, 0x1.1a62633145c07p-54)

// Below this, the sine and the tangent of an angle round to the angle itself.
#define NEGLIGIBLE_ANGLE 0x1p-27

// Up to this, an angle holds so few quarter turns that their number times 33 bits of pi is exact.
#define MODERATE_ANGLE 0x1p20

// A whole number of quarter turns, and a rest of about pi / 4 at most.
typedef struct reduced_angle {
    unsigned quarters; // only its last two bits count
    wide_number rest;
} reduced_angle;

// Payne and Hanek's reduction. The angle is multiplied by just those bits of 2 / pi that decide the last two
// bits of the quotient and its fraction. Every product is exact, and whole numbers are taken out as they
// arise.
static inline reduced_angle reduce_huge_angle(double angle)
{
    enum {
        DIGIT_BITS = 24,
        DIGITS_USED = 9,
        MANTISSA_BITS = 53
    };

    static const int two_over_pi[] = {
        0xA2F983, 0x6E4E44, 0x1529FC, 0x2757D1, 0xF534DD, 0xC0DB62, 0x95993C, 0x439041, 0xFE5163, 0xABDEBB,
        0xC561B7, 0x246E3A, 0x424DD2, 0xE00649, 0x2EEA09, 0xD1921C, 0xFE1DEB, 0x1CB129, 0xA73EE8, 0x8235F5,
        0x2EBB44, 0x84E99C, 0x7026B4, 0x5F7E41, 0x3991D6, 0x398353, 0x39F49C, 0x845F8B, 0xBDF928, 0x3B1FF8,
        0x97FFDE, 0x05980F, 0xEF2F11, 0x8B5A0A, 0x6D1F6D, 0x367ECF, 0x27CB09, 0xB74F46, 0x3F669E, 0x5FEA2D,
        0x7527BA, 0xC7EBE5, 0xF17B3D, 0x0739F7, 0x8A5292, 0xEA6BFB, 0x5FB11F, 0x8D5D08, 0x560330, 0x46FC7B};
    int exponent = 0;
    wide_number halves = wide_halves(ldexp(frexp(angle, &exponent), MANTISSA_BITS));
    exponent -= MANTISSA_BITS;
    int first_digit = exponent > 2 ? (exponent - 2) / DIGIT_BITS : 0;
    int quarters = 0;
    wide_number fraction = {0, 0};
    for (int i = first_digit; i < first_digit + DIGITS_USED; i++) {
        double digit = ldexp(two_over_pi[i], exponent - DIGIT_BITS * (i + 1));
        fraction = wide_add(fraction, wide_sum(fmod(halves.high * digit, 4), fmod(halves.low * digit, 4)));
        double whole_part = round(fraction.high);
        quarters += (int)whole_part;
        fraction = wide_sum(fraction.high - whole_part, fraction.low);
    }
    reduced_angle reduction = {(unsigned)quarters, wide_mul(fraction, WIDE_HALF_PI)};
    return reduction;
}

// Cody and Waite's reduction: pi / 2 is taken away in three pieces of 33 bits, each exactly, and then its
// tail.
static inline reduced_angle reduce_angle(double angle)
{
    static const double pieces[] = {0x1.921fb544p+0, 0x1.0b4611a6p-34, 0x1.3198a2ep-69,
                                    0x1.b839a252049c1p-104};
    reduced_angle reduction = {0, {angle, 0}};
    if (fabs(angle) <= pieces[0] / 2) {
        return reduction;
    }
    if (fabs(angle) > MODERATE_ANGLE) {
        return reduce_huge_angle(angle);
    }
    int quarters = (int)(angle * (1 / WIDE_HALF_PI.high) + copysign(0.5, angle));
    wide_number coarse_rest = wide_sum(angle - quarters * pieces[0], -quarters * pieces[1]);
    reduction.quarters = (unsigned)quarters;
    reduction.rest = wide_sum(coarse_rest.high, -quarters * pieces[2]);
    reduction.rest.low += coarse_rest.low - quarters * pieces[3];
    return reduction;
}

// Taylor's series, whose next term is under a fiftieth of an ulp at pi / 4. The halves of the result are not
// normalised, and neither are the cosine's.
static inline wide_number sine_near_zero(wide_number x)
{
    static const double terms[] = {
        -1.0 / 6,        1.0 / 120,        -1.0 / 5040,          1.0 / 362880,
        -1.0 / 39916800, 1.0 / 6227020800, -1.0 / 1307674368000, 1.0 / 355687428096000};
    double square = x.high * x.high;
    return wide_make(x.high, x.high * square * SERIES_AT(terms, square) + x.low * (1 - square / 2));
}

static inline wide_number cosine_near_zero(wide_number x)
{
    static const double terms[] = {
        1.0 / 24,        -1.0 / 720,         1.0 / 40320,          -1.0 / 3628800,
        1.0 / 479001600, -1.0 / 87178291200, 1.0 / 20922789888000, -1.0 / 6402373705728000};
    double square = x.high * x.high;
    double head = 1 - square / 2;
    double rounding = (1 - head) - square / 2;
    return wide_make(head, rounding + (square * square * SERIES_AT(terms, square) - x.high * x.low));
}

static inline wide_number sine_of_quarters(unsigned quarters, wide_number rest)
{
    wide_number sine = quarters % 2 == 0 ? sine_near_zero(rest) : cosine_near_zero(rest);
    return quarters % 4 < 2 ? sine : wide_negate(sine);
}

static inline double portable_sin(double angle)
{
    if (fabs(angle) < NEGLIGIBLE_ANGLE) {
        return angle;
    }
    if (!isfinite(angle)) {
        return NAN;
    }
    reduced_angle reduction = reduce_angle(angle);
    return wide_rounded(sine_of_quarters(reduction.quarters, reduction.rest));
}

static inline double portable_cos(double angle)
{
    if (!isfinite(angle)) {
        return NAN;
    }
    reduced_angle reduction = reduce_angle(angle);
    return wide_rounded(sine_of_quarters(reduction.quarters + 1, reduction.rest));
}

static inline double portable_tan(double angle)
{
    if (fabs(angle) < NEGLIGIBLE_ANGLE) {
        return angle;
    }
    if (!isfinite(angle)) {
        return NAN;
    }
    reduced_angle reduction = reduce_angle(angle);
    wide_number sine = sine_of_quarters(reduction.quarters, reduction.rest);
    wide_number cosine = sine_of_quarters(reduction.quarters + 1, reduction.rest);
    return wide_divide(wide_sum(sine.high, sine.low), wide_sum(cosine.high, cosine.low)).high;
}

// For a slope from 0 to 1. The angle of the whole eighth below it comes from a table, and Gregory's series
// gives the angle between the two.
static inline wide_number arctangent_of_slope(wide_number slope)
{
    static const wide_number eighths[] = {{0, 0},
                                          {0x1.fd5ba9aac2f6ep-4, -0x1.cd37686760c17p-59},
                                          {0x1.f5b75f92c80ddp-3, 0x1.8ab6e3cf7afbdp-57},
                                          {0x1.6f61941e4def1p-2, -0x1.c63aae6f6e918p-56},
                                          {0x1.dac670561bb4fp-2, 0x1.a2b7f222f65e2p-56},
                                          {0x1.1e00babdefeb4p-1, -0x1.928df287a668fp-58},
                                          {0x1.4978fa3269ee1p-1, 0x1.2419a87f2a458p-56},
                                          {0x1.700a7c5784634p-1, -0x1.8c34d25aadef6p-56},
                                          {0x1.921fb54442d18p-1, 0x1.1a62633145c07p-55}};
    static const double terms[] = {-1.0 / 3,  1.0 / 5,  -1.0 / 7,  1.0 / 9,
                                   -1.0 / 11, 1.0 / 13, -1.0 / 15, 1.0 / 17};
    int index = (int)(8 * slope.high);
    double table_slope = index / 8.0;
    double scale = 1 + slope.high * table_slope;
    double rest = (slope.high - table_slope) / scale;
    double square = rest * rest;
    double tail = rest * square * SERIES_AT(terms, square) + slope.low / (1 + slope.high * slope.high);
    wide_number angle = wide_sum(eighths[index].high, rest);
    angle.low += eighths[index].low + tail;
    return angle;
}

// Takes the angle of a direction to its nearest axis, and gives its angle from +x, from 0 to pi.
static inline double unfolded_angle(wide_number angle, bool is_steep, bool points_left)
{
    if (!is_steep && !points_left) {
        return wide_rounded(angle);
    }
    double quarters = is_steep ? 1 : 2;
    if (!is_steep || !points_left) {
        angle = wide_negate(angle);
    }
    wide_number sum = wide_sum(quarters * WIDE_HALF_PI.high, angle.high);
    return sum.high + (sum.low + (quarters * WIDE_HALF_PI.low + angle.low));
}

static inline double portable_atan2(double y, double x)
{
    if (isnan(x) || isnan(y)) {
        return NAN;
    }
    bool is_steep = fabs(y) > fabs(x);
    double slope = is_steep ? fabs(x / y) : fabs(y / x);
    if (isnan(slope)) { // both are zero, or both are infinite
        slope = x == 0 ? 0 : 1;
    }
    return copysign(unfolded_angle(arctangent_of_slope(wide_make(slope, 0)), is_steep, signbit(x) != 0), y);
}

static inline double portable_atan(double slope)
{
    return portable_atan2(slope, 1);
}

// The square root of 1 - x * x.
static inline wide_number other_leg(double x)
{
    return wide_root(wide_mul(wide_sum(1, -x), wide_sum(1, x)));
}

// Of a point on the unit circle, whose coordinates are given without their signs.
static inline double angle_on_circle(wide_number y, wide_number x, bool points_left)
{
    bool is_steep = y.high > x.high;
    wide_number slope = is_steep ? wide_divide(x, y) : wide_divide(y, x);
    return unfolded_angle(arctangent_of_slope(slope), is_steep, points_left);
}

static inline double portable_asin(double sine)
{
    if (!(fabs(sine) <= 1)) {
        return NAN;
    }
    return copysign(angle_on_circle(wide_make(fabs(sine), 0), other_leg(sine), false), sine);
}

static inline double portable_acos(double cosine)
{
    if (!(fabs(cosine) <= 1)) {
        return NAN;
    }
    return angle_on_circle(other_leg(cosine), wide_make(fabs(cosine), 0), cosine < 0);
}
