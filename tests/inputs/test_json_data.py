import json

import numpy as np
import pandas as pd
import pytest
from input_files import DRAWS, WORDS, lines, read, saved

from rngcheck.core.errors import InputError

X = DRAWS.tolist()
RECORDS = [{"i": i, "kind": "normal", "x": x} for i, x in enumerate(X)]
FORMS = {
    "array": json.dumps(X),
    "indented array": json.dumps(X, indent=2),
    "strings": json.dumps(list(map(repr, X))),
    "rows": json.dumps([[x] for x in X]),
    "one row": json.dumps([X]),
    "records": json.dumps(RECORDS),
    "commented": "// draws\n" + json.dumps(RECORDS),
    "indented records": json.dumps(RECORDS, indent=2),
    "object": json.dumps({"seed": 6, "shape": [300], "draws": X}),
    "nested object": json.dumps({"run": {"name": "a", "draws": X}}, indent=1),
    "object of records": json.dumps({"data": RECORDS}),
    "columns": json.dumps({"i": list(range(300)), "x": X}),
    "pandas columns": json.dumps({"x": dict(enumerate(X))}),
    "pandas Series": json.dumps(dict(enumerate(X))),
    "pandas split": json.dumps(
        {"columns": ["x"], "index": [*range(300)], "data": [[x] for x in X]}
    ),
    "lines of numbers": lines("{x}"),
    "lines of rows": lines("[{i}, {x}]"),
    "lines of records": lines("{x}", map(json.dumps, RECORDS)),
    "lines of nested records": lines('{{"draw": {{"x": {x}}}}}\n'),
    "UTF-16": json.dumps(RECORDS).encode("utf-16"),
}


@pytest.mark.parametrize("file", ["a.json", "a.txt"])
@pytest.mark.parametrize("name", FORMS)
def test_each_form_gives_the_very_same_doubles(tmp_path, name, file):
    values, about = read(saved(tmp_path, FORMS[name], file))
    assert values.tolist() == X and about["printed"]


@pytest.mark.parametrize("orient", ["records", "columns", "split"])
def test_columns_as_pandas_writes_them(tmp_path, orient):
    frame = pd.DataFrame({"a": WORDS, "b": WORDS >> 1})
    path = saved(tmp_path, frame.to_json(orient=orient))
    with pytest.raises(InputError, match="'a', 'b'"):
        read(path)
    assert read(path, column="a")[0].tolist() == WORDS.tolist()
    assert read(path, width=2)[0].tolist() == frame.to_numpy(object).tolist()


def test_batches_of_any_length_are_read_with_all(tmp_path):
    assert read(saved(tmp_path, "[1, 2, 3]\n[4]\n[5, 6]\n"), column="all")[0].tolist() == [
        *range(1, 7)
    ]


def test_nan_is_a_draw(tmp_path):
    values, _ = read(saved(tmp_path, '{"x": [NaN, -Infinity, true]}'))
    np.testing.assert_array_equal(values, [np.nan, -np.inf, 1])


def test_a_long_array_of_records(tmp_path):
    assert read(saved(tmp_path, json.dumps(RECORDS * 150)), column="x")[0].tolist() == X * 150


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[0.5,\nnull]", "line 2.*'null' is a missing value"),
        ('{"x": [0.5, "oops"]}', "item 2: 'oops'"),
        ('{"x": [0.5, [1]]}', "item 2: .* is not a number"),
        ('{"x": 0.5}\n{"x": 1.5}\n{"y": "a"}\n', "line 3: .* has no 'x'"),
        ('{"x": 0.5}\n{"x": 1.5}\n{"x": 2', "line 3: .*cut short"),
        ('[{"x": 0.5}\n{"x": 1.5}]', "line 2: .*comma"),
        ('[{"x": 0.5}] 7', "more follows"),
        ('{"x": [1, 2], "x": [3, 4]}', "same key twice"),
        ('{"x": [1, 2], "y": [3, 4, 5]}', "'x', 'y'.*--column"),
        ("[" * 20 + "1" + "]" * 20, "8 levels"),
        ("[" * 10**5, "8 levels"),
        ('{"a":' * 10**5, "8 levels"),
        ('[{"x": "' + "a" * 2**22 + '"}]', "a record is over the limit"),
    ],
    ids=range(13),
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, text, "a.json"))
