web_files = files(
  'icon.svg', 'index.html', 'lib/api.js', 'lib/decimal.js', 'lib/dom.js', 'lib/format.js',
  'lib/math.js', 'main.js', 'operator/access.js', 'operator/actions.js', 'operator/page.js',
  'operator/people.js', 'operator/ranges.js', 'operator/session.js', 'operator/trouble.js',
  'pages/home.js', 'pages/lookup.js', 'pages/missing.js', 'pages/prime.js', 'pages/primes.js',
  'pages/range.js', 'pages/ranges.js', 'pages/values.js', 'pages/volunteers.js', 'parts/axis.js',
  'parts/digits.js', 'parts/map.js', 'parts/primes.js', 'parts/ranges.js', 'parts/throughput.js',
  'parts/widgets.js', 'styles/base.css', 'styles/figures.css', 'styles/operator.css',
  'styles/parts.css',
)

server_sources += custom_target('web',
  input: web_files, output: 'web.c',
  command: [embed, '@OUTPUT@', 'web_folder', meson.current_source_dir(), '@INPUT@'])
server_sources += custom_target('openapi',
  input: '../../schema/openapi.yaml', output: 'openapi.c',
  command: [embed, '@OUTPUT@', 'openapi_folder', meson.project_source_root(), '@INPUT@'])
