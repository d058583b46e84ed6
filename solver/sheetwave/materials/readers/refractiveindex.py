"""Pages of the refractiveindex.info database, from a file or from the `refractiveindex` package."""

import importlib.util
import re
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from sheetwave import limits
from sheetwave.materials.bulk import MeasuredIndex
from sheetwave.materials.curves import Curve, Formula, Table, describe_span
from sheetwave.materials.readers.reading import Reading, tolerance_of
from sheetwave.mistakes import quoted, unknown
from sheetwave.text import read_text
from sheetwave.yaml_reader import LOADER, parse_yaml

_TYPES = ("tabulated nk", "tabulated n", "tabulated k", *(f"formula {i}" for i in range(1, 10)))


def is_page(name: str, text: str) -> bool:
    return name.lower().endswith((".yml", ".yaml")) or bool(
        re.search(r"^DATA:\s*\n\s*- ", text, re.M)
    )


def read_page(text: str) -> tuple[MeasuredIndex, Reading]:
    """Raises ValueError with the cause."""
    page = parse_yaml(text)[0]
    entries = page.get("DATA") if isinstance(page, dict) else None
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise ValueError('it has no list DATA; download the "full database record" of the material')
    curves: dict[str, Curve] = {}
    notes: list[str] = []
    for entry in entries:
        for name, curve in _curves(entry, notes).items():
            first = curves.setdefault(name, curve)
            # A page may give a formula for n, and then repeat its values in the table of k.
            if first is not curve and not (isinstance(first, Formula) and "nk" in entry["type"]):
                raise ValueError(f"DATA gives {name} twice; keep one entry")
    if "n" not in curves:
        raise ValueError("it has no n; choose a page that has")
    parts = [f"{name} from {_described(curve)}" for name, curve in curves.items()]
    summary = "; ".join(parts if "k" in curves else [*parts, "no k, so it is lossless"])
    return MeasuredIndex(curves["n"], curves.get("k")), Reading(summary, tuple(notes))


def _described(curve: Curve) -> str:
    source = f"formula {curve.number}" if isinstance(curve, Formula) else "a table"
    return f"{source} in µm, {describe_span(*curve.span)}"


def _curves(entry: dict[str, Any], notes: list[str]) -> dict[str, Curve]:
    kind = " ".join(str(entry.get("type")).lower().split())
    if kind not in _TYPES:
        raise ValueError(
            f"DATA has the type {quoted(kind)}; choose a page with tabulated n, k or nk, or with "
            "formula 1 to 9"
        )
    if kind.startswith("formula"):
        # Older copies of the database call it range.
        span = _numbers(entry.get("wavelength_range", entry.get("range")), "wavelength_range")
        if len(span) != 2 or not 0 < min(span) < max(span):
            raise ValueError("wavelength_range must be two wavelengths in µm; correct it")
        coefficients = _numbers(entry.get("coefficients"), "coefficients")
        return {"n": Formula(int(kind[-1]), coefficients, (min(span) / 1e6, max(span) / 1e6))}
    names = kind.removeprefix("tabulated ")
    rows = []
    for line in filter(str.strip, str(entry.get("data") or "").split("\n")):
        rows.append(_numbers(line, "data"))
        if len(rows[-1]) != 1 + len(names) or rows[-1][0] <= 0:
            wanted = ", ".join(["a wavelength in µm", *names])
            raise ValueError(f"the row {quoted(line.strip())} must hold {wanted}; correct it")
    if not rows:
        raise ValueError(f"{kind} has no data; add its rows")
    # Some pages repeat a wavelength where two measurements meet.
    wavelengths, places, counts = np.unique(
        [row[0] for row in rows], return_inverse=True, return_counts=True
    )
    curves: dict[str, Curve] = {}
    for name, column in zip(names, np.array(rows).T[1:], strict=True):
        means = np.bincount(places, column) / counts
        curves[name] = Table(wavelengths / 1e6, means)
        apart = wavelengths[places][2 * np.abs(column - means[places]) > tolerance_of(column)] / 1e6
        if len(apart):
            where = describe_span(apart.min(), apart.max())
            notes.append(
                f"repeats wavelengths with other values of {name} ({where}), which were averaged."
            )
    return curves


def _numbers(value: object, key: str) -> list[float]:
    words = value if isinstance(value, list) else str(value).replace("−", "-").split()
    try:
        numbers = [float(word) for word in words]
    except (TypeError, ValueError):
        numbers = []
    if not numbers or not np.isfinite(numbers).all():
        raise ValueError(f"{key} must be numbers with decimal points, not {quoted(value)}")
    return numbers


def page_path(name: str) -> Path:
    """The file of a page such as main/SiO2/Malitson. The package is found, but not imported."""
    package = importlib.util.find_spec("refractiveindex")
    if package is None or package.origin is None:
        raise ValueError(
            "a material by name needs the optional package; pip install refractiveindex, or "
            "download the page and give it as file"
        )
    database = Path(package.origin).with_name("database")
    if not database.is_dir():
        raise ValueError("this refractiveindex holds no database; pip install -U refractiveindex")
    words = name.strip().split("/")
    if len(words) != 3:
        raise ValueError(f"write {quoted(name)} as shelf/book/page, such as main/SiO2/Malitson")
    level: Any = _catalog(database)
    names = []
    for kind, word in zip(("shelf", "book", "page"), words, strict=True):
        matches = [word] if word in level else [key for key in level if key.lower() == word.lower()]
        if len(matches) != 1:
            raise ValueError(f"there is no {kind} {quoted(word)}; {unknown(word, level)}")
        names.append(matches[0])
        level = level[matches[0]]
    # The catalog has slips: it lists the file of As2S3 for main/MgO/Synowicki, which has its own.
    shelf, book, page = names
    page_file = database / "data" / shelf / book / "nk" / f"{page}.yml"
    return page_file if page_file.is_file() else database / "data" / level


@cache
def _catalog(database: Path) -> dict[str, Any]:
    """The pages' files, by shelf, book and page."""

    def named(items: list[dict[str, Any]], kinds: tuple[str, ...]) -> dict[str, Any]:
        kind, *inner = kinds
        return {
            str(item[kind]): named(item["content"], kinds[1:]) if inner else item["data"]
            for item in items
            if kind in item
        }

    text = read_text(database / "catalog-nk.yml", limits.TABLE_BYTES)
    return named(yaml.load(text, LOADER), ("SHELF", "BOOK", "PAGE"))
