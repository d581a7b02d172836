/** @file
 * libacgp: reading tables from files. docs/reference/files.md describes what is read, and how. It needs the
 * whole library, and not acgp::core. */
#ifndef ACGP_TABLE_H
#define ACGP_TABLE_H

#include <acgp/model.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct acgp_reader acgp_reader;

ACGP_API acgp_status acgp_reader_create(acgp_context *context, acgp_reader **reader);
ACGP_API void acgp_reader_destroy(acgp_reader *reader);

/** A column is given by its name or by its number, counted from 1. The target is the last column by default,
 * and may be a list with commas.
 */
ACGP_API acgp_status acgp_reader_set_target(acgp_reader *reader, const char *column);
/** The columns to leave out, with commas between them. */
ACGP_API acgp_status acgp_reader_set_ignore(acgp_reader *reader, const char *columns);
/** The only columns to take as inputs. They take the order in which they are named. */
ACGP_API acgp_status acgp_reader_set_inputs(acgp_reader *reader, const char *columns);
/** Columns to read as dates even if they look like numbers, such as 20201231. */
ACGP_API acgp_status acgp_reader_set_dates(acgp_reader *reader, const char *columns);
/** Columns whose numbers are taken as they are: not as dates, as the rows' own numbers, or as codes for no
 * value. For the target, no row is taken for a total either. */
ACGP_API acgp_status acgp_reader_set_numbers(acgp_reader *reader, const char *columns);
/** Words or numbers that stand for no value, beside the usual ones, with commas between them. */
ACGP_API acgp_status acgp_reader_set_missing(acgp_reader *reader, const char *values);
/** Passes over the first so many lines of a text table. */
ACGP_API acgp_status acgp_reader_set_skip(acgp_reader *reader, int64_t lines);
/** Columns whose text is to be kept for acgp_data_kept, or "all". */
ACGP_API acgp_status acgp_reader_set_keep(acgp_reader *reader, const char *columns);
/** Columns to read as levels of text even if they hold numbers. */
ACGP_API acgp_status acgp_reader_set_categorical(acgp_reader *reader, const char *columns);
/** A column of each row's own noise variance, in the target's units squared. */
ACGP_API acgp_status acgp_reader_set_noise_column(acgp_reader *reader, const char *column);
/** The sheet of a workbook to read, by name or by number from 1. The default is the first worksheet that is
 * not hidden. */
ACGP_API acgp_status acgp_reader_set_sheet(acgp_reader *reader, const char *sheet);
/** A column of each count's exposure, in place of one of noise. */
ACGP_API acgp_status acgp_reader_set_exposure(acgp_reader *reader, const char *column);

/** What the target is for. Under Bernoulli's, any two labels or numbers become 0 and 1, in their order.
 * Under auto, two labels of text do. Classes and counts are never standardised. */
ACGP_API acgp_status acgp_reader_set_likelihood(acgp_reader *reader, acgp_likelihood likelihood);

/** Keeps the rows that lack an input. A missing text is a level of its own. A missing number becomes its
 * column's median, and a further input marks it. A model of such data fills later files alike. Rows that lack
 * a date, or every input, are still left out. */
ACGP_API acgp_status acgp_reader_set_fill(acgp_reader *reader, int enabled);

/** Keeps the rows that filling would keep, but leaves their missing inputs as NaN, for acgp_data_copy or
 * acgp_data_fill. Rows to predict at are all kept. */
ACGP_API acgp_status acgp_reader_set_gaps(acgp_reader *reader, int enabled);

/** Brings every column to mean 0 and population deviation 1, and a constant column to 0. */
ACGP_API acgp_status acgp_reader_set_standardize(acgp_reader *reader, int enabled);

/** Reads only the first so many rows. 0, the default, reads all. */
ACGP_API acgp_status acgp_reader_set_max_rows(acgp_reader *reader, int64_t rows);

/** The form of a text table is detected. These settle it where the file cannot. */
typedef enum { ACGP_DECIMAL_AUTO, ACGP_DECIMAL_POINT, ACGP_DECIMAL_COMMA } acgp_decimal;
typedef enum {
    ACGP_DATE_AUTO,
    ACGP_DATE_DAY_FIRST,
    ACGP_DATE_MONTH_FIRST,
    ACGP_DATE_YEAR_FIRST
} acgp_date_order;
typedef enum { ACGP_HEADER_AUTO, ACGP_HEADER_PRESENT, ACGP_HEADER_ABSENT } acgp_header;

/** The character between fields. A space stands for any run of blanks, and 0 for detection. */
ACGP_API acgp_status acgp_reader_set_separator(acgp_reader *reader, char separator);
ACGP_API acgp_status acgp_reader_set_decimal(acgp_reader *reader, acgp_decimal decimal);
ACGP_API acgp_status acgp_reader_set_date_order(acgp_reader *reader, acgp_date_order order);
ACGP_API acgp_status acgp_reader_set_header(acgp_reader *reader, acgp_header header);
/** The text's encoding: a name that iconv knows, or NULL for UTF-8 or what a byte-order mark says. */
ACGP_API acgp_status acgp_reader_set_encoding(acgp_reader *reader, const char *encoding);

/** The path "-" is standard input. The data owns its rows. Rows with a missing value are left out, with a
 * warning. A model that is fitted to the data remembers how its columns were read, unless they were
 * standardised. */
ACGP_API acgp_status acgp_reader_read(const acgp_reader *reader, const char *path, acgp_data **data);
/** Reads the model's columns as they were read for it, by name if both files have a header. Of the reader's
 * settings, only the target, max_rows, missing, numbers, skip, keep and those for the file's form apply.
 * Without targets, the data may be left with no rows. */
ACGP_API acgp_status acgp_reader_read_for_model(const acgp_reader *reader, const char *path,
                                                const acgp_model *model, int with_targets, acgp_data **data);

/** Reads a file only to say how: the data has no rows, and its columns have their ranges. A target of text is
 * no fault here. */
ACGP_API acgp_status acgp_reader_survey(const acgp_reader *reader, const char *path, acgp_data **data);

/** The text of a kept column, counted from 0, at one of the file's rows; at the row -1, its name. NULL past
 * the last of either. It belongs to the data. */
ACGP_API const char *acgp_data_kept(const acgp_data *data, int64_t file_row, int column);
/** Copies all the rows of data that is on the host: x as rows x inputs, y as rows x targets, and each row's
 * noise. Any may be NULL. */
ACGP_API acgp_status acgp_data_copy(const acgp_data *data, double *x, double *y, double *noise);

/** Fills data on the host, whose missing inputs are NaN, as acgp_reader_set_fill would: by the model's
 * values, or with NULL afresh. The result has a copy of the rows, and its inputs include the marks. */
ACGP_API acgp_status acgp_data_fill(const acgp_data *data, const acgp_model *model, acgp_data **filled);

/** How many of the data's cells were filled. */
ACGP_API int64_t acgp_data_filled_cells(const acgp_data *data);

/** How many rows the file had, and which of them, from 0, a row of the data is; -1 past the last. */
ACGP_API int64_t acgp_data_file_rows(const acgp_data *data);
ACGP_API int64_t acgp_data_file_row(const acgp_data *data, int64_t row);

/** Names the inputs, in UTF-8, so that a model of this data finds them by name in a file. */
ACGP_API acgp_status acgp_data_set_names(acgp_data *data, const char *const *names);

/** What an input stands for. A date is in seconds since 1970, in UTC. A level is 1 where a column of text has
 * it. */
typedef enum { ACGP_INPUT_NUMBER, ACGP_INPUT_DATE, ACGP_INPUT_LEVEL } acgp_input_kind;

/** A column of a table that is in memory, as in a data frame. */
typedef struct {
    const char *name;     /**< in UTF-8; "" if it has none */
    acgp_input_kind kind; /**< with ACGP_INPUT_LEVEL it is text, which is read as a file's cells are */
    const double
        *values; /**< one for each row: a number, a date, or an index in `texts`; NaN if it is missing */
    const char *const *texts;
    int64_t text_count;
    int is_category; /**< so that it is not left out as an identifier */
} acgp_frame_column;

/** Encodes such columns as inputs: as the model's were, or with NULL afresh. The data has a copy of every
 * row, with NaN for what is missing, and no targets. Of numbers, only those that a model remembers as codes
 * are taken for anything else. */
ACGP_API acgp_status acgp_reader_read_frame(const acgp_reader *reader, int64_t rows, int count,
                                            const acgp_frame_column *columns, const acgp_model *model,
                                            acgp_data **data);

/** All that data knows of its inputs and of who may read them, as bytes for acgp_data_set_description. *size
 * is the room in `bytes`, and becomes the room needed; with NULL bytes, that is all. */
ACGP_API acgp_status acgp_data_description(const acgp_data *data, void *bytes, size_t *size);
/** Gives such a description to data from arrays of the same inputs, so that its model reads later tables as
 * the first was read. This comes after the targets' names and classes. */
ACGP_API acgp_status acgp_data_set_description(acgp_data *data, const void *bytes, size_t size);

/** Marks an input, counted from 0, as a date, so that a model of this data reads dates for it from a file. */
ACGP_API acgp_status acgp_data_set_date(acgp_data *data, int input);
/** Makes `count` inputs from `input` on the levels of one column of text, which has the first one's name.
 * They are as acgp_read_cell gives them, in byte order. This comes after the names and the dates. */
ACGP_API acgp_status acgp_data_set_levels(acgp_data *data, int input, int count, const char *const *levels);
ACGP_API acgp_status acgp_data_set_target_names(acgp_data *data, const char *const *names);

/** The two labels that the targets 0 and 1 stand for in a file: numbers in their order, or text as
 * acgp_read_cell gives it, in byte order.
 */
ACGP_API acgp_status acgp_data_set_classes(acgp_data *data, const char *const *labels);

/** What a reader makes of one field of text. */
typedef struct {
    int missing;
    acgp_input_kind kind;
    /** With a decimal point or the day first, and with a decimal comma or the month first; NaN if it cannot
     * be. */
    double values[2];
    const char *level; /**< what it is in a column of text */
    double
        year_first; /**< a date whose short year comes first, or a date that has one reading; otherwise NaN */
} acgp_cell;

/** The cell belongs to the reader, and lasts until its next use. */
ACGP_API acgp_status acgp_read_cell(acgp_reader *reader, const char *text, const acgp_cell **cell);

typedef enum {
    ACGP_ROLE_INPUT,
    ACGP_ROLE_TARGET,
    ACGP_ROLE_NOISE,
    ACGP_ROLE_UNUSED,
    ACGP_ROLE_EXPOSURE
} acgp_role;

typedef struct {
    const char *name; /**< "" if it has none */
    int position;     /**< in the file, from 0 */
    acgp_role role;
    acgp_input_kind kind;
    int level_count; /**< each is one input; a target's are its two classes, of which the second is 1 */
    const char *const *levels;
    /** After a survey, of a column that is used: */
    double least, most; /**< NaN for text, and with no values */
    int64_t missing;
    /** Whether an input is filled where it is missing, and whether a further input follows it that is 1
     * there. */
    int filled, marked;
    double fill; /**< what a number is filled with; otherwise NaN */
    int coded;   /**< whether some numbers in a table stand for no value there, or for dates */
} acgp_column;

/** The columns that a model reads, its inputs first. *column is NULL past the last, and belongs to the model.
 */
ACGP_API acgp_status acgp_model_column(acgp_model *model, int index, const acgp_column **column);
/** As acgp_model_column, for data. After a survey the columns are all the file's, in its order. */
ACGP_API acgp_status acgp_data_column(acgp_data *data, int index, const acgp_column **column);

/** Writes the kind of each of the model's inputs. */
ACGP_API acgp_status acgp_model_input_kinds(const acgp_model *model, acgp_input_kind *kinds);

/** The names of the model's inputs and then of its targets: a column's name or number, and for text
 * "column=level". They belong to the model. */
ACGP_API acgp_status acgp_model_names(acgp_model *model, const char *const **names);

#ifdef __cplusplus
}
#endif

#endif
