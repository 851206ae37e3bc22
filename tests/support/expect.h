// cmocka, and assertions on geometry.

#pragma once

#include "pose.h"

// clang-format off
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <cmocka.h>
// clang-format on

#include <stdlib.h>
#include <string.h>

#define TEST(name) static void name(void **state __attribute__((unused)))

// For long runs of like rounds. The sanitizers need to see each path, not each case, and are much slower.
#ifdef __SANITIZE_ADDRESS__
#define REPEATS(count) ((count) / 10)
#else
#define REPEATS(count) (count)
#endif

#define assert_near(value, wanted, tolerance) expect_near((value), (wanted), (tolerance), __FILE__, __LINE__)
#define assert_at(point, wanted, tolerance) expect_at((point), (wanted), (tolerance), __FILE__, __LINE__)
#define assert_same_pose(a, b, tolerance)                                                                    \
    assert_near(pose_distance((a), (b), vec(0, 0, 0), 100), 0, tolerance)
#define assert_says(text, wanted) expect_says((text), (wanted), __FILE__, __LINE__)

static inline void expect_near(double value, double expectation, double tolerance, const char *file, int line)
{
    if (!(fabs(value - expectation) <= tolerance)) {
        print_error("%.12g is not within %g of %.12g\n", value, tolerance, expectation);
        _fail(file, line);
    }
}

static inline void expect_at(vec3d point, vec3d expectation, double tolerance, const char *file, int line)
{
    if (!(vec_distance(point, expectation) <= tolerance)) {
        print_error("(%.9g, %.9g, %.9g) is not within %g of (%.9g, %.9g, %.9g)\n", point.x, point.y, point.z,
                    tolerance, expectation.x, expectation.y, expectation.z);
        _fail(file, line);
    }
}

static inline void expect_says(const char *text, const char *expectation, const char *file, int line)
{
    if (!text || !strstr(text, expectation)) {
        print_error("\"%s\" does not say \"%s\"\n", text ? text : "", expectation);
        _fail(file, line);
    }
}

// cmocka jumps out of a failed test, which the compiler and the linter cannot see without the abort.
#define assert_works(outcome, failure)                                                                       \
    ((outcome) ? (void)0 : (print_error("%s\n", (failure).message), fail(), abort()))
