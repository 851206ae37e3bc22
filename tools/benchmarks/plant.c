#include "plant.h"

#include "bench.h"
#include "design/pipe/pipe.h"
#include "stock.h"

#include <stdlib.h>

enum {
    SKIDS_OF_A_DESIGN = 10,
    BOLTS = 6,
    THREAD_TURNS = 8
};

#define SKID_PITCH 900.0
#define BED_TOP 20.0
#define FOOT_TOP 32.0
#define WASHER_TOP 35.0
#define MACHINE_X 150.0
#define INSERT_HEIGHT 14.0
#define INSERT_HOLE 15.0

// The bolts' washers and the bed's pockets put every nut a whole number of pitches below its bolt's head.
#define NUT_BOTTOM (WASHER_TOP - 19 * stock_m12.pitch)

typedef struct plant_hardware {
    product plain_bolt, threaded_bolt, washer, nut, insert;
} plant_hardware;

// Three at the motor, and then three at the pump. The first of each goes into a nut, with modelled threads,
// the second into an insert, and the third into a tap-size hole.
static vec3d bolt_place(int bolt, double height)
{
    static const vec3d offsets[BOLTS / 2] = {{-100, -100, 0}, {100, -100, 0}, {0, 100, 0}};
    return vec_add(vec(bolt < BOLTS / 2 ? -MACHINE_X : MACHINE_X, 0, height), offsets[bolt % (BOLTS / 2)]);
}

static solid bolt_hole(modeller *shop, int bolt, double diameter)
{
    return stock_rod(shop, bolt_place(bolt, -1), diameter, FOOT_TOP + 2);
}

static solid bed(modeller *shop, int design)
{
    ARRAY(solid) holes = {0};
    for (int first = 0; first < BOLTS; first += BOLTS / 2) {
        double pocket_height = NUT_BOTTOM + stock_m12.nut_height + 1;
        PUSH(holes, bolt_hole(shop, first, stock_m12.clearance_drill));
        PUSH(holes, stock_hexagon(shop, bolt_place(first, -1), stock_m12.flats + 0.4, pocket_height));
        PUSH(holes, bolt_hole(shop, first + 1, INSERT_HOLE));
        PUSH(holes, bolt_hole(shop, first + 2, stock_m12.tap_drill));
    }
    solid plate = solid_box(shop, box_make(vec(-300, -200 - design, 0), vec(300, 200, BED_TOP)));
    solid body = solid_cut(shop, plate, holes.items, holes.count);
    free(holes.items);
    return body;
}

// An upright drum with bulges, on a foot.
static solid machine(modeller *shop, bool is_pump, double top)
{
    double x = is_pump ? MACHINE_X : -MACHINE_X;
    solid holes[BOLTS / 2];
    for (int i = 0; i < COUNT_OF(holes); i++) {
        holes[i] = bolt_hole(shop, (is_pump ? BOLTS / 2 : 0) + i, stock_m12.clearance_drill);
    }
    solid plate = solid_box(shop, box_make(vec(x - 120, -120, BED_TOP), vec(x + 120, 120, FOOT_TOP)));
    solid foot = solid_cut(shop, plate, holes, COUNT_OF(holes));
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

static product skid(modeller *shop, int design, const plant_hardware *kit)
{
    double top = 250 + 2 * design;
    const product parts[] = {product_part(shop, "bed", bed(shop, design), (colour){0}),
                             product_part(shop, "motor", machine(shop, false, top), (colour){0}),
                             product_part(shop, "pump", machine(shop, true, top), (colour){0}),
                             product_part(shop, "pipe", crossover(shop, top), (colour){0})};
    product all = product_assembly(shop, "skid");
    for (int i = 0; i < COUNT_OF(parts); i++) {
        product_place(shop, all, parts[i], pose_identity());
    }
    for (int i = 0; i < BOLTS; i++) {
        product bolt = i % (BOLTS / 2) == 0 ? kit->threaded_bolt : kit->plain_bolt;
        product_place(shop, all, bolt, pose_at(bolt_place(i, WASHER_TOP)));
        product_place(shop, all, kit->washer, pose_at(bolt_place(i, FOOT_TOP)));
    }
    for (int first = 0; first < BOLTS; first += BOLTS / 2) {
        product_place(shop, all, kit->nut, pose_at(bolt_place(first, NUT_BOTTOM)));
        product_place(shop, all, kit->insert, pose_at(bolt_place(first + 1, BED_TOP - INSERT_HEIGHT)));
    }
    return all;
}

static plant_hardware make_hardware(modeller *shop)
{
    const stock_size *size = &stock_m12;
    const colour none = {0};
    double length = WASHER_TOP - 1;
    return (plant_hardware){
        product_part(shop, "bolt", stock_cap_screw(shop, size, length), none),
        product_part(shop, "threaded bolt", stock_threaded_screw(shop, size, length, THREAD_TURNS, false),
                     none),
        product_part(shop, "washer", stock_sleeve(shop, 13, 24, WASHER_TOP - FOOT_TOP), none),
        product_part(shop, "nut", stock_threaded_nut(shop, size, false), none),
        product_part(shop, "insert", stock_insert(shop, size, INSERT_HOLE + 0.8, INSERT_HEIGHT), none)};
}

void plant_write(int skid_count, const char *path)
{
    modeller *shop = modeller_create();
    plant_hardware kit = make_hardware(shop);
    product plant = product_assembly(shop, "plant");
    int row = (int)ceil(sqrt(skid_count));
    box3d floor_box =
        box_make(vec(-SKID_PITCH, -SKID_PITCH, -100), vec(row * SKID_PITCH, row * SKID_PITCH, 0));
    product_place(shop, plant, product_part(shop, "floor", solid_box(shop, floor_box), (colour){0}),
                  pose_identity());
    product design = {0};
    for (int i = 0; i < skid_count; i++) {
        if (!(i % SKIDS_OF_A_DESIGN)) {
            design = skid(shop, i / SKIDS_OF_A_DESIGN, &kit);
        }
        div_t cell = div(i, row);
        product_place(shop, plant, design,
                      pose_make(quat_from_turn(vec(0, 0, 0.7 * i)),
                                vec(cell.rem * SKID_PITCH, cell.quot * SKID_PITCH, 0)));
    }
    error failure;
    insist(modeller_write(shop, path, STEP_AP214, &failure), failure.message);
    modeller_destroy(shop);
}
