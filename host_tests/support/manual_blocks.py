"""Runs the code blocks of a manual page."""

import re
import shlex
import shutil
from pathlib import Path

# What a page's text says about its TOML block: the table that it goes into, and the keys to delete
_KEY_PREFIXES = {"profile.md": "sensors.lidar."}
_DELETED_KEYS = {"footprint.md": {"robot.radius": None, "robot.round": None}}


def check_script(script, standoff, request):
    """Runs each line of `script` in the working directory, and asserts that it succeeds."""
    if "my_" in script:
        data = request.getfixturevalue("data")
        shutil.copy(data / "maps" / "depot.yaml", "my_map.yaml")
        shutil.copy(data / "maps" / "depot.pgm", ".")
        shutil.copy(data / "rosbag" / "hokuyo_corridor.bag", "my_drive.bag")
    for line in script.splitlines():
        program, *arguments = shlex.split(line, comments=True)
        assert program == "standoff", f"{line}: a test cannot run this; use a console block"
        code, output, errors = standoff(*arguments)
        assert code == 0 and output, f"{line}\n{output}{errors}"
        assert not re.search("Contacts while moving: [1-9]", output), line
        for flag, name in zip(arguments, arguments[1:], strict=False):
            assert flag not in ("--out", "--plot", "--report") or Path(name).exists(), line


def get_profile_changes(page, values):
    """Converts the parsed TOML block of `page` to the dotted keys that `profile.changed` takes."""
    return dict(_flatten_keys(values, _KEY_PREFIXES.get(page, ""))) | _DELETED_KEYS.get(page, {})


def _flatten_keys(values, prefix):
    for key, value in values.items():
        if isinstance(value, dict) and value:
            yield from _flatten_keys(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
