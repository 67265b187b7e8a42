"""Writes the EPSG tables that placegraph is built with, from PROJ's database."""

import re
import sqlite3
import warnings
from functools import cache
from pathlib import Path

from datums import meridian, shifts
from pyproj import CRS
from pyproj.database import get_database_metadata, query_crs_info
from pyproj.datadir import get_data_dir
from pyproj.enums import PJType
from pyproj.exceptions import CRSError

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
DEFAULTS = {"+x_0=0", "+y_0=0", "+lon_0=0", "+k=1", "+k_0=1", "+units=m"}


@cache
def datum(geographic_code: int) -> str:
    """A line of `datums.tsv`."""
    crs = CRS.from_epsg(geographic_code)
    assert crs.ellipsoid
    radius, flattening = crs.ellipsoid.semi_major_metre, crs.ellipsoid.inverse_flattening
    ellipsoid = f"+a={radius:.12g} +rf={flattening:.12g}" if flattening else f"+R={radius:.12g}"
    return "\t".join([ellipsoid, f"{meridian(crs):.12g}", *map(str, shifts(crs))])


def projection(crs: CRS) -> str:
    """A system's PROJ string, without its datum."""
    words = [word for word in crs.to_2d().to_proj4().split() if word not in DEFAULTS]
    values = {name: value for name, _, value in (word[1:].partition("=") for word in words)}
    words = [word for word in words if word[1:].split("=")[0] not in OF_DATUM | UNUSED]
    # Some grids are drawn on a sphere, although their datum has an ellipsoid.
    radius = values.get("R") or (values.get("a") if values.get("a") == values.get("b") else None)
    if radius and crs.ellipsoid and crs.ellipsoid.inverse_flattening:
        words += [f"+R={radius}", "+nadgrids=@null"]
    if crs.axis_info[0].unit_name == "grad":
        words.append("+grads")
    return " ".join(words)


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
        assert crs.geodetic_crs
        try:
            words = projection(crs)
        except CRSError:
            continue
        index = datums.setdefault(datum(crs.geodetic_crs.to_json_dict()["id"]["code"]), len(datums))
        systems.append(f"{code}\t{axes(crs)}\t{index}\t{words}\n")
    version = get_database_metadata("EPSG.VERSION")
    credit = f"# From the EPSG dataset {version} of IOGP, by tests/geosparql/epsg.py.\n"
    (TABLES / "systems.tsv").write_text(credit + "".join(systems))
    (TABLES / "datums.tsv").write_text(credit + "".join(f"{line}\n" for line in datums))
    names = (f"{name}\t{code}\n" for name, code in sorted(datum_names().items()))
    (TABLES / "datum-names.tsv").write_text(credit + "".join(names))


if __name__ == "__main__":
    main()
