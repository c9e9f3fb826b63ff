"""The docs, held against the code."""

import random
import re
import subprocess
from pathlib import Path

import pytest

from standoff_host import devices, profile
from standoff_host.profile import wiring
from standoff_host.profile.devices import SENSORS
from standoff_host.sim import sensors

ROOT = Path(__file__).parents[2]

FIRMWARE = ROOT / "firmware" / "standoff"


@pytest.mark.parametrize("name", SENSORS)
def test_each_sensors_row_is_whole(name):
    model = SENSORS[name]
    assert (FIRMWARE / "drivers" / f"{model.driver}.py").is_file()
    assert bool(model.baud) == ("rx" in model.wires) and model.least_latency <= 0.1
    assert sensors.for_model(model, None, random.Random(0)) and f"`{name}`" in doc("sensors.md")
    assert not model.rotates or devices.module_for(model.driver).arrivals


def test_the_docs_state_the_size_of_the_decision_core():
    core, page = FIRMWARE / "safety", doc("architecture.md")
    paths = [path for path in core.rglob("*.py") if path.name != "__init__.py"]
    lines = sum(path.read_text(encoding="utf-8").count("\n") for path in paths)
    assert abs(lines - int(re.search(r"is (\d+) lines", page)[1])) < 30
    assert [path for path in paths if f"`{path.relative_to(core).as_posix()}`" not in page] == []


def doc(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["pico-gate", "pico-inline"])
def test_the_wiring_tables_in_the_docs_are_those_of_the_profiles(name):
    assert wiring.table(profile.load(name)) in doc("wiring.md")


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_and_every_test_that_the_docs_name_exists():
    tests = "".join(
        path.read_text(encoding="utf-8") for path in (ROOT / "host_tests").rglob("test_*.py")
    )
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        text = page.read_text(encoding="utf-8")
        assert [
            to
            for to in re.findall(r"\]\(([\w./-]+)", text)
            if not to.startswith("http") and not (page.parent / to).exists()
        ] == []
        for to, anchor in re.findall(r"\]\(([\w./-]*)#([\w-]+)\)", text):
            assert anchor in anchors(page.parent / to if to else page), (page.name, to, anchor)
        assert [
            name for name in re.findall(r"`(test_\w+)`", text) if f"def {name}(" not in tests
        ] == []


@pytest.mark.parametrize(("number", "printed"), [(0, b"True "), (1, b"2 1\n1 -2\n")])
def test_the_librarys_example_runs_in_micropython(unix_port, number, printed):
    example = re.findall(r"(?s)```python\n(.*?)```", doc("library.md"))[number]
    done = subprocess.run(
        [unix_port, "-c", example], env={"MICROPYPATH": str(FIRMWARE.parent)}, capture_output=True
    )
    assert done.stdout.startswith(printed), done.stderr
