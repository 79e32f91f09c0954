"""Set 04: the ACF and PACF."""

from functools import partial

import numpy as np
import pandas as pd

from armalab import ARMA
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
    from_partials,
    partial_autocorrelations,
    sample_acf,
)


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Write X at time t above X at time t − h, and look for the shocks that appear in both.",
        "Slide the weights 1, θ₁, θ₂ along themselves by h places, and add the overlapping products. Divide by the result for h = 0.",
    ),
    moral="Values are correlated only through the shocks that they share, so an MA(2) has nothing beyond lag 2.",
)
def ma2_autocorrelations(draws: Draws) -> Problem:
    a, b, sigma = draws.signed(0.3, 0.9, 1), draws.signed(0.2, 0.8, 1), draws.integer(2, 5)
    process, total = ARMA(theta=[a, b], sigma=sigma), 1 + a**2 + b**2
    return Problem(
        {"theta": [a, b], "sigma": sigma},
        Number(
            process.acf(3)[1:],
            [
                Slip(
                    "echo",
                    [a, b, 0],
                    "Those are the weights of the echo. Correlations come from their products.",
                ),
                Slip(
                    "one_shared_shock",
                    [a / total, b / total, 0],
                    "Look at lag 1 again: neighbouring values of an MA(2) share two shocks.",
                ),
                Slip(
                    "covariances",
                    process.acovf(3)[1:],
                    "Those are the autocovariances. Divide them by the variance.",
                ),
                Slip(
                    "no_newest_shock",
                    process.acf(3)[1:] * total / (total - 1),
                    "Your variance leaves out the newest shock, whose weight is 1.",
                ),
                Slip("from_lag_zero", process.acf(2), "Those are lags 0, 1 and 2. Start at lag 1."),
            ],
            decimals=3,
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "ρ(h) = φ₁ρ(h − 1) + φ₂ρ(h − 2) holds for every h from 1 on.",
        "At h = 1 it involves ρ(0) = 1 and ρ(−1) = ρ(1). Solve that for ρ(1), and then step forward.",
    ),
    moral="The ACF of an AR obeys the same recursion as the process, without the shocks.",
)
def ar2_autocorrelations(draws: Draws) -> Problem:
    a, b = draws.signed(0.3, 1.2, 1), draws.signed(0.2, 0.7, 1)
    draws.require(abs(a) < 0.905 * (1 - b))
    process = ARMA([a, b])

    def onward(first: float) -> list[float]:
        second = a * first + b
        return [first, second, a * second + b * first]

    return Problem(
        {"phi": [a, b]},
        Number(
            process.acf(3)[1:],
            [
                Slip(
                    "first_is_phi",
                    onward(a),
                    "You took ρ(1) to be φ₁, which gives the echo. At lag 1 the φ₂ term counts too: ρ(−1) is not 0.",
                ),
                Slip("plus_phi2", onward(a / (1 + b)), "Check the sign of φ₂ as you solve for ρ(1)."),
                Slip(
                    "powers",
                    process.acf(1)[1] ** np.arange(1, 4),
                    "ρ(1) is right, but only an AR(1) goes on by taking powers of it.",
                ),
                Slip("from_lag_zero", process.acf(2), "Those are lags 0, 1 and 2. Start at lag 1."),
            ],
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Lag 1 needs its own formula, because the last shock is part of the last value. Later lags follow the AR recursion.",
        "ρ(1) = (φ + θ)(1 + φθ) / (1 + 2φθ + θ²). From there, each lag is the same multiple of the one before.",
    ),
    moral="In an ARMA(1,1), θ moves the first autocorrelation, and φ is the rate of decay after it.",
)
def arma11_autocorrelations(draws: Draws) -> Problem:
    phi, theta = draws.signed(0.4, 0.9, 1), draws.signed(0.2, 0.9, 1)
    draws.require(abs(phi + theta) > 0.15)
    rho, lags = ARMA(phi, theta).acf(3), np.arange(1, 4)
    return Problem(
        {"phi": phi, "theta": theta},
        Number(
            rho[1:],
            [
                Slip(
                    "first_is_phi", phi**lags, "That is the ACF of an AR(1). With an MA term, ρ(1) is not φ."
                ),
                Slip("powers", rho[1] ** lags, "ρ(1) is right, but it is not the rate of decay."),
                Slip(
                    "minus_theta",
                    ARMA(phi, -theta).acf(3)[1:],
                    "You subtracted θ. In this course it is added.",
                ),
                Slip("echo", ARMA(phi, theta).psi(3)[1:], "Those are the ψ-weights, not the correlations."),
                Slip("from_lag_zero", rho[:3], "Those are lags 0, 1 and 2. Start at lag 1."),
            ],
            decimals=3,
            tolerance=0.0015,  # each lag may be worked out from the rounded one before it
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "First settle which lag each entry belongs to. Which autocorrelation is always 1?",
        "ρ(h) = φρ(h − 1) holds from h = 2 on. Use it once to find φ, and then as often as it takes to reach lag 5.",
    ),
    moral="φ is the ratio of neighbouring autocorrelations beyond lag 1, and the array starts at lag 0.",
)
def phi_from_the_acf(draws: Draws) -> Problem:
    hidden = draws.signed(0.6, 0.92)
    rho = ARMA(hidden, draws.signed(0.2, 0.8)).acf(2).round(4)
    draws.require(abs(rho[1]) > 0.3)
    phi = rho[2] / rho[1]
    return Problem(
        {"acf": rho},
        Parts(
            phi=Number(
                phi,
                [
                    Slip(
                        "first_is_phi",
                        rho[1],
                        "That is ρ(1), which equals φ only when θ is 0. The array starts at lag 0.",
                    ),
                    Slip(
                        "upside_down",
                        1 / phi,
                        "The ratio is upside down. A stationary φ lies between −1 and 1.",
                    ),
                ],
            ),
            fifth=Number(
                rho[2] * phi**3,
                [
                    Slip(
                        "one_lag_short",
                        rho[2] * phi**2,
                        "That is lag 4. The array starts at lag 0, so which lag is its last entry?",
                    ),
                    Slip(
                        "one_lag_over",
                        rho[2] * phi**4,
                        "That is lag 6. Count the steps from the last lag that you know.",
                    ),
                    Slip(
                        "power_of_phi",
                        phi**5,
                        "φ⁵ is for an AR(1). Here the decay starts from ρ(1), not from 1.",
                    ),
                    Slip("power_of_first", rho[1] ** 5, "You took ρ(1) as the rate of decay."),
                ],
                decimals=3,
            ),
        ),
    )


@exercise(
    points=3,
    task="by hand",
    hints=(
        "Round 1 gives φ₁₁ = ρ(1) and v₁ = 1 − ρ(1)². Each later round finds the new partial, then the weights, then v.",
        "After φ₂₂, update φ₂₁ = φ₁₁(1 − φ₂₂) and v₂ = v₁(1 − φ₂₂²). Then φ₃₃ = (ρ(3) − φ₂₁ρ(2) − φ₂₂ρ(1)) / v₂.",
    ),
    moral="A partial autocorrelation is what the shorter lags fail to pass along, relative to the variance still unexplained.",
)
def partials_by_hand(draws: Draws) -> Problem:
    hidden = [draws.signed(0.4, 0.7), draws.signed(0.25, 0.55), draws.signed(0.15, 0.5)]
    rho = ARMA(from_partials(hidden)).acf(3).round(2) + 0.0
    _, r1, r2, r3 = rho
    _, _, second, third = partial_autocorrelations(rho)
    weight, v1 = r1 * (1 - second), 1 - r1**2
    v2 = v1 * (1 - second**2)
    return Problem(
        {"rho1": r1, "rho2": r2, "rho3": r3},
        Parts(
            second=Number(
                second,
                [
                    Slip("plain", r2, "That is ρ(2) itself. Take out what lag 1 passes along."),
                    Slip(
                        "not_scaled",
                        second * v1,
                        "That is the numerator. Divide by the unexplained variance.",
                    ),
                ],
            ),
            third=Number(
                third,
                [
                    Slip(
                        "stale_weight",
                        (r3 - r1 * r2 - second * r1) / v2,
                        "You used φ₁₁ as the weight of lag 1. That weight changes when lag 2 joins the regression.",
                    ),
                    Slip(
                        "stale_variance",
                        third * v2 / v1,
                        "You divided by v₁. Lag 2 has explained some more since.",
                    ),
                    Slip(
                        "wrong_pairs",
                        (r3 - weight * r1 - second * r2) / v2,
                        "The weights meet the correlations in reverse order: φ₂₁ goes with ρ(2).",
                    ),
                ],
            ),
        ),
    )


def _shape(p: int, q: int) -> str:
    acf = "tails off" if p else f"cuts off after lag {q}"
    pacf = "tails off" if q else f"cuts off after lag {p}"
    return f"That model's ACF {acf} and its PACF {pacf}. Is that what both plots show?"


@exercise(
    points=3,
    task="plot",
    hints=(
        "For each process, ask which plot drops to exactly zero and stays there, if either does.",
        "A PACF that cuts off gives p, and an ACF that cuts off gives q. The order is the last lag with a spike.",
    ),
    moral="The plot that cuts off names the model and its order. If neither does, the model is mixed.",
)
def name_the_fingerprint(draws: Draws) -> Problem:
    orders = [(1, 0), (2, 0), (3, 0), (0, 1), (0, 2), (0, 3), (1, 1)]
    reasons = {order: _shape(*order) for order in orders}
    tables, parts = {}, {}
    for letter, (p, q) in zip("abc", draws.shuffled(orders)):
        if p and q:
            sign = draws.pick([1, -1])
            process = ARMA(sign * draws.number(0.7, 0.85), sign * draws.number(0.7, 0.9))
        else:
            # A large last partial makes the last spike plain, and the other plot's tail long.
            partials = [*(draws.signed(0.2, 0.45) for _ in range(p + q - 1)), draws.signed(0.7, 0.85)]
            weights = np.round(from_partials(partials), 3)
            process = ARMA(weights) if p else ARMA(theta=-weights)
        table = pd.DataFrame({"ACF": process.acf(12), "PACF": process.pacf(12)}).rename_axis("lag")
        tables[letter] = table[1:].round(4) + 0.0
        parts[letter] = Judgement(
            [(p, q)], reasons, "Each is an AR or an MA of order 1 to 3, or an ARMA(1,1)."
        )
    return Problem({}, Parts(**parts), data={"correlograms": tables})


def _ma_autocovariances(theta: Array, sigma: float, lags: int) -> Array:
    return ARMA(theta=theta, sigma=sigma).acovf(lags)


@exercise(
    points=3,
    task="function",
    hints=(
        "Put a 1 in front of `theta`. For each lag h, multiply the weights that are h places apart, and add up.",
        "If you pad the weights with `lags` zeros, lags beyond q need no special case. Remember the factor σ².",
    ),
    moral="γ(h) is σ² times the overlap of the weights with themselves, h places along.",
)
def write_ma_autocovariances(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        return [
            {
                "theta": np.array([draws.signed(0.2, 0.9, 1) for _ in range(q)]),
                "sigma": draws.number(1.5, 3, 1),
                "lags": lags,
            }
            for q, lags in [(1, 1), (1, 4), (0, 2), (2, 3), (3, 0), (4, 2), (5, 9)]
        ]

    return Problem(
        {},
        Function(
            _ma_autocovariances,
            cases,
            [
                Slip(
                    "sigma_not_squared",
                    lambda theta, sigma, lags: _ma_autocovariances(theta, sigma, lags) / sigma,
                    "`sigma` is the standard deviation of the shocks, not their variance.",
                ),
                Slip(
                    "correlations",
                    lambda theta, sigma, lags: ARMA(theta=theta).acf(lags),
                    "Those are the autocorrelations. Do not divide by the variance.",
                ),
                Slip(
                    "no_newest_shock",
                    lambda theta, sigma, lags: (
                        _ma_autocovariances(theta, sigma, lags) - sigma**2 * ARMA(theta=theta).psi(lags)
                    ),
                    "The weights start with θ₀ = 1, which is not in `theta`.",
                ),
                Slip(
                    "no_lag_zero",
                    lambda theta, sigma, lags: _ma_autocovariances(theta, sigma, lags)[1:],
                    "Start at lag 0, with the variance.",
                ),
                Slip(
                    "one_short",
                    lambda theta, sigma, lags: _ma_autocovariances(theta, sigma, lags)[:-1],
                    "The last lag is missing. Counting from lag 0 makes `lags + 1` values.",
                ),
            ],
        ),
    )


def _recursion(rho: Array, reverse: bool, accumulate: bool) -> Array:
    """Durbin–Levinson, with either of its two bugs left in."""
    partials, weights, unexplained = np.ones(len(rho)), np.empty(0), 1.0
    for h in range(1, len(rho)):
        last = partials[h] = (rho[h] - weights @ rho[1:h][::-1]) / unexplained
        weights = np.append(weights - last * (weights[::-1] if reverse else weights), last)
        unexplained = (unexplained if accumulate else 1) * (1 - last**2)
    return partials


@exercise(
    points=2,
    task="bug",
    hints=(
        "Try it on `al.ARMA([0.5, 0.2, -0.4]).acf(5)`. What should the PACF of an AR(3) be at lags 3, 4 and 5?",
        "Hold the lines for `weights` and `unexplained` against their formulas in the lesson, subscript by subscript.",
    ),
    moral="Both bugs spare lags 1 and 2. Test a recursion on a case that you know, and go several steps in.",
)
def mend_durbin_levinson(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, Array]]:
        return [
            {"rho": ARMA(from_partials([draws.signed(0.3, 0.6) for _ in range(p)])).acf(lags).round(3)}
            for p, lags in [(1, 1), (2, 2), (3, 3), (3, 4), (4, 6)]
        ]

    return Problem(
        {},
        Function(
            partial_autocorrelations,
            cases,
            [
                Slip(
                    "unchanged",
                    partial(_recursion, reverse=False, accumulate=False),
                    "Both bugs are still there.",
                ),
                Slip(
                    "not_reversed",
                    partial(_recursion, reverse=False, accumulate=True),
                    "The variance is right now. Look at the update of the weights.",
                ),
                Slip(
                    "variance_forgets",
                    partial(_recursion, reverse=True, accumulate=False),
                    "The weights are right now. Look at the unexplained variance.",
                ),
            ],
        ),
    )


def _given(x: Array, lag: int, between: list[int]) -> float:
    """The correlation at this lag, once the lags in `between` are regressed out of both ends."""
    columns = [x[lag - j : len(x) - j] for j in (0, lag, *between)]
    precision = np.linalg.inv(np.cov(columns))
    return float(-precision[0, 1] / np.sqrt(precision[0, 0] * precision[1, 1]))


def _without_constant(x: Array) -> float:
    """What lag 3 comes to if both regressions are forced through the origin."""
    ends, between = np.column_stack([x[3:], x[:-3]]), np.column_stack([x[2:-1], x[1:-2]])
    residuals = ends - between @ np.linalg.lstsq(between, ends)[0]
    return float(np.corrcoef(residuals[:, 0], residuals[:, 1])[0, 1])


@exercise(
    points=3,
    task="data",
    hints=(
        "Line up four columns: `x[3:]`, `x[2:-1]`, `x[1:-2]` and `x[:-3]`. The middle two lie between the others.",
        "Regress each outer column on a constant and both middle ones, and correlate the residuals. How large can an MA(1)'s ρ(1) be?",
    ),
    moral="Plain and partial correlations answer different questions, and need not even share a sign.",
)
def direct_or_passed_along(draws: Draws) -> Problem:
    is_large = draws.pick([True, False])
    first = draws.signed(0.65, 0.8) if is_large else draws.signed(0.2, 0.35)
    phi = from_partials([first, draws.signed(0.3, 0.5), draws.signed(0.15, 0.55)])
    x = draws.path(ARMA(phi, mean=draws.integer(40, 60), sigma=2), 1000, 2)
    rho = sample_acf(x, 3)
    draws.require(abs(rho[1]) > 0.6 if is_large else abs(rho[1]) < 0.4)
    reasons = {
        "yes": "An MA(1) can have that correlation at lag 1, so it would take other lags to rule one out.",
        "no": "Try to find a θ for which θ/(1 + θ²) equals this series' lag-1 correlation.",
    }
    return Problem(
        {},
        Parts(
            partial=Number(
                _given(x, 3, [1, 2]),
                [
                    Slip(
                        "plain",
                        _given(x, 3, []),
                        "That is the plain correlation. Regress out the hours between.",
                    ),
                    Slip(
                        "lag_two",
                        _given(x, 2, [1]),
                        "That is lag 2. At lag 3, two values lie between the ends.",
                    ),
                    Slip("one_between", _given(x, 3, [1]), "You took out only one of the two hours between."),
                    Slip(
                        "no_constant",
                        _without_constant(x),
                        "The mean of this series is not 0, so both regressions need a constant.",
                    ),
                ],
                # statsmodels' pacf divides by n or, by default, by n − h.
                also=[partial_autocorrelations(r)[3] for r in (rho, rho * len(x) / (len(x) - np.arange(4)))],
            ),
            ruled_out=Choice("yes" if is_large else "no", reasons),
        ),
        data={"pressure": x},
    )
