/* Back ends with heavy dependencies are shared objects that are opened when first wanted. */
#ifndef ACGP_PLUGIN_H
#define ACGP_PLUGIN_H

#include "backend/backend.h"

/* What a plug-in exports as `acgp_plugin`. The table is private, so only an equal version may use it. */
typedef struct {
    const char *version;
    size_t table_size;
    const backend *table;
} plugin;

#define DEFINE_PLUGIN(table) ACGP_API const plugin acgp_plugin = {ACGP_VERSION, sizeof(backend), &(table)}

#endif
