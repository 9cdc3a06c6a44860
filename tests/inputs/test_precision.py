"""What a source tells of how its values were rounded."""

import contextlib

import numpy as np
import pandas as pd
import pytest
from input_files import DRAWS, lines, saved, wrapped

from rngcheck.inputs import decoding
from rngcheck.inputs.input import Input
from rngcheck.numerics.precision import BFLOAT16, FLOAT16, FLOAT32, Precision

FIXED = [f"{x:.2f}" for x in DRAWS] * 2
COMMAS = [cell.replace(".", ",") for cell in FIXED]


def opened(data, column=None, **options):
    with contextlib.closing(Input(data, column=column).open(**options)) as source:
        return source, source.read(10**6)


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize(
    "text",
    [
        lines("{x}", FIXED),
        "i;x\n" + lines("{i}; {x}", COMMAS),
        "i,x\n" + lines('{i},"{x}"', COMMAS),
        " ".join(FIXED),
        wrapped(7, prefix=" [{i}] ", cells=FIXED),
        f"[{', '.join(FIXED)}]",
        lines('{{"x": {x}}}', FIXED),
        "type: f\ncount: 600\nnumbit: 32\n" + lines("{x}", FIXED),
    ],
    ids=range(8),
)
def test_the_first_cells_keep_their_trailing_zeros(tmp_path, monkeypatch, text, large):
    monkeypatch.setattr(decoding.Text, "large", large)
    assert opened(saved(tmp_path, text))[0].cells == [(cell,) for cell in FIXED[:300]]


def test_cells_are_spelled_as_in_python(tmp_path):
    spellings = {
        "1.50D-03": "1.50e-03",
        '"1,234.50"': "1234.50",
        "\u22122.0E+08": "-2.0e+08",
        "0.250-100": "0.250e-100",
        "7L": "7",
        "0x1.8p-2": "0.375",
    }
    source, _ = opened(saved(tmp_path, lines("{x}", [*spellings, *FIXED])))
    assert [cell for (cell,) in source.cells[:6]] == list(spellings.values())


def test_cells_come_a_row_for_each_draw(tmp_path):
    path = saved(tmp_path, "a,b,c\n" + wrapped(3, ",", cells=FIXED))
    source, _ = opened(path, "c,a", width=2)
    assert source.cells == list(zip(FIXED[2::3], FIXED[::3], strict=True))


def test_a_workbook_gives_the_shortest_form(tmp_path):
    pd.DataFrame({"x": [0.25, 1e-7, 3.0]}).to_excel(tmp_path / "a.xlsx", index=False)
    assert opened(tmp_path / "a.xlsx")[0].cells == [("0.25",), ("1e-07",), ("3",)]


def test_each_column_of_a_frame_keeps_its_type():
    frame = pd.DataFrame({"a": DRAWS, "b": DRAWS.astype("f4"), "c": DRAWS.astype("f2")})
    source, _ = opened(frame, width=3)
    assert source.precisions == [None, Precision(FLOAT32), Precision(FLOAT16)]
    assert source.precision is None
    assert opened(frame, "c")[1].dtype == np.float16
    assert opened(frame, "all")[0].precision == Precision(FLOAT16)


def test_bfloat16_tensors_with_a_gradient():
    torch = pytest.importorskip("torch")
    tensor = torch.tensor(DRAWS).bfloat16().requires_grad_()
    for data in (tensor, list(tensor)):
        source, values = opened(data)
        assert source.precision == Precision(BFLOAT16)
        assert values.tolist() == tensor.tolist()
