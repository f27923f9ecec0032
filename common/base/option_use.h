/* The inside of options.h, for the files of this folder. */
#pragma once

#include "common/base/options.h"

/* Longer than any option's name. */
#define OPTION_NAME_SIZE 64

/* One time that the user set an option. options_t holds them as a list, the latest first. */
typedef struct option_use {
    const option_t *option;
    bool on_command_line;
    char *text;
    struct option_use *next;
} option_use_t;

/* An option, with the group that holds it. */
typedef struct {
    const option_group_t *group;
    const option_t *option;
} option_ref_t;

/* Steps through every option of every group. Start with a zeroed `ref`. */
bool options_next(const options_t *options, option_ref_t *ref);

bool options_find(const options_t *options, const char *name, option_ref_t *ref);

void *options_field(option_ref_t ref);

/* The name that `typo` was probably meant to be, or NULL. */
const char *options_suggest(const options_t *options, const char *typo);

/* The use that decides the option's value, or NULL. */
const option_use_t *options_last_use(const options_t *options, const option_t *option);

/* Parses the text, which must outlive the options, into the option's field. */
bool options_store(option_ref_t ref, const char *text, err_t *err);

/* Stores a copy of the text, and records the use. */
bool options_set(options_t *options, option_ref_t ref, const char *text, bool on_command_line,
                 err_t *err);

/* Prints paragraphs from the left margin, wrapped like the rest of the help. */
void options_print_about(const char *about);
