#include "forms/sizes.h"

#include "base/text.h"

#include <ctype.h>
#include <string.h>

// A thread may be drawn at any diameter from its root to a little over its nominal size.
#define THINNEST 0.74
#define THINNEST_MODELLED 0.92 // its crests are drawn, so it cannot be at its root
#define FATTEST_SCREW 1.04
#define FATTEST_NUT 1.13

// The diameters that a thread of 60 degrees is drawn at, as the pitches by which each is below the nominal:
// its pitch diameter, the tapping size, the nut's minor diameter and the screw's.
static const double usual_reductions[] = {0.6495, 1, 1.0825, 1.2269};

// The cost of a size is its misfit as a share of the diameter. These weigh the other clues against that.
#define NOT_NOMINAL_COST 0.03
#define INCH_COST 0.004
#define RARE_COST 0.02
#define AGREEMENT_GAIN 0.08
#define NAME_GAIN 0.12

// Two measures are the same within this share. A socket is drawn up to this much wider than its key.
#define SAME_SHARE 0.012
#define SOCKET_PLAY 0.045

// A head may be drawn this share under its size across the flats.
#define FLATS_UNDERSIZE (2.5 * SAME_SHARE)

// A thread whose pitch is not listed takes a metric size only if its diameter is within this share of it.
#define ODD_PITCH_MISFIT (3 * SAME_SHARE)

// Two nominal diameters are the same within this many millimetres.
#define SAME_DIAMETER 0.005

// In millimetres. The flats of an inch fastener are a fraction of an inch within the first. Those of any
// other are within the second, and are then no nearer than that to a whole or half millimetre.
#define LOOSE_FRACTION 0.15
#define EXACT_FRACTION 0.0075

// Keys under a sixteenth of an inch go by their decimals.
#define SMALLEST_FRACTION (INCH / 17)

// Metric sizes follow ISO 261, 4017, 4032, 4762, 7380, 10642 and 4026, with the older flats of DIN 934. Inch
// sizes follow ASME B18.2.1, B18.2.2, B18.3 and B18.6.3.
#define INCH_SIZE(name, diameter, coarse, fine, head, nut, cap_key, button_key, set_key)                     \
    {                                                                                                        \
        name, (diameter)*INCH, {INCH / (coarse), INCH / (fine)}, {(head)*INCH, (nut)*INCH},                  \
        {                                                                                                    \
            (cap_key) * INCH, (button_key)*INCH, (set_key)*INCH                                              \
        }                                                                                                    \
    }

static const standard_size sizes[] = {
    {NULL, 1.6, {0.35}, {3.2}, {1.5, 0.9, 0.7}},
    {NULL, 2, {0.4}, {4}, {1.5, 1.3, 0.9}},
    {NULL, 2.5, {0.45, 0.35}, {5}, {2, 1.5, 1.3}},
    {NULL, 3, {0.5, 0.35}, {5.5}, {2.5, 2, 1.5}},
    {NULL, 3.5, {0.6}, {6}, {0}},
    {NULL, 4, {0.7, 0.5}, {7}, {3, 2.5, 2}},
    {NULL, 5, {0.8, 0.5}, {8}, {4, 3, 2.5}},
    {NULL, 6, {1, 0.75}, {10}, {5, 4, 3}},
    {NULL, 7, {1, 0.75}, {11}, {0}},
    {NULL, 8, {1.25, 1}, {13, 12}, {6, 5, 4}},
    {NULL, 10, {1.5, 1.25}, {16, 17, 14}, {8, 6, 5}},
    {NULL, 12, {1.75, 1.5}, {18, 19, 17}, {10, 8, 6}},
    {NULL, 14, {2, 1.5}, {21, 22}, {12, 10, 6}},
    {NULL, 16, {2, 1.5}, {24}, {14, 10, 8}},
    {NULL, 18, {2.5, 1.5}, {27}, {14}},
    {NULL, 20, {2.5, 1.5}, {30}, {17, 12, 10}},
    {NULL, 22, {2.5, 1.5}, {34, 32}, {17}},
    {NULL, 24, {3, 2}, {36}, {19, 14, 12}},
    {NULL, 27, {3, 2}, {41}, {19}},
    {NULL, 30, {3.5, 2}, {46}, {22}},
    {NULL, 36, {4, 3}, {55}, {27}},
    {NULL, 42, {4.5, 3}, {65}, {32}},
    {NULL, 48, {5, 3}, {75}, {36}},
    {NULL, 56, {5.5, 4}, {85}, {41}},
    {NULL, 64, {6, 4}, {95}, {46}},
    INCH_SIZE("#2", 0.086, 56, 64, 1 / 8.0, 3 / 16.0, 5 / 64.0, 0.05, 0.035),
    INCH_SIZE("#4", 0.112, 40, 48, 3 / 16.0, 1 / 4.0, 3 / 32.0, 1 / 16.0, 0.05),
    INCH_SIZE("#6", 0.138, 32, 40, 1 / 4.0, 5 / 16.0, 7 / 64.0, 5 / 64.0, 1 / 16.0),
    INCH_SIZE("#8", 0.164, 32, 36, 1 / 4.0, 11 / 32.0, 9 / 64.0, 3 / 32.0, 5 / 64.0),
    INCH_SIZE("#10", 0.19, 24, 32, 5 / 16.0, 3 / 8.0, 5 / 32.0, 1 / 8.0, 3 / 32.0),
    INCH_SIZE("1/4", 0.25, 20, 28, 7 / 16.0, 7 / 16.0, 3 / 16.0, 5 / 32.0, 1 / 8.0),
    INCH_SIZE("5/16", 0.3125, 18, 24, 1 / 2.0, 1 / 2.0, 1 / 4.0, 3 / 16.0, 5 / 32.0),
    INCH_SIZE("3/8", 0.375, 16, 24, 9 / 16.0, 9 / 16.0, 5 / 16.0, 7 / 32.0, 3 / 16.0),
    INCH_SIZE("7/16", 0.4375, 14, 20, 5 / 8.0, 11 / 16.0, 3 / 8.0, 1 / 4.0, 7 / 32.0),
    INCH_SIZE("1/2", 0.5, 13, 20, 3 / 4.0, 3 / 4.0, 3 / 8.0, 5 / 16.0, 1 / 4.0),
    INCH_SIZE("5/8", 0.625, 11, 18, 15 / 16.0, 15 / 16.0, 1 / 2.0, 3 / 8.0, 5 / 16.0),
    INCH_SIZE("3/4", 0.75, 10, 16, 9 / 8.0, 9 / 8.0, 5 / 8.0, 1 / 2.0, 3 / 8.0),
    INCH_SIZE("7/8", 0.875, 9, 14, 21 / 16.0, 21 / 16.0, 3 / 4.0, 9 / 16.0, 1 / 2.0),
    INCH_SIZE("1", 1.0, 8, 12, 3 / 2.0, 3 / 2.0, 3 / 4.0, 5 / 8.0, 9 / 16.0)};

static bool is_same(double measurement, double listed_size)
{
    return fabs(measurement - listed_size) <= SAME_SHARE * listed_size;
}

// How far the drive is from the nearest of the size's, as a share; or infinite if it is none of them.
static double drive_misfit(const standard_size *size, size_clues clues)
{
    double least = INFINITY;
    for (int i = 0; i < 3; i++) {
        double flats = clues.flats / size->flats[i] - 1;
        double key = clues.key / size->keys[i] - 1;
        if (size->flats[i] > 0 && flats > -FLATS_UNDERSIZE && flats < SAME_SHARE) {
            least = lesser(least, fabs(flats));
        }
        if (size->keys[i] > 0 && key > -SAME_SHARE && key < SOCKET_PLAY) {
            least = lesser(least, fabs(key));
        }
    }
    return least;
}

static double size_cost(const standard_size *size, size_clues clues)
{
    double ratio = clues.drawn_diameter / size->diameter;
    double least_ratio = clues.pitch > 0 ? THINNEST_MODELLED : THINNEST;
    double greatest_ratio = clues.internal ? FATTEST_NUT : FATTEST_SCREW;
    if (ratio < least_ratio || ratio > greatest_ratio) {
        return INFINITY;
    }
    double cost = fabs(ratio - 1);
    for (int i = 0; i < COUNT_OF(usual_reductions) && clues.pitch == 0; i++) {
        double reduced_ratio = 1 - usual_reductions[i] * size->pitches[0] / size->diameter;
        cost = lesser(cost, fabs(ratio - reduced_ratio) + NOT_NOMINAL_COST);
    }
    if (is_same(clues.named_diameter, size->diameter)) {
        cost -= NAME_GAIN;
    }
    double misfit = drive_misfit(size, clues);
    if (isfinite(misfit)) {
        cost += misfit - AGREEMENT_GAIN;
    }
    if (is_same(clues.pitch, size->pitches[0]) ||
        (clues.pitch > 0 && is_same(clues.pitch, size->pitches[1]))) {
        cost -= AGREEMENT_GAIN;
    } else if (clues.pitch > 0 && (size->inch_name || fabs(ratio - 1) > ODD_PITCH_MISFIT)) {
        return INFINITY;
    }

    // With nothing but an odd diameter to go by, a common metric size is the likeliest.
    if (size->inch_name) {
        cost += is_same(ratio, 1) ? INCH_COST : RARE_COST;
    }
    return size->keys[0] > 0 ? cost : cost + RARE_COST;
}

static int list_sizes(const standards *tables, standard_size *out_sizes)
{
    int count = COUNT_OF(sizes);
    for (int i = 0; i < count; i++) {
        out_sizes[i] = sizes[i];
    }
    for (const thread_size *row = tables->threads; row < tables->threads + tables->thread_count; row++) {
        int index = 0;
        while (index < count && fabs(out_sizes[index].diameter - row->diameter) > SAME_DIAMETER) {
            index++;
        }
        if (index == count) {
            out_sizes[count++] = (standard_size){.diameter = row->diameter};
        }
        out_sizes[index].pitches[0] = row->pitch;
        out_sizes[index].flats[0] = row->across_flats;
    }
    return count;
}

// A size that is not listed takes the proportions of the nearest that is.
static size_match unlisted_match(const standard_size *all, int count, double diameter)
{
    const standard_size *nearest = all;
    for (int i = 1; i < count; i++) {
        if (!all[i].inch_name && fabs(all[i].diameter - diameter) < fabs(nearest->diameter - diameter)) {
            nearest = &all[i];
        }
    }
    double scale = diameter / nearest->diameter;
    return (size_match){
        .diameter = diameter, .pitch = nearest->pitches[0] * scale, .flats = nearest->flats[0] * scale};
}

size_match size_best_match(size_clues clues, const standards *tables)
{
    standard_size all[COUNT_OF(sizes) + MOST_THREAD_SIZES];
    int count = list_sizes(tables, all);
    const standard_size *best = NULL;
    double least = INFINITY;
    for (int i = 0; i < count; i++) {
        double cost = size_cost(&all[i], clues);
        if (cost < least) {
            least = cost;
            best = &all[i];
        }
    }
    size_match match = unlisted_match(all, count, greater(round(10 * clues.drawn_diameter) / 10, 0.1));
    if (best) {
        match = (size_match){best->diameter,
                             best->pitches[0],
                             best->flats[0],
                             true,
                             is_same(clues.drawn_diameter, best->diameter),
                             isfinite(drive_misfit(best, clues)),
                             best->keys[0]};
    }
    if (clues.pitch > 0 && !is_same(clues.pitch, match.pitch)) {
        bool is_fine = best && is_same(clues.pitch, best->pitches[1]);
        match.pitch = is_fine ? best->pitches[1] : round(100 * clues.pitch) / 100;
    }
    return match;
}

size_match size_of_diameter(double diameter, const standards *tables)
{
    standard_size all[COUNT_OF(sizes) + MOST_THREAD_SIZES];
    int count = list_sizes(tables, all);
    for (const standard_size *size = all; size < all + count; size++) {
        if (fabs(size->diameter - diameter) < SAME_DIAMETER) {
            return (size_match){size->diameter, size->pitches[0], size->flats[0], .is_listed = true,
                                .key = size->keys[0]};
        }
    }
    return unlisted_match(all, count, diameter);
}

// After ISO 10664, with the thread that has each size in the screws of ISO 14579 and 14583.
static const struct {
    int number;
    double between_lobes, diameter;
} torx_sizes[] = {{5, 1.08, 1.6}, {6, 1.27, 2},   {7, 1.5, 0},    {8, 1.75, 2.5}, {9, 1.87, 0},
                  {10, 2.05, 3},  {15, 2.4, 3.5}, {20, 2.85, 4},  {25, 3.25, 5},  {27, 3.65, 0},
                  {30, 4.05, 6},  {40, 4.85, 0},  {45, 5.64, 8},  {50, 6.45, 10}, {55, 8.05, 12},
                  {60, 9.6, 14},  {70, 11.2, 16}, {80, 12.8, 18}, {90, 14.4, 20}, {100, 16, 24}};

int size_torx_number(double between_lobes)
{
    int nearest = 0;
    for (int i = 1; i < COUNT_OF(torx_sizes); i++) {
        if (fabs(torx_sizes[i].between_lobes - between_lobes) <
            fabs(torx_sizes[nearest].between_lobes - between_lobes)) {
            nearest = i;
        }
    }
    return torx_sizes[nearest].number;
}

double size_of_torx_number(int number)
{
    for (int i = 0; i < COUNT_OF(torx_sizes); i++) {
        if (torx_sizes[i].number == number) {
            return torx_sizes[i].between_lobes;
        }
    }
    return 0;
}

double size_of_torx(double between_lobes)
{
    double nearest = size_of_torx_number(size_torx_number(between_lobes));
    return fabs(between_lobes / nearest - 1) < SOCKET_PLAY ? nearest : between_lobes;
}

double size_of_usual_torx(double diameter)
{
    int nearest = 0;
    for (int i = 1; i < COUNT_OF(torx_sizes); i++) {
        if (torx_sizes[i].diameter > 0 &&
            fabs(torx_sizes[i].diameter - diameter) < fabs(torx_sizes[nearest].diameter - diameter)) {
            nearest = i;
        }
    }
    return torx_sizes[nearest].between_lobes;
}

// NULL unless it is one.
static const standard_size *inch_size(double diameter)
{
    for (const standard_size *size = sizes; size < sizes + COUNT_OF(sizes); size++) {
        if (size->inch_name && fabs(size->diameter - diameter) < SAME_DIAMETER) {
            return size;
        }
    }
    return NULL;
}

double size_of_key(double across_flats, double diameter)
{
    bool is_inch = inch_size(diameter) != NULL;
    double best = across_flats;
    double least_play = SOCKET_PLAY;
    for (const standard_size *size = sizes; size < sizes + COUNT_OF(sizes); size++) {
        for (int i = 0; i < COUNT_OF(size->keys) && size->keys[i] > 0 && is_inch == (size->inch_name != NULL);
             i++) {
            double play = across_flats / size->keys[i] - 1;
            if (play > -SAME_SHARE && fabs(play) < least_play) {
                least_play = fabs(play);
                best = size->keys[i];
            }
        }
    }
    return best;
}

char *size_tool_name(double across_flats, double diameter)
{
    bool is_inch = inch_size(diameter) != NULL;
    if (is_inch && across_flats < SMALLEST_FRACTION) {
        return text_format("%.3f in", across_flats / INCH);
    }
    int denominator = is_inch ? 64 : 16;
    int numerator = (int)round(denominator * across_flats / INCH);
    double misfit = fabs(across_flats - INCH * numerator / denominator);
    bool is_metric =
        !is_inch && (misfit > EXACT_FRACTION || fabs(remainder(across_flats, 0.5)) < EXACT_FRACTION);
    if (is_metric || misfit > LOOSE_FRACTION) {
        return text_format("%g", across_flats);
    }
    while (denominator > 1 && numerator % 2 == 0) {
        numerator /= 2;
        denominator /= 2;
    }
    if (denominator == 1) {
        return text_format("%d in", numerator);
    }
    if (numerator > denominator) {
        return text_format("%d-%d/%d in", numerator / denominator, numerator % denominator, denominator);
    }
    return text_format("%d/%d in", numerator, denominator);
}

const char *size_series(double diameter, double pitch)
{
    const standard_size *size = inch_size(diameter);
    if (size && is_same(pitch, size->pitches[0])) {
        return " UNC";
    }
    return size && is_same(pitch, size->pitches[1]) ? " UNF" : "";
}

// The number sign may be left out, and an exporter may have made the slash an underscore.
static bool names_thread(const char *text, const standard_size *size, double pitch)
{
    char *pattern = text_format("%s-%.0f", size->inch_name + (*size->inch_name == '#'), INCH / pitch);
    size_t length = strlen(pattern);
    bool is_named = false;
    for (const char *start = text; *start && !is_named; start++) {
        size_t count = 0;
        while (count < length &&
               (start[count] == pattern[count] || (start[count] == '_' && pattern[count] == '/'))) {
            count++;
        }
        bool starts_word = start == text || !(isalnum((unsigned char)start[-1]) || strchr("/-.", start[-1]));
        is_named = count == length && starts_word && !isdigit((unsigned char)start[length]);
    }
    free(pattern);
    return is_named;
}

// The inch sizes are the last in the table.
bool size_read_unified(const char *text, double *out_diameter, double *out_pitch)
{
    for (int row = COUNT_OF(sizes) - 1; sizes[row].inch_name && strchr(text, '-'); row--) {
        for (int i = 0; i < COUNT_OF(sizes[row].pitches); i++) {
            if (names_thread(text, &sizes[row], sizes[row].pitches[i])) {
                *out_diameter = sizes[row].diameter;
                *out_pitch = sizes[row].pitches[i];
                return true;
            }
        }
    }
    return false;
}

char *size_name(double diameter, double pitch)
{
    for (const standard_size *size = sizes; size < sizes + COUNT_OF(sizes); size++) {
        if (fabs(size->diameter - diameter) > SAME_DIAMETER) {
            continue;
        }
        if (size->inch_name) {
            return text_format("%s-%.0f", size->inch_name, INCH / pitch);
        }
        if (!is_same(pitch, size->pitches[0])) {
            return text_format("M%gx%g", diameter, pitch);
        }
    }
    return text_format("M%g", diameter);
}
