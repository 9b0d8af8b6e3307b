#!/usr/bin/env bash
# Sets Intrada up in .venv where needed, then runs a study or the tests.
set -euo pipefail

usage() {
    cat <<'TEXT'
usage: ./run.sh STUDY [KEY=VALUE ...] [snakemake arguments] run a study, such as quick
       ./run.sh test [pytest options]                       run the tests
       ./run.sh setup                                       only install

Needs Python 3.11 or newer; set PYTHON to choose one. Afterwards,
`source .venv/bin/activate` puts `intrada` and `snakemake` on the PATH.
TEXT
}

find_python() {
    for python in ${PYTHON:-python3 python3.11 python3.12 python3.13 python3.14 python}; do
        if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$python"
            return
        fi
    done
    echo "error: found no Python 3.11 or newer. Install one, or name it in PYTHON." >&2
    return 2
}

install() {
    # The stamp is written last, so an interrupted or moved installation is made again.
    local stamp=.venv/installed wanted python
    wanted="$PWD $(cksum <pyproject.toml)"
    if [[ -x .venv/bin/python && -f $stamp && $(<"$stamp") == "$wanted" ]]; then
        return
    fi
    python=$(find_python)
    echo "Installing Intrada and its pinned libraries into .venv" >&2
    "$python" -m venv .venv
    # Byte-compiling every library takes longer than compiling the few modules that get used.
    .venv/bin/python -m pip install --quiet --no-compile --editable '.[dev]'
    echo "$wanted" >"$stamp"
}

run_study() {
    # Snakemake keeps only the last --config, so gather all settings into one.
    local settings=("study=$1") options=(--cores all) previous=--config word
    shift
    for word in "$@"; do
        if [[ $word == --config || $word == -C ]]; then
            previous=--config
        elif [[ $previous == --config && $word == [!-]*=* ]]; then
            settings+=("$word")
        else
            options+=("$word")
            previous=$word
        fi
    done
    exec .venv/bin/python -m snakemake --config "${settings[@]}" "${options[@]}"
}

case "${1:-}" in
-h | --help) usage && exit 0 ;;
"" | -*) usage >&2 && exit 2 ;;
esac

cd "$(dirname "$0")"
unset PYTHONDONTWRITEBYTECODE
install
command=$1
shift
case $command in
setup) ;;
test) exec .venv/bin/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile "$@" ;;
*) run_study "$command" "$@" ;;
esac
