// The rows of the parts tree and of a check. The linker sends its widgets here, so no window is needed.

#include "panels/panels.h"
#include "support/fixture.h"

#include <stdio.h>

enum {
    BLOCKS = 520
};

static text_list rows, remarks;
static bool opens_all;
static char summary[100];
static const char *note;

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names
ui_row __wrap_ui_tree_row(const ui_tree_item *item);
void __wrap_ui_tree_caption(const char *text, bool row_is_open);
ui_row __wrap_ui_list_row(int id, const char *text, bool is_selected);
void __wrap_ui_coloured(colour ink, const char *format, ...) PRINTF_LIKE(2);
void __wrap_ui_tip(const char *text);
void __wrap_ui_end_tree(void);
void __wrap_ui_begin_list(const char *label, double height);
void __wrap_ui_end_list(void);
void __wrap_ui_note(const char *text);
bool __wrap_ui_has_keyboard(void);

ui_row __wrap_ui_tree_row(const ui_tree_item *item)
{
    PUSH(rows, text_copy(item->text));
    PUSH(remarks, text_copy(item->remark ? item->remark : ""));
    bool is_open = item->open_at_first || item->forced_open || opens_all;
    return (ui_row){.open = item->has_children && is_open, .in_view = true};
}

void __wrap_ui_tree_caption(const char *text, bool row_is_open)
{
    (void)row_is_open;
    PUSH(rows, text_copy(text));
    PUSH(remarks, text_copy(""));
}

ui_row __wrap_ui_list_row(int id, const char *text, bool is_selected)
{
    (void)id;
    (void)is_selected;
    PUSH(rows, text_copy(text));
    return (ui_row){0};
}

void __wrap_ui_coloured(colour ink, const char *format, ...)
{
    (void)ink;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(summary, sizeof summary, format, arguments);
    va_end(arguments);
}

void __wrap_ui_tip(const char *text)
{
    (void)text;
}

void __wrap_ui_end_tree(void)
{
}

void __wrap_ui_begin_list(const char *label, double height)
{
    (void)label;
    (void)height;
}

void __wrap_ui_end_list(void)
{
}

void __wrap_ui_note(const char *text)
{
    note = text;
}

bool __wrap_ui_has_keyboard(void)
{
    return false;
}

// NOLINTEND(bugprone-reserved-identifier)

static void forget_rows(void)
{
    text_list_free(&rows);
    text_list_free(&remarks);
    note = "";
}

static void show_tree(study_state *study, const char *search)
{
    char box[32];
    (void)snprintf(box, sizeof box, "%s", search);
    forget_rows();
    panel_tree(&study->model, &study->selection, &study->visibility, box, sizeof box);
}

static study_state *open_blocks(void)
{
    sketch model = sketch_begin();
    for (int i = 0; i < BLOCKS; i++) {
        char *name = text_format("block %03d", i);
        sketch_box(&model, name, vec(20 * i, 0, 0), vec(20 * i + 10, 10, 10));
        free(name);
    }
    error failure;
    study_state *study = study_open(sketch_save(&model, "blocks.step", STEP_AP214), NULL, &failure);
    assert_works(study, failure);
    return study;
}

TEST(a_long_list_folds_opens_at_the_selection_and_is_searched)
{
    study_state *study = open_blocks();
    show_tree(study, "");
    assert_int_equal(rows.count, 1 + 6);
    assert_string_equal(rows.items[6], "From block 500");

    selection_reveal(&study->selection, study_assembly(study)->parts.items[234].node);
    show_tree(study, "");
    assert_int_equal(rows.count, 1 + 6 + 100);
    assert_string_equal(rows.items[4 + 34], "block 234");

    show_tree(study, "BLOCK 51");
    assert_int_equal(rows.count, 1 + 10);
    assert_string_equal(note, "");
    show_tree(study, "block");
    assert_int_equal(rows.count, 500);
    assert_says(note, "Type more");
    show_tree(study, "bolt");
    assert_int_equal(rows.count, 0);
    assert_says(note, "No part");
    study_free(study);
}

static study_state *open_scene(sketch *model, const char *scene_text)
{
    sketch_save(model, "model.step", STEP_AP214);
    error failure;
    study_state *study = study_open(scratch_file("scene.json", scene_text), NULL, &failure);
    assert_works(study, failure);
    return study;
}

TEST(a_unit_has_its_reason_and_its_members_and_a_part_has_its_role)
{
    sketch model = sketch_begin();
    sketch_box(&model, "base", vec(0, 0, 0), vec(90, 90, 10));
    sketch_box(&model, "lid", vec(0, 0, 10), vec(90, 90, 15));
    sketch_box(&model, "gasket", vec(0, 0, 15), vec(90, 90, 16));
    study_state *study = open_scene(
        &model, "{'models': ['model.step'], 'roles': {'gasket': 'seal'}, 'units': {'lid': ['gasket']}}");
    opens_all = true;
    show_tree(study, "");
    const char *const expectation[][2] = {{"model", ""},      {"base", "fixed"},
                                          {"lid", "unit"},    {"You made these 2 parts one unit", ""},
                                          {"gasket", "seal"}, {"gasket", "seal"}};
    assert_int_equal(rows.count, COUNT_OF(expectation));
    for (int i = 0; i < COUNT_OF(expectation); i++) {
        assert_string_equal(rows.items[i], expectation[i][0]);
        assert_string_equal(remarks.items[i], expectation[i][1]);
    }
    study_free(study);
}

TEST(a_check_lists_an_expected_overlap_apart_under_its_reason)
{
    sketch model = sketch_begin();
    sketch_box(&model, "base", vec(0, 0, 0), vec(90, 90, 10));
    sketch_box(&model, "gasket", vec(0, 0, 9.7), vec(20, 20, 12));
    sketch_box(&model, "block", vec(60, 60, 8), vec(80, 80, 30));
    study_state *study = open_scene(
        &model, "{'models': ['model.step'], 'roles': {'gasket': 'seal'}, 'units': {'model': false}}");
    inspection_start(&study->inspection, study->model.scene, study->model.view);
    while (study->inspection.worker) {
        study_update_findings(study);
    }
    opens_all = true;
    forget_rows();
    panel_clashes(&study->inspection, study->model.view, &study->selection);
    assert_says(summary, "Clashes: 1.");
    assert_int_equal(rows.count, 3);
    assert_string_equal(rows.items[0], "Clash 2.00   base + block");
    assert_string_equal(rows.items[1], clash_reason_texts[CLASH_SEAL]);
    assert_string_equal(rows.items[2], "0.30   base + gasket");
    study_free(study);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_long_list_folds_opens_at_the_selection_and_is_searched),
        cmocka_unit_test(a_unit_has_its_reason_and_its_members_and_a_part_has_its_role),
        cmocka_unit_test(a_check_lists_an_expected_overlap_apart_under_its_reason),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
