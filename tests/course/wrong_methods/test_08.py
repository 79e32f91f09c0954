"""Wrong methods that depend on a fit, carried out as a student would, and a check of the derivation."""

from functools import cache

import numpy as np
import pytest
from scipy.linalg import toeplitz
from support import passes

import armalab as al

STUDENTS = 10


@cache
def fitted(depth):
    return al.fit(np.array(depth), (2, 0, 0), starts=1)


def reservoir(week, se_week, z=1.2816):
    def method(q):
        table = fitted(tuple(q.depth)).forecast(40)
        mean = table["mean"].iloc[week - 1]
        return mean, mean - z * table["se"].iloc[se_week - 1]

    return method


@pytest.mark.parametrize("weeks", [(3, 3), (5, 5), (4, 3), (4, 5), (4, 40)])
def test_the_reservoir_needs_the_fourth_week(weeks):
    assert not passes("reservoir_in_four_weeks", reservoir(*weeks), STUDENTS)


def test_the_reservoir_takes_a_rounded_multiplier_or_a_row_of_the_table():
    def rows(q):
        return [fitted(tuple(q.depth)).forecast(4, level=0.8).iloc[-1]] * 2

    for method in rows, lambda q: np.round(reservoir(4, 4, 1.28)(q), 2):
        assert len(passes("reservoir_in_four_weeks", method, STUDENTS)) == STUDENTS


def test_the_error_in_a_change_agrees_with_gaussian_conditioning():
    def conditioned(phi, theta, sigma, h, k, n=120):
        gamma = toeplitz(al.ARMA(phi, theta, sigma=sigma).acovf(n + k - 1))
        left = gamma[n:, n:] - gamma[n:, :n] @ np.linalg.solve(gamma[:n, :n], gamma[:n, n:])
        change = np.eye(k)[k - 1] - np.eye(k)[h - 1]
        return np.sqrt(change @ left @ change)

    assert len(passes("error_in_the_change", lambda q: [conditioned], 5)) == 5
