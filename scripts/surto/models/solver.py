"""A kernel made ready for one layout of particles. A fit calls it thousands of times, so a call does little else."""

import ast
import math
from collections.abc import Callable, Mapping

import numpy as np

from surto.models.codegen import BY_FORMULA, LANES, SHARED, SIGNATURE, Kernel
from surto.models.compiled import aligned, compiled
from surto.models.expressions import evaluate, names
from surto.models.model import TIME
from surto.models.schedule import Layout
from surto.support.arrays import Floats


class Solver:
    """Tells the kernel where to find each of its inputs.

    By priority, that is: its rows in the layout, its tie to those, its `shared` value, its formula on day 0, and
    zero. Each of the `ties` comes after those it reads, and gets rows of its own below the layout's. `dated` gives
    the model's inputs at any times.
    """

    def __init__(
        self,
        kernel: Kernel,
        layout: Layout,
        shared: Mapping[str, float],
        ties: Mapping[str, ast.expr],
        dated: Callable[[Floats], Mapping[str, Floats]],
        days: int,
        steps: int,
    ) -> None:
        rows, self._height, changes = dict(layout.rows), layout.height, len(layout.days)
        self._ties: list[tuple[ast.expr, range, dict[str, range]]] = []
        for name, tree in ties.items():
            if name not in rows and (read := {other: rows[other] for other in names(tree) if other in rows}):
                rows[name] = range(self._height, self._height + max(map(len, read.values())))
                self._height = rows[name].stop
                self._ties.append((tree, rows[name], read))
        if wrong := [name for name, levels in rows.items() if len(levels) not in (1, changes + 1)]:
            raise ValueError(f"{wrong[0]} has {len(rows[wrong[0]])} values for {changes + 1} segment(s)")
        elsewhere = dict.fromkeys(kernel.formulas - shared.keys(), BY_FORMULA)
        input_rows = [rows[name].start if name in rows else elsewhere.get(name, SHARED) for name in kernel.inputs]
        varying = [(slot, name) for slot, name in enumerate(kernel.constants) if len(rows.get(name, ())) > 1]
        self._shared, self._given = shared, layout.height
        strides = (days - layout.first_day) // layout.stride
        self._shape, self._scratch = (strides + 1, len(kernel.outputs)), kernel.scratch + 2 * changes
        self._source = kernel.source
        drivers = _drivers(kernel, dated, layout, strides, steps)
        self._leading = (
            *(layout.first_day, layout.stride, strides, steps, changes, layout.days.start, len(varying)),
            np.array(
                [*input_rows, *(part for slot, name in varying for part in (slot, rows[name].step))], dtype=np.int64
            ),
            np.concatenate([[shared.get(name, 0.0) for name in kernel.inputs], *drivers], dtype=float),
        )

    def __call__(self, values: Floats) -> Floats:
        """From (rows, particles) to (days, outputs, particles), with spare columns up to a whole block."""
        count = values.shape[1]
        width = -(-count // LANES) * LANES
        given = np.empty((self._height, width))
        given[: self._given, :count] = values
        if count < width:
            given[: self._given, count:] = values[:, -1:]
        for tree, rows, read in self._ties:
            given[rows] = evaluate(tree, {**self._shared, **{name: given[levels] for name, levels in read.items()}})
        size = math.prod(self._shape) * width
        both = aligned(size + self._scratch)
        compiled(self._source, SIGNATURE)(*self._leading, width, given.ravel(), out := both[:size], both[size:])
        return out.reshape(*self._shape, width)


def _drivers(
    kernel: Kernel, dated: Callable[[Floats], Mapping[str, Floats]], layout: Layout, strides: int, steps: int
) -> list[Floats]:
    """Each of the kernel's drivers, at every half step."""
    if not kernel.drivers:
        return []
    times = layout.first_day + layout.stride * np.arange(2 * strides * steps + 1) / (2 * steps)
    values = {**dated(times), TIME: times}
    with np.errstate(all="ignore"):
        return [evaluate(driver, values) for driver in kernel.drivers]
