#include "tools/table/outside.h"
#include "base/text.h"

#include <inttypes.h>

void outside_add(outside *o, shape line) {
    o->first = o->count++ ? o->first : line.line;
    o->last = line.end;
    if (!shape_is_data(line))
        return;
    o->first_data = o->data_count++ ? o->first_data : line.line;
    o->last_data = line.end;
}

void outside_warn(const outside *o, const char *where, fault *f) {
    char lines[64], data[96] = "";
    text_format(lines, sizeof lines,
                o->count > 1 ? "lines %" PRId64 " to %" PRId64 " are" : "line %" PRId64 " is", o->first,
                o->last);
    if (o->data_count > 1)
        text_format(data, sizeof data,
                    "; check that, since %" PRId64 " from line %" PRId64 " on look like data", o->data_count,
                    o->first_data);
    else if (o->data_count)
        text_format(data, sizeof data, "; check that, since line %" PRId64 " looks like data", o->first_data);
    if (o->count)
        fault_warn(f, "%s %s the table, and %s skipped%s", lines, where, o->count > 1 ? "were" : "was", data);
}
