#include "common/base/settings.h"

#include "common/base/durable.h"
#include "common/base/memory.h"
#include "common/base/option_use.h"
#include "common/base/text.h"

#include <ctype.h>
#include <errno.h>
#include <ini.h>
#include <stdlib.h>
#include <string.h>

#define SETTINGS_VERSION 1
#define SETTINGS_MAX_LINE 8192 /* twice the longest path */

#define BLANKS " \t"

typedef struct {
    bool valid;   /* a setting, a section's heading, a comment or an empty line */
    char key[64]; /* spelt as an option is; empty unless the line is a setting */
} settings_line_t;

static int take_key(void *user, const char *section, const char *name, const char *value)
{
    (void)section, (void)value;
    settings_line_t *line = user;
    snprintf(line->key, sizeof line->key, "%s", name + strspn(name, "-"));
    for (char *c = line->key; *c; c++)
        *c = *c == '_' ? '-' : (char)tolower((unsigned char)*c);
    return line->key[0] != '\0';
}

/* inih's lines are too short for some paths and commands, so it sees only each line's start. */
static settings_line_t classify(const char *text)
{
    char start[INI_MAX_LINE - 2];
    snprintf(start, sizeof start, "%s", text);
    settings_line_t line = {0};
    line.valid = ini_parse_string(start, take_key, &line) == 0;
    return line;
}

static bool is_end_or_comment(const char *text)
{
    return strchr(";#", text[strspn(text, BLANKS)]) != NULL;
}

/* In a text, the '#' of "Team #1" starts no comment. */
static bool starts_comment(const char *at, bool is_text)
{
    return strchr(BLANKS, at[-1]) &&
           (*at == ';' || (*at == '#' && (!is_text || strchr(BLANKS, at[1]))));
}

/* Cuts the value out of a setting's line. Nothing between double quotes is a comment. */
static char *cut_value(char *line, bool is_text)
{
    char *value = strpbrk(line, "=:") + 1;
    value += strspn(value, BLANKS);
    if (*value == '"')
        for (char *end = value; (end = strchr(end + 1, '"'));)
            if (is_end_or_comment(end + 1)) {
                *end = '\0';
                return value + 1;
            }
    char *end = value;
    for (char *at = value; *at && !starts_comment(at, is_text); at++)
        if (!strchr(BLANKS, *at))
            end = at + 1;
    *end = '\0';
    return value;
}

static bool check_version(const char *text, err_t *err)
{
    uint64_t version;
    if (!value_parse_count(&version, text, err))
        return err_prefix(err, "version");
    return version <= SETTINGS_VERSION ||
           err_set(err, ERR_INPUT, "version %.20s of this file needs a newer Curio", text);
}

static bool unknown_setting(const options_t *options, const char *key, err_t *err)
{
    const char *meant = options_suggest(options, key);
    if (meant)
        return err_set(err, ERR_INPUT, "unknown setting '%s'; did you mean %s?", key, meant);
    return err_set(err, ERR_INPUT, "unknown setting '%s'; see '%s --help'", key, options->command);
}

static bool apply(options_t *options, const text_t *file, const char *key, char *text, err_t *err)
{
    if (strcmp(key, "version") == 0)
        return check_version(cut_value(text, false), err);
    option_ref_t ref;
    if (!options_find(options, key, &ref))
        return unknown_setting(options, key, err);
    if (ref.option->command_line_only)
        return err_set(err, ERR_INPUT, "--%s can only be given on the command line", key);

    bool is_list = ref.option->type == OPTION_TYPE_LIST;
    const char *value = cut_value(text, is_list || ref.option->type == OPTION_TYPE_TEXT);
    const option_use_t *earlier = options_last_use(options, ref.option);
    if (!*value || (earlier && earlier->on_command_line))
        return true;
    if (earlier && !is_list)
        text_notice(file, "%s is set again, and this value counts", key);
    return options_set(options, ref, value, false, err) || err_prefix(err, "%s", key);
}

/* Words that are no setting, unlike "threads 4", which is one with its '=' forgotten. */
static bool is_title(const options_t *options, const char *text, settings_line_t line)
{
    if (*text == '[' || (line.valid && !strpbrk(line.key, BLANKS)))
        return false;
    if (text[strcspn(text, "=:")] == '=')
        return false;
    char *first_word = mem_printf("%.*s=", (int)strcspn(text, BLANKS), text);
    option_ref_t ref;
    bool is_option = options_find(options, classify(first_word).key, &ref);
    free(first_word);
    return !is_option;
}

static bool load_line(options_t *options, const text_t *file, char *text, bool first, err_t *err)
{
    if (strlen(text) > SETTINGS_MAX_LINE)
        return err_set(err, ERR_INPUT, "the line is longer than %d bytes", SETTINGS_MAX_LINE);
    settings_line_t line = classify(text);
    if (first && is_title(options, text, line)) {
        text_notice(file, "skipped as a title");
        return true;
    }
    if (!line.valid)
        return err_set(err, ERR_INPUT, "'%.60s' is neither 'key = value' nor '[section]'", text);
    if (!line.key[0])
        return true;
    text_notice_if_cut(file);
    return apply(options, file, line.key, text, err);
}

static bool load_lines(options_t *options, text_t *file, err_t *err)
{
    bool first = true;
    for (char *text; text_next(file, &text, err);) {
        if (!text)
            return true;
        if (is_end_or_comment(text))
            continue;
        if (!load_line(options, file, text, first, err))
            return text_blame(file, err);
        first = false;
    }
    return false;
}

char *settings_folder(const char *given, os_folder_t folder, err_t *err)
{
    const char *variable = NULL;
    char *path = given ? mem_strdup(given) : os_user_folder(folder, &variable);
    if (!path)
        err_set(err, ERR_SYSTEM, "there is no home folder; set HOME or %s", variable);
    return path;
}

bool settings_load(options_t *options, const char *path, bool must_exist, err_t *err)
{
    if (!must_exist && !os_access(path, F_OK) && (errno == ENOENT || errno == ENOTDIR))
        return true;
    text_t *file = text_open(path, err);
    bool ok = file && load_lines(options, file, err);
    text_close(file);
    return ok;
}

static bool is_saved(const options_t *options, const option_t *option)
{
    const option_use_t *use = options_last_use(options, option);
    return use && use->on_command_line && !option->command_line_only;
}

/* A path is saved whole, since the next start may be in another folder. */
static char *value_to_save(const option_t *option, const char *text)
{
    bool is_path =
        option->value && (!strcmp(option->value, "FILE") || !strcmp(option->value, "DIR"));
    char *folder = is_path && *text != '/' ? os_real_path(".") : NULL;
    char *value = folder ? mem_printf("%s/%s", folder, text) : mem_strdup(text);
    free(folder);
    return value;
}

/* Writes a line only if it will read back as the same value. */
static bool write_setting(FILE *out, const option_t *option, const char *text, err_t *err)
{
    char *value = value_to_save(option, text);
    bool written = false;
    for (int quotes = 0; quotes <= 1 && !written && !strpbrk(value, "\r\n"); quotes++) {
        char *line = mem_printf("%s = %.*s%s%.*s", option->name, quotes, "\"", value, quotes, "\"");
        char *copy = mem_strdup(line);
        written = strlen(line) <= SETTINGS_MAX_LINE && strcmp(cut_value(copy, false), value) == 0;
        if (written)
            fprintf(out, "%s\n", line);
        free(copy);
        free(line);
    }
    free(value);
    return written || err_set(err, ERR_INPUT, "the value of --%s cannot be saved", option->name);
}

static bool write_option(FILE *out, const options_t *options, option_ref_t ref, err_t *err)
{
    if (ref.option->type != OPTION_TYPE_LIST)
        return write_setting(out, ref.option, options_last_use(options, ref.option)->text, err);
    const option_list_t *list = options_field(ref);
    for (size_t i = 0; i < list->count; i++)
        if (!write_setting(out, ref.option, list->items[i], err))
            return false;
    return true;
}

/* Copies the old lines to `before`, and those that the command line leaves standing to `after`. */
static bool copy_lines(const options_t *options, const char *path, FILE *before, FILE *after,
                       err_t *err)
{
    text_t *file = text_open(path, err);
    char *text = NULL;
    bool ok = file != NULL;
    while (ok && (ok = text_next(file, &text, err)) && text) {
        option_ref_t ref;
        fprintf(before, "%s\n", text);
        if (!options_find(options, classify(text).key, &ref) || !is_saved(options, ref.option))
            fprintf(after, "%s\n", text);
    }
    text_close(file);
    return ok;
}

static bool write_options(FILE *out, const options_t *options, bool is_new, err_t *err)
{
    for (option_ref_t ref = {0}; options_next(options, &ref);) {
        if (!is_saved(options, ref.option))
            continue;
        if (is_new)
            fprintf(out, "# Settings for '%s'; its --help explains each.\nversion = %d\n",
                    options->command, SETTINGS_VERSION);
        is_new = false;
        if (!write_option(out, options, ref, err))
            return false;
    }
    return true;
}

bool settings_save(const options_t *options, const char *path, err_t *err)
{
    char *old_text = NULL, *new_text = NULL;
    size_t old_size, new_size;
    FILE *before = mem_stream(&old_text, &old_size), *after = mem_stream(&new_text, &new_size);
    bool is_new = !os_access(path, F_OK) && (errno == ENOENT || errno == ENOTDIR);
    bool ok = (is_new || copy_lines(options, path, before, after, err)) &&
              write_options(after, options, is_new, err);
    fclose(before);
    fclose(after);
    if (ok && strcmp(old_text, new_text) != 0) /* private, since a setting may be a key */
        ok = durable_write(path, new_text, new_size, 0600, err);
    free(old_text);
    free(new_text);
    return ok;
}
