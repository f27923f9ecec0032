cmocka = dependency('cmocka', required: false)
test_env = {'CURIO_TEST_DATA': meson.current_source_dir() / 'data'}

if cmocka.found()
  subdir('unit')
endif
subdir('faults')
if get_option('fuzzers')
  subdir('fuzz')
endif
subdir('bench')
