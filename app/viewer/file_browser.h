// Choosing a file to open or to write. Its dialog is in panels/file_dialog.c.

#pragma once

#include "base/error.h"
#include "base/text.h"

enum {
    BROWSER_LONGEST_PATH = 4096
};

// What a file is being chosen for.
typedef enum browser_use {
    BROWSER_TO_OPEN,
    BROWSER_FOR_SCENE,
    BROWSER_FOR_RECORDING,
    BROWSER_FOR_TAKING_OVER,
    BROWSER_FOR_STILL,
    BROWSER_FOR_VIDEO,
    BROWSER_FOR_REPORT,
    BROWSER_FOR_INSTRUCTION,
    BROWSER_FOR_LESSON,
    BROWSER_USE_COUNT
} browser_use;

typedef struct browser_state {
    browser_use use;
    char *folder; // ends in a slash
    text_list names;
    char typed_name[BROWSER_LONGEST_PATH];
    char *chosen_path; // or NULL
    error failure;
    bool is_fresh; // whether the text box is still to be given the keyboard
} browser_state;

// What is to be done about a name that the user has picked or typed.
typedef enum browser_outcome {
    BROWSER_GOES_ON, // it was a folder, which is now entered; or it will not do, and `failure` says why
    BROWSER_OPENS,
    BROWSER_WRITES,
    BROWSER_WOULD_REPLACE // the file exists, so the user must be asked first
} browser_outcome;

// Starts in the folder of one path, and offers a name that is made from another. Either may be empty.
void browser_begin(browser_state *browser, browser_use use, const char *folder_source,
                   const char *name_source);

// Unless browsing goes on, this sets `chosen_path`.
browser_outcome browser_choose(browser_state *browser, const char *name);

const char *browser_title(const browser_state *browser);
bool browser_is_for_recording(const browser_state *browser);

// Whether a name is a folder, or a file of the kind that is being chosen.
bool browser_lists(const browser_state *browser, const char *name);

void browser_free(browser_state *browser);
