// The numbers of the loop subgraph's elimination, by the multifrontal method: each node is eliminated in a
// small dense matrix of its own, so the cost grows with the length of a loop and not with its cube. Columns
// are orthonormal in local terms.

#include "fronts.h"

#include "elimination.h"

#include <assert.h>
#include <string.h>

// A direction or a row smaller than this is only rounding. It is far below the threshold of rank, so leaving
// it out decides nothing.
#define NEGLIGIBLE 1e-8

static matrix lines_from(const solver_island *island, const front *stage, int first_line)
{
    size_t offset = stage->first_number + (size_t)first_line * (size_t)stage->width;
    return (matrix){island->loops.numbers.items + offset, stage->width};
}

static matrix metric_of(const solver_island *island, const front *stage)
{
    return lines_from(island, stage, SOLVED_LINES);
}

static matrix rows_of(const solver_island *island, const front *stage)
{
    return lines_from(island, stage, SOLVED_LINES + stage->width);
}

static int *unknowns_of(const solver_island *island, const front *stage)
{
    return island->loops.indices.items + stage->first_index;
}

static int *values_of(const solver_island *island, const front *stage)
{
    return unknowns_of(island, stage) + stage->width;
}

static const int *nodes_in(const solver_island *island, const front *stage)
{
    return &island->loops.nodes.items[stage->first_node];
}

static front *front_of(const solver_island *island, int place)
{
    assert(island->nodes.items[place].front >= 0);
    return &island->loops.fronts.items[island->nodes.items[place].front];
}

static int column_of(const solver_island *island, const front *stage, int unknown)
{
    const int *unknowns = unknowns_of(island, stage);
    int column = 0;
    while (unknowns[column] != unknown) {
        column++;
    }
    return column;
}

// Gram-Schmidt. A twist that is nearly in the span already is cleared of it twice, to stay square to it.
static int add_direction(spatial_vector basis[6], int count, spatial_vector twist)
{
    for (int pass = 0; pass < 2; pass++) {
        for (int i = 0; i < count; i++) {
            spatial_add_scaled(&twist, &basis[i], -spatial_dot(&twist, &basis[i]));
        }
        double square = spatial_dot(&twist, &twist);
        if (square < NEGLIGIBLE * NEGLIGIBLE) {
            return count;
        }
        if (pass == 1 || square > RANK_THRESHOLD) {
            basis[count] = spatial_scaled(twist, 1 / sqrt(square));
            break;
        }
    }
    return count + 1;
}

// A node moves as its parent can, and as its own link lets it.
static void choose_columns(const solver_island *island, int place)
{
    const island_node *node = &island->nodes.items[place];
    front *stage = front_of(island, place);
    static const front ground = {.own_width = 0};
    const front *above = node->parent == GROUND ? &ground : front_of(island, node->parent);
    int parent_width = above->own_width;
    spatial_vector basis[6] = {0};
    int count = 0;
    if (parent_width == 6) {
        for (; count < 6; count++) {
            basis[count].at[count] = 1;
        }
    }
    for (int i = 0; i < parent_width && count < 6; i++) {
        count = add_direction(basis, count, twist_to_local(&above->twists[i], node->centre, island->scale));
    }
    for (int i = node->first_free; i < 6 && count < 6; i++) {
        count = add_direction(basis, count, twist_to_local(&node->axes[i], node->centre, island->scale));
    }
    stage->own_width = count;
    for (int i = 0; i < count; i++) {
        stage->twists[i] = twist_from_local(&basis[i], node->centre, island->scale);
    }
}

// Lists a front's unknowns, its own node's first, and starts its matrix with that node's metric.
static void start_front(const solver_island *island, front *stage)
{
    const int *nodes = nodes_in(island, stage);
    int *unknowns = unknowns_of(island, stage);
    int width = 0;
    for (int i = 0; i < stage->node_count; i++) {
        for (int k = 0, count = front_of(island, nodes[i])->own_width; k < count; k++) {
            unknowns[width++] = 6 * nodes[i] + k;
        }
    }
    stage->width = width;
    stage->row_count = 0;
    matrix metric = metric_of(island, stage);
    memset(metric.numbers, 0, (size_t)width * (size_t)width * sizeof(double));
    for (int i = 0; i < stage->own_width; i++) {
        spatial_vector force = spatial_combined(island->nodes.items[nodes[0]].metric, &stage->twists[i]);
        for (int k = 0; k <= i; k++) {
            double entry = spatial_dot(&force, &stage->twists[k]);
            line(metric, i)[k] = entry;
            line(metric, k)[i] = entry;
        }
    }
}

static double *new_row(const solver_island *island, front *stage, int value)
{
    assert(stage->row_count < stage->row_capacity);
    values_of(island, stage)[stage->row_count] = value;
    double *entries = line(rows_of(island, stage), stage->row_count++);
    memset(entries, 0, (size_t)stage->width * sizeof *entries);
    return entries;
}

// A row goes to the first front that eliminates one of its nodes.
static void assemble_row(const solver_island *island, const term *terms, int term_count, int value)
{
    front *stage = NULL;
    double rates[MAX_ENDS][6] = {{0}};
    double size = 0;
    for (int i = 0; i < 2 * term_count; i++) {
        int place = terms[i / 2].nodes[i % 2];
        if (place == GROUND) {
            continue;
        }
        front *node_front = front_of(island, place);
        if (!stage || node_front < stage) {
            stage = node_front;
        }
        for (int k = 0; k < node_front->own_width; k++) {
            rates[i][k] = spatial_dot(&terms[i / 2].wrench, &node_front->twists[k]);
            size += fabs(rates[i][k]);
        }
    }
    if (!stage || size < NEGLIGIBLE) {
        return;
    }
    double *entries = new_row(island, stage, value);
    for (int i = 0; i < 2 * term_count; i++) {
        int place = terms[i / 2].nodes[i % 2];
        if (place == GROUND || front_of(island, place)->own_width == 0) {
            continue;
        }
        double sign = i % 2 == 0 ? -1 : 1;
        add_multiple(entries + column_of(island, stage, 6 * place), rates[i], sign,
                     front_of(island, place)->own_width);
    }
}

// Solves a row for its pivot's column, and clears that column from the other rows. The last row then takes
// its place.
static void eliminate_row(solver_island *island, front *stage, pivot best, double *out_expression)
{
    matrix rows = rows_of(island, stage);
    int *values = values_of(island, stage);
    int source = values[best.row];
    double factor = -1 / line(rows, best.row)[best.column];
    express(line(rows, best.row), best.column, rows.width, out_expression);
    int last = --stage->row_count;
    memmove(line(rows, best.row), line(rows, last), (size_t)rows.width * sizeof(double));
    values[best.row] = values[last];
    for (int i = 0; i < last; i++) {
        double multiple = line(rows, i)[best.column];
        if (multiple != 0) {
            add_multiple(line(rows, i), out_expression, multiple, rows.width);
            assert(island->loops.operations.count < island->loops.operations.capacity);
            island->loops.operations.items[island->loops.operations.count++] =
                (row_operation){values[i], source, multiple * factor};
        }
    }
    *island->work += (last + 1) * (int64_t)(rows.width + LINE_OVERHEAD) / PRODUCTS_PER_WORK;
}

// `solved_mask` has a bit for each of a front's own columns, of which there are six at most.
static bool is_solved(unsigned solved_mask, int column)
{
    return column < 6 && (solved_mask & 1U << (unsigned)column);
}

// Substitutes an expression for its column on both sides of the metric, whose line for that column was
// `stiffness`. Lines of columns that are solved already are left as they are.
static void substitute_in_metric(matrix metric, unsigned solved_mask, const double *restrict expression,
                                 const double *restrict stiffness, int column)
{
    for (int i = 0; i < metric.width; i++) {
        if (is_solved(solved_mask, i)) {
            continue;
        }
        double *restrict entries = line(metric, i);
        double along = expression[i];
        double across = stiffness[i] + along * stiffness[column];
        for (int k = 0; k < metric.width; k++) {
            entries[k] += along * stiffness[k] + across * expression[k];
        }
    }
}

// Eliminates a front's own columns: first those that rows determine, and then the rest by least cost.
static void eliminate_front(solver_island *island, front *stage)
{
    matrix metric = metric_of(island, stage);
    unsigned solved_mask = 0;
    pivot best = {0};
    for (int solved_count = 0; solved_count < stage->own_width; solved_count++) {
        double *expression = lines_from(island, stage, 2 * solved_count).numbers;
        double *stiffness = expression + stage->width;
        if (best.row >= 0) {
            best = find_pivot(rows_of(island, stage), 0, stage->row_count, 0, stage->own_width);
        }
        int column = best.row >= 0 ? best.column : 0;
        while (is_solved(solved_mask, column)) {
            column++;
        }
        for (int i = 0; i < stage->width; i++) {
            stiffness[i] = is_solved(solved_mask, i) ? 0 : line(metric, column)[i];
        }
        if (best.row >= 0) {
            double entry = line(rows_of(island, stage), best.row)[column];
            stage->solutions[solved_count] =
                (solved_column){column, values_of(island, stage)[best.row], -1 / entry, 0};
            eliminate_row(island, stage, best, expression);
            island->weakest_pivot = lesser(island->weakest_pivot, best.size);
            island->rank++;
        } else {
            stage->solutions[solved_count] = (solved_column){column, -1, 1 / stiffness[column], 0};
            express(stiffness, column, stage->width, expression);
        }
        solved_mask |= 1U << (unsigned)column;
        substitute_in_metric(metric, solved_mask, expression, stiffness, column);
    }
    island->rank += 6 - stage->own_width;
    *island->work += WORK_PER_FRONT + (int64_t)(stage->own_width + 1) * stage->width *
                                          (stage->width + LINE_OVERHEAD) / PRODUCTS_PER_WORK;
}

// Hands what is left of the metric and of the rows to the parent. Only independent rows go on, so this is
// where redundant mates drop out.
static void pass_on(solver_island *island, front *stage)
{
    front *parent = &island->loops.fronts.items[stage->parent];
    int *columns = island->loops.indices.items; // no front uses the first of these
    for (int i = stage->own_width; i < stage->width; i++) {
        columns[i] = column_of(island, parent, unknowns_of(island, stage)[i]);
    }
    matrix metric = metric_of(island, stage);
    for (int i = stage->own_width; i < stage->width; i++) {
        double *sums = line(metric_of(island, parent), columns[i]);
        for (int k = stage->own_width; k < stage->width; k++) {
            sums[columns[k]] += line(metric, i)[k];
        }
    }
    matrix rows = rows_of(island, stage);
    for (;;) {
        pivot best = find_pivot(rows, 0, stage->row_count, stage->own_width, rows.width);
        if (best.row < 0) {
            break;
        }
        double *entries = new_row(island, parent, values_of(island, stage)[best.row]);
        for (int k = stage->own_width; k < stage->width; k++) {
            entries[columns[k]] = line(rows, best.row)[k];
        }
        eliminate_row(island, stage, best, metric.numbers);
    }
}

// The equations have the first values, and the links' locks the rest.
static void assemble_rows(solver_island *island)
{
    int value_count = island->equations.count;
    for (int i = 0; i < island->loops.fronts.count; i++) {
        int place = nodes_in(island, &island->loops.fronts.items[i])[0];
        const island_node *node = &island->nodes.items[place];
        for (int k = 0; k < node->link.lock_count && node->parent != GROUND; k++) {
            assemble_row(island, &(term){{node->parent, place}, node->duals[k]}, 1, value_count++);
        }
    }
    for (int i = 0; i < island->equations.count; i++) {
        assemble_row(island, island->equations.items[i].terms, island->equations.items[i].term_count, i);
    }
    island->loops.values.count = value_count;
    *island->work += WORK_PER_ASSEMBLED_ROW * (int64_t)value_count;
}

void cm_factor_fronts(solver_island *island)
{
    island->rank = 0;
    island->weakest_pivot = 1;
    island->loops.operations.count = 0;
    for (int i = 1; i < island->nodes.count; i++) {
        if (island->nodes.items[i].front >= 0) {
            choose_columns(island, i);
        }
    }
    for (int i = 0; i < island->loops.fronts.count; i++) {
        start_front(island, &island->loops.fronts.items[i]);
    }
    assemble_rows(island);
    for (int i = 0; i < island->loops.fronts.count; i++) {
        front *stage = &island->loops.fronts.items[i];
        eliminate_front(island, stage);
        if (stage->parent >= 0) {
            assert(stage->parent > i);
            pass_on(island, stage);
        }
    }
}

static void repeat_row_operations(solver_island *island)
{
    elimination *loops = &island->loops;
    double *values = loops->values.items;
    for (int i = 0; i < loops->values.count; i++) {
        values[i] = i < island->equations.count ? island->equations.items[i].value : 0;
    }
    for (int i = 0; i < loops->operations.count; i++) {
        const row_operation *operation = &loops->operations.items[i];
        values[operation->target] += operation->multiple * values[operation->source];
    }
    *island->work += (loops->values.count + loops->operations.count) / OPERATIONS_PER_WORK;
}

// Until its column is solved for, an unknown holds the force on it.
static void pass_forces_on(const solver_island *island, front *stage, bool mend)
{
    double *forces = island->loops.unknowns.items;
    const int *unknowns = unknowns_of(island, stage);
    for (int i = 0; i < stage->own_width; i++) {
        solved_column *solution = &stage->solutions[i];
        const double *expression = lines_from(island, stage, 2 * i).numbers;
        const double *stiffness = expression + stage->width;
        double load = forces[unknowns[solution->column]];
        double shift = 0;
        if (solution->row < 0) {
            solution->constant = solution->factor * load;
        } else {
            if (mend) {
                shift = solution->factor * island->loops.values.items[solution->row];
            }
            solution->constant = shift;
            load -= shift * stiffness[solution->column];
        }
        for (int k = 0; k < stage->width && (load != 0 || shift != 0); k++) {
            forces[unknowns[k]] += load * expression[k] - shift * stiffness[k];
        }
    }
}

// Back substitution: each eliminated unknown is a linear expression in those that were left, so they are
// evaluated in reverse order.
static spatial_vector substitute_back(const solver_island *island, const front *stage)
{
    double *rates = island->loops.unknowns.items;
    const int *unknowns = unknowns_of(island, stage);
    spatial_vector twist = {0};
    for (int i = 0; i < stage->own_width; i++) {
        rates[unknowns[i]] = 0;
    }
    for (int i = stage->own_width - 1; i >= 0; i--) {
        const solved_column *solution = &stage->solutions[i];
        const double *expression = lines_from(island, stage, 2 * i).numbers;
        double rate = solution->constant;
        for (int k = stage->width - 1; k >= 0; k--) {
            rate += expression[k] * rates[unknowns[k]];
        }
        rates[unknowns[solution->column]] = rate;
        spatial_add_scaled(&twist, &stage->twists[solution->column], rate);
    }
    return twist;
}

// A forward pass takes the forces from each front to its parent, and a backward pass gives the twists.
void cm_solve_fronts(solver_island *island, bool mend, spatial_vector *out_twists)
{
    front *fronts = island->loops.fronts.items;
    if (mend) {
        repeat_row_operations(island);
    }
    for (int i = 0; i < island->loops.fronts.count; i++) {
        int place = nodes_in(island, &fronts[i])[0];
        for (int k = 0; k < fronts[i].own_width; k++) {
            island->loops.unknowns.items[6 * place + k] =
                spatial_dot(&island->forces.items[place], &fronts[i].twists[k]);
        }
    }
    for (int i = 0; i < island->loops.fronts.count; i++) {
        *island->work +=
            3 * (int64_t)fronts[i].own_width * (fronts[i].width + LINE_OVERHEAD) / PRODUCTS_PER_WORK;
        pass_forces_on(island, &fronts[i], mend);
    }
    for (int i = island->loops.fronts.count - 1; i >= 0; i--) {
        out_twists[nodes_in(island, &fronts[i])[0]] = substitute_back(island, &fronts[i]);
    }
}
