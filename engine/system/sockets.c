#include "system/sockets.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

bool net_resolve(const char *name, int port, net_address *out_address, error *out_error)
{
    struct addrinfo *addresses = NULL;
    int result = getaddrinfo(name, NULL, &(struct addrinfo){.ai_family = AF_INET}, &addresses);
    if (result != 0) {
        return FAIL(out_error, "the address \"%s\" was not found: %s", name, gai_strerror(result));
    }
    *out_address = (net_address){((const struct sockaddr_in *)addresses->ai_addr)->sin_addr.s_addr,
                                 htons((uint16_t)port)};
    freeaddrinfo(addresses);
    return true;
}

void socket_close(int socket)
{
    int cause = errno;
    if (socket >= 0) {
        close(socket);
    }
    errno = cause;
}

static int open_socket(int type, net_address address)
{
    struct sockaddr_in place = {.sin_family = AF_INET, .sin_port = address.port, .sin_addr = {address.host}};
    int descriptor = socket(AF_INET, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor < 0) {
        return -1;
    }
    const struct sockaddr *target = (const struct sockaddr *)&place;
    int result = 0;
    if (type == SOCK_DGRAM) {
        result = bind(descriptor, target, sizeof place);
    } else {
        result = connect(descriptor, target, sizeof place);
    }
    if (result != 0 && errno != EINPROGRESS) {
        socket_close(descriptor);
        return -1;
    }
    return descriptor;
}

int socket_listen_udp(net_address local_address)
{
    return open_socket(SOCK_DGRAM, local_address);
}

int socket_dial_tcp(net_address peer)
{
    return open_socket(SOCK_STREAM, peer);
}

static long outcome_of(ssize_t count)
{
    if (count >= 0) {
        return count;
    }
    return errno == EAGAIN || errno == EINTR ? SOCKET_NOT_YET : SOCKET_BROKEN;
}

long socket_receive(int socket, void *buffer, size_t size, uint32_t *out_host)
{
    struct sockaddr_in from = {0};
    ssize_t count = recvfrom(socket, buffer, size, 0, (struct sockaddr *)&from, &(socklen_t){sizeof from});
    *out_host = from.sin_addr.s_addr;
    return outcome_of(count);
}

long socket_send(int socket, const void *data, size_t size)
{
    return outcome_of(send(socket, data, size, MSG_NOSIGNAL));
}

// Unlike a pipe, a socket can fail without a signal.
fed_program program_start(const char *const *words)
{
    int ends[2];
    pid_t id = 0;
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
        return (fed_program){-1, 0};
    }
    posix_spawn_file_actions_t setup;
    posix_spawn_file_actions_init(&setup);
    posix_spawn_file_actions_adddup2(&setup, ends[1], STDIN_FILENO);
    int cause = posix_spawnp(&id, words[0], &setup, NULL, (char *const *)words, environ);
    posix_spawn_file_actions_destroy(&setup);
    socket_close(ends[1]);
    if (cause) {
        socket_close(ends[0]);
        ends[0] = -1;
    }
    errno = cause;
    return (fed_program){ends[0], id};
}

bool program_finish(fed_program program)
{
    int status = -1;
    socket_close(program.socket);
    while (waitpid((pid_t)program.id, &status, 0) < 0 && errno == EINTR) {
    }
    return status == 0;
}
