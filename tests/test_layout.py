"""What import-linter's contracts in pyproject.toml cannot say."""

import graphlib
from pathlib import Path

import grimp
import pytest

import rngcheck
from rngcheck.checks.batteries import all_checks

PACKAGE = Path(rngcheck.__file__).parent


def test_no_file_imports_itself_by_way_of_others():
    graph = grimp.build_graph("rngcheck", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(imports)


def test_few_modules_lie_at_the_top():
    assert len(list(PACKAGE.glob("*.py"))) <= 6


@pytest.mark.parametrize(("family", "checks"), all_checks().items(), ids=all_checks())
def test_a_family_is_a_list_of_checks_one_a_file(family, checks):
    files = [path.stem for path in (PACKAGE / "checks" / family).glob("[!_]*.py")]
    assert sorted(files) == sorted(check.__module__.rpartition(".")[2] for check in checks)
