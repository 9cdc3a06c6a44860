"""Files as other tools leave them: each is read right, or refused with the cause."""

import base64
import io
import unicodedata

import numpy as np
import pandas as pd
import pytest
from input_files import CELLS, DRAWS, WORDS, lines, read, saved, wrapped
from scipy import stats

from rngcheck import audit, targets
from rngcheck.core.errors import InputError
from rngcheck.inputs import decoding, reading
from rngcheck.inputs.input import Input

RNG = np.random.default_rng(8)
WAITS = RNG.exponential(size=1200).round(4)
BALLS = RNG.permuted(np.tile(np.arange(1, 50), (60, 1)), axis=1)[:, :6]
BYTES = WORDS.tobytes()


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("n", [40, 1200])
@pytest.mark.parametrize(
    ("template", "foot"),
    [
        ("{i},{x}", "Total,{sum}\n"),
        ("{i},{x}", "\nMean:,{mean}\nStd dev,1\n"),
        ("{i},{x}", "Mittelwert,{mean}\n"),
        ("{i},{x}", ",{mean}\n"),
        ("run {i},{x}", "AVERAGE,{mean}\n"),
        ("{i},,{x}", ",Mean,{mean}\n"),
        ("{x}", "{sum}\n"),
        ("{x}", "{sum:.1f}\n{mean}\n"),
    ],
)
def test_summaries_under_the_draws(tmp_path, monkeypatch, template, foot, n, large):
    monkeypatch.setattr(decoding.Text, "large", large)
    monkeypatch.setattr(reading, "_WRITTEN_DRAWS", 0)
    x = WAITS[:n] * 10
    text = lines(template, x) + foot.format(sum=x.sum(), mean=x.mean())
    values, about = read(saved(tmp_path, text, "a.csv"))
    assert values.tolist() == x.tolist()
    assert any("sum" in remark for remark in about["remarks"])


def test_a_total_in_a_workbook_or_a_frame(tmp_path):
    frame = pd.DataFrame({"x": WAITS[:50]})
    frame.loc["Total"] = frame.sum()
    frame.to_excel(tmp_path / "a.xlsx")
    for data in (frame, tmp_path / "a.xlsx"):
        assert read(data)[0].tolist() == WAITS[:50].tolist()


def test_what_only_looks_like_a_summary_is_kept(tmp_path):
    assert len(read(saved(tmp_path, "kind,x\n" + lines("mean,{x}")))[0]) == 300
    assert read(saved(tmp_path, lines("{x}", [*WAITS, 500.0])))[0][-1] == 500
    assert len(read(saved(tmp_path, lines("{x}", [*WAITS, WAITS.sum(), *WAITS])))[0]) == 2401


@pytest.mark.parametrize(
    ("offset", "cell"),
    [("{:07o}", "{:08x}"), ("{:07d}", "{:10}"), ("{:06x}", "{:011o}"), ("{:08x}:", "{:08x}")],
)
def test_a_dump_with_offsets_is_refused(tmp_path, offset, cell):
    rows = WORDS.view("u4").reshape(-1, 4).tolist()
    dump = [" ".join([offset.format(16 * i), *map(cell.format, r)]) for i, r in enumerate(rows)]
    with pytest.raises(InputError, match="offsets"):
        read(saved(tmp_path, lines("{x}", dump)), words=True)


def test_octal_words_are_not_read_as_decimal(tmp_path):
    text = wrapped(8, cells=[f"{word:06o}" for word in WORDS.view("u2")])
    with pytest.raises(InputError, match="octal"):
        read(saved(tmp_path, text), words=True)


@pytest.mark.parametrize(
    ("header", "template", "between"),
    [
        ("Draw,Winning Numbers\n", "{i},{x}", " "),
        ("", "{i},{x}", " "),
        ("Draw,Numbers\n", "{i},{x}", ";"),
        ("Draw Date,Winning Numbers,Multiplier\n", "09/26/2020,{x},3", " "),
        ("Date;Numbers\n", "2020-09-26;{x}", "-"),
        ("id,balls\n", '{i},"[{x}]"', ", "),
        ("Numbers\n", "{x}", "-"),
        ("", "({x})", ", "),
        ("", "[{x}]", " "),
        ("", '{{"balls": "{x}"}}', " "),
    ],
)
def test_a_draw_in_one_cell(tmp_path, header, template, between):
    cells = [between.join(f"{ball:02d}" for ball in row) for row in BALLS]
    path = saved(tmp_path, header + lines(template, cells), "a.csv")
    assert read(path, width=6)[0].tolist() == BALLS.tolist()


def test_a_draw_in_one_cell_of_a_frame():
    cells = [" ".join(map(str, row)) for row in BALLS]
    for column in (cells, BALLS.tolist()):
        frame = pd.DataFrame({"week": range(60), "balls": column})
        assert read(frame, width=6)[0].tolist() == BALLS.tolist()


def test_a_cell_with_a_ball_too_few(tmp_path):
    text = "Draw,Numbers\n" + lines("{i},{x}", ["1 2 3"] * 30 + ["1 2"])
    with pytest.raises(InputError, match="line 32: '1 2' holds 2 values"):
        read(saved(tmp_path, text), width=3)
    with pytest.raises(InputError, match="may end a cell"):
        read(saved(tmp_path, lines("{x},01 02 03", [7, 3, 9, 4])), width=3)


@pytest.mark.parametrize(
    "column", ["2-4", "2:4", "b..d", "b:d", "b-c,d", ["b", "c", 4], range(2, 5)], ids=str
)
def test_a_range_of_columns(column):
    frame = pd.DataFrame(BALLS, columns=list("abcdef"))
    assert read(frame, column=column, width=3)[0].tolist() == BALLS[:, 1:4].tolist()


@pytest.mark.parametrize(
    "text",
    [
        "i,x\n,m/s\n" + lines("{i},{x}"),
        "i,x\n[-],[furlong]\n" + lines("{i},{x}"),
        "i,x\nnumber,furlongs\n" + lines("{i},{x}"),
        "A title\n\nx\nms\n" + lines("{x}"),
        "| i | x |\n|---|:-:|\n" + lines("| {i} | {x} |"),
        "# Draws\n\n|    |  x |\n|---:|---:|\n" + lines("| {i} | {x} |", start=0),
        "```csv\ni,x\n" + lines("{i},{x}") + "```\n",
        "| x |\n| - |\n" + lines("| {x} |"),
        "i | x\n--- | ---\n" + lines("{i} | {x}"),
        "+---+\n| x |\n+---+\n" + lines("| {x} |") + "+---+\n",
    ],
    ids=range(10),
)
@pytest.mark.parametrize("column", [None, "x"])
def test_units_and_ruled_tables(tmp_path, text, column):
    values, about = read(saved(tmp_path, text), column=column)
    assert values.tolist() == DRAWS.tolist() and about["column"] == "x"


@pytest.mark.parametrize("form", ["{}\n", "[\n{}\n]", "BigUint64Array(300) [\n{}\n]"])
def test_javascripts_big_integers(tmp_path, form):
    body = ("\n" if form == "{}\n" else ",\n").join(f"  {word}n" for word in WORDS)
    assert read(saved(tmp_path, form.format(body)), words=True)[0].tolist() == WORDS.tolist()


def test_a_run_of_decimal_digits(tmp_path):
    digits = RNG.integers(10, size=3000).tolist()
    run = "".join(map(str, digits))
    rows = [run[i : i + 70] for i in range(0, 3000, 70)]
    for text in (run, f"{run[0]}.{run[1:]}\n", "Digits of my number\n" + lines("{x}", rows)):
        assert read(saved(tmp_path, text), words=True)[0].tolist() == digits
    in_fives = " ".join(run[i : i + 5] for i in range(0, 3000, 5))
    assert read(saved(tmp_path, in_fives), format="digits")[0].tolist() == digits
    with pytest.raises(InputError, match="--format digits"):
        audit(saved(tmp_path, in_fives), "randint(0, 10)")
    assert audit(saved(tmp_path, run), "randint(0, 10)").passed


def test_runs_of_letters_and_rs_factors(tmp_path):
    tosses = RNG.choice(list("HT"), 150).tolist()
    factor = wrapped(20, prefix="[{i}] ", cells=tosses) + "Levels: H T\n"
    for text in ("".join(tosses), "toss\n" + wrapped(49, "", cells=tosses), factor):
        assert read(saved(tmp_path, text), labels=frozenset("HT"))[0].tolist() == tosses
    with pytest.raises(InputError, match="left values out"):
        read(saved(tmp_path, '[1] 0.1 0.2\n [ reached getOption("max.print") -- omitted 5 ]\n'))


@pytest.mark.parametrize(
    "text",
    [
        base64.b64encode(BYTES),
        base64.encodebytes(BYTES),
        b"\n".join(base64.b64encode(BYTES[i : i + 16]) for i in range(0, 2400, 16)),
        b"\n".join(base64.urlsafe_b64encode(BYTES[i : i + 32])[:-1] for i in range(0, 2400, 32)),
    ],
    ids=range(4),
)
def test_base64(tmp_path, text):
    values, about = read(saved(tmp_path, text), words=True)
    assert values.astype(">u4").tobytes() == BYTES and about["format"] == "base64"
    with pytest.raises(InputError, match="base64 -d"):
        read(saved(tmp_path, text))


def low_bits(data, bits, format=None):
    source = Input(data, format=format, bits=bits).open(words=True)
    try:
        return source.read(10**6), source
    finally:
        source.close()


def test_samples_of_a_few_bits_in_each_byte(tmp_path):
    bits = np.unpackbits(np.frombuffer(BYTES, "u1"))
    path = saved(tmp_path, bits.tobytes())
    assert low_bits(path, 1, "u8")[0].astype(">u4").tobytes() == BYTES
    assert low_bits(path, 8, "u8")[0].tolist() == bits.tolist()
    with pytest.raises(InputError, match=r"top 7 bits .* --bits 1"):
        read(path, format="u8", words=True)
    assert Input(path, bits=1).arguments()[-2:] == ["--bits", "1"]


def test_bits_keeps_the_low_ones_and_says_so(tmp_path):
    for data in (WORDS, WORDS.view(np.int64), saved(tmp_path, lines("{x}", WORDS))):
        values, source = low_bits(data, 12)
        assert values.tolist() == (WORDS % 4096).tolist() and source.bits == 12
        assert "low 12 bits" in source.describe()["remarks"][0]


@pytest.mark.parametrize(
    ("data", "bits", "message"),
    [(DRAWS, 8, "integers"), (WORDS.view("u1"), 9, "have 8 bits"), (WORDS, 0, "from 1 to 64")],
)
def test_bits_that_cannot_be(data, bits, message):
    with pytest.raises(InputError, match=message):
        low_bits(data, bits)


def test_dieharder_says_32_bits_of_a_narrower_generator(tmp_path):
    words = RNG.integers(2**24, size=5000)
    path = saved(tmp_path, "type: d\ncount: 5000\nnumbit: 32\n" + lines("{x:10}", words))
    assert "24-bit words" in audit(path, battery="quick").subjects[0].sensitivity
    assert not audit(path, battery="quick", bits=32).passed


def test_npy_with_names_beyond_latin_1(tmp_path):
    table = np.zeros(300, [("\u03bc", "f8"), ("gr\xf6\xdfe", "f8")])
    table["\u03bc"] = DRAWS
    file = io.BytesIO()
    np.lib.format.write_array(file, table, version=(3, 0))
    assert read(saved(tmp_path, file.getvalue()), column="\u03bc")[0].tolist() == DRAWS.tolist()


def test_draws_with_several_axes(tmp_path):
    matrices = DRAWS.reshape(-1, 2, 3)
    np.save(tmp_path / "c.npy", matrices)
    np.save(tmp_path / "f.npy", np.asfortranarray(matrices))
    texts = [str(matrices.tolist()), wrapped(6, ",", cells=CELLS)]
    files = [saved(tmp_path, text, f"{i}.txt") for i, text in enumerate(texts)]
    for data in (matrices, tmp_path / "c.npy", tmp_path / "f.npy", *files):
        assert read(data, width=(2, 3))[0].tolist() == matrices.tolist()
    with pytest.raises(InputError, match="first axis must count the draws"):
        read(matrices, width=(3, 2))


@pytest.mark.parametrize(
    "table",
    [[(0, "a"), (1, "a"), (1, "b")], [(), (1,), (1, "S\xe3o Paulo")], [1, "x", None]],
    ids=str,
)
def test_data_against_a_table_of_tuples_or_labels(tmp_path, table):
    draws = [table[i] for i in RNG.choice(3, 400, p=[0.5, 0.25, 0.25])]
    forms = [draws, saved(tmp_path, pd.DataFrame({"x": list(map(str, draws))}).to_csv(), "a.csv")]
    if table[0] == (0, "a"):
        forms += [pd.DataFrame(draws), saved(tmp_path, "k,c\n" + lines("{x[0]:.1f},{x[1]}", draws))]
    for data in forms:
        subject = audit(data, targets.from_table(table, [2, 1, 1]), checks=["support", "ks"])
        assert subject.passed and subject.subjects[0].draws == 400
    assert not audit(draws, targets.from_table(table, [1, 1, 8])).passed


CITIES = {"Z\xfcrich": 1, "\u041a\u0438\u0435\u0432": 1, "New York": 2}
VISITS = RNG.choice(list(CITIES), 200, p=[0.25, 0.25, 0.5])


@pytest.mark.parametrize(
    "text",
    [
        "A report,\n,\nid,city\n" + lines("{i},{x}", VISITS),
        "city,remarks\n" + lines("{x},none yet", VISITS),
        unicodedata.normalize("NFD", lines("{x}", VISITS)),
        lines("{x}", VISITS).replace(" ", "\xa0"),
        lines("{x}", VISITS).encode() + b"# \xff\n",
    ],
    ids=range(5),
)
def test_labels_are_found_among_other_text(tmp_path, text):
    subject = audit(saved(tmp_path, text), CITIES, checks=["support"]).subjects[0]
    assert (subject.verdict, subject.draws) == ("pass", 200)


def test_labels_in_a_legacy_code_page(tmp_path):
    visits = lines("{x}", VISITS[VISITS != "Z\xfcrich"])
    assert audit(saved(tmp_path, visits.encode("cp1251")), CITIES, checks=["support"]).passed
    assert not audit(saved(tmp_path, visits + "Oslo\n"), CITIES, checks=["support"]).passed


def test_labels_against_a_reference_that_draws_strings(tmp_path):
    def reference(rng, n):
        return rng.choice(list(CITIES), n, p=[0.25, 0.25, 0.5])

    sound, even = reference(np.random.default_rng(1), 2000), np.resize(list(CITIES), 2000)
    for draws, verdict in ((sound, "pass"), (np.random.default_rng(1).permutation(even), "fail")):
        path = saved(tmp_path, "city\n" + lines("{x}", draws))
        assert audit(path, reference=reference).verdict == verdict


def test_a_file_of_matrices_is_audited(tmp_path):
    law = stats.wishart(5, np.eye(2))
    for scale, verdict in ((1, "pass"), (1.5, "fail")):
        np.save(tmp_path / "a.npy", scale * law.rvs(1000, random_state=1))
        assert audit(tmp_path / "a.npy", law).verdict == verdict
