/* A target of two numbers, whichever they are, as the classes 0 and 1. */
#include "tools/table/table.h"

#include "base/text.h"
#include "tools/table/cell.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static void name_classes(column *target, const double classes[2], fault *f) {
    target->levels = host_alloc(f, 2, sizeof *target->levels);
    while (target->levels && target->level_count < 2) {
        char text[32];
        text_format(text, sizeof text, "%.17g", classes[target->level_count]);
        target->levels[target->level_count++] = host_string(f, text, strlen(text));
    }
}

void table_number_classes(table *t, const purpose *p, fault *f) {
    column *target = schema_target(p->schema);
    feature *of = &t->features[t->inputs];
    double classes[2] = {NAN, NAN};
    int64_t first = -1;
    for (int k = 0; k < target->level_count; k++) {
        readings r;
        classes[k] = cell_number(target->levels[k], &r) ? r.value[0] : NAN;
    }
    for (int64_t row = 0; row < t->file_rows && !f->status; row++) {
        double value = table_stored_value(t, of, row);
        first = first < 0 && !isnan(value) ? row : first;
        if (isnan(value) || value == classes[0] || value == classes[1])
            continue;
        if (isnan(classes[1]))
            classes[!isnan(classes[0])] = value;
        else
            fault_set(f, ACGP_ERROR_DATA,
                      "row %" PRId64 ": %.15g in %s is a third label, beside %.15g and %.15g; the likelihood "
                      "bernoulli is for two classes",
                      row + 1, value, label_of(target).text, classes[0], classes[1]);
    }
    if (first >= 0 && isnan(classes[1]))
        fault_set(f, ACGP_ERROR_DATA, ONE_CLASS, label_of(target).text, first + 1);
    of->one_hot = true;
    of->level = fmax(classes[0], classes[1]);
    if (!p->for_model && first >= 0 && !f->status)
        name_classes(target, (double[]){fmin(classes[0], classes[1]), of->level}, f);
}
