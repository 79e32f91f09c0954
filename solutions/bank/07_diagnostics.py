"""Set 07: diagnostics."""

from collections.abc import Callable
from itertools import product

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import chdtrc, chdtri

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
)
def ljung_box_by_hand(draws: Draws) -> Problem:
    n, rho = draws.integer(30, 70), np.array([draws.signed(0.05, 0.35) for _ in range(4)])
    h = np.arange(1, 5)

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
                    "That is Box and Pierce's statistic. Ljung and Box weight each lag differently.",
                ),
                Slip(
                    "same_divisor",
                    statistic(rho**2 / n),
                    "You divided every term by n. How many pairs does lag h have?",
                ),
                Slip(
                    "not_squared",
                    statistic(rho / (n - h)),
                    "Square the correlations, or those of opposite sign cancel.",
                ),
            ],
            decimals=1,
            also=[statistic((rho**2 / (n - h)).round(5))],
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
)
def ljung_box_verdict(draws: Draws) -> Problem:
    p, q, lags = draws.integer(1, 3), draws.integer(1, 2), draws.integer(10, 24)
    df, rejected = lags - p - q, draws.pick([True, False])
    aim = draws.number(0.015, 0.04, 3) if rejected else draws.number(0.3, 0.85)
    statistic = round(float(chdtri(df, aim)), 1)
    pvalue = chdtrc(df, statistic)
    slips = [
        Slip(
            "no_model_df",
            chdtrc(lags, statistic),
            "You kept all the degrees of freedom. The fit used some up.",
        ),
        Slip(
            "counted_mean",
            chdtrc(df - 1, statistic),
            "That is one degree of freedom too few. The mean does not count.",
        ),
        Slip("left_tail", 1 - pvalue, "That is the chance of a smaller Q. You want that of a larger one."),
    ]
    reasons = {
        "rejected": "A model is rejected when its p-value is small. Compare yours with 0.05.",
        "proved": "No p-value can show that a model is right: wrong models often pass too.",
        "not rejected": "With the right degrees of freedom, how does the p-value compare with 0.05?",
    }
    return Problem(
        {"p": p, "q": q, "lags": lags, "Q": statistic},
        Parts(
            pvalue=Number(pvalue, slips, decimals=3),
            verdict=Choice("rejected" if rejected else "not rejected", reasons),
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
)
def three_criteria(draws: Draws) -> Problem:
    p, q, n = draws.integer(1, 3), draws.integer(0, 2), draws.integer(25, 60)
    loglik, k = -draws.number(40, 160, 1), p + q + 2

    def criteria(loglik: float, k: int, log: Callable[[float], float] = np.log) -> list[float]:
        aic = -2 * loglik + 2 * k
        return [aic, aic + 2 * k * (k + 1) / (n - k - 1), -2 * loglik + k * log(n)]

    return Problem(
        {"p": p, "q": q, "n": n, "loglik": loglik},
        Number(
            criteria(loglik, k),
            [
                Slip(
                    "coefficients_only",
                    criteria(loglik, k - 2),
                    "You counted only the AR and MA coefficients, as Ljung–Box does. What else was estimated?",
                ),
                Slip(
                    "one_short", criteria(loglik, k - 1), "Your k is one short. Both the mean and σ² count."
                ),
                Slip("base_ten", criteria(loglik, k, np.log10), "BIC uses the natural logarithm."),
                Slip(
                    "lost_sign", criteria(-loglik, k), "Check the sign: ℓ is negative here, and you need −2ℓ."
                ),
            ],
            decimals=1,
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
)
def read_the_residuals(draws: Draws) -> Problem:
    n = 300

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
            z[start + draws.integer(0, 24)] = draws.signed(2.5, 4.5)
        return z

    theta = draws.signed(0.5, 0.7)
    series = {
        "correlated": first(
            lambda: draws.path(ARMA(theta=theta), n, 6),
            lambda z: abs(sample_acf(z, 1)[1]) > 0.3 and kurtosis(z) < 3.3 and 0.8 < growth(z) < 1.25,
        ),
        "heavy": first(with_wild_values, lambda z: flat(z) and kurtosis(z) > 6 and 0.8 < growth(z) < 1.25),
        "spread": first(
            lambda: draws.normals(n, decimals=6) * np.linspace(0.3, 1.7, n),
            lambda z: flat(z) and growth(z) > 2.3,
        ),
    }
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
)
def audit_the_aic_table(draws: Draws) -> Problem:
    orders = list(product(range(4), range(3)))
    keep = draws.pick([(1, 0), (0, 1), (2, 0), (1, 1), (2, 1)])
    lucky = draws.pick([(keep[0] + 1, keep[1]), (keep[0], keep[1] + 1)])
    failed = draws.pick([(p, q) for p, q in orders if p > keep[0] and q > keep[1] and (p, q) != lucky])

    # In whole tenths, so that no comparison hangs on rounding.
    base, gain, cost = draws.integer(2000, 9000), draws.integer(25, 34), draws.integer(90, 160)
    aic = {}
    for p, q in orders:
        missing = max(keep[0] - p, 0) + max(keep[1] - q, 0)
        extra = max(p - keep[0], 0) + max(q - keep[1], 0)
        luck = gain * (p >= lucky[0] and q >= lucky[1])
        aic[p, q] = base + cost * missing + 14 * extra - luck + draws.integer(0, 4)
    aic[failed] = aic[failed[0] - 1, failed[1]] + draws.integer(32, 60)
    lowest = min(aic.values())
    draws.require(3 <= aic[keep] - lowest <= 18 and list(aic.values()).count(lowest) == 1)

    def why_not(order: tuple[int, int]) -> str:
        if aic[order] == lowest:
            return "That has the lowest AIC, but a simpler model is less than 2 behind it."
        if aic[order] - lowest < 20:
            return "That is within 2 of the lowest AIC, but so is a model with fewer coefficients."
        return "That is 2 or more above the lowest AIC."

    table = pd.Series(aic).rename_axis(["p", "q"]).unstack() / 10
    return Problem(
        {},
        Parts(
            keep=Judgement([keep], {order: why_not(order) for order in orders}),
            failed=Judgement(
                [failed],
                {(0, 0): "That AIC is high, but it may be right: no smaller model is nested in white noise."},
                "That AIC is not more than 2 above that of any model with one coefficient fewer nested in it.",
            ),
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
)
def false_alarms_in_noise(draws: Draws) -> Problem:
    sensors, n = draws.integer(500, 3000), 10 * draws.integer(8, 40)

    def beyond(charge: float, df: int = 1) -> float:
        return sensors * chdtrc(df, charge)

    def part(charge: float, *more: Slip) -> Number:
        slips = [
            Slip(
                "half_charge", beyond(charge / 2), "You halved the charge. It is 2ℓ, not ℓ, whose rise is χ²."
            ),
            Slip(
                "all_parameters", beyond(charge, 3), "The two models differ by one parameter, not by three."
            ),
            Slip("not_flagged", sensors - beyond(charge), "That is how many are left alone."),
        ]
        return Number(beyond(charge), [*slips, *more], decimals=0)

    return Problem(
        {"sensors": sensors, "n": n},
        Parts(
            by_aic=part(2, Slip("five_percent", 0.05 * sensors, "AIC is not a test at the 5% level.")),
            by_bic=part(np.log(n)),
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
                Slip("unchanged", lambda z, p, q, lags: _pvalue(z, 1, 0), "Both bugs are still there."),
                Slip(
                    "no_model_df",
                    lambda z, p, q, lags: _pvalue(z, lags, 0),
                    "That is the right row, but the test still takes the residuals for raw data.",
                ),
                Slip(
                    "first_row",
                    lambda z, p, q, lags: _pvalue(z, 1, p + q),
                    "The degrees of freedom are right. Now, which row of the table do you return?",
                ),
                Slip(
                    "counted_mean",
                    lambda z, p, q, lags: _pvalue(z, lags, p + q + 1),
                    "You subtract one degree of freedom too many. The mean does not count.",
                ),
                Slip(
                    "ar_only",
                    lambda z, p, q, lags: _pvalue(z, lags, p),
                    "MA coefficients use up degrees of freedom too.",
                ),
            ],
        ),
    )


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
                    "That is Q for the residuals themselves.",
                ),
                Slip(
                    "not_centred",
                    lambda z, lags: _uncentred(z**2, lags),
                    "Squares are never negative, so their mean is far from 0. Subtract it.",
                ),
                Slip(
                    "centred_first",
                    lambda z, lags: ljung_box((z - z.mean()) ** 2, lags, 0).statistic,
                    "Square the residuals as they are given, and subtract a mean only after that.",
                ),
                Slip(
                    "box_pierce",
                    lambda z, lags: len(z) * np.sum(sample_acf(z**2, lags)[1:] ** 2),
                    "That is Box and Pierce's statistic. Ljung and Box weight each lag differently.",
                ),
            ],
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


@exercise(
    points=3,
    task="data",
    hints=(
        "Fit each candidate with `al.fit`, and compare their `bic`. Then take the winner's `residuals`.",
        "Square those residuals and pass them to `acorr_ljungbox` with `lags=[10]`. For squares, subtract no degrees of freedom.",
    ),
    moral="Choose the order from the correlations, and then ask what correlations cannot show.",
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
    shocks = np.append(draws.normals(30), _shocks(draws, 400, clustered))
    x = lfilter([1, *process.theta], [1, *-np.array(process.phi)], shocks)[30:]
    load = (draws.number(20, 60) + draws.number(1.5, 4) * x).round(2)

    fits = {(p, q): fit(load, (p, 0, q), starts=1) for p, q in candidates}
    winner = min(fits.values(), key=lambda each: each.bic)
    best = [order for order in candidates if fits[order].bic < winner.bic + 2]
    arch = ljung_box(winner.residuals.to_numpy() ** 2, 10, 0).pvalue < 0.05
    reasons = {
        "yes": "Test the squared residuals of the best model. A poor model can leave a pattern in them that is not ARCH.",
        "no": "A test of the residuals themselves looks only for correlation. Test their squares.",
    }
    return Problem(
        {},
        Parts(
            order=Judgement(
                best,
                dict.fromkeys(
                    candidates, "Another of the candidates has a BIC that is lower by more than 2."
                ),
                "That is not one of the four candidates. Give (p, q).",
            ),
            arch=Judgement(["yes" if arch else "no"], reasons),
        ),
        data={"load": pd.Series(load, name="load").rename_axis("hour")},
    )
