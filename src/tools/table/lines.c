#include "tools/table/lines.h"

#include "tools/table/unicode.h"

#include <errno.h>
#include <inttypes.h>

/* The sample is at least SAMPLE_BYTES, and more if it takes that to hold a few lines. */
enum {
    BUFFER_BYTES = 2 * MAX_LINE_BYTES + 64,
    SAMPLE_BYTES = MAX_LINE_BYTES / 16,
    LEAST_SAMPLED_LINES = 8,
    READ_BYTES = MAX_LINE_BYTES / 32
};

static const char *marked_encoding(const stream *s) {
    if (stream_starts_with(s, "\xff\xfe\0\0", 4) || stream_starts_with(s, "\0\0\xfe\xff", 4))
        return "UTF-32";
    return stream_starts_with(s, "\xff\xfe", 2) || stream_starts_with(s, "\xfe\xff", 2) ? "UTF-16" : NULL;
}

/* What cannot be decoded becomes a byte that no UTF-8 has, so that its line is refused when it is reached. */
static size_t decode_some(lines *l, char *to, size_t room) {
    size_t got = stream_read(l->in->top, l->undecoded + l->undecoded_size,
                             sizeof l->undecoded - l->undecoded_size),
           left = room - 1;
    char *from = l->undecoded, *start = to;
    l->undecoded_size += got;
    if (iconv(l->decoder, &from, &l->undecoded_size, &to, &left) == (size_t)-1 &&
        (errno == EILSEQ || (errno == EINVAL && !got))) {
        *to++ = '\xff';
        from++, l->undecoded_size--;
    } else if (!got) { /* a decoder may hold a letter back, in case an accent follows */
        iconv(l->decoder, NULL, NULL, &to, &left);
    }
    memmove(l->undecoded, from, l->undecoded_size);
    return to == start && got && !l->fault->status ? decode_some(l, to, room) : (size_t)(to - start);
}

/* The buffer always has room for READ_BYTES more, and for a terminator. */
static void read_more(lines *l) {
    char *to = l->buffer + l->end;
    size_t count = l->decoder ? decode_some(l, to, READ_BYTES) : stream_read(l->in->top, to, READ_BYTES);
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

bool lines_open(lines *l, input *in, const char *encoding, remedies *remedies) {
    *l = (lines){in, in->origin.fault, remedies, .sampling = true};
    encoding = in->top->separator ? NULL : encoding ? encoding : marked_encoding(in->top);
    iconv_t decoder = encoding ? iconv_open("UTF-8", encoding) : NULL;
    if ((intptr_t)decoder == -1)
        fault_set(l->fault, errno == ENOMEM ? ACGP_ERROR_MEMORY : ACGP_ERROR_ARGUMENT,
                  "the encoding %.40s is unavailable; \"iconv -l\" lists those there are", encoding);
    else
        l->decoder = decoder;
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
}

void lines_rewind(lines *l, bool sampling) {
    l->start = l->end >= 3 && memcmp(l->buffer, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    l->number = l->dropped;
    l->sampling = sampling;
}

/* A code page cannot be told from the bytes, and a wrong one would garble names and levels. */
static void refuse_bytes(const lines *l, int64_t line) {
    if (!l->decoder && !l->fault->status && memchr(l->buffer, '\0', l->end)) {
        fault_set(l->fault, ACGP_ERROR_DATA,
                  "from line %" PRId64 " on it has zero bytes, so it is no UTF-8 text; save the table as CSV",
                  line);
        remedies_add(l->remedies, SET_ENCODING, "UTF-16LE");
        remedies_add(l->remedies, SET_ENCODING, "UTF-16BE");
        return;
    }
    fault_set(l->fault, ACGP_ERROR_DATA,
              "line %" PRId64 " is not %s; save the file as UTF-8, or name its encoding with "
              "--encoding, which is windows-1252 from Western Europe or America",
              line, l->decoder ? "valid in its encoding" : "UTF-8");
    remedies_add(l->remedies, SET_ENCODING, UNKNOWN_VALUE);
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
            refuse_bytes(l, l->number + 1);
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
    if (line && !utf8_valid(line, *length))
        refuse_bytes(l, l->number);
    return l->fault->status ? NULL : line;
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
