"""Set 10: trends and seasons."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from armalab import ARMA, fit
from armalab.exercises import (
    Array,
    Choice,
    Draws,
    Function,
    Judgement,
    Number,
    Parts,
    Problem,
    Slip,
    exercise,
    sample_acf,
)

ONE_SIDED = "That leaves 5% above it. A 95% interval leaves 2.5% on each side."
SYMMETRIC = "You added a percentage to the median. Find the end of the interval on the log scale, and undo the log last."


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Work with Y = 100 log(price) until the last step. The future Y is today's, plus one drift and one shock a week.",
        "Variances add, so h shocks have the standard deviation σ√h. Turn a value of Y into a price with exp(Y / 100).",
    ),
    moral="A walk's forecast moves in proportion to h, and its interval widens in proportion to √h.",
)
def walk_with_drift_interval(draws: Draws) -> Problem:
    price, drift, sigma = draws.number(30, 90), draws.number(0.15, 0.45), draws.number(2, 4, 1)
    weeks = draws.integer(15, 45)
    rise, se = drift * weeks, sigma * np.sqrt(weeks)
    reach = 1.96 * se

    def after(log_change: float) -> float:
        return float(price * np.exp(log_change / 100))

    level = 100 * np.log(price)
    still_logs = "That is on the scale of 100 log(price). Turn it back into a price."
    median = [
        Slip("still_logs", level + rise, still_logs),
        Slip(
            "mean",
            after(rise + se**2 / 200),
            "That is the mean price. The median needs no correction for the variance.",
        ),
        Slip("no_drift", price, "That is today's price, the forecast of a walk with no drift."),
        Slip("one_drift", after(drift), "You added the drift once. It is added every week."),
        Slip("added_to_price", price + rise, "The drift belongs to 100 log(price), not to the price itself."),
    ]
    upper = [
        Slip(
            "one_step_interval",
            after(rise + 1.96 * sigma),
            "That allows for one week's shock. Every shock until then stays in the price.",
        ),
        Slip(
            "deviations_added",
            after(rise + 1.96 * sigma * weeks),
            "You added up the shocks' standard deviations. It is their variances that add.",
        ),
        Slip("no_drift", after(reach), "The width is right, but the interval is centred on the forecast."),
        Slip("still_logs", level + rise + reach, still_logs),
        Slip("one_sided", after(rise + 1.645 * se), ONE_SIDED),
        Slip("symmetric", after(rise) * (1 + reach / 100), SYMMETRIC),
    ]
    # Rounding Y to one decimal place on the way moves a price by a share of itself.
    middle, top = after(rise), after(rise + reach)
    return Problem(
        {"price": price, "drift": drift, "sigma": sigma, "weeks": weeks},
        Parts(
            median=Number(middle, median, decimals=1, tolerance=0.05 + 0.001 * middle),
            upper=Number(top, upper, decimals=1, tolerance=0.05 + 0.0025 * top, also=[after(rise + 2 * se)]),
        ),
    )


@exercise(
    points=3,
    task="by hand",
    hints=(
        "The changes are an AR(1) with the mean δ. Forecast three of them from the last change, and add them to the last level.",
        "The echo in the changes is 1, φ, φ². The echo in the level is its running total: square those three, and add.",
    ),
    moral="Forecasts of the changes add up to the forecast of the level, and so do their echoes.",
)
def integrated_forecast(draws: Draws) -> Problem:
    phi, drift, sigma = draws.number(0.3, 0.8, 1), draws.number(0.5, 2, 1), draws.number(0.8, 3, 2)
    before, change = draws.number(100, 200, 1), round(drift + draws.signed(1.5, 4, 1), 1)
    last = round(before + change, 1)
    levels = ARMA([1 + phi, -phi])

    def ahead(mean: float) -> Array:
        return mean + (change - mean) * phi ** np.arange(1, 4)

    forecasts = [
        Slip(
            "changes_only",
            ahead(drift),
            "Those are forecasts of the changes. Now build the levels from them.",
        ),
        Slip(
            "not_accumulated",
            last + ahead(drift),
            "You added each change to the last observed level. Each belongs on top of the forecast before it.",
        ),
        Slip(
            "no_drift", last + ahead(0).cumsum(), "Your changes fade to zero. They should fade to the drift."
        ),
        Slip(
            "drift_as_intercept",
            last + ahead(drift / (1 - phi)).cumsum(),
            "You used δ as an intercept. It is the mean of the changes: φ multiplies the departure from it.",
        ),
    ]
    se = [
        Slip(
            "echo_of_changes",
            sigma * np.linalg.norm(ARMA(phi).psi(2)),
            "That is the standard error of the third change. The level feels the running total of the echo.",
        ),
        Slip(
            "random_walk",
            sigma * np.sqrt(3),
            "That would be right for a random walk. Here a shock also carries on into the later changes.",
        ),
        Slip(
            "variance", sigma**2 * np.sum(levels.psi(2) ** 2), "That is the variance. Take its square root."
        ),
    ]
    return Problem(
        {"phi": phi, "drift": drift, "sigma": sigma, "last_two": [before, last]},
        Parts(
            forecasts=Number(last + ahead(drift).cumsum(), forecasts, tolerance=0.02),
            se=Number(sigma * np.linalg.norm(levels.psi(2)), se, tolerance=0.02),
        ),
    )


@exercise(
    points=2,
    task="concept",
    hints=(
        "Multiplying the data by 100 divides the density of each value by 100. How many values does each likelihood count?",
        "AIC is −2ℓ + 2k, so it rises by 2 log 100 for each value counted. Differencing uses one value up.",
    ),
    moral="A ranking that changes with the units is no ranking: compare AICs only at the same d.",
)
def aic_across_differences(draws: Draws) -> Problem:
    n, in_levels, gap = draws.integer(60, 140), draws.number(80, 240, 1), -draws.number(1.5, 8, 1)
    shift = 2 * np.log(100)
    slips = [
        Slip("units_cancel", gap, "That is the gap in metres. The two AICs do not rise by the same amount."),
        Slip("half_shift", gap + shift / 2, "You moved AIC as far as the log-likelihood. AIC holds −2ℓ."),
        Slip("wrong_way", gap - shift, "Larger numbers have smaller densities. Which AIC rises by more?"),
        Slip("base_ten", gap + 4, "A log-likelihood uses the natural logarithm."),
        Slip("reversed", -gap - shift, "That is the second AIC minus the first."),
    ]
    reasons = {
        "levels": "It has the lower AIC in metres. Would someone who measured in centimetres agree?",
        "differences": "It has the lower AIC in centimetres. Would someone who measured in metres agree?",
    }
    return Problem(
        {"n": n, "aic_levels": in_levels, "aic_differences": round(in_levels - gap, 1)},
        Parts(
            gap=Number(gap + shift, slips, decimals=1),
            supported=Choice("neither", reasons, fixed=True),
        ),
    )


@exercise(
    points=2,
    task="plot",
    hints=(
        "Read each row from the left, and stop at the first ACF that dies out within a few lags.",
        "One panel too far, the standard deviation goes up and lag 1 has a large negative spike.",
    ),
    moral="Take the fewest differences that remove the slow decay. One more only adds noise and an MA root at 1.",
)
def count_the_differences(draws: Draws) -> Problem:
    columns, parts = {}, {}
    for name, d in zip("ab", draws.shuffled([0, 1, 2])):
        x = draws.normals(301)
        y = x = (x[1:] + draws.number(0.05, 0.2) * x[:-1]).round(2)
        rho = sample_acf(x, 20)
        draws.require(0 < rho[1] < 0.2 and abs(rho[2:]).max() < 0.16)
        for _ in range(d):
            y = y.cumsum()
            draws.require(sample_acf(y, 10)[10] > 0.6)
        too_few = "After that many differences the ACF still decays very slowly."
        too_many = "That is over-differenced: the last difference raised the standard deviation and made lag 1 negative."
        columns[name] = (y + draws.integer(50, 150)).round(2)
        parts[name] = Judgement([d], {other: too_few if other < d else too_many for other in range(4)})
    return Problem({}, Parts(**parts), data={"series": pd.DataFrame(columns)})


def _adf(y: Array, lags: int, trend: bool = True) -> float:
    """The augmented Dickey–Fuller statistic."""
    change = np.diff(y)
    t = np.arange(lags, len(change))
    past = [change[t - j] for j in range(1, lags + 1)]
    columns = np.column_stack([y[t], np.ones(len(t)), *[t] * trend, *past])
    inverse = np.linalg.inv(columns.T @ columns)
    weights = inverse @ (columns.T @ change[t])
    errors = change[t] - columns @ weights
    return float(weights[0] / np.sqrt(errors @ errors / (len(t) - len(weights)) * inverse[0, 0]))


def _kpss(y: Array, lags: int) -> float:
    """The KPSS statistic about a line."""
    n, t = len(y), np.arange(len(y)) - (len(y) - 1) / 2
    rest = y - y.mean() - t * (t @ y) / (t @ t)
    windows = np.convolve(rest, np.ones(lags + 1))  # their squares give lag h the weight 1 − h/(lags + 1)
    return float(np.sum(rest.cumsum() ** 2) * (lags + 1) / (n * windows @ windows))


def _series_judged(draws: Draws, verdict: str) -> Array:
    """A rising series whose tests give this verdict, well clear of their 5% points, −3.44 and 0.146."""
    phi = {"stationary": 0.6, "unit root": 1.0, "undecided": 0.9}[verdict]
    while True:
        y = (100 + 0.4 * np.arange(120) + lfilter([1], [1, -phi], draws.normals(120))).round(2)
        adf, kpss = _adf(y, 2), _kpss(y, 8)
        adf_agrees = adf < -3.8 if verdict == "stationary" else adf > -3.1
        kpss_agrees = kpss > 0.18 if verdict == "unit root" else kpss < 0.115
        if adf_agrees and kpss_agrees and y[-1] - y[0] > 30.005:
            return y


@exercise(
    points=3,
    task="data",
    hints=(
        'Both series rise, so both tests need `regression="ct"`. Before you read a p-value, say what its null is.',
        "A small ADF p-value is evidence against a unit root. A small KPSS p-value is evidence against stationarity.",
    ),
    moral="ADF and KPSS have opposite nulls, and failing to reject one is not evidence that it is true.",
)
def opposite_nulls(draws: Draws) -> Problem:
    verdicts = draws.shuffled(["stationary", "unit root", "undecided"])
    steel, cement = (_series_judged(draws, verdict) for verdict in verdicts[:2])
    reasons = {
        "stationary": "That needs ADF to reject its null, a unit root, and KPSS to keep its null, stationarity.",
        "unit root": "That needs KPSS to reject stationarity, and ADF not to reject a unit root. Did you give both tests the trend?",
        "undecided": "That needs both p-values to be above 0.05. Did you give both tests the trend?",
        "conflict": "That needs both tests to reject. Their nulls are opposite, so one small and one large p-value agree.",
    }
    slips = [
        Slip(
            "no_trend",
            _adf(steel, 2, trend=False),
            "That regression has a constant but no trend, which is the default. This series rises.",
        ),
        Slip(
            "not_augmented",
            _adf(steel, 0),
            "That regression has no past changes in it. Ask for two, with `autolag=None` so that AIC cannot drop them.",
        ),
        Slip(
            "differenced_first",
            _adf(np.diff(steel), 2),
            "You tested the differences. Give the test the levels.",
        ),
    ]
    return Problem(
        {},
        Parts(
            statistic=Number(_adf(steel, 2), slips),
            steel=Judgement([verdicts[0]], reasons),
            cement=Judgement([verdicts[1]], reasons),
        ),
        data={"output": pd.DataFrame({"steel": steel, "cement": cement}).rename_axis("quarter")},
    )


def _rebuild(history: Array, x: Array, weights: list[tuple[int, int]]) -> Array:
    """Each new level is its x plus, for each (lag, weight), that multiple of an earlier level."""
    y = list(history)
    for value in x:
        y.append(value + sum(weight * y[-lag] for lag, weight in weights))
    return np.array(y[len(history) :])


def _undo_both(history: Array, x: Array, s: int) -> Array:
    yearly = history[-1] - history[-1 - s] + np.cumsum(x)
    return _rebuild(history, yearly, [(s, 1)])


@exercise(
    points=3,
    task="function",
    hints=(
        "Multiply out (1 − B)(1 − Bˢ), and solve for the newest Y. It needs three earlier levels.",
        "Copy the history into a list and append each new level, so that `y[-1]` and `y[-s]` always mean the right times.",
    ),
    moral="Each new level is the last one, plus the change at this season a period ago, plus X.",
)
def undo_both_differences(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        return [
            {
                "history": np.cumsum([draws.number(1, 9, 1) for _ in range(n)]).round(1),
                "x": np.array([draws.signed(0.5, 2, 1) for _ in range(steps)]),
                "s": s,
            }
            for n, steps, s in [(3, 1, 2), (4, 3, 2), (7, 9, 4), (30, 26, 12)]
        ]

    return Problem(
        {},
        Function(
            _undo_both,
            cases,
            [
                Slip(
                    "ordinary_only",
                    lambda history, x, s: _rebuild(history, x, [(1, 1)]),
                    "You undid the ordinary difference but not the seasonal one.",
                ),
                Slip(
                    "seasonal_only",
                    lambda history, x, s: _rebuild(history, x, [(s, 1)]),
                    "You undid the seasonal difference but not the ordinary one.",
                ),
                Slip(
                    "no_cross_term",
                    lambda history, x, s: _rebuild(history, x, [(1, 1), (s, 1)]),
                    "The product of the two brackets has a fourth term, from B times Bˢ.",
                ),
                Slip(
                    "with_history",
                    lambda history, x, s: np.append(history, _undo_both(history, x, s)),
                    "The levels are right. Return the new ones alone, without the history.",
                ),
            ],
        ),
    )


def _walk_report(y: Array, steps: int, with_drift: bool = True, first: bool = False) -> tuple[float, float]:
    """What statsmodels gives for a random walk, in closed form. `first` keeps its first residual."""
    drift = (y[-1] - y[0]) / (len(y) - 1) if with_drift else 0.0
    residuals = np.diff(y, prepend=0)[0 if first else 1 :] - drift
    return float(y[-1] + steps * drift), float(np.abs(residuals).mean())


@exercise(
    points=2,
    task="bug",
    hints=(
        "Try it on `hw.mend_the_walk.example`, which climbs. Does the forecast climb? Then print the residuals.",
        "With d = 1, `ARIMA` fits no drift unless its `trend` argument asks for one. And what can it predict for the first value?",
    ),
    moral="With d = 1, ask statsmodels for the drift, and leave out its first residual.",
)
def mend_the_walk(draws: Draws) -> Problem:
    def walk(draws: Draws, n: int) -> Array:
        return (draws.number(40, 80) + np.cumsum(draws.number(1.5, 3) + draws.normals(n))).round(1)

    def cases(draws: Draws) -> list[dict[str, object]]:
        return [{"y": walk(draws, n), "steps": steps} for n, steps in [(12, 1), (25, 4), (60, 10)]]

    return Problem(
        {},
        Function(
            _walk_report,
            cases,
            [
                Slip(
                    "unchanged",
                    lambda y, steps: _walk_report(y, steps, with_drift=False, first=True),
                    "Both bugs are still there.",
                ),
                Slip(
                    "no_drift",
                    lambda y, steps: _walk_report(y, steps, with_drift=False),
                    "You average the right residuals now. But the series climbs, and the forecast is flat.",
                ),
                Slip(
                    "first_residual",
                    lambda y, steps: _walk_report(y, steps, first=True),
                    "The forecast is right. Now print the residuals: is each of them a real forecast error?",
                ),
            ],
            tolerance=2e-3,
        ),
        data={"example": walk(draws, 30)},
    )


@exercise(
    points=3,
    task="data",
    hints=(
        "Fit `order=(0, 1, 1)` and `seasonal_order=(0, 1, 1, 12)` to `100 * np.log(tickets)`.",
        "Take the upper limit from the last row of a 12-step forecast, and undo the transformation with exp(Y / 100).",
    ),
    moral="Logs, two differences and two coefficients carry on both a trend and a season, with an interval.",
)
def airline_model_for_ferries(draws: Draws) -> Problem:
    n, t = 180, np.arange(180)
    theta, seasonal = -draws.number(0.15, 0.35), -draws.number(0.5, 0.7)
    shocks = draws.normals(n, draws.number(2.2, 2.8))
    x = np.convolve(shocks, np.convolve([1, theta], [1, *[0] * 11, seasonal]))[:n]
    rho = sample_acf(x[13:], 12)
    draws.require(-0.3 < rho[1] < -0.12 and -0.48 < rho[12] < -0.36)
    wandering = x.reshape(-1, 12).cumsum(axis=0).ravel().cumsum()
    season = -draws.number(15, 25) * np.cos(2 * np.pi * t / 12) + np.tile(draws.normals(12, 3), n // 12)
    logs = draws.number(0.6, 0.9) * t + season + wandering
    draws.require(70 < logs[-12:].mean() - logs[:12].mean() < 200)
    # November stands well above December, so that stopping a month short cannot pass.
    draws.require(np.mean(logs[-26::12] - logs[-25::12]) > 4)
    counts = (draws.integer(2000, 5000) * np.exp(logs / 100)).round()

    airline = fit(100 * np.log(counts), (0, 1, 1), (0, 1, 1, 12), starts=1)
    estimates, year = airline.params.to_numpy(), airline.forecast(12)
    last = year.iloc[-1]
    capacity = np.exp(last["upper"] / 100)
    coefficient_slips = [
        Slip(
            "minus_signs",
            -estimates,
            "Those are Box and Jenkins's signs. In this course the MA terms are added.",
        ),
        Slip("swapped", estimates[::-1], "Give the ordinary coefficient first, and then the seasonal one."),
    ]
    capacity_slips = [
        Slip(
            "still_logs",
            last["upper"],
            "That is on the scale of 100 log(tickets). Turn it back into tickets.",
        ),
        Slip(
            "median",
            np.exp(last["mean"] / 100),
            "That is the median forecast, which demand will exceed half the time.",
        ),
        Slip(
            "one_step_interval",
            np.exp((last["mean"] + 1.96 * np.sqrt(airline.sigma2)) / 100),
            "That uses the standard error for one month ahead. The interval keeps growing.",
        ),
        Slip("november", np.exp(year["upper"].iloc[-2] / 100), "That is November's. Go one month further."),
        Slip("one_sided", np.exp((last["mean"] + 1.645 * last["se"]) / 100), ONE_SIDED),
        Slip("symmetric", np.exp(last["mean"] / 100) * (1 + 1.96 * last["se"] / 100), SYMMETRIC),
    ]
    months = pd.period_range("2005-01", periods=n, freq="M", name="month")
    return Problem(
        {},
        Parts(
            coefficients=Number(estimates, coefficient_slips, tolerance=0.015, fitted=True),
            capacity=Number(
                capacity,
                capacity_slips,
                decimals=0,
                tolerance=0.002 * capacity,
                also=[np.exp((last["mean"] + 2 * last["se"]) / 100)],
                fitted=True,
            ),
        ),
        data={"tickets": pd.Series(counts, months, name="tickets")},
    )
