executable('roundoff', 'roundoff.c', dependencies: common, build_by_default: false)
