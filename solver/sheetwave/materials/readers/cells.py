"""The cells of a text table, whatever separates them and however its numbers are written."""

import csv
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from sheetwave.mistakes import quoted
from sheetwave.units import split_quantity

BLANKS = " "
SEPARATORS = ("\t", ";", "|", ",", BLANKS)

_COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?])|%|//|!)+")
_PLAIN = r"[-+]?[.,]?\d[\d.,']*(?: \d{3}[\d.,]*)*(?:[eEdD][-+]?\d+)?"
_NUMERIC = re.compile(rf"{_PLAIN}|\(?{_PLAIN}(?: ?[-+] ?{_PLAIN})?[ij]\)?")
_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "’": "'", "\u200b": None} | dict.fromkeys("\xa0\u202f\u2009", " ")
)
_SIGNS |= {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full-width forms
_LINES_SAMPLED = 400
_LONGEST_CELL = 100


@dataclass(frozen=True)
class Row:
    line: int
    text: str  # without the sign that begins a comment
    cells: tuple[str, ...]
    is_comment: bool

    @property
    def is_data(self) -> bool:
        return not self.is_comment and sum(map(is_number, self.cells)) >= 2


def is_number(cell: str) -> bool:
    return len(cell) < _LONGEST_CELL and _NUMERIC.fullmatch(cell) is not None


def read_rows(text: str, least_numbers: int = 2) -> tuple[list[Row], str]:
    """The rows that hold anything, and their separator."""
    lines = [
        (n, line) for n, line in enumerate(text.translate(_SIGNS).split("\n"), 1) if line.strip()
    ]
    sample = [line for _, line in lines[:: 1 + len(lines) // _LINES_SAMPLED]]
    separator = max(SEPARATORS, key=lambda candidate: _fit(sample, candidate, least_numbers))
    rows = []
    for number, line in lines:
        comment = _COMMENT.match(line)
        line = line[comment.end() :] if comment else re.sub(r"\s#\s.*", "", line)
        if cells := split_cells(line, separator):
            rows.append(Row(number, line, cells, comment is not None))
    return rows, separator


def split_cells(line: str, separator: str) -> tuple[str, ...]:
    """Without the empty cells at the end."""
    if '"' in line:
        spaced = line.replace("\t", " ").strip() if separator == BLANKS else line
        try:
            cells = next(csv.reader([spaced], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    else:
        cells = line.split() if separator == BLANKS else line.split(separator)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return tuple(cells)


def usual_width(rows: Iterable[Row]) -> int:
    """The number of cells in most rows of data, or 0 if there are none."""
    widths = Counter(len(row.cells) for row in rows if row.is_data)
    return max(widths, key=lambda width: (widths[width], width), default=0)


def _fit(lines: list[str], separator: str, least_numbers: int) -> float:
    """How many of the lines the separator turns into numbers."""
    total = 0.0
    for line in lines:
        cells = [cell for cell in split_cells(line, separator) if cell]
        numbers = sum(map(is_number, cells))
        total += numbers / len(cells) if numbers >= least_numbers else 0
        if least_numbers < 2 and not numbers and separator != BLANKS and len(cells) > 1:
            total += 0.5  # a header or a row of names, which tells "1,5" from two numbers
    return total


def decimal_mark(cells: Iterable[tuple[int, str, bool]], separator: str) -> str:
    """The point or the comma, from (line, cell, whether its value must be below 1000)."""
    certain: dict[str, str] = {}
    doubtful = ""
    for line, cell, is_small in cells:
        marks = re.findall("[.,]", cell)
        if not marks:
            continue
        grouped = re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}([{marks[-1]}]\d{{3}})+", cell)
        if is_small or not grouped:
            certain.setdefault(marks[-1], f"{quoted(cell)} on line {line}")
        elif marks == [","]:
            doubtful = doubtful or f"line {line}: {quoted(cell)}"
    if len(certain) == 2:
        raise ValueError(
            f"it has both decimal points and commas, as {' and '.join(certain.values())}; use one"
        )
    if doubtful and not certain and separator != ";":
        raise ValueError(
            f"{doubtful} may have a decimal comma or a thousands separator; write the numbers "
            "with decimal points and no separators"
        )
    return next(iter(certain), "," if doubtful else ".")


def number_in(cell: str, decimal: str) -> float | complex:
    """Raises ValueError unless the cell is one finite number."""
    if not is_number(cell):
        raise ValueError
    group = "[ ',]" if decimal == "." else "[ '.]"
    plain = re.sub(rf"(?<=\d){group}(?=\d{{3}}(?!\d))", "", cell).replace(decimal, ".")
    plain = plain.lower().replace("d", "e")
    try:
        if abs(real := float(plain)) < float("inf"):
            return real
    except ValueError:
        pass
    number, rest = split_quantity(plain)
    if rest:
        raise ValueError
    return number
