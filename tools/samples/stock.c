#include "stock.h"

#include "cad/modeller/features.h"

// The thread's flank rises this much along the axis for each unit outward: the tangent of 30 degrees.
#define FLANK_SLOPE 0.57735026918962576

// The basic profile of ISO 68-1, in pitches: the depth, and the flats at the major and minor diameters.
#define THREAD_DEPTH 0.54126587736527416
#define MAJOR_FLAT 0.125
#define MINOR_FLAT 0.25

// A modelled nut is this much larger in radius than its screw.
#define THREAD_PLAY 0.05

// A cutter reaches this far past the surface that it cuts, so that no two faces coincide.
#define OVERRUN 0.05

const stock_size stock_m3 = {3, 0.5, 2.5, 3.4, 5.5, 2.5, 5.5, 2.4};
const stock_size stock_m4 = {4, 0.7, 3.3, 4.5, 7, 3, 7, 3.2};
const stock_size stock_m5 = {5, 0.8, 4.2, 5.5, 8.5, 4, 8, 4.7};
const stock_size stock_m6 = {6, 1, 5, 6.6, 10, 5, 10, 5.2};
const stock_size stock_m8 = {8, 1.25, 6.8, 9, 13, 6, 13, 6.25};
const stock_size stock_m12 = {12, 1.75, 10.2, 14, 18, 10, 18, 10.8};
const stock_size stock_quarter_inch = {6.35, 1.27, 5.1, 6.8, 9.525, 4.7625, 11.1125, 5.56};

solid stock_rod(modeller *shop, vec3d foot, double diameter, double height)
{
    return solid_cylinder(shop, foot, vec_add(foot, vec(0, 0, height)), diameter / 2);
}

solid stock_hexagon(modeller *shop, vec3d foot, double flats, double height)
{
    vec3d corners[6];
    for (int i = 0; i < COUNT_OF(corners); i++) {
        corners[i] = vec_add_scaled(foot, vec(cos(i * PI / 3), sin(i * PI / 3), 0), flats / sqrt(3));
    }
    return solid_prism(shop, corners, COUNT_OF(corners), vec(0, 0, height));
}

static solid bored(modeller *shop, solid body, double bore, double height)
{
    solid hole = stock_rod(shop, vec(0, 0, -1), bore, height + 2);
    return solid_cut(shop, body, &hole, 1);
}

static solid with_socket(modeller *shop, solid body, double top, double key, double depth)
{
    solid socket = stock_hexagon(shop, vec(0, 0, top - depth), key, depth + 1);
    return solid_cut(shop, body, &socket, 1);
}

solid stock_sleeve(modeller *shop, double bore, double diameter, double height)
{
    return bored(shop, stock_rod(shop, vec(0, 0, 0), diameter, height), bore, height);
}

solid stock_cap_screw(modeller *shop, const stock_size *size, double length)
{
    double radius = size->diameter / 2;
    double head = size->cap_diameter / 2;
    double top = size->diameter;
    double chamfer = size->pitch / 2;
    const vec3d profile[] = {{0, 0, -length},
                             {radius - chamfer, 0, -length},
                             {radius, 0, chamfer - length},
                             {radius, 0, 0},
                             {head, 0, 0},
                             {head, 0, top},
                             {0, 0, top}};
    return with_socket(shop, solid_revolved(shop, profile, COUNT_OF(profile)), top, size->cap_key, top / 2);
}

static solid with_hexagon_head(modeller *shop, const stock_size *size, solid shank)
{
    solid head = stock_hexagon(shop, vec(0, 0, 0), size->flats, 0.65 * size->diameter);
    return solid_joined(shop, shank, &head, 1);
}

solid stock_hexagon_screw(modeller *shop, const stock_size *size, double length)
{
    return with_hexagon_head(shop, size, stock_rod(shop, vec(0, 0, -length), size->diameter, length));
}

// A cone of 90 degrees, twice as wide as the thread, on a shank.
static solid countersunk(modeller *shop, const stock_size *size, double shank_diameter, double length)
{
    double head = size->diameter;
    double radius = shank_diameter / 2;
    const vec3d profile[] = {
        {0, 0, -length}, {radius, 0, -length}, {radius, 0, radius - head}, {head, 0, 0}, {0, 0, 0}};
    return solid_revolved(shop, profile, COUNT_OF(profile));
}

solid stock_countersunk_screw(modeller *shop, const stock_size *size, double length)
{
    solid blank = countersunk(shop, size, size->diameter, length);
    return with_socket(shop, blank, 0, 0.625 * size->diameter, 0.45 * size->diameter);
}

solid stock_countersink(modeller *shop, const stock_size *size, double depth)
{
    return countersunk(shop, size, size->clearance_drill, depth);
}

solid stock_set_screw(modeller *shop, const stock_size *size, double length)
{
    double radius = size->diameter / 2;
    double point = 0.625 * radius;
    const vec3d profile[] = {
        {0, 0, 0}, {point, 0, 0}, {radius, 0, radius - point}, {radius, 0, length}, {0, 0, length}};
    return with_socket(shop, solid_revolved(shop, profile, COUNT_OF(profile)), length, radius,
                       0.625 * size->diameter);
}

static solid nut_blank(modeller *shop, const stock_size *size, double bore)
{
    return bored(shop, stock_hexagon(shop, vec(0, 0, 0), size->flats, size->nut_height), bore,
                 size->nut_height);
}

solid stock_nut(modeller *shop, const stock_size *size)
{
    return nut_blank(shop, size, size->tap_drill);
}

// The groove that is cut into a surface: a trapezium whose floor has a given radius, width and height.
static solid thread_groove(modeller *shop, double surface_radius, vec3d floor, double floor_width, helix path)
{
    double mouth_radius = surface_radius + copysign(OVERRUN, surface_radius - floor.x);
    double half_floor = floor_width / 2;
    double half_mouth = half_floor + FLANK_SLOPE * fabs(mouth_radius - floor.x);
    const vec3d corners[] = {{floor.x, 0, floor.z - half_floor},
                             {mouth_radius, 0, floor.z - half_mouth},
                             {mouth_radius, 0, floor.z + half_mouth},
                             {floor.x, 0, floor.z + half_floor}};
    return solid_helical_ridge(shop, corners, COUNT_OF(corners), path);
}

// On the side of +x, the screw's grooves and the nut's ridges lie at whole pitches from z = 0.
solid stock_threaded_screw(modeller *shop, const stock_size *size, double length, int turns,
                           bool is_left_handed)
{
    double pitch = size->pitch;
    double major = size->diameter / 2;
    vec3d floor = vec(major - THREAD_DEPTH * pitch, 0, -pitch * (ceil(length / pitch) + 1));
    solid groove =
        thread_groove(shop, major, floor, MINOR_FLAT * pitch, (helix){pitch, turns + 1, is_left_handed});

    // The shank's seam is turned away from where the turns of the groove meet.
    solid shank = solid_moved(shop, stock_rod(shop, vec(0, 0, -length), size->diameter, length),
                              pose_turn_about(vec(0, 0, 1), vec(0, 0, 0)));
    return solid_grooved(shop, with_hexagon_head(shop, size, shank), groove);
}

solid stock_threaded_nut(modeller *shop, const stock_size *size, bool is_left_handed)
{
    double pitch = size->pitch;
    double major = size->diameter / 2 + THREAD_PLAY;
    double minor = major - THREAD_DEPTH * pitch;
    helix path = {pitch, (int)ceil(size->nut_height / pitch) + 2, is_left_handed};
    solid groove = thread_groove(shop, minor, vec(major, 0, -pitch / 2), MAJOR_FLAT * pitch, path);
    solid blank =
        solid_moved(shop, nut_blank(shop, size, 2 * minor), pose_turn_about(vec(0, 0, PI / 3), vec(0, 0, 0)));
    return solid_grooved(shop, blank, groove);
}

solid stock_insert(modeller *shop, const stock_size *size, double diameter, double height)
{
    double bore = size->tap_drill / 2;
    double barb = diameter / 2;
    double waist = 0.85 * barb;
    const vec3d profile[] = {{bore, 0, 0},
                             {waist, 0, 0},
                             {barb, 0, 0.15 * height},
                             {barb, 0, 0.4 * height},
                             {waist, 0, 0.4 * height},
                             {waist, 0, 0.6 * height},
                             {barb, 0, 0.6 * height},
                             {barb, 0, height},
                             {bore, 0, height}};
    return solid_revolved(shop, profile, COUNT_OF(profile));
}

// The proportions are those of DIN 660. Each head is the part of a ball that lies outside the grip.
solid stock_rivet(modeller *shop, double diameter, double grip)
{
    double head_radius = 0.875 * diameter;
    double head_height = 0.6 * diameter;
    double ball_radius = (head_radius * head_radius + head_height * head_height) / (2 * head_height);
    double sinking = ball_radius - head_height;
    solid upper_waste = stock_rod(shop, vec(0, 0, -2 * ball_radius), 3 * ball_radius, 2 * ball_radius);
    solid lower_waste = stock_rod(shop, vec(0, 0, -grip), 3 * ball_radius, 2 * ball_radius);
    const solid heads[] = {
        solid_cut(shop, solid_sphere(shop, vec(0, 0, -sinking), ball_radius), &upper_waste, 1),
        solid_cut(shop, solid_sphere(shop, vec(0, 0, sinking - grip), ball_radius), &lower_waste, 1)};
    return solid_joined(shop, stock_rod(shop, vec(0, 0, -grip), diameter, grip), heads, COUNT_OF(heads));
}

solid stock_retaining_ring(modeller *shop)
{
    const double thickness = 0.8;
    const solid lugs[] = {stock_rod(shop, vec(5.1, 1.9, 0), 3.2, thickness),
                          stock_rod(shop, vec(5.1, -1.9, 0), 3.2, thickness)};
    const solid waste[] = {stock_rod(shop, vec(0, 0, -1), 7.4, 3), stock_rod(shop, vec(5.3, 1.9, -1), 1.2, 3),
                           stock_rod(shop, vec(5.3, -1.9, -1), 1.2, 3),
                           solid_box(shop, box_make(vec(0, -0.6, -1), vec(8, 0.6, 2)))};
    solid blank = solid_joined(shop, stock_rod(shop, vec(-0.3, 0, 0), 9.8, thickness), lugs, COUNT_OF(lugs));
    return solid_cut(shop, blank, waste, COUNT_OF(waste));
}

product stock_bearing(modeller *shop)
{
    const colour steel = {196, 200, 206, 255};
    const int ball_count = 8;
    const double ball_radius = 2;
    const double pitch_radius = 7.5;
    const double middle = 3.5;

    // A raceway is a little wider than its balls, and touches each at one point.
    const double slack = 0.08;
    solid inner_race =
        solid_torus(shop, vec(0, 0, middle), vec_axis(2), pitch_radius + slack, ball_radius + slack);
    solid outer_race =
        solid_torus(shop, vec(0, 0, middle), vec_axis(2), pitch_radius - slack, ball_radius + slack);
    solid inner_ring = solid_grooved(shop, stock_sleeve(shop, 8, 12.4, 2 * middle), inner_race);
    solid outer_ring = solid_grooved(shop, stock_sleeve(shop, 17.6, 22, 2 * middle), outer_race);

    product bearing = product_assembly(shop, "bearing");
    product_place(shop, bearing, product_part(shop, "inner ring", inner_ring, steel), pose_identity());
    product_place(shop, bearing, product_part(shop, "outer ring", outer_ring, steel), pose_identity());
    product ball = product_part(shop, "ball", solid_sphere(shop, vec(0, 0, 0), ball_radius), steel);
    for (int i = 0; i < ball_count; i++) {
        double angle = 2 * PI * i / ball_count;
        product_place(shop, bearing, ball,
                      pose_at(vec(pitch_radius * cos(angle), pitch_radius * sin(angle), middle)));
    }
    product shield =
        product_part(shop, "shield", stock_sleeve(shop, 12.8, 17.6, 0.3), (colour){150, 60, 50, 255});
    product_place(shop, bearing, shield, pose_at(vec(0, 0, 0.3)));
    product_place(shop, bearing, shield, pose_at(vec(0, 0, 2 * middle - 0.6)));
    return bearing;
}
