// A recorder's thread. With SQLite's rollback journal, the file is whole and alone between transactions.

#include "recording/writing.h"

#include "system/store.h"
#include "system/system.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#define SECONDS_BETWEEN_STORES 0.4

static const char schema[] =
    "CREATE TABLE info (key TEXT PRIMARY KEY, value) WITHOUT ROWID;"
    "CREATE TABLE models (path TEXT, placement TEXT);"
    "CREATE TABLE shapes (shape INTEGER PRIMARY KEY, data BLOB);"
    "CREATE TABLE scene (data BLOB);"
    "CREATE TABLE additions (part INTEGER PRIMARY KEY, data BLOB);"
    "CREATE TABLE parts (part INTEGER PRIMARY KEY, id TEXT);"
    "CREATE TABLE keyframes (frame INTEGER PRIMARY KEY, data BLOB);"
    "CREATE TABLE chunks (frame INTEGER PRIMARY KEY, count INTEGER, data BLOB);"
    "CREATE TABLE events (frame INTEGER, type TEXT, part INTEGER, other INTEGER, x REAL, y REAL, z REAL, "
    "mate TEXT, gap REAL);"
    "CREATE TABLE notes (id INTEGER PRIMARY KEY, frame INTEGER, x REAL, y REAL, z REAL, text TEXT);";

void batch_free(batch *items)
{
    for (int i = 0; i < items->pieces.count; i++) {
        free(items->pieces.items[i].bytes.items);
    }
    for (int i = 0; i < items->notes.count; i++) {
        free(items->notes.items[i].text);
    }
    free(items->pieces.items);
    free(items->events.items);
    free(items->notes.items);
    *items = (batch){0};
}

// A part does not change once it has been added, so it can be read here.
static void store_additions(database *file, recorder *writer, int part_count)
{
    const cad_assembly *assembly = &writer->start.assembly;
    for (; writer->parts_stored < part_count; writer->parts_stored++) {
        int part = writer->parts_stored;
        const assembly_part *addition = &assembly->parts.items[part];
        coder code = {0};
        code_addition(&code,
                      &(new_part){assembly->nodes.items[addition->node].name, *part_shape(assembly, part),
                                  addition->colour, addition->role, addition->replaces, addition->step_text,
                                  addition->tip},
                      part);
        database_write(file, "REPLACE INTO additions VALUES (?, ?)", "ib", (int64_t)part, &code.bytes);
        database_write(file, "REPLACE INTO parts VALUES (?, ?)", "it", (int64_t)part,
                       part_id(assembly, part));
        free(code.bytes.items);
    }
}

static void store_scene(database *file, const fitter_scene *scene)
{
    cad_assembly loaded_assembly = scene->assembly;
    loaded_assembly.shapes.count -= loaded_assembly.added;
    loaded_assembly.nodes.count -= loaded_assembly.added;
    loaded_assembly.parts.count -= loaded_assembly.added;
    char *marks = text_format("PRAGMA application_id = %d; PRAGMA user_version = %d; BEGIN",
                              RECORDING_APPLICATION_ID, RECORDING_VERSION);
    database_run(file, marks);
    free(marks);
    database_run(file, schema);
    coder code = {0};
    for (int i = 0; i < loaded_assembly.shapes.count; i++) {
        code_shape(&code, &scene->assembly.shapes.items[i]);
        database_write(file, "INSERT INTO shapes VALUES (?, ?)", "ib", (int64_t)i, &code.bytes);
        code.bytes.count = 0;
    }
    code_assembly(&code, &loaded_assembly);
    code_scene(&code, (fitter_scene *)scene);
    database_write(file, "INSERT INTO scene VALUES (?)", "b", &code.bytes);
    free(code.bytes.items);
    for (int i = 0; i < loaded_assembly.parts.count; i++) {
        database_write(file, "INSERT INTO parts VALUES (?, ?)", "it", (int64_t)i,
                       part_id(&scene->assembly, i));
    }
    database_run(file, "COMMIT");
}

static void store_info(database *file, const recorder *writer)
{
    const fitter_scene *scene = &writer->start;
    database_run(file, "DELETE FROM models");
    database_write(
        file,
        "REPLACE INTO info VALUES ('name', ?), ('up_axis', ?), ('begins_at', ?), ('made', datetime('now'))",
        "tii", path_name(scene->path), (int64_t)scene->up_axis, writer->begins_at);
    database_write(file, "REPLACE INTO info VALUES ('release', ?), ('build', ?)", "tt", FITTER_VERSION,
                   store_name_from(fingerprint_of_program()).text);
    for (int i = 0; i < scene->models.count; i++) {
        char *path = path_relative_to(writer->path, scene->models.items[i].path);
        json_t *motion = json_from_motion(scene->models.items[i].placement);
        char *placement = json_dumps(motion, JSON_COMPACT);
        database_write(file, "INSERT INTO models VALUES (?, ?)", "tt", path, placement);
        free(placement);
        json_decref(motion);
        free(path);
    }
}

// The source goes on meanwhile, so what it has stored since the branch is taken out again.
static void copy_source(database *file, const recorder *writer)
{
    recorder *source = writer->source;
    mutex_lock(source->lock);
    while (!source->failed && source->frames_stored < writer->begins_at) {
        condition_wait(source->changed, source->lock);
    }
    database_ok(file, source->frames_stored < writer->begins_at ? SQLITE_ABORT : SQLITE_OK);
    mutex_unlock(source->lock);
    database original = database_open(source->path);
    sqlite3_backup *copy = NULL;
    if (original.result == SQLITE_OK && file->result == SQLITE_OK) {
        copy = sqlite3_backup_init(file->handle, "main", original.handle, "main");
    }
    database_ok(file, copy ? sqlite3_backup_step(copy, -1) : SQLITE_CANTOPEN);
    database_ok(file, sqlite3_backup_finish(copy));
    database_close(&original);
    const char *const trims[] = {"DELETE FROM chunks WHERE frame >= ?",
                                 "DELETE FROM keyframes WHERE frame > ?",
                                 "DELETE FROM events WHERE frame >= ?", "DELETE FROM notes WHERE frame > ?"};
    for (int i = 0; i < COUNT_OF(trims); i++) {
        database_write(file, trims[i], "i", writer->begins_at);
    }
}

static database create_file(recorder *writer)
{
    database file = database_open(writer->draft);
    database_run(&file, "PRAGMA journal_mode = MEMORY");
    if (writer->source) {
        copy_source(&file, writer);
    } else {
        store_scene(&file, &writer->start);
    }
    store_additions(&file, writer, writer->start.assembly.parts.count);
    store_info(&file, writer);
    database_close(&file);
    if (file.result == SQLITE_OK) {
        if (file_publish(writer->draft, writer->path)) {
            file = database_open(writer->path);
        } else {
            file = (database){.result = SQLITE_CANTOPEN, .system_error = errno};
        }
    }
    remove(writer->draft);
    return file;
}

// A release's other part and place are those of its smallest gap.
static void store_event(database *file, const sim_event *event)
{
    const contact_gap *gap = &event->smallest_gap;
    bool has_gap = event->type == SIM_RELEASED && gap->parts[0] >= 0;
    int64_t other = event->parts[1];
    vec3d point = event->point;
    double distance = NAN; // which SQLite stores as NULL
    if (has_gap) {
        other = gap->parts[1];
        point = gap->points[1];
        distance = gap->distance;
    }
    bool has_mate = event->type == SIM_MATED || event->type == SIM_BROKEN || event->type == SIM_REFUSED;
    database_write(file, "INSERT INTO events VALUES (?, ?, ?, nullif(?, -1), ?, ?, ?, ?, ?)", "itiidddtd",
                   event->frame, sim_event_names[event->type], (int64_t)event->parts[0], other, point.x,
                   point.y, point.z, has_mate ? mate_type_names[event->mate_type] : NULL, distance);
}

static void store_batch(database *file, recorder *writer, const batch *next_batch)
{
    if (next_batch->pieces.count + next_batch->notes.count == 0) {
        return;
    }
    database_run(file, "BEGIN IMMEDIATE");
    store_additions(file, writer, next_batch->part_count);
    for (int i = 0; i < next_batch->pieces.count; i++) {
        const piece *next = &next_batch->pieces.items[i];
        if (next->frame_count > 0) {
            database_write(file, "INSERT INTO chunks VALUES (?, ?, ?)", "iib", next->frame,
                           (int64_t)next->frame_count, &next->bytes);
        } else {
            database_write(file, "REPLACE INTO keyframes VALUES (?, ?)", "ib", next->frame, &next->bytes);
        }
    }
    for (int i = 0; i < next_batch->events.count; i++) {
        store_event(file, &next_batch->events.items[i]);
    }
    for (int i = 0; i < next_batch->notes.count; i++) {
        database_add_note(file, &next_batch->notes.items[i]);
    }
    database_run(file, "COMMIT");
}

// Returns whether there may be more.
static bool store_what_waits(database *file, recorder *writer)
{
    mutex_lock(writer->lock);
    if (!writer->stopping && writer->waiting_batch.pieces.count == 0) {
        condition_wait_at_most(writer->changed, writer->lock, SECONDS_BETWEEN_STORES);
    }
    recorder_cut_chunk(writer);
    batch next_batch = writer->waiting_batch;
    int64_t frames = writer->frames;
    bool last = writer->stopping;
    writer->waiting_batch = (batch){0};
    condition_broadcast(writer->changed);
    mutex_unlock(writer->lock);

    store_batch(file, writer, &next_batch);
    batch_free(&next_batch);

    mutex_lock(writer->lock);
    writer->failed = file->result != SQLITE_OK;
    if (!writer->failed) {
        writer->frames_stored = frames;
    } else {
        error_set(&writer->failure, "%s: the recording stopped after %.1f s: %s", writer->path,
                  greater((double)(writer->frames_stored - writer->begins_at), 0) / SIM_STEPS_PER_SECOND,
                  database_failure(file));
    }
    condition_broadcast(writer->changed);
    mutex_unlock(writer->lock);
    return !last && file->result == SQLITE_OK;
}

bool recorder_store(void *argument, const progress *watcher, error *out_error)
{
    (void)watcher;
    job_give_way();
    recorder *writer = argument;
    database file = create_file(writer);
    while (store_what_waits(&file, writer)) {
    }
    database_close(&file);
    return !recorder_has_failed(writer, out_error);
}
