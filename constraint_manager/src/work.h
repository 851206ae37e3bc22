// What each operation adds to cm_get_work, in units of about 10 ns. The figures are fitted to the time that
// dragging takes in real products.

#pragma once

enum {
    WORK_PER_CALL = 5,
    WORK_PER_COMPARISON = 1,
    WORK_PER_MOVED_OBJECT = 3,
    WORK_PER_REFIT = 15,
    WORK_PER_BINNED_ITEM = 80,

    // Recognition.
    WORK_PER_OBJECT_PAIR = 20,
    WORK_PER_CELL_SEARCH = 12,
    WORK_PER_SURFACE_PAIR = 3,
    WORK_PER_MEETING = 12,
    WORK_PER_OUTLINE_TEST = 5,
    EDGES_PER_WORK = 3,
    CONSTRAINTS_PER_WORK = 3,
    WORK_PER_LISTED_MATE = 30,
    WORK_PER_FILTERED_MATE = 3,
    WORK_PER_CHECKED_MATE = 8,

    // Solving.
    WORK_PER_ISLAND = 40,
    WORK_PER_GATHERED_MEMBER = 12,
    WORK_PER_GATHERED_BODY = 3,
    WORK_PER_GATHERED_CONSTRAINT = 3,
    MEMBERS_PER_WORK = 4,
    WORK_PER_TIE = 8,
    WORK_PER_TAKEN_TIE = 5,
    WORK_PER_TESTED_TIE = 3,
    WORK_PER_VISITED_BUNDLE = 1,
    WORK_PER_MOVED_BUNDLE = 3,
    WORK_PER_SUSPECT = 15,
    WORK_PER_NODE = 10,
    WORK_PER_PLANNED_FRONT = 10,
    WORK_PER_LOADED_NODE = 3,
    WORK_PER_LINEARISED_CONSTRAINT = 10,
    WORK_PER_BOUND = 2,
    WORK_PER_PIVOT = 8,
    WORK_PER_FACTORED_NODE = 15,
    WORK_PER_RESPONDING_NODE = 3,
    WORK_PER_ADVANCED_NODE = 6,
    WORK_PER_FRONT = 15,
    WORK_PER_ASSEMBLED_ROW = 3,
    OPERATIONS_PER_WORK = 8,
    PRODUCTS_PER_WORK = 20,
    LINE_OVERHEAD = 6, // starting on a line of a matrix costs as much as this many products
};
