"""The shifts from a datum to WGS 84 that PROJ has without grids, for `epsg.py`."""

import math
from dataclasses import dataclass

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from pyproj.transformer import TransformerGroup

# West, south, east, north. East is past 180 in an area that crosses the antimeridian.
Area = tuple[float, float, float, float]

HELMERT = ["x", "y", "z", "rx", "ry", "rz", "s", "px", "py", "pz"]
# The steps of a pipeline that do not move a position on the ground.
NEUTRAL_STEPS = {"pipeline", "noop", "axisswap", "unitconvert", "push", "pop", "cart", "longlat"}
UNKNOWN_ACCURACY = 999
ARC_SECOND = math.radians(1 / 3600)


@dataclass(frozen=True)
class Shift:
    area: Area
    # In metres, as the EPSG states it.
    accuracy: float
    is_offshore: bool
    # The value of `+towgs84`.
    parameters: str

    def rank(self) -> tuple[bool, float, float]:
        """PROJ prefers a shift for land, then the more accurate, and then the more local."""
        west, south, east, north = self.area
        height = math.sin(math.radians(north)) - math.sin(math.radians(south))
        return self.is_offshore, self.accuracy, (east - west) * height

    def hides(self, other: "Shift") -> bool:
        """Whether PROJ takes this shift wherever it could take the other."""
        west, south, east, north = self.area
        is_around = west <= other.area[0] and south <= other.area[1]
        is_around = is_around and east >= other.area[2] and north >= other.area[3]
        return is_around and not self.is_offshore and self.accuracy < other.accuracy

    def __str__(self) -> str:
        return f"{numbers(self.area)} {self.accuracy:g} {self.parameters}"


def numbers(values: tuple[float, ...] | list[float]) -> str:
    return ",".join(f"{round(value, 6) + 0:.10g}" for value in values)


def unwrapped(area: Area) -> Area:
    west, south, east, north = area
    return west, south, east + (360 if east < west else 0), north


def grid(area: Area, shares: list[float]) -> list[tuple[float, float]]:
    """The longitudes and latitudes that are at these shares of an area's width and height."""
    west, south, east, north = unwrapped(area)
    longitudes = [(west + share * (east - west) + 180) % 360 - 180 for share in shares]
    return [(x, south + share * (north - south)) for x in longitudes for share in shares]


def helmert(step: dict[str, str]) -> list[float]:
    """A step of a pipeline as the seven parameters of `+towgs84`."""
    x, y, z, rx, ry, rz, scale, px, py, pz = (float(step.get(name, 0)) for name in HELMERT)
    if step.get("convention") == "coordinate_frame":
        rx, ry, rz = -rx, -ry, -rz
    # A rotation about another point is one about the Earth's centre, and a translation.
    x -= scale * 1e-6 * px + ARC_SECOND * (ry * pz - rz * py)
    y -= scale * 1e-6 * py + ARC_SECOND * (rz * px - rx * pz)
    z -= scale * 1e-6 * pz + ARC_SECOND * (rx * py - ry * px)
    return [x, y, z, rx, ry, rz, scale]


def meridian(crs: CRS) -> float:
    """The longitude of a system's prime meridian, in degrees."""
    assert crs.prime_meridian
    return math.degrees(
        crs.prime_meridian.longitude * float(crs.prime_meridian.unit_conversion_factor)
    )


def parameters(pipeline: str, own_meridian: float) -> str | None:
    """What the steps of a pipeline add up to as a `+towgs84`, if they can be said so."""
    total, turn = np.zeros(7), -own_meridian
    for text in pipeline.split(" step "):
        step = {name: value for name, _, value in (word.partition("=") for word in text.split())}
        sign = -1 if "inv" in step else 1
        if step["proj"] in ("helmert", "molobadekas"):
            total += sign * np.array(helmert(step))
        elif "pm" in step:
            turn -= sign * meridian(CRS(proj="longlat", ellps="WGS84", pm=step["pm"]))
        elif step["proj"] not in NEUTRAL_STEPS:
            return None
    # A few shifts correct the meridian too, which is a rotation about the Earth's axis.
    total[5] += round(turn * 3600, 3)
    return numbers((total if total[3:].any() else total[:3]).tolist())


def operations(geographic: CRS) -> list[Transformer]:
    """Those that PROJ lists, and those that it uses: it looks further when a grid is missing."""
    assert geographic.area_of_use
    try:
        found = TransformerGroup(geographic, 4326, allow_ballpark=False).transformers
    except IndexError:
        # pyproj fails so where PROJ cannot run the best operation, and no grid is to blame.
        found = []
    try:
        chooser = Transformer.from_crs(geographic, 4326)
    except ProjError:
        return found
    if not chooser.definition.startswith("unavailable"):
        # There is only one operation.
        return [*found, chooser]
    used = {}
    for longitude, latitude in grid(geographic.area_of_use.bounds, np.linspace(0, 1, 20).tolist()):
        if math.isfinite(chooser.transform(latitude, longitude, direction="INVERSE")[0]):
            operation = chooser.get_last_used_operation()
            used[operation.description] = operation
    return [*found, *used.values()]


def shifts(geographic: CRS) -> list[Shift]:
    """In PROJ's order of preference."""
    found: dict[Shift, None] = {}
    for operation in operations(geographic):
        if not operation.area_of_use or "ballpark" in operation.description.lower():
            continue
        area = operation.area_of_use
        accuracy = operation.accuracy if operation.accuracy >= 0 else UNKNOWN_ACCURACY
        if towgs84 := parameters(operation.definition, meridian(geographic)):
            is_offshore = "- offshore" in area.name
            found[Shift(unwrapped(area.bounds), accuracy, is_offshore, towgs84)] = None
        else:
            print("left out:", operation.description)
    visible = [shift for shift in found if not any(other.hides(shift) for other in found)]
    return sorted(visible, key=Shift.rank)
