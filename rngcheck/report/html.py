"""The HTML report: one file that needs no network, and no JavaScript but to filter."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import jinja2
from markupsafe import Markup

from rngcheck.core.plots import Plot
from rngcheck.core.records import AuditRecord, Finding, SubjectResult
from rngcheck.core.wording import number, plural
from rngcheck.report import summary
from rngcheck.report.baseline import compare
from rngcheck.report.grid import arrange
from rngcheck.report.saved import finite, plain
from rngcheck.report.text import printable, printable_lines

if TYPE_CHECKING:
    from rngcheck.report.svg import Drawing

MOST_FULLY_PLOTTED = 50
"""Failed subjects after this many get their first plot only, so that the page still opens."""


@dataclass(frozen=True)
class Entry:
    """A subject as the page shows it. `index` is its place in the audit."""

    index: int
    subject: SubjectResult
    status: summary.Status
    notes: list[Finding]
    figures: list[tuple[Finding, Drawing]]
    left_out: int


def render_html(result: AuditRecord, baseline: AuditRecord | None = None) -> str:
    """The whole page."""
    return _render("page.html", result, baseline, standalone=True)


def render_notebook(result: AuditRecord) -> str:
    """A fragment without scripts or ids, whose styles reach nothing outside it."""
    return _render("notebook.html", result, None, standalone=False)


def _render(name: str, result: AuditRecord, baseline: AuditRecord | None, standalone: bool) -> str:
    ranked = sorted(enumerate(result.subjects), key=lambda pair: summary.urgency(pair[1]))
    entries = [_entry(index, subject, rank) for rank, (index, subject) in enumerate(ranked)]
    skips = [(f, entry) for entry in entries for f in summary.having(entry.subject, "skipped")]
    return (
        _environment()
        .get_template(name)
        .render(
            result=result,
            standalone=standalone,
            entries=entries,
            by_index={entry.index: entry for entry in entries},
            grid=arrange(result.subjects),
            comparison=None if baseline is None else compare(result, baseline),
            powers=_grouped((e.subject.sensitivity, e) for e in entries if e.subject.sensitivity),
            skips=_grouped((f"{f.check}: {f.message}", entry) for f, entry in skips),
        )
    )


def _entry(index: int, subject: SubjectResult, rank: int) -> Entry:
    sources: dict[Plot, Finding] = {}  # checks that share a plot show it once
    for finding in summary.in_order(subject):
        for plot in sorted(finding.plots, key=_marks_no_fault):
            sources.setdefault(plot, finding)
    plots = list(sources)
    if subject.verdict == "pass":
        plots = [plot for plot in plots if plot.overview][:1]
    shown = plots if rank < MOST_FULLY_PLOTTED else plots[:1]
    figures = [(sources[plot], _draw(plot)) for plot in shown]
    status, notes = summary.status(subject), summary.having(subject, "note")
    return Entry(index, subject, status, notes, figures, len(plots) - len(shown))


def _marks_no_fault(plot: Plot) -> bool:
    return all(layer.role != "fault" for layer in plot.layers)


def _draw(plot: Plot) -> Drawing:
    from rngcheck.report.svg import draw  # Matplotlib is loaded only if there is a plot

    return draw(plot)


def _grouped(pairs: Iterable[tuple[str, Entry]]) -> list[tuple[str, list[Entry]]]:
    """Each sentence with the subjects that it is said of, the commonest first."""
    groups = defaultdict(list)
    for sentence, entry in pairs:
        groups[sentence].append(entry)
    return sorted(groups.items(), key=lambda group: -len(group[1]))


def _details(holder: Finding | SubjectResult) -> list[tuple[str, str]]:
    """The details that have no place of their own on the page."""
    items = plain(holder.details).items()
    return [
        (key.replace("_", " ").replace("cdf", "CDF"), summary.shown(value))
        for key, value in items
        if key not in ("traceback", "input") and value not in (None, "", [], {})
    ]


def _statistic(value: float | None) -> str:
    known = finite(value)
    return "" if known is None else number(known)


def _finalize(value: Any) -> Any:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("rngcheck.report"),
        autoescape=True,
        finalize=_finalize,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"summary": summary, "plural": plural, "details": _details}
    environment.filters |= {
        "lines": printable_lines,
        "sentence": summary.sentence,
        "statistic": _statistic,
    }
    return environment
