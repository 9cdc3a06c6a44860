"""One row for each finding: as a DataFrame, and as CSV."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from rngcheck.core.records import AuditRecord
from rngcheck.report.saved import finite
from rngcheck.report.text import printable

if TYPE_CHECKING:
    import pandas as pd

_NUMBERS = ("statistic", "p_value", "threshold")
_OF_SUBJECT = ("expect", "generator", "sampler", "target", "battery", "draws", "seed", "reproduce")
COLUMNS = ("subject", "check", "verdict", *_NUMBERS, "message", "subject_verdict", *_OF_SUBJECT)


def to_frame(result: AuditRecord) -> pd.DataFrame:
    import pandas as pd

    frame = pd.DataFrame(list(_rows(result)), columns=list(COLUMNS))
    return frame.astype(dict.fromkeys(_NUMBERS, float))


def render_csv(result: AuditRecord) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    writer.writerows([_cell(row.get(column)) for column in COLUMNS] for row in _rows(result))
    return text.getvalue()


def _rows(result: AuditRecord) -> Iterator[dict[str, Any]]:
    for subject in result.subjects:
        common = {"subject": subject.name, "subject_verdict": subject.verdict}
        common |= {name: getattr(subject, name) for name in _OF_SUBJECT}
        for finding in subject.findings:
            said = {"check": finding.check, "verdict": finding.verdict, "message": finding.message}
            yield common | said | {name: finite(getattr(finding, name)) for name in _NUMBERS}
        if not subject.findings:  # or a subject that could not be judged would vanish
            yield common | {"verdict": subject.verdict, "message": subject.diagnosis}


def _cell(value: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    if not isinstance(value, str):
        return value
    text = printable(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
