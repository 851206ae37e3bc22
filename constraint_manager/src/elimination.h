// Rank-revealing elimination for the least cost that meets some equations: the linear algebra of both
// dragging and design variation. The cost is a quadratic in the columns, whose matrix is the metric, and a
// row says that its entries times the columns make zero. The last column is always 1.
//
// It is Gaussian elimination with threshold pivoting. It is written here because the library may depend on
// nothing but libc, must not allocate in a steady frame, and must give the same bits on every processor.

#pragma once

#include "island.h"

#include <string.h>

// A later entry must be this much larger to be preferred, so that rounding does not choose the pivot.
#define PIVOT_PREFERENCE 1.1

typedef struct matrix {
    double *numbers;
    int width;
} matrix;

typedef struct pivot {
    int row, column;
    double size;
} pivot;

static inline double *line(matrix block, int index)
{
    return block.numbers + (size_t)index * (size_t)block.width;
}

static inline void add_multiple(double *restrict sum, const double *restrict added, double multiple,
                                int count)
{
    for (int i = 0; i < count; i++) {
        sum[i] += added[i] * multiple;
    }
}

// The largest entry in some rows and columns. Its row is -1 if all are negligible.
static inline pivot find_pivot(matrix rows, int first_row, int end_row, int first_column, int end_column)
{
    pivot best = {-1, -1, RANK_THRESHOLD / PIVOT_PREFERENCE};
    double to_beat = RANK_THRESHOLD;
    for (int i = first_row; i < end_row; i++) {
        const double *entries = line(rows, i);
        for (int k = first_column; k < end_column; k++) {
            if (fabs(entries[k]) > to_beat) {
                best = (pivot){i, k, fabs(entries[k])};
                to_beat = PIVOT_PREFERENCE * best.size;
            }
        }
    }
    return best;
}

// Solves a line for one column. The expression has -1 there, so adding a multiple clears that column.
static inline void express(const double *entries, int column, int width, double *out_expression)
{
    double scale = -1 / entries[column];
    for (int i = 0; i < width; i++) {
        out_expression[i] = entries[i] * scale;
    }
    out_expression[column] = -1;
}

static inline void substitute(matrix block, int first, int end, const double *expression, int column)
{
    for (int i = first; i < end; i++) {
        double multiple = line(block, i)[column];
        if (multiple != 0) {
            add_multiple(line(block, i), expression, multiple, block.width);
        }
    }
}

// Takes the pivot's column out of the other rows and of the cost. The last row takes the place of its row.
static inline void eliminate_by_row(matrix rows, int last_row, matrix metric, pivot best, double *expression)
{
    express(line(rows, best.row), best.column, rows.width, expression);
    memmove(line(rows, best.row), line(rows, last_row), (size_t)rows.width * sizeof(double));
    substitute(rows, 0, last_row, expression, best.column);
    substitute(metric, 0, metric.width - 1, expression, best.column);
    for (int i = 0; i < metric.width - 1; i++) {
        if (i != best.column && expression[i] != 0) {
            add_multiple(line(metric, i), line(metric, best.column), expression[i], metric.width);
        }
    }
    memset(line(metric, best.column), 0, (size_t)metric.width * sizeof(double));
}

// Gives a column that no row determines its cheapest value.
static inline void eliminate_cheapest(matrix metric, int column, double *expression)
{
    express(line(metric, column), column, metric.width, expression);
    substitute(metric, 0, metric.width - 1, expression, column);
}
