"""The HTML report: one file that needs no network, and no JavaScript but to filter."""

from __future__ import annotations

import functools
import importlib
import re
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
from rngcheck.report.details import facts, tables
from rngcheck.report.evidence import badged
from rngcheck.report.grid import arrange
from rngcheck.report.saved import finite
from rngcheck.report.text import printable, printable_lines

if TYPE_CHECKING:
    from rngcheck.report.svg import Drawing

MOST_FULLY_PLOTTED = 50
"""Failed subjects after this many get their first plot only, so that the page still opens."""

_GLANCE = 3
_P_VALUE = re.compile(r"(\(p [=<] [\d.e-]+\))")


@dataclass(frozen=True)
class Figure:
    """`badge` is its finding's verdict, if that is a failure or a note which this plot shows."""

    finding: Finding
    badge: str
    drawing: Drawing


@dataclass(frozen=True)
class Entry:
    """A subject as the page shows it. `index` is its place in the audit."""

    index: int
    subject: SubjectResult
    status: summary.Status
    notes: list[Finding]
    figures: list[Figure]
    left_out: int

    @property
    def evidence(self) -> Figure | None:
        """The plot that sums up a subject that did not pass. A sound check's would mislead."""
        doubts = [each for each in self.subject.findings if each.details.get("doubt")]
        causes = self.subject.failures or doubts + summary.having(self.subject, "skipped")
        return next((each for each in self.figures if each.finding in causes), None)


def render_html(result: AuditRecord, baseline: AuditRecord | None = None) -> str:
    """The whole page."""
    return _render("page.html", result, baseline, standalone=True)


def prepare() -> None:
    """Load what a report will need, for a process that has time to spare now."""
    importlib.import_module("rngcheck.report.svg")
    for name in _environment().list_templates():
        _environment().get_template(name)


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
            glance=_glance(entries),
            grid=arrange(result.subjects),
            comparison=None if baseline is None else compare(result, baseline),
            powers=_grouped((e.subject.sensitivity, e) for e in entries if e.subject.sensitivity),
            skips=_grouped((f"{f.check}: {f.message}", entry) for f, entry in skips),
        )
    )


def _entry(index: int, subject: SubjectResult, rank: int) -> Entry:
    sources: dict[Plot, tuple[Finding, str]] = {}  # checks that share a plot show it once
    for finding in summary.in_order(subject):
        for plot, badge in badged(finding):
            sources.setdefault(plot, (finding, badge))
    plots = list(sources)
    if subject.verdict == "pass":
        plots = [plot for plot in plots if plot.overview][:1]
    shown = plots if rank < MOST_FULLY_PLOTTED else plots[:1]
    figures = [Figure(*sources[plot], _draw(plot)) for plot in shown]
    status, notes = summary.status(subject), summary.having(subject, "note")
    return Entry(index, subject, status, notes, figures, len(plots) - len(shown))


def _glance(entries: list[Entry]) -> list[tuple[Entry, Figure]]:
    """A few plots with much in them: a pass, expected failures of different checks, more passes."""
    faulty = {
        e.subject.generator
        for e in entries
        if e.subject.verdict == "fail" and not e.subject.sampler
    }
    passes = [(e, e.figures[0]) for e in entries if e.status == "pass" and e.figures]
    passes.sort(key=lambda pair: (pair[0].subject.generator in faulty, -_levels(pair[1])))
    faults = [(e, e.evidence) for e in entries if e.status == "expected" and e.evidence]
    by_check: dict[str, tuple[Entry, Figure]] = {}
    for entry, figure in sorted(faults, key=lambda pair: -_levels(pair[1])):
        by_check.setdefault(figure.finding.check, (entry, figure))
    return [*passes[:1], *by_check.values(), *passes[1:]][:_GLANCE]


def _levels(figure: Figure) -> int:
    """How many different heights a plot shows, of a hundred: few where it is flat."""
    seen = (layer for layer in figure.drawing.plot.layers if layer.role != "expected")
    heights = [y for layer in seen for y in map(finite, layer.y) if y]
    top = max(map(abs, heights), default=1.0)
    return len({round(y / top, 2) for y in heights})


def _draw(plot: Plot) -> Drawing:
    from rngcheck.report.svg import draw  # Matplotlib is loaded only if there is a plot

    return draw(plot)


def _grouped(pairs: Iterable[tuple[str, Entry]]) -> list[tuple[str, list[Entry]]]:
    """Each sentence with the subjects that it is said of, the commonest first."""
    groups = defaultdict(list)
    for sentence, entry in pairs:
        groups[sentence].append(entry)
    return sorted(groups.items(), key=lambda group: -len(group[1]))


def _statistic(value: float | None) -> str:
    known = finite(value)
    return "" if known is None else f"{known:.3g}" if abs(known) < 100 else number(known)


def _prose(text: str) -> Markup:
    """A sentence in which no line ends inside a p-value."""
    parts = _P_VALUE.split(printable(summary.sentence(text)))
    unbroken = Markup('<span class="unbroken">{}</span>')
    return Markup().join(unbroken.format(x) if i % 2 else x for i, x in enumerate(parts))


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
    environment.globals |= {
        "summary": summary,
        "plural": plural,
        "details": facts,
        "tables": tables,
    }
    environment.filters |= {
        "lines": printable_lines,
        "sentence": _prose,
        "statistic": _statistic,
    }
    return environment
