"""Makes the files that go on the board."""

import ast
import functools
import json
import re
import subprocess
import tempfile
import zlib
from pathlib import Path

import mpy_cross

from standoff_host.base.errors import REPORT, UserError
from standoff_host.base.shipped_files import START_SCRIPTS
from standoff_host.deploy import folding, trimming
from standoff_host.profile import Profile, constants, drives, rc
from standoff_host.profile.chips import CHIPS

MANIFEST = "manifest.json"
_MANIFEST_FORMAT = 1
_LIBRARY = "standoff.floating"  # people's own programs call it, so it stays whole
_NO_LINE_NUMBERS = "-O3"  # they would be those of the folded source, which nobody has


def board_files(profile: Profile) -> dict[str, bytes]:
    """The content of each file, by its path on the board."""
    values = constants.for_board(profile)
    files = {
        "boot.py": _start_script("boot.py", "OUTPUT_PINS", tuple(profile.pins.outputs())),
        "main.py": _start_script("main.py", "MAINTENANCE_PIN", profile.pins.maintenance_jumper),
        "constants.json": _json(values),
    }
    architecture = CHIPS[profile.chip].architecture
    switches = {
        "HAS_EVERYDAY_RULE": int(bool(profile.everyday)),
        "MAY_COUNT_FROM_REPLIES": int(not profile.pins.encoders()),
        "MAY_PLACE_READINGS": int(bool(values["near_readings"]) or profile.is_inline),
    }
    sources = dict(_folded_modules(_named_modules(profile), **switches))
    library = {_LIBRARY: sources.pop(_LIBRARY)}
    for module, source in (trimming.trimmed(sources) | library).items():
        name = module.replace(".", "/")
        files[f"{name}.mpy"] = compiled(source.encode(), module, architecture)
    return sealed(files)


def _named_modules(profile: Profile) -> frozenset[str]:
    """Those that the firmware imports only for a profile that needs them."""
    port, pins = f"ports.{CHIPS[profile.chip].port}", profile.pins
    names = {"run", "base.constants", "floating", f"modes.{profile.mode}", f"{port}.board"}
    for sensor in profile.sensors.values():
        names.add(f"drivers.{sensor.kind.driver}")
        names.add("perception.sweep" if sensor.kind.rotates else "perception.beam")
        names |= {f"{port}.sonar"} if sensor.echo is not None else set()
    if drive := drives.module(profile):
        names.add(f"modes.{drive}")
    if profile.is_inline:
        names.add(f"control.manoeuvres.{'refusing' if profile.is_car else 'pilot'}")
    if profile.is_car:
        names.add("modes.car_odometry")
    if profile.receiver:
        names.add("modes.by_hand")
    if rc.inputs(profile):
        names.add(f"{port}.pulse_input")
    if profile.motors:
        names.add(f"drivers.{profile.motors.kind.bridge}")
        if profile.motors.kind.abandoned and pins.motor_enable is not None:
            names.add("modes.enable")
    for numbers in (*pins.encoders().values(), pins.odometer or []):
        if len(numbers) == 1:
            names |= {"drivers.one_channel"} | (set() if profile.is_car else {"control.one_way"})
            names |= {f"{port}.edges"} if port == "ports.rp2" else set()
        elif len(numbers) == 3:
            names.add("drivers.hall")
    if profile.lidars:
        names.add("link.scans")
    if profile.robot.footprint:
        names |= {"modes.footprint", "perception.place", "perception.wedges"}
    else:
        names.add("modes.circle")
        if profile.is_inline or profile.everyday:
            names |= {"perception.place", "perception.points"}
    if profile.everyday:
        names |= {"perception.stillness", "modes.everyday"}
    if pins.status_led is not None or pins.heartbeat is not None:
        names.add("drivers.signals")
    return frozenset(f"standoff.{name}" for name in names)


@functools.cache
def _folded(module: str, **constants: int) -> ast.Module:
    return folding.folded(folding.path_of(module).read_text(encoding="utf-8"), **constants)


@functools.cache
def _folded_modules(modules: frozenset[str], **switches: int) -> dict[str, str]:
    """The source of these, and of all that they import."""
    trees = {module: _folded(module, **switches) for module in sorted(modules)}
    needed = modules.union(*map(folding.imported_at_load, trees.values()))
    if needed != modules:
        return _folded_modules(needed, **switches)
    return {module: ast.unparse(tree) for module, tree in trees.items()}


def sealed(files: dict[str, bytes]) -> dict[str, bytes]:
    """Adds the manifest, against which the board checks every other file."""
    checksums = {name: zlib.crc32(data) for name, data in files.items() if name != MANIFEST}
    return {**files, MANIFEST: _json({"format": _MANIFEST_FORMAT, "crc32": checksums})}


def write(files: dict[str, bytes], folder: Path) -> None:
    """Fills a new or empty folder, or replaces an earlier build. It deletes nothing else."""
    present = [path for path in folder.rglob("*") if not path.is_dir()]
    earlier = _earlier_build(folder)
    for path in present:
        if path.relative_to(folder).as_posix() not in earlier:
            raise UserError(
                f"{folder} holds {path.name}, which is no part of a build; use a new folder"
            )
    for path in present:
        path.unlink()
    for inner in sorted(folder.rglob("*"), reverse=True):  # an empty one could hide a module
        inner.rmdir()
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


def _earlier_build(folder: Path) -> set[str]:
    try:
        return {MANIFEST, *json.loads((folder / MANIFEST).read_bytes())["crc32"]}
    except (OSError, ValueError, KeyError, TypeError):
        return set()


@functools.cache
def compiled(source: bytes, name: str, architecture: str) -> bytes:
    """The board keeps `name` in RAM. A module's own name is there already."""
    with tempfile.TemporaryDirectory() as folder:
        script, output = Path(folder, "module.py"), Path(folder, "module.mpy")
        script.write_bytes(source)
        options = (f"-march={architecture}", _NO_LINE_NUMBERS, "-s", name)
        compiler = mpy_cross.run(*options, "-o", str(output), str(script), stderr=subprocess.PIPE)
        _, complaint = compiler.communicate()
        if compiler.returncode:
            raise UserError(
                f"mpy-cross cannot compile {name}: {complaint.decode().strip()}", REPORT
            )
        return output.read_bytes()


def _start_script(name: str, variable: str, value: object) -> bytes:
    source = (START_SCRIPTS / name).read_text(encoding="utf-8")
    return re.sub(rf"(?m)^{variable}\b.*$", f"{variable} = {value!r}", source, count=1).encode()


def _json(values: object) -> bytes:
    return json.dumps(values).encode() + b"\n"
