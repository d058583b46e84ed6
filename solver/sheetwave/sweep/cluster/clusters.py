"""The clusters that a store's jobs went to. With --clusters, squeue and scancel need their
names."""

import os
from pathlib import Path
from urllib.parse import quote, unquote

from sheetwave.sweep.cluster.overrides import option_values
from sheetwave.sweep.cluster.scripts import log_folder
from sheetwave.sweep.cluster.settings import Settings

_MARK = ".cluster."


def clusters_of(store: Path, settings: Settings | None = None) -> list[str]:
    """An empty name is this machine's own."""
    names = {unquote(path.name.removeprefix(_MARK)) for path in log_folder(store).glob(f"{_MARK}*")}
    asked = [os.environ.get(variable, "") for variable in ("SBATCH_CLUSTERS", "SLURM_CLUSTERS")]
    if settings:
        asked += option_values(
            (*settings.directives, *(settings.driver_directives or ())), "--clusters", "-M"
        )
    names |= {name for names in asked for name in names.split(",") if name not in ("", "all")}
    return sorted(names) or [""]


def note_cluster(store: Path, cluster: str) -> None:
    (log_folder(store) / f"{_MARK}{quote(cluster, safe='')}").touch()
