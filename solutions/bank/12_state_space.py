"""Set 12: state space."""

from functools import partial

import numpy as np
import pandas as pd

from armalab import ARMA
from armalab.exercises import Array, Draws, Function, Number, Parts, Problem, Slip, exercise


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Solve the equation for the new output. The state is everything on the right that does not involve the new input.",
        "Write the state one step later, and replace the output in it by the state plus b₀ times the input.",
    ),
    moral="The engineers' a₁ is −φ, and the input reaches the next state twice: through b₁, and through the output.",
)
def filter_to_system(draws: Draws) -> Problem:
    a1, b0, b1 = draws.signed(0.3, 0.9, 1), draws.number(1.5, 3, 1), draws.signed(0.3, 1.5, 1)
    B = b1 - a1 * b0
    draws.require(abs(B) > 0.105)
    return Problem(
        {"a1": a1, "b0": b0, "b1": b1},
        Number(
            [-a1, B, b0],
            [
                Slip(
                    "a1_as_phi",
                    [a1, b1 + a1 * b0, b0],
                    "a₁ stands on the left side, so it changes sign when it crosses over.",
                ),
                Slip(
                    "sign_in_b",
                    [-a1, b1 + a1 * b0, b0],
                    "A and D are right. In B, check the sign of the term with a₁.",
                ),
                Slip(
                    "b1_alone",
                    [-a1, b1, b0],
                    "The input also reaches the next state through the output, which holds b₀ times it.",
                ),
                Slip("no_b0", [-a1, b1 - a1, b0], "Your B would be right if b₀ were 1."),
                Slip("scipy_form", [-a1, 1, b0], "That B belongs to scipy's form, whose C is not 1."),
            ],
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Take the variance of both sides of the state equation. The state and the new shock are uncorrelated.",
        "P = A²P + σ²B², with A = φ and B = φ + θ. The series is the state plus the new shock.",
    ),
    moral="A stationary state has the same variance after a step as before it, and that one equation fixes it.",
)
def lyapunov_by_hand(draws: Draws) -> Problem:
    phi, theta, sigma = draws.signed(0.4, 0.8, 1), draws.signed(0.2, 0.9, 1), draws.number(1.3, 2.5, 1)
    draws.require(abs(phi + theta) > 0.35)
    gamma0 = ARMA(phi, theta, sigma=sigma).variance
    P = gamma0 - sigma**2
    theta_alone = (sigma * theta) ** 2 / (1 - phi**2)
    return Problem(
        {"phi": phi, "theta": theta, "sigma": sigma},
        Parts(
            state_variance=Number(
                P,
                [
                    Slip(
                        "theta_alone",
                        theta_alone,
                        "The shock enters the state with the weight φ + θ, not θ alone.",
                    ),
                    Slip(
                        "one_step",
                        (sigma * (phi + theta)) ** 2,
                        "That is what one shock adds. The state also keeps some of its old variance.",
                    ),
                    Slip("sigma_unsquared", P / sigma, "`sigma` is a standard deviation. Square it."),
                    Slip(
                        "phi_unsquared",
                        P * (1 + phi),
                        "Multiplying the state by φ multiplies its variance by φ².",
                    ),
                ],
                decimals=1,
            ),
            series_variance=Number(
                gamma0,
                [
                    Slip(
                        "state_only",
                        P,
                        "That is the variance of the state. The series also holds the new shock.",
                    ),
                    Slip("unit_shock", P + 1, "The new shock has the variance σ², not 1."),
                    Slip("sigma_unsquared", gamma0 / sigma, "Both of its terms need σ², not σ."),
                ],
                decimals=1,
            ),
        ),
    )


@exercise(
    points=3,
    task="by hand",
    hints=(
        "Here A = φ, B = φ + θ and C = D = 1. Find the error e and its variance v first.",
        "v = P + σ² and K = (AP + σ²B)/v. Carry the state and its variance forward, then add Ke to one and take vK² from the other.",
    ),
    moral="Predict, carry forward, correct: the filter is that one step, repeated.",
)
def one_kalman_step(draws: Draws) -> Problem:
    phi, theta = draws.number(0.3, 0.8, 1), draws.number(0.4, 0.9, 1)
    sigma2, P = draws.number(1, 3, 1), draws.number(1, 6, 1)
    # After a gap, P lies between what one shock adds and the stationary variance.
    draws.require(1.0013 < P / (sigma2 * (phi + theta) ** 2) < 0.9987 / (1 - phi**2))
    s, x = draws.signed(0.5, 2.5, 1), draws.signed(0.5, 3, 1)
    e, v = x - s, P + sigma2
    draws.require(abs(e) > 0.75)
    K, carried = phi + theta * sigma2 / v, phi**2 * P + sigma2 * (phi + theta) ** 2
    return Problem(
        {"phi": phi, "theta": theta, "sigma2": sigma2, "s": s, "P": P, "x": x},
        Parts(
            next_state=Number(
                phi * s + K * e,
                [
                    Slip(
                        "uncorrected",
                        phi * s,
                        "You carried the state forward, but did not correct it with the new value.",
                    ),
                    Slip(
                        "known_state",
                        phi * s + (phi + theta) * e,
                        "The gain equals B only once P has fallen to 0.",
                    ),
                    Slip(
                        "no_shock_term",
                        phi * s + phi * P / v * e,
                        "The gain has a second term, because the new shock is in both the error and the next state.",
                    ),
                    Slip("not_carried", s + K * e, "Multiply the old estimate by A before you correct it."),
                ],
            ),
            next_variance=Number(
                theta**2 * sigma2 * P / v,
                [
                    Slip(
                        "uncorrected",
                        carried,
                        "That is the variance before the correction. The new value reduces it.",
                    ),
                    Slip(
                        "known_state", 0.0, "With an MA part, one value does not reveal the state completely."
                    ),
                    Slip("no_v", carried - K**2, "The correction Ke has the variance vK²."),
                    Slip(
                        "no_shock_term",
                        carried - (phi * P) ** 2 / v,
                        "The gain that you used lacks its second term, σ²B/v.",
                    ),
                ],
                tolerance=0.015,
            ),
        ),
    )


@exercise(
    points=2,
    task="plot",
    hints=(
        "Read two levels: the floor, where the last value is known, and the ceiling, where it has been forgotten.",
        "The floor is σ² and the ceiling is γ(0). For an AR(1), γ(0) = σ²/(1 − φ²).",
    ),
    moral="In a long gap the filter forgets the data, and its variance climbs from σ² to γ(0).",
)
def variance_across_a_gap(draws: Draws) -> Problem:
    floor, ceiling = draws.integer(2, 12), draws.integer(6, 20)
    draws.require(1.21 < ceiling / floor < 7.1)
    share, start = 1 - floor / ceiling, draws.integer(8, 15)
    times = np.arange(1, 66)
    steps_ahead = np.where((times >= start) & (times <= start + 40), times - start + 1, 1)
    variances = np.where(times == 1, ceiling, ceiling * (1 - share**steps_ahead))
    return Problem(
        {},
        Number(
            np.sqrt(share),
            [
                Slip("squared", share, "That is φ². One step is left."),
                Slip("ratio", 1 - share, "That is the floor over the ceiling, which is 1 − φ²."),
                Slip(
                    "as_deviations",
                    np.sqrt(1 - (1 - share) ** 2),
                    "The plot shows variances already, so don't square them.",
                ),
            ],
        ),
        data={"variances": pd.Series(variances.round(4), pd.Index(times, name="time"), name="v")},
    )


def _matrices(phi: Array, theta: Array) -> tuple[Array, Array]:
    return ARMA(phi, theta).state_space()[:2]


@exercise(
    points=3,
    task="function",
    hints=(
        "There are max(p, q) states. Fill both lists of coefficients up to that length with zeros.",
        "`np.eye(size, k=1)` has ones just above its diagonal. Put the φ's down its first column.",
    ),
    moral="Any ARMA is a first-order system, once the state is a vector.",
)
def build_the_system(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, Array]]:
        return [
            {
                "phi": np.array([draws.signed(0.2, 0.7, 1) for _ in range(p)]),
                "theta": np.array([draws.signed(0.2, 0.9, 1) for _ in range(q)]),
            }
            for p, q in [(1, 1), (1, 0), (0, 1), (2, 0), (2, 2), (1, 3), (3, 1), (0, 3)]
        ]

    return Problem(
        {},
        Function(
            _matrices,
            cases,
            [
                Slip(
                    "transposed",
                    lambda phi, theta: (_matrices(phi, theta)[0].T, _matrices(phi, theta)[1]),
                    "Your A has its rows and columns swapped. In the lesson's form the φ's go down the first column.",
                ),
                Slip(
                    "theta_alone",
                    lambda phi, theta: (_matrices(phi, theta)[0], _matrices(0 * phi, theta)[1]),
                    "A is right. The shock also enters B through the φ's, because it is part of the new value.",
                ),
                Slip(
                    "polynomial_signs",
                    lambda phi, theta: _matrices(-phi, theta),
                    "The φ's have the signs of the AR polynomial. Here they keep their own.",
                ),
            ],
        ),
    )


def _predictions(phi: float, theta: float, x: Array, start: str = "state", frozen: str = "") -> Array:
    """The one-step predictions of an ARMA(1,1) with σ = 1.

    The bugs: `start` says whose variance P begins as, and `frozen` which of s and P stand still in a gap.
    """
    stationary = (phi + theta) ** 2 / (1 - phi**2)
    s, P, predictions = 0.0, {"state": stationary, "series": stationary + 1, "known": 0.0}[start], []
    for value in x:
        predictions.append(s)
        if not np.isnan(value):
            s, P = phi * value + theta * (value - s) / (P + 1), theta**2 * P / (P + 1)
        else:
            s = s if "s" in frozen else phi * s
            P = P if "P" in frozen else phi**2 * P + (phi + theta) ** 2
    return np.array(predictions)


@exercise(
    points=2,
    task="bug",
    hints=(
        "How sure is the filter of the state before it has seen anything? And does time stand still in a gap?",
        "It should start from the solution of the Lyapunov equation. At a gap it should skip the correction, and only that.",
    ),
    moral="The filter starts from the stationary variance, and in a gap the state still moves on.",
)
def mend_the_filter(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        return [
            {
                "phi": draws.number(0.5, 0.8, 1),
                "theta": draws.number(0.3, 0.8, 1),
                "x": np.array([np.nan if t in gaps else draws.signed(0.5, 2.5, 1) for t in range(n)]),
            }
            for n, gaps in [(2, []), (4, [1]), (7, [0, 3, 4]), (20, [5, 6, 7, 12, 19])]
        ]

    return Problem(
        {},
        Function(
            _predictions,
            cases,
            [
                Slip(
                    "unchanged",
                    partial(_predictions, start="known", frozen="sP"),
                    "Both bugs are still there.",
                ),
                Slip(
                    "known_start",
                    partial(_predictions, start="known"),
                    "The gaps are right. Now look at what the filter claims to know at the start.",
                ),
                Slip(
                    "gaps_closed_up",
                    partial(_predictions, frozen="sP"),
                    "The start is right, but nothing happens in a gap, which is the same as closing it up.",
                ),
                Slip(
                    "series_variance",
                    partial(_predictions, start="series"),
                    "You started P at γ(0), the variance of the series. P belongs to the state.",
                ),
                Slip(
                    "variance_frozen",
                    partial(_predictions, frozen="P"),
                    "The state now moves on in a gap, but the filter stays as sure of it as before.",
                ),
                Slip(
                    "state_frozen",
                    partial(_predictions, frozen="s"),
                    "The variance now grows in a gap, but the estimate of the state stands still.",
                ),
            ],
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Subtract φ times the last reading from each reading. Find the autocovariances of what is left, at lags 0 and 1.",
        "They are `shock_variance` + (1 + φ²)·`noise_variance` and −φ·`noise_variance`. Match an MA(1) to them.",
    ),
    moral="Measurement noise leaves φ alone and adds an MA term, with θ between 0 and −φ.",
)
def noise_makes_theta(draws: Draws) -> Problem:
    phi, signal, noise = draws.number(0.5, 0.9, 1), draws.number(1, 4, 1), draws.number(1.5, 8, 1)
    gamma0, gamma1 = signal + (1 + phi**2) * noise, -phi * noise
    rho = gamma1 / gamma0
    draws.require(rho > -0.4537)  # nearer to −½, rounding ρ(1) would move θ too far
    theta = 2 * rho / (1 + np.sqrt(1 - 4 * rho**2))
    return Problem(
        {"phi": phi, "shock_variance": signal, "noise_variance": noise},
        Parts(
            theta=Number(
                theta,
                [
                    Slip(
                        "other_root",
                        1 / theta,
                        "That solves the quadratic, but it is not the invertible solution.",
                    ),
                    Slip("correlation", rho, "That is θ/(1 + θ²). Solve for θ."),
                    Slip("plus_sign", -theta, "Check the sign of the covariance at lag 1."),
                    Slip("noise_only", -phi, "That would be θ if there were only noise, and no signal."),
                ],
            ),
            sigma2=Number(
                gamma1 / theta,
                [
                    Slip("whole_variance", gamma0, "That is σ²(1 + θ²)."),
                    Slip(
                        "summed",
                        signal + noise,
                        "The two variances don't simply add, because yesterday's noise also blurs the prediction.",
                    ),
                    Slip("other_root", gamma1 * theta, "That belongs to the twin that is not invertible."),
                ],
                decimals=1,
                tolerance=0.15,
            ),
        ),
    )


def _ar1_estimate(x: Array) -> float:
    """The φ on a fine grid that maximises the exact likelihood. A value k steps after the last keeps φᵏ of it."""
    times = np.flatnonzero(~np.isnan(x))
    seen, phi = x[times] - np.nanmean(x), np.arange(1, 200)[:, None] / 200
    steps, which = np.unique(np.diff(times), return_inverse=True)
    kept = np.hstack([0 * phi, (phi**steps)[:, which]])
    v = 1 - kept**2
    e, ones = seen - kept * np.append(0, seen[:-1]), 1 - kept
    squares = (e**2 / v).sum(axis=1) - (e * ones / v).sum(axis=1) ** 2 / (ones**2 / v).sum(axis=1)
    return float(phi[np.argmin(len(seen) * np.log(squares) + np.log(v).sum(axis=1)), 0])


@exercise(
    points=3,
    task="data",
    hints=(
        "Compare the index with the number of rows. Where are the days with no reading?",
        "Put them back as NaN with `log.reindex(range(1, 201))`, and fit that. Don't fill them in.",
    ),
    moral="A missing row is a gap too. Put it back as NaN, and let the filter carry the state across.",
)
def logger_with_gaps(draws: Draws) -> Problem:
    x = draws.path(ARMA(draws.number(0.4, 0.85), mean=draws.number(6, 10), sigma=0.5), 200, 2)
    days = np.arange(200)
    seen = np.sort([0, 199, *draws.shuffled(range(1, 199))[: draws.integer(105, 125)]])
    holed = np.where(np.isin(days, seen), x, np.nan)
    phi = _ar1_estimate(holed)
    draws.require(0.302 < phi < 0.902)
    latest = seen[np.searchsorted(seen, days, side="right") - 1]
    return Problem(
        {},
        Number(
            phi,
            [
                Slip(
                    "closed_up",
                    _ar1_estimate(x[seen]),
                    "That is the estimate with the gaps closed up. Like filling in the mean, it makes the memory look too short.",
                ),
                Slip(
                    "straight_lines",
                    _ar1_estimate(np.interp(days, seen, x[seen])),
                    "Straight lines across the gaps are smoother than real data, so the memory looks too long.",
                ),
                Slip(
                    "repeated",
                    _ar1_estimate(x[latest]),
                    "That is the estimate with the last reading repeated, which invents days on which nothing changed.",
                ),
            ],
            tolerance=0.011,
        ),
        data={"log": pd.Series(x[seen], pd.Index(seen + 1, name="day"), name="oxygen")},
    )
