// What Fitter asks of the operating system. Every system call is made in this folder, so a port starts here.
// This header has files, paths and clocks; those beside it have threads, sockets and child processes.
//
// Returned paths and contents are the caller's to free.

#pragma once

#include <signal.h>
#include <time.h>

#include "base/text.h"

bool file_read(const char *path, size_t size_limit, bytes *out_content, error *out_error);

// Reads at most `length` bytes from each end of a file. They overlap in a short file.
bool file_read_ends(const char *path, size_t length, bytes *out_head, bytes *out_tail, error *out_error);

// Writes beside the file and then renames, so that a failure leaves what was there.
bool file_write(const char *path, const void *data, size_t size, error *out_error);

// For a writer that needs a path: it writes the draft, which then gets its name if `is_complete`, and is
// removed otherwise.
char *file_draft_for(const char *path);
bool file_finish_draft(char *draft, const char *path, bool is_complete, error *out_error);

bool file_exists(const char *path);

// Makes an empty file, unless there is one. The second gives a draft its name, unless that has been taken
// meanwhile. Both leave the cause of a failure in errno.
bool file_create_new(const char *path);
bool file_publish(const char *draft, const char *path);

// ---- folders.c ----

// With those above it.
bool folder_make(const char *path, error *out_error);

// A new one, whose name starts like this.
char *folder_make_unique(const char *start);

// Returns a lock that lasts until it is given up or the process ends, or -1 if another process has it.
int folder_lock(const char *path);
void folder_unlock(int lock);

// Removes it, with the files in it whose names start like this, if there are no others.
void folder_remove(const char *path, const char *start);

// Where Fitter keeps a user's state. It ends in a slash.
char *path_of_state(void);

// The file of the running program.
char *path_of_program(void);

// The names in a folder, sorted, without hidden ones. Those of folders end in a slash.
bool folder_list(const char *path, text_list *out_names, error *out_error);

// Resolves what exists of the path. Its last name need not exist.
char *path_absolute(const char *path);

// What follows the last slash. It points into `path`.
const char *path_name(const char *path);

// `path` as seen from the folder that holds `file`, and the reverse.
char *path_beside(const char *file, const char *path);
char *path_relative_to(const char *file, const char *path);

// A file among Fitter's own assets.
char *path_of_asset(const char *name);

// Seconds since some fixed moment.
double clock_seconds(void);
void clock_wait_until(double seconds);
struct timespec clock_timespec(double seconds);

// A limit on the size of files is then an error that can be told of, like a full disk.
void process_survive_file_limits(void);

// After this, a request to end the process only sets the flag.
void process_catch_termination(volatile sig_atomic_t *flag);
void processor_yield(void);

bool process_stderr_is_terminal(void);
int processor_count(void);

// A new name in the folder for temporary files.
char *path_of_scratch(const char *ending);

// Reads a variable that must be a number and not negative. If it is not set, the limit stays as it is.
bool process_read_limit(const char *name, double *limit, error *out_error);
