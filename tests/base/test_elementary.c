// The elementary functions, against the C library's in long double, which has 11 bits more.

#include "base/random.h"
#include "support/expect.h"

#include <float.h>

enum {
    SAMPLES = REPEATS(100000)
};

typedef struct function {
    const char *name;
    double (*own)(double);
    long double (*reference)(long double);
    double low, high; // of the arguments that matter most
    double ulps;
} function;

static const function functions[] = {
    {"sin", portable_sin, sinl, -7, 7, 1},
    {"cos", portable_cos, cosl, -7, 7, 1},
    {"tan", portable_tan, tanl, -7, 7, 1.5},
    {"asin", portable_asin, asinl, -1, 1, 1.5},
    {"acos", portable_acos, acosl, -1, 1, 1.5},
    {"atan", portable_atan, atanl, -3, 3, 2},
    {"exp", portable_exp, expl, -746, 710, 1},
    {"exp2", portable_exp2, exp2l, -1075, 1025, 1},
    {"log", portable_log, logl, 0, 3, 1},
    {"log2", portable_log2, log2l, 0, 3, 1},
    {"log10", portable_log10, log10l, 0, 3, 1},
    {"cbrt", portable_cbrt, cbrtl, -9, 9, 1},

    // These are the ones that engine/cad/libm/ gives to OpenCASCADE.
    {"sinh", sinh, sinhl, -3, 3, 2},
    {"cosh", cosh, coshl, -3, 3, 2},
    {"tanh", tanh, tanhl, -3, 3, 2},
    {"asinh", asinh, asinhl, -3, 3, 2},
    {"acosh", acosh, acoshl, 1, 3, 2},
    {"atanh", atanh, atanhl, -1, 1, 2},
};

static const double special_values[] = {0,       DBL_TRUE_MIN,    DBL_MIN, 0.5, 1 - DBL_EPSILON / 2,
                                        1,       1 + DBL_EPSILON, 2,       3,   0x1p53,
                                        DBL_MAX, INFINITY,        NAN};

// Every exponent is as likely as any other.
static double any_double(random_generator *generator)
{
    double mantissa = random_between(generator, -1, 1);
    return ldexp(mantissa, DBL_MIN_EXP - DBL_MANT_DIG +
                               random_below(generator, DBL_MAX_EXP - DBL_MIN_EXP + DBL_MANT_DIG + 1));
}

static double ulps_between(double value, long double truth)
{
    double nearest = (double)truth;
    if (isnan(nearest) || isnan(value)) {
        return isnan(nearest) && isnan(value) ? 0 : INFINITY;
    }
    if (!signbit(nearest) != !signbit(value)) {
        return INFINITY;
    }
    if (isinf(nearest) || truth == 0) {
        return value == nearest ? 0 : INFINITY;
    }
    long double ulp = fmaxl(ldexpl(DBL_EPSILON, ilogbl(truth)), DBL_TRUE_MIN);
    return (double)(fabsl(value - truth) / ulp);
}

static void expect_within(const char *name, double x, double y, double value, long double truth, double ulps)
{
    if (!(ulps_between(value, truth) <= ulps)) {
        fail_msg("%s of %a (and %a) is %a, %g ulps from %La", name, x, y, value, ulps_between(value, truth),
                 truth);
    }
}

static void expect_all_at(double x)
{
    for (size_t i = 0; i < sizeof functions / sizeof *functions; i++) {
        const function *f = &functions[i];
        expect_within(f->name, x, 0, f->own(x), f->reference(x), f->ulps);
    }
}

static void expect_pairs_at(double x, double y)
{
    expect_within("atan2", x, y, atan2(x, y), atan2l(x, y), 2);
    expect_within("hypot", x, y, hypot(x, y), hypotl(x, y), 1.5);
    expect_within("pow", x, y, pow(x, y), powl(x, y), 1.5);
}

TEST(each_function_is_accurate_where_it_is_used)
{
    random_generator generator = {1};
    for (size_t i = 0; i < sizeof functions / sizeof *functions; i++) {
        const function *f = &functions[i];
        for (int k = 0; k < SAMPLES; k++) {
            double x = random_between(&generator, f->low, f->high);
            expect_within(f->name, x, 0, f->own(x), f->reference(x), f->ulps);
        }
    }
    for (int k = 0; k < SAMPLES; k++) {
        vec3d point = random_vector(&generator, 2);
        expect_pairs_at(point.x, point.y);
        expect_pairs_at(point.x, round(1000 * point.z));
    }
}

TEST(they_are_accurate_at_every_size_and_beside_one)
{
    random_generator generator = {2};
    for (int k = 0; k < SAMPLES; k++) {
        double x = any_double(&generator);
        double y = any_double(&generator);
        expect_all_at(x);
        expect_pairs_at(x, y);
        expect_pairs_at(x, x * random_between(&generator, -2, 2));
        double offset = ldexp(random_between(&generator, -1, 1), -(k % DBL_MANT_DIG));
        expect_all_at(1 + offset);
        expect_pairs_at(1 + offset, random_between(&generator, -700, 700) / offset);
    }
}

// Here nearly all of an angle cancels. The last is the nearest that any double comes to a quarter turn.
TEST(angles_beside_whole_quarter_turns_keep_their_digits)
{
    for (int k = 1; k < SAMPLES; k++) {
        expect_all_at(k * (PI / 2));
        expect_all_at(-13 * k * (PI / 2));
    }
    expect_all_at(ldexp(6381956970095103, 797));
}

TEST(zeros_infinities_and_nan_are_treated_as_c_treats_them)
{
    int count = (int)(sizeof special_values / sizeof *special_values);
    for (int i = 0; i < 2 * count; i++) {
        double x = copysign(special_values[i / 2], i % 2 - 0.5);
        expect_all_at(x);
        for (int k = 0; k < 2 * count; k++) {
            expect_pairs_at(x, copysign(special_values[k / 2], k % 2 - 0.5));
        }
    }
}

TEST(answers_that_a_double_can_hold_are_exact)
{
    double power_of_ten = 1;
    for (int n = 0; n <= 22; n++) {
        assert_true(pow(10, n) == power_of_ten && log10(power_of_ten) == n);
        power_of_ten *= 10;
    }
    for (int n = 1; n <= 1000; n++) {
        assert_true(pow(n, 2) == n * n && pow(-n, 3) == -n * n * n && cbrt(n * n * n) == n);
        assert_true(exp2(-n) == ldexp(1, -n) && log2(ldexp(1, n)) == n && hypot(3 * n, 4 * n) == 5 * n);
    }
    assert_true(cos(0) == 1 && sin(PI / 2) == 1 && cos(PI) == -1 && acos(-1) == PI && atan2(1, 1) == PI / 4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_function_is_accurate_where_it_is_used),
        cmocka_unit_test(they_are_accurate_at_every_size_and_beside_one),
        cmocka_unit_test(angles_beside_whole_quarter_turns_keep_their_digits),
        cmocka_unit_test(zeros_infinities_and_nan_are_treated_as_c_treats_them),
        cmocka_unit_test(answers_that_a_double_can_hold_are_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
