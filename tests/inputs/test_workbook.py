import zipfile

import openpyxl
import pandas as pd
import pytest
from input_files import DRAWS, read

from rngcheck.core.errors import InputError
from rngcheck.inputs import workbook

X = DRAWS.round(12).tolist()
COLUMN = [[x] for x in X]


def book(folder, **sheets):
    result = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = result.create_sheet(title)
        for row in rows:
            sheet.append(row)
    result.save(folder / "a.xlsx")
    return folder / "a.xlsx"


@pytest.mark.parametrize(
    "sheets",
    [
        {"a": COLUMN},
        {"a": [X]},
        {"a": [["x"], *COLUMN]},
        {"a": [["x"], *([str(x).replace(".", ",")] for x in X)]},
        {"a": [["Draws"], [], [None, "i", "x"], *([None, i, x] for i, x in enumerate(X))]},
        {"a": [["x"], *COLUMN[:9], [], *COLUMN[9:]]},
        {"notes": [["About these draws"]], "data": [["x"], *COLUMN]},
    ],
)
def test_forms(tmp_path, sheets):
    values, about = read(book(tmp_path, **sheets))
    assert values.tolist() == X and about["printed"] and about["format"] == "xlsx"


@pytest.mark.parametrize("index", [True, False])
def test_what_pandas_writes(tmp_path, index):
    pd.Series(X).to_excel(tmp_path / "a.xlsx", index=index)
    assert read(tmp_path / "a.xlsx")[0].tolist() == X


def test_one_of_several_sheets(tmp_path):
    path = book(tmp_path, first=[["u"], [7], [9]], second=[["x"], *COLUMN])
    with pytest.raises(InputError, match="'first', 'second'"):
        read(path)
    for column in ("x", "second!", "second!x"):
        assert read(path, column=column)[0].tolist() == X


@pytest.mark.parametrize("cell", ["oops", "#DIV/0!", None])
def test_a_bad_cell_is_named(tmp_path, cell):
    with pytest.raises(InputError, match="cell B301: "):
        read(book(tmp_path, a=[*(["n", x] for x in X), ["n", cell]]))


def test_a_workbook_that_unpacks_too_large(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_WHOLE", 2**20)
    path = book(tmp_path, a=COLUMN)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", " " * 2**20)
    with pytest.raises(InputError, match="unpacked workbook is over the limit"):
        read(path)


def test_a_damaged_workbook(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("[Content_Types].xml", "<oops")
    with pytest.raises(InputError, match="not a valid workbook"):
        read(tmp_path / "a.xlsx")
