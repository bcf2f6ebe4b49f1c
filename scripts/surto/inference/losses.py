"""How far a model's points are from the data's, for a whole swarm at a time, as machine code."""

from collections.abc import Callable
from functools import cache

from surto.models import native

OVERFLOW = 1e30  # the loss at a point where a trajectory has blown up: large, but finite

# Twice the log of the likelihood ratio. A tenth of a case is added on both sides, which keeps the estimate unbiased
# and the loss finite where the model expects nothing. Poisson is the limit of a vast size.
_DEVIANCE = "max(2 * ((y + 0.1) * log1p((y - m) / (m + 0.1)) - (y + size) * log1p((y - m) / (m + size))), 0.0)"
LOSSES = {
    "squares": "(y - m) * (y - m)",
    "pearson": "(y - m) * (y - m) / (m + 1)",
    "poisson": _DEVIANCE,
    "negbin": _DEVIANCE,
}
POISSON_SIZE = 1e12

# Columns of `totals` come in sets of `members`, and each set has its own column of `data`. A point has two `rows` of
# `totals`, and these `terms`: the factors on those rows, its weight and its negative binomial size.
_SOURCE = """\
from math import copysign, log1p, sqrt


@inline
def loss(y, m, size):
    return {formula} if (m > -0.05) & (m < 1e15) else {overflow}


def kernel(points, sets, members, stride, signed, rows, terms, data, totals, out):
    for point in range(points):
        late, early, weight, size = terms[4 * point], terms[4 * point + 1], terms[4 * point + 2], terms[4 * point + 3]
        for column in range(sets):
            y, first = data[point * sets + column], column * members
            end, begin = rows[2 * point] * stride + first, rows[2 * point + 1] * stride + first
            if signed:
                for i in range(members):
                    m = late * totals[end + i] - early * totals[begin + i]
                    out[(first + i) * points + point] = copysign(sqrt(weight * loss(y, m, size)), y - m)
            else:
                for i in range(members):
                    out[first + i] += weight * loss(y, late * totals[end + i] - early * totals[begin + i], size)
"""


@cache
def loss_kernel(name: str) -> Callable[..., None]:
    """Gives each column's sum of losses or, if `signed`, their signed square roots, for least squares."""
    return native.load(_SOURCE.format(formula=LOSSES[name], overflow=OVERFLOW), "iiiiiIFFFF")
