"""The generator and the predicates of the first chapter."""

from itertools import combinations

import numpy as np
import pytest
from scipy.linalg import subspace_angles
from scipy.stats import kstest

from curclust.subspaces import are_independent, is_generic, is_similarity_matrix, make_subspaces

fields = pytest.mark.parametrize("field", ["real", "complex"])


@fields
def test_points_are_uniform_in_the_ball(field):
    X, _ = make_subspaces([3], 4000, field=field, random_state=0)
    volume = np.linalg.norm(X, axis=1) ** (3 if field == "real" else 6)
    assert kstest(volume, "uniform").pvalue > 0.01


@fields
def test_noise_is_added_to_the_same_points(field):
    clean, noisy = (
        make_subspaces([2, 3], 200, noise=noise, field=field, random_state=0)[0]
        for noise in (0, 0.1)
    )
    assert np.std(noisy - clean) == pytest.approx(0.1, rel=0.03)


@fields
@pytest.mark.parametrize("angle", [1e-6, 0.3, np.pi / 2])
def test_every_principal_angle_is_the_one_asked_for(field, angle):
    X, labels = make_subspaces(
        [1, 3, 2], [4, 9, 6], n_features=6, field=field, angle=angle, random_state=0
    )
    assert list(np.bincount(labels)) == [4, 9, 6]
    for a, b in combinations(range(3), 2):
        assert np.allclose(subspace_angles(X[labels == a].T, X[labels == b].T), angle, atol=1e-7)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dimensions": []}, "dimensions is empty"),
        ({"dimensions": [2, 0]}, "Each of dimensions"),
        ({"dimensions": [2.5]}, "Each of dimensions"),
        ({"sizes": [5]}, "sizes must be one integer, or 2"),
        ({"n_features": 2}, "n_features"),
        ({"n_features": 4, "angle": 1}, "With an angle"),
        ({"angle": 45}, "radians"),
        ({"noise": -1}, "noise"),
        ({"field": "rael"}, "field"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        make_subspaces(**{"dimensions": [2, 3], **options})


def test_degenerate_input_to_the_predicates():
    assert not is_generic(np.zeros((3, 5)))
    assert not is_generic([[1, 2, 0]])
    assert is_generic([[1e-200, 1e200]])
    assert not are_independent([[1], [0]], [[0], [0]])
    assert not is_similarity_matrix([[1, 1], [2, 1]], [0, 0])
    assert not is_similarity_matrix([[1e-20, 1e-20], [2e-20, 1e-20]], [0, 0])
    with pytest.raises(ValueError, match="same number of rows"):
        are_independent(np.eye(2), np.eye(3))
    with pytest.raises(ValueError, match="n labels"):
        is_similarity_matrix(np.eye(2), [0, 1, 2])
