"""Set 09: forecast evaluation."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtr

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


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Find the five errors, square them and average. Then do the same with the benchmark as every day's forecast.",
        "The gain is 100 × (1 − the model's MSFE / the benchmark's MSFE).",
    ),
    moral="An MSFE means little until it is set beside a benchmark's on the same days.",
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
                    Slip("root", np.sqrt(msfe), "That is the root of the MSFE."),
                    Slip(
                        "absolute",
                        np.abs(errors).mean(),
                        "That is the mean absolute error. Square the errors.",
                    ),
                    Slip("sum", 5 * msfe, "That is the sum of the squares. Take their mean."),
                    Slip("n_minus_one", 1.25 * msfe, "Divide by the number of forecasts, not by one fewer."),
                ],
                decimals=1,
            ),
            gain=Number(
                gain,
                [
                    Slip("sign", -gain, "The gain is positive when the model has the smaller MSFE."),
                    Slip("fraction", gain / 100, "Give it in percent."),
                    Slip(
                        "wrong_base", 100 * (reference / msfe - 1), "Measure it against the benchmark's MSFE."
                    ),
                    Slip(
                        "hindsight",
                        100 * (1 - msfe / actual.var()),
                        "You used the mean of these five days, which nobody knew beforehand. Use `benchmark`.",
                    ),
                ],
                decimals=1,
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
)
def read_the_error_curves(draws: Draws) -> Problem:
    longest, n, p = 12, 50, draws.integer(1, 5)
    x = draws.path(ARMA([0.0] * (p - 1) + [draws.signed(0.55, 0.7)]), longest + n + 300)
    y, lags = x[longest:], np.column_stack([x[longest - lag : -lag] for lag in range(1, longest + 1)])
    weights = [np.linalg.lstsq(lags[:n, :k], y[:n])[0] for k in range(1, longest + 1)]
    squares = np.array([y, *(y - lags[:, : len(each)] @ each for each in weights)]) ** 2
    training, validation = squares[:, :n].mean(axis=1), squares[:, n:].mean(axis=1)
    lowest, runner_up = np.sort(validation)[:2]
    best, height = int(validation.argmin()), np.ptp([training, validation])
    draws.require(runner_up - lowest > 0.02 * height and validation[-1] - lowest > 0.15 * height and best > 0)

    right, wrong = draws.shuffled(["A", "B"])
    curves = pd.DataFrame({right: validation, wrong: training}).sort_index(axis=1).rename_axis("p").round(3)
    return Problem(
        {},
        Parts(
            validation=Choice(right, {wrong: f"{wrong} never rises, as if no lag could ever do harm."}),
            order=Judgement(
                [best],
                {longest: "That order fits the training set best, as the largest always does."},
                "Another order has a lower error on the data that the fits did not see.",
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
)
def number_to_report(draws: Draws) -> Problem:
    names = ["AR(1)", "MA(1)", "AR(2)", "ARMA(1,1)", "ARMA(2,2)"]
    level, (chosen, lucky) = draws.number(5, 40), draws.shuffled(range(4))[:2]

    def column(best: int, low: float) -> Array:
        shares = [low if row == best else low + draws.number(0.01, 0.08, 3) for row in range(len(names))]
        return np.array([round(level * share, 2) for share in shares])

    training = -np.sort(-column(4, 0.85))
    validation, test = column(chosen, 0.95), column(lucky, 0.99)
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
                    "The right model, but those days chose it and so flatter it.",
                ),
                Slip("best_test", test[lucky], "You let the test set choose, so it can no longer test."),
                Slip(
                    "training",
                    training[4],
                    "That is how well the largest model fits, not how well it forecasts.",
                ),
                Slip("chosen_in_training", test[4], "The training set always favours the largest model."),
            ],
            tolerance=0.005,
        ),
    )


def _t(d: Array) -> float:
    return float(d.mean() / d.std(ddof=1) * np.sqrt(len(d)))


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Square each error, and subtract day by day. That leaves five numbers whose mean you want to test.",
        "Divide their mean by its standard error, which is their standard deviation (divisor 4) over √5.",
    ),
    moral="Diebold–Mariano is the t-test of a mean, applied to the differences of squared errors.",
)
def diebold_mariano_by_hand(draws: Draws) -> Problem:
    old, new = (np.array([draws.integer(-reach, reach) for _ in range(5)]) for reach in (5, 4))
    d, plain, absolute = old**2 - new**2, old - new, np.abs(old) - np.abs(new)
    draws.require(all(np.ptp(each) > 0 for each in (d, plain, absolute)))
    return Problem(
        {"old": old, "new": new},
        Number(
            _t(d),
            [
                Slip(
                    "sign", -_t(d), "Subtract the other way: d is positive when the new forecast does better."
                ),
                Slip("no_root_n", _t(d) / np.sqrt(5), "Divide by the standard error of the mean, s over √N."),
                Slip("divisor_n", _t(d) * np.sqrt(1.25), "Use the divisor N − 1 in the standard deviation."),
                Slip("unsquared", _t(plain), "Square the errors before you subtract them."),
                Slip("absolute", _t(absolute), "That compares absolute errors. Use their squares."),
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
)
def one_wrong_price(draws: Draws) -> Problem:
    n, day = 300, draws.integer(40, 260)
    changes = draws.path(ARMA(draws.number(-0.2, 0.4)), n)
    values = draws.number(200, 500) * np.exp(np.cumsum(changes) / 100)
    values[day - 1] *= 1 + draws.signed(0.12, 0.2)
    values[[day - draws.integer(5, 30), day + draws.integer(5, 30)]] = np.nan
    values = values.round(2)

    def returns(prices: Array) -> Array:
        return np.diff(np.log(prices[np.isfinite(prices)]))

    raw, good = returns(values), np.delete(values, day - 1)
    jump = int(np.argsort(np.abs(raw))[-2:].min())
    return Problem(
        {},
        Parts(
            day=Number(
                day,
                [
                    Slip(
                        "day_after", day + 1, "That day's return is large, but its price is back to normal."
                    ),
                    Slip(
                        "too_early", day - 1, "That day's price is normal. Give the label, not the position."
                    ),
                ],
                tolerance=0.25,
            ),
            rho=Number(
                sample_acf(returns(good), 1)[1],
                [
                    Slip("left_in", sample_acf(raw, 1)[1], "The wrong price is still in the data."),
                    Slip(
                        "one_return_dropped",
                        sample_acf(np.delete(raw, jump), 1)[1],
                        "You dropped one return, but a wrong price spoils two. Drop the price itself.",
                    ),
                    Slip("of_prices", sample_acf(good, 1)[1], "That is the autocorrelation of the prices."),
                ],
                tolerance=0.015,
            ),
        ),
        data={"prices": pd.Series(values, index=pd.RangeIndex(1, n + 1, name="day"), name="price")},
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
                    "Each mean takes in one value that is not yet known.",
                ),
                Slip(
                    "sees_to_the_eve",
                    partial(_rolling, lambda y, known, t: y[:t].mean()),
                    "The mean uses every value before the one forecast, however long the horizon.",
                ),
                Slip(
                    "sees_everything",
                    partial(_rolling, lambda y, known, t: y.mean()),
                    "The mean of the whole series includes the future.",
                ),
                Slip(
                    "never_updated",
                    lambda y, start, horizon: y[start + horizon - 1 :] - y[:start].mean(),
                    "The mean is never updated. Work it out again at each origin.",
                ),
                Slip(
                    "one_step",
                    lambda y, start, horizon: _mean_errors(y, start, 1),
                    "These are one-step errors, whatever `horizon` is.",
                ),
                Slip(
                    "sign",
                    lambda y, start, horizon: -_mean_errors(y, start, horizon),
                    "An error is the actual value minus the forecast.",
                ),
            ],
        ),
    )


def _adjusted(actual: Array, small: Array, large: Array, times: int = 1) -> float:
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
                Slip("unchanged", partial(_pvalue, times=-1, two_sided=True), "Both bugs are still there."),
                Slip(
                    "subtracted",
                    partial(_pvalue, times=-1),
                    "The p-value is one-sided now, but the adjustment doubles the large model's handicap.",
                ),
                Slip(
                    "two_sided",
                    partial(_pvalue, two_sided=True),
                    "The statistic is right. Which of its values are evidence for the large model?",
                ),
                Slip(
                    "absolute",
                    lambda actual, small, large: _pvalue(actual, small, large, two_sided=True) / 2,
                    "A negative statistic still gets a small p-value, though it is no evidence for the large model.",
                ),
                Slip(
                    "unadjusted", partial(_pvalue, times=0), "Without the adjustment it is Diebold–Mariano."
                ),
            ],
        ),
    )


def _ar1_contest(y: Array, n: int, mu: float, phi: float, small: Array) -> tuple[float, float, float]:
    """The gain in percent, Diebold–Mariano and Clark–West on y[n:], for an AR(1) against the constant `small`."""
    actual, large = y[n:], mu + phi * (y[n - 1 : -1] - mu)
    gain = 100 * (1 - np.mean((actual - large) ** 2) / np.mean((actual - small) ** 2))
    return float(gain), _adjusted(actual, small, large, 0), _adjusted(actual, small, large)


def _regression(y: Array) -> tuple[float, float]:
    """μ and φ of an AR(1), by least squares, which maximises the conditional likelihood."""
    before, after = y[:-1].mean(), y[1:].mean()
    phi = (y[:-1] - before) @ y[1:] / np.sum((y[:-1] - before) ** 2)
    return (after - phi * before) / (1 - phi), phi


@exercise(
    points=3,
    task="data",
    hints=(
        "Call `al.backtest` twice, with the orders (0, 0, 0) and (1, 0, 0), `start=250` and `refit=None`.",
        "The AR(1) nests the constant, so add the squared gap between the forecasts to each loss difference.",
    ),
    moral="Against a model that it nests, a forecast is tested with Clark–West; and not rejecting proves nothing.",
)
def is_it_predictable(draws: Draws) -> Problem:
    n, verdict = 250, draws.pick(["evidence", "unproven"])
    while True:  # a Redraw would pick the verdict again, and so favour the easier one
        y = draws.path(ARMA(draws.signed(0.1, 0.2 if verdict == "evidence" else 0.12)), 2 * n, 2)
        # The sample's mean and ρ(1) stand in for the fit, so that no optimiser decides a redraw.
        constant = y[:n].mean()
        estimates = constant, sample_acf(y[:n], 1)[1]
        gain, dm, cw = _ar1_contest(y, n, *estimates, constant)
        is_plain = cw > 1.9 and dm < 1.5 if verdict == "evidence" else abs(cw) > 0.3 and cw < 1.4
        if not (is_plain and cw - dm > 0.3 and abs(cw + dm) > 0.3):
            continue
        in_sample = _ar1_contest(y, n, y.mean(), sample_acf(y, 1)[1], constant)[0]
        hindsight = _ar1_contest(y, n, *estimates, y[n:].mean())[0]
        other_gain, _, other_cw = _ar1_contest(y, n, *_regression(y[:n]), constant)
        gaps = np.diff(np.sort([gain, -gain, gain / 100, in_sample, hindsight]))
        if gaps.min() > 0.4 and abs(other_gain - gain) < 0.15:
            break

    model = fit(y[:n], (1, 0, 0), starts=1).process
    gain, dm, cw = _ar1_contest(y, n, model.mean, model.phi[0], constant)
    hindsight = _ar1_contest(y, n, model.mean, model.phi[0], y[n:].mean())[0]
    reasons = {
        "evidence": "The right test's statistic does not reach the 5% point.",
        "unproven": "Diebold–Mariano would say so, but these models are nested. Use the test that allows for it.",
        "disproved": "No test can show that: a weak pattern often goes undetected in 250 days.",
    }
    return Problem(
        {},
        Parts(
            gain=Number(
                gain,
                [
                    Slip("sign", -gain, "The gain is positive when the AR(1) has the smaller MSFE."),
                    Slip("fraction", gain / 100, "Give it in percent."),
                    Slip(
                        "in_sample",
                        in_sample,
                        "Your AR(1) was fitted to all 500 returns, so it has seen the days that score it.",
                    ),
                    Slip(
                        "hindsight",
                        hindsight,
                        "Your constant is the mean of the last 250 returns, which nobody knew beforehand.",
                    ),
                ],
                decimals=1,
                also=[other_gain],
                fitted=True,
            ),
            statistic=Number(
                cw,
                [
                    Slip(
                        "diebold_mariano",
                        dm,
                        "That is Diebold–Mariano, and one of these models nests the other.",
                    ),
                    Slip(
                        "sign", -cw, "The loss difference is the constant's squared error minus the AR(1)'s."
                    ),
                ],
                tolerance=0.02,
                also=[other_cw],
                fitted=True,
            ),
            verdict=Judgement([verdict], reasons),
        ),
        data={"returns": pd.Series(y, name="return").rename_axis("day")},
    )
