/* A reader's settings, which are the command's flags for a file. */
#ifndef ACGP_MODEL_FILE_SETTINGS_H
#define ACGP_MODEL_FILE_SETTINGS_H

/* A model remembers those before REMEMBERED, and its file holds them in this order. Those from SET_INPUTS on
 * name columns. */
typedef enum {
    // clang-format off
    SET_MISSING, SET_ENCODING, SET_SHEET, SET_SEPARATOR, SET_HEADER, SET_SKIP, REMEMBERED,
    SET_MAX_ROWS = REMEMBERED, SET_DECIMAL, SET_DATE_ORDER, SET_LIKELIHOOD, SET_FILL, SET_KEEP,
    SET_INPUTS, SET_IGNORE, SET_CATEGORICAL, SET_DATES, SET_NUMBERS, SET_TARGET, SET_NOISE, SETTINGS
    // clang-format on
} setting;

#endif
