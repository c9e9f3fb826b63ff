"""The everyday rule, the strict one, the static notion and simple guards, on the same worlds."""

import random
import sys
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from campaigns import cases, comparison, guards, runner, trials
from campaigns.guards import Guard
from campaigns.trials import Trial

_PARTS = ("places", "crowds", "people")
_DROPOUT = 1.5  # s
Worlds = dict[str, list[Trial]]  # by the world's name


def _list_place_trials(guard: Guard, data: Path, seed: int) -> Worlds:
    places = cases.routes(data) | cases.maps(data)
    places |= {name: cases.shipped(name) for name in ("corridor", "door")}
    return {name: [Trial(guard, place, seed)] for name, place in places.items()}


def _list_crowd_trials(guard: Guard, data: Path, seeds: range) -> Worlds:
    place = cases.crossing()
    return {"crowds": [Trial(guard, place, seed, cases.tracks(data, seed)) for seed in seeds]}


def _list_people_trials(guard: Guard, seeds: range) -> Worlds:
    def build_dropout(seed: int) -> Trial:
        start = random.Random(-seed - 1).uniform(1.8, 2.8)
        return Trial(guard, cases.head_on(seed, False), seed, dropout=(start, start + _DROPOUT))

    few, robot = seeds[: max(1, len(seeds) // 2)], guard.judged_profile
    return {
        "stands, then walks": [Trial(guard, cases.stands_then_walks(s, "legs"), s) for s in few],
        "weak brakes": [Trial(guard, cases.head_on(s, True), s) for s in few],
        "dropout": [build_dropout(s) for s in few],
        "steps out": [Trial(guard, cases.steps_out(s, robot), s) for s in seeds],
        "from a door": [Trial(guard, cases.from_a_door(s, robot), s) for s in seeds],
    }


def _run_part(part: str, worlds_by_guard: dict[Guard, Worlds], jobs: int) -> comparison.Table:
    runs = [
        (world, trial)
        for worlds in worlds_by_guard.values()
        for world, its in worlds.items()
        for trial in its
    ]
    results = trials.run_all(part.capitalize(), [trial for _, trial in runs], jobs)
    table: comparison.Table = {guard: defaultdict(list) for guard in worlds_by_guard}
    for (world, trial), result in zip(runs, results, strict=True):
        table[trial.guard][world].append(result)
    return table


def main(words: list[str] | None = None) -> int:
    parser = runner.parser_with_data(__doc__)
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=_PARTS, help="parts to run")
    kinds = sorted({guard.name.split()[0] for guard in guards.COMPARED})
    parser.add_argument("--guards", nargs="+", choices=kinds, default=kinds, help="by first word")
    parser.add_argument("--crossings", type=runner.count, default=200, help="of the crowds")
    parser.add_argument("--runs", type=runner.count, default=16, help="with people who step out")
    parser.add_argument("--plot", type=Path, default=Path("build/comparison.png"))
    arguments = parser.parse_args(words)
    data, seed = arguments.data, arguments.seed
    chosen = [guard for guard in guards.COMPARED if guard.name.split()[0] in arguments.guards]
    parts: dict[str, Callable[[Guard], Worlds]] = {
        "places": lambda one: _list_place_trials(one, data, seed),
        "crowds": lambda one: _list_crowd_trials(
            one, data, range(seed, seed + arguments.crossings)
        ),
        "people": lambda one: _list_people_trials(one, range(seed, seed + arguments.runs)),
    }
    top_speeds = {guard.base_name: guard.profile.robot.top_speed for guard in chosen}
    listed = ", ".join(f"{name} {speed:g} m/s" for name, speed in top_speeds.items())
    print(f"Top speeds: {listed}. V is {cases.WALKING} m/s.")
    if not cases.tracks(data, seed):
        print(f"No recordings are in {data} (see --data), so the crowds are generated.")
    tables = {}
    for part in arguments.only:
        tables[part] = _run_part(part, {one: parts[part](one) for one in chosen}, arguments.jobs)
        print("", *comparison.TEXTS[part](tables[part]), sep="\n", flush=True)
    comparison.plot(tables, arguments.plot)
    print(f"\nPlot: {arguments.plot}")
    rows = (row for table in tables.values() for one, row in table.items() if one.profile.everyday)
    results = [result for row in rows for found in row.values() for result in found]
    violation_count = len(trials.contact_speeds(results, only_violations=True))
    print(f"Contacts over their bound, with an everyday profile: {violation_count}")
    return 1 if violation_count else 0


if __name__ == "__main__":
    sys.exit(main())
