"""Set 05: identification."""

from functools import partial

import numpy as np
import pandas as pd

from armalab import ARMA, plot
from armalab.exercises import (
    Array,
    Draws,
    Function,
    Judgement,
    Number,
    Parts,
    Problem,
    Slip,
    Written,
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
    lesson="05_identification#The sample ACF and PACF",
    revision=2,
)
def sample_acf_by_hand(draws: Draws) -> Problem:
    departures = [draws.integer(-4, 4) for _ in range(5)]
    departures.append(-sum(departures))
    draws.require(abs(departures[-1]) <= 5 and np.ptp(departures[1:-2]) > 0 and np.ptp(departures[2:]) > 0)
    x = np.add(departures, draws.integer(8, 20))
    d = np.array(departures)
    products = np.array([d[h:] @ d[:-h] for h in (1, 2)])
    return Problem(
        {"x": x},
        Number(
            _acf(x, 2)[1:],
            [
                Slip(
                    "mean_left_in",
                    [x[h:] @ x[:-h] / (x @ x) for h in (1, 2)],
                    "It looks as if the mean was left in. Subtract it before you multiply.",
                ),
                Slip(
                    "divided_by_pairs",
                    _acf(x, 2, adjusted=True)[1:],
                    "It looks as if you divided by the number of pairs, n − h. The sample autocovariance divides by n at every lag.",
                ),
                Slip(
                    "shifted_columns",
                    [np.corrcoef(x[h:], x[:-h])[0, 1] for h in (1, 2)],
                    "It looks as if each shifted column got its own mean and variance. Use those of the whole series.",
                ),
                Slip(
                    "covariances",
                    _acf(x, 2)[1:] * x.var(),
                    "These look like autocovariances. Divide by the one at lag 0.",
                ),
                Slip(
                    "variance_by_five",
                    products / 6 / x.var(ddof=1),
                    "It looks as if you divided the squares by n − 1 and the products by n. Both are divided by n.",
                    since=2,
                ),
                Slip(
                    "pairs_and_five",
                    products / [5, 4] / x.var(ddof=1),
                    "It looks as if you divided the products by n − h and the squares by n − 1. Every sum is divided by n.",
                    since=2,
                ),
                Slip(
                    "later_squares",
                    products / [d[h:] @ d[h:] for h in (1, 2)],
                    "It looks as if your sum of squares leaves out the first h days. It takes all six at every lag.",
                    since=2,
                ),
                Slip(
                    "earlier_squares",
                    products / [d[:-h] @ d[:-h] for h in (1, 2)],
                    "It looks as if your sum of squares leaves out the last h days. It takes all six at every lag.",
                    since=2,
                ),
                Slip(
                    "wraps_round",
                    [d @ np.roll(d, h) / (d @ d) for h in (1, 2)],
                    "It looks as if you paired the last days with the first. There are only n − h pairs.",
                    since=2,
                ),
                Slip(
                    "sums",
                    products,
                    "These look like the sums of products. Divide them by the sum of squares.",
                    since=2,
                ),
                Slip("from_lag_zero", _acf(x, 1), "These look like lags 0 and 1. Start at lag 1.", since=2),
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
    lesson="05_identification#How large is chance?",
    revision=2,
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
                    "This looks like the chance for one lag, chosen in advance. Your colleague looked at many.",
                ),
                Slip(
                    "added",
                    0.05 * lags,
                    "This looks like the expected number of spikes outside, which is not a probability.",
                ),
                Slip("none_outside", 0.95**lags, "This looks like the chance that every spike stays inside."),
                Slip(
                    "exactly_one",
                    lags * 0.05 * 0.95 ** (lags - 1),
                    "This looks like the chance of exactly one. Two or more would count as well.",
                ),
                Slip(
                    "percent",
                    100 * (1 - 0.95**lags),
                    "This looks like a percentage. Give a probability from 0 to 1.",
                ),
                Slip(
                    "with_lag_zero",
                    1 - 0.95 ** (lags + 1),
                    "It looks as if you counted one spike too many. Lag 0 is always 1, and is not tested.",
                    since=2,
                ),
                Slip(
                    "one_short",
                    1 - 0.95 ** (lags - 1),
                    "It looks as if you counted one spike too few. Both lag 1 and the last lag are plotted.",
                    since=2,
                ),
                Slip(
                    "one_side",
                    1 - 0.975**lags,
                    "It looks as if you counted only one side of the band. A spike can leave it on either.",
                    since=2,
                ),
                Slip(
                    "all_outside",
                    0.05**lags,
                    "This looks like the chance that every spike is outside. One is enough.",
                    since=2,
                ),
                Slip(
                    "not_all_outside",
                    1 - 0.05**lags,
                    "This looks like the chance that at least one spike is inside the band.",
                    since=2,
                ),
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
    lesson="05_identification#Flat bands and Bartlett's",
    revision=2,
)
def band_at_lag_three(draws: Draws) -> Problem:
    n, sign = draws.integer(60, 300), draws.pick([1, -1])
    if draws.revision >= 2:  # a positive `rho3` would forgive a comparison with the upper edge alone
        sign = -1
    r1, r2 = sign * draws.number(0.5, 0.65), draws.number(0.25, 0.4)
    flat = 1.96 / np.sqrt(n)
    reach = flat * np.sqrt(1 + 2 * r1**2 + 2 * r2**2)
    # A small `rho3` is more often drawn again, since it brings the slips close together.
    is_outside = draws.pick([True, False, False] if draws.revision >= 2 else [True, False])
    r3 = sign * round(float(1.25 * reach if is_outside else (flat + reach) / 2), 2)
    draws.require(abs(r3) < r2)
    draws.require(abs(abs(r3) - reach) > 0.0101, since=2)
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
                    Slip("flat", flat, "This looks like the flat band, which is for white noise."),
                    Slip(
                        "own_lag",
                        flat * np.sqrt(1 + 2 * (r1**2 + r2**2 + r3**2)),
                        "It looks as if lag 3 is in your sum. Leave it out: an MA(2) would make it 0.",
                    ),
                    Slip(
                        "no_two",
                        flat * np.sqrt(1 + r1**2 + r2**2),
                        "It looks as if each squared autocorrelation counts once in your sum. It counts twice.",
                    ),
                    Slip(
                        "standard_error",
                        reach / 1.96,
                        "This looks like one standard deviation. A 95% band is wider.",
                    ),
                    Slip(
                        "whole_width",
                        2 * reach,
                        "This looks like the whole width. Give the distance from 0 to one edge.",
                    ),
                    Slip("two", reach * 2 / 1.96, "It looks as if you used 2 for 1.96.", since=2),
                    Slip(
                        "first_lag_only",
                        flat * np.sqrt(1 + 2 * r1**2),
                        "This looks like the band at lag 2, which tests an MA(1). An MA(2) has one more term.",
                        since=2,
                    ),
                    Slip(
                        "unsquared",
                        flat * np.sqrt(abs(1 + 2 * r1 + 2 * r2)),
                        "It looks as if the autocorrelations in your sum were not squared.",
                        since=2,
                    ),
                    Slip(
                        "negative_square",
                        flat * np.sqrt(1 - 2 * r1**2 + 2 * r2**2),
                        "It looks as if the square of `rho1` came out negative. Put a negative number in brackets before you square it.",
                        since=2,
                    ),
                    Slip(
                        "no_root",
                        reach**2 / 1.96,
                        "This looks like 1.96 times the variance. Take its square root first.",
                        since=2,
                    ),
                    Slip(
                        "root_of_n_only",
                        reach**2 / flat,
                        "It looks as if you took the square root of n alone. It covers the whole fraction.",
                        since=2,
                    ),
                    Slip(
                        "no_one",
                        flat * np.sqrt(2 * r1**2 + 2 * r2**2),
                        "It looks as if your sum lacks its leading 1.",
                        since=2,
                    ),
                ],
                decimals=3,
                tolerance=0.0015,  # 1.96 doubles the error in a rounded standard deviation
            ),
            significant=Judgement(
                ["yes" if is_outside else "no"],
                reasons,
                follows=lambda half_width: "yes" if abs(r3) > half_width else "no",
            ),
        ),
    )


def _clear_sample(draws: Draws, order: Order, n: int, tall_first: bool = False) -> Array:
    """A path whose own correlograms show this pure order, under either band, and no other of order 3 or less.

    With `tall_first`, the plot that cuts off is taller at lag 1 than at its last spike, so height is no guide.
    """
    (p, q), flat = order, 1.96 / np.sqrt(n)
    last = p + q
    while True:
        if last == 1:
            partials = [draws.signed(0.65, 0.85)]
        elif tall_first:
            # With these signs the terms of an MA's ρ(1) add up, and do not cancel.
            sign = draws.pick([1, -1])
            partials = [sign * draws.number(0.6, 0.8), draws.number(-0.7, -0.45)]
            if last == 3:
                partials = [partials[0], draws.number(-0.4, -0.2), sign * draws.number(0.45, 0.7)]
            if q:
                partials[0] = round(partials[0] / 2, 3)
        else:
            partials = [draws.signed(0.3, 0.55), draws.signed(0.6, 0.8)]
        weights = np.round(from_partials(partials), 3)
        x = draws.path(ARMA(weights) if p else ARMA(theta=-weights), n)
        rho = _acf(x, 20)
        acf, pacf = np.abs(rho) / flat, np.abs(partial_autocorrelations(rho)) / flat
        cut, tail = (pacf, acf) if p else (acf, pacf)
        stops = cut[last] > 3 and cut[last + 1 : 7].max() < 0.9 and cut[7:].max() < 1.3
        beyond = tail[4:6] if last == 3 else tail[3:5]
        fades = beyond.max() > 2.5 and np.abs(rho[10:]).max() < 0.3  # plainly a tail, and not a slow one
        if stops and fades and not (tall_first and last > 1 and cut[1] < cut[last] + 0.5):
            return x


def _reasons(longest: int = 2) -> dict[Order, str]:
    reasons = {(0, 0): "White noise would have no spike far outside the band."}
    for lag in range(1, longest + 1):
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
    lesson="05_identification#Two clear cases",
    revision=2,
)
def read_sample_correlograms(draws: Draws) -> Problem:
    orders = dict(zip("ab", draws.shuffled(PURE_ORDERS)))
    draws.require(any(sum(order) == 2 for order in orders.values()), since=2)
    tall = max(orders, key=lambda name: sum(orders[name])) if draws.revision >= 2 else ""
    sensors = pd.DataFrame(
        {name: _clear_sample(draws, order, 600, name == tall) for name, order in orders.items()}
    )
    otherwise = "Each series is a pure AR or a pure MA, of order 1 or 2."

    def picture(a: Order, b: Order) -> str:
        for ax, name, (p, q) in zip(plot.panels(1, 2, sharey=True, height=2.6), "ab", (a, b)):
            title = f"{name} as ({p}, {q}): {'ACF' if q else 'PACF'}"
            plot.correlogram(sensors[name], ax, partial=not q, bands="bartlett", title=title)
            if not (p and q):
                ax.axvline(p + q + 0.5, color=plot.GUIDE, linestyle="--")
        return "A dashed line marks where your order makes that plot cut off: a clear spike just before it, and only noise after."

    return Problem(
        {},
        Parts(
            **{
                name: Judgement([order], _reasons(), otherwise, take="order")
                for name, order in orders.items()
            }
        ),
        data={"sensors": sensors},
        picture=picture,
    )


@exercise(
    points=2,
    task="plot",
    hints=(
        "How many of 20 spikes would you expect outside a 95% band if all were truly zero?",
        "Trust a spike that is far outside the band, even after an empty lag. Be wary of a lone one that only just crosses.",
    ),
    moral="One spike in twenty crosses the band by chance, so the last significant lag need not be the order.",
    lesson="05_identification#How large is chance?",
    revision=2,
)
def order_despite_a_stray(draws: Draws) -> Problem:
    # With two empty lags, neither the first gap nor a count of the spikes, with or without the stray, gives p.
    has_gaps, n = draws.revision >= 2, 400
    p = draws.integer(4, 8) if has_gaps else draws.integer(1, 3)
    gaps = draws.shuffled(range(2, p))[:2] if has_gaps else []
    spikes = [lag for lag in range(1, p + 1) if lag not in gaps]
    while True:
        if has_gaps:
            partials = [
                draws.signed(0.5, 0.65),
                *(draws.signed(0.35, 0.45) * (lag in spikes) for lag in range(2, p + 1)),
            ]
        else:
            partials = [draws.signed(0.4, 0.65) for _ in range(p)]
        x = draws.path(ARMA(np.round(from_partials(partials), 3)), n)
        size = np.abs(partial_autocorrelations(_acf(x, 20))) * np.sqrt(n) / 1.96
        strays = p + 1 + np.flatnonzero(size[p + 1 :] > 0.95)
        if has_gaps and (size[gaps].max() > 0.95 or size[p] > size[1]):
            continue
        is_alone = len(strays) == 1 and strays[0] >= max(8, p + 5)
        if size[spikes].min() > 3 and is_alone and 1.05 < size[strays[0]] < 1.4:
            break
    reasons = dict.fromkeys(range(p), "At a later lag than that, the PACF is still far outside the band.")
    reasons |= {lag: f"The PACF at lag {lag} is inside the band." for lag in range(p + 1, 21)}
    reasons[int(strays[0])] = (
        "That spike is alone, at a long lag, and only just outside. How many would chance give?"
    )
    return Problem({}, Judgement([p], reasons, "Give one of the lags in the plot."), data={"errors": x})


@exercise(
    points=2,
    task="plot",
    hints=(
        "Look for a row that turns to o and stays so, with the row below doing the same one column later.",
        "The corner is the top left cell of that wedge. Its row is p and its column is q, both counted from 0.",
    ),
    moral="The order is the corner of the wedge, and a stray x or o does not move it.",
    lesson="05_identification#The extended ACF",
    revision=2,
)
def find_the_eacf_corner(draws: Draws) -> Problem:
    orders = [(1, 1), (1, 2), (2, 1), (2, 2), (1, 3), (3, 1)]
    if draws.revision >= 2:  # p = q would forgive rows read as columns
        orders = [(2, 3), (1, 2), (2, 1), (3, 2), (1, 3), (3, 1)]
    p, q = draws.pick(orders)
    rows, columns = np.indices((6, 8))
    cells = np.where((rows >= p) & (columns - q >= rows - p), "o", "x")
    cells[p + 1, draws.integer(q + 3, 7)] = "x"
    cells[5, draws.integer(0, 1)] = "o"
    lone = (p - 1, draws.integer(q + 2, 5))
    cells[lone] = "o"
    if draws.revision >= 2:  # the o with the fewest coefficients is not the corner
        cells[p - 1, draws.integer(q - 1, q)] = "o"

    reasons = {}
    for row, column in np.ndindex(cells.shape):
        if cells[row, column] == "x":
            reasons[row, column] = (
                "That cell is an x. The corner is an o; rows are p and columns are q, from 0."
            )
        elif row >= p and column - q >= row - p:
            reasons[row, column] = "That cell is inside the wedge. A smaller model is at its corner."
        else:
            reasons[row, column] = "That o has an x to its right. A corner has a run of o's there."
    table = pd.DataFrame(cells).rename_axis(index="p", columns="q")

    def picture(order: Order) -> str:
        ax = plot.panels(height=2.8)
        wedge = (rows >= order[0]) & (columns - order[1] >= rows - order[0])
        ax.scatter(columns[wedge], rows[wedge], s=420, marker="s", color=plot.GUIDE, alpha=0.3, linewidths=0)
        for (row, column), cell in np.ndenumerate(cells):
            ax.text(column, row, cell, ha="center", va="center")
        ax.set(xlim=(-0.5, 7.5), ylim=(5.5, -0.5), xlabel="q", ylabel="p", title="The wedge from your corner")
        ax.grid(False)
        return "The shaded cells are the wedge whose corner is your order. Its top row should be the first long run of o's."

    answer = Judgement([(p, q)], reasons, "That cell is not in the table.", take="order")
    return Problem({}, answer, data={"table": table}, picture=picture)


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
    lesson="05_identification#Flat bands and Bartlett's",
    revision=2,
)
def write_bartlett_band(draws: Draws) -> Problem:
    return Problem(
        {},
        Function(
            _band,
            partial(_paths, sizes=[(8, 1), (10, 2), (30, 5), (200, 20)]),
            [
                Slip("flat", partial(_band, times=0), "This looks like the flat band at every lag."),
                Slip(
                    "own_lag",
                    partial(_band, own=1),
                    "It looks as if the sum for lag h includes lag h itself. Stop one lag earlier.",
                ),
                Slip(
                    "with_lag_zero",
                    partial(_band, first=0),
                    "It looks as if the sum includes lag 0, where the array starts.",
                ),
                Slip(
                    "no_two",
                    partial(_band, times=1),
                    "It looks as if each squared autocorrelation counts once in your sum. It counts twice.",
                ),
                Slip(
                    "two", lambda x, lags: _band(x, lags) * 2 / 1.96, "It looks as if you rounded 1.96 to 2."
                ),
                Slip(
                    "standard_error",
                    lambda x, lags: _band(x, lags) / 1.96,
                    "These look like the standard deviations. A 95% band is wider.",
                ),
                Slip(
                    "both_ends",
                    partial(_band, first=0, own=1),
                    "It looks as if the sum for lag h runs from lag 0 to lag h. Both ends stay out.",
                    since=2,
                ),
                Slip(
                    "stops_early",
                    partial(_band, own=-1),
                    "It looks as if the sum for lag h stops at lag h − 2. It takes in lag h − 1.",
                    since=2,
                ),
                Slip(
                    "one_band",
                    lambda x, lags: np.full(lags, _band(x, lags, own=1)[-1]),
                    "It looks as if every lag gets the whole sum. Each has its own, of the lags before it.",
                    since=2,
                ),
                Slip(
                    "previous_lag_only",
                    lambda x, lags: 1.96 * np.sqrt((1 + 2 * np.r_[0, _acf(x, lags)[1:-1]] ** 2) / len(x)),
                    "It looks as if only lag h − 1 is in the sum. All the earlier lags stay in it.",
                    since=2,
                ),
                Slip(
                    "n_less_one",
                    lambda x, lags: _band(x, lags) * np.sqrt(len(x) / (len(x) - 1)),
                    "It looks as if you divide by n − 1. The formula has n.",
                    since=2,
                ),
                Slip(
                    "no_root",
                    lambda x, lags: _band(x, lags) ** 2 / 1.96,
                    "These look like 1.96 times the variances. Take the square root first.",
                    since=2,
                ),
            ],
            # `acf` is allowed, and calls `lzip` only when it is asked for the band. `ppf` is a fair way to 1.96.
            without=["bartlett_band", *["lzip"] * (draws.revision >= 2)],
        ),
    )


def _spikes(x: Array, lags: int, adjusted: bool = False, first: int = 1) -> Array:
    return partial_autocorrelations(_acf(x, lags, adjusted))[first : first + lags]


def _regression_spikes(x: Array, lags: int) -> list[float]:
    """What `method="ols"` gives: the last weight in a regression on a constant and h lags."""
    runs = (np.lib.stride_tricks.sliding_window_view(x, h + 1) for h in range(1, lags + 1))
    return [np.linalg.lstsq(np.c_[rows[:, :-1], np.ones(len(rows))], rows[:, -1])[0][0] for rows in runs]


@exercise(
    points=2,
    task="bug",
    hints=(
        "Run it on Lake Huron beside `plot_pacf`. Look at the first value, and then closely at the others.",
        "At which lag does the array from `pacf` start? And compare the default `method` in `pacf?` and `plot_pacf?`.",
    ),
    moral='`pacf` starts at lag 0, and agrees with `plot_pacf` only if you pass `method="ywm"`.',
    lesson="05_identification#The sample ACF and PACF",
)
def match_the_pacf_plot(draws: Draws) -> Problem:
    return Problem(
        {},
        Function(
            _spikes,
            partial(_paths, sizes=[(12, 2), (20, 4), (100, 15)]),
            [
                Slip(
                    "unchanged",
                    partial(_spikes, adjusted=True, first=0),
                    "This looks like the function as it was given.",
                ),
                Slip(
                    "default_method",
                    partial(_spikes, adjusted=True),
                    "The lags are right. But these look like estimates that divide by n − h, and the plot's do not.",
                ),
                Slip(
                    "from_lag_zero",
                    partial(_spikes, first=0),
                    "It looks as if the method is right. Now look at the first value.",
                ),
                Slip(
                    "least_squares",
                    _regression_spikes,
                    "The lags are right. But these look like least-squares estimates, and the plot's come from the sample ACF.",
                ),
                Slip(
                    "last_lag_lost",
                    lambda x, lags: _spikes(x, lags)[:-1],
                    "It looks as if the method and the start are right, and the last lag is missing.",
                ),
                Slip(
                    "default_and_short",
                    lambda x, lags: _spikes(x, lags, adjusted=True)[:-1],
                    "It looks as if the last lag is missing, and the estimates are not yet those of the plot.",
                ),
            ],
        ),
    )


def _shows_ill_prepared(prices: Array, order: Order) -> bool:
    """Whether this order could be read from second differences, or from the levels, with or without logs or a line removed."""
    (p, q), t = order, np.arange(len(prices))
    twice = np.diff(np.log(prices), 2)
    beyond = (_spikes(twice, 8) if p else _acf(twice, 8)[1:])[p + q :]
    if np.abs(beyond).max() < 2 * 1.96 / np.sqrt(len(twice)):
        return True
    if q:
        return False
    levels = [prices, np.log(prices)]
    levels += [y - np.polyval(np.polyfit(t, y, 1), t) for y in levels]
    sizes = (np.abs(_spikes(y, p + 1)) * np.sqrt(len(y)) / 1.96 for y in levels)
    return any(size[-2] > 1 and size[-1] < 1.5 for size in sizes)


@exercise(
    points=3,
    task="data",
    hints=(
        "Plot the series and its ACF. Does it have a fixed level? If not, lesson 01 has a preparation for prices.",
        "Draw the correlograms of `np.diff(np.log(prices))`, and find the one that drops abruptly into the band.",
    ),
    moral="Slow decay hides everything else. Prepare the series first, and read the order afterwards.",
    lesson="05_identification#What slow decay means",
    revision=2,
)
def identify_a_price_index(draws: Draws) -> Problem:
    # An MA(1) would forgive reading the order from the tallest spike.
    order = draws.pick([(2, 0), (0, 2), (3, 0), (0, 3)] if draws.revision >= 2 else [(2, 0), (0, 1), (0, 2)])
    while True:
        changes = _clear_sample(draws, order, 600, tall_first=draws.revision >= 2)
        prices = (
            draws.integer(200, 900) * np.exp(np.cumsum([0, *(changes + draws.number(0.2, 0.3))]) / 200)
        ).round(3)
        if draws.revision < 2 or not _shows_ill_prepared(prices, order):
            break
    reasons = _reasons(3)
    for short in (1, 0), (0, 1):
        reasons[short] += " An order is the lag of the last clear spike, which need not be the tallest."
    reasons[1, 0] += " And a plot gives no order while the ACF hardly decays, as that of the raw prices does."
    otherwise = "A pure model with at most three coefficients will do. If the ACF decays slowly, prepare the series first."
    return Problem({}, Judgement([order], reasons, otherwise, take="order"), data={"prices": prices})


def _weekly_band(sigmas: Array, n: int, lag: int) -> float:
    variances = sigmas**2
    return float(1.96 * np.sqrt(np.mean(variances * np.roll(variances, lag)) / n) / variances.mean())


@exercise(
    points=4,
    task="derivation",
    hints=(
        "Follow the lesson's argument for the flat band. The products are still uncorrelated, but what is the variance of each?",
        "Average that variance over the seven days, going round the week. In a long series, what is the denominator γ̂(0) close to?",
    ),
    moral="A weekly pattern in the spread alone makes chance spikes larger at lags 7, 14, …, just where you would believe them.",
    lesson="05_identification#How large is chance?",
)
def band_for_busy_weekends(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        return [
            {
                "sigmas": np.array(
                    [*(draws.number(1, 2, 1) for _ in range(5)), draws.number(3, 4, 1), draws.number(5, 7, 1)]
                ),
                "n": 7 * draws.integer(30, 60),
                "lag": lag,
            }
            for lag in (1, draws.integer(2, 5), 7, 6, draws.pick([8, 13]), 14)
        ]

    def within_the_week(sigmas: Array, n: int, lag: int) -> float:
        variances, h = sigmas**2, lag % 7
        return float(1.96 * np.sqrt(np.mean(variances[h:] * variances[: 7 - h]) / n) / variances.mean())

    slips = [
        Slip(
            "flat",
            lambda sigmas, n, lag: 1.96 / np.sqrt(n),
            "This looks like the flat band. The average of a product of two variances is not the product of their averages.",
        ),
        Slip(
            "same_day",
            lambda sigmas, n, lag: _weekly_band(sigmas, n, 0),
            "It looks as if both factors of a product have the same variance in your sum. They are `lag` days apart.",
        ),
        Slip(
            "sigmas_unsquared",
            lambda sigmas, n, lag: _weekly_band(np.sqrt(sigmas), n, lag),
            "It looks as if `sigmas` were not squared. They are standard deviations.",
        ),
        Slip(
            "covariance",
            lambda sigmas, n, lag: _weekly_band(sigmas, n, lag) * np.mean(sigmas**2),
            "This looks like the band for the autocovariance. An autocorrelation is divided by the one at lag 0.",
        ),
        Slip(
            "mean_sigma",
            lambda sigmas, n, lag: _weekly_band(sigmas, n, lag) * np.mean(sigmas**2) / sigmas.mean() ** 2,
            "It looks as if you squared the average σ. The sample variance is close to the average of the squares.",
        ),
        Slip(
            "weekly_totals",
            lambda sigmas, n, lag: _weekly_band(sigmas, n, lag) / np.sqrt(7),
            "It looks as if you summed over the week, and then divided by n. Each day of the week comes only n/7 times.",
        ),
        Slip(
            "within_the_week",
            within_the_week,
            "It looks as if you pair only days of the same week. A pair may reach back into the week before.",
        ),
        Slip(
            "standard_error",
            lambda sigmas, n, lag: _weekly_band(sigmas, n, lag) / 1.96,
            "This looks like one standard deviation. A 95% band is wider.",
        ),
        Slip(
            "pairs_counted",
            lambda sigmas, n, lag: _weekly_band(sigmas, n, lag) * np.sqrt(1 - lag / n),
            "It looks as if you counted n − h products. That is so, but the question asks you to treat it as n.",
        ),
    ]
    return Problem({}, Function(_weekly_band, cases, slips))


@exercise(
    points=4,
    task="written",
    hints=(
        "The departures from the sample mean add up to 0. Square that sum, and sort its products by lag.",
        "For i.i.d. values, every pair of different times plays the same part. How many pairs does lag h have, and all lags together?",
    ),
    moral="Subtracting the sample mean forces the correlogram below zero somewhere, whatever the process does.",
    lesson="05_identification#The sample ACF and PACF",
)
def correlogram_must_balance(draws: Draws) -> Problem:
    return Problem({}, Written())
