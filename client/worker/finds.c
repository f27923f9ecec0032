#include "client/worker/finds.h"

#include "common/base/durable.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/number/quick.h"
#include "common/os/file.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define MAX_FILE_SIZE ((size_t)1 << 30)

/* After a restart, the jobs in the spool show their finds again. */
static json_t *read_listed(const char *path)
{
    json_t *listed = json_object();
    char *text;
    size_t size;
    err_t ignored;
    durable_read(path, MAX_FILE_SIZE, &text, &size, &ignored);
    for (size_t at = 0, length; text && at < size; at += length + 1) {
        length = strcspn(text + at, "\n");
        text[at + strcspn(text + at, " \n")] = '\0';
        json_object_set_new(listed, text + at, json_true());
    }
    free(text);
    return listed;
}

static char *describe(const char *number, const unit_result_t *result)
{
    char digits[40] = "", date[16];
    uint64_t count = 0;
    free(quick_name(&count, number));
    if (count)
        snprintf(digits, sizeof digits, "%" PRIu64 " digits, ", count);
    time_t now = time(NULL);
    strftime(date, sizeof date, "%F", gmtime(&now));
    return mem_printf("%s is %s (%s%s, found %s)\n", number,
                      result->verdict == REPORTED_PRIME ? "prime" : "a probable prime", digits,
                      result->method ? result->method : "prp", date);
}

static void announce(json_t *listed, FILE *file, const char *text, const unit_result_t *result)
{
    char *number = log_escape(text);
    if (!json_object_get(listed, number)) {
        json_object_set_new(listed, number, json_true());
        char *line = describe(number, result);
        fputs(line, stdout);
        fflush(stdout);
        if (file)
            fputs(line, file);
        free(line);
    }
    free(number);
}

void finds_announce(json_t **listed, const char *path, const spool_t *spool)
{
    FILE *file = NULL;
    bool has_finds = false;
    for (job_t *job = spool->first; job; job = job->next) {
        report_t report = job_report(job);
        for (; job->noted < report.results.count; job->noted++) {
            const unit_result_t *result = &report.results.items[job->noted];
            if (job->unit.kind != UNIT_TEST || !result_is_find(result))
                continue;
            if (!has_finds)
                file = os_open_stream(path, UV_FS_O_RDWR | UV_FS_O_APPEND | UV_FS_O_CREAT, 0666);
            has_finds = true;
            if (!*listed)
                *listed = file ? read_listed(path) : json_object();
            announce(*listed, file, job->unit.candidates.items[job->noted].number, result);
        }
    }
    if (has_finds && (!file || fflush(file) != 0 || !os_sync(fileno(file))))
        log_warning("cannot write %s: %s", path, strerror(errno));
    if (file)
        fclose(file);
}
