#include "six.h"

static void remove_component(six *vectors, int count, const six *direction)
{
    for (int i = 0; i < count; i++) {
        six_add_scaled(&vectors[i], direction, -six_dot(&vectors[i], direction));
    }
}

int cm_extend_basis(six basis[6], int rank, six *candidates, int count, double threshold)
{
    for (int i = 0; i < rank; i++) {
        remove_component(candidates, count, &basis[i]);
    }
    for (; rank < 6; rank++) {
        int farthest = -1;
        double to_beat = threshold * threshold;
        for (int i = 0; i < count; i++) {
            double size = six_dot(&candidates[i], &candidates[i]);
            if (size > to_beat) {
                farthest = i;
                to_beat = 1.01 * size; // so that rounding does not decide between equals
            }
        }
        if (farthest < 0) {
            break;
        }
        basis[rank] =
            six_scaled(candidates[farthest], 1 / sqrt(six_dot(&candidates[farthest], &candidates[farthest])));
        remove_component(candidates, count, &basis[rank]);
    }
    return rank;
}
