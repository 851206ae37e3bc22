// The file's tables and what their blobs hold. docs/recording-format.md says the same in words.

#pragma once

#include "cad/model/coding.h"
#include "recording/moment.h"

#include <sqlite3.h>

// "Fitr"
#define RECORDING_APPLICATION_ID 0x46697472

enum {
    VERSION_WITH_TOOLS = 2,     // and added parts, threads and facts
    VERSION_WITH_UNITS = 3,     // and roles
    VERSION_WITH_MATERIALS = 4, // and the tips of tools
    RECORDING_VERSION = 4,
    FRAMES_IN_A_CHUNK = 90,
    FRAMES_BETWEEN_KEYS = 900
};

// Writing is always in the newest version.
static inline bool code_has(const coder *code, int version)
{
    return !code->reading || code->version >= version;
}

// ---- scene_coding.c ----

// The loaded nodes and parts, whose shapes are read first. Then, once the added parts are read, the rest.
void code_assembly(coder *code, cad_assembly *assembly);
void code_scene(coder *code, fitter_scene *scene);

// `before` is how many parts come before it.
void code_addition(coder *code, new_part *addition, int before);
void code_settings(coder *code, settings *options);

// ---- frame_coding.c ----

// Parts that moved as one. The turn is about the first one's origin.
typedef struct rigid_group {
    int first, count; // in the list of members
    bool exact;
    pose3d pose; // of its one part, if exact
    float turn[3], shift[3];
} rigid_group;

// What a frame can switch on or off for a part, in the order that the file has them.
enum {
    TOGGLE_FIXED,
    TOGGLE_PRESENT,
    TOGGLE_KIND_COUNT
};

typedef struct frame_changes {
    ARRAY(rigid_group) groups;
    int_list members;
    int_list toggled_parts[TOGGLE_KIND_COUNT];
    int_list reassigned_parts; // parts with another role or unit
} frame_changes;

moment moment_create(const fitter_scene *scene);
void moment_free(moment *instant);
void frame_changes_free(frame_changes *changes);

// What the first frame of a chunk is a change from.
recorded_step recorded_step_blank(void);

void code_keyframe(coder *code, const fitter_scene *scene, int part_count, scene_state *state,
                   settings *options);

// The motion of a group whose first part is at `leader`.
pose3d rigid_group_motion(const rigid_group *group, pose3d leader);

// Advances `now` by one frame. The same code writes and reads, so the two cannot disagree. To write, set the
// commands of `now`; the rest comes from `next`, `changes` and `state_after`. To read, `state_after` may be
// NULL.
void code_frame(coder *code, const fitter_scene *scene, moment *now, recorded_step *next,
                frame_changes *changes, const scene_state *state_after);

// ---- database.c ----

// A connection that remembers its first failure. After that every call does nothing.
typedef struct database {
    sqlite3 *handle;
    int result, system_error;
} database;

// The file must exist, though it may be empty.
database database_open(const char *path);
void database_close(database *file);
bool database_ok(database *file, int result);
void database_run(database *file, const char *sql);

// Binds one value for each letter of `types`: i an int64_t, d a double, t a text or NULL, b a byte_list to
// pack. Writing then runs the statement. Reading returns it, to be stepped and finalised.
void database_write(database *file, const char *sql, const char *types, ...);
sqlite3_stmt *database_read(database *file, const char *sql, const char *types, ...);
bool database_next_row(database *file, sqlite3_stmt *rows);
const char *database_failure(const database *file);

void database_add_note(database *file, const recorded_note *note);
