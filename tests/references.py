"""Slow, obvious computations that share no code with jacklib."""

import mpmath
import numpy as np


def refit(X, y, deleted=()):
    kept = np.setdiff1d(np.arange(len(y)), deleted)
    return np.linalg.lstsq(X[kept], y[kept])[0]


def hc3_errors_in_80_digits(X, y):
    with mpmath.workdps(80):
        X, y = mpmath.matrix(X.tolist()), mpmath.matrix(y.tolist())
        pull = (X.T * X) ** -1 * X.T
        r = y - X * (pull * y)
        misses = [r[i] / (1 - (X[i, :] * pull[:, i])[0]) for i in range(X.rows)]
        squares = [
            sum((pull[j, i] * m) ** 2 for i, m in enumerate(misses)) for j in range(X.cols)
        ]
        return np.array([float(mpmath.sqrt(total)) for total in squares])


def close(actual, desired, rtol=1e-9):
    """Equal relative to the largest entry, and of the same shape."""
    desired = np.asarray(desired, dtype=float)
    assert np.shape(actual) == desired.shape
    np.testing.assert_allclose(
        actual, desired, rtol=0, atol=rtol * (np.abs(desired).max() or 1)
    )
