#include "forms/standards.h"

#include "system/json_file.h"
#include "system/system.h"

#include <stdio.h>
#include <string.h>

const char *const tool_family_names[TOOL_FAMILY_COUNT] = {"open spanner", "ring spanner", "ratchet",
                                                          "hex key", "screwdriver"};
const char *const glove_names[GLOVE_COUNT] = {"bare", "gloved", "arctic"};
const char *const timed_as_names[TIMED_AS_COUNT] = {
    "standard screw", "hex or Allen screw", "captive screw", "quarter-turn",
    "thumbscrew",     "machine screw",      "nut or bolt",   "part"};

static const char *const table_names[STANDARD_TABLE_COUNT] = {"threads", "swing",   "hands",   "sight",
                                                              "lifting", "handles", "minutes", "density"};

static bool read_figures(const json_place *object, double *const *figures, const char *const *keys, int count)
{
    bool ok = json_require_all(object, keys, count);
    for (int i = 0; i < count && ok; i++) {
        ok = json_read_number(MEMBER(object, keys[i]), 0.001, 1e5, figures[i]);
    }
    return ok;
}

static bool read_threads(const json_place *list, standards *tables)
{
    bool ok = json_require(list) && json_read_list(list, &tables->thread_count) &&
              ((tables->thread_count > 0 && tables->thread_count <= MOST_THREAD_SIZES) ||
               JSON_FAIL(list, "must have from 1 to %d rows", MOST_THREAD_SIZES));
    for (int i = 0; i < tables->thread_count && ok; i++) {
        thread_size *row = &tables->threads[i];
        ok = read_figures(ITEM(list, i),
                          (double *[]){&row->diameter, &row->pitch, &row->across_flats, &row->socket,
                                       &row->ring, &row->open},
                          JSON_WORDS("diameter", "pitch", "across_flats", "socket", "ring", "open")) &&
             (lesser(lesser(row->socket, row->ring), row->open) > 1.2 * row->across_flats ||
              JSON_FAIL(ITEM(list, i), "its tools are too narrow to go round the head"));
    }
    return ok;
}

static bool read_hands(const json_place *table, standards *tables)
{
    double *lengths = tables->hand_lengths;
    bool ok = read_figures(table, (double *[]){lengths, lengths + 1, lengths + 2, &tables->small_hand},
                           JSON_WORDS("finger_length", "hand_length", "arm_length", "small")) &&
              ((lengths[0] < lengths[1] && lengths[1] < lengths[2]) ||
               JSON_FAIL(table, "the lengths must grow from finger to arm"));
    for (int i = 0; i < GLOVE_COUNT && ok; i++) {
        double *widths = tables->hand_widths[i];
        ok = read_figures(MEMBER(table, glove_names[i]), (double *[]){widths, widths + 1, widths + 2},
                          JSON_WORDS("fingertips", "hand", "arm"));
    }
    return ok;
}

static bool read_tables(const json_place *root, standards *tables)
{
    json_place places[STANDARD_TABLE_COUNT];
    bool ok = true;
    for (int i = 0; i < STANDARD_TABLE_COUNT && ok; i++) {
        const char *source = "";
        places[i] = json_member(root, table_names[i]);
        ok = json_read_text(MEMBER(&places[i], "source"), &source);
        snprintf(tables->sources[i], LONGEST_SOURCE, "%s", source);
        text_make_printable(tables->sources[i]);
    }
    for (int i = 0; i < TIMED_AS_COUNT && ok; i++) {
        ok = JSON_NEEDS(&places[TIME_TABLE], timed_as_names[i]) &&
             json_read_numbers(MEMBER(&places[TIME_TABLE], timed_as_names[i]), 2, tables->minutes[i]);
    }
    double *swing = tables->least_swing;
    return ok && read_threads(MEMBER(&places[THREAD_TABLE], "rows"), tables) &&
           read_figures(&places[SWING_TABLE], (double *[]){swing, swing + 1, swing + 2, swing + 3, swing + 4},
                        tool_family_names, TOOL_FAMILY_COUNT) &&
           read_hands(&places[HAND_TABLE], tables) &&
           read_figures(&places[SIGHT_TABLE], (double *[]){&tables->sight}, JSON_WORDS("distance")) &&
           read_figures(&places[LIFTING_TABLE], (double *[]){&tables->one_person, &tables->obstacle_share},
                        JSON_WORDS("one_person", "obstacle_share")) &&
           read_figures(&places[HANDLE_TABLE], (double *[]){&tables->needs_handles}, JSON_WORDS("from")) &&
           read_figures(&places[DENSITY_TABLE], (double *[]){&tables->density}, JSON_WORDS("usual"));
}

// A change may only name what the tables have.
static bool apply_changes(const json_place *changes, json_t *object)
{
    ARRAY(const char *) keys = {0};
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach (object, key, value) {
        PUSH(keys, key);
    }
    bool ok = json_expect_keys(changes, keys.items, keys.count);
    for (int i = 0; i < keys.count && ok; i++) {
        json_place change = json_member(changes, keys.items[i]);
        value = json_object_get(object, keys.items[i]);
        ok = !change.value ||
             (json_is_object(value) ? apply_changes(&change, value)
                                    : json_object_set(object, keys.items[i], change.value) == 0);
    }
    free(keys.items);
    return ok;
}

bool standards_read(const json_place *changes, standards *out_tables)
{
    char *path = path_of_asset("standards.json");
    json_place root;
    bool ok = json_open(path, &root, changes->failure) && json_expect_format(&root, "fitter-standards", 1) &&
              read_tables(&root, out_tables);
    if (ok && changes->value) {
        json_place changed = *changes;
        changed.value = root.value;
        ok = apply_changes(changes, root.value) && read_tables(&changed, out_tables);
    }
    json_decref(root.value);
    free(path);
    return ok;
}
