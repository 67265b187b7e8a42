"""An entry of the gazetteer, and its names. src/gazetteer/entry.rs describes the columns."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from sources import Geometry, Json, shapely

HERE = Path(__file__).parent
LANGUAGES = "en de fr nl es it ja pt pl cs sv da no fi hu ro ca cy el ru uk tr ar he fa zh zht ko"
# Districts and natural features have names in only these.
MAIN_LANGUAGES = "en de fr nl es it pt pl sv ja zh"
SCRIPTS = "LATIN CJK HIRAGANA KATAKANA HANGUL GREEK CYRILLIC ARABIC HEBREW"


@dataclass
class Entry:
    id: str
    level: str
    code: str
    population: int
    names: list[str]
    geometry: Geometry

    def line(self) -> str:
        names = {plain(name): re.sub(r"[\s|]+", " ", name).strip() for name in reversed(self.names)}
        first = names.pop(plain(self.names[0]))
        all_names = "|".join([first, *sorted(name for key, name in names.items() if key)])
        wkt = shapely.to_wkt(self.geometry, 5).replace(", ", ",").replace(" (", "(")
        return f"{self.id}\t{self.level}\t{self.code}\t{self.population}\t{all_names}\t{wkt}\n"

    def keys(self) -> set[str]:
        return set(map(plain, self.names))


def plain(name: str) -> str:
    """Without case, Latin accents and punctuation, which a look-up disregards."""
    letters = unicodedata.normalize("NFKD", name.lower())
    return re.sub(r"[\u0300-\u036f\s.,'\u2018\u2019()|-]", "", letters)


def script(name: str) -> str:
    letter = next(filter(str.isalpha, name), " ")
    return re.split("[ -]", unicodedata.name(letter, ""))[0]


def is_written_name(name: str) -> bool:
    """Not an airport's code, a machine's transliteration, or in a script that is left out."""
    is_code = name.isascii() and (name.isupper() or len(name) < 4)
    is_damaged = "?" in name or "\ufffd" in name
    return not (is_code or is_damaged or name.islower()) and script(name) in SCRIPTS.split()


def translated_names(attributes: Json, languages: str = MAIN_LANGUAGES) -> list[str]:
    """What a feature of Natural Earth is called in some languages."""
    names = (attributes.get(f"name_{language}") or "" for language in languages.split())
    return list(filter(is_written_name, names))


def table(name: str) -> Iterator[list[str]]:
    """The rows of one of this folder's own lists."""
    for line in (HERE / name).read_text(encoding="utf-8").splitlines():
        if line and not line.startswith("#"):
            yield line.split("\t")
