"""A model's compartments and running totals on day 0, as formulas that both kernels and NumPy evaluate."""

import ast
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from surto.models.expressions import evaluate, names, parse, sum_of
from surto.models.model import DAY_0_DATA, POPULATION, Model
from surto.models.naming import seed_name, total_name


@lru_cache(maxsize=64)  # `evaluate` is quick only on a tree that it has seen before
def state_formulas(model: Model) -> Mapping[str, ast.expr]:
    """The compartments that do not start empty, each after those it reads. The first takes the rest of N."""
    rest, *others = model.compartments
    taken = sum_of([ast.Constant(0.0), *(ast.Name(name) for name in others if name not in model.outside)])
    return {**model.initial, rest: ast.BinOp(ast.Name(POPULATION), ast.Sub(), taken)}


def sources_of_start(model: Model) -> dict[str, frozenset[str]]:
    """What each given count of day 0 is worked out from, directly or through tied parameters and other counts."""
    sources: dict[str, frozenset[str]] = {}
    for name, formula in [*((name, item.default) for name, item in model.parameters.items()), *model.initial.items()]:
        sources[name] = names(formula).union(*(sources.get(other, ()) for other in names(formula)))
    return {name: sources[name] for name in model.initial}


def total_formulas(model: Model, from_first_case: bool) -> dict[str, ast.expr]:
    """Each running total is the reported one, or the model's own in a series that starts with its first case."""
    return {
        total_name(series): item.initial if item.initial and from_first_case else parse(f"{series}_0")
        for series, item in model.observations.items()
        if item.counted
    }


def initial_state(model: Model, values: Mapping[str, Any], *, disease_free: bool = False) -> dict[str, Any]:
    """Each compartment, from the parameters, the data, N and any `X(0)`. If `disease_free`, there was never a case."""
    _, *others = model.compartments
    known = {**values, **{name: values.get(seed_name(name), 0.0) for name in others}}
    skipped = {name for name in others if seed_name(name) in values}
    if disease_free:
        known |= dict.fromkeys(DAY_0_DATA, 0.0)
        skipped.update(model.infected)
    with np.errstate(all="ignore"):
        for name, formula in state_formulas(model).items():
            if name not in skipped:
                known[name] = evaluate(formula, known)
    return {name: known[name] for name in model.compartments}


def initial_totals(model: Model, values: Mapping[str, Any], from_first_case: bool) -> dict[str, Any]:
    return {name: evaluate(formula, values) for name, formula in total_formulas(model, from_first_case).items()}
