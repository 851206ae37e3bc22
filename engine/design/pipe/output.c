// A pipe as a mesh, and as a file.

#include "cad/model/stl_writer.h"
#include "design/pipe/pipe.h"
#include "system/system.h"

#include <stdlib.h>

// A span with warped sides is cut into this many slices.
#define WARPED_STEPS 16

typedef struct ring {
    vec3d sides[2][PIPE_MOST_CORNERS];
} ring;

static ring ring_at(const pipe_run *run, const pipe_span *span, double t)
{
    ring new_ring = {0};
    for (int side = 0; side < pipe_side_count(run); side++) {
        for (int i = 0; i < run->outline.count; i++) {
            new_ring.sides[side][i] = pipe_surface(run, span, side, run->outline.items[i], t);
        }
    }
    return new_ring;
}

// Joins each point of one loop to the same point of another.
static void add_band(const vec3d *from, const vec3d *to, int count, triangle_list *all)
{
    for (int i = 0; i < count; i++) {
        int next = (i + 1) % count;
        PUSH(*all, (triangle){{from[i], from[next], to[next]}});
        PUSH(*all, (triangle){{from[i], to[next], to[i]}});
    }
}

static void add_ends(const pipe_run *run, const ring *first, const ring *last, triangle_list *all)
{
    if (run->wall > 0) {
        add_band(first->sides[PIPE_BORE], first->sides[PIPE_OUTSIDE], run->outline.count, all);
        add_band(last->sides[PIPE_OUTSIDE], last->sides[PIPE_BORE], run->outline.count, all);
        return;
    }
    mesh_triangle *cap_triangles = pipe_section_triangles(run);
    const vec3d *start = first->sides[PIPE_OUTSIDE];
    const vec3d *end = last->sides[PIPE_OUTSIDE];
    for (int i = 0; i < run->outline.count - 2; i++) {
        const int *corners = cap_triangles[i].corners;
        PUSH(*all, (triangle){{start[corners[2]], start[corners[1]], start[corners[0]]}});
        PUSH(*all, (triangle){{end[corners[0]], end[corners[1]], end[corners[2]]}});
    }
    free(cap_triangles);
}

triangle_list pipe_mesh(const pipe_run *run)
{
    triangle_list all = {0};
    ring first = ring_at(run, &run->spans.items[0], 0);
    ring last_ring = first;
    for (int i = 0; i < run->spans.count; i++) {
        const pipe_span *span = &run->spans.items[i];
        // A taper into a mitre has warped sides.
        bool warped = span->scales[0] != span->scales[1] &&
                      vec_length(span->slopes[0]) + vec_length(span->slopes[1]) > 0;
        int steps = warped ? WARPED_STEPS : pipe_steps(span);
        for (int step = 1; step <= steps; step++) {
            ring next = ring_at(run, span, (double)step / steps);
            add_band(last_ring.sides[PIPE_OUTSIDE], next.sides[PIPE_OUTSIDE], run->outline.count, &all);
            if (run->wall > 0) {
                add_band(next.sides[PIPE_BORE], last_ring.sides[PIPE_BORE], run->outline.count, &all);
            }
            last_ring = next;
        }
    }
    add_ends(run, &first, &last_ring, &all);
    return all;
}

static bool write_step(const pipe_run *run, const char *path, const char *name, colour paint,
                       error *out_error)
{
    modeller *shop = modeller_create();
    product_part(shop, name, solid_pipe(shop, run), paint);
    char *draft = file_draft_for(path);
    bool ok = file_finish_draft(draft, path, modeller_write(shop, draft, STEP_AP214, out_error), out_error);
    modeller_destroy(shop);
    return ok;
}

bool pipe_write(const pipe_run *run, const char *path, const char *name, colour paint, error *out_error)
{
    if (text_ends_with(path, ".step") || text_ends_with(path, ".stp")) {
        return write_step(run, path, name, paint, out_error);
    }
    if (text_ends_with(path, ".svg")) {
        return pipe_write_drawing(run, path, name, out_error);
    }
    if (!text_ends_with(path, ".stl")) {
        return FAIL(out_error, "%s: the name must end in .step, .stp, .stl or .svg", path);
    }
    triangle_list all = pipe_mesh(run);
    bool ok = triangles_write_stl(&all, path, out_error);
    free(all.items);
    return ok;
}
