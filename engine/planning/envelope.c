// The swept volume of a removal, by conservative voxelisation, which needs no Boolean operations and always
// gives a closed mesh. Points are spread over each part and along its path so closely that all of the swept
// surface is within a cube's side of one of them. The cubes that hold the points, with their neighbours,
// therefore contain the whole surface.

#include "planning/planning.h"

#include <meshoptimizer.h>

// As shares of a cube's side. The true surface is within 0.25 of the mesh, and that within 0.71 of the first
// from a point. With half of the second, these add up to less than 1.
#define POINT_SPACING 0.65
#define POSE_SPACING 0.55

// Up to half a turn, an arc is at most this many times as long as its chord.
#define ARC_OVER_CHORD 1.6
#define LEAST_TURN 1e-6

// Joining squares may move a corner by this share of the mesh's size, and change the volume by this share of
// a cube.
#define JOINING_ERROR 1e-5F
#define VOLUME_TOLERANCE 0.01

enum {
    MOST_CUBES = 3000000,
    MOST_ALONG = 400,
    BORDER = 3
};

enum {
    EMPTY,
    FILLED,
    OUTSIDE
};

typedef struct grid {
    vec3d origin;
    double side;
    int size[3], strides[3];
    uint8_t *cubes;
} grid;

void tracks_add_removal(track_list *tracks, const planning_scene *planning, const removal_path *removal)
{
    const int_list parts = removal->parts;
    for (int i = 0; i < parts.count; i++) {
        part_track track = {.shape = part_shape(planning_assembly(planning), parts.items[i])};
        for (int k = 0; k < removal->waypoints.count; k++) {
            PUSH(track.poses,
                 pose_mul(removal->waypoints.items[k], planning->scene->start.poses[parts.items[i]]));
        }
        PUSH(*tracks, track);
    }
}

bool tracks_add_recorded(track_list *tracks, recording *playback, int node, error *out_error)
{
    const assembly_node *tree_node = &playback->scene->assembly.nodes.items[node];
    int first = tracks->count;
    for (int i = 0; i < tree_node->part_count; i++) {
        PUSH(*tracks,
             (part_track){.shape = part_shape(&playback->scene->assembly, tree_node->first_part + i)});
    }
    for (int64_t frame = playback->begins_at; frame <= playback->frames; frame++) {
        if (!recording_seek(playback, frame, out_error)) {
            return false;
        }
        for (int i = 0; i < tree_node->part_count; i++) {
            pose_list *poses = &tracks->items[first + i].poses;
            pose3d pose = playback->now.state.poses[tree_node->first_part + i];
            if (poses->count == 0 || !pose_equal(pose, LAST(*poses))) {
                PUSH(*poses, pose);
            }
        }
    }
    return true;
}

void tracks_free(track_list *tracks)
{
    for (int i = 0; i < tracks->count; i++) {
        free(tracks->items[i].poses.items);
    }
    free(tracks->items);
    *tracks = (track_list){0};
}

// Poses so close that no point moves farther than `spacing` between them.
static pose_list spread_poses(const part_track *track, double spacing)
{
    pose_list poses = {0};
    box3d box = track->shape->box;
    PUSH(poses, track->poses.items[0]);
    for (int segment = 1; segment < track->poses.count; segment++) {
        pose3d from = track->poses.items[segment - 1];
        pose3d to = track->poses.items[segment];
        double chord = pose_distance(from, to, box_centre(box), box_radius(box));
        bool turns = vec_length(pose_turn(from, to)) > LEAST_TURN;
        double length = turns ? chord * ARC_OVER_CHORD : chord;
        int steps = (int)ceil(length / (spacing / 2));
        for (int i = 1; i <= steps; i++) {
            pose3d next = pose_screw_lerp(from, to, (double)i / steps);
            if (pose_distance(LAST(poses), next, box_centre(box), box_radius(box)) > spacing / 2 ||
                (segment == track->poses.count - 1 && i == steps)) {
                PUSH(poses, next);
            }
        }
    }
    return poses;
}

static grid grid_around(const track_list *tracks)
{
    box3d box = box_empty();
    double mesh_error = 0;
    for (const part_track *track = tracks->items; track < tracks->items + tracks->count; track++) {
        double spacing = box_radius(track->shape->box) / 8;
        pose_list poses = spread_poses(track, spacing);
        for (int i = 0; i < poses.count; i++) {
            box = box_union(box, box_grown(box_moved(track->shape->box, poses.items[i]), spacing));
        }
        for (int i = 0; i < track->shape->mesh.faces.count; i++) {
            mesh_error = greater(mesh_error, track->shape->mesh.faces.items[i].error);
        }
        free(poses.items);
    }
    vec3d size = box_size(box);
    double side_for_volume = cbrt(size.x * size.y * size.z / MOST_CUBES);
    double side_for_length = vec_at(size, vec_largest_axis(size)) / MOST_ALONG;
    double side_for_mesh = 4 * mesh_error;
    grid space = {.side = greater(greater(side_for_volume, side_for_length), side_for_mesh)};
    space.origin = box_grown(box, BORDER * space.side).min;
    for (int axis = 0, stride = 1; axis < 3; axis++) {
        space.size[axis] = (int)ceil(vec_at(size, axis) / space.side) + 2 * BORDER;
        space.strides[axis] = stride;
        stride *= space.size[axis];
    }
    space.cubes = NEW(uint8_t, space.strides[2] * space.size[2]);
    return space;
}

static void spread_points(const mesh *surface, double spacing, point_list *points)
{
    for (int i = 0; i < surface->triangles.count; i++) {
        triangle facet = {
            {mesh_corner(surface, i, 0), mesh_corner(surface, i, 1), mesh_corner(surface, i, 2)}};
        triangle_spread_points(&facet, spacing, points);
        PUSH(*points, facet.corners[(triangle_longest_side(&facet) + 2) % 3]);
    }
}

static void mark_track(grid *space, const part_track *track)
{
    point_list points = {0};
    spread_points(&track->shape->mesh, POINT_SPACING * space->side, &points);
    pose_list poses = spread_poses(track, POSE_SPACING * space->side);
    for (int i = 0; i < poses.count; i++) {
        mat3d turn = mat_from_quat(poses.items[i].rotation);
        vec3d shift = vec_sub(poses.items[i].position, space->origin);
        for (int k = 0; k < points.count; k++) {
            vec3d place = vec_scale(vec_add(mat_apply(&turn, points.items[k]), shift), 1 / space->side);
            space->cubes[(int)place.x + (int)place.y * space->strides[1] + (int)place.z * space->strides[2]] =
                FILLED;
        }
    }
    free(points.items);
    free(poses.items);
}

static int cube_count(const grid *space)
{
    return space->strides[2] * space->size[2];
}

static void add_neighbours(grid *space)
{
    for (int axis = 0; axis < 3; axis++) {
        uint8_t *before = memory_copy(space->cubes, (size_t)cube_count(space), 1);
        for (int i = space->strides[axis]; i < cube_count(space) - space->strides[axis]; i++) {
            space->cubes[i] |= before[i - space->strides[axis]] | before[i + space->strides[axis]];
        }
        free(before);
    }
}

// Cubes that meet only at an edge would make it an edge of four faces.
static void fill_pinches(grid *space)
{
    uint8_t *cubes = space->cubes;
    for (bool changed = true; changed;) {
        changed = false;
        for (int axis = 0; axis < 3; axis++) {
            int a = space->strides[axis];
            int b = space->strides[(axis + 1) % 3];
            for (int i = 0; i < cube_count(space) - a - b; i++) {
                if (cubes[i] == cubes[i + a + b] && cubes[i + a] == cubes[i + b] &&
                    cubes[i] != cubes[i + a]) {
                    cubes[i] = cubes[i + a] = cubes[i + b] = cubes[i + a + b] = FILLED;
                    changed = true;
                }
            }
        }
    }
}

// The border is empty, so a step that wraps from one row to the next stays outside.
static void flood_outside(grid *space)
{
    int_list frontier = {0};
    PUSH(frontier, 0);
    space->cubes[0] = OUTSIDE;
    while (frontier.count > 0) {
        int cube = frontier.items[--frontier.count];
        for (int k = 0; k < 6; k++) {
            int next = cube + (k % 2 ? 1 : -1) * space->strides[k / 2];
            if (next >= 0 && next < cube_count(space) && space->cubes[next] == EMPTY) {
                space->cubes[next] = OUTSIDE;
                PUSH(frontier, next);
            }
        }
    }
    free(frontier.items);
}

// A corner has the number of the cube that it is the least corner of.
static void list_faces(const grid *space, int_list *corners)
{
    for (int axis = 0; axis < 3; axis++) {
        int across = space->strides[(axis + 1) % 3];
        int up = space->strides[(axis + 2) % 3];
        for (int cube = space->strides[axis]; cube < cube_count(space); cube++) {
            bool is_outside = space->cubes[cube] == OUTSIDE;
            bool previous_is_outside = space->cubes[cube - space->strides[axis]] == OUTSIDE;
            if (is_outside == previous_is_outside) {
                continue;
            }

            // Two triangles, wound to face the outside.
            int second = is_outside ? across : up;
            int last = is_outside ? up : across;
            const int square[] = {0, second, across + up, 0, across + up, last};
            for (int i = 0; i < COUNT_OF(square); i++) {
                PUSH(*corners, cube + square[i]);
            }
        }
    }
}

static triangle_list as_triangles(const grid *space, const unsigned *indices, size_t count,
                                  const float *places)
{
    triangle_list triangles = {NEW(triangle, count / 3), (int)(count / 3), (int)(count / 3)};
    for (size_t i = 0; i < count; i++) {
        const float *place = places + 3 * (size_t)indices[i];
        triangles.items[i / 3].corners[i % 3] =
            vec_add_scaled(space->origin, vec(place[0], place[1], place[2]), space->side);
    }
    return triangles;
}

// Squares in one plane are joined, unless that would change the volume.
static triangle_list mesh_of(const grid *space)
{
    int_list corners = {0};
    list_faces(space, &corners);
    size_t count = (size_t)corners.count;
    unsigned *indices = NEW(unsigned, count);
    unsigned *joined_indices = NEW(unsigned, count);
    size_t place_count = meshopt_generateVertexRemap(indices, NULL, count, corners.items, count, sizeof(int));
    float *places = NEW(float, 3 * place_count);
    for (size_t i = 0; i < 3 * count; i++) {
        places[3 * (size_t)indices[i / 3] + i % 3] =
            (float)(int)(corners.items[i / 3] / space->strides[i % 3] % space->size[i % 3]);
    }
    triangle_list triangles = as_triangles(space, indices, count, places);
    size_t joined_count = meshopt_simplify(joined_indices, indices, count, places, place_count,
                                           3 * sizeof(float), 0, JOINING_ERROR, 0, NULL);
    triangle_list joined = as_triangles(space, joined_indices, joined_count, places);
    bool is_same = fabs(triangles_volume(&joined) - triangles_volume(&triangles)) <
                   VOLUME_TOLERANCE * pow(space->side, 3);
    free(is_same ? triangles.items : joined.items);
    free(corners.items);
    free(indices);
    free(joined_indices);
    free(places);
    return is_same ? joined : triangles;
}

triangle_list tracks_envelope(const track_list *tracks, double *out_margin)
{
    grid space = grid_around(tracks);
    for (int i = 0; i < tracks->count; i++) {
        mark_track(&space, &tracks->items[i]);
    }
    add_neighbours(&space);
    fill_pinches(&space);
    flood_outside(&space);
    triangle_list envelope = mesh_of(&space);
    *out_margin = 2 * sqrt(3) * space.side;
    free(space.cubes);
    return envelope;
}
