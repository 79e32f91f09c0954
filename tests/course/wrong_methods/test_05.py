"""Wrong methods that no slip stands for, carried out as a student would, and checks of the starred problems."""

from functools import cache
from itertools import permutations

import numpy as np
import pytest
from scipy.signal import detrend
from scipy.stats import norm
from statsmodels.tsa.stattools import acf, pacf
from support import passes

from armalab.course.sets import our_set
from armalab.estimation.diagnostics import bartlett_band


@cache
def problems(name):
    exercise = our_set("05").exercises[name]
    return [exercise.problem("", f"s{number}") for number in range(15)]


def ever_passes(name, method):
    """As `passes`, with one draw of the samples for all the methods."""
    return any(each.answer.mark(method(*each.data.values())).credit == 1 for each in problems(name))


def in_bands(x):
    """The sizes of the sample ACF and PACF from lag 1, in units of the flat band."""
    return [abs(r[1:]) * np.sqrt(len(x)) / 1.96 for r in (acf(x, nlags=20), pacf(x, nlags=20, method="ywm"))]


def last(sizes, above=1.5):
    return np.flatnonzero(np.r_[True, sizes > above]).max()


def order(x, read=last):
    plain, partial = in_bands(x)
    return (read(partial), 0) if last(partial) < last(plain) else (0, read(plain))


def tallest(sizes):
    return sizes.argmax() + 1


@pytest.mark.parametrize(
    ("method", "is_right"),
    [
        (order, True),
        (lambda x: order(x)[::-1], False),
        (lambda x: order(x, tallest), False),
        (lambda x: tuple(map(last, in_bands(x)))[::-1], False),
    ],
)
def test_the_order_is_the_last_spike_of_the_plot_that_cuts_off(method, is_right):
    assert (
        ever_passes(
            "read_sample_correlograms", lambda sensors: {name: method(sensors[name]) for name in "ab"}
        )
        == is_right
    )


@pytest.mark.parametrize(
    "read",
    [
        lambda sizes: last(sizes, 1),
        lambda sizes: (sizes > 1).sum(),
        lambda sizes: (sizes > 2).sum(),
        lambda sizes: (sizes < 1).argmax(),
        tallest,
    ],
)
def test_neither_the_stray_nor_a_gap_nor_a_count_gives_the_order(read):
    assert not ever_passes("order_despite_a_stray", lambda errors: read(in_bands(errors)[1]))


def corner(is_o):
    return next((p, q) for p, q in np.argwhere(is_o) if is_o[p, q:].all())


@pytest.mark.parametrize(
    "read",
    [
        lambda is_o: corner(is_o)[::-1],
        lambda is_o: np.add(corner(is_o), 1),
        lambda is_o: np.argwhere(is_o)[0],
        lambda is_o: np.argwhere(is_o.T)[0][::-1],
        lambda is_o: min(np.argwhere(is_o), key=sum),
    ],
)
def test_the_corner_is_not_the_first_or_the_simplest_o(read):
    assert not ever_passes("find_the_eacf_corner", lambda table: read(table.to_numpy() == "o"))


@pytest.mark.parametrize(
    "prepare", [np.asarray, np.log, detrend, lambda y: detrend(np.log(y)), lambda y: np.diff(np.log(y), 2)]
)
def test_the_prices_need_one_difference(prepare):
    assert not ever_passes("identify_a_price_index", lambda prices: order(prepare(prices)))


def test_the_tallest_spike_is_not_the_order_of_the_price_changes():
    assert not ever_passes("identify_a_price_index", lambda prices: order(np.diff(np.log(prices)), tallest))


def from_intervals(x, lags):
    return np.diff(acf(x, nlags=lags, alpha=0.05, result_object=True).confint)[1:, 0] / 2


@pytest.mark.parametrize(
    "function", [from_intervals, lambda x, lags: bartlett_band(acf(x, nlags=lags), len(x))[-lags:]]
)
def test_a_borrowed_band_is_refused(function):
    exercise = our_set("05").exercises["write_bartlett_band"]
    assert "do without" in exercise.mark(exercise.problem("", ""), function, "").message


@pytest.mark.parametrize(
    "quantile",
    [lambda: 1.96, lambda: norm.ppf(0.975), lambda: norm.isf(0.025), lambda: norm.interval(0.95)[1]],
)
def test_a_band_from_the_sample_acf_is_accepted(quantile):
    def bartlett_band(x, lags):
        return quantile() * np.sqrt((2 * np.cumsum(acf(x, nlags=lags)[:-1] ** 2) - 1) / len(x))

    assert passes("write_bartlett_band", lambda q: [bartlett_band], 1)


def test_a_spike_outside_the_band_is_never_above_it():
    def method(q):
        half_width = 1.96 * np.sqrt((1 + 2 * q.rho1**2 + 2 * q.rho2**2) / q.n)
        return [half_width, q.rho3 > half_width]

    inside = passes("band_at_lag_three", lambda q: [method(q)[0], "no"], 20)
    assert passes("band_at_lag_three", method, 20) == inside and 0 < len(inside) < 20


def test_the_weekly_band_agrees_with_a_simulation():
    formula = our_set("05").exercises["band_for_busy_weekends"].problem("", "").answer.answer
    sigmas, n = np.array([1, 1.5, 2, 1.2, 1, 3.5, 6]), 1400
    x = np.random.default_rng(1).normal(size=(3000, n)) * np.resize(sigmas, n)
    d = x - x.mean(axis=1, keepdims=True)
    for lag in 1, 3, 7, 13:
        rho = (d[:, lag:] * d[:, :-lag]).sum(axis=1) / (d**2).sum(axis=1)
        assert 1.96 * rho.std() == pytest.approx(formula(sigmas, n, lag), rel=0.04)


def test_the_mean_correlogram_of_shuffled_values_is_the_model_answer():
    mean = np.mean([acf(np.array(x), nlags=4)[1:] for x in permutations([0.3, 1, 2, 7, -4])], axis=0)
    assert mean == pytest.approx(-(5 - np.arange(1, 5)) / 20) and mean.sum() == pytest.approx(-0.5)
