// Small dense systems of linear equations.

#pragma once

#include <assert.h>
#include <stddef.h>

// Solves `count` equations by Gauss-Jordan elimination. `rows` holds `width` numbers for each: its
// coefficients, and then one or more right sides, which are replaced by the solutions.
//
// There is no pivoting, so the matrix must be one that needs none: positive definite, as normal equations
// are, or totally positive, as a spline's collocation matrix is. An unknown that no equation mentions comes
// out zero. It is inline so that the loops are unrolled where the size is a constant.
static inline void linear_solve(double *rows, int count, int width)
{
    assert(width > count);
    for (int pivot = 0; pivot < count; pivot++) {
        double *pivot_row = rows + (ptrdiff_t)pivot * width;
        if (pivot_row[pivot] == 0) {
            pivot_row[pivot] = 1;
        }
        for (int i = 0; i < count; i++) {
            if (i == pivot) {
                continue;
            }
            double *row = rows + (ptrdiff_t)i * width;
            double multiple = row[pivot] / pivot_row[pivot];
            for (int k = 0; k < width; k++) {
                row[k] -= multiple * pivot_row[k];
            }
        }
    }
    for (int i = 0; i < count; i++) {
        double *row = rows + (ptrdiff_t)i * width;
        for (int k = count; k < width; k++) {
            row[k] /= row[i];
        }
    }
}
