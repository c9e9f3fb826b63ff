"""`standoff replay`"""

import argparse
import dataclasses
import textwrap
from collections.abc import Iterator
from pathlib import Path

from standoff_host.base.text import printable
from standoff_host.cli import options, runtime
from standoff_host.cli.progress import progress
from standoff_host.protocol import wording
from standoff_host.replay import advice, formats
from standoff_host.replay.base import BaseReplay
from standoff_host.replay.run import Replay
from standoff_host.report.from_replay import ReplayReport

_WIDTH = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="its format is told by content")
    options.add_profile(parser, "--profile")
    text = "a steady speed to assume (default: the log's odometry)"
    parser.add_argument(
        "--speed", metavar="M_PER_S", type=options.number(-10, 10, "m/s"), help=text
    )
    text = "in a bag that has several; join those of several scanners with commas"
    parser.add_argument("--scan-topic", metavar="TOPIC", help=text)
    parser.add_argument("--odom-topic", metavar="TOPIC", help="in a bag that has several")
    options.add_place(parser)
    options.add_report(parser)
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    choices = formats.Choices(
        arguments.profile, arguments.speed, arguments.scan_topic, arguments.odom_topic
    )
    replay = formats.open_replay(arguments.file, choices, arguments.on, bool(arguments.report))
    if isinstance(replay, Replay):
        runtime.warn_if_unix_port_is_missing(arguments.on)
    report = ReplayReport(arguments.report, replay) if arguments.report else None
    with progress("Replaying") as show:
        done = None
        for moment in replay.moments():
            if moment.done != done:
                show(done := moment.done)
            if report:
                report.add(moment)
    if report:
        _save(report, replay, arguments.file)
    if arguments.json:
        options.print_json(_summary(replay))
    else:
        for line in (*_answer(replay), "", *_details(replay)):
            indent = " " * (len(line) - len(line.lstrip()))
            print(
                textwrap.fill(
                    printable(line),
                    _WIDTH,
                    subsequent_indent=indent + "  " * bool(indent),
                    break_on_hyphens=False,
                    break_long_words=False,
                )
            )
    return 1 if replay.disagreements else 0


def _save(report: ReplayReport, replay: BaseReplay, path: Path) -> None:
    notes = [*filter(None, [advice.build_advice(replay)]), *replay.findings.sentences()]
    report.save(f"{path.absolute().name} ({replay.kind}). {replay.answer.describe_basis()}", notes)


def _summary(replay: BaseReplay) -> dict[str, object]:
    return {
        **replay.answer.as_json(),
        **({} if replay.scans is None else {"scans": replay.scans}),
        "frames": replay.frames,
        "rejected": replay.rejected,
        "cycles": sum(replay.verdicts.values()),
        "verdicts": replay.verdicts,
        "cuts": [dataclasses.asdict(cut) for cut in replay.cut_log.cuts],
        "disagreements": replay.disagreements,
        "findings": replay.findings.counts,
        "finding_examples": replay.findings.examples,
        "advice": advice.build_advice(replay),
    }


def _answer(replay: BaseReplay) -> Iterator[str]:
    answer = replay.answer
    yield answer.headline()
    yield answer.describe_basis()
    if replay.cut_log.cuts:
        yield "The cuts:"
    for cut in replay.cut_log.cuts:
        yield f"  at {cut.time:.2f} s, {cut.reason}: {cut.text}"
    if answer.worst:
        yield "The worst moments:"
    for episode in answer.worst:
        yield f"  at {episode.time:.1f} s, {episode.text}"
    yield from answer.sentences()
    if text := advice.build_advice(replay):
        yield text


def _details(replay: BaseReplay) -> Iterator[str]:
    cycles = sum(replay.verdicts.values())
    read = f"{replay.frames:,} good frames, {replay.rejected:,} rejected"
    yield f"{replay.kind}: {read if replay.scans is None else f'{replay.scans:,} scans'}"
    yield from (f"  {sentence}" for sentence in replay.findings.sentences())
    shares = (f"{name} {count / cycles:.1%}" for name, count in replay.verdicts.items() if count)
    yield f"{cycles:,} cycles: {', '.join(shares)}"
    for reason, count in replay.reasons.most_common():
        example = wording.reason(replay.examples[reason].status())
        yield f"  {count / cycles:6.1%}  such as: {example}"
    if isinstance(replay, Replay):
        count = replay.disagreements
        yield f"Cycles that passed although an independent check forbids them: {count}"
