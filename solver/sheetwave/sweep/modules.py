"""The modules of `python` materials. One may be mended between runs, so a change is no other
study; but the user is told which points it did not give."""

import hashlib
import shlex
from collections.abc import Iterator
from dataclasses import fields, is_dataclass

import numpy as np

from sheetwave.materials.python import PythonBulk, PythonSheet, module_file
from sheetwave.store.layout import first_point
from sheetwave.store.status import HAS_VALUES
from sheetwave.store.store import Store
from sheetwave.store.table import RUN
from sheetwave.study import Study


def module_digests(study: Study) -> dict[str, str]:
    """The SHA-256 of each module that lies beside the study, by its path from there."""
    return {
        str(path.relative_to(material.folder)): hashlib.sha256(path.read_bytes()).hexdigest()
        for material in _python_materials(first_point(study))
        if (path := module_file(material.target.partition(":")[0], material.folder))
    }


def changed_modules(store: Store) -> Iterator[str]:
    """A warning for each module of which another version gave some of the stored values."""
    for name, digest in module_digests(store.study).items():
        runs = store.attributes["runs"]
        others = [run["number"] for run in runs if run["modules"].get(name) != digest]
        count = sum(
            np.count_nonzero(
                np.isin(table.read(RUN, key), others)
                & np.isin(table.read("status", key), HAS_VALUES)
            )
            for table in (store.tables if others else ())
            for key in table.chunk_keys()
        )
        if count:
            yield (
                f"{name} has changed since {count:,} points were solved, and they keep their "
                "values. If the change concerns them: sheetwave rerun "
                f"{shlex.quote(str(store.path))} --where status=ok,unconverged"
            )


def _python_materials(tree: object) -> Iterator[PythonBulk | PythonSheet]:
    if isinstance(tree, PythonBulk | PythonSheet):
        yield tree
    elif isinstance(tree, tuple):
        for item in tree:
            yield from _python_materials(item)
    elif is_dataclass(tree):
        for field in fields(tree):
            yield from _python_materials(getattr(tree, field.name))
