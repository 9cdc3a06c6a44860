"""Help for `rngcheck audit`, whose many options are shown in groups."""

from __future__ import annotations

from typing import Any

from typer.core import TyperCommand

# Each group runs from the option that is named here up to the next group's.
_FIRST_OF_GROUP = {
    "file": "Arguments",
    "generator": "What to audit",
    "format": "Reading data",
    "explore": "Exploring",
    "kernel": "Markov chains",
    "rng": "Calling a sampler",
    "precision": "What is meant",
    "battery": "How hard to look",
    "jobs": "Where it runs",
    "html": "Outputs",
}


class GroupedOptions(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups: dict[str, list[tuple[str, str]]] = {}
        title = "Options"
        for parameter in self.get_params(ctx):
            title = _FIRST_OF_GROUP.get(parameter.name or "", title)
            if (record := parameter.get_help_record(ctx)) is not None:
                groups.setdefault(title, []).append(record)
        for title, records in groups.items():
            with formatter.section(title):
                formatter.write_dl(records)
