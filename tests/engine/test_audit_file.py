from pathlib import Path

import numpy as np
import pytest

from rngcheck import InputError
from rngcheck.engine.audit_file import BUILT_IN, find_audit_file, read_audit_file
from rngcheck.engine.auditor import Auditor
from rngcheck.engine.one_subject import run_subject
from rngcheck.samplers.registry import SAMPLERS

BATTERIES = Path(__file__).parents[2] / "batteries"
ONE = '[[subjects]]\nsampler = "uniform"\n'


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(text, name="audit.toml", encoding="utf-8", **overrides):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes(text.encode(encoding))
        return read_audit_file(Path(name), overrides)

    return read


def test_a_grid_feeds_both_the_sampler_and_the_target(read):
    subjects = read("""
        [[subjects]]
        sampler = "numpy.beta"
        target = "beta"
        grid = { a = [0.5, 2], b = 3 }
        [[subjects]]
        sampler = "numpy.exponential(1/{rate})"
        target = "expon(scale=1/{rate})"
        grid.rate = ["1/4"]
    """)
    assert [(s.sampler, s.target) for s in subjects] == [
        ("numpy.beta(a=0.5, b=3)", "beta(a=0.5, b=3)"),
        ("numpy.beta(a=2, b=3)", "beta(a=2, b=3)"),
        ("numpy.exponential(1/(1/4))", "expon(scale=1/(1/4))"),
    ]


def test_the_command_line_wins_over_a_subject_and_that_over_the_file(read):
    text = f'seed = 1\nalpha = 0.01\ndraws = "2**10"\n{ONE}seed = 2\nexpect = "fail"\n{ONE}'
    assert [(s.options.seed, s.options.draws, s.expect) for s in read(text)] == [
        (2, 1024, "fail"),
        (1, 1024, "pass"),
    ]
    options = read(text, seed="3", battery="deep", alpha=None)[0].options
    assert (options.seed, options.battery, options.draws, options.alpha) == (3, "deep", None, 0.01)


def test_paths_are_relative_to_the_file(read, tmp_path):
    (tmp_path / "ci").mkdir()
    (tmp_path / "ci" / "mine.py").write_text("def draw(rng, n): return rng.random(n)")
    np.savetxt(tmp_path / "draws.txt", np.random.default_rng(0).random(200))
    subjects = read(
        """
        draws = 200
        subjects = [
            { sampler = "mine.py:draw", target = "uniform()" },
            { data = "../draws.txt", target = "uniform()" },
        ]
        """,
        "ci/audit.toml",
    )
    assert [subject.arguments()[1] for subject in subjects] == ["ci/mine.py:draw", "draws.txt"]
    assert [run_subject(subject).verdict for subject in subjects] == ["pass", "pass"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_files_as_editors_save_them(read, encoding, line_end):
    assert read(ONE.replace("\n", line_end), encoding=encoding) == read(ONE)


def test_which_file_a_bare_audit_runs(read):
    assert find_audit_file() == BUILT_IN
    Path("pyproject.toml").write_text('[project]\ndependencies = ["rngcheck"]')
    assert find_audit_file() == BUILT_IN
    assert len(read('[[tool.rngcheck.subjects]]\ngenerator = "minstd"', "pyproject.toml")) == 1
    assert find_audit_file() == Path("pyproject.toml")
    read(ONE, "rngcheck.toml")
    assert find_audit_file() == Path("rngcheck.toml")


@pytest.mark.parametrize(
    ("text", "saying"),
    [
        ('batery = "quick"\n' + ONE, "unknown key 'batery'. Did you mean 'battery'"),
        ('[[subject]]\nsampler = "uniform"', "Did you mean 'subjects'"),
        (ONE + ONE + 'taget = "norm()"', "subject 2: unknown key 'taget'. Did you mean 'target'"),
        ('sampler = "uniform"', r"Put it under \[\[subjects\]\]"),
        ("", "lists no subjects"),
        ("subjects = [1]", "lists no subjects"),
        ("[[subjects]\n", "not valid TOML"),
        (ONE + 'expect = "fails"', "Did you mean 'fail'"),
        (ONE + 'strict = "no"', "true or false"),
        (ONE + "target = 3", "text in quotes"),
        (ONE + "grid.a = []", "some values"),
        ('[[subjects]]\nsampler = "uniform()"\ngrid.a = [1]', "nothing uses the grid's 'a'"),
        ('[[subjects]]\nsampler = "gamma({shap})"\ngrid.shape = [1]', "Did you mean 'shape'"),
        ('[[subjects]]\nsampler = "gamma"\ngrid.a = [1, -1]', "subject 1: .*-1"),
        (ONE + "".join(f"grid.{k} = {list(range(200))}\n" for k in "abcde"), "more than 10,000"),
    ],
    ids=lambda text: text[-30:],
)
def test_refusals(read, text, saying):
    with pytest.raises(InputError, match=saying):
        Auditor(None, 1).admit(read(text))


def test_the_built_in_audit_has_every_sampler_on_every_textbook_generator():
    names = {subject.name for subject in read_audit_file(BUILT_IN, {})}
    assert {f"{s} on {g}" for s in SAMPLERS for g in ("lcg", "minstd", "mt19937")} <= names


def test_the_ready_batteries_cover_their_libraries():
    def methods(name):
        subjects = read_audit_file(BATTERIES / f"{name}.toml", {})
        return {subject.sampler.split("(")[0].split(".")[-1].split(":")[-1] for subject in subjects}

    others = {"bit_generator", "bytes", "spawn", "shuffle", "permutation", "permuted", "dirichlet"}
    numpy = {name for name in dir(np.random.Generator) if not name.startswith(("_", "multi"))}
    assert methods("numpy") == methods("explore-numpy") == numpy - others
    assert methods("explore-randomstate") == numpy - others - {"integers"} | {"legacy_randint"}
    assert methods("textbook") == set(SAMPLERS)
    assert len(methods("cpython")) == 17
    assert len(methods("scipy")) > 120
