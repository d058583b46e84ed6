"""A store on disk: its attributes and its two tables."""

import json
import shlex
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sheetwave.errors import InputError
from sheetwave.store.block_result import BlockResult
from sheetwave.store.chunks import ChunkedArray, Damaged, Key
from sheetwave.store.layout import Layout, StoredVariable
from sheetwave.store.reasons import new_caveats, number_of
from sheetwave.store.root import consolidated, read_group, write_root
from sheetwave.store.status import HAS_VALUES
from sheetwave.store.table import POINT, REASON, RUN, Table
from sheetwave.study import Study
from sheetwave.study.load import from_document

FORMAT_VERSION = 1
# Nested attributes are JSON text, which NetCDF can hold too.
_JSON_ATTRIBUTES = ("study", "versions", "sheet_methods", "runs", "refinement", "added_variables")
# Attributes that a store of version 0.1.0 lacks.
_DEFAULTS = {"added_variables": "{}"}


class UnusableStore(InputError):
    """It is a store, but cannot be continued. It may be moved aside."""


class Store:
    """Only the holder of the store's `Claim` may call what changes it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self.attributes = self._read_attributes()
            axes = ChunkedArray(path / "status").dims
            self.grid = self._table(path, axes)
        except Damaged as damage:
            raise UnusableStore(
                f"{damage}: this file of the store is damaged or missing. `sheetwave run STUDY "
                f"--out {shlex.quote(str(path))}` restores what it can; with --replace it moves "
                "the store aside"
            ) from None
        self.refined = None
        with suppress(Damaged):  # `lost_points` then counts them
            self.refined = self._open_refined()

    @property
    def lost_points(self) -> int:
        """The refined points that the store should hold, if their group is gone or cannot be
        read."""
        copy = consolidated(self.path).get("refined/status", {})
        expected = self.attributes.get("refined_points", copy.get("shape", [0])[0])
        return 0 if self.refined else int(expected)

    @property
    def tables(self) -> list[Table]:
        return [self.grid, self.refined] if self.refined else [self.grid]

    @cached_property
    def study(self) -> Study:
        return from_document(self.attributes["study"])

    @property
    def layout(self) -> Layout:
        """Of the variables that the store has, which need not be those that its study gives."""
        rank, arrays = len(self.grid.shape), self.grid.arrays
        variables = {
            name: StoredVariable(array.dims[rank:], array.dtype.name, array.attributes)
            for name, array in arrays.items()
            if name in self.grid.variables
        }
        trailing = {dim for variable in variables.values() for dim in variable.dims}
        known = Layout.of(self.study).coordinates
        coordinates = {
            dim: known[dim] if dim in known else self.grid.array(dim).read(()) for dim in trailing
        }
        return Layout(self.study.axes, variables, coordinates)

    @property
    def refining(self) -> bool:
        """Whether rounds of refinement are still to come."""
        return self.attributes["refinement"] == {"finished": False}

    def update(self, **attributes: Any) -> None:
        document = read_group(self.path)
        document["attributes"] |= encode_attributes(attributes)
        write_root(self.path, document)
        self.attributes |= attributes

    def write(self, table: Table, key: Key, results: Sequence[BlockResult], run: int) -> None:
        """Store points of one chunk, after the reasons and caveats that they refer to."""
        if new := new_caveats(self.caveats, (c for result in results for c in result.caveats)):
            self.update(caveats=self.caveats + new)
        columns: dict[str, Any] = {
            "status": np.concatenate([result.status for result in results]),
            REASON: self._number_reasons(results),
            RUN: run,
        }
        for name in table.variables:
            array = table.arrays[name]
            blank = np.full(array.shape[len(table.shape) :], array.fill, array.dtype)
            parts = [
                np.broadcast_to(v.values.get(name, blank), (len(v.cells), *blank.shape))
                for v in results
            ]
            columns[name] = parts[0] if len(parts) == 1 else np.concatenate(parts)
        table.write(key, np.concatenate([result.cells for result in results]), columns)

    @property
    def caveats(self) -> list[str]:
        return list(self.attributes["caveats"])

    def add_refined(self, points: Mapping[str, NDArray[Any]], along: str) -> None:
        """Append pending points; `points` has the axes and `round`.

        The length of `status` is what counts, so it grows last.
        """
        from sheetwave.store import metadata

        folder, length = self.path / "refined", self.refined.points if self.refined else 0
        if not self.refined:
            metadata.create_refined(folder, self.layout, along)
        for name, values in points.items():
            metadata.append(folder / name, length, values)
        for name in self.grid.arrays:
            metadata.resize(folder / name, length + len(points["round"]))
        metadata.consolidate(self.path)
        self.update(refined_points=length + len(points["round"]))
        self.refined = self._open_refined()

    def drop_refined(self) -> None:
        self.update(refinement={"finished": False} if self.study.refine else None, refined_points=0)
        (self.path / "refined/status/zarr.json").unlink(missing_ok=True)
        self.refined = None
        self.settle_metadata()

    def settle_metadata(self) -> None:
        """Undo an `add_refined` that was cut short, and bring the consolidated copy up to date."""
        from sheetwave.store import metadata

        if self.refined:
            for name in (*self.refined.arrays, *self.grid.axes, "round"):
                metadata.resize(self.refined.folder / name, self.refined.points)
        else:
            shutil.rmtree(self.path / "refined", ignore_errors=True)
        metadata.consolidate(self.path)
        self.refined = self._open_refined()

    def add_variables(self, wanted: Layout, run: int) -> None:
        """Add those that the store lacks, for the points of run number `run` and later.

        A later version or another tolerance gives more variables. Earlier points keep the fill.
        """
        new = {name: v for name, v in wanted.variables.items() if name not in self.grid.variables}
        if not new:
            return
        from sheetwave.store import metadata

        stored = self.layout.coordinates
        needed = {dim for variable in new.values() for dim in variable.dims} - set(stored)
        added = Layout(wanted.axes, new, {dim: wanted.coordinates[dim] for dim in needed})
        whole = replace(added, coordinates=added.coordinates | stored)
        for table in self.tables:
            metadata.write_trailing_coordinates(table.folder, added)
            metadata.create_variables(table.folder, whole, table.dims, table.shape, table.chunks)
        metadata.consolidate(self.path)
        self.update(
            solved_variables=[*self.grid.variables, *new],
            added_variables=self.attributes["added_variables"] | dict.fromkeys(new, run),
        )
        self.grid = self._table(self.path, self.grid.axes)
        self.refined = self._open_refined()

    def gaps(self) -> Iterator[str]:
        """A warning for the points that were solved before the store had one of its variables."""
        names_from: dict[int, list[str]] = {}
        for name, run in self.attributes["added_variables"].items():
            # NaN in `error` is documented as "not estimated", and 0 in a flag is true.
            if name != "error" and np.isnan(self.grid.arrays[name].fill):
                names_from.setdefault(run, []).append(name)
        for run, names in names_from.items():
            count = sum(
                np.count_nonzero(
                    (table.read(RUN, key) < run) & np.isin(table.read("status", key), HAS_VALUES)
                )
                for table in self.tables
                for key in table.chunk_keys()
            )
            if count:
                yield (
                    f"{count:,} points were solved before the store had {', '.join(names)}, and "
                    "have NaN there. To fill them: sheetwave rerun "
                    f"{shlex.quote(str(self.path))} --where status=ok,unconverged"
                )

    def _read_attributes(self) -> dict[str, Any]:
        root = self.path / "zarr.json"
        if not root.is_file() and not (self.path / "record").is_dir():
            what = "is not a sheetwave store" if self.path.exists() else "does not exist"
            raise InputError(
                f"{self.path} {what}; a store is made by `sheetwave run STUDY --out STORE`"
            )
        try:
            attributes = _DEFAULTS | read_group(self.path).get("attributes", {})
            if "format_version" not in attributes:
                raise InputError(f"{self.path} is a Zarr store, but not one that sheetwave made")
            if int(attributes["format_version"]) > FORMAT_VERSION:
                raise UnusableStore(
                    f"{self.path} has format_version {attributes['format_version']}, which is "
                    f"newer than this sheetwave reads ({FORMAT_VERSION}); upgrade sheetwave"
                )
            return attributes | {name: json.loads(attributes[name]) for name in _JSON_ATTRIBUTES}
        except InputError:
            raise
        except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError) as error:
            raise Damaged(root) from error

    def _table(self, folder: Path, axes: Sequence[str]) -> Table:
        variables, added = self.attributes["solved_variables"], self.attributes["added_variables"]
        return Table(folder, variables, axes, added)

    def _open_refined(self) -> Table | None:
        status = self.path / "refined/status"
        if not (status / "zarr.json").exists():
            return None
        array = ChunkedArray(status)
        if array.dims != (POINT,) or array.shape == (0,):
            return None
        return self._table(self.path / "refined", self.grid.axes)

    def _number_reasons(self, results: Sequence[BlockResult]) -> NDArray[np.uint16]:
        known = list(self.attributes["failure_reasons"])
        numbers = [np.zeros(len(result.cells), np.uint16) for result in results]
        for result, column in zip(results, numbers, strict=True):
            for reason, positions in result.reasons.items():
                column[positions] = number_of(reason, known)
        if len(known) > len(self.attributes["failure_reasons"]):
            self.update(failure_reasons=known)
        return np.concatenate(numbers)


def encode_attributes(attributes: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: json.dumps(value, ensure_ascii=False) if name in _JSON_ATTRIBUTES else value
        for name, value in attributes.items()
    }
