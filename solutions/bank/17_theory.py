"""Set 17: the theory, put to the test."""

from collections.abc import Callable
from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from scipy.special import chdtrc, ndtr

from armalab import ARMA, plot
from armalab.exercises import (
    Array,
    Choice,
    Draws,
    Function,
    Number,
    Parts,
    Problem,
    Slip,
    Written,
    exercise,
    sample_acf,
)

QUARTERS = 80
# The likelihood-ratio statistic of an ARMA(1,1) against white noise, in 20,000 white-noise series of 100 values:
# its quantiles where a standard normal has −3.5, −3, …, 3.5.
RIDGE_QUANTILES = [
    0.23,
    0.33,
    0.48,
    0.68,
    0.98,
    1.41,
    2.02,
    2.88,
    4.01,
    5.47,
    7.23,
    9.62,
    12.19,
    15.33,
    20.13,
]


@exercise(
    points=2,
    task="by hand",
    hints=(
        "The variance of the average is about the long-run variance divided by n. Put 1 into both polynomials, minding their signs.",
        "The effective sample size is γ(0) divided by the variance of the average. Lesson 02 has γ(0) for an ARMA(1,1).",
    ),
    moral="The error of a mean depends on the sum of the ψ-weights, and the variance of one value on the sum of their squares.",
    lesson="17_theory#The variance of the mean",
)
def worth_of_a_record(draws: Draws) -> Problem:
    phi, theta = draws.number(0.5, 0.85), draws.signed(0.2, 0.6, 1)
    sigma, n = draws.number(4, 12, 1), 10 * draws.integer(20, 60)
    draws.require(phi + theta > 0.25)
    process = ARMA(phi, theta, sigma=sigma)
    variance, rho = process.variance, process.acf(1)[1]
    se = sigma * (1 + theta) / (1 - phi) / np.sqrt(n)
    exact = np.sqrt(variance / _effective(process.acovf(n), n))

    def picture(se: float) -> str:
        stream, ax = np.random.RandomState(0), plot.panels()
        averages = [process.simulate(n, stream).mean() for _ in range(100)]
        ax.plot(averages, ".", color=plot.DATA, label="a record's average")
        ax.axhspan(-1.96 * se, 1.96 * se, color=plot.GUIDE, alpha=0.25, label="±1.96 times your se")
        ax.set(xlabel="simulated record", ylabel="average − μ")
        ax.legend(ncols=2, loc="lower right", bbox_to_anchor=(1, 1))
        return "The errors of 100 simulated averages. The right standard error leaves about five outside the band."

    return Problem(
        {"phi": phi, "theta": theta, "sigma": sigma, "n": n},
        Parts(
            se=Number(
                se,
                [
                    Slip(
                        "independent",
                        np.sqrt(variance / n),
                        "This looks like the rule for independent readings.",
                    ),
                    Slip(
                        "shocks_alone",
                        sigma / np.sqrt(n),
                        "This looks like the standard error of the shocks' average.",
                    ),
                    Slip(
                        "no_theta",
                        se / (1 + theta),
                        "This looks like the answer for an AR(1). θ(1) comes in too.",
                    ),
                    Slip(
                        "minus_theta",
                        se * (1 - theta) / (1 + theta),
                        "It looks as if θ(1) has the wrong sign in it. The last shock is added.",
                    ),
                    Slip("variance", se**2, "This looks like the variance of the average. Take its root."),
                    Slip(
                        "unsquared",
                        sigma * np.sqrt((1 + theta) / (1 - phi) / n),
                        "It looks as if θ(1) and φ(1) were not squared in the variance.",
                    ),
                    Slip(
                        "sigma_not_squared",
                        se / np.sqrt(sigma),
                        "It looks as if `sigma` was not squared. It is a standard deviation.",
                    ),
                ],
                also=[exact],
            ),
            effective=Number(
                variance / se**2,
                [
                    Slip(
                        "shock_variance",
                        sigma**2 / se**2,
                        "It looks as if you used σ² for γ(0). Independent readings would each have the variance of X.",
                    ),
                    Slip(
                        "ar1_rule",
                        n * (1 - phi) / (1 + phi),
                        "This looks like the answer for an AR(1) with your φ.",
                    ),
                    Slip(
                        "ar1_rule_with_rho",
                        n * (1 - rho) / (1 + rho),
                        "This looks like an AR(1)'s rule applied to ρ(1). Later correlations fade by φ.",
                    ),
                    Slip(
                        "upside_down",
                        (n * se) ** 2 / variance,
                        "It looks as if the ratio is upside down. These readings repeat each other.",
                    ),
                ],
                decimals=1,
                tolerance=0.5,
                also=[variance / exact**2, variance / round(se, 2) ** 2],
                follows=lambda se: variance / se**2,
            ),
        ),
        model=ARMA(phi, theta),
        picture=picture,
    )


@exercise(
    points=3,
    task="by hand",
    hints=(
        "Subtract the mean. Then e₁ is the first value, and e₂ is what its regression on e₁ leaves of the second. Find v₁ and v₂.",
        "The third value's covariance with e₁ is γ(2). With e₂ it is γ(1) − c₂₁γ(2). Divide each by that innovation's variance.",
    ),
    moral="Innovations are uncorrelated, so each gets a simple regression slope, and each takes its own share from the variance.",
    lesson="17_theory#The innovations algorithm",
)
def third_from_two_innovations(draws: Draws) -> Problem:
    g0 = float(draws.integer(5, 12))
    g1, g2 = round(g0 * draws.signed(0.4, 0.7), 1), round(g0 * draws.signed(0.15, 0.5), 1)
    mean = draws.integer(20, 40)
    x = [round(mean + draws.signed(1.5, 5, 1), 1) for _ in range(2)]
    gaps, covariances = np.subtract(x, mean), np.array([g2, g1])
    weights = np.linalg.solve(toeplitz([g0, g1]), covariances)
    variance = g0 - weights @ covariances
    draws.require(variance > 0.2013 * g0)
    first = g1 / g0
    e, v = np.array([gaps[0], gaps[1] - first * gaps[0]]), np.array([g0, g0 - first * g1])
    slopes, careless = np.array([g2, g1 - first * g2]) / v, covariances / v
    return Problem(
        {"mean": mean, "gamma": [g0, g1, g2], "x": x},
        Parts(
            forecast=Number(
                mean + weights @ gaps,
                [
                    Slip(
                        "last_only",
                        mean + first * gaps[1],
                        "This looks like the prediction from the second value alone.",
                    ),
                    Slip(
                        "separate_slopes",
                        mean + covariances @ gaps / g0,
                        "It looks as if each value got its own simple slope. That needs uncorrelated regressors.",
                    ),
                    Slip(
                        "slopes_on_values",
                        mean + slopes @ gaps,
                        "It looks as if the slopes multiply the values. They belong to the innovations.",
                    ),
                    Slip(
                        "no_correction",
                        mean + careless @ e,
                        "It looks as if you took γ(1) for the covariance with e₂. But e₂ holds some of the first value.",
                    ),
                    Slip(
                        "reversed",
                        mean + weights @ gaps[::-1],
                        "It looks as if the two values have changed places. The older comes first in `x`.",
                    ),
                    Slip("mean_left_in", weights @ x, "It looks as if the mean was not subtracted first."),
                    Slip(
                        "mean_not_restored",
                        weights @ gaps,
                        "This looks like the departure from the mean. Add the mean back.",
                    ),
                ],
                tolerance=0.02,
            ),
            variance=Number(
                variance,
                [
                    Slip("second", v[1], "This looks like v₂, which uses one earlier value."),
                    Slip(
                        "separate_slopes",
                        g0 - covariances @ covariances / g0,
                        "It looks as if each value took its own share of the variance. They overlap.",
                    ),
                    Slip(
                        "no_correction",
                        g0 - careless**2 @ v,
                        "It looks as if you took γ(1) for the covariance with e₂.",
                    ),
                    Slip(
                        "newest_only",
                        g0 - slopes[1] ** 2 * v[1],
                        "It looks as if only e₂ has taken its share. So does e₁.",
                    ),
                    Slip(
                        "square_root",
                        np.sqrt(variance),
                        "This looks like the root of the mean squared error.",
                    ),
                ],
                tolerance=0.02,
            ),
        ),
    )


@exercise(
    points=2,
    task="plot",
    hints=(
        "In each panel, ask whether a single line levels off, and then whether all the lines level off at the same height.",
        "A stationary process has one mean at all times, so its lines cannot all climb or fall together, or spread without limit.",
    ),
    moral="An average that has stopped moving need not have found the mean. One path cannot show you the difference.",
    lesson="17_theory#Ergodicity",
)
def read_the_running_averages(draws: Draws) -> Problem:
    paths, steps = 12, 400
    looks = {
        "ergodic": "In panel {} the averages close in on one level.",
        "stuck": "In panel {} each average levels off, but at a height of its own.",
        "walk": "In panel {} the averages keep spreading, so the variance is not constant.",
        "trend": "In panel {} the averages all keep moving one way, so the mean is not constant.",
    }
    kinds = dict(zip("ABCD", draws.shuffled(list(looks))))
    averages = {}
    for letter, kind in kinds.items():
        z = draws.normals(paths * (50 + steps)).reshape(-1, paths)
        x = lfilter([1], [1, -draws.number(0.2, 0.5)], z, axis=0)[50:]
        if kind == "stuck":
            x = x + draws.normals(paths, 1.3)
        elif kind == "walk":
            x = 0.2 * z[50:].cumsum(axis=0)
        elif kind == "trend":
            x = x + draws.signed(0.01, 0.016, 3) * np.arange(steps)[:, None]
        running = draws.integer(5, 20) + x.cumsum(axis=0) / np.arange(1, steps + 1)[:, None]
        growth = running[-1].std() / running[99].std()
        draws.require({"stuck": 0.85 < growth < 1.15, "walk": growth > 1.6}.get(kind, growth < 0.7))
        averages[letter] = running
    reasons = {letter: looks[kind].format(letter) for letter, kind in kinds.items()}
    letters = {kind: letter for letter, kind in kinds.items()}
    # The offset keeps averages of rounded numbers off the ties, which machines may round differently.
    rounded = {letter: (running + 1.37e-7).round(2) for letter, running in averages.items()}
    return Problem(
        {},
        Parts(ergodic=Choice(letters["ergodic"], reasons), not_ergodic=Choice(letters["stuck"], reasons)),
        data={"averages": rounded},
    )


def _effective(gamma: Array, n: int, sides: int = 2, taper: float = 1.0) -> float:
    lags = np.arange(1, min(len(gamma), n))
    return float(n * gamma[0] / (gamma[0] + sides * (1 - taper * lags / n) @ gamma[lags]))


@exercise(
    points=3,
    task="function",
    hints=(
        "Find the exact variance of the average first. How many times does γ(h) appear in the n by n table of covariances?",
        "Lags of n or more do not appear at all. One reading must be worth exactly 1, and n readings of white noise n.",
    ),
    moral="Positive correlations make a record worth less than its length, and negative ones can make it worth more.",
    lesson="17_theory#The variance of the mean",
)
def write_the_effective_size(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        shapes = [
            ([draws.number(0.4, 0.9, 1)], draws.integer(3, 6)),
            ([draws.number(-0.9, -0.4, 1)], draws.integer(8, 20)),
            ([], draws.integer(3, 9)),
            ([0.8, draws.number(0.3, 0.7, 1)], 1),
            ([0.9, 0.7, draws.number(0.3, 0.6, 1), 0.4], 3),
            ([draws.signed(0.3, 0.6, 1), 0.5, 0.3], 50),
        ]
        return [
            {"gamma": ARMA(theta=theta, sigma=draws.integer(2, 4)).acovf(len(theta)).round(2), "n": n}
            for theta, n in shapes
        ]

    def every_lag(gamma: Array, n: int) -> float:
        return float(n * gamma[0] / (gamma[0] + 2 * (1 - np.arange(1, len(gamma)) / n) @ gamma[1:]))

    slips = [
        Slip(
            "long_run",
            lambda gamma, n: n * gamma[0] / (2 * gamma.sum() - gamma[0]),
            "This looks like the limit for large n. A short record has fewer than n pairs at each lag.",
        ),
        Slip(
            "no_taper",
            lambda gamma, n: _effective(gamma, n, taper=0),
            "It looks as if every lag counts n pairs. Only lag 0 has so many.",
        ),
        Slip(
            "one_side",
            lambda gamma, n: _effective(gamma, n, sides=1),
            "It looks as if you counted only one side of the table's diagonal.",
        ),
        Slip(
            "lags_beyond_the_record",
            every_lag,
            "It looks as if lags beyond the record's length come in, with negative weights.",
        ),
        Slip(
            "variance",
            lambda gamma, n: gamma[0] / _effective(gamma, n),
            "This looks like the variance of the average. How many independent readings would give that?",
        ),
        Slip(
            "no_gamma0",
            lambda gamma, n: _effective(gamma, n) / gamma[0],
            "It looks as if the independent readings have the variance 1. They should have γ(0).",
        ),
    ]
    return Problem({}, Function(_effective, cases, slips))


@exercise(
    points=3,
    task="bug",
    hints=(
        "If every simulated outcome lay above its forecast, where should the interval be? And what share belongs in each tail?",
        "The real error is divided by the standard error from its own fit. Do the same to each simulated error.",
    ),
    moral="A bootstrap works by repeating on each simulated series exactly what was done to the real one.",
    lesson="17_theory#Bootstrap forecast intervals",
)
def mend_the_forecast_bootstrap(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        # With 41 paths these levels fall exactly on simulated errors, so nothing is interpolated.
        return [
            {
                "forecast": draws.number(10, 30, 1),
                "se": draws.number(2, 3, 1),
                "outcomes": (19 + 2 * np.exp(draws.normals(41, 0.8))).round(2),
                "forecasts": (20 + draws.normals(41, 0.5)).round(2),
                "ses": (1.4 * np.exp(draws.normals(41, 0.25))).round(2),
                "level": level,
            }
            for level in (0.8, 0.9, 0.95)
        ]

    def version(
        reverse: bool = False, one_tail: bool = False, real_se: bool = False
    ) -> Callable[..., tuple[float, float]]:
        def interval(
            forecast: float, se: float, outcomes: Array, forecasts: Array, ses: Array, level: float
        ) -> tuple[float, float]:
            errors = np.sort((outcomes - forecasts) / (se if real_se else ses) * (-1 if reverse else 1))
            place = round((len(errors) - 1) * (1 - level) / (1 if one_tail else 2))
            return forecast + se * errors[place], forecast + se * errors[-1 - place]

        return interval

    bugs = {
        "reverse": "the errors are reversed, as for a parameter's interval",
        "one_tail": "each tail holds all that the interval should leave out",
        "real_se": "the simulated errors are measured in the real series' standard error",
    }
    slips = [
        Slip(
            "_and_".join(left),
            version(**dict.fromkeys(left, True)),
            f"It looks as if {', and '.join(bugs[bug] for bug in left)}.",
        )
        for count in (1, 2)
        for left in combinations(bugs, count)
    ]
    slips.append(
        Slip("unchanged", version(True, True, True), "This looks like the function as it was given.")
    )
    return Problem({}, Function(version(), cases, slips))


def _slopes(x: Array) -> Array:
    """Each column's slope on its own last value, with an intercept."""
    before = x[:-1] - x[:-1].mean(axis=0)
    return (before * x[1:]).sum(axis=0) / (before**2).sum(axis=0)


@cache
def _walk_slopes() -> Array:
    stream = np.random.RandomState(17)
    return np.sort(
        np.concatenate([_slopes(stream.standard_normal((QUARTERS, 5000)).cumsum(axis=0)) for _ in range(12)])
    )


@exercise(
    points=3,
    task="data",
    hints=(
        "Regress `y[1:]` on a column of ones and `y[:-1]`. The theorem's variance for that slope needs only the slope and n.",
        "`rng.normal(size=(80, 20_000)).cumsum(axis=0)` holds a walk in each column. Estimate φ from each just as you did from the data.",
    ),
    moral="A random walk's estimate nearly always falls short of 1, often by two standard errors. The normal table does not know that.",
    lesson="17_theory#Asymptotic normality",
)
def could_it_be_a_walk(draws: Draws) -> Problem:
    y = draws.path(ARMA(draws.number(0.92, 0.99), mean=100, sigma=2), QUARTERS, 2)
    phi, gaps = float(_slopes(y)), y - y.mean()
    centred = gaps[1:] @ gaps[:-1] / (gaps[:-1] @ gaps[:-1])

    def share_below(phi: float) -> float:
        return float(np.searchsorted(_walk_slopes(), phi) / len(_walk_slopes()))

    def distance(phi: float) -> float:
        return float((phi - 1) / np.sqrt((1 - phi**2) / QUARTERS))

    pvalue = share_below(phi)
    draws.require(0.08013 < pvalue < 0.75013 and abs(centred - phi) < 0.001)
    z = distance(phi)

    return Problem(
        {},
        Parts(
            phi=Number(
                phi,
                [
                    Slip(
                        "no_intercept",
                        y[1:] @ y[:-1] / (y[:-1] @ y[:-1]),
                        "It looks as if the regression has no intercept, and the prices are far from zero.",
                    ),
                    Slip(
                        "autocorrelation",
                        sample_acf(y, 1)[1],
                        "This looks like the sample ACF at lag 1, which has one more square in its denominator.",
                    ),
                ],
                decimals=3,
                tolerance=0.0015,
                also=[centred],
            ),
            z=Number(
                z,
                [
                    Slip(
                        "from_zero",
                        z * phi / (phi - 1),
                        "This looks like the distance from 0. A walk has φ = 1.",
                    ),
                    Slip(
                        "white_noise_se",
                        (phi - 1) * np.sqrt(QUARTERS),
                        "It looks as if you took 1/√n for the standard error. That holds at φ = 0.",
                    ),
                    Slip(
                        "phi_not_squared",
                        z * np.sqrt(1 + phi),
                        "It looks as if the estimate was not squared in the variance.",
                    ),
                    Slip(
                        "no_root",
                        z**2 / (phi - 1),
                        "It looks as if you divided by the variance, and not by its root.",
                    ),
                ],
                tolerance=0.03,
                also=[distance(centred)],
                follows=distance,
            ),
            pvalue=Number(
                pvalue,
                [
                    Slip(
                        "normal_at_a_unit_root",
                        ndtr(z),
                        "This looks like the normal distribution's tail. At φ = 1 the estimate is not normal, however long the series.",
                    ),
                    Slip(
                        "upper_tail",
                        1 - pvalue,
                        "This looks like the share of estimates above yours. It is low ones that speak against a walk.",
                    ),
                ],
                tolerance=0.018,
                also=[share_below(centred)],
                follows=share_below,
            ),
        ),
        data={"prices": pd.Series(y, name="price").rename_axis("quarter")},
    )


@exercise(
    points=3,
    task="data",
    hints=(
        "A statistic is twice a rise in the log-likelihood. In which larger model is white noise just one point?",
        "Where Wilks' theorem holds, use `chi2.sf`, with a degree of freedom for each added parameter. Elsewhere, count.",
    ),
    moral="Two tests that add equally many parameters can need different yardsticks. On a ridge, χ² flatters the larger model.",
    lesson="17_theory#The likelihood-ratio test",
)
def two_tests_of_white_noise(draws: Draws) -> Problem:
    white = draws.number(-190, -120)
    ar2, arma = round(white + draws.number(1, 3.4), 2), round(white + draws.number(2, 4), 2)
    scores = draws.normals(1000, decimals=9)
    simulated = np.interp(scores, np.linspace(-3.5, 3.5, 15), RIDGE_QUANTILES).round(3)
    first, second = round(2 * (ar2 - white), 2), round(2 * (arma - white), 2)
    draws.require(first not in simulated and second not in simulated)

    def beyond(statistic: float) -> float:
        return float(np.mean(simulated >= statistic))

    undoubled = "It looks as if the rise in the log-likelihood was not doubled."
    lower_tail = (
        "This looks like the chance of a smaller statistic. It is large ones that speak against white noise."
    )
    one_degree = "This looks like the tail of χ² with one degree of freedom."
    return Problem(
        {"white": white, "ar2": ar2, "arma": arma},
        Parts(
            ar2_pvalue=Number(
                chdtrc(2, first),
                [
                    Slip("not_doubled", chdtrc(2, first / 2), undoubled),
                    Slip("one_degree", chdtrc(1, first), f"{one_degree} How many parameters are added?"),
                    Slip(
                        "all_parameters",
                        chdtrc(4, first),
                        "It looks as if you counted μ and σ² too. Both models have them.",
                    ),
                    Slip(
                        "wrong_yardstick",
                        beyond(first),
                        "It looks as if you used `simulated`, which holds another test's statistics.",
                    ),
                    Slip("lower_tail", 1 - chdtrc(2, first), lower_tail),
                ],
                decimals=3,
                tolerance=0.002,
            ),
            arma_pvalue=Number(
                beyond(second),
                [
                    Slip(
                        "wilks_on_a_ridge",
                        chdtrc(2, second),
                        "This looks like Wilks' χ²₂. But every point with θ = −φ is white noise, so the parameters are not identified.",
                    ),
                    Slip(
                        "one_degree",
                        chdtrc(1, second),
                        f"{one_degree} On a ridge, Wilks' theorem gives no χ² at all.",
                    ),
                    Slip("not_doubled", beyond(second / 2), undoubled),
                    Slip("lower_tail", 1 - beyond(second), lower_tail),
                ],
                decimals=3,
                tolerance=0.002,
            ),
        ),
        data={"simulated": simulated},
    )


def _wavering(phi: float, spread: float, sigma: float, kurtosis: float | None = None) -> float:
    second, fourth = phi**2 + spread**2, phi**4 + 6 * (phi * spread) ** 2 + 3 * spread**4
    return 1 - second + spread**2 * (kurtosis or 3 * (1 - second**2) / (1 - fourth))


@exercise(
    points=4,
    task="derivation",
    hints=(
        "Follow the lesson's argument. The regression's noise is now UₜXₜ₋₁ + Zₜ, so the variance of a term on top involves E[X⁴].",
        "Square the equation and take expectations to find E[X²], and then do the same with the fourth power. Odd powers of Zₜ drop out.",
    ),
    moral="Uncorrelated shocks are enough for the ACF, but not for the standard errors. Those need independence, or a new formula.",
    lesson="17_theory#Asymptotic normality",
)
def coefficient_that_wavers(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, float]]:
        pairs = [
            (draws.number(0.4, 0.6, 1), draws.number(0.3, 0.45)),
            (draws.number(-0.7, -0.5, 1), draws.number(0.2, 0.35)),
            (0.0, draws.number(0.4, 0.6)),
            (draws.number(0.75, 0.85), draws.number(0.15, 0.25)),
            (draws.number(0.3, 0.9, 1), 0.0),
        ]
        return [{"phi": phi, "spread": spread, "sigma": draws.number(1.5, 3, 1)} for phi, spread in pairs]

    def no_cross_term(phi: float, spread: float, sigma: float) -> float:
        second, fourth = phi**2 + spread**2, phi**4 + 6 * (phi * spread) ** 2 + 3 * spread**4
        return _wavering(phi, spread, sigma, 3 * (1 - second) ** 2 / (1 - fourth))

    slips = [
        Slip(
            "usual_formula",
            lambda phi, *_: 1 - phi**2,
            "This looks like the theorem's formula. The noise here is larger when the regressor is, so it is not i.i.d.",
        ),
        Slip(
            "shock_alone",
            lambda phi, spread, _: 1 - phi**2 - spread**2,
            "This looks like σ² / γ(0). The wavering is part of the regression's noise too.",
        ),
        Slip(
            "gaussian_values",
            lambda phi, spread, sigma: _wavering(phi, spread, sigma, 3),
            "It looks as if you took E[X⁴] for 3γ(0)². A product of normal values is not normal, and nor is X.",
        ),
        Slip(
            "no_cross_term",
            no_cross_term,
            "It looks as if the fourth power of the equation has lost its middle term, in which both parts are squared.",
        ),
        Slip(
            "times_shock_variance",
            lambda phi, spread, sigma: sigma**2 * _wavering(phi, spread, sigma),
            "It looks as if a factor σ² is left over. A slope of X on X has no units.",
        ),
        Slip(
            "square_root",
            lambda *given: np.sqrt(_wavering(*given)),
            "This looks like the standard deviation, not the variance.",
        ),
    ]
    return Problem({}, Function(_wavering, cases, slips))


@exercise(
    points=4,
    task="written",
    hints=(
        "For (a), only the newest innovation has a slope. For (b), try weights that fall in a straight line.",
        "For (c), write the sum in terms of the shocks. Its mean squared error is a sum of squares, and each of them must vanish.",
    ),
    moral="A projection on the whole past is a limit of finite sums, and need not be an infinite sum with fixed weights.",
    lesson="17_theory#Wold's decomposition",
)
def innovations_on_the_circle(draws: Draws) -> Problem:
    return Problem({}, Written())
