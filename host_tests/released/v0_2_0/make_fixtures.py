"""Records how `fixtures/` was generated. It runs on a checkout of commit 69df204 only:

PYTHONPATH=RELEASE/firmware:RELEASE/tools:host_tests python -m released.v0_2_0.make_fixtures RELEASE
"""

import gzip
import json
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import chdir, closing
from pathlib import Path

from released import surface
from released.v0_2_0 import FIXTURE_DIRECTORY, interfaces
from standoff import floating
from standoff_host import client, profile
from standoff_host.cli import main
from standoff_host.sim import scenario
from support import manual
from support.ros_processes import Ros

RELEASE_ROOT = Path(sys.argv[1]).resolve()
ROOM_SCENARIO = """format = 1
duration = 1.5
legs = [{ to = [9, 0] }]
walls = [{ points = [[1, -3], [1, 3], [-3, 0], [1, -3]] }]
"""
RECORDED_PROFILES = {"strict": "pico-inline", "everyday": "pico-everyday"}
JSON_COMMANDS = [
    "check boards/pico-inline.toml",
    "check boards/pico-everyday.toml",
    "check boards/hoverboard.toml",
    "check boards/rc-car.toml",
    "distance --speed 0.8 --profile boards/pico-inline.toml",
    "max-speed --distance 1.5 --profile boards/pico-inline.toml",
    "explain weak-brakes",
    "sim room.toml --profile boards/pico-inline.toml",
    "sim scenarios/waypoint.toml",
    "console --sim room.toml --profile boards/pico-inline.toml --scans",
    "replay strict.mcap",
]


def save_fixture(name, rows):
    lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(row)}" for key, row in rows.items())
    Path(f"{name}.json").write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")


def run_json_command(command):
    arguments = [sys.executable, "-m", "standoff_host", *command.split(), "--json"]
    return subprocess.check_output(arguments, text=True)


def save_profiles_and_scenarios():
    shutil.copytree(RELEASE_ROOT / "boards", "boards", ignore=shutil.ignore_patterns("*.json"))
    shutil.copytree(RELEASE_ROOT / "tools/standoff_host/sim/scenarios", "scenarios")
    profiles = {name: profile.load(name) for name in profile.shipped_names()}
    save_fixture(
        "boards",
        {
            name: loaded.model_dump(exclude_unset=loaded.everyday is not None)
            for name, loaded in profiles.items()
        },
    )
    names = scenario.shipped_names()
    save_fixture("scenarios", {name: scenario.load(name).model_dump() for name in names})


def save_recordings():
    Path("room.toml").write_text(ROOM_SCENARIO, encoding="utf-8")
    for name, profile_name in RECORDED_PROFILES.items():
        path = Path(f"{name}.mcap")
        run_json_command(f"console --sim room.toml --profile {profile_name} --record {path}")
        Path(f"{path}.gz").write_bytes(gzip.compress(path.read_bytes(), mtime=0))
    save_fixture("topics", interfaces.get_recording_topics(Path("strict.mcap")))
    save_fixture("strict_replay", json.loads(run_json_command("replay strict.mcap")))


def save_commands():
    save_fixture(
        "flags", {name: surface.flags(main._parser([name]), name) for name in main._COMMANDS}
    )
    outputs = {command: run_json_command(command) for command in JSON_COMMANDS}
    save_fixture("json_types", {key: interfaces.get_output_types(outputs[key]) for key in outputs})
    reasons = json.loads(run_json_command("explain"))
    save_fixture("reasons", {reason["name"]: reason["number"] for reason in reasons})
    save_fixture("entry_points", interfaces.get_entry_points(RELEASE_ROOT))


def save_manual():
    paths = [RELEASE_ROOT / "README.md", *sorted(RELEASE_ROOT.glob("docs/*.md"))]
    manual.PAGES = {path.name: path for path in paths}
    for kind in ("sh", "python", "toml"):
        blocks = {page: manual.blocks(page, kind) for page in manual.PAGES}
        save_fixture(f"manual_{kind}", {page: found for page, found in blocks.items() if found})
    commands = manual.json_links()
    save_fixture("manual_fields", {name: sorted(manual.json_fields(name)) for name in commands})
    save_fixture(
        "names", {module.__name__: surface.signatures(module) for module in (client, floating)}
    )


def save_ros_interfaces():
    nodes = {}
    for name in interfaces.ROS_NODE_ARGUMENTS:
        with tempfile.TemporaryDirectory() as directory, closing(Ros(Path(directory))) as ros:
            peer = interfaces.start_ros_node(ros, name)
            time.sleep(5)  # for DDS to discover every endpoint
            nodes[name] = {
                "endpoints": peer.get_endpoints("standoff"),
                "parameters": interfaces.read_ros_parameters(peer),
            }
    save_fixture("ros", nodes)


FIXTURE_DIRECTORY.mkdir()
with chdir(FIXTURE_DIRECTORY):
    save_profiles_and_scenarios()
    save_recordings()
    save_commands()
    save_manual()
    save_ros_interfaces()
    for recording in RECORDED_PROFILES:
        Path(f"{recording}.mcap").unlink()
