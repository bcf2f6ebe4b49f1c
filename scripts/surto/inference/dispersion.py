"""How much noisier than Poisson a series is, judged without any model."""

import numpy as np

from surto.arrays import Floats

CANDIDATES = np.geomspace(1e-4, 3, 60)
THIRD_DIFFERENCE = np.array([1.0, -3, 3, -1])
# Squared errors are capped, so that a sudden change of transmission does not pass for noise. The second figure is
# the mean of a chi-square with that cap.
CAP, CAPPED_MEAN = 4.0, 0.9205
UNKNOWN = 0.02


def weekly_dispersion(counts: Floats, step: int = 1) -> float:
    """The `a` for which a week's total has the variance m + a m^2 around its level m.

    A smooth wave leaves next to nothing in the third differences of log weekly totals, so what is left is noise.
    """
    known = counts[np.isfinite(counts)].clip(0)
    width = 7 // step if len(known) * step >= 35 else 1
    if len(known) < 4 * width + 2:
        return UNKNOWN
    blocks = np.lib.stride_tricks.sliding_window_view(known, 4 * width).reshape(-1, 4, width).sum(axis=2) + 0.5
    blocks = blocks[blocks.mean(axis=1) >= 3]
    if not len(blocks):
        return UNKNOWN
    variance = (1 / blocks @ THIRD_DIFFERENCE**2)[:, None] + (THIRD_DIFFERENCE**2).sum() * CANDIDATES
    excess = np.minimum((np.log(blocks) @ THIRD_DIFFERENCE)[:, None] ** 2 / variance, CAP).mean(axis=0)
    return float(CANDIDATES[min(np.sum(excess > CAPPED_MEAN), len(CANDIDATES) - 1)]) * width * step / 7
