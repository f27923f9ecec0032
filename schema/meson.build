# A migration that has been released never changes: add the next number.
migrations = run_command('sh', '-c', 'cd "$0"; ls *.sql', meson.current_source_dir(),
                         check: true).stdout().split()
server_sources += custom_target('migrations',
  input: migrations, output: 'migrations.c', capture: true,
  command: [find_program('embed.sh'), '@INPUT@'])
