#include "fuzz.h"

#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

static void use(acgp_context *context, const acgp_reader *reader, const char *path, const acgp_data *data) {
    acgp_prior *prior = NULL;
    acgp_options *options = NULL;
    acgp_model *model = NULL;
    acgp_data *again = NULL;
    require(!acgp_prior_create(context, "ou", &prior) && !acgp_options_create(context, &options) &&
            !acgp_options_set_strategy(options, ACGP_STRATEGY_NONE) &&
            !acgp_options_set_max_points(options, 4));
    if (!acgp_fit(prior, data, options, &model) &&
        !acgp_reader_read_for_model(reader, path, model, 0, &again))
        require(acgp_data_inputs(again) == acgp_data_inputs(data));
    acgp_data_destroy(again);
    acgp_model_destroy(model);
    acgp_options_destroy(options);
    acgp_prior_destroy(prior);
}

void fuzz_file(const uint8_t *bytes, size_t size) {
    char path[32];
    int file = memfd_create("input", 0);
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    acgp_context *context = NULL;
    acgp_reader *reader = NULL;
    acgp_data *data;
    require(write(file, bytes, size) == (ssize_t)size && !acgp_context_create(&context) &&
            !acgp_context_set_backend(context, ACGP_BACKEND_CPU) && !acgp_reader_create(context, &reader) &&
            !acgp_reader_set_standardize(reader, size % 4 == 0) &&
            !acgp_reader_set_keep(reader, size % 3 ? NULL : "all") &&
            !acgp_reader_set_skip(reader, size % 7 == 0) &&
            !acgp_reader_set_missing(reader, size % 5 ? NULL : "-9,x") &&
            !acgp_reader_set_target(reader, size % 11 ? NULL : "2,3") &&
            !acgp_reader_set_inputs(reader, size % 13 ? NULL : "1") &&
            !acgp_reader_set_dates(reader, size % 17 ? NULL : "1"));
    const acgp_column *column;
    if (size % 2 && !acgp_reader_survey(reader, path, &data)) {
        require(!acgp_data_column(data, 0, &column) && column);
        acgp_data_destroy(data);
    }
    if (acgp_reader_read(reader, path, &data))
        require(*acgp_context_message(context) && !data);
    else
        use(context, reader, path, data);
    acgp_data_destroy(data);
    acgp_reader_destroy(reader);
    acgp_context_destroy(context);
    close(file);
}
