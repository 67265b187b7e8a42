"""Writes the EPSG table that placegraph is built with, from PROJ's database."""

import re
import sqlite3
import warnings
from functools import cache
from pathlib import Path

from pyproj import CRS
from pyproj.database import get_database_metadata, query_crs_info
from pyproj.datadir import get_data_dir
from pyproj.enums import PJType
from pyproj.exceptions import CRSError
from pyproj.transformer import TransformerGroup

# West, south, east, north.
Area = tuple[float, float, float, float]

TABLES = Path(__file__).parents[2] / "crates/geometry/src/crs"
KINDS = [
    PJType.PROJECTED_CRS,
    PJType.GEOGRAPHIC_2D_CRS,
    PJType.GEOGRAPHIC_3D_CRS,
    PJType.COMPOUND_CRS,
]
OF_DATUM = {"a", "b", "rf", "R", "ellps", "datum", "pm"}
UNUSED = {
    "no_defs",
    "type",
    "axis",
    "towgs84",
    "nadgrids",
    "geoidgrids",
    "geoid_crs",
    "vunits",
    "vto_meter",
    "wktext",
}
HELMERT = ["x", "y", "z", "rx", "ry", "rz", "s", "px", "py", "pz"]
DEFAULTS = {"+x_0=0", "+y_0=0", "+lon_0=0", "+k=1", "+k_0=1", "+units=m"}
# NAD27 reaches from Alaska to Panama, but most of its maps are of the contiguous United States.
MAIN_AREAS: dict[int, Area] = {4267: (-124, 25, -67, 49)}


def longitudes(area: Area) -> tuple[float, float]:
    west, _, east, _ = area
    return west, east + (360 if east < west else 0)


def coverage(area: Area, by: Area) -> float:
    """In square degrees."""
    (west, east), (start, end) = longitudes(area), longitudes(by)
    across = sum(max(0, min(east, end + turn) - max(west, start + turn)) for turn in (-360, 0, 360))
    down = max(0, min(area[3], by[3]) - max(area[1], by[1]))
    return across * down


def helmert(pipeline: str) -> list[float] | None:
    """The seven parameters of `+towgs84`, if the pipeline can be said in them."""
    total = [0.0] * 7
    for text in pipeline.split(" step "):
        step = {name: value for name, _, value in (word.partition("=") for word in text.split())}
        if step["proj"] in ("helmert", "molobadekas"):
            x, y, z, rx, ry, rz, scale, px, py, pz = (float(step.get(n, 0)) for n in HELMERT)
            if step.get("convention") == "coordinate_frame":
                rx, ry, rz = -rx, -ry, -rz
            # A rotation about another point is one about the Earth's centre, and a translation.
            second = 4.84813681e-6
            x -= scale * 1e-6 * px + second * (ry * pz - rz * py)
            y -= scale * 1e-6 * py + second * (rz * px - rx * pz)
            z -= scale * 1e-6 * pz + second * (rx * py - ry * px)
            sign = -1 if "inv" in step else 1
            total = [
                old + sign * new
                for old, new in zip(total, (x, y, z, rx, ry, rz, scale), strict=True)
            ]
        elif step["proj"] not in (
            "pipeline",
            "noop",
            "axisswap",
            "unitconvert",
            "push",
            "pop",
            "cart",
            "longlat",
        ):
            return None
    return total


@cache
def shifts(geodetic: str) -> list[tuple[Area, float, list[float]]]:
    try:
        transformers = TransformerGroup(geodetic, 4326, allow_ballpark=False).transformers
    except IndexError:
        # pyproj fails so where PROJ cannot run the best operation, and no grid is to blame.
        print("no shift:", CRS(geodetic).name)
        return []
    found = ((one.area_of_use, one.accuracy, helmert(one.definition)) for one in transformers)
    return [
        (area.bounds, accuracy if accuracy >= 0 else 999, shift)
        for area, accuracy, shift in found
        if area and shift
    ]


def towgs84(crs: CRS, area: Area) -> list[str]:
    """The most accurate shift that needs no grid and covers about as much as any does."""
    assert crs.geodetic_crs
    known = shifts(crs.geodetic_crs.to_wkt())
    most = max((coverage(area, by) for by, _, _ in known), default=0)
    fit = [(accuracy, shift) for by, accuracy, shift in known if coverage(area, by) >= 0.8 * most]
    if not fit:
        return []
    shift = min(fit, key=lambda pair: pair[0])[1]
    return [
        "+towgs84="
        + ",".join(f"{round(n, 6) + 0:.10g}" for n in (shift if any(shift[3:]) else shift[:3]))
    ]


def axes(crs: CRS) -> str:
    """Around a pole both axes point north or south, and only their names tell them apart."""
    first, second = crs.axis_info[:2]
    if first.direction == second.direction:
        return first.name[0].lower() + second.name[0].lower()
    return first.direction[0] + second.direction[0]


def datum_names() -> dict[str, int]:
    """The EPSG's and ESRI's names for each datum, and a geographic system on it."""
    query = """
        WITH names AS (
            SELECT code, name, 1 AS rank FROM geodetic_datum WHERE auth_name = 'EPSG'
            UNION SELECT code, alt_name, 0 FROM alias_name
            WHERE table_name = 'geodetic_datum' AND auth_name = 'EPSG' AND source = 'ESRI')
        SELECT names.name, system.code FROM names JOIN geodetic_crs AS system
        ON datum_auth_name = 'EPSG' AND datum_code = names.code
        WHERE system.auth_name = 'EPSG' AND type = 'geographic 2D'
        ORDER BY deprecated, rank, system.code"""
    codes: dict[str, int] = {}
    for name, code in sqlite3.connect(Path(get_data_dir()) / "proj.db").execute(query):
        codes.setdefault(re.sub("^d_| ensemble$|[^a-z0-9]", "", name.lower()), int(code))
    return codes


def main() -> None:
    warnings.simplefilter("ignore")
    datums: dict[str, int] = {}
    systems = []
    for code in sorted(
        {int(info.code) for info in query_crs_info("EPSG", KINDS, allow_deprecated=True)}
    ):
        crs = CRS.from_epsg(code)
        assert crs.area_of_use
        area = MAIN_AREAS.get(code, crs.area_of_use.bounds)
        try:
            words = [word for word in crs.to_2d().to_proj4().split() if word not in DEFAULTS]
        except CRSError:
            continue
        named = [(word[1:].split("=")[0], word) for word in words]
        datum = " ".join(
            [word for name, word in named if name in OF_DATUM] + towgs84(crs.to_2d(), area)
        )
        projection = [word for name, word in named if name not in OF_DATUM | UNUSED]
        projection += ["+grads"] if crs.axis_info[0].unit_name == "grad" else []
        index = datums.setdefault(datum, len(datums))
        systems.append(f"{code}\t{axes(crs)}\t{index}\t{' '.join(projection)}\n")
    version = get_database_metadata("EPSG.VERSION")
    credit = f"# From the EPSG dataset {version} of IOGP, by tests/geosparql/epsg.py.\n"
    (TABLES / "systems.tsv").write_text(credit + "".join(systems))
    (TABLES / "datums.txt").write_text(credit + "".join(f"{datum}\n" for datum in datums))
    names = (f"{name}\t{code}\n" for name, code in sorted(datum_names().items()))
    (TABLES / "datum-names.tsv").write_text(credit + "".join(names))


if __name__ == "__main__":
    main()
