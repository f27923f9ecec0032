#include "server/api/public_shelf.h"

#include "common/base/memory.h"

bool edition_is_current(const edition_t *edition, moment_t asked)
{
    return (edition->topic->fixed || edition->begun.commits >= asked.commits) &&
           edition->begun.time + edition->topic->lifetime >= asked.time;
}

static void vacate(edition_t *place)
{
    answer_release(place->answer);
    *place = (edition_t){0};
}

answer_t *shelf_find(shelf_t *shelf, const question_key_t *key, moment_t now)
{
    answer_t *found = NULL;
    for (edition_t *place = shelf->places; place < shelf->places + COUNT_OF(shelf->places);
         place++) {
        if (place->answer && !edition_is_current(place, now))
            vacate(place);
        if (place->answer && question_key_equal(&place->key, key)) {
            place->used = now.time;
            found = place->answer;
        }
    }
    return found;
}

void shelf_put(shelf_t *shelf, const edition_t *edition, moment_t now)
{
    if (!edition_is_current(edition, now))
        return;
    bool in_file = edition->answer->file >= 0;
    edition_t *places = shelf->places + (in_file ? SHELF_IN_MEMORY : 0), *oldest = places;
    for (int i = 1; i < (in_file ? SHELF_IN_FILES : SHELF_IN_MEMORY); i++)
        if (places[i].used < oldest->used)
            oldest = &places[i];
    vacate(oldest);
    *oldest = *edition;
    oldest->used = now.time;
    answer_hold(oldest->answer);
}

void shelf_clear(shelf_t *shelf)
{
    for (size_t i = 0; i < COUNT_OF(shelf->places); i++)
        vacate(&shelf->places[i]);
}
