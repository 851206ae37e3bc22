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

static vec3d on_slice(const pipe_run *run, const slice *cut, int end, int corner, double inset)
{
    pipe_corner outline_corner = run->outline.items[corner % run->outline.count];
    outline_corner.at = vec_add_scaled(outline_corner.at, outline_corner.inward, inset);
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

static bool pierces(const pipe_run *run, const slice *piercer, const slice *target)
{
    int count = run->outline.count;
    vec3d rings[2][PIPE_MOST_CORNERS + 1] = {0};
    for (int i = 0; i < 2 * (count + 1); i++) {
        rings[i % 2][i / 2] = on_slice(run, target, i % 2, i / 2, 0);
    }
    bool found = false;
    for (int i = 0; i < count && !found; i++) {
        vec3d start = on_slice(run, piercer, 0, i, SUNK);
        ray line = {start, vec_sub(on_slice(run, piercer, 1, i, SUNK), start)};
        found = ray_to_box(line, target->box) <= 1 && meets_side(line, rings[0], rings[1], count);
    }
    return found;
}

// Spans that join were checked when the pipe was laid.
static bool cross(const pipe_run *run, const slice *earlier_slice, const slice *later_slice)
{
    return later_slice->span - earlier_slice->span > 1 &&
           box_overlaps(earlier_slice->box, later_slice->box) &&
           (pierces(run, earlier_slice, later_slice) || pierces(run, later_slice, earlier_slice));
}

bool pipe_clears_itself(const pipe_run *run, error *out_error)
{
    ARRAY(slice) slices = {0};
    bool clears = true;
    for (const pipe_span *span = run->spans.items; span < run->spans.items + run->spans.count; span++) {
        for (int step = 0; step < pipe_steps(span) && clears; step++) {
            slice later_slice = slice_of(run, span, step);
            for (int i = 0; i < slices.count && clears; i++) {
                clears =
                    !cross(run, &slices.items[i], &later_slice) ||
                    FAIL(out_error, "the pipe passes through itself, after points[%d] and after points[%d]",
                         slices.items[i].span->points[0], span->points[0]);
            }
            PUSH(slices, later_slice);
        }
    }
    free(slices.items);
    return clears;
}
