# shellcheck shell=bash disable=SC2154
# `./run packages`. ./run sources this file, and lends it its variables and functions.

# Debian's tools want a tree with debian/ at its top, so they get a copy laid out that way.
lay_out_source() {
    local tree=$1 version maintainer
    version=$(sed -n "s/^ *version: '\(.*\)',$/\1/p" "$root/meson.build")${CURIO_REVISION-}
    maintainer="${DEBFULLNAME:-The Curio authors} <${DEBEMAIL:-curio@example.org}>"
    mkdir -p "$tree"
    tar -C "$root" -c --exclude='./build*' --exclude=.git --exclude=node_modules . | tar -C "$tree" -x
    cp -r "$root/deploy/debian" "$tree/debian"
    sed -i "s|@MAINTAINER@|$maintainer|" "$tree/debian/control"
    sed '1,4d; s/^$/./; s/^/ /' "$root/LICENSE" >>"$tree/debian/copyright"
    # They are for no archive, and this is the one name that every vendor's lintian accepts.
    printf 'curio (%s) UNRELEASED; urgency=medium\n\n  * Release %s.\n\n -- %s  %s\n' \
        "$version" "$version" "$maintainer" "$(date -R)" >"$tree/debian/changelog"
}

build_packages() {
    local folder=$root/build/packages vendor
    command -v apt-get >/dev/null || die "the packages can only be built on Debian or its kin"
    need "${build_needs[@]}" build-essential:/usr/share/build-essential debhelper:dh lintian:lintian
    rm -rf "$folder"
    lay_out_source "$folder/source"
    say "building the packages"
    (cd "$folder/source" &&
        DEB_BUILD_OPTIONS="noautodbgsym ${DEB_BUILD_OPTIONS-}" quietly dpkg-buildpackage -b -us -uc)
    rm -rf "$folder/source"
    for vendor in debian ubuntu; do
        lintian --allow-root --profile "$vendor" --fail-on error "$folder"/*.changes >&2
    done
    ls "$folder"/*.deb
}
