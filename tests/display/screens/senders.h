// Small stand-ins for trackers, on loopback.

#pragma once

#include "support/process.h"

// A UDP or TCP socket on a loopback address. Given a port of zero, it takes a free one and says which.
int bind_loopback(int type, const char *address, int *port);
int free_udp_port(void);
void send_datagram(const char *from, int port, const char *text);

// One frame, with the head as body 0 and the wand as wand 0. The caller frees it.
char *dtrack_frame(pose3d head, pose3d wand, unsigned buttons, double stick);
void send_dtrack(int port, pose3d head, pose3d wand, unsigned buttons);

typedef ARRAY(uint8_t) packet;

// The cookie, and the names of three senders and three types, with ids in no natural order.
enum {
    VRPN_OTHER = 0,
    VRPN_WAND = 3,
    VRPN_TRACKER = 7
};

void vrpn_greet(packet *out);
void vrpn_pose(packet *out, int sender, int sensor, pose3d pose);
void vrpn_button(packet *out, int sender, int button, bool down);
void vrpn_stick(packet *out, int sender, double right, double forward);
