// Running a recording's inputs again, and comparing.

#include "recording/recording.h"

#include "system/store.h"

#include <string.h>

static bool parts_agree(const recording *playback, const sim_view *view, error *out_difference)
{
    const cad_assembly *assembly = &playback->scene->assembly;
    for (int part = 0; part < assembly->parts.count; part++) {
        box3d box = part_shape(assembly, part)->box;
        double distance = pose_distance(playback->now.state.poses[part], view->state.poses[part],
                                        box_centre(box), box_radius(box));
        if (playback->now.state.present[part] != view->state.present[part]) {
            return FAIL(out_difference, "%s is %s, unlike in the recording", part_id(assembly, part),
                        view->state.present[part] ? "present" : "absent");
        }
        if (playback->now.state.roles[part] != view->state.roles[part] ||
            playback->now.state.units[part] != view->state.units[part]) {
            return FAIL(out_difference, "%s has another role or unit than in the recording",
                        part_id(assembly, part));
        }
        if (!(distance <= VERIFY_TOLERANCE)) {
            return FAIL(out_difference, "%s is %.3f mm from where it was recorded", part_id(assembly, part),
                        distance);
        }
    }
    return true;
}

static bool is_same_event(const sim_event *a, const sim_event *b)
{
    return a->type == b->type && a->parts[0] == b->parts[0] && a->parts[1] == b->parts[1];
}

// Compares this step's events with the recorded ones from `*next` on, and moves `*next` past those that
// agree.
static bool events_agree(const recording *playback, const sim_view *view, int *next, error *out_difference)
{
    const sim_event_list *events = &playback->events;
    for (int i = 0;; i++) {
        bool has_old = *next < events->count && events->items[*next].frame < view->frame;
        bool has_new = i < view->events.count;
        if (!has_old && !has_new) {
            return true;
        }
        const sim_event *event = has_old ? &events->items[*next] : &view->events.items[i];
        if (!has_old || !has_new || !is_same_event(event, &view->events.items[i])) {
            char *words = sim_describe_event(playback->scene, event);
            error_set(out_difference,
                      has_old ? "the event \"%s\" does not happen" : "the event \"%s\" was not recorded",
                      words);
            free(words);
            return false;
        }
        ++*next;
    }
}

// The step gives the same on every machine, so a difference comes either from another program or from a
// changed file.
static void name_other_maker(const recording *playback, error *difference)
{
    const error symptom = *difference;
    if (!*playback->release) {
        error_set(difference,
                  "%s. An earlier release of Fitter made this recording, and releases move parts differently",
                  symptom.message);
    } else if (strcmp(playback->release, FITTER_VERSION) != 0) {
        error_set(difference,
                  "%s. Fitter %s made this recording and this is " FITTER_VERSION
                  ", and releases move parts differently",
                  symptom.message, playback->release);
    } else if (strcmp(playback->build, store_name_from(fingerprint_of_program()).text) != 0) {
        error_set(difference,
                  "%s. Another build of Fitter " FITTER_VERSION
                  " made this recording, and it may move parts differently",
                  symptom.message);
    }
}

bool recording_verify(recording *playback, const progress *watcher, verdict *out_verdict, error *out_error)
{
    sim *simulation = sim_create(playback->scene, true, watcher, out_error);
    bool ok = simulation;
    int next_event = 0;
    *out_verdict = (verdict){.frame = -1};
    for (int64_t frame = 0; ok && frame < playback->frames && out_verdict->frame < 0; frame++) {
        const moment *now = &playback->now;
        ok = recording_seek(playback, frame + 1, out_error) &&
             (progress_report(watcher, "Verifying", (double)frame / (double)playback->frames) ||
              FAIL(out_error, "cancelled"));
        if (ok) {
            sim_step(simulation, &(sim_input){{now->step.hands[0], now->step.hands[1]},
                                              now->commands.items,
                                              now->commands.count});
            bool agrees = parts_agree(playback, sim_look(simulation), &out_verdict->difference) &&
                          events_agree(playback, sim_look(simulation), &next_event, &out_verdict->difference);
            if (!agrees) {
                out_verdict->frame = frame;
                name_other_maker(playback, &out_verdict->difference);
            }
        }
    }
    sim_destroy(simulation);
    return ok;
}
