embed = find_program('embed.py')

list_web = 'cd "$0"; find * -name "*.html" -o -name "*.js" -o -name "*.css" -o -name "*.svg"'
web_files = run_command('sh', '-c', list_web, meson.current_source_dir(),
  check: true).stdout().split()

server_sources += custom_target('web',
  input: web_files, output: 'web.c',
  command: [embed, '@OUTPUT@', 'web_folder', meson.current_source_dir(), '@INPUT@'])
server_sources += custom_target('openapi',
  input: '../../schema/openapi.yaml', output: 'openapi.c',
  command: [embed, '@OUTPUT@', 'openapi_folder', meson.project_source_root(), '@INPUT@'])
