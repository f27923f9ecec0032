common_deps = [
  dependency('gmp'), dependency('jansson'), dependency('libuv'), dependency('libsodium'),
  dependency('inih'), dependency('primesieve'), dependency('threads'), cc.find_library('m'),
]

embed = find_program('base/embed.py')

common_sources = files(
  'arith/engine.c', 'arith/gmp.c', 'arith/kernels.c', 'arith/layout.c', 'arith/mod.c',
  'arith/packed.c', 'arith/padded.c', 'arith/plan.c', 'arith/radix.c', 'arith/roundoff.c',
  'arith/tables.c', 'arith/team.c', 'arith/transform.c', 'arith/weighted.c',

  'base/command.c', 'base/durable.c', 'base/durable_record.c', 'base/err.c', 'base/log.c',
  'base/memory.c', 'base/options.c', 'base/options_help.c', 'base/pack.c', 'base/settings.c',
  'base/system.c', 'base/system_hardware.c', 'base/text.c', 'base/value.c', 'base/version.c',

  'files/batch.c', 'files/bookmark.c', 'files/candidates.c', 'files/csv.c', 'files/export.c',
  'files/fields.c', 'files/grid.c', 'files/header.c', 'files/pfgw.c', 'files/phrases.c',
  'files/pile.c', 'files/record.c', 'files/results.c', 'files/series.c', 'files/snapshot.c',
  'files/table.c', 'files/writer.c',

  'number/algebraic.c', 'number/band.c', 'number/candidate.c', 'number/cost.c', 'number/estimate.c',
  'number/expr.c', 'number/factor.c', 'number/form.c', 'number/formula.c', 'number/mask.c',
  'number/number.c', 'number/outline.c', 'number/range.c', 'number/recognise.c', 'number/result.c',
  'number/sequence.c', 'number/shape.c', 'number/sparse.c', 'number/spelling.c', 'number/terms.c',
  'number/word.c',

  'primality/auto.c', 'primality/checkpoint.c', 'primality/checkpoint_file.c',
  'primality/cyclotomy.c', 'primality/factors.c', 'primality/fermat.c',
  'primality/fermat_self_test.c', 'primality/general.c', 'primality/integers.c', 'primality/loop.c',
  'primality/lucas.c', 'primality/methods.c', 'primality/params.c', 'primality/points.c',
  'primality/primality.c', 'primality/riesel.c', 'primality/ring.c', 'primality/run.c',
  'primality/rw2021.c', 'primality/task.c', 'primality/trial.c', 'primality/williams1982.c',
  'primality/williams1988.c',

  'proof/certificate.c', 'proof/challenge.c', 'proof/check.c', 'proof/power.c', 'proof/proof.c',
  'proof/prove.c', 'proof/smooth.c',

  'protocol/estimate_json.c', 'protocol/findings.c', 'protocol/message.c', 'protocol/protocol.c',
)

common_kernels = []
subdir('arith')

common = declare_dependency(
  link_with: static_library('common', common_sources,
    link_whole: common_kernels, include_directories: root, dependencies: common_deps),
  include_directories: root, dependencies: common_deps)
