// Mechanisms of random sizes, each built round a known way out. Each is a fixed "housing" and a "part", which
// fit with a gap all round.

#pragma once

#include "base/random.h"
#include "base/triangle.h"
#include "cad/modeller/modeller.h"

// The housing comes first. They are exact solids if there is a modeller, and otherwise meshes.
typedef struct mechanism {
    modeller *shop;
    solid solids[2];
    triangle_list meshes[2];
} mechanism;

typedef mechanism mechanism_builder(random_generator *generator, double gap);

// A block with a stem runs in a T-slot that is closed at both ends, and has one opening anywhere in its roof.
mechanism mechanism_slot(random_generator *generator, double gap);

// The same with a round stud and a round opening.
mechanism mechanism_keyhole(random_generator *generator, double gap);

// A plug turns either way until its key meets a slot, which is anywhere along the groove.
mechanism mechanism_bayonet(random_generator *generator, double gap);

// A collar slides along a rod with several bends and a knob at one end. The gap is what the bends leave of
// it.
mechanism mechanism_bent_rod(random_generator *generator, double gap);

// A rod lies in a jar, whose only opening is a tube that reaches far in.
mechanism mechanism_bug_trap(random_generator *generator, double gap);

// A nut on a bolt, with a V thread, as meshes.
mechanism mechanism_right_thread(random_generator *generator, double gap);
mechanism mechanism_left_thread(random_generator *generator, double gap);

typedef enum tooth_profile {
    V_TOOTH,
    TRAPEZOIDAL_TOOTH,
    BUTTRESS_TOOTH,
    ROUND_TOOTH,
    TOOTH_PROFILE_COUNT
} tooth_profile;

typedef struct thread_design {
    tooth_profile profile;
    double diameter, pitch, gap;
    int starts;                       // negative for a left hand
    double nut_pitches, bolt_pitches; // their lengths
} thread_design;

// The same with any thread. The nut is close under the bolt's head.
mechanism mechanism_thread(thread_design design);

// A nut on a twisted bar of two or three lobes and either hand, which is no thread that Fitter knows.
mechanism mechanism_twisted_bar(random_generator *generator, double gap);

// Two linked loops of wire that is 10 mm thick. Where a loop's legs cross, they are that far apart and the
// gap more. With a negative gap, the loops must be twisted through each other.
mechanism mechanism_alpha(random_generator *generator, double gap);

// Writes its model, placed at a pose, and beside that a scene file at the path. It frees the mechanism. The
// caller frees the model's path, which is NULL on failure.
char *mechanism_save(mechanism *model, pose3d pose, const char *scene_path, error *out_error);
