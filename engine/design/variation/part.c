// From the mechanism back to the part: features whose points are tied to attachment points.

#include "design/variation/variation.h"

#include "cad/modeller/features.h"

#include <string.h>

enum {
    MOST_FEATURES = 100,
    MOST_CORNERS = 100
};

#define LEAST_SIZE 1e-4

typedef enum feature_type {
    PRISM,
    CYLINDER,
    SPHERE
} feature_type;

typedef struct feature {
    int type;
    bool cuts;
    vec3d points[MOST_CORNERS], sweep;
    int point_count;
    double radius;
} feature;

// A name such as "pin.attach.0", and an offset in that body's axes.
static bool read_tie(const variation *design, const json_place *place, vec3d offset, vec3d *out_point)
{
    const char *name = "";
    if (!json_read_text(place, &name)) {
        return false;
    }
    for (int i = 0; i < design->joint_count; i++) {
        size_t length = strlen(design->names[i]);
        if (strncmp(name, design->names[i], length) != 0) {
            continue;
        }
        int end = text_find(name + length, JSON_WORDS(".attach.0", ".attach.1"));
        if (end >= 0) {
            *out_point = pose_apply(design->outcome.poses[design->joints[i].bodies[end]],
                                    vec_add(design->joints[i].attach[end], offset));
            return true;
        }
    }
    return JSON_FAIL(place, "\"%.80s\" is no attachment point, such as \"%.80s.attach.0\"", name,
                     design->names[0]);
}

static bool read_point(const variation *design, const json_place *place, vec3d *out_point)
{
    vec3d offset = {0};
    if (json_is_object(place->value)) {
        return JSON_TAKES(place, "at", "offset") && JSON_NEEDS(place, "at") &&
               json_read_point(MEMBER(place, "offset"), &offset) &&
               read_tie(design, MEMBER(place, "at"), offset, out_point);
    }
    if (json_is_string(place->value)) {
        return read_tie(design, place, offset, out_point);
    }
    return json_read_point(place, out_point);
}

// Corners that have left their plane are dropped back on to it along the sweep.
static bool read_prism(const variation *design, const json_place *place, feature *prism)
{
    json_place corners = json_member(place, "corners");
    bool ok = JSON_TAKES(place, "type", "cut", "corners", "sweep") && JSON_NEEDS(place, "corners", "sweep") &&
              json_read_point(MEMBER(place, "sweep"), &prism->sweep) &&
              json_read_list(&corners, &prism->point_count) &&
              ((prism->point_count >= 3 && prism->point_count <= MOST_CORNERS) ||
               JSON_FAIL(&corners, "must list from 3 to %d points", MOST_CORNERS)) &&
              (vec_length(prism->sweep) > LEAST_SIZE || JSON_FAIL(MEMBER(place, "sweep"), "cannot be zero"));
    for (int i = 0; i < prism->point_count && ok; i++) {
        ok = read_point(design, ITEM(&corners, i), &prism->points[i]);
        prism->points[i] = vec_add(prism->points[0], vec_across(vec_sub(prism->points[i], prism->points[0]),
                                                                vec_unit(prism->sweep)));
    }
    return ok;
}

static bool read_round(const variation *design, const json_place *place, feature *shape)
{
    bool ok;
    if (shape->type == SPHERE) {
        ok = JSON_TAKES(place, "type", "cut", "centre", "radius", "through") && JSON_NEEDS(place, "centre") &&
             read_point(design, MEMBER(place, "centre"), &shape->points[0]);
    } else {
        ok = JSON_TAKES(place, "type", "cut", "from", "to", "radius", "through") &&
             JSON_NEEDS(place, "from", "to") &&
             read_point(design, MEMBER(place, "from"), &shape->points[0]) &&
             read_point(design, MEMBER(place, "to"), &shape->points[1]);
    }
    json_place through_place = json_member(place, "through");
    vec3d on_surface = {0};
    if (!ok || !read_point(design, &through_place, &on_surface) ||
        !json_read_number(MEMBER(place, "radius"), LEAST_SIZE, FARTHEST, &shape->radius)) {
        return false;
    }
    if ((shape->radius > 0) == (through_place.value != NULL)) {
        return JSON_FAIL(place, "needs either a \"radius\" or a point to pass \"through\"");
    }
    vec3d axis = shape->type == SPHERE ? vec(0, 0, 0) : vec_unit(vec_sub(shape->points[1], shape->points[0]));
    if (through_place.value) {
        shape->radius = vec_length(vec_across(vec_sub(on_surface, shape->points[0]), axis));
    }
    return true;
}

static bool read_feature(const variation *design, const json_place *place, feature *out_feature)
{
    *out_feature = (feature){0};
    bool ok = json_read_object(place) && JSON_NEEDS(place, "type") &&
              json_read_choice(MEMBER(place, "type"), JSON_WORDS("prism", "cylinder", "sphere"),
                               &out_feature->type) &&
              json_read_flag(MEMBER(place, "cut"), &out_feature->cuts);
    if (out_feature->type == PRISM) {
        return ok && read_prism(design, place, out_feature);
    }
    return ok && read_round(design, place, out_feature);
}

bool variation_check_part(const variation *design)
{
    json_place list = json_member(&design->root, "part");
    int count = 0;
    bool ok = json_read_list(&list, &count) &&
              (count <= MOST_FEATURES || JSON_FAIL(&list, "can list at most %d features", MOST_FEATURES));
    for (int i = 0; i < count && ok; i++) {
        feature definition;
        ok = read_feature(design, ITEM(&list, i), &definition) &&
             (i > 0 || !definition.cuts || JSON_FAIL(ITEM(&list, i), "the first feature has nothing to cut"));
    }
    return ok;
}

static solid solid_of(modeller *shop, const feature *shape)
{
    if (shape->type == PRISM) {
        return solid_prism(shop, shape->points, shape->point_count, shape->sweep);
    }
    if (shape->type == SPHERE) {
        return solid_sphere(shop, shape->points[0], shape->radius);
    }
    return solid_cylinder(shop, shape->points[0], shape->points[1], shape->radius);
}

bool variation_make_part(const variation *design, modeller *shop, solid *out_part)
{
    json_place list = json_member(&design->root, "part");
    int count = (int)json_array_size(list.value);
    for (int i = 0; i < count; i++) {
        feature definition;
        if (!read_feature(design, ITEM(&list, i), &definition)) {
            return false;
        }
        solid piece = solid_of(shop, &definition);
        if (i == 0) {
            *out_part = piece;
        } else if (definition.cuts) {
            *out_part = solid_cut(shop, *out_part, &piece, 1);
        } else {
            *out_part = solid_joined(shop, *out_part, &piece, 1);
        }
        if (solid_count_bodies(shop, *out_part) == 0) {
            return JSON_FAIL(ITEM(&list, i), "after the change, this feature leaves no sound solid");
        }
    }
    return count > 0 || JSON_FAIL(&list, "must list some features, for there to be a part to write");
}
