// What each operation adds to cm_get_work, in units of about 10 ns. The figures are fitted to the time that
// dragging takes in real products.

#pragma once

enum {
    WORK_PER_CALL = 5,
    WORK_PER_MOVED_OBJECT = 3,
    WORK_PER_REFIT = 15,
    WORK_PER_BINNED_ITEM = 80,

    // Recognition.
    WORK_PER_OBJECT_PAIR = 20,
    WORK_PER_CELL_SEARCH = 12,
    WORK_PER_SURFACE_PAIR = 6,
    EDGES_PER_WORK = 3,
    WORK_PER_LISTED_MATE = 30,
    WORK_PER_FILTERED_MATE = 3,
    WORK_PER_CHECKED_MATE = 8,

    // Solving.
    WORK_PER_ISLAND = 60,
    WORK_PER_GATHERED_BODY = 50,
    WORK_PER_GATHERED_CONSTRAINT = 120,
    WORK_PER_LINEARISED_CONSTRAINT = 12,
    WORK_PER_BOUND = 2,
    WORK_PER_FACTORED_NODE = 25,
    WORK_PER_RESPONDING_NODE = 5,
    PRODUCTS_PER_WORK = 16,
};
