#include "plant.h"

#include "bench.h"
#include "cad/pipe.h"

#include <stdlib.h>

enum {
    SKIDS_OF_A_DESIGN = 10,
    BOLTS = 8
};

#define SKID_PITCH 900.0
#define BED_TOP 20.0
#define FOOT_TOP 32.0
#define WASHER_TOP 35.0
#define MACHINE_X 150.0

// Four at the motor, and then four at the pump.
static vec3d bolt_place(int bolt, double height)
{
    return vec((bolt < BOLTS / 2 ? -MACHINE_X : MACHINE_X) + (bolt % 2 ? 100 : -100),
               bolt / 2 % 2 ? 100 : -100, height);
}

static solid drilled_plate(modeller *shop, box3d box, int first_bolt, int count, double radius)
{
    solid holes[BOLTS];
    for (int i = 0; i < count; i++) {
        holes[i] = solid_cylinder(shop, bolt_place(first_bolt + i, -1),
                                  bolt_place(first_bolt + i, FOOT_TOP + 1), radius);
    }
    return solid_cut(shop, solid_box(shop, box), holes, count);
}

// An upright drum with bulges, on a foot.
static solid machine(modeller *shop, bool is_pump, double top)
{
    double x = is_pump ? MACHINE_X : -MACHINE_X;
    solid foot = drilled_plate(shop, box_make(vec(x - 120, -120, BED_TOP), vec(x + 120, 120, FOOT_TOP)),
                               is_pump ? BOLTS / 2 : 0, BOLTS / 2, 7);
    solid pieces[4] = {solid_cylinder(shop, vec(x, 0, FOOT_TOP), vec(x, 0, top), 60)};
    for (int i = 1; i < COUNT_OF(pieces); i++) {
        pieces[i] = solid_sphere(shop, vec(x, 0, 60 + 38 * i), is_pump ? 74 : 67);
    }
    return solid_joined(shop, foot, pieces, COUNT_OF(pieces));
}

static solid crossover(modeller *shop, double top)
{
    pipe_def def = {.diameter = 50, .wall = 3};
    for (int i = 0; i < 4; i++) {
        PUSH(def.points,
             (pipe_point){vec(i < 2 ? -MACHINE_X : MACHINE_X, 0, i % 3 ? top + 150 : top), 90, {1, 1}});
    }
    pipe_run run;
    error failure;
    insist(pipe_lay(&def, &run, &failure), failure.message);
    solid body = solid_pipe(shop, &run);
    pipe_free(&run);
    pipe_def_free(&def);
    return body;
}

static product skid(modeller *shop, int design, product bolt, product washer)
{
    double top = 250 + 2 * design;
    const product parts[] = {
        product_part(
            shop, "bed",
            drilled_plate(shop, box_make(vec(-300, -200 - design, 0), vec(300, 200, BED_TOP)), 0, BOLTS, 6),
            (colour){0}),
        product_part(shop, "motor", machine(shop, false, top), (colour){0}),
        product_part(shop, "pump", machine(shop, true, top), (colour){0}),
        product_part(shop, "pipe", crossover(shop, top), (colour){0})};
    product all = product_assembly(shop, "skid");
    for (int i = 0; i < COUNT_OF(parts); i++) {
        product_place(shop, all, parts[i], pose_identity());
    }
    for (int i = 0; i < 2 * BOLTS; i++) {
        product_place(shop, all, i % 2 ? washer : bolt, pose_at(bolt_place(i / 2, 0)));
    }
    return all;
}

void plant_write(int skid_count, const char *path)
{
    modeller *shop = modeller_create();
    solid shank = solid_cylinder(shop, vec(0, 0, 4), vec(0, 0, WASHER_TOP), 6);
    const solid head[] = {solid_cylinder(shop, vec(0, 0, WASHER_TOP), vec(0, 0, WASHER_TOP + 10), 9),
                          solid_sphere(shop, vec(0, 0, WASHER_TOP + 8), 6)};
    solid disc = solid_cylinder(shop, vec(0, 0, FOOT_TOP), vec(0, 0, WASHER_TOP), 12);
    product bolt = product_part(shop, "bolt", solid_joined(shop, shank, head, COUNT_OF(head)), (colour){0});
    product washer = product_part(shop, "washer", solid_cut(shop, disc, &shank, 1), (colour){0});
    product plant = product_assembly(shop, "plant");
    int row = (int)ceil(sqrt(skid_count));
    box3d floor_box =
        box_make(vec(-SKID_PITCH, -SKID_PITCH, -100), vec(row * SKID_PITCH, row * SKID_PITCH, 0));
    product_place(shop, plant, product_part(shop, "floor", solid_box(shop, floor_box), (colour){0}),
                  pose_identity());
    product design = {0};
    for (int i = 0; i < skid_count; i++) {
        design = i % SKIDS_OF_A_DESIGN ? design : skid(shop, i / SKIDS_OF_A_DESIGN, bolt, washer);
        div_t cell = div(i, row);
        product_place(shop, plant, design,
                      pose_make(quat_from_turn(vec(0, 0, 0.7 * i)),
                                vec(cell.rem * SKID_PITCH, cell.quot * SKID_PITCH, 0)));
    }
    error failure;
    insist(modeller_write(shop, path, STEP_AP214, &failure), failure.message);
    modeller_destroy(shop);
}
