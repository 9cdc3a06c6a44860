import base64
import io
import re
import subprocess
import sys
import typing
from xml.etree import ElementTree

import matplotlib
import matplotlib.image
import numpy as np
import pytest
from example_results import plots
from hypothesis import given, settings
from hypothesis import strategies as st

from rngcheck.core.plots import Layer, Mark, Plot, layer
from rngcheck.report.svg import HEIGHT, WIDTH, draw

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


def drawn(*layers, **options):
    return ElementTree.fromstring(draw(Plot("title", "x", "y", layers, **options)).svg)


def numbers(text):
    return [float(each) for each in re.findall(r"-?[\d.]+", text)]


def points(svg, mark):
    paths = [path for path in svg.iter("path") if path.get("class").startswith(mark)]
    return np.reshape([numbers(path.get("d")) for path in paths], (-1, 2))


def ticks(svg, axis):
    """Each label, and the coordinate that it stands for."""
    texts = svg.findall(f"text[@class='{axis}-tick']")
    index, baseline = {"x": (0, 0), "y": (1, 3.5)}[axis]
    return {t.text: numbers(t.get("transform"))[index] - baseline for t in texts}


def test_a_point_is_drawn_where_the_labels_say():
    svg = drawn(layer("line", "seen", "", [0, 4, 10], [-1, 0.5, 1]))
    x, y = ticks(svg, "x"), ticks(svg, "y")
    expected = [(x["0"], y["\u22121"]), (x["4"], y["0.5"]), (x["10"], y["1"])]
    assert points(svg, "line") == pytest.approx(np.array(expected), abs=0.11)
    assert x["0"] < x["10"] and y["1"] < y["0"]


def test_a_log_scale_gives_zero_a_place_of_its_own():
    svg = drawn(layer("line", "seen", "", [1, 2, 3, 4], [1000, 10, 1, 0]), y_scale="log")
    y = ticks(svg, "y")
    assert points(svg, "line")[:, 1] == pytest.approx([y["1,000"], y["10"], y["1"], y["0"]])
    assert y["10"] - y["1,000"] == pytest.approx(2 * (y["1"] - y["10"]), abs=0.3)
    assert y["0"] > y["1"] + 12


def test_bars_and_steps_stand_on_zero():
    for mark, x in (("bars", [1, 2]), ("steps", [1, 2, 3])):
        svg = drawn(layer(mark, "seen", "", x, [4, 10]))
        y = ticks(svg, "y")
        assert sorted(set(points(svg, mark)[:, 1])) == pytest.approx([y["10"], y["4"], y["0"]])


def test_a_value_that_is_not_finite_leaves_a_gap():
    svg = drawn(layer("line", "seen", "", range(5), [0, 1, np.nan, 1, 0]))
    assert svg.find("path[@class='line seen']").get("d").count("M") == 2


def test_a_faulty_range_shows_however_narrow_or_open():
    line = layer("line", "seen", "", [0, 1], [0, 1])
    narrow = drawn(line, layer("span", "fault", "", (0.4, 0.4000001)))
    assert np.ptp(points(narrow, "span")[:, 0]) > 3
    above = drawn(line, layer("span", "fault", "", (0.4, np.inf)))
    left, right = sorted(set(points(above, "span")[:, 0]))
    assert left == pytest.approx(ticks(above, "x")["0.4"], abs=0.11)
    assert right > ticks(above, "x")["1"]


def test_values_far_from_zero_are_labelled_from_an_offset():
    far = layer("line", "seen", "", [1e12 - 0.25, 1e12 + 0.25], [0, 1])
    assert draw(Plot("", "x", "y", (far,))).x_label == "x \u2212 1000000000000"
    assert {"\u22120.2", "0", "0.2"} <= set(ticks(drawn(far), "x"))


@pytest.mark.parametrize(("top", "label"), [(1e-300, "1e\u2212300"), (1e308, "1e308")])
def test_tiny_and_huge_values_fill_the_frame(top, label):
    svg = drawn(layer("line", "seen", "", [0, 1], [-top, top]))
    assert points(svg, "line")[1, 1] == pytest.approx(ticks(svg, "y")[label], abs=0.11)
    assert np.ptp(points(svg, "line")[:, 1]) > 0.7 * HEIGHT


def test_an_image_has_its_first_row_on_top():
    svg = drawn(layer("image", "seen", "", (2, 3), [4, 0, 0, 0, 0, 2]))
    png = base64.b64decode(svg.find("image").get("href").partition(",")[2])
    opacity = matplotlib.image.imread(io.BytesIO(png))[..., 3]
    assert opacity == pytest.approx(np.array([[1, 0, 0], [0, 0, 0.5]]), abs=0.01)
    assert ticks(svg, "y")["0"] < ticks(svg, "y")["1"]


def test_layers_that_are_labelled_apart_look_apart():
    keys = draw(plots()[2]).keys
    assert len({key.style for key in keys}) == len(keys) == 4


EXTREMES = [0.0, 1.0, 1 + 2**-52, 2.0, 5e-324, sys.float_info.max, -sys.float_info.max, None]
VALUES = st.lists(st.sampled_from(EXTREMES) | st.floats(), max_size=4).map(tuple)
MARKS = st.sampled_from(typing.get_args(Mark))
LAYERS = st.builds(Layer, MARKS, st.just("seen"), st.just(""), VALUES, VALUES, VALUES)
SCALES = st.sampled_from(["linear", "log"])


@settings(max_examples=400)
@given(st.lists(LAYERS, max_size=2), SCALES, SCALES)
def test_any_data_is_drawn_inside_the_picture(layers, x_scale, y_scale):
    svg = drawn(*layers, x_scale=x_scale, y_scale=y_scale)
    for path in svg.iter("path"):
        assert re.fullmatch(r"[M\d. ]+", path.get("d"))
        assert (np.reshape(numbers(path.get("d")), (-1, 2)) <= (WIDTH, HEIGHT)).all()
    assert ticks(svg, "x") and ticks(svg, "y")


def test_the_users_matplotlib_settings_neither_matter_nor_change():
    usual = [draw(plot).svg for plot in plots()]
    theirs = {
        "text.usetex": True,
        "svg.fonttype": "path",
        "svg.image_inline": False,
        "path.sketch": (5, 5, 5),
        "axes.autolimit_mode": "round_numbers",
    }
    with matplotlib.rc_context(theirs):
        before = dict.copy(matplotlib.rcParams)
        assert [draw(plot).svg for plot in plots()] == usual
        assert dict.copy(matplotlib.rcParams) == before
    assert not any(" id=" in svg or "style" in svg for svg in usual)


def test_libraries_are_loaded_only_for_the_output_that_needs_them(tmp_path):
    code = """if True:
        import sys
        from rngcheck.core.plots import Plot
        from rngcheck.report import outputs, progress, terminal
        from rngcheck.results import AuditResult, Finding, SubjectResult
        found = Finding(check="", verdict="fail", message="", plots=(Plot("", "", "", ()),))
        one = SubjectResult(name="", kind="data", verdict="fail", findings=(found,))
        result = AuditResult(subjects=(one,))
        outputs.Outputs(json="a", csv="b", junit="c", markdown="d").write(result)
        terminal.print_summary(result)
        assert not {"numpy", "matplotlib", "jinja2", "pandas", "scipy"} & set(sys.modules)
        assert "<svg" in result.to_html()
        assert not {"matplotlib.pyplot", "pandas", "scipy"} & set(sys.modules)
    """
    ran = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert ran.returncode == 0, ran.stderr.decode()
