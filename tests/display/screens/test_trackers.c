// Both protocols over real sockets, with a clock that the test turns.

#include "base/random.h"
#include "display/screens/senders.h"
#include "display/screens/tracker.h"

#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

static const pose3d head = {{0.9238795325112867, 0, 0, 0.3826834323650898}, {100, -200, 1700}};
static const pose3d wand = {{0.8, 0.6, 0, 0}, {300, 250, 1100}};

static tracker_setup setup_with(const char *protocol, int port, const char *keys)
{
    char *text = text_format(
        "{'screens': [{'name': 'a', 'lower_left': [0, 900, 0], 'lower_right': [900, 900, 0], 'upper_left': "
        "[0, 900, 900], 'pixels': [9, 9]}], 'tracker': {'protocol': '%s', 'port': %d%s}}",
        protocol, port, keys);
    display_config room;
    error failure;
    assert_works(display_config_open(scratch_file("room.json", text), &room, &failure), failure);
    tracker_setup setup = room.tracker;
    display_config_free(&room);
    free(text);
    return setup;
}

static tracker *link_with(const char *protocol, int port, const char *keys)
{
    tracker_setup setup = setup_with(protocol, port, keys);
    error failure;
    tracker *link = tracker_open(&setup, &failure);
    assert_works(link, failure);
    return link;
}

// Loopback delivers at once, unless the machine is busy.
static const tracker_state *update(tracker *link, double now)
{
    poll(NULL, 0, 30);
    return tracker_update(link, now);
}

static void assert_seen(const tracker_state *now, int kind, pose3d pose)
{
    assert_same_pose(now->poses[kind], pose_mul(pose, LOOKING_AHEAD), 2e-3);
}

TEST(dtrack_gives_poses_buttons_and_the_stick_through_the_rooms_transform_and_offsets)
{
    int port = free_udp_port();
    tracker *link = link_with(
        "dtrack", port,
        ", 'buttons': {'grab': 2, 'precision': 0}, 'room_from_tracker': [0,-1,0,10, 1,0,0,20, 0,0,1,30], "
        "'head_offset': [1,0,0,60, 0,1,0,0, 0,0,1,-25], 'wand_offset': [1,0,0,0, 0,1,0,90, 0,0,1,0]");
    char *text = dtrack_frame(head, wand, 4, -0.5);
    send_datagram("127.0.0.1", port, text);
    const tracker_state *now = update(link, 1);
    pose3d room = pose_make(quat_from_turn(vec(0, 0, PI / 2)), vec(10, 20, 30));
    assert_seen(now, TRACKED_HEAD, pose_mul(room, pose_mul(head, pose_at(vec(60, 0, -25)))));
    assert_seen(now, TRACKED_WAND, pose_mul(room, pose_mul(wand, pose_at(vec(0, 90, 0)))));
    assert_true(now->buttons[GRAB_BUTTON] && !now->buttons[PRECISION_BUTTON]);
    assert_near(now->stick[1], -0.5, 0);
    free(text);
    tracker_close(link);
}

TEST(stale_data_freezes_and_recovers_and_a_stranger_is_not_heard)
{
    int port = free_udp_port();
    tracker *link = link_with("dtrack", port, ", 'smoothing': 0.1");
    send_dtrack(port, head, wand, 0);
    assert_true(update(link, 1)->live[TRACKED_HEAD]);
    send_dtrack(port, pose_mul(pose_at(vec(100, 0, 0)), head), wand, 0);
    pose3d smoothed_pose = pose_mul(pose_at(vec(100 * (1 - exp(-1)), 0, 0)), head);
    assert_seen(update(link, 1.1), TRACKED_HEAD, smoothed_pose);

    char *text = dtrack_frame(wand, head, 1, 0);
    send_datagram("127.0.0.2", port, text);
    const tracker_state *now = update(link, 2);
    assert_false(now->live[TRACKED_HEAD] || now->live[TRACKED_WAND] || now->buttons[GRAB_BUTTON]);
    assert_seen(now, TRACKED_HEAD, smoothed_pose);

    send_datagram("127.0.0.1", port, "6d 0\n6df2 1 1 [0 -1.000 6 2][0 0 0][0 0 0 0 0 0 0 0 0][1 0 0]\n");
    now = update(link, 2.1);
    assert_true(!now->live[TRACKED_WAND] && now->buttons[GRAB_BUTTON]);
    assert_seen(now, TRACKED_WAND, wand);
    send_datagram("127.0.0.1", port, text);
    assert_seen(update(link, 3), TRACKED_HEAD, wand);

    error failure;
    tracker_setup setup = setup_with("dtrack", port, "");
    assert_null(tracker_open(&setup, &failure));
    assert_says(failure.message, "cannot listen for the tracker on 127.0.0.1");
    free(text);
    tracker_close(link);
}

static int answer(int server, tracker *link, double now)
{
    tracker_update(link, now);
    int client = accept(server, NULL, NULL);
    char cookie[VRPN_COOKIE_SIZE];
    update(link, now);
    assert_int_equal(recv(client, cookie, sizeof cookie, MSG_WAITALL), sizeof cookie);
    assert_memory_equal(cookie, "vrpn: ver. 07.", 14);
    return client;
}

TEST(vrpn_is_read_in_any_pieces_by_name_and_the_link_comes_back_by_itself)
{
    int port = 0;
    int server = bind_loopback(SOCK_STREAM, "127.0.0.1", &port);
    tracker *link = link_with("vrpn", port, ", 'device': 'Tracker0', 'wand_device': 'Wand0', 'smoothing': 0");
    tracker_update(link, 0);
    assert_false(update(link, 0.1)->seen[TRACKED_HEAD]);
    listen(server, 1);
    for (int round = 0; round < 2; round++) {
        double now = 10 + 10 * round;
        int client = answer(server, link, now);
        packet out = {0};
        vrpn_greet(&out);
        vrpn_pose(&out, VRPN_TRACKER, round, head);
        vrpn_pose(&out, VRPN_TRACKER, !round, wand);
        vrpn_pose(&out, VRPN_OTHER, 0, pose_identity());
        vrpn_button(&out, VRPN_WAND, round, true);
        vrpn_stick(&out, VRPN_WAND, 0.25, 7);
        for (int sent_size = 0; sent_size < out.count; sent_size += 37) {
            send(client, out.items + sent_size, (size_t)lesser(37, out.count - sent_size), 0);
            update(link, now);
        }
        const tracker_state *reading = update(link, now);
        assert_seen(reading, round, head);
        assert_seen(reading, !round, wand);
        assert_true(reading->live[TRACKED_HEAD] && reading->buttons[round] && !reading->buttons[!round]);
        assert_true(reading->stick[0] == 0.25 && reading->stick[1] == 1);
        close(client);
        assert_false(update(link, now + 1)->live[TRACKED_HEAD]);
        free(out.items);
    }
    close(server);
    tracker_close(link);
}

static int assert_sane(const tracker_report *report)
{
    for (int kind = 0; kind < TRACKED_COUNT; kind++) {
        assert_true(!report->fresh[kind] || (vec_length(report->poses[kind].position) < 2e8 &&
                                             fabs(quat_length(report->poses[kind].rotation) - 1) < 1e-9));
        assert_true(fabs(report->stick[kind]) <= 1);
    }
    return report->fresh[TRACKED_HEAD];
}

TEST(no_damaged_datagram_gives_an_unusable_pose)
{
    tracker_setup setup = setup_with("dtrack", 1, "");
    char *good_frame = dtrack_frame(head, wand, 5, 1);
    const char *pieces[] = {"[", "]", "-", "9", "e99", "nan", " ", "\n", "4294967296", "0x", "6d ", "."};
    random_generator generator = {7};
    int heard_count = 0;
    for (int round = 0; round < 30000; round++) {
        int cut = random_below(&generator, (int)strlen(good_frame));
        int rest = cut + random_below(&generator, round % 2 ? 2 : (int)strlen(good_frame) - cut);
        char *text =
            text_format("%.*s%s%s", cut, good_frame, pieces[random_below(&generator, COUNT_OF(pieces))],
                        round % 7 ? good_frame + rest : "");
        tracker_report report = {0};
        dtrack_read(text, &setup, &report);
        heard_count += assert_sane(&report);
        free(text);
    }
    assert_in_range(heard_count, 5000, 25000);
    free(good_frame);
}

TEST(no_damaged_stream_gives_an_unusable_pose)
{
    tracker_setup setup = setup_with("vrpn", 1, "");
    packet good_packet = {0};
    vrpn_greet(&good_packet);
    vrpn_pose(&good_packet, VRPN_TRACKER, 0, head);
    vrpn_button(&good_packet, VRPN_WAND, 1, true);
    vrpn_stick(&good_packet, VRPN_WAND, 1, 1);
    vrpn_stream *stream = NEW(vrpn_stream, 1);
    random_generator generator = {8};
    int heard_count = 0;
    int refused_count = 0;
    for (int round = 0; round < 30000; round++) {
        memset(stream, 0, offsetof(vrpn_stream, bytes));
        memcpy(stream->bytes, good_packet.items, stream->count = (size_t)good_packet.count);
        for (int i = 0; i <= round % 6; i++) {
            int place = random_below(&generator, good_packet.count);
            stream->bytes[place] = (uint8_t)(round % 3 ? random_below(&generator, 256) : 255);
        }
        tracker_report report = {0};
        refused_count += !vrpn_read(stream, &setup, &report);
        heard_count += assert_sane(&report);
    }
    assert_true(heard_count > 5000 && refused_count > 1000);
    free(stream);
    free(good_packet.items);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dtrack_gives_poses_buttons_and_the_stick_through_the_rooms_transform_and_offsets),
        cmocka_unit_test(stale_data_freezes_and_recovers_and_a_stranger_is_not_heard),
        cmocka_unit_test(vrpn_is_read_in_any_pieces_by_name_and_the_link_comes_back_by_itself),
        cmocka_unit_test(no_damaged_datagram_gives_an_unusable_pose),
        cmocka_unit_test(no_damaged_stream_gives_an_unusable_pose),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
