// Running programs from a test.

#pragma once

#include "support/fixture.h"

#include <sys/types.h>

typedef struct process {
    pid_t id;
    const char *output_path, *errors_path;
} process;

typedef struct ending {
    int status; // or -1 if a signal ended it
    bytes output, errors;
} ending;

#define WORDS(...) ((const char *[]){__VA_ARGS__, NULL})

// The program ends with the test, if not before. The first word "fitter" means the one that was just built.
process process_start(const char *const *words);
// The same under mpirun, on this machine alone. Each rank's process id is left in the scratch file rank-N.
process process_start_ranks(const char *count, const char *const *words);
ending process_wait(process child);
ending process_run(const char *const *words);
void ending_free(ending *outcome);

// The one JSON object on its standard output. This frees the ending.
json_t *ending_json(ending outcome, int status);

// How many brief pauses are worth waiting through.
enum {
    PATIENCE = 600
};

void pause_briefly(void);
bytes read_now(const char *path);

// Starts an X server of 1000 x 640 on a free display, and sets DISPLAY. Its screen is kept in a scratch file.
process start_display(void);

enum {
    DISPLAY_WIDTH = 1000,
    DISPLAY_HEIGHT = 640
};

// What it shows now, as blue, green, red and a spare byte.
bytes read_display(void);

// These work its mouse and keyboard, and pause.
void xdotool(const char *const *words);
void move_pointer(int x, int y);
