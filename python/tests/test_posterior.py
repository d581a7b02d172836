"""acgp.Posterior, against SciPy's LAPACK on a kernel matrix from scikit-learn."""

import copy
from concurrent.futures import ThreadPoolExecutor

import acgp
import numpy as np
import pytest
import scipy.linalg
import scipy.stats
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.gaussian_process import kernels as sk

KERNEL, THEIRS = "matern52(variance=2, lengthscale=0.7)", 2 * sk.Matern(0.7, nu=2.5)


def check(posterior, x, y, noise=0.1, mean=0.0):
    matrix = THEIRS(x) + np.diag(np.broadcast_to(noise, len(x)))
    b, points = np.cos(np.arange(3 * len(x))).reshape(-1, 3), x[:7] + 0.1
    across = THEIRS(points, x)
    covariance = THEIRS(points) - across @ scipy.linalg.solve(matrix, across.T)
    assert len(posterior) == len(x)
    assert_allclose(posterior.solve(b), scipy.linalg.solve(matrix, b), atol=1e-10)
    assert_allclose(posterior.multiply(b[:, 1]), matrix @ b[:, 1], atol=1e-10)
    assert_allclose(posterior.logdet, np.linalg.slogdet(matrix)[1], rtol=1e-10)
    assert_allclose(posterior.lml, scipy.stats.multivariate_normal(cov=matrix).logpdf(y - mean), rtol=1e-10)
    expected = mean + across @ scipy.linalg.solve(matrix, y - mean), np.diagonal(covariance)
    assert_allclose(posterior.predict(points), expected, atol=1e-10)
    assert_allclose(posterior.covariance(points), covariance, atol=1e-10)


def test_every_result_matches_lapack_through_every_change(rows):
    x, y = rows
    posterior = acgp.Posterior(x[:100], y[:100], KERNEL, noise=0.3, mean=2)
    check(posterior, x[:100], y[:100], 0.3, 2)
    posterior.add_rows(x[100:], y[100:])
    check(posterior, x, y, 0.3, 2)
    for index in (0, [50, 3, 9], slice(5, 20, 2), range(4), [], np.arange(104) % 9 == 0):
        posterior.remove_rows(index)
        gone = np.arange(len(x))[index]
        x, y = np.delete(x, gone, 0), np.delete(y, gone)
        check(posterior, x, y, 0.3, 2)
    posterior.set_targets(-y)
    check(posterior, x, -y, 0.3, 2)


def test_nothing_is_taken_from_the_data(rows):
    x, y = 50 * rows[0], 1e3 * rows[1]
    matrix = sk.Matern(1, nu=1.5)(x) + 0.1 * np.eye(len(x))
    assert_allclose(acgp.Posterior(x, y).lml, scipy.stats.multivariate_normal(cov=matrix).logpdf(y))
    assert_allclose(acgp.Posterior(x).solve(y), np.linalg.solve(matrix, y))


def test_parameters_by_name_and_a_noise_for_each_row(rows):
    x, y = rows
    noise = np.r_[np.linspace(0.05, 0.5, 118), 0.2, 0.2]
    posterior = acgp.Posterior(x[:110], y[:110], "matern52", variance=2, lengthscale=0.7, noise=noise[:110])
    with pytest.raises(acgp.InputError, match="a noise for each row"):
        posterior.add_rows(x[110:], y[110:])
    posterior.add_rows(x[110:118], y[110:118], noise[110:118])
    posterior.add_rows(x[118:], y[118:], 0.2)
    check(posterior, x, y, noise)


def test_the_gradient_matches_differences(rows):
    def lml(noise=0.1, lengthscale=0.7):
        return acgp.Posterior(*rows, "matern52", variance=2, lengthscale=lengthscale, noise=noise).lml

    posterior, up, down = acgp.Posterior(*rows, KERNEL), np.exp(1e-5), np.exp(-1e-5)
    gradient = posterior.gradient()
    assert_allclose(gradient["noise"], (lml(0.1 * up) - lml(0.1 * down)) / 2e-5, rtol=1e-6)
    assert_allclose(gradient["1.lengthscale"], (lml(0.1, 0.7 * up) - lml(0.1, 0.7 * down)) / 2e-5, rtol=1e-6)
    check(posterior, *rows)


@pytest.mark.parametrize("method", ["iterative", "neighbours"])
def test_the_other_solvers_keep_their_tolerance(method):
    x = np.random.default_rng(1).uniform(-3, 3, (701, 2))
    y = np.sin(x).sum(1)
    posterior = acgp.Posterior(x[:700], y[:700], KERNEL, method=method, rtol=1e-6)
    posterior.add_rows(x[700:], y[700:])
    posterior.remove_rows(0)
    matrix = THEIRS(x[1:]) + 0.1 * np.eye(700)
    exact = np.linalg.solve(matrix, y[1:])
    error = posterior.solve(y[1:]) - exact
    assert posterior.method == method and error @ matrix @ error <= 1e-12 * exact @ y[1:]
    assert_allclose(posterior.logdet, np.linalg.slogdet(matrix)[1], rtol=1e-6)
    assert_allclose(posterior.predict(x[:1])[0], THEIRS(x[:1], x[1:]) @ exact, atol=0.02)


def test_any_layout_and_any_count_of_columns(rows):
    posterior, b = acgp.Posterior(*rows, KERNEL), np.arange(480).reshape(4, 120).T[::-1, ::2]
    expected = posterior.solve(np.array(b, dtype=float, order="C"))
    for same in (b, b.astype(np.float32), b.tolist()):
        assert_array_equal(posterior.solve(same), expected)
    assert posterior.solve(b[:, :0]).shape == (120, 0) and posterior.solve(b[:, 0]).shape == (120,)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda p, x, y: p.solve(y[1:]), r"B has shape \(119,\), and the posterior has 120 rows"),
        (lambda p, x, y: p.solve(1.0), r"B has shape \(\)"),
        (lambda p, x, y: p.multiply(np.ma.masked_greater(y, 4)), "of B has a value that is NaN"),
        (lambda p, x, y: p.predict(x[:, :1]), "1 input"),
        (lambda p, x, y: p.covariance(x[0]), "two dimensions"),
        (lambda p, x, y: p.predict(np.zeros((1, 2), "datetime64[s]")), "real numbers"),
        (lambda p, x, y: p.set_targets(x), "one target"),
        (lambda p, x, y: p.set_targets(np.r_[y[1:], np.inf]), "row 120 of y"),
        (lambda p, x, y: p.add_rows(x[:3], y[:2]), "3 rows"),
        (lambda p, x, y: p.add_rows(x[:3]), "target"),
        (lambda p, x, y: p.add_rows(x[:3], y[:3], 0.1), "a noise for each row"),
        (lambda p, x, y: p.remove_rows([1, 120]), "120 is out of range"),
        (lambda p, x, y: p.remove_rows(-1), "-1 is out of range"),
        (lambda p, x, y: p.remove_rows([4, 4]), "4 is given twice"),
        (lambda p, x, y: p.remove_rows([0.5]), "whole numbers"),
        (lambda p, x, y: p.remove_rows([True, False]), "a mask of the 120 rows"),
        (lambda p, x, y: p.remove_rows(slice(None)), "all the rows"),
    ],
)
def test_bad_input_names_its_cause_and_changes_nothing(rows, call, cause):
    posterior = acgp.Posterior(*rows, KERNEL)
    with pytest.raises(acgp.InputError, match=cause):
        call(posterior, *rows)
    check(posterior, *rows)


def test_a_row_that_makes_the_matrix_singular_is_refused():
    x = np.arange(8.0)[:, None]
    posterior = acgp.Posterior(x, x[:, 0], KERNEL, noise=0)
    with pytest.raises(acgp.NotPositiveDefiniteError):
        posterior.add_rows([[9.0], [3.0]], [0, 1])
    check(posterior, x, x[:, 0], 0.0)


def test_a_matrix_that_rounding_spoils_draws_a_warning():
    x = np.linspace(0, 1, 300)[:, None]
    with pytest.warns(acgp.AcgpWarning, match="nearly singular"):
        acgp.Posterior(x, np.cos(99 * x[:, 0]), "se", noise=1e-13)


def test_a_frame_must_keep_its_columns(rows, optional):
    frame = optional("pandas").DataFrame(rows[0], columns=["a", "b"])
    posterior = acgp.Posterior(frame, rows[1], KERNEL)
    assert_array_equal(posterior.predict(frame), posterior.predict(rows[0]))
    with pytest.raises(acgp.InputError, match=r"the columns are \['b', 'a'\]"):
        posterior.predict(frame[["b", "a"]])


def test_threads_share_it_and_copies_do_not(rows):
    posterior = acgp.Posterior(*rows, KERNEL)
    expected = posterior.solve(rows[1])
    with ThreadPoolExecutor(4) as pool:
        assert_array_equal(list(pool.map(posterior.solve, [rows[1]] * 40)), [expected] * 40)
    with pytest.raises(TypeError, match="cannot be copied"):
        copy.copy(posterior)
