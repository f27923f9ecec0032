#include "server/store/results.h"

#include "common/base/memory.h"
#include "server/store/conduct.h"
#include "server/store/sql.h"

static const char *const origin_names[] = {"test", "confirm", "import", NULL};
static const char *const state_names[] = {"pending", "accepted", "wrong", "void", NULL};

void store_add_result(store_t *store, int64_t number_id, const result_source_t *source,
                      const unit_result_t *result)
{
    sql_run(store,
            SQL("INSERT INTO result (number_id, lease_id, worker_id, participant_id, "
                "origin, trusted, proved, version, verdict, res64, method, q, seconds, late) "
                "VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, upper(?10), ?11, ?12, ?13, ?14)",
                number_id, sql_id(source->lease_id), sql_id(source->worker_id),
                sql_id(source->volunteer_id), origin_names[source->origin], source->trusted,
                source->proof_holds, source->version, reported_verdict_names[result->verdict],
                result->res64, result->method, sql_id(result->q), result->seconds, source->late));
}

#define SELECT_RESULT                                                                              \
    "SELECT r.id, number_id, lease_id, participant_id, origin, verdict, state, at_fault, res64, "  \
    "trusted, proved, suspect, late, withdrawn, verdict = 'composite' AND EXISTS (SELECT 1 FROM "  \
    "proof f WHERE f.number_id = r.number_id AND f.lease_id = r.lease_id), recalled, worker_id, "  \
    "NOT trusted AND (SELECT proof_depth FROM lease_item i WHERE i.lease_id = r.lease_id "         \
    "AND i.number_id = r.number_id), " CONDUCT_COLUMNS                                             \
    " FROM result r LEFT JOIN participant p ON p.id = participant_id "

static void read_result(row_t *row, result_row_t *result)
{
    result->number_id = sql_int(row, 1);
    result->lease_id = sql_int(row, 2);
    result->worker_id = sql_int(row, 16);
    result->finding = (finding_t){(result_state_t)sql_choice(row, 6, state_names), sql_int(row, 7)};
    result->said = (testimony_t){
        .id = sql_int(row, 0),
        .volunteer_id = sql_int(row, 3),
        .origin = (origin_t)sql_choice(row, 4, origin_names),
        .verdict = (reported_verdict_t)sql_choice(row, 5, reported_verdict_names),
        .trusted = sql_int(row, 9),
        .proof_holds = sql_int(row, 10),
        .suspect = sql_int(row, 11),
        .late = sql_int(row, 12),
        .withdrawn = sql_int(row, 13),
        .accused = sql_int(row, 13) && result->finding.at_fault,
        .awaits_proof = sql_int(row, 14),
        .recalled = sql_int(row, 15),
        .owed_proof = sql_int(row, 17),
        .sender = store_read_conduct(row, 18),
    };
    sql_copy(row, 8, result->said.res64, sizeof result->said.res64);
}

result_row_t *store_results(store_t *store, int64_t number_id, size_t *count)
{
    result_row_t *results = mem_alloc(1, sizeof *results); /* callers point past the last */
    row_t *row =
        sql_query(store, SQL(SELECT_RESULT "WHERE number_id = ?1 ORDER BY r.id", number_id));
    for (*count = 0; sql_next(row); ++*count) {
        results = mem_resize(results, *count + 1, sizeof *results);
        read_result(row, &results[*count]);
    }
    return results;
}

bool store_result(store_t *store, int64_t id, result_row_t *result)
{
    row_t *row = sql_query(store, SQL(SELECT_RESULT "WHERE r.id = ?1", id));
    bool found = sql_next(row);
    if (found)
        read_result(row, result);
    sql_done(row);
    return found;
}

void store_save_result(store_t *store, const result_row_t *result)
{
    const testimony_t *said = &result->said;
    sql_run(store,
            SQL("UPDATE result SET state = ?2, at_fault = ?3, trusted = ?4, proved = ?5, "
                "suspect = ?6, withdrawn = ?7, recalled = ?8 WHERE id = ?1",
                said->id, state_names[result->finding.state], result->finding.at_fault,
                said->trusted, said->proof_holds, said->suspect, said->withdrawn, said->recalled));
}

void store_add_event(store_t *store, const event_t *event, const char *message)
{
    sql_run(store, SQL("INSERT INTO event (kind, alarm, message, range_id, number_id, "
                       "participant_id) VALUES (?1, ?2, ?3, coalesce(?4, (SELECT min(range_id) "
                       "FROM candidate WHERE number_id = ?5)), ?5, ?6)",
                       event->kind, event->alarm, message, sql_id(event->range_id),
                       sql_id(event->number_id), sql_id(event->volunteer_id)));
}
