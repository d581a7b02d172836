#include "tools/cli/flags.h"

#include "base/controls.h"

#include <acgp/acgp.h>
#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* getopt_long returns this plus the flag, clear of the short options' letters. */
enum { FIRST_CODE = 256 };

#define FLAG_ROW(identifier, name, placeholder, groups, help) {name, placeholder, help, groups},
static const struct {
    const char *name, *placeholder, *help;
    unsigned groups;
} table[FLAGS] = {FLAG_LIST(FLAG_ROW, FLAG_SKIP_ENTRY)};

#define FLAG_HEADING(identifier, text) [FLAG_##identifier] = (text),
static const char *const headings[FLAGS] = {FLAG_LIST(FLAG_SKIP_ENTRY, FLAG_HEADING)};

void print_error(const char *format, va_list values) {
    char message[PATH_MAX + 1024];
    vsnprintf(message, sizeof message, format, values);
    controls_mask(message);
    fprintf(stderr, "error: %s\n", message);
}

void usage_error(arguments *args, const char *format, ...) {
    if (args->bad)
        return;
    args->bad = true;
    va_list values;
    va_start(values, format);
    print_error(format, values);
    va_end(values);
}

double flag_number(arguments *args, flag which, double otherwise) {
    const char *text = args->values[which];
    char *end;
    if (!text)
        return otherwise;
    double value = strtod(text, &end);
    if (end != text && !*end)
        return value;
    usage_error(args, "--%s takes a number, not \"%s\"", table[which].name, text);
    return otherwise;
}

int64_t flag_count(arguments *args, flag which, int64_t least, int64_t otherwise) {
    const char *text = args->values[which];
    char *end;
    if (!text)
        return otherwise;
    long double value = strtold(text, &end); /* so that 1e12 is a count too */
    if (end != text && !*end && value >= least && value < 0x1p63L && value == floorl(value))
        return (int64_t)value;
    usage_error(args, "--%s takes a whole number of at least %" PRId64 ", not \"%s\"", table[which].name,
                least, text);
    return otherwise;
}

int flag_choice(arguments *args, flag which, const char *choices, int otherwise) {
    const char *text = args->values[which];
    int index = 0;
    for (const char *at = choices; text && *at; index++) {
        size_t length = strcspn(at, "|");
        if (strlen(text) == length && strncmp(text, at, length) == 0)
            return index;
        at += length + (at[length] != '\0');
    }
    if (text)
        usage_error(args, "--%s takes %s, not \"%s\"", table[which].name, choices, text);
    return otherwise;
}

double *flag_numbers(arguments *args, flag which, int *count) {
    const char *text = args->values[which];
    double *values = text ? calloc(strlen(text) / 2 + 1, sizeof *values) : NULL;
    *count = 0;
    for (const char *at = text; values;) {
        const char *end;
        values[(*count)++] = acgp_duration_read(at, &end);
        if (end == at || (*end && *end != ','))
            break;
        if (!*end)
            return values;
        at = end + 1;
    }
    if (text)
        usage_error(args, "--%s takes numbers, or durations such as 6h, with commas between them, not \"%s\"",
                    table[which].name, text);
    free(values);
    return NULL;
}

static bool accepts(const command *c, int which) {
    return which == FLAG_HELP || (table[which].groups & c->groups);
}

static void print_help(const char *program, const command *c) {
    printf("usage: %s %s %s%s[flags]\n\n%s.\n", program, c->name, c->operands, *c->operands ? " " : "",
           c->summary);
    if (c->example)
        printf("\nexample: %s %s %s\n", program, c->name, c->example);
    const char *heading = NULL; /* that waits for a flag of this command */
    for (int which = 0; which < FLAGS; which++) {
        heading = headings[which] ? headings[which] : heading;
        if (!accepts(c, which))
            continue;
        if (heading)
            printf("\n%s:\n", heading);
        heading = NULL;
        int width =
            printf("  --%s %s", table[which].name, table[which].placeholder ? table[which].placeholder : "");
        printf("%*s%s\n", width < 28 ? 28 - width : 1, "", table[which].help);
    }
}

static void print_commands(FILE *out, const char *program, const command *commands) {
    fprintf(out, "usage: %s COMMAND [flags]\n\n", program);
    for (const command *c = commands; c->name; c++)
        fprintf(out, "  %-12s%-15s%s\n", c->name, c->operands, c->summary);
    fprintf(out, "\n\"%s COMMAND --help\" lists a command's flags.\n", program);
}

/* A list, whose placeholder has a comma, is joined if it is given twice. The text lasts as long as the
 * program. */
static void set_value(arguments *args, flag which, const char *value) {
    static char *joined[FLAGS];
    bool is_list = table[which].placeholder && strchr(table[which].placeholder, ',');
    char *both = NULL;
    if (is_list && args->values[which] && asprintf(&both, "%s,%s", args->values[which], value) >= 0) {
        free(joined[which]);
        value = joined[which] = both;
    }
    args->values[which] = value;
}

static void parse(const command *c, int argc, char **argv, arguments *args) {
    struct option options[FLAGS + 1] = {{0}};
    for (int which = 0; which < FLAGS; which++)
        options[which] =
            (struct option){table[which].name, table[which].placeholder != NULL, NULL, FIRST_CODE + which};
    opterr = 0;
    for (int code; (code = getopt_long(argc, argv, ":ho:", options, NULL)) != -1;) {
        int which = code == 'h' ? FLAG_HELP : code == 'o' ? FLAG_OUTPUT : code - FIRST_CODE;
        if (code == ':')
            usage_error(args, "%s needs a value", argv[optind - 1]);
        else if (which < 0)
            usage_error(args, "%s is not a flag; see \"%s --help\"", argv[optind - 1], c->name);
        else if (!accepts(c, which))
            usage_error(args, "%s does not take --%s; see \"%s --help\"", c->name, table[which].name,
                        c->name);
        else
            set_value(args, which, optarg ? optarg : "");
    }
    args->operands = argv + optind;
    args->operand_count = argc - optind;
}

static int dispatch(const char *program, const command *commands, int argc, char **argv) {
    const char *name = argc > 1 ? argv[1] : "";
    const command *c = commands;
    while (c->name && strcmp(c->name, name) != 0)
        c++;
    if (strcmp(name, "--version") == 0) {
        printf("%s %s\n", program, acgp_version());
        return EXIT_SUCCESS;
    }
    if (!c->name) {
        bool asked = strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 || strcmp(name, "help") == 0;
        if (!asked && *name)
            fprintf(stderr, "error: \"%s\" is not a command\n", name);
        print_commands(asked ? stdout : stderr, program, commands);
        return asked ? EXIT_SUCCESS : EXIT_USAGE;
    }
    arguments args = {.bad = false};
    parse(c, argc - 1, argv + 1, &args);
    if (args.values[FLAG_HELP]) {
        print_help(program, c);
        return EXIT_SUCCESS;
    }
    if (args.operand_count < c->least_operands || args.operand_count > c->most_operands)
        usage_error(&args, "the form is \"%s %s %s%s[flags]\"", program, c->name, c->operands,
                    *c->operands ? " " : "");
    return args.bad ? EXIT_USAGE : c->run(&args);
}

int run_command(const char *program, const command *commands, int argc, char **argv) {
    signal(SIGXFSZ, SIG_IGN); /* a file that grows too large is a failed write, to be cleaned up */
    int status = dispatch(program, commands, argc, argv);
    if (fflush(stdout) == 0 && !ferror(stdout))
        return status;
    fprintf(stderr, "error: cannot write the output: %s\n", strerror(errno));
    return EXIT_FAILURE;
}
