"""Generate valid IIIF Manifests with a navPlace and four Canvases, the same for the same seed."""

import argparse
import json
import random
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

Json = dict[str, Any]

CANVASES = 4
SUBJECTS = ["Harbour", "Market", "Bridge", "Railway station", "Lighthouse", "Town hall"]
MEDIA = ["Albumen print", "Lithograph", "Watercolour", "Glass negative"]


def english(text: str) -> Json:
    return {"en": [text]}


def canvas(base: str, number: int, rng: random.Random) -> Json:
    canvas_id = f"{base}/c{number}"
    image = f"{base}/i{number}"
    size = {"width": rng.randrange(2000, 6000), "height": rng.randrange(2000, 6000)}
    painting = {
        "id": f"{canvas_id}/a",
        "type": "Annotation",
        "motivation": "painting",
        "body": {
            "id": f"{image}/full/max/0/default.jpg",
            "type": "Image",
            "format": "image/jpeg",
            **size,
            "service": [{"id": image, "type": "ImageService3", "profile": "level1"}],
        },
        "target": canvas_id,
    }
    return {
        "id": canvas_id,
        "type": "Canvas",
        "label": english(f"Plate {number}"),
        **size,
        "items": [{"id": f"{canvas_id}/p", "type": "AnnotationPage", "items": [painting]}],
    }


def nav_place(base: str, label: str, rng: random.Random) -> Json:
    position = [round(rng.uniform(-180, 180), 5), round(rng.uniform(-60, 70), 5)]
    feature = {
        "id": f"{base}/places/1",
        "type": "Feature",
        "properties": {"label": english(label)},
        "geometry": {"type": "Point", "coordinates": position},
    }
    return {"id": f"{base}/places", "type": "FeatureCollection", "features": [feature]}


def manifest(number: int, rng: random.Random, canvases: int = CANVASES) -> Json:
    base = f"https://library.example/iiif/{number:07}"
    subject, medium, year = rng.choice(SUBJECTS), rng.choice(MEDIA), rng.randrange(1850, 1950)
    return {
        "@context": [
            "http://iiif.io/api/extension/navplace/context.json",
            "http://iiif.io/api/presentation/3/context.json",
        ],
        "id": f"{base}/manifest",
        "type": "Manifest",
        "label": english(f"{subject}, album {number}"),
        "summary": english(f"Four views of the {subject.lower()}, made in {year}."),
        "metadata": [
            {"label": english("Medium"), "value": english(medium)},
            {"label": english("Date"), "value": english(str(year))},
            {"label": english("Subject"), "value": english(subject)},
            {"label": english("Shelfmark"), "value": english(f"Views {year}/{number}")},
        ],
        "requiredStatement": {"label": english("Held by"), "value": english("Example Library")},
        "thumbnail": [{"id": f"{base}/thumbnail.jpg", "type": "Image", "format": "image/jpeg"}],
        "behavior": ["individuals"],
        "rights": "http://creativecommons.org/publicdomain/zero/1.0/",
        "navDate": f"{year}-01-01T00:00:00Z",
        "navPlace": nav_place(base, subject, rng),
        "items": [canvas(base, page, rng) for page in range(1, canvases + 1)],
    }


def manifests(count: int, seed: int = 1) -> Iterator[str]:
    """Yield `count` Manifests, each as one line of JSON."""
    rng = random.Random(seed)
    return (json.dumps(manifest(number, rng), separators=(",", ":")) for number in range(count))


def write_folder(folder: Path, documents: Iterable[str]) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    for number, document in enumerate(documents):
        (folder / f"{number:07}.json").write_text(document + "\n", encoding="utf-8")
    return folder


def write_lines(path: Path, documents: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(document + "\n" for document in documents)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, help="a folder, or a file ending in .jsonl")
    parser.add_argument("--count", type=int, default=1000, help="default: %(default)s")
    parser.add_argument("--seed", type=int, default=1, help="default: %(default)s")
    options = parser.parse_args()
    write = write_lines if options.output.suffix == ".jsonl" else write_folder
    write(options.output, manifests(options.count, options.seed))


if __name__ == "__main__":
    main()
