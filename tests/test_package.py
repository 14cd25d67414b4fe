"""rbd as others get it: built, installed elsewhere, imported, type-checked and extended."""

import ast
import json
import os
import shutil
import subprocess

import pytest

import rbd
from commands import ROOT, output, run
from oracles import close

INSTALL = (
    "-m",
    "pip",
    "install",
    "-q",
    "--no-index",
    "--no-deps",
    "--no-build-isolation",
    "--target",
)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The wheel and the example plug-in, installed from a local git URL and from a folder."""
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    folder = tmp_path_factory.mktemp("elsewhere")
    source = folder / "source"
    for name in ("rbd", "library"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init", "-q"], ["add", "."], [*identity, "commit", "-qm", "Test"]):
        subprocess.run(["git", *command], cwd=source, check=True)
    done = run(*INSTALL, folder / "site", f"git+{source.as_uri()}", ROOT / "examples" / "plugin")
    assert done.returncode == 0, done.stderr
    return {"folder": folder, "env": {**os.environ, "PYTHONPATH": str(folder / "site"), "PATH": ""}}


def test_the_main_job_outside_the_checkout(installed):
    assert "site" in output("-c", "import rbd_library; print(rbd_library.__file__)", **installed)
    output("-m", "rbd", "report", "asea-brake", "-o", "brake.html", **installed)
    assert "0.99896" in (installed["folder"] / "brake.html").read_text("utf-8")
    assert all(
        (installed["folder"] / "site" / name / "py.typed").exists()
        for name in ("rbd", "rbd_library")
    )


def test_another_package_adds_a_law_and_a_model(installed):
    output("-m", "rbd", "new", "crane-hook", "--set", "bolts=2", "-o", "hook.yaml", **installed)
    found = json.loads(
        output("-m", "rbd", "analyze", "hook.yaml", "--at", "1", "--json", **installed)
    )
    assert "law: gompertz" in (installed["folder"] / "hook.yaml").read_text()
    assert found["without_repair"]["unreliability"] == close([1e-12], 2e-4)


def test_users_scripts_pass_strict_mypy(installed):
    (installed["folder"] / "script.py").write_text(
        "import rbd\nfrom rbd_library import brakes\n"
        "one: float = brakes.asea().reliability(1, repair=True)\n"
        "many: rbd.Array = brakes.asea().availability([1.0, 2.0])\n"
        "wrong: str = rbd.Weibull(shape=2, scale=1).life(0.1)  # type: ignore[assignment]\n"
        "law: rbd.Law = rbd.Fixed(reliability=0.9)\n"
    )
    scripts = [
        "script.py",
        ROOT / "examples" / "hoist.py",
        ROOT / "examples" / "plugin" / "rbd_crane.py",
    ]
    options = "--strict", f"--cache-dir={os.devnull}"  # to write a cache takes seconds
    assert output("-m", "mypy", *options, *scripts, **installed).startswith("Success")


def test_importing_is_quiet_and_light(tmp_path):
    script = """
import os, sys, threading, numpy
def state():
    return dict(os.environ), numpy.geterr(), sys.getrecursionlimit(), threading.active_count()
before = state()
import rbd, rbd_library
from rbd.studies.summary import summarise
summarise(rbd_library.brakes.asea())
summarise(rbd_library.ropes.kolowrocki(rbd.Weibull(shape=2, scale=1)))
assert before == state()
print(*{"numba", "matplotlib", "pygraphviz", "scipy.stats", "pandas"} & set(sys.modules), end="")
"""
    assert output("-c", script, folder=tmp_path) == ""
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("option", ["--help", "--version"])
def test_help_loads_no_engine(option):
    lines = run("-X", "importtime", "-m", "rbd", option).stderr.splitlines()
    loaded = {line.rpartition("|")[2].strip() for line in lines}
    assert "typer" in loaded and not loaded & {"numpy", "networkx", "pydantic"}


def test_the_wheel_has_the_packages_version(installed):
    assert (installed["folder"] / "site" / f"rbd_graph-{rbd.__version__}.dist-info").is_dir()


def test_the_library_uses_public_names_alone():
    used = set()
    for path in (ROOT / "library").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.partition(".")[0] == "rbd":
                used |= {f"{node.module}.{alias.name}"[4:] for alias in node.names}
            elif isinstance(node, ast.Attribute) and getattr(node.value, "id", None) == "rbd":
                used.add(node.attr)
    assert {"System"} < used <= set(rbd.__all__)
