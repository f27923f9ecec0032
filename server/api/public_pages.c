/* The files of server/web. Every page is the same HTML, whose script reads the address. It names
 * the other files under /assets/DIGEST/, so that browsers can keep them until an upgrade. */
#include "server/api/public.h"

#include "common/base/embed.h"
#include "common/base/memory.h"

#include <string.h>

#define ASSETS "/assets/"

extern const embedded_folder_t web_folder, openapi_folder;

/* Nothing from elsewhere, nothing inline, and no string ever parsed as markup. */
static const char POLICY[] = "default-src 'none'; script-src 'self'; style-src 'self'; "
                             "img-src 'self'; connect-src 'self'; form-action 'self'; "
                             "base-uri 'none'; frame-ancestors 'none'; "
                             "require-trusted-types-for 'script'; trusted-types 'none'";

static const embedded_file_t *find_file(const char *name)
{
    const embedded_file_t *file = web_folder.files;
    while (file->name && strcmp(file->name, name) != 0)
        file++;
    return file->name ? file : NULL;
}

static const char *type_of(const char *name)
{
    static const char *const types[][2] = {
        {".js", "text/javascript; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".svg", "image/svg+xml"},
    };
    for (size_t i = 0; i < COUNT_OF(types); i++)
        if (strcmp(strrchr(name, '.'), types[i][0]) == 0)
            return types[i][1];
    return NULL;
}

static bool reply_copy(request_t *request, const char *type, const embedded_file_t *file)
{
    return request_reply_bytes(request, 200, type, mem_strdup(file->bytes), file->size);
}

static void write_page(FILE *file, const request_t *request)
{
    (void)request;
    const char *rest = find_file("index.html")->bytes;
    for (const char *link; (link = strstr(rest, ASSETS)); rest = link + strlen(ASSETS))
        fprintf(file, "%.*s" ASSETS "%s/", (int)(link - rest), rest, web_folder.digest);
    fputs(rest, file);
}

bool serve_page(request_t *request, err_t *err)
{
    request_add_header(request, "Content-Security-Policy", "%s", POLICY);
    request_add_header(request, "Referrer-Policy", "same-origin");
    request_add_header(request, "Cache-Control", "no-cache");
    return public_reply_printed(request, "text/html; charset=utf-8", write_page, err);
}

bool serve_asset(request_t *request, err_t *err)
{
    const char *path = request->path + strlen(ASSETS);
    size_t length = strlen(web_folder.digest);
    bool is_current = strncmp(path, web_folder.digest, length) == 0 && path[length] == '/';
    const embedded_file_t *file = is_current ? find_file(path + length + 1) : NULL;
    if (!file || !type_of(file->name))
        return request_refuse(request, 404, err, "there is no such file");
    request_add_header(request, "Cache-Control", "public, max-age=31536000, immutable");
    return reply_copy(request, type_of(file->name), file);
}

bool serve_openapi(request_t *request, err_t *err)
{
    (void)err;
    return reply_copy(request, "text/plain; charset=utf-8", openapi_folder.files);
}

/* A person who mistypes an address gets a page that says so, and a program gets the usual error. */
bool serve_nothing(request_t *request, err_t *err)
{
    const char *accept = request_header(request, "Accept");
    if (!accept || !strstr(accept, "text/html") || strncmp(request->path, "/api/", 5) == 0)
        return request_refuse(request, 404, err, "there is nothing at this address");
    bool ok = serve_page(request, err);
    request->reply.status = 404;
    return ok;
}
