"""Axes whose steps are rows of several values: a table of designs, or random samples."""

import io
import re
import zlib
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sheetwave import limits
from sheetwave.materials.readers.cells import (
    BLANKS,
    Row,
    decimal_mark,
    is_number,
    number_in,
    read_rows,
)
from sheetwave.mistakes import Mistake, at_key, quoted, unknown, unknown_key
from sheetwave.study.model import Column
from sheetwave.units import in_one_unit, split_quantity, tidy

_LABEL = re.compile(r"\$?([^\W\d][\w ]*?) ?(?:[(\[] ?(.*?) ?[)\]]|[/,] ?(.+))?")
_UNIT_SUFFIX = re.compile(r"(\w+)[_ ](nm|um|µm|mm|deg|rad|eV|meV|THz|fs|ps)")
_NO_UNIT = ("-", "1", "none")
# A longer table is read by pandas, once its first rows have shown how it is written.
_ROWS_BY_HAND = 2000


@lru_cache(maxsize=2)
def read_designs(text: str) -> dict[str, Column]:
    """Raises ValueError with the cause and the mend."""
    if text.count("\n") > limits.DESIGN_ROWS + _ROWS_BY_HAND:
        raise ValueError(f"it has more rows than the limit of {limits.DESIGN_ROWS:,}; split it")
    *head, rest = (text + "\n").split("\n", _ROWS_BY_HAND)
    labels, rows, separator = _header_and_rows("\n".join(head))
    cells = ((row.line, cell, False) for row in rows for cell in row.cells if is_number(cell))
    decimal = decimal_mark(cells, separator)
    columns = [_column(rows, index, label, decimal) for index, label in enumerate(labels)]
    if rest.strip():
        more = _quickly(rest, separator, decimal, columns)
        if more is None:
            rows = _header_and_rows(text)[1]
            columns = [_column(rows, index, label, decimal) for index, label in enumerate(labels)]
        else:
            columns = [np.concatenate(pair) for pair in zip(columns, more, strict=True)]
    if len(columns[0]) > limits.DESIGN_ROWS:
        raise ValueError(f"it has more rows than the limit of {limits.DESIGN_ROWS:,}; split it")
    named = dict(zip(map(_name_and_unit, labels), columns, strict=False))
    if len({name for name, _ in named}) < len(labels):
        raise ValueError("two columns have one name; rename one of them")
    return {name: Column(values, unit) for (name, unit), values in named.items()}


def _header_and_rows(text: str) -> tuple[list[str], list[Row], str]:
    rows, separator = read_rows(text, least_numbers=1)
    rows = [row for row in rows if not row.text.lower().startswith("sep=")]
    data = [row for row in rows if not row.is_comment and any(map(is_number, row.cells))]
    width = max((len(row.cells) for row in data or rows), default=0)
    for index, row in enumerate(rows):
        labels = (
            re.findall(r"[^\s(\[]+(?: ?[(\[][^)\]]*[)\]])?", row.text)
            if separator == BLANKS
            else list(row.cells)
        )
        if len(labels) == width and all(_LABEL.fullmatch(tidy(label)) for label in labels):
            body = [
                other
                for other in rows[index + 1 :]
                if not other.is_comment and other.cells != row.cells
            ]
            if (
                body
                and all(_is_unit(cell) or not cell for cell in body[0].cells)
                and body[0] not in data
            ):
                units = [cell.strip("()[]") for cell in (*body.pop(0).cells, *[""] * width)]
                labels = [
                    f"{label} ({unit})" if unit and not _name_and_unit(label)[1] else label
                    for label, unit in zip(labels, units, strict=False)
                ]
            elif body and data and body[0] not in data:
                continue  # a title, above the header
            if body:
                return labels, body, separator
    raise ValueError(
        "it has no header with a name for each column, and rows below; write one like w (nm),h (nm)"
    )


def _is_unit(cell: str) -> bool:
    return bool(_UNIT_SUFFIX.fullmatch("x " + tidy(cell).strip("()[]"))) or cell in _NO_UNIT


def _name_and_unit(label: str) -> tuple[str, str]:
    name, *units = _LABEL.fullmatch(tidy(label)).groups()  # type: ignore[union-attr]
    unit = next(filter(None, units), "").strip("[]")
    if not unit and (suffixed := _UNIT_SUFFIX.fullmatch(name)):
        name, unit = suffixed.groups()
    return name.replace(" ", "_"), "" if unit in _NO_UNIT else unit.replace("°", "deg")


def _column(rows: list[Row], index: int, label: str, decimal: str) -> NDArray[Any]:
    cells = ["".join(row.cells[index : index + 1]) for row in rows]
    is_text = 2 * sum(map(is_number, cells)) < len(list(filter(None, cells))) or not any(cells)
    if is_text and not _name_and_unit(label)[1]:
        return np.array(cells)
    numbers = []
    for row, cell in zip(rows, cells, strict=True):
        try:
            numbers.append(number_in(cell, decimal))
        except ValueError:
            found = f"{quoted(cell)} is not a finite number" if cell else "the cell is empty"
            raise ValueError(
                f"line {row.line}, column {quoted(label)}: {found}; correct it, or remove the row"
            ) from None
    return np.array(numbers)


def _quickly(
    text: str, separator: str, decimal: str, like: list[NDArray[Any]]
) -> list[NDArray[Any]] | None:
    """None unless every row is as plain as can be."""
    import pandas as pd  # slow to import

    kinds = {index: str if column.dtype.kind == "U" else float for index, column in enumerate(like)}
    try:
        table = pd.read_csv(
            io.StringIO(text),
            sep=r"\s+" if separator == BLANKS else separator,
            decimal=decimal,
            header=None,
            dtype=kinds,
            float_precision="round_trip",
            skipinitialspace=True,
        )
    except ValueError:
        return None
    if table.shape[1] != len(like) or table.isna().any(axis=None):
        return None
    columns = [table[index].to_numpy(dtype=kind) for index, kind in kinds.items()]
    return columns if all(c.dtype.kind == "U" or np.isfinite(c).all() for c in columns) else None


def draw_samples(axis: dict[str, Any]) -> dict[str, Column]:
    """More samples begin with the same ones, and so does a quantity when others are drawn too."""
    for key in axis.keys() - {"samples", "seed", "draw", "method"}:
        raise Mistake((key,), unknown_key(key, ("samples", "seed", "draw", "method")))
    count, seed, draws = axis.get("samples"), axis.get("seed"), axis.get("draw")
    with at_key("samples"):
        count = split_quantity(count)[0]
        if isinstance(count, complex) or count % 1 or not 1 <= count <= limits.DESIGN_ROWS:
            raise ValueError(
                f"must be a whole number from 1 to the limit of {limits.DESIGN_ROWS:,}"
            )
    if type(seed) is not int or seed < 0:
        raise Mistake(
            ("seed",), "give a whole number, as in seed: 1, so that the samples can be drawn again"
        )
    if not isinstance(draws, dict) or not 0 < len(draws) <= limits.AXES:
        raise Mistake(
            ("draw",),
            f"name 1 to {limits.AXES} quantities, as in draw: "
            f"{{height: {{mean: 200 nm, sd: 5 nm}}}}",
        )
    method = str(axis.get("method", "random")).lower()
    if method not in ("random", "sobol"):
        raise Mistake(
            ("method",), f"{quoted(method)} is unknown; {unknown(method, ('random', 'sobol'))}"
        )
    columns = {}
    for name, shares in zip(
        sorted(draws), _shares(method, int(count), seed, sorted(draws)), strict=True
    ):
        with at_key("draw", name):
            columns[name] = _drawn(draws[name], shares)
    return {name: columns[name] for name in draws}


def _shares(method: str, count: int, seed: int, names: list[str]) -> list[NDArray[np.float64]]:
    """Uniform numbers strictly between 0 and 1."""
    if method == "sobol":
        from scipy.stats.qmc import Sobol  # slow to import

        return list(
            Sobol(len(names), rng=seed).random_base2((count - 1).bit_length())[:count].T + 2.0**-31
        )
    # From the raw bits, whose stream NumPy keeps the same in every version.
    streams = (
        np.random.PCG64([seed, zlib.crc32(name.encode())]).random_raw(count) for name in names
    )
    return [((bits >> np.uint64(12)) + 0.5) * 2.0**-52 for bits in streams]


def _drawn(law: object, shares: NDArray[np.float64]) -> Column:
    if not isinstance(law, dict) or set(law) not in ({"mean", "sd"}, {"low", "high"}):
        raise ValueError("give mean and sd for a normal law, or low and high for a uniform one")
    (first, second), unit = in_one_unit(
        {key: law[key] for key in ("mean", "low", "sd", "high") if key in law}, "sd"
    )
    if isinstance(first + second, complex) or second < (first if "low" in law else 0):
        raise ValueError("the values must be real, with sd not negative and high not below low")
    if "low" in law:
        return Column(first + (second - first) * shares, unit)
    from scipy.special import ndtri  # slow to import

    return Column(first + second * ndtri(shares), unit)
