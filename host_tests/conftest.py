import os
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

DATA = Path(__file__).parents[2] / "shared" / "data"

# No run depends on luck, on an earlier run, or on the clock. Examples share a test's fixtures.
settings.register_profile(
    "repeatable",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("repeatable")


# Folders and files whose tests each take seconds
SLOW = {"campaigns", "closed_loop", "console", "replay", "test_client.py", "test_design.py"}
SLOW |= {"test_cross_check.py", "test_contact_cross_check.py", "test_*_geometry.py"}
SLOW |= {"test_esp32.py", "test_folded.py", "test_splicing.py", "test_word_size.py"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "image" in item.fixturenames:
            item.add_marker("chip")
        elif {"data", "cpu", "ros"} & set(item.fixturenames) or any(
            map(item.path.match, SLOW | {f"{n}/*" for n in SLOW})
        ):
            item.add_marker("slow")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"CI allows no skip: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip(f"the real recordings are not in {DATA}")
    return DATA


@pytest.fixture(scope="session")
def image():
    from standoff_host.rigs.chip import image

    path = Path(os.environ.get("MICROPYTHON_UF2") or image.get_cached_path())
    if not path.exists():
        pytest.skip("no MicroPython image for the emulator; run `make pico-image`")
    return path


@pytest.fixture(scope="session")
def unix_port():
    from standoff_host.rigs import unix_port

    return unix_port.find_program() or pytest.skip("MicroPython's unix port is not installed")


@pytest.fixture(scope="session")
def cpu():
    """Gives the command that starts MicroPython on an instruction set."""
    from standoff_host.rigs.cpus import runner

    return lambda name: runner.find(name) or pytest.skip(f"no {name} MicroPython; run `make cpus`")


@pytest.fixture
def ros(tmp_path):
    from campaigns.ros import network
    from support.ros_processes import Ros

    if not network.is_built():
        pytest.skip("no ROS to test with; run `make ros`")
    try:
        made = Ros(tmp_path)
    except OSError as error:
        pytest.skip(str(error))
    with closing(made):
        yield made


@pytest.fixture
def standoff(capsys):
    """Runs the command, and returns its exit code, its output and its errors."""
    from standoff_host.cli.main import main

    def run(*words):
        try:
            code = main([str(word) for word in words])
        except SystemExit as leaving:
            code = leaving.code
        return (code, *capsys.readouterr())

    return run
