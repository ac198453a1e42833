#!/usr/bin/env bash
# Set Yuremap up from a bundle, on a bare copy of this system that has no network.
# It is not part of `./run test`: it takes some minutes, and needs root, debootstrap and iproute2.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf --one-file-system "$work"' EXIT

./run bundle "$work/bundle.tar"
du -h "$work/bundle.tar"
# shellcheck disable=SC1091
debootstrap --variant=minbase "$(. /etc/os-release && echo "$VERSION_CODENAME")" "$work/bare" >/dev/null
mkdir "$work/bare/opt/防災 課"
tar -x -f "$work/bundle.tar" -C "$work/bare/opt/防災 課"
printf '#!/bin/sh\nexit 101\n' >"$work/bare/usr/sbin/policy-rc.d" # start no system service
chmod +x "$work/bare/usr/sbin/policy-rc.d"

cat >"$work/bare/check" <<'CHECK'
set -euo pipefail
cd "/opt/防災 課/yuremap"
if command -v python3 || [ -e /usr/lib/postgresql ]; then exit 1; fi
./run load_sample 2>&1 | tail -n 5
./run export_run 1 /tmp/report.pdf
./run verify_run 1
./run backup /tmp/backup.zip
./run serve --port 8000 >/dev/null &
for _ in $(seq 120); do
    if python3 -c "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/admin/login/')" 2>/dev/null; then
        echo "Yuremap was set up, computed and served with no network."
        exit
    fi
    sleep 1
done
exit 1
CHECK

# Its network has only the loopback, and every process in it ends with the check.
# shellcheck disable=SC2016
unshare --net --mount --pid --fork --mount-proc="$work/bare/proc" sh -c \
    'ip link set lo up && exec chroot "$0" env -i PATH=/usr/sbin:/usr/bin HOME=/root YUREMAP_LANGUAGE=en bash /check' \
    "$work/bare"
