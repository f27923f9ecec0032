cmocka = dependency('cmocka', required: false)
test_env = {'CURIO_TEST_DATA': meson.current_source_dir() / 'data'}

if cmocka.found()
  subdir('unit')
endif
subdir('faults')
subdir('fuzz')
subdir('bench')
