import contextlib
import json
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from example_results import HOSTILE, audit, finding, mixed, saying, subject
from hypothesis import given, settings
from hypothesis import strategies as st

from rngcheck.core.errors import InputError
from rngcheck.report.html import render_html
from rngcheck.report.junit import render_junit
from rngcheck.report.markdown import render_markdown
from rngcheck.report.saved import load_json, render_json
from rngcheck.report.table import render_csv
from rngcheck.report.terminal import render_text
from rngcheck.results import with_outputs

# Written by version 0.1.0. Never regenerate it: it stands for the files that users have kept.
SCHEMA_1 = Path(__file__).with_name("schema_1.json")
RENDERERS = (render_html, render_text, render_junit, render_markdown, render_csv, render_json)


@pytest.fixture(scope="module")
def reload(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "audit.json"

    def load(text):
        path.write_text(text if isinstance(text, str) else json.dumps(text))
        return load_json(path)

    return load


def strict(text):
    return json.loads(text, parse_constant=lambda token: pytest.fail(f"bare {token}"))


@pytest.mark.parametrize("result", [mixed(), audit(), *map(saying, HOSTILE)], ids=lambda _: "")
def test_a_result_survives_the_round_trip(reload, result):
    assert with_outputs(reload(render_json(result))) == result


def test_the_promised_fields_are_there():
    document = strict(render_json(mixed()))
    assert (document["schema"], document["verdict"], document["alpha"]) == (1, "fail", 1e-6)
    assert {"version", "seed"} < set(document)
    first = document["subjects"][0]
    assert {"name", "verdict", "expect", "draws", "reproduce", "findings"} < set(first)
    assert {"check", "verdict", "statistic", "p_value", "message", "details"} < set(
        first["findings"][0]
    )


def test_awkward_values_become_strict_json_and_draw_the_same_report(reload):
    details = {
        "array": np.array([[1.5, np.inf], [np.nan, -np.inf]], dtype=np.float32),
        "word": np.uint64(2**64 - 1),
        "flag": np.True_,
        "period": 2**128 + 1,
        "twister": 2**19937 - 1,
        "counts": {np.int64(3): (1, 2)},
    }
    odd = finding("tails", "fail", statistic=np.inf, p_value=np.float64(0), details=details)
    result = audit(subject(verdict="fail", findings=(odd,), draws=np.int64(5)), seed=2**127)
    text = render_json(result)
    saved = strict(text)["subjects"][0]["findings"][0]
    assert saved["statistic"] is None
    assert int(Decimal(saved["details"].pop("twister"))) == 2**19937 - 1
    assert saved["details"] == {
        "array": [[1.5, "inf"], ["nan", "-inf"]],
        "word": 2**64 - 1,
        "flag": True,
        "period": 2**128 + 1,
        "counts": {"3": [1, 2]},
    }
    for render in RENDERERS:
        assert render(reload(text)) == render(result)


def test_a_file_of_schema_1_still_opens():
    result = load_json(SCHEMA_1)
    assert [s.verdict for s in result.subjects] == ["fail", "pass", "fail"]
    assert result.subjects[0].as_expected and result.verdict == "fail"
    assert "<svg" in render_html(result)
    assert result.subjects[2].reproduce in render_text(result)


def test_unknown_fields_are_passed_over(reload):
    document = strict(render_json(mixed()))
    found = document["subjects"][1]["findings"][0]
    for record in (document, document["subjects"][1], found, found["plots"][0]["layers"][0]):
        record["added later"] = [1]
    assert with_outputs(reload(document)) == mixed()


def test_the_stated_verdict_is_not_trusted(reload):
    assert reload(strict(render_json(mixed())) | {"verdict": "pass"}).verdict == "fail"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"schema": 2, "subjects": "anything"}', "schema 2, which is newer.*Upgrade"),
        ("", "not valid JSON"),
        ('{"schema": 1, "subjects": [', "not valid JSON"),
        ("[" * 100_000, "not valid JSON"),
        ("[1, 2]", "no schema number"),
        ('{"schema": true}', "no schema number"),
        ('{"schema": 1}', "has no 'subjects'"),
        ('{"schema": 1, "subjects": [], "alpha": NaN}', "alpha should be a finite number"),
        ('{"schema": 1, "subjects": [{"name": 3}]}', r"subjects\[0\].name should be text"),
        ('{"schema": 1, "subjects": [{"name": "", "verdict": "ok"}]}', "one of pass, fail"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_not_a_result_is_refused(reload, text, message):
    with pytest.raises(InputError, match=message):
        reload(text)


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"cannot read .*absent\.json"):
        load_json(tmp_path / "absent.json")


def places(node):
    for key in node if isinstance(node, dict) else range(min(len(node), 2)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


ANY_JSON = st.recursive(
    st.sampled_from([None, True, -1, 10**400, "", "fail", "image", "log"]) | st.floats(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=4,
)


@settings(max_examples=250)
@given(st.data(), ANY_JSON)
def test_a_damaged_file_is_refused_or_drawn(reload, data, value):
    document = strict(render_json(audit(saying("x").subjects[0])))
    node, key = data.draw(st.sampled_from(list(places(document))))
    node[key] = value
    with contextlib.suppress(InputError):
        result = reload(document)
        assert all(render(result) for render in RENDERERS)
