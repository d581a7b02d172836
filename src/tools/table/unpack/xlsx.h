#ifndef ACGP_TOOLS_TABLE_UNPACK_XLSX_H
#define ACGP_TOOLS_TABLE_UNPACK_XLSX_H

#include "tools/table/unpack/sheet_text.h"
#include "tools/table/unpack/stream.h"

#include <zip.h>

/* The sheet that is asked for, or a workbook's first worksheet that is not hidden, with its dates in ISO
 * 8601. What it unpacks counts against `s`. Returns false if the archive is no workbook. */
bool xlsx_read(stream *s, zip_t *zip, sheet_text *out);

#endif
