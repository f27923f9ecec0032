/* Settings files, and through them every kind of value that an option can have. */
#include "common/base/log.h"
#include "common/base/settings.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct {
    bool flag;
    const char *text;
    option_list_t list;
    int number, choice;
    uint64_t count, size;
    double real, duration;
} args_t;

static const option_t table[] = {
    {"flag", OPTION_FLAG(args_t, flag), .help = "-"},
    {"text", OPTION_TEXT(args_t, text), .help = "-"},
    {"list", OPTION_LIST(args_t, list), .help = "-"},
    {"number", OPTION_INT(args_t, number), .help = "-", .min = -5, .max = 5},
    {"choice", OPTION_CHOICE(args_t, choice), .help = "-", .choices = log_level_names},
    {"count", OPTION_COUNT(args_t, count), .help = "-"},
    {"size", OPTION_SIZE(args_t, size), .help = "-"},
    {"real", OPTION_REAL(args_t, real), .help = "-", .max = 1},
    {"duration", OPTION_DURATION(args_t, duration), .help = "-"},
    {0},
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    FILE *file = tmpfile();
    if (!file || fwrite(data, 1, size, file) != size || fflush(file) != 0)
        abort();
    char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", fileno(file));

    args_t args = {0};
    options_t options = {.command = "fuzz", .groups = {{"Options", table, &args}}};
    err_t err = {0};
    if (settings_load(&options, path, true, &err)) {
        if (abs(args.number) > 5 || !(args.real >= 0 && args.real <= 1) || !(args.duration >= 0))
            abort();
    } else if (err.kind != ERR_INPUT) {
        abort();
    }
    free(log_escape(err.message));
    options_clear(&options);
    fclose(file);
    return 0;
}
