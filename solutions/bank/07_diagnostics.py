"""Set 07: diagnostics."""

from collections.abc import Callable
from itertools import product

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import chdtrc, chdtri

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
    ljung_box,
    sample_acf,
)


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Square each correlation, and divide it by the number of pairs at its lag.",
        "The first term is ρ̂(1)² / (n − 1) and the last is ρ̂(4)² / (n − 4). Multiply their sum by n(n + 2).",
    ),
    moral="Q adds up the squared correlations, each measured against its own variance.",
    lesson="07_diagnostics#The Ljung–Box test",
    revision=2,
)
def ljung_box_by_hand(draws: Draws) -> Problem:
    n, rho = draws.integer(30, 70), np.array([draws.signed(0.05, 0.35) for _ in range(4)])
    h = np.arange(1, 5)
    is_fine = draws.revision >= 2  # one decimal place cannot tell the divisors apart

    def statistic(terms: Array) -> float:
        return n * (n + 2) * terms.sum()

    return Problem(
        {"n": n, "rho": rho.tolist()},
        Number(
            statistic(rho**2 / (n - h)),
            [
                Slip(
                    "box_pierce",
                    n * (rho**2).sum(),
                    "This looks like Box and Pierce's statistic. Ljung and Box weight each lag differently.",
                ),
                Slip(
                    "same_divisor",
                    statistic(rho**2 / n),
                    "It looks as if you divided every term by n. How many pairs does lag h have?",
                ),
                Slip(
                    "not_squared",
                    statistic(rho / (n - h)),
                    "It looks as if the correlations were not squared, so that those of opposite sign cancel.",
                ),
                Slip(
                    "lags_from_zero",
                    statistic(rho**2 / (n - h + 1)),
                    "It looks as if your lags run from 0 to 3. The first entry of `rho` is at lag 1.",
                    since=2,
                ),
                Slip(
                    "last_divisor",
                    statistic(rho**2 / (n - 4)),
                    "It looks as if you divided every term by n − 4. Each lag has its own number of pairs.",
                    since=2,
                ),
                Slip(
                    "first_divisor",
                    statistic(rho**2 / (n - 1)),
                    "It looks as if you divided every term by n − 1. Each lag has its own number of pairs.",
                    since=2,
                ),
                Slip(
                    "n_squared",
                    n**2 * (rho**2 / (n - h)).sum(),
                    "It looks as if the factor in front is n². It is n(n + 2).",
                    since=2,
                ),
                Slip(
                    "three_lags",
                    statistic((rho**2 / (n - h))[:-1]),
                    "It looks as if the last lag is missing.",
                    since=2,
                ),
            ],
            decimals=2 if is_fine else 1,
            tolerance=0.02 if is_fine else None,
            also=[statistic((rho**2 / (n - h)).round(6 if is_fine else 5))],
        ),
    )


@exercise(
    points=2,
    task="code",
    hints=(
        "Start from the number of lags. Which of the fitted parameters make the residuals look whiter than shocks?",
        "Subtract one degree of freedom for each AR and MA coefficient. The p-value is `stats.chi2.sf(Q, df)`.",
    ),
    moral="The test has m − p − q degrees of freedom, and it can reject a model but never prove one.",
    lesson="07_diagnostics#The Ljung–Box test",
    revision=2,
)
def ljung_box_verdict(draws: Draws) -> Problem:
    p, q, lags = draws.integer(1, 3), draws.integer(1, 2), draws.integer(10, 24)
    df, rejected = lags - p - q, draws.pick([True, False])
    aim = draws.number(0.015, 0.04, 3) if rejected else draws.number(0.3, 0.85)
    if draws.revision >= 2:
        aim = draws.number(0.034, 0.047, 4) if rejected else draws.number(0.053, 0.075, 4)
    statistic = round(float(chdtri(df, aim)), 1)
    pvalue = chdtrc(df, statistic)
    # So near the limit that one degree of freedom, too many or too few, turns the verdict.
    draws.require(
        chdtrc(df + 1, statistic) > 0.0511 if rejected else chdtrc(df - 1, statistic) < 0.0489, since=2
    )
    slips = [
        Slip(
            "no_model_df",
            chdtrc(lags, statistic),
            "It looks as if you kept all the degrees of freedom. The fit used some up.",
        ),
        Slip(
            "counted_mean",
            chdtrc(df - 1, statistic),
            "This looks like one degree of freedom too few. The mean does not count.",
        ),
        Slip(
            "left_tail",
            1 - pvalue,
            "This looks like the chance of a smaller Q. You want that of a larger one.",
        ),
        Slip(
            "counted_variance",
            chdtrc(df - 2, statistic),
            "This looks like two degrees of freedom too few. The mean and σ² count for AIC, but not here.",
            since=2,
        ),
        Slip(
            "ar_only",
            chdtrc(lags - p, statistic),
            "It looks as if you subtracted only p. MA coefficients use up degrees of freedom too.",
            since=2,
        ),
        Slip(
            "ma_only",
            chdtrc(lags - q, statistic),
            "It looks as if you subtracted only q. AR coefficients use up degrees of freedom too.",
            since=2,
        ),
        Slip(
            "left_tail_all_df",
            1 - chdtrc(lags, statistic),
            "This looks like the chance of a smaller Q, with all the degrees of freedom kept. Check both.",
            since=2,
        ),
        Slip(
            "two_sided",
            2 * min(pvalue, 1 - pvalue),
            "This looks like a two-sided p-value. Only a large Q counts against the model.",
            since=2,
        ),
    ]
    reasons = {
        "rejected": "On the right degrees of freedom, a right model gives a Q this large more than 5% of the time.",
        "proved": "No p-value can show that a model is right: wrong models often pass too.",
        "not rejected": "On the right degrees of freedom, a right model gives a Q this large less than 5% of the time.",
    }
    return Problem(
        {"p": p, "q": q, "lags": lags, "Q": statistic},
        Parts(
            pvalue=Number(pvalue, slips, decimals=4 if draws.revision >= 2 else 3),
            verdict=Choice(
                "rejected" if rejected else "not rejected",
                reasons,
                follows=lambda pvalue: "rejected" if pvalue < 0.05 else "not rejected",
            ),
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "First count the parameters: everything that was estimated, not only the φ's and θ's.",
        "With k = p + q + 2, AIC is −2ℓ + 2k, AICc adds 2k(k + 1)/(n − k − 1), and BIC is −2ℓ + k log n.",
    ),
    moral="All three start from −2ℓ, and differ only in what they charge for a parameter.",
    lesson="07_diagnostics#Paying for parameters",
    revision=2,
)
def three_criteria(draws: Draws) -> Problem:
    p, q, n = draws.integer(1, 3), draws.integer(0, 2), draws.integer(25, 60)
    loglik, k = -draws.number(40, 160, 1), p + q + 2

    def criteria(loglik: float, k: int, log: Callable[[float], float] = np.log) -> list[float]:
        aic = -2 * loglik + 2 * k
        return [aic, aic + 2 * k * (k + 1) / (n - k - 1), -2 * loglik + k * log(n)]

    aic, aicc, bic = criteria(loglik, k)
    is_fine = draws.revision >= 2  # one decimal place cannot show a slip in AICc's correction
    return Problem(
        {"p": p, "q": q, "n": n, "loglik": loglik},
        Number(
            criteria(loglik, k),
            [
                Slip(
                    "coefficients_only",
                    criteria(loglik, k - 2),
                    "It looks as if you counted only the AR and MA coefficients, as Ljung–Box does. What else was estimated?",
                ),
                Slip(
                    "one_short",
                    criteria(loglik, k - 1),
                    "It looks as if your k is one short. Both the mean and σ² count.",
                ),
                Slip(
                    "base_ten",
                    criteria(loglik, k, np.log10),
                    "It looks as if your logarithm is to base 10. BIC uses the natural one.",
                ),
                Slip(
                    "lost_sign",
                    criteria(-loglik, k),
                    "It looks as if a sign is lost: ℓ is negative here, and you need −2ℓ.",
                ),
                Slip(
                    "not_doubled",
                    criteria(loglik / 2, k),
                    "It looks as if you started from −ℓ. All three start from −2ℓ.",
                    since=2,
                ),
                Slip(
                    "one_too_many",
                    criteria(loglik, k + 1),
                    "It looks as if your k is one too many. The mean and the intercept are the same parameter.",
                    since=2,
                ),
                Slip(
                    "denominator",
                    [aic, aic + 2 * k * (k + 1) / (n - k), bic],
                    "It looks as if AICc's correction is divided by n − k. Its denominator is one less.",
                    since=2,
                ),
                Slip(
                    "correction_alone",
                    [aic, aicc - 2 * k, bic],
                    "It looks as if AICc's correction is added to −2ℓ. It is added to AIC.",
                    since=2,
                ),
                Slip(
                    "charged_twice",
                    [aic, aicc, bic + 2 * k],
                    "It looks as if BIC's charge is added to AIC. It replaces the 2k.",
                    since=2,
                ),
            ],
            decimals=2 if is_fine else 1,
            also=[criteria(loglik, k, lambda n: np.log(n).round(2))] if is_fine else [],
        ),
    )


@exercise(
    points=2,
    task="plot",
    hints=(
        "Each fault has its own panel: the residuals against time, their ACF, or their Q–Q plot.",
        "A changing spread bends the Q–Q plot too. Heavy tails alone scatter their wild values through the whole series.",
    ),
    moral="The ACF shows a missing term, the time plot a changing σ, and the Q–Q plot the shape of the shocks.",
    lesson="07_diagnostics#Residuals should look like shocks",
    revision=2,
)
def read_the_residuals(draws: Draws) -> Problem:
    n = 300
    wild, heavy, spread = (2.5, 4.5), 6.0, np.linspace(0.3, 1.7, n)
    if draws.revision >= 2:
        wild, heavy, spread = (2.4, 3.2), 5.0, np.geomspace(0.15, 2.2, n)

    def flat(z: Array) -> bool:
        return bool(np.abs(sample_acf(z, 10)[1:]).max() < 0.13)

    def growth(z: Array) -> float:
        return float(z[-100:].std() / z[:100].std())

    def kurtosis(z: Array) -> float:
        return float(np.mean((z - z.mean()) ** 4) / z.var() ** 2)

    def first(make: Callable[[], Array], is_clear: Callable[[Array], bool]) -> Array:
        while not is_clear(z := make().round(2) + 0.0):
            pass
        return z

    def with_wild_values() -> Array:
        z = draws.normals(n, 0.7)
        for start in range(0, n, 25):
            z[start + draws.integer(0, 24)] = draws.signed(*wild)
        return z

    theta = draws.signed(0.5, 0.7)
    series = {
        "correlated": first(
            lambda: draws.path(ARMA(theta=theta), n, 6),
            lambda z: abs(sample_acf(z, 1)[1]) > 0.3 and kurtosis(z) < 3.3 and 0.8 < growth(z) < 1.25,
        ),
        "heavy": first(
            with_wild_values, lambda z: flat(z) and kurtosis(z) > heavy and 0.8 < growth(z) < 1.25
        ),
    }
    # The changing spread bends its Q–Q plot the most, so that plot alone points to the wrong fit.
    least = kurtosis(series["heavy"]) + 1.5 if draws.revision >= 2 else 0
    series["spread"] = first(
        lambda: draws.normals(n, decimals=6) * spread,
        lambda z: kurtosis(z) > least and flat(z) and growth(z) > 2.3,
    )
    looks = {
        "correlated": "{} has a steady spread and a straight Q–Q plot. Its fault is in the ACF.",
        "heavy": "{} has a flat ACF, and its wild values are scattered from start to end.",
        "spread": "{} has a flat ACF. Compare the start of its time plot with the end.",
    }
    kinds = dict(zip("ABC", draws.shuffled(list(series))))
    reasons = {letter: looks[kind].format(letter) for letter, kind in kinds.items()}
    letters = {kind: letter for letter, kind in kinds.items()}
    return Problem(
        {},
        Parts(
            too_small=Choice(letters["correlated"], reasons), heavy_tails=Choice(letters["heavy"], reasons)
        ),
        data={"residuals": pd.DataFrame({letter: series[kind] for letter, kind in kinds.items()})},
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "For the first, subtract the lowest AIC from all. For the second, compare each entry with those above and to its left.",
        "Keep the fewest coefficients among differences under 2. One step right or down adds one parameter: how far can AIC rise?",
    ),
    moral="Differences under 2 go to the simpler model, and a rise of more than 2 for one parameter is a failed search.",
    lesson="07_diagnostics#Paying for parameters",
    revision=2,
)
def audit_the_aic_table(draws: Draws) -> Problem:
    orders = list(product(range(4), range(3)))
    keep = draws.pick([(1, 0), (0, 1), (2, 0), (1, 1), (2, 1)])
    lucky = draws.pick([(keep[0] + 1, keep[1]), (keep[0], keep[1] + 1)])
    least_q = keep[1] + (draws.revision < 2)
    failed = draws.pick([(p, q) for p, q in orders if p > keep[0] and q >= least_q and (p, q) != lucky])

    # In whole tenths, so that no comparison hangs on rounding.
    base, gain, cost = draws.integer(2000, 9000), draws.integer(25, 34), draws.integer(90, 160)
    if draws.revision >= 2:  # a simpler model is near enough to tempt, and more than 2 behind
        cost = draws.integer(30, 45)
    aic = {}
    for p, q in orders:
        missing = max(keep[0] - p, 0) + max(keep[1] - q, 0)
        extra = max(p - keep[0], 0) + max(q - keep[1], 0)
        luck = gain * (p >= lucky[0] and q >= lucky[1])
        aic[p, q] = base + cost * missing + 14 * extra - luck + draws.integer(0, 4)
    aic[failed] = aic[failed[0] - 1, failed[1]] + draws.integer(32, 60)
    lowest = min(aic.values())
    draws.require(3 <= aic[keep] - lowest <= 18 and list(aic.values()).count(lowest) == 1)
    # Neither the runner-up nor the highest entry is an answer.
    draws.require(aic[keep] > sorted(aic.values())[1] and aic[failed] < max(aic.values()), since=2)

    def why_not(order: tuple[int, int]) -> str:
        if aic[order] == lowest:
            return "That has the lowest AIC, but a simpler model is less than 2 behind it."
        if aic[order] - lowest < 20:
            return "That is within 2 of the lowest AIC, but so is a model with fewer coefficients."
        return "That is 2 or more above the lowest AIC."

    possible = dict.fromkeys(
        orders, "That AIC is not more than 2 above that of any model with one coefficient fewer nested in it."
    )
    possible[0, 0] = "That AIC may be right, however high: no smaller model is nested in white noise."
    absent = "That order is not in the table. Give (p, q), with p from the side and q from the top."
    table = pd.Series(aic).rename_axis(["p", "q"]).unstack() / 10
    return Problem(
        {},
        Parts(
            keep=Judgement([keep], {order: why_not(order) for order in orders}, absent, take="order"),
            failed=Judgement([failed], possible, absent, take="order"),
        ),
        data={"aic": table},
    )


@exercise(
    points=2,
    task="code",
    hints=(
        "The AR(1) has one more parameter. By how much must it raise 2ℓ to pay for that, under each criterion?",
        "The rise is χ² with 1 degree of freedom. Find the chance that it beats each charge, and multiply by the number of sensors.",
    ),
    moral="Give luck enough tries and some model will win: AIC's false alarms do not fade as n grows, though BIC's do.",
    lesson="07_diagnostics#A search finds something, even in noise",
    revision=2,
)
def false_alarms_in_noise(draws: Draws) -> Problem:
    sensors, n = draws.integer(500, 3000), 10 * draws.integer(8, 40)

    def beyond(charge: float, df: int = 1) -> float:
        return sensors * chdtrc(df, charge)

    draws.require(abs(beyond(np.log(n)) - 0.03 * sensors) > 2, since=2)  # the lesson's 3% is for n = 100

    def part(charge: float, *more: Slip) -> Number:
        slips = [
            Slip(
                "half_charge",
                beyond(charge / 2),
                "It looks as if you halved the charge. It is 2ℓ, not ℓ, whose rise is χ².",
            ),
            Slip(
                "all_parameters",
                beyond(charge, 3),
                "This looks like a χ² with three degrees of freedom. The two models differ by one parameter.",
            ),
            Slip("not_flagged", sensors - beyond(charge), "This looks like the number that are left alone."),
            Slip(
                "one_tail",
                beyond(charge) / 2,
                "This looks like one tail of a normal distribution. A negative estimate raises ℓ as well.",
                since=2,
            ),
            Slip(
                "two_df",
                beyond(charge, 2),
                "This looks like a χ² with two degrees of freedom. The two models differ by one parameter.",
                since=2,
            ),
            Slip(
                "probability",
                chdtrc(1, charge),
                "This looks like the chance for one sensor. How many are there?",
                since=2,
            ),
        ]
        return Number(beyond(charge), [*slips, *more], decimals=0)

    return Problem(
        {"sensors": sensors, "n": n},
        Parts(
            by_aic=part(
                2,
                Slip(
                    "five_percent",
                    0.05 * sensors,
                    "This looks like 5% of the sensors. AIC is not a test at the 5% level.",
                ),
                Slip(
                    "rounded",
                    0.16 * sensors,
                    "This looks like the lesson's 16%, which is rounded. Work out the probability.",
                    since=2,
                ),
                Slip(
                    "whole_charge",
                    beyond(6),
                    "It looks as if you charged for all three parameters. White noise pays for two of them as well.",
                    since=2,
                ),
            ),
            by_bic=part(
                np.log(n),
                Slip(
                    "base_ten",
                    beyond(np.log10(n)),
                    "It looks as if your logarithm is to base 10. BIC uses the natural one.",
                    since=2,
                ),
            ),
        ),
    )


def _off_centre(draws: Draws, n: int) -> Array:
    """Residuals whose mean is not 0, so that it matters where a function subtracts it."""
    return draws.normals(n) + draws.number(0.3, 0.6)


def _pvalue(residuals: Array, lags: int, fitted: int) -> float:
    return ljung_box(residuals, lags, fitted).pvalue if lags > fitted else np.nan


@exercise(
    points=2,
    task="bug",
    hints=(
        "Print the table that `acorr_ljungbox` returns. How many rows has it, and does it know what you fitted?",
        "A whole number for `lags` gives a row for every lag up to it. And read what `model_df` is for.",
    ),
    moral="`acorr_ljungbox` subtracts nothing unless you pass `model_df=p+q`.",
    lesson="07_diagnostics#The Ljung–Box test",
)
def mend_the_ljung_box(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        return [
            {"residuals": _off_centre(draws, n), "p": p, "q": q, "lags": lags}
            for n, p, q, lags in [
                (20, 1, 0, 4),
                (30, 0, 0, 5),
                (40, 0, 2, 6),
                (80, 2, 1, draws.integer(8, 15)),
            ]
        ]

    return Problem(
        {},
        Function(
            lambda z, p, q, lags: _pvalue(z, lags, p + q),
            cases,
            [
                Slip(
                    "unchanged",
                    lambda z, p, q, lags: _pvalue(z, 1, 0),
                    "This looks like the function as it was given.",
                ),
                Slip(
                    "no_model_df",
                    lambda z, p, q, lags: _pvalue(z, lags, 0),
                    "This looks like the right row, from a test that still takes the residuals for raw data.",
                ),
                Slip(
                    "first_row",
                    lambda z, p, q, lags: _pvalue(z, 1, p + q),
                    "It looks as if the degrees of freedom are mended. Which row of the table do you return?",
                ),
                Slip(
                    "counted_mean",
                    lambda z, p, q, lags: _pvalue(z, lags, p + q + 1),
                    "It looks as if you subtract one degree of freedom too many. The mean does not count.",
                ),
                Slip(
                    "ar_only",
                    lambda z, p, q, lags: _pvalue(z, lags, p),
                    "It looks as if you subtract only p. MA coefficients use up degrees of freedom too.",
                ),
                Slip(
                    "ma_only",
                    lambda z, p, q, lags: _pvalue(z, lags, q),
                    "It looks as if you subtract only q. AR coefficients use up degrees of freedom too.",
                ),
                Slip(
                    "counted_variance",
                    lambda z, p, q, lags: _pvalue(z, lags, p + q + 2),
                    "It looks as if you subtract AIC's count of parameters. The mean and σ² do not count here.",
                ),
                Slip(
                    "fewer_lags",
                    lambda z, p, q, lags: _pvalue(z, lags - p - q, 0),
                    "It looks as if you test fewer lags. Keep them all, and take p + q from the degrees of freedom.",
                ),
                Slip(
                    "df_left",
                    lambda z, p, q, lags: _pvalue(z, lags, lags - p - q),
                    "It looks as if `model_df` is given the degrees of freedom that are left. It wants those used up.",
                ),
                Slip(
                    "statistic",
                    lambda z, p, q, lags: ljung_box(z, lags, 0).statistic,
                    "This looks like Q. Return its p-value.",
                ),
            ],
        ),
    )


def _weighted(z: Array, lags: int, pairs: Array | int) -> float:
    """Q of the squares, with these divisors."""
    return len(z) * (len(z) + 2) * float(np.sum(sample_acf(z**2, lags)[1:] ** 2 / pairs))


def _uncentred(z: Array, lags: int) -> float:
    n, h = len(z), np.arange(1, lags + 1)
    rho = np.array([z[lag:] @ z[:-lag] for lag in h]) / (z @ z)
    return n * (n + 2) * float(np.sum(rho**2 / (n - h)))


@exercise(
    points=3,
    task="function",
    hints=(
        "Square the residuals first. From there, treat the squares as you would any series.",
        "Subtract the squares' own mean, find their autocorrelations at lags 1 to `lags`, and put those in the formula for Q.",
    ),
    moral="Correlated squares show dependence that no ARMA term can remove.",
    lesson="07_diagnostics#What ARMA cannot see",
)
def q_of_the_squares(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        sizes = [(6, 1), (10, 2), (40, 5), (120, draws.integer(8, 15))]
        return [{"residuals": _off_centre(draws, n), "lags": lags} for n, lags in sizes]

    return Problem(
        {},
        Function(
            lambda z, lags: ljung_box(z**2, lags, 0).statistic,
            cases,
            [
                Slip(
                    "not_squared",
                    lambda z, lags: ljung_box(z, lags, 0).statistic,
                    "This looks like Q for the residuals themselves.",
                ),
                Slip(
                    "not_centred",
                    lambda z, lags: _uncentred(z**2, lags),
                    "It looks as if the squares' mean is not subtracted. They are never negative, so it is far from 0.",
                ),
                Slip(
                    "centred_first",
                    lambda z, lags: ljung_box((z - z.mean()) ** 2, lags, 0).statistic,
                    "It looks as if you subtract a mean before squaring. Square the residuals as they are given.",
                ),
                Slip(
                    "box_pierce",
                    lambda z, lags: len(z) * np.sum(sample_acf(z**2, lags)[1:] ** 2),
                    "This looks like Box and Pierce's statistic. Ljung and Box weight each lag differently.",
                ),
                Slip(
                    "lag_zero",
                    lambda z, lags: ljung_box(z**2, lags, 0).statistic + len(z) + 2,
                    "It looks as if your sum includes lag 0, whose autocorrelation is always 1.",
                ),
                Slip(
                    "one_lag_short",
                    lambda z, lags: ljung_box(z**2, lags - 1, 0).statistic if lags > 1 else 0,
                    "It looks as if your sum stops one lag short. `range` leaves out its end.",
                ),
                Slip(
                    "same_divisor",
                    lambda z, lags: (len(z) + 2) * np.sum(sample_acf(z**2, lags)[1:] ** 2),
                    "It looks as if you divide every term by n. How many pairs does lag h have?",
                ),
                Slip(
                    "lags_from_zero",
                    lambda z, lags: _weighted(z, lags, len(z) - np.arange(lags, dtype=float)),
                    "It looks as if h runs from 0 in your divisors. Lag 1 has n − 1 pairs.",
                ),
                Slip(
                    "last_divisor",
                    lambda z, lags: _weighted(z, lags, len(z) - lags),
                    "It looks as if you divide every term by n − `lags`. Each lag has its own number of pairs.",
                ),
                Slip(
                    "correlations_unsquared",
                    lambda z, lags: _weighted(
                        z, lags, sample_acf(z**2, lags)[1:] * (len(z) - 1 - np.arange(lags))
                    ),
                    "It looks as if the autocorrelations are not squared. Q squares them, whatever series they come from.",
                ),
                Slip(
                    "pvalue",
                    lambda z, lags: ljung_box(z**2, lags, 0).pvalue,
                    "This looks like the p-value. Return Q itself.",
                ),
            ],
            without=["acorr_ljungbox", "q_stat", "ljung_box", "ljung_box_by_lag"],
        ),
    )


def _shocks(draws: Draws, n: int, clustered: bool) -> Array:
    """Shocks whose squares are plainly correlated, or plainly not. One huge value could mislead a fit."""
    while True:
        z = draws.normals(n, decimals=3)
        for t in range(1, n if clustered else 0):
            z[t] *= np.sqrt(0.6 + 0.4 * z[t - 1] ** 2)
        pvalue = ljung_box(z**2, 10, 0).pvalue
        if abs(z).max() < 5 and (pvalue < 1e-7 if clustered else pvalue > 0.6):
            return z


def _least_squares(x: Array, orders: list[tuple[int, int]]) -> dict[tuple[int, int], Array]:
    """Each order's residuals from rest, for p ≤ 2 and q ≤ 1. Given θ it is a regression, so a grid of θ needs no optimiser."""
    columns = [x, np.ones(len(x)), np.append(0, x[:-1]), np.append([0, 0], x[:-2])]
    thetas = np.arange(-98, 99) / 100
    filtered = np.array([lfilter([1], [1, theta], columns) for theta in thetas])
    residuals = {}
    for p, q in orders:
        rows = filtered if q else filtered[thetas == 0]
        y, regressors = rows[:, :1], rows[:, 1 : p + 2]
        weights = np.linalg.solve(regressors @ regressors.swapaxes(1, 2), regressors @ y.swapaxes(1, 2))
        errors = (y - weights.swapaxes(1, 2) @ regressors)[:, 0]
        residuals[p, q] = errors[(errors**2).sum(axis=1).argmin()]
    return residuals


def _q_by_row(rows: Array) -> Array:
    """Q with ten lags for each row."""
    n, d = rows.shape[1], rows - rows.mean(axis=1, keepdims=True)
    terms = [np.einsum("ij,ij->i", d[:, h:], d[:, :-h]) ** 2 / (n - h) for h in range(1, 11)]
    return n * (n + 2) * np.sum(terms, axis=0) / (d**2).sum(axis=1) ** 2


def _mild_arch(draws: Draws, n: int) -> Array:
    """Shocks whose variance follows the shock of a few steps ago, so gently that a filter can hide it."""
    while True:
        z, lag = draws.normals(n, decimals=3), draws.integer(3, 6)
        values = z.tolist()  # a list is several times quicker to loop over
        for t in range(lag, n):
            values[t] *= (0.75 + 0.25 * values[t - lag] ** 2) ** 0.5
        z = np.array(values)
        d = z**2 - np.mean(z**2)
        is_plain = d[1:] @ d[:-1] < 0 and 0.18 < d[lag:] @ d[:-lag] / (d @ d) < 0.28
        if is_plain and abs(z).max() < 4 and 26 < _q_by_row(z[None] ** 2)[0] < 31:
            return z


def _telling_path(draws: Draws, process: ARMA, clustered: bool, candidates: list[tuple[int, int]]) -> Array:
    """A path on which AIC and ℓ prefer a larger model than BIC, and only the residuals' squares give the right verdict on ARCH."""
    n, (p, q) = 400, process.order
    ar, ma = [1, *-np.array(process.phi)], [1, *process.theta]
    # One more coefficient raises 2ℓ by about n times the square of this combination of the shocks' autocorrelations.
    lags = np.eye(20)
    spanned = np.vstack([lfilter([1], np.convolve(ar, ma), lags[: p + q]), lags[0]])
    extra = np.append(0, np.linalg.qr(spanned.T)[0][:, -1])
    while True:
        sizes = abs(_mild_arch(draws, n) if clustered else _shocks(draws, n, False))
        sizes[:2] /= 10  # from a quiet start, least squares and exact likelihood agree closely
        z = np.copysign(sizes, draws.normals(100 * n).reshape(100, n))
        z = z if clustered else lfilter([1, *[0] * 7, 0.22], [1], z)
        rise = n * ((lfilter(extra, [1], z) * z).sum(axis=1) / (z**2).sum(axis=1)) ** 2
        z = z[(rise > 2.6) & (rise < 3.6)]
        z = z[_q_by_row(z) < 13 if clustered else _q_by_row(z) > 25]
        if not len(z):
            continue
        paths = lfilter(ma, ar, z)
        paths -= paths.mean(axis=1, keepdims=True)
        raw = _q_by_row(paths**2)
        for x in paths[raw < 17 if clustered else raw > 23]:
            residuals = _least_squares(x, candidates)
            own = residuals.pop((p, q))
            gain = n * np.log([own @ own / (other @ other) for other in residuals.values()])
            added = np.sum(list(residuals), axis=1) - p - q
            plain, squares = ljung_box(own, 10, 0).statistic, ljung_box(own**2, 10, 0).statistic
            is_clear = plain < 12 and squares > 24 if clustered else plain > 23 and squares < 13
            if is_clear and (gain - 2 * added).max() > 0.5 and (added * np.log(n) - gain).min() > 2.5:
                return x


@exercise(
    points=3,
    task="data",
    hints=(
        "Fit each candidate with `al.fit`, and compare their `bic`. Then take the winner's `residuals`.",
        "Square those residuals and pass them to `acorr_ljungbox` with `lags=[10]`. For squares, subtract no degrees of freedom.",
    ),
    moral="Choose the order from the correlations, and then ask what correlations cannot show.",
    lesson="07_diagnostics#What ARMA cannot see",
    revision=2,
)
def diagnose_the_grid_load(draws: Draws) -> Problem:
    candidates = [(1, 0), (2, 0), (0, 1), (1, 1)]
    process = draws.pick(
        [
            ARMA(draws.number(0.5, 0.8)),
            ARMA([draws.number(0.9, 1.1), -draws.number(0.45, 0.6)]),
            ARMA(theta=draws.number(0.55, 0.75)),
            ARMA(draws.number(0.6, 0.8), draws.number(0.55, 0.7)),
        ]
    )
    clustered = draws.pick([True, False])
    if draws.revision >= 2:
        candidates.append((2, 1))  # it nests the others, so the highest likelihood is never the answer
        if clustered:  # a strongly correlated load would have correlated squares, whatever its shocks
            process = draws.pick(
                [
                    ARMA(draws.number(0.3, 0.38)),
                    ARMA([draws.number(0.25, 0.32), -draws.number(0.25, 0.32)]),
                    ARMA(theta=draws.number(0.35, 0.45)),
                    ARMA(-draws.number(0.35, 0.45), draws.number(0.7, 0.8)),
                ]
            )
        # The level is 0: the square of a load far from 0 is nearly linear in it, and so as correlated as it is.
        level, x = 0.0, _telling_path(draws, process, clustered, candidates)
    else:
        shocks = np.append(draws.normals(30), _shocks(draws, 400, clustered))
        x = lfilter([1, *process.theta], [1, *-np.array(process.phi)], shocks)[30:]
        level = draws.number(20, 60)
    load = (level + draws.number(1.5, 4) * x).round(2)

    fits = {(p, q): fit(load, (p, 0, q), starts=1) for p, q in candidates}
    winner = min(fits.values(), key=lambda each: each.bic)
    best = [order for order in candidates if fits[order].bic < winner.bic + 2]
    residuals = [winner.residuals]
    if (
        draws.revision < 2
    ):  # statsmodels leaves the first residuals unscaled, and a wild start can tip the test
        residuals.append(winner.to_statsmodels().resid)
    arch = {"yes" if ljung_box(np.asarray(z) ** 2, 10, 0).pvalue < 0.05 else "no" for z in residuals}
    reasons = {
        "yes": (
            "The squares of the best model's residuals pass the test: their p-value is above 0.05. "
            "Correlation in the load, in its squares or in the unsquared residuals is not evidence of ARCH."
        ),
        "no": (
            "The squares of the best model's residuals fail the test: their p-value is below 0.05. "
            "A test of the unsquared residuals, or of the load's squares, can miss that."
        ),
    }

    def picture(order: tuple[int, int]) -> str:
        plot.correlogram(fits[order].residuals, lags=10, title="Your model's residuals")
        return "What your order leaves. A spike at a low lag shows a missing term, but a needless term leaves no sign."

    return Problem(
        {},
        Parts(
            order=Judgement(
                best,
                dict.fromkeys(
                    candidates, "Another of the candidates has a BIC that is lower by more than 2."
                ),
                "That is not one of the candidates. Give (p, q).",
                take="order",
            ),
            arch=Judgement(sorted(arch), reasons),
        ),
        data={"load": pd.Series(load, name="load").rename_axis("hour")},
        picture=picture,
    )


def _leftover(phi: float, theta: float, h: int) -> float:
    """The residuals are an ARMA(1,2): the fitted filter multiplies the MA side."""
    a = ARMA(phi, theta).acf(1)[1]
    return float(ARMA(phi, [theta - a, -a * theta]).acf(h)[h])


@exercise(
    points=4,
    task="derivation",
    hints=(
        "A regression's slope is a covariance over a variance, so the fitted coefficient settles at ρ(1), and not at φ.",
        "Write the covariance of two residuals as four terms in γ. Use ρ(h) = φρ(h − 1), which holds only from h = 2 on.",
    ),
    moral="A wrong model bends its coefficient to hide what it lacks, so its residuals are not simply the missing MA(1).",
    lesson="07_diagnostics#Residuals should look like shocks",
)
def what_the_ar1_leaves(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, float]]:
        shapes = [(1, 1, 1), (1, 1, 2), (1, -1, 1), (-1, -1, 2), (-1, -1, 3), (1, 1, 5)]
        return [
            {"phi": ar * draws.number(0.7, 0.9, 1), "theta": ma * draws.number(0.3, 0.5, 1), "h": h}
            for ar, ma, h in shapes
        ]

    def rho(phi: float, theta: float, h: int = 1) -> float:
        return float(ARMA(phi, theta).acf(h)[h])

    def doubled(step: int) -> Callable[[float, float, int], float]:
        def correlation(phi: float, theta: float, h: int) -> float:
            acf = ARMA(phi, theta).acf(h + 1)
            return float(((1 + acf[1] ** 2) * acf[h] - 2 * acf[1] * acf[h + step]) / (1 - acf[1] ** 2))

        return correlation

    unequal = (
        "It looks as if you take the two cross terms to be equal. One spans h − 1 steps, and the other h + 1."
    )
    slips = [
        Slip("shorter_cross_term_twice", doubled(-1), unequal),
        Slip("longer_cross_term_twice", doubled(1), unequal),
        Slip(
            "variance_without_cross_term",
            lambda phi, theta, h: (
                _leftover(phi, theta, h) * (1 - rho(phi, theta) ** 2) / (1 + rho(phi, theta) ** 2)
            ),
            "It looks as if the residuals' variance lacks its cross term. Neighbouring values of X are correlated.",
        ),
        Slip(
            "true_coefficient",
            lambda phi, theta, h: theta / (1 + theta**2) * (h == 1),
            "This looks like an MA(1)'s ACF, which is what the true φ would leave. Where does the fitted coefficient settle?",
        ),
        Slip(
            "series_variance",
            lambda phi, theta, h: _leftover(phi, theta, h) * (1 - rho(phi, theta) ** 2),
            "It looks as if you divided by the variance of X. The residuals have a smaller one.",
        ),
        Slip(
            "fades_from_lag_one",
            lambda phi, theta, h: _leftover(phi, theta, 1) * phi ** (h - 1),
            "Lag 1 is right. It looks as if you multiply by φ from there on, but lag 2 needs working out too.",
        ),
        Slip(
            "lag_one_as_the_rest",
            lambda phi, theta, h: _leftover(phi, theta, 2) * phi ** (h - 2),
            "It looks as if lag 1 uses the formula of the later lags. It involves ρ(0), which is 1 and not ρ(1)/φ.",
        ),
        Slip(
            "cut_off",
            lambda phi, theta, h: _leftover(phi, theta, h) * (h == 1),
            "Lag 1 is right. It looks as if you take the later lags to be 0, but the fitted filter does not cancel the AR side.",
        ),
        Slip(
            "difference",
            lambda phi, theta, h: rho(phi, theta, h) - rho(phi, theta) ** h,
            "This looks like the true ACF less the fitted one. Find the covariance of two residuals instead.",
        ),
        Slip(
            "minus_theta",
            lambda phi, theta, h: _leftover(phi, -theta, h),
            "It looks as if θ has the wrong sign. In this course the last shock is added.",
        ),
    ]
    return Problem({}, Function(_leftover, cases, slips, without=["armalab", "statsmodels"]))


@exercise(
    points=4,
    task="written",
    hints=(
        "Multiply the data and the intercept by c, and keep the φ's. What happens to each residual?",
        "Each term of ℓ falls by log c. Count the terms that each model has.",
    ),
    moral="Likelihoods can be compared only if they are densities of the very same values.",
    lesson="07_diagnostics#Paying for parameters",
)
def winner_by_the_units(draws: Draws) -> Problem:
    return Problem({}, Written())
