fs = import('fs')
data = get_option('datadir')
docs = data / 'doc/curio'

# Making these runs the programs, which a cross build cannot, and a sanitized one need not.
if meson.can_run_host_binaries() and get_option('b_sanitize') == 'none'
  python = find_program('python3')
  foreach name, program : programs
    custom_target(name + ' manual',
      input: ['manual/generate.py', program, 'manual' / name + '.man'],
      output: [name + '.1', name + '.bash', '_' + name],
      command: [python, '@INPUT@', '@OUTPUT@'],
      install: true,
      install_dir: [get_option('mandir') / 'man1', data / 'bash-completion/completions',
                    data / 'zsh/site-functions'])
  endforeach
endif

foreach name, program : programs
  configure_file(input: 'systemd' / name + '.service.in', output: name + '.service',
    configuration: {
      'bindir': get_option('prefix') / get_option('bindir'),
      'sandbox': fs.read('systemd/sandbox.conf').strip(),
    },
    install_dir: 'lib/systemd/system')
  install_data('systemd' / name + '.conf', install_dir: 'lib/sysusers.d')
endforeach
install_data('systemd/curio.slice', install_dir: 'lib/systemd/system')

install_data('settings/worker.ini', 'settings/server.ini', 'caddy/Caddyfile', 'slurm/curio.sbatch',
  install_dir: docs / 'examples')
install_data('../LICENSE', '../README.md', '../CONTRIBUTING.md', install_dir: docs)
install_subdir('../docs', install_dir: docs)
