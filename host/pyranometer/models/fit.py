"""A model with its coefficients, and the file in which it travels."""

import json
import math
from dataclasses import asdict, dataclass, field, fields
from os import PathLike
from pathlib import Path
from typing import Any, Self, get_args

import numpy as np
from scipy.special import stdtrit

from pyranometer.contents import Period
from pyranometer.errors import PyranometerError
from pyranometer.models.catalogue import find_model
from pyranometer.models.model import Model, Values
from pyranometer.saving import replacing

_FORMAT = "pyranometer-fit"
_VERSION = 1


@dataclass(frozen=True)
class Fit:
    """A model with its coefficients, as `compare` gives it and `estimate` takes it.

    A form is fitted by least squares on the clearness index K = H/H0. `catalogue()` has each model's formula
    and source.

    Attributes
    ----------
    model : str
        Its name in `catalogue()`.
    coefficients : dict of str to float
        By their names in the formula, where temperatures are in °C and radiation is in MJ/m² a day.
    intervals : dict of str to (float, float)
        The 95 % confidence interval of each. Empty for a published model, and for the network.
    n : int
        The months or days that it was fitted to, or 0 if it was not fitted.

    Examples
    --------
    >>> fit = pyranometer.compare(pyranometer.read_weather("bauchi.csv"), 10.3167, "linear").fit
    >>> fit.save("fit.json")
    >>> print(f"{pyranometer.Fit.load('fit.json').coefficients['b']:.3f} from {fit.n} months")
    0.757 from 12 months
    """

    model: str
    inputs: tuple[str, ...]
    coefficients: dict[str, float]
    n: int = 0
    period: Period = "month"
    latitude_deg: float = 0.0
    residual_deviation: float = 0.0  # of K
    covariance: list[list[float]] | None = None
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    caveats: list[str] = field(default_factory=list)

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """The 95 % confidence interval of each fitted coefficient. A network's weights have none."""
        if self.covariance is None:
            return {}
        halves = self._student() * np.sqrt(np.diag(self.covariance))
        return {
            name: (value - half, value + half)
            for (name, value), half in zip(self.coefficients.items(), halves.tolist(), strict=True)
        }

    def save(self, path: str | PathLike[str]) -> None:
        """Writes it as JSON, for `load` or `pyranometer estimate --fit`.

        Parameters
        ----------
        path : path
            Any other file of this name is kept as a backup.

        Raises
        ------
        PyranometerError
            If the model was not fitted.
        """
        if not self.n:
            raise PyranometerError(
                f"{self.model} was not fitted, so there is no fit to save. "
                "Choose a form, such as --model linear."
            )
        document = {"format": _FORMAT, "version": _VERSION} | asdict(self)
        with replacing(Path(path), "fit") as partial:
            partial.write_text(json.dumps(document, indent=2) + "\n", encoding="utf-8")

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Reads what `save` or `pyranometer compare --save` wrote, in this release or an earlier one.

        Parameters
        ----------
        path : path

        Raises
        ------
        PyranometerError
            If the file is no saved fit.
        """
        try:
            document = json.loads(Path(path).read_bytes())
            if document.pop("format") != _FORMAT:
                raise KeyError("format")
            if document.pop("version") > _VERSION:
                raise PyranometerError(
                    f"{path} was saved by a newer pyranometer. Install that release to use it."
                )
            return cls._from_document(document)
        except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError) as error:
            raise PyranometerError(
                f"{path} is not a saved fit. Make one with `pyranometer compare --model linear --save FILE`."
            ) from error

    @classmethod
    def _from_document(cls, document: dict[str, Any]) -> Self:
        stated = {each.name: document[each.name] for each in fields(cls)}
        try:
            model = find_model(stated["model"], stated["inputs"])
        except PyranometerError as error:  # its cure is for an option, and not for a file
            raise ValueError("no such model") from error
        # In the model's own order, whatever a tool has done to the file's.
        coefficients = {name: float(stated["coefficients"][name]) for name in model.coefficients}
        ranges = {
            name: (float(stated["ranges"][name][0]), float(stated["ranges"][name][1]))
            for name in model.inputs
        }
        stated.update(inputs=model.inputs, coefficients=coefficients, ranges=ranges)
        fit = cls(**stated)
        if not fit._is_sound():
            raise ValueError("no fit has these values")
        return fit

    def _is_sound(self) -> bool:
        size = len(self.coefficients)
        covariance = np.zeros((size, size)) if self.covariance is None else np.array(self.covariance)
        numbers = [*self._values(), *covariance.flat, self.n, self.residual_deviation, self.latitude_deg]
        return (
            all(math.isfinite(number) for number in numbers)
            and self.n > size
            and covariance.shape == (size, size)
            and self.period in get_args(Period)
            and isinstance(self.caveats, list)
            and all(isinstance(caveat, str) for caveat in self.caveats)
        )

    def _entry(self) -> Model:
        return find_model(self.model, self.inputs)

    def _values(self) -> Values:
        return np.array(list(self.coefficients.values()), dtype=float)

    def _student(self) -> float:
        return float(stdtrit(self.n - len(self.coefficients), 0.975))
