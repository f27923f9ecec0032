project('curio', 'c',
  version: '1.1.0',
  license: 'MIT',
  meson_version: '>=0.61',
  default_options: ['c_std=gnu11', 'buildtype=debugoptimized', 'warning_level=2'])

cc = meson.get_compiler('c')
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
curl = dependency('libcurl', version: '>=7.66.0')  # CURLINFO_RETRY_AFTER
subdir('common')
subdir('client')
subdir('schema')
subdir('server')

# Both are built here, because curio looks for curio-server beside itself.
programs = {
  'curio': executable('curio', 'client/main.c', dependencies: client, install: true),
  'curio-server': executable('curio-server', 'server/main.c', dependencies: server, install: true),
}

subdir('deploy')
subdir('tests')
