"""Reporting anomalies: stretches with too few reports (an outage, a holiday) or too many (a dump of old cases).

An epidemic does not jump and come back. So a stretch is an anomaly if it jumps away from the trend of the reliable
counts before it, by more than their noise, and either jumps back, or is still young and further off than a change of
transmission could take it. A shortfall with a known cause, such as a holiday, needs less evidence.
"""

from dataclasses import dataclass, replace

import numpy as np

from surto.estimate.clean.deviation import NEARBY_DAYS, SHORTFALL, SURPLUS, Deviation, deviation_at, past_trends
from surto.estimate.clean.trend import Reports
from surto.support.arrays import Flags, Floats, Ints

JUMP = 1.8  # the ratio by which an anomaly leaves the trend, and comes back to it
# The ratio by which no change of transmission moves the counts at once, by side and by the days in a period.
BEYOND_TRANSMISSION = {SHORTFALL: {1: 5.0, 7: 6.0}, SURPLUS: {1: 2.5, 7: 15.0}}
REAL_AFTER_DAYS = {SHORTFALL: 28, SURPLUS: 6}  # even such a move is taken as real once it has lasted longer
LONGEST_DAYS = {SHORTFALL: 42, SURPLUS: 14}  # of an anomaly that comes back
LONGEST_OUTAGE = 365  # days, of a shortfall that both begins and ends with a move beyond transmission
EDGE_DAYS = 3  # on each side of a stretch's end, which are compared to find a jump back
DUMP_RATIO = 1.5  # by which a dump exceeds the high counts near it
CLIMB = 0.25  # the least growth, in logs, that tells a wave from a backlog
LEAST_SD = 4.0  # standard deviations from the trend
SMALLEST = 20.0  # cases, so that a real cluster is not taken for an anomaly
DISRUPTED_JUMP, DISRUPTED_SD = 1.12, 1.7  # in place of `JUMP` and `LEAST_SD`, for a shortfall with a known cause
TRENDS_AT_ONCE = 16  # of candidates, which take little longer than one. An anomaly outdates the rest


@dataclass(frozen=True)
class Disruptions:
    """What is known of each period's reporting, apart from its count."""

    holidays: Floats  # the share of the period's days that a holiday affects
    paused: Flags  # reports are known to have paused
    interpolated: Flags  # the count is only a share of a later bulletin's


def find_anomalies(reports: Reports, disruptions: Disruptions) -> Ints:
    """For each period: `SHORTFALL`, `SURPLUS`, or 0 where it is reliable or unknown."""
    known = np.flatnonzero(np.isfinite(reports.counts))
    week = 7 // reports.step
    opening = max(week, 2)
    anomalies = np.zeros(len(reports.counts), dtype=np.int64)
    anomalies[known[:opening]] = _opening_dumps(reports, known, opening)
    disrupted = np.maximum(disruptions.holidays, disruptions.paused)  # the share of each period
    candidates, shortfall_end = _candidates(reports, disrupted), -len(anomalies)
    trends: dict[int, tuple[float, float]] = {}
    for place, start in enumerate(known[opening:].tolist(), opening):
        # For a week after a shortfall the rough prediction is too low, so every period is examined.
        if not (candidates[start] or start <= shortfall_end + week) or anomalies[start]:
            continue
        ahead = known[place:]
        if start not in trends:
            trends = past_trends(reports, anomalies, ahead[candidates[ahead] | (ahead == start)][:TRENDS_AT_ONCE])
        if deviation := deviation_at(reports, disruptions.interpolated, anomalies, ahead, *trends[start]):
            side, length = _classify(deviation, disrupted[ahead])
            anomalies[ahead[:length]] = side
            if length:
                trends.clear()
            if side == SHORTFALL and length > week // 2:
                shortfall_end = ahead[length - 1]
    # Only the worst days of a holiday stand out, but the one before them is no more reliable.
    off = (disruptions.holidays > 0) & np.isfinite(reports.counts) & (reports.step == 1)
    anomalies[:-1][off[:-1] & off[1:] & (anomalies[:-1] == 0) & (anomalies[1:] == SHORTFALL)] = SHORTFALL
    return anomalies


def _opening_dumps(reports: Reports, known: Ints, opening: int) -> Ints:
    """The first periods have no past, so they are judged by the weeks after them, as if time ran backwards."""
    head = known[: 5 * opening][::-1]
    anomalies = np.zeros(len(head), dtype=np.int64)
    backwards = Reports(reports.counts[head], reports.step, reports.exposure[head], np.full(len(head), np.nan))
    for start in range(max(len(head) - opening, opening), len(head)):
        highest = backwards.counts[:start][-opening:].max()
        if not anomalies[start] and backwards.counts[start] > DUMP_RATIO * highest + SMALLEST:
            ahead = np.arange(start, len(head))
            trend = past_trends(backwards, anomalies, ahead[:1])[start]
            deviation = deviation_at(backwards, np.zeros(len(head), bool), anomalies, ahead, *trend)
            if deviation and deviation.side == SURPLUS:
                anomalies[start : start + _unexplained_length(deviation)] = SURPLUS
    return anomalies[::-1][:opening]


def _classify(deviation: Deviation, disrupted: Floats) -> tuple[int, int]:
    """The side and the length of the anomaly that begins there. The length is 0 if none does."""
    if length := max(_unexplained_length(deviation), _zeros_length(deviation) if deviation.side == SHORTFALL else 0):
        return deviation.side, length
    if not disrupted[0]:
        return SHORTFALL, 0
    # With a known cause, it is enough to fall short of the trend.
    return SHORTFALL, _explained_length(replace(deviation, side=SHORTFALL, expected=deviation.trend), disrupted)


def _candidates(reports: Reports, disrupted: Floats) -> Flags:
    """The periods that are worth a closer look. It only saves time."""
    counts, predicted = reports.counts + 0.5, reports.predicted + 0.5
    errors = np.log(counts / predicted)
    usual = np.convolve(np.nan_to_num(errors**2).clip(0, 1), np.r_[0, np.ones(28) / 28])[: len(errors)]
    # A stretch is significant only if its first error stands out from those of the month before.
    dips = (errors < -0.05) & (errors**2 > 0.3 * usual) if reports.step == 1 else errors < 0.1
    jumps = (abs(errors) > 0.75 * np.log(JUMP)) & (errors**2 > 2.5 * usual) | (errors < -2) | (errors > 1.5)
    at_stake = np.where(errors > 0.1, counts - predicted, predicted * 7 / reports.step)
    return (jumps | dips & (disrupted > 0)) & (at_stake > 0.7 * SMALLEST)


def _unexplained_length(deviation: Deviation) -> int:
    """The length of an anomaly that has no known cause, or 0."""
    side, step, distances = deviation.side, deviation.step, deviation.distances
    if distances[0] < np.log(JUMP):
        return 0
    edge, beyond = EDGE_DAYS // step or 1, np.log(BEYOND_TRANSMISSION[side][step])
    # An outage lets some reports through, while a dump may be followed by a lesser change that is true.
    distance = min(distances[0] / 2, np.log(2) if side == SHORTFALL else np.inf)
    length = deviation.length(distance, LONGEST_OUTAGE // step)
    first_week = min(length, 7 // step)
    expected = deviation.expected[:first_week].sum()
    fewest = SMALLEST * (deviation.bulletins(first_week) if side == SURPLUS else 1)
    if abs(deviation.counts[:first_week].sum() - expected) < fewest:
        return 0
    if not (deviation.is_significant(first_week, expected, JUMP, LEAST_SD) and _unlike_neighbours(deviation, length)):
        return 0
    back, returned = deviation.jump_back(length, edge), length + edge <= len(distances)
    if length * step <= LONGEST_DAYS[side] and returned and back > np.log(JUMP):
        return length
    entry = slice(min(length, 2 * edge - 1))
    if np.median(distances[entry]) - (deviation.counts[entry].sum() + 1) ** -0.5 <= beyond:  # less its Poisson error
        return 0
    if side == SHORTFALL:
        return length if length * step <= REAL_AFTER_DAYS[side] or back > beyond else 0
    young = deviation.bulletins(length) <= max(REAL_AFTER_DAYS[side] // step, 1) and length * step <= LONGEST_DAYS[side]
    return length if young and not _climbs(distances[:length], deviation.dispersion) else 0


def _climbs(distances: Floats, dispersion: float) -> bool:
    """Whether a surplus keeps growing, as transmission does and a backlog does not."""
    if len(distances) < EDGE_DAYS:
        return False
    least, half = max(CLIMB, 2 * np.sqrt(dispersion)), len(distances) // 2
    steadily = (np.diff(distances) > 0).all() and distances[-1] - distances[0] > least
    return bool(steadily or (half > 1 and distances[-half:].mean() - distances[:half].mean() > least))


def _unlike_neighbours(deviation: Deviation, length: int) -> bool:
    """Whether such counts are rare around there. Where cases always come in batches, a batch is no anomaly."""
    level = deviation.counts[:length].sum() / deviation.exposure[:length].sum()
    if deviation.side == SHORTFALL:
        usual = np.sort(deviation.earlier)[(len(deviation.earlier) - 1) // 2]
        sudden = JUMP * deviation.level(0, min(length, EDGE_DAYS)) < deviation.earlier[-2:].min()
        return bool(sudden and JUMP * level < usual)
    later = (deviation.counts / deviation.exposure)[length : length + NEARBY_DAYS // deviation.step]
    # Among days the second highest is taken, as dumps can come in pairs.
    high = np.sort(np.r_[deviation.earlier, later])[-2 if deviation.step == 1 else -1]
    return bool(level > DUMP_RATIO * high + SMALLEST)


def _zeros_length(deviation: Deviation) -> int:
    """The length of a run of zeros that begins where many cases were expected, whatever follows it, or 0."""
    if deviation.counts[0] > 0:
        return 0
    length = int(np.argmax(np.r_[deviation.counts, 1] > 0))
    first_week = min(length, 7 // deviation.step)
    expected = deviation.expected[:first_week].sum()
    unlikely = expected >= SMALLEST and deviation.is_significant(first_week, expected, JUMP, LEAST_SD)
    return length if unlikely and _unlike_neighbours(deviation, length) else 0


def _explained_length(deviation: Deviation, disrupted: Floats) -> int:
    """The length of a shortfall that is no deeper and no longer than its known cause allows, or 0."""
    reach = int(np.argmin(np.r_[disrupted, 0] > 0))
    if deviation.distances[0] < np.log(DISRUPTED_JUMP):
        return 0
    length = deviation.length(np.log(DISRUPTED_JUMP) / 2, reach)
    expected = deviation.expected[:length].sum()
    total, exposure, step = deviation.counts[:length].sum(), deviation.exposure[:length].sum(), deviation.step
    if total < deviation.expected[:length] @ (1 - disrupted[:length]):
        return 0
    if len(deviation.counts) > reach + EDGE_DAYS // step:
        later = deviation.level(reach, reach + 7 // step) * exposure
        if max(later, deviation.level(length, length + (EDGE_DAYS // step or 1)) * exposure) < total:
            return 0  # the counts never came back, so the fall is real
        expected = min(expected, np.sqrt(expected * later))
    many = expected - total >= SMALLEST * DISRUPTED_SD / LEAST_SD
    return length if many and deviation.is_significant(length, expected, DISRUPTED_JUMP, DISRUPTED_SD) else 0
