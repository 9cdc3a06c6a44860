"""Runs the checks of a target's own family on the states of a chain."""

from __future__ import annotations

import dataclasses
from typing import Any

from rngcheck.checks.base import Check
from rngcheck.checks.batteries import family
from rngcheck.checks.calls import Context, Setting


def plain_context(setting: Setting, **changes: Any) -> Context:
    """The context of the family that the changed setting's target names, as for data."""
    fields = {field.name: getattr(setting, field.name) for field in dataclasses.fields(Setting)}
    plain = Setting(**fields | changes)
    return family(plain.target.family).prepare(plain)


def borrowed(kind: type[Check]) -> type[Check]:
    """The same check, for a context and blocks that hold its own family's as `plain`."""

    class Borrowed(kind):  # type: ignore[valid-type, misc]
        __doc__ = kind.__doc__

        def __init__(self, context: Any) -> None:
            super().__init__(context.plain)

        @classmethod
        def applies(cls, context: Any) -> bool:
            return kind.applies(context.plain)

        def observe(self, block: Any) -> Any:
            return super().observe(block.plain)

    return Borrowed
