"""The files of measured data that a study reads."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from sheetwave import limits
from sheetwave.materials.curves import Curve
from sheetwave.materials.readers import descriptions, refractiveindex, tables
from sheetwave.materials.readers.reading import Reading
from sheetwave.materials.readers.workbook import read_table_text
from sheetwave.mistakes import unknown
from sheetwave.study.schema.quantities import CONDUCTANCE, SHEET_SUSCEPTIBILITIES, TENSORS
from sheetwave.text import read_text


class DataFiles:
    """Reads files relative to `folder` and keeps their `texts`. Given the texts of a stored study,
    it reads those instead. A `spec` is a section of the study that names a file. `n_first` is as in
    `descriptions.Use`."""

    def __init__(
        self, folder: Path, stored: dict[str, str] | None = None, n_first: bool = False
    ) -> None:
        self.folder, self.n_first = folder, n_first
        self.readings: dict[str, Reading] = {}
        self.stored = stored is not None
        self.texts = dict(stored or {})
        self._digests: dict[int, str] = {}

    def material(self, spec: Any, for_sheet: bool) -> Any:
        """The material in a file, or on a page of the `refractiveindex` package."""
        name, hints = _data_name(spec), _hints(spec)
        text = self._text(spec)
        with _naming(name):
            if not refractiveindex.is_page(name, text) and spec.file:
                thickness = getattr(spec, "thickness", None)
                use = descriptions.Use(
                    for_sheet, thickness if isinstance(thickness, float) else None, self.n_first
                )
                material, self.readings[name] = descriptions.read_material(
                    text, hints, CONDUCTANCE, use
                )
            elif hints == tables.Hints():
                material, self.readings[name] = refractiveindex.read_page(text)
            else:
                raise ValueError("its format fixes the columns and the unit; remove those keys")
        self._remember(spec, type(material).__name__, vars(material).values())
        return material

    def coefficient(self, spec: Any, key: str) -> tuple[Mapping[str, Curve], bool]:
        """The nonlinear coefficient `key`, such as chi2, by component, or under "" if it is one
        value; and whether it is a sheet's own susceptibility."""
        text, kind, use = self._text(spec), TENSORS[key], descriptions.Use(n_first=self.n_first)
        if of_sheet := SHEET_SUSCEPTIBILITIES.get(key):
            kind = replace(kind, dimensions=kind.dimensions + of_sheet.dimensions)
        with _naming(spec.file):
            curves, unit, reading = descriptions.read_coefficient(
                text, _hints(spec), key, kind, use
            )
        self.readings[_data_name(spec)], is_of_sheet = reading, unit not in TENSORS[key].dimensions
        self._remember(spec, key + "".join(curves) + unit * is_of_sheet, curves.values())
        return curves, is_of_sheet

    def table_text(self, name: str, worksheet: str | None, most_bytes: int) -> str:
        key = name if worksheet is None else f"{name} [{worksheet}]"
        if key not in self.texts:
            if self.stored:
                raise ValueError(f"the stored study holds no file {key}; run the study's file")
            path = self._path(name)
            with _naming(name):
                self.texts[key] = read_table_text(path, most_bytes, worksheet)
        return self.texts[key]

    def notes(self) -> list[str]:
        """What a result must say about the files."""
        return [
            f"{name} {note}" for name, reading in self.readings.items() for note in reading.notes
        ]

    def digest(self, spec: Any) -> str:
        """A hash of the numbers that were read, whatever the file's form."""
        return self._digests[id(spec)]

    def _remember(self, spec: Any, kind: str, curves: Iterable[Curve | None]) -> None:
        # Twelve digits, so that the rounding of a change of unit is no difference.
        text = kind + ";".join(" ".join(f"{x:.12g}" for x in c.numbers() + 0) for c in curves if c)
        self._digests[id(spec)] = hashlib.sha256(text.encode()).hexdigest()[:12]

    def _text(self, spec: Any) -> str:
        if spec.file:
            return self.table_text(spec.file, spec.worksheet, limits.TABLE_BYTES)
        if (name := spec.refractiveindex) not in self.texts:
            if self.stored:
                raise ValueError(f"the stored study holds no file {name}; run the study's file")
            path = refractiveindex.page_path(name)
            with _naming(name):
                self.texts[name] = read_text(path, limits.TABLE_BYTES)
        return self.texts[name]

    def _path(self, name: str) -> Path:
        try:
            path = self.folder / Path(name.replace("\\", "/")).expanduser()
            if path.is_file():
                return path
            beside = [other.name for other in path.parent.glob("*") if other.is_file()]
        except (OSError, RuntimeError) as error:
            raise ValueError(f"cannot read {name}: {error}") from None
        hint = unknown(path.name, beside)
        mend = hint if hint.endswith("?") else "paths are relative to the study's folder"
        raise ValueError(f"there is no file {path}; {mend}")


def _data_name(spec: Any) -> str:
    return (spec.file or spec.refractiveindex) + (f" [{spec.worksheet}]" if spec.worksheet else "")


def _hints(spec: Any) -> tables.Hints:
    return tables.Hints(tuple(spec.columns or ()), spec.unit or "", spec.sample or "")


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
