// Recording from the command line, and what is made of recordings.

#include "base/random.h"
#include "support/browser.h"

#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#define HOSTILE_NOTE "=cmd|</script><img src=x onerror=alert(1)>{{title}}"

// A bolt that comes out only if the roof over it is high enough.
static const char *model_with_roof(double height)
{
    sketch model = sketch_begin();
    sketch_bolted_plate(&model, 5);
    sketch_box(&model, "-roof</script><b>", vec(-12, -12, height), vec(12, 12, height + 2));
    sketch_save(&model, "model.step", STEP_AP214);
    return scratch_file("scene.json",
                        "{'models': ['model.step'], 'filters': [{'filter': 'type', 'mate': 'against'}]}");
}

static json_t *answer_of(const char *const *words)
{
    return ending_json(process_run(words), 0);
}

static const char *record_pull(const char *name, double roof_height)
{
    const char *task_path = scratch_file("task.json", "{'steps': [{'grab': 'bolt', 'note': '" HOSTILE_NOTE
                                                      "'}, {'move': [0, 0, 60]}, {'release': true}]}");
    const char *path = scratch_path(name);
    json_decref(answer_of(
        WORDS("fitter", "run", model_with_roof(roof_height), task_path, "--record", path, "--json")));
    remove(scratch_path("model.step"));
    return path;
}

static void expect_file_says(const char *path, const char *expectation)
{
    bytes text = read_now(path);
    assert_says(text.data, expectation);
    free(text.data);
}

TEST(fifty_kills_at_random_moments_each_leave_one_file_that_verifies)
{
    const char *model = model_with_roof(500);
    const char *task_path =
        scratch_file("task.json", "{'steps': [{'grab': 'bolt'}, {'move': [0, 0, 400], 'frames': 1000000}]}");
    const char *path = scratch_path("killed.fitrec");
    random_generator generator = {8};
    int64_t most_frames = 0;
    for (int kill_count = 0; kill_count < REPEATS(50); kill_count++) {
        process child = process_start(WORDS("fitter", "run", model, task_path, "--record", path));
        for (double limit = clock_seconds() + 60; !file_exists(path);
             clock_wait_until(clock_seconds() + 0.001)) {
            assert_true(clock_seconds() < limit);
        }
        clock_wait_until(clock_seconds() + random_between(&generator, 0, kill_count ? 0.06 : 0.6));
        kill(child.id, SIGKILL);
        ending result = process_wait(child);
        assert_int_equal(result.status, -1);
        ending_free(&result);
        json_t *answer = answer_of(WORDS("fitter", "replay", path, "--verify", "--json"));
        most_frames =
            (int64_t)greater((double)most_frames, json_number_value(json_object_get(answer, "frames")));
        json_decref(answer);
        assert_false(file_exists(scratch_path("killed.fitrec-journal")));
        remove(path);
    }
    assert_true(most_frames > 0);
}

TEST(findings_and_tables_say_what_blocked_a_part_and_keep_text_as_text)
{
    const char *first_path = record_pull("before.fitrec", 26);
    const char *steps = scratch_path("steps.csv");
    const char *events = scratch_path("events.csv");
    json_t *answer =
        answer_of(WORDS("fitter", "report", first_path, "--steps", steps, "--events", events, "--json"));
    assert_says(
        json_string_value(json_object_get(json_array_get(json_object_get(answer, "findings"), 0), "text")),
        "bolt is blocked by -roof<_script><b>, 40 mm short");
    json_decref(answer);
    expect_file_says(steps, "1,\"model/bolt\",move,blocked,0.01,1.0");
    expect_file_says(steps, ",20.0,0.00,");
    expect_file_says(events, ",\"'" HOSTILE_NOTE "\"\r\n");

    const char *page = scratch_path("both.html");
    answer = answer_of(
        WORDS("fitter", "report", first_path, record_pull("after.fitrec", 69), "-o", page, "--json"));
    assert_says(
        json_string_value(json_object_get(json_array_get(json_object_get(answer, "findings"), 0), "text")),
        "bolt passes 3.0 mm from");
    json_decref(answer);
    expect_file_says(page, "blocked</span></td><td>0.0 mm</td><td>1.0 s</td><td>20 mm</td>");
    expect_file_says(page, "tight</span></td><td>3.0 mm</td><td>1.0 s</td><td>60 mm</td>");
}

// Scrubs to three times and writes into the page whether the bolt is drawn higher at each.
static const char scrubber[] =
    "<script>"
    "const slider = document.querySelector('input'), canvas = document.querySelector('canvas');"
    "const heights = [0, 0.5, 1.1].map(time => {"
    "  slider.value = time; slider.dispatchEvent(new Event('input'));"
    "  const gl = canvas.getContext('webgl2'), pixels = new Uint8Array(4 * canvas.width * canvas.height);"
    "  gl.readPixels(0, 0, canvas.width, canvas.height, gl.RGBA, gl.UNSIGNED_BYTE, pixels);"
    "  let top = 0;"
    "  for (let i = 0; i < pixels.length; i += 4) { top = pixels[i] > 1.4 * pixels[i + 1] + 9 ? i : top; }"
    "  return Math.floor(top / 4 / canvas.width); });"
    "document.title = `rises ${heights[0] > 0 && heights[1] > heights[0] + 10 && heights[2] > heights[1] + "
    "10}, `"
    "  + `images ${[...document.images].map(image => image.src.slice(0, 15))}, bold "
    "${document.querySelectorAll('b').length}, `"
    "  + `note ${document.querySelector('blockquote').firstChild.data.length}`;"
    "</script>";

TEST(the_report_opens_in_a_browser_and_its_replay_scrubs)
{
    const char *page = scratch_path("report.html");
    json_decref(answer_of(WORDS("fitter", "report", record_pull("seen.fitrec", 300), "-o", page, "--json")));
    char *title =
        text_format("rises true, images data:image/jpeg, bold 0, note %zu", strlen(HOSTILE_NOTE " "));
    expect_title_after(page, scrubber, title);
    free(title);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fifty_kills_at_random_moments_each_leave_one_file_that_verifies),
        cmocka_unit_test(findings_and_tables_say_what_blocked_a_part_and_keep_text_as_text),
        cmocka_unit_test(the_report_opens_in_a_browser_and_its_replay_scrubs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
