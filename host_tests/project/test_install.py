"""The ways to install Standoff."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def test_the_mip_package_names_real_files():
    urls = json.loads((ROOT / "package.json").read_text())["urls"]
    assert urls and all((ROOT / source).is_file() for _, source in urls)


@pytest.mark.long
@pytest.mark.parametrize("kind", ["wheel", "sdist", "git"])
def test_an_install_outside_the_checkout_carries_everything(tmp_path, monkeypatch, kind):
    monkeypatch.delenv("PYTHONPATH", raising=False)

    def run(*words):
        return subprocess.run(
            words, cwd=tmp_path, check=True, capture_output=True, text=True
        ).stdout

    run(sys.executable, "-m", "venv", "clean")
    source = f"git+{ROOT.as_uri()}"
    if kind != "git":
        run(sys.executable, "-m", "build", f"--{kind}", "--outdir", "dist", ROOT)
        source = next((tmp_path / "dist").iterdir())
    run("clean/bin/pip", "install", source)
    assert "Wrote" in run("clean/bin/standoff", "build", "pico-inline", "--out", "board")
    assert "Arrived" in run("clean/bin/standoff", "sim", "door", "--report", "door.html")
    assert "Contacts while moving: 0" in run("clean/bin/standoff", "demo")


@pytest.mark.slow
def test_package_runs_on_the_oldest_supported_python(tmp_path, monkeypatch):
    """Installs what a ROS 2 Jazzy user does. PYENV_VERSION overrides .python-version in a shim."""
    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.setenv("PYENV_VERSION", "3.12")
    oldest_python = shutil.which("python3.12") or pytest.skip("python3.12 is not on PATH")

    def run_command(*arguments):
        result = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    run_command(oldest_python, "-m", "venv", "--without-pip", "venv")
    python, standoff = "venv/bin/python", "venv/bin/standoff"
    run_command(
        sys.executable, "-m", "pip", "--python", python, "install", "--no-compile", f"{ROOT}[ros]"
    )
    (package_directory,) = tmp_path.glob("venv/lib/python3.12/site-packages/standoff_host")
    run_command(python, "-m", "compileall", "-q", package_directory)
    assert "Wrote" in run_command(standoff, "build", "pico-inline", "--out", "board")
    assert "Arrived" in run_command(standoff, "sim", "door")
    run_command(python, "-c", "import standoff_host.client, standoff_host.ros.filter")
