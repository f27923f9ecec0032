# Each is test_NAME.c.
unit_tests = [
  'arith', 'band', 'estimate', 'expression', 'files', 'forgery', 'formula',
  'log', 'number', 'options', 'primality',
  'primality_resume', 'primes', 'proof', 'protocol', 'quick', 'range', 'results', 'ruling', 'sieve',
  'sieve_checkpoint', 'sieve_lanes', 'sieve_stepping', 'system',
  'text', 'value', 'worker_rules',
]

foreach name : unit_tests
  test('test_' + name,
    executable('test_' + name, 'test_' + name + '.c', build_by_default: false,
      dependencies: [client, server, cmocka]),
    env: test_env, timeout: 600)
endforeach

# The users of primes once more, as they are built without primesieve. The linker takes this copy of
# primes.c before the library's.
if primesieve.found()
  foreach name : ['primes', 'sieve_lanes']
    test('test_' + name + '_without_primesieve',
      executable('test_' + name + '_without_primesieve', 'test_' + name + '.c',
        meson.project_source_root() / 'common/number/primes.c', build_by_default: false,
        dependencies: [client, server, cmocka]),
      env: test_env, timeout: 600)
  endforeach
endif
