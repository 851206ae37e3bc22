// Planning and judging every part that is not fixed.

#include "service/summary.h"

#include "display/cluster/cluster.h"
#include "system/job.h"

// Hardship ranks and colours the parts. A part that breaks no rule scores up to SLOWEST_HARDSHIP by its time,
// so it always ranks below one that does.
#define SLOWEST_HARDSHIP 0.55
#define FAULTY_HARDSHIP 0.6
#define HARDSHIP_FOR_A_FAULT 0.08
#define HARDSHIP_FOR_TIME 0.07

// In seconds of work, for the searches for small changes.
#define REMEDY_SECONDS_FOR_AN_AUDIT 1.0
#define REMEDY_SECONDS_FOR_A_PART 0.03
#define LEAST_REMEDY_SECONDS 1.0

static void judge_entry(void *argument, int index)
{
    service_audit *audit = argument;
    audit_entry *entry = &audit->entries.items[index];
    if (entry->speaks_for_unit) {
        rules_judge_plan(audit->planning, entry->plan, &entry->concerns);
    }
    entry->minutes = service_minutes_for_plan(audit->planning->scene, entry->plan);
}

typedef struct remedy_task {
    audit_entry *entry;
    double seconds;
} remedy_task;

typedef struct remedy_job {
    const planning_scene *planning;
    ARRAY(remedy_task) tasks;
} remedy_job;

static void remedy_entry(void *argument, int index)
{
    const remedy_job *batch = argument;
    const remedy_task *task = &batch->tasks.items[index];
    remedies_find(batch->planning, task->entry->plan, task->seconds, &task->entry->concerns);
}

static void add_remedy_task(remedy_job *batch, service_audit *audit, int unit)
{
    for (int i = 0; i < batch->tasks.count; i++) {
        if (batch->tasks.items[i].entry->plan->node == unit) {
            return;
        }
    }
    for (int i = 0; i < audit->entries.count; i++) {
        if (audit->entries.items[i].speaks_for_unit && audit->entries.items[i].plan->node == unit) {
            PUSH(batch->tasks, (remedy_task){.entry = &audit->entries.items[i]});
        }
    }
}

// A part that only waits for another needs no change of its own. The time is shared out equally, but where
// that would give each too little, it goes to the first unit of each problem, from the worst down.
static bool find_remedies(service_audit *audit, double effort, const progress *watcher)
{
    audit_summary summary = summary_make(audit);
    remedy_job batch = {.planning = audit->planning};
    for (int i = 0; i < summary.problems.count; i++) {
        add_remedy_task(&batch, audit, summary.problems.items[i].entry->plan->node);
    }
    for (int i = 0; i < summary.problems.count; i++) {
        for (int k = 0; k < summary.problems.items[i].units.count; k++) {
            add_remedy_task(&batch, audit, summary.problems.items[i].units.items[k]);
        }
    }
    double seconds =
        greater(effort, 1) * (REMEDY_SECONDS_FOR_AN_AUDIT + REMEDY_SECONDS_FOR_A_PART * audit->entries.count);
    double share = greater(seconds / greater_int(batch.tasks.count, 1), LEAST_REMEDY_SECONDS);
    for (int i = 0; i < batch.tasks.count && i * share < seconds; i++) {
        batch.tasks.items[i].seconds = share;
    }
    bool is_done = job_spread(remedy_entry, &batch, batch.tasks.count, "Trying changes", watcher);
    free(batch.tasks.items);
    summary_free(&summary);
    return is_done;
}

static int count_faults(const audit_entry *entry)
{
    int faults = 0;
    for (int i = 0; i < entry->concerns.count; i++) {
        faults += concern_is_fault(&entry->concerns.items[i]);
    }
    return faults;
}

// What cannot come out is worst, then what breaks a rule, and then what takes longest.
static double hardship_of(const audit_entry *entry, double longest)
{
    int faults = count_faults(entry);
    if (entry->plan->outcome != OUTCOME_REMOVABLE) {
        return 1;
    }
    if (faults > 0) {
        return FAULTY_HARDSHIP + HARDSHIP_FOR_A_FAULT * faults + HARDSHIP_FOR_TIME * entry->minutes / longest;
    }
    return SLOWEST_HARDSHIP * entry->minutes / longest;
}

// All members of a unit are as hard as the one that speaks for it. Those of a fixed unit are not rated.
static void rate(service_audit *audit)
{
    double longest = 1;
    for (int i = 0; i < audit->entries.count; i++) {
        longest = greater(longest, audit->entries.items[i].minutes);
    }
    double *by_plan = NEW(double, audit->plans.count);
    for (int i = 0; i < audit->entries.count; i++) {
        const audit_entry *entry = &audit->entries.items[i];
        if (entry->speaks_for_unit) {
            by_plan[entry->plan - audit->plans.items] = hardship_of(entry, longest);
        }
    }
    for (int i = 0; i < audit->entries.count; i++) {
        audit->entries.items[i].hardship = by_plan[audit->entries.items[i].plan - audit->plans.items];
    }
    free(by_plan);
}

static int worst_first(const void *a, const void *b)
{
    const audit_entry *first = a;
    const audit_entry *second = b;
    if (first->speaks_for_unit != second->speaks_for_unit) {
        return second->speaks_for_unit ? 1 : -1;
    }
    if (first->hardship != second->hardship) {
        return first->hardship < second->hardship ? 1 : -1;
    }
    return first->part - second->part;
}

static double mean_time_to_repair(const service_audit *audit)
{
    double rates = 0;
    double weighted = 0;
    for (int i = 0; i < audit->entries.count; i++) {
        const audit_entry *entry = &audit->entries.items[i];
        if (entry->plan->outcome != OUTCOME_REMOVABLE) {
            continue;
        }
        double rate = audit->planning->scene->facts[entry->part].failure_rate;
        rates += rate;
        weighted += rate * entry->minutes;
    }
    return rates > 0 ? weighted / rates : 0;
}

static void add_entries(service_audit *audit, const removal_plan *plan)
{
    const fitter_scene *scene = audit->planning->scene;
    int speaker = assembly_largest_under(&scene->assembly, &scene->assembly.nodes.items[plan->node]);
    for (int i = 0; i < plan->parts.count; i++) {
        int part = plan->parts.items[i];
        if (!scene->start.fixed[part]) {
            PUSH(audit->entries,
                 (audit_entry){.part = part, .plan = plan, .speaks_for_unit = part == speaker});
        }
    }
}

bool audit_run(const planning_scene *planning, planner_settings options, const progress *watcher,
               service_audit *out_audit, error *out_error)
{
    *out_audit = (service_audit){.planning = planning};
    if (!planner_plan_all(planning, options, watcher, &out_audit->plans, out_error)) {
        return false;
    }
    for (int i = 0; i < out_audit->plans.count; i++) {
        add_entries(out_audit, &out_audit->plans.items[i]);
    }
    int count = out_audit->entries.count;
    if (count == 0 || (options.shares_work && cluster_rank() > 0)) {
        return true;
    }
    if (!job_spread(judge_entry, out_audit, count, "Judging", watcher)) {
        return FAIL(out_error, "cancelled");
    }
    out_audit->sequence = removal_plans_merge(planning, &out_audit->plans);
    rate(out_audit);
    out_audit->repair_minutes = mean_time_to_repair(out_audit);
    qsort(out_audit->entries.items, (size_t)count, sizeof(audit_entry), worst_first);
    return find_remedies(out_audit, options.effort, watcher) || FAIL(out_error, "cancelled");
}

void audit_free(service_audit *audit)
{
    for (int i = 0; i < audit->entries.count; i++) {
        concern_list_free(&audit->entries.items[i].concerns);
    }
    for (int i = 0; i < audit->plans.count; i++) {
        removal_plan_free(&audit->plans.items[i]);
    }
    free(audit->entries.items);
    free(audit->plans.items);
    removal_path_list_free(&audit->sequence);
    *audit = (service_audit){0};
}

colour audit_hardship_colour(double hardship)
{
    static const vec3d stops[] = {{84, 170, 120}, {232, 208, 84}, {234, 130, 50}, {196, 40, 40}};
    double place = clamped(hardship, 0, 0.999) * (COUNT_OF(stops) - 1);
    vec3d mixed = vec_lerp(stops[(int)place], stops[(int)place + 1], fmod(place, 1));
    return (colour){(uint8_t)mixed.x, (uint8_t)mixed.y, (uint8_t)mixed.z, 255};
}
