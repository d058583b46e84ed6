"""A table's text, from a text file or from a sheet of an .xlsx workbook."""

import io
import warnings
import zipfile
from pathlib import Path
from typing import Any

from sheetwave.materials.readers.cells import read_rows
from sheetwave.mistakes import quoted, unknown
from sheetwave.text import ZIP_MARK, decode_text, read_bytes

# A workbook's XML takes this many times the bytes of the same cells as text.
_MARKUP = 10
_NO_WORKBOOK = "it is an archive, but no sound .xlsx workbook; save it as CSV or as .xlsx"


def read_table_text(path: Path, most_bytes: int, worksheet: str | None = None) -> str:
    """A sheet becomes a line a row, with tabs between its cells. Raises ValueError with the cause.

    `worksheet` may be left out if only one sheet holds rows of numbers.
    """
    data = read_bytes(path, most_bytes)
    if not data.startswith(ZIP_MARK):
        if worksheet is not None:
            raise ValueError("it is no workbook; remove worksheet")
        return decode_text(data)
    sheets = _sheets(data, most_bytes)
    if worksheet is not None:
        if worksheet not in sheets:
            raise ValueError(f"it has no sheet {quoted(worksheet)}; {unknown(worksheet, sheets)}")
        return sheets[worksheet]
    filled = {name: text for name, text in sheets.items() if text.strip()}
    if len(filled) > 1:
        filled = {name: text for name, text in filled.items() if _has_numbers(text)}
    if len(filled) > 1:
        raise ValueError(
            f"its sheets {', '.join(map(quoted, filled))} all hold numbers; pick one beside file, "
            f"as in worksheet: {next(iter(filled))}"
        )
    return next(iter(filled.values()), "")


def _has_numbers(text: str) -> bool:
    return sum(row.is_data for row in read_rows(text)[0]) > 1


def _sheets(data: bytes, most_bytes: int) -> dict[str, str]:
    from openpyxl import load_workbook

    try:
        size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
    except zipfile.BadZipFile:
        raise ValueError(_NO_WORKBOOK) from None
    if size > _MARKUP * most_bytes:
        raise ValueError("the workbook is too large; save the table's sheet alone")
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions
            values, formulas = (
                load_workbook(io.BytesIO(data), read_only=True, data_only=computed).worksheets
                for computed in (True, False)
            )
            return {
                one.title: _text(one, typed) for one, typed in zip(values, formulas, strict=True)
            }
    except Exception:  # openpyxl passes on whatever its parsers raise
        raise ValueError(_NO_WORKBOOK) from None


def _text(values: Any, formulas: Any) -> str:
    """A formula that was never computed stays as it was typed, and so is no number."""
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state wrong ones
    lines = []
    for row, typed in zip(values.iter_rows(), formulas.values, strict=True):
        cells = (
            formula if cell.value is None and cell.data_type == "n" else cell.value
            for cell, formula in zip(row, typed, strict=True)
        )
        lines.append("\t".join(map(_cell_text, cells)).rstrip("\t"))
    return "\n".join(lines).rstrip("\n") + "\n"


def _cell_text(value: object) -> str:
    text = "" if value is None else " ".join(str(value).split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
