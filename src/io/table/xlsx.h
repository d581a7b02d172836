#ifndef ACGP_XLSX_H
#define ACGP_XLSX_H

#include "io/table/sheet_text.h"
#include "io/table/stream.h"

#include <zip.h>

/* A workbook's first sheet that is not hidden, with its dates in ISO 8601. What it unpacks counts against
 * `s`. */
void xlsx_read(stream *s, zip_t *zip, sheet_text *out);

#endif
