"""Write the source of a model's kernel: classic RK4, for a whole swarm at a time.

Particles go through in blocks of LANES. All that a block needs lies in one scratch array at offsets that are known
when compiling, and the loop over its lanes has no branch, so it becomes vector instructions. Whatever depends on
parameters alone is worked out only when a parameter changes. Whatever depends on a model's inputs and
time alone is a driver: NumPy works it out once for all particles, at every half step, and the kernel looks it up.
"""

import ast
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from surto.models.expressions import factors, names, product, rewrite, substitute
from surto.models.initial import state_formulas, total_formulas
from surto.models.model import DAY_0_DATA, POPULATION, TIME, Model
from surto.models.naming import seed_name, total_name

LANES = 16  # particles that are solved side by side, in vector registers
SIGNATURE = "i i i i i i i I1 F1 i F1 F1 F1"
SHARED, BY_FORMULA = -1, -2  # in place of a row, in `input_rows` below
Part = tuple[str, ast.expr]  # of a sum, with its sign
# Each stage's time, the weighted sum of the terms so far, and how far it goes to reach the next.
STAGES = (
    ("now", "v{j}", "half"),
    ("now + half", "m{j} + two * v{j}", "half"),
    ("now + half", "m{j} + two * v{j}", "h"),
    ("now + h", "m{j} + v{j}", ""),
)
HALF_STEPS = {"now": 0, "now + half": 1, "now + h": 2}

# `given` has a column a particle. Its days of change are in the rows from `dated`. `input_rows` has, for each input,
# its row there, or SHARED for the one value in `shared`, or BY_FORMULA. Then it has, for each constant that varies, its
# slot and the rows from one of its levels to the next. `out` is (strides + 1, outputs, particles), from
# `first_day`, on which the initial state holds. A `stride` is so many days, and takes `steps` steps. After its values,
# `shared` has each driver's half steps.
TEMPLATE = """\
def kernel(first_day, stride, strides, steps, changes, dated, varying, input_rows, shared, particles, given, out, w):
    h, per_day = stride / steps, steps / stride
    half, sixth = h / 2, h / 6
    # Hidden from the compiler, which would unroll short loops before it could vectorise them, and turn a multiply-add
    # into two additions.
    lanes, two = {lanes} * min(steps, 1), 2.0 * min(steps, 1)
    more_than_transmission = varying > 0 and input_rows[{inputs} + 2 * varying - 2] >= {transmission}
    for first in range(0, particles, {lanes}):
        for slot in range({inputs}):
            column = input_rows[slot] * particles + first
            for i in range(lanes):
                w[slot * {lanes} + i] = given[column + i] if input_rows[slot] >= 0 else shared[slot]
        t = first_day + 0.0
        for i in range(lanes):
{start}
        for change in range(changes):
            column = (dated + change) * particles + first
            earliest = latest = given[column]
            for i in range(lanes):
                earliest, latest = min(earliest, given[column + i]), max(latest, given[column + i])
            w[{spans} + 2 * change], w[{spans} + 2 * change + 1] = earliest, latest
        upcoming = -1.0
        for row in range(strides + 1):
            for step in range(steps):
                now = first_day + row * stride + step * h
                if now + h > upcoming:
                    upcoming, begun = 1e300, 1.0 * (now > first_day)
                    for change in range(changes):
                        earliest, latest = w[{spans} + 2 * change], w[{spans} + 2 * change + 1]
                        if latest <= now - h and now > first_day:
                            continue
                        upcoming = min(upcoming, earliest)
                        if earliest >= now + h:
                            continue
                        column = (dated + change) * particles + first
                        for k in range(varying):
                            slot, apart = input_rows[{inputs} + 2 * k], input_rows[{inputs} + 2 * k + 1]
                            old = (input_rows[slot] + change * apart) * particles + first
                            new = old + apart * particles
                            for i in range(lanes):
                                # The share of this step that lies after the change, less that of the last step.
                                after = (now - given[column + i]) * per_day
                                share = min(max(after + 1.0, 0.0), 1.0) - min(max(after, 0.0), begun)
                                w[slot * {lanes} + i] += share * (given[new + i] - given[old + i])
                    for i in range(lanes):
{of_transmission}
                    if now == first_day or more_than_transmission:
                        for i in range(lanes):
{others}
                if step == 0:
                    t = now
                    column = row * {outputs} * particles + first
{record}
                    if row == strides:
                        break
                for i in range({lanes}):
{advance}
"""


@dataclass(frozen=True)
class Kernel:
    source: str
    constants: tuple[str, ...]
    inputs: tuple[str, ...]  # the constants first; a compartment is named as its count on day 0
    formulas: frozenset[str]  # the inputs that the kernel can work out from the others
    outputs: tuple[str, ...]
    scratch: int  # floats, before the two that each change takes
    drivers: tuple[ast.expr, ...]


def generate(model: Model, *, compartments: bool) -> Kernel:
    """A kernel that records the observations, and the compartments too if asked. It solves only what those need."""
    outputs = {
        series: ast.Name(total_name(series)) if observation.counted else observation.value
        for series, observation in model.observations.items()
    } | {name: ast.Name(name) for name in model.compartments if compartments}
    solved = model.needed_for({name for tree in [*outputs.values(), *model.totals.values()] for name in names(tree)})
    constants = list(dict.fromkeys([*model.transmission, *model.parameters, POPULATION]))
    unsolved = [name for name in model.compartments if name not in solved]
    writer = _Writer(constants, [*solved, *model.totals], [*unsolved, *DAY_0_DATA, *model.inputs], set(model.inputs))
    for flow in model.flows:
        writer.add(flow.source, flow.rate, "-")
        writer.add(flow.target, flow.rate)
    for name, rate in model.totals.items():
        writer.add(name, rate)
    advance = writer.advance()
    record = writer.record(outputs.values())
    scratch = (len(writer.slots) + len(writer.coefficients)) * LANES
    of_transmission, others = writer.refresh(model.transmission)
    formulas = {**state_formulas(model), **total_formulas(model, from_first_case=True)}
    inputs = {name: name for name in writer.slots} | {name: seed_name(name) for name in list(model.compartments)[1:]}
    source = TEMPLATE.format(
        lanes=LANES,
        inputs=len(inputs),
        spans=scratch,
        outputs=len(outputs),
        transmission=len(model.transmission),
        start=indented(writer.start(formulas), 3),
        of_transmission=indented(of_transmission, 6),
        others=indented(others, 7),
        record=indented(record, 5),
        advance=indented(advance, 5),
    )
    worked_out = frozenset(inputs[name] for name in formulas)
    drivers = tuple(writer.drivers.values())
    return Kernel(source, tuple(constants), tuple(inputs.values()), worked_out, tuple(outputs), scratch, drivers)


def source_of(tree: ast.expr) -> str:
    """An expression as a kernel has it, with the `min` and `max` that `evaluate` uses."""
    return re.sub(r"\b(min|max)\(", r"f\1(", ast.unparse(tree))


def indented(lines: list[str], depth: int) -> str:
    return "\n".join("    " * depth + line for line in lines or ["pass"])


@dataclass
class _Writer:
    """Writes each derivative as a sum of coefficient times term, where only the terms read the state.

    A derivative is linear in the terms, so RK4's weighted mean is taken of those, and the step's length goes into the
    coefficients. Each stage is then one chain of fused multiply-adds a variable.
    """

    constants: list[str]
    variables: list[str]  # compartments, then the running totals of counted observations
    on_day_0: list[str]  # what only the initial state reads
    dated: set[str]  # the model's inputs
    drivers: dict[str, ast.expr] = field(default_factory=dict)  # by source text
    coefficients: dict[str, set[str]] = field(default_factory=dict)  # source text: the constants that it reads
    sums: dict[str, dict[str, list[Part]]] = field(default_factory=dict)  # variable: term: its coefficient's parts

    @property
    def slots(self) -> list[str]:
        return self.constants + self.variables + self.on_day_0

    def cell(self, row: int) -> str:
        return f"w[{row * LANES} + i]"

    def add(self, variable: str | None, rate: ast.expr, sign: str = "+") -> None:
        if variable not in self.variables:
            return
        above, below = factors(rate)
        term, coefficient = (
            product(*([part for part in side if self._reads_state(part) == of_state] for side in (above, below)))
            for of_state in (True, False)
        )
        if isinstance(term, ast.BinOp) and isinstance(term.op, ast.Add):
            for part in (term.left, term.right):
                self.add(variable, ast.BinOp(coefficient, ast.Mult(), part), sign)
        else:
            self.sums.setdefault(variable, {}).setdefault(self._term(term), []).append((sign, coefficient))

    def start(self, formulas: Mapping[str, ast.expr]) -> list[str]:
        lines = []
        for name, formula in formulas.items():
            slot = self.slots.index(name)
            lines += [f"if input_rows[{slot}] == {BY_FORMULA}:", f"    {self.cell(slot)} = {self._from_cells(formula)}"]
        return lines

    def advance(self) -> list[str]:
        # The longest terms take longest to work out, so they come last in each chain.
        terms = sorted({term for sums in self.sums.values() for term in sums}, key=lambda term: (len(term), term))

        def reached(k: int, share: str, values: str) -> str:
            sums = self.sums.get(self.variables[k], {})
            parts = (
                f"{sums[term][0][0]} {self._hoisted(sums[term], share)} * {values}{j}"
                for j, term in enumerate(terms)
                if term in sums
            )
            return " ".join([f"y{k}", *parts])

        numbers = range(len(self.variables))
        lines = [f"x{k} = y{k} = {self.cell(len(self.constants) + k)}" for k in numbers]
        for time, mean, onward in STAGES:
            lines += [f"t = {time}", *self._look_up(HALF_STEPS[time])]
            lines += [f"v{j} = {term}" for j, term in enumerate(terms)]
            lines += [f"m{j} = {mean.format(j=j)}" for j in range(len(terms))]
            lines += [f"x{k} = {reached(k, onward, 'v')}" for k in numbers if onward]
        return lines + [f"{self.cell(len(self.constants) + k)} = {reached(k, 'sixth', 'm')}" for k in numbers]

    def record(self, outputs: Iterable[ast.expr]) -> list[str]:
        """Each output loads only what it reads, or the source would grow with the square of the compartments."""
        lines = []
        for row, output in enumerate(outputs):
            read = (k for k, name in enumerate(self.variables) if name in names(output))
            value = self._term(output)
            lines += [
                *self._look_up(0),
                "for i in range(lanes):",
                *(f"    x{k} = {self.cell(len(self.constants) + k)}" for k in read),
                f"    out[column + {row} * particles + i] = {value}",
            ]
        return lines

    def refresh(self, often: Iterable[str]) -> tuple[list[str], list[str]]:
        """The lines that work out the coefficients: those that read any of `often`, and the others."""
        some: list[str] = []
        others: list[str] = []
        for row, (text, read) in enumerate(self.coefficients.items(), len(self.slots)):
            (others if read.isdisjoint(often) else some).append(f"{self.cell(row)} = {text}")
        return some, others

    def _look_up(self, half_steps: int) -> list[str]:
        """The lines that load the drivers, so many half steps into this step."""
        place = f"{len(self.slots) + half_steps} + 2 * (row * steps + step)"
        length = "(2 * strides * steps + 1)"
        return [f"u{j} = shared[{place} + {j} * {length}]" for j in range(len(self.drivers))]

    def _reads_state(self, tree: ast.expr) -> bool:
        return not names(tree) <= set(self.constants)

    @cached_property
    def _cells(self) -> dict[str, ast.expr]:
        return {name: ast.Name(self.cell(slot)) for slot, name in enumerate(self.slots)}

    def _from_cells(self, tree: ast.expr) -> str:
        return source_of(substitute(tree, self._cells))

    def _hoisted(self, parts: list[Part], factor: str = "1.0") -> str:
        """The cell that holds a sum of constant parts, times a factor.

        The sign of the first part is left to the caller, so that a flow's two ends share one cell.
        """
        terms = (f"{'+' if sign == parts[0][0] else '-'} ({self._from_cells(part)})" for sign, part in parts)
        text = f"{factor} * ({' '.join(terms).removeprefix('+ ')})"
        self.coefficients.setdefault(text, set().union(*(names(part) for _, part in parts)))
        return self.cell(len(self.slots) + list(self.coefficients).index(text))

    def _term(self, tree: ast.expr) -> str:
        def load(part: ast.expr) -> ast.expr | None:
            if isinstance(part, ast.Constant):
                return part
            if not self._reads_state(part):
                return ast.Name(self._hoisted([("+", part)]))
            if names(part) & self.dated and names(part) <= {*self.dated, TIME}:
                self.drivers.setdefault(text := ast.unparse(part), part)
                return ast.Name(f"u{list(self.drivers).index(text)}")
            if isinstance(part, ast.Name):
                return ast.Name("t" if part.id == TIME else f"x{self.variables.index(part.id)}")
            return None

        return source_of(rewrite(tree, load))
