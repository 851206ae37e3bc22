// Templates and tables, from an attempt that is made up here. tests/app/ has the reports of real recordings.

#include "report/page.h"
#include "report/template.h"
#include "support/process.h"

TEST(a_template_escapes_text_and_repeats_for_a_list)
{
    json_t *values =
        json_pack("{ss s[{si}{si}] sb}", "name", "<b>&", "rows", "n", 1, "n", 2, "absent", false);
    char *page =
        template_fill("{{name}} {{{name}}} {{#rows}}[{{n}}]{{/rows}}{{#absent}}no{{/absent}}", values);
    assert_string_equal(page, "&lt;b&gt;&amp; <b>& [1][2]");
    assert_null(template_fill("{{#rows}} is never closed", values));
    free(page);
    json_decref(values);
}

TEST(base64_pads_every_length)
{
    const char *const codes[] = {"", "Ym8=", "Ym9sdA==", "Ym9sdHMh"};
    for (size_t i = 0; i < 4; i++) {
        json_t *text = page_base64("bolts!", 2 * i);
        assert_string_equal(json_string_value(text), codes[i]);
        json_decref(text);
    }
}

TEST(the_table_of_events_is_in_order_of_time_and_keeps_text_as_text)
{
    sketch model = sketch_begin();
    sketch_box(&model, "lid", vec(0, 0, 0), vec(9, 9, 9));
    sketch_box(&model, "box", vec(20, 0, 0), vec(39, 9, 9));
    trial run = trial_of(&model, "'clearance': 5");
    recording playback = {.scene = run.scene, .begins_at = 90};
    sim_event grab = {.type = SIM_GRABBED, .frame = 45, .parts = {trial_part(&run, "lid"), -1}};
    PUSH(playback.events, grab);
    grab.frame = 180;
    PUSH(playback.events, grab);
    PUSH(playback.notes, (recorded_note){.frame = 180, .text = " =1+1"});
    PUSH(playback.notes, (recorded_note){.frame = 270, .point = {1, 2, 3}, .text = "a \"tight\" fit, here"});
    error failure;
    const char *path = scratch_path("events.csv");
    assert_works(report_write_events(&(service_attempt){.recording = &playback}, path, &failure), failure);
    bytes table = read_now(path);
    assert_string_equal(table.data, "\xef\xbb\xbftime_s,type,part,other,x,y,z,text\r\n"
                                    "1.000,note,,,0.00,0.00,0.00,\"' =1+1\"\r\n"
                                    "1.000,grabbed,\"model/lid\",\"\",0.00,0.00,0.00,\"Grabbed lid.\"\r\n"
                                    "2.000,note,,,1.00,2.00,3.00,\"a \"\"tight\"\" fit, here\"\r\n");
    free(table.data);
    free(playback.events.items);
    free(playback.notes.items);
    trial_end(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_template_escapes_text_and_repeats_for_a_list),
        cmocka_unit_test(base64_pads_every_length),
        cmocka_unit_test(the_table_of_events_is_in_order_of_time_and_keeps_text_as_text),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
