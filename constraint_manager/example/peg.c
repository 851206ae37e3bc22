// A peg is brought roughly to a hole, snaps into it, slides down it, and is pulled out again.
//
//     cc peg.c $(pkg-config --cflags --libs fitter_cm)

#include <fitter_cm.h>

#include <stdio.h>
#include <stdlib.h>

static void check(const cm_manager *manager, cm_result result)
{
    if (result != CM_OK) {
        fprintf(stderr, "%s\n", cm_last_error(manager));
        exit(1);
    }
}

// A cylinder 10 mm across and 20 mm long, standing on a point. A hollow one is a hole, and is fixed.
static cm_object_id add_cylinder(cm_manager *manager, bool hollow, cm_vec3 position)
{
    cm_surface_def surface = cm_default_surface_def(CM_CYLINDER);
    surface.radius = 5;
    surface.length = 20;
    surface.hollow = hollow;

    cm_object_def object = cm_default_object_def();
    object.pose.position = position;
    object.fixed = hollow;

    cm_object_id id;
    check(manager, cm_create_shape(manager, &object.shape));
    check(manager, cm_add_surface(manager, object.shape, &surface, NULL));
    check(manager, cm_create_object(manager, &object, &id));
    return id;
}

// One frame. Your engine would call this with its hand's pose, and then read the objects' poses back.
static void step(cm_manager *manager, cm_object_id held, cm_vec3 hand)
{
    cm_grip grip = {.objects = {&held, 1}, .target = {.rotation = {1, 0, 0, 0}, .position = hand}};
    cm_drag drag = {.grips = &grip, .grip_count = 1};

    cm_constraint_list broken;
    check(manager, cm_validate(manager, &drag, &broken));
    for (int i = 0; i < broken.count; i++) {
        check(manager, cm_remove_constraint(manager, broken.items[i]));
        printf("broken with the hand at z = %g\n", hand.z);
    }

    check(manager, cm_solve(manager, &drag, NULL));

    cm_mate_list mates;
    check(manager, cm_recognize(manager, &(cm_search){.objects = grip.objects, .drag = &drag}, &mates));
    for (int i = 0; i < mates.count; i++) {
        if (cm_add_mate(manager, &mates.items[i].pair, grip.objects, NULL) == CM_OK) {
            printf("mated with the hand at z = %g\n", hand.z);
        }
    }
}

int main(void)
{
    cm_manager *manager = cm_create();
    if (!manager) {
        return 1;
    }
    add_cylinder(manager, true, (cm_vec3){0, 0, 0});
    cm_object_id peg = add_cylinder(manager, false, (cm_vec3){1, 0, 40});

    // The hand is always 1 mm off the hole's axis.
    for (int frame = -40; frame <= 40; frame++) {
        step(manager, peg, (cm_vec3){1, 0, abs(frame)});
        cm_object_def now;
        check(manager, cm_get_object(manager, peg, &now));
        if (frame % 40 == 0) {
            printf("the peg is at x = %.3f, z = %.3f\n", now.pose.position.x, now.pose.position.z);
        }
    }
    cm_destroy(manager);
    return 0;
}
