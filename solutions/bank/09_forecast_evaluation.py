"""Set 09: forecast evaluation."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtr, stdtr

from armalab import ARMA, fit, plot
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
    Written,
    exercise,
    sample_acf,
)


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Find the five errors, square them and average. Then do the same with the benchmark as every day's forecast.",
        "The gain is 100 × (1 − the model's MSFE / the benchmark's MSFE).",
    ),
    moral="An MSFE means little until it is set beside a benchmark's on the same days.",
    lesson="09_forecast_evaluation#Three sets, in time order",
    revision=2,
)
def score_five_forecasts(draws: Draws) -> Problem:
    benchmark = draws.integer(20, 60)
    actual = benchmark + np.array([draws.integer(-7, 7) for _ in range(5)])
    errors = np.array([draws.integer(-5, 5) for _ in range(5)])
    msfe, reference = np.mean(errors**2), np.mean((actual - benchmark) ** 2)
    draws.require(actual.var() > 1.001 and 0.301 < msfe / reference < 1.301)
    gain = 100 * (1 - msfe / reference)
    return Problem(
        {"actual": actual, "forecasts": actual - errors, "benchmark": benchmark},
        Parts(
            msfe=Number(
                msfe,
                [
                    Slip("root", np.sqrt(msfe), "This looks like the root of the MSFE."),
                    Slip(
                        "absolute",
                        np.abs(errors).mean(),
                        "This looks like the mean absolute error. Square the errors.",
                    ),
                    Slip("sum", 5 * msfe, "This looks like the sum of the squares. Take their mean."),
                    Slip(
                        "n_minus_one",
                        1.25 * msfe,
                        "It looks as if you divided by 4. Divide by the number of forecasts.",
                    ),
                    Slip(
                        "variance",
                        errors.var(),
                        "This looks like the errors' variance. Do not subtract their mean: a bias counts too.",
                        since=2,
                    ),
                    Slip(
                        "sample_variance",
                        errors.var(ddof=1),
                        "This looks like the errors' sample variance. Square them as they are, and average.",
                        since=2,
                    ),
                    Slip(
                        "squared_mean",
                        errors.mean() ** 2,
                        "This looks like the square of the mean error. Square each error first.",
                        since=2,
                    ),
                    Slip(
                        "benchmark",
                        reference,
                        "This looks like the benchmark's MSFE, not the model's.",
                        since=2,
                    ),
                ],
                decimals=1,
            ),
            gain=Number(
                gain,
                [
                    Slip(
                        "sign",
                        -gain,
                        "It looks as if the sign is reversed. The gain is positive when the model has the smaller MSFE.",
                    ),
                    Slip("fraction", gain / 100, "This looks like a fraction. Give it in percent."),
                    Slip(
                        "wrong_base",
                        100 * (reference / msfe - 1),
                        "It looks as if you divided by the model's MSFE. Divide by the benchmark's.",
                    ),
                    Slip(
                        "hindsight",
                        100 * (1 - msfe / actual.var()),
                        "It looks as if you used the mean of these five days, which nobody knew beforehand. Use `benchmark`.",
                    ),
                    Slip(
                        "ratio",
                        100 - gain,
                        "This looks like the share of the benchmark's MSFE that is left. The gain is the share saved.",
                        since=2,
                    ),
                    Slip(
                        "roots",
                        100 * (1 - np.sqrt(msfe / reference)),
                        "It looks as if you compared the roots of the two MSFEs.",
                        since=2,
                    ),
                    Slip(
                        "absolute",
                        100 * (1 - abs(errors).sum() / abs(actual - benchmark).sum()),
                        "It looks as if you compared absolute errors. Use their squares.",
                        since=2,
                    ),
                    Slip(
                        "difference",
                        reference - msfe,
                        "This looks like the difference of the MSFEs. Give it as a percentage of the benchmark's.",
                        since=2,
                    ),
                ],
                decimals=1,
                follows=lambda msfe: 100 * (1 - msfe / reference),
            ),
        ),
    )


@exercise(
    points=1,
    task="concept",
    hints=(
        "For each analyst, ask what went into a scored forecast: its coefficients, its order, and the values that it used.",
        "None of the three may depend on the day being forecast, or on any later day.",
    ),
    moral="A score is honest only if nothing in the forecast, not even the choice of model, has seen the outcome.",
    lesson="09_forecast_evaluation#Why the test set stays shut",
)
def which_score_to_trust(draws: Draws) -> Problem:
    stories = {
        "honest": (
            "chooses the order and estimates it on the first 800 days. She scores one-step forecasts of the last "
            "200, each of which uses all the days before it, including earlier ones among those 200.",
            "",
        ),
        "shuffled": (
            "holds back 200 days drawn at random, and chooses and estimates her model on the other 800. "
            "She scores its predictions of the days held back.",
            "{}'s model has learnt from days that come after those that it predicts.",
        ),
        "chosen": (
            "estimates 16 orders on the first 800 days. She scores one-step forecasts of the last 200 from each, "
            "and reports the lowest score.",
            "{} chose the order on the very days that score it, so its luck is in its score.",
        ),
        "in_sample": (
            "chooses the order on the first 800 days, and estimates it on all 1,000. "
            "She scores its one-step predictions of the last 200.",
            "{}'s coefficients were fitted to the days that she scores: those are in-sample predictions.",
        ),
    }
    kinds = dict(zip("ABCD", draws.shuffled(list(stories))))
    return Problem(
        {"analysts": {letter: stories[kind][0] for letter, kind in kinds.items()}},
        Choice(
            next(letter for letter in kinds if kinds[letter] == "honest"),
            {letter: stories[kind][1].format(letter) for letter, kind in kinds.items()},
        ),
    )


@exercise(
    points=2,
    task="plot",
    hints=(
        "Least squares can always set a new coefficient to 0. So what can an added lag never do to the training error?",
        "The curve that turns upwards is the one from new data. Read off the order at its lowest point.",
    ),
    moral="The training error falls with every coefficient; only new data show where the gain turns into a loss.",
    lesson="09_forecast_evaluation#Choosing a model",
    revision=2,
)
def read_the_error_curves(draws: Draws) -> Problem:
    longest, n, p = 12, 50, draws.integer(1, 5)
    if draws.revision >= 2:  # a strong lag, and a weaker one well beyond it
        phi = (
            [0.0] * (p - 1)
            + [draws.signed(0.45, 0.55)]
            + [0.0] * draws.integer(1, 2)
            + [draws.signed(0.35, 0.42)]
        )
    else:
        phi = [0.0] * (p - 1) + [draws.signed(0.55, 0.7)]
    x = draws.path(ARMA(phi), longest + n + 300)
    y, lags = x[longest:], np.column_stack([x[longest - lag : -lag] for lag in range(1, longest + 1)])
    weights = [np.linalg.lstsq(lags[:n, :k], y[:n])[0] for k in range(1, longest + 1)]
    squares = np.array([y, *(y - lags[:, : len(each)] @ each for each in weights)]) ** 2
    training, validation = squares[:, :n].mean(axis=1), squares[:, n:].mean(axis=1)
    lowest, runner_up = np.sort(validation)[:2]
    best, height = int(validation.argmin()), np.ptp([training, validation])
    draws.require(runner_up - lowest > 0.02 * height and validation[-1] - lowest > 0.15 * height and best > 0)
    misreadings = {
        int(np.diff(training).argmin())
        + 1: "The training error drops most there, but that curve does not choose the order.",
        int(np.diff(validation).argmin())
        + 1: "The error on new data drops most there, but it is lower at another order.",
        int(
            abs(validation - training).argmin()
        ): "The curves are closest there, but the gap between them does not choose the order.",
        int(
            (np.diff(validation) > 0).argmax()
        ): "The error on new data first rises after that order. Follow it further.",
    }
    draws.require(best not in misreadings, since=2)

    right, wrong = draws.shuffled(["A", "B"])
    curves = pd.DataFrame({right: validation, wrong: training}).sort_index(axis=1).rename_axis("p").round(3)
    return Problem(
        {},
        Parts(
            validation=Choice(right, {wrong: f"{wrong} never rises, as if no lag could ever do harm."}),
            order=Judgement(
                [best],
                {
                    **misreadings,
                    longest: "That order fits the training set best, as the largest always does.",
                },
                "Another order has a lower error on the data that the fits did not see.",
                follows=lambda validation: curves[validation].idxmin(),
            ),
        ),
        data={"curves": curves},
    )


@exercise(
    points=1,
    task="concept",
    hints=(
        "Each of the three sets has one job. Which of them chooses, and which scores?",
        "Find the row with the lowest validation MSFE, and stay in that row.",
    ),
    moral="Choose on the validation set, and report that model's test score even if another's turns out better.",
    lesson="09_forecast_evaluation#Why the test set stays shut",
    revision=2,
)
def number_to_report(draws: Draws) -> Problem:
    names = ["AR(1)", "MA(1)", "AR(2)", "ARMA(1,1)", "ARMA(2,2)"]
    level, (chosen, lucky) = draws.number(5, 40), draws.shuffled(range(4))[:2]

    def column(best: int, low: float) -> Array:
        shares = [low if row == best else low + draws.number(0.01, 0.08, 3) for row in range(len(names))]
        return np.array([round(level * share, 2) for share in shares])

    training = -np.sort(-column(4, 0.85))
    validation, test = column(chosen, 0.95), column(lucky, 0.99)
    scores = np.array([training, validation, test])
    draws.require((scores == test[chosen]).sum() == 1 and test[chosen] < test.max(), since=2)
    rows = {
        name: f"training {a:.2f}, validation {b:.2f}, test {c:.2f}"
        for name, a, b, c in zip(names, training, validation, test)
    }
    return Problem(
        {"scores": rows},
        Number(
            test[chosen],
            [
                Slip(
                    "validation",
                    validation[chosen],
                    "This looks like the lowest validation score. Those days chose the model, and so flatter it.",
                ),
                Slip(
                    "best_test",
                    test[lucky],
                    "This looks like the lowest test score. If the test set chooses, it can no longer test.",
                ),
                Slip(
                    "training",
                    training[4],
                    "This looks like the lowest training score, which says how well a model fits and not how well it forecasts.",
                ),
                Slip(
                    "chosen_in_training",
                    test[4],
                    "It looks as if the training set chose your model, and it always favours the largest.",
                ),
                Slip(
                    "own_training",
                    training[chosen],
                    "This looks like a training score, from days that the coefficients have seen.",
                    since=2,
                ),
                Slip(
                    "validation_of_best_test",
                    validation[lucky],
                    "It looks as if the test set chose and the validation set scored. Their jobs are the other way round.",
                    since=2,
                ),
                Slip(
                    "averaged",
                    scores[1:, chosen].mean(),
                    "This looks like an average of two scores, one of which chose the model.",
                    since=2,
                ),
            ],
            tolerance=0.005,
        ),
    )


def _t(d: Array) -> float:
    return float(d.mean() / d.std(ddof=1) * np.sqrt(len(d)))


def _t_with_two_lags(d: Array) -> float:
    """The statistic with Newey and West's standard error, which is statsmodels' default for five days."""
    rho = sample_acf(d, 2)
    return float(d.mean() / np.sqrt(d.var() * (1 + 4 / 3 * rho[1] + 2 / 3 * rho[2]) / len(d)))


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Square each error, and subtract day by day. That leaves five numbers whose mean you want to test.",
        "Divide their mean by its standard error, which is their standard deviation (divisor 4) over √5.",
    ),
    moral="Diebold–Mariano is the t-test of a mean, applied to the differences of squared errors.",
    lesson="09_forecast_evaluation#Is the win more than luck?",
    revision=2,
)
def diebold_mariano_by_hand(draws: Draws) -> Problem:
    old, new = (np.array([draws.integer(-reach, reach) for _ in range(5)]) for reach in (5, 4))
    d, plain, absolute = old**2 - new**2, old - new, np.abs(old) - np.abs(new)
    draws.require(all(np.ptp(each) > 0 for each in (d, plain, absolute)))
    unpaired = d.mean() / np.sqrt((np.var(old**2, ddof=1) + np.var(new**2, ddof=1)) / 5)
    adjusted = old * plain
    return Problem(
        {"old": old, "new": new},
        Number(
            _t(d),
            [
                Slip(
                    "sign",
                    -_t(d),
                    "It looks as if you subtracted the other way. Here d is positive when the new forecast does better.",
                ),
                Slip(
                    "no_root_n",
                    _t(d) / np.sqrt(5),
                    "It looks as if you divided by s. Divide by the standard error of the mean, s over √N.",
                ),
                Slip(
                    "divisor_n",
                    _t(d) * np.sqrt(1.25),
                    "It looks as if your standard deviation has the divisor N, as `np.std` does. Use N − 1.",
                ),
                Slip(
                    "unsquared",
                    _t(plain),
                    "It looks as if the errors were not squared before you subtracted them.",
                ),
                Slip(
                    "absolute",
                    _t(absolute),
                    "It looks as if you compared absolute errors. Use their squares.",
                ),
                Slip(
                    "root_n_minus_one",
                    _t(d) * np.sqrt(0.8),
                    "It looks as if you divided s by √(N − 1). Only s itself has the divisor N − 1.",
                    since=2,
                ),
                Slip(
                    "variance",
                    _t(d) / d.std(ddof=1),
                    "It looks as if you used the variance of d, where its standard deviation belongs.",
                    since=2,
                ),
                Slip(
                    "no_root",
                    _t(d) * np.sqrt(5),
                    "It looks as if you divided s by N. Divide it by √N.",
                    since=2,
                ),
                Slip(
                    "unpaired",
                    unpaired,
                    "This looks like a two-sample t-test. The errors share their days, so subtract day by day.",
                    since=2,
                ),
                Slip(
                    "clark_west",
                    _t(adjusted) if np.ptp(adjusted) else 100.0,
                    "This looks like Clark–West, and neither service nests the other.",
                    since=2,
                ),
                Slip(
                    "subtracted_first",
                    _t(plain**2) if np.ptp(plain**2) else 200.0,
                    "It looks as if you squared the difference of the errors. Square each error, and then subtract.",
                    since=2,
                ),
                Slip(
                    "library_default",
                    _t_with_two_lags(d),
                    "This looks like statsmodels' default, which allows for correlation between days. Take them as uncorrelated.",
                    since=2,
                ),
            ],
        ),
    )


@exercise(
    points=2,
    task="code",
    hints=(
        "Look for a very large return that is undone at once. The wrong price lies between the two.",
        "`prices.drop(day).dropna()` leaves the good prices. Take their log changes, and then `acf(...)[1]`.",
    ),
    moral="One wrong price makes two opposite returns, and so a negative autocorrelation that nobody could trade on.",
    lesson="09_forecast_evaluation#Look before you score",
    revision=2,
)
def one_wrong_price(draws: Draws) -> Problem:
    n, day = 300, draws.integer(40, 260)
    changes = draws.path(ARMA(draws.number(-0.2, 0.4)), n)
    level, error = draws.number(200, 500), draws.signed(0.12, 0.2)
    gaps = [day - draws.integer(5, 30), day + draws.integer(5, 30)]
    if draws.revision >= 2:  # the price is on the move at all three places, so it matters how they are closed
        for place, sign in zip(gaps, (-1, 1)):
            changes[place - 1 : place + 3] = [sign * draws.number(2.5, 4) for _ in range(4)]
        changes[day - 2 : day + 2] = [np.sign(error) * sign * draws.number(1.5, 3) for sign in (1, -1, -1, 1)]
    values = level * np.exp(np.cumsum(changes) / 100)
    values[day - 1] *= 1 + error
    values[gaps] = np.nan
    values = values.round(2)

    def returns(prices: Array) -> Array:
        return np.diff(np.log(prices[np.isfinite(prices)]))

    raw, good = returns(values), np.delete(values, day - 1)
    jump = int(np.argsort(np.abs(raw))[-2:].min())
    # The largest move, however it is measured, must be the one out of the wrong price.
    known = values[np.isfinite(values)]
    draws.require(
        all(abs(moves).argmax() == jump + 1 for moves in (raw, np.expm1(raw), np.diff(known))), since=2
    )
    draws.require(
        all(abs(extreme(values) + 1 - day) > 2 for extreme in (np.nanargmin, np.nanargmax)), since=2
    )
    prices = pd.Series(values, index=pd.RangeIndex(1, n + 1, name="day"), name="price")

    def rho(moves: Array | pd.Series) -> float:
        return float(sample_acf(np.asarray(moves)[np.isfinite(moves)], 1)[1])

    logs, clean = pd.Series(np.log(good)), returns(good)
    blanked = pd.Series(np.log(values)).mask(np.arange(n) == day - 1)
    right = [rho(clean), rho(np.expm1(clean)), np.corrcoef(clean[1:], clean[:-1])[0, 1]]
    lost = "It looks as if some real moves are lost. Drop the wrong price and close up the gaps before you take the returns."
    filled = (
        "It looks as if you filled in a price. Leave out the days with no good price, and close up the gaps."
    )
    mishandled = [
        ("gaps_left_open", logs.diff(), lost),
        ("price_blanked", blanked.diff(), lost),
        ("two_returns_dropped", np.delete(raw, [jump, jump + 1]), lost),
        ("gaps_filled", logs.ffill().diff(), filled),
        ("all_filled", blanked.ffill().diff(), filled),
        ("all_interpolated", blanked.interpolate().diff(), filled),
        ("price_interpolated", blanked.interpolate().drop(gaps).diff(), filled),
    ]

    def returns_without(day: float) -> pd.Series:
        return 100 * np.log(prices.drop(round(day)).dropna()).diff().dropna()

    def picture(day: float) -> str:
        left, ax = returns_without(day).to_numpy(), plot.panels()
        ax.plot(left[:-1], left[1:], ".", color=plot.DATA)
        ax.set(xlabel="return (%)", ylabel="next return (%)")
        return f"Each return against the next, with day {day:g} dropped. A wrong price leaves three points far from the rest."

    return Problem(
        {},
        Parts(
            day=Number(
                day,
                [
                    Slip(
                        "day_after",
                        day + 1,
                        "This looks like the day of the largest return. Its price is back to normal.",
                    ),
                    Slip(
                        "too_early",
                        day - 1,
                        "That day's price is normal. It looks as if you gave a position, not a label.",
                    ),
                    Slip(
                        "position_without_gaps",
                        day - 2,
                        "This looks like a position among the prices that are not missing. Give the day's label.",
                        since=2,
                    ),
                    Slip(
                        "lowest",
                        np.nanargmin(values) + 1,
                        "This looks like the day of the lowest price, which is in line with its neighbours.",
                        since=2,
                    ),
                    Slip(
                        "highest",
                        np.nanargmax(values) + 1,
                        "This looks like the day of the highest price, which is in line with its neighbours.",
                        since=2,
                    ),
                ],
                tolerance=0.25,
            ),
            rho=Number(
                sample_acf(returns(good), 1)[1],
                [
                    Slip(
                        "left_in",
                        sample_acf(raw, 1)[1],
                        "It looks as if the wrong price is still in the data.",
                    ),
                    Slip(
                        "one_return_dropped",
                        sample_acf(np.delete(raw, jump), 1)[1],
                        "It looks as if you dropped one return, but a wrong price spoils two. Drop the price itself.",
                    ),
                    Slip(
                        "of_prices",
                        sample_acf(good, 1)[1],
                        "So high a value looks like the autocorrelation of the prices, or that at lag 0.",
                    ),
                    Slip(
                        "lag_two",
                        sample_acf(returns(good), 2)[2],
                        "This looks like lag 2. `acf` starts at lag 0.",
                        since=2,
                    ),
                    *(Slip(name, rho(moves), why, since=2) for name, moves, why in mishandled),
                ],
                tolerance=0.01 if draws.revision >= 2 else 0.015,
                also=right[1:] if draws.revision >= 2 else (),
                follows=lambda day: sample_acf(returns_without(day).to_numpy(), 1)[1],
            ),
        ),
        data={"prices": prices},
        picture=picture,
    )


def _rolling(forecast: Callable[[Array, int, int], float], y: Array, start: int, horizon: int) -> Array:
    """The errors of `forecast(y, how many values are known, the position to forecast)`."""
    targets = range(start + horizon - 1, len(y))
    return np.array([y[t] - forecast(y, t - horizon + 1, t) for t in targets])


def _mean_errors(y: Array, start: int, horizon: int) -> Array:
    return _rolling(lambda y, known, t: y[:known].mean(), y, start, horizon)


@exercise(
    points=3,
    task="function",
    hints=(
        "Loop over `known`, the number of values known so far. The forecast is the mean of `y[:known]`.",
        "The last known value is `y[known - 1]`. Count `horizon` steps on from it, and stop when that leaves the array.",
    ),
    moral="A backtest is one loop, and its honesty lies in one slice.",
    lesson="09_forecast_evaluation#The rolling origin",
)
def roll_the_origin(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        return [
            {
                "y": np.array(draws.shuffled(range(1, 3 * n))[:n], dtype=float),
                "start": start,
                "horizon": horizon,
            }
            for n, start, horizon in [(3, 1, 1), (5, 2, 2), (6, 5, 1), (7, 3, 4), (12, 4, 1), (20, 6, 3)]
        ]

    return Problem(
        {},
        Function(
            _mean_errors,
            cases,
            [
                Slip(
                    "sees_one_more",
                    partial(_rolling, lambda y, known, t: y[: known + 1].mean()),
                    "It looks as if each mean takes in one value that is not yet known.",
                ),
                Slip(
                    "sees_to_the_eve",
                    partial(_rolling, lambda y, known, t: y[:t].mean()),
                    "It looks as if the mean uses every value before the one forecast, however long the horizon.",
                ),
                Slip(
                    "sees_everything",
                    partial(_rolling, lambda y, known, t: y.mean()),
                    "It looks as if you used the mean of the whole series, which includes the future.",
                ),
                Slip(
                    "never_updated",
                    lambda y, start, horizon: y[start + horizon - 1 :] - y[:start].mean(),
                    "It looks as if the mean is never updated. Work it out again at each origin.",
                ),
                Slip(
                    "one_step",
                    lambda y, start, horizon: _mean_errors(y, start, 1),
                    "These look like one-step errors, whatever `horizon` is.",
                ),
                Slip(
                    "sign",
                    lambda y, start, horizon: -_mean_errors(y, start, horizon),
                    "It looks as if the sign is reversed. An error is the actual value minus the forecast.",
                ),
                Slip(
                    "moving_window",
                    lambda y, start, horizon: _rolling(
                        lambda y, known, t: y[known - start : known].mean(), y, start, horizon
                    ),
                    "It looks as if each mean uses only the latest `start` values. Use all that are known.",
                ),
                Slip(
                    "last_value",
                    partial(_rolling, lambda y, known, t: y[known - 1]),
                    "It looks as if each forecast is the last known value, not the mean.",
                ),
                Slip(
                    "one_step_too_far",
                    lambda y, start, horizon: _mean_errors(y, start, horizon + 1),
                    "It looks as if you count `horizon` steps from the first unknown value. Count from the last known one.",
                ),
                Slip(
                    "stops_early",
                    lambda y, start, horizon: _mean_errors(y, start, horizon)[:-1],
                    "It looks as if your loop stops one origin early. The last value of `y` is forecast too.",
                ),
                Slip(
                    "starts_late",
                    lambda y, start, horizon: _mean_errors(y, start, horizon)[1:],
                    "It looks as if your first forecast knows one value more than `start`.",
                ),
                Slip(
                    "forecasts",
                    lambda y, start, horizon: y[start + horizon - 1 :] - _mean_errors(y, start, horizon),
                    "These look like the forecasts. Return their errors.",
                ),
            ],
            without=["backtest"],
        ),
    )


def _adjusted(actual: Array, small: float | Array, large: Array, times: int = 1) -> float:
    """Clark–West's statistic. With `times=0` it is Diebold–Mariano's."""
    return _t((actual - small) ** 2 - (actual - large) ** 2 + times * (large - small) ** 2)


def _pvalue(actual: Array, small: Array, large: Array, times: int = 1, two_sided: bool = False) -> float:
    statistic = _adjusted(actual, small, large, times)
    return float(2 * ndtr(-abs(statistic)) if two_sided else ndtr(-statistic))


@exercise(
    points=2,
    task="bug",
    hints=(
        "Should the adjustment help the large model or hurt it? And is a very negative statistic evidence in its favour?",
        "The adjusted differences should equal `2 * (actual - small) * (large - small)`. Only one tail counts.",
    ),
    moral="Clark–West gives back the larger model's handicap, and only a positive statistic is evidence for it.",
    lesson="09_forecast_evaluation#Nested models need another test",
)
def mend_clark_west(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, Array]]:
        made = []
        for n in 4, 8, 30:
            small, gap, error = draws.normals(n, 0.2), draws.normals(n, 0.6), draws.normals(n)
            for actual in small + error, small - error:  # the statistic takes both signs
                made.append({"actual": actual.round(2), "small": small, "large": (small + gap).round(2)})
        return made

    return Problem(
        {},
        Function(
            _pvalue,
            cases,
            [
                Slip(
                    "unchanged",
                    partial(_pvalue, times=-1, two_sided=True),
                    "This looks like the function as it was given.",
                ),
                Slip(
                    "subtracted",
                    partial(_pvalue, times=-1),
                    "The p-value is one-sided now, but it looks as if the adjustment doubles the large model's handicap.",
                ),
                Slip(
                    "two_sided",
                    partial(_pvalue, two_sided=True),
                    "This looks like a two-sided p-value. Which values of the statistic are evidence for the large model?",
                ),
                Slip(
                    "absolute",
                    lambda actual, small, large: _pvalue(actual, small, large, two_sided=True) / 2,
                    "It looks as if a negative statistic still gets a small p-value, though it is no evidence for the large model.",
                ),
                Slip(
                    "unadjusted",
                    partial(_pvalue, times=0),
                    "This looks like Diebold–Mariano, with no adjustment.",
                ),
                Slip(
                    "unadjusted_two_sided",
                    partial(_pvalue, times=0, two_sided=True),
                    "This looks like the two-sided Diebold–Mariano test, with no adjustment.",
                ),
                Slip(
                    "doubled",
                    lambda *series: 2 * _pvalue(*series),
                    "The statistic is right, and it looks as if its tail is still doubled.",
                ),
                Slip(
                    "wrong_tail",
                    lambda *series: 1 - _pvalue(*series),
                    "This looks like the other tail. A large positive statistic should give a small p-value.",
                ),
                Slip(
                    "only_halved",
                    lambda actual, small, large: _pvalue(actual, small, large, -1, True) / 2,
                    "It looks as if only the factor 2 has gone. Check the adjustment, and what a negative statistic gets.",
                ),
                Slip(
                    "t_distribution",
                    lambda actual, small, large: stdtr(len(actual) - 1, -_adjusted(actual, small, large)),
                    "This looks like a p-value from the t distribution. Use the normal.",
                ),
            ],
        ),
    )


def _ar1_contest(
    y: Array, n: int, mu: float | Array, phi: float | Array, small: float | Array
) -> tuple[float, float, float]:
    """The gain in percent, Diebold–Mariano and Clark–West on y[n:], for an AR(1) against the constant `small`."""
    actual, large = y[n:], mu + phi * (y[n - 1 : -1] - mu)
    gain = 100 * (1 - np.mean((actual - large) ** 2) / np.mean((actual - small) ** 2))
    return float(gain), _adjusted(actual, small, large, 0), _adjusted(actual, small, large)


def _regression(y: Array) -> tuple[float, float]:
    """μ and φ of an AR(1), by least squares, which maximises the conditional likelihood."""
    before, after = y[:-1].mean(), y[1:].mean()
    phi = (y[:-1] - before) @ y[1:] / np.sum((y[:-1] - before) ** 2)
    return (after - phi * before) / (1 - phi), phi


def _refitted(y: Array, n: int) -> tuple[Array, Array, Array]:
    """At each origin from n on: an AR(1)'s μ and φ, very nearly by maximum likelihood, and the sample mean."""
    known, ends = np.arange(n, len(y)), y[0] + y[n - 1 : -1]
    total, squares = np.cumsum(y)[n - 1 : -1], np.cumsum(y**2)[n - 1 : -1]
    mean = total / known
    products = np.cumsum(y[1:] * y[:-1])[n - 2 : -1] - mean * (2 * total - ends) + (known - 1) * mean**2
    inner = squares - known * mean**2 - (y[0] - mean) ** 2 - (y[n - 1 : -1] - mean) ** 2
    phi = products / inner * (known - 2) / (known - 1)
    return (total - phi * (total - ends)) / (known - phi * (known - 2)), phi, mean


def _changing_returns(draws: Draws, n: int, is_evidence: bool) -> Array:
    """Returns whose pattern fades or reverses after n days, so that one tail and two give opposite verdicts."""
    while True:
        sign = draws.pick([-1, 1])
        early = draws.path(ARMA(sign * (0.36 if is_evidence else 0.17)), n, 2)
        rho = sample_acf(early, 1)[1]
        if sign * rho < (0.33 if is_evidence else 0.1):
            continue
        for _ in range(10):
            late = draws.normals(n + 1)
            y = np.append(
                early, (late[1:] + sign * (0.12 if is_evidence else -0.16) * late[:-1]).round(2) + 0.0
            )
            cw = _ar1_contest(y, n, early.mean(), rho, early.mean())[2]
            if 1.71 < cw < 1.9 if is_evidence else cw < -2.05:
                return y


def _other_contests(y: Array, n: int, mu: float, phi: float) -> tuple[list[Slip], list[Slip]]:
    """Wrong gains and wrong statistics, for an AR(1) with these estimates."""
    constant = y[:n].mean()
    gain = _ar1_contest(y, n, mu, phi, constant)[0]
    refitted = _ar1_contest(y, n, *_refitted(y, n))
    refit = "It looks as if the models were fitted again each day, which is the default. Estimate them once."
    subtracted = _adjusted(y[n:], constant, mu + phi * (y[n - 1 : -1] - mu), -1)
    gains = [
        Slip("refitted", refitted[0], refit, since=2),
        Slip(
            "wrong_base",
            100 * gain / (100 - gain),
            "It looks as if you divided by the AR(1)'s MSFE. Divide by the constant's.",
            since=2,
        ),
        Slip(
            "roots",
            100 * (1 - np.sqrt(1 - gain / 100)),
            "It looks as if you compared the roots of the two MSFEs.",
            since=2,
        ),
        Slip(
            "zero",
            _ar1_contest(y, n, mu, phi, 0.0)[0],
            "It looks as if your constant is 0. It is the mean of the first 250 returns.",
            since=2,
        ),
    ]
    statistics = [
        Slip("refitted", refitted[2], refit, since=2),
        Slip(
            "subtracted",
            subtracted,
            "It looks as if the squared gap between the forecasts was subtracted. It is a handicap to give back.",
            since=2,
        ),
    ]
    return gains, statistics


@exercise(
    points=3,
    task="data",
    hints=(
        "Call `al.backtest` twice, with the orders (0, 0, 0) and (1, 0, 0), `start=250` and `refit=None`.",
        "The AR(1) nests the constant, so add the squared gap between the forecasts to each loss difference.",
    ),
    moral="Against a model that it nests, a forecast is tested with Clark–West; and not rejecting proves nothing.",
    lesson="09_forecast_evaluation#Nested models need another test",
    revision=2,
)
def is_it_predictable(draws: Draws) -> Problem:
    n, verdict = 250, draws.pick(["evidence", "unproven"])
    while True:  # a Redraw would pick the verdict again, and so favour the easier one
        if draws.revision >= 2:
            y = _changing_returns(draws, n, verdict == "evidence")
        else:
            y = draws.path(ARMA(draws.signed(0.1, 0.2 if verdict == "evidence" else 0.12)), 2 * n, 2)
        # The sample's mean and ρ(1) stand in for the fit, so that no optimiser decides a redraw.
        constant = y[:n].mean()
        estimates = constant, sample_acf(y[:n], 1)[1]
        gain, dm, cw = _ar1_contest(y, n, *estimates, constant)
        is_plain = cw > 1.9 and dm < 1.5 if verdict == "evidence" else abs(cw) > 0.3 and cw < 1.4
        if not ((is_plain or draws.revision >= 2) and cw - dm > 0.3 and abs(cw + dm) > 0.3):
            continue
        in_sample = _ar1_contest(y, n, y.mean(), sample_acf(y, 1)[1], constant)[0]
        hindsight = _ar1_contest(y, n, *estimates, y[n:].mean())[0]
        other_gain, _, other_cw = _ar1_contest(y, n, *_regression(y[:n]), constant)
        gaps = np.diff(np.sort([gain, -gain, gain / 100, in_sample, hindsight]))
        if draws.revision < 2:
            if gaps.min() > 0.4 and abs(other_gain - gain) < 0.15:
                break
            continue
        mu, phi, _ = (each[0] for each in _refitted(y, n))
        gain, _, cw = _ar1_contest(y, n, mu, phi, constant)
        gains, statistics = ([slip.answer for slip in slips] for slips in _other_contests(y, n, mu, phi))
        gains += [in_sample, _ar1_contest(y, n, mu, phi, y[n:].mean())[0], gain / 100]
        nearest = min(
            abs(np.subtract.outer(*pair)).min()
            for pair in (([gain, other_gain], gains), ([cw, other_cw], statistics))
        )
        if gain < -1 and nearest > 0.045 and abs(in_sample - gain) > 0.4:
            break

    model = fit(y[:n], (1, 0, 0), starts=1).process
    gain, dm, cw = _ar1_contest(y, n, model.mean, model.phi[0], constant)
    hindsight = _ar1_contest(y, n, model.mean, model.phi[0], y[n:].mean())[0]
    wrong_gains, wrong_statistics = _other_contests(y, n, model.mean, model.phi[0])
    if draws.revision >= 2:
        mu, phi, _ = (each[0] for each in _refitted(np.append(y, 0), 2 * n))
        in_sample = _ar1_contest(y, n, mu, phi, constant)[0]
    reasons = {
        "evidence": "Look again at the test for nested models. Which values of its statistic count as evidence?",
        "unproven": "The test for nested models decides this, whatever the gain. How many tails has it, and so where is its 5% point?",
        "disproved": "No test can show that: a weak pattern often goes undetected in 250 days.",
    }
    return Problem(
        {},
        Parts(
            gain=Number(
                gain,
                [
                    Slip(
                        "sign",
                        -gain,
                        "It looks as if the sign is reversed. The gain is positive when the AR(1) has the smaller MSFE.",
                    ),
                    Slip(
                        "fraction",
                        gain / 100,
                        "So small a value looks like a fraction, not a percentage, or like forecasts that all start from day 250.",
                    ),
                    Slip(
                        "in_sample",
                        in_sample,
                        "It looks as if your AR(1) was fitted to all 500 returns, so it has seen the days that score it.",
                    ),
                    Slip(
                        "hindsight",
                        hindsight,
                        "It looks as if your constant is the mean of the last 250 returns, which nobody knew beforehand.",
                    ),
                    *wrong_gains,
                ],
                decimals=2 if draws.revision >= 2 else 1,
                tolerance=0.02 if draws.revision >= 2 else None,
                also=[other_gain],
                fitted=True,
            ),
            statistic=Number(
                cw,
                [
                    Slip(
                        "diebold_mariano",
                        dm,
                        "This looks like Diebold–Mariano, and one of these models nests the other.",
                    ),
                    Slip(
                        "sign",
                        -cw,
                        "It looks as if the sign is reversed. The loss difference is the constant's squared error minus the AR(1)'s.",
                    ),
                    *wrong_statistics,
                ],
                tolerance=0.012 if draws.revision >= 2 else 0.02,
                also=[other_cw],
                fitted=True,
            ),
            verdict=Judgement(
                [verdict], reasons, follows=lambda statistic: "evidence" if statistic > 1.645 else "unproven"
            ),
        ),
        data={"returns": pd.Series(y, name="return").rename_axis("day")},
    )


@exercise(
    points=2,
    task="concept",
    hints=(
        "One model nests the other. Which of the three numbers is made for that case?",
        "Only Clark–West counts, and only in one tail. Compare it with the 95% point of the normal distribution.",
    ),
    moral="A model can win by luck, and it can lose although its pattern is real. The gain and the test answer different questions.",
    lesson="09_forecast_evaluation#Nested models need another test",
)
def verdicts_on_four_shares(draws: Draws) -> Problem:
    # The range of Clark–West, that of its lead over Diebold–Mariano, and the reason against the other verdict.
    kinds = {
        "real_loser": (
            (1.7, 1.92),
            (2.0, 2.6),
            "A model can lose and still lean the right way. The test for nested models decides, and it has one tail.",
        ),
        "lucky_winner": (
            (1.32, 1.58),
            (0.5, 1.0),
            "A positive gain or statistic can be luck. Compare the test for nested models with its 5% point.",
        ),
        "wrong_way": (
            (-2.6, -2.05),
            (0.5, 1.2),
            "These forecasts left the constant in the wrong direction, which is no evidence for the AR(1).",
        ),
        "real_winner": (
            (2.1, 2.6),
            (1.1, 1.6),
            "Diebold–Mariano handicaps the larger of two nested models. Look at the test that allows for that.",
        ),
    }
    shares, parts = {}, {}
    fourth = draws.pick(["real_winner", "real_winner", "real_winner", "lucky_winner"])
    for name, kind in zip(("first", "second", "third", "fourth"), draws.shuffled([*list(kinds)[:3], fourth])):
        size, handicap, reason = kinds[kind]
        cw, lead = draws.number(*size), draws.number(*handicap)
        gain = 400 * lead * (cw - lead) / 250  # what the two statistics imply for 250 days, very nearly
        shares[name] = f"gain {gain:.2f}%, Diebold–Mariano {cw - lead:.2f}, Clark–West {cw:.2f}"
        right, wrong = ("evidence", "unproven") if cw > 1.645 else ("unproven", "evidence")
        parts[name] = Choice(right, {wrong: reason})
    return Problem({"shares": shares}, Parts(**parts))


def _sd_of_mean(variance: float, covariances: Array, days: int) -> float:
    """For a stationary series with these covariances at lags 1 to days − 1."""
    return float(np.sqrt(days * variance + 2 * np.arange(days - 1, 0, -1) @ covariances) / days)


def _loss_covariances(phi: float, sigma: float, days: int) -> tuple[float, Array, int]:
    variance = 2 * (ARMA(phi, sigma=sigma).variance ** 2 - sigma**4)
    return variance, variance * phi ** (2.0 * np.arange(1, days)), days


def _sd_of_lead(phi: float, sigma: float, days: int) -> float:
    return _sd_of_mean(*_loss_covariances(phi, sigma, days))


@exercise(
    points=4,
    task="derivation",
    hints=(
        "The two errors are Xₜ and Zₜ, so dₜ = Xₜ² − Zₜ². Its covariance with a later d has four terms, and the given fact finds each.",
        "A shock is correlated with no earlier value. Find the covariance at each lag, and count the pairs of days at that lag.",
    ),
    moral="Against a benchmark that misses a pattern, the loss differences are correlated even at one step, and s/√N understates the luck.",
    lesson="09_forecast_evaluation#Is the win more than luck?",
)
def luck_in_the_lead(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, float]]:
        shapes = [
            (draws.number(0.5, 0.8, 1), 1),
            (draws.number(0.6, 0.9, 1), 2),
            (draws.number(-0.8, -0.5, 1), draws.integer(4, 9)),
            (draws.number(0.85, 0.95), 20),
            (draws.signed(0.15, 0.3), 250),
        ]
        return [{"phi": phi, "sigma": draws.number(1.5, 3, 1), "days": days} for phi, days in shapes]

    def reweighted(weights: Callable[[float, Array, int], Array]) -> Callable[..., float]:
        """The answer with each lag's covariance multiplied by a wrong factor."""

        def wrong(phi: float, sigma: float, days: int) -> float:
            variance, covariances, _ = _loss_covariances(phi, sigma, days)
            return _sd_of_mean(variance, covariances * weights(phi, np.arange(1.0, days), days), days)

        return wrong

    def long_run(phi: float, sigma: float, days: int) -> float:
        return np.sqrt(_loss_covariances(phi, sigma, 1)[0] * (1 + phi**2) / (1 - phi**2) / days)

    def unrelated(phi: float, sigma: float, days: int) -> float:
        squares = 2 * ARMA(phi, sigma=sigma).acovf(days) ** 2
        return _sd_of_mean(squares[0] + 2 * sigma**4, squares[1:days], days)

    slips = [
        Slip(
            "uncorrelated",
            reweighted(lambda phi, lag, days: 0 * lag),
            "It looks as if you took the loss differences for uncorrelated. Here they are not.",
        ),
        Slip(
            "lag_one_only",
            reweighted(lambda phi, lag, days: lag == 1),
            "It looks as if only neighbouring days are correlated in your sum. Every pair is.",
        ),
        Slip(
            "acf_unsquared",
            reweighted(lambda phi, lag, days: phi**-lag),
            "It looks as if you gave d the autocorrelations of X. It is made of squares.",
        ),
        Slip(
            "pairs_once",
            reweighted(lambda phi, lag, days: np.full(days - 1, 0.5)),
            "It looks as if each pair of days is counted once. In a variance it counts twice.",
        ),
        Slip(
            "pairs_not_counted",
            reweighted(lambda phi, lag, days: days / (days - lag)),
            "It looks as if every lag has N pairs in your sum. Longer lags have fewer.",
        ),
        Slip(
            "no_cross_covariance",
            reweighted(lambda phi, lag, days: np.full(days - 1, 1 / (1 - (1 - phi**2) ** 2))),
            "It looks as if a term is missing between days. Today's shock is part of every later value.",
        ),
        Slip(
            "long_run",
            long_run,
            "This looks like the approximation for large N. The formula must be exact for every N.",
        ),
        Slip(
            "unrelated_errors",
            unrelated,
            "It looks as if you took the two forecasts' errors for independent. Xₜ contains Zₜ.",
        ),
        Slip(
            "variance",
            lambda *symbols: _sd_of_lead(*symbols) ** 2,
            "This looks like the variance. Take its root.",
        ),
        Slip(
            "total",
            lambda phi, sigma, days: days * _sd_of_lead(phi, sigma, days),
            "This looks like the standard deviation of the total, not of the mean.",
        ),
    ]
    return Problem({}, Function(_sd_of_lead, cases, slips))


@exercise(
    points=4,
    task="written",
    hints=(
        "A test day is independent of the training mean, whose own variance is σ²/n. Split each error into independent parts.",
        "For (c), hold the training mean at the value that it took. What does the average of the adjusted differences tend to?",
    ),
    moral="Whether a coefficient is zero and whether it pays to estimate it are different questions.",
    lesson="09_forecast_evaluation#Nested models need another test",
)
def true_model_loses(draws: Draws) -> Problem:
    return Problem({}, Written())
