"""Profiles: one TOML file that describes a robot, its sensors and its wiring."""

import json
from pathlib import Path
from typing import Any

from standoff_host.base import toml_file
from standoff_host.base.errors import UserError
from standoff_host.base.shipped_files import BOARDS
from standoff_host.profile import rules
from standoff_host.profile.schema import Profile

__all__ = [
    "DEFAULT_GATE_PROFILE",
    "DEFAULT_PROFILE",
    "Profile",
    "changed",
    "find",
    "from_json",
    "load",
    "shipped_names",
    "title",
]

# What a command uses if no profile is named. Both have V = 1.6 m/s and the everyday rule.
DEFAULT_PROFILE = "pico-everyday"
DEFAULT_GATE_PROFILE = "pico-gate-everyday"


def shipped_names() -> list[str]:
    return sorted(path.stem for path in BOARDS.glob("*.toml"))


def title(name: str) -> str:
    """The sentence with which a shipped profile starts."""
    header = find(name).read_text(encoding="utf-8").replace("\n#", "")
    return header.removeprefix("# ").partition(". ")[0] + "."


def load(name_or_path: str | Path) -> Profile:
    """Reads and validates a shipped profile, or the one at a path."""
    path = find(name_or_path)
    return _checked(toml_file.read(path, Profile), str(path))


def find(name_or_path: str | Path) -> Path:
    path = Path(name_or_path)
    if str(name_or_path) in shipped_names():
        return BOARDS / f"{name_or_path}.toml"
    if not path.exists():
        raise UserError(f"{path}: no such file; shipped profiles: {', '.join(shipped_names())}")
    return path


def from_json(text: str | bytes, source: str) -> Profile:
    """As a board or a recording holds it."""
    try:
        values = json.loads(text)
    except (ValueError, RecursionError):
        values = None
    if not isinstance(values, dict):
        raise UserError(f"{source}: its profile is damaged; flash the board, or record, again")
    return _checked(toml_file.validate(values, Profile, source), source)


def changed(profile: Profile, changes: dict[str, Any]) -> Profile:
    """A validated copy with other values, given by dotted key. None removes a key."""
    values = profile.model_dump(exclude_none=True)
    for key, value in changes.items():
        *tables, name = key.split(".")
        table = values
        for part in tables:
            table = table.setdefault(part, {})
        table[name] = value
        if value is None:
            del table[name]
    return _checked(toml_file.validate(values, Profile, "profile"), "profile")


def _checked(profile: Profile, source: str) -> Profile:
    if problems := list(rules.problems(profile)):
        raise toml_file.refusal(source, problems)
    return profile
