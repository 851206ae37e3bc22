// From a changed mechanism back to solids. A pin or a bore that stands alone is moved over its part. Any
// other end of a link is moved by stretching the link. Each result is checked against the old part.

#include "design/variation/mechanism.h"

#include "cad/modeller/features.h"
#include "system/system.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Millimetres off an axis, and a share of an area or a volume.
#define ON_AXIS 0.01
#define SAME_SHARE 0.002

// The sine between axes that are parallel.
#define PARALLEL_SINE 1e-3

// A site in the frame of its part's shape.
typedef struct round_feature {
    vec3d point, axis, shift;
} round_feature;

typedef struct reshaping {
    round_feature features[MECHANISM_MOST_SITES];
    int count;
    modeller *shop;
    solid body;
    cad_shape shape; // of the body
} reshaping;

static bool belongs_to(const cm_surface_def *surface, const round_feature *feature)
{
    vec3d offset = vec_sub(surface->origin, feature->point);
    if (surface->type == CM_SPHERE) {
        return vec_length(vec_across(offset, feature->axis)) < ON_AXIS;
    }
    return surface->type != CM_PLANE && vec_length(vec_cross(surface->axis, feature->axis)) < PARALLEL_SINE &&
           vec_length(vec_across(offset, surface->axis)) < ON_AXIS;
}

// About the area of a feature's round surfaces, which moving it must keep. One that reaches as far as another
// feature, like a crank's disc, is the part's body and may be stretched.
static double area_of(const cad_shape *shape, const round_feature *feature, double reach)
{
    double area = 0;
    for (int i = 0; i < shape->surfaces.count; i++) {
        const cm_surface_def *surface = &shape->surfaces.items[i];
        if (belongs_to(surface, feature) && surface->radius < reach) {
            area += surface->sweep * surface->radius *
                    (surface->type == CM_SPHERE ? surface->radius : surface->length);
        }
    }
    return area;
}

static double distance_to_others(const reshaping *work, const round_feature *feature)
{
    double nearest = INFINITY;
    for (const round_feature *other = work->features; other < work->features + work->count; other++) {
        if (other != feature) {
            nearest =
                lesser(nearest, vec_length(vec_across(vec_sub(other->point, feature->point), feature->axis)));
        }
    }
    return nearest;
}

static bool are_alike(double a, double b)
{
    return fabs(a - b) <= SAME_SHARE * fabs(b);
}

// Takes a new body if it is in one piece, and has every feature whole and where it should be.
static bool adopt(reshaping *work, solid body, int moved_feature, bool keeps_material)
{
    cad_shape shape = {0};
    error ignored_error;
    bool ok = solid_count_bodies(work->shop, body) == 1 &&
              solid_to_shape(work->shop, body, &shape, &ignored_error) &&
              (!keeps_material || (are_alike(shape.volume, work->shape.volume) &&
                                   shape.mesh.faces.count <= work->shape.mesh.faces.count));
    for (int i = 0; i < work->count && ok; i++) {
        round_feature after = work->features[i];
        if (i == moved_feature) {
            after.point = vec_add(after.point, after.shift);
        }
        double reach = distance_to_others(work, &work->features[i]);
        ok = are_alike(area_of(&shape, &after, reach), area_of(&work->shape, &work->features[i], reach));
    }
    cad_shape_free(ok ? &work->shape : &shape);
    if (ok) {
        work->shape = shape;
        work->body = body;
        work->features[moved_feature].point =
            vec_add(work->features[moved_feature].point, work->features[moved_feature].shift);
    }
    return ok;
}

static solid inside_of(modeller *shop, const cm_surface_def *surface, vec3d shift)
{
    vec3d from = vec_add(surface->origin, shift);
    vec3d to = vec_add_scaled(from, surface->axis, surface->length);
    if (surface->type == CM_CONE) {
        double far_radius = surface->radius + surface->length * tan(surface->half_angle);
        return solid_cone(shop, from, to, surface->radius, far_radius);
    }
    return solid_cylinder(shop, from, to, surface->radius);
}

// Fills the bores and cuts off the pins, and then makes the pins and the bores again in their new place.
static bool transplant(reshaping *work, int moved_feature)
{
    static const struct {
        bool on_bores, at_new_place, adds_material;
    } passes[] = {
        {.on_bores = true, .adds_material = true},     // fill the old bores
        {.on_bores = false},                           // cut off the old pins
        {.at_new_place = true, .adds_material = true}, // add the new pins
        {.on_bores = true, .at_new_place = true},      // drill the new bores
    };

    const round_feature *feature = &work->features[moved_feature];
    solid body = work->body;
    for (int pass = 0; pass < COUNT_OF(passes); pass++) {
        vec3d shift = passes[pass].at_new_place ? feature->shift : vec(0, 0, 0);
        for (int i = 0; i < work->shape.surfaces.count; i++) {
            const cm_surface_def *surface = &work->shape.surfaces.items[i];
            if (!belongs_to(surface, feature)) {
                continue;
            }
            if (surface->type == CM_SPHERE || !are_alike(surface->sweep, 2 * PI)) {
                return false;
            }
            if (surface->hollow != passes[pass].on_bores) {
                continue;
            }
            solid inside = inside_of(work->shop, surface, shift);
            if (passes[pass].adds_material) {
                body = solid_joined(work->shop, body, &inside, 1);
            } else {
                body = solid_cut(work->shop, body, &inside, 1);
            }
        }
    }
    return adopt(work, body, moved_feature, true);
}

// Parts the link between this feature and all the others, at the first place that will do.
static bool stretch(reshaping *work, int moved_feature)
{
    static const double shares[] = {0.5, 0.35, 0.65, 0.2, 0.8};
    const round_feature *feature = &work->features[moved_feature];
    for (int sign = 1; sign >= -1 && work->count > 1; sign -= 2) {
        vec3d outward = vec_scale(vec_unit(feature->shift), sign);
        double gap = INFINITY;
        for (int i = 0; i < work->count; i++) {
            if (i != moved_feature) {
                gap = lesser(gap, vec_dot(vec_sub(feature->point, work->features[i].point), outward));
            }
        }
        for (int i = 0; i < COUNT_OF(shares) && gap > ON_AXIS; i++) {
            solid body = solid_stretched(work->shop, work->body,
                                         vec_add_scaled(feature->point, outward, -shares[i] * gap), outward,
                                         vec_dot(feature->shift, outward));
            if (adopt(work, body, moved_feature, false)) {
                return true;
            }
        }
    }
    return false;
}

static double shift_of(const mechanism *linkage, const mechanism_site *site)
{
    return vec_distance(mechanism_site_on_body(linkage, site), site->point);
}

// Of all that happens to a plain link's two sites, only a change of length reshapes it. This is the rest.
static pose3d rigid_share(const mechanism *linkage, int part)
{
    for (int i = 0; i < linkage->site_count; i++) {
        const mechanism_site *moved_site = &linkage->sites[i];
        if (moved_site->part != part || moved_site->partner < 0) {
            continue;
        }
        const mechanism_site *other_site = &linkage->sites[moved_site->partner];
        if (shift_of(linkage, other_site) <= shift_of(linkage, moved_site)) {
            vec3d axis = vec_length(moved_site->axis) > 0 ? moved_site->axis : other_site->axis;
            vec3d before = vec_unit(vec_across(vec_sub(moved_site->point, other_site->point), axis));
            vec3d after = vec_unit(mechanism_span(linkage, i));
            quatd rotation = quat_between(before, after);
            if (vec_length(axis) > 0) {
                double angle = atan2(vec_dot(vec_cross(before, after), axis), vec_dot(before, after));
                rotation = quat_from_turn(vec_scale(axis, angle));
            }
            return pose_make(rotation, vec_sub(mechanism_site_on_body(linkage, other_site),
                                               quat_rotate(rotation, other_site->point)));
        }
    }
    return pose_identity();
}

// Returns whether any of them has to move.
static bool list_features(const mechanism *linkage, int part, pose3d pose, reshaping *work)
{
    pose3d rigid_motion = rigid_share(linkage, part);
    bool changed = false;
    for (int i = 0; i < linkage->site_count; i++) {
        const mechanism_site *site = &linkage->sites[i];
        if (site->part == part) {
            vec3d shift =
                vec_sub(pose_unapply(rigid_motion, mechanism_site_on_body(linkage, site)), site->point);
            work->features[work->count++] =
                (round_feature){pose_unapply(pose, site->point), quat_unrotate(pose.rotation, site->axis),
                                quat_unrotate(pose.rotation, shift)};
            changed = changed || vec_length(shift) > MECHANISM_LEAST_CHANGE;
        }
    }
    return changed;
}

static bool load_solid(reshaping *work, const fitter_scene *scene, int part, error *out_error)
{
    const assembly_part *old_part = &scene->assembly.parts.items[part];
    const cad_shape *old_shape = part_shape(&scene->assembly, part);
    bool found = FAIL(out_error, "it comes from no CAD file");
    if (old_part->step_text) {
        char *path = path_of_scratch(".step");
        found = file_write(path, old_part->step_text, strlen(old_part->step_text), out_error) &&
                solid_from_step(work->shop, path, pose_identity(), old_shape, &work->body, out_error);
        remove(path);
        free(path);
    }
    for (int i = 0; i < scene->models.count && !found && !old_part->step_text; i++) {
        const scene_model *model = &scene->models.items[i];
        found = model->path &&
                solid_from_step(work->shop, model->path, pose_relative(old_part->design, model->placement),
                                old_shape, &work->body, out_error);
    }
    return found && solid_to_shape(work->shop, work->body, &work->shape, out_error);
}

// The new part is designed where the old one was, and named after the first that it stands in for.
static bool finish_part(reshaping *work, const cad_assembly *assembly, int part, new_part *out_made,
                        error *out_error)
{
    int first = part;
    while (assembly->parts.items[first].replaces >= 0) {
        first = assembly->parts.items[first].replaces;
    }
    char *name = text_format("%s-varied", part_label(assembly, first));
    char *id = assembly_free_id(assembly, name);
    char *path = path_of_scratch(".step");
    product_part(work->shop, id, solid_moved(work->shop, work->body, assembly->parts.items[part].design),
                 assembly->parts.items[part].colour);
    bool ok = modeller_write(work->shop, path, STEP_AP214, out_error) &&
              redesign_from_file(assembly, path, part, out_made, out_error);
    remove(path);
    free(path);
    free(id);
    free(name);
    return ok;
}

static bool reshape(reshaping *work, const fitter_scene *scene, int part, new_part *out_made,
                    error *out_error)
{
    work->shop = modeller_create();
    bool ok = load_solid(work, scene, part, out_error);
    for (int i = 0; i < work->count && ok; i++) {
        ok = vec_length(work->features[i].shift) <= MECHANISM_LEAST_CHANGE || transplant(work, i) ||
             stretch(work, i) ||
             FAIL(out_error, "its pin or bore would run into other features or off the part, and there is no "
                             "plain length of it to stretch");
    }
    ok = ok && finish_part(work, &scene->assembly, part, out_made, out_error);
    cad_shape_free(&work->shape);
    modeller_destroy(work->shop);
    return ok;
}

static bool make_part(const mechanism *linkage, const fitter_scene *scene, int part, int body,
                      varied_part_list *parts, error *out_error)
{
    const cad_assembly *assembly = &scene->assembly;
    pose3d pose = scene->start.poses[part];
    box3d box = part_shape(assembly, part)->box;
    varied_part new_version = {
        .part = part, .pose = pose_mul(pose_mul(linkage->motions[body], rigid_share(linkage, part)), pose)};
    reshaping work = {0};
    if (list_features(linkage, part, pose, &work)) {
        if (!reshape(&work, scene, part, &new_version.made, out_error)) {
            error cause = *out_error;
            return FAIL(out_error, "%s cannot be updated: %s", part_label(assembly, part), cause.message);
        }
        new_version.pose = pose_mul(new_version.pose, pose_inverse(assembly->parts.items[part].design));
    }
    if (new_version.made.name ||
        pose_distance(pose, new_version.pose, box_centre(box), box_radius(box)) > MECHANISM_LEAST_CHANGE) {
        PUSH(*parts, new_version);
    }
    return true;
}

bool mechanism_make_parts(const mechanism *linkage, const fitter_scene *scene, const progress *watcher,
                          varied_part_list *out_parts, error *out_error)
{
    *out_parts = (varied_part_list){0};
    int_list finished_parts = {0};
    bool ok = true;
    for (int i = 0; i < 2 * linkage->joint_count && ok; i++) {
        int part = linkage->parts[i / 2][i % 2];
        if (list_find(&finished_parts, part) < 0) {
            PUSH(finished_parts, part);
            ok = (progress_report(watcher, "Updating the parts", 0.5 * i / linkage->joint_count) ||
                  FAIL(out_error, "cancelled")) &&
                 make_part(linkage, scene, part, linkage->joints[i / 2].bodies[i % 2], out_parts, out_error);
        }
    }
    free(finished_parts.items);
    if (!ok) {
        mechanism_free_parts(out_parts);
    }
    return ok;
}

void mechanism_free_parts(varied_part_list *list)
{
    for (int i = 0; i < list->count; i++) {
        new_part_free(&list->items[i].made);
    }
    free(list->items);
    *list = (varied_part_list){0};
}
