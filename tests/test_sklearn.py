"""Every estimator behaves as scikit-learn expects."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import Normalizer
from sklearn.utils.estimator_checks import parametrize_with_checks

from curclust import LRR, RCUR, RSIM, SIM, ExactCUR, ProtoCUR, clustering_error
from curclust.subspaces import make_subspaces

pytestmark = pytest.mark.filterwarnings("ignore::curclust.SubspaceWarning")
STORED = Path(__file__).parent / "stored"
ESTIMATORS = [RCUR(n_trials=10), ProtoCUR(n_trials=5), ExactCUR(), SIM(), RSIM(), LRR()]


def exceptions(estimator):
    reasons = {"check_complex_data": "The theory holds over the complex field, so it is accepted."}
    if isinstance(estimator, ExactCUR):
        reasons["check_clustering"] = "Blobs in the plane are generic data of one subspace."
    if isinstance(estimator, ProtoCUR):
        reasons["check_clustering"] = "Three blobs in a plane are not independent subspaces."
    return reasons


@parametrize_with_checks(ESTIMATORS, expected_failed_checks=exceptions)
def test_estimator_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=lambda e: type(e).__name__)
def test_pipeline_and_pickle(estimator):
    X, truth = make_subspaces([3, 3], 60, random_state=0)
    pipeline = make_pipeline(Normalizer(), clone(estimator)).fit(X[:80])
    restored = pickle.loads(pickle.dumps(pipeline))
    assert clustering_error(truth[80:], restored.predict(X[80:])) == 0
    assert np.array_equal(restored[-1].labels_, pipeline[-1].labels_)


@pytest.mark.parametrize("kind", [RCUR, ProtoCUR, SIM, RSIM, LRR])
def test_parameter_search_finds_the_count(kind):
    X, truth = make_subspaces([4, 4, 4], 40, noise=0.001, random_state=0)
    search = GridSearchCV(kind(), {"n_clusters": [2, 3, 5]}, scoring="adjusted_rand_score", cv=2)
    assert search.fit(X, truth).best_params_ == {"n_clusters": 3}


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize("file", sorted(STORED.glob("*.pickle")), ids=lambda file: file.stem)
def test_models_stored_by_a_release_still_work(file):
    X, models = pickle.loads(file.read_bytes())
    for model in models:
        assert np.array_equal(model.predict(X), model.labels_)
        assert clustering_error(model.labels_, clone(model).fit_predict(X)) == 0
