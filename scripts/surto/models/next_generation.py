"""Next-generation matrices, derived from the flows (van den Driessche and Watmough, 2002)."""

import ast
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from surto.models.expressions import evaluate, names, rewrite, substitute
from surto.models.model import POPULATION, Flow, Model
from surto.support.arrays import Floats

DIFFERENCE_STEP = 1e-7  # of the population; rates are nearly linear in the infected, so the error is tiny
MAX_BATCHED = 8  # rows; beyond this, LAPACK on one matrix at a time is the quicker
LEFT = 1e-6  # the share of cases that are still infected, at which a generation interval is cut off
F, V = 0, 1  # new infections, and other transitions


def matrices(model: Model, values: Mapping[str, Any]) -> tuple[Floats, Floats]:
    """F (new infections) and V (other transitions) a day, as (..., infected, infected).

    `values` holds the parameters, the compartments, N and t, as arrays that broadcast.
    """
    index = {name: position for position, name in enumerate(model.infected)}
    shape = np.broadcast_shapes(*(np.shape(value) for value in values.values()))
    # The matrices are small and many, so in memory each entry is one long array.
    both = np.moveaxis(np.zeros((2, len(index), len(index), *shape)), (1, 2), (-2, -1))
    for matrix, row, cause, slope in derivatives(model.flows, model.infected, model.infected, values):
        both[matrix, ..., index[row], index[cause]] += slope
    return both[F], both[V]


def derivatives(
    flows: Iterable[Flow], infected: tuple[str, ...], causes: tuple[str, ...], values: Mapping[str, Any]
) -> Iterator[tuple[int, str, str, Any]]:
    """The terms of both matrices: F or V, the row's compartment, which of `causes` is the column, and the value."""
    for flow in flows:
        if flow.source in infected or flow.target in infected:
            for cause, slope in _slopes(flow.rate, causes, values).items():
                if flow.source in infected:
                    yield V, flow.source, cause, slope
                if flow.target in infected:
                    yield (V, flow.target, cause, -slope) if flow.source in infected else (F, flow.target, cause, slope)


def _slopes(rate: ast.expr, infected: tuple[str, ...], values: Mapping[str, Any]) -> dict[str, Any]:
    """How much one more person in each infected compartment adds to a rate."""
    rate = _with_divisors_held(rate, infected)
    values = {**values, **{f"held {name}": values[name] for name in infected}}
    step, base = DIFFERENCE_STEP * values[POPULATION], evaluate(rate, values)
    read = names(rate)
    return {
        name: (evaluate(rate, {**values, name: values[name] + step}) - base) / step for name in infected if name in read
    }


@lru_cache(maxsize=4096)  # `evaluate` is quick only on a tree that it has seen before
def _with_divisors_held(rate: ast.expr, infected: tuple[str, ...]) -> ast.expr:
    """So that in `beta * S * I / (S + I + R)` a case infects beta S / (S + I + R) a day in mid-epidemic too."""
    held = {name: ast.Name(f"held {name}") for name in infected}

    def hold_divisors(part: ast.expr) -> ast.expr | None:
        if isinstance(part, ast.BinOp) and isinstance(part.op, ast.Div):
            return ast.BinOp(rewrite(part.left, hold_divisors), part.op, substitute(part.right, held))
        return None

    return rewrite(rate, hold_divisors)


def reproduction_number(infections: Floats, transitions: Floats) -> Floats:
    """The spectral radius of F V^-1. It is infinite where the infected never leave."""
    # Rows of F that are zero add only zero eigenvalues, and most models have one way in.
    entries = _entry_rows(infections)
    offspring, never_leave = _offspring(np.stack([infections[..., row, :] for row in entries], axis=-2), transitions)
    small = offspring[..., entries]
    radius = np.abs(small[..., 0, 0]) if len(entries) == 1 else np.abs(np.linalg.eigvals(small)).max(axis=-1)
    return np.where(never_leave, np.inf, radius)


def generation_interval(infections: Floats, transitions: Floats, longest: int = 365) -> Floats:
    """The share of a case's infections that fall on each day after its own, as (days, ...), from F exp(-V s).

    The density is integrated against a triangle round each day, which keeps its mean. Day 0 is the first row.
    """
    from scipy.linalg import expm  # the config imports this module, and has no use for SciPy

    substeps = 8
    offspring, _ = _offspring(infections, transitions)
    born, reproductive_value = _dominant(offspring), _dominant(np.swapaxes(offspring, -1, -2))
    weights = np.einsum("...i,...ij->...j", reproductive_value, infections)
    # Draws mostly share their rates of transition, and SciPy takes one matrix at a time.
    distinct, places = np.unique(transitions.reshape(-1, *transitions.shape[-2:]), axis=0, return_inverse=True)
    step = expm(-distinct / substeps)[places.reshape(transitions.shape[:-2])]
    within = [weights]
    for _ in range(substeps):
        within.append(np.einsum("...i,...ij->...j", within[-1], step))
    simpson = np.array([1, *[4, 2] * (substeps // 2 - 1), 4, 1])
    later = np.linspace(0, 1, substeps + 1)
    to_today, to_tomorrow = (np.tensordot(simpson * share, np.array(within), axes=1) for share in (1 - later, later))
    whole_day = np.linalg.matrix_power(step, substeps)
    # With the draws last in memory, each day is a few long operations.
    whole_day, states = np.moveaxis(whole_day, (-2, -1), (0, 1)).copy(), np.moveaxis(born, -1, 0)[None].copy()
    while len(states) < longest and not states[-1].max() < LEFT:  # each round doubles the days
        states = np.concatenate([states, np.einsum("ij...,dj...->di...", whole_day, states)])
        whole_day = np.einsum("ij...,jk...->ik...", whole_day, whole_day)
    ended = states.reshape(len(states), -1).max(axis=1) < LEFT
    by_day = states[: min(np.argmax(np.r_[ended, True]), longest)]
    shares = np.zeros((len(by_day) + 1, *born.shape[:-1]))
    shares[:-1] += np.einsum("di...,i...->d...", by_day, np.moveaxis(to_today, -1, 0).copy())
    shares[1:] += np.einsum("di...,i...->d...", by_day, np.moveaxis(to_tomorrow, -1, 0).copy())
    with np.errstate(invalid="ignore"):
        return shares / shares.sum(axis=0)


def _entry_rows(infections: Floats) -> list[int]:
    used = np.any(infections != 0, axis=(*range(infections.ndim - 2), -1))
    return np.flatnonzero(used).tolist() or [0]


def _offspring(infections: Floats, transitions: Floats) -> tuple[Floats, Any]:
    """F V^-1, or some of its rows, and where it does not exist."""
    size = transitions.shape[-1]
    if size > MAX_BATCHED:
        singular = ~(np.abs(np.linalg.slogdet(transitions)[0]) == 1)
        offspring = infections @ np.linalg.inv(np.where(singular[..., None, None], np.eye(size), transitions))
        offspring[singular] = np.inf
    else:
        # LAPACK takes one matrix at a time. V's diagonal dominates its columns, so elimination needs no pivoting.
        both = np.concatenate([np.moveaxis(matrix, (-2, -1), (0, 1)) for matrix in (transitions, infections)])
        with np.errstate(all="ignore"):
            for k in range(size):
                column = both[:, k] / both[k, k]
                for other in (*range(k), *range(k + 1, size)):
                    both[:, other] -= column * both[k, other]
                both[:, k] = column
        offspring = np.moveaxis(both[size:], (0, 1), (-2, -1))
    never_leave = ~np.isfinite(offspring).all(axis=(-1, -2))
    offspring[never_leave] = np.eye(infections.shape[-2], size)
    return offspring, never_leave


def _dominant(matrix: Floats) -> Floats:
    """The eigenvector of the largest eigenvalue, summing to one."""
    eigenvalues, vectors = np.linalg.eig(matrix)
    vector = np.abs(np.take_along_axis(vectors, eigenvalues.real.argmax(axis=-1)[..., None, None], axis=-1)[..., 0])
    return vector / vector.sum(axis=-1, keepdims=True)
