#!/usr/bin/env bash
# Prints the path of a Python that has thermoengine. Finding none, it makes one in the folder $1.
# MELTS_PYTHON may name a Python 3.10, with thermoengine or without.
set -euo pipefail
pins=$(dirname "${BASH_SOURCE[0]}")/melts.txt
venv=$1
shopt -s nullglob
candidates=(python python3.10 "${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.10*/bin/python)
[ -z "${MELTS_PYTHON:-}" ] || candidates=("$MELTS_PYTHON")

first_that() {
    for name in "${candidates[@]}"; do
        if "$name" -c "import importlib.util, sys; sys.exit(not ($1))" 2>/dev/null; then
            command -v "$name"
            return
        fi
    done
    return 1
}

first_that 'importlib.util.find_spec("thermoengine")' && exit
if ! cmp -s "$pins" "$venv/pins.txt"; then
    if ! python=$(first_that 'sys.version_info[:2] == (3, 10)'); then
        echo "crustflow: MELTS needs Python 3.10. Install it, name it in MELTS_PYTHON, or add" \
            "--software-deployment-method conda." >&2
        exit 1
    fi
    echo "crustflow: installing thermoengine (about 700 MB) in $venv, once." >&2
    "$python" -m venv --clear "$venv"
    "$venv/bin/python" -m pip install --quiet --no-deps --no-compile -r "$pins" >&2
    cp "$pins" "$venv/pins.txt"
fi
echo "$venv/bin/python"
