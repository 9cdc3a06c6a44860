import contextlib
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rngcheck import InputError
from rngcheck.core.loading import load_attribute
from rngcheck.core.specs import Spec, parse_count, parse_spec, parse_value

names = st.from_regex(r"x[a-z_0-9]{0,6}", fullmatch=True)
leaves = st.integers() | st.floats(allow_nan=False) | st.text() | st.booleans() | st.none()
values = st.recursive(leaves, lambda inner: st.lists(inner, max_size=3), max_leaves=6)


@pytest.mark.parametrize(
    ("text", "spec"),
    [
        ("minstd", Spec("minstd")),
        (" norm( ) ", Spec("norm", called=True)),
        ("lcg(5, m=2**31-1)", Spec("lcg", None, (5,), {"m": 2147483647}, True)),
        ("f(a=-pi/2, b=1/4)", Spec("f", None, (), {"a": -math.pi / 2, "b": 0.25}, True)),
        ("pkg.mod:Class.method", Spec("Class.method", "pkg.mod")),
        (r"C:\My (old) code\s.py:draw", Spec("draw", r"C:\My (old) code\s.py")),
        ("independent('a.py:b')", Spec("independent", None, ("a.py:b",), called=True)),
    ],
)
def test_forms(text, spec):
    assert parse_spec(text) == spec


@given(
    names,
    st.sampled_from([None, "mod", "dir/file.py"]),
    st.lists(values, max_size=3),
    st.dictionaries(names, values, max_size=3),
)
def test_a_printed_spec_reads_back(name, origin, args, kwargs):
    spec = Spec(name, origin, tuple(args), kwargs, called=True)
    assert parse_spec(str(spec)) == spec


@given(st.text() | st.text("f()[]{}=,:.*/-+<0129e' "))
def test_any_text_is_a_spec_or_gets_a_message(text):
    with contextlib.suppress(InputError):
        assert parse_spec(text).name in text


@pytest.mark.parametrize(
    ("text", "saying"),
    [
        ("mine.py", "mine.py:draw"),
        ("gamma(a=2", "never closed"),
        ("gamma(a=2)(3)", "closing bracket"),
        ("f(m=2^32)", r"\*\* instead"),
        ("f(a=1/0)", "division by zero"),
        ("f(a=1, a=2)", "once"),
        ("f(a=pie)", "Did you mean 'pi'"),
        ("f(a=open('x'))", "only numbers"),
        ("f(a=[0]*10**9)", "numbers only"),
        ("f(a=9**9**9)", r"above 2\*\*4096"),
        ("f(a=1<<10**9)", r"above 2\*\*4096"),
        ("f(a=" + "[" * 50 + "]" * 50 + ")", "deeper than 32"),
        ("f(" + "1," * 60_000 + ")", "100,000 characters"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(text, saying):
    with pytest.raises(InputError, match=saying):
        parse_spec(text)


def test_counts():
    assert [parse_count(text, "n") for text in ("1e6", "2**20", "1_000", 7)] == [
        10**6,
        2**20,
        1000,
        7,
    ]
    assert parse_value("sqrt(16)") == 4
    for text in ("0", "1.5", "'a'", True, "1,000"):
        with pytest.raises(InputError):
            parse_count(text, "n")


@pytest.mark.parametrize(
    ("source", "spec", "saying"),
    [
        ("def draw(): ...", "mime.py:draw", "Did you mean 'mine.py'"),
        ("def draw(): ...", "mine.py:drw", "Did you mean 'draw'"),
        ("\n1 / 0", "mine.py:draw", "ZeroDivisionError at line 2"),
        ("raise SystemExit", "mine.py:draw", "SystemExit"),
        ("def (", "mine.py:draw", "SyntaxError"),
        ("", "no_such_module:draw", "no module named 'no_such_module'"),
    ],
)
def test_what_cannot_be_loaded(tmp_path, monkeypatch, source, spec, saying):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(InputError, match=saying):
        load_attribute(parse_spec(spec))


def test_a_file_imports_its_neighbours_and_is_read_again_when_it_changes(tmp_path, capsys):
    (tmp_path / "a_neighbour.py").write_text("VALUE = 5")
    spec = parse_spec(f"{tmp_path / 'mine.py'}:value")
    for offset in (1, 2):
        source = f"from a_neighbour import VALUE\nprint('hello')\nvalue = VALUE + {offset}"
        (tmp_path / "mine.py").write_text(source, encoding="utf-8-sig")
        assert load_attribute(spec) == 5 + offset
    assert capsys.readouterr().out == ""
