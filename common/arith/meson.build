# One source, compiled for each instruction set. kernels.c chooses among them at run time.
vector_kernels = {'generic': []}
if host_machine.cpu_family() == 'x86_64'
  vector_kernels += {'avx512': ['-mavx512f', '-mavx512dq', '-mfma', '-mprfchw'], 'avx2': ['-mavx2', '-mfma', '-mprfchw']}
elif host_machine.cpu_family() == 'aarch64'
  vector_kernels += {'neon': []}
endif

foreach name, flags : vector_kernels
  common_kernels += static_library('arith_' + name, 'kernel/kernel.c',
    c_args: flags + [
      '-DVECTOR_' + name.to_upper(), '-DKERNEL_ID=KERNEL_' + name.to_upper(),
      '-DKERNEL_OPS=kernel_' + name,
      # Tracking every variable of the unrolled templates would triple the time to compile.
      '-g1',
    ],
    # The templates fold only when optimised, in a debug build too.
    override_options: ['optimization=2'],
    include_directories: root)
endforeach
