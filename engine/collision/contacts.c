// Contact manifolds, as the rest of the program sees them: points and normals in the world.

#include "collision/world.h"

enum {
    CONTACT_WORK = 5
};

// The faces that stand for threads are not among those that are drawn.
static int drawn_face(const collision_world *world, int part, int face)
{
    return face < part_shape(&world->scene->assembly, part)->mesh.faces.count ? face : -1;
}

void contacts_add_manifold(const collision_world *world, const colliding_pair *pair,
                           const mesh_contact_list *manifold, contact_list *contacts)
{
    pose3d pose = overlap_rule_pose(pair->rule, pair->placed.pose);
    for (int i = 0; i < manifold->count; i++) {
        const mesh_contact *feature = &manifold->items[i];
        contact_point contact = {.feature = *feature, .gap = manifold_gap(feature, pose)};
        for (int end = 0; end < 2; end++) {
            int side = end == 0 ? feature->side : 1 - feature->side;
            contact.parts[end] = pair->placed.parts[side];
            contact.faces[end] = drawn_face(world, contact.parts[end], feature->leaves.faces[side]);
            contact.meshes[side] = pair->meshes.meshes[side];
        }
        contact.point = pose_apply(world->bodies[contact.parts[0]].pose, feature->anchor);
        contact.normal = quat_rotate(world->bodies[contact.parts[1]].pose.rotation, feature->normal);

        // A point that starts behind the plane which it will meet is round a corner from it, and need not be
        // pushed out.
        if (contact.gap < -REST_GAP) {
            contact.gap = 0;
        }
        PUSH(*contacts, contact);
    }
    *pair->placed.work += (int64_t)CONTACT_WORK * manifold->count;
}

static bool is_between(const contact_point *contact, const int parts[2])
{
    return (contact->parts[0] == parts[0] && contact->parts[1] == parts[1]) ||
           (contact->parts[0] == parts[1] && contact->parts[1] == parts[0]);
}

// The pair's rule may have changed since the contact was found.
static bool suits_pair(const contact_point *contact, const colliding_pair *pair)
{
    return contact->meshes[0] == pair->meshes.meshes[0] && contact->meshes[1] == pair->meshes.meshes[1] &&
           (contact->feature.kind != CONTACT_AT_DEPTH || pair->rule->depth > 0);
}

// Reducing a manifold always keeps its first contact, so that is the one that bears hardest.
static void add_to_manifold(mesh_contact_list *manifold, mesh_contact feature, pose3d pose)
{
    PUSH(*manifold, feature);
    if (manifold_gap(&feature, pose) < manifold_gap(&manifold->items[0], pose)) {
        LAST(*manifold) = manifold->items[0];
        manifold->items[0] = feature;
    }
}

// Takes the contacts between the last one's parts out of `old_contacts`.
static void refresh_pair(collision_world *world, double range, contact_list *old_contacts,
                         contact_list *new_contacts)
{
    const int parts[2] = {LAST(*old_contacts).parts[0], LAST(*old_contacts).parts[1]};
    bool are_present = world->bodies[parts[0]].present && world->bodies[parts[1]].present;
    colliding_pair pair = world_colliding_pair(world, parts[0], parts[1]);
    pose3d pose = overlap_rule_pose(pair.rule, pair.placed.pose);
    world->manifold.count = 0;
    for (int i = old_contacts->count - 1; i >= 0; i--) {
        contact_point *contact = &old_contacts->items[i];
        if (!is_between(contact, parts)) {
            continue;
        }
        if (are_present && suits_pair(contact, &pair) &&
            manifold_refresh(&pair.meshes, pose, range, &contact->feature, &world->work)) {
            add_to_manifold(&world->manifold, contact->feature, pose);
        }
        *contact = old_contacts->items[--old_contacts->count];
    }
    manifold_reduce(&pair.meshes, pose, &world->manifold, &world->work);
    contacts_add_manifold(world, &pair, &world->manifold, new_contacts);
}

void collision_track_contacts(collision_world *world, double margin, contact_list *contacts)
{
    contact_list old_contacts = *contacts;
    *contacts = (contact_list){0};
    while (old_contacts.count > 0) {
        refresh_pair(world, MANIFOLD_RANGE + margin, &old_contacts, contacts);
    }
    free(old_contacts.items);
}

void collision_refresh_contacts(collision_world *world, contact_list *contacts)
{
    collision_track_contacts(world, 0, contacts);
}
