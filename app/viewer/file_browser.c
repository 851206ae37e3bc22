#include "viewer/viewer.h"

#include "system/system.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

static const struct {
    const char *title, *ending;
} uses[BROWSER_USE_COUNT] = {
    [BROWSER_TO_OPEN] = {"Open a model, a scene or a recording", ""},
    [BROWSER_FOR_SCENE] = {"Save the scene", ".json"},
    [BROWSER_FOR_RECORDING] = {"Record to a file", RECORDING_ENDING},
    [BROWSER_FOR_TAKING_OVER] = {"Take over, into a new recording", RECORDING_ENDING},
    [BROWSER_FOR_STILL] = {"Write a still", ".png"},
    [BROWSER_FOR_VIDEO] = {"Write a video", ".mp4"},
    [BROWSER_FOR_REPORT] = {"Write the report", ".html"},
};

const char *browser_title(const browser_state *browser)
{
    return uses[browser->use].title;
}

bool browser_is_for_recording(const browser_state *browser)
{
    return browser->use == BROWSER_FOR_RECORDING || browser->use == BROWSER_FOR_TAKING_OVER;
}

void browser_free(browser_state *browser)
{
    free(browser->folder);
    free(browser->chosen);
    text_list_free(&browser->names);
}

// A folder that cannot be listed leaves the browser where it was.
static void enter(browser_state *browser, const char *folder)
{
    text_list names = {0};
    browser->failure.message[0] = '\0';
    if (!folder_list(folder, &names, &browser->failure) && browser->folder) {
        return;
    }
    char *absolute = path_absolute(folder);
    free(browser->folder);
    text_list_free(&browser->names);
    browser->folder = text_format("%s%s", absolute, text_ends_with(absolute, "/") ? "" : "/");
    browser->names = names;
    free(absolute);
}

// A recording is never replaced, so the name that is offered for one has the time in it.
static void offer_name(browser_state *browser, const char *current)
{
    const char *name = path_name(current);
    const char *dot = strrchr(name, '.');
    char stamp[32] = "";
    struct tm local;
    if (browser_is_for_recording(browser) && localtime_r(&(time_t){time(NULL)}, &local)) {
        strftime(stamp, sizeof stamp, "-%Y%m%d-%H%M%S", &local);
    }
    snprintf(browser->typed, sizeof browser->typed, "%.*s%s%s",
             (int)(dot ? (size_t)(dot - name) : strlen(name)), name, stamp, uses[browser->use].ending);
}

void browser_begin(viewer_state *viewer, browser_use use)
{
    browser_state *browser = &viewer->browser;
    const study_state *study = viewer->study;
    const char *current = study ? study_path(study) : "";
    bool is_sample = study && study->model.scene->is_scene_file && !study->saving.path;
    char *folder = path_beside(is_sample && use != BROWSER_TO_OPEN ? "" : current, ".");
    enter(browser, folder);
    free(folder);
    browser->use = use;
    offer_name(browser, use == BROWSER_TO_OPEN ? "" : current);
    browser->fresh = true;
    viewer->dialog = VIEWER_FILE_DIALOG;
}

void browser_choose(viewer_state *viewer, const char *name)
{
    browser_state *browser = &viewer->browser;
    char *path = path_beside(browser->folder, name);
    char *as_folder = text_format("%s/", path);
    if (file_exists(as_folder)) {
        enter(browser, as_folder);
        browser->fresh = true;
    } else if (browser->use == BROWSER_TO_OPEN) {
        viewer_leave_for(viewer, path);
    } else {
        free(browser->chosen);
        const char *ending = uses[browser->use].ending;
        browser->chosen = text_format("%s%s", path, text_ends_with(path, ending) ? "" : ending);
        if (file_exists(browser->chosen) && !browser_is_for_recording(browser)) {
            viewer->dialog = VIEWER_REPLACE_DIALOG;
        } else if (!browser_is_for_recording(browser) ||
                   recorder_can_start(browser->chosen, &browser->failure)) {
            viewer_write_to(viewer, browser->use, browser->chosen);
        }
    }
    free(as_folder);
    free(path);
}

bool browser_lists(const browser_state *browser, const char *name)
{
    if (text_ends_with(name, "/")) {
        return true;
    }
    if (browser->use == BROWSER_TO_OPEN) {
        return cad_has_known_ending(name) || text_ends_with(name, ".json") ||
               text_ends_with(name, RECORDING_ENDING);
    }
    return text_ends_with(name, uses[browser->use].ending);
}
