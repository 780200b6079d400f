"""Rules of the project's layout that `make lint` does not check."""

import ast
import subprocess
import sys

from checkout import PACKAGE, ROOT

MOST_LINES = 400


def test_only_the_command_line_imports_late():
    late = []
    for path in PACKAGE.rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text()))
        for function in (node for node in nodes if isinstance(node, ast.FunctionDef)):
            if any(isinstance(node, ast.Import | ast.ImportFrom) for node in ast.walk(function)):
                late.append(path.relative_to(PACKAGE).parts[0])
    assert set(late) == {"cli"}


def test_help_loads_no_large_library():
    script = "import sys, dopplerfx.cli; dopplerfx.cli.build_parser(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "dopplerfx.cli.study" in loaded
    assert {"numpy", "numba", "scipy", "tqdm", "psutil", "jinja2"} & set(loaded) == set()


def test_the_tests_have_the_packages_folders():
    tests = ROOT / "model/tests"
    folders = {path.parent.relative_to(tests) for path in tests.rglob("test_*.py")}
    assert len(folders) > 10
    assert [folder for folder in folders if not (PACKAGE / folder).is_dir()] == []


def test_no_file_of_tests_has_outgrown_one_job():
    files = [*ROOT.glob("model/tests/**/*.py"), *ROOT.glob("cocotb_tests/*.py")]
    assert [path.name for path in files if path.read_text().count("\n") > MOST_LINES] == []
