// A point of a tube's outside, moved in along its normal by the radius, is on the centre line. So each face
// gives a stretch of that line, and recovery follows these from face to face.

#include "design/pipe/tube.h"

#include "design/pipe/pipe.h"

#include <stdlib.h>

// A part with more or less material than its recovered tube, by this fraction, is something else.
#define VOLUME_TOLERANCE 0.05

// A cylinder continues the line if the cosine between their directions is above this.
#define TANGENT_COSINE 0.999

// A sharper bend gets two nodes, since one would lie very far away.
#define SHARPEST_FOR_ONE_NODE radians_from(170)

// A face is a tube's if it fits to this distance, plus this share of the radius.
#define LEAST_TOLERANCE 0.01
#define TOLERANCE_SHARE 0.01

// Anything shorter, in millimetres, or less bent, in radians, is rounding.
#define SHORTEST_STRAIGHT 1e-4
#define LEAST_BEND 1e-9

typedef struct stretch {
    vec3d from, to;
    vec3d in, out; // the tangents there
    double radius; // zero for a straight
    double angle;
} stretch;

typedef ARRAY(stretch) stretch_list;

bool tube_write(const char *path, const char *name, const vec3d *nodes, int count, double diameter,
                double wall, double bend_radius, colour paint, error *out_error)
{
    pipe_def def = {.diameter = diameter, .wall = wall};
    for (int i = 0; i < count; i++) {
        PUSH(def.points, (pipe_point){nodes[i], bend_radius, {1, 1}});
    }
    pipe_run run;
    bool ok = pipe_lay(&def, &run, out_error) && pipe_write(&run, path, name, paint, out_error);
    pipe_free(&run);
    pipe_def_free(&def);
    return ok;
}

static const cm_surface_def *longest_cylinder(const cad_shape *shape, bool hollow)
{
    const cm_surface_def *longest = NULL;
    for (int i = 0; i < shape->surfaces.count; i++) {
        const cm_surface_def *surface = &shape->surfaces.items[i];
        if (surface->type == CM_CYLINDER && surface->hollow == hollow &&
            (!longest || surface->length > longest->length)) {
            longest = surface;
        }
    }
    return longest;
}

static vec3d centre_under(const cad_shape *shape, int vertex, double radius)
{
    return vec_add_scaled(shape->mesh.vertices.items[vertex].position,
                          shape->mesh.vertices.items[vertex].normal, -radius);
}

static double tolerance_for(double radius)
{
    return LEAST_TOLERANCE + TOLERANCE_SHARE * radius;
}

static vec3d centre_of(const stretch *arc)
{
    return vec_add_scaled(arc->from, vec_unit(vec_across(vec_sub(arc->to, arc->from), arc->in)), arc->radius);
}

// Whether a face is part of the torus about an arc.
static bool follows_arc(const cad_shape *shape, const mesh_face *face, double radius, const stretch *arc)
{
    vec3d centre = centre_of(arc);
    vec3d axis = vec_unit(vec_cross(arc->in, vec_sub(centre, arc->from)));
    bool follows = arc->radius > 0;
    for (int i = face->first_vertex; follows && i < face->first_vertex + face->vertex_count; i++) {
        vec3d spoke = vec_sub(centre_under(shape, i, radius), centre);
        follows = hypot(vec_length(spoke) - arc->radius, vec_dot(spoke, axis)) < tolerance_for(radius);
    }
    return follows;
}

// Completes a stretch that has its start, if this face leads on from there.
static bool leads_on(const cad_shape *shape, const mesh_face *face, double radius, stretch *next)
{
    double nearest = INFINITY;
    double ahead = 0;
    next->to = next->from;
    for (int i = face->first_vertex; i < face->first_vertex + face->vertex_count; i++) {
        vec3d centre = centre_under(shape, i, radius);
        nearest = lesser(nearest, vec_distance(centre, next->from));
        ahead += vec_dot(vec_sub(centre, next->from), next->in);
        if (vec_distance(centre, next->from) > vec_distance(next->to, next->from)) {
            next->to = centre;
        }
    }
    if (nearest > tolerance_for(radius) || ahead <= 0) {
        return false;
    }
    vec3d chord = vec_sub(next->to, next->from);
    const cm_surface_def *surface = face->surface >= 0 ? &shape->surfaces.items[face->surface] : NULL;
    if (surface && surface->type == CM_CYLINDER) {
        next->out = vec_negate_if(surface->axis, vec_dot(surface->axis, chord) <= 0);
        next->radius = next->angle = 0;
        return vec_length(chord) > SHORTEST_STRAIGHT && vec_dot(next->in, next->out) > TANGENT_COSINE;
    }
    next->angle = 2 * vec_angle(next->in, chord);
    next->radius = next->angle > LEAST_BEND ? vec_length(chord) / (2 * sin(next->angle / 2)) : 0;
    next->out = vec_sub(vec_scale(vec_unit(chord), 2 * cos(next->angle / 2)), next->in);
    return next->radius > radius && follows_arc(shape, face, radius, next);
}

// Follows the centre line from a point to the tube's end. Stretches of the same arc are merged.
static void follow(const cad_shape *shape, double radius, vec3d from, vec3d direction, stretch_list *line)
{
    line->count = 0;
    stretch next = {.from = from, .in = direction};
    int faces_used = 0;
    for (int face = 0; face < shape->mesh.faces.count && faces_used < shape->mesh.faces.count; face++) {
        if (!leads_on(shape, &shape->mesh.faces.items[face], radius, &next)) {
            continue;
        }
        stretch *last = line->count > 0 ? &LAST(*line) : NULL;
        if (last && last->radius > 0 && next.radius > 0 &&
            vec_distance(centre_of(last), centre_of(&next)) < tolerance_for(radius) &&
            last->angle + next.angle < PI) {
            *last =
                (stretch){last->from, next.to, last->in, next.out, last->radius, last->angle + next.angle};
        } else {
            PUSH(*line, next);
        }
        next = (stretch){.from = next.to, .in = next.out};
        faces_used++;
        face = -1;
    }
}

// Returns the length.
static double add_nodes(const stretch_list *line, recovered_tube *tube)
{
    double length = 0;
    PUSH(tube->nodes, line->items[0].from);
    for (int i = 0; i < line->count; i++) {
        const stretch *piece = &line->items[i];
        if (piece->radius == 0) {
            length += vec_distance(piece->from, piece->to);
            continue;
        }
        bool halved = piece->angle > SHARPEST_FOR_ONE_NODE;
        double setback = piece->radius * tan(piece->angle / (halved ? 4 : 2));
        PUSH(tube->nodes, vec_add_scaled(piece->from, piece->in, setback));
        if (halved) {
            PUSH(tube->nodes, vec_add_scaled(piece->to, piece->out, -setback));
        }
        if (tube->bend_radius == 0 || piece->radius < tube->bend_radius) {
            tube->bend_radius = piece->radius;
        }
        length += piece->radius * piece->angle;
    }
    PUSH(tube->nodes, LAST(*line).to);
    return length;
}

bool tube_recover(const cad_shape *shape, recovered_tube *out_tube, error *out_error)
{
    *out_tube = (recovered_tube){0};
    const cm_surface_def *outside = longest_cylinder(shape, false);
    const cm_surface_def *bore = longest_cylinder(shape, true);
    if (!outside) {
        return FAIL(out_error, "it is not a tube: it has no straight round face");
    }
    double radius = outside->radius;
    double bore_radius = bore && bore->radius < radius ? bore->radius : 0;
    stretch_list line = {0};
    follow(shape, radius, vec_add_scaled(outside->origin, outside->axis, outside->length),
           vec_negate(outside->axis), &line);
    if (line.count > 0) {
        follow(shape, radius, LAST(line).to, vec_negate(LAST(line).out), &line);
    }
    double volume = 0;
    if (line.count > 0) {
        double length = add_nodes(&line, out_tube);
        volume = length * PI * (radius * radius - bore_radius * bore_radius);
    }
    free(line.items);
    out_tube->diameter = 2 * radius;
    out_tube->wall = bore_radius > 0 ? radius - bore_radius : 0;
    if (volume == 0 || fabs(shape->volume - volume) > VOLUME_TOLERANCE * volume) {
        free(out_tube->nodes.items);
        *out_tube = (recovered_tube){0};
        return FAIL(out_error, "it is not a plain tube, of one diameter with straights and circular bends");
    }
    return true;
}
