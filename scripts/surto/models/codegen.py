"""Write the source of a model's kernel: classic RK4, for a whole swarm at a time.

Particles go through in blocks of LANES. All that a block needs lies in one scratch array at offsets that are known
when compiling, and the loop over its lanes has no branch, so it becomes vector instructions. Whatever depends on
parameters alone is worked out only when a parameter changes.
"""

import ast
from collections.abc import Iterable
from dataclasses import dataclass, field

from surto.models.expressions import factors, names, product, rewrite
from surto.models.model import POPULATION, TIME, Model

LANES = 16
SIGNATURE = "iiiiiIFFF"

# `given` has a column a particle and these rows: the constants, the variables on day 0, the days of change, and then
# for each change the jump of each varying constant. `out` is (days + 1, outputs, particles).
TEMPLATE = """\
from math import cos, exp, log, sin, sqrt


def kernel(particles, days, steps, changes, varying, which, given, out, w):
    h = 1.0 / steps
    half, sixth = h / 2, h / 6
    for first in range(0, particles, {lanes}):
        for row in range({rows}):
            for i in range({lanes}):
                w[row * {lanes} + i] = given[row * particles + first + i]
        for change in range(changes):
            column = ({rows} + change) * particles + first
            earliest = latest = given[column]
            for i in range({lanes}):
                earliest, latest = min(earliest, given[column + i]), max(latest, given[column + i])
            w[{spans} + 2 * change], w[{spans} + 2 * change + 1] = earliest, latest
        upcoming = -1.0
        for day in range(days + 1):
            for step in range(steps):
                now = day + step * h
                if now + h > upcoming:
                    upcoming = 1e300
                    for change in range(changes):
                        earliest, latest = w[{spans} + 2 * change], w[{spans} + 2 * change + 1]
                        if latest <= now - h and now > 0:
                            continue
                        upcoming = min(upcoming, earliest)
                        if earliest >= now + h:
                            continue
                        column = ({rows} + change) * particles + first
                        for k in range(varying):
                            row = which[k] * {lanes}
                            jumps = ({rows} + changes + change * varying + k) * particles + first
                            for i in range({lanes}):
                                # The share of this step that lies after the change, less that of the last step.
                                after = (now - given[column + i]) * steps
                                share = min(max(after + 1.0, 0.0), 1.0) - min(max(after, 0.0), 1.0)
                                w[row + i] += share * given[jumps + i]
                    for i in range({lanes}):
{coefficients}
                if step == 0:
                    t = now
                    column = day * {outputs} * particles + first
{record}
                    if day == days:
                        break
                for i in range({lanes}):
{advance}
"""


@dataclass(frozen=True)
class Kernel:
    source: str
    constants: tuple[str, ...]
    variables: tuple[str, ...]  # compartments, then the running totals of counted observations
    outputs: tuple[str, ...]
    scratch: int  # floats, before the two that each change takes


def total_name(series: str) -> str:
    return f"total {series}"


def generate(model: Model, *, compartments: bool) -> Kernel:
    """A kernel that records the observations, and the compartments too if asked. It solves only what those need."""
    outputs = {
        series: ast.Name(total_name(series)) if observation.counted else observation.value
        for series, observation in model.observations.items()
    } | {name: ast.Name(name) for name in model.compartments if compartments}
    totals = {total_name(series): item.value for series, item in model.observations.items() if item.counted}
    solved = model.feeding({name for tree in [*outputs.values(), *totals.values()] for name in names(tree)})
    writer = _Writer([*model.parameters, POPULATION], [*solved, *totals])
    for flow in model.flows:
        writer.add(flow.source, "-", flow.rate)
        writer.add(flow.target, "+", flow.rate)
    for name, rate in totals.items():
        writer.add(name, "+", rate)
    advance = writer.advance()
    record = writer.record(outputs.values())
    scratch = (len(writer.slots) + len(writer.coefficients)) * LANES
    source = TEMPLATE.format(
        lanes=LANES,
        rows=len(writer.slots),
        spans=scratch,
        outputs=len(outputs),
        coefficients=_indent([f"{writer.cell(row)} = {text}" for text, row in writer.coefficients.items()], 6),
        record=_indent(record, 5),
        advance=_indent(advance, 5),
    )
    return Kernel(source, tuple(writer.constants), tuple(writer.variables), tuple(outputs), scratch)


def _indent(lines: list[str], depth: int) -> str:
    return "\n".join("    " * depth + line for line in lines or ["pass"])


@dataclass
class _Writer:
    """Writes each derivative as a sum of coefficient times term, where only the terms read the state."""

    constants: list[str]
    variables: list[str]
    coefficients: dict[str, int] = field(default_factory=dict)  # source text: its row in the scratch array
    sums: dict[str, dict[str, str]] = field(default_factory=dict)  # variable: term: coefficient

    @property
    def slots(self) -> list[str]:
        return self.constants + self.variables

    def cell(self, row: int) -> str:
        return f"w[{row * LANES} + i]"

    def add(self, variable: str | None, sign: str, rate: ast.expr) -> None:
        if variable not in self.variables:
            return
        above, below = factors(rate)
        term, coefficient = (
            product(*([part for part in side if self._moves(part) == moving] for side in (above, below)))
            for moving in (True, False)
        )
        terms, key = self.sums.setdefault(variable, {}), self._term(term)
        terms[key] = f"{terms.get(key, '')} {sign} ({self._constant(coefficient)})"

    def advance(self) -> list[str]:
        numbers = range(len(self.variables))
        slopes = [
            " + ".join(f"{self._hoisted(factor)} * ({term})" for term, factor in self.sums.get(name, {}).items())
            or "0.0"
            for name in self.variables
        ]
        lines = [f"x{k} = y{k} = {self.cell(len(self.constants) + k)}" for k in numbers] + ["t = now"]
        for slope, reach in zip("abcd", ("half", "half", "h", None), strict=True):
            lines += [f"{slope}{k} = {slopes[k]}" for k in numbers]
            if reach:
                lines += [f"x{k} = y{k} + {reach} * {slope}{k}" for k in numbers] + [f"t = now + {reach}"]
        return lines + [
            f"{self.cell(len(self.constants) + k)} = y{k} + sixth * (a{k} + d{k} + 2.0 * (b{k} + c{k}))"
            for k in numbers
        ]

    def record(self, outputs: Iterable[ast.expr]) -> list[str]:
        state = [f"    x{k} = {self.cell(len(self.constants) + k)}" for k in range(len(self.variables))]
        lines = []
        for row, output in enumerate(outputs):
            lines += [
                f"for i in range({LANES}):",
                *state,
                f"    out[column + {row} * particles + i] = {self._term(output)}",
            ]
        return lines

    def _moves(self, tree: ast.expr) -> bool:
        return not names(tree) <= set(self.constants)

    def _constant(self, tree: ast.expr) -> str:
        def load(part: ast.expr) -> ast.expr | None:
            return ast.Name(self.cell(self.constants.index(part.id))) if isinstance(part, ast.Name) else None

        return ast.unparse(rewrite(tree, load))

    def _hoisted(self, text: str) -> str:
        return self.cell(self.coefficients.setdefault(text.strip(), len(self.slots) + len(self.coefficients)))

    def _term(self, tree: ast.expr) -> str:
        def load(part: ast.expr) -> ast.expr | None:
            if isinstance(part, ast.Constant):
                return part
            if not self._moves(part):
                return ast.Name(self._hoisted(self._constant(part)))
            if isinstance(part, ast.Name):
                return ast.Name("t" if part.id == TIME else f"x{self.variables.index(part.id)}")
            return None

        return ast.unparse(rewrite(tree, load))
