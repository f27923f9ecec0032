dl = cc.find_library('dl', required: false)
shared_module('disk-faults', 'disk.c', include_directories: root, dependencies: dl,
  override_options: ['b_sanitize=none'])
shared_module('clock-faults', 'clock.c', override_options: ['b_sanitize=none'])

wrappers = []
foreach name : ['power_steps', 'square_steps', 'mul', 'copy', 'set', 'get']
  wrappers += '-Wl,--wrap=mod_' + name
endforeach
flips = declare_dependency(sources: 'flip.c', link_args: wrappers)

# The real program, on a machine that miscomputes.
executable('curio-flipping', meson.project_source_root() / 'client/main.c',
  dependencies: [client, flips])

if cmocka.found()
  foreach name : ['test_durable', 'test_fermat', 'test_checkpoint', 'test_blinded']
    test(name,
      executable(name, name + '.c', 'disk.c', 'scratch.c',
        dependencies: [common, flips, dl, cmocka], build_by_default: false),
      env: test_env, timeout: 600)
  endforeach
endif
