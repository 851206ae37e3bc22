// Work in another process, which may crash, hang or swell without harm to this one. The child is a program
// of its own, since a copy of a process that has threads can do almost nothing safely.

#pragma once

#include "base/coder.h"
#include "base/progress.h"
#include "system/system.h"

typedef struct child_def {
    const char *const *words;  // the program's path and its arguments, and then NULL
    const char *const *stages; // those that it may report, and then NULL
    double seconds, megabytes; // it is ended when it passes either
} child_def;

typedef enum child_end {
    CHILD_ANSWERED,
    CHILD_CANCELLED,
    CHILD_TOO_SLOW,
    CHILD_TOO_LARGE,
    CHILD_FAILED
} child_end;

// Runs it to its end. The error is set with CHILD_FAILED. The caller frees the answer in any case.
child_end child_run(const child_def *def, const progress *watcher, byte_list *out_answer, error *out_error);

// A program that is built beside this one, or installed in ../libexec/fitter.
char *path_of_helper(const char *name);

// ---- In the child ----

// Comes first. What is reported to the result reaches the parent's watcher, and all else that the child
// prints is dropped.
const progress *child_begin(const char *const *stages);

// Ends the child.
void child_answer(const byte_list *answer) __attribute__((noreturn));

// For a library that reads only files: a path that has this content until the process ends, or NULL.
char *path_of_content(const bytes *content);
