"""`rngcheck report`: draws a saved result again."""

from typing import Annotated

import typer

DEFAULT_HTML = "reports/audit.html"


def _path(help: str) -> typer.models.OptionInfo:
    return typer.Option(metavar="PATH", help=help, show_default=False)


def report(
    result: Annotated[
        str, typer.Argument(metavar="RESULT", help="A file written by `rngcheck audit --json`.")
    ],
    html: Annotated[str | None, _path(f"The HTML report; {DEFAULT_HTML} if not given.")] = None,
    no_html: Annotated[bool, typer.Option("--no-html", help="Write no HTML report.")] = False,
    junit: Annotated[str | None, _path("JUnit XML, one test case for each subject.")] = None,
    csv: Annotated[str | None, _path("CSV, one row for each finding.")] = None,
    markdown: Annotated[str | None, _path("A Markdown summary for a CI job page.")] = None,
    baseline: Annotated[str | None, _path("An earlier result: show what has changed.")] = None,
    quiet: Annotated[
        bool, typer.Option("--quiet", "-q", help="Print only what went wrong.")
    ] = False,
) -> None:
    """Draw the reports of a saved result again.

    Exits 0 once they are written, whatever the audit's verdict was.
    """
    from rngcheck.core.errors import InputError
    from rngcheck.report.outputs import Outputs
    from rngcheck.report.saved import load_json
    from rngcheck.report.terminal import print_summary

    if no_html and html is not None:
        raise InputError("--html and --no-html contradict each other. Give only one.")
    if html is None and not no_html:
        html = DEFAULT_HTML
    loaded, earlier = load_json(result), None if baseline is None else load_json(baseline)
    outputs = Outputs(html=html, junit=junit, csv=csv, markdown=markdown)
    outputs.check([result, baseline])
    outputs.write(loaded, earlier)
    print_summary(loaded, quiet, earlier, file=outputs.console, written=outputs.paths.values())
