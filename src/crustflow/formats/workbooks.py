"""A spreadsheet's table, as the text that the table reader takes."""

import csv
import io
import zipfile
from datetime import datetime, time
from pathlib import Path
from typing import Any

from crustflow.runtime.errors import InputError
from crustflow.runtime.logs import log
from crustflow.runtime.text_files import require_size

LIMIT_CELLS = 50_000_000


def _text(cell: Any) -> str:
    if isinstance(cell, datetime | time):
        return cell.isoformat()
    is_whole = isinstance(cell, float) and cell.is_integer()
    return str(int(cell) if is_whole else cell).replace("\n", " ")


def workbook_text(path: Path, limit_mb: float) -> str:
    """The first sheet that has any cells, as CSV. A line has the number of its row."""
    from python_calamine import CalamineError, CalamineWorkbook

    require_size(path, limit_mb)
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            if sum(one.file_size for one in archive.infolist()) > limit_mb * 1e6:
                raise InputError(f"{path}: unpacks to over the limit of {limit_mb:,g} MB.")
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes()))
        sheets = [book.get_sheet_by_name(name) for name in book.sheet_names]
    except CalamineError as error:
        raise InputError(f"{path}: is a workbook that cannot be read ({error}).") from None
    filled = [sheet for sheet in sheets if sheet.height]
    if len(filled) > 1:
        log.warning("%s: only its first sheet, %s, is read.", path, filled[0].name)
    text = io.StringIO()
    for sheet in filled[:1]:
        if sheet.total_height * sheet.total_width > LIMIT_CELLS:
            raise InputError(f"{path}: spans over the limit of {LIMIT_CELLS:,} cells.")
        rows = sheet.to_python(skip_empty_area=False)
        csv.writer(text, lineterminator="\n").writerows(map(_text, row) for row in rows)
    return text.getvalue()
