// Finds where a pipe passes through itself: a line along one slice of it meets the side of another.

#include "base/ray.h"
#include "design/pipe/pipe.h"

#include <stdlib.h>

// The lines run this far below the surface, so that touching is not crossing.
#define SUNK 0.05

// Short enough to count as straight.
typedef struct slice {
    const pipe_span *span;
    double ends[2];
    box3d box;
} slice;

static vec3d on_slice(const pipe_run *run, const slice *cut, int end, int corner, double sunk)
{
    pipe_corner outline_corner = run->outline.items[corner % run->outline.count];
    outline_corner.at = vec_add_scaled(outline_corner.at, outline_corner.inward, sunk);
    return pipe_surface(run, cut->span, PIPE_OUTSIDE, outline_corner, cut->ends[end]);
}

static slice slice_of(const pipe_run *run, const pipe_span *span, int step)
{
    double steps = pipe_steps(span);
    slice cut = {span, {step / steps, (step + 1) / steps}, box_empty()};
    for (int i = 0; i < 2 * run->outline.count; i++) {
        cut.box = box_with_point(cut.box, on_slice(run, &cut, i % 2, i / 2, 0));
    }
    return cut;
}

static bool meets_side(ray line, const vec3d *from, const vec3d *to, int count)
{
    bool meets = false;
    for (int i = 0; i < count && !meets; i++) {
        meets = ray_to_triangle(line, from[i], from[i + 1], to[i + 1]) <= 1 ||
                ray_to_triangle(line, from[i], to[i + 1], to[i]) <= 1;
    }
    return meets;
}

static bool pierces(const pipe_run *run, const slice *piercing, const slice *pierced)
{
    int count = run->outline.count;
    vec3d rings[2][PIPE_MOST_CORNERS + 1] = {0};
    for (int i = 0; i < 2 * (count + 1); i++) {
        rings[i % 2][i / 2] = on_slice(run, pierced, i % 2, i / 2, 0);
    }
    bool found = false;
    for (int i = 0; i < count && !found; i++) {
        vec3d start = on_slice(run, piercing, 0, i, SUNK);
        ray line = {start, vec_sub(on_slice(run, piercing, 1, i, SUNK), start)};
        found = ray_to_box(line, pierced->box) <= 1 && meets_side(line, rings[0], rings[1], count);
    }
    return found;
}

// Spans that join were checked when the pipe was laid.
static bool cross(const pipe_run *run, const slice *earlier, const slice *later)
{
    return later->span - earlier->span > 1 && box_overlaps(earlier->box, later->box) &&
           (pierces(run, earlier, later) || pierces(run, later, earlier));
}

bool pipe_clears_itself(const pipe_run *run, error *out_error)
{
    ARRAY(slice) slices = {0};
    bool clears = true;
    for (const pipe_span *span = run->spans.items; span < run->spans.items + run->spans.count; span++) {
        for (int step = 0; step < pipe_steps(span) && clears; step++) {
            slice later = slice_of(run, span, step);
            for (int i = 0; i < slices.count && clears; i++) {
                clears =
                    !cross(run, &slices.items[i], &later) ||
                    FAIL(out_error, "the pipe passes through itself, after points[%d] and after points[%d]",
                         slices.items[i].span->points[0], span->points[0]);
            }
            PUSH(slices, later);
        }
    }
    free(slices.items);
    return clears;
}
