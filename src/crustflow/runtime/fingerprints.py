"""Digests that change when a job's code or its undeclared input files do."""

import hashlib
import re
from functools import cache
from pathlib import Path

from crustflow.runtime.paths import PACKAGE, matching_files

IMPORT = re.compile(r"^\s*from crustflow\.([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
# A result's own `plot` serves notebooks. No job calls it, so a new style inverts nothing anew.
PLOT_METHOD = re.compile(r"^    def plot\(self.*\n(?:(?: {8}.*)?\n)*", re.MULTILINE)


@cache
def _imported_modules(path: Path) -> list[Path]:
    files = []
    for module, names in IMPORT.findall(PLOT_METHOD.sub("", path.read_text(encoding="utf-8"))):
        stem = PACKAGE.joinpath(*module.split("."))
        files += [stem.with_suffix(".py"), stem / "__init__.py"]
        files += [stem / f"{name}.py" for name in re.findall(r"\w+", names)]
    return [file for file in files if file.is_file()]


@cache
def code_fingerprint(script: Path) -> str:
    """A digest of every library module that `script` imports, directly or not."""
    seen: set[Path] = set()
    waiting = list(_imported_modules(script))
    while waiting:
        module = waiting.pop()
        if module not in seen:
            seen.add(module)
            waiting += _imported_modules(module)
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(seen))).hexdigest()[:16]


def files_fingerprint(*patterns: str | list[str] | None) -> str:
    """A digest of the names, sizes and times of the files that the patterns match."""
    digest = hashlib.sha256()
    for pattern in patterns:
        for file in matching_files(pattern or []):
            status = file.stat()
            digest.update(repr((str(file), status.st_size, status.st_mtime_ns)).encode())
    return digest.hexdigest()[:16]
