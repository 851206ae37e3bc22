// Pages and tables for people to read: the report of an attempt, the report of an audit, and CSV files.
// It only lays out what engine/service has found. The pages' templates are in assets/report/.

#pragma once

#include "service/attempt.h"
#include "service/procedure.h"

// Writes the page of one attempt, or compares one made before a change with one made after it.
bool report_write_attempts(const service_attempt *attempts, int count, const char *path, error *out_error);

bool report_write_procedure(const work_procedure *procedure, const char *path, error *out_error);

// These write CSV files.
bool report_write_procedure_table(const work_procedure *procedure, const char *path, error *out_error);
bool report_write_steps(const service_attempt *attempt, const char *path, error *out_error);
bool report_write_events(const service_attempt *attempt, const char *path, error *out_error);

// JPEGs, any of which may be empty.
typedef struct audit_pictures {
    bytes overviews[2]; // from the front and from behind
    bytes *steps;       // one for each step of the audit's sequence, or NULL
} audit_pictures;

// `answer` is the audit's JSON, which holds the comparison with a baseline if one was made.
bool report_write_audit(const service_audit *audit, const json_t *answer, const audit_pictures *pictures,
                        const char *path, error *out_error);
