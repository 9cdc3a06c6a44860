"""`rngcheck list`."""

import inspect
import shutil
import textwrap
from collections.abc import Callable, Iterator
from typing import Annotated, Any

import typer

from rngcheck.core.errors import unknown

Rows = Iterator[tuple[str, str]]


def listing(
    what: Annotated[
        str | None,
        typer.Argument(
            help="generators, samplers, targets, checks, batteries or formats.", show_default=False
        ),
    ] = None,
) -> None:
    """Show the built-in generators, samplers, targets and more."""
    if what is not None and what not in _SECTIONS:
        raise unknown("list", what, _SECTIONS)
    width = min(shutil.get_terminal_size((100, 24)).columns, 120)
    for title in [what] if what else _SECTIONS:
        print(title.capitalize())
        for name, text in _SECTIONS[title]():
            lines = [" " * 25 + line for line in textwrap.wrap(text, max(width - 25, 20))]
            if lines and len(name) <= 22:
                lines[0] = f"  {name:<22} {lines[0].lstrip()}"
            else:
                lines.insert(0, f"  {name}")
            print("\n".join(lines))
        print()


def _row(name: str, factory: Callable[..., Any]) -> tuple[str, str]:
    parameters = [
        p.name if p.default in (p.empty, None) else f"{p.name}={p.default!r}"
        for p in inspect.signature(factory).parameters.values()
    ]
    return f"{name}({', '.join(parameters)})" if parameters else name, _summary(factory)


def _summary(thing: Any) -> str:
    return " ".join((inspect.getdoc(thing) or "").split("\n\n")[0].replace("`", "").split())


def _generators() -> Rows:
    from rngcheck.generators.registry import GENERATORS, installed

    yield from (_row(name, factory) for name, factory in GENERATORS.items())
    yield from ((name, f"A plug-in: {home}") for name, home in installed().items())


def _samplers() -> Rows:
    from rngcheck.adapters.libraries import LIBRARIES
    from rngcheck.samplers.registry import SAMPLERS

    yield from (_row(name, factory) for name, factory in SAMPLERS.items())
    yield from ((f"{name}.NAME(...)", _summary(factory)) for name, factory in LIBRARIES.items())


def _targets() -> Rows:
    import pkgutil

    from rngcheck.targets.registry import TARGETS
    from rngcheck.targets.scipy_laws import names

    yield from (_row(name, pkgutil.resolve_name(home)) for name, home in TARGETS.items())
    yield "from scipy.stats", " ".join(sorted(names(), key=str.lower))


def _checks() -> Rows:
    from rngcheck.checks.batteries import FAMILIES, all_checks, family

    for name, checks in all_checks().items():
        yield f"on {FAMILIES[name]}:", ""
        yield from ((f"  {check.name}", check.question()) for check in checks)
        if shared := [check.name for check in family(name).CHECKS if check not in checks]:
            yield "", f"And these, as above: {', '.join(shared)}."


def _batteries() -> Rows:
    from rngcheck.checks.batteries import BATTERIES

    for name, battery in BATTERIES.items():
        draws, size = battery.draws.bit_length() - 1, battery.generator_bytes.bit_length() - 1
        yield name, f"2^{draws} draws of a sampler, or 2^{size} bytes of a generator."


def _formats() -> Rows:
    from rngcheck.inputs.formats import FORMATS

    yield from FORMATS.items()


_SECTIONS: dict[str, Callable[[], Rows]] = {
    "generators": _generators,
    "samplers": _samplers,
    "targets": _targets,
    "checks": _checks,
    "batteries": _batteries,
    "formats": _formats,
}
