// Reading a cover's spec.

#include "design/cover/cover.h"

#include "system/json_file.h"
#include "system/system.h"

#include <limits.h>

// The ranges that a spec may give.
#define MOST_COST_WEIGHT 1e6
#define FEWEST_SAMPLES 5
#define LEAST_HEAT 1e-9
#define MOST_HEAT 1e6
#define MOST_TEMPERATURES 1000
#define MOST_SWEEPS 1000

#define LEAST_CLEARANCE 0.01

// In millimetres: how far a mirrored edge may be from its plane, and the least sizes that a file may give.
#define OFF_THE_MIRROR 1e-3
#define LEAST_LENGTH 1e-6
#define LEAST_RADIUS 1e-3
#define LEAST_THICKNESS 0.01

static const char *const edge_names[NURBS_EDGE_COUNT] = {"u0", "u1", "v0", "v1"};

typedef struct spec_reader {
    cover_spec *spec;
    const char *path;
    const progress *watcher;
    double clearance;
} spec_reader;

// A tube's seam is no edge, and the mirrored one slides in its plane.
static void fix_all_edges(cover_spec *spec, int rows)
{
    for (int edge = 0; edge < NURBS_EDGE_COUNT; edge++) {
        if (edge / 2 != nurbs_closed_direction(&spec->start) && edge != spec->mirrored_edge) {
            cover_fix_edge(spec, edge, rows);
        }
    }
}

static bool read_fixed_item(const json_place *item, int rows, cover_spec *spec)
{
    int place[2] = {0, 0};
    if (rows == 1 && json_array_size(item->value) == 2) {
        bool ok = json_read_whole(ITEM(item, 0), 0, spec->start.count[0] - 1, &place[0]) &&
                  json_read_whole(ITEM(item, 1), 0, spec->start.count[1] - 1, &place[1]);
        spec->fixed[nurbs_index(&spec->start, place[0], place[1])] = true;
        return ok;
    }
    const char *const names[] = {edge_names[0], edge_names[1], edge_names[2],
                                 edge_names[3], "edges",       "corners"};
    int choice = 0;
    if (!json_read_choice(item, names, COUNT_OF(names) - (rows > 1), &choice)) {
        return false;
    }
    if (choice < NURBS_EDGE_COUNT) {
        cover_fix_edge(spec, choice, rows);
    } else if (choice == NURBS_EDGE_COUNT) {
        fix_all_edges(spec, rows);
    } else {
        for (int k = 0; k < 4; k++) {
            spec->fixed[nurbs_index_by_edge(&spec->start, k / 2, 0, k % 2 * (spec->start.count[1] - 1))] =
                true;
        }
    }
    return true;
}

// One name, or a list of names and control points.
static bool read_fixed(const json_place *place, int rows, cover_spec *spec)
{
    if (json_is_string(place->value)) {
        return read_fixed_item(place, rows, spec);
    }
    if (!place->value && rows == 1) {
        fix_all_edges(spec, 1);
    }
    int count = 0;
    bool ok = json_read_list(place, &count);
    for (int k = 0; k < count && ok; k++) {
        ok = read_fixed_item(ITEM(place, k), rows, spec);
    }
    return ok;
}

static bool read_symmetry(const json_place *place, cover_spec *spec)
{
    if (!place->value) {
        return true;
    }
    if (!(JSON_TAKES(place, "edge", "normal") && JSON_NEEDS(place, "edge", "normal") &&
          json_read_choice(MEMBER(place, "edge"), edge_names, NURBS_EDGE_COUNT, &spec->mirrored_edge) &&
          json_read_direction(MEMBER(place, "normal"), &spec->mirror_normal))) {
        return false;
    }
    const nurbs *start = &spec->start;
    vec3d first = start->points[nurbs_index_by_edge(start, spec->mirrored_edge, 0, 0)];
    for (int k = 1; k < nurbs_edge_length(start, spec->mirrored_edge); k++) {
        if (fabs(vec_dot(vec_sub(start->points[nurbs_index_by_edge(start, spec->mirrored_edge, 0, k)], first),
                         spec->mirror_normal)) > OFF_THE_MIRROR) {
            return JSON_FAIL(place, "the edge must start in a plane with that normal");
        }
    }
    return true;
}

static bool read_motion(const json_place *place, cover_spec *spec)
{
    if (json_is_object(place->value)) {
        spec->motion = MEMBER(place, "along")->value ? COVER_MOVES_ALONG : COVER_MOVES_ACROSS;
        return JSON_TAKES(place, "along", "across") &&
               (json_object_size(place->value) == 1 ||
                JSON_FAIL(place, "needs one of \"along\" and \"across\"")) &&
               json_read_direction(MEMBER(place, spec->motion == COVER_MOVES_ALONG ? "along" : "across"),
                                   &spec->motion_direction);
    }
    int as_rings = 0;
    bool ok = json_read_choice(place, JSON_WORDS("free", "axisymmetric"), &as_rings);
    spec->motion = as_rings ? COVER_MOVES_AS_RINGS : COVER_MOVES_FREELY;
    return ok && (!as_rings || nurbs_closed_direction(&spec->start) >= 0 ||
                  JSON_FAIL(place, "only a tube can be axisymmetric"));
}

static bool read_primitive(const json_place *place, cover_obstacle *obstacle)
{
    if (obstacle->shape == COVER_BOX) {
        bool ok = JSON_TAKES(place, "type", "side", "clearance", "min", "max") &&
                  JSON_NEEDS(place, "min", "max") &&
                  json_read_point(MEMBER(place, "min"), &obstacle->box.min) &&
                  json_read_point(MEMBER(place, "max"), &obstacle->box.max);
        vec3d size = box_size(obstacle->box);
        return ok && ((size.x >= 0 && size.y >= 0 && size.z >= 0) ||
                      JSON_FAIL(MEMBER(place, "max"), "must not be less than \"min\""));
    }
    bool ok;
    if (obstacle->shape == COVER_SPHERE) {
        ok = JSON_TAKES(place, "type", "side", "clearance", "centre", "radius") &&
             JSON_NEEDS(place, "centre", "radius") &&
             json_read_point(MEMBER(place, "centre"), &obstacle->from) &&
             json_read_point(MEMBER(place, "centre"), &obstacle->to);
    } else {
        ok = JSON_TAKES(place, "type", "side", "clearance", "from", "to", "radius") &&
             JSON_NEEDS(place, "from", "to", "radius") &&
             json_read_point(MEMBER(place, "from"), &obstacle->from) &&
             json_read_point(MEMBER(place, "to"), &obstacle->to) &&
             (vec_distance(obstacle->from, obstacle->to) > LEAST_LENGTH ||
              JSON_FAIL(MEMBER(place, "to"), "must differ from \"from\""));
    }
    ok = ok && json_read_number(MEMBER(place, "radius"), LEAST_RADIUS, FARTHEST, &obstacle->radius);
    obstacle->box =
        box_grown(box_make(vec_min(obstacle->from, obstacle->to), vec_max(obstacle->from, obstacle->to)),
                  obstacle->radius);
    return ok;
}

static bool add_obstacle(const json_place *place, cover_obstacle obstacle, cover_spec *spec)
{
    PUSH(spec->obstacles, obstacle);
    return spec->obstacles.count <= COVER_MOST_OBSTACLES ||
           JSON_FAIL(place, "a cover can have at most %d obstacles", COVER_MOST_OBSTACLES);
}

// The parts that are named, or all of them, where the scene has them.
static bool add_parts(const json_place *place, const fitter_scene *scene, const cover_obstacle *prototype,
                      cover_spec *spec)
{
    const cad_assembly *assembly = &scene->assembly;
    const json_place *names = MEMBER(place, "parts");
    int count = 0;
    bool ok = json_read_list(names, &count);
    int *nodes = NEW(int, count);
    for (int k = 0; k < count && ok; k++) {
        ok = scene_read_node(scene, ITEM(names, k), &nodes[k]);
    }
    for (int part = 0; part < assembly->parts.count && ok; part++) {
        bool wanted = !names->value;
        for (int k = 0; k < count; k++) {
            wanted = wanted || node_has_part(&assembly->nodes.items[nodes[k]], part);
        }
        if (wanted && scene->start.present[part] && part_shape(assembly, part)->mesh.triangles.count > 0) {
            cover_obstacle obstacle = cover_obstacle_of_part(assembly, part, scene->start.poses[part]);
            obstacle.side = prototype->side;
            obstacle.clearance = prototype->clearance;
            ok = add_obstacle(place, obstacle, spec);
        }
    }
    free(nodes);
    return ok;
}

static bool read_model(const spec_reader *reader, const json_place *place, const cover_obstacle *prototype)
{
    const char *name = NULL;
    if (!(JSON_TAKES(place, "type", "side", "clearance", "file", "parts") && JSON_NEEDS(place, "file") &&
          json_read_text(MEMBER(place, "file"), &name))) {
        return false;
    }
    error cause;
    char *path = path_beside(reader->path, name);
    fitter_scene *scene = scene_open(path, reader->watcher, &cause);
    free(path);
    if (!scene) {
        return JSON_FAIL(MEMBER(place, "file"), "%s", cause.message);
    }
    bool ok = add_parts(place, scene, prototype, reader->spec);
    scene_free(scene);
    return ok;
}

static bool read_obstacle(const spec_reader *reader, const json_place *place, bool is_limit)
{
    static const char *const shapes[] = {"box", "sphere", "cylinder", "model"};
    int shape = 0;
    int side = vec_length(reader->spec->outward) > 0 ? COVER_INSIDE : COVER_EITHER;
    cover_obstacle obstacle = {.is_limit = is_limit, .clearance = is_limit ? 0 : reader->clearance};
    int shape_count =
        is_limit ? COUNT_OF(shapes) - 1 : COUNT_OF(shapes); // a limit cannot be the last, a model
    double least_clearance = is_limit ? 0 : LEAST_CLEARANCE;
    if (!json_read_object(place) || !JSON_NEEDS(place, "type") ||
        !json_read_choice(MEMBER(place, "type"), shapes, shape_count, &shape)) {
        return false;
    }
    if (is_limit && MEMBER(place, "side")->value) {
        return JSON_FAIL(MEMBER(place, "side"), "a limit has no side");
    }
    if (!json_read_choice(MEMBER(place, "side"), JSON_WORDS("either", "inside", "outside"), &side) ||
        !json_read_number(MEMBER(place, "clearance"), least_clearance, FARTHEST, &obstacle.clearance)) {
        return false;
    }
    obstacle.shape = (cover_shape)shape;
    obstacle.side = (cover_side)side;
    if (obstacle.shape == COVER_MESH) {
        return read_model(reader, place, &obstacle);
    }
    if (!read_primitive(place, &obstacle)) {
        return false;
    }
    obstacle.name = is_limit ? text_copy("the limit") : text_format("obstacles[%d]", place->index);
    return add_obstacle(place, obstacle, reader->spec);
}

static bool read_obstacles(spec_reader *reader, const json_place *root)
{
    const json_place *list = MEMBER(root, "obstacles");
    int count = 0;
    bool ok = json_read_list(list, &count) && (count == 0 || JSON_NEEDS(root, "clearance")) &&
              json_read_number(MEMBER(root, "clearance"), LEAST_CLEARANCE, FARTHEST, &reader->clearance);
    for (int k = 0; k < count && ok; k++) {
        ok = read_obstacle(reader, ITEM(list, k), false);
    }
    return ok && (!MEMBER(root, "limit")->value || read_obstacle(reader, MEMBER(root, "limit"), true));
}

static bool read_search(const json_place *root, cover_spec *spec)
{
    const json_place *costs = MEMBER(root, "costs");
    const json_place *annealing = MEMBER(root, "annealing");
    if (nurbs_closed_direction(&spec->start) >= 0) {
        // Least area pinches a long tube shut, as it does a soap film.
        spec->weights[COVER_COST_AREA] = 0;
        spec->weights[COVER_COST_LENGTH] = 1;
    }
    bool ok = !costs->value || json_expect_keys(costs, cover_cost_names, COVER_COST_COUNT);
    for (int cost = 0; cost < COVER_COST_COUNT && ok; cost++) {
        ok = json_read_number(MEMBER(costs, cover_cost_names[cost]), 0, MOST_COST_WEIGHT,
                              &spec->weights[cost]);
    }
    return ok && json_read_number(MEMBER(root, "standoff"), 0, FARTHEST, &spec->standoff) &&
           json_read_number(MEMBER(root, "free_skew"), 0, 1, &spec->free_skew) &&
           json_read_whole(MEMBER(root, "samples"), FEWEST_SAMPLES, COVER_MOST_SAMPLES - NURBS_MOST_COUNT,
                           &spec->samples) &&
           json_read_whole(MEMBER(root, "seed"), 0, INT_MAX, &spec->seed) &&
           json_read_flag(MEMBER(root, "polish"), &spec->polish) &&
           (!annealing->value || JSON_TAKES(annealing, "temperatures", "sweeps", "heat")) &&
           json_read_number(MEMBER(annealing, "heat"), LEAST_HEAT, MOST_HEAT, &spec->heat) &&
           json_read_whole(MEMBER(annealing, "temperatures"), 0, MOST_TEMPERATURES, &spec->temperatures) &&
           json_read_whole(MEMBER(annealing, "sweeps"), 1, MOST_SWEEPS, &spec->sweeps);
}

cover_spec *cover_read(const char *path, const progress *watcher, error *out_error)
{
    json_place root;
    if (!json_open(path, &root, out_error)) {
        return NULL;
    }
    cover_spec *spec = cover_spec_create();
    spec_reader reader = {.spec = spec, .path = path, .watcher = watcher};
    bool ok = JSON_TAKES(&root, "format", "version", "degree", "knots", "control_points", "weights",
                         "boundary", "tube", "net", "fixed", "tangents", "moves", "symmetry", "outward",
                         "obstacles", "limit", "clearance", "thickness", "costs", "standoff", "free_skew",
                         "samples", "seed", "annealing", "polish") &&
              json_expect_format(&root, "fitter-cover", 1) && cover_read_start(&root, &spec->start) &&
              read_symmetry(MEMBER(&root, "symmetry"), spec) && read_fixed(MEMBER(&root, "fixed"), 1, spec) &&
              read_fixed(MEMBER(&root, "tangents"), 2, spec) && read_motion(MEMBER(&root, "moves"), spec) &&
              json_read_direction(MEMBER(&root, "outward"), &spec->outward) &&
              json_read_number(MEMBER(&root, "thickness"), LEAST_THICKNESS, FARTHEST, &spec->thickness) &&
              read_search(&root, spec) && read_obstacles(&reader, &root);
    json_decref(root.value);
    if (!ok) {
        cover_spec_free(spec);
    }
    return ok ? spec : NULL;
}
