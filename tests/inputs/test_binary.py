import gzip
import io
import os
import pickle
import sys
import threading

import numpy as np
import pytest
from input_files import DRAWS, WORDS, lines, read, saved

from rngcheck.core.errors import InputError
from rngcheck.inputs.formats import FORMATS
from rngcheck.inputs.input import Input

RAW = [name for name in FORMATS if name[1].isdigit()]


def npy(array, **options):
    np.save(file := io.BytesIO(), array, **options)
    return file.getvalue()


def npz(save=np.savez, **arrays):
    save(file := io.BytesIO(), **arrays)
    return file.getvalue()


@pytest.mark.parametrize("name", RAW)
def test_raw(tmp_path, name):
    bits = int(name[1:].removesuffix("be"))
    native = np.dtype(f"{name[0]}{bits // 8}")
    expected = (DRAWS if name[0] == "f" else WORDS).astype(native)
    content = expected.astype(native.newbyteorder(">" if "be" in name else "<")).tobytes()
    for path, format in (
        (saved(tmp_path, content), name),
        (saved(tmp_path, content, f"a.{name}"), None),
    ):
        values, about = read(path, format=format)
        assert values.dtype == native and values.tolist() == expected.tolist()
        assert about["bits"] == (None if name[0] == "f" else bits) and not about["printed"]


def test_reads_of_any_size_continue_each_other(tmp_path):
    words = np.arange(10**6, dtype="<u4")
    source = Input(saved(tmp_path, gzip.compress(words.tobytes(), 1)), format="U32LE").open()
    reads = [source.read(n) for n in (0, 1, 16383, 70000, 10**6, 5)]
    source.close()
    assert np.array_equal(np.concatenate(reads), words)
    assert {each.dtype for each in reads} == {np.dtype("u4")}


def test_standard_input_is_endless_only_from_a_pipe(tmp_path, monkeypatch):
    with saved(tmp_path, npz(x=DRAWS)).open() as file:
        monkeypatch.setattr(sys, "stdin", file)
        values, about = read("-")
    assert values.tolist() == DRAWS.tolist() and not about["endless"]

    for content, format in ((npz(x=DRAWS), None), (DRAWS.tobytes(), "f64")):
        out, into = os.pipe()
        writer = threading.Thread(target=trickle, args=(into, content))
        writer.start()
        with open(out) as file:
            monkeypatch.setattr(sys, "stdin", file)
            values, about = read("-", format=format)
        writer.join()
        assert values.tolist() == DRAWS.tolist() and about["endless"]


def trickle(descriptor, content):
    for at in range(0, len(content), 7):
        os.write(descriptor, content[at : at + 7])
    os.close(descriptor)


TABLE = np.column_stack([DRAWS + 1, DRAWS])


@pytest.mark.parametrize(
    ("content", "column"),
    [
        (npy(DRAWS), None),
        (npy(DRAWS.astype(">f8")), None),
        (npy(DRAWS[:, None]), None),
        (npy(DRAWS[None, :]), None),
        (npy(TABLE), 2),
        (npy(np.asfortranarray(TABLE)), 2),
        (npy(np.asfortranarray(DRAWS.reshape(10, 5, 6))), "all"),
        (npy(np.rec.fromarrays([np.arange(300), DRAWS], names="i,x")), None),
        (gzip.compress(npy(DRAWS)), None),
        (npz(x=DRAWS, seed=6), None),
        (npz(np.savez_compressed, x=DRAWS, y=DRAWS + 1), "x"),
        (npz(x=DRAWS, table=TABLE), "table:2"),
    ],
    ids=range(12),
)
def test_numpy_files(tmp_path, content, column):
    assert read(saved(tmp_path, content), column=column)[0].tolist() == DRAWS.tolist()


@pytest.mark.parametrize(
    ("content", "format", "message"),
    [
        (WORDS.tobytes()[:-3], "u64", "offset 2392: the last word is truncated: it has 5 of the 8"),
        (WORDS.tobytes(), None, "binary data.*--format"),
        (DRAWS.tobytes(), "text", "binary data"),
        (lines("{x}"), "f64", "this is text"),
        (npy(DRAWS), "f64", "this is a .npy file"),
        (npy(DRAWS)[:-8], None, "offset 2520: the array is truncated"),
        (npy(DRAWS) * 2, None, "more follows the array"),
        (npy(DRAWS).replace(b"(300,), }" + b" " * 12, b"(300000000000000,), }"), None, "truncated"),
        (npy(DRAWS)[:20], None, "not a valid .npy"),
        (npy(DRAWS * 1j), None, "complex128"),
        (npy(TABLE), None, "2 columns"),
        (npz(a=DRAWS, b=DRAWS), None, "2 arrays: 'a', 'b'"),
        (npz(a=DRAWS)[:-30], None, "damaged or cut short"),
    ],
    ids=range(13),
)
def test_refusals(tmp_path, content, format, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, content), format=format)


def test_text_read_as_words_gets_a_remark(tmp_path):
    about = read(saved(tmp_path, lines("{x:19}", WORDS >> 8)), format="u32", words=True)[1]
    assert "looks like text" in about["remarks"][0]


class Tripwire:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return os.mkdir, (str(self.path),)


@pytest.mark.parametrize("save", [npy, lambda array: npz(x=array), pickle.dumps])
def test_nothing_is_unpickled(tmp_path, save):
    with pytest.raises(InputError, match="never loaded"):
        read(saved(tmp_path, save(np.array([Tripwire(tmp_path / "tripped")] * 2))))
    assert not (tmp_path / "tripped").exists()
