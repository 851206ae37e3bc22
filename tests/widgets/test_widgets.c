// The shared controls. The linker sends the toolkit's calls here, so no window is needed.

#include "support/expect.h"
#include "system/system.h"
#include "widgets/widgets.h"

// The label of the control that the user is working, or "".
static const char *label_in_use = "";
static const char *shown_stage;
static double shown_fraction;

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names
bool __wrap_ui_slider(const char *label, double *value, double low, double high, const char *format);
bool __wrap_ui_button(const char *label);
void __wrap_ui_progress(double fraction, const char *stage);
void __wrap_ui_push_id(int id);
void __wrap_ui_pop_id(void);

// The user drags a slider to its middle.
bool __wrap_ui_slider(const char *label, double *value, double low, double high, const char *format)
{
    (void)format;
    if (strcmp(label, label_in_use) != 0) {
        return false;
    }
    *value = (low + high) / 2;
    return true;
}

bool __wrap_ui_button(const char *label)
{
    return strcmp(label, label_in_use) == 0;
}

void __wrap_ui_progress(double fraction, const char *stage)
{
    shown_fraction = fraction;
    shown_stage = stage;
}

void __wrap_ui_push_id(int id)
{
    (void)id;
}

void __wrap_ui_pop_id(void)
{
}

// NOLINTEND(bugprone-reserved-identifier)

static bool work_until_cancelled(void *argument, const progress *watcher, error *out_error)
{
    (void)argument;
    while (progress_report(watcher, "Searching", 0.25)) {
        clock_wait_until(clock_seconds() + 0.001);
    }
    return FAIL(out_error, "cancelled");
}

TEST(an_untouched_slider_does_not_clear_the_change_that_another_made)
{
    double wall = 1;
    double diameter = 12;
    bool has_changed = false;
    label_in_use = "Wall";
    widget_slider("Diameter", &diameter, (widget_range){3, 100, "%g"}, &has_changed);
    assert_false(has_changed);
    widget_slider("Wall", &wall, (widget_range){2, 6, "%g"}, &has_changed);
    widget_slider("Diameter", &diameter, (widget_range){3, 100, "%g"}, &has_changed);
    assert_true(has_changed && wall == 4 && diameter == 12);
}

TEST(a_progress_bar_shows_its_jobs_stage_and_its_button_cancels_the_job)
{
    job *worker = job_start(work_until_cancelled, NULL);
    label_in_use = "";
    while (shown_fraction != 0.25) {
        job_wait_at_most(worker, 0.001);
        widget_job_progress(worker);
    }
    assert_string_equal(shown_stage, "Searching");
    assert_false(job_was_cancelled(worker));
    label_in_use = "Cancel";
    widget_job_progress(worker);
    assert_true(job_was_cancelled(worker));
    error failure;
    assert_false(job_finish(worker, &failure));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_untouched_slider_does_not_clear_the_change_that_another_made),
        cmocka_unit_test(a_progress_bar_shows_its_jobs_stage_and_its_button_cancels_the_job),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
