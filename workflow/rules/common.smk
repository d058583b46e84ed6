"""Names and helpers for the rules.

Snakemake deletes a rule's outputs before a rerun and after a failure, so a store is never one.
Two markers stand beside results/NAME.zarr instead: NAME.solved when no point is pending, and
NAME.ok when every point is ok.
"""

import os
import shlex
import sys
from pathlib import Path

import yaml
from snakemake.settings.types import DeploymentMethod

RESULTS = Path("results")
PYTHON = shlex.join([sys.executable, "-P"])
sheetwave = f"{PYTHON} -m sheetwave"
# The environment that envs/environment.yaml creates, and only with `--sdm conda`: Snakemake calls
# conda for any name that it is given, installed or not.
USES_CONDA = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
CONDA_ENVIRONMENT = lambda wildcards: "sheetwave" if USES_CONDA else None


def store(study):
    return f"{RESULTS}/{study}.zarr"


def solved(study):
    return f"{RESULTS}/{study}.solved"


def verified(study):
    return f"{RESULTS}/{study}.ok"


def picture(study):
    return f"{RESULTS}/{study}.png"


def study_file(study):
    return f"workflow/studies/{study}.yaml"


def finished(studies):
    """What a target asks for, so that it notices a lost store and fails on failed points."""
    return [marker(study) for study in studies for marker in (solved, verified)]


def marked_studies():
    """The studies of workflow/studies that have been solved."""
    markers = sorted(RESULTS.rglob("*.solved"))
    names = [str(marker.relative_to(RESULTS).with_suffix("")) for marker in markers]
    return [name for name in names if Path(study_file(name)).exists()]


def data_files(wildcards):
    """The tables that a study reads: editing one is editing the study."""
    path = Path(study_file(wildcards.study))
    try:
        nodes = [yaml.compose(path.read_bytes(), yaml.SafeLoader)]
    except (OSError, yaml.YAMLError, RecursionError):
        return []  # `sheetwave run` says what is wrong
    files, seen = set(), set()
    while nodes:
        node = nodes.pop()
        if id(node) in seen or not isinstance(node, yaml.CollectionNode):
            continue
        seen.add(id(node))
        if isinstance(node, yaml.SequenceNode):
            nodes += node.value
            continue
        for key, value in node.value:
            nodes.append(value)
            if key.value in ("file", "table") and isinstance(value, yaml.ScalarNode):
                files.add(path.parent / os.path.expanduser(value.value.replace("\\", "/")))
    return sorted(str(file) for file in files if file.is_file())


def placement(threads, resources):
    """The profile names its cluster file as a resource, since `--config` would drop its config."""
    cluster = config.get("cluster") or resources.get("cluster_file")
    workers = ["--workers", str(threads)]
    if not cluster:
        return workers
    is_local = Path(cluster).is_file() and b"kind: local" in Path(cluster).read_bytes()
    return ["--cluster", cluster, *(workers if is_local else [])]


def solve_command(wildcards, input, threads, resources):
    """The shell command that brings a study's store up to date."""
    where = placement(threads, resources)
    path = store(wildcards.study)
    run = shlex.join(["run", input.study, "--out", path, "--replace", *where])
    if "rerun" not in workflow.dag_settings.targets:
        return f"{sheetwave} {run}"
    rerun = shlex.join(["rerun", path, *where, *map(str, config.get("rerun_arguments") or [])])
    return f"{sheetwave} {run} || {{ [ $? = 1 ] && {sheetwave} {rerun}; }}"


def picture_setting(study, key, default):
    return ((config.get("pictures") or {}).get(study) or {}).get(key, default)


def plot_options(wildcards):
    flags = {"variables": "--var", "select": "--sel"}
    return shlex.join(
        f"{flag}={value}"
        for key, flag in flags.items()
        for value in picture_setting(wildcards.study, key, [])
    )


def changed_since_solved(study):
    """Whether the store is gone, or any of its files was written or removed after its marker."""
    root = Path(store(study))
    try:
        changed = max(path.stat().st_ctime_ns for path in [root, *root.rglob("*")])
    except FileNotFoundError:
        return True
    return changed > Path(solved(study)).stat().st_mtime_ns


def discard_markers(studies):
    for marker in finished(studies):
        Path(marker).unlink(missing_ok=True)


def rerun_targets(wildcards):
    """Snakemake asks for these before it looks at their files, so this can still reopen a study."""
    studies = marked_studies()
    discard_markers(study for study in studies if not Path(verified(study)).exists())
    drawn = [path for path in map(picture, studies) if Path(path).exists()]
    return [*MAPS, *finished(studies), *drawn]


def already_drawn(wildcards):
    """A report holds only what its target asks for, and is to hold every figure that there is."""
    if not any(argument.partition("=")[0] == "--report" for argument in sys.argv):
        return []
    return sorted(path for path in RESULTS.rglob("*") if path.suffix in (".png", ".md"))


MAPS = [*finished(config["studies"]), *map(picture, config["studies"])]

if workflow.is_main_process:
    discard_markers(filter(changed_since_solved, marked_studies()))
