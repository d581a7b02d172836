/* A workbook's XML. Its parts have form feeds between them, and are zipped here, since no mutation of an
 * archive would pass its checksums. */
#include "fuzz.h"

#include <string.h>
#include <zip.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static const char *const parts[] = {
        "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/sharedStrings.xml", "xl/styles.xml", "xl/s",
        "_rels/.rels"};
    static uint8_t packed[1 << 16];
    zip_source_t *source = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_t *zip = zip_open_from_source(source, ZIP_TRUNCATE, NULL);
    zip_source_keep(source);
    for (size_t i = 0, at = 0; i < sizeof parts / sizeof *parts && at <= size; i++) {
        const uint8_t *end = at < size ? memchr(bytes + at, '\f', size - at) : NULL;
        size_t length = end ? (size_t)(end - bytes) - at : size - at;
        zip_set_file_compression(
            zip, zip_file_add(zip, parts[i], zip_source_buffer(zip, bytes + at, length, 0), 0), ZIP_CM_STORE,
            0);
        at += length + 1;
    }
    require(zip_close(zip) == 0 && zip_source_open(source) == 0);
    zip_int64_t count = zip_source_read(source, packed, sizeof packed);
    zip_source_close(source);
    zip_source_free(source);
    fuzz_file(packed, count);
    return 0;
}
