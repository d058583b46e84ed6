"""What programs written against sheetwave can rely on, found by asking the installed version."""

import contextlib
import inspect
import io
import json

import typer

import sheetwave
from sheetwave.cli import build_app, main

# Between them, these studies have every variable, dimension and attribute of a result.
_PUMP = {"polarization": "TM", "intensity": "1 GW/cm^2"}
_BASE = {
    "cover": {"n": 1},
    "substrate": {"n": 1.5},
    "outputs": ["orders", "amplitudes", "absorption"],
}
_STUDIES = {
    "three pumps on a 2D lattice": _BASE
    | {
        "period": ["400 nm", "400 nm"],
        "stack": [{"sheet": {"conductance": "1e-4 S", "sigma3": {"xxxx": "1e-20 S m^2/V^2"}}}],
        "source": [_PUMP | {"wavelength": f"{length} nm"} for length in (800, 900, 1000)],
        "process": "FWM",
        "numerics": {"orders": 1},
    },
    "a tolerance on a grating": _BASE
    | {
        "period": "400 nm",
        "stack": [{"sheet": "WS2"}],
        "source": _PUMP | {"wavelength": "$wavelength"},
        "process": "SHG",
        "sweep": {"wavelength": ["810 nm", "820 nm"]},
    },
}


def command(*arguments):
    """The exit status and the standard output of a command in this process."""
    printed = io.StringIO()
    try:
        with contextlib.redirect_stdout(printed):
            main([str(argument) for argument in arguments])
    except SystemExit as ended:
        return ended.code, printed.getvalue()


def commands():
    """For each command, its arguments in order and each spelling of each flag."""
    group = typer.main.get_command(build_app())
    found = {}
    for name, entry in {"": group, **group.commands}.items():
        options = [option for option in entry.params if option.param_type_name == "option"]
        found[name] = {
            "arguments": [{"required": p.required} for p in entry.params if p not in options],
            "flags": {
                spelling: {
                    "takes_value": not option.is_flag,
                    "repeatable": option.multiple,
                    "required": option.required,
                }
                for option in options
                for spelling in (*option.opts, *option.secondary_opts)
            },
        }
    return found


def functions():
    """The parameters of each public function, and the built-in base of each public class."""
    found = {}
    for name in sheetwave.__all__:
        member = getattr(sheetwave, name)
        if inspect.isclass(member):
            found[name] = next(c for c in member.__mro__ if c.__module__ == "builtins").__name__
        else:
            found[name] = [
                {"name": parameter.name, "kind": parameter.kind.name}
                | ({} if parameter.default is parameter.empty else {"default": parameter.default})
                for parameter in inspect.signature(member).parameters.values()
            ]
    return json.loads(json.dumps(found, default=repr))


def study_keys():
    """The path of every key in the JSON Schema, such as `stack.shapes.stripe`."""
    schema = json.loads(command("schema")[1])

    def walk(node, path, entered):
        if isinstance(node, list):
            for item in node:
                yield from walk(item, path, entered)
        if not isinstance(node, dict):
            return
        if (name := node.get("$ref", "").rpartition("/")[2]) and name not in entered:
            yield from walk(schema["$defs"][name], path, {*entered, name})
        for key, value in node.get("properties", {}).items():
            yield ".".join((*path, key))
            yield from walk(value, (*path, key), entered)
        for part in ("anyOf", "oneOf", "allOf", "items", "prefixItems", "additionalProperties"):
            yield from walk(node.get(part), path, entered)

    return sorted(set(walk(schema, (), set())))


def variables():
    """The dimensions of each variable and coordinate of a result, and its attributes."""
    found = {}
    for title, study in _STUDIES.items():
        result = sheetwave.solve(study)
        found[title] = {
            "variables": {name: list(array.dims) for name, array in result.variables.items()},
            "attributes": sorted(result.attrs),
        }
    return found
