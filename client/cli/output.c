#include "client/cli/output.h"

#include "common/base/memory.h"
#include "common/os/file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static bool copy_old_lines(FILE *stream, const char *path, err_t *err)
{
    FILE *old = os_open_stream(path, UV_FS_O_RDONLY, 0);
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

static bool open_regular(output_t *output, const char *path, int mode, bool keep, err_t *err)
{
    char *copy = mem_strdup(path);
    bool ok = (os_access(os_parent(copy), W_OK) || err_errno(err, "cannot write %s", path)) &&
              durable_lock(&output->lock, path, ".lock", output->name, err) &&
              durable_begin(&output->file, path, mode, err) &&
              (!keep || copy_old_lines(output->file.stream, path, err));
    output->stream = output->file.stream;
    free(copy);
    return ok;
}

bool output_open(output_t *output, const char *path, bool keep, err_t *err)
{
    if (strcmp(path, "-") == 0 || os_is_named(fileno(stdout), path)) {
        *output = (output_t){.stream = stdout, .name = "standard output"};
        return true;
    }
    *output = (output_t){.name = path};
    os_status_t status = os_status(path);
    if (!status.exists)
        return open_regular(output, path, 0666, keep, err);
    if (!status.is_regular)
        return (output->stream = os_open_stream(path, UV_FS_O_WRONLY, 0)) ||
               err_errno(err, "cannot write %s", path);

    /* The file is replaced, and not a link to it. */
    char *real = os_access(path, W_OK) ? os_real_path(path) : NULL;
    bool ok = real ? open_regular(output, real, status.mode, keep, err)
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
