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
MINUS_ONE = ast.Constant(-1.0)
# Each stage's time, the weighted sum of the terms so far, and how far it goes to reach the next.
STAGES = (
    ("now", "v{j}", "half"),
    ("now + half", "m{j} + two * v{j}", "half"),
    ("now + half", "m{j} + two * v{j}", "h"),
    ("now + h", "m{j} + v{j}", ""),
)

# `given` has a column a particle and these rows: the constants, the variables on day 0, the days of change, and then
# for each change the jump of each varying constant. `out` is (days + 1, outputs, particles).
TEMPLATE = """\
from math import cos, exp, log, sin, sqrt


def kernel(particles, days, steps, changes, varying, which, given, out, w):
    h = 1.0 / steps
    half, sixth = h / 2, h / 6
    two = 2.0 * min(steps, 1)  # a constant would turn one multiply-add into two additions
    more_than_transmission = varying > 0 and which[varying - 1] >= {transmission}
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
{of_transmission}
                    if now == 0 or more_than_transmission:
                        for i in range({lanes}):
{others}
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
    writer = _Writer(list(dict.fromkeys([*model.transmission, *model.parameters, POPULATION])), [*solved, *totals])
    for flow in model.flows:
        writer.add(flow.source, ast.BinOp(MINUS_ONE, ast.Mult(), flow.rate))
        writer.add(flow.target, flow.rate)
    for name, rate in totals.items():
        writer.add(name, rate)
    advance = writer.advance()
    record = writer.record(outputs.values())
    scratch = (len(writer.slots) + len(writer.coefficients)) * LANES
    of_transmission, others = writer.refresh(model.transmission)
    source = TEMPLATE.format(
        lanes=LANES,
        rows=len(writer.slots),
        spans=scratch,
        outputs=len(outputs),
        transmission=len(model.transmission),
        of_transmission=_indent(of_transmission, 6),
        others=_indent(others, 7),
        record=_indent(record, 5),
        advance=_indent(advance, 5),
    )
    return Kernel(source, tuple(writer.constants), tuple(writer.variables), tuple(outputs), scratch)


def _indent(lines: list[str], depth: int) -> str:
    return "\n".join("    " * depth + line for line in lines or ["pass"])


@dataclass
class _Writer:
    """Writes each derivative as a sum of coefficient times term, where only the terms read the state.

    A derivative is linear in the terms, so RK4's weighted mean is taken of those, and the step's length goes into the
    coefficients. Each stage is then one chain of fused multiply-adds a variable.
    """

    constants: list[str]
    variables: list[str]
    coefficients: dict[str, set[str]] = field(default_factory=dict)  # source text: the constants that it reads
    sums: dict[str, dict[str, list[ast.expr]]] = field(default_factory=dict)  # variable: term: its coefficient's parts

    @property
    def slots(self) -> list[str]:
        return self.constants + self.variables

    def cell(self, row: int) -> str:
        return f"w[{row * LANES} + i]"

    def add(self, variable: str | None, rate: ast.expr) -> None:
        if variable not in self.variables:
            return
        above, below = factors(rate)
        term, coefficient = (
            product(*([part for part in side if self._moves(part) == moving] for side in (above, below)))
            for moving in (True, False)
        )
        if isinstance(term, ast.BinOp) and isinstance(term.op, ast.Add):
            for part in (term.left, term.right):
                self.add(variable, ast.BinOp(coefficient, ast.Mult(), part))
        else:
            self.sums.setdefault(variable, {}).setdefault(self._term(term), []).append(coefficient)

    def advance(self) -> list[str]:
        # The longest terms take longest to work out, so they come last in each chain.
        terms = sorted({term for sums in self.sums.values() for term in sums}, key=lambda term: (len(term), term))

        def reached(k: int, share: str, values: str) -> str:
            sums = self.sums.get(self.variables[k], {})
            parts = (
                f"{self._hoisted(sums[term], share)} * {values}{j}" for j, term in enumerate(terms) if term in sums
            )
            return " + ".join([f"y{k}", *parts])

        numbers = range(len(self.variables))
        lines = [f"x{k} = y{k} = {self.cell(len(self.constants) + k)}" for k in numbers]
        for time, mean, onward in STAGES:
            lines += [f"t = {time}", *(f"v{j} = {term}" for j, term in enumerate(terms))]
            lines += [f"m{j} = {mean.format(j=j)}" for j in range(len(terms))]
            lines += [f"x{k} = {reached(k, onward, 'v')}" for k in numbers if onward]
        return lines + [f"{self.cell(len(self.constants) + k)} = {reached(k, 'sixth', 'm')}" for k in numbers]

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

    def refresh(self, often: Iterable[str]) -> tuple[list[str], list[str]]:
        """The lines that work out the coefficients: those that read any of `often`, and the others."""
        some: list[str] = []
        others: list[str] = []
        for row, (text, read) in enumerate(self.coefficients.items(), len(self.slots)):
            (others if read.isdisjoint(often) else some).append(f"{self.cell(row)} = {text}")
        return some, others

    def _moves(self, tree: ast.expr) -> bool:
        return not names(tree) <= set(self.constants)

    def _hoisted(self, parts: list[ast.expr], factor: str = "1.0") -> str:
        """The cell that holds a sum of constant parts, times a factor."""

        def load(part: ast.expr) -> ast.expr | None:
            return ast.Name(self.cell(self.constants.index(part.id))) if isinstance(part, ast.Name) else None

        text = f"{factor} * ({' + '.join(ast.unparse(rewrite(part, load)) for part in parts)})"
        self.coefficients.setdefault(text, set().union(*map(names, parts)))
        return self.cell(len(self.slots) + list(self.coefficients).index(text))

    def _term(self, tree: ast.expr) -> str:
        def load(part: ast.expr) -> ast.expr | None:
            if isinstance(part, ast.Constant):
                return part
            if not self._moves(part):
                return ast.Name(self._hoisted([part]))
            if isinstance(part, ast.Name):
                return ast.Name("t" if part.id == TIME else f"x{self.variables.index(part.id)}")
            return None

        return ast.unparse(rewrite(tree, load))
