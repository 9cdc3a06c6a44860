"""Whatever was public in 0.1.0 is still there and is called in the same way. Additions pass."""

import ast
import contextlib
import json
from pathlib import Path

import pytest

import rngcheck

RELEASED = json.loads(Path(__file__).with_name("surface.json").read_text())

pytestmark = pytest.mark.xdist_group("release-surface")


def parameters(signature):
    """Each parameter's kind, position and default, by name. A default of ... stands for any."""
    listed = ast.parse(f"def f{signature}: ...").body[0].args
    positional = [*listed.posonlyargs, *listed.args]
    defaults = [None] * (len(positional) - len(listed.defaults)) + listed.defaults
    found = {}
    for i, (each, default) in enumerate(zip(positional, defaults, strict=True)):
        found[each.arg] = (i >= len(listed.posonlyargs), i, default and ast.unparse(default))
    for each, default in zip(listed.kwonlyargs, listed.kw_defaults, strict=True):
        found[each.arg] = (True, None, default and ast.unparse(default))
    stars = {"*": listed.vararg, "**": listed.kwarg}
    return found | {star: (False, None, "...") for star, each in stars.items() if each}


def signature_breaks(old, new):
    old, new = parameters(old), parameters(new)
    for name, (by_name, position, default) in old.items():
        if name not in new:
            yield f"{name} is gone"
        elif by_name and not new[name][0]:
            yield f"{name} cannot be given by name"
        elif position not in (None, new[name][1]):
            yield f"{name} has moved"
        elif default and not (new[name][2] and default in ("...", new[name][2])):
            yield f"the default of {name} is no longer {default}"
    yield from (f"{name} is new and required" for name in new.keys() - old if not new[name][2])


def breaks(old, new):
    """What a program written against the entries of `old` would trip over in `new`."""
    found = []
    for key, was in old.items():
        now = new.get(key)
        if now is None:
            found.append(f"{key} is gone")
        elif isinstance(was, list):
            found += [f"{key}: {name} is gone" for name in was if name not in now]
        elif was.startswith("(") and str(now).startswith("("):
            found += [f"{key}: {what}" for what in signature_breaks(was, now)]
        elif was not in (now, "null"):
            found.append(f"{key} was {was}, and is {now}")
    return found


@pytest.fixture(scope="module")
def results(record, folder):
    with contextlib.chdir(folder):
        return record.run_cases()


def test_python_names(record):
    now = record.python_names()
    for key in [key for key in now if key.endswith(" fields")]:
        # A property may become a field.
        now |= {f"{key.removesuffix(' fields')}.{name}": "attribute" for name in now[key]}
    assert breaks(RELEASED["python_names"], now) == []


@pytest.mark.parametrize("section", ["flags", "built_ins", "checks", "pytest_plugin"])
def test_names(record, section):
    assert breaks(RELEASED[section], getattr(record, section)()) == []


def test_public_modules_are_attributes_of_the_package():
    for name in ("montecarlo", "samplers", "targets"):
        assert name in dir(rngcheck)
        assert getattr(rngcheck, name).__name__ == f"rngcheck.{name}"


def test_json_fields(record, results):
    assert breaks(RELEASED["json_fields"], record.json_fields(results)) == []


def test_the_cases_keep_their_verdicts(record, results):
    assert [result.verdict for result in results] == [verdict for _, verdict, _ in record.CASES]


def test_columns_keep_their_places(record, results, tmp_path):
    for form, header in record.columns(results[0], tmp_path).items():
        assert f"{header},".startswith(f"{RELEASED['columns'][form]},")


@pytest.mark.parametrize(
    ("code", "words"),
    [
        (0, "--version"),
        (0, "list formats"),
        (0, "plan --error 0.01"),
        (0, "stream --generator randu -n 3"),
        (0, "audit --no-html --data rolls.csv --column roll --target randint(1,7)"),
        (1, "audit --no-html --data rolls.csv --column roll --target randint(0,6)"),
        (2, "audit --no-html --generator no_such_generator --jobs 1"),
        (2, "audit --no-html --data missing.csv"),
        (2, "audit --no-such-flag"),
        (2, "report rolls.csv --no-html"),
        (3, "audit --no-html --data few.txt --target norm()"),
    ],
)
def test_exit_codes(record, folder, code, words):
    with contextlib.chdir(folder):
        assert record.command(*words.split())[0] == code


def test_an_interrupted_audit_exits_130_and_saves_what_it_has(record, tmp_path):
    assert record.interrupt_a_pipe(tmp_path) == 130
    saved = json.loads((tmp_path / "r.json").read_text())
    assert (saved["complete"], saved["verdict"]) == (False, "inconclusive")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("(a, b=1)", None),
        ("(a, b=1)", "(a)"),
        ("(a, b=1)", "(a, c=1)"),
        ("(a, b=1)", "(a, b=2)"),
        ("(a, b=1)", "(a, b)"),
        ("(a, b=1)", "(a, *, b=1)"),
        ("(a, b=1)", "(a, /, b=1)"),
        ("(a, b=1)", "(a, c=0, b=1)"),
        ("(a, b=1)", "(a, b=1, *, c)"),
        ("(a, **options)", "(a)"),
        ("(a=...)", "(a)"),
        ("attribute", "(self)"),
        ("number", "text"),
        ("number", "null"),
        (["--strict", "--seed="], ["--strict=", "--seed="]),
    ],
    ids=str,
)
def test_a_break_would_be_noticed(old, new):
    assert breaks({"name": old}, {"name": new} if new else {})


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("(a, b=1)", "(a=0, b=1, c=2, *, d=3, **more)"),
        ("(*, a, b=1)", "(*, c=0, b=1, a)"),
        ("(a, *, b=1)", "(a, b=1)"),
        ("null", "text"),
        (["ks"], ["new", "ks"]),
    ],
    ids=str,
)
def test_an_addition_is_no_break(old, new):
    assert breaks({"name": old}, {"name": new, "another": "()"}) == []
