// Which groove each retaining ring lies in, and so which pliers it takes.

#include "scene/picking.h"
#include "scene/scene.h"

// A groove's wall is within this many millimetres of the ring's face.
#define WIDEST_PLAY 1.0

// The walls are looked for this share of the band's width in from its edge.
#define EDGE_SHARE 0.1

enum {
    PLACES_ROUND_A_RING = 5
};

// The part that lies against both faces of a ring at some radius, or -1. The side with the gap is left out.
static int find_groove(const fitter_scene *scene, const pose3d *poses, const bool *is_ring, int part,
                       double radius)
{
    const fastener *ring = &scene->facts[part].ring;
    pose3d head = pose_mul(poses[part], ring->head);
    for (int i = 1; i <= PLACES_ROUND_A_RING; i++) {
        double angle = 2 * PI * i / (PLACES_ROUND_A_RING + 1);
        vec3d middle = pose_apply(head, vec(radius * cos(angle), radius * sin(angle), -ring->depth / 2));
        int walls[2];
        for (int side = 0; side < 2; side++) {
            ray line = {middle, quat_rotate(head.rotation, vec(0, 0, side ? 1 : -1))};
            walls[side] =
                pick_part(&scene->assembly, poses, is_ring, line, 0, ring->depth / 2 + WIDEST_PLAY).part;
        }
        if (walls[0] >= 0 && walls[0] == walls[1]) {
            return walls[0];
        }
    }
    return -1;
}

static void seat_ring(fitter_scene *scene, const pose3d *poses, bool *is_skipped, int part)
{
    part_facts *facts = &scene->facts[part];
    circlip_band band = scene->hardware.shapes.items[scene->assembly.parts.items[part].shape].band;
    double margin = EDGE_SHARE * (band.outer - band.inner);
    is_skipped[part] = true;
    int shaft = find_groove(scene, poses, is_skipped, part, band.inner + margin);
    int bore = find_groove(scene, poses, is_skipped, part, band.outer - margin);
    is_skipped[part] = false;
    if ((shaft >= 0) != (bore >= 0)) {
        fastener_seat_ring(&facts->ring, band, bore >= 0);
    }
    facts->groove = facts->ring.drive == INTERNAL_RING_DRIVE ? bore : shaft;
}

// A part that the user calls a ring later is judged by its shape alone.
void scene_seat_rings(fitter_scene *scene)
{
    const cad_assembly *assembly = &scene->assembly;
    pose3d *poses = NEW(pose3d, assembly->parts.count);
    bool *is_skipped = NEW(bool, assembly->parts.count);
    for (int part = 0; part < assembly->parts.count; part++) {
        poses[part] = assembly->parts.items[part].design;
        is_skipped[part] = part >= loaded_part_count(assembly);
    }
    for (int part = 0; part < loaded_part_count(assembly); part++) {
        scene->facts[part].ring = scene->hardware.shapes.items[assembly->parts.items[part].shape].as_ring;
        scene->facts[part].groove = -1;
        if (scene->facts[part].ring.kind && scene->given_roles[part] == HARDWARE_RETAINING_RING) {
            seat_ring(scene, poses, is_skipped, part);
        }
    }
    free(poses);
    free(is_skipped);
}

const fastener *scene_tool_target(const fitter_scene *scene, const scene_state *state, int part)
{
    if (part < loaded_part_count(&scene->assembly) && state->roles[part] == HARDWARE_RETAINING_RING) {
        return &scene->facts[part].ring;
    }
    return scene_fastener(scene, state, part);
}
