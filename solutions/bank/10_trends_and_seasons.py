"""Set 10: trends and seasons."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from armalab import ARMA, fit, plot
from armalab.exercises import (
    Array,
    Choice,
    Draws,
    Function,
    Judgement,
    Mark,
    Number,
    Parts,
    Problem,
    Slip,
    Written,
    exercise,
    sample_acf,
    whole_numbers,
)

ONE_SIDED = "This looks like the value with 5% above it. A 95% interval leaves 2.5% on each side."
SYMMETRIC = "This looks like the median plus a percentage. Find the end of the interval on the log scale, and undo the log last."
LOWER = "This looks like the lower end of the interval."
ONE_ERROR = "This looks like one standard error above the forecast. A 95% interval reaches further."


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Work with Y = 100 log(price) until the last step. The future Y is today's, plus one drift and one shock a week.",
        "Variances add, so h shocks have the standard deviation σ√h. Turn a value of Y into a price with exp(Y / 100).",
    ),
    moral="A walk's forecast moves in proportion to h, and its interval widens in proportion to √h.",
    lesson="10_trends_and_seasons#ARIMA, and intervals that keep growing",
    revision=2,
)
def walk_with_drift_interval(draws: Draws) -> Problem:
    price, drift, sigma = draws.number(30, 90), draws.number(0.15, 0.45), draws.number(2, 4, 1)
    weeks = draws.integer(15, 45)
    if draws.revision >= 2:  # only a steep drift tells a change in the log from a percentage
        drift, weeks = draws.number(1.3, 2.2), draws.integer(25, 45)
    rise, se = drift * weeks, sigma * np.sqrt(weeks)
    reach = 1.96 * se

    def after(log_change: float) -> float:
        return float(price * np.exp(log_change / 100))

    level = 100 * np.log(price)
    still_logs = "This looks like a value of 100 log(price). Turn it back into a price."
    median = [
        Slip("still_logs", level + rise, still_logs),
        Slip(
            "mean",
            after(rise + se**2 / 200),
            "This looks like the mean price. The median needs no correction for the variance.",
        ),
        Slip("no_drift", price, "This looks like today's price, the forecast of a walk with no drift."),
        Slip("one_drift", after(drift), "It looks as if the drift was added once. It is added every week."),
        Slip(
            "added_to_price",
            price + rise,
            "It looks as if the drift was added to the price. It belongs to 100 log(price).",
        ),
        Slip(
            "simple_percent",
            price * (1 + rise / 100),
            "It looks as if the rise in Y was taken for a percentage. That is close only for a small rise.",
            since=2,
        ),
        Slip(
            "compounded",
            price * (1 + drift / 100) ** weeks,
            "It looks as if the drift was compounded as a weekly percentage. Add it to Y, and undo the log.",
            since=2,
        ),
        Slip(
            "week_short",
            after(rise - drift),
            "This looks like the median a week before the delivery.",
            since=2,
        ),
        Slip(
            "week_over", after(rise + drift), "This looks like the median a week after the delivery.", since=2
        ),
    ]
    upper = [
        Slip(
            "one_step_interval",
            after(rise + 1.96 * sigma),
            "It looks as if only one week's shock is allowed for. Every shock until then stays in the price.",
        ),
        Slip(
            "deviations_added",
            after(rise + 1.96 * sigma * weeks),
            "It looks as if you added up the shocks' standard deviations. It is their variances that add.",
        ),
        Slip(
            "no_drift",
            after(reach),
            "This looks like an interval about today's price. Centre it on the forecast.",
        ),
        Slip("still_logs", level + rise + reach, still_logs),
        Slip("one_sided", after(rise + 1.645 * se), ONE_SIDED),
        Slip("symmetric", after(rise) * (1 + reach / 100), SYMMETRIC),
        Slip(
            "simple_percent",
            price * (1 + (rise + reach) / 100),
            "It looks as if the rise in Y to the end of its interval was taken for a percentage. Undo the log with exp.",
            since=2,
        ),
        Slip("lower_end", after(rise - reach), LOWER, since=2),
        Slip("one_error", after(rise + se), ONE_ERROR, since=2),
        Slip(
            "sigma_as_variance",
            after(rise + 1.96 * np.sqrt(sigma * weeks)),
            "It looks as if `sigma` was taken for a variance. It is a standard deviation.",
            since=2,
        ),
        Slip(
            "added_to_price",
            after(rise) + reach,
            "It looks as if a width on the scale of Y was added to a price. Undo the log last.",
            since=2,
        ),
        Slip(
            "week_short",
            after(rise - drift + 1.96 * sigma * np.sqrt(weeks - 1)),
            "This looks like the upper end a week before the delivery.",
            since=2,
        ),
        Slip(
            "about_the_mean",
            after(rise + reach + se**2 / 200),
            "It looks as if you corrected for the variance, as for a mean. The end of an interval needs no correction.",
            since=2,
        ),
    ]
    # Rounding Y to one decimal place on the way moves a price by a share of itself.
    middle, top = after(rise), after(rise + reach)
    return Problem(
        {"price": price, "drift": drift, "sigma": sigma, "weeks": weeks},
        Parts(
            median=Number(middle, median, decimals=1, tolerance=0.05 + 0.001 * middle),
            upper=Number(
                top,
                upper,
                decimals=1,
                tolerance=0.05 + 0.0025 * top,
                also=[after(rise + 2 * se)],
                follows=lambda median: median * np.exp(reach / 100),
            ),
        ),
        model=f"$Y_t = Y_{{t-1}} + {drift} + Z_t$",
    )


@exercise(
    points=3,
    task="by hand",
    hints=(
        "The changes are an AR(1) with the mean δ. Forecast three of them from the last change, and add them to the last level.",
        "The echo in the changes is 1, φ, φ². The echo in the level is its running total: square those three, and add.",
    ),
    moral="Forecasts of the changes add up to the forecast of the level, and so do their echoes.",
    lesson="10_trends_and_seasons#ARIMA, and intervals that keep growing",
    revision=2,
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
            "Those look like forecasts of the changes. Now build the levels from them.",
        ),
        Slip(
            "not_accumulated",
            last + ahead(drift),
            "It looks as if each change was added to the last observed level. Each belongs on top of the forecast before it.",
        ),
        Slip(
            "no_drift",
            last + ahead(0).cumsum(),
            "It looks as if your changes fade to zero. They should fade to the drift.",
        ),
        Slip(
            "drift_as_intercept",
            last + ahead(drift / (1 - phi)).cumsum(),
            "It looks as if δ was used as an intercept. It is the mean of the changes: φ multiplies the departure from it.",
        ),
        Slip(
            "drift_alone",
            last + drift * np.arange(1, 4),
            "This looks like a random walk with drift. The last change was not δ, and part of that departure carries on.",
            since=2,
        ),
        Slip(
            "change_repeated",
            last + np.cumsum([change, *ahead(drift)[:2]]),
            "It looks as if your first change repeats the last one. Its departure from δ has faded by one step already.",
            since=2,
        ),
        Slip(
            "drift_not_restored",
            last + (ahead(drift) - drift).cumsum(),
            "It looks as if you added up the departures from δ. Each change is δ plus its departure.",
            since=2,
        ),
        Slip(
            "drift_not_removed",
            last + (drift + ahead(0)).cumsum(),
            "It looks as if φ multiplies the whole of the last change. It multiplies the departure from δ.",
            since=2,
        ),
        Slip(
            "change_reversed",
            last + (drift - (change + drift) * phi ** np.arange(1, 4)).cumsum(),
            "It looks as if the last change has the wrong sign. The later level comes second in `last_two`.",
            since=2,
        ),
        Slip(
            "earlier_level",
            before + ahead(drift).cumsum(),
            "It looks as if the changes were added to the earlier of the two levels.",
            since=2,
        ),
    ]
    se = [
        Slip(
            "echo_of_changes",
            sigma * np.linalg.norm(ARMA(phi).psi(2)),
            "This looks like the standard error of the third change. The level feels the running total of the echo.",
        ),
        Slip(
            "random_walk",
            sigma * np.sqrt(3),
            "This looks like a random walk's standard error. Here a shock also carries on into the later changes.",
        ),
        Slip(
            "variance",
            sigma**2 * np.sum(levels.psi(2) ** 2),
            "This looks like the variance. Take its square root.",
        ),
        Slip(
            "two_shocks",
            sigma * np.linalg.norm(levels.psi(1)),
            "This looks like the standard error two steps ahead.",
            since=2,
        ),
        Slip(
            "four_shocks",
            sigma * np.linalg.norm(levels.psi(3)),
            "It looks as if you counted four shocks. How many are still to come?",
            since=2,
        ),
        Slip(
            "sigma_as_variance",
            np.sqrt(sigma) * np.linalg.norm(levels.psi(2)),
            "It looks as if `sigma` was taken for a variance. It is a standard deviation.",
            since=2,
        ),
        Slip("no_sigma", np.linalg.norm(levels.psi(2)), "This looks like the answer for σ = 1.", since=2),
        Slip(
            "weights_added",
            sigma * levels.psi(2).sum(),
            "It looks as if you added up the weights. Add their squares, and take the root last.",
            since=2,
        ),
        Slip(
            "first_shock_only",
            sigma * levels.psi(2)[-1],
            "This looks like the first shock's share alone. The two later ones count too.",
            since=2,
        ),
        Slip(
            "errors_uncorrelated",
            sigma * np.sqrt(3 + 2 * phi**2 + phi**4),
            "It looks as if you added the variances of the three changes' errors. They share shocks, so they are correlated.",
            since=2,
        ),
    ]
    return Problem(
        {"phi": phi, "drift": drift, "sigma": sigma, "last_two": [before, last]},
        Parts(
            forecasts=Number(last + ahead(drift).cumsum(), forecasts, tolerance=0.02, take="mean"),
            se=Number(sigma * np.linalg.norm(levels.psi(2)), se, tolerance=0.02),
        ),
        model=rf"$\nabla Y_t - {drift} = {phi} \, (\nabla Y_{{t-1}} - {drift}) + Z_t$",
    )


IN_WORDS = Choice(
    "neither",
    {
        "levels": "It has the lower AIC in metres. Would someone who measured in centimetres agree?",
        "differences": "It has the lower AIC in centimetres. Would someone who measured in metres agree?",
    },
)


class _OrderOrWord(Judgement):
    """A word answers the first revision's question, about the AICs alone. The later notebook always hands in a triple."""

    def mark(self, value: Any) -> Mark:
        is_word = isinstance(value, str) and whole_numbers(value) is None
        return IN_WORDS.mark(value) if is_word else super().mark(value)


def _four_models(
    draws: Draws, in_levels: float, in_differences: float
) -> tuple[Judgement, str, dict[str, float], dict[str, object]]:
    """Two models for each d, and tests that point away from the d of the lowest AIC."""
    aics = {
        (1, 0, 1): in_levels,
        (0, 1, 1): in_differences,
        (2, 0, 0): round(in_levels + draws.signed(1, 4, 1), 1),
        (1, 1, 0): round(in_differences + draws.signed(1, 6, 1), 1),
    }
    ranked = sorted(aics, key=aics.__getitem__)
    draws.require(aics[ranked[1]] - aics[ranked[0]] > 0.55)
    d = 1 - ranked[0][1]
    best = next(order for order in ranked if order[1] == d)
    small, large = draws.number(0.012, 0.03, 3), draws.number(0.07, 0.095, 3)
    adf, kpss = (draws.number(0.3, 0.7), small) if d else (small, large)
    other_d = "The tests do not point to that model's d, and AIC cannot overrule them. Read each p-value against its own null."
    same_d = "Another model with the same d has a lower AIC."
    reasons = {order: same_d if order[1] == d else other_d for order in aics}
    rows = [f"| ARIMA({p},{i},{q}) | {aic:.1f} |" for (p, i, q), aic in aics.items()]
    table = "\n".join(["| Model | AIC in metres |", "|:--|--:|", *rows])
    models = pd.DataFrame([(*order, aic) for order, aic in aics.items()], columns=["p", "d", "q", "aic"])
    supported = _OrderOrWord([best], reasons, "That is not the order (p, d, q) of any of her four models.")
    return supported, table, {"adf_p": adf, "kpss_p": kpss}, {"models": models}


@exercise(
    points=2,
    task="concept",
    hints=(
        "Multiplying the data by 100 divides the density of each value by 100. How many values does each likelihood count?",
        "AIC rises by 2 log 100 for each value counted, and differencing uses one value up. To choose a model, settle d first.",
    ),
    moral="A ranking that changes with the units is no ranking: compare AICs only at the same d.",
    lesson="10_trends_and_seasons#Three traps",
    revision=2,
)
def aic_across_differences(draws: Draws) -> Problem:
    n, in_levels, gap = draws.integer(60, 140), draws.number(80, 240, 1), -draws.number(1.5, 8, 1)
    shift = 2 * np.log(100)
    slips = [
        Slip(
            "units_cancel",
            gap,
            "This looks like the gap in metres. The two AICs do not rise by the same amount.",
        ),
        Slip(
            "half_shift",
            gap + shift / 2,
            "It looks as if AIC moved only as far as the log-likelihood. AIC holds −2ℓ.",
        ),
        Slip(
            "wrong_way",
            gap - shift,
            "It looks as if the gap moved the wrong way. Larger numbers have smaller densities. Which AIC rises by more?",
        ),
        Slip(
            "base_ten",
            gap + 4,
            "This looks like a logarithm to base 10. A log-likelihood uses the natural one.",
        ),
        Slip("reversed", -gap - shift, "This looks like the second AIC minus the first."),
        Slip(
            "shift_alone",
            shift,
            "This looks like the amount by which the gap moves. Where did it start?",
            since=2,
        ),
        Slip(
            "double_shift",
            gap + 2 * shift,
            "It looks as if each density was divided by 100². It is the variance that grows by that factor.",
            since=2,
        ),
        Slip(
            "levels_only",
            gap + n * shift,
            "It looks as if only the first AIC moved. The changes are in centimetres too.",
            since=2,
        ),
        Slip(
            "scaled",
            100 * gap,
            "It looks as if the AICs were multiplied by 100. They hold logarithms, so a factor becomes a term.",
            since=2,
        ),
    ]
    in_differences = round(in_levels - gap, 1)
    supported: Choice | Judgement
    if draws.revision >= 2:
        supported, table, tests, data = _four_models(draws, in_levels, in_differences)
    else:
        supported, table, tests, data = IN_WORDS, "", {}, {}
    return Problem(
        {"n": n, "aic_levels": in_levels, "aic_differences": in_differences, **tests},
        Parts(
            gap=Number(gap + shift, slips, decimals=1),
            supported=supported,
        ),
        data=data,
        model=table,
    )


@exercise(
    points=2,
    task="plot",
    hints=(
        "Read each row from the left, and stop at the first ACF that dies out within a few lags.",
        "One panel too far, the standard deviation goes up and lag 1 has a large negative spike.",
    ),
    moral="Take the fewest differences that remove the slow decay. One more only adds noise and an MA root at 1.",
    lesson="10_trends_and_seasons#One difference too many",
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


def _lags_by_aic(y: Array, most: int) -> int:
    """How many past changes `adfuller` keeps when it is left to choose, from 0 to `most`."""
    change = np.diff(y)
    t = np.arange(most, len(change))
    columns = np.column_stack([y[t], np.ones(len(t)), t, *[change[t - j] for j in range(1, most + 1)]])
    explained = np.cumsum((change[t] @ np.linalg.qr(columns)[0]) ** 2)[2:]
    return int(np.argmin(len(t) * np.log(change[t] @ change[t] - explained) + 2 * np.arange(most + 1)))


def _kpss(y: Array, lags: int, trend: bool = True) -> float:
    """The KPSS statistic about a line, or about the mean."""
    n, t = len(y), np.arange(len(y)) - (len(y) - 1) / 2
    rest = y - y.mean() - trend * t * (t @ y) / (t @ t)
    windows = np.convolve(rest, np.ones(lags + 1))  # their squares give lag h the weight 1 − h/(lags + 1)
    return float(np.sum(rest.cumsum() ** 2) * (lags + 1) / (n * windows @ windows))


def _series_judged(draws: Draws, verdict: str) -> Array:
    """A rising series whose tests give this verdict, well clear of their 5% points, −3.44 and 0.146."""
    phi = {"stationary": 0.6, "unit root": 1.0, "undecided": 0.9, "conflict": 0.3}[verdict]
    t = np.arange(120)
    trend = 100 + 0.4 * t
    if verdict == "conflict":  # the slope changes half-way
        trend = trend + draws.signed(0.025, 0.04, 3) * abs(t - 60)
    while True:
        y = (trend + lfilter([1], [1, -phi], draws.normals(120))).round(2)
        adf, kpss = _adf(y, 2), _kpss(y, 8)
        adf_agrees = adf < -3.8 if verdict in ("stationary", "conflict") else adf > -3.1
        kpss_agrees = kpss > 0.18 if verdict in ("unit root", "conflict") else kpss < 0.115
        if adf_agrees and kpss_agrees and y[-1] - y[0] > 30.005:
            # A t-test's cut-off would reject, and AIC would not happen to keep the two lags that are asked for.
            is_telling = adf < -2 and 2 not in (_lags_by_aic(y, 2), _lags_by_aic(y, 13))
            if is_telling or draws.revision < 2:
                return y


@dataclass(frozen=True)
class _PairOrFirst(Number):
    """One number answers the first revision's question, for ADF alone. The later notebook always hands in a pair."""

    alone: Number | None = None

    def mark(self, value: Any) -> Mark:
        is_pair = len(value) == 2 if isinstance(value, list | tuple) else getattr(value, "shape", ()) == (2,)
        return self.alone.mark(value) if self.alone and not is_pair else super().mark(value)


def _both_statistics(alone: Number, steel: Array, cement: Array) -> Number:
    """ADF's statistic and KPSS's. Only the second shows whether KPSS had a trend, when it rejects for both series."""
    adf, kpss, about_mean = _adf(steel, 2), _kpss(steel, 8), _kpss(steel, 8, trend=False)
    slips = [
        replace(slip, answer=[slip.answer, kpss])
        for slip in alone.slips
        if slip.name in ("not_augmented", "one_lag", "lags_by_aic")
    ]
    default = "a constant but no trend, which is the default. This series rises."
    others = {
        "no_trend": ([_adf(steel, 2, trend=False), about_mean], f"It looks as if both tests have {default}"),
        "adf_no_trend": ([_adf(steel, 2, trend=False), kpss], f"It looks as if ADF has {default}"),
        "kpss_no_trend": ([adf, about_mean], f"It looks as if KPSS has {default}"),
        "differenced_first": (
            [_adf(np.diff(steel), 2), _kpss(np.diff(steel), 8)],
            "It looks as if you tested the differences. Give the tests the levels.",
        ),
        "cement": ([_adf(cement, 2), _kpss(cement, 8)], "These look like the statistics for cement."),
        "swapped": ([kpss, adf], "It looks as if the two statistics have changed places."),
    }
    slips += [Slip(name, answer, message, since=2) for name, (answer, message) in others.items()]
    return _PairOrFirst([adf, kpss], slips, alone=alone)


@exercise(
    points=3,
    task="data",
    hints=(
        'Both series rise, so both tests need `regression="ct"`. Before you read a p-value, say what its null is.',
        "A small ADF p-value is evidence against a unit root. A small KPSS p-value is evidence against stationarity.",
    ),
    moral="ADF and KPSS have opposite nulls, and failing to reject one is not evidence that it is true.",
    lesson="10_trends_and_seasons#Two tests, with opposite nulls",
    revision=2,
)
def opposite_nulls(draws: Draws) -> Problem:
    verdicts = draws.shuffled(["stationary", "unit root", "undecided"])
    if draws.revision >= 2:
        # Neither test alone gets both of a pair right, and nor does the normal cut-off for ADF, which always rejects.
        pairs = [
            *[("stationary", "undecided")] * 3,
            *[("unit root", "conflict")] * 3,
            ("unit root", "undecided"),
            ("conflict", "undecided"),
        ]
        verdicts = draws.shuffled(draws.pick(pairs))
    steel, cement = (_series_judged(draws, verdict) for verdict in verdicts[:2])
    statistic, chosen = _adf(steel, 2), _lags_by_aic(steel, 13)
    kpss_rejects = verdicts[0] in ("unit root", "conflict")
    table = [["undecided", "unit root"], ["stationary", "conflict"]]
    not_so = " With a trend in both tests, this series does not give that."
    reasons = {
        "stationary": "That needs a p-value below 0.05 from ADF and one above it from KPSS." + not_so,
        "unit root": "That needs a p-value above 0.05 from ADF and one below it from KPSS." + not_so,
        "undecided": "That needs both p-values to be above 0.05." + not_so,
        "conflict": "That needs both p-values to be below 0.05." + not_so,
    }
    slips = [
        Slip(
            "no_trend",
            _adf(steel, 2, trend=False),
            "It looks as if the regression has a constant but no trend, which is the default. This series rises.",
        ),
        Slip(
            "not_augmented",
            _adf(steel, 0),
            "It looks as if the regression has no past changes in it. Ask for two, with `autolag=None` so that AIC cannot drop them.",
        ),
        Slip(
            "differenced_first",
            _adf(np.diff(steel), 2),
            "It looks as if you tested the differences. Give the test the levels.",
        ),
        Slip(
            "one_lag",
            _adf(steel, 1),
            "It looks as if the regression has one past change. Ask for two, with `autolag=None`.",
            since=2,
        ),
        Slip("cement", _adf(cement, 2), "This looks like the statistic for cement.", since=2),
        Slip("kpss", _kpss(steel, 8), "This looks like the KPSS statistic. Give ADF's.", since=2),
    ]
    if chosen > 2:
        slips.append(
            Slip(
                "lags_by_aic",
                _adf(steel, chosen),
                "It looks as if AIC chose the lags. Pass `maxlag=2, autolag=None`.",
                since=2,
            )
        )
    alone = Number(statistic, slips, take="statistic")

    def implied(statistic: Array) -> str:
        adf, *kpss = np.ravel(statistic)
        return table[int(adf < -3.45)][int(kpss[0] > 0.146 if kpss else kpss_rejects)]

    return Problem(
        {},
        Parts(
            statistic=_both_statistics(alone, steel, cement) if draws.revision >= 2 else alone,
            steel=Judgement([verdicts[0]], reasons, follows=implied),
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
    lesson="10_trends_and_seasons#Seasons: the airline model",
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
                    "It looks as if you undid the ordinary difference but not the seasonal one.",
                ),
                Slip(
                    "seasonal_only",
                    lambda history, x, s: _rebuild(history, x, [(s, 1)]),
                    "It looks as if you undid the seasonal difference but not the ordinary one.",
                ),
                Slip(
                    "no_cross_term",
                    lambda history, x, s: _rebuild(history, x, [(1, 1), (s, 1)]),
                    "It looks as if a term is missing. The product of the two brackets has a fourth, from B times Bˢ.",
                ),
                Slip(
                    "cross_term_added",
                    lambda history, x, s: _rebuild(history, x, [(1, 1), (s, 1), (s + 1, 1)]),
                    "It looks as if the oldest level has the wrong sign. It changes sides when you solve for the newest.",
                ),
                Slip(
                    "cross_term_late",
                    lambda history, x, s: _rebuild(history, x, [(1, 1), (s, 1), (s - 1, -1)]),
                    "It looks as if one level is taken s − 1 steps back. What is B times Bˢ?",
                ),
                Slip(
                    "not_accumulated",
                    lambda history, x, s: _rebuild(history, history[-1] - history[-1 - s] + x, [(s, 1)]),
                    "It looks as if each x is added to the last observed seasonal difference. Each belongs on top of the one before.",
                ),
                Slip(
                    "seasonal_differences",
                    lambda history, x, s: history[-1] - history[-1 - s] + np.cumsum(x),
                    "Those look like forecasts of the seasonal differences. Now build the levels from them.",
                ),
                Slip(
                    "with_history",
                    lambda history, x, s: np.append(history, _undo_both(history, x, s)),
                    "This looks like the history followed by the right levels. Return the new ones alone.",
                ),
            ],
        ),
    )


def _walk_report(y: Array, steps: int, with_drift: bool = True, skip: int = 1) -> tuple[float, float]:
    """What statsmodels gives for a random walk, in closed form. `skip` residuals are left out."""
    drift = (y[-1] - y[0]) / (len(y) - 1) if with_drift else 0.0
    residuals = np.diff(y, prepend=0)[skip:] - drift
    return float(y[-1] + steps * drift), float(np.abs(residuals).mean())


@exercise(
    points=2,
    task="bug",
    hints=(
        "Try it on `hw.mend_the_walk.example`, which climbs. Does the forecast climb? Then print the residuals.",
        "With d = 1, `ARIMA` fits no drift unless its `trend` argument asks for one. And what can it predict for the first value?",
    ),
    moral="With d = 1, ask statsmodels for the drift, and leave out its first residual.",
    lesson="10_trends_and_seasons#Three traps",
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
                    lambda y, steps: _walk_report(y, steps, with_drift=False, skip=0),
                    "This looks like the function as it was given. Try it on a series that climbs.",
                ),
                Slip(
                    "no_drift",
                    lambda y, steps: _walk_report(y, steps, with_drift=False),
                    "It looks as if you average the right residuals now. But the series climbs, and the forecast is flat.",
                ),
                Slip(
                    "first_residual",
                    lambda y, steps: _walk_report(y, steps, skip=0),
                    "The forecast is right, and it looks as if every residual is averaged. Print them: is each a real forecast error?",
                ),
                Slip(
                    "two_dropped",
                    lambda y, steps: _walk_report(y, steps, skip=2),
                    "It looks as if two residuals are left out. How many values does one difference use up?",
                ),
                Slip(
                    "one_step",
                    lambda y, steps: _walk_report(y, 1),
                    "This looks like the forecast one step ahead, whatever `steps` is.",
                ),
                Slip(
                    "errors_without_drift",
                    lambda y, steps: (_walk_report(y, steps)[0], _walk_report(y, steps, with_drift=False)[1]),
                    "The forecast is right. The errors look like those of a walk with no drift.",
                ),
            ],
            tolerance=2e-3,
        ),
        data={"example": walk(draws, 30)},
    )


def _airline(theta: float, seasonal: float) -> ARMA:
    return ARMA(theta=[theta, *[0] * 10, seasonal, theta * seasonal])


@exercise(
    points=3,
    task="data",
    hints=(
        "Fit `order=(0, 1, 1)` and `seasonal_order=(0, 1, 1, 12)` to `100 * np.log(tickets)`.",
        "Take the upper limit from the last row of a 12-step forecast, and undo the transformation with exp(Y / 100).",
    ),
    moral="Logs, two differences and two coefficients carry on both a trend and a season, with an interval.",
    lesson="10_trends_and_seasons#Seasons: the airline model",
    revision=2,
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
    # January stands apart from December too, once the widening of the interval is allowed for.
    recent = (-seasonal) ** np.arange(13, -1, -1)
    draws.require(abs(np.average(logs[12::12] - logs[11:-1:12], weights=recent) + 1) > 3, since=2)
    counts = (draws.integer(2000, 5000) * np.exp(logs / 100)).round()

    airline = fit(100 * np.log(counts), (0, 1, 1), (0, 1, 1, 12), starts=1)
    estimates, year = airline.params.to_numpy(), airline.forecast(13)
    last = year.iloc[11]
    capacity = np.exp(last["upper"] / 100)
    undifferenced = fit(100 * np.log(counts), (0, 1, 1), (0, 0, 1, 12), starts=1)
    no_seasonal = (
        "It looks as if the model has no seasonal difference. The airline model takes one of each kind."
    )
    coefficient_slips = [
        Slip(
            "minus_signs",
            -estimates,
            "Those look like Box and Jenkins's signs. In this course the MA terms are added.",
        ),
        Slip(
            "swapped",
            estimates[::-1],
            "It looks as if the order is reversed. The ordinary coefficient comes first.",
        ),
        Slip(
            "no_seasonal_difference",
            undifferenced.params[["ma1", "sma1"]].to_numpy(),
            no_seasonal,
            since=2,
        ),
    ]
    capacity_slips = [
        Slip(
            "no_seasonal_difference",
            np.exp(undifferenced.forecast(12)["upper"].iloc[-1] / 100),
            no_seasonal,
            since=2,
        ),
        Slip(
            "still_logs",
            last["upper"],
            "This looks like a value of 100 log(tickets). Turn it back into tickets.",
        ),
        Slip(
            "median",
            np.exp(last["mean"] / 100),
            "This looks like the median forecast, which demand will exceed half the time.",
        ),
        Slip(
            "one_step_interval",
            np.exp((last["mean"] + 1.96 * np.sqrt(airline.sigma2)) / 100),
            "It looks as if you used the standard error for one month ahead. The interval keeps growing.",
        ),
        Slip(
            "november",
            np.exp(year["upper"].iloc[10] / 100),
            "This looks like November's. Go one month further.",
        ),
        Slip(
            "january",
            np.exp(year["upper"].iloc[12] / 100),
            "This looks like January's, 13 months ahead.",
            since=2,
        ),
        Slip("lower_end", np.exp(last["lower"] / 100), LOWER, since=2),
        Slip("one_error", np.exp((last["mean"] + last["se"]) / 100), ONE_ERROR, since=2),
        Slip(
            "random_walk",
            np.exp((last["mean"] + 1.96 * np.sqrt(12 * airline.sigma2)) / 100),
            "This looks like a random walk's interval. Here the next month takes back part of each shock.",
            since=2,
        ),
        Slip("one_sided", np.exp((last["mean"] + 1.645 * last["se"]) / 100), ONE_SIDED),
        Slip("symmetric", np.exp(last["mean"] / 100) * (1 + 1.96 * last["se"] / 100), SYMMETRIC),
    ]
    months = pd.period_range("2005-01", periods=n, freq="M", name="month")
    tickets = pd.Series(counts, months, name="tickets")

    def picture(coefficients: Array, capacity: float) -> str:
        left, right = plot.panels(1, 2)
        changes = np.diff(np.log(counts[12:] / counts[:-12]))
        plot.correlogram(changes, left, lags=15, title="Both differences, and your model")
        left.plot(range(1, 16), _airline(*coefficients).acf(15)[1:], "x", color=plot.THEORY)
        plot.series(tickets.iloc[-48:], right, ylabel="tickets a month", title="Your capacity")
        right.plot([(months[-1] + 12).to_timestamp()], [capacity], "x", color=plot.THEORY)
        return "Left, the ACF of the differenced logs, with your model's as crosses. Right, four years of sales, and your capacity."

    return Problem(
        {},
        Parts(
            coefficients=Number(
                estimates, coefficient_slips, tolerance=0.015, fitted=True, take=("ma1", "sma1")
            ),
            capacity=Number(
                capacity,
                capacity_slips,
                decimals=0,
                tolerance=0.002 * capacity,
                also=[np.exp((last["mean"] + 2 * last["se"]) / 100)],
                fitted=True,
                take="upper",
            ),
        ),
        data={"tickets": tickets},
        picture=picture,
    )


def _squared_error(phi: float, sigma: float, n: int, h: int, k: float | None = None) -> float:
    """The variance of X(n + h) − X(n) − k (X(n) − X(1)), where k is h / (n − 1) unless it is given."""
    k = h / (n - 1) if k is None else k
    weights, times = np.array([k, -1 - k, 1]), np.array([1, n, n + h])
    return float(sigma**2 / (1 - phi**2) * weights @ phi ** abs(times[:, None] - times) @ weights)


@exercise(
    points=4,
    task="derivation",
    hints=(
        "The sum of the changes collapses to two values. Put Y = a + bt + X into the error, and see what is left of the line.",
        "The error is a weighted sum of X at the times 1, n and n + h. Its variance needs all three of their covariances.",
    ),
    moral="A needless difference ties the forecast to the first and last values, so their noise is carried into every step ahead.",
    lesson="10_trends_and_seasons#Detrend or difference?",
)
def cost_of_a_needless_difference(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, float]]:
        shapes = [
            (draws.number(0.6, 0.9, 1), 4, 2),
            (0.0, draws.integer(5, 9), 3),
            (draws.number(-0.9, -0.5, 1), 6, 3),
            (draws.number(0.3, 0.7, 1), draws.integer(20, 40), 1),
            (draws.number(0.93, 0.98), draws.integer(10, 20), 24),
        ]
        return [{"phi": phi, "sigma": draws.number(1.5, 3, 1), "n": n, "h": h} for phi, n, h in shapes]

    def unrelated(phi: float, sigma: float, n: int, h: int) -> float:
        return 2 * sigma**2 / (1 - phi**2) * (1 - phi**h + (h / (n - 1)) ** 2 * (1 - phi ** (n - 1)))

    def covariance_added(phi: float, sigma: float, n: int, h: int) -> float:
        return 2 * unrelated(phi, sigma, n, h) - _squared_error(phi, sigma, n, h)

    def start_forgotten(phi: float, sigma: float, n: int, h: int) -> float:
        k = h / (n - 1)
        return 2 * sigma**2 / (1 - phi**2) * ((1 + k) * (1 - phi**h) + k**2)

    slips = [
        Slip(
            "known_drift",
            lambda phi, sigma, n, h: _squared_error(phi, sigma, n, h, 0),
            "It looks as if the slope is taken as known. Its estimate has an error too.",
        ),
        Slip(
            "n_changes",
            lambda phi, sigma, n, h: _squared_error(phi, sigma, n, h, h / n),
            "It looks as if the drift is a mean of n changes. How many do n values have?",
        ),
        Slip(
            "n_steps_apart",
            lambda phi, sigma, n, h: _squared_error(phi, sigma, n + 1, h, h / (n - 1)),
            "It looks as if the first and last values are taken to be n steps apart. What is the lag from time 1 to time n?",
        ),
        Slip(
            "from_time_zero",
            lambda phi, sigma, n, h: _squared_error(phi, sigma, n + 1, h),
            "This looks like the error for a record that starts at time 0. Hers starts at time 1.",
        ),
        Slip(
            "covariance_added",
            covariance_added,
            "It looks as if the covariance of the coming change with the drift's error enters with the wrong sign.",
        ),
        Slip(
            "drift_once",
            lambda phi, sigma, n, h: _squared_error(phi, sigma, n, h, 1 / (n - 1)),
            "It looks as if the drift's error counts once. It enters at each of the h steps.",
        ),
        Slip(
            "errors_uncorrelated",
            unrelated,
            "It looks as if the drift's error is taken as uncorrelated with the coming change. Both hold the last X.",
        ),
        Slip(
            "start_forgotten",
            start_forgotten,
            "It looks as if the first X is taken as uncorrelated with the others. That is close only for a long record.",
        ),
        Slip(
            "no_covariances",
            lambda phi, sigma, n, h: _squared_error(0, sigma, n, h) / (1 - phi**2),
            "It looks as if you added three variances. The three values of X are correlated.",
        ),
        Slip(
            "shock_variance",
            lambda phi, *rest: _squared_error(phi, *rest) * (1 - phi**2),
            "It looks as if X was given the variance σ², which is that of its shocks.",
        ),
        Slip(
            "as_claimed",
            lambda phi, sigma, n, h: sigma**2 * h * (1 + h / (n - 1)),
            "This looks like the error if the series were a random walk. It is not one.",
        ),
    ]
    return Problem({}, Function(_squared_error, cases, slips))


@exercise(
    points=4,
    task="written",
    hints=(
        "The two differences can be taken in either order. If the ordinary difference of a sequence is zero, what is the sequence?",
        "For the converse, find a slope b such that mₜ − bt repeats. For (b), ask how far ahead an MA(s + 1) can be forecast.",
    ),
    moral="The airline model forecasts a line plus a fixed pattern. Only the logarithm lets its season grow.",
    lesson="10_trends_and_seasons#Seasons: the airline model",
)
def what_two_differences_remove(draws: Draws) -> Problem:
    return Problem({}, Written())
