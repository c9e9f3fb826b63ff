"""Measures how well the everyday profiles get about, each figure beside its target."""

import contextlib
import functools
import io
import json
import math
import statistics
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from campaigns import buildings, cases, runner, trials
from campaigns.guards import BURGER, DELIVERY, EVERYDAY, GATE, HOVERBOARD, STATIC, Guard
from campaigns.trials import Result, Trial, contact_speeds
from standoff_host.cli import main as cli
from standoff_host.sim.scenario import Leg, Lidar, Person, Scenario, Shape, Wall

_NOT_MEASURED = "not measured; see --data"
_SHAPES: dict[Shape, str] = {"round": "round", "legs": "on two legs"}
_POSTS = ("sensors.lidar.masked_deg", [[42, 48], [132, 138], [222, 228], [312, 318]])


@dataclass(frozen=True)
class Figure:
    case: str
    guard: Guard
    measured: str
    target: str
    is_met: bool


@dataclass(frozen=True)
class Bench:
    data: Path
    routes: dict[str, Scenario]
    crossing_count: int
    seed: int
    run_all: Callable[[Sequence[Trial]], list[Result]]

    def seeds(self, count: int) -> range:
        return range(self.seed, self.seed + count)

    def run(self, guard: Guard, scenarios: Sequence[Scenario]) -> list[Result]:
        pairs = zip(scenarios, self.seeds(len(scenarios)), strict=True)
        return self.run_all([Trial(guard, scenario, seed) for scenario, seed in pairs])

    def run_each(self, guard: Guard, scenarios: Iterable[Scenario]) -> list[Result]:
        """Uses one seed for all, so that a result does not depend on the other scenarios."""
        return self.run_all([Trial(guard, scenario, self.seed) for scenario in scenarios])


def _is_clean(result: Result) -> bool:
    return result.outcome.arrived and not result.outcome.contacts


def _format_ending(result: Result) -> str:
    outcome = result.outcome
    text = f"{outcome.time:.1f} s" if outcome.arrived else f"stuck ({outcome.last_reason})"
    return text + f" with {len(outcome.contacts)} contacts" * bool(outcome.contacts)


def _summarise_arrivals(
    case: str, guard: Guard, results: Sequence[Result], names: Sequence[str] = ()
) -> Figure:
    endings = [_format_ending(result) for result in results]
    if names:
        endings = [f"{name} {ending}" for name, ending in zip(names, endings, strict=True)]
    measured = ", ".join(endings) or _NOT_MEASURED
    is_met = bool(results) and all(map(_is_clean, results))
    return Figure(case, guard, measured, "arrives, with no contact", is_met)


def _compute_time_ratios(results: Sequence[Result], static: Sequence[Result]) -> list[float]:
    return [
        ours.outcome.time / its.outcome.time if _is_clean(ours) else math.inf
        for ours, its in zip(results, static, strict=True)
    ]


def _run_against_static(
    bench: Bench, guard: Guard, static_guard: Guard
) -> tuple[Figure, list[Result], list[float]]:
    """Runs the routes that `static_guard` finishes. Returns arrivals, results and time ratios."""
    routes = bench.routes
    static = dict(zip(routes, bench.run_each(static_guard, routes.values()), strict=True))
    finished = [name for name in routes if _is_clean(static[name])]
    results = bench.run_each(guard, [routes[name] for name in finished])
    arrivals = _summarise_arrivals(
        "Real routes that the static notion finishes", guard, results, finished
    )
    if others := [name for name in routes if name not in finished]:
        arrivals = replace(arrivals, measured=f"{arrivals.measured}; left out: {', '.join(others)}")
    return arrivals, results, _compute_time_ratios(results, [static[name] for name in finished])


def _summarise_values(
    case: str, guard: Guard, values: Sequence[float], max_mean: float, max_value: float = math.inf
) -> Figure:
    target = f"{max_value:g} at most; " * (max_value < math.inf) + f"mean {max_mean:g}"
    if not values:
        return Figure(case, guard, _NOT_MEASURED, target, False)
    mean = statistics.mean(values)
    measured = f"{', '.join(f'{value:.3g}' for value in values)}; mean {mean:.2f}"
    return Figure(case, guard, measured, target, mean <= max_mean and max(values) <= max_value)


def _measure_routes(bench: Bench) -> Iterator[Figure]:
    arrivals, results, ratios = _run_against_static(bench, EVERYDAY, STATIC)
    yield arrivals
    yield _summarise_values("Their times over the static notion's", EVERYDAY, ratios, 1.35, 1.7)
    brake_counts = [result.outcome.full_brakes for result in results]
    yield _summarise_values("Full brakes on them", EVERYDAY, brake_counts, 3)


def _measure_heavy_routes(guard: Guard, bench: Bench) -> Iterator[Figure]:
    arrivals, _, ratios = _run_against_static(bench, guard, guard.make_static())
    yield arrivals
    yield _summarise_values("Their times over the static notion's", guard, ratios, 2.5)


def _measure_buildings(bench: Bench) -> Iterator[Figure]:
    scenarios = {
        "Bend of a 1.5 m corridor": buildings.build_bend(),
        "Side door of 0.9 m": buildings.build_side_door(),
        "Lift": buildings.build_lift(),
    }
    for case, result in zip(scenarios, bench.run_each(DELIVERY, scenarios.values()), strict=True):
        yield _summarise_arrivals(case, DELIVERY, [result])
    yield _measure_trip(bench, DELIVERY, "depot")


def _measure_trip(bench: Bench, guard: Guard, map_name: str) -> Figure:
    trip = cases.maps(bench.data).get(map_name)
    return _summarise_arrivals(
        f"Map {map_name}", guard, bench.run_each(guard, [trip] if trip else [])
    )


def _measure_slats(bench: Bench) -> Iterator[Figure]:
    (result,) = bench.run(EVERYDAY, [buildings.build_slats()])
    measured = f"{_format_ending(result)}; {result.outcome.full_brakes} full brakes"
    is_met = _is_clean(result) and result.outcome.time <= 20
    yield Figure("8 m along slats", EVERYDAY, measured, "through in 20 s", is_met)


def _query_narrowest_door(guard: Guard) -> float:
    """Returns the width in m that `standoff check` states."""
    with contextlib.redirect_stdout(io.StringIO()) as output:
        cli.main(["check", guard.shipped, "--json"])
    return float(json.loads(output.getvalue())["narrowest_door"])


def _measure_narrowest_doors(bench: Bench) -> Iterator[Figure]:
    """The robot has to pass the width that `standoff check` states, rounded up to 1 cm."""
    for guard, target in ((EVERYDAY, 0.53), (DELIVERY, 0.72)):
        width = math.ceil(round(100 * _query_narrowest_door(guard), 6)) / 100
        results = bench.run(guard, [buildings.build_door(width)] * 3)
        measured = f"{width:.2f} m stated; {', '.join(map(_format_ending, results))}"
        is_met = width <= target and all(map(_is_clean, results))
        yield Figure("Narrowest door", guard, measured, f"{target} m, and arrives", is_met)


def _measure_burger(bench: Bench) -> Iterator[Figure]:
    notion = BURGER.profile.safety.notion
    yield Figure("Notion", BURGER, notion, "passive", notion == "passive")
    yield _summarise_arrivals(
        "Door of 0.8 m", BURGER, bench.run(BURGER, [buildings.build_door(0.8)])
    )
    yield _measure_trip(bench, BURGER, "tb3_sandbox")


def _measure_top_speed(bench: Bench) -> Iterator[Figure]:
    guard = replace(EVERYDAY, top_speed=None)
    yield _summarise_arrivals(
        "Real routes", guard, bench.run_each(guard, bench.routes.values()), list(bench.routes)
    )


def _measure_corridor(bench: Bench) -> Iterator[Figure]:
    for guard in (EVERYDAY, replace(EVERYDAY, changes=(_POSTS,))):
        (result,) = bench.run(guard, [cases.shipped("corridor")])
        in_corridor = (result.xs > 2) & (result.xs < 8)
        speed = float(result.speeds[in_corridor].mean()) if _is_clean(result) else 0
        yield Figure("Corridor of 1.2 m", guard, f"{speed:.2f} m/s", "0.6 or more", speed >= 0.6)


def _measure_door(bench: Bench) -> Iterator[Figure]:
    (result,) = bench.run(EVERYDAY, [cases.shipped("door")])
    in_doorway = abs(result.xs - 3.05) < 0.05 + EVERYDAY.profile.robot.radius
    least = float(result.speeds[in_doorway].min()) if _is_clean(result) else 0
    measured = f"{_format_ending(result)}; {least:.2f} m/s or more in the doorway"
    yield Figure("Door of 0.8 m", EVERYDAY, measured, "through; 0.2 or more", least >= 0.2)


def _summarise_contacts(case: str, results: Sequence[Result]) -> Figure:
    speeds, violations = contact_speeds(results), contact_speeds(results, only_violations=True)
    measured = f"{len(speeds)} contacts in {len(results)} runs"
    if speeds:
        measured += f", at up to {max(speeds):.2f} m/s; {len(violations)} over their bound"
    if faster_count := sum(result.outcome.contacts_with_faster for result in results):
        measured += f"; {faster_count} more with people who exceeded V or appeared"
    # A robot that stays where it is touches nobody.
    if idle := sum(result.outcome.top_speed < 0.3 for result in results):
        measured += f"; never under way in {idle}"
    return Figure(case, EVERYDAY, measured, "each within its bound", not violations and not idle)


def _measure_crowds(bench: Bench) -> Iterator[Figure]:
    if not cases.tracks(bench.data, 0):
        yield _summarise_arrivals("Real crowds", EVERYDAY, [])
        return
    place, seeds = cases.crossing(), bench.seeds(bench.crossing_count)
    results = bench.run_all([Trial(EVERYDAY, place, s, cases.tracks(bench.data, s)) for s in seeds])
    yield _summarise_contacts("Real crowds, on two legs", results)
    arrived_count = sum(result.outcome.arrived for result in results)
    mean_time = statistics.mean(result.outcome.time for result in results)
    measured = f"{mean_time:.1f} s; {arrived_count} of {len(results)} arrived"
    is_met = mean_time <= 11.8 and arrived_count == len(results)
    yield Figure("Mean time to cross", EVERYDAY, measured, "11.8 s at most", is_met)
    stop_count = 200 * sum(result.needless_stops for result in results) / len(results)
    case = "Needless stops in 200 crossings"
    yield Figure(case, EVERYDAY, f"{stop_count:.0f}", "65 at most", stop_count <= 65)


def _measure_walkers(bench: Bench) -> Iterator[Figure]:
    bearings = [math.radians(15 * step + 7 * bench.seed) for step in range(24)]
    for shape, words in _SHAPES.items():
        places = [cases.from_bearing(b, at % 2 == 0, shape) for at, b in enumerate(bearings)]
        yield _summarise_contacts(
            f"A walker at V from any bearing, {words}", bench.run(EVERYDAY, places)
        )


def _measure_stands(bench: Bench) -> Iterator[Figure]:
    for shape, words in _SHAPES.items():
        places = [cases.stands_then_walks(seed, shape) for seed in bench.seeds(12)]
        yield _summarise_contacts(
            f"Stands in the way, then walks at V, {words}", bench.run(EVERYDAY, places)
        )


def _measure_noise(bench: Bench) -> Iterator[Figure]:
    clean = cases.hall(20, 20)
    noisy = clean.model_copy(update={"lidar": Lidar(damaged_frames=0.01, false_echoes=1.0)})
    speeds = [result.outcome.mean_speed for result in bench.run(EVERYDAY, [clean, *[noisy] * 5])]
    share = statistics.mean(speeds[1:]) / speeds[0]
    case = "1 % of frames damaged, and a false echo a second"
    yield Figure(case, EVERYDAY, f"{share:.0%} of the clean speed", "80% or more", share >= 0.8)


def _measure_gate(bench: Bench) -> Iterator[Figure]:
    corridor = cases.shipped("corridor")
    legs = [leg.model_copy(update={"speed": 0.4}) for leg in corridor.legs]
    (result,) = bench.run(GATE, [corridor.model_copy(update={"legs": legs})])
    brakes = result.outcome.full_brakes
    measured, is_met = (
        f"{_format_ending(result)}; {brakes} brakes",
        _is_clean(result) and not brakes,
    )
    yield Figure("That corridor at 0.4 m/s", GATE, measured, "no brake once under way", is_met)


def _measure_dock(bench: Bench) -> Iterator[Figure]:
    dock = cases.shipped("dock")
    legs = [leg.model_copy(update={"speed": None}) for leg in dock.legs]  # the board has to hold it
    (result,) = bench.run(EVERYDAY, [dock.model_copy(update={"legs": legs})])
    near, gap = 0.03 + EVERYDAY.profile.first_sensor.range_error, result.gaps.min()
    speed = round(result.speeds[result.gaps < gap + 0.2].max(), 2)
    measured = f"{gap:.3f} m, at {speed:.2f} m/s; back out in {_format_ending(result)}"
    is_met = bool(_is_clean(result) and 0 < gap <= near and speed <= 0.1)
    yield Figure("Docking", EVERYDAY, measured, f"{near:g} m at most, at 0.1 m/s", is_met)


def _measure_leaves(bench: Bench) -> Iterator[Figure]:
    hall, blocked = cases.hall(40, 4), Leg(to=[9, 0], patience=2.0)
    wall: dict[str, object] = {"walls": [*hall.walls, Wall(points=[[2, -5], [2, 5]])]}
    person: dict[str, object] = {"people": [Person(path=[[2, 0]], shape="legs")]}
    back, about = [Leg(to=[0, 0], backwards=True)], [Leg(to=[0, 0.1])]
    around = [Leg(to=[1.2, 1.2]), Leg(to=[3, 1.2]), Leg(to=[4, 0])]
    ways = {
        "Backs away from a wall": (wall, back),
        "Turns and leaves a wall": (wall, about),
        "Backs away from a person": (person, back),
        "Goes round a person": (person, around),
    }
    places = [
        hall.model_copy(update={**thing, "legs": [blocked, *legs], "patience": 8.0})
        for thing, legs in ways.values()
    ]
    for guard in (EVERYDAY, GATE):
        for case, result in zip(ways, bench.run(guard, places), strict=True):
            yield _summarise_arrivals(case, guard, [result])


_ROWS: dict[str, Callable[[Bench], Iterator[Figure]]] = {
    "routes": _measure_routes,
    "top-speed": _measure_top_speed,
    "delivery-routes": functools.partial(_measure_heavy_routes, DELIVERY),
    "hoverboard-routes": functools.partial(_measure_heavy_routes, HOVERBOARD),
    "buildings": _measure_buildings,
    "corridor": _measure_corridor,
    "slats": _measure_slats,
    "door": _measure_door,
    "narrowest-door": _measure_narrowest_doors,
    "burger": _measure_burger,
    "crowds": _measure_crowds,
    "walkers": _measure_walkers,
    "stands": _measure_stands,
    "noise": _measure_noise,
    "gate": _measure_gate,
    "dock": _measure_dock,
    "leaves": _measure_leaves,
}


def main(words: list[str] | None = None) -> int:
    parser = runner.parser_with_data(__doc__)
    parser.add_argument("--only", nargs="+", choices=_ROWS, default=_ROWS, help="rows to measure")
    parser.add_argument("--routes", nargs="+", metavar="NAME", help="real routes (default: all)")
    parser.add_argument("--crossings", type=runner.count, default=200, help="of the crowds")
    arguments = parser.parse_args(words)
    known_routes = cases.routes(arguments.data)
    if unknown := [name for name in arguments.routes or () if name not in known_routes]:
        parser.error(f"--routes: {arguments.data} has no route named {', '.join(unknown)}")
    routes = {name: known_routes[name] for name in arguments.routes or known_routes}
    print("| Case | Profile | Top speed | Measured | Target | Met |\n|---|---|---|---|---|---|")
    misses = 0
    for name in arguments.only:
        run_all = functools.partial(trials.run_all, name, jobs=arguments.jobs)
        for figure in _ROWS[name](
            Bench(arguments.data, routes, arguments.crossings, arguments.seed, run_all)
        ):
            guard, verdict = figure.guard, "yes" if figure.is_met else "NO"
            robot = (guard.profile_name, f"{guard.profile.robot.top_speed:g} m/s")
            cells = (figure.case, *robot, figure.measured, figure.target, verdict)
            print(f"| {' | '.join(cells)} |", flush=True)
            misses += not figure.is_met
    print(f"Missed: {misses}")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
