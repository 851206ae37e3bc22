// Long moves, for planning: how far parts can go, and what they meet on the way.

#include "contact/world.h"

// An allowed overlap is only looked at where a move ends, so a long move is cut into steps like a hand's.
#define OVERLAP_STEP 1.0
#define OVERLAP_HALVINGS 5

static bool holds_at(contact_world *world, overlap *allowed, int part, pose3d to, double share)
{
    body *mover = &world->bodies[part];
    mover->next_pose = pose_screw_lerp(mover->pose, to, share);
    box3d other = world->bodies[allowed->parts[allowed->parts[0] == part]].box;
    return !box_overlaps(box_moved(part_shape(world->whole, part)->box, mover->next_pose), other) ||
           overlap_holds(world, allowed, world->work + UNLIMITED_WORK, NULL) == PATH_CLEAR;
}

static double overlap_share(contact_world *world, overlap *allowed, int part, pose3d to, double limit,
                            bool hasty)
{
    box3d box = part_shape(world->whole, part)->box;
    double step = lesser(
        OVERLAP_STEP / (1.6 * pose_distance(world->bodies[part].pose, to, box_centre(box), box_radius(box))),
        1);
    double good = 0;
    while (good < limit && holds_at(world, allowed, part, to, lesser(good + step, limit))) {
        good += step;
    }
    for (int i = 0; i < OVERLAP_HALVINGS && good < limit && !hasty; i++) {
        step /= 2;
        good += holds_at(world, allowed, part, to, good + step) ? step : 0;
    }
    return lesser(good, limit);
}

// Looks no farther than `limit`, and returns that if the way is clear.
static double pair_share(contact_world *world, const int parts[2], pose3d motion, double limit, bool hasty)
{
    body *mover = &world->bodies[parts[0]];
    pose3d to = pose_mul(motion, mover->pose);
    mover->next_pose = limit < 1 ? pose_screw_lerp(mover->pose, to, limit) : to;
    sweep_mark mark = {.hasty = hasty};
    double share =
        sweep_pair(world, parts, 0, &mark, NULL) == PATH_CLEAR ? limit : limit * lesser(mark.share, 1 - 1e-9);
    overlap *allowed = world_overlap(world, parts[0], parts[1]);
    if (allowed && allowed->depth >= 0 && !(hasty && share < limit)) {
        share = overlap_share(world, allowed, parts[0], to, share, hasty);
    }
    mover->next_pose = mover->pose;
    return share;
}

// Looks at the passable parts if it is given a list for those that are met, and otherwise at the rest.
static double meet_parts(contact_world *world, const journey *way, int_list *met, int *out_blocker)
{
    double share = 1;
    world->work += 10 + loaded_part_count(world->whole) / 16;
    world_mark(world, way->parts, true);
    for (int i = 0; i < way->parts->count && share > 0; i++) {
        int part = way->parts->items[i];
        box3d swept = world_swept_box(world, part, pose_mul(way->motion, world->bodies[part].pose));
        for (int other = 0; other < world->whole->parts.count && share > 0; other++) {
            if (world->bodies[other].marked || (way->passable && way->passable[other]) != (met != NULL) ||
                !box_overlaps(swept, world->bodies[other].box) || (met && list_find(met, other) >= 0)) {
                continue;
            }
            double clear = pair_share(world, (int[]){part, other}, way->motion, share, way->all_or_nothing);
            if (clear < share && met) {
                PUSH(*met, other);
            } else if (clear < share) {
                share = way->all_or_nothing ? 0 : clear;
                *out_blocker = other;
            }
        }
    }
    world_mark(world, way->parts, false);
    return share;
}

double contact_travel(contact_world *world, journey way, int *out_blocker)
{
    *out_blocker = -1;
    return meet_parts(world, &way, NULL, out_blocker);
}

void contact_list_met(contact_world *world, journey way, int_list *met)
{
    meet_parts(world, &way, met, &(int){0});
}

double contact_distance(contact_world *world, int part, vec3d point, vec3d *out_nearest)
{
    pose3d pose = world->bodies[part].pose;
    const core *asked = world_core(world, part);
    depth_probe probe = core_nearest(asked, pose_unapply(pose, point), &world->work);
    const mesh_face *face = &asked->shape->mesh.faces.items[probe.face];
    *out_nearest = pose_apply(pose, probe.nearest);
    return -probe.depth - (face->encloses ? SKIN + FACET_MIDDLE * face->excess : 0);
}
