cmocka = dependency('cmocka', required: false)
if not cmocka.found()
  subdir_done()
endif

list = 'ls test_*.c 2>/dev/null || true'
foreach source : run_command('sh', '-c', 'cd "$0"; ' + list, meson.current_source_dir(),
                             check: true).stdout().split()
  name = fs.stem(source)
  under_test = name.startswith('test_server') ? server : client
  test(name,
    executable(name, source, dependencies: [under_test, cmocka], build_by_default: false),
    env: {'CURIO_TEST_DATA': meson.project_source_root() / 'tests/data'}, timeout: 600)
endforeach
