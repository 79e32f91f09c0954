"""What holds of a fit for any series: the best peak, any units, honest tests and intervals, and clear refusals."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.arima.model import ARIMA
from support import random_process

import armalab as al
from armalab.estimation.notes import doubts
from armalab.estimation.orders import Orders

NOISE = al.ARMA(0.5).simulate(60, seed=1)
CASES = {
    "ARMA": dict(order=(1, 0, 1)),
    "drift": dict(order=(1, 1, 0), constant=True),
    "twice differenced": dict(order=(0, 2, 1)),
    "airline": dict(order=(0, 1, 1), seasonal_order=(0, 1, 1, 4)),
    "seasonal drift": dict(order=(1, 0, 0), seasonal_order=(0, 1, 1, 4), constant=True),
    "seasonal AR": dict(order=(0, 0, 1), seasonal_order=(1, 0, 0, 4)),
}
each_case = pytest.mark.parametrize("case", CASES.values(), ids=CASES)
with_and_without_gaps = pytest.mark.parametrize("gaps", [[], [2, 30, 31, 78]], ids=["whole", "gaps"])


def series_for(case, gaps):
    y = al.ARMA(0.5, [0.3, 0, 0, -0.4]).simulate(80, seed=3)
    for _ in range(case["order"][1]):
        y = y.cumsum()
    if case.get("seasonal_order", (0, 0))[1]:
        y = y.reshape(-1, 4).cumsum(axis=0).ravel()
    y[gaps] = np.nan
    return y + 50


@each_case
@with_and_without_gaps
def test_everything_follows_the_units(case, gaps):
    y = series_for(case, gaps)
    plain = al.fit(y, **case, starts=1)
    for scale, offset in (1e-9, 0), (1e9, 0), (1, 1e8):
        moved = al.fit(scale * y + offset, **case, starts=1)
        names = plain.params.index
        units, shift = np.where(names.isin(["mean", "drift"]), scale, 1), offset * (names == "mean")
        assert_allclose(((moved.params - shift) / units - plain.params) / plain.stderr, 0, atol=0.005)
        assert_allclose(moved.stderr / units, plain.stderr, rtol=0.005)
        assert moved.loglik + moved.nobs * np.log(scale) == pytest.approx(plain.loglik, abs=1e-4)
        ours, theirs = plain.forecast(6), moved.forecast(6)
        assert_allclose((theirs["mean"] - offset) / scale, ours["mean"], atol=0.005)
        assert_allclose(theirs["se"] / scale, ours["se"], rtol=0.002)


@each_case
@with_and_without_gaps
@pytest.mark.parametrize("scale", [1e-6, 1e4])
def test_statsmodels_forecasts_the_same(case, gaps, scale):
    fit = al.fit(scale * series_for(case, gaps), **case, starts=1)
    ours, theirs = fit.forecast(8), fit.to_statsmodels().get_forecast(8)
    assert_allclose(theirs.predicted_mean, ours["mean"], atol=1e-3 * scale)
    assert_allclose(theirs.se_mean, ours["se"], rtol=0.01 if scale < 1 and gaps else 1e-4)  # its own σ²


def test_the_default_finds_peaks_that_one_climb_misses():
    rng, gains = np.random.default_rng(5), []
    for _ in range(15):
        y = random_process(rng, 2, 2).simulate(100, rng)
        with warnings.catch_warnings(action="ignore"):
            theirs = ARIMA(y, order=(2, 0, 2)).fit().llf
        ours = al.fit(y, (2, 0, 2))
        gains.append(ours.loglik - theirs)
        assert ours.loglik == pytest.approx(ours.process.loglik(y), abs=1e-6)
    assert min(gains) > -0.05 and sum(gain > 0.05 for gain in gains) >= 2
    assert al.fit(y, (2, 0, 2)).params.equals(ours.params)


def test_notes_name_what_is_doubtful():
    for fit in (al.fit(al.ARMA().simulate(200, seed), (0, 1, 1)) for seed in range(10)):
        assert ("one difference too many" in "".join(fit.notes)) == (fit.params["ma1"] < -1 / 1.02)
    assert "may not be stationary" in al.fit(np.log(al.load("us_gdp")), (1, 0, 0)).notes[0]
    fit = al.fit(al.ARMA(0.9, -0.84).simulate(3000, 1))
    assert "nearly cancel" in repr(fit) and "nearly cancel" in fit._repr_html_()


def test_ljung_box_holds_its_size_and_intervals_their_level():
    rejected, covered = [], []
    for seed in range(600):
        y = al.ARMA(0.7, 0.4, mean=5, sigma=2).simulate(305, seed)
        fit = al.fit(y[:300], starts=1)
        rejected.append(fit.ljung_box(12).pvalue < 0.05)
        forecast = fit.forecast(5)
        covered.append((forecast["lower"] < y[300:]) & (y[300:] < forecast["upper"]))
    assert np.mean(rejected) == pytest.approx(0.05, abs=0.022)
    assert_allclose(np.mean(covered, axis=0), 0.95, atol=0.025)


@pytest.mark.parametrize("form", [list, tuple, np.array, pd.Series, pd.DataFrame])
def test_any_container_of_whole_numbers_works_and_is_left_alone(form):
    counts = np.round(100 * NOISE).astype(int)
    given = form(counts.tolist())
    assert al.fit(given).params.equals(al.fit(counts.astype(float)).params)
    assert np.ravel(given).tolist() == counts.tolist()


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2001-01-01", periods=63, freq=freq)
        for freq in ("YS", "QE", "MS", "ME", "W-FRI", "B", "D", "h")
    ]
    + [pd.period_range("2001", periods=63, freq=freq) for freq in "YQM"]
    + [pd.Index(range(1900, 2215, 5))],
    ids=lambda index: str(getattr(index, "freqstr", "years")),
)
def test_forecasts_carry_the_index_on(index):
    y = pd.Series(NOISE, pd.Index(list(index[:60])))  # which drops freq
    assert list(al.fit(y).forecast(3).index) == list(index[60:])


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda: al.fit([3.3] * 50), "constant"),
        (lambda: al.fit(np.arange(50) / 10, (0, 1, 1)), "exact trend"),
        (lambda: al.fit([1, 2, 4]), "Too few"),
        (lambda: al.fit([*NOISE, np.inf]), "infinite at 60"),
        (lambda: al.fit([*NOISE, "n/a"]), "'n/a' at 60"),
        (lambda: al.fit(NOISE, (1, 1)), "3 whole numbers"),
        (lambda: al.fit(NOISE, (1.5, 0, 0)), "p in order"),
        (lambda: al.fit(NOISE, (10**6, 0, 0)), "0 to 50"),
        (lambda: al.fit(NOISE).forecast(10**9), "steps"),
        (lambda: al.fit(NOISE).forecast(level=95), "level=0.95"),
        (lambda: al.fit(np.zeros(2_000_001)), "limit is 2,000,000"),
        (lambda: al.fit([*NOISE, np.nan], method="css"), "cannot take gaps"),
        (lambda: al.eacf([*NOISE, np.nan]), "cannot take gaps"),
        (lambda: al.eacf(np.arange(60)), "exact pattern"),
        (lambda: al.fit_arfima([*NOISE, np.nan]), "cannot take gaps"),
        (lambda: al.select(NOISE[:8]), "ARMA.3,3. needs"),
        (lambda: al.backtest(NOISE, start=60), "Lower one"),
        (lambda: al.backtest(NOISE, start=3), "raise start"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize(
    "orders, coefficients, more, less",
    [
        (Orders(1, 1, 0), [0.995], True, False),
        (Orders(0, 1, 1), [-1.0], False, True),
        (Orders(0, 1, 1), [1.0], False, False),  # a root at −1 undoes no difference
        (Orders(0, 1, 0, 0, 0, 1, 12), [-1.0], False, False),  # there is no seasonal difference to undo
        (Orders(1, 1, 1), [0.99, -1.0], False, False),
        (Orders(1, 0, 0, 0, 1, 1, 12), [0.995, -1.0], False, True),
        (Orders(0, 1, 1, 1, 0, 0, 12), [-1.0, 0.995], False, True),
        (Orders(2, 1, 1), [0.0, -0.99, -1.0], False, True),
    ],
)
def test_notes_ask_for_more_differencing_or_less_but_never_both(orders, coefficients, more, less):
    notes = " ".join(doubts(orders, coefficients))
    assert notes and ("consider differencing" in notes, "too many" in notes) == (more, less)


def test_notes_point_out_skipped_times_and_a_season_never_seen():
    y = np.log(al.load("air_passengers"))
    assert len(al.fit(y.drop(y.index[50]), (0, 1, 1)).notes) == 1
    f = al.fit(y.where(y.index.month != 8), (0, 1, 1), (0, 1, 1, 12))
    assert "1949-08" in f.notes[0] and "never seen" in f.notes[0]


def test_a_search_too_large_for_memory_is_refused():
    with pytest.raises(ValueError, match="100 coefficients the limit is 500,000"):
        al.fit(np.random.default_rng(0).normal(size=500_001), (50, 0, 50))
