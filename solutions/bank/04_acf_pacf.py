"""Set 04: the ACF and PACF."""

from functools import partial

import numpy as np
import pandas as pd

from armalab import ARMA, plot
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
    lesson="04_acf_pacf#The ACF of an MA cuts off",
    revision=2,
)
def ma2_autocorrelations(draws: Draws) -> Problem:
    a, b, sigma = draws.signed(0.3, 0.9, 1), draws.signed(0.2, 0.8, 1), draws.integer(2, 5)
    process, total = ARMA(theta=[a, b], sigma=sigma), 1 + a**2 + b**2
    overlaps = np.array([a + a * b, b, 0])
    draws.require(abs(1 + a + b) > 0.05, since=2)
    return Problem(
        {"theta": [a, b], "sigma": sigma},
        Number(
            process.acf(3)[1:],
            [
                Slip(
                    "echo",
                    [a, b, 0],
                    "These look like the weights of the echo. Correlations come from their products.",
                ),
                Slip(
                    "one_shared_shock",
                    [a / total, b / total, 0],
                    "It looks as if a product is missing at lag 1: neighbouring values of an MA(2) share two shocks.",
                ),
                Slip(
                    "covariances",
                    process.acovf(3)[1:],
                    "These look like the autocovariances. Divide them by the variance.",
                ),
                Slip(
                    "no_newest_shock",
                    process.acf(3)[1:] * total / (total - 1),
                    "It looks as if your variance leaves out the newest shock, whose weight is 1.",
                ),
                Slip("from_lag_zero", process.acf(2), "These look like lags 0, 1 and 2. Start at lag 1."),
                Slip(
                    "minus_theta",
                    ARMA(theta=[-a, -b]).acf(3)[1:],
                    "It looks as if you subtracted the θ terms. In this course they are added.",
                    since=2,
                ),
                Slip(
                    "older_shock_only",
                    [a * b / total, b / total, 0],
                    "It looks as if lag 1 has only θ₁θ₂. The weight 1 of the newest shock makes a product too.",
                    since=2,
                ),
                Slip(
                    "weights_added",
                    [(a + b) / total, b / total, 0],
                    "It looks as if you added θ₁ and θ₂ at lag 1. Each shared shock gives the product of its two weights.",
                    since=2,
                ),
                Slip(
                    "ma1_formula",
                    [a / (1 + a**2), b / (1 + b**2), 0],
                    "This looks like the MA(1) formula, used once for each θ. Both act on the variance, and on lag 1.",
                    since=2,
                ),
                Slip(
                    "short_variance",
                    overlaps / (1 + a**2),
                    "It looks as if your variance leaves out θ₂.",
                    since=2,
                ),
                Slip(
                    "unsquared_variance",
                    overlaps / (round(1 + a + b, 1) or np.nan),
                    "It looks as if your variance adds the weights without squaring them.",
                    since=2,
                ),
                Slip(
                    "not_divided",
                    overlaps,
                    "These look like the autocovariances for σ = 1. Divide them by the variance for σ = 1.",
                    since=2,
                ),
            ],
            decimals=3,
        ),
        model=ARMA(theta=[a, b]),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "ρ(h) = φ₁ρ(h − 1) + φ₂ρ(h − 2) holds for every h from 1 on.",
        "At h = 1 it involves ρ(0) = 1 and ρ(−1) = ρ(1). Solve that for ρ(1), and then step forward.",
    ),
    moral="The ACF of an AR obeys the same recursion as the process, without the shocks.",
    lesson="04_acf_pacf#The ACF of an AR tails off",
    revision=2,
)
def ar2_autocorrelations(draws: Draws) -> Problem:
    a, b = draws.signed(0.3, 1.2, 1), draws.signed(0.2, 0.7, 1)
    draws.require(abs(a) < 0.905 * (1 - b))
    process = ARMA([a, b])
    _, r1, r2 = process.acf(2)

    def onward(first: float, sign: int = 1) -> list[float]:
        second = sign * (a * first + b)
        return [first, second, sign * (a * second + b * first)]

    def picture(rho: Array) -> str:
        left, right = plot.panels(1, 2, height=2.6)
        plot.stems(rho, left, first=1, ylabel="correlation", title="Your ACF")
        plot.stems(
            partial_autocorrelations(np.r_[1, rho])[1:], right, first=1, title="The PACF that it implies"
        )
        right.plot([2, 3], [b, 0], "o", color=plot.GUIDE, fillstyle="none", markersize=11)
        return "Your ACF, and the PACF that follows from it. This AR(2)'s PACF has φ₂ at lag 2 and 0 at lag 3, in the rings."

    return Problem(
        {"phi": [a, b]},
        Number(
            process.acf(3)[1:],
            [
                Slip(
                    "first_is_phi",
                    onward(a),
                    "It looks as if you took ρ(1) to be φ₁, which gives the echo. At lag 1 the φ₂ term counts too: ρ(−1) is not 0.",
                ),
                Slip(
                    "plus_phi2",
                    onward(a / (1 + b)),
                    "It looks as if φ₂ got the wrong sign when you solved for ρ(1).",
                ),
                Slip(
                    "powers",
                    process.acf(1)[1] ** np.arange(1, 4),
                    "ρ(1) is right, and the rest look like its powers. Only an AR(1) goes on in that way.",
                ),
                Slip("from_lag_zero", process.acf(2), "These look like lags 0, 1 and 2. Start at lag 1."),
                Slip(
                    "powers_of_phi",
                    a ** np.arange(1, 4),
                    "This looks like the ACF of an AR(1). φ₂ acts at every lag.",
                    since=2,
                ),
                Slip(
                    "no_lag_zero",
                    [r1, a * r1, (a**2 + b) * r1],
                    "ρ(1) is right. It looks as if lag 2 lacks the term φ₂ρ(0), in which ρ(0) is 1.",
                    since=2,
                ),
                Slip(
                    "wrong_pairs",
                    [r1, r2, a * r1 + b * r2],
                    "Lags 1 and 2 are right. At lag 3 it looks as if the coefficients have changed places: φ₁ goes with the nearer lag.",
                    since=2,
                ),
                Slip(
                    "lag_zero_again",
                    [r1, r2, a * r2 + b],
                    "Lags 1 and 2 are right. At lag 3 it looks as if φ₂ still multiplies ρ(0). Move both lags on.",
                    since=2,
                ),
                Slip(
                    "cut_off",
                    [r1, r2, 0],
                    "It looks as if your ACF cuts off after lag 2. For an AR(2) it is the PACF that does.",
                    since=2,
                ),
                Slip(
                    "partials",
                    [r1, b, 0],
                    "These look like the partial autocorrelations. The question asks for the plain ones.",
                    since=2,
                ),
                Slip(
                    "minus_phi",
                    onward(-a / (1 + b), -1),
                    "It looks as if both φ have changed sign. Use them as they stand on the right of the equation.",
                    since=2,
                ),
            ],
        ),
        model=process,
        picture=picture,
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Lag 1 needs its own formula, because the last shock is part of the last value. Later lags follow the AR recursion.",
        "ρ(1) = (φ + θ)(1 + φθ) / (1 + 2φθ + θ²). From there, each lag is the same multiple of the one before.",
    ),
    moral="In an ARMA(1,1), θ moves the first autocorrelation, and φ is the rate of decay after it.",
    lesson="04_acf_pacf#The ACF of an ARMA(1,1)",
    revision=2,
)
def arma11_autocorrelations(draws: Draws) -> Problem:
    phi, theta = draws.signed(0.4, 0.9, 1), draws.signed(0.2, 0.9, 1)
    draws.require(abs(phi + theta) > 0.15)
    rho, lags = ARMA(phi, theta).acf(3), np.arange(1, 4)
    decay, spread = phi ** (lags - 1), 1 + 2 * phi * theta + theta**2
    return Problem(
        {"phi": phi, "theta": theta},
        Number(
            rho[1:],
            [
                Slip(
                    "first_is_phi",
                    phi**lags,
                    "This looks like the ACF of an AR(1). With an MA term, ρ(1) is not φ.",
                ),
                Slip(
                    "powers",
                    rho[1] ** lags,
                    "ρ(1) is right, and the rest look like its powers. It is not the rate of decay.",
                ),
                Slip(
                    "minus_theta",
                    ARMA(phi, -theta).acf(3)[1:],
                    "It looks as if you subtracted θ. In this course it is added.",
                ),
                Slip(
                    "echo",
                    ARMA(phi, theta).psi(3)[1:],
                    "These look like the ψ-weights, not the correlations.",
                ),
                Slip("from_lag_zero", rho[:3], "These look like lags 0, 1 and 2. Start at lag 1."),
                Slip(
                    "decay_by_theta",
                    rho[1] * theta ** (lags - 1),
                    "ρ(1) is right. It looks as if you then multiplied by θ, which acts only on the first step.",
                    since=2,
                ),
                Slip(
                    "later_lags_of_ar1",
                    [rho[1], phi**2, phi**3],
                    "ρ(1) is right, and the rest look like an AR(1)'s. The decay starts from ρ(1).",
                    since=2,
                ),
                Slip(
                    "one_factor_over",
                    [rho[1], rho[1] * phi**2, rho[1] * phi**3],
                    "ρ(1) is right. It looks as if you then multiplied it by φʰ, but lag h is only h − 1 steps on from lag 1.",
                    since=2,
                ),
                Slip(
                    "decay_starts_early",
                    rho[1:] * phi,
                    "It looks as if every lag has one factor φ too many. Lag h is only h − 1 steps on from lag 1.",
                    since=2,
                ),
                Slip(
                    "cut_off",
                    [rho[1], 0, 0],
                    "It looks as if your ACF cuts off after lag 1. With an AR part it tails off.",
                    since=2,
                ),
                Slip(
                    "no_cross_term",
                    rho[1:] * spread / (1 + theta**2),
                    "It looks as if the denominator of ρ(1) lacks the term 2φθ.",
                    since=2,
                ),
                Slip(
                    "single_cross_term",
                    rho[1:] * spread / (spread - phi * theta),
                    "It looks as if the denominator of ρ(1) has φθ once. It comes in twice.",
                    since=2,
                ),
                Slip(
                    "one_factor",
                    (phi + theta) / spread * decay,
                    "It looks as if the numerator of ρ(1) has only one of its two factors.",
                    since=2,
                ),
                Slip(
                    "ma1_start",
                    theta / (1 + theta**2) * decay,
                    "Your ρ(1) looks like an MA(1)'s. φ acts on the first step too.",
                    since=2,
                ),
                Slip(
                    "covariances",
                    ARMA(phi, theta).acovf(3)[1:],
                    "These look like the autocovariances for σ = 1. Divide them by the variance.",
                    since=2,
                ),
            ],
            decimals=3,
            tolerance=0.0015,  # each lag may be worked out from the rounded one before it
        ),
        model=ARMA(phi, theta),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "First settle which lag each entry belongs to. Which autocorrelation is always 1?",
        "ρ(h) = φρ(h − 1) holds from h = 2 on. Use it once to find φ, and then as often as it takes to reach lag 5.",
    ),
    moral="φ is the ratio of neighbouring autocorrelations beyond lag 1, and the array starts at lag 0.",
    lesson="04_acf_pacf#The ACF of an ARMA(1,1)",
    revision=2,
)
def phi_from_the_acf(draws: Draws) -> Problem:
    hidden = draws.signed(0.6, 0.92)
    rho = ARMA(hidden, draws.signed(0.2, 0.8)).acf(2).round(4)
    draws.require(abs(rho[1]) > 0.3)
    phi = rho[2] / rho[1]

    def picture(phi: float) -> str:
        ax = plot.stems(rho, ylabel="correlation", title="The decay at your φ")
        ax.plot([1, 2], [rho[1], rho[1] * phi], "o:", color=plot.GUIDE, fillstyle="none", markersize=11)
        return "The spikes are given. The rings step from lag 1 to lag 2 at your rate φ, and should both sit on a spike."

    return Problem(
        {"acf": rho},
        Parts(
            phi=Number(
                phi,
                [
                    Slip(
                        "first_is_phi",
                        rho[1],
                        "This looks like ρ(1), which equals φ only when θ is 0. The array starts at lag 0.",
                    ),
                    Slip(
                        "upside_down",
                        1 / phi,
                        "It looks as if the ratio is upside down. A stationary φ lies between −1 and 1.",
                    ),
                    Slip(
                        "root_of_second",
                        np.copysign(np.sqrt(abs(rho[2])), phi),
                        "This looks like a square root of ρ(2). Only an AR(1) has ρ(2) = φ².",
                        since=2,
                    ),
                    Slip(
                        "second",
                        rho[2],
                        "This looks like ρ(2) itself. φ is the factor from one lag to the next.",
                        since=2,
                    ),
                    Slip(
                        "second_partial",
                        partial_autocorrelations(rho)[2],
                        "This looks like the partial autocorrelation φ₂₂, which is not the coefficient φ.",
                        since=2,
                    ),
                ],
            ),
            fifth=Number(
                rho[2] * phi**3,
                [
                    Slip(
                        "one_lag_short",
                        rho[2] * phi**2,
                        "This looks like lag 4. The array starts at lag 0, so which lag is its last entry?",
                    ),
                    Slip(
                        "one_lag_over",
                        rho[2] * phi**4,
                        "This looks like lag 6. Count the steps from the last lag that you know.",
                    ),
                    Slip(
                        "power_of_phi",
                        phi**5,
                        "This looks like φ⁵, which is for an AR(1). Here the decay starts from ρ(1), not from 1.",
                    ),
                    Slip("power_of_first", rho[1] ** 5, "It looks as if you took ρ(1) as the rate of decay."),
                ],
                decimals=3,
                follows=lambda phi: rho[2] * phi**3,
            ),
        ),
        picture=picture,
    )


@exercise(
    points=3,
    task="by hand",
    hints=(
        "Round 1 gives φ₁₁ = ρ(1) and v₁ = 1 − ρ(1)². Each later round finds the new partial, then the weights, then v.",
        "After φ₂₂, update φ₂₁ = φ₁₁(1 − φ₂₂) and v₂ = v₁(1 − φ₂₂²). Then φ₃₃ = (ρ(3) − φ₂₁ρ(2) − φ₂₂ρ(1)) / v₂.",
    ),
    moral="A partial autocorrelation is what the shorter lags fail to pass along, relative to the variance still unexplained.",
    lesson="04_acf_pacf#The PACF from the ACF: Durbin–Levinson",
    revision=2,
)
def partials_by_hand(draws: Draws) -> Problem:
    hidden = [draws.signed(0.4, 0.7), draws.signed(0.25, 0.55), draws.signed(0.15, 0.5)]
    rho = ARMA(from_partials(hidden)).acf(3).round(2) + 0.0
    _, r1, r2, r3 = rho
    _, _, second, third = partial_autocorrelations(rho)
    weight, v1 = r1 * (1 - second), 1 - r1**2
    v2 = v1 * (1 - second**2)
    stale = r3 - r1 * r2 - second * r1

    def next_partial(second: float) -> float:
        return float((r3 - r1 * (1 - second) * r2 - second * r1) / (v1 * (1 - second**2)))

    # These need only stay clear of the answer: ρ(3) itself, a dropped term, and the denominator's pairs reversed.
    others = [r3, (r3 - weight * r2) / v2, third * v2 / (1 - weight * r2 - second * r1)]
    draws.require(min(abs(each - third) for each in others) > 0.0201, since=2)
    return Problem(
        {"rho1": r1, "rho2": r2, "rho3": r3},
        Parts(
            second=Number(
                second,
                [
                    Slip("plain", r2, "This looks like ρ(2) itself. Take out what lag 1 passes along."),
                    Slip(
                        "not_scaled",
                        second * v1,
                        "This looks like the numerator alone. Divide by the unexplained variance.",
                    ),
                    Slip(
                        "unsquared_above",
                        (r2 - r1) / v1,
                        "It looks as if you subtracted ρ(1). Over two steps, lag 1 passes along its square.",
                        since=2,
                    ),
                    Slip(
                        "unsquared_below",
                        second * (1 + r1),
                        "It looks as if you divided by 1 − ρ(1). The share explained is the correlation's square.",
                        since=2,
                    ),
                ],
            ),
            third=Number(
                third,
                [
                    Slip(
                        "stale_weight",
                        stale / v2,
                        "It looks as if you used φ₁₁ as the weight of lag 1. That weight changes when lag 2 joins the regression.",
                    ),
                    Slip(
                        "stale_variance",
                        third * v2 / v1,
                        "It looks as if you divided by v₁. Lag 2 has explained some more since.",
                    ),
                    Slip(
                        "wrong_pairs",
                        (r3 - weight * r1 - second * r2) / v2,
                        "It looks as if the pairs are wrong. The weights meet the correlations in reverse order: φ₂₁ goes with ρ(2).",
                    ),
                    Slip(
                        "never_updated",
                        stale / (1 - r1**2 - second * r2),
                        "It looks as if φ₁₁ stands for φ₂₁ in both the numerator and the denominator. Update it after finding φ₂₂.",
                        since=2,
                    ),
                    Slip(
                        "both_stale",
                        stale / v1,
                        "It looks as if you kept both φ₁₁ and v₁ from the first round. Each changes when lag 2 joins.",
                        since=2,
                    ),
                    Slip(
                        "variance_forgets",
                        third * v1,
                        "It looks as if you divided by 1 − φ₂₂² alone. v₂ is that share of v₁.",
                        since=2,
                    ),
                    Slip(
                        "numerator",
                        third * v2,
                        "This looks like the numerator of φ₃₃. Divide by what two lags leave unexplained.",
                        since=2,
                    ),
                    Slip(
                        "weight_added",
                        (r3 - r1 * (1 + second) * r2 - second * r1) / v2,
                        "It looks as if you added the correction to the weight of lag 1. It is subtracted.",
                        since=2,
                    ),
                ],
                follows=next_partial,
            ),
        ),
    )


def _tall_first(draws: Draws, p: int, q: int) -> list[float]:
    """Partials of a pure model whose plot that cuts off is tallest at lag 1, and whose other plot has a plain tail."""
    while True:
        partials = [
            draws.signed(0.6, 0.85),
            *(draws.signed(0.2, 0.45) for _ in range(p + q - 2)),
            draws.signed(0.5, 0.75),
        ]
        weights = np.round(from_partials(partials), 3)
        rho = (ARMA(weights) if p else ARMA(theta=-weights)).acf(12)
        acf, pacf = np.abs(rho), np.abs(partial_autocorrelations(rho))
        cut, tail = (pacf, acf) if p else (acf, pacf)
        if cut[1] - 0.1003 > cut[p + q] > 0.2003 and tail[6:].max() > 0.1003:
            return partials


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
    lesson="04_acf_pacf#Mirror images",
    revision=2,
)
def name_the_fingerprint(draws: Draws) -> Problem:
    orders = [(1, 0), (2, 0), (3, 0), (0, 1), (0, 2), (0, 3), (1, 1)]
    reasons = {order: _shape(*order) for order in orders}
    tables, parts = {}, {}
    chosen = dict(zip("abc", draws.shuffled(orders)))
    # One process has no spike before its last, and one has a taller spike: neither counting nor height gives the order.
    long = [letter for letter, order in chosen.items() if max(order) > 1]
    draws.require(len(long) > 1, since=2)
    gapped, tall = draws.shuffled(long)[:2] if draws.revision >= 2 else ("", "")
    for letter, (p, q) in chosen.items():
        if p and q:
            sign = draws.pick([1, -1])
            process = ARMA(sign * draws.number(0.7, 0.85), sign * draws.number(0.7, 0.9))
        else:
            # A large last partial makes the last spike plain, and the other plot's tail long.
            partials = [*(draws.signed(0.2, 0.45) for _ in range(p + q - 1)), draws.signed(0.7, 0.85)]
            if letter == gapped:
                partials[:-1] = [0.0] * (p + q - 1)
            if letter == tall:
                partials = _tall_first(draws, p, q)
            weights = np.round(from_partials(partials), 3)
            process = ARMA(weights) if p else ARMA(theta=-weights)
        table = pd.DataFrame({"ACF": process.acf(12), "PACF": process.pacf(12)}).rename_axis("lag")
        tables[letter] = table[1:].round(4) + 0.0
        parts[letter] = Judgement(
            [(p, q)], reasons, "Each is an AR or an MA of order 1 to 3, or an ARMA(1,1).", take="order"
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
    lesson="04_acf_pacf#The ACF of an MA cuts off",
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
                    "It looks as if `sigma` was not squared. It is the standard deviation of the shocks.",
                ),
                Slip(
                    "correlations",
                    lambda theta, sigma, lags: ARMA(theta=theta).acf(lags),
                    "These look like the autocorrelations. Do not divide by the variance.",
                ),
                Slip(
                    "no_newest_shock",
                    lambda theta, sigma, lags: (
                        _ma_autocovariances(theta, sigma, lags) - sigma**2 * ARMA(theta=theta).psi(lags)
                    ),
                    "It looks as if your weights lack θ₀ = 1, which is not in `theta`.",
                ),
                Slip(
                    "no_lag_zero",
                    lambda theta, sigma, lags: _ma_autocovariances(theta, sigma, lags)[1:],
                    "It looks as if you start at lag 1. Start at lag 0, with the variance.",
                ),
                Slip(
                    "one_short",
                    lambda theta, sigma, lags: _ma_autocovariances(theta, sigma, lags)[:-1],
                    "It looks as if the last lag is missing. Counting from lag 0 makes `lags + 1` values.",
                ),
                Slip(
                    "no_sigma",
                    lambda theta, sigma, lags: _ma_autocovariances(theta, 1, lags),
                    "These look like the autocovariances for σ = 1.",
                ),
                Slip(
                    "minus_theta",
                    lambda theta, sigma, lags: _ma_autocovariances(-theta, sigma, lags),
                    "It looks as if you subtract the θ terms. In this course they are added.",
                ),
                Slip(
                    "stops_at_q",
                    lambda theta, sigma, lags: _ma_autocovariances(theta, sigma, min(lags, len(theta))),
                    "It looks as if your list ends at lag q. The lags beyond it are wanted too.",
                ),
                Slip(
                    "wraps_round",
                    lambda theta, sigma, lags: [
                        sigma**2 * np.r_[1, theta] @ np.roll(np.r_[1, theta], h) for h in range(lags + 1)
                    ],
                    "It looks as if the weights wrap round, as with `np.roll`. A weight that slides off the end has no partner.",
                ),
            ],
            without=["armalab", "statsmodels", "scipy", "pandas"],
        ),
    )


def _recursion(rho: Array, reverse: bool, accumulate: bool, subtract: bool = False) -> Array:
    """Durbin–Levinson, with either of its two bugs left in, or with the variance mended wrongly."""
    partials, weights, unexplained = np.ones(len(rho)), np.empty(0), 1.0
    for h in range(1, len(rho)):
        last = partials[h] = (rho[h] - weights @ rho[1:h][::-1]) / unexplained
        weights = np.append(weights - last * (weights[::-1] if reverse else weights), last)
        before = unexplained if accumulate else 1
        unexplained = before - last**2 if subtract else before * (1 - last**2)
    return partials


@exercise(
    points=2,
    task="bug",
    hints=(
        "Try it on `al.ARMA([0.5, 0.2, -0.4]).acf(5)`. What should the PACF of an AR(3) be at lags 3, 4 and 5?",
        "Hold the lines for `weights` and `unexplained` against their formulas in the lesson, subscript by subscript.",
    ),
    moral="Both bugs spare lags 1 and 2. Test a recursion on a case that you know, and go several steps in.",
    lesson="04_acf_pacf#The PACF from the ACF: Durbin–Levinson",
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
                    "This looks like the function as it was given.",
                ),
                Slip(
                    "not_reversed",
                    partial(_recursion, reverse=False, accumulate=True),
                    "It looks as if the variance is right now. Look at the update of the weights.",
                ),
                Slip(
                    "variance_forgets",
                    partial(_recursion, reverse=True, accumulate=False),
                    "It looks as if the weights are right now. Look at the unexplained variance.",
                ),
                Slip(
                    "variance_subtracts",
                    partial(_recursion, reverse=True, accumulate=True, subtract=True),
                    "It looks as if you subtract each squared partial from the variance. It is a share of what is still unexplained.",
                ),
            ],
        ),
    )


def _given(x: Array, lag: int, between: list[int]) -> float:
    """The correlation at this lag, once the lags in `between` are regressed out of both ends."""
    columns = [x[lag - j : len(x) - j] for j in (0, lag, *between)]
    precision = np.linalg.inv(np.cov(columns))
    return float(-precision[0, 1] / np.sqrt(precision[0, 0] * precision[1, 1]))


def _one_end(x: Array) -> float:
    """What lag 3 comes to if the residual of the present is correlated with the raw reading of three hours ago."""
    between = np.column_stack([np.ones(len(x) - 3), x[2:-1], x[1:-2]])
    return float(np.corrcoef(x[3:] - between @ np.linalg.lstsq(between, x[3:])[0], x[:-3])[0, 1])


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
    lesson="04_acf_pacf#Partial autocorrelation",
    revision=2,
)
def direct_or_passed_along(draws: Draws) -> Problem:
    is_large = draws.pick([True, False])
    first = draws.signed(0.65, 0.8) if is_large else draws.signed(0.2, 0.35)
    if draws.revision >= 2:  # a positive correlation would forgive a comparison with +0.5 alone
        first = -abs(first)
    phi = from_partials([first, draws.signed(0.3, 0.5), draws.signed(0.15, 0.55)])
    x = draws.path(ARMA(phi, mean=draws.integer(40, 60), sigma=2), 1000, 2)
    rho = sample_acf(x, 3)
    draws.require(abs(rho[1]) > 0.6 if is_large else abs(rho[1]) < 0.4)
    reasons = {
        "yes": "An MA(1) can have that correlation at lag 1, so it would take other lags to rule one out.",
        "no": "Try to find a θ for which θ/(1 + θ²) equals this series' lag-1 correlation. An MA(1) has a limit on each side of 0.",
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
                        "This looks like the plain correlation. Regress out the hours between.",
                    ),
                    Slip(
                        "lag_two",
                        _given(x, 2, [1]),
                        "This looks like lag 2. At lag 3, two values lie between the ends.",
                    ),
                    Slip(
                        "one_between",
                        _given(x, 3, [1]),
                        "It looks as if you took out only one of the two hours between.",
                    ),
                    Slip(
                        "no_constant",
                        _without_constant(x),
                        "It looks as if your regressions have no constant. They need one, since the mean of this series is not 0.",
                    ),
                    Slip(
                        "one_end",
                        _one_end(x),
                        "It looks as if you regressed only one end on the hours between. Take them out of both.",
                        since=2,
                    ),
                    Slip(
                        "lag_four",
                        _given(x, 4, [1, 2, 3]),
                        "This looks like lag 4. At lag 3 the ends are three hours apart, with two readings between.",
                        since=2,
                    ),
                ],
                # statsmodels' pacf divides by n or, by default, by n − h.
                also=[partial_autocorrelations(r)[3] for r in (rho, rho * len(x) / (len(x) - np.arange(4)))],
            ),
            ruled_out=Choice("yes" if is_large else "no", reasons),
        ),
        data={"pressure": x},
    )


def _stuck_acf(phi: float, stick: float, lag: int, held: float | None = None) -> float:
    """`held` is the correlation of the record with the true level at the same time."""
    held = (1 - stick) / (1 - stick * phi) if held is None else held
    return stick**lag + held * (1 - stick) * phi * (phi**lag - stick**lag) / (phi - stick)


@exercise(
    points=4,
    task="derivation",
    hints=(
        "First find the covariance of Yₜ with Xₜ. Take the two cases, stuck and not, and weight them by their probabilities.",
        "In the same way, Cov(Yₜ, Yₜ₋ₕ) is a mixture of Cov(Yₜ₋₁, Yₜ₋ₕ) and Cov(Xₜ, Yₜ₋ₕ). That is a recursion in h.",
    ),
    moral="A fault in the instrument adds a second rate of decay to the ACF, and can make even white noise look like an AR(1).",
    lesson="04_acf_pacf#The ACF of an AR tails off",
)
def logger_that_sticks(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, float]]:
        triples = [
            (draws.number(0.6, 0.9, 1), draws.number(0.2, 0.4, 1), 1),
            (draws.number(0.6, 0.9, 1), draws.number(0.2, 0.4, 1), 2),
            (draws.number(-0.9, -0.5, 1), draws.number(0.2, 0.4, 1), 3),
            (draws.number(0.3, 0.5, 1), draws.number(0.7, 0.9, 1), draws.integer(4, 6)),
            (draws.number(0.8, 0.9, 1), 0.6, draws.integer(7, 10)),
        ]
        return [{"phi": phi, "stick": stick, "lag": lag} for phi, stick, lag in triples]

    slips = [
        Slip(
            "true_level",
            lambda phi, stick, lag: phi**lag,
            "This looks like the ACF of X. The logger's repeats change it.",
        ),
        Slip(
            "held_value_fresh",
            partial(_stuck_acf, held=1),
            "It looks as if you took the earlier record for the true level at its time. It may itself be a repeat.",
        ),
        Slip(
            "repeat_unrelated",
            lambda phi, stick, lag: _stuck_acf(phi, stick, lag, held=1 - stick),
            "It looks as if you took a repeated record to be uncorrelated with the true level. It is an older value of X.",
        ),
        Slip(
            "powers",
            lambda phi, stick, lag: _stuck_acf(phi, stick, 1) ** lag,
            "Lag 1 is right, and the rest look like its powers. The record is not an AR(1).",
        ),
        Slip(
            "average_rate",
            lambda phi, stick, lag: (stick + (1 - stick) * phi) ** lag,
            "It looks as if each hour multiplies your correlation by 1 or by φ. A fresh record after a repeat is more than one hour on.",
        ),
        Slip(
            "decay_by_phi",
            lambda phi, stick, lag: _stuck_acf(phi, stick, 1) * phi ** (lag - 1),
            "Lag 1 is right, and it looks as if you then multiply by φ at each step. A repeat can last more than one hour.",
        ),
        Slip(
            "all_or_nothing",
            lambda phi, stick, lag: stick**lag + (1 - stick**lag) * phi**lag,
            "It looks as if two different readings are always h hours apart in your sum. Either record may be an old one.",
        ),
        Slip(
            "blend",
            lambda phi, stick, lag: ARMA([phi + stick, -phi * stick]).acf(lag)[lag],
            "This looks like the ACF of the blend sYₜ₋₁ + (1 − s)Xₜ. The logger takes one or the other, so its variance is larger.",
        ),
        Slip(
            "chances_swapped",
            lambda phi, stick, lag: _stuck_acf(
                phi, 1 - stick + 1e-8, lag
            ),  # the nudge avoids 0/0 at φ = 1 − s
            "It looks as if the two probabilities have changed places. `stick` is the chance of a repeat.",
        ),
    ]
    return Problem({}, Function(_stuck_acf, cases, slips))


@exercise(
    points=4,
    task="written",
    hints=(
        "If φₕₕ = 0, what does that round of Durbin–Levinson do to the weights, and what does its numerator say about ρ(h)?",
        "In (a), look at lag p + q. In (b), try a moving average whose only θ is at a long lag.",
    ),
    moral="Only white noise cuts off in both plots. When both seem to, a tail is too small to see or lies beyond the edge.",
    lesson="04_acf_pacf#Mirror images",
)
def both_cut_off(draws: Draws) -> Problem:
    return Problem({}, Written())
