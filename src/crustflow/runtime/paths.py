"""Where the workflow's own files are, and how a region file names a path."""

import glob
import importlib.util
import os
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from crustflow.runtime.errors import InputError

PACKAGE = Path(__file__).resolve().parents[1]


def workflow_root() -> Path:
    """The folder that holds the Snakefile: inside an installed package, or the checkout."""
    packaged = PACKAGE / "workflow"
    return packaged if (packaged / "Snakefile").exists() else PACKAGE.parents[1]


def resolve_path(text: str | Path) -> Path:
    """A path from a region file.

    ``resource:x`` is a file that ships with crustflow and ``package:name/x`` a file inside an
    installed Python package. Anything else is absolute or relative to the working directory.
    """
    prefix, _, rest = str(text).partition(":")
    if prefix == "resource":
        return workflow_root() / "resources" / rest
    if prefix == "package":
        name, _, inside = rest.partition("/")
        # A dotted name would import its parent, and so run code.
        spec = importlib.util.find_spec(name) if name.isidentifier() else None
        if spec is None or spec.origin is None:
            raise InputError(f"{text} needs the Python package {name}. Run: pip install {name}")
        return Path(spec.origin).parent / inside
    path = Path(os.path.expanduser(text))  # noqa: PTH111 (Path's own fails on an unknown user)
    return path if str(path).isascii() else _as_on_disk(path)


def _as_on_disk(path: Path) -> Path:
    """macOS stores an accent as a character of its own, which looks the same but is not."""
    found = Path()
    for part in path.parts:
        spellings = [part, *(unicodedata.normalize(form, part) for form in ("NFC", "NFD"))]
        found /= next((one for one in spellings if (found / one).exists()), part)
    return found


def _files_under(path: Path, visited: set[Path]) -> Iterator[Path]:
    if path.is_file():
        yield path
    elif path.is_dir() and (real := path.resolve()) not in visited:  # Links may form a loop.
        visited.add(real)
        for name in sorted(glob.glob("*", root_dir=path)):  # noqa: PTH207
            yield from _files_under(path / name, visited)


def files_matching(pattern: str) -> Iterator[Path]:
    """The files that a path, a folder or a glob names. Hidden ones count only if named."""
    path = resolve_path(pattern)
    # As much of the name as exists is taken as it stands, so brackets in it are not a pattern.
    root = next(one for one in (path, *path.parents) if os.path.lexists(one))
    rest = str(path.relative_to(root))
    names = [rest] if root == path else glob.iglob(rest, root_dir=root, recursive=True)  # noqa: PTH207
    # A folder that holds our own results is searched without them.
    visited = {Path("results").resolve()}
    for name in names:
        yield from _files_under(root / name, visited)


def matching_files(patterns: str | list[str]) -> list[Path]:
    """Every file that some paths, folders or globs name, in a stable order."""
    listed = [patterns] if isinstance(patterns, str) else patterns
    found = {str(file): file for pattern in listed for file in files_matching(pattern)}
    return sorted(found.values(), key=lambda file: file.parts)
