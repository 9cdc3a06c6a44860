import shutil
import subprocess

import numpy as np
import pytest
from input_files import WORDS, lines, read, saved, wrapped

from rngcheck.core.errors import InputError

U32 = (WORDS >> 32).tolist()
BITS = "".join(f"{word:032b}" for word in U32)
HEX = "".join(f"{word:08x}" for word in U32)
DIEHARDER = "#====\n# generator mt19937  seed = 1\n#====\ntype: d\ncount: 300\nnumbit: 32\n"
FORMS = {
    "dieharder": DIEHARDER + lines("{x:10}", U32),
    "bits in one run": BITS,
    "bits, a word a line": lines("{x:032b}", U32),
    "bits, Python's bin": lines("{x:#b}", U32),
    "bits, wrapped": wrapped(25, "", cells=BITS),
    "bits, spaced": " ".join(BITS),
    "bits in a column": "bit\n" + lines("{x}", BITS),
    "bits, TRUE and FALSE": lines("{x}", ["TRUE" if bit == "1" else "FALSE" for bit in BITS]),
    "hex in one run": HEX + "\n",
    "hex, wrapped": wrapped(60, "", cells=HEX),
    "hex, a word a line": "word\n" + lines("{x:08X}", U32),
    "hex, not padded": lines("{x:x}", U32),
    "hex, as C": "// words\n" + wrapped(4, cells=[f"{word:#010x}," for word in U32]),
}


@pytest.mark.parametrize("name", FORMS)
def test_each_form_gives_the_same_words(tmp_path, name):
    values, about = read(saved(tmp_path, FORMS[name]), words=True)
    assert values.dtype == np.uint32 and values.tolist() == U32
    assert about["bits"] == (None if name == "dieharder" else 32)


@pytest.mark.parametrize(
    ("template", "bits"), [("{x:016x}", 64), ("{x:064b}", 64), ("{x:031b}", 31)]
)
def test_the_digits_give_the_width(tmp_path, template, bits):
    words = (WORDS >> (64 - bits)).tolist()
    values, about = read(saved(tmp_path, lines(template, words)), words=True)
    assert (values.tolist(), about["bits"]) == (words, bits)


@pytest.mark.parametrize("name", ["bits in one run", "bits, spaced", "bits in a column"])
def test_with_a_target_bits_are_draws(tmp_path, name):
    values, about = read(saved(tmp_path, FORMS[name]))
    assert values.tolist() == list(map(int, BITS)) and about["bits"] is None


@pytest.mark.parametrize("template", ["{x}", "{x:012}", "{x}e5"])
def test_decimal_integers_are_not_taken_for_hex_or_bits(tmp_path, template):
    values, about = read(saved(tmp_path, lines(template, U32)), words=True)
    assert values[0] == float(template.format(x=U32[0])) and about["format"] == "text"


def test_padded_draws_of_0_and_1_are_not_taken_for_pairs_of_bits(tmp_path):
    assert len(read(saved(tmp_path, lines("0{x}", BITS)))[0]) == len(BITS)


def test_a_run_longer_than_a_line_may_be(tmp_path):
    assert read(saved(tmp_path, BITS * 300), words=True)[0].tolist() == U32 * 300


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        (BITS + "101", "left out 3 digits after digit 9,600"),
        (DIEHARDER + lines("{x}", U32[:-1]), "promises 300 words, and there are 299"),
    ],
    ids=["bits", "dieharder"],
)
def test_a_shortfall_is_remarked(tmp_path, text, remark):
    assert remark in read(saved(tmp_path, text), words=True)[1]["remarks"][-1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lines("{x:08x}", U32) + "12ab", "line 301: '12ab' is not a word of 8 digits"),
        (lines("{x:08x}", U32) + "12abcdeg\n", "line 301: '12abcdeg' is not hex"),
        (FORMS["bits, wrapped"] + "0120\n", "line 385: '2' is not a digit of bits"),
        (lines("{x}", BITS) + "2\n", "value 9,601: 2.* stands among bits"),
        (DIEHARDER + f"1\n{2**32}\n", "value 2: .* not a word of 32 bits"),
        (DIEHARDER + "1\noops\n", "line 8"),
    ],
    ids=range(6),
)
def test_bad_digits_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, text), words=True)


@pytest.mark.skipif(not shutil.which("dieharder"), reason="dieharder is not installed")
@pytest.mark.parametrize(("kind", "scale"), [("1", 1), ("2", 2**-32)])
def test_what_dieharder_itself_writes(tmp_path, kind, scale):
    path = tmp_path / "words"
    command = ["dieharder", "-o", "-O", kind, "-g", "13", "-S", "1", "-t", "99", "-f", path]
    subprocess.run(command, check=True, capture_output=True)
    mt19937 = np.random.RandomState(1).randint(2**32, size=99, dtype=np.uint32)
    np.testing.assert_allclose(read(path, words=True)[0], mt19937 * scale, rtol=0, atol=1e-10)
