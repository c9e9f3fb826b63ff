"""The comparison's results, as tables in Markdown and as a plot."""

import statistics
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats

from campaigns.guards import COMPARED, Guard
from campaigns.trials import Result, contact_speeds

Row = dict[str, list[Result]]  # by the world's name
Table = dict[Guard, Row]
Estimate = tuple[float, float, float]  # and the ends of its 95 % interval
_STEPPING_OUT = ("steps out", "from a door")
_SPEED_AXIS_LIMIT = 1.2 * max(guard.profile.robot.top_speed for guard in COMPARED)


def mean_time(results: Sequence[Result]) -> Estimate | None:
    """Of those that arrived, by Student's t."""
    times = [result.outcome.time for result in results if result.outcome.arrived]
    if len(times) < 2:
        return None
    mean, half = statistics.mean(times), stats.t.ppf(0.975, len(times) - 1) * stats.sem(times)
    return mean, mean - half, mean + half


def per_cent_with_contact(results: Sequence[Result]) -> Estimate:
    """With Wilson's interval."""
    count = sum(bool(contact_speeds([result])) for result in results)
    low, high = stats.binomtest(count, len(results)).proportion_ci(method="wilson")
    return 100 * count / len(results), 100 * low, 100 * high


def _interval(estimate: Estimate | None) -> str:
    return "{:.1f} ({:.1f} to {:.1f})".format(*estimate) if estimate else "too few arrived"


def _contacts(results: Sequence[Result]) -> str:
    if not (speeds := contact_speeds(results)):
        return "0"
    over_bound = len(contact_speeds(results, only_violations=True))
    return f"{len(speeds)} [{over_bound}] at {statistics.median(speeds):.2f}, {max(speeds):.2f}"


def _markdown(table: Table, cells: Callable[[Row], dict[str, str]]) -> Iterator[str]:
    rows = [{"Guard": g.name, "Profile": g.profile_name} | cells(row) for g, row in table.items()]
    yield f"\n| {' | '.join(rows[0])} |"
    yield "|---" * len(rows[0]) + "|"
    yield from (f"| {' | '.join(row.values())} |" for row in rows)


def _places(table: Table) -> Iterator[str]:
    def cell(result: Result) -> str:
        outcome = result.outcome
        text = f"{outcome.time:.1f}" if outcome.arrived else "stuck"
        return text + f", hit {outcome.contacts_while_moving}" * bool(outcome.contacts_while_moving)

    yield "Places: seconds to the goal, and any contacts with walls."
    yield from _markdown(table, lambda row: {name: cell(one) for name, (one,) in row.items()})


_KEY = "Contacts: how many [of which over the everyday bound] at median, top speed in m/s."


def _crowds(table: Table) -> Iterator[str]:
    def cells(row: Row) -> dict[str, str]:
        (results,) = row.values()
        return {
            "Arrived": f"{sum(r.outcome.arrived for r in results)} of {len(results)}",
            "Time, s": _interval(mean_time(results)),
            "Crossings with a contact, %": _interval(per_cent_with_contact(results)),
            "Contacts": _contacts(results),
            "With people above V": str(sum(r.outcome.contacts_with_faster for r in results)),
            "Needless stops": str(sum(result.needless_stops for result in results)),
        }

    yield f"Crowds, with 95 % intervals. {_KEY}"
    yield from _markdown(table, cells)


def _people(table: Table) -> Iterator[str]:
    def cell(results: list[Result]) -> str:
        unmet = sum(result.xs.max() < 1 for result in results)
        return _contacts(results) + f"; stuck at the start in {unmet}" * bool(unmet)

    yield f"People. {_KEY}"
    yield from _markdown(
        table, lambda row: {f"{name} ({len(its)} runs)": cell(its) for name, its in row.items()}
    )


TEXTS = {"places": _places, "crowds": _crowds, "people": _people}


def plot(tables: dict[str, Table], path: Path) -> None:
    panels = [(draw, table) for part, table in tables.items() for draw in _PANELS[part]]
    figure = Figure(figsize=(3.2 + 2.5 * len(panels), 5.2), layout="constrained")
    row = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for axes, (draw, table) in zip(row, panels, strict=True):
        for at, (guard, results) in enumerate(table.items()):
            draw(axes, at, results, "#0072b2" if guard.profile.everyday else "#8a9099")
        labels = [f"{guard.name}\n({guard.base_name})" for guard in table]
        axes.set_yticks(range(len(table)), labels, fontsize=9)
        axes.set_ylim(len(table) - 0.5, -0.5)
        axes.set_xlim(left=0)
        axes.grid(axis="x", alpha=0.25)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100)


def _draw_places(axes: Axes, at: int, row: Row, colour: str) -> None:
    axes.barh(at, sum(one.outcome.arrived for (one,) in row.values()), 0.6, color=colour)
    axes.set(title="Places", xlabel=f"finished, of {len(row)}", xticks=range(len(row) + 1))


def _draw_estimate(axes: Axes, at: int, estimate: Estimate | None, colour: str) -> None:
    if estimate:
        axes.barh(at, estimate[0], 0.6, color=colour)
        axes.plot(estimate[1:], (at, at), "|-", color="black", lw=1)


def _draw_times(axes: Axes, at: int, row: Row, colour: str) -> None:
    _draw_estimate(axes, at, mean_time(row["crowds"]), colour)
    axes.set(title="Crowds", xlabel="time to cross (s)")


def _draw_contacts(axes: Axes, at: int, row: Row, colour: str) -> None:
    _draw_estimate(axes, at, per_cent_with_contact(row["crowds"]), colour)
    axes.set(title="Crowds", xlabel="crossings with a contact (%)")


def _draw_speeds(axes: Axes, at: int, row: Row, colour: str) -> None:
    speeds = contact_speeds([result for name in _STEPPING_OUT for result in row[name]])
    heights = [at + 0.5 * (number + 0.5) / len(speeds) - 0.25 for number in range(len(speeds))]
    axes.scatter(speeds, heights, 14, color=colour, alpha=0.7, lw=0)
    axes.annotate(str(len(speeds)), (_SPEED_AXIS_LIMIT, at), ha="right", va="center")
    axes.set(title="People who step out", xlabel="each contact's speed (m/s); count")
    axes.set_xlim(0, _SPEED_AXIS_LIMIT)


_PANELS = {
    "places": [_draw_places],
    "crowds": [_draw_times, _draw_contacts],
    "people": [_draw_speeds],
}
