"""Registers the commands."""

from __future__ import annotations

from typing import Annotated

import typer

from rngcheck.cli.audit import audit
from rngcheck.cli.groups import GroupedOptions
from rngcheck.cli.listing import listing
from rngcheck.cli.plan import plan
from rngcheck.cli.report import report
from rngcheck.cli.stream import stream
from rngcheck.core.version import VERSION

# Plain help: Rich's would take longer to import than everything else here together.
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.command(cls=GroupedOptions)(audit)
app.command()(report)
app.command()(stream)
app.command()(plan)
app.command("list")(listing)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"rngcheck {VERSION}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Find out whether a random generator or sampler is right, and if not, what is wrong.

    Exit codes: 0 passed, 1 failed, 2 the call or an input is wrong, 3 no verdict.
    """
