"""Writes `epsg-points.tsv.gz`: where PROJ, without grids, puts two positions of every EPSG system.

A line has the code, a position along the system's own axes, and its longitude and latitude.
This takes about ten minutes.
"""

import gzip
import math
import warnings
from collections.abc import Iterator
from pathlib import Path

from datums import grid
from epsg import TABLES
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

OUTPUT = Path(__file__).with_name("epsg-points.tsv.gz")


def lines(code: int) -> Iterator[str]:
    crs = CRS.from_epsg(code)
    assert crs.area_of_use
    area = crs.area_of_use.bounds
    try:
        transformer = Transformer.from_crs(crs.to_2d(), "OGC:CRS84")
    except ProjError:
        return
    for degrees in [grid(area, [0.5])[0], grid(area, [0.3, 0.7])[1]]:
        first, second = (
            round(value, 7) for value in transformer.transform(*degrees, direction="INVERSE")
        )
        longitude, latitude = transformer.transform(first, second)
        # A system without a known area has the bounds -1000.
        if math.isfinite(longitude) and abs(longitude) <= 360 and abs(latitude) <= 90:
            yield f"{code}\t{first} {second}\t{longitude:.7f} {latitude:.7f}\n"


def main() -> None:
    warnings.simplefilter("ignore")
    systems = (TABLES / "systems.tsv").read_text().splitlines()[1:]
    text = "".join(line for system in systems for line in lines(int(system.split("\t")[0])))
    OUTPUT.write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    main()
