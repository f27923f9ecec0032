#include "server/api/routes.h"

#include "server/api/operator.h"
#include "server/api/public.h"
#include "server/api/ranges.h"
#include "server/api/work.h"
#include "server/store/admission.h"
#include "server/store/roster.h"

#define RANGES "/api/v1/ranges"
#define ADMIN "/api/v1/admin"

#define PUBLIC(path, ...)                                                                          \
    {                                                                                              \
        "GET", path, ACCESS_PUBLIC, BODY_NONE, __VA_ARGS__                                         \
    }

const route_t api_routes[] = {
    {"POST", "/api/v1/leases", ACCESS_WORKER, BODY_JSON, api_lease},
    {"POST", "/api/v1/reports", ACCESS_WORKER, BODY_JSON, api_report},
    {"POST", "/api/v1/heartbeats", ACCESS_WORKER, BODY_JSON, api_heartbeat},
    {"PUT", "/api/v1/leases/{lease}/proofs/{candidate}", ACCESS_WORKER, BODY_PROOF, api_put_proof},
    {"POST", "/api/v1/workers", ACCESS_PUBLIC, BODY_JSON, api_register},
    {"GET", "/healthz", ACCESS_PUBLIC, BODY_NONE, api_health},

    {"POST", "/api/v1/ranges", ACCESS_OPERATOR, BODY_JSON, api_add_range},
    {"GET", "/api/v1/ranges", ACCESS_OPERATOR, BODY_NONE, api_list_ranges},
    {"GET", "/api/v1/ranges/{id}", ACCESS_OPERATOR, BODY_NONE, api_show_range},

    {"POST", RANGES "/estimate", ACCESS_OPERATOR, BODY_JSON, operator_estimate},
    {"PATCH", RANGES "/{id}", ACCESS_OPERATOR, BODY_JSON, operator_change_range},
    {"GET", RANGES "/{id}/assignment", ACCESS_OPERATOR, BODY_NONE, operator_assignment},
    {"PUT", RANGES "/{id}/assignment", ACCESS_OPERATOR, BODY_JSON, operator_assign},

    {"GET", ADMIN "/workers", ACCESS_OPERATOR, BODY_NONE, operator_list,
     .list = store_list_workers},
    {"PATCH", ADMIN "/workers/{id}", ACCESS_OPERATOR, BODY_JSON, operator_change_worker},
    {"POST", ADMIN "/workers/{id}/retest", ACCESS_OPERATOR, BODY_JSON, operator_retest_worker},
    {"GET", ADMIN "/volunteers", ACCESS_OPERATOR, BODY_NONE, operator_list,
     .list = store_list_volunteers},
    {"PATCH", ADMIN "/volunteers/{id}", ACCESS_OPERATOR, BODY_JSON, operator_change_volunteer},
    {"DELETE", ADMIN "/volunteers/{id}", ACCESS_OPERATOR, BODY_NONE, operator_erase_volunteer},
    {"POST", ADMIN "/volunteers/{id}/key", ACCESS_OPERATOR, BODY_JSON, operator_new_key},
    {"POST", ADMIN "/volunteers/{id}/retest", ACCESS_OPERATOR, BODY_JSON,
     operator_retest_volunteer},
    {"GET", ADMIN "/teams", ACCESS_OPERATOR, BODY_NONE, operator_list, .list = store_list_teams},
    {"PATCH", ADMIN "/teams/{id}", ACCESS_OPERATOR, BODY_JSON, operator_change_team},
    {"DELETE", ADMIN "/teams/{id}", ACCESS_OPERATOR, BODY_NONE, operator_erase_team},

    {"GET", ADMIN "/troubles", ACCESS_OPERATOR, BODY_NONE, operator_troubles},
    {"POST", ADMIN "/results/{id}/accept", ACCESS_OPERATOR, BODY_JSON, operator_accept_result},
    {"POST", ADMIN "/numbers/{id}/retry", ACCESS_OPERATOR, BODY_JSON, operator_retry_number},
    {"POST", ADMIN "/stretches/{id}/retry", ACCESS_OPERATOR, BODY_JSON, operator_retry_stretch},
    {"POST", ADMIN "/retest", ACCESS_OPERATOR, BODY_JSON, operator_retest},
    {"GET", ADMIN "/events", ACCESS_OPERATOR, BODY_NONE, operator_events},
    {"POST", ADMIN "/events", ACCESS_OPERATOR, BODY_JSON, operator_test_event},

    {"GET", ADMIN "/invitations", ACCESS_OPERATOR, BODY_NONE, operator_list,
     .list = store_list_invitations},
    {"POST", ADMIN "/invitations", ACCESS_OPERATOR, BODY_JSON, operator_invite},
    {"DELETE", ADMIN "/invitations/{id}", ACCESS_OPERATOR, BODY_NONE, operator_withdraw_invitation},
    {"GET", ADMIN "/registration", ACCESS_OPERATOR, BODY_NONE, operator_registration},
    {"PUT", ADMIN "/registration", ACCESS_OPERATOR, BODY_JSON, operator_set_registration},
    {"GET", ADMIN "/versions", ACCESS_OPERATOR, BODY_NONE, operator_versions},
    {"PATCH", ADMIN "/versions", ACCESS_OPERATOR, BODY_JSON, operator_block_version},
    {"POST", ADMIN "/token", ACCESS_OPERATOR, BODY_JSON, operator_new_token},

    {"GET", ADMIN "/backup", ACCESS_OPERATOR, BODY_NONE, operator_backup},
    {"GET", ADMIN "/check", ACCESS_OPERATOR, BODY_NONE, operator_check},

    {"POST", "/api/v1/ranges/import", ACCESS_OPERATOR, BODY_FILE, api_import_range},
    {"POST", "/api/v1/ranges/{id}/import", ACCESS_OPERATOR, BODY_FILE, api_import_into_range},
    {"GET", "/api/v1/ranges/{id}/export", ACCESS_OPERATOR, BODY_NONE, api_export_range},

    PUBLIC("/api/v1/status", serve_status),
    PUBLIC("/api/v1/ranges/{id}/progress", public_serve, &progress_resource),
    PUBLIC("/api/v1/ranges/{id}/map", public_serve, &map_resource),
    PUBLIC("/api/v1/ranges/{id}/d", public_serve, &d_values_resource),
    PUBLIC("/api/v1/primes", public_serve, &primes_resource),
    PUBLIC("/api/v1/primes.csv", public_serve, &primes_csv_resource),
    PUBLIC("/api/v1/primes.json", public_serve, &primes_json_resource),
    PUBLIC("/api/v1/primes/{id}", public_serve, &prime_resource),
    PUBLIC("/api/v1/primes/{id}/digits", serve_digits),
    PUBLIC("/api/v1/candidate", serve_candidate),
    PUBLIC("/api/v1/volunteers", public_serve, &volunteers_resource),
    PUBLIC("/api/v1/throughput", public_serve, &throughput_resource),
    PUBLIC("/api/v1/openapi.yaml", serve_openapi),
    PUBLIC("/feed.atom", public_serve, &feed_resource),
    PUBLIC("/metrics", public_serve, &metrics_resource),
    PUBLIC("/", serve_page),
    PUBLIC("/primes", serve_page),
    PUBLIC("/primes/{id}", serve_page),
    PUBLIC("/ranges", serve_page),
    PUBLIC("/ranges/{id}", serve_page),
    PUBLIC("/ranges/{id}/d", serve_page),
    PUBLIC("/volunteers", serve_page),
    PUBLIC("/lookup", serve_page),
    PUBLIC("/operator", serve_page),
    PUBLIC("/assets/*", serve_asset),
    PUBLIC("/*", serve_nothing),
    {0},
};
