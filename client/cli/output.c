#include "client/cli/output.h"

#include "common/base/memory.h"

#include <errno.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool copy_old_lines(FILE *stream, const char *path, err_t *err)
{
    FILE *old = fopen(path, "re");
    if (!old)
        return errno == ENOENT || err_errno(err, "cannot read %s", path);
    char buffer[BUFSIZ], last = '\n';
    for (size_t size = 0; (size = fread(buffer, 1, sizeof buffer, old)) > 0;) {
        fwrite(buffer, 1, size, stream);
        last = buffer[size - 1];
    }
    if (last != '\n')
        fputc('\n', stream);
    bool ok = !ferror(old) || err_errno(err, "cannot read %s", path);
    fclose(old);
    return ok;
}

static bool open_regular(output_t *output, const char *path, mode_t mode, bool keep, err_t *err)
{
    char *lock = mem_printf("%s.lock", path), *copy = mem_strdup(path);
    bool ok = (access(dirname(copy), W_OK) == 0 || err_errno(err, "cannot write %s", path)) &&
              durable_lock(&output->lock, lock, output->name, err) &&
              durable_begin(&output->file, path, mode, err) &&
              (!keep || copy_old_lines(output->file.stream, path, err));
    output->stream = output->file.stream;
    free(copy);
    free(lock);
    return ok;
}

static bool is_standard_output(const struct stat *status)
{
    struct stat standard;
    return fstat(STDOUT_FILENO, &standard) == 0 && standard.st_dev == status->st_dev &&
           standard.st_ino == status->st_ino;
}

bool output_open(output_t *output, const char *path, bool keep, err_t *err)
{
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if (strcmp(path, "-") == 0 || (exists && is_standard_output(&status))) {
        *output = (output_t){.stream = stdout, .name = "standard output"};
        return true;
    }
    *output = (output_t){.name = path};
    if (!exists)
        return open_regular(output, path, 0666, keep, err);
    if (!S_ISREG(status.st_mode))
        return (output->stream = fopen(path, "we")) || err_errno(err, "cannot write %s", path);

    /* The file is replaced, and not a link to it. */
    char *real = access(path, W_OK) == 0 ? realpath(path, NULL) : NULL;
    bool ok = real ? open_regular(output, real, status.st_mode & 0777, keep, err)
                   : err_errno(err, "cannot write %s", path);
    free(real);
    return ok;
}

bool output_commit(output_t *output, err_t *err)
{
    if (output->file.stream) {
        output->stream = NULL;
        return durable_commit(&output->file, err);
    }
    return !output->stream || (fflush(output->stream) == 0 && !ferror(output->stream)) ||
           err_errno(err, "cannot write %s", output->name);
}

void output_close(output_t *output)
{
    if (output->file.stream)
        durable_abandon(&output->file);
    else if (output->stream && output->stream != stdout)
        fclose(output->stream);
    durable_unlock(&output->lock);
    *output = (output_t){0};
}
