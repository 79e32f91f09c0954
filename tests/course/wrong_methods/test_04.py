"""Wrong methods that no slip stands for, carried out as a student would, and checks of the starred problems."""

import numpy as np
import pytest
from scipy.signal import correlate
from statsmodels.tsa.arima_process import arma_acovf
from statsmodels.tsa.stattools import acf, pacf
from support import passes

import armalab as al
from armalab.course.sets import our_set


@pytest.mark.parametrize(
    "third",
    [
        lambda r1, r2, r3, k: (r3 - r1 * r2 - k * r1) / (1 - r1 * r1 - k * r2),
        lambda r1, r2, r3, k: (r3 - r1 * r2 - k * r1) / ((1 - r1**2) * (1 - k**2)),
        lambda r1, r2, r3, k: (r3 - r1 * r2 - k * r1) / (1 - r1**2),
        lambda r1, r2, r3, k: r3,
    ],
)
def test_the_weight_of_lag_one_must_be_updated(third):
    def method(q):
        second = (q.rho2 - q.rho1**2) / (1 - q.rho1**2)
        return [second, third(q.rho1, q.rho2, q.rho3, second)]

    assert not passes("partials_by_hand", method, 15)


@pytest.mark.parametrize("read", [np.count_nonzero, lambda spikes: abs(spikes).argmax() + 1])
def test_an_order_is_neither_the_number_of_spikes_nor_the_tallest(read):
    def order(table):
        acf, pacf = table.ACF.to_numpy(), table.PACF.to_numpy()
        return (read(pacf), 0) if not pacf[3:].any() else (0, read(acf)) if not acf[3:].any() else (1, 1)

    assert not passes("name_the_fingerprint", lambda q: map(order, q.correlograms.values()), 20)


def test_an_ma1_is_never_ruled_out_by_its_upper_limit():
    def signed(q):
        return [pacf(q.pressure, nlags=3)[3], acf(q.pressure, nlags=1)[1] > 0.5]

    allowed = passes("direct_or_passed_along", lambda q: [signed(q)[0], "no"], 20)
    assert passes("direct_or_passed_along", signed, 20) == allowed and 0 < len(allowed) < 20


def overlaps(correlate):
    def autocovariances(theta, sigma, lags):
        weights = np.r_[1, theta]
        return sigma**2 * correlate(np.r_[weights, np.zeros(lags)], weights, "valid")

    return autocovariances


@pytest.mark.parametrize(
    ("function", "is_fair"),
    [
        (overlaps(np.correlate), True),
        (overlaps(correlate), False),
        (lambda theta, sigma, lags: al.ARMA(theta=theta, sigma=sigma).acovf(lags), False),
        (lambda theta, sigma, lags: arma_acovf([1], np.r_[1, theta], lags + 1, sigma**2), False),
    ],
)
def test_the_autocovariances_are_written_in_numpy(function, is_fair):
    assert bool(passes("write_ma_autocovariances", lambda q: [function], 1)) == is_fair


@pytest.mark.parametrize(("phi", "stick"), [(0.8, 0.3), (-0.7, 0.4), (0.4, 0.8)])
def test_the_sticking_logger_agrees_with_a_simulation(phi, stick):
    n, formula = 400_000, our_set("04").exercises["logger_that_sticks"].problem("", "").answer.answer
    works = np.random.default_rng(1).random(n) > stick
    record = al.ARMA(phi).simulate(n, seed=2)[np.maximum.accumulate(np.arange(n) * works)]
    for lag in 1, 2, 5:
        measured = np.corrcoef(record[lag:], record[:-lag])[0, 1]
        assert measured == pytest.approx(formula(phi, stick, lag), abs=0.01)


def test_a_lone_theta_at_lag_twelve_has_its_second_partial_at_lag_24():
    pacf, r = al.ARMA(theta=[0] * 11 + [0.5]).pacf(24), 0.4
    assert np.flatnonzero(pacf.round(10)).tolist() == [0, 12, 24]
    assert pacf[[12, 24]] == pytest.approx([r, -(r**2) / (1 - r**2)])
