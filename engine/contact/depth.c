// How deep two cores lie in each other: the deepest point of either's surface inside the other.

#include "contact/world.h"

// The search stops when it is this close, or after this many probes on each side.
#define DEPTH_SHARE 0.02
#define DEPTH_ERROR 0.005

enum {
    MAX_PROBES = 800,
    MAX_INWARD_PROBES = 16
};

typedef struct patch {
    triangle flat; // in the other core's frame
    double bound;  // no point of it is deeper
    int hint;
} patch;

// One core's surface, inside the other.
typedef struct dive {
    const core *diver, *host;
    affine host_from_diver;
    int64_t *work;
    ARRAY(patch) heap;
    double depth;
    vec3d point;
    int inward_probes;
} dive;

typedef struct crossings {
    intrusion *found;
    double sheet_depth;
    vec3d point;
} crossings;

// How far one triangle pokes through the other's plane, on the side where it does so least.
static double protrusion(const triangle *poking, const triangle *pierced)
{
    vec3d normal = triangle_normal(pierced);
    double reach[2] = {0, 0};
    for (int i = 0; i < 3; i++) {
        double height = vec_dot(vec_sub(poking->corners[i], pierced->corners[0]), normal);
        reach[height < 0] = greater(reach[height < 0], fabs(height));
    }
    return lesser(reach[0], reach[1]);
}

static void note_crossing(pair_walk *walk, const tree_node *first_leaf, const tree_node *second_leaf)
{
    crossings *job = walk->context;
    bool sheets_only = !walk->cores[0]->encloses && !walk->cores[1]->encloses;
    if (!sheets_only && job->found->faces[0][first_leaf->face] && job->found->faces[1][second_leaf->face]) {
        return;
    }
    vec3d nearest[2];
    double distance = walk_leaf_distance(walk, first_leaf, second_leaf, nearest);
    if (distance > walk->within) {
        return;
    }
    job->point = job->found->found ? job->point : nearest[1];
    job->found->found = job->found->faces[0][first_leaf->face] = job->found->faces[1][second_leaf->face] =
        true;
    if (sheets_only && distance == 0) {
        triangle first = triangle_moved(core_triangle(walk->cores[0], first_leaf->triangle), &walk->start);
        triangle second = core_triangle(walk->cores[1], second_leaf->triangle);
        job->sheet_depth =
            greater(job->sheet_depth, lesser(protrusion(&first, &second), protrusion(&second, &first)));
    }
}

static void heap_push(dive *job, patch added)
{
    int at = PUSH(job->heap, added);
    for (; at > 0 && job->heap.items[(at - 1) / 2].bound < added.bound; at = (at - 1) / 2) {
        job->heap.items[at] = job->heap.items[(at - 1) / 2];
    }
    job->heap.items[at] = added;
}

static patch heap_pop(dive *job)
{
    patch *heap = job->heap.items;
    patch top = heap[0];
    patch sinking = heap[--job->heap.count];
    int at = 0;
    for (int child = 1; child < job->heap.count; at = child, child = 2 * child + 1) {
        child += child + 1 < job->heap.count && heap[child + 1].bound > heap[child].bound;
        if (heap[child].bound <= sinking.bound) {
            break;
        }
        heap[at] = heap[child];
    }
    heap[at] = sinking;
    return top;
}

static double worth_finding(const dive *job)
{
    return job->depth * (1 + DEPTH_SHARE) + DEPTH_ERROR;
}

static void note_depth(dive *job, double depth, vec3d point)
{
    if (depth > job->depth) {
        job->depth = depth;
        job->point = point;
    }
}

// Where two surfaces coincide and face the same way, as those of a duplicated part do, neither is inside
// the other but the material under them is shared.
static void probe_inward(dive *job, vec3d point, vec3d normal)
{
    affine diver_from_host = affine_inverse(&job->host_from_diver);
    double previous = 0;
    for (int doubling = 0; doubling < 24 && job->diver->encloses; doubling++) {
        vec3d inside = vec_add_scaled(point, normal, -ldexp(SKIN, doubling));
        double depth =
            2 *
            lesser(core_probe(job->host, inside, -1, 0, job->work).depth,
                   core_probe(job->diver, affine_apply(&diver_from_host, inside), -1, 0, job->work).depth);
        if (depth <= previous + DEPTH_ERROR) {
            return;
        }
        note_depth(job, depth, inside);
        previous = depth;
    }
}

// Depth changes no faster than position, and is never more than the distance to any one triangle, which is
// greatest at a corner.
static void consider(dive *job, const triangle *flat, int hint)
{
    vec3d centre = triangle_centre(flat);
    depth_probe probe = core_probe(job->host, centre, hint, worth_finding(job), job->work);
    note_depth(job, probe.depth > worth_finding(job) ? probe.depth : 0, centre);
    triangle nearest = core_triangle(job->host, probe.triangle);
    if (fabs(probe.depth) < GRAZING && job->inward_probes < MAX_INWARD_PROBES &&
        vec_dot(triangle_normal(flat), triangle_normal(&nearest)) > 0.99) {
        job->inward_probes++;
        probe_inward(job, centre, triangle_normal(flat));
    }
    double radius = 0;
    double farthest = 0;
    for (int i = 0; i < 3; i++) {
        radius = greater(radius, vec_distance(flat->corners[i], centre));
        farthest =
            greater(farthest, vec_distance(flat->corners[i], triangle_nearest(&nearest, flat->corners[i])));
    }
    patch added = {*flat, lesser(probe.depth + radius, farthest), probe.triangle};
    if (added.bound > worth_finding(job)) {
        heap_push(job, added);
    }
}

static void refine(dive *job)
{
    for (int probes = 0;
         probes < MAX_PROBES && job->heap.count > 0 && job->heap.items[0].bound > worth_finding(job);
         probes += 2) {
        patch split = heap_pop(job);
        int side = triangle_longest_side(&split.flat);
        for (int half = 0; half < 2; half++) {
            triangle piece = split.flat;
            piece.corners[(side + half) % 3] =
                vec_lerp(split.flat.corners[side], split.flat.corners[(side + 1) % 3], 0.5);
            consider(job, &piece, split.hint);
        }
    }
}

// A face that crosses nothing is wholly inside or wholly outside.
static bool is_buried(const dive *job, const mesh_face *face)
{
    triangle flat = core_triangle(job->diver, face->first_triangle);
    vec3d point = affine_apply(&job->host_from_diver, flat.corners[0]);
    return box_overlaps(job->host->shape->box, box_make(point, point)) &&
           core_probe(job->host, point, -1, 0, job->work).depth > 0;
}

static bool dive_in(dive *job, bool *involved)
{
    const mesh *outer = &job->diver->shape->mesh;
    bool any = false;
    for (int index = 0; index < outer->faces.count && job->host->encloses; index++) {
        const mesh_face *face = &outer->faces.items[index];
        involved[index] = involved[index] || (face->triangle_count > 0 && is_buried(job, face));
        any |= involved[index];
        for (int i = 0; involved[index] && i < face->triangle_count; i++) {
            triangle flat =
                triangle_moved(core_triangle(job->diver, face->first_triangle + i), &job->host_from_diver);
            box3d box = box_with_point(
                box_with_point(box_make(flat.corners[0], flat.corners[0]), flat.corners[1]), flat.corners[2]);
            if (box_overlaps(box, job->host->shape->box)) {
                consider(job, &flat, job->heap.count > 0 ? LAST(job->heap).hint : -1);
            }
        }
    }
    refine(job);
    free(job->heap.items);
    return any;
}

intrusion world_measure_intrusion(contact_world *world, int first, int second)
{
    const int parts[2] = {first, second};
    intrusion found = {0};
    for (int side = 0; side < 2; side++) {
        found.faces[side] = NEW(bool, part_shape(world->whole, parts[side])->mesh.faces.count);
    }
    crossings crossed = {.found = &found};
    pair_walk walk = world_walk(world, first, second);
    walk.within = GRAZING;
    walk.visit = note_crossing;
    walk.context = &crossed;
    walk_cores(&walk);
    found.depth = crossed.sheet_depth;
    found.point = pose_apply(world->bodies[second].pose, crossed.point);
    for (int side = 0; side < 2; side++) {
        dive job = {.diver = walk.cores[side],
                    .host = walk.cores[1 - side],
                    .host_from_diver = side == 0 ? walk.start : affine_inverse(&walk.start),
                    .work = &world->work,
                    .depth = found.depth};
        found.found |= dive_in(&job, found.faces[side]);
        if (job.depth > found.depth) {
            found.depth = job.depth;
            found.point = pose_apply(world->bodies[parts[1 - side]].pose, job.point);
        }
    }
    return found;
}
