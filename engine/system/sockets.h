// Sockets, for IPv4 and for feeding another program. A socket is -1 if there is none, and then errno has the
// cause.

#pragma once

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

// Both are in the network's byte order.
typedef struct net_address {
    uint32_t host;
    uint16_t port;
} net_address;

bool net_resolve(const char *name, int port, net_address *out_address, error *out_error);

// Neither these nor reading from them ever waits.
int socket_listen_udp(net_address local_address);
int socket_dial_tcp(net_address peer);
void socket_close(int socket);

enum {
    SOCKET_BROKEN = -1,
    SOCKET_NOT_YET = -2
};

// Each returns a count of bytes, or one of those. At the end of a stream the count is zero.
long socket_receive(int socket, void *buffer, size_t size, uint32_t *out_host);
long socket_send(int socket, const void *data, size_t size);

// A program that is started directly, never through a shell, and reads its standard input from the socket.
typedef struct fed_program {
    int socket;
    long id;
} fed_program;

fed_program program_start(const char *const *words);

// Ends its input, waits for it, and returns whether it succeeded.
bool program_finish(fed_program program);
