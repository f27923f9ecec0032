# Each is test_NAME.c. Those whose name starts with "server" link the coordinator.
unit_tests = [
  'arith', 'band', 'estimate', 'files', 'log', 'number', 'options', 'primality', 'primality_resume',
  'proof', 'protocol', 'range', 'results', 'sieve', 'sieve_checkpoint', 'sieve_lanes', 'system',
  'text', 'value', 'worker_rules',
]

foreach name : unit_tests
  test('test_' + name,
    executable('test_' + name, 'test_' + name + '.c', build_by_default: false,
      dependencies: [name.startswith('server') ? server : client, cmocka]),
    env: test_env, timeout: 600)
endforeach
