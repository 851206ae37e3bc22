#include "display/screens/senders.h"

#include <arpa/inet.h>
#include <unistd.h>

static struct sockaddr_in address_of(const char *address, int port)
{
    return (struct sockaddr_in){
        .sin_family = AF_INET, .sin_port = htons((uint16_t)port), .sin_addr = {inet_addr(address)}};
}

int bind_loopback(int type, const char *address, int *port)
{
    int descriptor = socket(AF_INET, type, 0);
    struct sockaddr_in local_address = address_of(address, *port);
    assert_int_equal(bind(descriptor, (struct sockaddr *)&local_address, sizeof local_address), 0);
    getsockname(descriptor, (struct sockaddr *)&local_address, &(socklen_t){sizeof local_address});
    *port = ntohs(local_address.sin_port);
    return descriptor;
}

int free_udp_port(void)
{
    int port = 0;
    close(bind_loopback(SOCK_DGRAM, "127.0.0.1", &port));
    return port;
}

void send_datagram(const char *from, int port, const char *text)
{
    int sender = bind_loopback(SOCK_DGRAM, from, &(int){0});
    struct sockaddr_in to = address_of("127.0.0.1", port);
    assert_true(sendto(sender, text, strlen(text), 0, (struct sockaddr *)&to, sizeof to) > 0);
    close(sender);
}

static char *place_text(pose3d pose, const char *angles)
{
    mat3d m = mat_from_quat(pose.rotation);
    return text_format("[%.3f %.3f %.3f%s][%f %f %f %f %f %f %f %f %f]", pose.position.x, pose.position.y,
                       pose.position.z, angles, m.x.x, m.x.y, m.x.z, m.y.x, m.y.y, m.y.z, m.z.x, m.z.y,
                       m.z.z);
}

char *dtrack_frame(pose3d head, pose3d wand, unsigned buttons, double stick)
{
    char *places[3] = {place_text(pose_at(vec(9, 9, 9)), " 0 0 0"), place_text(head, " 10.5 -20 30"),
                       place_text(wand, "")};
    char *text = text_format("fr 21753\r\nts 39596.024831\r\n6d 2 [3 1.000]%s [0 1.000]%s\r\n3d 1 [79 "
                             "1.000][1 2 3]\n6df2 1 1 [0 1.000 6 2]%s[%u 0.00 %.2f]\r",
                             places[0], places[1], places[2], buttons, stick);
    for (int i = 0; i < 3; i++) {
        free(places[i]);
    }
    return text;
}

void send_dtrack(int port, pose3d head, pose3d wand, unsigned buttons)
{
    char *text = dtrack_frame(head, wand, buttons, 0);
    send_datagram("127.0.0.1", port, text);
    free(text);
}

static void put(packet *out, uint64_t value, unsigned size)
{
    for (unsigned i = size; i-- > 0;) {
        PUSH(*out, (uint8_t)(value >> 8 * i));
    }
}

static void put_doubles(packet *out, const double *values, int count)
{
    for (int i = 0; i < count; i++) {
        uint64_t bits = 0;
        memcpy(&bits, &values[i], sizeof bits);
        put(out, bits, 8);
    }
}

static void put_header(packet *out, size_t payload_size, int sender, int type)
{
    const uint32_t words[6] = {
        (uint32_t)(24 + payload_size), 1700000000, 5, (uint32_t)sender, (uint32_t)type, 0};
    for (int i = 0; i < 6; i++) {
        put(out, words[i], 4);
    }
}

static void put_padded(packet *out, const char *text)
{
    for (size_t i = 0; i <= strlen(text); i++) {
        PUSH(*out, (uint8_t)text[i]);
    }
    while (out->count % 8 != 0) {
        PUSH(*out, 0);
    }
}

static void put_name(packet *out, int kind, int id, const char *name)
{
    put_header(out, 4 + strlen(name) + 1, id, kind);
    put(out, strlen(name) + 1, 4);
    put_padded(out, name);
}

enum {
    ANALOG = 2,
    POSE = 4,
    BUTTON = 11
};

void vrpn_greet(packet *out)
{
    put_padded(out, "vrpn: ver. 07.38  0");
    put_name(out, -1, VRPN_OTHER, "VRPN Control");
    put_name(out, -1, VRPN_WAND, "Wand0");
    put_name(out, -1, VRPN_TRACKER, "Tracker0");
    put_name(out, -2, POSE, "vrpn_Tracker Pos_Quat");
    put_name(out, -2, BUTTON, "vrpn_Button Change");
    put_name(out, -2, ANALOG, "vrpn_Analog Channel");
}

void vrpn_pose(packet *out, int sender, int sensor, pose3d pose)
{
    vec3d metres = vec_scale(pose.position, 0.001);
    quatd q = pose.rotation;
    put_header(out, 64, sender, POSE);
    put(out, (uint32_t)sensor, 4);
    put(out, 0, 4);
    put_doubles(out, (double[]){metres.x, metres.y, metres.z, q.x, q.y, q.z, q.w}, 7);
}

void vrpn_button(packet *out, int sender, int button, bool down)
{
    put_header(out, 8, sender, BUTTON);
    put(out, (uint32_t)button, 4);
    put(out, down, 4);
}

void vrpn_stick(packet *out, int sender, double right, double forward)
{
    put_header(out, 24, sender, ANALOG);
    put_doubles(out, (double[]){2, right, forward}, 3);
}
