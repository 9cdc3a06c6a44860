"""The HTML report."""

from __future__ import annotations

import html

from rngcheck.report.terminal import render_text
from rngcheck.results import AuditResult


def render_html(result: AuditResult, baseline: AuditResult | None = None) -> str:
    return f'<!doctype html><meta charset="utf-8">{render_notebook(result)}'


def render_notebook(result: AuditResult) -> str:
    return f"<pre>{html.escape(render_text(result))}</pre>"
