"""The load test's judgement of memory can fail, and does not fail on noise."""

import random
import sys
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "benches"))

from memory_growth import growth


def floors(rounds, megabytes_a_minute):
    """Rounds of ten seconds on a floor of 150 MiB, which each miss by up to 5 MiB."""
    noise = random.Random(rounds)
    return [150 + megabytes_a_minute * n / 6 + noise.uniform(-5, 5) for n in range(rounds)]


class MemoryGrowth(unittest.TestCase):
    def test_a_fast_leak_is_found_in_a_minute_and_a_slow_one_in_an_hour(self):
        self.assertTrue(growth(floors(6, 160), 10).is_leak)
        self.assertTrue(growth(floors(360, 1), 10).is_leak)

    def test_noise_a_warm_up_and_one_busy_round_are_no_leak(self):
        level = floors(12, 0)
        self.assertFalse(growth(level, 10).is_leak)
        self.assertFalse(growth([40, 90, *level[2:]], 10).is_leak)
        self.assertFalse(growth([*level[:-1], 400], 10).is_leak)
