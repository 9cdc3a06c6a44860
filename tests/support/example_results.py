"""Results built directly, so that the reports are tested apart from the checks."""

import numpy as np

from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding, SubjectResult
from rngcheck.results import AuditResult

HOSTILE = [
    "</script></style><img src=x onerror=alert(1)> \" ' & &amp; ]]> <!--",
    "$\\frac{1}{0}$ and $x_$ {{ 7 * 7 }} [bold red]x[/] [/nothing]",
    '=HYPERLINK("x", "y")',
    "a | b `c` ``d`` *e* _f_ [g](h) ![i](j) # k @l ~~m~~ www.example.invalid",
    "\x1b[2J\x00\x07\r\n\u202eend \udcff \uffff \u03c3 \u4e2d \U0001f3b2",
]


def plots(seed=0):
    """One plot of each sort that the checks make, the overview first."""
    rng = np.random.default_rng(seed)
    edges, x, lags = np.linspace(-4, 4, 65), np.linspace(-4, 4, 200), np.arange(1, 65)
    counts = np.histogram(rng.normal(size=4000), edges, density=True)[0]
    density = np.exp(-x * x / 2) / np.sqrt(2 * np.pi)
    k = np.arange(4, 24)
    histogram = layer("steps", "seen", "draws", edges, counts)
    drawn = {
        "Histogram": (histogram, layer("line", "expected", "target", x, density)),
        "CDF difference": (
            layer("band", "expected", "band", x, -density / 100, density / 100),
            layer("line", "seen", "difference", x, np.cumsum(rng.normal(size=200)) / 3000),
            layer("span", "fault", "faulty range", (1.5, np.inf)),
        ),
        "Tails": (
            layer("line", "expected", "expected", k, 2.0 ** (22 - k)),
            layer("points", "seen", "left", k, rng.poisson(2.0 ** (22 - k))),
            layer("points", "seen", "right", k, rng.poisson(2.0 ** (22 - k)) * (k < 16)),
            layer("vline", "fault", "cut", [16]),
        ),
        "Autocorrelation": (
            layer("bars", "seen", "correlation", lags, rng.normal(size=64) / 2000),
            layer("hline", "expected", "limit", y=(-0.003, 0.003)),
        ),
        "Points": (layer("points", "seen", "", rng.random(2000), rng.integers(15, size=2000)),),
        "Bits": (layer("image", "seen", "z", (32, 32), rng.normal(size=1024)),),
    }
    scales = {"Tails": "log"}
    return tuple(
        Plot(title, "x", "y", layers, "A caption.", "linear", scales.get(title, "linear"), not i)
        for i, (title, layers) in enumerate(drawn.items())
    )


def finding(check="ks", verdict="pass", **fields):
    message = {"pass": "it fits", "skipped": "too few draws"}.get(verdict, f"{check} is off")
    numbers = {} if verdict == "skipped" else {"statistic": 1.25, "threshold": 9e-8}
    p_value = {"pass": 0.37, "skipped": None}.get(verdict, 4e-24)
    usual = {"message": message, "p_value": p_value, "question": f"What does {check} ask?"}
    return Finding(check=check, verdict=verdict, **(usual | numbers | fields))


def subject(sampler="polar", verdict="pass", generator="pcg64", **fields):
    last = {"pass": "pass", "fail": "fail", "inconclusive": "skipped"}[verdict]
    usual = {
        "name": f"{sampler} on {generator}" if sampler else generator,
        "kind": "sampler" if sampler else "generator",
        "draws": 262_144,
        "reproduce": f"rngcheck audit --sampler {sampler} --generator {generator} --seed 0",
        "findings": (finding("ks"), finding("tails", last)),
        "diagnosis": {"fail": "tails is off", "inconclusive": "only 3 draws"}.get(verdict, ""),
        "sensitivity": "a CDF error of 0.007 would have been seen" * (verdict == "pass"),
    }
    return SubjectResult(verdict=verdict, generator=generator, sampler=sampler, **(usual | fields))


def audit(*subjects, **fields):
    usual = {"seconds": 1.5, "started": "2026-01-02T03:04:05+00:00", "versions": {"numpy": "2.0"}}
    return AuditResult(subjects=subjects, **(usual | fields))


def mixed():
    """An audit with a subject of every status."""
    overview, *evidence = plots()
    fits = finding("ks", plots=(overview,))
    failing = (fits, finding("tails", "fail", plots=tuple(evidence), details={"above": 4.21}))
    noted = (fits, finding("resolution", "note", plots=(evidence[0],)), finding("gaps", "skipped"))
    read = {"format": "csv", "column": "x", "count": 3, "first": [0.5, 2], "remarks": ["a header"]}
    return audit(
        subject(None),
        subject("polar", findings=noted),
        subject(None, "fail", "randu", expect="fail"),
        subject("ziggurat", "fail", findings=failing),
        subject("polar", "pass", "randu", expect="fail"),
        subject(None, "inconclusive", None, name="x.csv", kind="data", details={"input": read}),
    )


def saying(text):
    """An audit in which every piece of text is `text`."""
    plot = Plot(text, text, text, (layer("line", "seen", text, [1, 2], [3, 4]),), text)
    details = {"traceback": text, text: text}
    found = finding(text, "fail", message=text, question=text, details=details, plots=(plot,))
    words = ("name", "generator", "sampler", "target", "battery", "reproduce", "sensitivity")
    read = {"format": text, "column": text, "first": [text], "remarks": [text]}
    one = SubjectResult(
        kind="sampler",
        verdict="fail",
        diagnosis=f"{text}!",
        findings=(found,),
        details={"input": read},
        **dict.fromkeys(words, text),
    )
    return audit(one, one, one, started=text, version=text, versions={text: text})
