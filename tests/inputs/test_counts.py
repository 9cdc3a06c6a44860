"""Tables of counts."""

import collections
import contextlib
import itertools
import json

import numpy as np
import pandas as pd
import pytest
from input_files import lines, saved

from rngcheck import audit
from rngcheck.core.errors import InputError
from rngcheck.inputs.input import Input

DIE = {1: 103, 2: 96, 3: 1011, 4: 87, 5: 96, 6: 107}
ROWS = "".join(f"{face},{n}\n" for face, n in DIE.items())
SERIES = pd.Series(collections.Counter(DIE).elements(), name="face").value_counts()
FORMS = {
    "header.csv": "face,count\n" + ROWS,
    "bare.csv": ROWS,
    "other names.csv": "Augen;Anzahl\n" + ROWS.replace(",", ";"),
    "counts first.csv": "hits,n\n" + "".join(f"{n},{face}\n" for face, n in DIE.items()),
    "spaces.txt": "600 rolls of a die\n" + ROWS.replace(",", " "),
    "colons.txt": ROWS.replace(",", ": "),
    "total.csv": "face,count\n" + ROWS + "Total,1500\n",
    "percent.csv": "face,count,share\n" + ROWS.replace("\n", ",0.1\n"),
    "never drawn.csv": "face,count\n0,0\n" + ROWS,
    "thousands.csv": "face,count\n" + ROWS.replace("1011", '"1,011"'),
    "uniq.txt": "".join(f"{n:7} {face}\n" for face, n in sorted(DIE.items(), key=lambda x: x[1])),
    "R write.csv": '"","x","Freq"\n' + "".join(f'"{k}","{k}",{n}\n' for k, n in DIE.items()),
    "R table.txt": "x\n" + lines("{x} ", [" ".join(map(str, r)) for r in (DIE, DIE.values())]),
    "pandas.csv": SERIES.to_csv(),
    "pandas print.txt": str(SERIES),
    "Counter.txt": str(collections.Counter(DIE)),
    "object.json": json.dumps(DIE),
    "pairs.json": json.dumps(list(DIE.items())),
    "records.json": SERIES.reset_index().to_json(orient="records"),
    "table.md": "| face | count |\n|---|--:|\n" + "".join(f"|{k}|{n}|\n" for k, n in DIE.items()),
}


def tally(data, column=None, **options):
    with contextlib.closing(Input(data, format="counts", column=column).open(**options)) as source:
        draws = np.concatenate([source.read(n) for n in (7, 10**6, 1)]).tolist()
    return collections.Counter(tuple(x) if isinstance(x, list) else x for x in draws)


@pytest.mark.parametrize("name", FORMS)
def test_each_form_gives_the_same_counts(tmp_path, name):
    assert tally(saved(tmp_path, FORMS[name], name)) == DIE


@pytest.mark.parametrize(
    "data",
    [DIE, SERIES, SERIES.reset_index(), np.array(list(DIE.items())), list(DIE.items())],
    ids=range(5),
)
def test_counts_in_memory(data):
    assert tally(data) == DIE


def test_a_workbook_of_counts(tmp_path):
    SERIES.to_excel(tmp_path / "a.xlsx")
    assert tally(tmp_path / "a.xlsx") == DIE


@pytest.mark.parametrize(
    "text",
    ["city,n\nNew York,5\nTotal,2\nOslo,4\n", "      5 New York\n      2 Total\n      4 Oslo\n"],
)
def test_labels(tmp_path, text):
    assert tally(saved(tmp_path, text), labels=True) == {"New York": 5, "Total": 2, "Oslo": 4}


@pytest.mark.parametrize(
    "text",
    ["a,b,count\n0,1,5\n1,0,7\n", "0 1,5\n1 0,7\n", "{(0, 1): 5, (1, 0): 7}", "0 1 5\n1 0 7"],
)
def test_draws_of_several_values(tmp_path, text):
    assert tally(saved(tmp_path, text), width=2) == {(0, 1): 5, (1, 0): 7}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("face,count\n1,5\n2,-1\n", "row 2 of the table: '-1' is not a count"),
        ("face,frequency\n1,0.5\n2,0.5\n", "'0.5' is not a count"),
        ("face;count\n1;987\n2;1.000\n", "'1.000' is not a count"),
        ("bin,count\n0-5,7\n5-10,8\n", "'0-5' is not a number"),
        ("5\n7\n9\n", "needs a column of values"),
        ("7 30\n2 9\n5 11\n", "--column 1,2"),
        (f"face,count\n1,{2**53}\n2,1\n", "the limit"),
    ],
)
def test_bad_tables(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        tally(saved(tmp_path, text))


def test_column_settles_which_is_which(tmp_path):
    assert tally(saved(tmp_path, "7 30\n2 9\n5 11\n"), "2,1") == {30: 7, 9: 2, 11: 5}


def audited(table, target, **options):
    return audit(table, target, format="counts", **options).subjects[0]


def rolls(n, bias=0.0, seed=0):
    p = np.full(6, 1 / 6) + bias * np.array([1, 0, 0, 0, 0, -1])
    return pd.Series(np.random.default_rng(seed).multinomial(n, p), index=range(1, 7))


@pytest.mark.parametrize(("n", "bias"), [(6000, 0.05), (10**13, 2e-6)])
def test_a_fair_die_passes_and_a_loaded_one_fails_at_any_size(n, bias):
    fair = audited(rolls(n), "randint(1, 7)")
    assert (fair.verdict, fair.draws) == ("pass", n)
    assert "independence was not judged" in fair.sensitivity
    assert {"serial-correlation", "pairs", "order"}.isdisjoint(f.check for f in fair.findings)
    assert audited(rolls(n, bias), "randint(1, 7)").verdict == "fail"


@pytest.mark.parametrize(("value", "kind"), [(7, "above"), (np.nan, "NaN")])
def test_a_few_impossible_values_in_a_huge_table(value, kind):
    subject = audited(pd.concat([rolls(10**12), pd.Series({value: 3})]), "randint(1, 7)")
    assert f"3 of 1,000,000,000,003 draws are {kind}" in subject.failures[0].message


def test_counts_of_labels_and_of_shuffles():
    coin = {"heads": 1, "tails": 3}
    assert audited(pd.Series({"heads": 2510, "tails": 7490}), coin).verdict == "pass"
    assert audited(pd.Series({"tails": 2510, "heads": 7490}), coin).verdict == "fail"
    orders = list(itertools.permutations(range(3)))
    fair = audited(list(zip(orders, rolls(6000), strict=True)), "permutation(3)")
    assert fair.verdict == "pass" and "previous-draw" not in [f.check for f in fair.findings]
    loaded = list(zip(orders, rolls(6000, 0.05), strict=True))
    assert audited(loaded, "permutation(3)").verdict == "fail"


@pytest.mark.parametrize(
    ("law", "counts"),
    [
        ("randint(1, 7)", rolls(6000)),
        ("randint(0, 256)", pd.Series(np.random.default_rng(1).poisson(100, 256))),
        ("poisson(4)", pd.Series(np.bincount(np.random.default_rng(1).poisson(4, 900)))),
    ],
)
def test_counts_that_are_given_as_draws_are_refused(tmp_path, law, counts):
    with pytest.raises(InputError, match="--format counts"):
        audit(saved(tmp_path, counts.to_csv(header=False)), law)


def test_numbered_draws_are_not_taken_for_counts(tmp_path):
    draws = pd.Series(np.random.default_rng(1).integers(256, size=256), name="count")
    assert audit(saved(tmp_path, draws.to_csv()), "randint(0, 256)").passed


@pytest.mark.parametrize("name", ["uniq.txt", "R table.txt", "object.json", "pandas.csv"])
def test_each_form_of_counts_is_refused_as_draws(tmp_path, name):
    for data in (saved(tmp_path, FORMS[name], name), SERIES):
        with pytest.raises(InputError, match="--format counts"):
            audit(data, "randint(1, 7)")


def test_counts_of_labels_are_refused_as_draws(tmp_path):
    with pytest.raises(InputError, match="--format counts"):
        audit(saved(tmp_path, "side,count\nH,510\nT,490\n"), {"H": 1, "T": 1})


@pytest.mark.parametrize("seed", range(8))
def test_a_table_gets_the_p_values_of_its_draws(seed):
    rng = np.random.default_rng(seed)
    mean, n = 10 ** rng.uniform(-1, 3), int(10 ** rng.uniform(2.5, 4.5))
    draws, law = rng.poisson(mean, n), f"poisson({mean})"
    table = audited(collections.Counter(draws.tolist()), law)
    listed = {f.check: f.p_value for f in audit(draws, law).subjects[0].findings}
    assert table.verdict == "pass"
    for finding in table.findings:
        if finding.check in ("ks", "tails", "cells"):
            assert finding.p_value == pytest.approx(listed[finding.check])
