#include "samples.h"

static void assemble(modeller *shop, const char *name, solid housing, solid part)
{
    product all = product_assembly(shop, name);
    product_place(shop, all, product_part(shop, "housing", housing, (colour){182, 188, 194, 255}),
                  pose_identity());
    product_place(shop, all, product_part(shop, "part", part, (colour){72, 118, 176, 255}), pose_identity());
}

static solid block(modeller *shop, vec3d min, vec3d max, double gap)
{
    return solid_box(shop, box_grown(box_make(min, max), gap));
}

static vec3d turned(double degrees, vec3d point)
{
    return quat_rotate(quat_from_turn(vec(0, 0, radians_from(degrees))), point);
}

// The plug turns 60 degrees and then pulls out.
static void bayonet(modeller *shop, double gap)
{
    double half = 3 + gap;
    double low = 10 - gap;
    const vec3d groove[5] = {{0, -half, low},
                             {25, -half, low},
                             turned(30, vec(30, 0, low)),
                             turned(60, vec(25, half, low)),
                             turned(60, vec(0, half, low))};
    const vec3d slot[4] = {turned(60, vec(0, -half, low)), turned(60, vec(25, -half, low)), groove[3],
                           groove[4]};
    solid cuts[3] = {solid_cylinder(shop, vec(0, 0, -gap), vec(0, 0, 31), 15 + gap),
                     solid_prism(shop, groove, 5, vec(0, 0, 2 * half)),
                     solid_prism(shop, slot, 4, vec(0, 0, 30))};
    solid key = block(shop, vec(0, -3, 10), vec(21, 3, 16), 0);
    assemble(shop, "bayonet", solid_cut(shop, block(shop, vec(-40, -40, -10), vec(40, 40, 30), 0), cuts, 3),
             solid_joined(shop, solid_cylinder(shop, vec(0, 0, 0), vec(0, 0, 45), 15), &key, 1));
}

// It lifts 6 mm, which is all the room that it has, and then slides out to the front.
static void drawer(modeller *shop, double gap)
{
    solid cuts[2] = {block(shop, vec(-30, -50, 0), vec(30, 50, 46), gap),
                     block(shop, vec(-30, -70, 6), vec(30, 0, 46), gap)};
    solid hollow = block(shop, vec(-27, -47, 3), vec(27, 47, 41), 0);
    assemble(shop, "drawer", solid_cut(shop, block(shop, vec(-45, -60, -15), vec(45, 65, 60), 0), cuts, 2),
             solid_cut(shop, block(shop, vec(-30, -50, 0), vec(30, 50, 40), 0), &hollow, 1));
}

// The box is 120 long, the hatch 70, and the chamber too low for it to stand up in.
static void hatch(modeller *shop, double gap)
{
    solid cuts[2] = {block(shop, vec(-100, -20, 0), vec(100, 20, 45), gap),
                     block(shop, vec(30, -20, 0), vec(100, 20, 60), gap)};
    assemble(shop, "hatch", solid_cut(shop, block(shop, vec(-110, -35, -10), vec(110, 35, 50), 0), cuts, 2),
             block(shop, vec(-80, -20, 0), vec(40, 20, 20), 0));
}

// It has room to rattle, and a window too small for it.
static void sealed(modeller *shop, double gap)
{
    solid cuts[2] = {block(shop, vec(-30, -30, 0), vec(30, 30, 50), gap),
                     solid_cylinder(shop, vec(0, 0, 25), vec(0, -50, 25), 6)};
    assemble(shop, "sealed", solid_cut(shop, block(shop, vec(-40, -40, -10), vec(40, 40, 60), 0), cuts, 2),
             block(shop, vec(-15, -15, 0), vec(15, 15, 30), 0));
}

// Under a roof, with a gateway that lets a 13 mm spanner's handle, which is 11.7 wide, swing 40 degrees.
static void tight_bolt(modeller *shop, double gap)
{
    const double half = 5.85;
    const vec3d gateway[4] = {turned(-20, vec(0, -half, 0)), turned(-20, vec(150, -half, 0)),
                              turned(20, vec(150, half, 0)), turned(20, vec(0, half, 0))};
    solid cuts[3] = {solid_cylinder(shop, vec(0, 0, -gap), vec(0, 0, 34), 60),
                     solid_prism(shop, gateway, 4, vec(0, 0, 34)),
                     solid_cylinder(shop, vec(0, 0, 1), vec(0, 0, -26), 4 + gap)};
    assemble(shop, "tight bolt",
             solid_cut(shop, block(shop, vec(-75, -75, -30), vec(75, 75, 40), 0), cuts, 3), model_bolt(shop));
}

const puzzle puzzles[PUZZLE_COUNT] = {{"bayonet", bayonet},
                                      {"drawer", drawer},
                                      {"hatch", hatch},
                                      {"sealed", sealed},
                                      {"tight-bolt", tight_bolt}};
