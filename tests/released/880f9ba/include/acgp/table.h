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
ACGP_API int64_t acgp_data_file_rows(const acgp_data *data);
ACGP_API int64_t acgp_data_file_row(const acgp_data *data, int64_t row);
ACGP_API acgp_status acgp_data_set_names(acgp_data *data, const char *const *names);
ACGP_API acgp_status acgp_model_names(acgp_model *model, const char *const **names);
#ifdef __cplusplus
}
#endif
#endif
