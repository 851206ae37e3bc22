// The dense sample. samples.h says what is where.

#include "samples.h"
#include "stock.h"

#include "cad/modeller/features.h"

#define BASE_THICKNESS 10.0
#define FOOT_TOP 8.0
#define HOUSING_TOP 70.0
#define COVER_TOP 76.0
#define HOUSING_HALF_WIDTH 40.0
#define BEARING_WIDTH 7.0
#define SHAFT_DIAMETER 8.0
#define SHAFT_HEIGHT 39.0
#define GEAR_MODULE 2.5
#define TRAY_TOP 3.0
#define BOSS_TOP 12.0
#define BOARD_TOP 13.6
#define INSERT_HEIGHT 5.7
#define RIB_FRONT 40.0
#define RIB_BACK 48.5
#define STRAP_FRONT 36.0
#define STUD_HEIGHT 16.0

static const colour steel = {132, 136, 144, 255};
static const colour black_oxide = {62, 64, 70, 255};
static const colour brass = {205, 168, 82, 255};
static const colour aluminium = {182, 188, 194, 255};

static const double shaft_x[2] = {-24, 16};
static const int tooth_counts[2] = {12, 20};
static const double stud_x[2] = {112, 158};
static const vec3d plug_place = {-30, 0, COVER_TOP};
static const vec3d tray_middle = {135, -35, 0};
static const vec3d clamp_place = {135, 12, 0};

typedef ARRAY(solid) solid_list;

// Each group of parts adds the holes that it needs, and the three bodies that they go in are cut last.
typedef struct stand {
    modeller *shop;
    product top;
    solid_list base_holes, housing_holes, cover_holes;
} stand;

static void place(const stand *build, product component, vec3d position)
{
    product_place(build->shop, build->top, component, pose_at(position));
}

static void add_part(const stand *build, const char *name, solid body, colour paint)
{
    place(build, product_part(build->shop, name, body, paint), vec(0, 0, 0));
}

static solid block(modeller *shop, vec3d min, vec3d max)
{
    return solid_box(shop, box_make(min, max));
}

// The corners of a level rectangle about the z axis, numbered from 0 to 3.
static vec3d corner_of(int corner, double x, double y, double z)
{
    return vec(corner % 2 ? x : -x, corner / 2 ? y : -y, z);
}

static vec3d at_height(vec3d point, double z)
{
    return vec(point.x, point.y, z);
}

// Takes a part's z axis to +y or -y, and its y axis to the vertical.
static pose3d lying(vec3d position, double side)
{
    return pose_make(quat_from_turn(vec(-side * PI / 2, 0, 0)), position);
}

static solid through_hole(modeller *shop, vec3d point, double diameter)
{
    return stock_rod(shop, at_height(point, -2 * BASE_THICKNESS), diameter, 2 * COVER_TOP);
}

// Frees the list.
static solid drilled(modeller *shop, solid blank, solid_list holes)
{
    solid body = solid_cut(shop, blank, holes.items, holes.count);
    free(holes.items);
    return body;
}

static void add_foot_screws(stand *build)
{
    modeller *shop = build->shop;
    const double washer_thickness = 1.6;
    const double pocket_depth = 6;
    product screw = product_part(shop, "foot screw", stock_cap_screw(shop, &stock_m6, 20), black_oxide);
    product washer = product_part(shop, "foot washer", stock_sleeve(shop, 6.4, 12, washer_thickness), steel);
    product nut = product_part(shop, "foot nut", stock_nut(shop, &stock_m6), steel);
    for (int i = 0; i < 4; i++) {
        vec3d seat = corner_of(i, 55, 52, FOOT_TOP);
        place(build, screw, at_height(seat, FOOT_TOP + washer_thickness));
        place(build, washer, seat);
        place(build, nut, at_height(seat, pocket_depth - BASE_THICKNESS - stock_m6.nut_height));
        PUSH(build->housing_holes, through_hole(shop, seat, stock_m6.clearance_drill));
        PUSH(build->base_holes, through_hole(shop, seat, stock_m6.clearance_drill));
        PUSH(build->base_holes, stock_hexagon(shop, at_height(seat, -BASE_THICKNESS - 1),
                                              stock_m6.flats + 0.3, pocket_depth + 1));
    }
}

static void add_cover_screws(stand *build)
{
    modeller *shop = build->shop;
    const double tapped_depth = 14;
    product flush_screw =
        product_part(shop, "cover screw", stock_countersunk_screw(shop, &stock_m4, 16), black_oxide);
    solid countersink = stock_countersink(shop, &stock_m4, 10);
    for (int i = 0; i < 4; i++) {
        vec3d seat = corner_of(i, 63, 33, COVER_TOP);
        place(build, flush_screw, seat);
        PUSH(build->cover_holes, solid_moved(shop, countersink, pose_at(seat)));
        PUSH(build->housing_holes,
             stock_rod(shop, at_height(seat, HOUSING_TOP - tapped_depth), stock_m4.tap_drill, 20));
    }
    product cap_screw =
        product_part(shop, "cover cap screw", stock_cap_screw(shop, &stock_m5, 16), black_oxide);
    for (int side = -1; side <= 1; side += 2) {
        vec3d seat = vec(-4, side * 34, COVER_TOP);
        place(build, cap_screw, seat);
        PUSH(build->cover_holes, through_hole(shop, seat, stock_m5.clearance_drill));
        PUSH(build->housing_holes,
             stock_rod(shop, at_height(seat, HOUSING_TOP - tapped_depth), stock_m5.tap_drill, 20));
    }
}

static void add_dowels_and_plug(stand *build)
{
    modeller *shop = build->shop;
    product dowel = product_part(shop, "dowel", stock_rod(shop, vec(0, 0, 0), 5.04, 14), steel);
    for (int side = -1; side <= 1; side += 2) {
        vec3d foot = vec(side * 64, side * 12, HOUSING_TOP - 9);
        place(build, dowel, foot);
        PUSH(build->housing_holes, stock_rod(shop, foot, 5, 20));
        PUSH(build->cover_holes, through_hole(shop, foot, 5.2));
    }

    const vec3d profile[] = {{0, 0, -6},     {7.9, 0, -6}, {7.9, 0, -4.2}, {6.5, 0, -4.2}, {6.5, 0, -1.8},
                             {7.9, 0, -1.8}, {7.9, 0, 0},  {11, 0, 0},     {11, 0, 3},     {0, 0, 3}};
    solid plug = solid_revolved(shop, profile, COUNT_OF(profile));
    solid ring = solid_torus(shop, vec(0, 0, -3), vec_axis(2), 7.4, 0.9);
    place(build, product_part(shop, "plug", plug, (colour){190, 62, 56, 255}), plug_place);
    place(build, product_part(shop, "O-ring", ring, (colour){30, 30, 32, 255}), plug_place);
    PUSH(build->cover_holes, through_hole(shop, plug_place, 16));
}

// It lies along y about the origin, with a tooth `phase` of a pitch round from +x. The teeth are thin
// trapezia, which leaves backlash.
static solid gear(modeller *shop, int tooth_count, double phase)
{
    static const struct {
        double pitches, modules;
    } tooth[] = {{-0.27, -1.25}, {-0.08, 0.9}, {0.08, 0.9}, {0.27, -1.25}};

    ARRAY(vec3d) outline = {0};
    for (int i = 0; i < tooth_count; i++) {
        for (int corner = 0; corner < COUNT_OF(tooth); corner++) {
            double angle = 2 * PI * (i + phase + tooth[corner].pitches) / tooth_count;
            double radius = GEAR_MODULE * (tooth_count / 2.0 + tooth[corner].modules);
            PUSH(outline, vec(radius * cos(angle), -10, radius * sin(angle)));
        }
    }
    solid disc = solid_prism(shop, outline.items, outline.count, vec(0, 10, 0));
    free(outline.items);
    solid hub = solid_cylinder(shop, vec(0, 0, 0), vec(0, 12, 0), 10);
    const solid holes[] = {solid_cylinder(shop, vec(0, -11, 0), vec(0, 13, 0), SHAFT_DIAMETER / 2),
                           stock_rod(shop, vec(0, 6, 0), stock_m4.tap_drill, 11)};
    return solid_cut(shop, solid_joined(shop, disc, &hub, 1), holes, COUNT_OF(holes));
}

// Along z, with a collar outside one bearing and a groove outside the other.
static solid shaft(modeller *shop, double overhang)
{
    const double wall = HOUSING_HALF_WIDTH;
    const double radius = SHAFT_DIAMETER / 2;
    const vec3d profile[] = {{0, 0, -wall - 3},      {5.5, 0, -wall - 3},     {5.5, 0, -wall},
                             {radius, 0, -wall},     {radius, 0, wall},       {3.8, 0, wall},
                             {3.8, 0, wall + 0.9},   {radius, 0, wall + 0.9}, {radius, 0, wall + overhang},
                             {0, 0, wall + overhang}};
    return solid_revolved(shop, profile, COUNT_OF(profile));
}

static void add_gear_train(stand *build)
{
    static const char *const shaft_names[2] = {"input shaft", "output shaft"};
    static const char *const gear_names[2] = {"pinion", "wheel"};
    modeller *shop = build->shop;
    product bearing = stock_bearing(shop);
    product ring = product_part(shop, "retaining ring", stock_retaining_ring(shop), black_oxide);
    product set_screw = product_part(shop, "set screw", stock_set_screw(shop, &stock_m4, 6), black_oxide);
    for (int i = 0; i < 2; i++) {
        vec3d centre = vec(shaft_x[i], 0, SHAFT_HEIGHT);
        product_place(shop, build->top, product_part(shop, shaft_names[i], shaft(shop, 14 + 10 * i), steel),
                      lying(centre, 1));
        place(build, product_part(shop, gear_names[i], gear(shop, tooth_counts[i], 0.5 * i), brass), centre);
        place(build, set_screw, vec_add(centre, vec(0, 6, SHAFT_DIAMETER / 2)));
        product_place(shop, build->top, ring, lying(vec_add(centre, vec(0, HOUSING_HALF_WIDTH, 0)), 1));
        for (int side = -1; side <= 1; side += 2) {
            vec3d seat = vec_add(centre, vec(0, side * (HOUSING_HALF_WIDTH - BEARING_WIDTH), 0));
            vec3d outside = vec_add(seat, vec(0, side * (BEARING_WIDTH + 1), 0));
            product_place(shop, build->top, bearing, lying(seat, side));
            PUSH(build->housing_holes, solid_cylinder(shop, seat, outside, 11));
        }
        vec3d reach = vec(0, HOUSING_HALF_WIDTH, 0);
        PUSH(build->housing_holes, solid_cylinder(shop, vec_sub(centre, reach), vec_add(centre, reach), 9.5));
    }
}

// The board's top is z = 0. The capacitors' leads go through holes in it, and the rest lie on it.
static product controller(modeller *shop, solid_list holes)
{
    const double thickness = BOARD_TOP - BOSS_TOP;
    product cad_assembly = product_assembly(shop, "controller");
    const solid leads[] = {stock_rod(shop, vec(-1.25, 0, -3), 0.6, 3),
                           stock_rod(shop, vec(1.25, 0, -3), 0.6, 3)};
    solid can = solid_joined(shop, stock_rod(shop, vec(0, 0, 0), 6.3, 11), leads, COUNT_OF(leads));
    product capacitor = product_part(shop, "capacitor", can, (colour){50, 70, 150, 255});
    for (int i = 0; i < 3; i++) {
        vec3d foot = vec(9 * i - 14, 8, 0);
        product_place(shop, cad_assembly, capacitor, pose_at(foot));
        PUSH(holes, through_hole(shop, vec_add(foot, vec(-1.25, 0, 0)), 0.8));
        PUSH(holes, through_hole(shop, vec_add(foot, vec(1.25, 0, 0)), 0.8));
    }
    solid plunger = stock_rod(shop, vec(0, 0, 3.5), 3.5, 6);
    solid button = solid_joined(shop, block(shop, vec(-3, -3, 0), vec(3, 3, 3.5)), &plunger, 1);
    product_place(shop, cad_assembly, product_part(shop, "push button", button, black_oxide),
                  pose_at(vec(14, 0, 0)));
    product chip = product_part(shop, "chip", block(shop, vec(-5, -4, 0), vec(5, 4, 1.5)), black_oxide);
    product_place(shop, cad_assembly, chip, pose_at(vec(-10, -7, 0)));
    product resistor =
        product_part(shop, "resistor", block(shop, vec(-1.6, -0.8, 0), vec(1.6, 0.8, 0.6)), brass);
    product_place(shop, cad_assembly, resistor, pose_at(vec(2, -5, 0)));
    product_place(shop, cad_assembly, resistor, pose_at(vec(2, -9, 0)));
    solid board = drilled(shop, block(shop, vec(-28, -19, -thickness), vec(28, 19, 0)), holes);
    product_place(shop, cad_assembly, product_part(shop, "board", board, (colour){40, 120, 70, 255}),
                  pose_identity());
    return cad_assembly;
}

static void add_electronics(stand *build)
{
    modeller *shop = build->shop;
    product insert = product_part(shop, "insert", stock_insert(shop, &stock_m3, 4.6, INSERT_HEIGHT), brass);
    product screw = product_part(shop, "board screw", stock_cap_screw(shop, &stock_m3, 6), black_oxide);
    solid bosses[4];
    solid_list tray_holes = {0};
    solid_list board_holes = {0};
    for (int i = 0; i < COUNT_OF(bosses); i++) {
        vec3d offset = corner_of(i, 24, 15, 0);
        vec3d foot = vec_add(tray_middle, offset);
        bosses[i] = stock_rod(shop, at_height(foot, TRAY_TOP), 9, BOSS_TOP - TRAY_TOP);
        place(build, insert, at_height(foot, BOSS_TOP - INSERT_HEIGHT));
        place(build, screw, at_height(foot, BOARD_TOP));
        PUSH(tray_holes, stock_rod(shop, at_height(foot, BOSS_TOP - INSERT_HEIGHT - 1), 4, 10));
        PUSH(board_holes, through_hole(shop, offset, stock_m3.clearance_drill));
    }
    product rivet = product_part(shop, "rivet", stock_rivet(shop, 4, TRAY_TOP + BASE_THICKNESS), aluminium);
    for (int side = -1; side <= 1; side += 2) {
        vec3d seat = vec_add(tray_middle, vec(side * 35, 0, TRAY_TOP));
        place(build, rivet, seat);
        PUSH(tray_holes, through_hole(shop, seat, 4.1));
        PUSH(build->base_holes, through_hole(shop, seat, 4.1));
    }
    solid floor =
        block(shop, vec_add(tray_middle, vec(-42, -22, 0)), vec_add(tray_middle, vec(42, 22, TRAY_TOP)));
    solid tray = drilled(shop, solid_joined(shop, floor, bosses, COUNT_OF(bosses)), tray_holes);
    add_part(build, "tray", tray, (colour){226, 140, 60, 255});
    place(build, controller(shop, board_holes), at_height(tray_middle, BOARD_TOP));
}

static void add_sprung_clamp(stand *build)
{
    modeller *shop = build->shop;
    const helix winding = {.pitch = 3, .turns = 5};
    const double wire_radius = 0.6;
    const double clamp_top = 4;
    const double spring_top = clamp_top + winding.pitch * winding.turns + 2 * wire_radius;
    const double washer_thickness = 1.6;
    solid hole = through_hole(shop, vec(0, 0, 0), stock_quarter_inch.clearance_drill);
    solid clamp = solid_cut(shop, block(shop, vec(-12, -10, 0), vec(35, 10, clamp_top)), &hole, 1);
    solid spring = solid_coil(shop, 5, wire_radius, winding);
    solid washer = stock_sleeve(shop, 7.1, 15.9, washer_thickness);
    solid screw = stock_hexagon_screw(shop, &stock_quarter_inch, 31.75);
    place(build, product_part(shop, "clamp", clamp, (colour){72, 118, 176, 255}), clamp_place);
    place(build, product_part(shop, "spring", spring, steel),
          at_height(clamp_place, clamp_top + wire_radius));
    place(build, product_part(shop, "spring washer", washer, steel), at_height(clamp_place, spring_top));
    place(build, product_part(shop, "inch screw", screw, steel),
          at_height(clamp_place, spring_top + washer_thickness));
    PUSH(build->base_holes, through_hole(shop, clamp_place, stock_quarter_inch.tap_drill));
}

// The grip is ten pitches, so each nut's thread is in step with its screw's.
static void add_threaded_pairs(stand *build)
{
    static const char *const screw_names[2] = {"right-hand screw", "left-hand screw"};
    static const char *const nut_names[2] = {"right-hand nut", "left-hand nut"};
    modeller *shop = build->shop;
    solid_list strap_holes = {0};
    for (int i = 0; i < 2; i++) {
        bool is_left_handed = i == 1;
        vec3d seat = vec(stud_x[i], STRAP_FRONT, STUD_HEIGHT);
        vec3d nut_end = vec(stud_x[i], RIB_BACK + stock_m8.nut_height, STUD_HEIGHT);
        solid screw = stock_threaded_screw(shop, &stock_m8, 20, 7, is_left_handed);
        solid nut = stock_threaded_nut(shop, &stock_m8, is_left_handed);
        product_place(shop, build->top, product_part(shop, screw_names[i], screw, steel), lying(seat, -1));
        product_place(shop, build->top, product_part(shop, nut_names[i], nut, brass), lying(nut_end, -1));
        solid hole = solid_cylinder(shop, vec_sub(seat, vec_axis(1)), nut_end, stock_m8.clearance_drill / 2);
        PUSH(strap_holes, hole);
        PUSH(build->base_holes, hole);
    }
    solid strap = block(shop, vec(102, STRAP_FRONT, 6), vec(168, RIB_FRONT, 26));
    add_part(build, "strap", drilled(shop, strap, strap_holes), (colour){226, 182, 74, 255});
}

static product spare_link(modeller *shop)
{
    const double thickness = 4;
    const double washer_thickness = 1;
    product link = product_assembly(shop, "spare link");
    product screw = product_part(shop, "link screw", stock_cap_screw(shop, &stock_m5, 16), black_oxide);
    product washer = product_part(shop, "link washer", stock_sleeve(shop, 5.3, 10, washer_thickness), steel);
    product nut = product_part(shop, "link nut", stock_nut(shop, &stock_m5), steel);
    solid holes[2];
    for (int i = 0; i < COUNT_OF(holes); i++) {
        vec3d seat = vec(20 * i - 10, 0, thickness);
        holes[i] = through_hole(shop, seat, stock_m5.clearance_drill);
        product_place(shop, link, screw, pose_at(at_height(seat, thickness + washer_thickness)));
        product_place(shop, link, washer, pose_at(seat));
        product_place(shop, link, nut, pose_at(at_height(seat, -thickness - stock_m5.nut_height)));
    }
    solid upper =
        solid_cut(shop, block(shop, vec(-20, -10, 0), vec(50, 10, thickness)), holes, COUNT_OF(holes));
    solid lower =
        solid_cut(shop, block(shop, vec(-50, -10, -thickness), vec(20, 10, 0)), holes, COUNT_OF(holes));
    product_place(shop, link, product_part(shop, "upper plate", upper, (colour){66, 150, 108, 255}),
                  pose_identity());
    product_place(shop, link, product_part(shop, "lower plate", lower, aluminium), pose_identity());
    return link;
}

static void add_bodies(stand *build)
{
    modeller *shop = build->shop;
    const double wall = HOUSING_HALF_WIDTH;
    solid rib = block(shop, vec(100, RIB_FRONT, 0), vec(170, RIB_BACK, 30));
    solid base = solid_joined(shop, block(shop, vec(-90, -75, -BASE_THICKNESS), vec(190, 75, 0)), &rib, 1);
    add_part(build, "base", drilled(shop, base, build->base_holes), aluminium);

    solid feet = block(shop, vec(-70, -62, 0), vec(70, 62, FOOT_TOP));
    solid housing = solid_joined(shop, block(shop, vec(-70, -wall, 0), vec(70, wall, HOUSING_TOP)), &feet, 1);
    PUSH(build->housing_holes, block(shop, vec(-58, -28, FOOT_TOP), vec(58, 28, HOUSING_TOP + 1)));
    add_part(build, "housing", drilled(shop, housing, build->housing_holes), (colour){72, 118, 176, 255});

    solid cover = block(shop, vec(-70, -wall, HOUSING_TOP), vec(70, wall, COVER_TOP));
    add_part(build, "cover", drilled(shop, cover, build->cover_holes), (colour){126, 160, 200, 255});
}

void model_gearbox(modeller *shop)
{
    stand build = {.shop = shop, .top = product_assembly(shop, "gearbox")};
    add_foot_screws(&build);
    add_cover_screws(&build);
    add_dowels_and_plug(&build);
    add_gear_train(&build);
    add_electronics(&build);
    add_sprung_clamp(&build);
    add_threaded_pairs(&build);
    add_bodies(&build);
    place(&build, spare_link(shop), vec(0, -110, 0));
}
