"""Breaks the decision core in one small way at a time, and expects its unit tests to notice each.

The tests are collected once. Each mutant gets a fork, which runs those tests of the mutant's own
area that reach its line: first the one that killed it in an earlier run, then those that killed a
mutant nearby, then the quickest.
"""

import argparse
import functools
import gc
import json
import multiprocessing
import os
import pickle
import signal
import sys
import tempfile
import time
import tomllib
from collections.abc import Callable, Iterator
from ctypes import Array, c_int
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import coverage
import pytest
from hypothesis import Phase, settings

from campaigns import mutants
from campaigns.mutants import Mutant
from standoff_host.cli.progress import progress

_ROOT = Path(__file__).parents[2]
_TESTS = _ROOT / "host_tests"
_EQUIVALENT = Path(__file__).with_name("equivalent")
_KILLERS = _ROOT / ".mutation_cache" / "killers.json"  # it only orders the tests
_PATIENCE = 2  # times a test's CPU time under coverage, and a second more; a hang is a kill
_NEARBY = 12  # mutants


@dataclass(frozen=True)
class Trace:
    """Of one test, with no mutant."""

    seconds: float
    lines: dict[str, set[int]]  # by file


def sources() -> list[Path]:
    project = tomllib.loads((_ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    globs = project["tool"]["coverage"]["run"]["include"]
    return sorted({path for pattern in globs for path in _ROOT.glob(pattern)})


def mutants_of(source: Path) -> list[Mutant]:
    return mutants.of(source, ".".join(source.relative_to(_ROOT).with_suffix("").parts[1:]))


def excused() -> set[str]:
    lists = (tomllib.loads(path.read_text(encoding="utf-8")) for path in _EQUIVALENT.glob("*.toml"))
    return {name for area in lists for group in area["equivalent"] for name in group["mutants"]}


@functools.cache
def _tests_of(source: Path) -> list[Path]:
    """On the host, only a part of each area belongs to the core."""
    top, _, area, *below = source.relative_to(_ROOT).parts
    if top == "tools":
        beside = (other for other in sources() if other.parent == source.parent)
        tests = (_TESTS / "host" / area / f"test_{other.name}" for other in beside)
        return list(filter(Path.exists, tests))
    return [_TESTS / top / (area if below else f"test_{area}")]


def _earlier_killers() -> dict[str, str]:
    """The test that last killed each mutant."""
    try:
        return dict(json.loads(_KILLERS.read_bytes()))
    except (OSError, ValueError):
        return {}


def _fork(work: Callable[[], None]) -> int:
    """The child's status is 0 only if the work comes to its end."""
    if not (child := os.fork()):
        try:
            work()
            os._exit(0)
        finally:
            os._exit(1)
    return child


class Campaign:
    """A pytest plugin that takes the place of the loop over the tests."""

    def __init__(self, chosen: list[Mutant], jobs: int) -> None:
        self._chosen, self._jobs = chosen, jobs
        self._is_mutated, self._earlier = False, _earlier_killers()
        self.survivors: list[Mutant] | None = None

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection(self) -> None:
        """Any failing example will do, so none is shrunk."""
        phases = (Phase.explicit, Phase.generate)
        settings.register_profile("mutation", settings(), phases=phases)
        settings.load_profile("mutation")

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, item: pytest.Item, call: pytest.CallInfo[None]) -> None:
        if call.excinfo:
            if not self._is_mutated:
                print(f"{item.nodeid} does not pass with no mutant.", file=sys.__stderr__)
            os._exit(1)

    @pytest.hookimpl(tryfirst=True)
    def pytest_report_teststatus(self) -> tuple[str, str, str]:
        """Prints no dot for each test."""
        return "", "", ""

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        if not session.testsfailed and (traces := self._traces(session.items)):
            gc.freeze()  # or each fork would copy every page
            self.survivors = list(self._survivors(traces))
        return True

    def _traces(self, items: list[pytest.Item]) -> dict[pytest.Item, Trace]:
        """In a fork too, so that no mutant inherits what the tests have cached."""
        with tempfile.TemporaryFile() as file:
            if os.waitpid(_fork(functools.partial(self._trace, items, file)), 0)[1]:
                return {}
            file.seek(0)
            return dict(zip(items, pickle.load(file), strict=True))

    def _trace(self, items: list[pytest.Item], file: IO[bytes]) -> None:
        paths = {str(mutant.path) for mutant in self._chosen}
        tracer = coverage.Coverage(data_file=None, config_file=False, include=paths)
        tracer.set_option("run:core", "ctrace")  # the default reports a line for one test only
        seconds = []
        with tracer.collect():
            for item, following in zip(items, [*items[1:], None], strict=True):
                tracer.switch_context(item.nodeid)
                start = time.process_time()
                item.ihook.pytest_runtest_protocol(item=item, nextitem=following)
                seconds.append(time.process_time() - start)
        traces = {item.nodeid: Trace(took, {}) for item, took in zip(items, seconds, strict=True)}
        for path in paths:
            for line, tests in tracer.get_data().contexts_by_lineno(path).items():
                for test in filter(None, tests):
                    traces[test].lines.setdefault(path, set()).add(line)
        pickle.dump(list(traces.values()), file)
        file.flush()

    def _survivors(self, traces: dict[pytest.Item, Trace]) -> Iterator[Mutant]:
        running: dict[int, Mutant] = {}
        waiting = self._chosen[::-1]
        killers = multiprocessing.RawArray(c_int, [-1] * len(waiting))  # shared with the forks
        with progress("Mutating") as show:
            while waiting or running:
                if waiting and len(running) < self._jobs:
                    at = len(self._chosen) - len(waiting)
                    trial = functools.partial(self._try, at, traces, killers)
                    running[_fork(trial)] = waiting.pop()
                    continue
                child, status = os.wait()
                if (ended := running.pop(child, None)) and not status:
                    yield ended
                show(1 - len(waiting) / len(self._chosen))
        self._remember([item.nodeid for item in traces], killers)

    def _remember(self, tests: list[str], killers: "Array[c_int]") -> None:
        pairs = zip(self._chosen, killers, strict=True)
        found = {mutant.name: tests[number] for mutant, number in pairs if number >= 0}
        _KILLERS.parent.mkdir(exist_ok=True)
        _KILLERS.write_text(json.dumps(self._earlier | found), encoding="utf-8")

    def _try(self, at: int, traces: dict[pytest.Item, Trace], killers: "Array[c_int]") -> None:
        mutant = self._chosen[at]
        try:
            mutant.apply()
        except Exception as error:  # it must not pass for killed
            print(f"{mutant.name} cannot be applied: {error!r}", file=sys.__stderr__)
            return
        self._is_mutated = True
        path, area, own = str(mutant.path), _tests_of(mutant.path), f"test_{mutant.path.name}"
        numbers = {
            item: number
            for number, (item, trace) in enumerate(traces.items())
            if not trace.lines.get(path, set()).isdisjoint(mutant.lines)
            and any(map(item.path.is_relative_to, area))
        }
        nearby = killers[max(at - _NEARBY, 0) : at]
        items = sorted(numbers, key=lambda item: (item.path.name != own, traces[item].seconds))
        earlier = self._earlier.get(mutant.name)
        items.sort(key=lambda item: (item.nodeid != earlier, numbers[item] not in nearby))
        for item, following in zip(items, [*items[1:], None], strict=False):
            killers[at] = numbers[item]
            signal.setitimer(signal.ITIMER_PROF, 1 + _PATIENCE * traces[item].seconds)
            item.ihook.pytest_runtest_protocol(item=item, nextitem=following)
        killers[at] = -1


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1, help="processes")
    parser.add_argument("--only", nargs="+", default=[""], help="the files with this in their path")
    parser.add_argument("--seed", type=int, nargs="+", help="run just these mutants")
    return parser.parse_args()


def main() -> int:
    arguments = _arguments()
    every = [mutant for source in sources() for mutant in mutants_of(source)]
    seeds = {mutant.name: seed for seed, mutant in enumerate(every)}
    asked = {
        source
        for source in sources()
        if any(part in source.relative_to(_ROOT).as_posix() for part in arguments.only)
    }
    chosen = [mutant for mutant in every if mutant.path in asked]
    if arguments.seed:
        chosen = [mutant for mutant in chosen if seeds[mutant.name] in arguments.seed]
    if not chosen or arguments.jobs < 1:
        sys.exit("These options leave no mutant to run.")

    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    options = ["-qq", "-s", "--assert=plain", "--ignore-glob=*_geometry.py"]
    options += [f"-pno:{plugin}" for plugin in ("cacheprovider", "logging", "warnings")]
    campaign = Campaign(chosen, arguments.jobs)
    areas = sorted({str(tests) for mutant in chosen for tests in _tests_of(mutant.path)})
    pytest.main([*options, *areas], plugins=[campaign])
    if campaign.survivors is None:
        sys.exit("The tests fail with no mutant.")

    listed, survived = excused(), {mutant.name for mutant in campaign.survivors}
    places = tuple(f"{source.parent.name}/{source.stem}." for source in asked)
    stale = {
        name for name in listed - set(seeds) if name.startswith(places) or not arguments.only[0]
    }
    faults = [
        f"SURVIVED (SEED={seeds[mutant.name]}, line {mutant.lines[-1]}): {mutant.name}"
        for mutant in chosen
        if mutant.name in survived - listed
    ]
    faults += [
        f"Listed as equivalent, but there is no such mutant: {name}" for name in sorted(stale)
    ]
    faults += [
        f"Listed as equivalent, but killed: {mutant.name}"
        for mutant in chosen
        if mutant.name in listed - survived
    ]
    killed, equivalent = len(chosen) - len(survived), len(survived & listed)
    totals = f"{killed} killed, {equivalent} equivalent, {len(survived - listed)} survived"
    print(*faults, f"{len(chosen)} mutants: {totals}", sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
