// What a selected or held node covers, and what joins it to the rest.

#include "study/study.h"
#include "support/fixture.h"

static int count_crossing(const study_state *study, int node, const sim_mate_list *mates)
{
    int count = 0;
    for (int i = 0; i < mates->count; i++) {
        const int *parts = mates->items[i].parts;
        count += study_node_covers(study->model.view, node, parts[0]) !=
                 study_node_covers(study->model.view, node, parts[1]);
    }
    return count;
}

static void check_outer_mates(const char *path)
{
    error failure;
    study_state *study = study_open(path, NULL, &failure);
    assert_works(study, failure);
    sim_mate_list all_mates = {0};
    sim_mate_list outer_mates = {0};
    sim_list_mates(study->model.sim, -1, &all_mates);
    assert_true(all_mates.count > 0);
    for (int node = 0; node < study_assembly(study)->nodes.count; node++) {
        study_node_list_outer_mates(study->model.sim, node, &outer_mates);
        assert_int_equal(outer_mates.count, count_crossing(study, node, &all_mates));
        assert_int_equal(outer_mates.count, count_crossing(study, node, &outer_mates));
    }
    free(all_mates.items);
    free(outer_mates.items);
    study_free(study);
}

TEST(every_node_lists_each_mate_that_leads_out_of_it_once)
{
    check_outer_mates(SOURCE_FOLDER "/assets/samples/bay.json");
    check_outer_mates(SOURCE_FOLDER "/assets/samples/gearbox.json");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_node_lists_each_mate_that_leads_out_of_it_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
