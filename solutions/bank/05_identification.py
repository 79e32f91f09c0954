"""Set 05: identification."""

from functools import partial

import numpy as np
import pandas as pd

from armalab import ARMA
from armalab.exercises import (
    Array,
    Draws,
    Function,
    Judgement,
    Number,
    Parts,
    Problem,
    Slip,
    exercise,
    from_partials,
    partial_autocorrelations,
)

Order = tuple[int, int]
PURE_ORDERS = [(1, 0), (2, 0), (0, 1), (0, 2)]


def _acf(x: Array, lags: int, adjusted: bool = False) -> Array:
    """The sample ACF from lag 0. `adjusted` divides by n − h in place of n."""
    d, n = x - x.mean(), len(x)
    rho = np.correlate(np.append(d, np.zeros(lags)), d) / (d @ d)
    return rho * n / (n - np.arange(lags + 1)) if adjusted else rho


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Subtract the mean of all six values first, and write the departures in a row.",
        "Add up the products of departures h places apart, and divide by the sum of all six squared departures.",
    ),
    moral="One mean and one sum of squares serve for every lag, and the two divisions by n cancel.",
)
def sample_acf_by_hand(draws: Draws) -> Problem:
    departures = [draws.integer(-4, 4) for _ in range(5)]
    departures.append(-sum(departures))
    draws.require(abs(departures[-1]) <= 5 and np.ptp(departures[1:-2]) > 0 and np.ptp(departures[2:]) > 0)
    x = np.add(departures, draws.integer(8, 20))
    return Problem(
        {"x": x},
        Number(
            _acf(x, 2)[1:],
            [
                Slip(
                    "mean_left_in",
                    [x[h:] @ x[:-h] / (x @ x) for h in (1, 2)],
                    "Subtract the mean before you multiply.",
                ),
                Slip(
                    "divided_by_pairs",
                    _acf(x, 2, adjusted=True)[1:],
                    "You divided by the number of pairs, n − h. The sample autocovariance divides by n at every lag.",
                ),
                Slip(
                    "shifted_columns",
                    [np.corrcoef(x[h:], x[:-h])[0, 1] for h in (1, 2)],
                    "That gives each shifted column its own mean and variance. Use those of the whole series.",
                ),
                Slip(
                    "covariances",
                    _acf(x, 2)[1:] * x.var(),
                    "Those are autocovariances. Divide by the one at lag 0.",
                ),
            ],
            decimals=3,
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Each spike leaves the band with probability 0.05. It is easier to find the chance that none does.",
        "Independent probabilities multiply. Find the chance that every spike stays inside, and take it from 1.",
    ),
    moral="Look at enough lags, and noise will give you a significant one.",
)
def false_alarm_chance(draws: Draws) -> Problem:
    lags = draws.integer(8, 48)
    return Problem(
        {"lags": lags},
        Number(
            1 - 0.95**lags,
            [
                Slip(
                    "one_spike",
                    0.05,
                    "That is the chance for one lag, chosen in advance. Your colleague looked at many.",
                ),
                Slip(
                    "added",
                    0.05 * lags,
                    "That is the expected number of spikes outside, which is not a probability.",
                ),
                Slip("none_outside", 0.95**lags, "That is the chance that every spike stays inside."),
                Slip(
                    "exactly_one",
                    lags * 0.05 * 0.95 ** (lags - 1),
                    "That is the chance of exactly one. Two or more would count as well.",
                ),
                Slip("percent", 100 * (1 - 0.95**lags), "Give a probability from 0 to 1, not a percentage."),
            ],
            decimals=3,
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "If the process is an MA(2), the noise at lag 3 depends on the autocorrelations at lags 1 and 2.",
        "The variance is (1 + 2ρ̂(1)² + 2ρ̂(2)²)/n. The band reaches 1.96 standard deviations to either side of 0.",
    ),
    moral="Correlation at short lags makes the later spikes noisier, so the flat band is too narrow for them.",
)
def band_at_lag_three(draws: Draws) -> Problem:
    n, sign = draws.integer(60, 300), draws.pick([1, -1])
    r1, r2 = sign * draws.number(0.5, 0.65), draws.number(0.25, 0.4)
    flat = 1.96 / np.sqrt(n)
    reach = flat * np.sqrt(1 + 2 * r1**2 + 2 * r2**2)
    is_outside = draws.pick([True, False])
    r3 = sign * round(float(1.25 * reach if is_outside else (flat + reach) / 2), 2)
    draws.require(abs(r3) < r2)
    reasons = {
        "yes": "It is outside the flat band, but that band is for white noise, and this series is not.",
        "no": "Compare the size of the third autocorrelation, whatever its sign, with the band.",
    }
    return Problem(
        {"n": n, "rho1": r1, "rho2": r2, "rho3": r3},
        Parts(
            half_width=Number(
                reach,
                [
                    Slip("flat", flat, "That is the flat band, which is for white noise."),
                    Slip(
                        "own_lag",
                        flat * np.sqrt(1 + 2 * (r1**2 + r2**2 + r3**2)),
                        "A little too wide. Use 1.96, and leave lag 3 out of the sum: an MA(2) would make it 0.",
                    ),
                    Slip(
                        "no_two",
                        flat * np.sqrt(1 + r1**2 + r2**2),
                        "Each squared autocorrelation counts twice.",
                    ),
                    Slip(
                        "standard_error", reach / 1.96, "That is one standard deviation. A 95% band is wider."
                    ),
                    Slip(
                        "whole_width",
                        2 * reach,
                        "That is the whole width. Give the distance from 0 to one edge.",
                    ),
                ],
                decimals=3,
                tolerance=0.0015,  # 1.96 doubles the error in a rounded standard deviation
            ),
            significant=Judgement(["yes" if is_outside else "no"], reasons),
        ),
    )


def _clear_sample(draws: Draws, order: Order, n: int) -> Array:
    """A path whose own correlograms show this pure order, under either band, and no other of order 2 or less."""
    (p, q), flat = order, 1.96 / np.sqrt(n)
    while True:
        partials = (
            [draws.signed(0.3, 0.55), draws.signed(0.6, 0.8)] if p + q == 2 else [draws.signed(0.65, 0.85)]
        )
        weights = np.round(from_partials(partials), 3)
        x = draws.path(ARMA(weights) if p else ARMA(theta=-weights), n)
        rho = _acf(x, 20)
        acf, pacf = np.abs(rho) / flat, np.abs(partial_autocorrelations(rho)) / flat
        cut, tail = (pacf, acf) if p else (acf, pacf)
        stops = cut[p + q] > 3 and cut[p + q + 1 : 7].max() < 0.9 and cut[7:].max() < 1.3
        fades = tail[3:5].max() > 2.5 and np.abs(rho[10:]).max() < 0.3  # plainly a tail, and not a slow one
        if stops and fades:
            return x


def _reasons() -> dict[Order, str]:
    reasons = {(0, 0): "White noise would have no spike far outside the band."}
    for lag in 1, 2:
        reasons[lag, 0] = f"An AR({lag}) would have a clear PACF spike at lag {lag}, and only noise after it."
        reasons[0, lag] = f"An MA({lag}) would have a clear ACF spike at lag {lag}, and only noise after it."
    return reasons


@exercise(
    points=2,
    task="plot",
    hints=(
        "For each series, find the plot that drops abruptly into the band. The other one fades.",
        "If it is the PACF, its last clear spike gives p. If it is the ACF, its last clear spike gives q.",
    ),
    moral="Read the order from the plot that drops abruptly, and leave the one that fades alone.",
)
def read_sample_correlograms(draws: Draws) -> Problem:
    orders = dict(zip("ab", draws.shuffled(PURE_ORDERS)))
    otherwise = "Each series is a pure AR or a pure MA, of order 1 or 2."
    return Problem(
        {},
        Parts(**{name: Judgement([order], _reasons(), otherwise) for name, order in orders.items()}),
        data={
            "sensors": pd.DataFrame(
                {name: _clear_sample(draws, order, 600) for name, order in orders.items()}
            )
        },
    )


@exercise(
    points=2,
    task="plot",
    hints=(
        "How many of 20 spikes would you expect outside a 95% band if all were truly zero?",
        "Trust spikes that are far outside the band and at short lags. Be wary of a lone one that only just crosses.",
    ),
    moral="One spike in twenty crosses the band by chance, so the last significant lag need not be the order.",
)
def order_despite_a_stray(draws: Draws) -> Problem:
    p, n = draws.integer(1, 3), 400
    while True:
        process = ARMA(np.round(from_partials([draws.signed(0.4, 0.65) for _ in range(p)]), 3))
        x = draws.path(process, n)
        size = np.abs(partial_autocorrelations(_acf(x, 20))) * np.sqrt(n) / 1.96
        strays = p + 1 + np.flatnonzero(size[p + 1 :] > 0.95)
        if size[1 : p + 1].min() > 3 and len(strays) == 1 and strays[0] >= 8 and 1.05 < size[strays[0]] < 1.4:
            break
    reasons = {lag: f"The PACF is still far outside the band at lag {lag + 1}." for lag in range(p)}
    reasons |= {lag: f"The PACF at lag {lag} is inside the band." for lag in range(p + 1, 21)}
    reasons[int(strays[0])] = (
        "That spike is alone, at a long lag, and only just outside. How many would chance give?"
    )
    return Problem({}, Judgement([p], reasons), data={"errors": x})


@exercise(
    points=2,
    task="plot",
    hints=(
        "Look for a row that turns to o and stays so, with the row below doing the same one column later.",
        "The corner is the top left cell of that wedge. Its row is p and its column is q, both counted from 0.",
    ),
    moral="The order is the corner of the wedge, and a stray x or o does not move it.",
)
def find_the_eacf_corner(draws: Draws) -> Problem:
    p, q = draws.pick([(1, 1), (1, 2), (2, 1), (2, 2), (1, 3), (3, 1)])
    rows, columns = np.indices((6, 8))
    cells = np.where((rows >= p) & (columns - q >= rows - p), "o", "x")
    cells[p + 1, draws.integer(q + 3, 7)] = "x"
    cells[5, draws.integer(0, 1)] = "o"
    lone = (p - 1, draws.integer(q + 2, 5))
    cells[lone] = "o"

    reasons = {}
    for row, column in np.ndindex(cells.shape):
        if cells[row, column] == "x":
            reasons[row, column] = (
                "That cell is an x. The corner is an o; rows are p and columns are q, from 0."
            )
        elif row >= p and column - q >= row - p:
            reasons[row, column] = "That cell is inside the wedge. A smaller model is at its corner."
        else:
            reasons[row, column] = "That o is on its own. A corner has a run of o's to its right."
    table = pd.DataFrame(cells).rename_axis(index="p", columns="q")
    return Problem({}, Judgement([(p, q)], reasons, "That cell is not in the table."), data={"table": table})


def _band(x: Array, lags: int, first: int = 1, own: int = 0, times: int = 2) -> Array:
    """Bartlett's band. The options give the ways of getting its sum wrong."""
    squares = _acf(x, lags) ** 2
    sums = np.array([squares[first : h + own].sum() for h in range(1, lags + 1)])
    return 1.96 * np.sqrt((1 + times * sums) / len(x))


def _paths(draws: Draws, sizes: list[tuple[int, int]]) -> list[dict[str, object]]:
    return [
        {"x": draws.path(ARMA(draws.signed(0.6, 0.9), mean=draws.integer(5, 20)), n, 1), "lags": lags}
        for n, lags in sizes
    ]


@exercise(
    points=3,
    task="function",
    hints=(
        "Get the sample ACF first. The band at lag h uses the squares of lags 1 to h − 1.",
        "If `rho` starts at lag 0, those lags are `rho[1:h]`. At h = 1 that slice is empty, and you get the flat band.",
    ),
    moral="At each lag, Bartlett's band asks whether the lags before it are all that there is.",
)
def write_bartlett_band(draws: Draws) -> Problem:
    return Problem(
        {},
        Function(
            _band,
            partial(_paths, sizes=[(8, 1), (10, 2), (30, 5), (200, 20)]),
            [
                Slip("flat", partial(_band, times=0), "That is the flat band at every lag."),
                Slip(
                    "own_lag",
                    partial(_band, own=1),
                    "The sum for lag h includes lag h itself. Stop one lag earlier.",
                ),
                Slip(
                    "with_lag_zero",
                    partial(_band, first=0),
                    "The sum includes lag 0, where the array starts.",
                ),
                Slip("no_two", partial(_band, times=1), "Each squared autocorrelation counts twice."),
                Slip("two", lambda x, lags: _band(x, lags) * 2 / 1.96, "You rounded 1.96 to 2."),
                Slip(
                    "standard_error",
                    lambda x, lags: _band(x, lags) / 1.96,
                    "Those are the standard deviations. A 95% band is wider.",
                ),
            ],
        ),
    )


def _spikes(x: Array, lags: int, adjusted: bool = False, first: int = 1) -> Array:
    return partial_autocorrelations(_acf(x, lags, adjusted))[first : first + lags]


@exercise(
    points=2,
    task="bug",
    hints=(
        "Run it on Lake Huron beside `plot_pacf`. Look at the first value, and then closely at the others.",
        "At which lag does the array from `pacf` start? And compare the default `method` in `pacf?` and `plot_pacf?`.",
    ),
    moral='`pacf` starts at lag 0, and agrees with `plot_pacf` only if you pass `method="ywm"`.',
)
def match_the_pacf_plot(draws: Draws) -> Problem:
    return Problem(
        {},
        Function(
            _spikes,
            partial(_paths, sizes=[(12, 2), (20, 4), (100, 15)]),
            [
                Slip("unchanged", partial(_spikes, adjusted=True, first=0), "Both bugs are still there."),
                Slip(
                    "default_method",
                    partial(_spikes, adjusted=True),
                    "The lags are right. But these estimates divide by n − h, and the plot's do not.",
                ),
                Slip(
                    "from_lag_zero",
                    partial(_spikes, first=0),
                    "The method is right. Now look at the first value.",
                ),
            ],
        ),
    )


@exercise(
    points=3,
    task="data",
    hints=(
        "Plot the series and its ACF. Does it have a fixed level? If not, lesson 01 has a preparation for prices.",
        "Draw the correlograms of `np.diff(np.log(prices))`, and find the one that drops abruptly into the band.",
    ),
    moral="Slow decay hides everything else. Prepare the series first, and read the order afterwards.",
)
def identify_a_price_index(draws: Draws) -> Problem:
    order = draws.pick([(2, 0), (0, 1), (0, 2)])
    changes = _clear_sample(draws, order, 600)
    prices = (
        draws.integer(200, 900) * np.exp(np.cumsum([0, *(changes + draws.number(0.2, 0.3))]) / 200)
    ).round(3)
    reasons = _reasons()
    reasons[1, 0] = (
        "If you read that from one PACF spike near 1, look at the ACF beside it: the series needs preparing first. "
        "Once it is prepared, its PACF does not stop at lag 1."
    )
    otherwise = "A pure model with at most two coefficients will do. If the ACF decays slowly, prepare the series first."
    return Problem({}, Judgement([order], reasons, otherwise), data={"prices": prices})
