import re
from html.parser import HTMLParser

import pytest
from example_results import HOSTILE, audit, finding, mixed, plots, saying, subject

from rngcheck.core.plots import Plot, layer
from rngcheck.report import html
from rngcheck.report.evidence import badged
from rngcheck.report.grid import ALONE, arrange
from rngcheck.report.html import render_html, render_notebook
from rngcheck.report.text import printable


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.elements, self.texts = [], []
        self.feed(source)
        self.text = " ".join(" ".join(self.texts).split())

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))

    def handle_data(self, data):
        if self.lasttag not in ("style", "script", "title"):
            self.texts.append(data)

    def values(self, name):
        return [attributes[name] for _, attributes in self.elements if name in attributes]

    def plots(self):
        return [a["aria-label"].split(":")[0] for _, a in self.elements if a.get("role") == "img"]


def test_the_page_answers_in_order():
    text = Page(render_html(mixed())).text
    wanted = ["Audit failed", "Tails is off", mixed().subjects[3].reproduce, ALONE, "About this"]
    assert sorted(wanted, key=text.index) == wanted


def test_the_page_states_each_check_and_the_audits_terms():
    text = Page(render_html(mixed())).text
    assert "What does tails ask? Details above 4.21 1.25 4e-24 9e-08" in text
    for fact in ("Seed 0", "numpy 2.0", "bound 6e-06", "CDF error of 0.007", "gaps: too few draws"):
        assert fact in text


def test_an_expected_failure_is_not_listed_as_a_problem():
    text = Page(render_html(audit(subject(), subject(None, "fail", expect="fail")))).text
    assert "Audit passed" in text and "expected fail" in text and "What failed" not in text


@pytest.mark.parametrize("result", [audit(), audit(subject(), complete=False)], ids=["0", "1"])
def test_an_unfinished_audit_is_no_pass(result):
    assert "Audit inconclusive" in Page(render_html(result)).text


def test_the_page_is_self_contained_and_its_links_lead_somewhere():
    source = render_html(mixed(), audit(subject("ziggurat"), subject("gone")))
    page = Page(source)
    ids = page.values("id")
    assert len(ids) == len(set(ids))
    assert {link[1:] for link in page.values("href") if not link.startswith("data:")} <= set(ids)
    assert not page.values("src") and not re.search(r"url\(|@import|https?:", source)
    assert "had passed, now failed" in page.text


def test_a_failed_subject_has_every_plot_and_a_passing_one_its_overview():
    passed, failed = mixed().subjects[1], mixed().subjects[3]
    assert Page(render_html(audit(passed))).plots() == ["Histogram"]
    overview, *evidence = (plot.title for plot in plots())
    assert Page(render_html(audit(failed))).plots() == [evidence[0], *evidence, overview]


def test_a_plot_that_two_checks_share_is_shown_once():
    findings = tuple(finding(check, "fail", plots=plots()[:1]) for check in "ab")
    page = Page(render_html(audit(subject(verdict="fail", expect="fail", findings=findings))))
    assert page.plots() == ["Histogram"]


def test_plots_that_are_left_out_are_owned_up_to(monkeypatch):
    monkeypatch.setattr(html, "MOST_FULLY_PLOTTED", 1)
    assert "5 more plots" in Page(render_html(audit(*[mixed().subjects[3]] * 2))).text


@pytest.mark.parametrize("text", HOSTILE, ids=range(len(HOSTILE)))
def test_text_stays_text(text):
    page, usual = (
        Page(render_html(saying(t), audit(started=t)).encode().decode()) for t in (text, "x")
    )
    assert [(tag, list(a)) for tag, a in page.elements] == [(t, list(a)) for t, a in usual.elements]
    assert page.texts.count(printable(text)) > 20
    assert any(label.startswith(printable(text)) for label in page.values("aria-label"))


def test_a_notebook_gets_no_script_and_no_id():
    page = Page(mixed()._repr_html_())
    assert mixed()._repr_html_() == render_notebook(mixed())
    assert not {"html", "body", "script", "form"} & {tag for tag, _ in page.elements}
    assert not page.values("id") and "Audit failed" in page.text and page.plots()


def test_the_grid_has_a_cell_for_every_generator_and_sampler():
    grid = arrange(mixed().subjects)
    assert grid.columns == ["pcg64", "randu"]
    assert grid.rows == [(ALONE, [[0], [2]]), ("polar", [[1], [4]]), ("ziggurat", [[3], []])]


def test_the_grid_tells_targets_apart_and_keeps_its_long_side_downward():
    swept = arrange([subject(target="t(1)"), subject(target="t(2)"), subject(target="t(2)")])
    assert swept.rows == [("polar against t(1)", [[0]]), ("polar against t(2)", [[1, 2]])]
    wide = arrange([subject(None, generator=f"g{i}") for i in range(9)])
    assert (wide.corner, wide.columns, len(wide.rows)) == ("Generator", [ALONE], 9)
    assert arrange([subject()]) is None


def test_a_traceback_keeps_its_lines():
    crash = finding("runs", "fail", details={"traceback": "in <module>\n    draw()\n"})
    source = render_html(audit(subject(verdict="fail", findings=(crash,))))
    assert "<pre>in &lt;module&gt;\n    draw()\n</pre>" in source


def test_an_audit_without_problems_opens_with_pictures():
    histogram, marked, *_ = plots()
    sound = subject(findings=(finding(plots=(histogram,)),))
    known = subject(
        "old", "fail", expect="fail", findings=(finding("ks", "fail", plots=(marked,)),)
    )
    top = render_html(audit(sound, known, subject("other"))).partition('class="grid"')[0]
    assert Page(top).plots() == ["Histogram", "CDF difference"]


def test_only_the_plot_that_shows_the_fault_has_its_badge():
    sound, marked, *_ = plots()
    failed = subject(verdict="fail", findings=(finding("tails", "fail", plots=(sound, marked)),))
    captions = re.findall("<figcaption>(.*?)</figcaption>", render_html(audit(failed)))
    badged = {caption.partition(" <")[0]: "is-fail" in caption for caption in captions}
    assert badged == {"CDF difference": True, "Histogram": False}


def test_what_leaves_the_band_of_a_failure_is_marked_and_leads():
    band = layer("band", "expected", "chance", [0, 3], [-1, -1], [1, 1])
    strays = Plot("Strays", "x", "y", (band, layer("points", "seen", "", [0, 1, 2], [0, 5, -2])))
    bitmap = plots()[-1]
    (first, badge), second = badged(finding("bits", "fail", plots=(bitmap, strays)))
    assert (first.layers[-1].role, first.layers[-1].y, badge) == ("fault", (None, 5, -2), "fail")
    assert second == (bitmap, "")
    assert list(badged(finding("bits", plots=(strays,)))) == [(strays, "")]


def test_of_plots_that_mark_nothing_only_the_first_has_the_badge():
    unmarked = finding("map", "fail", plots=plots()[-2:])
    assert [badge for _, badge in badged(unmarked)] == ["fail", ""]


def test_a_failure_shows_no_figure_of_power_and_no_raw_key():
    details = {"probability_error": 0.028, "detectable_bias": 0.1, "entropy": {"markov": 7.5}}
    text = Page(render_html(audit(subject(verdict="fail", details=details)))).text
    assert "Probability error" not in text and "Detectable" not in text
    assert "Min-entropy, by a Markov chain 7.5" in text


def test_no_line_ends_inside_a_p_value():
    failed = subject(verdict="fail", diagnosis="a < b (p < 1e-300). Why?")
    assert 'A &lt; b <span class="unbroken">(p &lt; 1e-300)</span>.' in render_html(audit(failed))


def test_a_sound_checks_plot_is_no_evidence_of_a_failure():
    findings = (finding("ks", plots=plots()[:1]), finding("tails", "fail"))
    top = render_html(audit(subject(verdict="fail", findings=findings))).partition("<h2>Subject")[0]
    assert "Tails is off" in top and not Page(top).plots()


def test_numbers_have_the_digits_that_they_need():
    details = {"measured_cdf_error": 0.00219027, "rate": 0.12345678, "rng": "jax"}
    close = finding("cells", "fail", details={"range": [0.699912345, 0.699934567]})
    text = Page(
        render_html(audit(subject(verdict="fail", details=details, findings=(close,))))
    ).text
    for fact in (
        "CDF error 0.0022 ",
        "Rate 0.1235 Called with a JAX key",
        "range 0.69991, 0.69993 ",
    ):
        assert fact in text


def test_records_are_a_table_that_keeps_its_failures():
    explored = [
        {
            "parameters": {"a": i / 8, "<b>": 2},
            "verdict": "pass" if i < 300 else "fail",
            "draws": 2**18,
        }
        for i in range(301)
    ]
    text = Page(render_html(audit(subject(details={"explored": explored})))).text
    assert "Explored: 301 rows a <b> verdict draws 37.5 2 \u2717 fail 262,144 0 2" in text
    assert "101 more rows" in text


def test_the_plot_of_a_doubt_stands_beside_no_verdict():
    mixing = finding("mixing", "skipped", plots=plots()[:1])
    details = {"mcmc": {"subject": "chains", "chains": 4, "length": 4000}}
    source = render_html(
        audit(subject(verdict="inconclusive", findings=(mixing,), details=details))
    )
    assert Page(source.partition("<h2>Subject")[0]).plots() == ["Histogram"]
    assert "Chains 4 Draws in each 4,000" in Page(source).text


def test_a_failure_that_the_first_one_quotes_is_not_said_twice():
    findings = (finding("explore", "fail", message="at a = 60: ks is off"), finding("ks", "fail"))
    source = render_html(audit(subject(verdict="fail", findings=findings, diagnosis="")))
    top = Page(source.partition("<h2>Subject")[0]).text
    assert top.lower().count("ks is off") == 1 and "Also failed: ks." in top
