"""Plane geometry of a robot's outline. A point is a complex number: ahead + 1j·left.

Unless a function says otherwise, `corners` are those of a convex polygon, anticlockwise.
"""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

Points = NDArray[np.complex128]
Floats = NDArray[np.float64]

_FLAT = 1e-12  # m²; a corner that spans less is none


def _bend(first: complex, second: complex, third: complex) -> float:
    """Twice the triangle's area: positive for a turn to the left."""
    return ((second - first).conjugate() * (third - first)).imag


def hull(points: Iterable[complex]) -> Points:
    """Fewer than three corners come back if the points lie on one line."""
    ordered = sorted(set(points), key=lambda point: (point.real, point.imag))
    corners: list[complex] = []
    for way in (ordered, ordered[::-1]):
        chain: list[complex] = []
        for point in way:
            while len(chain) > 1 and _bend(chain[-2], chain[-1], point) <= _FLAT:
                chain.pop()
            chain.append(point)
        corners += chain[:-1]
    return np.array(corners, complex)


def crosses_itself(points: Sequence[complex]) -> bool:
    """For any outline."""
    sides = zip(points, [*points[1:], points[0]], strict=True)
    return any(
        _bend(a, b, c) * _bend(a, b, d) < -(_FLAT**2) > _bend(c, d, a) * _bend(c, d, b)
        for (a, b), (c, d) in itertools.combinations(sides, 2)
    )


def edges(corners: Points) -> Points:
    """From each corner to the next."""
    return np.asarray(np.concatenate((corners[1:], corners[:1])) - corners)


def normals(corners: Points) -> Points:
    """Of each edge: outward, and of length 1."""
    along = edges(corners)
    return np.asarray(-1j * along / abs(along))


def support(corners: Points, directions: ArrayLike) -> Floats:
    """How far it reaches along each direction of length 1."""
    return np.asarray((np.asarray(directions).conj()[..., None] * corners).real.max(axis=-1))


def to_rim(corners: Points, points: ArrayLike) -> Points:
    """The shortest step from each point to an edge, for any outline with no corner twice."""
    along, offsets = edges(corners), np.asarray(points)[..., None] - corners
    steps = (offsets / along).real.clip(0, 1) * along - offsets
    return np.take_along_axis(steps, abs(steps).argmin(axis=-1)[..., None], -1)[..., 0]


def distance(corners: Points, points: ArrayLike) -> Floats:
    """Negative inside."""
    offsets = np.asarray(points)[..., None] - corners
    is_inside = ((offsets / edges(corners)).imag >= 0).all(axis=-1)
    return np.asarray(abs(to_rim(corners, points)) * np.where(is_inside, -1, 1))


def exit_distance(corners: Points, origin: complex, directions: ArrayLike) -> Floats:
    """From a point inside to the rim, along each direction of length 1."""
    outward = normals(corners).conj()
    closing = (np.asarray(directions)[..., None] * outward).real
    room = ((corners - origin) * outward).real.clip(0)
    return np.asarray(np.where(closing > _FLAT, room / closing.clip(_FLAT), np.inf).min(axis=-1))


def simplified(corners: Points, most: int) -> Points:
    """A polygon inside it, without the corners that add the least area."""
    while len(corners) > most:
        along = edges(corners)
        corners = np.delete(corners, (np.roll(along, 1).conj() * along).imag.argmin())
    return corners
