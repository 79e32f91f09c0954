"""Wrong methods that no slip stands for, carried out as a student would, and checks of the derived formulas."""

import numpy as np
import pytest
from scipy.signal import lfilter
from support import passes

import armalab as al


@pytest.mark.parametrize(
    "is_invertible",
    [lambda theta: max(map(abs, theta)) < 1, lambda theta: al.ARMA(phi=theta).is_stationary],
)
def test_the_verdict_needs_the_roots_of_the_ma_polynomial(is_invertible):
    def method(q):
        return abs(al.ARMA(theta=q.theta).ma_roots).min(), bool(is_invertible(q.theta))

    assert not passes("nearest_ma_root", method)


def test_the_twin_is_taken_whole():
    def method(q):
        twin = al.ARMA(theta=q.theta, sigma=q.sigma).invertible()
        return twin.acf(1)[1], twin, twin

    assert len(passes("twin_of_an_ma1", method, 5)) == 5


def test_only_the_twins_residuals_find_the_day():
    for n in range(60):
        q = al.homework("day_of_the_surprise", student=f"s{n}").day_of_the_surprise
        level = q.level.to_numpy()
        x = level - q.mean
        residuals = lfilter([1, -q.phi], [1, 1 / q.theta], x)
        wrong = [
            abs(x),
            abs(np.diff(x, prepend=x[0])),
            abs(np.diff(np.log(level), prepend=np.log(level[0]))),
            abs(lfilter([1, -q.phi], [1], x)),
            abs(lfilter([1, -q.phi], [1, q.theta], x)),
            abs(lfilter([1, -q.phi], [1, -1 / q.theta], x)),
            abs(lfilter([1, -q.phi], [1, 1 / q.theta], level)),
            residuals,
        ]
        assert abs(residuals).argmax() not in [each.argmax() for each in wrong]


def test_the_recovery_error_is_that_of_the_machine_itself():
    def by_brute_force(theta, b, sigma, t):
        shocks = sigma * np.eye(t + 1)  # row j is the shock at time j, as weights on uncorrelated unit shocks
        residual = np.zeros(t + 1)
        for now in range(1, t + 1):
            residual = shocks[now] + theta * shocks[now - 1] - b * residual
        return ((residual - shocks[t]) ** 2).sum()

    assert len(passes("wrong_theta_on_purpose", lambda q: [by_brute_force], 10)) == 10


def test_third_moments_tell_the_twins_apart():
    z = np.random.default_rng(1).exponential(size=1_000_000) - 1  # whose third moment is 2
    x = z[1:] + 1.5 * z[:-1]
    moments = np.mean(x[1:] ** 2 * x[:-1]), np.mean(x[1:] * x[:-1] ** 2)
    assert moments == pytest.approx((1.5**2 * 2, 1.5 * 2), rel=0.05)
