// ART's DTrack and VRPN. Nothing here ever waits, and nothing that arrives is trusted.

#pragma once

#include "display/screens/config.h"

// What the packets have said, in the tracker's own frame.
typedef struct tracker_report {
    pose3d poses[TRACKED_COUNT];
    bool fresh[TRACKED_COUNT]; // since the reader cleared them
    uint32_t buttons, pressed; // now, and at any time since then
    double stick[2];
} tracker_report;

// ---- dtrack.c ----

// One datagram, which ends with a zero. A line with any fault is left out whole.
void dtrack_read(const char *text, const tracker_setup *setup, tracker_report *report);

// ---- vrpn.c ----

enum {
    VRPN_COOKIE_SIZE = 24,
    VRPN_LONGEST = 1 << 16,
    VRPN_MOST_IDS = 2000
};

extern const char vrpn_cookie[VRPN_COOKIE_SIZE];

// All zeros at the start of a connection.
typedef struct vrpn_stream {
    bool has_cookie;
    uint8_t senders[VRPN_MOST_IDS], types[VRPN_MOST_IDS]; // what each id stands for
    uint8_t bytes[VRPN_LONGEST];
    size_t count;
} vrpn_stream;

// Takes the whole messages from the stream's bytes. Returns false if they are not VRPN's.
bool vrpn_read(vrpn_stream *stream, const tracker_setup *setup, tracker_report *report);

// ---- tracker.c ----

typedef struct tracker tracker;

// In the room, and smoothed. What is not live is where it was last seen.
typedef struct tracker_state {
    pose3d poses[TRACKED_COUNT];
    bool seen[TRACKED_COUNT], live[TRACKED_COUNT];
    bool buttons[WAND_BUTTON_COUNT];
    double stick[2];
} tracker_state;

tracker *tracker_open(const tracker_setup *setup, error *out_error);
void tracker_close(tracker *link);

// Takes what has arrived by a time on clock_seconds.
const tracker_state *tracker_update(tracker *link, double now);
