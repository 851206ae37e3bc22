// A proof that a long part is trapped, as a bolt is in its hole under a low roof: one end of it cannot get
// away.
//
// The part holds a row of balls along an axis, and a ring round that. They are where they are whatever its
// spin, so a motion only has to place the ball at one end, the tip, and point the axis. A flood fill finds
// every cell that the tip might reach. A cell is ruled out only if, in every direction within a pyramid about
// the first one, some ball lies deeper in an obstacle than the cell's size can account for. The axis cannot
// leave the pyramid, since its sides are shown to be ruled out in each cell that is reached.

#include "planning/paths/cell_map.h"
#include "planning/paths/figure.h"

// The tip is the last ball whose radius is this share of the largest one's. A cell's side is a share of that.
#define TIP_SHARE 0.85
#define CELL_SHARE (1.0 / 16)
#define WIDE_SLACK_SHARE 0.25

// A ball or a ring that is thinner than this share of the largest ball adds too little to be worth testing.
#define THINNEST_SHARE 0.3

// The rings that are tried differ in radius by this share of the largest ball's.
#define RING_STEP 0.25

enum {
    STATIONS = 32,       // along the axis
    RING_SIZES = 8,      // that are tried at each
    ROUGH_AZIMUTHS = 6,  // at which a ring is measured while the widest is sought
    FINE_AZIMUTHS = 128, // and at which that one is
    RING_BALLS = 4,
    MOST_CELLS = 20000,
    MOST_WORK = 25000000
};

// It is placed along the axis and out from it. If it is off the axis, the whole ring of such balls is in the
// part.
typedef struct inner_ball {
    double along, out, azimuth;
    double radius;
} inner_ball;

// Some directions, as a rectangle on the plane that touches the unit sphere at the first direction.
typedef struct direction_patch {
    double middle[2], half[2];
} direction_patch;

typedef struct confinement {
    part_mover *mover;
    pose3d frame; // its z is the axis, where the part starts
    ARRAY(inner_ball) balls;
    double largest_radius;
    int64_t work_limit;

    inner_ball tip;
    double side;               // of a cell
    double finest_patch;       // in radians
    direction_patch witness;   // the last that was not ruled out, apart from the pyramid's sides
    int last_hit;              // the ball that ruled out the last patch, which is tried first
    point_list upright_places; // near which the pyramid's sides are ruled out
    int_list walls;
} confinement;

static vec3d offset_of(const inner_ball *ball)
{
    return vec(ball->out * cos(ball->azimuth), ball->out * sin(ball->azimuth), ball->along);
}

// The radius of a ball that is sure to lie within the part.
static double depth_at(const confinement *proof, const inner_ball *ball)
{
    vec3d centre = pose_apply(proof->frame, offset_of(ball));
    double distance = INFINITY;
    for (int i = 0; i < proof->mover->parts.count; i++) {
        int part = proof->mover->parts.items[i];
        distance = lesser(distance, collision_distance(proof->mover->world, part, centre, &(vec3d){0}));
    }
    return -distance - CONTACT_TOLERANCE;
}

// The least depth at some azimuths. It stops at one that is too thin to use.
static double ring_depth(const confinement *proof, inner_ball ring, int azimuths)
{
    double depth = INFINITY;
    for (int i = 0; i < azimuths && depth > THINNEST_SHARE * proof->largest_radius; i++) {
        ring.azimuth = 2 * PI * i / azimuths;
        depth = lesser(depth, depth_at(proof, &ring));
    }
    return depth;
}

static box3d box_in_frame(const part_mover *mover, pose3d frame)
{
    box3d box = box_empty();
    for (int i = 0; i < mover->parts.count; i++) {
        int part = mover->parts.items[i];
        const mesh *surface = &part_shape(planning_assembly(mover->planning), part)->mesh;
        box = box_union(box,
                        mesh_box(surface, pose_relative(frame, mover->planning->scene->start.poses[part])));
    }
    return box;
}

static void add_axis_balls(confinement *proof)
{
    box3d box = box_in_frame(proof->mover, proof->frame);
    inner_ball row[STATIONS];
    for (int i = 0; i < STATIONS; i++) {
        row[i] = (inner_ball){.along = box.min.z + (box.max.z - box.min.z) * (i + 0.5) / STATIONS};
        row[i].radius = depth_at(proof, &row[i]);
        proof->largest_radius = greater(proof->largest_radius, row[i].radius);
    }
    for (int i = 0; i < STATIONS; i++) {
        if (row[i].radius > THINNEST_SHARE * proof->largest_radius) {
            PUSH(proof->balls, row[i]);
        }
    }
}

// The ring that reaches farthest out stands for a head or a collar. Between two azimuths, the depth can fall
// by no more than the distance along the ring.
static void add_ring_balls(confinement *proof)
{
    inner_ball widest = {.radius = proof->largest_radius};
    for (int i = 0; i < proof->balls.count; i++) {
        for (int size = 1; size <= RING_SIZES; size++) {
            inner_ball ring = {.along = proof->balls.items[i].along,
                               .out = size * RING_STEP * proof->largest_radius};
            ring.radius = ring_depth(proof, ring, ROUGH_AZIMUTHS);
            if (ring.radius <= THINNEST_SHARE * proof->largest_radius) {
                break;
            }
            if (ring.out + ring.radius > widest.out + widest.radius) {
                widest = ring;
            }
        }
    }
    widest.radius = ring_depth(proof, widest, FINE_AZIMUTHS) - PI * widest.out / FINE_AZIMUTHS;
    for (int i = 0;
         i < RING_BALLS && widest.out > 0 && widest.radius > THINNEST_SHARE * proof->largest_radius; i++) {
        widest.azimuth = 2 * PI * i / RING_BALLS;
        PUSH(proof->balls, widest);
    }
}

// No direction of a patch is farther than this from its middle one, since the plane only stretches the
// sphere.
static double angle_of(const direction_patch *patch)
{
    return vec_length(vec(patch->half[0], patch->half[1], 0));
}

// Whether some ball is sure to be in an obstacle, for a tip within `slack` of a place and any direction of a
// patch.
static bool is_ruled_out(confinement *proof, vec3d place, double slack, const direction_patch *patch)
{
    vec3d direction = vec_unit(vec(patch->middle[0], patch->middle[1], 1));
    quatd rotation = quat_mul(proof->frame.rotation, quat_between(vec_axis(2), direction));
    for (int i = 0; i < proof->balls.count; i++) {
        int index = (proof->last_hit + i) % proof->balls.count;
        const inner_ball *ball = &proof->balls.items[index];
        vec3d arm = vec_sub(offset_of(ball), offset_of(&proof->tip));
        double room = ball->radius - slack - angle_of(patch) * vec_length(arm);
        int wall = mover_obstacle_within(proof->mover, vec_add(place, quat_rotate(rotation, arm)), room);
        if (wall >= 0) {
            proof->last_hit = index;
            list_include(&proof->walls, wall);
            return true;
        }
    }
    return false;
}

static double cell_slack(const confinement *proof)
{
    return proof->side * sqrt(3) / 2;
}

// By branch and bound: whether the tip may be within `slack` of a place, with some direction of a patch. With
// no work left, it may.
static bool admits(confinement *proof, vec3d middle, double slack, direction_patch patch)
{
    if (is_ruled_out(proof, middle, slack, &patch)) {
        return false;
    }
    if (angle_of(&patch) <= proof->finest_patch || collision_work(proof->mover->world) > proof->work_limit) {
        if (patch.half[0] > 0 && patch.half[1] > 0) {
            proof->witness = patch;
        }
        return true;
    }
    int axis = patch.half[1] > patch.half[0];
    patch.half[axis] /= 2;
    direction_patch other = patch;
    patch.middle[axis] -= patch.half[axis];
    other.middle[axis] += patch.half[axis];
    return admits(proof, middle, slack, patch) || admits(proof, middle, slack, other);
}

static bool is_open(confinement *proof, vec3d middle)
{
    direction_patch everywhere = {{0, 0}, {1, 1}};
    if (!is_ruled_out(proof, middle, cell_slack(proof), &proof->witness)) {
        return true;
    }
    return admits(proof, middle, cell_slack(proof), everywhere);
}

static bool admits_sides(confinement *proof, vec3d middle, double slack)
{
    static const direction_patch sides[] = {
        {{-1, 0}, {0, 1}}, {{1, 0}, {0, 1}}, {{0, -1}, {1, 0}}, {{0, 1}, {1, 0}}};
    for (int i = 0; i < COUNT_OF(sides); i++) {
        if (admits(proof, middle, slack, sides[i])) {
            return true;
        }
    }
    return false;
}

// Deep in a hole, one test of the sides serves for all the cells round about.
static bool may_leave_pyramid(confinement *proof, vec3d middle)
{
    double wide_slack = WIDE_SLACK_SHARE * proof->tip.radius;
    for (int i = 0; i < proof->upright_places.count; i++) {
        if (vec_distance(proof->upright_places.items[i], middle) + cell_slack(proof) <= wide_slack) {
            return false;
        }
    }
    if (!admits_sides(proof, middle, wide_slack)) {
        PUSH(proof->upright_places, middle);
        return false;
    }
    return admits_sides(proof, middle, cell_slack(proof));
}

// Six neighbours are enough, because a tip that crosses an edge or a corner also touches the cells in
// between.
static bool fill_ends(confinement *proof)
{
    vec3d start = pose_apply(proof->frame, offset_of(&proof->tip));
    box3d bounds = planning_box_of(proof->mover->planning, &proof->mover->obstacles);
    cell_map map = {0};
    cell_map_include(&map, (grid_cell){0});
    bool is_confined = true;
    for (int index = 0; index < map.cells.count && is_confined; index++) {
        grid_cell cell = map.cells.items[index];
        vec3d offset = quat_rotate(proof->frame.rotation, vec(cell.place[0], cell.place[1], cell.place[2]));
        vec3d middle = vec_add_scaled(start, offset, proof->side);
        if (!is_open(proof, middle)) {
            continue;
        }
        is_confined = map.cells.count < MOST_CELLS &&
                      collision_work(proof->mover->world) < proof->work_limit &&
                      box_overlaps(bounds, box_make(middle, middle)) && !may_leave_pyramid(proof, middle);
        for (int k = 0; k < 6; k++) {
            grid_cell next = cell;
            next.place[k / 2] = (int16_t)(next.place[k / 2] + (k % 2 ? 1 : -1));
            cell_map_include(&map, next);
        }
    }
    cell_map_free(&map);
    return is_confined;
}

// `end` is 1 or -1. Balls that start in an obstacle, as in a designed overlap, prove nothing.
static bool is_end_confined(confinement *proof, int end)
{
    proof->tip = (inner_ball){0};
    for (int i = 0; i < proof->balls.count; i++) {
        const inner_ball *ball = &proof->balls.items[i];
        bool is_stout = ball->out == 0 && ball->radius >= TIP_SHARE * proof->largest_radius;
        if (is_stout && (proof->tip.radius == 0 || end * ball->along > end * proof->tip.along)) {
            proof->tip = *ball;
        }
    }
    proof->side = CELL_SHARE * proof->tip.radius;
    proof->finest_patch = proof->side / proof->mover->radius;
    proof->witness = (direction_patch){0};
    proof->walls.count = 0;
    proof->upright_places.count = 0;
    vec3d start = pose_apply(proof->frame, offset_of(&proof->tip));
    return !is_ruled_out(proof, start, 0, &proof->witness) && fill_ends(proof);
}

// Most parts are held by others that are not fixed, and one cast shows that no proof can succeed.
static bool slides_out(part_mover *mover)
{
    for (int i = 0; i < PRINCIPAL_DIRECTIONS; i++) {
        pose3d exit = mover_exit(mover, pose_identity(), mover->directions.items[i]);
        if (mover_travel(mover, pose_identity(), exit, true) == 1) {
            return true;
        }
    }
    return false;
}

bool mover_is_confined(part_mover *mover)
{
    if (slides_out(mover)) {
        return false;
    }
    mover_figure figure = figure_measure(mover);
    free(figure.points.items);
    confinement proof = {.mover = mover,
                         .frame = pose_along(figure.frame.position, mover->directions.items[0]),
                         .work_limit = collision_work(mover->world) + MOST_WORK};
    mover_place(mover, pose_identity());
    add_axis_balls(&proof);
    bool is_confined = false;
    if (proof.largest_radius > 0) {
        add_ring_balls(&proof);
        is_confined = is_end_confined(&proof, -1) || is_end_confined(&proof, 1);
    }
    if (is_confined) {
        list_assign(&mover->stoppers, proof.walls.items, proof.walls.count);
    }
    free(proof.balls.items);
    free(proof.upright_places.items);
    free(proof.walls.items);
    return is_confined;
}
