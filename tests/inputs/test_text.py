import gzip
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from input_files import CELLS, DRAWS, WORDS, lines, read, saved, wrapped

from rngcheck.core.errors import InputError
from rngcheck.inputs import decoding, reading, stream
from rngcheck.inputs.input import Input

COMMAS = [cell.replace(".", ",") for cell in CELLS]
CSV = "x\n" + lines("{x}")
FORMS = {
    "one a line.txt": lines("{x}"),
    "no last newline.txt": lines("{x}").strip(),
    "five a line.txt": wrapped(5),
    "seven a line, the last short.txt": wrapped(7),
    "commas between.txt": wrapped(5, ", "),
    "tabs between.txt": wrapped(4, "\t"),
    "trailing commas.txt": lines("{x},"),
    "R cat.txt": " ".join(CELLS),
    "R print.txt": "> rnorm(300)\n" + wrapped(7, prefix="  [{i}] "),
    "R print, one a line.txt": wrapped(1, prefix="[1] "),
    "R print, decimal commas.txt": wrapped(7, prefix="[{i}] ", cells=COMMAS),
    "R print of a matrix.txt": "     [,1]\n" + lines(" [{i},] {x}"),
    "R print of a data frame.txt": "     x\n" + lines("{i}  {x}"),
    "R dput.txt": "c(" + wrapped(4, ", ").replace("\n", ", \n").rstrip(", \n") + ")\n",
    "R write.csv": '"","x"\n' + lines('"{i}",{x}'),
    "R write.csv2.csv": '"";"x"\n' + lines('"{i}";{x}', COMMAS),
    "R write.table.txt": '"x"\n' + lines('"{i}" {x}'),
    "R write.table with commas.csv": '"x"\n' + lines('"{i}",{x}'),
    "pandas Series.csv": pd.Series(DRAWS).to_csv(),
    "pandas without index.csv": pd.DataFrame(DRAWS).to_csv(index=False),
    "pandas without header.csv": pd.Series(DRAWS).to_csv(header=False),
    "pandas filtered.csv": pd.Series(DRAWS, index=np.arange(300) ** 2, name="x").to_csv(),
    "pandas with tabs.tsv": pd.Series(DRAWS, name="my draws").to_csv(sep="\t"),
    "savetxt.txt": "# normal draws, seed 6\n" + lines("{x:.18e}", DRAWS),
    "MATLAB save -ascii -double.txt": lines("  {x: .16e}", DRAWS),
    "MATLAB row vector.csv": ",".join(CELLS) + "\n",
    "Fortran D.txt": lines(" {x: .16E}", DRAWS).replace("E", "D"),
    "C hex floats.txt": lines("{x}", [x.hex() for x in DRAWS.tolist()]),
    "Julia display.txt": "300-element Vector{Float64}:\n" + lines(" {x}"),
    "Julia print.txt": "Float64" + str(DRAWS.tolist()),
    "Python list.txt": str(DRAWS.tolist()) + "\n",
    "Python tuple.txt": "x = " + str(tuple(DRAWS.tolist())),
    "Python list of NumPy scalars.txt": str(list(DRAWS)),
    "NumPy print.txt": "[" + wrapped(4).strip() + "]\n",
    "NumPy repr.txt": "array([" + ",\n".join(CELLS) + "], dtype=float64)\n",
    "header.csv": CSV,
    "title from a spreadsheet.csv": 'Exported today\n""\n' + CSV,
    "title over wrapped lines.txt": "Normal draws\n" + wrapped(3),
    "row numbers last.csv": "x,id\n" + lines("{x},{i}"),
    "title.csv": "Normal(0, 1) draws, 300 of them\nSeed: 6\n\n" + CSV,
    "title over columns.csv": "Run 7,,\n,,\nid,kind,x\n" + lines("{i},normal,{x}"),
    "comments.csv": "# a\n% b\n// c\nx\n" + lines("# draw {i}\n{x}"),
    "empty rows.csv": "\n\ni,x\n" + lines("{i},{x}\n\n,"),
    "sep line.csv": "sep=;\ni;x\n" + lines("{i};{x}"),
    "decimal commas.csv": "x\n" + lines("{x}", COMMAS),
    "decimal commas, no header.txt": lines("{x}", COMMAS),
    "quoted decimal commas.csv": "i,x\n" + lines('{i},"{x}"', COMMAS),
    "quoted line ends.csv": "note,x\n" + lines('"a,\nb",{x}'),
    "padded.csv": " i , x \n" + lines(" {i} , {x} "),
    "minus sign.csv": CSV.replace("-", "\u2212"),
    "CRLF.csv": CSV.replace("\n", "\r\n"),
    "CR.csv": CSV.replace("\n", "\r"),
    "UTF-8 mark.csv": lines("{x}").encode("utf-8-sig"),
    "UTF-16.csv": CSV.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark.csv": CSV.encode("utf-16-be"),
    "UTF-32.csv": CSV.encode("utf-32"),
    "code page.csv": ("Größe\n" + lines("{x}")).encode("cp1252"),
    "gzipped.csv.gz": gzip.compress(CSV.encode()),
    "gzipped, unmarked.dat": gzip.compress(CSV.encode("utf-16")),
}


@pytest.fixture(params=["python", "pandas"])
def parser(request, monkeypatch):
    """Both parsers must read every form alike."""
    monkeypatch.setattr(decoding.Text, "large", request.param == "pandas")
    monkeypatch.setattr(reading, "_WRITTEN_DRAWS", 0)


@pytest.mark.parametrize("name", FORMS)
def test_each_form_gives_the_very_same_doubles(tmp_path, parser, name):
    values, about = read(saved(tmp_path, FORMS[name], name))
    assert values.tolist() == DRAWS.tolist()
    assert about["printed"] and not about["endless"]
    assert (about["count"], about["first"]) == (300, DRAWS[:5].tolist())


@pytest.mark.parametrize(
    ("name", "remark"),
    [
        ("five a line.txt", "reading order"),
        ("R write.csv", "numbers the rows"),
        ("title.csv", "skipped the title 'Normal(0, 1) draws"),
        ("title over columns.csv", "without numbers: 'kind'"),
        ("empty rows.csv", "skipped 600 empty rows"),
        ("decimal commas.csv", "decimal marks"),
        ("pandas without index.csv", "names pandas gives"),
    ],
)
def test_what_was_decided_is_said(tmp_path, parser, name, remark):
    assert remark in "; ".join(read(saved(tmp_path, FORMS[name], name))[1]["remarks"])


def test_a_clean_file_needs_no_remark(tmp_path):
    about = read(saved(tmp_path, FORMS["code page.csv"], "a.csv"))[1]
    assert (about["format"], about["column"], about["remarks"]) == ("csv", "Größe", [])


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *[(cell, math.nan) for cell in ("NaN", "-nan", "nan(ind)", "-1.#IND00", "NaN32")],
        *[(cell, math.inf) for cell in ("Inf", "+Infinity", "1.#INF", "1e999")],
        *[("-Inf", -math.inf), ("TRUE", 1), ("false", 0), ("7L", 7), ("0xff", 255)],
        *[("1.5f-3", 1.5e-3), ("0.25-100", 0.25e-100), ("5e-324", 5e-324), ('"1,234.5"', 1234.5)],
    ],
)
def test_spellings(tmp_path, parser, cell, value):
    values, _ = read(saved(tmp_path, lines("{x}", [cell, *CELLS, cell])))
    np.testing.assert_array_equal(values, [value, *DRAWS, value])


@pytest.mark.parametrize("row", [0, 1, 299])
@pytest.mark.parametrize("cell", ["1.2.3", "0.5x", "NA", "#N/A", '""', "1_000", "1e", "0.5\0z"])
@pytest.mark.parametrize("template", ["{x}", "{i},{x}"])
def test_a_bad_cell_is_named_by_its_line(tmp_path, parser, template, cell, row):
    cells = [*CELLS[:row], cell, *CELLS[row + 1 :]]
    text = template.format(i="i", x="x") + "\n" + lines(template, cells)
    with pytest.raises(InputError, match=f"line {row + 2}: "):
        read(saved(tmp_path, text, "a.csv"), column="x")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CSV + "oops\n" + lines("{x}"), "line 302: 'oops' is not a number"),
        (CSV + CSV, "line 302: 'x' is not a number"),
        ("0.5x\n" + lines("{x}"), "line 1: '0.5x'"),
        ("x\nabout 0.5\n" + lines("{x}"), "line 2: 'about 0.5' is not a number"),
        ("i,x\n" + lines("{i},{x} m"), "line 2: .* is not a number"),
        ("i,x\n" + lines("{i},"), "line 2: the cell is empty"),
        ("1.0e+03 *\n\n" + lines("{x}"), "line 1: "),
        (CSV + "0,5\n", "line 302: '0,5'"),
        ("i,x\n1,oops\n" + lines("{i},{x}", start=2), "line 2: 'oops'"),
        ("i,x\n" + lines("{i},{x}") + "301,\n", "line 302: the cell is empty"),
        ("i,x\n" + lines("{i},{x}") + "301,nan\n302\n", "line 303: '302' has 1 cell"),
        ("x,k\n" + lines("{x},a") + "0.5\n", "line 302: '0.5' has 1 cell"),
        ("i,x\n" + lines("{i},{x}") + "301,1,5\n", "line 302: '301,1,5' has 3 cells"),
        (wrapped(5) + "1 2 oops 4\n", r"line 61 \(value 303\): 'oops'"),
        (", ".join(CELLS) + ",, 3\n", "line 1: the cell is empty"),
        ("[0.1 0.2 ... 0.3]", "left values out"),
        (str(DRAWS.tolist())[:-9], "never closed"),
        ("[(0.1, 0.2), (0.3, 0.4)]", "line 1"),
        ("(0.1, 0.2)\n(0.3, 0.4)\n", "line 2: .* follows the end of the list"),
        ("Dear reader,\nthis is a letter\nwith no numbers\n", "line "),
        (b"\xff\xfe" + CSV.encode("utf-16-le") + b"1", "offset .*UTF-16"),
        (gzip.compress(CSV.encode())[:-20], "cut short"),
    ],
)
def test_nothing_is_dropped_silently(tmp_path, parser, text, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, text))


COUNTS = list(range(1999, 1000, -7))
PAIRS = "".join(f"{x},{y + 100}\n" for x, y in zip(CELLS, DRAWS, strict=True))


@pytest.mark.parametrize(
    ("name", "text", "message", "option", "expected"),
    [
        ("a.txt", "1,234\n5,678\n", "one number or two", {"format": "csv2"}, [1.234, 5.678]),
        ("a.txt", "1,234\n5,678\n", "--column", {"column": 2}, [234, 678]),
        ("a.csv", "n\n" + lines('"{x:,}"', COUNTS), "thousands", {"format": "csv"}, COUNTS),
        ("a.csv", "k;n\na;987\nb;1.012\n", "thousands", {"format": "csv2"}, [987, 1012]),
        ("a.csv", "a,b\n" + PAIRS, "'a', 'b'.*--column b", {"column": "A"}, DRAWS),
        ("a.csv", ",x\n7,0.5\n3,1.5\n", "may not be an index", {"column": "x"}, [0.5, 1.5]),
        ("a.csv", "Draws\n" + CSV, "is a title", {"column": "x"}, DRAWS),
        ("a.csv", "a,b\n7,007\n3,012\n", "2 columns", {"column": "b"}, [7, 12]),
        ("a.csv", wrapped(5, ","), "--column all", {"column": "all"}, DRAWS),
        ("a.txt", PAIRS.replace(",", " "), "2 columns", {"column": "1"}, DRAWS),
        ("a.txt", "# u v\n" + PAIRS.replace(",", " "), "'u', 'v'", {"column": "u"}, DRAWS),
    ],
)
def test_an_ambiguity_is_named_with_the_option_that_settles_it(
    tmp_path, name, text, message, option, expected
):
    path = saved(tmp_path, text, name)
    with pytest.raises(InputError, match=message):
        read(path)
    assert read(path, **option)[0].tolist() == list(expected)


@pytest.mark.parametrize(
    ("column", "message"),
    [("valeu", "Did you mean 'value'"), ("4", "position from 1"), ("a", "both named")],
)
def test_a_wrong_column(tmp_path, column, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, "a,a,value\n1,2,3\n"), column=column)


def test_a_first_draw_of_zero_is_kept(tmp_path):
    assert read(saved(tmp_path, "0\n" + lines("{x}")))[0][0] == 0
    assert len(read(saved(tmp_path, lines("{x}", [0, 2, 5] * 20), "a.csv"))[0]) == 60


def test_the_header_that_pandas_gives_to_integers_is_not_a_draw(tmp_path):
    path = saved(tmp_path, pd.Series(COUNTS).to_csv(index=False), "a.csv")
    assert read(path)[0].tolist() == COUNTS


def test_rows_for_a_target_of_several_dimensions(tmp_path, parser):
    frame = pd.DataFrame(DRAWS.reshape(-1, 3), columns=list("abc"))
    path = saved(tmp_path, frame.to_csv(), "a.csv")
    assert read(path, width=3)[0].tolist() == frame.to_numpy().tolist()
    assert read(path, width=2, column="c,a")[0].tolist() == frame[["c", "a"]].to_numpy().tolist()
    assert read(saved(tmp_path, wrapped(3)), width=3)[0].shape == (100, 3)
    with pytest.raises(InputError, match="has 2 values, but it has 3 columns"):
        read(path, width=2)
    with pytest.raises(InputError, match="row 43: the last row has 6 of the 7"):
        read(path, width=7, column="all")


LABELS = ["New York", "Oslo", "Oslo", "New York", "7"] * 10


@pytest.mark.parametrize(
    "text",
    [
        lines("{x}", LABELS),
        "city\n" + lines("{x}", LABELS),
        '"","x"\n' + lines('"{i}","{x}"', LABELS),
        wrapped(4, prefix="[{i}] ", cells=[f'"{x}"' for x in LABELS]),
        str(LABELS).replace("'", '"'),
    ],
)
def test_labels(tmp_path, text):
    assert read(saved(tmp_path, text), labels=True)[0].tolist() == LABELS


@pytest.mark.parametrize("text", ["", "\n\n", "# nothing yet\n", "x\n", "a,b\n", "[]"])
def test_a_file_without_values_is_empty(tmp_path, text):
    assert len(read(saved(tmp_path, text))[0]) == 0


@pytest.mark.parametrize("template", ["{x}", "{i},{x}", "[1] {x}"])
@pytest.mark.parametrize("words", [WORDS, WORDS.view(np.int64)])
def test_large_integers_stay_exact(tmp_path, parser, template, words):
    values, _ = read(saved(tmp_path, lines(template, [*words, "1e+05"])))
    assert values.dtype == words.dtype
    assert values.tolist() == [*words.tolist(), 100000]


def test_integers_that_cannot_stay_exact_are_not_rounded_silently(tmp_path, parser):
    assert "rounded" in read(saved(tmp_path, f"{2**53 + 1}\n0.5\n"))[1]["remarks"][0]
    for text in (f"{2**64}\n2\n", f"{2**63}\n-1\n"):
        with pytest.raises(InputError, match="neither int64 nor uint64"):
            read(saved(tmp_path, text))


@pytest.mark.parametrize("piece", [2**14, 2**20])
def test_the_dtype_depends_on_the_values_and_not_on_the_pieces(
    tmp_path, parser, monkeypatch, piece
):
    monkeypatch.setattr(stream, "_FIRST_PIECE", piece)
    source = Input(saved(tmp_path, "3.0\n" * 20000 + f"{2**63 + 1}\n0.5\n" + "4\n" * 9)).open()
    reads = [source.read(n) for n in (20000, 1, 2, 99)]
    source.close()
    assert [str(each.dtype) for each in reads] == ["int64", "uint64", "float64", "float64"]
    assert reads[1][0] == 2**63 + 1


@pytest.mark.parametrize(
    "form", ["x\r\n{}".format, "[{}]".format, "{}".format], ids=["rows", "list", "line"]
)
def test_a_large_file_is_read_exactly(tmp_path, form):
    draws = np.random.default_rng(1).standard_cauchy(200_000).tolist()
    separator = {"x": "\r\n", "[": ", "}.get(form("")[:1], " ")
    assert read(saved(tmp_path, form(separator.join(map(repr, draws)))))[0].tolist() == draws


def test_a_bad_cell_deep_in_a_large_file(tmp_path):
    with pytest.raises(InputError, match="line 300,002: 'oops'"):
        read(saved(tmp_path, CSV + lines("{x}") * 999 + "oops\n" + lines("{x}")))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: CSV + "7" * 2**23, "line 302: a row or a cell is over the limit of 1 MiB"),
        (lambda: "# c\n" * 2**20 + CSV, "above the first value is over the limit"),
        (lambda: CSV + "\n" * 2**25, "without a value is over the limit of 16 MiB"),
        (lambda: "a," * 20000 + "a\n" + "1," * 20000 + "1\n", "the limit is 16,384"),
    ],
)
def test_limits(tmp_path, make, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, make()))


QUICK = settings(
    derandomize=True, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture]
)


@QUICK
@given(st.lists(st.floats(), min_size=1), st.sampled_from(["{x!r}", "{x:.18e}", "{i};{x:.17g}"]))
def test_any_doubles_come_back(tmp_path, parser, draws, template):
    text = template.format(i=0, x=0.5) + "\n" + lines(template, draws)
    np.testing.assert_array_equal(read(saved(tmp_path, text))[0], [0.5, *draws])


@settings(QUICK, max_examples=400)
@given(
    st.sampled_from([lines("{x}", CELLS[:40]), lines("{i},{x}", CELLS[:40]), wrapped(9), ""]),
    st.text('0123456789.,;eD-+ \t\n"#[]naif\0\x0c', max_size=12)
    | st.sampled_from(["nan", "nan,", "41", "41,nan", "41,NA"]),
)
def test_both_parsers_agree_on_any_text(tmp_path, monkeypatch, start, end):
    outcomes = []
    monkeypatch.setattr(reading, "_WRITTEN_DRAWS", 0)
    for large in (False, True):
        monkeypatch.setattr(decoding.Text, "large", large)
        try:
            outcomes.append(repr((read(saved(tmp_path, start + end))[0] + 0).tolist()))
        except InputError as error:
            outcomes.append(str(error))
    assert outcomes[0] == outcomes[1]
