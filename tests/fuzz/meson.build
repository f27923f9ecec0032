if not get_option('fuzzers')
  subdir_done()
endif

fuzzers = []
foreach source : run_command('sh', '-c', 'cd "$0"; ls fuzz_*.c', meson.current_source_dir(),
                             check: false).stdout().split()
  name = fs.stem(source)
  fuzzers += executable(name, source,
    dependencies: name.startswith('fuzz_server') ? server : client,
    c_args: '-Wno-missing-prototypes', link_args: '-fsanitize=fuzzer', build_by_default: false)
endforeach
alias_target('fuzzers', fuzzers)
