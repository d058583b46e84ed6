"""The modules of `python` materials.

A module may be mended between runs, so a change to it does not make another study. The user is told
how many stored points came from an earlier version.
"""

import hashlib
import shlex
from collections.abc import Iterator

import numpy as np

from sheetwave.materials.python import PythonBulk, PythonSheet, module_file
from sheetwave.store.status import HAS_VALUES
from sheetwave.store.store import Store
from sheetwave.store.table import RUN
from sheetwave.study import Study
from sheetwave.values import find


def module_digests(study: Study) -> dict[str, str]:
    """The SHA-256 of each module that lies beside the study, by its path from there."""
    return {
        str(path.relative_to(material.folder)): hashlib.sha256(path.read_bytes()).hexdigest()
        for material in find(study.first_point(), PythonBulk | PythonSheet)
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
