# The vector lanes are one source, compiled for each instruction set and chosen at run time.
client_sources += files('kernel/portable.c')
if host_machine.cpu_family() == 'x86_64'
  foreach name, flags : {'avx2': ['-mavx2', '-mfma'], 'avx512': ['-mavx512f', '-mfma']}
    client_kernels += static_library('sieve_' + name, 'kernel/vector.c',
      c_args: flags, include_directories: root, dependencies: common_deps)
  endforeach
endif
