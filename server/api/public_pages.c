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

static char *page_text(size_t *size)
{
    char *text = NULL;
    FILE *file = mem_stream(&text, size);
    const char *rest = find_file("index.html")->bytes;
    for (const char *link; (link = strstr(rest, ASSETS)); rest = link + strlen(ASSETS))
        fprintf(file, "%.*s" ASSETS "%s/", (int)(link - rest), rest, web_folder.digest);
    fputs(rest, file);
    fclose(file);
    return text;
}

static bool reply_page(request_t *request, unsigned status)
{
    request_add_header(request, "Content-Security-Policy", "%s", POLICY);
    request_add_header(request, "Referrer-Policy", "same-origin");
    size_t size;
    char *text = page_text(&size);
    return request_reply_bytes(request, status, "text/html; charset=utf-8", text, size);
}

bool serve_page(request_t *request, err_t *err)
{
    (void)err;
    request_add_tag(request, web_folder.digest);
    return reply_page(request, 200);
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
    return request_reply_lent(request, type_of(file->name), file->bytes, file->size);
}

bool serve_openapi(request_t *request, err_t *err)
{
    (void)err;
    const embedded_file_t *file = openapi_folder.files;
    request_add_tag(request, openapi_folder.digest);
    return request_reply_lent(request, "text/plain; charset=utf-8", file->bytes, file->size);
}

/* A person who mistypes an address gets a page that says so, and a program gets the usual error. */
bool serve_nothing(request_t *request, err_t *err)
{
    const char *accept = request_header(request, "Accept");
    if (!accept || !strstr(accept, "text/html") || strncmp(request->path, "/api/", 5) == 0)
        return request_refuse(request, 404, err, "there is nothing at this address");
    return reply_page(request, 404);
}
