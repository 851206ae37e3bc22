// Choosing a file to open or to write. Its dialog is in panels/file_dialog.c.

#pragma once

#include "study/study.h"

typedef struct viewer viewer;

enum {
    LONGEST_PATH = 4096
};

// What a file is being chosen for.
typedef enum file_use {
    TO_OPEN,
    FOR_SCENE,
    FOR_RECORDING,
    FOR_TAKING_OVER,
    FOR_STILL,
    FOR_VIDEO,
    FOR_REPORT,
    FILE_USE_COUNT
} file_use;

typedef struct file_browser {
    file_use use;
    char *folder; // ends in a slash
    text_list names;
    char typed[LONGEST_PATH];
    char *chosen; // to be replaced, if the user agrees
    error failure;
    bool fresh;
} file_browser;

void browser_begin(viewer *app, file_use use);

// Acts on a name that the user has picked or typed: enters a folder, or uses a file.
void browser_choose(viewer *app, const char *name);

const char *browser_title(const file_browser *browser);
bool browser_is_for_recording(const file_browser *browser);

// Whether a name is a folder, or a file of the kind that is being chosen.
bool browser_lists(const file_browser *browser, const char *name);

void browser_free(file_browser *browser);
