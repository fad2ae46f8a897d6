"""The text of a file that a person saved, in whatever encoding."""

import codecs
import re
from pathlib import Path

from crustflow.runtime.errors import InputError
from crustflow.runtime.logs import log

# Stands for bytes in a code page that cannot be told. Harmless unless a value in use holds it.
UNREADABLE = "\ufffd"
SAVE_AS_UTF8 = "is in an unknown code page. Save the file as UTF-8."
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16",
}  # fmt: skip
NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive. Save or unpack it as CSV",
    b"\xd0\xcf\x11\xe0": "a workbook. Save it as CSV",
    b"\x1f\x8b": "compressed. Unpack it",
}


def require_size(path: Path, limit_mb: float) -> None:
    """Refuse a file that is missing, or too large to be what it is given as."""
    if not path.is_file():
        raise InputError(f"{path}: no such file.")
    if (size_mb := path.stat().st_size / 1e6) > limit_mb:
        raise InputError(f"{path}: holds {size_mb:,.1f} MB, over the limit of {limit_mb:,g} MB.")


def _from_code_page(content: bytes, path: Path) -> str:
    """UTF-8 where it is that. Lone accents are Western; whole words are another script's."""
    strays: list[re.Match[bytes]] = []

    def repair(run: re.Match[bytes]) -> bytes:
        try:
            return run[0].decode().encode()
        except UnicodeDecodeError:
            strays.append(run)
            return run[0].decode("cp1252", "replace").encode()

    repaired = re.sub(rb"[\x80-\xff]+", repair, content)
    if any(len(run[0]) > 3 or re.search(rb"[\x81-\x83]", run[0]) for run in strays):
        return content.decode(errors="replace")
    line = content.count(b"\n", 0, strays[0].start()) + 1
    log.warning("%s, line %d: not UTF-8, so it is read as Windows-1252.", path, line)
    return repaired.decode()


def _decode(content: bytes, path: Path) -> str:
    marked = next((name for mark, name in MARKS.items() if content.startswith(mark)), None)
    start = content[:200]
    if not marked and start.count(0) > len(start) / 3:
        marked = "utf-16-be" if start[0] == 0 else "utf-16-le"
    try:
        return content.decode(marked or "utf-8")
    except UnicodeDecodeError:
        if marked:
            raise InputError(f"{path}: not text, or cut short. Save it again as UTF-8.") from None
        return _from_code_page(content, path)


def read_text(path: Path, limit_mb: float) -> str:
    """A file's text, with plain spaces and line ends and no byte-order marks."""
    require_size(path, limit_mb)
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    for start, kind in NOT_TEXT.items():
        if content.startswith(start):
            raise InputError(f"{path}: is {kind}.")
    text = re.sub("[\0\x1a\ufeff\u200b]", "", _decode(content, path))
    return re.sub("\r\n?", "\n", re.sub("[\xa0\u2009\u202f]", " ", text))
