// Choosing a file to open or to write. Its dialog is in panels/file_dialog.c.

#pragma once

#include "study/study.h"

typedef struct viewer_state viewer_state;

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
    BROWSER_USE_COUNT
} browser_use;

typedef struct browser_state {
    browser_use use;
    char *folder; // ends in a slash
    text_list names;
    char typed[BROWSER_LONGEST_PATH];
    char *chosen; // to be replaced, if the user agrees
    error failure;
    bool fresh;
} browser_state;

void browser_begin(viewer_state *viewer, browser_use use);

// Acts on a name that the user has picked or typed: enters a folder, or uses a file.
void browser_choose(viewer_state *viewer, const char *name);

const char *browser_title(const browser_state *browser);
bool browser_is_for_recording(const browser_state *browser);

// Whether a name is a folder, or a file of the kind that is being chosen.
bool browser_lists(const browser_state *browser, const char *name);

void browser_free(browser_state *browser);
