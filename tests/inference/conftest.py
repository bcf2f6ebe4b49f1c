import numpy as np
import pytest
from scipy.integrate import solve_ivp

from surto.data.series import Series


@pytest.fixture(scope="session")
def seir():
    """Makes a synthetic series by SciPy, with `betas` from each day on. With a `size` it is negative binomial."""

    def seir(betas, days, size=None, seed=0, population=2e6, reporting=1, waning=0, step=1):
        def slopes(day, state):
            s, e, i, r, _ = state
            new = betas[max(first for first in betas if first <= day)] * s * i / population
            return waning * r - new, new - e / 5, e / 5 - i / 14, i / 14 - waning * r, reporting * e / 5

        start = (population - 500, 200, 300, 0, 0)
        solved = solve_ivp(slopes, (0, days), start, t_eval=np.arange(days + 1)[::step], rtol=1e-9, max_step=0.5)
        cases = np.r_[0, np.diff(solved.y[4])]
        if size:
            rng = np.random.default_rng(seed)
            cases = rng.poisson(cases * rng.gamma(size, 1 / size, len(cases))).astype(float)
        dates = np.datetime64("2021-01-02") + step * np.arange(len(cases))
        return Series(dates, {"cases": cases}, {"cases": cases}, {"cases": 300 * reporting}, population, step)

    return seir
