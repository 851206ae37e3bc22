#include "commands/output.h"

#include "system/system.h"

#include <stdio.h>

// Quick work shows nothing. A terminal gets one line that is rewritten, and a log gets a line now and then.
#define TERMINAL_DELAY 0.25
#define LOG_DELAY 3.0

// The terminal's code that clears the rest of a line.
#define CLEAR_LINE "\033[K"

// As many digits as a double always keeps.
#define JSON_DIGITS 15

static struct {
    double last_time;
    bool is_on_screen;
} meter;

static bool show_progress(void *context, const char *stage, double fraction)
{
    (void)context;
    bool is_terminal = process_stderr_is_terminal();
    double delay = is_terminal ? TERMINAL_DELAY : LOG_DELAY;
    if (clock_seconds() - meter.last_time > delay) {
        fprintf(stderr, is_terminal ? "\r%s %.0f%%" CLEAR_LINE : "%s %.0f%%\n", stage, 100 * fraction);
        meter.last_time = clock_seconds();
        meter.is_on_screen = is_terminal;
    }
    return true;
}

const progress *output_begin_progress(void)
{
    static const progress watcher = {show_progress, NULL};
    meter.last_time = clock_seconds();
    return &watcher;
}

void output_end_progress(void)
{
    if (meter.is_on_screen) {
        fputs("\r" CLEAR_LINE, stderr);
    }
    meter.is_on_screen = false;
}

// A failure to write is found when the program flushes its output, at the end.
void output_print_json(json_t *answer)
{
    json_dumpf(answer, stdout, JSON_REAL_PRECISION(JSON_DIGITS));
    putchar('\n');
    json_decref(answer);
}

void output_print_concerns(const concern_list *concerns)
{
    for (int i = 0; i < concerns->count; i++) {
        printf("%s: %s\n    %s\n", concern_kind_labels[concerns->items[i].kind], concerns->items[i].text,
               concerns->items[i].rule);
        if (concerns->items[i].remedy.text) {
            printf("    To clear it: %s\n", concerns->items[i].remedy.text);
        }
    }
}

void output_warn_of_no_pictures(const error *cause)
{
    fprintf(stderr, "fitter: warning: the report has no pictures: %s\n", cause->message);
}
