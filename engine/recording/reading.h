// What an open recording keeps for seeking.

#pragma once

#include "recording/format.h"
#include "recording/recording.h"

typedef ARRAY(int64_t) frame_list;

struct recording_reader {
    database file;
    bool damaged;
    frame_list keys, chunks; // the frames at which they start
    coder chunk, key;
    int64_t chunk_end; // equal to the present frame if no chunk is open
    frame_changes changes;
};

// Says why reading failed, and is false.
bool recording_fail_to_read(const recording *playback, error *out_error);

// Unpacks the one blob that a query gives for a number.
bool recording_read_blob(recording_reader *reader, const char *sql, int64_t number, coder *out_code);
