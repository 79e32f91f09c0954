"""The series that come with the course, and who measured them."""

from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

import pandas as pd


class _Entry(NamedTuple):
    description: str
    units: str
    freq: str  # a pandas frequency; empty where the index counts years or observations
    source: str


_FRED = "FRED, Federal Reserve Bank of St. Louis; public domain; via statsmodels"
_CATALOGUE = {
    "air_passengers": _Entry(
        "International airline passengers, monthly, 1949–1960",
        "thousands",
        "M",
        "Box & Jenkins (1976), Series G; via R's datasets",
    ),
    "co2": _Entry(
        "CO₂ at Mauna Loa, monthly means of weekly values, 1958–2001; 5 gaps",
        "parts per million",
        "M",
        "Keeling & Whorf (2004); public domain; via statsmodels",
    ),
    "electricity": _Entry(
        "Electricity demand in England and Wales, half-hourly, 5 June to 27 August 2000",
        "megawatts",
        "30min",
        "Taylor (2003); via Hyndman's forecast package for R",
    ),
    "gold": _Entry(
        "Morning gold price by trading day, January 1985 to March 1989; 34 gaps",
        "US dollars",
        "",
        "Hyndman's forecast package for R, which names no earlier source",
    ),
    "lake_huron": _Entry(
        "Level of Lake Huron, annual, 1875–1972",
        "feet",
        "",
        "Brockwell & Davis (1991), Series A; via R's datasets",
    ),
    "lynx": _Entry(
        "Canadian lynx trapped, annual, 1821–1934",
        "animals",
        "",
        "Campbell & Walker (1977); Brockwell & Davis (1991), Series G; via R's datasets",
    ),
    "nile_flow": _Entry(
        "Flow of the Nile at Aswan, annual, 1871–1970",
        "10⁸ m³",
        "",
        "Cobb (1978); Durbin & Koopman (2001); via R's datasets",
    ),
    "nile_minima": _Entry(
        "Lowest level of the Nile at the Roda gauge, annual, 622–1284",
        "gauge reading",
        "",
        "Toussoun (1925); Beran (1994); via R's waveslim",
    ),
    "nottingham_temperature": _Entry(
        "Mean temperature at Nottingham Castle, monthly, 1920–1939",
        "°F",
        "M",
        "Anderson (1976), Series R; via R's datasets",
    ),
    "oil": _Entry(
        "West Texas Intermediate crude, each week's last price, 1986–2018",
        "US dollars per barrel",
        "W-FRI",
        "US Energy Information Administration, through FRED; via arch",
    ),
    "sales": _Entry(
        "150 successive sales figures", "not stated", "", "Box & Jenkins (1976); via R's datasets (BJsales)"
    ),
    "seatbelts": _Entry(
        "Car drivers killed or seriously injured in Great Britain, monthly, 1969–1984; "
        "further columns petrol_price and law",
        "drivers",
        "M",
        "Harvey & Durbin (1986); via R's datasets",
    ),
    "seattle_temperature": _Entry(
        "Midpoint of Seattle's daily high and low, 2012–2015",
        "°C",
        "D",
        "NOAA; public domain; via vega_datasets",
    ),
    "solar": _Entry(
        "Daily sunlight on level ground in Greensboro, NC; a typical year, joined from real months",
        "kWh per m²",
        "",
        "NREL TMY3; via pvlib",
    ),
    "sunspots": _Entry(
        "Sunspot number, annual, 1700–2008",
        "sunspot number",
        "",
        "National Geophysical Data Center; public domain; via statsmodels",
    ),
    "tbill": _Entry("US three-month Treasury bill rate, quarterly means, 1959–2009", "percent", "Q", _FRED),
    "us_gdp": _Entry("US real GDP, quarterly, 1959–2009", "billions of 2005 dollars", "Q", _FRED),
}


def datasets() -> pd.DataFrame:
    """The names that `load` takes, each with its description, units and source."""
    table = pd.DataFrame(_CATALOGUE.values(), index=pd.Index(list(_CATALOGUE), name="name"))
    return table.drop(columns="freq")


def data_path(name: str) -> Path:
    """The CSV file of one of the course's series."""
    if not isinstance(name, str) or name not in _CATALOGUE:
        close = get_close_matches(str(name).lower(), _CATALOGUE, n=1)
        guess = f" Did you mean {close[0]!r}?" if close else ""
        raise ValueError(f"There is no series called {name!r}.{guess} The names are {', '.join(_CATALOGUE)}.")
    return Path(__file__).with_name("series") / f"{name}.csv"


def load(name: str, column: str | None = None) -> pd.Series:
    """One of the course's series, with NaN at its gaps.

    Months and quarters are on a PeriodIndex, shorter steps on a DatetimeIndex, and years or plain counts
    on an integer index. `column` picks one of the regressors that come with a series, as in
    load("seatbelts", "law").
    """
    table = pd.read_csv(data_path(name), index_col=0).astype(float)
    if column not in (None, *table.columns):
        raise ValueError(f"{name} has no column {column!r}. It has {', '.join(table.columns)}.")
    y = table.iloc[:, 0].rename(name) if column is None else table[column]
    freq = _CATALOGUE[name].freq
    if freq in ("M", "Q"):
        y.index = pd.PeriodIndex(y.index, freq=freq)
    elif freq:
        y.index = pd.DatetimeIndex(y.index, freq=freq)
    else:
        y.index = pd.RangeIndex(y.index[0], y.index[-1] + 1, name=y.index.name)
    return y
