import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from input_files import DRAWS, read, saved

from rngcheck.core.errors import InputError
from rngcheck.inputs.input import Input


@pytest.mark.parametrize(
    "data",
    [
        DRAWS,
        DRAWS.tolist(),
        tuple(DRAWS),
        DRAWS[:, None],
        DRAWS.astype(">f8"),
        DRAWS.astype(object),
        np.ma.array(DRAWS),
        pd.Series(DRAWS, index=np.arange(300)[::-1]),
        pd.Series(DRAWS, dtype="Float64"),
        pd.DataFrame({"i": range(300), "kind": "normal", "x": DRAWS}),
    ],
    ids=range(10),
)
def test_values_in_memory(data):
    values, about = read(data)
    assert values.dtype == np.float64 and values.tolist() == DRAWS.tolist()
    assert about["format"] == "array" and not about["printed"]


@pytest.mark.parametrize(
    ("data", "dtype"),
    [
        ([2**64 - 1, 1], "uint64"),
        ([2**53 + 1, -1], "int64"),
        ([1e300, 1], "float64"),
        ([True, False], "int64"),
        (DRAWS.astype("f4"), "float32"),
        ([], "float64"),
    ],
)
def test_dtypes_keep_values_exact(data, dtype):
    values, _ = read(data)
    assert values.dtype == dtype and values.tolist() == list(data)


def test_rows_columns_and_labels():
    rows = DRAWS.reshape(-1, 3)
    assert read(rows, width=3)[0].tolist() == rows.tolist()
    assert read(pd.DataFrame(rows), column=0)[0].tolist() == rows[:, 0].tolist()
    assert read(pd.Series(["a", "b"]), labels=True)[0].tolist() == ["a", "b"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([0.5, None], "index 1: 'None'"),
        ([0.5, "1.5"], "index 1: '1.5'"),
        ([[1, 2], [3]], "differ in length"),
        (np.ma.array([1, 2], mask=[0, 1]), "masked"),
        (DRAWS.reshape(-1, 3), "3 columns"),
        (pd.Series([0.5, None], dtype="Float64"), "missing value"),
        ({"x": [1]}, "not dict"),
        (iter([1]), "not list_iterator"),
    ],
)
def test_bad_values_in_memory(data, message):
    with pytest.raises(InputError, match=message):
        read(data)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "either --data or --command"),
        ({"data": "draws.csv", "command": "true"}, "not both"),
        ({"data": "draw.csv"}, "Did you mean 'draws.csv'"),
        ({"data": "."}, "is a directory"),
        ({"data": "draws.csv", "format": "uint32"}, "Did you mean 'u32'"),
        ({"data": [1], "format": "csv"}, "no format"),
    ],
)
def test_validate(tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(saved(tmp_path, "", "draws.csv").parent)
    with pytest.raises(InputError, match=message):
        Input(**options).validate()


def test_names_and_arguments():
    file = pickle.loads(pickle.dumps(Input(Path("a.csv"), column=0)))
    assert (file.name, file.path) == ("a.csv", Path("a.csv"))
    assert file.arguments() == ["--data", "a.csv", "--column", "0"]
    piped = Input("-", format="u8")
    assert (piped.name, piped.path) == ("standard input", None)
    assert piped.arguments() == ["--data", "-", "--format", "u8"]
    assert Input(command="./a {n}").arguments() == ["--command", "./a {n}"]
    assert Input(DRAWS).arguments() is None
