// The link to a tracker, and what is made of its reports.

#include "display/screens/tracker.h"

#include "system/sockets.h"

#include <errno.h>
#include <string.h>

#define STALE_SECONDS 0.25

// A connection that has been silent this long is made again, and no sooner than the second after the last.
#define SILENT_SECONDS 3.0
#define RETRY_SECONDS 0.5

// A flood cannot hold up a frame.
enum {
    MOST_READS = 256
};

struct tracker {
    tracker_setup setup;
    net_address peer;
    int socket; // or -1
    bool greeted;
    double last_heard, last_try;
    vrpn_stream stream; // whose bytes also take DTrack's datagrams
    tracker_report report;
    tracker_state state;
    pose3d goals[TRACKED_COUNT];
    double last_seen[TRACKED_COUNT], last_update;
};

static bool start_listening(tracker *link, error *out_error)
{
    net_address address;
    if (!net_resolve(link->setup.listen, link->setup.port, &address, out_error)) {
        return false;
    }
    link->socket = socket_listen_udp(address);
    return link->socket >= 0 || FAIL(out_error, "cannot listen for the tracker on %s, port %d: %s",
                                     link->setup.listen, link->setup.port, strerror(errno));
}

tracker *tracker_open(const tracker_setup *setup, error *out_error)
{
    tracker *link = NEW(tracker, 1);
    link->setup = *setup;
    link->socket = -1;
    link->last_try = link->last_seen[0] = link->last_seen[1] = -INFINITY;
    link->state.poses[0] = link->state.poses[1] = pose_identity();
    if (!net_resolve(setup->address, setup->port, &link->peer, out_error) ||
        (setup->protocol == DTRACK && !start_listening(link, out_error))) {
        tracker_close(link);
        return NULL;
    }
    return link;
}

static void hang_up(tracker *link)
{
    socket_close(link->socket);
    link->socket = -1;
}

void tracker_close(tracker *link)
{
    if (link) {
        hang_up(link);
    }
    free(link);
}

static void take_datagrams(tracker *link)
{
    char *text = (char *)link->stream.bytes;
    for (int i = 0; i < MOST_READS; i++) {
        uint32_t from = 0;
        long size = socket_receive(link->socket, text, VRPN_LONGEST - 1, &from);
        if (size < 0) {
            return;
        }
        text[size] = '\0';
        if (from == link->peer.host) {
            dtrack_read(text, &link->setup, &link->report);
        }
    }
}

// VRPN tells only of changes, so a button that was let go while the link was down must not stay pressed.
static void dial(tracker *link, double now)
{
    link->socket = socket_dial_tcp(link->peer);
    link->last_try = link->last_heard = now;
    link->greeted = false;
    memset(&link->stream, 0, sizeof link->stream);
    link->report = (tracker_report){0};
}

// Returns whether the connection is still good.
static bool take_stream(tracker *link, double now)
{
    vrpn_stream *stream = &link->stream;
    long sent_size = VRPN_COOKIE_SIZE;
    if (!link->greeted) {
        sent_size = socket_send(link->socket, vrpn_cookie, VRPN_COOKIE_SIZE);
    }
    link->greeted = sent_size == VRPN_COOKIE_SIZE;
    bool good = link->greeted || sent_size == SOCKET_NOT_YET;
    for (int i = 0; i < MOST_READS && good && link->greeted; i++) {
        long size = socket_receive(link->socket, stream->bytes + stream->count, VRPN_LONGEST - stream->count,
                                   &(uint32_t){0});
        if (size == SOCKET_NOT_YET) {
            break;
        }
        if (size > 0) {
            stream->count += (size_t)size;
        }
        link->last_heard = now;
        good = size > 0 && vrpn_read(stream, &link->setup, &link->report);
    }
    return good && now < link->last_heard + SILENT_SECONDS;
}

static void follow(tracker *link, int kind, double now)
{
    const tracker_setup *setup = &link->setup;
    tracker_state *state = &link->state;
    bool was_live = state->live[kind];
    if (link->report.fresh[kind]) {
        link->goals[kind] = pose_mul(pose_mul(setup->room_from_tracker, link->report.poses[kind]),
                                     pose_mul(setup->offsets[kind], LOOKING_AHEAD));
        link->last_seen[kind] = now;
        state->seen[kind] = true;
    }
    state->live[kind] = now < link->last_seen[kind] + STALE_SECONDS;
    link->report.fresh[kind] = false;

    // An exponential filter, whose weight follows the time that has passed and so not the frame rate.
    double share = 1;
    if (was_live && setup->smoothing > 0) {
        share = 1 - exp((link->last_update - now) / setup->smoothing);
    }
    if (state->live[kind]) {
        state->poses[kind] = pose_lerp(state->poses[kind], link->goals[kind], share);
    }
}

const tracker_state *tracker_update(tracker *link, double now)
{
    if (link->setup.protocol == DTRACK) {
        take_datagrams(link);
    } else if (link->socket < 0 && now > link->last_try + RETRY_SECONDS) {
        dial(link, now);
    } else if (link->socket >= 0 && !take_stream(link, now)) {
        hang_up(link);
    }
    for (int kind = 0; kind < TRACKED_COUNT; kind++) {
        follow(link, kind, now);
    }
    for (int i = 0; i < WAND_BUTTON_COUNT; i++) {
        link->state.buttons[i] =
            (link->report.buttons | link->report.pressed) >> (unsigned)link->setup.buttons[i] & 1U;
    }
    link->report.pressed = 0;
    memcpy(link->state.stick, link->report.stick, sizeof link->state.stick);
    link->last_update = now;
    return &link->state;
}
