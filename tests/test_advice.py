"""The rules of thumb, on series whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import armalab as al

pytestmark = pytest.mark.filterwarnings("error", "ignore::DeprecationWarning")


@pytest.fixture
def said(capsys):
    return lambda: " ".join(capsys.readouterr().out.split())


def noise(n, phi=0.5, seed=1):
    return lfilter([1], [1, -phi], np.random.default_rng(seed).normal(size=n))


def dated(values, freq):
    return pd.Series(values, pd.date_range("2001-01-01", periods=len(values), freq=freq))


def wave(n, period):
    return 3 * np.sin(2 * np.pi * np.arange(n) / period + 1)


@pytest.mark.parametrize(
    ("freq", "n", "short", "long"),
    [
        ("h", 1000, 24, [168]),
        ("30min", 1500, 0, [48, 336]),
        ("15min", 600, 0, [96]),
        ("W", 200, 0, [52.18]),
        ("D", 1100, 7, [365.25]),
        ("B", 800, 0, [260.89]),
    ],
)
def test_long_seasons_are_found_from_the_dates(said, freq, n, short, long):
    y = dated(noise(n) + sum(wave(n, period) for period in [short, *long] if period), freq)
    y.iloc[[0, 40, 41]] = np.nan
    assert al.advice.on_season(y) == short
    words = said()
    assert all(f"{period} (a " in words for period in long) and "no season." not in words
    assert al.advice.on_waves(y, short) == dict.fromkeys(long, 1)


@pytest.mark.parametrize("phi", [0, 0.9, 1])
def test_wandering_is_no_wave(phi):
    assert not any(al.advice.on_waves(dated(noise(150, phi, seed), "W")) for seed in range(20))


def test_the_day_and_the_week_of_electricity(said):
    y = al.load("electricity")
    assert al.advice.on_season(y) == 0  # a seasonal ARIMA at 48 would take minutes
    assert "48 (a day) and 336 (a week)" in said()
    al.advice.on_residuals(al.fit(y, (2, 0, 0)))
    words = said()
    assert "At lag 48 (a day)" in words and "At lag 336 (a week)" in words and "larger p" not in words


def test_waves_carry_a_season_on_beside_a_seasonal_difference():
    truth = wave(748, 24) + wave(748, 168)
    y = dated(truth[:700] + 0.1 * noise(700, 0), "h")
    X = al.advice.fourier(y, {168: 8}, period=24, steps=48)
    assert X.shape == (748, 14) and "sin7_168" not in X
    ahead = al.fit(y, (0, 0, 0), (0, 1, 1, 24), exog=X).forecast(48, exog=X)
    assert ahead["mean"].to_numpy() == pytest.approx(truth[700:], abs=0.15)


def test_no_wave_comes_twice():
    X = al.advice.fourier(noise(100), {4: 2, 12: 6})
    assert X.shape[1] == np.linalg.matrix_rank(X) == 11
    assert X["cos1_4"].iloc[:4].tolist() == pytest.approx([1, 0, -1, 0])


@pytest.mark.parametrize("waves", [48, {1: 1}, {12: 7}, {"day": 2}])
def test_impossible_waves_are_refused(waves):
    with pytest.raises(ValueError, match="period"):
        al.advice.fourier(noise(100), waves)


@pytest.mark.parametrize("unit", [1, 1e-9, 1e9])
def test_the_nile_falls_after_1898(said, unit):
    y = unit * al.load("nile_flow")
    first = al.advice.on_break(y)
    assert str(first) == "1899" and "falls" in said()
    assert al.advice.on_break(y, exog=y.index >= first) is None
    assert al.advice.on_differences(y, exog=y.index >= first) == 0


def test_a_break_is_pointed_out_until_the_model_has_it(said):
    y = al.load("nile_flow")
    al.advice.on_residuals(al.fit(y, (0, 1, 1)))
    assert "between 1898 and 1899" in said()
    al.advice.on_residuals(al.fit(y, (0, 0, 0), exog=np.arange(100) >= 28))
    words = said()
    assert "break" not in words and "white noise" not in words


def test_a_break_is_found_under_a_season_a_trend_and_gaps():
    time = np.arange(150)
    y = dated(noise(150) + wave(150, 12) + 0.1 * time + 6 * (time >= 90), "MS")
    y.iloc[[3, 50, 120]] = np.nan
    assert al.advice.on_break(y) == y.index[90]


@pytest.mark.parametrize(("phi", "slope"), [(0.5, 0), (0.9, 0), (1, 0), (0.5, 0.1)])
def test_memory_or_a_trend_is_seldom_taken_for_a_break(phi, slope):
    series = (noise(100, phi, seed) + slope * np.arange(100) for seed in range(20))
    assert sum(al.advice.on_break(y) is not None for y in series) <= 1


@pytest.mark.parametrize("power", [0, 0.5, 1])
def test_the_power_that_made_the_series_is_recovered(said, power):
    even = np.linspace(1, 4, 600) + 0.05 * noise(600, 0)
    y = even ** (1 / power) if power else np.exp(even)
    assert al.advice.on_power(y) == power
    al.advice.on_log(y)
    words = said()
    assert ("overcorrects" in words) == (power == 0.5) and ("evens them out" in words) == (power == 0)


def test_a_fit_with_notes_is_not_told_to_grow(said):
    model = al.fit(noise(300, 0.6) + 0.7 * np.roll(noise(300, 0.6), 3), (0, 2, 1))
    al.advice.on_residuals(model)
    words = said()
    assert model.notes and "Some autocorrelation is left" in words and "larger" not in words
