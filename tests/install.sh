#!/usr/bin/env bash
# Installs the last commit in each documented way, outside the checkout, and runs the main job on
# the bundled sample with each. Every way is a release build, which is too slow for .ci/run.
#
#   tests/install.sh [path] [git] [package] [wheel] [pip] [pip-subdirectory]    (default: all)
set -euo pipefail

repository=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
git clone --quiet "$repository" "$scratch/clone"
git -C "$scratch/clone" checkout --quiet -B installed
clone=$scratch/clone
sample=$clone/samples/town.csv
# One target folder for all ways, so that the dependencies are built once. It must be an absolute path.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$scratch/target}

cargo_install() {
    cargo install --quiet --locked --root . "$@"
    bin/tss-convert "$sample" -o town.tss
    bin/tss solve town.tss -o seeds.txt
    test -s seeds.txt
    bin/tss verify town.tss seeds.txt
}

pip_install() {
    python3 -m venv venv
    venv/bin/pip install --quiet "$1"
    venv/bin/python - "$sample" <<'PYTHON'
import importlib.resources, sys, targetset

targetset.convert(sys.argv[1], "town.tss")
solution = targetset.solve("town.tss")
assert solution.size > 0 and targetset.verify("town.tss", solution.seeds)
assert importlib.resources.files("targetset").joinpath("py.typed").is_file()
print(solution)
PYTHON
}

[ $# -gt 0 ] || set -- path git package wheel pip pip-subdirectory
for way in "$@"; do
    echo "== $way"
    cd "$(mktemp -d "$scratch/run.XXXXXX")"
    case $way in
    path) cargo_install --path "$clone" ;;
    git) cargo_install --git "file://$clone" ;;
    package)
        (cd "$clone" && cargo package --quiet --no-verify)
        tar -xzf "$CARGO_TARGET_DIR"/package/targetset-*.crate
        cargo_install --path targetset-*
        ;;
    wheel)
        python3 -m venv builder
        builder/bin/pip install --quiet maturin
        here=$PWD
        (cd "$clone/tools/python" && "$here/builder/bin/maturin" build --quiet --release --out "$here")
        pip_install targetset-*-abi3-*.whl
        ;;
    pip) pip_install "git+file://$clone" ;;
    pip-subdirectory) pip_install "git+file://$clone#subdirectory=tools/python" ;;
    *)
        echo "$way is not a way to install; see the top of tests/install.sh" >&2
        exit 2
        ;;
    esac
done
echo "installed and ran: $*"
