server_deps = [
  common, curl,
  dependency('sqlite3', version: '>=3.37.0'),  # STRICT tables
  dependency('libmicrohttpd', version: '>=0.9.73'),  # MHD_OPTION_SIGPIPE_HANDLED_BY_APP
]

server_sources = files(
  'settings.c',

  'api/export.c', 'api/import.c', 'api/leases.c', 'api/operator.c', 'api/operator_access.c',
  'api/operator_database.c', 'api/operator_people.c', 'api/operator_ranges.c',
  'api/operator_troubles.c', 'api/public.c', 'api/public_answer.c', 'api/public_cache.c',
  'api/public_candidate.c', 'api/public_downloads.c', 'api/public_feed.c', 'api/public_metrics.c',
  'api/public_pages.c', 'api/public_primes.c', 'api/public_query.c', 'api/public_queue.c',
  'api/public_range.c', 'api/public_status.c', 'api/public_thread.c', 'api/public_work.c',
  'api/ranges.c', 'api/registration.c', 'api/reports.c', 'api/request.c', 'api/routes.c',
  'api/slow_reply.c', 'api/upload.c', 'api/waiting_room.c', 'api/work.c',

  'core/coordinator.c', 'core/offload.c',

  'http/address.c', 'http/etag.c', 'http/exchange.c', 'http/gate.c', 'http/http.c', 'http/rate.c',

  'notify/deliver.c', 'notify/notifier.c',

  'scheduler/bands.c', 'scheduler/blame.c', 'scheduler/corrections.c', 'scheduler/dispatch.c',
  'scheduler/events.c', 'scheduler/imports.c', 'scheduler/inspection.c', 'scheduler/judge.c',
  'scheduler/leases.c', 'scheduler/naming.c', 'scheduler/ranges.c', 'scheduler/record.c',
  'scheduler/reports.c', 'scheduler/reservations.c', 'scheduler/scheduler.c', 'scheduler/sieving.c',
  'scheduler/verifier.c', 'scheduler/waiting.c',

  'store/admission.c', 'store/bands.c', 'store/conduct.c', 'store/deliveries.c', 'store/exports.c',
  'store/imports.c', 'store/inspection.c', 'store/leases.c', 'store/maintenance.c', 'store/masks.c',
  'store/migrate.c', 'store/numbers.c', 'store/offers.c', 'store/open.c', 'store/people.c',
  'store/primes.c', 'store/proofs.c', 'store/public_map.c', 'store/public_primes.c',
  'store/public_ranges.c', 'store/public_survey.c', 'store/public_totals.c', 'store/queues.c',
  'store/ranges.c', 'store/recalls.c', 'store/reservations.c', 'store/results.c', 'store/roster.c',
  'store/sql.c', 'store/steering.c', 'store/step.c', 'store/token_file.c', 'store/troubles.c',
  'store/waiting.c',

  'trust/conduct.c', 'trust/ruling.c',
)

subdir('web')

server = declare_dependency(
  link_with: static_library('server', server_sources, migrations, dependencies: server_deps),
  dependencies: server_deps)
