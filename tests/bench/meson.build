executable('roundoff', 'roundoff.c', dependencies: common, build_by_default: false)
executable('trust', 'trust.c', dependencies: common, build_by_default: false)
