"""How far a store has come, and what failed why."""

import shlex
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np

from sheetwave.store.chunks import Key
from sheetwave.store.claim import Claim
from sheetwave.store.damage import Damage, damaged_coordinates, find_damage
from sheetwave.store.reasons import kind_of
from sheetwave.store.root import parsed
from sheetwave.store.status import Status
from sheetwave.store.store import Store
from sheetwave.store.table import DAMAGED, REASON, Table

UNCONVERGED = "the error estimate exceeds the tolerance"
_PRINTED_POINTS = 10


@dataclass
class Trouble:
    """Points that are not ok for one reason; `points` lists the first of them."""

    reason: str
    count: int = 0
    points: list[dict[str, Any]] = field(default_factory=list)


@dataclass
class Summary:
    """`driver` is the claim of the driver that runs on the store, if one does."""

    store: Store
    driver: Claim | None = None
    counts: dict[str, Counter[Status]] = field(default_factory=dict)
    failures: dict[str, Trouble] = field(default_factory=dict)
    unconverged: Trouble = field(default_factory=lambda: Trouble(UNCONVERGED))
    damaged_files: list[Path] = field(default_factory=list)

    @classmethod
    def of(
        cls, store: Store, listed: int | None, verify: bool, driver: Claim | None = None
    ) -> Self:
        """Lists that many points a reason, or all. To `verify` is to read every chunk."""
        summary = cls(store, driver)
        damage = {(id(d.table), d.key): d for d in find_damage(store.tables)} if verify else {}
        summary.damaged_files = [path for found in damage.values() for path in found.files]
        for name, table in zip(("grid", "refined"), store.tables, strict=False):
            coordinates = damaged_coordinates(table) if verify else None
            summary.damaged_files += [coordinates] if coordinates else []
            summary.counts[name] = Counter()
            for key in table.chunk_keys():
                found = damage.get((id(table), key))
                summary.counts[name] += summary._count(
                    table, key, found, 0 if coordinates else listed
                )
        if lost := store.lost_points:
            summary.counts["refined"] = Counter({Status.PENDING: lost})
            summary.damaged_files.append(store.path / "refined")
        if parsed(store.path / "zarr.json") is None:
            summary.damaged_files.append(store.path / "zarr.json")
        return summary

    @property
    def total(self) -> Counter[Status]:
        return sum(self.counts.values(), Counter())

    @property
    def all_ok(self) -> bool:
        unfinished = self.store.refining or self.damaged_files
        return (
            self.total[Status.OK] + self.total[Status.OUTSIDE] == self.total.total()
            and not unfinished
        )

    def as_json(self) -> dict[str, Any]:
        return {
            **_named(self.total),
            **{name: _named(counts) for name, counts in self.counts.items()},
            "refining": self.store.refining,
            "running": bool(self.driver),
            "rate": self.rate,
            "units": self.store.grid.units,
            "failures": [vars(trouble) for trouble in self._by_count()],
            "unconverged_points": self.unconverged.points,
            "damaged_files": [str(path) for path in self.damaged_files],
            "caveats": self.store.caveats,
        }

    def headline(self) -> str:
        counts = _named(self.total)
        rest = [
            f"{counts[name]:,} {name}"
            for name in ("failed", "unconverged", "pending")
            if counts[name]
        ]
        rest += [f"{self.total[Status.OUTSIDE]:,} outside the light cone"] * bool(
            counts.get("outside")
        )
        refined = (
            f" ({self.counts['refined'].total():,} of them refined)"
            if "refined" in self.counts
            else ""
        )
        return ", ".join(
            [
                f"{self.store.path}: {counts['ok']:,} of {counts['total']:,} points ok{refined}",
                *rest,
            ]
        )

    def troubles(self, everything: bool = False) -> list[str]:
        lines = [f"damaged: {path}" for path in self.damaged_files]
        units = self.store.grid.units
        groups = [("failed", trouble) for trouble in self._by_count()]
        for verb, trouble in [*groups, ("unconverged", self.unconverged)]:
            if trouble.count:
                shown = trouble.points if everything else trouble.points[:_PRINTED_POINTS]
                lines.append(f"{trouble.count:,} {verb}: {trouble.reason}")
                lines += [f"    {_describe_point(point, units)}" for point in shown if point]
                if trouble.count > len(shown):
                    lines.append(
                        f"    and {trouble.count - len(shown):,} more (`status --all` lists them)"
                    )
        return lines

    def advice(self) -> list[str]:
        store = shlex.quote(str(self.store.path))
        lines: list[str] = []
        if self.driver:
            return lines
        if self.total[Status.PENDING] or self.store.refining or self.damaged_files:
            lines.append(f"to go on: sheetwave run {store}")
        if self.total[Status.FAILED] or self.total[Status.UNCONVERGED]:
            lines.append(f"to try those points again: sheetwave rerun {store}")
        return lines

    def _count(
        self, table: Table, key: Key, damage: Damage | None, listed: int | None
    ) -> Counter[Status]:
        def read(name: str) -> Any:
            lost = damage and table.arrays[name].path(key) in damage.files
            return np.zeros(table.cells(key).shape, int) if lost else table.read(name, key)

        status = read("status")
        if damage:
            status = np.where(damage.lost, Status.FAILED, status)
        if (failed := status == Status.FAILED).any():
            numbers = np.where(damage.lost, DAMAGED, read(REASON)) if damage else read(REASON)
            for number in np.unique(numbers[failed]):
                reason = self._reason(int(number))
                trouble = self.failures.setdefault(kind_of(reason), Trouble(reason))
                _note(trouble, table, key, failed & (numbers == number), listed)
        _note(self.unconverged, table, key, status == Status.UNCONVERGED, listed)
        return Counter({kind: int(np.count_nonzero(status == kind)) for kind in Status})

    def _reason(self, number: int) -> str:
        if number > len(self.store.attributes["failure_reasons"]):  # a running driver added it
            self.store.attributes = Store(self.store.path).attributes
        reasons = self.store.attributes["failure_reasons"]
        return str(reasons[number - 1]) if 0 < number <= len(reasons) else "no reason is recorded"

    def _by_count(self) -> list[Trouble]:
        return sorted(self.failures.values(), key=lambda trouble: -trouble.count)

    @property
    def rate(self) -> float | None:
        """Points a second of the running driver, or else of the last."""
        if self.driver:
            return self.driver.read_progress().get("rate")
        last = (self.store.attributes["runs"] or [{}])[-1]
        return last["points"] / last["seconds"] if last.get("seconds") else None


def _note(trouble: Trouble, table: Table, key: Key, chosen: Any, listed: int | None) -> None:
    trouble.count += int(np.count_nonzero(chosen))
    room = None if listed is None else listed - len(trouble.points)
    if room == 0 or not np.any(chosen):
        return
    columns = {
        name: np.broadcast_to(values, chosen.shape)[chosen][:room].tolist()
        for name, values in table.axes_over(key).items()
    }
    rows = zip(*columns.values(), strict=True) if columns else [()]
    trouble.points += [
        {
            name: str(v) if isinstance(v, complex) else v
            for name, v in zip(columns, row, strict=True)
        }
        for row in rows
    ]


def _describe_point(point: dict[str, Any], units: dict[str, str]) -> str:
    numbers = {name: v if isinstance(v, str) else f"{v:.10g}" for name, v in point.items()}
    return ", ".join(f"{name}={v} {units[name]}".removesuffix(" 1") for name, v in numbers.items())


def _named(counts: Counter[Status]) -> dict[str, int]:
    return {"total": counts.total()} | {
        status.name.lower(): counts[status]
        for status in Status
        if status != Status.OUTSIDE or counts[status]
    }
