"""The 3-2-1 perceptron of Ibeh et al.: a logistic hidden layer and a linear output."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import expit

from pyranometer.contents import Site
from pyranometer.models.model import Model, Values

DEFAULT_INPUTS = ("sunshine_fraction", "tmax_c", "rh_pct")

_WEIGHTS = ("w11", "w12", "w21", "w22", "w31", "w32", "b1", "b2", "v1", "v2", "c")
_INTO_HIDDEN, _HIDDEN_BIASES, _INTO_OUTPUT, _OUTPUT_BIAS = slice(0, 6), slice(6, 8), slice(8, 10), 10
_SEEDS = (0, 1, 2)  # one start may end in a poor minimum
_WEIGHT_DECAY = 0.01  # guessed; it keeps the weights finite where a straight line would do


def network(inputs: Sequence[str] = DEFAULT_INPUTS) -> Model:
    columns = list(inputs)

    def clearness(weights: Values, rows: pd.DataFrame, place: Site) -> Values:
        return _output(weights, rows[columns].to_numpy())

    return Model(
        "ann",
        "neural network",
        "K = c + Σ v·logistic(w·inputs + b), a 3-2-1 network",
        tuple(inputs),
        "Ibeh et al.",
        "fitted to your data",
        clearness,
        dict.fromkeys(_WEIGHTS, 0.0),
        is_fitted=True,
        train=lambda rows: _train(rows[columns].to_numpy(), rows["clearness_index"].to_numpy()),
    )


def _hidden(weights: Values, inputs: Values) -> Values:
    return expit(inputs @ weights[_INTO_HIDDEN].reshape(3, 2) + weights[_HIDDEN_BIASES])


def _output(weights: Values, inputs: Values) -> Values:
    return _hidden(weights, inputs) @ weights[_INTO_OUTPUT] + weights[_OUTPUT_BIAS]


def _output_slopes(weights: Values, inputs: Values) -> Values:
    """The derivative of each row's output by each weight."""
    hidden = _hidden(weights, inputs)
    by_sum = hidden * (1 - hidden) * weights[_INTO_OUTPUT]
    by_input_weight = (inputs[:, :, None] * by_sum[:, None, :]).reshape(len(inputs), 6)
    return np.column_stack([by_input_weight, by_sum, hidden, np.ones(len(inputs))])


def _train(inputs: Values, target: Values) -> Values:
    """The weights, with the scaling of inputs and output folded in, so that they alone make the model."""
    mean, spread = inputs.mean(axis=0), np.where(inputs.std(axis=0) > 0, inputs.std(axis=0), 1)
    target_spread = target.std() or 1
    scaled = _least_squares((inputs - mean) / spread, (target - target.mean()) / target_spread)
    into_hidden = scaled[_INTO_HIDDEN].reshape(3, 2) / spread[:, None]
    return np.concatenate(
        [
            into_hidden.ravel(),
            scaled[_HIDDEN_BIASES] - mean @ into_hidden,
            target_spread * scaled[_INTO_OUTPUT],
            [target_spread * scaled[_OUTPUT_BIAS] + target.mean()],
        ]
    )


def _least_squares(inputs: Values, target: Values) -> Values:
    """Minimises the squared errors plus the decay times the squared weights. Biases do not decay."""
    penalty = np.sqrt(_WEIGHT_DECAY) * np.eye(len(_WEIGHTS))[np.r_[_INTO_HIDDEN, _INTO_OUTPUT]]
    fits = [
        least_squares(
            lambda weights: np.concatenate([_output(weights, inputs) - target, penalty @ weights]),
            np.random.default_rng(seed).uniform(-0.7, 0.7, len(_WEIGHTS)),
            lambda weights: np.vstack([_output_slopes(weights, inputs), penalty]),
            method="lm",
            x_scale=1.0,
            ftol=1e-6,
            max_nfev=200,
        )
        for seed in _SEEDS
    ]
    return min(fits, key=lambda fit: fit.cost).x
