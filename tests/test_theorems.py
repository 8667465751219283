"""The paper's statements, over shapes, ranks, fields and shuffles."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.linalg import inv, matrix_power, matrix_rank, norm
from numpy.testing import assert_allclose
from scipy.linalg import block_diag, null_space, orth, pinv
from scipy.sparse.csgraph import shortest_path

from curclust.decomposition import cur
from curclust.similarity import similarity_matrix
from curclust.subspaces import are_independent, is_generic, is_similarity_matrix, make_subspaces

quick = settings(max_examples=60, derandomize=True, deadline=None, database=None)


class Problem:
    """Shuffled generic data in independent subspaces, with a random exact CUR of it."""

    def __init__(self, shapes, spare_features, field, seed):
        self.rng = rng = np.random.default_rng(seed)
        self.dims, sizes = [d for d, _ in shapes], [d + extra for d, extra in shapes]
        self.rank = sum(self.dims)
        m = self.rank + spare_features
        X, self.labels = make_subspaces(
            self.dims, sizes, n_features=m, field=field, random_state=rng
        )
        self.W = X.T
        self.members = [np.flatnonzero(self.labels == k) for k in range(len(shapes))]
        self.blocks = [self.W[:, members] for members in self.members]
        self.rows = rng.permutation(m)[: rng.integers(self.rank, m + 1)]
        self.basis = np.concatenate([members[:d] for members, d in zip(self.members, self.dims)])
        extras = np.flatnonzero(rng.random(len(X)) < rng.choice([0, 0.3, 1]))
        self.columns = rng.permutation(np.union1d(self.basis, extras))
        self.parts = cur(self.W, self.rows, self.columns)
        self.Y = self.parts.coefficients()


problems = st.builds(
    Problem,
    st.lists(st.tuples(st.integers(1, 5), st.integers(1, 6)), min_size=1, max_size=4),
    st.integers(0, 5),
    st.sampled_from(["real", "complex"]),
    st.integers(0, 2**32),
)


def close(a, b):
    assert_allclose(a, b, atol=1e-7)


@quick
@given(problems)
def test_the_assumptions_hold_and_survive_dropping_rows(p):
    for rows in (slice(None), p.rows):
        assert are_independent(*(block[rows] for block in p.blocks))
        assert all(is_generic(block[rows]) for block in p.blocks)
    assert not are_independent(*p.blocks, p.W.sum(axis=1, keepdims=True))
    assert is_generic(p.W) == (len(p.dims) == 1)


@quick
@given(problems, st.data())
def test_cur_is_exact_if_and_only_if_the_ranks_agree(p, data):
    rows, columns = (data.draw(st.integers(1, size)) for size in p.W.shape)
    parts = cur(p.W, rows, columns, random_state=p.rng)
    assert parts.is_exact(p.W) == (matrix_rank(parts.U, tol=1e-10) == p.rank)
    close(p.parts.C @ pinv(p.parts.U, rtol=1e-12) @ p.parts.R, p.W)


@quick
@given(problems)
def test_ordinary_inverses_do_for_full_rank_shapes(p):
    few = p.rows[: p.rank]
    tall, wide, square = cur(p.W, p.rows, p.basis), cur(p.W, few, p.columns), cur(p.W, few, p.basis)
    close(tall.C @ inv(tall.U.conj().T @ tall.U) @ tall.U.conj().T @ tall.R, p.W)
    close(wide.C @ wide.U.conj().T @ inv(wide.U @ wide.U.conj().T) @ wide.R, p.W)
    close(square.C @ inv(square.U) @ square.R, p.W)


@quick
@given(problems)
def test_y_is_block_diagonal_with_generic_blocks(p):
    chosen = p.labels[p.columns]
    close(p.Y[chosen[:, None] != p.labels], 0)
    for k, d in enumerate(p.dims):
        block = p.Y[np.ix_(chosen == k, p.labels == k)]
        assert matrix_rank(block, tol=1e-9) == d and is_generic(block, tol=1e-10)


@quick
@given(problems)
def test_the_pseudoinverse_of_independent_blocks_factors(p):
    bases = [orth(block, 1e-12) for block in p.blocks]
    V = block_diag(*(basis.conj().T @ block for basis, block in zip(bases, p.blocks)))
    close(pinv(np.hstack(p.blocks), rtol=1e-12), pinv(V) @ pinv(np.hstack(bases)))


@quick
@given(problems, st.booleans())
def test_powers_are_similarity_matrices(p, binary):
    in_subspaces = np.hstack([orth(block, 1e-12) for block in p.blocks])
    for Y in (p.Y, pinv(p.W, rtol=1e-12) @ p.W, pinv(in_subspaces) @ p.W):
        assert is_similarity_matrix(similarity_matrix(Y, max(p.dims), binary=binary), p.labels)
    assert is_similarity_matrix(similarity_matrix(p.Y, 2, binary=binary), p.labels)


@quick
@given(st.integers(1, 4), st.integers(1, 3), st.integers(0, 2**32))
def test_generic_vectors_full_of_right_angles_are_still_connected(d, extra, seed):
    rng = np.random.default_rng(seed)
    while True:
        W = rng.integers(-2, 3, (d, d + extra))
        if matrix_rank(W) == d and is_generic(W):
            break
    assert shortest_path(W.T @ W != 0, unweighted=True).max() <= d
    assert similarity_matrix(W, d).all()
    Y = cur(W, columns=int(rng.integers(d, d + extra + 1)), random_state=rng).coefficients()
    assert similarity_matrix(Y, 2).all()


@quick
@given(st.integers(1, 9), st.integers(1, 9), st.integers(0, 2**32))
def test_a_power_links_what_is_within_that_many_steps(n, power, seed):
    rng = np.random.default_rng(seed)
    Y = np.vstack([np.eye(n), rng.normal(size=(n, n)) * (rng.random((n, n)) < 0.25)])
    Q, S = abs(Y.T @ Y), similarity_matrix(Y, power)
    assert np.array_equal(S > 0, shortest_path(Q > 0, unweighted=True) <= power)
    for form, binary in [(Q, False), (1.0 * (Q > 0), True)]:
        plain = matrix_power(form, power)
        assert_allclose(similarity_matrix(Y, power, binary=binary), plain / plain.max())


@quick
@given(problems)
def test_any_full_rank_rows_give_the_shape_interaction_matrix(p):
    V = orth(p.W.conj().T, 1e-12)
    close(cur(p.W, rows=p.rows).coefficients(), V @ V.conj().T)
    close(pinv(p.W, rtol=1e-12) @ p.W, V @ V.conj().T)


@quick
@given(problems, st.sampled_from([1e-2, 1, 100]))
def test_the_pseudoinverse_beats_every_other_representation(p, step):
    for A in (p.W, np.hstack([p.parts.C, p.W[:, :1]]), p.rng.normal(size=(len(p.W), 40))):
        best, null = pinv(A, rtol=1e-12) @ p.W, null_space(A, 1e-12)
        other = best + step * null @ p.rng.normal(size=(null.shape[1], best.shape[1]))
        close(A @ other, p.W)
        assert norm(other, "nuc") > norm(best, "nuc") + 1e-9
        assert matrix_rank(other, tol=1e-8) >= matrix_rank(best, tol=1e-8) == p.rank


@pytest.mark.parametrize("scale", [1e-300, 1, 1e300])
@pytest.mark.parametrize("power", [60, 10**6])
def test_powers_neither_overflow_nor_vanish(scale, power):
    weak_chain = np.eye(60, 61) + 1e-7 * np.eye(60, 61, k=1)
    S = similarity_matrix(scale * block_diag(weak_chain, np.full((1, 3), 1e5)), power)
    assert is_similarity_matrix(S, [0] * 61 + [1] * 3) and S.max() == pytest.approx(1)
