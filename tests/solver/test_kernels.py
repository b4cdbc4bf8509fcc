"""Compiled code: never stale, never in need of a disk, and never compiled within a timed run."""

import ast
import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from problems import methods, sine

import subdiffusion as sd

PACKAGE = Path(sd.__file__).parent
SOURCES = {path: path.read_text() for path in sorted(PACKAGE.rglob("*.py"))}
WITH_KERNELS = [path for path, text in SOURCES.items() if "\n@kernel\n" in text]


def names_in(nodes):
    return {each.id for node in nodes for each in ast.walk(node) if isinstance(each, ast.Name)}


def foreign_reads(text):
    """What a file's kernels take from the package's other files, directly or by its globals."""
    tree = ast.parse(text)
    foreign = {
        (alias.asname or alias.name).split(".")[0]
        for node in ast.walk(tree)
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
        if getattr(node, "level", 0) or "subdiffusion" in getattr(node, "module", alias.name)
    }
    functions = [node for node in tree.body if isinstance(node, ast.FunctionDef)]
    reads = {node.name: names_in(node.body + node.args.defaults) for node in functions}
    for node in tree.body:
        if isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            reads |= dict.fromkeys(names_in(targets), names_in([node.value]))
    reached = {node.name for node in functions if "kernel" in names_in(node.decorator_list)}
    while more := {name for each in reached for name in reads.get(each, ())} - reached:
        reached |= more
    return reached & foreign


def test_no_kernel_reads_anything_from_another_file():
    assert {"band.py", "exponential.py", "tridiagonal.py"} <= {path.name for path in WITH_KERNELS}
    assert {path.name: found for path in SOURCES if (found := foreign_reads(SOURCES[path]))} == {}


@pytest.mark.parametrize(
    "kernel", ["f(): return DEGREE", "f(): return TWICE", "f(n=DEGREE): return n", "f(): other.g()"]
)
def test_such_a_read_would_be_found(kernel):
    start = "from subdiffusion.a import DEGREE\nfrom . import other\nTWICE = 2 * DEGREE\n"
    assert foreign_reads(f"{start}@kernel\ndef {kernel}")
    assert not foreign_reads(f"{start}def {kernel}")


def test_every_kernel_comes_from_the_one_decorator():
    users = [
        path.name
        for path, text in SOURCES.items()
        if "import numba" in text or "from numba" in text
    ]
    assert users == ["_compiling.py"]


def compiled_within_runs():
    modules = [
        import_module(".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts))
        for path in WITH_KERNELS
    ]
    kernels = {each for m in modules for each in vars(m).values() if hasattr(each, "signatures")}
    recorder = import_module("subdiffusion._stepping.recorder").Recorder
    counts = []
    for name in ("__init__", "record"):

        def counting(*arguments, original=getattr(recorder, name)):  # noqa: B008
            counts.append({each: len(each.signatures) for each in kernels})
            return original(*arguments)

        setattr(recorder, name, counting)
    data = {"source": lambda x, t: x * (t > 0.3), "reaction": lambda u, x, t: -(u**3)}
    for gamma in (0.5, 1, sd.Caputo(1) + sd.Caputo(0.3, 50.0)):
        for method in methods(1, tol=1e-2, steps=4).values():
            for problem in (sine(gamma=gamma), sine(gamma=gamma, **data)):
                sd.solve(problem, 1, method, t_eval=[0.4, 1])
    sd.solve(sine(x=sd.Interval(0, np.pi), **data), 1, sd.Collocation(1e-2))
    pairs = zip(counts[::2], counts[1::2], strict=True)
    return {each for before, after in pairs for each in before if before[each] != after[each]}


def test_no_kernel_is_compiled_within_a_run():
    code = f"import runpy; print(runpy.run_path({__file__!r})['compiled_within_runs']())"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(
        [sys.executable, "-c", code], env=environment, capture_output=True, text=True
    )
    assert done.stdout == "set()\n", done.stderr


SCRIPT = """
import warnings
{before}
warnings.simplefilter("always")
from subdiffusion._compiling import kernel

@kernel
def twice(x):
    return 2 * x

@kernel
def thrice(x):
    return 3 * x

print(twice(1.5), thrice(1.5))
"""


def run_kernels(folder, before=""):
    """In a process whose only possible cache is `folder`/__pycache__."""
    script = folder / "script.py"
    if not script.exists():
        script.write_text(SCRIPT.format(before=before))
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(script / "no folder"))
    done = subprocess.run([sys.executable, script], env=environment, capture_output=True, text=True)
    assert done.stdout == "3.0 4.5\n", done.stderr
    return done.stderr.count("UserWarning: subdiffusion cannot keep"), done.stderr


def test_without_a_writable_cache_kernels_work_and_warn_once(tmp_path):
    (tmp_path / "__pycache__").touch()
    warnings, text = run_kernels(tmp_path)
    assert warnings == 1
    assert "NUMBA_CACHE_DIR" in text


def test_on_a_full_disk_kernels_work_and_warn_once(tmp_path):
    pytest.importorskip("resource")
    no_room = "import resource, subdiffusion; resource.setrlimit(resource.RLIMIT_FSIZE, (9, 9))"
    assert run_kernels(tmp_path, no_room)[0] == 1


def test_a_damaged_cache_is_replaced(tmp_path):
    assert run_kernels(tmp_path)[0] == 0
    index, other = sorted((tmp_path / "__pycache__").glob("*.nbi"))
    data = next((tmp_path / "__pycache__").glob(f"{other.stem}.*.nbc"))
    for damaged in (index, data):
        damaged.write_bytes(damaged.read_bytes()[:40])
    assert run_kernels(tmp_path)[0] == 0
    assert min(index.stat().st_size, data.stat().st_size) > 40
