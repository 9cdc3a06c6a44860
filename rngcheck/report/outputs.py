"""The files that an audit was asked to leave."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TextIO

from rngcheck.core.errors import InputError
from rngcheck.core.records import AuditRecord
from rngcheck.report import junit, markdown, saved, table
from rngcheck.report.files import PathLike, is_stdout, require_writable, write_atomically


@dataclass(frozen=True, kw_only=True)
class Outputs:
    """A path for each form that is wanted. JSON is written first: the rest can be made from it."""

    json: PathLike | None = None
    junit: PathLike | None = None
    csv: PathLike | None = None
    markdown: PathLike | None = None
    html: PathLike | None = None

    @property
    def paths(self) -> dict[str, PathLike]:
        """The wanted forms, in the order that they are written."""
        return {form: path for form, path in vars(self).items() if path is not None}

    @property
    def console(self) -> TextIO:
        """Where the summary belongs: standard output, unless an output goes there."""
        return sys.stderr if any(map(is_stdout, self.paths.values())) else sys.stdout

    def check(self, inputs: Iterable[PathLike | None] = ()) -> None:
        """Raise `InputError` now for a path that could not or must not be written later."""
        require_writable(self.paths.values(), inputs)

    def prepare(self) -> None:
        """Do now what writing would have to load."""
        if self.html is not None:
            from rngcheck.report.html import prepare

            prepare()

    def write(self, result: AuditRecord, baseline: AuditRecord | None = None) -> None:
        """Write every output. One that cannot be written does not cost the others."""
        refusals = []
        for form, path in self.paths.items():
            try:
                write_atomically(path, _render(form, result, baseline))
            except InputError as error:
                refusals.append(error)
        if refusals:
            raise refusals[0]


def _render(form: str, result: AuditRecord, baseline: AuditRecord | None) -> str:
    if form == "html":
        from rngcheck.report.html import render_html  # the only one that needs Jinja

        return render_html(result, baseline)
    if form == "markdown":
        return markdown.render_markdown(result, baseline)
    plain = {"json": saved.render_json, "junit": junit.render_junit, "csv": table.render_csv}
    return plain[form](result)
