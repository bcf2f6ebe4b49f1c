"""The learner: a small neural network that gives the quantiles of each target, trained by their own loss.

It is a quantile regression whose coefficients vary. The median is linear in the signals, and the log of the width in
the conditions. Two hidden layers, which see both, scale the median's coefficients and each gap between quantiles.

It has several members, which start from different weights and see different batches, and whose quantiles are averaged.
Each array of weights has a row for each member.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from surto.estimate.forecast.hub import LEVELS
from surto.estimate.forecast.targets import SPANS, Examples
from surto.support.arrays import Floats

MEMBERS = 3
UNITS = (48, 32)  # of the hidden layers
FACTORS = 16  # weighted sums of the signals, each of which is scaled by a gate
# Between these levels, quantiles are linear in the log of the odds. One output of the network gives each slope.
KNOTS = np.array([0.01, 0.05, 0.25, 0.5, 0.75, 0.9, 0.975, 0.99])
BATCH = 256  # examples a step
FIRST_SLOPE = 0.2  # of the quantiles, before any training

Weights = Mapping[str, Floats]


def _ramps() -> Floats:
    """(stretches between knots, levels): how much of each stretch lies between the median and each level."""
    odds, knots = (np.log(levels / (1 - levels)) for levels in (LEVELS, KNOTS))
    lower, upper = knots[:-1, None], knots[1:, None]
    return (odds.clip(lower, upper) - np.clip(0, lower, upper)).astype(np.float32)


RAMPS = _ramps()
# Each target's loss over its typical error, and less for the far ones, which only bridge late reports.
TARGET_WEIGHTS = (1 / SPANS.mean(axis=1) ** 0.5 / np.maximum(SPANS[:, 1] / 4, 1) ** 0.5).astype(np.float32)


@dataclass(frozen=True)
class Schedule:
    steps: int
    rate: float  # Adam's, at the first step; it falls to 0
    shrinkage: float  # each step moves the weights towards their prior by this times the rate
    # The sd of the noise that the hidden layers' inputs get. Real epidemics are few, however many their weeks, and
    # without it the network learns to recognise each of them.
    noise: float = 0.45


@dataclass(frozen=True)
class Network:
    weights: Weights

    @staticmethod
    def untrained(signals: int, conditions: int, rng: Generator) -> "Network":
        """It forecasts no change. A predictor counts for nothing until training has seen it vary."""
        first, second = UNITS
        outputs = FACTORS + len(SPANS) * len(RAMPS)
        weights = {
            "first": np.zeros((MEMBERS, signals + conditions, first)),
            "first_bias": rng.uniform(0, 0.2, (MEMBERS, 1, first)),
            "second": rng.normal(size=(MEMBERS, first, second)) / np.sqrt(first),
            "second_bias": np.zeros((MEMBERS, 1, second)),
            "output": rng.normal(size=(MEMBERS, second, outputs)) * 0.05,
            "output_bias": np.zeros((MEMBERS, 1, outputs)),
            "factors": np.zeros((MEMBERS, signals, FACTORS)),
            "width": np.zeros((MEMBERS, conditions, len(SPANS))),
            "median": rng.normal(size=(MEMBERS, FACTORS, len(SPANS))) * 0.1,
        }
        return Network({name: values.astype(np.float32) for name, values in weights.items()})

    def quantiles(self, signals: Floats, conditions: Floats) -> Floats:
        """(rows, targets, levels), as changes from the present level."""
        found = _Pass(self.weights, signals, conditions)
        return _quantiles(found.median.mean(axis=0), found.slopes.mean(axis=0))

    def trained(self, examples: Examples, schedule: Schedule, rng: Generator, *, as_prior: bool = False) -> "Network":
        """By Adam, from these weights. They are shrunk towards themselves if they serve `as_prior`, and else to 0."""
        weights = {name: values.copy() for name, values in self.weights.items()}
        means, squares = ({name: np.zeros_like(values) for name, values in weights.items()} for _ in range(2))
        chances = examples.importance / examples.importance.sum()
        seen = np.r_[examples.signals.any(axis=0), examples.conditions.any(axis=0)]
        noise = schedule.noise * rng.standard_normal((16 * BATCH, len(seen)), np.float32) * seen
        for step, rows in enumerate(rng.choice(len(chances), (schedule.steps, MEMBERS, BATCH), p=chances), start=1):
            blur = noise[rng.integers(len(noise), size=rows.shape)]
            found = _Pass(weights, examples.signals[rows], examples.conditions[rows], blur)
            rate = schedule.rate * (1 - (step - 1) / schedule.steps)
            for name, gradient in found.gradients(examples.outcomes[rows]).items():
                means[name] += 0.1 * (gradient - means[name])
                squares[name] += 0.01 * (gradient**2 - squares[name])
                move = means[name] / (1 - 0.9**step) / (np.sqrt(squares[name] / (1 - 0.99**step)) + 1e-4)
                weights[name] -= rate * (move + schedule.shrinkage * (weights[name] - as_prior * self.weights[name]))
        return Network(weights)


def _quantiles(median: Floats, slopes: Floats) -> Floats:
    return median[..., None] + (slopes.reshape(-1, len(RAMPS)) @ RAMPS).reshape(*median.shape, len(LEVELS))


class _Pass:
    """Each member's values on some rows, from which the gradient of its loss is worked backwards."""

    def __init__(self, weights: Weights, signals: Floats, conditions: Floats, noise: Floats | float = 0) -> None:
        self.weights, self.signals, self.conditions = weights, signals, conditions
        self.inputs = np.concatenate([signals, conditions], axis=-1) + noise
        self.first = np.maximum(self.inputs @ weights["first"] + weights["first_bias"], 0)
        self.second = np.tanh(self.first @ weights["second"] + weights["second_bias"])
        output = self.second @ weights["output"] + weights["output_bias"]
        self.gates, self.factors = 1 + output[..., :FACTORS], signals @ weights["factors"]
        widths = (conditions @ weights["width"]).repeat(len(RAMPS), axis=-1)
        self.slopes = FIRST_SLOPE * np.exp(output[..., FACTORS:] + widths)
        self.median = (self.gates * self.factors) @ weights["median"]

    def gradients(self, outcomes: Floats) -> dict[str, Floats]:
        """Of each member's mean quantile loss, by each weight. An outcome that is NaN adds nothing."""
        weights, above = self.weights, _quantiles(self.median, self.slopes) > outcomes[..., None]
        counted = np.isfinite(outcomes) * TARGET_WEIGHTS / outcomes.shape[-2]
        quantiles = (above - LEVELS.astype(np.float32)) * counted[..., None]
        median = quantiles @ np.ones(len(LEVELS), np.float32)
        gated = median @ weights["median"].mT
        slopes = (quantiles.reshape(-1, len(LEVELS)) @ RAMPS.T).reshape(self.slopes.shape) * self.slopes
        output = np.concatenate([gated * self.factors, slopes], axis=-1)
        second = output @ weights["output"].mT * (1 - self.second**2)
        first = second @ weights["second"].mT * (self.first > 0)
        return {
            "first": self.inputs.mT @ first,
            "first_bias": first.sum(axis=1, keepdims=True),
            "second": self.first.mT @ second,
            "second_bias": second.sum(axis=1, keepdims=True),
            "output": self.second.mT @ output,
            "output_bias": output.sum(axis=1, keepdims=True),
            "factors": self.signals.mT @ (gated * self.gates),
            "width": (self.conditions.mT @ slopes).reshape(*weights["width"].shape, -1).sum(axis=-1),
            "median": (self.gates * self.factors).mT @ median,
        }
