# shellcheck shell=bash disable=SC2154
# Part of ./run: make a bundle for a machine with no internet, and install from one.
#
# A bundle is a tar of the code, with a folder `offline` in it:
#   system, python, runtime.txt   what it was made for
#   debs/                         Debian's packages with all that they need, as an apt repository
#   wheels/                       Python's packages, ready built
#   SHA256SUMS

this_system() {
    # shellcheck disable=SC1091
    (. /etc/os-release && echo "$ID ${VERSION_ID:-} $(uname -m)")
}

# Refuse a bundle that is for another system, or was damaged on its way here.
check_bundle() {
    local made_for here
    made_for=$(cat "$offline/system") here=$(this_system)
    [ "$made_for" = "$here" ] ||
        fail "このバンドルは「$made_for」用で、このマシンは「$here」です。同じシステムのマシンで作り直してください。" \
            "This bundle is for '$made_for', but this machine is '$here'. Make it on a machine of the same system."
    cmp -s "$offline/runtime.txt" "$root/requirements/runtime.txt" ||
        fail "このバンドルは別のバージョン用です。作り直すか、$offline を削除してインターネットから導入してください。" \
            "This bundle is for another version. Make it again, or delete $offline to install from the internet."
    (cd "$offline" && sha256sum --check --quiet SHA256SUMS >&2) ||
        fail "バンドルが壊れています。もう一度コピーして展開してください。" \
            "The bundle is damaged. Copy and unpack it again."
}

# private_apt FOLDER ARGUMENT...: apt-get with lists of its own, so the system's stay as they are.
private_apt() {
    local folder=$1
    shift
    mkdir -p "$folder/lists/partial"
    apt-get -qq -o Dir::State::lists="$folder/lists" -o Dir::Cache::pkgcache= \
        -o Dir::Cache::srcpkgcache= -o APT::Sandbox::User="$(id -un)" "$@" >&2
}

make_scratch() {
    scratch=$(mktemp -d "$1/yuremap-XXXXXX")
    trap 'rm -rf "$scratch"' EXIT
}

# install_from_bundle PACKAGE...: as root. apt takes only what this machine lacks.
install_from_bundle() {
    check_bundle
    make_scratch /tmp
    ln -s "$offline/debs" "$scratch/debs" # a source's path may have no spaces
    echo "deb [trusted=yes] file:$scratch/debs ./" >"$scratch/sources.list"
    local only=(-o Dir::Etc::sourcelist="$scratch/sources.list" -o Dir::Etc::sourceparts=-)
    private_apt "$scratch" "${only[@]}" update
    DEBIAN_FRONTEND=noninteractive private_apt "$scratch" "${only[@]}" \
        install -y --no-install-recommends --no-remove "$@"
}

# fetch_debs FOLDER PACKAGE...: as if nothing were installed, since the other machine may be bare.
fetch_debs() {
    local folder=$1 deb
    shift
    mkdir -p "$folder/partial"
    touch "$scratch/nothing"
    private_apt "$scratch" update || true # one stale source should not stop the rest
    private_apt "$scratch" -o Dir::State::status="$scratch/nothing" -o Debug::NoLocking=true \
        -o Dir::Cache::archives="$folder" install -y --download-only --no-install-recommends "$@" ||
        return
    rm -rf "$folder/partial" "$folder/lock"
    for deb in "$folder"/*.deb; do
        dpkg-deb --field "$deb"
        printf 'Filename: ./%s\nSize: %s\nSHA256: %s\n\n' \
            "${deb##*/}" "$(stat -c %s "$deb")" "$(sha256sum <"$deb" | cut -d' ' -f1)"
    done >"$folder/Packages"
}

# Only what is under version control, where that can be told: a checkout may hold data and secrets.
copy_code() {
    if [ -e "$root/.git" ] && command -v git >/dev/null; then
        git -C "$root" ls-files -z | tar -c -C "$root" --null --files-from=-
    else
        tar -c -C "$root" --exclude={./offline,.venv,.env,.peers,__pycache__,'./*.tar','./*.zip','./yuremap-*'} .
    fi | tar -x -C "$1"
}

make_bundle() {
    local file=${1:-} python=/usr/bin/python3 version
    [[ $# = 1 && $file != -* ]] || fail "使い方: ./run bundle FILE.tar" "Usage: ./run bundle FILE.tar"
    command -v apt-get >/dev/null ||
        fail "バンドルを作れるのは Debian と Ubuntu だけです。" "A bundle can be made only on Debian or Ubuntu."
    [ -d "$(dirname "$file")" ] ||
        fail "$(dirname "$file"): フォルダがありません。" "$(dirname "$file"): there is no such folder."
    # The system's own Python, which is the one that the other machine can have.
    local packages=("$(venv_package)")
    [ "${packages[0]}" = python3-venv ] || python=/usr/bin/python3.11
    is_usable "$python" || install "Python 3.11+" "${packages[0]}"
    ensure_compiler "$python"
    version=$(version_of "$python")
    # Python's Debian packages must all be of one version, so bring those that may be there too.
    packages+=("libpython$version" "python$version-dev" "${postgis_packages[@]}" gdal-bin)

    make_scratch "$(cd "$(dirname "$file")" && pwd)"
    local folder=$scratch/yuremap/offline
    mkdir -p "$folder"
    copy_code "$scratch/yuremap"
    say "Debian のパッケージを集めています…" "Fetching Debian's packages…"
    fetch_debs "$folder/debs" "${packages[@]}" ||
        fail "パッケージを取得できませんでした。" "The packages could not be fetched."
    say "Python のパッケージを集めています…" "Fetching Python's packages…"
    "$python" -m venv "$scratch/venv"
    "$scratch/venv/bin/python" -m pip wheel -q --disable-pip-version-check --require-hashes \
        -r "$root/requirements/runtime.txt" --wheel-dir "$folder/wheels" >&2 ||
        fail "パッケージを取得できませんでした。" "The packages could not be fetched."
    this_system >"$folder/system"
    echo "$version" >"$folder/python"
    cp "$root/requirements/runtime.txt" "$folder"
    (cd "$folder" && sha256sum debs/* wheels/* >SHA256SUMS)
    tar -c -f "$scratch/bundle.tar" -C "$scratch" --owner=0 --group=0 yuremap
    mv "$scratch/bundle.tar" "$file"
    echo "$file"
    say "もう一方のマシンで次を実行します: tar -xf ${file##*/} && yuremap/run" \
        "On the other machine, run: tar -xf ${file##*/} && yuremap/run"
}
