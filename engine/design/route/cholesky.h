// Eigen's Cholesky factorisation, behind a C header.

#pragma once

#include <stdbool.h>

// Solves (matrix + damping I) x = right side. The matrix is symmetric, and only its lower triangle is read,
// row by row. Returns false if rounding has left the sum not positive definite.
bool route_solve_damped(const double *matrix, const double *right_side, int size, double damping,
                        double *out_solution);
