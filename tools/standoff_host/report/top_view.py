"""A simulated run from above: the place, the robot's path by its speed, and the people."""

import cmath
import itertools
import math
from collections import defaultdict

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Polygon
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from standoff_host.profile import body
from standoff_host.sim import people
from standoff_host.sim.simulation import Sample, Simulation
from standoff_host.sim.walls import Segment, gaps_to_segments

PERSON = "#c2185b"
WALL = "#4a4f57"
_AROUND = 1.2  # m shown beyond the robot's path
_MEETING = 1.5  # m; whoever comes nearest within this is drawn at that moment
_FEW_PEOPLE = 3
_MARKS_APART = 0.08  # of the view's size
_WALL_RANGE = 3  # diagonals of the data's bounding box, which the axes widen to their own aspect
_HALO = [withStroke(linewidth=3, foreground="white")]


class Trace:
    """Gathers what the plots show, as a run goes."""

    def __init__(self, simulation: Simulation) -> None:
        self.simulation = simulation
        self.samples: list[Sample] = []
        self.walls = simulation.world.walls.segments
        self.posts = [m for m in simulation.world.movers if type(m) is people.Mover]
        self.paths: dict[people.Mover, list[complex]] = defaultdict(list)
        self.meeting: tuple[Sample, list[people.Circle]] | None = None
        self._nearest = _MEETING

    def add(self, sample: Sample) -> None:
        self.samples.append(sample)
        for mover, circles in self.simulation.world.circles.items():
            if mover not in self.posts:
                self.paths[mover].append(mover.position)
                if (gap := mover.distance(sample.position)) < self._nearest:
                    self._nearest, self.meeting = gap, (sample, circles)

    def course(self) -> list[complex]:
        """The way that the planner means to take."""
        scenario = self.simulation.scenario
        points = [complex(*scenario.start)]
        for leg, way in zip(scenario.legs, self.simulation.ways, strict=True):
            points += way.points.tolist() if way else [complex(*leg.to)]
        return points


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def _corners(trace: Trace) -> NDArray[np.float64]:
    """Around the robot's path and course, and around the walls that a square view would hold."""
    path = np.array([_xy(p) for p in (*trace.course(), *(s.position for s in trace.samples))])
    low, high = path.min(axis=0) - _AROUND, path.max(axis=0) + _AROUND
    middle, half = (low + high) / 2, (high - low).max() / 2
    ends = np.array([_xy(end) for wall in trace.walls for end in wall[:2]]).reshape(-1, 2)
    return np.vstack((low, high, np.clip(ends, middle - half, middle + half)))


def draw(axes: Axes, trace: Trace) -> None:
    axes.set(xlabel="x (m)", ylabel="y (m)", facecolor="#f7f7f4")
    axes.update_datalim(_corners(trace))
    axes.margins(0.01)
    axes.set_aspect("equal", adjustable="datalim")
    keys = _draw_place(axes, trace) + _draw_people(axes, trace)
    if trace.samples:
        keys += _draw_robot(axes, trace) + _draw_footprint(axes, trace)
    axes.autoscale_view()
    axes.legend(
        handles=keys,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=6,
        columnspacing=1,
        handletextpad=0.4,
        frameon=False,
        borderpad=0,
    )


def _select_near_walls(axes: Axes, trace: Trace) -> list[Segment]:
    """Leaves out what lies far outside the view: a large map has up to 500,000 walls."""
    starts, ends = (np.array([wall[end] for wall in trace.walls], complex) for end in (0, 1))
    low, high = complex(*axes.dataLim.min), complex(*axes.dataLim.max)
    gaps = gaps_to_segments((low + high) / 2, starts, ends - starts)
    return list(itertools.compress(trace.walls, gaps < _WALL_RANGE * abs(high - low)))


def _draw_place(axes: Axes, trace: Trace) -> list[Line2D]:
    keys, near = [], _select_near_walls(axes, trace)
    for stays, style in ((True, "-"), (False, ":")):
        lines = [(_xy(a), _xy(b)) for a, b, until in near if math.isinf(until) == stays]
        walls = LineCollection(lines, colors=WALL, linewidths=1.8, linestyles=style)
        walls.set_capstyle("projecting" if stays else "butt")
        axes.add_collection(walls, autolim=False)
        if lines and not stays:
            keys.append(Line2D([], [], color=WALL, ls=style, label="wall that opens"))
    for post in trace.posts:
        axes.add_artist(Circle(_xy(post.position), post.radius, color=WALL))
    return keys


def _body_at(trace: Trace, sample: Sample) -> list[tuple[float, float]]:
    corners = body.corners(trace.simulation.profile) * cmath.rect(1, sample.heading)
    return [_xy(corner) for corner in (sample.position + corners).tolist()]


def _draw_footprint(axes: Axes, trace: Trace) -> list[Line2D]:
    """Where it came nearest to anything, and where it ended."""
    if not trace.simulation.profile.robot.footprint:
        return []
    for sample in (min(trace.samples, key=lambda sample: sample.clearance), trace.samples[-1]):
        axes.add_patch(Polygon(_body_at(trace, sample), fill=False, ec="black", lw=0.9, zorder=4))
    label = "body, when nearest and at the end"
    return [Line2D([], [], ls="", marker="s", ms=9, mfc="none", mec="black", label=label)]


def _draw_people(axes: Axes, trace: Trace) -> list[Line2D]:
    alpha = 1 if len(trace.paths) <= _FEW_PEOPLE else 0.3
    paths = [[_xy(point) for point in path] for path in trace.paths.values()]
    lines = LineCollection(paths, colors=PERSON, linewidths=1.3, linestyles="--", alpha=alpha)
    axes.add_collection(lines, autolim=False)
    if trace.meeting:
        sample, circles = trace.meeting
        axes.add_artist(Polygon(_body_at(trace, sample), fc="white", ec="black", zorder=4))
        for centre, _, size in circles:
            axes.add_artist(Circle(_xy(centre), size, color=PERSON, zorder=5))
        _label(axes, circles[0][0], circles[0][0] - sample.position, f"{sample.time:.1f} s", PERSON)
    label = "person, when nearest" if trace.meeting else "person"
    keys = [Line2D([], [], color=PERSON, ls="--", marker="o", ms=4, label=label)] * bool(paths)
    marker = "s" if trace.simulation.profile.robot.footprint else "o"
    robot = Line2D(
        [], [], ls="", marker=marker, ms=10, mfc="white", mec="black", label="robot then"
    )
    return keys + [robot] * bool(trace.meeting)


def _draw_robot(axes: Axes, trace: Trace) -> list[Line2D]:
    samples = trace.samples
    points = np.array([_xy(sample.position) for sample in samples])
    speeds = [abs(sample.speed) for sample in samples]
    steps = list(np.stack((points[:-1], points[1:]), axis=1))
    path = LineCollection(steps, array=speeds[1:], linewidths=4.5, capstyle="round", zorder=3)
    path.set_clim(0, max(*speeds, 0.1))
    axes.add_collection(path, autolim=False)
    axes.figure.colorbar(path, ax=axes, label="speed (m/s)", shrink=0.6, aspect=28, pad=0.015)
    _mark_times(axes, trace)
    keys = axes.plot(*points[0], "o", color="black", mec="white", ms=9, zorder=6, label="start")
    if len(course := trace.course()) > 1:
        x, y = np.array([_xy(point) for point in course]).T
        keys += axes.plot(x[-1], y[-1], "k*", mec="white", ms=15, zorder=6, label="goal")
        keys += axes.plot(x, y, color="#9aa0a8", lw=1, zorder=2, label="course")
    return keys


def _mark_times(axes: Axes, trace: Trace) -> None:
    """They tie the path to the plots over time."""
    samples, apart = trace.samples, _MARKS_APART * np.ptp(_corners(trace), axis=0).max()
    marked = [samples[0].position, samples[-1].position]
    marked += [trace.meeting[0].position] if trace.meeting else []
    for time in MaxNLocator(7, steps=(1, 2, 5, 10)).tick_values(0, samples[-1].time):
        sample = next((sample for sample in samples if sample.time >= time), samples[0])
        if min(abs(sample.position - other) for other in marked) > apart:
            marked.append(sample.position)
            axes.plot(*_xy(sample.position), "o", color="white", mec="black", ms=4, zorder=4)
            _label(
                axes, sample.position, -1j * cmath.rect(1, sample.heading), f"{time:g} s", "black"
            )


def _label(axes: Axes, point: complex, side: complex, text: str, colour: str) -> None:
    offset = cmath.rect(1, cmath.phase(side))
    axes.annotate(
        text,
        _xy(point),
        (20 * offset.real, 13 * offset.imag),
        ha="center",
        va="center",
        textcoords="offset points",
        color=colour,
        fontsize=9,
        path_effects=_HALO,
        zorder=7,
    )
