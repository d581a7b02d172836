/* The declarations of acgp/table.h as released. They are never edited. */
#ifndef ACGP_TABLE_H
#define ACGP_TABLE_H
#include <acgp/model.h>
#ifdef __cplusplus
extern "C" {
#endif
typedef struct acgp_reader acgp_reader;
ACGP_API acgp_status acgp_reader_create(acgp_context *context, acgp_reader **reader);
ACGP_API void acgp_reader_destroy(acgp_reader *reader);
ACGP_API acgp_status acgp_reader_set_target(acgp_reader *reader, const char *column);
ACGP_API acgp_status acgp_reader_set_ignore(acgp_reader *reader, const char *columns);
ACGP_API acgp_status acgp_reader_set_inputs(acgp_reader *reader, const char *columns);
ACGP_API acgp_status acgp_reader_set_dates(acgp_reader *reader, const char *columns);
ACGP_API acgp_status acgp_reader_set_missing(acgp_reader *reader, const char *values);
ACGP_API acgp_status acgp_reader_set_skip(acgp_reader *reader, int64_t lines);
ACGP_API acgp_status acgp_reader_set_keep(acgp_reader *reader, const char *columns);
ACGP_API acgp_status acgp_reader_set_categorical(acgp_reader *reader, const char *columns);
ACGP_API acgp_status acgp_reader_set_noise_column(acgp_reader *reader, const char *column);
ACGP_API acgp_status acgp_reader_set_standardize(acgp_reader *reader, int enabled);
ACGP_API acgp_status acgp_reader_set_max_rows(acgp_reader *reader, int64_t rows);
typedef enum { ACGP_DECIMAL_AUTO, ACGP_DECIMAL_POINT, ACGP_DECIMAL_COMMA } acgp_decimal;
typedef enum { ACGP_DATE_AUTO, ACGP_DATE_DAY_FIRST, ACGP_DATE_MONTH_FIRST } acgp_date_order;
typedef enum { ACGP_HEADER_AUTO, ACGP_HEADER_PRESENT, ACGP_HEADER_ABSENT } acgp_header;
ACGP_API acgp_status acgp_reader_set_separator(acgp_reader *reader, char separator);
ACGP_API acgp_status acgp_reader_set_decimal(acgp_reader *reader, acgp_decimal decimal);
ACGP_API acgp_status acgp_reader_set_date_order(acgp_reader *reader, acgp_date_order order);
ACGP_API acgp_status acgp_reader_set_header(acgp_reader *reader, acgp_header header);
ACGP_API acgp_status acgp_reader_set_encoding(acgp_reader *reader, const char *encoding);
ACGP_API acgp_status acgp_reader_read(const acgp_reader *reader, const char *path, acgp_data **data);
ACGP_API acgp_status acgp_reader_read_for_model(const acgp_reader *reader, const char *path,
                                                const acgp_model *model, int with_targets, acgp_data **data);
ACGP_API acgp_status acgp_reader_survey(const acgp_reader *reader, const char *path, acgp_data **data);
ACGP_API const char *acgp_data_kept(const acgp_data *data, int64_t file_row, int column);
ACGP_API acgp_status acgp_data_copy(const acgp_data *data, double *x, double *y, double *noise);
ACGP_API int64_t acgp_data_file_rows(const acgp_data *data);
ACGP_API int64_t acgp_data_file_row(const acgp_data *data, int64_t row);
ACGP_API acgp_status acgp_data_set_names(acgp_data *data, const char *const *names);
typedef enum { ACGP_INPUT_NUMBER, ACGP_INPUT_DATE, ACGP_INPUT_LEVEL } acgp_input_kind;
ACGP_API acgp_status acgp_data_set_date(acgp_data *data, int input);
ACGP_API acgp_status acgp_data_set_levels(acgp_data *data, int input, int count, const char *const *levels);
ACGP_API acgp_status acgp_data_set_target_names(acgp_data *data, const char *const *names);
typedef struct {
    int missing;
    acgp_input_kind kind;
    double values[2];
    const char *level;
} acgp_cell;
ACGP_API acgp_status acgp_read_cell(acgp_reader *reader, const char *text, const acgp_cell **cell);
typedef enum { ACGP_ROLE_INPUT, ACGP_ROLE_TARGET, ACGP_ROLE_NOISE, ACGP_ROLE_UNUSED } acgp_role;
typedef struct {
    const char *name;
    int position;
    acgp_role role;
    acgp_input_kind kind;
    int level_count;
    const char *const *levels;
    double least, most;
    int64_t missing;
} acgp_column;
ACGP_API acgp_status acgp_model_column(acgp_model *model, int index, const acgp_column **column);
ACGP_API acgp_status acgp_data_column(acgp_data *data, int index, const acgp_column **column);
ACGP_API acgp_status acgp_model_input_kinds(const acgp_model *model, acgp_input_kind *kinds);
ACGP_API acgp_status acgp_model_names(acgp_model *model, const char *const **names);
#ifdef __cplusplus
}
#endif
#endif
