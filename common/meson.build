primesieve = dependency('primesieve', version: '>=11.0', required: get_option('primesieve'))

# FLINT has no pkg-config file before release 3. Several threads may call it only if each has its
# own caches.
flint = cc.find_library('flint', has_headers: ['flint/aprcl.h'], required: get_option('flint'))
if flint.found() and cc.get_define('FLINT_USES_TLS', prefix: '#include <flint/flint.h>') != '1'
  assert(not get_option('flint').enabled(), 'FLINT was built without thread-local storage')
  flint = dependency('', required: false)
endif

common_deps = [
  dependency('gmp', version: '>=6.2.0'),  # its test of primality is Baillie-PSW
  dependency('jansson', version: '>=2.13'),  # json_object_update_new
  dependency('libuv', version: '>=1.41'),  # uv_pipe
  dependency('libsodium', version: '>=1.0.14'),  # sodium_bin2base64
  dependency('inih'),  # every release that has a pkg-config file will do
  primesieve, flint, dependency('threads'), cc.find_library('m'),
]

embed = find_program('base/embed.py')

common_sources = files(
  'version.c',

  'arith/engine.c', 'arith/gmp.c', 'arith/kernels.c', 'arith/layout.c', 'arith/mod.c',
  'arith/packed.c', 'arith/padded.c', 'arith/plan.c', 'arith/radix.c', 'arith/roundoff.c',
  'arith/tables.c', 'arith/team.c', 'arith/transform.c', 'arith/weighted.c',

  'base/command.c', 'base/durable.c', 'base/durable_record.c', 'base/err.c', 'base/log.c',
  'base/memory.c', 'base/options.c', 'base/options_parse.c', 'base/pack.c', 'base/settings.c',
  'base/text.c', 'base/value.c',

  'files/bookmark.c', 'files/candidates.c', 'files/csv.c', 'files/export.c', 'files/fields.c',
  'files/file_bands.c', 'files/file_formula.c', 'files/file_test.c', 'files/grid.c',
  'files/header.c', 'files/outline.c', 'files/pfgw.c', 'files/record.c', 'files/result_line.c',
  'files/results.c', 'files/series.c', 'files/snapshot.c', 'files/table.c', 'files/template.c',
  'files/variables.c', 'files/writer.c',

  'number/algebraic.c', 'number/expr.c', 'number/modular.c', 'number/number.c', 'number/primes.c',
  'number/progression.c', 'number/quick.c', 'number/recognise.c', 'number/result.c',
  'number/shape.c', 'number/sparse.c', 'number/special.c', 'number/spelling.c',
  'number/substitute.c', 'number/symbolic.c', 'number/terms.c', 'number/word.c',

  'os/file.c', 'os/linux/clock.c', 'os/linux/machine.c', 'os/linux/process.c', 'os/posix/file.c',
  'os/posix/process.c', 'os/posix/socket.c', 'os/posix/text.c',

  'primality/aprcl.c', 'primality/checkpoint.c', 'primality/checkpoint_file.c',
  'primality/cyclotomy.c', 'primality/factors.c', 'primality/fermat.c', 'primality/fermat_base.c',
  'primality/fermat_self_test.c', 'primality/general.c', 'primality/gerbicz.c',
  'primality/halving.c', 'primality/loop.c', 'primality/lucas.c', 'primality/methods.c',
  'primality/params.c', 'primality/points.c', 'primality/primality.c', 'primality/prove.c',
  'primality/riesel.c', 'primality/ring.c', 'primality/run.c', 'primality/rw2021.c',
  'primality/strong_lucas.c', 'primality/task.c', 'primality/trial.c', 'primality/williams1982.c',
  'primality/williams1988.c',

  'proof/blinded.c', 'proof/challenge.c', 'proof/check.c', 'proof/make.c', 'proof/power.c',
  'proof/proof.c', 'proof/smooth.c',

  'protocol/estimate_json.c', 'protocol/findings.c', 'protocol/message.c', 'protocol/protocol.c',

  'range/band.c', 'range/barren.c', 'range/bounds.c', 'range/candidate.c', 'range/census.c',
  'range/cost.c', 'range/cover.c', 'range/estimate.c', 'range/expansion.c', 'range/factor.c',
  'range/form.c', 'range/formula.c', 'range/fractions.c', 'range/label.c', 'range/list.c',
  'range/locate.c', 'range/mask.c', 'range/outlook.c', 'range/range.c', 'range/sequence.c',
  'range/splitting.c', 'range/survival.c', 'range/walk.c',
)

common_kernels = []
subdir('arith')

common = declare_dependency(
  link_with: static_library('common', common_sources,
    c_args: [primesieve.found() ? '-DHAVE_PRIMESIEVE' : [], flint.found() ? '-DHAVE_FLINT' : []],
    link_whole: common_kernels, include_directories: root, dependencies: common_deps),
  include_directories: root, dependencies: common_deps)
