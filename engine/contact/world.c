#include "contact/world.h"

contact_world *contact_create(const assembly *whole)
{
    contact_world *world = NEW(contact_world, 1);
    *world = (contact_world){.whole = whole,
                             .cores = NEW(core, whole->shapes.capacity),
                             .bodies = NEW(body, part_room(whole)),
                             .nearest_parts = {-1, -1}};
    for (int i = 0; i < part_room(whole); i++) {
        world->bodies[i].present = i < loaded_part_count(whole);
        contact_place(world, i, whole->parts.items[i].design);
    }
    return world;
}

contact_world *contact_copy(contact_world *original)
{
    contact_world *world = NEW(contact_world, 1);
    *world = (contact_world){
        .whole = original->whole,
        .cores = original->cores,
        .borrows_cores = true,
        .bodies = memory_copy(original->bodies, (size_t)part_room(original->whole), sizeof(body)),
        .nearest_parts = {-1, -1}};
    for (int i = 0; i < world->whole->parts.count; i++) {
        world->bodies[i].overlaps = (int_list){0};
        list_assign(&world->bodies[i].overlaps, original->bodies[i].overlaps.items,
                    original->bodies[i].overlaps.count);
    }
    for (int i = 0; i < original->overlaps.count; i++) {
        PUSH(world->overlaps, overlap_copy(original, &original->overlaps.items[i]));
    }
    return world;
}

void contact_destroy(contact_world *world)
{
    if (!world) {
        return;
    }
    for (int i = 0; i < world->whole->shapes.count && !world->borrows_cores; i++) {
        core_free(&world->cores[i]);
    }
    for (int i = 0; i < world->whole->parts.count; i++) {
        free(world->bodies[i].overlaps.items);
    }
    for (int i = 0; i < world->overlaps.count; i++) {
        overlap_free(&world->overlaps.items[i]);
    }
    free(world->overlaps.items);
    free(world->path.moves.items);
    free(world->path.tests.items);
    free(world->path.leaders.items);
    free(world->path.near.items);
    free(world->candidates.items);
    free(world->bodies);
    free(world->borrows_cores ? NULL : world->cores);
    free(world);
}

void contact_place(contact_world *world, int part, pose3d pose)
{
    body *placed = &world->bodies[part];
    placed->pose = pose;
    placed->next_pose = pose;
    placed->box = placed->present ? box_moved(part_shape(world->whole, part)->box, pose) : box_empty();
    placed->swept = placed->box;
    placed->gang = 0;
    world->path.undecided = false;
}

void contact_set_present(contact_world *world, int part, bool present)
{
    world->bodies[part].present = present;
    contact_place(world, part, world->bodies[part].pose);
}

pose3d contact_pose(const contact_world *world, int part)
{
    return world->bodies[part].pose;
}

int64_t contact_work(const contact_world *world)
{
    return world->work;
}

core *world_core(contact_world *world, int part)
{
    core *found = &world->cores[world->whole->parts.items[part].shape];
    if (!found->shape) {
        core_build(found, part_shape(world->whole, part));
    }
    return found;
}

pair_walk world_walk(contact_world *world, int first, int second)
{
    return (pair_walk){.cores = {world_core(world, first), world_core(world, second)},
                       .start =
                           affine_from(pose_relative(world->bodies[second].pose, world->bodies[first].pose)),
                       .work = &world->work};
}

pair_walk world_hard_walk(contact_world *world, int first, int second)
{
    pair_walk walk = world_walk(world, first, second);
    const overlap *allowed = world_overlap(world, first, second);
    for (int side = 0; allowed && side < 2; side++) {
        walk.excused[side] = allowed->sides[allowed->parts[0] == first ? side : 1 - side].excused;
    }
    return walk;
}

typedef struct span {
    double start;
    int part;
} span;

static int by_start(const void *a, const void *b)
{
    const span *first = a;
    const span *second = b;
    return first->start != second->start ? (first->start > second->start) - (first->start < second->start)
                                         : first->part - second->part;
}

// Sweeps along the model's longest side.
void world_near_pairs(const contact_world *world, double distance, int_list *out_pairs)
{
    int count = world->whole->parts.count;
    int axis = vec_largest_axis(box_size(world->whole->box));
    span *spans = NEW(span, count);
    for (int i = 0; i < count; i++) {
        spans[i] = (span){vec_at(world->bodies[i].box.min, axis), i};
    }
    qsort(spans, (size_t)count, sizeof *spans, by_start);
    for (int i = 0; i < count; i++) {
        box3d reach = box_grown(world->bodies[spans[i].part].box, distance);
        for (int k = i + 1; k < count && spans[k].start <= vec_at(reach.max, axis); k++) {
            if (box_overlaps(reach, world->bodies[spans[k].part].box)) {
                bool in_order = spans[i].part < spans[k].part;
                PUSH(*out_pairs, spans[in_order ? i : k].part);
                PUSH(*out_pairs, spans[in_order ? k : i].part);
            }
        }
    }
    free(spans);
}

void world_mark(contact_world *world, const int_list *parts, bool marked)
{
    for (int i = 0; parts && i < parts->count; i++) {
        world->bodies[parts->items[i]].marked = marked;
    }
}
