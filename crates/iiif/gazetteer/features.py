"""Islands, seas, lakes, rivers, mountain ranges and other natural regions, from Natural Earth."""

import re
from collections import defaultdict
from collections.abc import Iterator

from entries import Entry, is_written_name, plain, translated_names
from outlines import Towns, rounded, simplified, tolerance_for, union, widened
from sources import Geometry, Json, Sources, shapely

LAYERS = [
    "geography_regions_polys",
    "geography_regions_points",
    "geography_marine_polys",
    "lakes",
    "rivers_lake_centerlines",
]
# The continents are there already, and the other class is a joke of the map's makers.
LEFT_OUT = ("Continent", "Dragons-be-here")
LAND_CLASSES = ("Island", "Island group", "Pen/cape", "Peninsula", "Geoarea")
SHORT_FORMS = {"I.": "Island", "Is.": "Islands", "Pen.": "Peninsula", "Mts.": "Mountains"}
# Natural Earth ranks features from 0 down. Only a river of this rank is known without the word.
GREAT_RIVER_RANK = 4


def names_of(attributes: Json, is_river: bool) -> list[str]:
    name = attributes["name"].title() if attributes["name"].isupper() else attributes["name"]
    name = " ".join(SHORT_FORMS.get(word, word) for word in name.split())
    english = attributes["name_en"] or name
    # The translations are of the Wikidata item, which may be a whole of which this is a part.
    names = [english, name, *translated_names(attributes)]
    if is_river:
        stem = re.sub(r"^River | River$", "", english)
        if attributes["scalerank"] > GREAT_RIVER_RANK:
            names = [name for name in names if " " in name or not name.isascii()]
        names = [f"{stem} River", f"River {stem}", *names]
    elif "Lake" in name and "Lake" not in english:
        names = [name, *(name for name in names if " " in name)]
    elif "Lake" in attributes["featurecla"] and " " not in english:
        names = [f"Lake {english}", f"{english} Lake", *(name for name in names if " " in name)]
    return list(filter(is_written_name, names))


def shape_of(whole: Geometry, is_land: bool) -> Geometry:
    if whole.area > 0:
        tolerance = tolerance_for(whole)
        return rounded(widened(whole, tolerance), tolerance) if is_land else simplified(whole)
    if whole.length > 0:
        line = shapely.line_merge(whole).simplify(min(max(whole.length / 300, 0.01), 0.1))
        return shapely.set_precision(line, 0.01)
    return shapely.set_precision(whole, 0.01)


def features(sources: Sources, towns: Towns, regions: list[Entry]) -> Iterator[Entry]:
    """`regions` are the countries and their parts. An island that is one of those is left out."""
    pieces = defaultdict(list)
    for layer in LAYERS:
        for attributes, shape in sources.natural_earth(layer):
            if attributes["name"] and attributes["featurecla"] not in LEFT_OUT:
                item = attributes["wikidataid"]
                iri = f"http://www.wikidata.org/entity/{item}"
                identifier = iri if item else f"urn:placegraph:feature:{attributes['ne_id']}"
                pieces[identifier].append((layer, attributes, shape))
    tree = shapely.STRtree([region.geometry for region in regions])
    for identifier, of_feature in pieces.items():
        # An island may be both an area and a point, and a river may be both a line and its mouth.
        layer = max((layer for layer, _, _ in of_feature), key=lambda layer: "points" not in layer)
        attributes = next(attributes for own, attributes, _ in of_feature if own == layer)
        whole = union(shape for own, _, shape in of_feature if own == layer)
        is_land = attributes["featurecla"] in LAND_CLASSES
        names, shape = names_of(attributes, "rivers" in layer), shape_of(whole, is_land)
        if not names or shape.is_empty:
            continue
        touched = [regions[at] for at in tree.query(shape, "intersects")]
        taken = set().union(*(region.keys() for region in touched))
        if plain(names[0]) in taken:
            continue
        names = [name for name in names if plain(name) not in taken]
        code = (towns.owner(shape, None, 0.9) or towns.owner(shape, 2, 0.9)) if is_land else ""
        population = towns.population(towns.within(shape)) if is_land else 0
        yield Entry(identifier, "feature", code, population, names, shape)
