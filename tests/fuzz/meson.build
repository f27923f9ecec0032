# Each is fuzz_NAME.c. They link only with -Dfuzzers=true, but clang-tidy reads them in any build.
fuzz_targets = [
  'candidates', 'checkpoint', 'expression', 'messages', 'proof', 'range', 'results', 'settings',
]

fuzzers = []
foreach name : fuzz_targets
  fuzzers += executable('fuzz_' + name, 'fuzz_' + name + '.c', dependencies: client,
    c_args: '-Wno-missing-prototypes', link_args: '-fsanitize=fuzzer', build_by_default: false)
endforeach
alias_target('fuzzers', fuzzers)
