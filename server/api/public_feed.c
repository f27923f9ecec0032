/* The Atom feed of discoveries (RFC 4287). Its links are relative, since the coordinator does not
 * know the address at which the public sees it. */
#include "server/api/public.h"

#include <inttypes.h>
#include <string.h>

#define ENTRIES 50

/* By whether the find is proved, and then by whether it is confirmed. */
static const char *const FINDINGS[2][2] = {{"reported to be a probable prime", "a probable prime"},
                                           {"reported prime", "prime"}};

/* XML has no way at all to write most control characters, or U+FFFE and U+FFFF. */
static void put_escaped(FILE *file, const char *text)
{
    for (; *text; text++) {
        if (strncmp(text, "\xEF\xBF\xBE", 3) == 0 || strncmp(text, "\xEF\xBF\xBF", 3) == 0)
            text += 2;
        else if (strchr("<>&", *text))
            fprintf(file, "&#%d;", *text);
        else
            fputc((unsigned char)*text < ' ' ? ' ' : *text, file);
    }
}

static void put_element(FILE *file, const char *name, const char *text)
{
    fprintf(file, "<%s>", name);
    put_escaped(file, text);
    fprintf(file, "</%s>", name);
}

static const char *updated(const json_t *prime)
{
    const char *confirmed = public_text(prime, "confirmed_at");
    return confirmed ? confirmed : public_text(prime, "found_at");
}

static void write_entry(FILE *file, const json_t *prime, const char *feed_id)
{
    const char *finder = public_text(prime, "finder"), *method = public_text(prime, "method");
    int64_t id = public_int(prime, "id");
    fprintf(file, "<entry><id>%s#%" PRId64 "</id><link href=\"/primes/%" PRId64 "\"/><title>",
            feed_id, id, id);
    put_escaped(file, public_text(prime, "number"));
    bool is_proved = strcmp(public_text(prime, "verdict"), "prime") == 0;
    fprintf(file, " is %s</title><author>",
            FINDINGS[is_proved][public_text(prime, "confirmed_at") != NULL]);
    put_element(file, "name", finder ? finder : "Anonymous");
    fputs("</author>", file);
    put_element(file, "published", public_text(prime, "found_at"));
    put_element(file, "updated", updated(prime));
    fprintf(file, "<summary>%" PRId64 " digits", public_int(prime, "digits"));
    if (is_proved && method) {
        fputs(", proved by ", file);
        put_escaped(file, method);
    }
    fputs(".</summary></entry>\n", file);
}

static bool answer_feed(public_query_t *query, err_t *err)
{
    FILE *file = query->file;
    int is_probable = false;
    if (!query_choice(query, "verdict", PUBLIC_VERDICTS, &is_probable, err))
        return false;
    prime_filter_t filter = {
        .order = PRIMES_NEWEST_FIRST, .verdict = PUBLIC_VERDICTS[is_probable], .limit = ENTRIES};
    const char *variant = is_probable ? "?verdict=probable-prime" : "";
    json_t *primes = public_primes(query->store, &filter);
    json_t *summary = public_summary(query->store);
    const char *name = public_text(summary, "coordinator"), *latest = NULL;
    for (size_t i = 0; i < json_array_size(primes); i++)
        if (!latest || strcmp(updated(json_array_get(primes, i)), latest) > 0)
            latest = updated(json_array_get(primes, i));

    if (name) {
        /* The database's random name has the 32 hex digits of a UUID. */
        char id[64];
        snprintf(id, sizeof id, "urn:uuid:%.8s-%.4s-%.4s-%.4s-%.12s", name, name + 8, name + 12,
                 name + 16, name + 20);
        fprintf(file,
                "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n"
                "<feed xmlns=\"http://www.w3.org/2005/Atom\">\n"
                "<id>%s%s</id><title>Curio: new %sprimes</title><updated>%s</updated>\n"
                "<link rel=\"self\" href=\"/feed.atom%s\"/><link href=\"/primes%s\"/>\n",
                id, is_probable ? "#probable" : "", is_probable ? "probable " : "",
                latest ? latest : public_text(summary, "time"), variant, variant);
        for (size_t i = 0; i < json_array_size(primes); i++)
            write_entry(file, json_array_get(primes, i), id);
        fputs("</feed>\n", file);
    }
    json_decref(summary);
    json_decref(primes);
    return true;
}

const resource_t feed_resource = {answer_feed, "application/atom+xml; charset=utf-8",
                                  LIFETIME_STEADY, .parameters = {"verdict"}};
