#include "viewer/file_browser.h"

#include "recording/recorder.h"
#include "system/system.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

static const struct {
    const char *title, *ending;
    const char *suffix; // for the name that is offered, so that one kind of page does not replace another
} uses[BROWSER_USE_COUNT] = {
    [BROWSER_TO_OPEN] = {"Open a model, a scene or a recording", "", ""},
    [BROWSER_FOR_SCENE] = {"Save the scene", ".json", ""},
    [BROWSER_FOR_RECORDING] = {"Record to a file", RECORDING_ENDING, ""},
    [BROWSER_FOR_TAKING_OVER] = {"Take over, into a new recording", RECORDING_ENDING, ""},
    [BROWSER_FOR_STILL] = {"Write a still", ".png", ""},
    [BROWSER_FOR_VIDEO] = {"Write a video", ".mp4", ""},
    [BROWSER_FOR_REPORT] = {"Write the report", ".html", ""},
    [BROWSER_FOR_INSTRUCTION] = {"Write the work instruction", ".html", "-instruction"},
    [BROWSER_FOR_LESSON] = {"Write the report of the guided job", ".html", "-guided"},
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
    free(browser->chosen_path);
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
    char *absolute_path = path_absolute(folder);
    free(browser->folder);
    text_list_free(&browser->names);
    browser->folder = text_format("%s%s", absolute_path, text_ends_with(absolute_path, "/") ? "" : "/");
    browser->names = names;
    free(absolute_path);
}

// A recording is never replaced, so the name that is offered for one has the time in it.
static void offer_name(browser_state *browser, const char *source_path)
{
    const char *name = path_name(source_path);
    const char *dot = strrchr(name, '.');
    char stamp[sizeof "-YYYYMMDD-HHMMSS"] = "";
    struct tm local_time;
    if (browser_is_for_recording(browser) && localtime_r(&(time_t){time(NULL)}, &local_time)) {
        strftime(stamp, sizeof stamp, "-%Y%m%d-%H%M%S", &local_time);
    }
    size_t stem_length = dot ? (size_t)(dot - name) : strlen(name);
    snprintf(browser->typed_name, sizeof browser->typed_name, "%.*s%s%s%s", (int)stem_length, name,
             uses[browser->use].suffix, stamp, uses[browser->use].ending);
}

void browser_begin(browser_state *browser, browser_use use, const char *folder_source,
                   const char *name_source)
{
    char *folder = path_beside(folder_source, ".");
    enter(browser, folder);
    free(folder);
    browser->use = use;
    offer_name(browser, name_source);
    browser->is_fresh = true;
}

static browser_outcome choose_file(browser_state *browser, const char *path)
{
    const char *ending = uses[browser->use].ending;
    free(browser->chosen_path);
    browser->chosen_path = text_format("%s%s", path, text_ends_with(path, ending) ? "" : ending);
    if (browser->use == BROWSER_TO_OPEN) {
        return BROWSER_OPENS;
    }
    if (browser_is_for_recording(browser)) {
        bool can_record = recorder_can_start(browser->chosen_path, &browser->failure);
        return can_record ? BROWSER_WRITES : BROWSER_GOES_ON;
    }
    return file_exists(browser->chosen_path) ? BROWSER_WOULD_REPLACE : BROWSER_WRITES;
}

browser_outcome browser_choose(browser_state *browser, const char *name)
{
    char *path = path_beside(browser->folder, name);
    char *folder = text_format("%s/", path);
    browser_outcome outcome = BROWSER_GOES_ON;
    if (file_exists(folder)) {
        enter(browser, folder);
        browser->is_fresh = true;
    } else {
        outcome = choose_file(browser, path);
    }
    free(folder);
    free(path);
    return outcome;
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
