"""Random rooms and buildings, with furniture, and people who keep to V."""

import cmath
import random
from collections import Counter

from campaigns.exemptions import Exemption
from standoff_host.profile import Profile, design
from standoff_host.sim.gait import LEG_RADIUS
from standoff_host.sim.scenario import Leg, Lidar, Person, Post, Scenario, Wall

_HALF = 4.0  # m; every beam finds a wall
_WALL_THICKNESS = 0.1  # m


def _point(rng: random.Random, nearest: float = 0) -> list[float]:
    while True:
        point = [rng.uniform(-_HALF, _HALF) for _ in "xy"]
        if abs(complex(*point)) > nearest:
            return point


def room(rng: random.Random, profile: Profile, duration: float) -> Scenario:
    corners = [[-_HALF, -_HALF], [_HALF, -_HALF], [_HALF, _HALF], [-_HALF, _HALF], [-_HALF, -_HALF]]
    clear = profile.robot.radius + 1.2
    posts = [
        Post(at=_point(rng, clear), radius=rng.uniform(0.08, 0.4)) for _ in range(rng.randint(0, 4))
    ]
    people = [
        Person(
            path=[_point(rng, clear + 1) for _ in range(8)],
            radius=rng.uniform(0.1, 0.3),
            waits=rng.uniform(0, duration / 2),
            chases=rng.random() < 0.5,
            tracked=profile.is_inline and rng.random() < 0.2,
        )
        for _ in range(rng.randint(0, 3) if profile.obstacles.speed else 0)
    ]
    # Some goals lie beyond the walls.
    goals = (cmath.rect(rng.uniform(1, 6), rng.uniform(0, 7)) for _ in range(60))
    legs = [
        Leg(to=[goal.real, goal.imag], backwards=rng.random() < 0.25, patience=0.3)
        for goal in goals
    ]
    return Scenario(
        format=1,
        duration=duration,
        replanning=False,
        noise=rng.choice(("typical", "worst", "worst")),
        brakes=rng.choice(("nominal", "weakest", "weakest")),
        heading_deg=rng.uniform(-180, 180),
        walls=[Wall(points=corners)],
        posts=posts,
        people=people,
        legs=legs,
    )


def building(
    rng: random.Random, profile: Profile, duration: float, exempted: Counter[Exemption]
) -> Scenario:
    """A room with inner walls or a corridor, where people stand, start and stop.

    Counts in `exempted` each object that is removed or widened because it fits between two beams.
    """
    hall = room(rng, profile, duration)
    thinnest = design.post_shadow(profile) or design.beam_gap(profile) or 0  # that is covered
    posts = [post for post in hall.posts if 2 * post.radius >= thinnest]
    walls = _inner_walls(rng, profile, max(_WALL_THICKNESS, thinnest))
    exempted[Exemption.THIN_POST] += len(hall.posts) - len(posts)
    exempted[Exemption.THIN_WALL] += len(walls) * (thinnest > _WALL_THICKNESS)
    people = [_person(rng, profile, duration, thinnest, exempted) for _ in range(rng.randint(1, 5))]
    is_noisy = rng.random() < 0.3
    lidar = Lidar(damaged_frames=rng.uniform(0, 0.03), false_echoes=rng.uniform(0, 3))
    legs = [_varied(rng, profile, leg) for leg in hall.legs]
    return hall.model_copy(
        update={
            "walls": [*hall.walls, *walls],
            "posts": posts,
            "people": people,
            "legs": [Leg(to=[rng.choice((-6, 6)), 0], patience=0.3), *legs],
            "lidar": lidar if is_noisy else Lidar(),
            "request_lines": rng.random() < 0.9,
        }
    )


def _inner_walls(rng: random.Random, profile: Profile, thickness: float) -> list[Wall]:
    """Each has a door. Two along x make a corridor, in which the robot starts."""
    radius = profile.robot.radius
    lines = [(1j ** rng.randrange(4), radius + rng.uniform(0.6, 2.5)) for _ in range(2)]
    del lines[rng.randint(0, 2) :]
    if rng.random() < 0.5:
        lines[1:] = [(side, radius + rng.uniform(0.3, 0.9)) for side in (1j, -1j)]
    walls = []
    for outward, far in lines:
        door, half = rng.uniform(-2, 2) * rng.randint(0, 1), radius + rng.uniform(0.2, 0.6)
        for start, end in ((-_HALF, door - half), (door + half, _HALF)):
            corners = [(0, start), (0, end), (thickness, end), (thickness, start), (0, start)]
            points = (outward * complex(far + x, y) for x, y in corners)
            walls.append(Wall(points=[[point.real, point.imag] for point in points]))
    return walls


def _person(
    rng: random.Random,
    profile: Profile,
    duration: float,
    thinnest: float,
    exempted: Counter[Exemption],
) -> Person:
    """Two in three walk at V. That is the body's speed, so a swinging leg is faster."""
    has_legs, radius = rng.random() < 0.4, rng.uniform(0.1, 0.3)
    if thinnest > 2 * (LEG_RADIUS if has_legs else radius):
        exempted[Exemption.THIN_PERSON] += 1
        has_legs, radius = False, max(radius, thinnest / 2)
    chases = rng.random() < 0.4
    path = [_point(rng, profile.robot.radius + 1) for _ in range(rng.choice((1, 8, 8)))]
    return Person(
        path=path,
        speed=profile.obstacles.speed * rng.choice((1, 1, rng.uniform(0.05, 1))),
        shape="legs" if has_legs else "round",
        radius=None if has_legs else radius,
        waits=rng.uniform(0, duration / 2),
        starts_within=rng.choice((None, profile.robot.radius + rng.uniform(0.5, 2.5))),
        pauses=[] if chases else [rng.choice((0, rng.uniform(0, 3))) for _ in path[1:]],
        chases=chases,
        tracked=profile.is_inline and not has_legs and rng.random() < 0.1,
    )


def _varied(rng: random.Random, profile: Profile, leg: Leg) -> Leg:
    speed = rng.choice((None, None, None, rng.uniform(0.05, 0.5)))
    docking = profile.is_inline and rng.random() < 0.15
    return leg.model_copy(update={"speed": speed, "docking": docking})
