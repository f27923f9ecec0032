#include "common/base/command.h"

#include "common/base/log.h"
#include "common/base/option_use.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const command_t *command_find(const command_t *table, const char *name)
{
    for (; table->name; table++)
        if (strcmp(table->name, name) == 0)
            return table;
    return NULL;
}

static void print_help(const char *parent, const char *about, const command_t *table)
{
    int width = 0;
    for (const command_t *command = table; command->name; command++)
        if ((int)strlen(command->name) > width)
            width = (int)strlen(command->name);
    printf("Usage: %s COMMAND [OPTION...]\n\n", parent);
    options_print_about(about);
    printf("\nCommands:\n");
    for (const command_t *command = table; command->name; command++)
        printf("  %-*s  %s\n", width, command->name, command->summary);
    printf("\n'%s COMMAND --help' describes a command.\n", parent);
}

bool command_dispatch(const char *parent, const char *about, const command_t *table, int argc,
                      char **argv, err_t *err)
{
    if (argc < 2)
        return err_set(err, ERR_INPUT, "a command is missing; see '%s --help'", parent);
    const char *name = argv[1];
    if (strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 || strcmp(name, "help") == 0) {
        const command_t *topic = argc > 2 ? command_find(table, argv[2]) : NULL;
        if (topic)
            return topic->run(2, (char *[]){argv[2], (char[]){"--help"}, NULL}, err);
        print_help(parent, about, table);
        return true;
    }
    const command_t *command = command_find(table, name);
    if (!command)
        return err_set(err, ERR_INPUT, "unknown command '%.60s'; see '%s --help'", name, parent);
    return command->run(argc - 1, argv + 1, err);
}

int command_exit_status(const char *program, bool ok, err_t *err)
{
    log_progress_clear();
    if (fflush(stdout) != 0 && ok)
        ok = err_errno(err, "cannot write to standard output");
    if (ferror(stdout) && ok)
        ok = err_set(err, ERR_SYSTEM, "cannot write to standard output");
    if (ok)
        return 0;
    char *message = log_escape(err->message);
    fprintf(stderr, "%s: %s\n", program, message);
    free(message);
    return err_exit_status(err);
}
