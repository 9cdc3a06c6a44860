"""Frames of pandas, polars and Arrow, and Parquet and Arrow files."""

import gzip
import sys

import numpy as np
import pandas as pd
import pytest
from input_files import DRAWS, read, saved

from rngcheck.core.errors import InputError

pa = pytest.importorskip("pyarrow")
pq = pytest.importorskip("pyarrow.parquet")

TABLE = pa.table({"id": range(300), "kind": ["normal"] * 300, "x": DRAWS})


def written(folder, kind, table=TABLE):
    path = folder / "data"
    if kind == "parquet":
        pq.write_table(table, path, row_group_size=7)
    else:
        with getattr(pa.ipc, f"new_{kind}")(str(path), table.schema) as writer:
            writer.write_table(table, max_chunksize=1)
    return path


@pytest.mark.parametrize("kind", ["parquet", "file", "stream"])
def test_files_are_told_by_their_content(tmp_path, kind):
    path = written(tmp_path, kind)
    for each in (path, saved(tmp_path, gzip.compress(path.read_bytes()))):
        values, about = read(each)
        assert values.tolist() == DRAWS.tolist()
        assert (about["column"], about["printed"]) == ("x", False)


@pytest.mark.parametrize("kind", ["parquet", "file", "stream"])
def test_a_truncated_file(tmp_path, kind):
    with pytest.raises(InputError, match="cut short"):
        read(saved(tmp_path, written(tmp_path, kind).read_bytes()[:-50]))


def test_the_index_that_pandas_stores_is_no_data(tmp_path):
    frame = pd.DataFrame({"x": DRAWS.astype("f4")}).sample(frac=1, random_state=0)
    frame.to_parquet(tmp_path / "a.parquet")
    values, _ = read(tmp_path / "a.parquet")
    assert values.dtype == np.float32 and values.tolist() == frame["x"].tolist()


def test_lists_and_dictionaries(tmp_path):
    rows = DRAWS.reshape(-1, 3).tolist()
    table = pa.table({"x": rows, "city": pa.array(["Oslo", "Rome"] * 50).dictionary_encode()})
    path = written(tmp_path, "parquet", table)
    assert read(path, width=3)[0].tolist() == rows
    assert read(path, column="city", labels=True)[0].tolist() == ["Oslo", "Rome"] * 50


def test_a_missing_value_is_not_a_nan(tmp_path):
    table = pa.table({"x": [*DRAWS, None]})
    for data in (table, table["x"], written(tmp_path, "parquet", table)):
        with pytest.raises(InputError, match="missing value"):
            read(data)


def test_without_pyarrow_the_remedy_is_named(tmp_path, monkeypatch):
    path = written(tmp_path, "parquet")
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match="pip install pyarrow"):
        read(path)


def test_polars():
    pl = pytest.importorskip("polars")
    rows = DRAWS.reshape(-1, 3)
    frame = pl.DataFrame({"x": rows[:, 0], "y": rows[:, 1].astype("f4"), "row": rows})
    assert read(frame, column="x")[0].tolist() == rows[:, 0].tolist()
    assert read(frame, column="y")[0].dtype == np.float32
    assert read(frame, column="row", width=3)[0].tolist() == rows.tolist()
    assert read(frame["x"])[0].tolist() == rows[:, 0].tolist()
    with pytest.raises(InputError, match=r"column 'x': .*missing"):
        read(pl.DataFrame({"x": [0.5, None]}))
