"""What release 0.1.0 (commit 83df54a) gave its users, which has to keep working.

The files in `fixtures/` and `programs/` stand for what users have stored. Never edit them.
`v0_2_0/` does the same for the next release.
"""

import json
from pathlib import Path

FIXTURES = Path(__file__).with_name("fixtures")


def stored(name):
    return json.loads((FIXTURES / f"{name}.json").read_text(encoding="utf-8"))


def as_far_as(now, then):
    """Today's value without the keys that came after the release."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: as_far_as(value, then[key]) for key, value in now.items() if key in then}
    if isinstance(now, list | tuple) and isinstance(then, list) and len(now) == len(then):
        return list(map(as_far_as, now, then))
    return now


def lost_fields(now, then):
    """Of two results of `surface.types`. A float may be written as a whole number."""
    kept = {"NoneType": set(now.values()), "float": {"float", "int"}}
    return {
        path: kind for path, kind in then.items() if now.get(path) not in kept.get(kind, {kind})
    }
