"""Tables of measured data, as spreadsheets and instruments write them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from sheetwave.materials.curves import Table
from sheetwave.materials.graphene import UNIVERSAL_CONDUCTANCE
from sheetwave.materials.readers import sopra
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
from sheetwave.materials.readers.reading import AGREEMENT, tolerance_of
from sheetwave.mistakes import quoted, unknown
from sheetwave.units import SPECTRAL, Unit, find_unit, tidy
from sheetwave.values import ComplexArray, FloatArray

SKIP = "-"
_UNIVERSAL = ("sigma0", "sigma_0", "σ0", "σ_0", "e^2/4ħ", "e^2/4hbar")
_MOST_TITLES = 1000
_SPOILT = re.compile(r"^$|^#|\d|^[-+]?(nan|inf(inity)?|n/?a)$", re.IGNORECASE)
_PADDING = re.compile(r"-*|#?n/?a|nan", re.IGNORECASE)
_CONDUCTIVITY = re.compile(r"[kM]?S ?/ ?c?m")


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
    """What the study says of a table: labels in place of its header, the axis' unit, and whose
    columns to read."""

    columns: tuple[str, ...] = ()
    unit: str = ""
    sample: str = ""


@dataclass(frozen=True, eq=False)
class Series:
    """A column against its axis, in the SI unit `dimension`. `averaged` counts repeated rows."""

    column: Column
    axis: Column
    table: Table
    dimension: str
    averaged: int


@dataclass
class Columns:
    """`unused` labels the other columns of numbers, and `unknown` those that may be anything."""

    series: list[Series] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    conflicting_axes: list[tuple[str, str]] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)


@dataclass
class _Block:
    """A header and the rows below it. A file may have one for n and another for k."""

    columns: list[Column]
    rows: list[Row] = field(default_factory=list)


def read_columns(
    text: str, hints: Hints, kinds: Mapping[str, Kind | None], example: str
) -> Columns:
    """The columns that hold one of `kinds`. Raises ValueError with the cause and the mend."""
    columns = Columns()
    if sopra.is_sopra(text):
        text = sopra.as_plain_table(text)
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
    if not (hints.unit or unit_in_titles(titles)) and _is_database_download(blocks):
        hints = replace(hints, unit="µm")
        columns.assumptions.append(
            "states no unit; µm was assumed, as in refractiveindex.info's download."
        )
    _set_aside(blocks, hints.sample)
    for block in blocks:
        _read_block(block, separator, hints.unit, titles, kinds, columns)
    meanings = [replace(one.column, label="", unit="") for one in columns.series]
    for index, one in enumerate(columns.series):
        if meanings[index] in meanings[:index]:
            raise ValueError(
                f"it has {quoted(one.column.label)} more than once; keep one, or pick it with "
                f'columns in the study, where "{SKIP}" skips a column'
            )
    return columns


def _is_database_download(blocks: list[_Block]) -> bool:
    """refractiveindex.info heads its blocks wl,n and wl,k. Hundreds are more likely nanometres."""
    labels = [[column.label.lower() for column in block.columns] for block in blocks]
    firsts = (row.cells[0] for row in blocks[0].rows if row.is_data)
    return labels in ([["wl", "n"]], [["wl", "n"], ["wl", "k"]]) and not all(
        re.match(r"[1-9]\d\d|[1-9][.,]?\d*[eE]\+?0*[2-9]", cell) for cell in firsts
    )


def _set_aside(blocks: list[_Block], sample: str) -> None:
    """Leaves the quantities of `sample`, or else those that name no sample, if there are any."""
    named = [c for block in blocks for c in block.columns if c.quantity not in ("", AXIS)]
    samples = dict.fromkeys(column.sample for column in named)
    if sample and sample not in samples:
        mend = unknown(sample, filter(None, samples)) if any(samples) else "remove sample"
        raise ValueError(f"no column names the sample {quoted(sample)}; {mend}")
    kept = [column for column in named if sample not in samples or column.sample == sample]
    # A bulk conductivity beside n or ε is no description that is read.
    kept = [column for column in kept if not _CONDUCTIVITY.fullmatch(column.unit)] or kept
    for block in blocks:
        block.columns = [
            column
            if column in kept or column not in named
            else Column(column.label, sample=column.sample if sample else "")
            for column in block.columns
        ]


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


def _read_block(
    block: _Block,
    separator: str,
    unit: str,
    titles: list[Row],
    kinds: Mapping[str, Kind | None],
    found: Columns,
) -> None:
    axes = [index for index, column in enumerate(block.columns) if column.quantity == AXIS]
    wanted = [i for i, column in enumerate(block.columns) if column.quantity not in ("", AXIS)]
    # Each quantity goes with the axis to its left, as where n and k have a grid each.
    axis_of = {i: max((axis for axis in axes if axis < i), default=axes[0]) for i in wanted}
    bodies = {axis: _body(block, axis, separator) for axis in axis_of.values()}
    cells = (
        (row.line, _cell(row, at), block.columns[at].quantity in ("n", "k"))
        for index, axis in axis_of.items()
        for row in bodies[axis]
        for at in (axis, index)
        if is_number(_cell(row, at))
    )
    decimal = decimal_mark(cells, separator)
    for index, axis in axis_of.items():
        column = block.columns[index]
        axis_unit, unit_text = _axis_unit(block.columns[axis], unit, titles)
        used = _filled(bodies[axis], axis, index, len(axes) > 1)
        positions, values = (_numbers(used, i, block.columns[i], decimal) for i in (axis, index))
        for row, position in zip(used, positions, strict=True):
            if position.imag or position.real <= 0:
                raise ValueError(
                    f"line {row.line}: {row.cells[axis]} must be above 0; remove the row"
                )
        wavelengths = axis_unit.to_wavelength(positions.real)
        values, dimension = _in_si(values, column, kinds[column.quantity])
        table = _sorted(wavelengths, values, used, column)
        averaged = len(wavelengths) - len(table.wavelength)
        read_axis = replace(block.columns[axis], unit=unit_text)
        found.series.append(Series(column, read_axis, table, dimension, averaged))
        for idle in _idle_axes(block, axes, axis_of):
            if _differs(used, idle, block.columns[idle], decimal, wavelengths):
                found.conflicting_axes.append((block.columns[idle].label, read_axis.label))
    _note_unused(block, {*axis_of, *bodies}, found)


def _cell(row: Row, index: int) -> str:
    return "".join(row.cells[index : index + 1])


def _filled(rows: list[Row], axis: int, index: int, side_by_side: bool) -> list[Row]:
    """The rows from the column's first value to its last. A shorter block may be padded."""
    filled = [
        at
        for at, row in enumerate(rows)
        if _cell(row, index)
        and not (side_by_side and all(_PADDING.fullmatch(_cell(row, i)) for i in (axis, index)))
    ]
    return rows[filled[0] : filled[-1] + 1] if filled else []


def _idle_axes(block: _Block, axes: list[int], axis_of: Mapping[int, int]) -> list[int]:
    """The axes that no column goes with, read or not."""
    unread = [
        index for index, column in enumerate(block.columns) if column.label and not column.quantity
    ]
    return [axis for axis in axes if axis not in axis_of.values() and axis + 1 not in unread]


def _differs(
    rows: list[Row], index: int, axis: Column, decimal: str, wavelengths: FloatArray
) -> bool:
    """Whether a second axis gives other wavelengths, beyond its rounding."""
    try:
        unit = _axis_unit(axis, "", [])[0]
        positions = _numbers(rows, index, axis, decimal).real
    except ValueError:
        return False
    expected = np.array([unit.from_wavelength(wavelength) for wavelength in wavelengths])
    rounding = next((10.0**-d for d in range(9) if np.allclose(positions, positions.round(d))), 0)
    allowed = AGREEMENT * expected + np.minimum(rounding, 5 * AGREEMENT * expected)
    return bool(np.any(np.abs(positions - expected) > allowed))


def _note_unused(block: _Block, used: set[int], found: Columns) -> None:
    rows = [row for row in block.rows if row.is_data]
    for index, column in enumerate(block.columns):
        cells = [_cell(row, index) for row in rows]
        if index in used or not any(map(is_number, cells)):
            continue
        label = column.label if column.label not in ("", SKIP) else f"column {index + 1}"
        found.unused.append(label)
        counts_rows = cells in ([str(n + first) for n in range(len(cells))] for first in (0, 1))
        if not (column.quantity or column.sample or (counts_rows and index == 0)):
            found.unknown.append(label)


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
    position = _cell(row, axis)
    others = [cell for index, cell in enumerate(row.cells) if index != axis]
    if is_number(position):
        return row.is_data or (0 < len(others) < count and all(map(_SPOILT.search, others)))
    is_spoilt = len(others) >= count or _SPOILT.search(position)
    return bool(others and all(map(is_number, others)) and is_spoilt)


def _axis_unit(column: Column, given: str, titles: list[Row]) -> tuple[Unit, str]:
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
    return unit, text


def _numbers(rows: list[Row], index: int, column: Column, decimal: str) -> ComplexArray:
    numbers = []
    for row in rows:
        cell = _cell(row, index)
        try:
            numbers.append(number_in(cell, decimal))
        except ValueError:
            found = f"{quoted(cell)} is not a finite number" if cell else "the cell is empty"
            raise ValueError(
                f"line {row.line}, column {quoted(column.label)}: {found}; correct it, or remove "
                "the row"
            ) from None
    return np.array(numbers, dtype=complex)


def _in_si(values: ComplexArray, column: Column, kind: Kind | None) -> tuple[ComplexArray, str]:
    if kind is None:
        return values, ""
    if column.quantity == "sigma" and column.unit in _UNIVERSAL:
        return values * UNIVERSAL_CONDUCTANCE, "S"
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
    return unit.to_si(values), unit.dimension


def _sorted(
    wavelengths: FloatArray, values: ComplexArray, rows: list[Row], column: Column
) -> Table:
    """Values at one wavelength, as where two detectors meet, are averaged if they nearly agree."""
    distinct, first, places, counts = np.unique(
        wavelengths, return_index=True, return_inverse=True, return_counts=True
    )
    if len(distinct) < 2:
        raise ValueError(f"the column {quoted(column.label)} needs at least two rows; add more")
    offsets = values - values[first][places]
    for index in np.flatnonzero(np.abs(offsets) > tolerance_of(values))[:1]:
        raise ValueError(
            f"lines {rows[first[places[index]]].line} and {rows[index].line} give different "
            f"values of {quoted(column.label)} at one wavelength; remove one of them"
        )
    means = np.zeros(len(distinct), dtype=complex)
    np.add.at(means, places, offsets / counts[places])
    return Table(distinct, values[first] + means)
