/* libacgp: reading tables from files. docs/files.md describes what is read, and how. */
#ifndef ACGP_TABLE_H
#define ACGP_TABLE_H

#include <acgp/acgp.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct acgp_reader acgp_reader;

ACGP_API acgp_status acgp_reader_create(acgp_context *context, acgp_reader **reader);
ACGP_API void acgp_reader_destroy(acgp_reader *reader);

/* A column is given by its name or by its number, counted from 1. The target is the last column by default.
 */
ACGP_API acgp_status acgp_reader_set_target(acgp_reader *reader, const char *column);
/* A list of columns with commas between them. */
ACGP_API acgp_status acgp_reader_set_ignore(acgp_reader *reader, const char *columns);
/* Brings every column to mean 0 and population deviation 1, and a constant column to 0. */
ACGP_API acgp_status acgp_reader_set_standardize(acgp_reader *reader, int enabled);

/* Reads only the first so many rows. 0, the default, reads all. */
ACGP_API acgp_status acgp_reader_set_max_rows(acgp_reader *reader, int64_t rows);

/* The path "-" is standard input. The data owns its rows. */
ACGP_API acgp_status acgp_reader_read(const acgp_reader *reader, const char *path, acgp_data **data);

#ifdef __cplusplus
}
#endif

#endif
