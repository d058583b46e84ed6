"""A pytest plugin that puts the core of .ci/sanitize in place of every build."""

import sys

import _core_checked

for name in _core_checked.instruction_sets():
    sys.modules[f"sheetwave._core_{name}"] = _core_checked
