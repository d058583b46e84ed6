"""Tables of measured data, as spreadsheets and instruments write them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from sheetwave.materials.bulk import MeasuredIndex, MeasuredPermittivity
from sheetwave.materials.curves import Table
from sheetwave.materials.graphene import UNIVERSAL_CONDUCTANCE
from sheetwave.materials.readers.cells import (
    BLANKS,
    Row,
    decimal_mark,
    is_number,
    number_in,
    read_rows,
    usual_width,
)
from sheetwave.materials.readers.header import (
    AXIS,
    Column,
    read_header,
    read_label,
    unit_in_titles,
    with_units,
)
from sheetwave.materials.sheets import MeasuredSheet
from sheetwave.mistakes import quoted
from sheetwave.units import SPECTRAL, Unit, find_unit, tidy
from sheetwave.values import ComplexArray, FloatArray

SKIP = "-"
_UNIVERSAL = ("sigma0", "sigma_0", "σ0", "σ_0", "e^2/4ħ", "e^2/4hbar")
_MOST_TITLES = 1000
_SPOILT = re.compile(r"^$|^#|\d|^[-+]?(nan|inf(inity)?|n/?a)$", re.IGNORECASE)


class Kind(Protocol):
    """A quantity with a unit: its name in messages, its SI units, and a value as an example."""

    @property
    def name(self) -> str: ...
    @property
    def dimensions(self) -> tuple[str, ...]: ...
    @property
    def example(self) -> str: ...


@dataclass(frozen=True)
class Hints:
    """What the study says of a table: labels in place of its header, and the axis' unit."""

    columns: tuple[str, ...] = ()
    unit: str = ""


@dataclass
class _Block:
    """A header and the rows below it. A file may have one for n and another for k."""

    columns: list[Column]
    rows: list[Row] = field(default_factory=list)


def read_material(
    text: str, hints: Hints, conductance: Kind, for_sheet: bool
) -> MeasuredIndex | MeasuredPermittivity | MeasuredSheet:
    """Raises ValueError with the cause and the mend."""
    kinds = {"n": None, "k": None, "epsilon": None, "sigma": conductance}
    curves = _read(text, hints, kinds, "wavelength nm, n, k")
    if "sigma" in curves and for_sheet:
        return MeasuredSheet(curves["sigma"])
    if "n" in curves:
        return MeasuredIndex(curves["n"], curves.get("k"))
    if "epsilon" in curves:
        return MeasuredPermittivity(curves["epsilon"])
    if "sigma" in curves:
        raise ValueError("it holds a conductance, which describes a sheet; a layer needs n or ε")
    raise ValueError("it has k but no n; add a column of n")


def read_coefficient(text: str, hints: Hints, key: str, kind: Kind) -> Table:
    """The nonlinear coefficient `key`, in SI units."""
    unit = kind.example.partition(" ")[2]
    return _read(text, hints, {key: kind}, f"wavelength nm, {key} ({unit})")[key]


def _read(
    text: str, hints: Hints, kinds: Mapping[str, Kind | None], example: str
) -> dict[str, Table]:
    quantities = list(kinds)
    rows, separator = read_rows(text)
    width = usual_width(rows)
    if not width:
        raise ValueError("it has no rows of two or more numbers; check that it is the right file")
    mend = f"name them in a header, or in the study as in columns: [{example}]"
    if hints.columns:
        blocks = [_Block(_given_columns(hints.columns, quantities, example), rows)]
    else:
        blocks = list(_blocks(rows, separator, width, quantities))
    if not blocks:
        first = next(index for index, row in enumerate(rows) if row.is_data)
        for cell in rows[first].cells:
            if find_unit(cell, [*SPECTRAL, "S", "m/V"]):
                raise ValueError(
                    f"line {rows[first].line} has the unit {quoted(cell)} among its numbers; "
                    "give units in the header only"
                )
        above = f" from {quoted(rows[first - 1].text.strip())}" if first else " with no header"
        raise ValueError(f"cannot tell what the columns hold{above}; {mend}")
    titles = [row for row in rows[:_MOST_TITLES] if not row.is_data]
    parts: dict[tuple[str, str], Table] = {}
    for block in blocks:
        for column, table in _tables(block, separator, hints.unit, titles, kinds):
            if parts.setdefault((column.quantity, column.part), table) is not table:
                raise ValueError(
                    f"it has {quoted(column.label)} more than once; keep one, or pick it with "
                    f'columns in the study, where "{SKIP}" skips a column'
                )
    curves = {name: _joined(name, parts) for name in {name for name, _ in parts}}
    # A column that is not understood may be the loss, which must not be dropped in silence.
    has_loss = "k" in curves or any(part == "imaginary" for _, part in parts)
    for block in [] if has_loss or hints.columns else blocks:
        for index, column in enumerate(block.columns):
            cells = (row.cells[index] for row in block.rows if index < len(row.cells))
            if not column.quantity and column.label and any(map(is_number, cells)):
                raise ValueError(
                    f"cannot tell what the column {quoted(column.label)} holds; list the columns "
                    f'in the study as in columns: [{example}], where "{SKIP}" skips one'
                )
    return curves


def _given_columns(labels: Sequence[str], quantities: Sequence[str], example: str) -> list[Column]:
    columns = [read_label(label, quantities) for label in labels]
    for column in columns:
        if not column.quantity and column.label != SKIP:
            raise ValueError(
                f'unknown column {quoted(column.label)}; write columns: [{example}], with "{SKIP}" '
                "for one to skip"
            )
    named = {column.quantity for column in columns} - {""}
    if AXIS not in named or len(named) < 2:
        raise ValueError(f"columns needs an axis and a quantity, as in [{example}]")
    return columns


def _blocks(
    rows: list[Row], separator: str, width: int, quantities: Sequence[str]
) -> Iterator[_Block]:
    blocks: list[_Block] = []
    titles = 0
    for row in rows:
        titles += not row.is_data
        columns = read_header(row, separator, width, quantities) if titles < _MOST_TITLES else None
        # A header that is repeated on each page continues its block.
        if columns and not (blocks and columns == blocks[-1].columns):
            blocks.append(_Block(columns))
        elif blocks and not columns:
            blocks[-1].rows.append(row)
    for block in blocks:
        if any(row.is_data for row in block.rows):
            yield _Block(with_units(block.columns, block.rows[0]), block.rows)


def _tables(
    block: _Block, separator: str, unit: str, titles: list[Row], kinds: Mapping[str, Kind | None]
) -> Iterator[tuple[Column, Table]]:
    axes = [index for index, column in enumerate(block.columns) if column.quantity == AXIS]
    wanted = [i for i, column in enumerate(block.columns) if column.quantity not in ("", AXIS)]
    # Each quantity goes with the axis to its left, as where n and k have a grid each.
    axis_of = {i: max((axis for axis in axes if axis < i), default=axes[0]) for i in wanted}
    rows = _body(block, axis_of[wanted[0]], separator)
    cells = (
        (row.line, row.cells[index], block.columns[index].quantity in ("n", "k"))
        for row in rows
        for index in (*axes, *wanted)
        if index < len(row.cells) and is_number(row.cells[index])
    )
    decimal = decimal_mark(cells, separator)
    for index, axis in axis_of.items():
        column = block.columns[index]
        axis_unit = _axis_unit(block.columns[axis], unit, titles)
        filled = [at for at, row in enumerate(rows) if "".join(row.cells[index : index + 1])]
        used = rows[filled[0] : filled[-1] + 1] if filled else []
        positions, values = (_numbers(used, i, block.columns[i], decimal) for i in (axis, index))
        for row, position in zip(used, positions, strict=True):
            if position.imag or position.real <= 0:
                raise ValueError(
                    f"line {row.line}: {row.cells[axis]} must be above 0; remove the row"
                )
        wavelengths = axis_unit.to_wavelength(positions.real)
        yield (
            column,
            _sorted(wavelengths, _in_si(values, column, kinds[column.quantity]), used, column),
        )


def _body(block: _Block, axis: int, separator: str) -> list[Row]:
    """The rows from the first number on the axis to the last, without titles and footers."""
    rows = [row for row in block.rows if not row.is_comment and any(map(str.isalnum, row.text))]
    count = len(block.columns)
    data = [index for index, row in enumerate(rows) if _is_measurement(row, axis, count)]
    body = rows[data[0] : data[-1] + 1] if data else []
    for row in body:
        # With blanks between the cells, a missing one would shift the others.
        if any(map(is_number, row.cells[count:])) or (
            separator == BLANKS and len(row.cells) < count
        ):
            hint = "; with decimal commas, separate the columns by semicolons" * (separator == ",")
            raise ValueError(
                f"line {row.line} has {len(row.cells)} cells for {count} named columns; make them "
                f"agree{hint if len(row.cells) > count else ''}"
            )
    return body


def _is_measurement(row: Row, axis: int, count: int) -> bool:
    """Also one with a spoilt cell, which must not pass for a title or a footer."""
    position = "".join(row.cells[axis : axis + 1])
    others = [cell for index, cell in enumerate(row.cells) if index != axis]
    if is_number(position):
        return row.is_data or (0 < len(others) < count and all(map(_SPOILT.search, others)))
    is_spoilt = len(others) >= count or _SPOILT.search(position)
    return bool(others and all(map(is_number, others)) and is_spoilt)


def _axis_unit(column: Column, given: str, titles: list[Row]) -> Unit:
    text = tidy(given) or column.unit or unit_in_titles(titles)
    if not text:
        raise ValueError(
            f"the column {quoted(column.label)} has no unit, and none is stated anywhere; write "
            "it in the header, as in wavelength (nm), or add unit: nm beside file in the study"
        )
    text = "Å" if text == "A" else text
    unit = find_unit(text, SPECTRAL) or find_unit(text.lower(), ["m"] if len(text) > 3 else [])
    if unit is None:
        raise ValueError(
            f"{quoted(text)} is no unit of wavelength, energy or frequency; correct the header, "
            "or add unit: nm beside file in the study"
        )
    if given and find_unit(column.unit, SPECTRAL) not in (None, unit):
        raise ValueError(f"the header says {column.unit} and the study {given}; remove one")
    return unit


def _numbers(rows: list[Row], index: int, column: Column, decimal: str) -> ComplexArray:
    numbers = []
    for row in rows:
        cell = "".join(row.cells[index : index + 1])
        try:
            numbers.append(number_in(cell, decimal))
        except ValueError:
            found = f"{quoted(cell)} is not a finite number" if cell else "the cell is empty"
            raise ValueError(
                f"line {row.line}, column {quoted(column.label)}: {found}; correct it, or remove "
                "the row"
            ) from None
    return np.array(numbers, dtype=complex)


def _in_si(values: ComplexArray, column: Column, kind: Kind | None) -> ComplexArray:
    if kind is None:
        return values
    if column.quantity == "sigma" and column.unit in _UNIVERSAL:
        return values * UNIVERSAL_CONDUCTANCE
    unit = find_unit(column.unit, kind.dimensions)
    if unit is None:
        found = (
            f"{quoted(column.unit)}, which is no unit of {kind.name}" if column.unit else "no unit"
        )
        example = f"{column.quantity} ({kind.example.partition(' ')[2]})"
        raise ValueError(f"the column {quoted(column.label)} has {found}; name it like {example}")
    # A header in capitals turns mS into MS, and no sheet conducts megasiemens.
    if unit.factor >= 1e6:
        raise ValueError(
            f"the column {quoted(column.label)} has the unit {quoted(column.unit)}, whose capital "
            "means a million times or more; write its prefix in lower case, as in mS or pm/V"
        )
    return unit.to_si(values)


def _sorted(
    wavelengths: FloatArray, values: ComplexArray, rows: list[Row], column: Column
) -> Table:
    distinct, first, places = np.unique(wavelengths, return_index=True, return_inverse=True)
    for index in np.flatnonzero(values != values[first][places])[:1]:
        raise ValueError(
            f"lines {rows[first[places[index]]].line} and {rows[index].line} give different "
            f"values of {quoted(column.label)} at one wavelength; remove one of them"
        )
    if len(distinct) < 2:
        raise ValueError(f"the column {quoted(column.label)} needs at least two rows; add more")
    return Table(distinct, values[first])


def _joined(name: str, parts: dict[tuple[str, str], Table]) -> Table:
    """One complex table from the whole quantity, or from its two parts."""
    real = parts.get((name, "real")) or parts.get((name, ""))
    imaginary = parts.get((name, "imaginary"))
    if real and not imaginary and (name == "n" or (name, "real") not in parts):
        return real
    if not (real and imaginary):
        raise ValueError(
            f"it has only one part of {name}; add the other, or if {name} is real, name the "
            f"column {name} alone"
        )
    grid = np.union1d(real.wavelength, imaginary.wavelength)
    low, high = zip(real.span, imaginary.span, strict=True)
    grid = grid[(grid >= max(low)) & (grid <= min(high))]
    if len(grid) < 2:
        raise ValueError(f"the two parts of {name} share no range of wavelengths; extend one")
    return Table(grid, real(grid) + 1j * imaginary(grid))
