"""Set 12: state space."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from armalab import ARMA, plot
from armalab.exercises import Array, Draws, Function, Number, Parts, Problem, Slip, Written, exercise

UNSQUARED = "It looks as if `sigma` was not squared. It is a standard deviation."


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Solve the equation for the new output. The state is everything on the right that does not involve the new input.",
        "Write the state one step later, and replace the output in it by the state plus b₀ times the input.",
    ),
    moral="The engineers' a₁ is −φ, and the input reaches the next state twice: through b₁, and through the output.",
    lesson="12_state_space#The engineers' notation",
    revision=2,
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
                    "It looks as if you took a₁ for φ. It stands on the left side, so it changes sign when it crosses over.",
                ),
                Slip(
                    "sign_in_b",
                    [-a1, b1 + a1 * b0, b0],
                    "A and D are right. In B, it looks as if the term with a₁ has the wrong sign.",
                ),
                Slip(
                    "b1_alone",
                    [-a1, b1, b0],
                    "Your B looks like b₁ alone. The input also reaches the next state through the output.",
                ),
                Slip("no_b0", [-a1, b1 - a1, b0], "Your B looks like the one for b₀ = 1."),
                Slip("scipy_form", [-a1, 1, b0], "This looks like the B of scipy's form, whose C is not 1."),
                Slip(
                    "sign_in_a",
                    [a1, B, b0],
                    "B and D are right. It looks as if a₁ kept its sign when it crossed over.",
                    since=2,
                ),
                Slip(
                    "copied",
                    [a1, b1, b0],
                    "These look like the filter's own coefficients. Solve for the new output first.",
                    since=2,
                ),
                Slip(
                    "unit_d",
                    [-a1, B, 1],
                    "A and B are right. D looks like an ARMA's, whose new input has the weight 1.",
                    since=2,
                ),
                Slip(
                    "as_arma",
                    [-a1, b1 - a1, 1],
                    "This looks like the form of an ARMA(1,1), for which b₀ is 1. Yours is not.",
                    since=2,
                ),
                Slip(
                    "rescaled",
                    [-a1, B / b0, 1],
                    "It looks as if you divided through by b₀, which rescales the input.",
                    since=2,
                ),
                Slip("swapped", [-a1, b0, B], "It looks as if B and D have changed places.", since=2),
            ],
        ),
        model=f"$y_t {a1:+} \\, y_{{t-1}} = {b0} \\, u_t {b1:+} \\, u_{{t-1}}$",
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Take the variance of both sides of the state equation. The state and the new shock are uncorrelated.",
        "P = A²P + σ²B², with A = φ and B = φ + θ. The series is the state plus the new shock.",
    ),
    moral="A stationary state has the same variance after a step as before it, and that one equation fixes it.",
    lesson="12_state_space#The stationary variance",
    revision=2,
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
                        "It looks as if you took θ for B. The shock also enters the state through the new value.",
                    ),
                    Slip(
                        "one_step",
                        (sigma * (phi + theta)) ** 2,
                        "This looks like what one shock adds. The state also keeps some of its old variance.",
                    ),
                    Slip("sigma_unsquared", P / sigma, UNSQUARED),
                    Slip(
                        "phi_unsquared",
                        P * (1 + phi),
                        "It looks as if A was not squared. Multiplying the state by φ multiplies its variance by φ².",
                    ),
                    Slip(
                        "series",
                        gamma0,
                        "This looks like the variance of the level, which holds the new shock too.",
                        since=2,
                    ),
                    Slip("no_sigma", P / sigma**2, "This looks like the answer for σ = 1.", since=2),
                    Slip("b_unsquared", P / (phi + theta), "It looks as if B was not squared.", since=2),
                    Slip(
                        "minus_theta",
                        P * ((phi - theta) / (phi + theta)) ** 2,
                        "It looks as if B was taken as φ − θ. Check the signs.",
                        since=2,
                    ),
                    Slip(
                        "no_cross_term",
                        P * (phi**2 + theta**2) / (phi + theta) ** 2,
                        "It looks as if φ and θ were squared separately. Both multiply the same shock, so add them first.",
                        since=2,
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
                        "This looks like the variance of the state. The series also holds the new shock.",
                    ),
                    Slip(
                        "unit_shock",
                        P + 1,
                        "It looks as if you gave the new shock the variance 1. It has σ².",
                    ),
                    Slip("sigma_unsquared", gamma0 / sigma, UNSQUARED),
                    Slip(
                        "sigma_added",
                        P + sigma,
                        "It looks as if you added σ, where the new shock's variance is σ².",
                        since=2,
                    ),
                    Slip(
                        "state_carried",
                        phi**2 * P + sigma**2,
                        "It looks as if you read the state out with A. That is the job of C.",
                        since=2,
                    ),
                ],
                decimals=1,
                follows=lambda state_variance: state_variance + sigma**2,
            ),
        ),
        model=ARMA(phi, theta),
    )


@exercise(
    points=3,
    task="by hand",
    hints=(
        "Here A = φ, B = φ + θ and C = D = 1. Find the error e and its variance v first.",
        "v = P + σ² and K = (AP + σ²B)/v. Carry the state and its variance forward, then add Ke to one and take vK² from the other.",
    ),
    moral="Predict, carry forward, correct: the filter is that one step, repeated.",
    lesson="12_state_space#The Kalman filter",
    revision=2,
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

    def step(B: float, shock: float) -> tuple[float, float]:
        gain = (phi * P + shock * B) / (P + shock)
        return phi * s + gain * e, phi**2 * P + shock * B**2 - (P + shock) * gain**2

    def with_gain(gain: float) -> tuple[float, float]:
        return phi * s + gain * e, carried - v * gain**2

    misread = {
        "gain_without_sigma2": (
            with_gain((phi * P + phi + theta) / v),
            "It looks as if your gain has B where it needs σ²B.",
        ),
        "gain_undivided": (
            with_gain(K * v),
            "It looks as if your gain is a covariance that was not divided by v.",
        ),
        "theta_alone": (
            step(theta, sigma2),
            "It looks as if you took θ for B. The shock also enters the state through the new value.",
        ),
        "unit_shock": (step(phi + theta, 1), "This looks like the step for σ² = 1."),
        "squared_again": (
            step(phi + theta, sigma2**2),
            "It looks as if you squared `sigma2`, which is a variance already.",
        ),
    }
    of_state, of_variance = (
        [Slip(name, results[part], words, since=2) for name, (results, words) in misread.items()]
        for part in (0, 1)
    )
    return Problem(
        {"phi": phi, "theta": theta, "sigma2": sigma2, "s": s, "P": P, "x": x},
        Parts(
            next_state=Number(
                phi * s + K * e,
                [
                    Slip(
                        "uncorrected",
                        phi * s,
                        "It looks as if you carried the state forward, but did not correct it with the new value.",
                    ),
                    Slip(
                        "known_state",
                        phi * s + (phi + theta) * e,
                        "It looks as if you took B for the gain. They are equal only once P has fallen to 0.",
                    ),
                    Slip(
                        "no_shock_term",
                        phi * s + phi * P / v * e,
                        "It looks as if the gain lacks a term. The new shock is in both the error and the next state.",
                    ),
                    Slip(
                        "not_carried", s + K * e, "It looks as if the old estimate was not multiplied by A."
                    ),
                    Slip(
                        "error_reversed",
                        phi * s - K * e,
                        "It looks as if the error has the wrong sign. It is the value less its prediction.",
                        since=2,
                    ),
                    Slip(
                        "value_for_error",
                        phi * s + K * x,
                        "It looks as if the gain multiplied the value. It multiplies the error.",
                        since=2,
                    ),
                    Slip(
                        "predicted_twice",
                        phi * s + K * (x - phi * s),
                        "It looks as if you predicted `x` by φ times `s`. `s` already belongs to the time of `x`.",
                        since=2,
                    ),
                    *of_state,
                ],
            ),
            next_variance=Number(
                theta**2 * sigma2 * P / v,
                [
                    Slip(
                        "uncorrected",
                        carried,
                        "This looks like the variance before the correction. The new value reduces it.",
                    ),
                    Slip(
                        "known_state",
                        0.0,
                        "This looks like an AR(1)'s. With an MA part, one value does not reveal the state completely.",
                    ),
                    Slip(
                        "no_v",
                        carried - K**2,
                        "It looks as if you took off K². The correction Ke has the variance vK².",
                    ),
                    Slip(
                        "no_shock_term",
                        carried - (phi * P) ** 2 / v,
                        "It looks as if your gain lacks its second term, σ²B/v.",
                    ),
                    Slip(
                        "gain_unsquared", carried - v * K, "It looks as if the gain was not squared.", since=2
                    ),
                    Slip(
                        "added",
                        carried + v * K**2,
                        "It looks as if the correction added to the variance. A new value reduces it.",
                        since=2,
                    ),
                    Slip(
                        "a_unsquared",
                        carried + (phi - phi**2) * P - v * K**2,
                        "It looks as if P was multiplied by A, and not by its square.",
                        since=2,
                    ),
                    Slip(
                        "b_unsquared",
                        phi**2 * P + sigma2 * (phi + theta) - v * K**2,
                        "It looks as if B was not squared.",
                        since=2,
                    ),
                    Slip(
                        "carried_without_sigma2",
                        phi**2 * P + (phi + theta) ** 2 - v * K**2,
                        "It looks as if the new shock added B² to the variance. It adds σ²B².",
                        since=2,
                    ),
                    *of_variance,
                ],
                tolerance=0.015,
            ),
        ),
        model=ARMA(phi, theta),
    )


@exercise(
    points=2,
    task="plot",
    hints=(
        "Read two levels: the floor, where the last value is known, and the ceiling, where it has been forgotten.",
        "The floor is σ² and the ceiling is γ(0). For an AR(1), γ(0) = σ²/(1 − φ²).",
    ),
    moral="In a long gap the filter forgets the data, and its variance climbs from σ² to γ(0).",
    lesson="12_state_space#Gaps",
    revision=2,
)
def variance_across_a_gap(draws: Draws) -> Problem:
    floor, ceiling = draws.integer(2, 12), draws.integer(6, 20)
    draws.require(1.21 < ceiling / floor < 7.1)
    share, start = 1 - floor / ceiling, draws.integer(8, 15)
    times = np.arange(1, 66)
    steps_ahead = np.where((times >= start) & (times <= start + 40), times - start + 1, 1)
    variances = np.where(times == 1, ceiling, ceiling * (1 - share**steps_ahead))

    def picture(phi: float) -> str:
        yours = floor * np.cumsum(np.clip(phi, -2, 2) ** (2 * np.arange(41)))
        ax = plot.panels()
        ax.plot(times, variances, ".-", color=plot.FORECAST, label="the filter")
        ax.plot(start + np.arange(41), yours, "--", color=plot.AR, label="with your φ")
        ax.set(xlabel="time", ylabel="variance of the one-step error", ylim=(0, 1.6 * ceiling))
        ax.legend(loc="upper right")
        return "The filter's variance, and how it would climb from the same floor with your φ."

    return Problem(
        {},
        Number(
            np.sqrt(share),
            [
                Slip("squared", share, "This looks like φ². One step is left."),
                Slip("ratio", 1 - share, "This looks like the floor over the ceiling, which is 1 − φ²."),
                Slip(
                    "as_deviations",
                    np.sqrt(1 - (1 - share) ** 2),
                    "It looks as if you squared the two levels. They are variances already.",
                ),
                Slip(
                    "root_of_ratio",
                    np.sqrt(1 - share),
                    "This looks like the root of the floor over the ceiling. That ratio is not φ².",
                    since=2,
                ),
                Slip(
                    "unit_shock",
                    np.sqrt(1 - 1 / ceiling),
                    "This looks like the answer for σ = 1. The plot shows σ² too.",
                    since=2,
                ),
                Slip(
                    "two_shocks",
                    np.sqrt(ceiling / floor - 1),
                    "It looks as if you took the ceiling for σ²(1 + φ²). Every older shock counts too.",
                    since=2,
                ),
                Slip(
                    "roots_taken",
                    np.sqrt(1 - np.sqrt(1 - share)),
                    "It looks as if you took the roots of the two levels. The formula for γ(0) needs variances.",
                    since=2,
                ),
            ],
            take="phi",
        ),
        picture=picture,
        data={"variances": pd.Series(variances.round(4), pd.Index(times, name="time"), name="v")},
    )


def _matrices(phi: Array, theta: Array) -> tuple[Array, Array]:
    return ARMA(phi, theta).state_space()[:2]


def _with_ones(phi: Array, theta: Array, ones: int | None, as_row: bool = False) -> tuple[Array, Array]:
    """A wrong A, with its ones on this diagonal or on none, beside the right B."""
    A, B = _matrices(phi, theta)
    wrong = np.zeros_like(A) if ones is None else np.eye(len(A), k=ones)
    (wrong.T if as_row else wrong)[: len(phi), 0] = phi
    return wrong, B


def _spare_state(phi: Array, theta: Array) -> tuple[Array, Array]:
    size = max(len(phi), len(theta) + 1)
    A, B = np.eye(size, k=1), np.pad(phi, (0, size - len(phi))) + np.pad(theta, (0, size - len(theta)))
    A[: len(phi), 0] = phi
    return A, B


@exercise(
    points=3,
    task="function",
    hints=(
        "There are max(p, q) states. Fill both lists of coefficients up to that length with zeros.",
        "`np.eye(size, k=1)` has ones just above its diagonal. Put the φ's down its first column.",
    ),
    moral="Any ARMA is a first-order system, once the state is a vector.",
    lesson="12_state_space#Any order",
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
                    "It looks as if your A has its rows and columns swapped. In the lesson's form the φ's go down the first column.",
                ),
                Slip(
                    "theta_alone",
                    lambda phi, theta: (_matrices(phi, theta)[0], _matrices(0 * phi, theta)[1]),
                    "A is right, and B looks like the θ's alone. The shock also enters through the φ's, as part of the new value.",
                ),
                Slip(
                    "polynomial_signs",
                    lambda phi, theta: _matrices(-phi, theta),
                    "It looks as if the φ's have the signs of the AR polynomial. Here they keep their own.",
                ),
                Slip(
                    "minus_theta",
                    lambda phi, theta: _matrices(phi, -theta),
                    "A is right. In B, it looks as if the θ's have the wrong sign.",
                ),
                Slip(
                    "phi_alone",
                    lambda phi, theta: _matrices(phi, theta)[:1] + (_matrices(phi, theta)[0][:, 0],),
                    "A is right, and B looks like the φ's alone.",
                ),
                Slip(
                    "no_ones",
                    partial(_with_ones, ones=None),
                    "It looks as if A has no ones, so no state moves up a place.",
                ),
                Slip(
                    "ones_below",
                    partial(_with_ones, ones=-1),
                    "It looks as if the ones are below the diagonal. Each state moves up a place, not down.",
                ),
                Slip(
                    "first_row",
                    partial(_with_ones, ones=1, as_row=True),
                    "It looks as if the φ's run along the first row. They go down the first column.",
                ),
                Slip(
                    "unpadded",
                    lambda phi, theta: (_matrices(phi, theta)[0], phi + theta),
                    "It looks as if you added `phi` and `theta` as they came. Fill the shorter one up with zeros first.",
                ),
                Slip(
                    "spare_state",
                    _spare_state,
                    "It looks as if you have max(p, q + 1) states, as statsmodels does. The lesson's state leaves out the new shock.",
                ),
            ],
            without=["state_space"],
        ),
    )


def _predictions(
    phi: float, theta: float, x: Array, start: str = "state", frozen: str = "", gap: str = ""
) -> Array:
    """The one-step predictions of an ARMA(1,1) with σ = 1.

    The bugs: `start` says whose variance P begins as, and `frozen` which of s and P stand still in a gap.
    `gap` treats one as a value of "zero", as the "predicted" value, or as a step with "no shock".
    """
    stationary = (phi + theta) ** 2 / (1 - phi**2)
    starts = {
        "state": stationary,
        "series": stationary + 1,
        "known": 0.0,
        "shock": 1.0,
        "step": (phi + theta) ** 2,
    }
    s, P, predictions = 0.0, starts[start], []
    for value in x:
        predictions.append(s)
        if np.isnan(value):
            value = {"zero": 0.0, "predicted": s}.get(gap, value)
        if not np.isnan(value):
            s, P = phi * value + theta * (value - s) / (P + 1), theta**2 * P / (P + 1)
        else:
            s = s if "s" in frozen else phi * s
            P = P if "P" in frozen else phi**2 * P + (phi + theta) ** 2 * (gap != "no shock")
    return np.array(predictions)


@exercise(
    points=2,
    task="bug",
    hints=(
        "How sure is the filter of the state before it has seen anything? And does time stand still in a gap?",
        "It should start from the solution of the Lyapunov equation. At a gap it should skip the correction, and only that.",
    ),
    moral="The filter starts from the stationary variance, and in a gap the state still moves on.",
    lesson="12_state_space#The Kalman filter",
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
                    "This looks like the filter as you found it.",
                ),
                Slip(
                    "known_start",
                    partial(_predictions, start="known"),
                    "The gaps are right, but it looks as if the filter claims to know the state at the start.",
                ),
                Slip(
                    "gaps_closed_up",
                    partial(_predictions, frozen="sP"),
                    "The start is right, but it looks as if nothing happens in a gap, which is the same as closing it up.",
                ),
                Slip(
                    "series_variance",
                    partial(_predictions, start="series"),
                    "It looks as if you started P at γ(0), the variance of the series. P belongs to the state.",
                ),
                Slip(
                    "variance_frozen",
                    partial(_predictions, frozen="P"),
                    "The state now moves on in a gap, but it looks as if the filter stays as sure of it as before.",
                ),
                Slip(
                    "state_frozen",
                    partial(_predictions, frozen="s"),
                    "The variance now grows in a gap, but it looks as if the estimate of the state stands still.",
                ),
                Slip(
                    "shock_start",
                    partial(_predictions, start="shock"),
                    "It looks as if you started P at σ². The state has a stationary variance of its own.",
                ),
                Slip(
                    "one_step_start",
                    partial(_predictions, start="step"),
                    "It looks as if P starts with one shock's worth. The process has been running for ever.",
                ),
                Slip(
                    "zero_filled",
                    partial(_predictions, gap="zero"),
                    "It looks as if a gap counts as a value of 0. There is nothing to correct with.",
                ),
                Slip(
                    "self_filled",
                    partial(_predictions, gap="predicted"),
                    "It looks as if a gap counts as a perfect prediction, which makes the filter too sure of the state.",
                ),
                Slip(
                    "no_shock",
                    partial(_predictions, gap="no shock"),
                    "It looks as if no shock arrives in a gap. One does, although nobody sees it.",
                ),
                Slip(
                    "only_state_moves",
                    partial(_predictions, start="known", frozen="P"),
                    "The state now moves on in a gap. It looks as if P is as it was, there and at the start.",
                ),
            ],
        ),
    )


def _invertible_ma(gamma0: float, gamma1: float) -> tuple[float, float]:
    """θ and σ² of the invertible MA(1) with these autocovariances."""
    sigma2 = (gamma0 + np.sqrt(gamma0**2 - 4 * gamma1**2)) / 2
    return gamma1 / sigma2, sigma2


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Subtract φ times the last reading from each reading. Find the autocovariances of what is left, at lags 0 and 1.",
        "They are `shock_variance` + (1 + φ²)·`noise_variance` and −φ·`noise_variance`. Match an MA(1) to them.",
    ),
    moral="Measurement noise leaves φ alone and adds an MA term, with θ between 0 and −φ.",
    lesson="12_state_space#A signal in noise",
    revision=2,
)
def noise_makes_theta(draws: Draws) -> Problem:
    phi, signal, noise = draws.number(0.5, 0.9, 1), draws.number(1, 4, 1), draws.number(1.5, 8, 1)
    gamma0, gamma1 = signal + (1 + phi**2) * noise, -phi * noise
    rho = gamma1 / gamma0
    draws.require(rho > -0.4537)  # nearer to −½, rounding ρ(1) would move θ too far
    theta = 2 * rho / (1 + np.sqrt(1 - 4 * rho**2))
    mismatched = {
        "swapped": (
            noise + (1 + phi**2) * signal,
            -phi * signal,
            "It looks as if the two variances have changed places.",
        ),
        "squared_again": (
            signal**2 + (1 + phi**2) * noise**2,
            -phi * noise**2,
            "It looks as if you squared the two given numbers. They are variances already.",
        ),
        "one_noise": (
            signal + noise,
            gamma1,
            "It looks as if the variance at lag 0 lacks the last reading's noise.",
        ),
        "signal_variance": (
            gamma0 - signal + signal / (1 - phi**2),
            gamma1,
            "It looks as if you used the variance of the signal itself. Only its shock is left after the subtraction.",
        ),
    }
    of_theta, of_sigma2 = (
        [
            Slip(name, _invertible_ma(lag0, lag1)[part], words, since=2)
            for name, (lag0, lag1, words) in mismatched.items()
            if lag0 > -2.0001 * lag1 and (part == 0 or name in ("squared_again", "one_noise"))
        ]
        for part in (0, 1)
    )
    return Problem(
        {"phi": phi, "shock_variance": signal, "noise_variance": noise},
        Parts(
            theta=Number(
                theta,
                [
                    Slip(
                        "other_root",
                        1 / theta,
                        "This looks like the quadratic's other solution, which is not invertible.",
                    ),
                    Slip("correlation", rho, "This looks like θ/(1 + θ²). Solve for θ."),
                    Slip("plus_sign", -theta, "It looks as if the covariance at lag 1 has the wrong sign."),
                    Slip(
                        "noise_only", -phi, "This looks like −φ, which θ would be if there were only noise."
                    ),
                    *of_theta,
                ],
            ),
            sigma2=Number(
                gamma1 / theta,
                [
                    Slip("whole_variance", gamma0, "This looks like σ²(1 + θ²)."),
                    Slip(
                        "summed",
                        signal + noise,
                        "This looks like the sum of the two variances. Earlier noise also blurs the prediction.",
                    ),
                    Slip(
                        "other_root",
                        gamma1 * theta,
                        "This looks like the σ² of the twin that is not invertible.",
                    ),
                    *of_sigma2,
                ],
                decimals=1,
                tolerance=0.15,
                follows=lambda theta: gamma0 / (1 + theta**2),
            ),
        ),
        model=(
            f"$s_{{t+1}} = {phi} \\, s_t + W_t, \\quad X_t = s_t + N_t, "
            f"\\quad \\sigma_W^2 = {signal}, \\quad \\sigma_N^2 = {noise}$"
        ),
    )


def _ar1_estimate(x: Array, refine: bool) -> float:
    """The φ on a grid that maximises the exact likelihood. A value k steps after the last keeps φᵏ of it.

    `refine` moves it to the top of the parabola through its neighbours.
    """
    times = np.flatnonzero(~np.isnan(x))
    seen, phi = x[times] - np.nanmean(x), np.arange(1, 200)[:, None] / 200
    steps, which = np.unique(np.diff(times), return_inverse=True)
    kept = np.hstack([0 * phi, (phi**steps)[:, which]])
    v = 1 - kept**2
    e, ones = seen - kept * np.append(0, seen[:-1]), 1 - kept
    squares = (e**2 / v).sum(axis=1) - (e * ones / v).sum(axis=1) ** 2 / (ones**2 / v).sum(axis=1)
    cost = len(seen) * np.log(squares) + np.log(v).sum(axis=1)
    best = int(cost.argmin())
    if not refine or best in (0, len(cost) - 1):
        return float(phi[best, 0])
    left, middle, right = cost[best - 1 : best + 2]
    return float(phi[best, 0] + (left - right) / (left - 2 * middle + right) / 400)


def _lag_one_estimates(x: Array) -> dict[str, float]:
    """The usual estimates of φ from the pairs of neighbours that are both there."""
    centred = x - np.nanmean(x)
    both = ~np.isnan(x[:-1] + x[1:])
    before, after = centred[:-1][both], centred[1:][both]
    (of_before, shared), (_, of_after) = np.cov(before, after)
    return {
        "regression": shared / of_before,
        "correlation": shared / np.sqrt(of_before * of_after),
        "acf": before @ after / np.nansum(centred**2),
        "adjusted_acf": np.mean(before * after) / np.nanmean(centred**2),
    }


@exercise(
    points=3,
    task="data",
    hints=(
        "Compare the index with the number of rows. Where are the days with no reading?",
        "Put them back as NaN with `log.reindex(range(1, 201))`, and fit that. Don't fill them in.",
    ),
    moral="A missing row is a gap too. Put it back as NaN, and let the filter carry the state across.",
    lesson="12_state_space#Gaps",
    revision=2,
)
def logger_with_gaps(draws: Draws) -> Problem:
    x = draws.path(ARMA(draws.number(0.4, 0.85), mean=draws.number(6, 10), sigma=0.5), 200, 2)
    days = np.arange(200)
    seen = np.sort([0, 199, *draws.shuffled(range(1, 199))[: draws.integer(105, 125)]])
    holed = np.where(np.isin(days, seen), x, np.nan)
    refine = draws.revision >= 2
    phi = _ar1_estimate(holed, refine)
    draws.require(0.302 < phi < 0.902)
    repeats = "It looks as if you filled each gap with a neighbouring reading, which invents days on which nothing changed."
    treatments = {
        "closed_up": (
            x[seen],
            "This looks like the estimate with the gaps closed up, which makes neighbours of readings that were days apart.",
        ),
        "straight_lines": (
            np.interp(days, seen, x[seen]),
            "It looks as if you drew straight lines across the gaps. They are smoother than real data.",
        ),
        "repeated": (x[seen[np.searchsorted(seen, days, side="right") - 1]], repeats),
        "repeated_back": (x[seen[np.searchsorted(seen, days)]], repeats),
        "mean_filled": (
            np.where(np.isnan(holed), x[seen].mean(), x),
            "It looks as if the lost days counted as being at the mean, which makes the memory look too short.",
        ),
    }

    def kept_apart(name: str, value: float, words: str) -> Slip:
        draws.require(abs(value - phi) > 0.0131, since=2)
        return Slip(name, value, words, since=2)

    pairs = "It looks as if you used only the pairs of readings on successive days. Readings further apart count in the likelihood too."
    # The sample ACF of a series with gaps is that of the series filled with its mean, which is below.
    shortcuts = [
        kept_apart(f"pairs_{how}", value, pairs)
        for how, value in _lag_one_estimates(holed).items()
        if how != "acf"
    ]
    for name, (values, words) in treatments.items():
        estimates = _lag_one_estimates(values)
        shortcuts += [
            kept_apart(f"{name}_{how}", estimates[how], words) for how in ("regression", "correlation", "acf")
        ]
    fits = [
        kept_apart(name, _ar1_estimate(values, refine), words) for name, (values, words) in treatments.items()
    ]
    shortcuts += [
        kept_apart(
            "average_gap",
            fits[0].answer ** ((len(seen) - 1) / 199),
            "It looks as if you closed up the gaps, and then allowed for their average length. Each has its own.",
        ),
        Slip(
            "no_mean",
            0.995,
            "This looks like a fit with no mean, which puts the whole level down to memory.",
            since=2,
        ),
    ]
    answer = Number(
        phi, [replace(slip, since=1) for slip in fits[:3]], tolerance=0.0065 if refine else 0.011, take="phi"
    )
    draws.require(not answer.confusion(1))
    # Closing up is the commonest mistake, so it must not be taken for the use of pairs.
    draws.require(
        all(
            abs(slip.answer - fits[0].answer) > 0.0101 for slip in shortcuts if slip.name.startswith("pairs")
        ),
        since=2,
    )
    distinct = {round(slip.answer, 7): slip for slip in [*fits, *shortcuts]}
    # `fitted` lets a slip stand for its near variants, such as a regression with no intercept.
    return Problem(
        {},
        replace(answer, slips=list(distinct.values()), fitted=True),
        data={"log": pd.Series(x[seen], pd.Index(seen + 1, name="day"), name="oxygen")},
    )


def _after_reading(kept: float, added: float, noise: float) -> float:
    """The settled variance, if each sleep multiplies it by `kept` and adds `added` to it."""
    middle = added + noise * (1 - kept)
    return float(2 * added * noise / (middle + np.sqrt(middle**2 + 4 * kept * added * noise)))


def _added(phi: float, shock_variance: float, k: int) -> float:
    return shock_variance * sum(phi ** (2 * j) for j in range(k))


def _settled_doubt(phi: float, shock_variance: float, noise_variance: float, k: int) -> float:
    return _after_reading(phi ** (2 * k), _added(phi, shock_variance, k), noise_variance)


@exercise(
    points=4,
    task="derivation",
    hints=(
        "Follow the variance round one cycle: k steps with nothing to correct with, and then one reading.",
        "A reading turns the variance P into PR/(P + R), where R is the noise's variance. A settled cycle ends where it began.",
    ),
    moral="A filter's accuracy is known before any data arrive, so a schedule of readings can be designed on paper.",
    lesson="12_state_space#A signal in noise",
)
def sleeping_sensor(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, float]]:
        schedules = [
            (draws.number(0.8, 0.95), 3),
            (draws.number(0.5, 0.9, 1), 1),
            (draws.number(-0.9, -0.6, 1), 2),
            (draws.number(0.93, 0.98), draws.integer(5, 12)),
            (1.0, draws.integer(2, 6)),
        ]
        return [
            {
                "phi": phi,
                "shock_variance": draws.number(0.2, 0.8, 1),
                "noise_variance": draws.number(2, 6, 1),
                "k": k,
            }
            for phi, k in schedules
        ]

    def before(phi: float, shock: float, noise: float, k: int) -> float:
        return phi ** (2 * k) * _settled_doubt(phi, shock, noise, k) + _added(phi, shock, k)

    slips = [
        Slip(
            "before_reading",
            before,
            "This looks like the variance just before a reading. The reading reduces it.",
        ),
        Slip(
            "reading_error",
            lambda phi, shock, noise, k: before(phi, shock, noise, k) + noise,
            "This looks like v, the variance of the error in predicting a reading. The question is about the signal.",
        ),
        Slip(
            "weight",
            lambda phi, shock, noise, k: _settled_doubt(phi, shock, noise, k) / noise,
            "This looks like the weight on a new reading, not a variance.",
        ),
        Slip(
            "a_step_later",
            lambda phi, shock, noise, k: phi**2 * _settled_doubt(phi, shock, noise, k) + shock,
            "This looks like the variance an hour later. The lesson's recursion corrects and carries forward in one go.",
        ),
        Slip(
            "never_asleep",
            lambda phi, shock, noise, k: _settled_doubt(phi, shock, noise, 1),
            "This looks like the answer for a reading at every step.",
        ),
        Slip(
            "one_shock",
            lambda phi, shock, noise, k: _after_reading(phi ** (2 * k), shock, noise),
            "It looks as if only one shock arrives between readings. There is one every hour.",
        ),
        Slip(
            "shocks_never_fade",
            lambda phi, shock, noise, k: _after_reading(phi ** (2 * k), k * shock, noise),
            "It looks as if all k shocks count in full. The earlier ones have faded by the next reading.",
        ),
        Slip(
            "phi_unsquared",
            lambda phi, shock, noise, k: _after_reading(phi**k, _added(phi, shock, k), noise),
            "It looks as if the old variance is multiplied by φᵏ. That is the factor for the old error.",
        ),
        Slip(
            "fading_unsquared",
            lambda phi, shock, noise, k: _after_reading(
                phi ** (2 * k), shock * sum(phi**j for j in range(k)), noise
            ),
            "It looks as if a shock's variance fades by φ each hour. That is the factor for the shock itself.",
        ),
        Slip(
            "carried_once",
            lambda phi, shock, noise, k: _after_reading(phi**2, _added(phi, shock, k), noise),
            "It looks as if the old error fades for one hour only. It fades in each of the k.",
        ),
        Slip(
            "one_step_too_many",
            lambda phi, shock, noise, k: _settled_doubt(phi, shock, noise, k + 1),
            "It looks as if your readings are k + 1 steps apart. With k = 1 none is missed.",
        ),
        Slip(
            "no_memory",
            lambda phi, shock, noise, k: _after_reading(0, _added(phi, shock, k), noise),
            "It looks as if each sleep starts with the signal known exactly. The last reading left some doubt.",
        ),
        Slip(
            "squared_again",
            lambda phi, shock, noise, k: _settled_doubt(phi, shock**2, noise**2, k),
            "It looks as if you squared the two variances.",
        ),
    ]
    return Problem({}, Function(_settled_doubt, cases, slips))


@exercise(
    points=4,
    task="written",
    hints=(
        "Here A = 0, B = θ and C = D = 1. Put those into the filter, and bring the next P over a common denominator.",
        "Turn the recursion upside down: σ²/P obeys a linear one, whose solution is a geometric series.",
    ),
    moral="The past reveals the shocks only if |θ| ≤ 1. Otherwise the filter finds the invertible twin by itself.",
    lesson="12_state_space#The likelihood again",
)
def doubt_that_stays(draws: Draws) -> Problem:
    return Problem({}, Written())
