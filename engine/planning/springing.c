// Retaining rings, seals and springs come off by bending. A stretched copy of the shape stands in for the
// part: wider or narrower for a ring or a seal, and shorter for a spring. Whatever that copy meets must still
// go first, as must the bore round a seal or the rod through a spring.

#include "planning/ways.h"

#include "forms/axes.h"
#include "proximity/collision_mesh.h"

// The copy may rub on its neighbours by this many millimetres, as the part itself often does in its drawing.
#define RUBBING (4 * LINEAR_SLOP)

enum {
    MOST_STRETCHES = 6
};

typedef struct spring_rule {
    double stretches[MOST_STRETCHES]; // the gentlest first, and then zeros
    bool is_axial;
} spring_rule;

// docs/service.md states these limits.
static const spring_rule rules[HARDWARE_ROLE_COUNT] = {
    [HARDWARE_RETAINING_RING] = {{0.05, -0.05, 0.1, -0.1, 0.25, -0.2}, false},
    [HARDWARE_SEAL] = {{0.1, -0.1, 0.25, -0.25, 0.5}, false},
    [HARDWARE_SPRING] = {{-0.15, -0.3, -0.5}, true}};

// In the shape's frame, from the middle of its length. A coil has no round face, but it is nearly as wide as
// it is deep, so its axis is the side of its box that differs most from the others.
static ray find_axis(const cad_shape *shape)
{
    shape_axes axes = axes_of_shape(shape);
    const round_axis *main_axis = axes_main(&axes, shape);
    vec3d size = box_size(shape->box);
    double mean = (size.x + size.y + size.z) / 3;
    ray axis = {box_centre(shape->box), vec_axis(vec_largest_axis(vec_sub(size, vec(mean, mean, mean))))};
    if (main_axis) {
        axis.direction = main_axis->direction;
        axis.origin =
            vec_add(axis.origin, vec_across(vec_sub(main_axis->point, axis.origin), axis.direction));
    }
    axes_free(&axes);
    return axis;
}

// The copy has triangles only, since its faces no longer lie on their surfaces.
static cad_shape stretch_shape(const cad_shape *shape, ray axis, double stretch, bool is_axial)
{
    cad_shape copy = {.box = box_empty()};
    for (int i = 0; i < shape->mesh.vertices.count; i++) {
        mesh_vertex vertex = shape->mesh.vertices.items[i];
        vec3d offset = vec_sub(vertex.position, axis.origin);
        vec3d radial = vec_across(offset, axis.direction);
        vertex.position =
            vec_add_scaled(vertex.position, is_axial ? vec_sub(offset, radial) : radial, stretch);
        copy.box = box_with_point(copy.box, vertex.position);
        PUSH(copy.mesh.vertices, vertex);
    }
    for (int i = 0; i < shape->mesh.triangles.count; i++) {
        PUSH(copy.mesh.triangles, shape->mesh.triangles.items[i]);
    }
    for (int i = 0; i < shape->mesh.faces.count; i++) {
        PUSH(copy.mesh.faces, shape->mesh.faces.items[i]);
        LAST(copy.mesh.faces).surface = -1;
        LAST(copy.mesh.faces).box = copy.box;
    }
    return copy;
}

// Adds a way for each direction in which the copy passes something that stops the rigid part.
static void add_ways_of_copy(const way_finder *finder, int index, const cad_shape *copy, double stretch,
                             way_list *ways)
{
    const planning_scene *planning = finder->bodies.planning;
    const rigid_body *body = &finder->bodies.items[index];
    const int_list movers = {&index, 1, 1};
    collision_mesh *collider = collision_mesh_create(copy);
    collision_world *world = planning_copy_world(planning, &body->parts);
    collision_set_give(world, RUBBING);
    for (int i = 0; i < body->directions.count; i++) {
        vec3d direction = body->directions.items[i];
        way_out way = {
            .bodies = list_copy(&movers),
            .path = {.waypoints = blocking_slide_out(finder, &movers, direction), .stretch = stretch}};
        int_list parts = {0};
        collision_list_met_by(world, collider, planning->scene->start.poses[body->main_part],
                              LAST(way.path.waypoints).position, &parts);
        way.blockers = bodies_of_parts(&finder->bodies, &parts);
        free(parts.items);
        way_undo_attachments(finder, &way);
        const int_list *rigid_blockers = &blocking_row_of(finder, index, direction)->met;
        for (int k = 0; k < rigid_blockers->count; k++) {
            if (list_find(&way.blockers, rigid_blockers->items[k]) < 0) {
                PUSH(way.path.seats, finder->bodies.items[rigid_blockers->items[k]].node);
            }
        }
        if (way.path.seats.count > 0) {
            PUSH(*ways, way);
        } else {
            way_free(&way);
        }
    }
    collision_destroy(world);
    collision_mesh_destroy(collider);
}

void ways_add_sprung(const way_finder *finder, int body, way_list *ways)
{
    const rigid_body *spring = &finder->bodies.items[body];
    const spring_rule *rule = &rules[spring->role];
    if (rule->stretches[0] == 0 || spring->parts.count > 1) {
        return;
    }
    const cad_shape *shape = part_shape(planning_assembly(finder->bodies.planning), spring->main_part);
    ray axis = find_axis(shape);
    for (int i = 0; i < MOST_STRETCHES && rule->stretches[i] != 0; i++) {
        cad_shape copy = stretch_shape(shape, axis, rule->stretches[i], rule->is_axial);
        add_ways_of_copy(finder, body, &copy, rule->stretches[i], ways);
        cad_shape_free(&copy);
    }
}
