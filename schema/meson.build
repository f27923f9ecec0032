# A migration that has been released never changes: add the next number.
migration_files = files(
  '001_search.sql', '002_operators.sql', '003_transfer.sql', '004_public.sql',
  '005_throughput.sql', '006_belief.sql', '007_formulas.sql',
)
migrations = custom_target('migrations',
  input: migration_files, output: 'migrations.c',
  command: [embed, '@OUTPUT@', 'migrations_folder', meson.current_source_dir(), '@INPUT@'])
