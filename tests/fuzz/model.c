#include "fuzz.h"

#include "base/wire.h"

#include <string.h>
#include <zlib.h>

static void use(acgp_context *context, acgp_model *model) {
    const char *const *names;
    int inputs = acgp_model_describe(model)->inputs;
    double *x = calloc(inputs, sizeof *x), mean, variance;
    acgp_data *point = NULL;
    require(!acgp_model_names(model, &names) && names[inputs] &&
            !acgp_data_create(context, 1, inputs, x, NULL, &point));
    acgp_predict(model, point, ACGP_HOST, &mean, &variance, NULL);
    acgp_data_destroy(point);
    free(x);
}

/* The size and the checksum are mended, or nothing would get past them. */
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    unsigned char *copy = memcpy(malloc(size + 1), bytes, size);
    if (size >= 32) {
        wire_put_integer(&(wire_writer){copy, 16}, (int64_t)size);
        wire_put_integer(&(wire_writer){copy, size - 8}, (int64_t)crc32_z(0, copy, size - 8));
    }
    acgp_context *context = NULL;
    acgp_model *model;
    require(!acgp_context_create(&context) && !acgp_context_set_backend(context, ACGP_BACKEND_CPU));
    acgp_status status = acgp_model_from_bytes(context, copy, size, &model);
    require(status == ACGP_OK || status == ACGP_ERROR_FORMAT);
    if (model)
        use(context, model);
    acgp_model_destroy(model);
    acgp_context_destroy(context);
    free(copy);
    return 0;
}
