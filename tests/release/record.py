"""Describes the public surface of the installed rngcheck, by public means alone.

The tests compare that description with the release's. Run as a program, this writes the release's:

    python tests/release/record.py      # only ever with rngcheck 0.1.0 (37c4163) installed

`surface.json`, `subjects.json`, `results/` and `audit_files/` stand for what users have, and are
never changed to get a pass. If `--help` or `rngcheck list` is laid out anew, mend its reader here.
"""

import contextlib
import dataclasses
import gc
import gzip
import importlib
import inspect
import io
import json
import os
import random
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from importlib import metadata
from pathlib import Path
from unittest import mock

import rngcheck

HERE = Path(__file__).resolve().parent
AUDIT = [sys.executable, "-m", "rngcheck", "audit", "--jobs", "1", "--no-html", "--json", "r.json"]
MODULES = ("", ".targets", ".targets.vectors", ".samplers", ".montecarlo")
SMALL = {"battery": "quick", "draws": 2048, "seed": 0}

# The family, the verdict, and the keys of the subject in an audit file.
CASES = [
    ("words", "pass", {"generator": "pcg64", "draws": 2**14}),
    ("words", "fail", {"generator": "randu", "draws": 2**14}),
    ("words", "fail", {"generator": "lcg(a=5, c=1, m=2**10)", "draws": 2**13}),
    ("draws", "pass", {"sampler": "exponential"}),
    ("draws", "pass", {"sampler": "numpy.poisson(30)", "target": "poisson(30)"}),
    ("draws", "fail", {"sampler": "beta_box(height=1.0)", "generator": "mt19937"}),
    ("draws", "fail", {"sampler": "uniform", "generator": "lcg(a=5, c=1, m=2**8)"}),
    ("draws", "fail", {"sampler": "own.py:normal(scale=2)", "target": "norm()"}),
    ("draws", "fail", {"sampler": "own.py:raises", "target": "norm()"}),
    ("arrangements", "pass", {"sampler": "own.py:shuffle", "target": "permutation(n=5)"}),
    ("arrangements", "fail", {"sampler": "own.py:rotation", "target": "permutation(n=20)"}),
    ("arrangements", "fail", {"sampler": "own.py:subset(items=29)", "target": "subset(30, 4)"}),
    ("vectors", "pass", {"sampler": "own.py:pair", "target": "independent('norm()', 'norm()')"}),
    (
        "vectors",
        "fail",
        {"sampler": "own.py:pair(shared=0.5)", "target": "multivariate_normal([0, 0])"},
    ),
    ("references", "pass", {"sampler": "own.py:normal", "reference": "box_muller"}),
    ("references", "fail", {"sampler": "own.py:pair(shared=0.5)", "reference": "own.py:pair"}),
    (
        "estimates",
        "pass",
        {"sampler": "own.py:mean", "target": "estimate(0.5, n=1024)", "draws": 128},
    ),
    (
        "estimates",
        "fail",
        {"sampler": "own.py:mean(shift=0.1)", "target": "estimate(0.5, n=1024)", "draws": 128},
    ),
    ("data", "pass", {"data": "rolls.csv", "column": "roll", "target": "randint(1, 7)"}),
    ("data", "fail", {"data": "rolls.csv", "column": "roll", "target": "randint(0, 6)"}),
    ("data", "fail", {"data": "rolls.csv", "format": "u8"}),
    ("data", "inconclusive", {"data": "few.txt", "target": "norm()"}),
]

# The folder that each audit file is run from, and the words that run it.
AUDIT_FILES = {
    "every_key.toml": (".", "every_key.toml"),
    "pyproject.toml": ("project",),
    "shipped.toml": (".", "shipped.toml", "--draws", "512", "--checks", "ks"),
}
SETTINGS = ("kind", "generator", "sampler", "target", "expect", "battery", "seed", "alpha")


def command(*words):
    """Run the command line in this process. Return its exit code and what it printed."""
    printed = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True)
    (program,) = metadata.entry_points(group="console_scripts", name="rngcheck")
    code, collecting = 0, gc.get_threshold()
    with (
        mock.patch.object(sys, "argv", ["rngcheck", *map(str, words)]),
        mock.patch.dict(os.environ, COLUMNS="100"),
        contextlib.redirect_stdout(printed),
    ):
        try:
            program.load()()
        except SystemExit as leaving:
            code = leaving.code or 0
        finally:
            gc.set_threshold(*collecting)
    return code, printed.buffer.getvalue().decode()


def signature(function):
    """The parameters as they are written, without annotations."""
    bare = inspect.signature(function).parameters.values()
    text = str(inspect.Signature([each.replace(annotation=each.empty) for each in bare]))
    return re.sub(r"<[^<>]*>", "...", text.replace(repr(rngcheck.__version__), "..."))


def python_names():
    found = {}
    for module in (importlib.import_module(f"rngcheck{name}") for name in MODULES):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            if isinstance(thing, type) and issubclass(thing, Exception):
                found[path] = [b.__name__ for b in thing.__mro__ if b.__name__.endswith("Error")]
                continue
            found[path] = signature(thing) if callable(thing) else "attribute"
            if isinstance(thing, type):
                found |= {f"{path}.{key}": value for key, value in _members(thing).items()}
                if dataclasses.is_dataclass(thing):
                    found[f"{path} fields"] = [field.name for field in dataclasses.fields(thing)]
    return found


def _members(kind):
    fields = getattr(kind, "__dataclass_fields__", {})
    return {
        name: signature(member) if inspect.isfunction(member) else "attribute"
        for name, member in inspect.getmembers(kind)
        if name not in fields
        and (name[0] != "_" or (name in ("__call__", "_repr_html_") and inspect.isfunction(member)))
    }


def flags():
    """Each command's flags. Those that take a value end in =."""

    def of(*words):
        rows = re.findall(r"^  (-[\w-]+(?:, -[\w-]+)*)( \S)?", command(*words, "--help")[1], re.M)
        return [flag + "=" * bool(value) for names, value in rows for flag in names.split(", ")]

    names = re.findall(r"^  (\w+)", command("--help")[1].partition("Commands:")[2], re.M)
    return {"rngcheck": of()} | {f"rngcheck {name}": of(name) for name in names}


def built_ins():
    """What `rngcheck list` names, with the parameters that it shows."""
    found = {}
    for section in ("generators", "samplers", "targets"):
        text, _, laws = command("list", section)[1].partition("  from scipy.stats")
        if laws:
            # The others come and go with SciPy's version.
            found["scipy.stats"] = [name for name in laws.split() if name in _COMMON_LAWS]
        for name, parameters in re.findall(r"^  ([\w.]+)(\(.*?\)(?= [A-Z ]|$))?", text, re.M):
            # A parameter that is shown bare may be required, or may default to None.
            shown = re.sub(r"(^\(|, )(?!inf)([a-z_]\w*)(?=[,)])", r"\1\2=...", parameters)
            found[f"{section}: {name}"] = "()" if "." in name else shown or "()"
    for section in ("batteries", "formats"):
        found[section] = re.findall(r"^  (\S+)", command("list", section)[1], re.M)
    return found


_COMMON_LAWS = ("beta", "binom", "expon", "gamma", "norm", "poisson", "randint", "t", "uniform")


def checks():
    _, *parts = re.split(r"^  (on .*):$", command("list", "checks")[1], flags=re.M)
    names = (re.findall(r"^    (\S+)", part, re.M) for part in parts[1::2])
    return dict(zip(parts[::2], names, strict=True))


def pytest_plugin():
    (point,) = metadata.entry_points(group="pytest11", name="rngcheck")
    plugin, parser = point.load(), mock.Mock()
    plugin.pytest_addoption(parser)
    options = parser.getgroup.return_value.addoption.call_args_list
    return {
        "fixtures": [name for name, each in vars(plugin).items() if _is_fixture(each)],
        **{flag: list(call.kwargs.get("choices", ())) for call in options for flag in call.args},
    }


def _is_fixture(thing):
    marks = ("_pytestfixturefunction", "_fixture_function_marker")
    return any(hasattr(thing, mark) for mark in marks)


def run_cases():
    """Audit every case from Python, in a copy of `audit_files`."""
    results = []
    for _, _, keys in CASES:
        options = SMALL | keys
        subject = options.pop("sampler", None) or options.pop("data", None)
        results.append(rngcheck.audit(subject, **options))
    return results


def json_fields(results, sure=False):
    """The JSON types that each field takes in the cases' results.

    A passing check of several tables describes whichever test came nearest to failing, so its
    details are there by chance. `sure` leaves those out.
    """
    types = defaultdict(set)

    def note(where, record, deep=False):
        for key, value in record.items():
            types[f"{where}.{key}"].add(_JSON_TYPES[type(value)])
            if deep and isinstance(value, dict):
                note(f"{where}.{key}", value, deep)

    for (family, _, _), result in zip(CASES, results, strict=True):
        document = json.loads(result.to_json())
        note("audit", document, deep=True)
        (subject,) = document["subjects"]
        note("subject", subject)
        note(f"{family}: details", subject["details"], deep=True)
        for finding in subject["findings"]:
            note("finding", finding)
            by_chance = family == "words" and finding["verdict"] == "pass"
            if family != "data" and not (sure and by_chance and finding["check"] in _OF_MANY_TESTS):
                note(f"{family}: {finding['check']}: details", finding["details"], deep=True)
            for plot in finding["plots"]:
                note("plot", plot)
                for layer in plot["layers"]:
                    note("layer", layer)
    return {key: " or ".join(sorted(types[key] - {"null"})) or "null" for key in sorted(types)}


_OF_MANY_TESTS = ("chi-square", "serial", "gap", "runs", "permutations", "maximum", "matrix-rank")
_OF_MANY_TESTS += ("hamming-weights", "weight-patterns")
_JSON_TYPES = {bool: "boolean", int: "number", float: "number", str: "text", list: "list"}
_JSON_TYPES |= {dict: "object", type(None): "null"}


def columns(result, folder):
    result.to_json(folder / "one.json")
    command("report", folder / "one.json", "--no-html", "--csv", folder / "one.csv")
    header = (folder / "one.csv").read_text(encoding="utf-8-sig").splitlines()[0]
    return {"csv": header, "to_frame": ",".join(result.to_frame().columns)}


def run_audit_file(name, folder):
    """The exit code, and each subject's name and settings."""
    where, *words = AUDIT_FILES[name]
    run = subprocess.run([*AUDIT, *words], cwd=folder / where, capture_output=True, timeout=300)
    assert (folder / where / "r.json").exists(), run.stderr.decode()
    subjects = json.loads((folder / where / "r.json").read_text())["subjects"]
    keys = ("name", *SETTINGS, "strict", "reproduce")
    return run.returncode, [{key: subject[key] for key in keys} for subject in subjects]


def interrupt_a_pipe(folder):
    """Cancel an audit, as CI does, while it reads data. Return the exit code."""
    words = [*AUDIT, "--data", "-", "--format", "u32", "--checks", "ks"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(words, cwd=folder, stdin=subprocess.PIPE, **quiet) as process:
        # This is more than a pipe holds, so the audit has begun by the time it is written.
        process.stdin.write(random.Random(0).randbytes(2**21))
        process.stdin.flush()
        process.terminate()
        return process.wait(timeout=120)


def _write_audit_file(path, entries):
    lines = []
    for entry in entries:
        lines += ["[[subjects]]", *(f"{k} = {json.dumps(v)}" for k, v in (SMALL | entry).items())]
    path.write_text("\n".join(lines))


def _save_results(folder):
    def keep(name):
        text = (folder / "r.json").read_text().replace(f"{folder}/", "")
        (HERE / "results" / f"{name}.json.gz").write_bytes(gzip.compress(text.encode(), mtime=0))

    for verdict in ("pass", "fail", "inconclusive"):
        _write_audit_file(folder / "all.toml", [keys for _, v, keys in CASES if v == verdict])
        subprocess.run([*AUDIT, "all.toml"], cwd=folder, capture_output=True)
        keep(verdict)

    # One subject of each family ends, and one is still waiting at the Ctrl-C.
    sound = list({family: keys for family, verdict, keys in CASES if verdict == "pass"}.values())
    stalls = {"sampler": "own.py:stalls", "target": "norm()"}
    _write_audit_file(folder / "all.toml", [*sound, stalls, stalls, *sound])
    with subprocess.Popen([*AUDIT, "all.toml"], cwd=folder, stdout=subprocess.DEVNULL) as process:
        while not (folder / "stalled").exists() and process.poll() is None:
            time.sleep(0.1)
        process.send_signal(signal.SIGINT)
    keep("interrupted")
    interrupt_a_pipe(folder)
    keep("interrupted_pipe")


def _write(name, sections):
    """JSON with one entry on each line."""
    blocks = []
    for title, entries in sections.items():
        if isinstance(entries, dict):
            ends, rows = "{}", [f"{json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items()]
        else:
            ends, rows = "[]", map(json.dumps, entries)
        blocks.append(f' "{title}": {ends[0]}\n  ' + ",\n  ".join(rows) + f"\n {ends[1]}")
    (HERE / name).write_text("{\n" + ",\n".join(blocks) + "\n}\n")


def main():
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        folder = Path(scratch).resolve()
        shutil.copytree(HERE / "audit_files", folder, dirs_exist_ok=True)
        results = run_cases()
        surface = {each.__name__: each() for each in READERS}
        surface["columns"] = columns(results[0], folder)
        surface["json_fields"] = json_fields(results, sure=True)
        _write("surface.json", surface)
        _write("subjects.json", {name: run_audit_file(name, folder)[1] for name in AUDIT_FILES})
        _save_results(folder)


READERS = (python_names, flags, built_ins, checks, pytest_plugin)

if __name__ == "__main__":
    main()
