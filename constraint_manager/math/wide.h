// The arithmetic under the elementary functions: series, and numbers of about 106 bits that are each held as
// the sum of two doubles. All of this needs each operation to be rounded by itself, so it must be compiled
// with contraction off.

#pragma once

#include <math.h>

typedef struct wide_number {
    double high, low; // the second is about an ulp of the first at most
} wide_number;

static inline wide_number wide_make(double high, double low)
{
    wide_number number = {high, low};
    return number;
}

static inline double wide_rounded(wide_number number)
{
    return number.high + number.low;
}

static inline wide_number wide_negate(wide_number number)
{
    return wide_make(-number.high, -number.low);
}

// Knuth's exact sum: the second half is what rounding took from the first.
static inline wide_number wide_sum(double a, double b)
{
    double sum = a + b;
    double from_b = sum - a;
    return wide_make(sum, (a - (sum - from_b)) + (b - from_b));
}

// Veltkamp's splitting into two halves of 26 bits, whose products are exact.
static inline wide_number wide_halves(double value)
{
    double multiple = value * (0x1p27 + 1);
    double high = multiple - (multiple - value);
    return wide_make(high, value - high);
}

// Dekker's exact product. It needs no fused multiply-add, which not every processor has.
static inline wide_number wide_product(double a, double b)
{
    wide_number x = wide_halves(a);
    wide_number y = wide_halves(b);
    double product = a * b;
    return wide_make(product,
                     ((x.high * y.high - product) + x.high * y.low + x.low * y.high) + x.low * y.low);
}

static inline wide_number wide_add(wide_number a, wide_number b)
{
    wide_number sum = wide_sum(a.high, b.high);
    return wide_sum(sum.high, sum.low + (a.low + b.low));
}

static inline wide_number wide_mul(wide_number a, wide_number b)
{
    wide_number product = wide_product(a.high, b.high);
    return wide_sum(product.high, product.low + (a.high * b.low + a.low * b.high));
}

// Long division, to two digits of 53 bits.
static inline wide_number wide_divide(wide_number a, wide_number b)
{
    double quotient = a.high / b.high;
    wide_number product = wide_product(quotient, b.high);
    double rest = ((a.high - product.high) - product.low) + (a.low - quotient * b.low);
    return wide_sum(quotient, rest / b.high);
}

// One step of Newton's method gives the second half.
static inline wide_number wide_root(wide_number square)
{
    double root = sqrt(square.high);
    if (root == 0) {
        return wide_make(0, 0);
    }
    return wide_make(root, wide_add(square, wide_product(-root, root)).high / (2 * root));
}

// Horner's rule, on the even and the odd powers at once so that neither waits for the other. The count is
// even.
static inline double series_at(const double *coefficients, int count, double x)
{
    double square = x * x;
    double even_sum = coefficients[count - 2];
    double odd_sum = coefficients[count - 1];
    for (int i = count - 4; i >= 0; i -= 2) {
        even_sum = even_sum * square + coefficients[i];
        odd_sum = odd_sum * square + coefficients[i + 1];
    }
    return even_sum + x * odd_sum;
}

#define SERIES_AT(coefficients, x) series_at(coefficients, (int)(sizeof(coefficients) / sizeof(double)), x)
