// The audit's page, as a browser shows it.

#include "report/report.h"
#include "support/answers.h"
#include "support/browser.h"

#define HOSTILE "<!--<script>\"><b onclick=x>{{title}}&amp;'"

// Counts the pixels of the subject's blue and of the obstacles' orange, and finds the highest that is drawn.
#define LOOK                                                                                                 \
    "const canvas = document.querySelector('canvas'), slider = document.querySelector('[type=range]');"      \
    "const look = () => {"                                                                                   \
    "  const gl = canvas.getContext('webgl2'), pixels = new Uint8Array(4 * canvas.width * canvas.height);"   \
    "  gl.readPixels(0, 0, canvas.width, canvas.height, gl.RGBA, gl.UNSIGNED_BYTE, pixels);"                 \
    "  const seen = {blue: 0, orange: 0, green: 0, last: 0};"                                                \
    "  for (let i = 0; i < pixels.length; i += 4) {"                                                         \
    "    const [r, g, b] = pixels.subarray(i, i + 3);"                                                       \
    "    if (b > 2 * r + 9) { seen.blue++; seen.last = i / 4; }"                                             \
    "    seen.orange += r > 2 * b + 9; seen.green += g > 1.4 * Math.max(r, b) + 9; }"                        \
    "  return seen; };"                                                                                      \
    "const caption = () => document.querySelector('output').textContent;"                                    \
    "const slide = time => { slider.value = time; slider.dispatchEvent(new Event('input')); };"

static const char *write_page(const char *model, const char *marks)
{
    const char *page = scratch_path("audit.html");
    json_decref(ask(
        0, WORDS("fitter", "audit", model, "--effort", "0.3", "-o", page, "--json", "--replaceable", marks)));
    return page;
}

TEST(each_problem_has_a_picture_and_a_click_shows_its_part_its_obstacle_and_its_tool)
{
    static const char script[] =
        "<script>setTimeout(() => {" LOOK "const cards = [...document.querySelectorAll('.problem')];"
        "cards[0].querySelector('.show').click(); const seen = look();"
        "document.title = [document.querySelector('.answer strong').textContent,"
        "  new Set(cards.map(card => card.querySelector('img').src)).size,"
        "  document.querySelector('.lists .name').textContent, caption(),"
        "  seen.blue > 0, seen.orange > 0, seen.green > 0].join('|'); }, 100)</script>";
    expect_title_after(write_page(SAMPLE("bay.json"), "earth screw"), script,
                       "No.|3|M6 × 10 earth screw|No tool can turn it: M6 × 10 earth screw|true|true|true");
}

// A coin lies in a cup under a lid, so it is out of sight until the lid is off and it has come out itself.
TEST(the_slider_takes_the_parts_out_in_order_and_a_click_on_one_finds_its_row)
{
    sketch model = sketch_begin();
    solid hollow = solid_box(model.shop, box_make(vec(-20, -20, 0), vec(20, 20, 70)));
    solid block = solid_box(model.shop, box_make(vec(-30, -30, -5), vec(30, 30, 60)));
    sketch_part(&model, "cup", solid_cut(model.shop, block, &hollow, 1));
    sketch_box(&model, "coin", vec(-15, -15, 0), vec(15, 15, 10));
    sketch_box(&model, "lid", vec(-30, -30, 60), vec(30, 30, 64));
    static const char script[] =
        "<script>setTimeout(() => {" LOOK "slide(0.5); const first = caption();"
        "slide(1.01); const hidden = look().blue;"
        "slide(2); const last = caption(), seen = look();"
        "let pixel = seen.last - 3 * canvas.width; const box = canvas.getBoundingClientRect();"
        "const place = {clientX: box.left + pixel % canvas.width, clientY: box.bottom - pixel / "
        "canvas.width};"
        "canvas.setPointerCapture = () => {};"
        "canvas.dispatchEvent(new PointerEvent('pointerdown', place));"
        "canvas.dispatchEvent(new MouseEvent('click', place));"
        "document.title = [first, hidden, last, seen.blue > 100,"
        "  document.querySelector('.chosen .name')?.textContent].join('|'); }, 100)</script>";
    expect_title_after(write_page(sketch_save(&model, "cup.step", STEP_AP214), "coin"), script,
                       "Step 1 of 2: lid|0|Step 2 of 2: coin|true|coin");
}

// The parts are too heavy, so their names are in the problems and the notes as well as the lists.
TEST(a_name_stays_text_wherever_the_page_has_it)
{
    sketch model = sketch_begin();
    sketch_box(&model, "base" HOSTILE, vec(-500, -500, -200), vec(500, 500, 0));
    sketch_box(&model, "lid</script>" HOSTILE, vec(-100, -100, 0), vec(100, 100, 100));
    static const char script[] =
        "<script>onerror = message => document.title = message; setTimeout(() => {" LOOK "const texts = [];"
        "for (const where of ['.marked a', '.problem h3', '.problem p', '.notes summary', '.lists .name', "
        "'ol li'])"
        "  texts.push(document.querySelector(where).textContent);"
        "texts.push(document.querySelector('.lists .name').title, document.querySelector('.problem "
        "img').alt);"
        "slide(1); texts.push(caption()); document.querySelector('.show').click(); texts.push(caption());"
        "document.title = [texts.filter(text => text.includes('<b onclick=x>{{title}}&amp;')).length,"
        "  document.querySelectorAll('b, [onclick]').length, document.scripts.length].join('|'); }, "
        "100)</script>";
    sketch_save(&model, "names.step", STEP_AP214);
    const char *scene =
        scratch_file("names.json", "{'models': ['names.step'], 'densities': {'model': 8000}}");
    expect_title_after(write_page(scene, "model"), script, "10|0|3");
}

TEST(a_remedy_stands_with_its_problem_in_a_page_that_has_no_pictures)
{
    error failure;
    fitter_scene *scene = scene_open(SAMPLE("sealed.step"), NULL, &failure);
    assert_works(scene, failure);
    planning_scene planning;
    service_audit audit;
    fitter_scene *fork = scene_fork(scene, &scene->start, &scene->settings);
    assert_works(planning_scene_open(fork, true, NULL, &planning, &failure), failure);
    assert_works(audit_run(&planning, PLANNER_DEFAULTS, NULL, &audit, &failure), failure);
    concern_remedy *remedy = &audit.entries.items[0].concerns.items[0].remedy;
    free(remedy->text);
    remedy->text = text_copy("Cut a <hatch>.");
    audit_summary summary = summary_make(&audit);
    assert_int_equal(summary.problems.count, 1);
    problem_picture picture = {.view = problem_view_make(&planning, &summary.problems.items[0])};
    const char *path = scratch_path("sealed.html");
    assert_works(report_write_audit(&summary, NULL, &(audit_pictures){.problems = &picture}, path, &failure),
                 failure);
    bytes page = read_now(path);
    assert_says(strstr(page.data, "id=\"problem-1\""), "To clear it:</strong> Cut a &lt;hatch&gt;.");
    assert_null(strstr(page.data, "<img"));
    free(page.data);
    problem_view_free(&picture.view);
    summary_free(&summary);
    audit_free(&audit);
    planning_scene_close(&planning);
    scene_free(scene);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_problem_has_a_picture_and_a_click_shows_its_part_its_obstacle_and_its_tool),
        cmocka_unit_test(the_slider_takes_the_parts_out_in_order_and_a_click_on_one_finds_its_row),
        cmocka_unit_test(a_name_stays_text_wherever_the_page_has_it),
        cmocka_unit_test(a_remedy_stands_with_its_problem_in_a_page_that_has_no_pictures),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
