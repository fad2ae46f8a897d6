"""Where the workflow's own files are, and how a region file names a path."""

import importlib.util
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
    return Path(text).expanduser()


def matching_files(patterns: str | list[str]) -> list[Path]:
    """Every file that a path, a folder or a glob names, in a stable order."""
    found: set[Path] = set()
    for pattern in [patterns] if isinstance(patterns, str) else patterns:
        path = resolve_path(pattern)
        # A name that exists is taken as it stands, so brackets in it are not a pattern.
        anchor = Path(path.anchor)
        matches = [path] if path.exists() else anchor.glob(str(path.relative_to(anchor)))
        for match in matches:
            inside = match.rglob("*") if match.is_dir() else [match]
            found.update(file for file in inside if file.is_file())
    return sorted(found)
