"""The `sheetwave` command. Each command is the function of its name in the module of its name.

Those modules import what is heavy inside the function, so that `--help` answers at once.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from sheetwave.errors import InputError, SweepStopped

BAD_INPUT = 2

# In the order that `--help` lists them.
COMMANDS: list[str] = [
    "check",
    "run",
    "status",
    "rerun",
    "submit",
    "cancel",
    "plot",
    "export",
    "fields",
    "converge",
    "resonances",
    "optimize",
    "init",
    "schema",
]


def build_app() -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        # Plain help is faster to print, and leaves brackets in the text alone.
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_common_options)
    for name in COMMANDS:
        app.command(name)(getattr(import_module(f"sheetwave.cli.{name}"), name))
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command and exit with its status."""
    try:
        build_app()(args=arguments, prog_name="sheetwave")
    except (InputError, SweepStopped) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT if isinstance(error, InputError) else 1)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"sheetwave {version('sheetwave')}")
        raise typer.Exit


def _common_options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Maps of reflection and harmonic generation for gratings that carry 2D materials.

    Exit status: 0 when every point is ok, 1 when some are not, 2 for bad input.
    """
