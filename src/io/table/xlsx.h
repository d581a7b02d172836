#ifndef ACGP_XLSX_H
#define ACGP_XLSX_H

#include "io/table/sheet_text.h"
#include "io/table/stream.h"

#include <zip.h>

/* The sheet that is asked for, or a workbook's first worksheet that is not hidden, with its dates in ISO
 * 8601. What it unpacks counts against `s`. Returns false if the archive is no workbook. */
bool xlsx_read(stream *s, zip_t *zip, sheet_text *out);

#endif
