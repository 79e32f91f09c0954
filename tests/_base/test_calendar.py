"""Kinds of index: which way they run, what they skip, and how forecasts carry them on."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import armalab as al

VALUES = al.ARMA(0.5).simulate(40, 1)
MONTHS = pd.date_range("2019-01-01", periods=40, freq="MS")
EVEN = {
    "years": pd.Index(np.arange(1970, 2010)),
    "decimal years": pd.Index(1970 + np.arange(40) / 12),
    "named": pd.Index(np.arange(40) * 5, name="week"),
    "yyyymm": pd.Index(MONTHS.strftime("%Y%m").astype(int)),
    "iso text": MONTHS.strftime("%Y-%m-%d"),
    "day first": MONTHS.strftime("%d/%m/%Y"),
    "month first": MONTHS.strftime("%m/%d/%Y"),
    "month names": MONTHS.strftime("%b %Y"),
    "quarters as text": pd.period_range("2000Q1", periods=40, freq="Q").astype(str),
    "date objects": pd.Index(MONTHS.date),
    "periods": MONTHS.to_period(),
    "weekdays": pd.DatetimeIndex(list(pd.bdate_range("2021-03-01", periods=40))),
    "elapsed": pd.to_timedelta(np.arange(40), "h"),
}


def fitted(index, values=VALUES):
    return al.fit(pd.Series(values, index), (1, 0, 0))


@pytest.mark.parametrize("index", EVEN.values(), ids=EVEN)
def test_newest_first_is_refused_and_a_skip_is_noted(index):
    assert fitted(index).notes == []
    with pytest.raises(ValueError, match="newest first|oldest first"):
        fitted(index[::-1])
    (note,) = fitted(index.delete([7, 8, 20]), VALUES[3:]).notes
    assert "uneven in 2 places" in note


def test_following_the_refusal_gives_the_forecast_of_the_right_year():
    gdp = al.load("us_gdp").groupby(lambda quarter: quarter.year).mean()[::-1]
    with pytest.raises(ValueError, match=r"from 2009 back to 1959.*y\[::-1\]"):
        al.fit(gdp, (0, 1, 0), constant=True)
    forecast = al.fit(gdp[::-1], (0, 1, 0), constant=True).forecast(1)["mean"]
    assert forecast[2010] == pytest.approx(gdp[2009] + (gdp[2009] - gdp[1959]) / 50)
    assert al.plot.series(gdp, Figure().subplots()).lines


def test_row_numbers_may_run_backwards_and_names_mean_nothing():
    assert "does not rise" in fitted(pd.RangeIndex(40)[::-1]).notes[0]
    assert fitted([f"lot {9999 - n}x" for n in range(40)]).notes == []


@pytest.mark.parametrize("zone", ["Europe/Paris", "America/New_York", "Australia/Lord_Howe", "UTC", None])
@pytest.mark.parametrize("freq", ["30min", "h", "D", "B", "W-SUN", "MS", "ME", "QS"])
def test_forecasts_carry_dates_on_across_a_change_of_the_clocks(zone, freq):
    for end in "2021-03-30", "2021-04-04 05:00", "2021-10-31 05:00", "2021-11-02", "2021-11-07 05:00":
        whole = pd.date_range(end=end, periods=46, freq=freq, tz=zone)
        for index in whole[:40], pd.DatetimeIndex(list(whole[:40])), whole[:40].delete(5):
            f = fitted(index, VALUES[: len(index)])
            assert list(f.forecast(6).index) == list(whole[40:])
            assert bool(f.notes) == (len(index) < 40)


def test_months_before_1677_are_plotted():
    y = pd.Series(VALUES, pd.period_range("1659-01", periods=40, freq="M"))
    ax = al.plot.forecast(y, al.fit(y, (1, 0, 0)).forecast(3), Figure().subplots())
    assert str(ax.lines[0].get_xdata()[0]).startswith("1659-01-01")
    ax.figure.canvas.draw()
