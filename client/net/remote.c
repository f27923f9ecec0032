#include "client/net/remote.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/text.h"
#include "common/os/file.h"

#include <ctype.h>
#include <curl/curl.h>
#include <stdlib.h>
#include <string.h>

enum {
    MIN_TOKEN = 20, /* longer than any word of a title */
    MAX_TOKEN = 256,
};

const option_t remote_options[] = {
    {"server", OPTION_TEXT(remote_args_t, server), "URL", "The coordinator's address"},
    {"ca", OPTION_TEXT(remote_args_t, ca), "FILE",
     "Trust the certificate authority in this PEM file, in place of the system's"},
    {"proxy", OPTION_TEXT(remote_args_t, proxy), "URL",
     "Go through this proxy, in place of the one in https_proxy or http_proxy"},
    {0},
};

const option_t remote_token_options[] = {
    {"token-file", OPTION_TEXT(remote_args_t, token_file), "FILE",
     "The operator's token, which curio-server writes beside its database. $CURIO_SERVER and "
     "$CURIO_TOKEN_FILE may stand in for these options"},
    {0},
};

static bool host_is_loopback(const char *host)
{
    uint8_t address[4];
    if (uv_inet_pton(AF_INET, host, address) == 0)
        return address[0] == 127;
    return strcasecmp(host, "localhost") == 0 || strcmp(host, "[::1]") == 0;
}

static bool has_part(CURLU *url, CURLUPart which)
{
    char *part = NULL;
    bool found = curl_url_get(url, which, &part, 0) == CURLUE_OK;
    curl_free(part);
    return found;
}

/* An address without a scheme means TLS, unless it stays on this machine. */
static bool set_url(remote_t *remote, CURLU *url, const char *text, err_t *err)
{
    bool has_scheme = strstr(text, "://") != NULL;
    bool is_http = strncasecmp(text, "http://", 7) == 0 || strncasecmp(text, "https://", 8) == 0;
    char *host = NULL, *whole = NULL;
    if ((has_scheme && !is_http) ||
        curl_url_set(url, CURLUPART_URL, text, CURLU_DEFAULT_SCHEME) != CURLUE_OK ||
        has_part(url, CURLUPART_QUERY) || curl_url_get(url, CURLUPART_HOST, &host, 0) != CURLUE_OK)
        return err_set(err, ERR_INPUT, "--server: \"%.200s\" is not an address like https://HOST",
                       text);
    remote->is_loopback = host_is_loopback(host);
    curl_free(host);
    if (has_part(url, CURLUPART_USER))
        return err_set(err, ERR_INPUT, "--server: the address cannot hold a user or a password");

    if (!has_scheme && remote->is_loopback)
        curl_url_set(url, CURLUPART_SCHEME, "http", 0);
    curl_url_set(url, CURLUPART_FRAGMENT, NULL, 0);
    curl_url_get(url, CURLUPART_URL, &whole, CURLU_NO_DEFAULT_PORT);
    size_t length = strlen(mem_or_exit(whole));
    while (whole[length - 1] == '/')
        length--;
    remote->url = mem_printf("%.*s", (int)length, whole);
    curl_free(whole);
    return true;
}

bool remote_init(remote_t *remote, const remote_args_t *args, err_t *err)
{
    *remote = (remote_t){0};
    if (!args->server)
        return err_set(err, ERR_INPUT, "--server is required: it is the coordinator's address");
    if (args->ca && !os_access(args->ca, R_OK)) {
        err_errno(err, "--ca: cannot read %s", args->ca);
        err->kind = ERR_INPUT;
        return false;
    }
    remote->ca = args->ca ? mem_strdup(args->ca) : NULL;
    remote->proxy = args->proxy ? mem_strdup(args->proxy) : NULL;

    CURLU *url = curl_url();
    bool ok = set_url(remote, url, args->server, err);
    curl_url_cleanup(url);
    return ok;
}

static const char *or_variable(const char *given, const char *name)
{
    const char *value = given ? given : getenv(name);
    return value && *value ? value : NULL;
}

const char *remote_token_file(const remote_args_t *args)
{
    return or_variable(args->token_file, "CURIO_TOKEN_FILE");
}

bool remote_init_operator(remote_t *remote, const remote_args_t *args, err_t *err)
{
    remote_args_t filled = *args;
    filled.server = or_variable(args->server, "CURIO_SERVER");
    if (!remote_init(remote, &filled, err))
        return false;
    const char *token_file = remote_token_file(args);
    if (!token_file)
        return err_set(err, ERR_INPUT,
                       "--token-file is required: curio-server writes it beside its database");
    remote->token = remote_read_token(token_file, err);
    if (remote->token)
        remote_warn_if_clear(remote);
    return remote->token != NULL;
}

void remote_clear(remote_t *remote)
{
    free(remote->url);
    free(remote->ca);
    free(remote->proxy);
    free(remote->token);
    *remote = (remote_t){0};
}

void remote_warn_if_clear(const remote_t *remote)
{
    if (!remote->is_loopback && strncmp(remote->url, "https:", 6) != 0)
        log_warning("%s does not use TLS, so the token travels in the clear", remote->url);
}

static char *host_of(const char *text)
{
    CURLU *url = curl_url();
    char *host = NULL;
    if (curl_url_set(url, CURLUPART_URL, text, 0) == CURLUE_OK)
        curl_url_get(url, CURLUPART_HOST, &host, 0);
    curl_url_cleanup(url);
    return host;
}

bool remote_same_host(const char *url, const char *other)
{
    char *first = host_of(url), *second = host_of(other);
    bool same = first && second && strcasecmp(first, second) == 0;
    curl_free(first);
    curl_free(second);
    return same;
}

/* The token on this line, without any quotes or comment around it; or NULL. */
static char *find_token(char *line)
{
    line += strspn(line, "\"'");
    size_t length = strspn(line, "0123456789abcdefABCDEF");
    char after = line[length + strspn(line + length, "\"' \t")];
    if (length < MIN_TOKEN || length > MAX_TOKEN || (after && after != '#' && after != ';'))
        return NULL;
    line[length] = '\0';
    for (char *digit = line; *digit; digit++)
        *digit = (char)tolower((unsigned char)*digit);
    return line;
}

static bool scan_for_token(char **token, text_t *text, err_t *err)
{
    char *line;
    while (text_next(text, &line, err)) {
        if (!line)
            return *token || err_set(err, ERR_INPUT, "%s holds no token", text_name(text));
        if (line[0] == '\0' || line[0] == '#' || line[0] == ';' || strncmp(line, "//", 2) == 0)
            continue;
        const char *found = find_token(line);
        if (!found) {
            text_notice(text, "skipped a line that is not a token");
        } else if (!*token) {
            text_notice_if_cut(text);
            *token = mem_strdup(found);
        } else if (strcmp(found, *token) != 0) {
            err_set(err, ERR_INPUT, "a second token, where the file should hold one");
            return text_blame(text, err);
        }
    }
    return false;
}

char *remote_read_token(const char *path, err_t *err)
{
    char *token = NULL;
    text_t *text = text_open(path, err);
    if (text && !scan_for_token(&token, text, err)) {
        free(token);
        token = NULL;
    }
    text_close(text);
    return token;
}
