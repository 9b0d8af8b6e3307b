#!/usr/bin/env bash
# Sets Intrada up in .venv where needed, then runs a study or the tests.
set -euo pipefail

usage() {
    cat <<'TEXT'
usage: ./run.sh STUDY [KEY=VALUE ...] [snakemake arguments] run a study, such as quick
       ./run.sh studies                                     list the studies
       ./run.sh test [pytest options]                       run the tests; -m slow runs the rest
       ./run.sh setup                                       only install

Needs Python 3.11, 3.12 or 3.13, or 3.14 with a C compiler; set PYTHON to choose one.
Afterwards, `source .venv/bin/activate` puts `intrada` and `snakemake` on the PATH.
TEXT
}

# Succeeds if the interpreter $1 is at least Python 3.11 and at most 3.$2.
suits() {
    "$1" -c "import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, $2))" 2>/dev/null
}

find_python() {
    # The pinned libraries have wheels up to 3.13, so a newer Python is the last resort.
    local newest python candidates=(python3 python3.13 python3.12 python3.11 python3.14 python)
    if [[ -n ${PYTHON:-} ]]; then candidates=("$PYTHON"); fi
    for newest in 13 14 99; do
        for python in "${candidates[@]}"; do
            if suits "$python" $newest; then
                echo "$python"
                return
            fi
        done
    done
    echo "error: ${PYTHON:-the PATH} offers no Python 3.11 or newer. Name one in PYTHON." >&2
    return 2
}

# The installation behind an interpreter, which a virtual environment shares.
origin() {
    "$1" -c 'import os, sys; print(os.path.realpath(sys.base_prefix), sys.version)' 2>/dev/null
}

install() {
    # The stamp is written last, so an interrupted, failed or moved installation is made again.
    local stamp=.venv/installed wanted python=.venv/bin/python
    wanted="$PWD $(cat pyproject.toml constraints.txt | cksum)"
    # An environment stays if its Python has wheels, or if it has been installed into before.
    local newest=13
    if [[ -f $stamp ]]; then newest=99; fi
    if [[ -n ${PYTHON:-} ]] || ! suits $python $newest; then python=$(find_python); fi
    if [[ $(origin "$python") != "$(origin .venv/bin/python)" ]]; then
        if [[ -f .venv/pyvenv.cfg ]]; then rm -rf .venv; fi
    elif [[ -f $stamp && $(<$stamp) == "$wanted" ]]; then
        return
    fi
    echo "Installing Intrada and its pinned libraries into .venv" >&2
    rm -f $stamp
    # Byte-compiling every library takes longer than compiling the few modules that get used.
    if ! { [[ -x .venv/bin/python ]] || "$python" -m venv .venv; } ||
        ! { [[ -x .venv/bin/pip ]] || .venv/bin/python -m ensurepip --default-pip >/dev/null; } ||
        ! .venv/bin/python -m pip install --quiet --no-compile -c constraints.txt -e '.[dev]'; then
        echo "error: the installation with $("$python" --version) failed. Python 3.11 to 3.13" \
            "need no compiler; choose one as in: PYTHON=python3.13 ./run.sh setup" >&2
        return 2
    fi
    echo "$wanted" >$stamp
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
    exec .venv/bin/python -m intrada run . --config "${settings[@]}" "${options[@]}"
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
studies) exec .venv/bin/python -m intrada studies ;;
test)
    exec .venv/bin/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile \
        -m "not slow" "$@"
    ;;
*) run_study "$command" "$@" ;;
esac
