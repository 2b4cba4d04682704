import numpy as np
import pytest
from scipy import sparse

from core.scenarios.query import Query
from core.systems.link import read_scenario
from core.systems.matrix import Matrix
from core.systems.stencil import Stencil

N = 30_000


def banded(entries, offsets):
    return sparse.diags_array(entries, offsets=offsets, shape=(N, N), dtype=float).tolil()


def operator_of(matrix):
    return Matrix(sparse.csr_array(matrix), None).operator


@pytest.mark.parametrize("matrix", ["poisson-2d,side=200", "poisson-1d,n=25000"])
def test_a_laplacians_product_has_scipys_digits(matrix):
    matrix = read_scenario(Query.parse(f"matrix={matrix}")).build().matrix
    v = np.random.default_rng(0).standard_normal(matrix.n)
    assert isinstance(matrix.operator, Stencil)
    assert np.array_equal(matrix.operator @ v, matrix.entries.todia() @ v)


@pytest.mark.parametrize("changed", [0, 200])
@pytest.mark.parametrize(
    ("entries", "offsets"),
    [
        ([-1, 2.3, -1], [-1, 0, 1]),
        ([1.5, -1], [0, 7]),
        ([-1, -1, 0.1], [-90, -2, 0]),
        ([-1, 3], [2, 5]),
        ([-1, -1], [-5, -2]),
        ([2.5], [0]),
    ],
)
def test_rows_that_leave_the_pattern_keep_their_own_entries(entries, offsets, changed):
    random, matrix = np.random.default_rng(1), banded(entries, offsets)
    for row in random.integers(100, N - 100, changed):
        matrix[row, row + random.choice(offsets)] = random.choice([0, random.normal()])
    operator, vectors = operator_of(matrix), random.standard_normal((N, 2))
    assert isinstance(operator, Stencil) and np.array_equal(operator.diagonal(), matrix.diagonal())
    for v in (vectors[:, 0], vectors):
        np.testing.assert_allclose(operator @ v, matrix.tocsr() @ v, rtol=0, atol=1e-14)


@pytest.mark.parametrize("entries", [[-1.2, 2, -0.8], [-1, np.linspace(2, 3, N), -1]])
def test_other_bands_are_stored_by_their_diagonals(entries):
    assert isinstance(operator_of(banded(entries, [-1, 0, 1])), sparse.dia_array)
