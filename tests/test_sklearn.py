import pickle

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from sklearn.exceptions import DataDimensionalityWarning
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

import nearsum
from nearsum.schemes import Euclid
from nearsum.sklearn import EuclidProjection

BYTES = np.random.default_rng(0).integers(0, 256, (30, 3000), np.uint8)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.DataDimensionalityWarning")
@parametrize_with_checks([EuclidProjection()])
def test_the_estimator_checks_pass(estimator, check):
    check(estimator)


def test_bytes_give_the_schemes_own_rows():
    key = nearsum.Key(bytes(range(32)))
    fitted = pickle.loads(pickle.dumps(EuclidProjection(key=key).fit(BYTES)))
    expected = Euclid.sample(dimension=3000, key=key).project(BYTES)
    assert np.array_equal(fitted.transform(BYTES), expected)
    assert len(fitted.get_feature_names_out()) == expected.shape[1]


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_real_values_keep_their_distances_and_are_never_clipped(scale):
    rows = scale * np.random.default_rng(1).standard_normal((30, 3000))
    fitted = EuclidProjection().fit(rows)
    assert pdist(fitted.transform(3 * rows)) == pytest.approx(3 * pdist(rows), rel=0.15)
    with pytest.raises(ValueError, match="outside the range"):
        fitted.transform(9 * rows)


def test_it_works_in_a_pipeline():
    model = make_pipeline(EuclidProjection(), KNeighborsClassifier(1)).fit(BYTES, np.arange(30) % 3)
    assert model.score(BYTES ^ 7, np.arange(30) % 3) == 1


def test_too_few_outputs_are_refused_and_too_many_are_warned_of():
    with pytest.raises(nearsum.InputError, match="use at least"):
        EuclidProjection(32).fit(BYTES)
    assert EuclidProjection(32, insecure=True).fit_transform(BYTES).shape == (30, 32)
    with pytest.warns(DataDimensionalityWarning):
        EuclidProjection().fit(BYTES[:, :100])
