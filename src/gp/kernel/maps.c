#include "gp/kernel/maps.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static int input_of(const term *t, int which) {
    return (int)term_value(t, term_frame(t), which) - 1;
}

void maps_check_columns(const term *t, const acgp_data *data, fault *f) {
    const char *name = field_names[term_frame(t)];
    if (input_of(t, 0) >= data->inputs || input_of(t, 1) >= data->inputs)
        return; /* kernel_fits says so */
    int *levels =
        data->level_counts ? data->level_counts(data->schema, data->inputs, 1 + data->extra_count, f) : NULL;
    for (int which = 0; which < 2; which++) {
        int input = input_of(t, which);
        if ((levels && levels[input]) || (data->is_date && data->is_date(data, input)))
            fault_set(f, ACGP_ERROR_ARGUMENT, "%s needs two columns of numbers, and %s is not one", name,
                      data_input_label(data, input).text);
    }
    free(levels);
    if (term_frame(t) != FIELD_SPHERE)
        return;
    column_label east = data_input_label(data, input_of(t, 0)),
                 north = data_input_label(data, input_of(t, 1));
    if (strcasestr(east.text, "\"lat") || strcasestr(north.text, "\"lon") || strcasestr(north.text, "\"lng"))
        fault_set(f, ACGP_ERROR_ARGUMENT, "sphere takes the longitude first, so %s and %s look swapped",
                  east.text, north.text);
    if (data->standardized)
        fault_set(f, ACGP_ERROR_ARGUMENT,
                  "sphere needs degrees, and the columns are standardised; leave that out");
}

void maps_check_rows(const kernel *k, const acgp_data *data, shuffle order, int64_t first, int64_t count,
                     const double *columns, fault *f) {
    for (const term *t = k->terms; t < k->terms + k->term_count; t++) {
        for (int64_t i = 0; term_frame(t) == FIELD_SPHERE && i < count && !f->status; i++) {
            double east = columns[input_of(t, 0) * count + i], north = columns[input_of(t, 1) * count + i];
            if (fabs(north) > 90)
                fault_set(
                    f, ACGP_ERROR_DATA, "row %" PRId64 ": the latitude in %s is %.15g, which is past 90; %s",
                    data_row_number(data, order, first + i), data_input_label(data, input_of(t, 1)).text,
                    north,
                    fabs(north) > 360  ? "sphere takes degrees, so for a flat map leave it out"
                    : fabs(east) <= 90 ? "correct it, or if the columns are swapped give the longitude first"
                                       : "correct it");
        }
    }
}
