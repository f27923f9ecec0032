project('curio', 'c',
  version: '1.0.0',
  license: 'MIT',
  meson_version: '>=0.61',
  default_options: ['c_std=gnu11', 'buildtype=debugoptimized', 'warning_level=2'])

cc = meson.get_compiler('c')
fs = import('fs')
add_project_arguments(
  '-D_GNU_SOURCE', '-DCURIO_VERSION="@0@"'.format(meson.project_version()),
  cc.get_supported_arguments(
    '-Wshadow', '-Wconversion', '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wformat=2',
    '-Wvla', '-Wundef', '-Wwrite-strings', '-Wno-format-truncation', '-Wno-psabi',
    # Rows of tables leave out the fields that are zero.
    '-Wno-missing-field-initializers',
    # Round-off limits are measured for the operations as they are written.
    '-ffp-contract=off'),
  language: 'c')

unsanitized = meson.project_source_root() / 'tests/unsanitized.txt'
if get_option('b_sanitize') != 'none'
  add_project_arguments('-fno-sanitize-recover=all',
    cc.get_supported_arguments('-fsanitize-ignorelist=' + unsanitized), language: 'c')
endif
if get_option('fuzzers')
  add_project_arguments('-fsanitize=fuzzer-no-link',
    '-fsanitize-coverage-ignorelist=' + unsanitized, language: 'c')
endif

root = include_directories('.')
common_deps = [
  dependency('gmp'), dependency('jansson'), dependency('libuv'), dependency('libsodium'),
  dependency('inih'), dependency('primesieve'), dependency('threads'), cc.find_library('m'),
]
client_deps = [dependency('libcurl')]
server_deps = [dependency('sqlite3'), dependency('libmicrohttpd'), dependency('libcurl')]

# A folder's own meson.build adds generated sources, and objects built with other flags, to these.
common_sources = []
client_sources = []
server_sources = []
common_kernels = []
client_kernels = []
foreach folder : ['common/arith', 'client/sieve', 'schema', 'server/web']
  if fs.exists(folder / 'meson.build')
    subdir(folder)
  endif
endforeach

list = 'find "$0" -name "*.c" ! -name main.c ! -path "*/kernel/*" 2>/dev/null | sort'
common_sources += run_command('sh', '-c', list, 'common', check: true).stdout().split()
client_sources += run_command('sh', '-c', list, 'client', check: true).stdout().split()
server_sources += run_command('sh', '-c', list, 'server', check: true).stdout().split()

common = declare_dependency(
  link_with: static_library('common', common_sources,
    link_whole: common_kernels, dependencies: common_deps),
  include_directories: root, dependencies: common_deps)
client = declare_dependency(
  link_whole: static_library('client', client_sources,
    link_whole: client_kernels, dependencies: [common, client_deps]),
  dependencies: [common, client_deps])
server = declare_dependency(
  link_whole: static_library('server', server_sources, dependencies: [common, server_deps]),
  dependencies: [common, server_deps])

programs = {'curio': executable('curio', 'client/main.c', dependencies: client, install: true)}
if fs.exists('server/main.c')
  programs += {'curio-server':
    executable('curio-server', 'server/main.c', dependencies: server, install: true)}
endif

foreach folder : ['deploy', 'tests/unit', 'tests/faults', 'tests/fuzz', 'tests/bench', 'tests/system']
  if fs.exists(folder / 'meson.build')
    subdir(folder)
  endif
endforeach
