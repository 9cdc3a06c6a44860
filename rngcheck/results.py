"""The result that users get: an audit's record, with its outputs."""

from __future__ import annotations

import os
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING

from rngcheck.core.records import AuditRecord, Finding, SubjectResult

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["AuditResult", "Finding", "SubjectResult"]


@dataclass(frozen=True, kw_only=True, repr=False)
class AuditResult(AuditRecord):
    """The result of an audit. `complete` is False when it was interrupted."""

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each finding."""
        from rngcheck.report.table import to_frame

        return to_frame(self)

    def to_html(self, path: str | os.PathLike[str] | None = None) -> str:
        """Return the HTML report, and write it to `path` if one is given."""
        from rngcheck.report.html import render_html

        return _saved(render_html(self), path)

    def to_json(self, path: str | os.PathLike[str] | None = None) -> str:
        """Return the result as strict JSON, and write it to `path` if one is given."""
        from rngcheck.report.saved import render_json

        return _saved(render_json(self), path)

    def __repr__(self) -> str:
        from rngcheck.report.terminal import render_text

        return render_text(self)

    def _repr_html_(self) -> str:
        from rngcheck.report.html import render_notebook

        return render_notebook(self)


def _saved(text: str, path: str | os.PathLike[str] | None) -> str:
    from rngcheck.report.files import write_atomically

    if path is not None:
        write_atomically(path, text)
    return text


def with_outputs(record: AuditRecord) -> AuditResult:
    """The same result, as the class that users get."""
    return AuditResult(**{field.name: getattr(record, field.name) for field in fields(record)})
