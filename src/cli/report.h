/* Reporting: what one run gives to people and to programs. */
#ifndef TW_CLI_REPORT_H
#define TW_CLI_REPORT_H

#include "run.h"
#include "support/record.h"

/* Each adds its fields to `record`, as nulls where there is no matrix or no result. */
void tw_put_shape(json_t *record, const talweg_matrix *matrix);
void tw_put_outcome(json_t *record, const talweg_result *result);

/* An array of what the reader had to say. */
json_t *tw_source_notices(const tw_source *source);

/* Whether either of the next two reads x. */
bool tw_report_shows_x(const tw_problem *problem);

void tw_print_json_report(const tw_problem *problem, const tw_settings *settings,
                          const tw_run *run);
void tw_print_summary(const tw_problem *problem, const tw_settings *settings, const tw_run *run);

/* One line of a summary. */
__attribute__((format(printf, 2, 3))) void tw_print_field(const char *label, const char *format,
                                                          ...);

void tw_write_history(FILE *stream, const talweg_result *result);

#endif
