# shellcheck shell=bash disable=SC2154
# The parts of `./run tests`. ./run sources this file, and lends it its variables and functions.

default_parts=(lint unit system browser install sanitizers fuzz threads)

describe_parts() {
    cat <<'END'
Usage: ./run tests [PART...] [-- PYTEST OPTION...]

With no PART, these run:
  lint        clang-format, clang-tidy, shellcheck, flake8, mypy and tsc
  unit        the C tests
  system      the real programs, over loopback
  browser     the pages, in Chromium
  install     the installed files, and TLS through Caddy
  sanitizers  the C tests under AddressSanitizer and UBSan, built by clang
  fuzz        each libFuzzer target for $FUZZ_SECONDS (3)
  threads     the worker under ThreadSanitizer

CI runs these after them:
  released    today's programs with those of the first release, built from the git history
  sqlite      the coordinator's tests on the oldest SQLite and the newest, fetched by micromamba

These run only when named:
  quick       for each small change: the C's format, the C tests and a few system tests
  long        the long forms of the system tests
  clang       an optimised build by clang, with the C tests

These too, and they need root:
  fresh       the README's commands, the archive and the packages, on bare Debian 12 and 13
  slurm       the job array, on a one-node Slurm
  emulated    64-bit ARM, and x86-64 without AVX, under qemu-user
END
}

jobs=$(nproc)
pytest_options=()
c_test_needs=(libcmocka-dev:cmocka.pc pari-gp:gp)
pytest_needs=(python3-pytest:pytest.py python3-pytest-xdist:xdist.py)
system_needs=("${pytest_needs[@]}" pari-gp:gp python3-jsonschema:jsonschema.py python3-yaml:yaml.py
    openssl:openssl)

# A newer compiler's warnings must not stop a user, so they are errors in CI alone.
werror=-Dwerror=false
[[ -z ${CI-} ]] || werror=-Dwerror=true

# The project's files with these names. It does not ask git, since an archive has no repository.
sources() {
    local pattern
    for pattern; do
        find client common deploy schema server tests -name node_modules -prune -o \
            -type f -name "$pattern" -print
    done | sort
}

run_pytest() {
    PYTHONDONTWRITEBYTECODE=1 fix_addresses "$python" -m pytest -q -ra "$@" "${pytest_options[@]}"
}

run_c_tests() {
    fix_addresses meson test -C "$1" --print-errorlogs | grep -Ev '^(\[[0-9]+/[0-9]+\]|ninja: [En]|$)'
}

# Puts a package's programs on the PATH without installing it, which would start its service.
borrow() {
    local package=$1 program=$2 folder=$root/build/borrowed
    PATH=$PATH:$folder/usr/bin
    is_present "$program" && return
    command -v apt-get >/dev/null || die "please install $program"
    say "unpacking $package into $folder"
    mkdir -p "$folder"
    (cd "$folder" && { quietly apt-get download "$package" 2>/dev/null ||
        { apt_get update && quietly apt-get download "$package"; }; })
    dpkg-deb -x "$folder/$package"_*.deb "$folder"
    rm "$folder/$package"_*.deb
}

# It has a package of its own from Debian 13 on.
borrow_promtool() {
    if apt-cache show promtool 2>/dev/null | grep '^Package:' >/dev/null; then
        borrow promtool promtool
    else
        borrow prometheus promtool
    fi
}

# The sanitizers of clang 14 cannot start under the wide address randomisation of recent kernels.
fix_addresses() {
    if setarch -R true 2>/dev/null; then
        setarch -R "$@"
    else
        "$@"
    fi
}

build_optimised() {
    need "${build_needs[@]}" "${c_test_needs[@]}"
    build "$werror"
}

# build_sanitized FOLDER SANITIZERS [MESON OPTION...]
build_sanitized() {
    need "${build_needs[@]}" "${c_test_needs[@]}" clang:clang
    # Where clang brings this along, there may be no package of the name.
    need 'libclang-rt-dev:/usr/lib/llvm-*/lib/clang/*/lib/linux/libclang_rt.asan*'
    CC=clang configure "$1" "$werror" -Db_sanitize="$2" -Db_lundef=false -Doptimization=1 "${@:3}"
}

# Each release of LLVM lays C out a little differently, and has checks of its own.
llvm_release=14

is_our_llvm() {
    [[ $("$1" --version) == *"version $llvm_release."* ]]
}

check_layout() {
    if is_our_llvm clang-format || [[ -n ${CI-} ]]; then
        sources '*.c' '*.h' | xargs clang-format --dry-run --Werror
    else
        say "the layout is not checked: it is that of clang-format $llvm_release"
    fi
}

analyse() {
    local leniency=()
    is_our_llvm clang-tidy || [[ -n ${CI-} ]] || leniency=('--warnings-as-errors=-*')
    sources '*.c' | xargs -P "$jobs" -n 4 clang-tidy --quiet -p build "${leniency[@]}" 2>&1 |
        sed '/warnings\? generated/d; /Processing file/d'
}

part_lint() {
    need clang-format:clang-format clang-tidy:clang-tidy shellcheck:shellcheck flake8:flake8.py \
        mypy:mypy.py node-typescript:tsc
    build_optimised
    local status=0
    check_layout || status=1
    sources '*.sh' '*.sbatch' '*.config' '*.postinst' '*.postrm' |
        xargs shellcheck -x run .ci/run || status=1
    sources '*.py' | xargs "$python" -m flake8 || status=1
    sources '*.py' | grep -v ^tests/ |
        xargs "$python" -m mypy --strict --cache-dir build/mypy || status=1
    tsc -p server/web || status=1
    analyse || status=1
    return "$status"
}

part_unit() {
    build_optimised
    run_c_tests build
}

part_system() {
    need "${system_needs[@]}"
    borrow_promtool
    build_optimised
    run_pytest -n "$jobs" --dist loadfile tests/system
}

part_quick() {
    need "${system_needs[@]}" clang-format:clang-format
    check_layout
    part_unit
    run_pytest -x -n "$jobs" --dist loadfile tests/system/test_{layers,cli_test,search,server}.py
}

part_browser() {
    need "${system_needs[@]}" chromium:chromium chromium-driver:chromedriver \
        python3-selenium:selenium.py npm:npm
    [[ -d tests/browser/node_modules ]] || quietly npm ci --prefix tests/browser
    build_optimised
    run_pytest tests/browser
}

part_install() {
    need "${pytest_needs[@]}" man-db:man zsh:zsh systemd:systemd-analyze
    borrow caddy caddy
    build_optimised
    run_pytest tests/deploy/test_install.py tests/deploy/test_caddy.py
}

part_sanitizers() {
    build_sanitized build-asan address,undefined -Dfuzzers=true
    run_c_tests build-asan
}

# The corpus grows in the build folder from run to run, and an input that fails is saved there.
fuzz_one() {
    local name=$1 corpus=build-asan/corpus/$1 inputs=()
    mkdir -p "$corpus"
    [[ -d tests/fuzz/seeds/$name ]] && inputs+=("tests/fuzz/seeds/$name")
    [[ -f tests/fuzz/$name.dict ]] && inputs+=("-dict=tests/fuzz/$name.dict")
    quietly fix_addresses "build-asan/tests/fuzz/fuzz_$name" -max_total_time="${FUZZ_SECONDS:-3}" \
        -seed="${FUZZ_SEED:-1}" -timeout=60 -close_fd_mask=3 -artifact_prefix="$corpus-" \
        "$corpus" "${inputs[@]}"
    echo "fuzz_$name: nothing found; the corpus holds $(find "$corpus" -type f | wc -l) inputs"
}

part_fuzz() {
    build_sanitized build-asan address,undefined -Dfuzzers=true
    compile build-asan fuzzers
    local source
    for source in tests/fuzz/fuzz_*.c; do
        fuzz_one "$(basename "${source#*fuzz_}" .c)"
    done
}

part_threads() {
    need "${system_needs[@]}"
    build_sanitized build-tsan thread
    compile build-tsan
    CURIO_BUILD=build-tsan run_pytest -k threads tests/system
}

released_commit=333288eb258cf9b44bb659192ee125a63e49da77

# Its tree is kept in build/released, and its programs in build/released/build.
build_released() {
    local tree=build/released
    if [[ ! -f $tree/build/build.ninja ]]; then
        git cat-file -e "$released_commit" 2>/dev/null ||
            die "this part needs a clone whose history has the commit ${released_commit:0:7}"
        say "building ${released_commit:0:7} in $root/$tree"
        rm -rf "$tree"
        mkdir "$tree"
        git archive "$released_commit" | tar -x -C "$tree"
        quietly meson setup "$tree/build" "$tree"
    fi
    compile "$tree/build" curio curio-server
}

part_released() {
    need "${system_needs[@]}" git:git libprimesieve-dev:primesieve.pc
    build_optimised
    build_released
    run_pytest -n "$jobs" tests/released
}

# The system tests that start no coordinator, or that are about the worker's own faults.
without_coordinator=(any_form auto bench candidate_files cli_test errata layers methods queries
    resuming sieve sieve_stepping tables throttle transform_page worker worker_faults)

# fetch_sqlite NAME PACKAGE
# The library gets a folder to itself, so that loading it brings in nothing else from conda-forge.
fetch_sqlite() {
    local prefix=$root/build/sqlite/$1
    say "fetching $2 from conda-forge"
    quietly micromamba create --yes --prefix "$prefix" --override-channels --channel conda-forge "$2"
    mkdir -p "$prefix/alone"
    ln -sf ../lib/libsqlite3.so.0 "$prefix/alone/"
}

test_on_sqlite() {
    local prefix=$root/build/sqlite/$1 wanted loaded name ignored=()
    wanted=$(sed -n 's/^#define SQLITE_VERSION  *"\(.*\)"/SQLite \1/p' "$prefix/include/sqlite3.h")
    local -x LD_LIBRARY_PATH=$prefix/alone LD_BIND_NOW=1
    loaded=$(build/curio-server --version | grep ^SQLite)
    [[ $loaded == "$wanted" ]] || die "the coordinator loads '$loaded' in place of $wanted"
    say "the coordinator's tests on $loaded"
    for name in "${without_coordinator[@]}"; do
        ignored+=("--ignore=tests/system/test_$name.py")
    done
    run_pytest -n "$jobs" --dist loadfile "${ignored[@]}" tests/system
}

part_sqlite() {
    is_present micromamba ||
        die "this part fetches SQLite from conda-forge with micromamba, which is not on the PATH"
    need "${system_needs[@]}"
    borrow_promtool
    build_optimised
    [[ -e build/sqlite/3.37/alone/libsqlite3.so.0 ]] || fetch_sqlite 3.37 sqlite=3.37
    fetch_sqlite newest libsqlite
    local status=0
    run_pytest tests/sqlite || status=1
    test_on_sqlite 3.37 || status=1
    test_on_sqlite newest || status=1
    return "$status"
}

part_long() {
    need "${system_needs[@]}"
    build_optimised
    run_pytest -m long tests/system
}

part_clang() {
    need "${build_needs[@]}" "${c_test_needs[@]}" clang:clang
    CC=clang configure build-clang "$werror"
    compile build-clang
    run_c_tests build-clang
}

need_root() {
    ((EUID == 0)) || die "this part needs root"
    need "${pytest_needs[@]}" "$@"
    build_optimised
}

part_fresh() {
    need_root debootstrap:debootstrap git:git npm:npm xz-utils:xz
    run_pytest tests/deploy/test_fresh.py
}

part_slurm() {
    need_root slurmctld:slurmctld slurmd:slurmd slurm-client:sbatch munge:munged iproute2:ip
    PYTHONDONTWRITEBYTECODE=1 unshare --net --pid --fork --mount-proc --kill-child \
        "$python" -m pytest -q tests/deploy/test_slurm.py "${pytest_options[@]}"
}

part_emulated() {
    need_root debootstrap:debootstrap git:git qemu-user:qemu-x86_64
    run_pytest tests/deploy/test_emulated.py
}

# Runs every part even after one fails, and sums them up.
run_tests() {
    local parts=() failed=() part started status
    while (($#)) && [[ $1 != -- ]]; do
        [[ $1 == --help || $1 == -h ]] && describe_parts && return
        declare -F "part_$1" >/dev/null || { say "'$1' is no part; see './run tests --help'"; exit 2; }
        parts+=("$1")
        shift
    done
    pytest_options=("${@:2}")
    ((${#parts[@]})) || parts=("${default_parts[@]}")

    cd "$root" || exit
    for part in "${parts[@]}"; do
        say "== $part"
        started=$SECONDS
        # Not under `if` or `||`, where bash would ignore -e inside the part.
        set +e
        (set -e; "part_$part")
        status=$?
        set -e
        ((status == 0)) || failed+=("$part")
        say "== $part took $((SECONDS - started)) s"
    done
    ((${#failed[@]} == 0)) || say "failed: ${failed[*]}"
    echo "parts: $((${#parts[@]} - ${#failed[@]})) passed, ${#failed[@]} failed"
    ((${#failed[@]} == 0))
}
