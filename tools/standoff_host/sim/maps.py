"""Reads a ROS map, a YAML file and its picture, as Nav2's map server does."""

import cmath
import math
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import yaml
from numpy.typing import NDArray
from PIL import Image, UnidentifiedImageError
from pydantic import ConfigDict, Field

from standoff_host.base import files, toml_file
from standoff_host.base.errors import UserError
from standoff_host.base.text import excerpt, shortened
from standoff_host.base.toml_file import Table, between
from standoff_host.sim.walls import Points, Segment

Cells = NDArray[np.bool_]
_MOST_CELLS = 25_000_000
_MOST_CORNERS = 500_000
_LARGEST_YAML = 16 * files.KIB
_STRIP_CELLS = 1_000_000  # converted at a time, since a conversion takes up to 16 bytes per cell
_WHITE = 255
_UNKNOWN_GREY = 205  # what map savers write for an unknown cell
_GREY_TOLERANCE = 2  # for the rounding of JPEG and of image editors
_FULL_RAW = 100  # in the mode "raw" a pixel is its cell's occupancy in per cent
_FORMATS = ("PPM", "PNG", "BMP", "JPEG")  # Pillow's PPM includes PGM


class _Header(Table):
    model_config = ConfigDict(extra="ignore", strict=False)

    image: str = Field(min_length=1, description="the name of a PGM or PNG file")
    resolution: float = between(0.001, 1, "m a cell")
    origin: list[Annotated[float, Field(ge=-1000, le=1000)]] = Field(
        min_length=3, max_length=3, description="[x, y, yaw], each -1000 to 1000, in m and rad"
    )
    negate: bool = Field(description="0 or 1")
    occupied_thresh: float = between(0, 1)
    free_thresh: float = between(0, 1)
    mode: Literal["trinary", "scale", "raw"] = "trinary"


class _Loader(yaml.BaseLoader):
    """Values stay text, for PyYAML alone would not take 5e-2 for a number."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        """PyYAML would keep the last of two lines with one key, in silence."""
        values, seen = super().construct_mapping(node, deep), set()
        for key, _ in node.value:
            if key.value in seen:
                raise yaml.MarkedYAMLError(None, None, "a key is given twice", key.start_mark)
            seen.add(key.value)
        return values


@dataclass(frozen=True)
class Map:
    """Row 0 is the lowest. A cell that is neither free nor occupied is unknown."""

    path: Path
    free: Cells
    occupied: Cells
    origin: complex  # the outer corner of the first cell
    step: complex  # from one cell to the next in its row

    @property
    def resolution(self) -> float:
        return abs(self.step)

    def place(self, cells: Points) -> Points:
        """From column + i·row. A cell's middle is its number and a half."""
        return self.origin + self.step * cells

    def cell(self, point: complex) -> tuple[int, int] | None:
        """The row and column, if the point is on the map."""
        at = (point - self.origin) / self.step
        row, column = math.floor(at.imag), math.floor(at.real)
        rows, columns = self.free.shape
        return (row, column) if 0 <= row < rows and 0 <= column < columns else None

    def walls(self) -> list[Segment]:
        """The outline of free space. What is unknown, or off the map, is as solid as a wall."""
        ends = []
        for cells, along, across in ((self.free, 1, 1j), (self.free.T, 1j, 1)):
            is_edge = np.diff(np.pad(cells, 1), axis=0)
            lines, changes = np.nonzero(np.diff(is_edge, axis=1))
            corners = np.asarray(lines * across + changes * along, complex)
            ends += self.place(corners).reshape(-1, 2).tolist()
        return [(start, end, math.inf) for start, end in ends]


def load(path: Path) -> Map:
    header = toml_file.validate(_read_yaml(path), _Header, str(path))
    if header.free_thresh >= header.occupied_thresh:
        raise UserError(
            f"{path}: free_thresh = {header.free_thresh:g} is refused;"
            f" allowed: less than occupied_thresh, which is {header.occupied_thresh:g}"
        )
    shade, is_opaque = _read_picture(path.parent / header.image, path)
    free, occupied = (table[shade] for table in _classify_shades(header))
    if header.mode != "raw":
        free &= is_opaque
        occupied &= is_opaque
    if not free.any():
        raise UserError(f"{path}: no cell of {header.image} is free; check negate and free_thresh")
    corners = np.diff(np.diff(np.pad(free, 1), axis=0), axis=1)
    if np.count_nonzero(corners) > _MOST_CORNERS:
        raise UserError(
            f"{path}: the walls of {header.image} have over {_MOST_CORNERS:,} corners, which is the"
            " limit; crop it, or clear its specks"
        )
    x, y, yaw = header.origin
    return Map(path, free[::-1], occupied[::-1], complex(x, y), cmath.rect(header.resolution, yaw))


def _classify_shades(header: _Header) -> tuple[Cells, Cells]:
    """Returns two lookup tables by grey value: whether a cell is free, and whether occupied."""
    shades = np.arange(_WHITE + 1)
    if header.mode == "raw":
        occupancy = shades / _FULL_RAW
    else:
        occupancy = (shades if header.negate else _WHITE - shades) / _WHITE
    is_free = occupancy <= header.free_thresh
    if header.mode != "raw":
        # Its occupancy is 0.196, which the common free_thresh of 0.25 would classify as free.
        unknown_shade = _WHITE - _UNKNOWN_GREY if header.negate else _UNKNOWN_GREY
        is_free &= abs(shades - unknown_shade) > _GREY_TOLERANCE
    return is_free, (header.occupied_thresh <= occupancy) & (occupancy <= 1)


def _read_yaml(path: Path) -> dict[str, Any]:
    if path.suffix.lower() in (".pgm", ".png"):
        raise UserError(f"{path}: this is a map's picture; give the YAML file that names it")
    text = files.read_text(path, _LARGEST_YAML).replace("\t", " ")
    try:
        values = yaml.load(text, _Loader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        problem = shortened(getattr(error, "problem", None) or "it is not plain text")
        if not mark:
            raise UserError(f"{path}: not valid YAML: {problem}") from None
        line = excerpt(text[text.rfind("\n", 0, mark.index) + 1 :].partition("\n")[0])
        raise UserError(
            f"{path}, line {mark.line + 1}: not valid YAML: {problem}: {line}"
        ) from None
    if not isinstance(values, dict):
        raise UserError(
            f"{path}: not a ROS map, which has lines such as `image: map.pgm`; name its YAML file"
        )
    if isinstance(values.get("mode"), str):
        values["mode"] = values["mode"].lower()
    return values


def _convert_to_grey(image: Image.Image) -> tuple[NDArray[np.uint8], Cells | bool]:
    """Returns each pixel's grey value, and whether it is opaque."""
    if image.mode.startswith("I"):  # 16 bits, which Pillow would clip and not scale
        return np.rint(np.asarray(image) / 0xFFFF * _WHITE).astype(np.uint8), True
    pixels = np.asarray(image.convert("RGBA").convert("LA"))
    return pixels[..., 0], pixels[..., 1] == _WHITE


def _read_picture(path: Path, named_by: Path) -> tuple[NDArray[np.uint8], Cells]:
    """Each pixel's grey, and whether it is opaque."""
    lead = f"{named_by}: its image {path}"
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path, formats=_FORMATS) as image:
            if image.width * image.height > _MOST_CELLS:
                raise Image.DecompressionBombError
            shade = np.empty((image.height, image.width), np.uint8)
            is_opaque = np.empty(shade.shape, bool)
            row_count = math.ceil(_STRIP_CELLS / image.width)
            for top in range(0, image.height, row_count):
                bottom = min(top + row_count, image.height)
                strip = image.crop((0, top, image.width, bottom))
                shade[top:bottom], is_opaque[top:bottom] = _convert_to_grey(strip)
            return shade, is_opaque
    except Image.DecompressionBombError:
        raise UserError(f"{lead} has over {_MOST_CELLS:,} cells; crop it") from None
    except UnidentifiedImageError:
        raise UserError(f"{lead} is not a PGM or PNG picture; save it as one") from None
    except (OSError, ValueError, SyntaxError) as error:
        cause = getattr(error, "strerror", None) or f"it is damaged or cut short ({error})"
        raise UserError(
            f"{lead} cannot be read: {cause}; check the key `image`, and that file"
        ) from None
