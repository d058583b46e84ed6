"""Bringing a study and a path together: a new store, the same one, a larger one, or a refusal."""

import itertools
import shutil
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sheetwave.disk import PARTIAL, check_fence, move, sync_folder
from sheetwave.errors import InputError
from sheetwave.store.chunks import Damaged
from sheetwave.store.claim import work_folder
from sheetwave.store.damage import repair
from sheetwave.store.describe import describe_study
from sheetwave.store.growth import carry_over, copy_points, places_on
from sheetwave.store.layout import Layout
from sheetwave.store.reasons import new_caveats
from sheetwave.store.root import parsed, restore_metadata, write_root
from sheetwave.store.store import FORMAT_VERSION, Store, UnusableStore, encode_attributes
from sheetwave.store.table import STORE_FAULTS
from sheetwave.study import Study
from sheetwave.study.load import from_document

_LISTED_DIFFERENCES = 20


def adopt(study: Study, path: Path, move_aside: bool, say: Callable[[str], None]) -> Store:
    """The store for the study, repaired. The caller holds the claim."""
    _finish_swap(path)
    if not path.exists() or (path.is_dir() and not any(path.iterdir())):
        return _create(study, path)
    try:
        store = _opened(path, study, say)
        _refuse_differences(store, study)
    except UnusableStore:
        if not move_aside:
            raise
        say(f"moved the old store aside, to {_move_aside(path)}")
        return _create(study, path)
    store = _repaired(store, say)
    study = _in_order_of(store, study)
    pairs = zip(store.study.axes, study.axes, strict=True)
    if all(
        np.array_equal(places_on(old, new), range(len(new.values)))
        and old.columns.keys() == new.columns.keys()
        for old, new in pairs
    ):
        _restate(store, study)
        return store
    say(
        f"the grid grew from {store.grid.points:,} to {study.points:,} points; solved ones are kept"
    )
    return _grow(store, study)


def reopen(path: Path, say: Callable[[str], None]) -> Store:
    """The store as it is, repaired. The caller holds the claim."""
    _finish_swap(path)
    return _repaired(_opened(path, None, say), say)


def _opened(path: Path, study: Study | None, say: Callable[[str], None]) -> Store:
    if (path / "record").is_dir():
        # First of all: a driver that was frozen must not move these into place when it wakes.
        for partial in list(path.rglob(f"*{PARTIAL}")):
            partial.unlink(missing_ok=True)
        for restored in restore_metadata(path):
            say(f"{restored} was damaged, and is restored from its copy")
        if study and parsed(path / "zarr.json") is None:
            from sheetwave.store.rebuild import recovered_attributes  # imports the solver

            attributes = encode_attributes(_attributes(study, recovered_attributes(study, path)))
            write_root(path, {"zarr_format": 3, "node_type": "group", "attributes": attributes})
            say(f"{path / 'zarr.json'} was damaged, and is rebuilt from the study")
    return Store(path)


def _repaired(store: Store, say: Callable[[str], None]) -> Store:
    if not all(table.is_native for table in store.tables):
        say(f"{store.path} was copied into another layout, and is converted back")
        kept = {k: v for k, v in store.attributes.items() if k != "refined_points"}
        kept |= {"refinement": _refinement(store.study)} if store.lost_points else {}
        try:
            store = _swapped(
                store, _draft(store.study, store.path, store.layout, kept), copy_points
            )
        except Damaged as damage:
            raise UnusableStore(
                f"{damage}: this chunk of the copy cannot be read; copy the store again"
            ) from None
    for line in repair(store):
        say(line)
    return store


def _refuse_differences(store: Store, study: Study) -> None:
    differences = store.study.differences(study)
    theirs = {axis.name: axis for axis in study.axes}
    for old in store.study.axes:
        new = theirs.get(old.name)
        if new and new.unit == old.unit and (places := places_on(old, new)).min() < 0:
            lost = old.values[places < 0]
            differences.append(
                f"sweep.{old.name}: {len(lost)} of the stored {len(old.values)} values are no "
                f"longer on the axis, such as {'row ' * bool(old.columns)}{old.describe(lost[0])}"
            )
    along = [refine.along for refine in (store.study.refine, study.refine) if refine]
    if store.refined and len(set(along)) > 1:
        differences.append(f"refine.along: {along[0]} -> {along[1]}")
    if differences:
        listed = "".join(f"\n  {line}" for line in differences[:_LISTED_DIFFERENCES])
        raise UnusableStore(
            f"{store.path} was made from a different study (stored -> {study.origin}):{listed}\n"
            "Choose another --out, or add --replace, which moves the old store aside"
        )


def _in_order_of(store: Store, study: Study) -> Study:
    """The order of keys is no difference, so the store's order of axes stays."""
    if tuple(axis.name for axis in study.axes) == store.grid.axes:
        return study
    document = study.document()
    sweep = {name: document["study"]["sweep"][name] for name in store.grid.axes}
    return from_document(document | {"study": document["study"] | {"sweep": sweep}})


def _restate(store: Store, study: Study) -> None:
    """Take over what may change freely: the name, `refine`, and where the study lies."""
    if study.document() != store.attributes["study"]:
        changes: dict[str, Any] = {"name": study.name, "study": study.document()}
        if study.refine != store.study.refine:
            changes["refinement"] = _refinement(study)
        store.update(**changes)
    store.study = study


def _refinement(study: Study) -> dict[str, bool] | None:
    return {"finished": False} if study.refine else None


def _attributes(study: Study, kept: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        **describe_study(study),
        "failure_reasons": list(STORE_FAULTS),
        "refinement": _refinement(study),
        "runs": [],
        **kept,
    }


def _draft(study: Study, path: Path, layout: Layout, kept: Mapping[str, Any]) -> Store:
    """A store is built beside its place, so that no half-made one is ever seen."""
    from sheetwave.store import metadata

    folder = work_folder(path) / "new"
    shutil.rmtree(folder, ignore_errors=True)
    attributes = _attributes(study, {"solved_variables": list(layout.variables), **kept})
    try:
        metadata.create_grid(folder, layout, encode_attributes(attributes))
        metadata.consolidate(folder)
    except OSError:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    store = Store(folder)
    store.study = study
    return store


def _create(study: Study, path: Path) -> Store:
    move(_draft(study, path, Layout.of(study), {}).path, path.resolve())
    sync_folder(path.resolve().parent)
    store = Store(path)
    store.study = study
    return store


def _grow(old: Store, study: Study) -> Store:
    kept = {name: old.attributes[name] for name in ("failure_reasons", "runs", "added_variables")}
    kept["caveats"] = [*study.caveats, *new_caveats(study.caveats, old.caveats)]
    return _swapped(
        old, _draft(study, old.path, replace(old.layout, axes=study.axes), kept), carry_over
    )


def _swapped(old: Store, new: Store, copy: Callable[[Store, Store], None]) -> Store:
    try:
        copy(old, new)
    except (OSError, Damaged):
        shutil.rmtree(new.path, ignore_errors=True)
        raise
    check_fence(old.path)
    move(old.path.resolve(), work_folder(old.path) / "old")
    _finish_swap(old.path)
    return Store(old.path)


def _finish_swap(path: Path) -> None:
    """`old` appears only when `new` is complete, so this also ends a swap that a kill cut short."""
    old, new = work_folder(path) / "old", work_folder(path) / "new"
    if old.exists():
        if new.exists() and not path.exists():
            move(new, path.resolve())
            sync_folder(path.resolve().parent)
        shutil.rmtree(old)


def _move_aside(path: Path) -> Path:
    path = path.resolve()
    stamp = time.strftime("%Y%m%d-%H%M%S")
    for repeat in itertools.count():
        aside = path.with_name(
            f"{path.stem}.replaced-{stamp}{f'-{repeat}' if repeat else ''}{path.suffix}"
        )
        if not aside.exists():
            break
    try:
        move(path, aside)
        return aside
    except OSError as error:
        raise InputError(f"{path}: cannot move it aside: {error.strerror}") from None
