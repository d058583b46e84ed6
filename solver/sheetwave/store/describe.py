"""What a result says about itself."""

import platform
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from sheetwave.study import Study

_LIBRARIES = ("sheetwave", "numpy", "scipy", "zarr", "distributed")


def describe_study(study: Study) -> dict[str, Any]:
    settings = describe_settings(study)
    del settings["numerics"]
    return {
        "name": study.name,
        "process": study.process or "linear",
        "study": study.document(),
        "caveats": list(study.caveats),
    } | settings


def describe_settings(study: Study) -> dict[str, Any]:
    """What may differ between the runs of one store."""
    from sheetwave.optics.accuracy.caveats import sheet_methods

    methods = sheet_methods(study.first_point())
    return {
        "numerics": study.document()["study"].get("numerics"),
        "sheet_methods": {f"stack[{entry}]": method for entry, method in methods.items()},
        "versions": _versions(),
    }


@cache
def _versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(PackageNotFoundError):
            found[library] = version(library)
    return found
