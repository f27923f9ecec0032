# Each is test_NAME.c.
unit_tests = [
  'arith', 'band', 'estimate', 'files', 'log', 'number', 'options', 'primality', 'primality_resume',
  'proof', 'protocol', 'range', 'results', 'sieve', 'sieve_checkpoint', 'sieve_lanes', 'system',
  'text', 'value', 'worker_rules',
]

foreach name : unit_tests
  test('test_' + name,
    executable('test_' + name, 'test_' + name + '.c', build_by_default: false,
      dependencies: [client, cmocka]),
    env: test_env, timeout: 600)
endforeach
