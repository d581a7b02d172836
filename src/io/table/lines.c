#include "io/table/lines.h"

#include "io/unicode.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* The sample is at least SAMPLE_BYTES, and more if it takes that to hold a few lines. */
enum {
    BUFFER_BYTES = 2 * MAX_LINE_BYTES + 64,
    SAMPLE_BYTES = MAX_LINE_BYTES / 16,
    LEAST_SAMPLED_LINES = 8,
    READ_BYTES = MAX_LINE_BYTES / 32
};

/* By a byte-order mark, or by the zeros that UTF-16 puts beside every ASCII character. */
static const char *wide_encoding(const input *in) {
    if (stream_starts_with(in->top, "\xff\xfe\0\0", 4) || stream_starts_with(in->top, "\0\0\xfe\xff", 4))
        return in->top->head[0] ? "UTF-32LE" : "UTF-32BE";
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < in->top->head_size; i++)
        zeros[i % 2] += in->top->head[i] == 0;
    if (stream_starts_with(in->top, "\xff\xfe", 2) ||
        (zeros[1] > in->top->head_size / 4 && zeros[0] < zeros[1] / 8))
        return "UTF-16LE";
    return stream_starts_with(in->top, "\xfe\xff", 2) ||
                   (zeros[0] > in->top->head_size / 4 && zeros[1] < zeros[0] / 8)
               ? "UTF-16BE"
               : NULL;
}

static bool open_decoder(lines *l, const char *encoding) {
    iconv_t decoder = iconv_open("UTF-8", encoding);
    if ((intptr_t)decoder != -1)
        l->decoder = decoder;
    else
        fault_set(l->fault, errno == ENOMEM ? ACGP_ERROR_MEMORY : ACGP_ERROR_ARGUMENT,
                  "the encoding %.40s is unavailable; \"iconv -l\" lists those there are", encoding);
    return l->decoder;
}

static size_t decode_some(lines *l, char *to, size_t room) {
    size_t got = stream_read(l->in->top, l->undecoded + l->undecoded_size,
                             sizeof l->undecoded - l->undecoded_size),
           left = room;
    char *from = l->undecoded;
    l->undecoded_size += got;
    bool invalid = iconv(l->decoder, &from, &l->undecoded_size, &to, &left) == (size_t)-1 && errno == EILSEQ;
    memmove(l->undecoded, from, l->undecoded_size);
    if (!got && !invalid) /* a decoder may hold a letter back, in case an accent follows */
        iconv(l->decoder, NULL, NULL, &to, &left);
    if (invalid || (left == room && l->undecoded_size > 0))
        fault_set(l->fault, ACGP_ERROR_DATA,
                  "its text is not valid in its encoding; name the right one with --encoding");
    return left == room && got && !l->fault->status ? decode_some(l, to, room) : room - left;
}

/* The buffer always has room for READ_BYTES more, and for a terminator. */
static void read_more(lines *l) {
    char *to = l->buffer + l->end;
    size_t count = l->decodes_all ? decode_some(l, to, READ_BYTES) : stream_read(l->in->top, to, READ_BYTES);
    l->end += count;
    l->buffer[l->end] = '\0';
    l->exhausted = count == 0 || l->fault->status;
}

static void read_sample(lines *l) {
    for (int ends = 0; !l->exhausted && l->end + READ_BYTES < BUFFER_BYTES &&
                       (l->end < SAMPLE_BYTES || ends < 2 * LEAST_SAMPLED_LINES);) {
        size_t from = l->end;
        read_more(l);
        for (size_t i = from; i < l->end; i++)
            ends += l->buffer[i] == '\n' || l->buffer[i] == '\r';
    }
}

bool lines_open(lines *l, input *in, const char *encoding) {
    *l = (lines){in, in->origin.fault, .sampling = true};
    encoding = in->top->separator ? NULL : encoding ? encoding : wide_encoding(in);
    l->decodes_all = encoding && open_decoder(l, encoding);
    l->buffer = l->fault->status ? NULL : host_alloc(l->fault, BUFFER_BYTES + 1, 1);
    if (!l->buffer)
        return false;
    read_sample(l);
    lines_rewind(l, true);
    return !l->fault->status;
}

void lines_close(lines *l) {
    if (l->decoder)
        iconv_close(l->decoder);
    free(l->buffer);
    free(l->recoded);
}

void lines_rewind(lines *l, bool sampling) {
    l->start = l->end >= 3 && memcmp(l->buffer, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    l->number = l->dropped;
    l->sampling = sampling;
}

/* A code page cannot be told from the bytes. It only affects names and levels, so the commonest is assumed.
 */
static const char *recode(lines *l, const char *line, size_t *length) {
    if ((!l->decoder && !open_decoder(l, "WINDOWS-1252")) ||
        !host_reserve(l->fault, &l->recoded, &l->recoded_capacity, 3 * *length, 1))
        return NULL;
    char *from = (char *)line, *to = l->recoded;
    size_t room = l->recoded_capacity;
    if (iconv(l->decoder, &from, length, &to, &room) == (size_t)-1)
        fault_set(l->fault, ACGP_ERROR_DATA,
                  "line %" PRId64 " is neither UTF-8 nor Windows-1252; name its encoding with --encoding",
                  l->number);
    l->guessed_encoding = true;
    *length = to - l->recoded;
    return l->fault->status ? NULL : l->recoded;
}

/* The length of the next line once it is whole, with the byte after a carriage return; false if there is
 * none. */
static bool find_line(lines *l, size_t *length) {
    for (*length = 0;; read_more(l)) {
        *length += strcspn(l->buffer + l->start + *length, "\r\n");
        size_t stop = l->start + *length;
        if (*length > MAX_LINE_BYTES)
            fault_set(l->fault, ACGP_ERROR_DATA,
                      "line %" PRId64 " is longer than %d bytes; check that this is a table", l->number + 1,
                      MAX_LINE_BYTES);
        else if (stop < l->end && !l->buffer[stop])
            fault_set(l->fault, ACGP_ERROR_DATA,
                      "line %" PRId64 " holds a zero byte; this is not a text table, or it needs --encoding",
                      l->number + 1);
        if (l->fault->status || stop + 1 < l->end || l->exhausted || l->sampling)
            return !l->fault->status && l->start < l->end && (stop + 1 < l->end || l->exhausted);
        l->end -= l->start;
        memmove(l->buffer, l->buffer + l->start, l->end + 1);
        l->start = 0;
    }
}

static const char *next_raw(lines *l, size_t *length) {
    if (!find_line(l, length))
        return NULL;
    const char *line = l->buffer + l->start, *stop = line + *length;
    l->start += *length + (*stop != '\0') + (stop[0] == '\r' && stop[1] == '\n');
    l->number++;
    return line;
}

const char *lines_next(lines *l, size_t *length) {
    const char *line = next_raw(l, length);
    return !line || l->decodes_all || utf8_valid(line, *length) ? line : recode(l, line, length);
}

void lines_drop(lines *l, int64_t count) {
    lines_rewind(l, false);
    for (size_t length; count > 0 && next_raw(l, &length);)
        count--;
    l->dropped = l->number;
    l->end -= l->start;
    memmove(l->buffer, l->buffer + l->start, l->end + 1);
    read_sample(l);
    lines_rewind(l, true);
}
