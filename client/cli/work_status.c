#include "client/cli/work_status.h"

#include "client/cli/json_fields.h"
#include "common/base/value.h"

#include <math.h>
#include <string.h>

/* A week's stock can be thousands of units. */
enum {
    MAX_WAITING_SHOWN = 8
};

static void print_line(const char *label, const json_t *status, const char *key)
{
    if (!json_is_string(json_object_get(status, key)))
        return;
    printf("%-13s", label);
    field_print_line(status, key);
}

static void print_job(const json_t *job)
{
    printf("%8.0f  ", field_number(job, "unit"));
    field_print(job, "kind", 13);
    field_print(job, "state", 8);
    printf("%4.0f%%  %-12s ", floor(100 * field_number(job, "fraction")),
           strcmp(field_text(job, "state"), "unsent") == 0
               ? ""
               : value_format_duration(field_number(job, "seconds_left")).text);
    field_print(job, json_object_get(job, "number") ? "number" : "range", 0);
    double numbers = field_number(job, "numbers");
    if (numbers > 1)
        printf(" (%.0f of %.0f)", fmin(field_number(job, "done") + 1, numbers), numbers);
    putchar('\n');
}

static void print_jobs(const json_t *jobs)
{
    size_t idle = 0;
    double hidden_seconds = 0;
    puts("\n    UNIT  KIND         STATE    DONE  TIME LEFT    WORK");
    for (size_t i = 0; i < json_array_size(jobs); i++) {
        const json_t *job = json_array_get(jobs, i);
        if (strcmp(field_text(job, "state"), "running") == 0 || ++idle <= MAX_WAITING_SHOWN)
            print_job(job);
        else
            hidden_seconds += field_number(job, "seconds_left");
    }
    if (idle > MAX_WAITING_SHOWN)
        printf("and %zu more, with %s of work for one core\n", idle - MAX_WAITING_SHOWN,
               value_format_duration(hidden_seconds).text);
}

void work_status_print(const json_t *status)
{
    print_line("Coordinator", status, "server");
    print_line("Name", status, "name");
    print_line("Team", status, "team");
    print_line("State", status, "state");
    print_line("Trouble", status, "trouble");
    double credit = field_number(status, "credit");
    if (credit > 0)
        printf("%-13s%s of a reference core\n", "Credit", value_format_duration(credit).text);
    else if (json_object_get(status, "credit"))
        printf("%-13snone yet\n", "Credit");
    printf("%-13s%.0f results\n", "Unsent", field_number(status, "unsent"));
    if (json_array_size(json_object_get(status, "jobs")) > 0)
        print_jobs(json_object_get(status, "jobs"));
}
