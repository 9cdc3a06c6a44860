"""Files and programs, through a whole audit."""

import gzip
import json
import shlex
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from input_files import lines, saved, wrapped
from typer.testing import CliRunner

import rngcheck
from rngcheck.cli.app import app

PROGRAM = r"""
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <random>

int main(int, char **argv) {
    std::mt19937_64 engine(std::strtoull(argv[1], nullptr, 10));
    std::normal_distribution<double> normal;
    const bool binary = !std::strcmp(argv[3], "f64"), faulty = !std::strcmp(argv[4], "faulty");
    for (long left = std::atol(argv[2]); left > 0; --left) {
        double x = normal(engine);
        while (faulty && x > 3) x = normal(engine);
        if (binary) std::fwrite(&x, sizeof x, 1, stdout);
        else std::printf("%g\n", x);
    }
}
"""


def audit(folder, *arguments):
    report = folder / "audit.json"
    options = ["--battery", "quick", "--jobs", "1", "--no-html", "--json", str(report)]
    outcome = CliRunner().invoke(app, ["audit", *map(str, arguments), *options])
    (subject,) = json.loads(report.read_text())["subjects"]
    return outcome.exit_code, subject


def findings(path, target=None):
    (subject,) = rngcheck.audit(path, target, battery="quick").subjects
    return subject.verdict, [(f.check, f.verdict, f.p_value) for f in subject.findings]


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    if not (compiler := shutil.which("c++")):
        pytest.skip("there is no C++ compiler")
    source = saved(tmp_path_factory.mktemp("cpp"), PROGRAM, "normal.cpp")
    subprocess.run([compiler, "-O1", source, "-o", source.with_suffix("")], check=True)
    return shlex.quote(str(source.with_suffix("")))


@pytest.mark.parametrize("format", ["f64", "text"])
def test_cpp_normal_distribution_passes_and_a_cut_tail_fails(tmp_path, program, format):
    def run(kind):
        command = f"{program} {{seed}} {{n}} {format} {kind}"
        return audit(tmp_path, "--command", command, "--format", format, "--target", "norm()")

    status, subject = run("sound")
    assert (status, subject["verdict"]) == (0, "pass")
    status, subject = run("faulty")
    assert status == 1
    assert "tails" in [f["check"] for f in subject["findings"] if f["verdict"] == "fail"]


def test_a_program_that_fails_fails_its_audit(tmp_path):
    command = "sh -c 'echo no licence >&2; exit 4'"
    status, subject = audit(tmp_path, "--command", command, "--target", "norm()")
    assert status == 1
    assert "status 4. Its standard error ends: no licence" in subject["findings"][0]["message"]


@pytest.mark.parametrize(("scale", "verdict"), [(1, "pass"), (1.3, "fail")])
@pytest.mark.parametrize("digits", [".2f", ".6g"])
def test_every_printed_format_gives_the_same_findings(tmp_path, digits, scale, verdict):
    cells = [format(x, digits) for x in np.random.default_rng(2).normal(0, scale, 2000)]
    draws = pd.Series(list(map(float, cells)), name="x")
    draws.to_excel(tmp_path / "a.xlsx")
    clean, *others = [
        saved(tmp_path, lines("{x}", cells)),
        saved(tmp_path, draws.to_csv(sep=";", decimal=",").encode("utf-16"), "a.csv"),
        saved(tmp_path, gzip.compress(wrapped(6, prefix="[{i}] ", cells=cells).encode()), "a.gz"),
        saved(tmp_path, draws.to_frame().to_json(orient="records", lines=True), "a.jsonl"),
        tmp_path / "a.xlsx",
    ]
    expected = findings(clean, "norm()")
    assert expected[0] == verdict
    for path in others:
        assert findings(path, "norm()") == expected, path.name


def test_every_format_of_words_gives_the_same_findings(tmp_path):
    words = np.random.default_rng(3).integers(2**32, size=2**13, dtype=np.uint32)
    expected = findings(saved(tmp_path, words.astype("<u4").tobytes(), "a.u32"))
    header = f"type: d\ncount: {len(words)}\nnumbit: 32\n"
    for text in (lines("{x:08x}", words), lines("{x:032b}", words), header + lines("{x}", words)):
        assert findings(saved(tmp_path, text)) == expected


def test_a_table_of_counts_and_of_labels_from_the_command_line(tmp_path):
    path = saved(tmp_path, "   2510 heads\n   7490 tails\n")
    coin = "table(['heads', 'tails'], [1, 3])"
    status, subject = audit(tmp_path, "--data", path, "--format", "counts", "--target", coin)
    assert status == 0 and "independence was not judged" in subject["sensitivity"]


@pytest.mark.parametrize("labels", [["#f00", "#0f0", "blue"], list("abc!#%")])
def test_a_label_that_looks_like_a_comment_is_a_draw(tmp_path, labels):
    draws = np.random.default_rng(0).choice(labels, 3000)
    (tmp_path / "draws.csv").write_text("\n".join(["# made by hand", "colour", *draws]))
    (result,) = rngcheck.audit(tmp_path / "draws.csv", dict.fromkeys(labels, 1)).subjects
    assert (result.verdict, result.draws) == ("pass", 3000)
