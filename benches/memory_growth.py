"""Tell a leak from noise, in the memory that a server holds under load.

Single readings swing by hundreds of megabytes as queries come and go. So a run is divided into
rounds, each with a calm spell, and only the floor of each round counts: its least reading. A leak
raises every floor that follows it.
"""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass

# The first share of the rounds does not count. Threads start, and each connection fills its caches.
WARM_UP = 1 / 3
FEWEST_ROUNDS = 6
# How far the floor of a level server may seem to rise. It is the same however long the run is.
NOISE_MEGABYTES = 24


@dataclass(frozen=True)
class Growth:
    """How the floor moved after the warm-up."""

    megabytes: float
    minutes: float

    @property
    def is_leak(self) -> bool:
        return self.megabytes > NOISE_MEGABYTES


def growth(floors: Sequence[float], round_seconds: float) -> Growth:
    """Fit a line to the floors, in MiB, of at least FEWEST_ROUNDS rounds.

    Its slope is the median of the slopes between all pairs of floors (Theil and Sen), so a few
    rounds that were never calm do not move it.
    """
    counted = floors[int(len(floors) * WARM_UP) :]
    slopes = [
        (counted[later] - counted[earlier]) / (later - earlier)
        for later in range(len(counted))
        for earlier in range(later)
    ]
    return Growth(statistics.median(slopes) * len(counted), len(counted) * round_seconds / 60)
