// A slider-crank with no declared joints: the mates that Fitter recognises make it work.

#include "samples.h"

#define THROW 30.0
#define ROD_LENGTH 130.0
#define PIN_RADIUS 6.0

// Heights: the base's top, and the underside and top of the rod.
#define DECK 20.0
#define ROD_BOTTOM 34.0
#define ROD_TOP 42.0

static solid upright(modeller *shop, double x, double from, double to, double radius)
{
    return solid_cylinder(shop, vec(x, 0, from), vec(x, 0, to), radius);
}

static solid base(modeller *shop)
{
    solid rails[2] = {solid_box(shop, box_make(vec(60, 20, DECK), vec(200, 30, DECK + 9))),
                      solid_box(shop, box_make(vec(60, -30, DECK), vec(200, -20, DECK + 9)))};
    solid bearing = upright(shop, 0, -1, DECK + 1, 10);
    return solid_cut(
        shop, solid_joined(shop, solid_box(shop, box_make(vec(-60, -60, 0), vec(210, 60, DECK))), rails, 2),
        &bearing, 1);
}

static solid crank(modeller *shop)
{
    solid pins[2] = {upright(shop, 0, 0, DECK, 10),
                     upright(shop, THROW, ROD_BOTTOM, ROD_TOP + 4, PIN_RADIUS)};
    return solid_joined(shop, upright(shop, 0, DECK, ROD_BOTTOM, 45), pins, 2);
}

static solid rod(modeller *shop)
{
    solid eyes[2];
    solid bores[2];
    for (int end = 0; end < 2; end++) {
        eyes[end] = upright(shop, THROW + end * ROD_LENGTH, ROD_BOTTOM, ROD_TOP, 13);
        bores[end] = upright(shop, THROW + end * ROD_LENGTH, DECK, ROD_TOP + 1, PIN_RADIUS);
    }
    return solid_cut(
        shop,
        solid_joined(
            shop, solid_box(shop, box_make(vec(THROW, -7, ROD_BOTTOM), vec(THROW + ROD_LENGTH, 7, ROD_TOP))),
            eyes, 2),
        bores, 2);
}

static solid slider(modeller *shop)
{
    solid pin = upright(shop, THROW + ROD_LENGTH, ROD_BOTTOM, ROD_TOP + 4, PIN_RADIUS);
    return solid_joined(shop,
                        solid_box(shop, box_make(vec(THROW + ROD_LENGTH - 25, -20, DECK),
                                                 vec(THROW + ROD_LENGTH + 25, 20, ROD_BOTTOM))),
                        &pin, 1);
}

void model_slider_crank(modeller *shop)
{
    product all = product_assembly(shop, "slider-crank");
    product_place(shop, all, product_part(shop, "base", base(shop), (colour){182, 188, 194, 255}),
                  pose_identity());
    product_place(shop, all, product_part(shop, "crank", crank(shop), (colour){72, 118, 176, 255}),
                  pose_identity());
    product_place(shop, all, product_part(shop, "rod", rod(shop), (colour){226, 182, 74, 255}),
                  pose_identity());
    product_place(shop, all, product_part(shop, "slider", slider(shop), (colour){190, 62, 56, 255}),
                  pose_identity());
}
