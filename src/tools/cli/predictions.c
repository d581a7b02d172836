#include "tools/cli/predictions.h"

#include "tools/cli/csv.h"
#include "tools/cli/json.h"

#include <math.h>
#include <time.h>

/* One of the values that each row has for each target. */
typedef struct {
    const double *values;
    int pitch;
    bool is_variance;
    const char *prefix, *name;
    char number[16]; /* of a draw, which follows its prefix */
} quantity;

/* Returns false past the last. */
static bool quantity_at(const predictions *p, int index, quantity *q) {
    if (p->draws) {
        *q = (quantity){p->draws + index * acgp_data_rows(p->data), .prefix = "draw", .name = q->number};
        snprintf(q->number, sizeof q->number, "%d", index + 1);
        return index < p->draw_count;
    }
    int level = index - 1 - (p->variance != NULL), part = level - p->level_count;
    if (level < 0)
        *q = (quantity){index ? p->variance : p->mean, 1, index, index ? "std" : "mean", ""};
    else if (part < 0)
        *q = (quantity){p->quantiles + level, p->level_count, false, "q", p->levels[level]};
    else if (part < 2 * p->component_count)
        *q = (quantity){(part % 2 ? p->component_variance : p->component_mean) + part / 2, p->component_count,
                        part % 2, part % 2 ? "std_" : "mean_", p->components[part / 2]};
    return part < 2 * p->component_count;
}

static double value_of(const predictions *p, quantity q, int64_t row, int target) {
    double value = q.values[p->draws ? target * p->draw_count * acgp_data_rows(p->data) + row
                                     : (row * p->targets + target) * q.pitch];
    return q.is_variance ? sqrt(value) : value;
}

/* With a time of day only if some step has one. */
static void write_place(const predictions *p, int64_t row, int input, char text[64]) {
    bool days = true, seconds = true;
    double value = p->places[row * p->inputs + input];
    for (int64_t i = 0; i < acgp_data_rows(p->data) && i < 8; i++) {
        days = days && fmod(p->places[i * p->inputs + input], 86400) == 0;
        seconds = seconds && p->places[i * p->inputs + input] == floor(p->places[i * p->inputs + input]);
    }
    double micro = round(value * 1e6), whole = floor(micro / 1e6);
    struct tm parts;
    size_t length = p->place_kinds[input] != ACGP_INPUT_DATE || !(fabs(whole) < 2e11) ||
                            !gmtime_r(&(time_t){(time_t)whole}, &parts)
                        ? 0
                    : days && fmod(whole, 86400) == 0 ? strftime(text, 40, "%F", &parts)
                                                      : strftime(text, 40, "%F %T", &parts);
    if (!length)
        snprintf(text, 64, "%.15g", value);
    else if (!seconds)
        snprintf(text + length, 64 - length, ".%06.0f", micro - 1e6 * whole);
}

/* At the line -1 these are the names. */
static void put_kept(FILE *out, const predictions *p, int64_t line) {
    for (int d = 0; d < p->inputs; d++) {
        char place[64];
        if (line < 0) {
            csv_put(out, "", p->place_names[d]);
        } else {
            write_place(p, line, d, place);
            fputs(place, out);
        }
        fputc(',', out);
    }
    const char *text;
    for (int k = 0; (text = acgp_data_kept(p->data, line, k)); k++) {
        csv_put(out, "", text);
        fputc(',', out);
    }
}

/* Returns the count of its fields. */
static int put_header(FILE *out, const predictions *p) {
    int fields = 0;
    quantity q;
    put_kept(out, p, -1);
    for (int t = 0; t < p->targets; t++) {
        for (int k = 0; quantity_at(p, k, &q); k++) {
            char name[4096];
            snprintf(name, sizeof name, "%s%s%s", q.name, p->targets > 1 ? "_" : "",
                     p->targets > 1 ? p->names[t] : "");
            fputs(fields++ ? "," : "", out);
            csv_put(out, q.prefix, name);
        }
    }
    fputc('\n', out);
    return fields;
}

/* A line whose row was dropped has empty fields. */
void predictions_write_csv(FILE *out, const void *content) {
    const predictions *p = content;
    int fields = put_header(out, p), each = fields / p->targets;
    for (int64_t line = 0, row = 0; line < acgp_data_file_rows(p->data) && !ferror(out); line++) {
        bool present = acgp_data_file_row(p->data, row) == line;
        put_kept(out, p, line);
        for (int i = 0; i < fields; i++) {
            quantity q;
            if (present && each && quantity_at(p, i % each, &q))
                fprintf(out, "%.17g", value_of(p, q, row, i / each));
            else if (fields == 1)
                fputs("\"\"", out);
            fputc(i + 1 < fields ? ',' : '\n', out);
        }
        row += present;
    }
}

static void put_kept_json(json *out, const predictions *p) {
    json_open(out, "kept", '{');
    for (int d = 0; p->places && d < p->inputs; d++) {
        json_open(out, p->place_names[d], '[');
        for (int64_t row = 0; row < acgp_data_rows(p->data); row++) {
            char place[64];
            write_place(p, row, d, place);
            json_string(out, NULL, place);
        }
        json_close(out, ']');
    }
    for (int k = 0; acgp_data_kept(p->data, -1, k); k++) {
        json_open(out, acgp_data_kept(p->data, -1, k), '[');
        for (int64_t line = 0; line < acgp_data_file_rows(p->data); line++)
            json_string(out, NULL, acgp_data_kept(p->data, line, k));
        json_close(out, ']');
    }
    json_close(out, '}');
}

static void put_list(json *out, const char *key, const predictions *p, int index) {
    quantity q;
    if (!quantity_at(p, index, &q))
        return;
    json_open(out, key, '[');
    for (int64_t line = 0, row = 0; line < acgp_data_file_rows(p->data); line++) {
        bool present = acgp_data_file_row(p->data, row) == line;
        if (p->targets > 1)
            json_open(out, NULL, '[');
        for (int t = 0; t < p->targets; t++)
            json_number(out, NULL, present ? value_of(p, q, row, t) : NAN);
        if (p->targets > 1)
            json_close(out, ']');
        row += present;
    }
    json_close(out, ']');
}

void predictions_write_json(const predictions *p) {
    json out = {0};
    int index = 0;
    json_open(&out, NULL, '{');
    if (p->places || acgp_data_kept(p->data, -1, 0))
        put_kept_json(&out, p);
    if (p->targets > 1)
        json_strings(&out, "targets", p->names, p->targets);
    if (p->draws) {
        json_open(&out, "draws", '[');
        while (index < p->draw_count)
            put_list(&out, NULL, p, index++);
        json_close(&out, ']');
    }
    put_list(&out, "mean", p, index++);
    if (p->variance)
        put_list(&out, "std", p, index++);
    if (p->level_count) {
        json_open(&out, "quantiles", '{');
        for (int k = 0; k < p->level_count; k++)
            put_list(&out, p->levels[k], p, index++);
        json_close(&out, '}');
    }
    if (p->component_count) {
        json_open(&out, "components", '[');
        for (int k = 0; k < p->component_count; k++) {
            json_open(&out, NULL, '{');
            json_string(&out, "name", p->components[k]);
            put_list(&out, "mean", p, index++);
            put_list(&out, "std", p, index++);
            json_close(&out, '}');
        }
        json_close(&out, ']');
    }
    json_close(&out, '}');
}
