"""How far a model's points are from the data's, for a whole swarm at a time, as machine code."""

from collections.abc import Callable
from functools import cache

from surto.models.compiled import compiled

OVERFLOW = 1e30  # the loss at a point where a trajectory has blown up: large, but finite
OVERFLOWED = "the model overflows or goes negative for all values tried; check its rates and bounds"
# Cases added to both data and model, which keeps the estimate unbiased and the loss finite where nothing is expected.
PSEUDOCOUNT = 0.1

# Twice the log of the negative binomial likelihood ratio.
_DEVIANCE = f"max(2 * ((y + {PSEUDOCOUNT}) * log_ratio(y, m, {PSEUDOCOUNT}) - (y + size) * log_ratio(y, m, size)), 0.0)"
LOSSES = {
    "squares": "(y - m) * (y - m)",
    "pearson": "(y - m) * (y - m) / (m + 1)",
    "poisson": _DEVIANCE,
    "negbin": _DEVIANCE,
}
POISSON_SIZE = 1e12  # Poisson is the negative binomial with a vast size
_SERIES = " + z * (".join(f"2 / {odd}" for odd in range(1, 23, 2)) + ")" * 10  # of 2 atanh(s) / s, for |s| < 0.21
_SIGNATURE = "i I1 F1 i i i i F1 F1 F1 F1"

# Columns of `totals` come in sets of `members`, and each set has its own column of `data`. A point has two `rows` of
# `totals`, and these `terms`: the factors on those rows, its weight and its negative binomial size.
_SOURCE = """\
@inline
def log_ratio(y, m, added):
    # log((y + added) / (m + added)), as a power of two and a series. The library's log takes one number at a time.
    above, below = y + added, m + added
    bits = float64(below).view(int64)
    power = (float64(above).view(int64) - bits + (1 << 51)) >> 52
    below = int64(bits + (power << 52)).view(float64)
    s = (y - m if power == 0 else above - below) / (above + below)
    z = s * s
    return power * log(2.0) + s * ({series})


@inline
def loss(y, m, size):
    return {formula} if (m > -0.05) & (m < 1e15) else {overflow}


def kernel(points, rows, terms, sets, members, stride, signed, data, totals, out, work):
    count = sets * members
    for point in range(points):
        late, early, weight, size = terms[4 * point], terms[4 * point + 1], terms[4 * point + 2], terms[4 * point + 3]
        end, begin = rows[2 * point] * stride, rows[2 * point + 1] * stride
        if signed:
            # Sets are too small for vector instructions, so the data are spread over one long row first.
            for column in range(sets):
                for i in range(members):
                    work[column * members + i] = data[point * sets + column]
            for i in range(count):
                y, m = work[i], late * totals[end + i] - early * totals[begin + i]
                work[i] = copysign(sqrt(weight * loss(y, m, size)), y - m)
            for i in range(count):
                out[i * points + point] = work[i]
        else:
            for i in range(count):
                out[i] += weight * loss(data[point], late * totals[end + i] - early * totals[begin + i], size)
"""


@cache
def compile_loss(name: str) -> Callable[..., None]:
    """Gives each column's sum of losses, for one set, or, if `signed`, their signed square roots, for least squares."""
    return compiled(_SOURCE.format(formula=LOSSES[name], overflow=OVERFLOW, series=_SERIES), _SIGNATURE)
