"""The files of measured data that a study reads."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sheetwave import limits
from sheetwave.materials.curves import Curve
from sheetwave.materials.readers import refractiveindex, tables
from sheetwave.mistakes import unknown
from sheetwave.study.schema.quantities import CONDUCTANCE, TENSORS
from sheetwave.text import read_text


class DataFiles:
    """Reads files relative to `folder` and keeps their `texts`. Given the texts of a stored study,
    it reads those instead. A `spec` is a section of the study that names a file."""

    def __init__(self, folder: Path, stored: dict[str, str] | None = None) -> None:
        self.folder = folder
        self.stored = stored is not None
        self.texts = dict(stored or {})
        self._digests: dict[int, str] = {}

    def material(self, spec: Any, for_sheet: bool) -> Any:
        """The material in a file, or on a page of the `refractiveindex` package."""
        name, hints = _data_name(spec), _hints(spec)
        text = self._text(spec)
        with _naming(name):
            if not refractiveindex.is_page(name, text) and spec.file:
                material: Any = tables.read_material(text, hints, CONDUCTANCE, for_sheet)
            elif hints == tables.Hints():
                material = refractiveindex.read_page(text)
            else:
                raise ValueError("its format fixes the columns and the unit; remove those keys")
        self._remember(spec, type(material).__name__, vars(material).values())
        return material

    def coefficient(self, spec: Any, key: str) -> Curve:
        """The nonlinear coefficient `key`, such as chi2."""
        text = self._text(spec)
        with _naming(spec.file):
            curve = tables.read_coefficient(text, _hints(spec), key, TENSORS[key])
        self._remember(spec, key, [curve])
        return curve

    def digest(self, spec: Any) -> str:
        """A hash of the numbers that were read, whatever the file's form."""
        return self._digests[id(spec)]

    def _remember(self, spec: Any, kind: str, curves: Iterable[Curve | None]) -> None:
        # Twelve digits, so that the rounding of a change of unit is no difference.
        text = kind + ";".join(" ".join(f"{x:.12g}" for x in c.numbers() + 0) for c in curves if c)
        self._digests[id(spec)] = hashlib.sha256(text.encode()).hexdigest()[:12]

    def _text(self, spec: Any) -> str:
        name = _data_name(spec)
        if name not in self.texts:
            if self.stored:
                raise ValueError(f"the stored study holds no file {name}; run the study's file")
            path = self._path(name) if spec.file else refractiveindex.page_path(name)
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
    return spec.file or spec.refractiveindex


def _hints(spec: Any) -> tables.Hints:
    return tables.Hints(tuple(spec.columns or ()), spec.unit or "")


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
