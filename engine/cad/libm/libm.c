// The elementary functions that OpenCASCADE calls, under the C library's names.
//
// With glibc's, the same file is meshed differently on different processors, and all that follows from the
// mesh differs too. The dynamic linker prefers a program's own definitions, so this is linked into each
// program that uses OpenCASCADE. Every other shared library in that program, such as NLopt, gets them as
// well.

#include "powers.h"
#include "trigonometry.h"

// Beyond this, a number's square hides a 1 that is added to it, and e to its power hides the inverse.
#define DWARFS_ONE 0x1p28
#define DWARFS_INVERSE 20

void sincos(double angle, double *out_sine, double *out_cosine);

double sin(double x)
{
    return portable_sin(x);
}

double cos(double x)
{
    return portable_cos(x);
}

double tan(double x)
{
    return portable_tan(x);
}

double asin(double x)
{
    return portable_asin(x);
}

double acos(double x)
{
    return portable_acos(x);
}

double atan(double x)
{
    return portable_atan(x);
}

double exp(double x)
{
    return portable_exp(x);
}

double log(double x)
{
    return portable_log(x);
}

double log10(double x)
{
    return portable_log10(x);
}

double atan2(double y, double x)
{
    return portable_atan2(y, x);
}

double pow(double x, double y)
{
    return portable_pow(x, y);
}

void sincos(double angle, double *out_sine, double *out_cosine)
{
    *out_sine = portable_sin(angle);
    *out_cosine = portable_cos(angle);
}

// The hyperbolic functions follow. A plane meets a cone in a hyperbola, as on the chamfer of every nut.

// Half of e to the power of a number that is not negative. It is halved first, so that it overflows no sooner
// than it must.
static double half_exponential(double x)
{
    if (!(x <= GREATEST_EXPONENT)) {
        return x * INFINITY;
    }
    return exponential_of(wide_add(wide_make(x, 0), wide_negate(WIDE_LOG_OF_TWO)));
}

double cosh(double x)
{
    double half = half_exponential(fabs(x));
    return half + 1 / (4 * half);
}

// Near zero the two exponentials would cancel, so Taylor's series is used.
double sinh(double x)
{
    static const double terms[] = {
        1.0 / 6,        1.0 / 120,        1.0 / 5040,          1.0 / 362880,
        1.0 / 39916800, 1.0 / 6227020800, 1.0 / 1307674368000, 1.0 / 355687428096000};
    if (fabs(x) < 1) {
        return x + x * (x * x * SERIES_AT(terms, x * x));
    }
    double half = half_exponential(fabs(x));
    return copysign(half - 1 / (4 * half), x);
}

double tanh(double x)
{
    if (fabs(x) > DWARFS_INVERSE) {
        return copysign(1, x);
    }
    if (fabs(x) < NEGLIGIBLE_ANGLE) {
        return x;
    }
    if (fabs(x) >= 0.5) {
        return copysign(1 - 2 / (portable_exp(2 * fabs(x)) + 1), x);
    }
    double sine = sinh(x);
    return wide_divide(wide_make(sine, 0), wide_root(wide_add(wide_product(sine, sine), wide_make(1, 0))))
        .high;
}

static double logarithm_of_wide(wide_number x)
{
    return wide_add(logarithm_of(x.high), wide_make(x.low / x.high, 0)).high;
}

// The logarithm of x + sqrt(x * x + offset), where the offset is 1 or -1.
static double area_under_hyperbola(double x, double offset)
{
    if (!(x < DWARFS_ONE)) {
        return portable_log(x) + WIDE_LOG_OF_TWO.high;
    }
    wide_number root = wide_root(wide_add(wide_product(x, x), wide_make(offset, 0)));
    return logarithm_of_wide(wide_add(wide_make(x, 0), root));
}

double asinh(double x)
{
    if (fabs(x) < NEGLIGIBLE_ANGLE) {
        return x;
    }
    return copysign(area_under_hyperbola(fabs(x), 1), x);
}

double acosh(double x)
{
    if (x >= 1) {
        return area_under_hyperbola(x, -1);
    }
    return NAN;
}

double atanh(double x)
{
    if (fabs(x) < NEGLIGIBLE_ANGLE) {
        return x;
    }
    if (!(fabs(x) < 1)) {
        return fabs(x) == 1 ? x * INFINITY : NAN;
    }
    return logarithm_of_wide(wide_divide(wide_sum(1, x), wide_sum(1, -x))) / 2;
}
