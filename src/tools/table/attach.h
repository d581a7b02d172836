/* Data that has a schema can answer for its columns: their names, their dates and their marks. */
#ifndef ACGP_TOOLS_TABLE_ATTACH_H
#define ACGP_TOOLS_TABLE_ATTACH_H

#include "model/file/schema.h"

/* Gives the data this record of its columns, in place of any other. */
void schema_attach(const schema *s, acgp_data *data, fault *f);

#endif
