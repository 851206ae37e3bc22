// Which editor can redesign a part that is in the way: whether it is a tube, a cover, or the seat of a joint.

#include "service/service.h"

#include "design/pipe/tube.h"

// A pin or a spacer is shorter than this many diameters.
#define SHORTEST_TUBE 8.0

// A cover's wall is thinner than this share of its least size, so it is hollow, and no flat plate.
#define THICKEST_COVER 0.15

static bool is_tube(const cad_shape *shape)
{
    recovered_tube tube;
    if (!tube_recover(shape, &tube, &(error){""})) {
        return false;
    }
    bool is_long = tube.nodes.count > 2 ||
                   vec_distance(tube.nodes.items[0], LAST(tube.nodes)) > SHORTEST_TUBE * tube.diameter;
    free(tube.nodes.items);
    return is_long;
}

static bool is_thin_shell(const cad_shape *shape)
{
    double area = 0;
    for (int i = 0; i < shape->mesh.triangles.count; i++) {
        vec3d corner = mesh_corner(&shape->mesh, i, 0);
        area += vec_length(vec_cross(vec_sub(mesh_corner(&shape->mesh, i, 1), corner),
                                     vec_sub(mesh_corner(&shape->mesh, i, 2), corner))) /
                2;
    }
    vec3d size = box_size(shape->box);
    return 2 * shape->volume < THICKEST_COVER * area * lesser(size.x, lesser(size.y, size.z));
}

static bool lies_within(const planning_scene *planning, int part, int cover)
{
    const fitter_scene *scene = planning->scene;
    vec3d middle =
        pose_unapply(scene->start.poses[cover], box_centre(scene_box(scene, &scene->start, part, 1)));
    box3d hollow = part_shape(&scene->assembly, cover)->box;
    return box_radius(part_shape(&scene->assembly, part)->box) < box_radius(hollow) &&
           box_overlaps(hollow, box_make(middle, middle));
}

int_list remedy_list_covered(const planning_scene *planning, int cover)
{
    int_list parts = {0};
    for (int part = 0; part < planning_assembly(planning)->parts.count; part++) {
        if (planning_has_part(planning, part) && lies_within(planning, part, cover)) {
            PUSH(parts, part);
        }
    }
    return parts;
}

static bool is_outermost(const mesh *surface, const mesh_vertex *corner)
{
    for (int i = 0; i < surface->vertices.count; i++) {
        if (vec_dot(vec_sub(surface->vertices.items[i].position, corner->position), corner->normal) >
            CONTACT_TOLERANCE) {
            return false;
        }
    }
    return true;
}

// The widest flat face on the side where it is open: one that lies beyond all the rest, and that the cover's
// middle looks out past.
int remedy_rim_face(const planning_scene *planning, int cover)
{
    const cad_shape *shape = part_shape(planning_assembly(planning), cover);
    const mesh *surface = &shape->mesh;
    pose3d pose = planning->scene->start.poses[cover];
    collision_world *world = planning_copy_world(planning, NULL);
    double length = box_radius(shape->box);
    int rim = -1;
    double rim_radius = 0;
    for (int i = 0; i < surface->faces.count; i++) {
        const mesh_face *face = &surface->faces.items[i];
        if (face->surface < 0 || shape->surfaces.items[face->surface].type != CM_PLANE ||
            box_radius(face->box) <= rim_radius) {
            continue;
        }
        const mesh_vertex *corner = &surface->vertices.items[face->first_vertex];
        ray outward = {pose_apply(pose, box_centre(shape->box)), quat_rotate(pose.rotation, corner->normal)};
        if (is_outermost(surface, corner) && collision_cast_ray_at(world, cover, outward, length) >= length) {
            rim = i;
            rim_radius = box_radius(face->box);
        }
    }
    collision_destroy(world);
    return rim;
}

// A new cover can draw back from what is outside it, but cannot let a tool in.
static bool is_cover_beside(const planning_scene *planning, int part, int worked_part)
{
    if (!is_thin_shell(part_shape(planning_assembly(planning), part)) ||
        remedy_rim_face(planning, part) < 0) {
        return false;
    }
    int_list covered = remedy_list_covered(planning, part);
    bool is_beside = covered.count > 0 && list_find(&covered, worked_part) < 0;
    free(covered.items);
    return is_beside;
}

int remedy_pivoting_part(const planning_scene *planning, int part, const int_list *worked_parts)
{
    const scene_state *start = &planning->scene->start;
    for (int i = 0; i < planning->mates.count; i++) {
        const sim_mate *mate = &planning->mates.items[i];
        int other = mate->parts[mate->parts[0] == part];
        bool is_own = mate->parts[0] == part || mate->parts[1] == part;
        if (is_own && mate->joint == NOT_A_JOINT && mate->type == CM_CONCENTRIC && !start->fixed[other] &&
            start->units[other] != start->units[part] && list_find(worked_parts, other) < 0 &&
            scene_fastener(planning->scene, start, other)->kind == NOT_A_FASTENER) {
            return other;
        }
    }
    return -1;
}

remedy_editor remedy_editor_for(const planning_scene *planning, int part, const int_list *worked_parts)
{
    if (is_tube(part_shape(planning_assembly(planning), part))) {
        return REMEDY_BY_ROUTE;
    }
    if (is_cover_beside(planning, part, worked_parts->items[0])) {
        return REMEDY_BY_COVER;
    }
    return remedy_pivoting_part(planning, part, worked_parts) >= 0 ? REMEDY_BY_JOINT : REMEDY_BY_HAND;
}
