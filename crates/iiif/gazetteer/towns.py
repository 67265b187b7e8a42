"""Towns and villages from GeoNames, with their other names."""

from collections import defaultdict
from collections.abc import Iterator

from entries import Entry, is_written_name, plain, script, table
from sources import Json, shapely

SMALLEST_CITY = 50_000
SMALLEST_TOWN = 15_000
SMALLEST_VILLAGE = 1_000
# A village keeps at most so many other names in Latin letters.
NAMES_OF_A_VILLAGE = 5
# The countries in which a village keeps its names in each script other than Latin.
HOME_SCRIPTS = {
    "CJK": "CN HK JP KR TW",
    "HANGUL": "KP KR",
    "GREEK": "CY GR",
    "CYRILLIC": "BG BY KZ ME MK RS RU UA",
    "HEBREW": "IL",
}
# How a Latin noun or adjective ends, and how it ends in an imprint: "Venetiae", "Venetiis".
LOCATIVE_ENDINGS = {
    "orum": "orum",
    "arum": "arum",
    "ae": "is",
    "ii": "iis",
    "um": "i",
    "us": "i",
    "a": "ae",
    "o": "one",
    "polis": "poli",
}


def locative(name: str) -> str:
    """The form that an imprint has for "at" a town."""

    def of_word(word: str) -> str:
        ending = next((ending for ending in LOCATIVE_ENDINGS if word.endswith(ending)), "")
        return word.removesuffix(ending) + LOCATIVE_ENDINGS[ending] if ending else word

    # What follows a preposition does not change: "Francofurti ad Moenum".
    town, *rest = name.partition(" ad ")
    return " ".join(map(of_word, town.split())) + "".join(rest)


def old_names(all_towns: list[Json]) -> dict[int, list[str]]:
    """The names in town-names.tsv, by the number of their town."""
    namesakes = defaultdict(list)
    for town in all_towns:
        for key in {plain(name) for name in [town["name"], *town["alternatenames"]]}:
            namesakes[town["countrycode"], key].append(town)
    found = {}
    for country, name, latin, *others in table("town-names.tsv"):
        town = max(
            namesakes[country, plain(name)],
            key=lambda town: (plain(town["name"]) == plain(name), town["population"]),
        )
        in_latin = [name for name in latin.split("; ") if name]
        found[town["geonameid"]] = [*in_latin, *map(locative, in_latin), *others]
    return found


def is_at_home(name: str, town: Json) -> bool:
    return town["countrycode"] in HOME_SCRIPTS.get(script(name), "")


def is_mere_transcription(name: str, town: Json) -> bool:
    """Whether it only spells a small Western town's name in a script that is foreign there."""
    is_western = town["timezone"].startswith(("Europe", "America", "Australia"))
    is_foreign = script(name) not in ("LATIN", "KATAKANA") and not is_at_home(name, town)
    return bool(is_western and is_foreign and town["population"] < SMALLEST_CITY)


def village_names(town: Json, names: list[str]) -> list[str]:
    others = {plain(name): name for name in names if plain(name) != plain(town["name"])}.values()
    at_home = [name for name in others if is_at_home(name, town)][:2]
    in_latin_letters = [name for name in others if script(name) == "LATIN"]
    # The nearer a name is to the main one, the likelier it is in use, and no transliteration.
    in_latin_letters.sort(key=lambda name: name[:3] != town["name"][:3])
    count = NAMES_OF_A_VILLAGE if town["population"] >= 5_000 else 1
    return [*at_home, *in_latin_letters[:count]]


def towns(all_towns: list[Json]) -> Iterator[Entry]:
    own_names = old_names(all_towns)
    # A name that the list gives to one town is no longer another's second name.
    reserved = {plain(name) for names in own_names.values() for name in names}
    for town in all_towns:
        number, population = town["geonameid"], town["population"]
        names = [name for name in town["alternatenames"] if is_written_name(name)]
        names = [name for name in names if plain(name) not in reserved]
        names = [name for name in names if not is_mere_transcription(name, town)]
        position = (town["longitude"], town["latitude"])
        if population >= SMALLEST_TOWN or number in own_names:
            level, names = "town", names + own_names.get(number, [])
        elif population >= SMALLEST_VILLAGE:
            level, names = "village", village_names(town, names)
            position = (round(position[0], 3), round(position[1], 3))
        else:
            continue
        code = f"{town['countrycode']}.{town['admin1code']}"
        yield Entry(
            number, level, code, population, [town["name"], *names], shapely.Point(position)
        )
