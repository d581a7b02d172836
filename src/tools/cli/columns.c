/* acgp columns: how each column of a file is read. */
#include "tools/cli/commands.h"
#include "tools/cli/csv.h"
#include "tools/cli/job.h"
#include "tools/cli/json.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <time.h>

enum { SHOWN_LEVELS = 6, NAME_WIDTH = 20 };

static const char *const roles[] = {"input", "target", "noise", "unused", "exposure"}, *const kinds[] = {
                                                                                           "number", "date",
                                                                                           "text"};

/* Or a duration, of up to a thousand hours. */
static bool is_time_of_day(const acgp_column *c) {
    return c->kind == ACGP_INPUT_DATE && c->least >= -86400 && c->least <= 86400 && c->most < 1000 * 3600;
}

static const char *unit_of(const acgp_column *c) {
    return c->kind != ACGP_INPUT_DATE ? ""
           : is_time_of_day(c)        ? "seconds since midnight"
                                      : "seconds since 1970, UTC";
}

static void put_column(json *out, const acgp_column *c) {
    json_open(out, NULL, '{');
    json_integer(out, "number", c->position + 1);
    json_string(out, "name", c->name);
    json_string(out, "role", roles[c->role]);
    json_string(out, "kind", kinds[c->kind]);
    json_string(out, "unit", unit_of(c));
    json_number(out, "min", c->least);
    json_number(out, "max", c->most);
    json_strings(out, "levels", c->levels, c->level_count);
    json_number(out, "missing", c->role == ACGP_ROLE_UNUSED ? NAN : (double)c->missing);
    json_close(out, '}');
}

static void print_value(const acgp_column *c, double value) {
    char text[64];
    struct tm at;
    snprintf(text, sizeof text, "%.10g", value);
    if (is_time_of_day(c) && isfinite(value)) {
        int seconds = (int)fabs(value);
        snprintf(text, sizeof text, "%s%02d:%02d:%02d", value < 0 ? "-" : "", seconds / 3600,
                 seconds / 60 % 60, seconds % 60);
    } else if (c->kind == ACGP_INPUT_DATE && gmtime_r(&(time_t){(time_t)value}, &at)) {
        strftime(text, sizeof text, fmod(c->least, 86400) || fmod(c->most, 86400) ? "%F %T" : "%F", &at);
    }
    fputs(text, stdout);
}

static void print_column(const acgp_column *c) {
    int width = 0;
    for (const char *at = c->name; *at; at++)
        width += (*at & 0xc0) != 0x80;
    printf("%3d  ", c->position + 1);
    csv_print_name(c->name);
    printf("%*s %-7s %-7s", width < NAME_WIDTH ? NAME_WIDTH - width : 0, "", roles[c->role], kinds[c->kind]);
    if (c->role != ACGP_ROLE_UNUSED)
        printf(" %7" PRId64 "  ", c->missing);
    if (!isnan(c->least)) {
        print_value(c, c->least);
        fputs(" to ", stdout);
        print_value(c, c->most);
        printf("%s%s", *unit_of(c) ? ", as " : "", unit_of(c));
    }
    if (c->level_count)
        printf("%d levels: ", c->level_count);
    for (int i = 0; i < c->level_count && i <= SHOWN_LEVELS; i++) {
        fputs(i ? ", " : "", stdout);
        csv_print_name(i < SHOWN_LEVELS ? c->levels[i] : "...");
    }
    putchar('\n');
}

int command_columns(arguments *args) {
    job j;
    json out = {0};
    if (!job_open(&j, args) || !job_check(&j, acgp_reader_survey(j.reader, args->operands[0], &j.data)))
        return job_close(&j);
    if (j.json) {
        json_open(&out, NULL, '{');
        json_integer(&out, "rows", acgp_data_file_rows(j.data));
        json_open(&out, "columns", '[');
    } else {
        printf("%" PRId64 " rows\n     %-*s role    kind    missing  values\n", acgp_data_file_rows(j.data),
               NAME_WIDTH, "name");
    }
    const acgp_column *c;
    for (int i = 0; job_check(&j, acgp_data_column(j.data, i, &c)) && c; i++) {
        if (j.json)
            put_column(&out, c);
        else
            print_column(c);
    }
    if (j.json) {
        json_close(&out, ']');
        json_close(&out, '}');
    }
    return job_close(&j);
}
