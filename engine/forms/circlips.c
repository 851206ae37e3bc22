// Where pliers take hold of a retaining ring.

#include "forms/measuring.h"

// A ring whose gap is wider than this is an E-clip or a crescent ring, which is pushed off sideways.
#define WIDEST_GAP (PI / 2.5)

// Where no holes are drawn, the tips go this far round the ring from each side of its gap.
#define USUAL_LUG_ANGLE (PI / 15)

// The longest run of rays that meet nothing. Returns its angle, and gives that of its middle.
static double find_gap(const profile *form, int level, double *out_middle)
{
    int longest = 0;
    int run = 0;
    double step = 2 * PI / form->sector_count;
    *out_middle = 0;
    for (int i = 0; i < 2 * form->sector_count; i++) {
        int sector = i % form->sector_count;
        run = profile_at(form, level, sector).outer == 0 ? run + 1 : 0;
        if (run > longest) {
            longest = run;
            *out_middle = profile_angle(form, sector) - (run - 1) * step / 2;
        }
    }
    return longest * step;
}

static circlip_band find_band(const profile *form)
{
    int level = form->level_count / 2;
    double *inner_radii = NEW(double, form->sector_count);
    double *outer_radii = NEW(double, form->sector_count);
    int count = 0;
    for (int sector = 0; sector < form->sector_count; sector++) {
        profile_cell cell = profile_at(form, level, sector);
        if (cell.outer > 0) {
            inner_radii[count] = cell.inner;
            outer_radii[count++] = cell.outer;
        }
    }
    circlip_band band = {0};
    if (count > 0) {
        band = (circlip_band){profile_median(inner_radii, count), profile_median(outer_radii, count)};
    }
    free(inner_radii);
    free(outer_radii);
    return band;
}

// Lugs stand away from the groove, so they tell which way the ring is sprung. One without is taken to be on a
// shaft.
void forms_measure_circlip(form_study *study, const vec3d *holes)
{
    const profile *form = &study->full_profile;
    double direction = 0;
    double gap = find_gap(form, form->level_count / 2, &direction);
    circlip_band band = find_band(form);
    double middle = (band.inner + band.outer) / 2;
    if (!holes && (gap > WIDEST_GAP || middle == 0)) {
        return;
    }
    fastener ring = {.kind = RING_FASTENER,
                     .size = 2 * middle * sin(gap / 2 + USUAL_LUG_ANGLE),
                     .depth = form->high - form->low,
                     .head_radius = middle * cos(gap / 2 + USUAL_LUG_ANGLE)};
    bool is_internal = false;
    if (holes) {
        vec3d first = vec_across(pose_unapply(form->frame, holes[0]), vec_axis(2));
        vec3d second = vec_across(pose_unapply(form->frame, holes[1]), vec_axis(2));
        vec3d between = vec_lerp(first, second, 0.5);
        direction = atan2(between.y, between.x);
        ring.size = vec_distance(first, second);
        ring.head_radius = vec_length(between);
        is_internal = vec_length(first) < middle;
    }
    ring.head = pose_mul(form->frame, pose_make(quat_from_turn(vec(0, 0, direction)), vec(0, 0, form->high)));
    fastener_seat_ring(&ring, band, is_internal);
    study->hardware->as_ring = ring;
    study->hardware->band = band;
}
