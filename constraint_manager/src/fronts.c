// The numbers of the core's elimination, all in local terms.

#include "fronts.h"

#include "elimination.h"

#include <string.h>

static matrix part_of(const island *isle, const front *stage, size_t offset)
{
    return (matrix){isle->numbers.items + offset, front_width(stage)};
}

static const int *nodes_in(const island *isle, const front *stage)
{
    return &isle->front_nodes.items[stage->first_node];
}

static int column_of(const island *isle, const front *stage, int place)
{
    int position = 0;
    while (nodes_in(isle, stage)[position] != place) {
        position++;
    }
    return 6 * position;
}

static double *new_row(island *isle, front *stage)
{
    double *entries = line(part_of(isle, stage, stage->rows), stage->row_count++);
    memset(entries, 0, (size_t)front_width(stage) * sizeof *entries);
    return entries;
}

static void start_front(island *isle, front *stage)
{
    const node *own = &isle->nodes.items[nodes_in(isle, stage)[0]];
    matrix metric = part_of(isle, stage, stage->metric);
    memset(metric.numbers, 0, (stage->expressions - stage->metric) * sizeof(double));
    stage->row_count = 0;
    six half_done[6];
    for (int i = 0; i < 6; i++) {
        six converted = wrench_to_local(&own->metric[i], own->centre, isle->scale);
        for (int k = 0; k < 6; k++) {
            half_done[k].at[i] = converted.at[k];
        }
    }
    for (int i = 0; i < 6; i++) {
        six converted = wrench_to_local(&half_done[i], own->centre, isle->scale);
        memcpy(line(metric, i), converted.at, sizeof converted.at);
    }
}

// A row goes to the first front that eliminates one of its nodes.
static void assemble_row(island *isle, const term *terms, int term_count, double value)
{
    int owner = isle->fronts.count;
    for (int i = 0; i < 2 * term_count; i++) {
        int place = terms[i / 2].nodes[i % 2];
        owner = place != GROUND && isle->nodes.items[place].front < owner ? isle->nodes.items[place].front
                                                                          : owner;
    }
    if (owner == isle->fronts.count) {
        return;
    }
    front *stage = &isle->fronts.items[owner];
    double *entries = new_row(isle, stage);
    entries[front_width(stage) - 1] = value;
    for (int i = 0; i < 2 * term_count; i++) {
        int place = terms[i / 2].nodes[i % 2];
        if (place != GROUND) {
            six local = wrench_to_local(&terms[i / 2].wrench, isle->nodes.items[place].centre, isle->scale);
            add_multiple(entries + column_of(isle, stage, place), local.at, i % 2 ? 1 : -1, 6);
        }
    }
}

// Eliminates the columns that rows determine, and returns how many.
static int eliminate_by_rows(island *isle, front *stage)
{
    matrix rows = part_of(isle, stage, stage->rows);
    matrix metric = part_of(isle, stage, stage->metric);
    int done = 0;
    for (pivot best; done < 6 && (best = find_pivot(rows, 0, stage->row_count, 0, 6)).row >= 0; done++) {
        double *expression = line(part_of(isle, stage, stage->expressions), done);
        eliminate_by_row(rows, --stage->row_count, metric, best, expression);
        stage->pivots[done] = best.column;
        stage->compliances[done] = 0;
        isle->weakest_pivot = lesser(isle->weakest_pivot, best.size);
    }
    return done;
}

static void eliminate_by_cost(island *isle, front *stage, int done)
{
    matrix metric = part_of(isle, stage, stage->metric);
    unsigned taken = 0;
    for (int i = 0; i < done; i++) {
        taken |= 1U << (unsigned)stage->pivots[i];
    }
    for (int column = 0; column < 6; column++) {
        if (taken & 1U << (unsigned)column) {
            continue;
        }
        double *expression = line(part_of(isle, stage, stage->expressions), done);
        stage->pivots[done] = column;
        stage->compliances[done++] = eliminate_cheapest(metric, column, expression);
    }
}

// Adds a line, without the front's own columns, to a line of its parent.
static void pass_line(const island *isle, const front *stage, const double *entries, double *sum)
{
    const front *parent = &isle->fronts.items[stage->parent];
    for (int i = 1; i < stage->node_count; i++) {
        add_multiple(sum + column_of(isle, parent, nodes_in(isle, stage)[i]), entries + 6 * (size_t)i, 1, 6);
    }
    sum[front_width(parent) - 1] += entries[front_width(stage) - 1];
}

// Only independent rows go on. This is where redundant mates drop out.
static void pass_on(island *isle, front *stage)
{
    front *parent = &isle->fronts.items[stage->parent];
    matrix rows = part_of(isle, stage, stage->rows);
    for (pivot best; (best = find_pivot(rows, 0, stage->row_count, 6, rows.width - 1)).row >= 0;) {
        double *chosen = line(rows, best.row);
        pass_line(isle, stage, chosen, new_row(isle, parent));
        express(chosen, best.column, rows.width, chosen);
        substitute(rows, 0, best.row, chosen, best.column);
        substitute(rows, best.row + 1, stage->row_count, chosen, best.column);
        memmove(chosen, line(rows, --stage->row_count), (size_t)rows.width * sizeof(double));
    }
    for (int i = 1; i < stage->node_count; i++) {
        int first = column_of(isle, parent, nodes_in(isle, stage)[i]);
        for (int k = 0; k < 6; k++) {
            pass_line(isle, stage, line(part_of(isle, stage, stage->metric), 6 * i + k),
                      line(part_of(isle, parent, parent->metric), first + k));
        }
    }
}

void cm_factor_fronts(island *isle)
{
    isle->rank = 0;
    isle->weakest_pivot = 1;
    for (int i = 0; i < isle->fronts.count; i++) {
        start_front(isle, &isle->fronts.items[i]);
    }
    for (int i = 0; i < isle->fronts.count; i++) {
        int place = nodes_in(isle, &isle->fronts.items[i])[0];
        const node *linked = &isle->nodes.items[place];
        for (int k = 0; k < linked->link.lock_count; k++) {
            assemble_row(isle, &(term){{linked->parent, place}, linked->duals[k]}, 1, 0);
        }
    }
    for (int i = 0; i < isle->equations.count; i++) {
        const row *equation = &isle->equations.items[i];
        assemble_row(isle, equation->terms, equation->term_count, equation->value);
    }
    for (int i = 0; i < isle->fronts.count; i++) {
        front *stage = &isle->fronts.items[i];
        int64_t width = front_width(stage);
        *isle->work += (14 * width + 10 * (int64_t)stage->row_count) * width / PRODUCTS_PER_WORK;
        int determined = eliminate_by_rows(isle, stage);
        eliminate_by_cost(isle, stage, determined);
        isle->rank += determined;
        if (stage->parent >= 0) {
            pass_on(isle, stage);
        }
    }
}

static void pass_forces_on(island *isle, front *stage)
{
    const int *nodes = nodes_in(isle, stage);
    for (int i = 0; i < 6; i++) {
        const double *expression = line(part_of(isle, stage, stage->expressions), i);
        stage->loads[i] = isle->local.items[nodes[0]].at[stage->pivots[i]];
        for (int k = 0; k < stage->node_count; k++) {
            add_multiple(isle->local.items[nodes[k]].at, expression + 6 * (size_t)k, stage->loads[i], 6);
        }
    }
}

static void substitute_back(island *isle, const front *stage, bool mend)
{
    const int *nodes = nodes_in(isle, stage);
    six *twists = isle->local.items;
    twists[nodes[0]] = (six){0};
    for (int i = 5; i >= 0; i--) {
        const double *expression = line(part_of(isle, stage, stage->expressions), i);
        double value =
            stage->compliances[i] * stage->loads[i] + (mend ? expression[front_width(stage) - 1] : 0);
        for (int k = 0; k < stage->node_count; k++) {
            for (int column = 0; column < 6; column++) {
                value += expression[6 * k + column] * twists[nodes[k]].at[column];
            }
        }
        twists[nodes[0]].at[stage->pivots[i]] = value;
    }
}

void cm_solve_fronts(island *isle, bool mend, six *out_twists)
{
    for (int i = 0; i < isle->fronts.count; i++) {
        int place = nodes_in(isle, &isle->fronts.items[i])[0];
        isle->local.items[place] =
            wrench_to_local(&isle->forces.items[place], isle->nodes.items[place].centre, isle->scale);
    }
    for (int i = 0; i < isle->fronts.count; i++) {
        *isle->work += 16 * front_width(&isle->fronts.items[i]) / PRODUCTS_PER_WORK;
        pass_forces_on(isle, &isle->fronts.items[i]);
    }
    for (int i = isle->fronts.count - 1; i >= 0; i--) {
        int place = nodes_in(isle, &isle->fronts.items[i])[0];
        substitute_back(isle, &isle->fronts.items[i], mend);
        out_twists[place] =
            twist_from_local(&isle->local.items[place], isle->nodes.items[place].centre, isle->scale);
    }
}
