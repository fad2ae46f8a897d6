"""Compressed files, and zip and tar archives, unpacked into a scratch folder for as long as needed.

A file inside one is named ``archive::member``. No name in an archive decides where a file is put.
"""

import bz2
import gzip
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from crustflow.runtime.errors import InputError
from crustflow.runtime.paths import matching_files

LIMIT_MB, LIMIT_FILES = 4000, 100_000
INSIDE = "::"
COMPRESSIONS: dict[bytes, Any] = {
    b"\x1f\x8b\x08": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ\0": lzma.open,
}  # fmt: skip
DAMAGE = (
    OSError, EOFError, RuntimeError, tarfile.TarError, zipfile.BadZipFile, zlib.error,
    lzma.LZMAError,
)  # fmt: skip


def _start(path: Path, opener: Any = open) -> bytes:
    with opener(path, "rb") as file:
        return file.read(512)


def _opener(start: bytes) -> Any:
    return next((one for mark, one in COMPRESSIONS.items() if start.startswith(mark)), None)


def _is_tar(start: bytes) -> bool:
    return start[257:262] == b"ustar"


def is_workbook(path: Path) -> bool:
    """Whether a file is a spreadsheet. The newer kinds are zip archives."""
    start = _start(path)
    if not start.startswith(b"PK\x03\x04"):
        return start.startswith(b"\xd0\xcf\x11\xe0")
    try:
        with zipfile.ZipFile(path) as archive:
            return bool(
                {"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & {*archive.namelist()}
            )
    except DAMAGE:
        return False


def is_packed(path: Path) -> bool:
    """Whether a file holds other files."""
    start = _start(path)
    is_zip = start.startswith(b"PK\x03\x04") and not is_workbook(path)
    return is_zip or _is_tar(start) or _opener(start) is not None


def _entries(path: Path) -> Iterator[tuple[str, Any]]:
    """Each entry's name and, unless it is a folder, a link or a device, its content."""
    start = _start(path)
    opener = _opener(start) or open
    if start.startswith(b"PK"):
        with zipfile.ZipFile(path) as archive:
            for info in archive.infolist():
                with archive.open(info) as content:
                    yield info.filename, None if info.is_dir() else content
    elif _is_tar(_start(path, opener)):
        with opener(path, "rb") as content, tarfile.open(fileobj=content, mode="r:") as tar:
            for entry in tar:
                yield entry.name, tar.extractfile(entry) if entry.isfile() else None
    else:
        with opener(path, "rb") as content:
            yield path.stem, content


def _unpack(path: Path, scratch: Path) -> dict[str, Path]:
    files: dict[str, Path] = {}
    folders: dict[str, int] = {}
    size = 0
    for count, (name, content) in enumerate(_entries(path), 1):
        if count > LIMIT_FILES:
            raise InputError(f"{path}: holds over the limit of {LIMIT_FILES:,} files. Unpack it.")
        if content is None:
            continue
        # Files keep their neighbours, as some formats come in pairs.
        parent, _, own = name.replace("\\", "/").rpartition("/")
        folder = scratch / str(folders.setdefault(parent, len(folders)))
        folder.mkdir(exist_ok=True)
        is_hidden = own[:1] in ("", ".")
        file = folder / (".hidden" if is_hidden else re.sub(r"[\0:]", "_", own)[-120:])
        with file.open("wb") as copy:
            while block := content.read(2**20):
                if (size := size + len(block)) > LIMIT_MB * 1e6:
                    raise InputError(
                        f"{path}: holds over the limit of {LIMIT_MB:,} MB. Unpack it yourself."
                    )
                copy.write(block)
        if not is_hidden:
            files[re.sub(r"[^ -~]|:", "_", name)] = file
    return files


@lru_cache(maxsize=8)
def _unpacked(path: Path, *stamp: int) -> tuple[dict[str, Path], TemporaryDirectory[str]]:
    """The folder is removed when it leaves the cache, or when the program ends."""
    scratch = TemporaryDirectory(prefix="crustflow-")
    try:
        return _unpack(path, Path(scratch.name)), scratch
    except (InputError, *DAMAGE) as error:
        scratch.cleanup()
        if isinstance(error, InputError):
            raise
        raise OSError(0, f"cannot be unpacked ({error})") from None


def _members(path: Path) -> dict[str, Path]:
    facts = path.stat()
    return _unpacked(path.resolve(), facts.st_mtime_ns, facts.st_size)[0]


def names_in(path: Path) -> list[Path]:
    """The file itself, or the names of the files that it holds. Damage raises OSError."""
    if not is_packed(path):
        return [path]
    return [Path(f"{path}{INSIDE}{name}") for name in sorted(_members(path))]


def on_disk(name: str | Path) -> Path:
    """Where a file that `names_in` listed can be read now."""
    archive, inside, member = str(name).rpartition(INSIDE)
    if not inside or Path(name).exists():
        return Path(name)
    members = _members(Path(archive))
    # As part of a path, a name has lost its doubled and dotted separators.
    spelled = (
        file for own, file in members.items() if Path(f"{archive}{INSIDE}{own}") == Path(name)
    )
    if file := members.get(member) or next(spelled, None):
        return file
    raise OSError(0, "is no longer in the archive")


def plain_files(path: Path) -> list[Path]:
    """The file itself, or copies of the files that it holds, to be read at once."""
    try:
        return [on_disk(name) for name in names_in(path)]
    except OSError as error:
        cause = "no such file" if isinstance(error, FileNotFoundError) else error.strerror
        raise InputError(f"{path}: {cause}.") from None


def only_file(path: Path) -> Path:
    """The file itself, or a copy of the one file that it holds."""
    files = plain_files(path) if path.is_file() else [path]
    if len(files) != 1:
        raise InputError(f"{path}: holds {len(files)} files where one is needed. Unpack it.")
    return files[0]


def each_plain_file(pattern: str | Path) -> Iterator[Path]:
    """`plain_files` of all that a path, a folder or a glob names."""
    for path in matching_files(str(pattern)):
        yield from plain_files(path)
