"""The `euclid` scheme as a scikit-learn transformer. It needs the extra "sklearn"."""

import math
import warnings
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nearsum.core import extras
from nearsum.core.errors import InputError
from nearsum.core.keys import Key
from nearsum.schemes._euclid import Euclid
from nearsum.security import euclid as planner

extras.require("sklearn", "sklearn", "nearsum.sklearn")

from sklearn.base import (  # noqa: E402
    BaseEstimator,
    ClassNamePrefixFeaturesOutMixin,
    TransformerMixin,
)
from sklearn.exceptions import DataDimensionalityWarning  # noqa: E402
from sklearn.utils.validation import check_is_fitted, validate_data  # noqa: E402

__all__ = ["EuclidProjection"]

_HEADROOM = 4  # for values that `fit` did not see


class EuclidProjection(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """A Gaussian random projection that is exact, the same everywhere, and hard to collide.

    The parameters are those of `nearsum.schemes.Euclid.sample`, and `fit` leaves the function in
    `scheme_`. With neither `bound` nor `high`, it picks the grid: 0 to 255 for uint8, 0 to 1 for
    bool, and otherwise 65,536 steps around zero that reach at least four times as far as the
    training data. A value outside the grid is an error in `transform`, and is never clipped.
    """

    def __init__(
        self,
        outputs: int | None = None,
        *,
        bound: int | None = None,
        low: float | None = None,
        high: float | None = None,
        security: int = 128,
        key: Key | None = None,
        insecure: bool = False,
    ) -> None:
        self.outputs = outputs
        self.bound = bound
        self.low = low
        self.high = high
        self.security = security
        self.key = key
        self.insecure = insecure

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Choose the function for as many features as `X` has."""
        values = validate_data(self, X)
        features = values.shape[1]
        scheme = Euclid._planned(
            [features], *self._grid(values), self.outputs, self.security, self.key, self.insecure
        )
        goal = features, scheme.bound, scheme.outputs, self.security
        if not self.insecure and not planner.plan(*goal).resists_collisions:
            raise InputError(f"{planner.refusal(*goal)} (insecure allows it anyway)")
        if scheme.outputs >= features:
            message = f"{scheme.outputs} outputs are no fewer than the {features} features"
            warnings.warn(message, DataDimensionalityWarning, stacklevel=2)
        self.scheme_, self._n_features_out = scheme, scheme.outputs
        return self

    def transform(self, X: ArrayLike) -> NDArray[np.float64]:
        """Rows whose distances estimate those between the rows of `X`, in the same units."""
        check_is_fitted(self)
        return self.scheme_.project(validate_data(self, X, reset=False))

    def _grid(self, values: NDArray[Any]) -> tuple[int, float, float | None]:
        if self.bound is not None or self.high is not None:
            return planner.MAX_BOUND if self.bound is None else self.bound, self.low or 0, self.high
        if self.low is not None:
            raise InputError("low needs bound or high beside it")
        if values.dtype in (np.bool_, np.uint8):
            return 255 if values.dtype == np.uint8 else 1, 0, None
        largest = max(-float(values.min()), float(values.max()))
        reach = math.ldexp(_HEADROOM, math.frexp(largest)[1])  # a power of two keeps integers exact
        return planner.MAX_BOUND, -reach, reach
