"""Spreads seeded runs over every core, with a progress bar."""

import argparse
import gc
import itertools
import multiprocessing
import os
from collections.abc import Callable, Iterator
from pathlib import Path

from standoff_host.cli.progress import progress
from standoff_host.rigs import places

place = places.get_host_runtime_name
rig = places.create_host_rig


def count(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"{text!r} is refused; allowed: 1 or more")
    return int(text)


def _parser(purpose: str | None) -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(description=purpose)
    made.add_argument("--jobs", type=count, default=os.cpu_count() or 1, help="processes")
    return made


def parser(purpose: str | None) -> argparse.ArgumentParser:
    made = _parser(purpose)
    made.add_argument("--first-seed", type=int, default=0)
    made.add_argument("--seed", type=int, help="run just this one")
    return made


def parser_with_data(purpose: str | None) -> argparse.ArgumentParser:
    made = _parser(purpose)
    made.add_argument("--seed", type=int, default=0, help="the first of those that are used")
    text = "the folder with routes/, maps/ and pedestrians/"
    made.add_argument("--data", type=Path, default=Path("../shared/data"), help=text)
    return made


def results[Result](
    label: str,
    run: Callable[[int], Result],
    arguments: argparse.Namespace,
    goal: float,
    weight: Callable[[Result], float] = lambda _: 1,
) -> Iterator[Result]:
    """Runs seed after seed until the weights add up to the goal. The jobs change no result."""
    if arguments.seed is not None:
        yield run(arguments.seed)
        return
    done = 0.0
    with multiprocessing.Pool(arguments.jobs, gc.freeze) as pool, progress(label) as show:
        for first in itertools.count(arguments.first_seed, 256):
            for result in pool.imap(run, range(first, first + 256)):
                yield result
                done += weight(result)
                show(done / goal)
                if done >= goal:
                    return
