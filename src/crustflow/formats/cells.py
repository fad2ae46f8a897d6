"""The numbers, times and codes that the cells of a user's table stand for."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import pandas as pd

from crustflow.formats.columns import Column, squash, stem_of, units_of
from crustflow.formats.sheets import Sheet
from crustflow.runtime.arrays import Array
from crustflow.runtime.dates import ISO_ADVICE, day_comes_first, parse_time
from crustflow.runtime.logs import log
from crustflow.runtime.text_files import SAVE_AS_UTF8, UNREADABLE

# In a column of numbers or times only: as text, NA is a network.
MISSING = {"", "nan", "na", "n/a", "null", "none", "nat", "-", "--"}
PLAIN_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
NUMBER_AND_UNIT = re.compile(r"([+-]?[\d.,' ]*\d\.?(?:[eEdD][+-]?\d+)?) ?(°? ?[a-zA-Z/ ]*)")
EITHER_MARK = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(\1\d{3})*([.,]\d*)?")
ISO_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:[0-5]\d(\.\d+)?Z?", re.ASCII)
# What a spreadsheet would run. Our own tables put a quote before it.
FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")


def unguarded(text: str) -> str:
    """A cell without the quote that kept a spreadsheet from running it."""
    return text[1:] if text[:1] == "'" and FORMULA.match(text) else text


def _tidy(cell: str) -> str:
    return re.sub("[\u2212\u2013]", "-", unicodedata.normalize("NFKC", cell))


def _decimal_mark(sheet: Sheet, columns: Sequence[Column]) -> str | None:
    """The table's decimal mark, if any number could have no other: 20,5, or a latitude 38,297."""
    marks = set()
    for column in columns:
        if column.kind == "number":
            for cell in sheet.cells.get(column.name, ()):
                mark = "," if cell.rfind(",") > cell.rfind(".") else "."
                if mark in marks or cell.count(mark) != 1:
                    continue
                thousands = float(cell.replace(mark, "")) if EITHER_MARK.fullmatch(cell) else np.nan
                if (
                    not column.limits[0]
                    <= thousands * sheet.factors[column.name]
                    <= column.limits[1]
                ):
                    marks.add(mark)
    return marks.pop() if len(marks) == 1 else "both" if marks else None


def _scaled(value: float, factor: float) -> float:
    """22400 / 1000 is 22.4, which 22400 * 0.001 is not."""
    return value / round(1 / factor) if abs(factor) < 1 else value * factor


def _number(cell: str, column: Column, factor: float, mark: str | None) -> float:
    """A ValueError ends a sentence on the cause."""
    doubtful = {".": "", ",": ".", "both": ",.", None: ","}[mark]
    if "." not in doubtful and PLAIN_NUMBER.fullmatch(cell):
        return _scaled(float(cell), factor)
    if cell.lower() in MISSING:
        return np.nan
    match = NUMBER_AND_UNIT.fullmatch(_tidy(cell))
    digits, unit = (match[1].lower().replace("d", "e"), squash(match[2])) if match else ("", "")
    if unit and (unit not in units_of(column.name) or (unit in "sw" and digits[0] == "-")):
        raise ValueError("not a number in this column's unit.")
    factor = units_of(column.name)[unit] if unit else factor
    grouped = THOUSANDS.fullmatch(digits)
    if EITHER_MARK.fullmatch(digits) and digits[-4] in doubtful:
        thousands = float(digits[:-4] + digits[-3:]) * factor
        if column.limits[0] <= thousands <= column.limits[1]:
            raise ValueError("which may be a fraction or thousands. Write it as 1.25 or 1250.")
    # One mark before three digits parts thousands only as a comma among decimal points.
    elif grouped and (
        grouped[1] in " '" or grouped[2] or grouped[3] or (grouped[1], mark) == (",", ".")
    ):
        digits = digits.replace(grouped[1], "")
    digits = digits.replace(",", ".")
    if not PLAIN_NUMBER.fullmatch(digits):
        raise ValueError("not a number.")
    return _scaled(float(digits), factor)


def question_unit(name: str, values: Array, origin: object) -> None:
    """Warn of a column whose values are all in range, but as another unit or sign would be."""
    stated = values[np.isfinite(values) & (values != 0)]
    if not stated.size:
        return
    if name == "elevation_m" and np.abs(stated).max() < 9 and (stated.round(1) != stated).any():
        log.warning(
            "%s: no elevation exceeds %g, so they look like km. They are read as metres.",
            *(origin, np.abs(stated).max()),
        )
    if name == "depth_km" and stated.size > 2 and (stated < 0).all():
        log.warning("%s: every depth is negative. Depth is read as positive downward.", origin)


def _numbers(sheet: Sheet, column: Column, mark: str | None) -> pd.Series:
    name, (low, high) = column.name, column.limits
    values = np.empty(len(sheet.lines))
    for row, cell in enumerate(sheet.cells[name]):
        try:
            values[row] = _number(cell, column, sheet.factors[name], mark)
        except ValueError as error:
            raise sheet.error(row, name, str(error)) from None
    for row in np.flatnonzero((values < low) | (values > high) | np.isinf(values))[:1]:
        unit = name.removeprefix(stem_of(name))[1:].replace("_", "/")
        remedy = f" Give it in {unit}." if unit else ""
        if name == "latitude" and abs(values[row]) <= 360:
            remedy = " Latitude and longitude may be swapped."
        raise sheet.error(row, name, f"outside {low:g} to {high:g}.{remedy}")
    question_unit(name, values, sheet.path)
    return pd.Series(values)


def _times(sheet: Sheet, name: str) -> pd.Series:
    cells = sheet.cells[name]
    if all(map(ISO_TIME.fullmatch, cells)):
        times = pd.to_datetime(
            pd.Series(cells, dtype=str), format="ISO8601", utc=True, errors="coerce"
        )
        if times.notna().all():
            return times.dt.tz_localize(None).dt.as_unit("us")
    day_first, parsed = day_comes_first(cells), []
    for row, cell in enumerate(cells):
        try:
            parsed.append(None if cell.lower() in MISSING else parse_time(_tidy(cell), day_first))
        except ValueError as error:
            raise sheet.error(row, name, str(error)) from None
        time = parsed[-1]
        if (
            name == "time"
            and time
            and time.time() == time.min.time()
            and not re.search(":|000000", cell)
        ):
            raise sheet.error(row, name, f"a date with no time of day. {ISO_ADVICE}")
    if name == "time" and any(parsed) and not any(time and time.second for time in parsed):
        log.warning("%s: no time has seconds. A spreadsheet may have dropped them.", sheet.path)
    return pd.Series(np.array(parsed, "datetime64[us]"))


def _texts(sheet: Sheet, name: str) -> pd.Series:
    texts = {}
    for cell in dict.fromkeys(sheet.cells[name]):
        if UNREADABLE in cell:
            raise sheet.error(sheet.cells[name].index(cell), name, f"which {SAVE_AS_UTF8}")
        printable = re.sub(r"\x1b\[[\d;]*m", "", unicodedata.normalize("NFC", unguarded(cell)))
        texts[cell] = re.sub(r"[\x00-\x1f\x7f]+", " ", printable)
    return pd.Series([texts[cell] for cell in sheet.cells[name]], dtype=str)


def convert(sheet: Sheet, columns: Sequence[Column]) -> pd.DataFrame:
    """The checked values of `columns`. Those that the sheet lacks are blank or their default."""
    names = [column.name for column in columns]
    sheet = sheet._replace(
        cells=dict.fromkeys(names, [""] * len(sheet.lines)) | sheet.cells,
        factors=dict.fromkeys(names, 1.0) | sheet.factors,
    )
    mark, table = _decimal_mark(sheet, columns), {}
    skipped = np.zeros(len(sheet.lines), bool)
    for column in columns:
        if column.kind == "number":
            values = _numbers(sheet, column, mark)
        else:
            values = (_times if column.kind == "time" else _texts)(sheet, column.name)
        blank = values == "" if column.kind == "text" else values.isna()
        if column.skippable and blank.any() and not blank.all():
            skipped |= blank.to_numpy()
            log.warning(
                "%s: %d rows have no %s and are skipped, the first on line %d.",
                *(sheet.path, blank.sum(), column.name, sheet.lines[blank.idxmax()]),
            )
        elif column.required and blank.any():
            raise sheet.error(
                blank.idxmax(), column.name, "but needs a value. Fill in or remove the row."
            )
        table[column.name] = (
            values if column.default is None else values.mask(blank, column.default)
        )
    return pd.DataFrame(table)[~skipped]
