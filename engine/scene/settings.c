#include "scene/settings.h"

// In millimetres.
#define USUAL_CLEARANCE 5

// In millimetres, for a filter that is given none.
#define USUAL_FILTER_TOLERANCE 0.05
#define USUAL_RADIUS_TOLERANCE 0.5

const char *const mate_type_names[CM_MATE_TYPE_COUNT] = {[CM_CONCENTRIC] = "concentric",
                                                         [CM_CONICAL] = "conical",
                                                         [CM_BALL] = "ball",
                                                         [CM_AGAINST] = "against",
                                                         [CM_TANGENT] = "tangent"};

const char *const filter_type_names[CM_FILTER_CUSTOM] = {[CM_FILTER_DISPLACEMENT] = "displacement",
                                                         [CM_FILTER_RADIUS] = "radius",
                                                         [CM_FILTER_DEFINITION] = "definition",
                                                         [CM_FILTER_TYPE] = "type"};

filter_setting settings_default_filter(cm_filter_type type)
{
    filter_setting filter = {.type = type, .mate_type = CM_AGAINST, .tolerance = USUAL_FILTER_TOLERANCE};
    if (type == CM_FILTER_TYPE) {
        filter.mate_type = CM_TANGENT;
    } else if (type == CM_FILTER_RADIUS) {
        filter.tolerance = USUAL_RADIUS_TOLERANCE;
    }
    return filter;
}

settings settings_default(void)
{
    return (settings){.tolerances = cm_default_tolerances(),
                      .filters = {settings_default_filter(CM_FILTER_DISPLACEMENT)},
                      .filter_count = 1,
                      .clearance = USUAL_CLEARANCE};
}

static bool read_tolerances(const json_place *place, cm_tolerances *tolerances)
{
    static const char *const keys[] = {"linear", "angular", "breaking_factor"};
    json_place linear = json_member(place, "linear");
    json_place angular = json_member(place, "angular");
    json_place factor = json_member(place, "breaking_factor");
    double degrees = 0;
    bool ok = json_expect_keys(place, keys, COUNT_OF(keys)) &&
              json_read_number(&linear, LEAST_LINEAR_TOLERANCE, MOST_LINEAR_TOLERANCE, &tolerances->linear) &&
              json_read_number(&angular, LEAST_ANGULAR_DEGREES, MOST_ANGULAR_DEGREES, &degrees) &&
              json_read_number(&factor, 1, MOST_BREAKING_FACTOR, &tolerances->breaking_factor);
    if (angular.value) {
        tolerances->angular = radians_from(degrees);
    }
    return ok;
}

static bool read_filter(const json_place *place, filter_setting *out_filter)
{
    static const char *const keys[] = {"filter", "mate", "tolerance"};
    json_place name_place = json_member(place, "filter");
    json_place mate = json_member(place, "mate");
    json_place tolerance = json_member(place, "tolerance");
    int type = 0;
    if (!json_expect_keys(place, keys, COUNT_OF(keys)) || !json_require(&name_place) ||
        !json_read_choice(&name_place, filter_type_names, CM_FILTER_CUSTOM, &type)) {
        return false;
    }
    *out_filter = settings_default_filter((cm_filter_type)type);
    int mate_type = (int)out_filter->mate_type;
    bool ok = json_read_choice(&mate, mate_type_names, CM_MATE_TYPE_COUNT, &mate_type) &&
              json_read_number(&tolerance, 0, MOST_LINEAR_TOLERANCE, &out_filter->tolerance);
    out_filter->mate_type = (cm_mate_type)mate_type;
    return ok;
}

static bool read_filters(const json_place *place, settings *options)
{
    if (!json_read_list(place, &options->filter_count)) {
        return false;
    }
    bool ok =
        options->filter_count <= MAX_FILTERS || JSON_FAIL(place, "may hold at most %d filters", MAX_FILTERS);
    for (int i = 0; i < options->filter_count && ok; i++) {
        json_place item = json_item(place, i);
        ok = read_filter(&item, &options->filters[i]);
    }
    return ok;
}

bool settings_read(const json_place *object, settings *options)
{
    json_place tolerances = json_member(object, "tolerances");
    json_place filters = json_member(object, "filters");
    json_place clearance = json_member(object, "clearance");
    json_place pass_through = json_member(object, "pass_through");
    return (!tolerances.value || read_tolerances(&tolerances, &options->tolerances)) &&
           (!filters.value || read_filters(&filters, options)) &&
           json_read_number(&clearance, 0, FARTHEST, &options->clearance) &&
           json_read_flag(&pass_through, &options->pass_through) &&
           json_read_flag(MEMBER(object, "threads"), &options->threads) &&
           json_read_flag(MEMBER(object, "ratchet_tightens"), &options->ratchet_tightens);
}

void settings_write(const settings *options, json_t *object)
{
    const cm_tolerances *tolerances = &options->tolerances;
    json_t *filters = json_array();
    for (const filter_setting *filter = options->filters; filter < options->filters + options->filter_count;
         filter++) {
        json_array_append_new(filters,
                              json_pack("{ss ss sf}", "filter", filter_type_names[filter->type], "mate",
                                        mate_type_names[filter->mate_type], "tolerance", filter->tolerance));
    }
    json_object_update_new(object, json_pack("{s{sf sf sf} so sf sb sb}", "tolerances", "linear",
                                             tolerances->linear, "angular", degrees_from(tolerances->angular),
                                             "breaking_factor", tolerances->breaking_factor, "filters",
                                             filters, "clearance", options->clearance, "pass_through",
                                             options->pass_through, "threads", options->threads));
}
