#include "forms/standards.h"

#include "system/json_file.h"
#include "system/system.h"

#include <stdio.h>
#include <string.h>

// Every figure in the tables lies between these.
#define LEAST_FIGURE 0.001
#define GREATEST_FIGURE 1e5

#define GREATEST_LEAN 45 // in degrees

// A tool's head is at least this many times as wide as the flats, or it could not go round their corners.
#define NARROWEST_TOOL 1.2

const char *const tool_family_names[TOOL_FAMILY_COUNT] = {"open spanner", "ring spanner", "ratchet",
                                                          "hex key", "screwdriver"};
const char *const glove_names[GLOVE_COUNT] = {"bare", "gloved", "arctic"};
const char *const timed_as_names[TIMED_AS_COUNT] = {
    "standard screw", "hex or Allen screw", "captive screw", "quarter-turn",
    "thumbscrew",     "machine screw",      "nut or bolt",   "part"};

static const char *const table_names[STANDARD_TABLE_COUNT] = {
    "threads", "swing", "lean", "hands", "sight", "lifting", "handles", "minutes", "density", "materials"};

// A number that a table must have, and where it goes.
typedef struct figure {
    const char *key;
    double *value;
} figure;

// The list ends with a figure that has no key.
static bool read_figures(const json_place *table, const figure *figures)
{
    for (const figure *next = figures; next->key; next++) {
        if (!json_require(MEMBER(table, next->key))) {
            return false;
        }
    }
    for (const figure *next = figures; next->key; next++) {
        if (!json_read_number(MEMBER(table, next->key), LEAST_FIGURE, GREATEST_FIGURE, next->value)) {
            return false;
        }
    }
    return true;
}

#define READ_FIGURES(table, ...) read_figures(table, (const figure[]){__VA_ARGS__, {NULL, NULL}})

static bool read_thread_size(const json_place *place, thread_size *row)
{
    if (!READ_FIGURES(place, {"diameter", &row->diameter}, {"pitch", &row->pitch},
                      {"across_flats", &row->across_flats}, {"socket", &row->socket}, {"ring", &row->ring},
                      {"open", &row->open})) {
        return false;
    }
    double narrowest_tool = lesser(lesser(row->socket, row->ring), row->open);
    return narrowest_tool > NARROWEST_TOOL * row->across_flats ||
           JSON_FAIL(place, "its tools are too narrow to go round the head");
}

static bool read_threads(const json_place *list, standards *tables)
{
    bool ok = json_require(list) && json_read_list(list, &tables->thread_count) &&
              ((tables->thread_count > 0 && tables->thread_count <= MOST_THREAD_SIZES) ||
               JSON_FAIL(list, "must have from 1 to %d rows", MOST_THREAD_SIZES));
    for (int i = 0; i < tables->thread_count && ok; i++) {
        ok = read_thread_size(ITEM(list, i), &tables->threads[i]);
    }
    return ok;
}

static bool read_words(const json_place *place, char *out_words)
{
    const char *words = "";
    if (!json_read_text(place, &words)) {
        return false;
    }
    if (strlen(words) >= LONGEST_SOURCE) {
        return JSON_FAIL(place, "must be shorter than %d bytes", LONGEST_SOURCE);
    }
    snprintf(out_words, LONGEST_SOURCE, "%s", words);
    text_make_printable(out_words);
    return true;
}

static bool read_materials(const json_place *list, standards *tables)
{
    bool ok = json_require(list) && json_read_list(list, &tables->material_count) &&
              (tables->material_count <= MOST_MATERIALS ||
               JSON_FAIL(list, "must have at most %d rows", MOST_MATERIALS));
    for (int i = 0; i < tables->material_count && ok; i++) {
        json_place place = json_item(list, i);
        material_row *row = &tables->materials[i];
        ok = JSON_TAKES(&place, "name", "density", "also") && JSON_NEEDS(&place, "name") &&
             read_words(MEMBER(&place, "name"), row->name) &&
             read_words(MEMBER(&place, "also"), row->words) &&
             READ_FIGURES(&place, {"density", &row->density});
    }
    return ok;
}

static bool read_hands(const json_place *table, standards *tables)
{
    double *lengths = tables->hand_lengths;
    bool ok = READ_FIGURES(table, {"finger_length", &lengths[0]}, {"hand_length", &lengths[1]},
                           {"arm_length", &lengths[2]}, {"small", &tables->small_hand}) &&
              ((lengths[0] < lengths[1] && lengths[1] < lengths[2]) ||
               JSON_FAIL(table, "the lengths must grow from finger to arm"));
    for (int i = 0; i < GLOVE_COUNT && ok; i++) {
        double *widths = tables->hand_widths[i];
        ok = READ_FIGURES(MEMBER(table, glove_names[i]), {"fingertips", &widths[0]}, {"hand", &widths[1]},
                          {"arm", &widths[2]});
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
    figure swings[TOOL_FAMILY_COUNT + 1] = {0};
    for (int i = 0; i < TOOL_FAMILY_COUNT; i++) {
        swings[i] = (figure){tool_family_names[i], &tables->least_swing[i]};
    }
    return ok && read_threads(MEMBER(&places[THREAD_TABLE], "rows"), tables) &&
           read_figures(&places[SWING_TABLE], swings) && read_hands(&places[HAND_TABLE], tables) &&
           JSON_NEEDS(&places[LEAN_TABLE], "ball end", "circlip pliers") &&
           json_read_number(MEMBER(&places[LEAN_TABLE], "ball end"), 0, GREATEST_LEAN,
                            &tables->ball_end_lean) &&
           json_read_number(MEMBER(&places[LEAN_TABLE], "circlip pliers"), 0, GREATEST_LEAN,
                            &tables->pliers_lean) &&
           READ_FIGURES(&places[SIGHT_TABLE], {"distance", &tables->sight}) &&
           READ_FIGURES(&places[LIFTING_TABLE], {"one_person", &tables->one_person},
                        {"obstacle_share", &tables->obstacle_share}) &&
           READ_FIGURES(&places[HANDLE_TABLE], {"from", &tables->needs_handles}) &&
           READ_FIGURES(&places[DENSITY_TABLE], {"usual", &tables->density},
                        {"aluminium", &tables->aluminium_density}, {"plastic", &tables->plastic_density}) &&
           read_materials(MEMBER(&places[MATERIAL_TABLE], "rows"), tables);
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
        if (change.value && json_is_object(value)) {
            ok = apply_changes(&change, value);
        } else if (change.value) {
            ok = json_object_set(object, keys.items[i], change.value) == 0;
        }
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
        // The changed tables are read as if they stood in the scene file, so that an error names that file.
        json_place merged_tables = *changes;
        merged_tables.value = root.value;
        ok = apply_changes(changes, root.value) && read_tables(&merged_tables, out_tables);
    }
    json_decref(root.value);
    free(path);
    return ok;
}
