"""ExactCUR is right on clean data, and says so when the data is not."""

import numpy as np
import pytest

from curclust import SubspaceWarning, clustering_error
from curclust.similarity import ExactCUR
from curclust.subspaces import is_similarity_matrix, make_subspaces

pytestmark = pytest.mark.filterwarnings("error")


def clean_problem(seed):
    rng = np.random.default_rng(seed)
    dims = rng.integers(1, 7, rng.integers(1, 9))
    X, labels = make_subspaces(
        dims,
        dims + rng.integers(1, 12, len(dims)),
        n_features=max(dims.sum(), 12) + rng.integers(0, 5),
        field=rng.choice(["real", "complex"]),
        random_state=rng,
    )
    return X, labels, dims, 10 ** rng.uniform(-100, 100)


@pytest.mark.parametrize("first", range(0, 1000, 250))
def test_a_thousand_clean_problems(first):
    for seed in range(first, first + 250):
        X, labels, dims, scale = clean_problem(seed)
        model = ExactCUR().fit(scale * X)
        assert is_similarity_matrix(model.affinity_matrix_, labels), seed
        assert (model.n_clusters_, model.rank_) == (len(dims), dims.sum())
        assert np.array_equal(np.asarray(model.dimensions_)[model.labels_], dims[labels])
        for k, basis in enumerate(model.bases_):
            points = X[model.labels_ == k].T
            assert abs(basis @ (basis.conj().T @ points) - points).max() < 1e-10


X, LABELS = make_subspaces([1, 2, 4], 30, random_state=0)
NOISY = X + 1e-3 * np.random.default_rng(0).normal(size=X.shape)
STILL_CLEAN = {
    "single precision": X.astype(np.float32),
    "points of every length": X * np.logspace(-100, 100, len(X))[:, None],
    "features of unlike sizes": X * np.logspace(-3, 3, 30),
    "zero and repeated features": np.hstack([0 * X, X, X]),
    "every point twice": np.vstack([X, X]),
}
BROKEN = {
    "zero and repeated features": np.hstack([0 * NOISY, NOISY, 2 * NOISY, np.ones_like(X)]),
    "a column of totals": np.column_stack([NOISY, NOISY.sum(axis=1)]),
    "noise in single precision": NOISY.astype(np.float32),
    "few points, each twice": np.vstack([NOISY[:10], NOISY[:10]]),
    "rounded to six places": X.round(6),
    "an outlier": np.vstack([X, np.ones(30)]),
    "one point": X[:1],
    "dependent planes": np.pad(
        make_subspaces([2, 2, 2], n_features=4, random_state=0)[0], [(0, 0), (0, 9)]
    )
    @ np.random.default_rng(0).normal(size=(13, 30)),
}


@pytest.mark.parametrize("name", STILL_CLEAN)
def test_awkward_but_clean_data(name):
    model = ExactCUR().fit(STILL_CLEAN[name])
    assert clustering_error(np.resize(LABELS, len(model.labels_)), model.labels_) == 0
    assert sorted(model.dimensions_) == [1, 2, 4]


def test_subspaces_a_hair_apart():
    X, labels = make_subspaces([3, 3, 3], angle=1e-7, random_state=0)
    assert clustering_error(labels, ExactCUR().fit_predict(X)) == 0


@pytest.mark.parametrize("name", BROKEN)
def test_broken_assumptions_point_to_rcur(name):
    with pytest.warns(SubspaceWarning, match="use RCUR"):
        ExactCUR().fit(BROKEN[name])


@pytest.mark.parametrize("m", [8, 30, 200])
def test_no_level_of_noise_gives_a_wrong_answer_silently(m):
    for seed, noise in enumerate(np.logspace(-16, 0, 65)):
        X, labels = make_subspaces([2, 3], 20, n_features=m, noise=noise, random_state=seed)
        try:
            model = ExactCUR().fit(X)
        except SubspaceWarning:
            assert noise > 1e-15
        else:
            assert noise < 1e-10 and clustering_error(labels, model.labels_) == 0
            assert sorted(model.dimensions_) == [2, 3]
