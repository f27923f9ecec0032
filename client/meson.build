client_deps = [common, curl]

client_sources = files(
  'cli/action.c', 'cli/admin.c', 'cli/admin_access.c', 'cli/admin_database.c', 'cli/admin_people.c',
  'cli/admin_trouble.c', 'cli/bench.c', 'cli/bundle.c', 'cli/columns.c', 'cli/dry_run.c',
  'cli/foreground.c', 'cli/json_fields.c', 'cli/output.c', 'cli/range.c', 'cli/range_add.c',
  'cli/range_export.c', 'cli/range_import.c', 'cli/range_list.c', 'cli/range_options.c',
  'cli/range_steer.c', 'cli/range_transfer.c', 'cli/residues.c', 'cli/search.c',
  'cli/search_server.c', 'cli/sieve.c', 'cli/test.c', 'cli/test_report.c', 'cli/test_unevaluated.c',
  'cli/work.c', 'cli/work_control.c', 'cli/work_setup.c', 'cli/work_status.c',

  'net/async.c', 'net/remote.c', 'net/request.c', 'net/transfer.c',

  'sieve/band_plan.c', 'sieve/classes.c', 'sieve/coefficient.c', 'sieve/cullen.c',
  'sieve/factorial.c', 'sieve/finder.c', 'sieve/fixed_power.c', 'sieve/general.c',
  'sieve/journal.c', 'sieve/lanes.c', 'sieve/logarithms.c', 'sieve/narrow.c', 'sieve/parts.c',
  'sieve/power.c', 'sieve/primes.c', 'sieve/product.c', 'sieve/ratio.c', 'sieve/roots.c',
  'sieve/section.c', 'sieve/shaped.c', 'sieve/sieve.c', 'sieve/solver.c', 'sieve/tray.c',

  'worker/backoff.c', 'worker/compute.c', 'worker/control.c', 'worker/control_server.c',
  'worker/finds.c', 'worker/folder.c', 'worker/heartbeat.c', 'worker/home.c', 'worker/hours.c',
  'worker/identity.c', 'worker/job.c', 'worker/leasing.c', 'worker/link.c', 'worker/pace.c',
  'worker/registration.c', 'worker/reporting.c', 'worker/resources.c', 'worker/runners.c',
  'worker/spool.c', 'worker/status.c', 'worker/throttle.c', 'worker/worker.c',
)

client_kernels = []
subdir('sieve')

client = declare_dependency(
  link_with: static_library('client', client_sources,
    link_whole: client_kernels, dependencies: client_deps),
  dependencies: client_deps)
