"""How the counts from some period on deviate from the trend of the reliable ones before it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from surto.estimate.clean.trend import EXTRAPOLATED, Reports, deviance_residual, overdispersion, trend
from surto.support.arrays import Flags, Floats, Ints

SHORTFALL, SURPLUS = -1, 1  # the two sides of the trend
NEARBY_DAYS = 14  # on each side, which show what counts are usual
LONGEST_GAP = 84  # days without a reliable count, after which nothing can be expected
COLLAPSE = -0.13  # growth a day, under which any further fall is taken as real


@dataclass(frozen=True)
class Deviation:
    """The known periods from one that leaves the trend to the end of the series."""

    side: int
    step: int
    counts: Floats
    trend: Floats
    expected: Floats  # the trend, or its last level if that is nearer: a wave may go on or level off
    exposure: Floats
    interpolated: Flags
    earlier: Floats  # the counts of the fortnight before, without the weekday pattern and the shortfalls
    dispersion: float

    @cached_property
    def distances(self) -> Floats:
        """Log ratios to what was expected, positive on the side of the deviation."""
        return self.side * np.log((self.counts + 0.5) / (self.expected + 0.5))

    def length(self, distance: float, longest: int) -> int:
        """For how many periods the counts mostly keep that distance from the trend, by Page's cumulative sum."""
        return int(np.argmax(np.cumsum((self.distances[:longest] - distance).clip(-distance, distance)))) + 1

    def bulletins(self, length: int) -> int:
        """How many separate reports the first periods hold."""
        return max(length - int(self.interpolated[:length].sum()), 1)

    def is_significant(self, length: int, expected: float, jump: float, least: float) -> bool:
        """Whether the first periods are off by the ratio `jump`, and by `least` standard deviations."""
        total = self.counts[:length].sum()
        far = self.side * np.log((total + 0.5) / (expected + 0.5)) > np.log(jump)
        return bool(far and deviance_residual(total, expected, self.dispersion, self.bulletins(length)) > least)

    def jump_back(self, length: int, edge: int) -> float:
        """The log ratio by which the counts move back towards the trend after so many periods. 0 if none follow."""
        if length == len(self.counts):
            return 0.0
        inside, after = self.level(max(length - edge, 0), length), self.level(length, length + edge)
        return float(self.side * np.log((inside + 0.5) / (after + 0.5)))

    def level(self, first: int, end: int) -> float:
        """The median count of those periods, without the weekday pattern."""
        levels = np.sort(self.counts[first:end] / self.exposure[first:end])
        return float(levels[(len(levels) - 1) // 2] + levels[len(levels) // 2]) / 2


def past_trends(reports: Reports, anomalies: Ints, starts: Ints) -> dict[int, tuple[float, float]]:
    """The level and the growth that the reliable counts before each of these periods lead to."""
    reliable = np.flatnonzero(np.isfinite(reports.counts) & (anomalies == 0))
    levels, growths = trend(reports, reliable, starts, from_past=True)
    return {start: (levels[at], growths[at]) for at, start in enumerate(starts.tolist())}


def deviation_at(
    reports: Reports, interpolated: Flags, anomalies: Ints, ahead: Ints, level: float, growth: float
) -> Deviation | None:
    """None where no count can be expected: in the first cases of an outbreak, and the last of a collapsing wave."""
    start, known = ahead[0], np.isfinite(reports.counts[: ahead[0]])
    reliable = known & (anomalies[:start] == 0)
    earlier = np.flatnonzero(reliable)
    if (start - earlier[-1]) * reports.step > LONGEST_GAP:
        return None
    if level == 0 or (growth < COLLAPSE * reports.step and reports.counts[start] < level * reports.exposure[start]):
        return None
    side = SURPLUS if reports.counts[start] > level * reports.exposure[start] else SHORTFALL
    change = growth * np.minimum(ahead - start, EXTRAPOLATED // reports.step)
    halted = -growth * min(start - earlier[-1], EXTRAPOLATED // reports.step)
    paths = np.exp([change, side * np.maximum(side * change, side * halted)])
    extrapolated, expected = level * paths * reports.exposure[ahead]
    dispersion = overdispersion(reports, reliable, start) + 0.5 / max(level, 1)  # plus the trend's Poisson error
    counts, exposure, step = reports.counts[ahead], reports.exposure[ahead], reports.step
    nearby = np.flatnonzero(known & (anomalies[:start] != SHORTFALL))[-NEARBY_DAYS // reports.step :]
    levels = reports.counts[nearby] / reports.exposure[nearby]
    return Deviation(side, step, counts, extrapolated, expected, exposure, interpolated[ahead], levels, dispersion)
