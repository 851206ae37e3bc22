// Contact manifolds: the few points and planes that stand for the contact of two meshes, kept between steps.

#include "proximity/sweep.h"

#include <assert.h>

// A point is over a triangle's inside if the way to it agrees with the triangle's normal to this cosine.
#define OVER_FACE 0.99999

// Two points are each other's nearest if neither mesh has one that is nearer than this share of their
// distance.
#define MUTUALLY_NEAREST 0.98

// Contacts are alike if they differ by less than this, in radii of the smaller mesh and in radians together.
#define ALIKE 0.04

enum {
    MOST_CONTACTS = 12,
    MOST_CANDIDATES = 64,
    GENERATION_WORK = 1500,
    CORNER_WORK = 5,
    COMPARISONS_PER_WORK = 3
};

typedef struct placed_pair {
    const mesh_pair *pair;
    affine other_from_own[2]; // by side
    double range;             // of the contacts that are kept
    int64_t *work;
} placed_pair;

// A contact as it is compared with others: in the second mesh's frame, and pushing the first.
typedef struct contact_key {
    vec3d place, push;
} contact_key;

static placed_pair place_pair(const mesh_pair *pair, const affine *pose, int64_t *work)
{
    return (placed_pair){pair, {*pose, affine_inverse(pose)}, MANIFOLD_RANGE, work};
}

double manifold_gap(const mesh_contact *contact, pose3d pose)
{
    assert(contact->side == 0 || contact->side == 1);
    vec3d point =
        contact->side == 0 ? pose_apply(pose, contact->anchor) : pose_unapply(pose, contact->anchor);
    return vec_dot(vec_sub(point, contact->surface), contact->normal) - contact->rest;
}

static vec3d anchor_in_other(const placed_pair *placement, const mesh_contact *contact)
{
    return affine_apply(&placement->other_from_own[contact->side], contact->anchor);
}

static double distance_of(const placed_pair *placement, const mesh_contact *contact)
{
    return vec_distance(anchor_in_other(placement, contact), contact->surface);
}

// Drops the anchor onto the contact's triangle of the other mesh. Returns whether it lies over its inside.
static bool project(const placed_pair *placement, mesh_contact *contact)
{
    *placement->work += CORNER_WORK;
    triangle facet = mesh_pair_triangle(placement->pair, &contact->leaves, 1 - contact->side);
    vec3d point = anchor_in_other(placement, contact);
    contact->surface = triangle_nearest(&facet, point);
    contact->normal = vec_unit(vec_sub(point, contact->surface));
    bool is_over_face = fabs(vec_dot(contact->normal, triangle_normal(&facet))) > OVER_FACE;
    contact->kind = is_over_face ? CONTACT_ON_FACE : CONTACT_BETWEEN_EDGES;
    return is_over_face;
}

// The same onto the nearest triangle of all, unless a designed overlap treats that one differently.
static bool project_onto_mesh(const placed_pair *placement, mesh_contact *contact)
{
    int other = 1 - contact->side;
    triangle_pair leaves = contact->leaves;
    point_query query = {anchor_in_other(placement, contact), leaves.triangles[other], false, leaves.inset};
    surface_point nearest = proximity_nearest(placement->pair->meshes[other], query, placement->work);
    leaves.triangles[other] = nearest.triangle;
    leaves.faces[other] = nearest.face;
    if (nearest.triangle >= 0 && mesh_pair_admits(placement->pair, &leaves)) {
        contact->leaves = leaves;
    }
    return project(placement, contact);
}

static void anchor_at_nearest_points(const placed_pair *placement, mesh_contact *contact)
{
    *placement->work += TRIANGLE_PAIR_WORK;
    triangle own_triangle = mesh_pair_triangle(placement->pair, &contact->leaves, contact->side);
    own_triangle = affine_apply_to_triangle(&placement->other_from_own[contact->side], own_triangle);
    triangle other = mesh_pair_triangle(placement->pair, &contact->leaves, 1 - contact->side);
    vec3d nearest[2];
    triangle_distance(&own_triangle, &other, nearest);
    contact->anchor = affine_apply(&placement->other_from_own[1 - contact->side], nearest[0]);
}

// Two triangles alone can give a normal that the whole surfaces do not have, where one of them ends in the
// middle of a flat face. Such a ghost would stop a part that should slide. So a contact is moved, by
// projecting each point onto the other mesh in turn, until it is over a face or its points are each other's
// nearest.
static void settle(const placed_pair *placement, mesh_contact *contact)
{
    if (project(placement, contact) || project_onto_mesh(placement, contact)) {
        return;
    }
    mesh_contact reverse = *contact;
    reverse.side = 1 - contact->side;
    reverse.anchor = contact->surface;
    if (project_onto_mesh(placement, &reverse)) {
        *contact = reverse;
    } else if (distance_of(placement, &reverse) < MUTUALLY_NEAREST * distance_of(placement, contact)) {
        *contact = reverse;
        anchor_at_nearest_points(placement, contact);
        project(placement, contact);
    }
}

// A point that has crossed into a solid would be pushed on through it.
static bool is_behind(const placed_pair *placement, const mesh_contact *contact)
{
    int other = 1 - contact->side;
    const collision_mesh *collider = placement->pair->meshes[other];
    if (contact->kind != CONTACT_ON_FACE || !collider->is_closed ||
        collision_mesh_is_sheet(collider, contact->leaves.faces[other])) {
        return false;
    }
    triangle facet = collision_mesh_triangle(collider, contact->leaves.triangles[other]);
    return vec_dot(contact->normal, triangle_normal(&facet)) < 0;
}

static bool is_in_range(const placed_pair *placement, const mesh_contact *contact)
{
    double distance = distance_of(placement, contact);
    return distance > CROSSING_GAP && distance <= placement->range && !is_behind(placement, contact);
}

static bool refresh_at_depth(const placed_pair *placement, mesh_contact *contact)
{
    int other = 1 - contact->side;
    point_query query = {anchor_in_other(placement, contact), contact->leaves.triangles[other], true, 0};
    surface_point nearest = proximity_nearest(placement->pair->meshes[other], query, placement->work);
    contact->surface = nearest.point;
    contact->normal = vec_unit(vec_sub(nearest.point, query.point));
    contact->leaves.triangles[other] = nearest.triangle;
    contact->leaves.faces[other] = nearest.face;
    return nearest.is_behind && nearest.distance > greater(-contact->rest - placement->range, CROSSING_GAP);
}

bool manifold_refresh(const mesh_pair *pair, pose3d pose, double range, mesh_contact *contact, int64_t *work)
{
    affine map = affine_from(pose);
    placed_pair placement = place_pair(pair, &map, work);
    placement.range = range;
    if (contact->kind == CONTACT_AT_DEPTH) {
        return refresh_at_depth(&placement, contact);
    }
    if (!mesh_pair_admits(pair, &contact->leaves)) {
        return false;
    }
    if (contact->kind == CONTACT_BETWEEN_EDGES) {
        anchor_at_nearest_points(&placement, contact);
    }
    settle(&placement, contact);
    return is_in_range(&placement, contact);
}

static contact_key key_of(const placed_pair *placement, const mesh_contact *contact)
{
    double scale = 1 / lesser(placement->pair->meshes[0]->radius, placement->pair->meshes[1]->radius);
    if (contact->side == 0) {
        return (contact_key){vec_scale(contact->surface, scale), contact->normal};
    }
    return (contact_key){vec_scale(contact->anchor, scale),
                         vec_negate(mat_apply(&placement->other_from_own[0].turn, contact->normal))};
}

static double squared_difference(const contact_key *a, const contact_key *b)
{
    vec3d place = vec_sub(a->place, b->place);
    vec3d push = vec_sub(a->push, b->push);
    return vec_dot(place, place) + vec_dot(push, push);
}

// Farthest-point sampling, which keeps the corners of a flat contact.
static void reduce(const placed_pair *placement, mesh_contact_list *contacts)
{
    int count = contacts->count;
    contact_key *keys = NEW(contact_key, count);
    double *differences = NEW(double, count); // from the nearest that is kept
    for (int i = 0; i < count; i++) {
        keys[i] = key_of(placement, &contacts->items[i]);
        differences[i] = INFINITY;
    }
    int kept_count = count > 0;
    for (; kept_count < count && kept_count < MOST_CONTACTS; kept_count++) {
        int farthest = kept_count;
        for (int i = kept_count; i < count; i++) {
            differences[i] = lesser(differences[i], squared_difference(&keys[i], &keys[kept_count - 1]));
            if (differences[i] > differences[farthest]) {
                farthest = i;
            }
        }
        if (differences[farthest] < ALIKE * ALIKE) {
            break;
        }
        mesh_contact old_contact = contacts->items[kept_count];
        contact_key key = keys[farthest];
        contacts->items[kept_count] = contacts->items[farthest];
        contacts->items[farthest] = old_contact;
        keys[farthest] = keys[kept_count];
        keys[kept_count] = key;
        differences[farthest] = differences[kept_count];
    }
    *placement->work += CORNER_WORK * count + kept_count * count / COMPARISONS_PER_WORK;
    assert(kept_count <= MOST_CONTACTS);
    contacts->count = kept_count;
    free(keys);
    free(differences);
}

void manifold_reduce(const mesh_pair *pair, pose3d pose, mesh_contact_list *contacts, int64_t *work)
{
    affine map = affine_from(pose);
    placed_pair placement = place_pair(pair, &map, work);
    reduce(&placement, contacts);
}

// Settling costs most, so a contact that is like a known one is dropped before that.
static void add_candidate(const placed_pair *placement, mesh_contact candidate, mesh_contact_list *contacts)
{
    project(placement, &candidate);
    if (!is_in_range(placement, &candidate)) {
        return;
    }
    contact_key key = key_of(placement, &candidate);
    *placement->work += contacts->count;
    for (int i = 0; i < contacts->count; i++) {
        contact_key other_key = key_of(placement, &contacts->items[i]);
        if (squared_difference(&key, &other_key) < ALIKE * ALIKE) {
            return;
        }
    }
    settle(placement, &candidate);
    if (is_in_range(placement, &candidate)) {
        PUSH(*contacts, candidate);
    }
}

// Flat contact needs its corners as well as one nearest point.
static void add_triangle_contacts(const placed_pair *placement, const triangle_pair *leaves,
                                  mesh_contact_list *contacts)
{
    mesh_contact candidate = {.rest = REST_GAP, .leaves = *leaves};
    anchor_at_nearest_points(placement, &candidate);
    project(placement, &candidate);
    if (!is_in_range(placement, &candidate)) {
        return;
    }
    add_candidate(placement, candidate, contacts);
    for (candidate.side = 0; candidate.side < 2; candidate.side++) {
        triangle facet = mesh_pair_triangle(placement->pair, leaves, candidate.side);
        for (int i = 0; i < 3; i++) {
            candidate.anchor = facet.corners[i];
            add_candidate(placement, candidate, contacts);
        }
    }
}

void manifold_generate(const mesh_sweep *sweep, mesh_contact_list *out_contacts)
{
    assert(sweep->is_hit);
    const mesh_motion *motion = &sweep->motion;
    int64_t *work = sweep->search.work;
    affine pose = affine_blend(&sweep->search.start, &sweep->search.end, sweep->piece_time);
    placed_pair placement = place_pair(&motion->pair, &pose, work);
    out_contacts->count = 0;
    add_triangle_contacts(&placement, &sweep->leaves, out_contacts);

    // The faces that only slide are left out. If the next try pushes on them, it finds them then.
    traversal search;
    traversal_begin(&search, &motion->pair, &pose, MANIFOLD_RANGE, work);
    traversal_cull_by_motion(&search, motion->from, motion->to);
    search.work_limit = *work + GENERATION_WORK;
    for (triangle_pair leaves; out_contacts->count < MOST_CANDIDATES && traversal_next(&search, &leaves);) {
        add_triangle_contacts(&placement, &leaves, out_contacts);
    }
    reduce(&placement, out_contacts);
}
