// Elementary functions that give the same bits on every processor.
//
// glibc chooses its sine, exponential and the like when a program starts, by what the processor can do, and
// the choices round differently. One different bit sends a search or a simulation another way. So these are
// built from the operations that IEEE 754 defines exactly: arithmetic, sqrt, rounding, fmod and scaling by
// powers of two. They are within 2 ulps of the truth, treat zeros, infinities and NaN as C's do, and never
// set errno.
//
// In C, calls by the usual names come here, so nobody has to remember. `(sin)(x)` still calls the C
// library's. tests/base/imports.sh finds any call that has got past.

#pragma once

#include "powers.h"
#include "trigonometry.h"

#ifndef __cplusplus
#define sin(x) portable_sin(x)
#define cos(x) portable_cos(x)
#define tan(x) portable_tan(x)
#define asin(x) portable_asin(x)
#define acos(x) portable_acos(x)
#define atan(x) portable_atan(x)
#define exp(x) portable_exp(x)
#define exp2(x) portable_exp2(x)
#define log(x) portable_log(x)
#define log2(x) portable_log2(x)
#define log10(x) portable_log10(x)
#define cbrt(x) portable_cbrt(x)
#define atan2(y, x) portable_atan2(y, x)
#define hypot(x, y) portable_hypot(x, y)
#define pow(x, y) portable_pow(x, y)
#endif
