"""The page that compares the promises, with its drawing. The figures are `standoff check`'s."""

from typing import Any

from standoff_host import profile
from standoff_host.profile import Profile, design

_BASE = "pico-everyday"
_CORRIDOR, _DOOR, _SPEED = 1.2, 0.8, 0.8
_STRICT: dict[str, Any] = {"everyday": None}
_YIELDING = {"safety.notion": "friendly", "obstacles.braking": 3.0, "obstacles.reaction_time": 0.3}
_HALF_BLIND = {
    "safety.orientation": True,
    "safety.sharp_turns": False,
    "sensors.lidar.masked_deg": [[120.0, 240.0]],
}
# A name and its keys; what it promises; what it does not; how it differs from the base
_ROWS: list[tuple[str, str, str, dict[str, Any]]] = [
    (
        '**Everyday**<br>`notion = "passive"` and `[everyday]`',
        "The robot drives into nothing that stands still, and is at rest at a contact with anything"
        " that it has seen moving. Any other contact is at a bounded speed.",
        "Rest, for someone who stood still or was hidden, and steps in at the last moment.",
        {},
    ),
    (
        '**Passive**<br>`notion = "passive"`',
        "The robot stands before it is reached by anything that it can see.",
        "That nobody walks into it once it stands.",
        _STRICT,
    ),
    (
        '**Friendly**<br>`notion = "friendly"`',
        "As passive, and it stands early enough for the other to stop too.",
        "That the other does stop.",
        _STRICT | _YIELDING,
    ),
    (
        '**Orientation**<br>`notion = "passive"` and `orientation = true`',
        "As passive, for what is in the view of a sensor that does not see all round.",
        "Anything that comes from a blind side. The robot cannot reverse.",
        _STRICT | _HALF_BLIND,
    ),
    (
        '**Static**<br>`notion = "static"`',
        "The robot touches nothing that stands still.",
        "Anything about what moves, such as people.",
        _STRICT | {"safety.notion": "static", "obstacles.speed": 0.0},
    ),
]
# A part of the drawing, its colour, and the terms of `standoff distance` in it
_PARTS = {
    "the robot's body, and errors": ("#6b7280", ()),
    "reacting": ("#e69f00", ("reaction time", "actuation delay", "speed error and encoder lag")),
    "braking": ("#d55e00", ("braking path",)),
    "the person walks on": ("#c2185b", ("obstacle's approach while braking",)),
    "the reading was old": ("#0072b2", ("age of readings",)),
    "a swinging leg": ("#8b1a6b", ("stride",)),
}
_PAGE = """\
# Which promise do I want?

No guard can promise that nothing touches a robot, for someone can always walk into it. Standoff
promises that the robot **stands still** by then or, with the everyday rule, is below a speed that
you choose.
Among people indoors, take the everyday rule. Take passive where there is room for it, such as in a
hall, and static where nothing but the robot moves.

| Promise | What it promises | What it does not | 1.2 m corridor | 0.8 m door | Narrowest door |
|---|---|---|---|---|---|
{rows}

The figures are those of `standoff check`, for `{base}` with the keys of each row: a robot 0.3 m
wide, among people at up to 1.6 m/s. Friendly takes them to react in 0.3 s and to brake at 3 m/s².
Orientation has the rear 120° masked. No row covers anything faster than `obstacles.speed`, or
[what a lidar cannot see](safety-case.md#not-covered).
[The everyday rule](everyday.md) has a page of its own, with its exact terms.

## Where the distance goes

In each cycle Standoff works out how near a person may be, if the robot is still to stand before
they arrive. It slows the robot until the nearest reading is further off than that.

![The distance that {speed:g} m/s needs, in its parts](stopping.svg)

Most of it is not the robot's braking, but the ground that the person covers meanwhile. So better
brakes help twice, and a wall that is known to stand still costs far less. For your own robot:

```sh
standoff distance --speed {speed:g} --profile {base}
```
"""


def _figures(robot: Profile) -> list[str]:
    speeds = (design.corridor_speed(robot, width) for width in (_CORRIDOR, _DOOR))
    cells = [f"{speed:.2f} m/s" if speed else "does not fit" for speed in speeds]
    return [*cells, f"{design.door(robot, design.get_crawl_speed(robot)):.2f} m"]


def page() -> str:
    base = profile.load(_BASE)
    rows = ([*words, *_figures(profile.changed(base, changes))] for *words, changes in _ROWS)
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return _PAGE.format(rows=table, base=_BASE, speed=_SPEED)


def drawing() -> str:
    robot = profile.load(_BASE)
    terms = design.terms(robot, _SPEED) | {"stride": robot.everyday.stride if robot.everyday else 0}
    total = sum(terms.values())
    metres = {name: sum(terms.pop(term) for term in its) for name, (_, its) in _PARTS.items()}
    metres[next(iter(_PARTS))] = sum(terms.values())
    left, width = 90.0, 620
    scale, radius = width / total, robot.robot.radius
    shapes = [
        '<rect width="760" height="330" fill="#f7f7f4"/>',
        f'<text x="380" y="26" text-anchor="middle" font-weight="bold">At {_SPEED:g} m/s,'
        f" {_BASE} needs {total:.2f} m to a person who walks at it</text>",
        f'<circle cx="{left}" cy="115" r="{radius * scale:.0f}" fill="white" stroke="black"/>',
        f'<text x="{left}" y="94" text-anchor="middle">robot →</text>',
        f'<circle cx="{left + width + 14}" cy="115" r="14" fill="#c2185b"/>',
        f'<text x="{left + width}" y="90" text-anchor="middle">← person</text>',
    ]
    for row, (name, (colour, _)) in enumerate(_PARTS.items()):
        long, y = metres[name] * scale, 206 + 22 * row
        bar = f'<rect x="{left:.0f}" width="{long - 1:.0f}" fill="{colour}"'
        label = f'x="{left - 6:.0f}" text-anchor="end"' if row > 2 else f'x="{left + long + 6:.0f}"'
        shapes += [f'{bar} y="103" height="24"/>', f'{bar} y="{y - 10}" height="10"/>']
        shapes.append(f'<text {label} y="{y}">{metres[name]:.2f} m: {name}</text>')
        left += long
    head = 'xmlns="http://www.w3.org/2000/svg" width="760" height="330" font-family="sans-serif"'
    return "\n".join([f'<svg {head} font-size="15">', *shapes, "</svg>", ""])
