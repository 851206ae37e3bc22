// Modified Gram-Schmidt with pivoting. Taking the farthest candidate first is what makes the rank reliable.

#include "spatial.h"

#include <assert.h>

// A later candidate's squared length must be this much larger, so that rounding does not decide between
// equals.
#define LENGTH_PREFERENCE 1.01

static void remove_component(spatial_vector *vectors, int count, const spatial_vector *direction)
{
    for (int i = 0; i < count; i++) {
        spatial_add_scaled(&vectors[i], direction, -spatial_dot(&vectors[i], direction));
    }
}

int cm_extend_basis(spatial_vector basis[6], int rank, spatial_vector *candidates, int count,
                    double threshold)
{
    assert(rank >= 0 && rank <= 6);
    for (int i = 0; i < rank; i++) {
        remove_component(candidates, count, &basis[i]);
    }
    for (; rank < 6; rank++) {
        int farthest = -1;
        double to_beat = threshold * threshold;
        for (int i = 0; i < count; i++) {
            double size = spatial_dot(&candidates[i], &candidates[i]);
            if (size > to_beat) {
                farthest = i;
                to_beat = LENGTH_PREFERENCE * size;
            }
        }
        if (farthest < 0) {
            break;
        }
        basis[rank] = spatial_scaled(candidates[farthest],
                                     1 / sqrt(spatial_dot(&candidates[farthest], &candidates[farthest])));
        remove_component(candidates, count, &basis[rank]);
    }
    return rank;
}
