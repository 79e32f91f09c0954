"""Set 01: definitions."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyadd
from scipy.signal import lfilter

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
)


def _term(weight: float) -> str:
    return f"{'-' if weight < 0 else '+'} {abs(weight):g}"


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Each step adds three things: φ times the last value, the new shock, and θ times the last shock.",
        "X₁ = φ·x0 + Z₁ + θ·z0. For X₂, the last value is the X₁ that you just found and the last shock is Z₁.",
    ),
    moral="Two memory cells, the last value and the last shock, are all that an ARMA(1,1) knows of its past.",
    lesson="01_definitions#Both at once: the ARMA machine",
    revision=2,
)
def machine_steps(draws: Draws) -> Problem:
    phi, theta = draws.signed(0.3, 0.9, 1), draws.signed(0.2, 0.8, 1)
    x0, z0, *z = (draws.signed(0.5, 2.5, 1) for _ in range(5))

    def run(phi: float, theta: float, memory: float) -> Array:
        return lfilter([1, theta], [1, -phi], z, zi=[memory])[0]

    return Problem(
        {"phi": phi, "theta": theta, "x0": x0, "z0": z0, "shocks": z},
        Number(
            run(phi, theta, phi * x0 + theta * z0),
            [
                Slip(
                    "minus_theta",
                    run(phi, -theta, phi * x0 - theta * z0),
                    "It looks as if θ times the last shock was subtracted. In this course it is added.",
                ),
                Slip(
                    "empty_memory",
                    run(phi, theta, 0),
                    "It looks as if you started with empty memory cells. They hold `x0` and `z0`.",
                ),
                Slip(
                    "swapped",
                    run(theta, phi, theta * x0 + phi * z0),
                    "It looks as if φ and θ have changed places: φ multiplies the last value, θ the last shock.",
                ),
                Slip(
                    "stale_shock",
                    lfilter([1], [1, -phi], np.add(z, theta * z0), zi=[phi * x0])[0],
                    "It looks as if the shock cell still holds `z0` after the first step. Each step puts its own shock there.",
                ),
                Slip(
                    "stale_value",
                    run(0, theta, theta * z0) + phi * x0,
                    "It looks as if the value cell still holds `x0` after the first step. Each step puts its own value there.",
                    since=2,
                ),
                Slip(
                    "no_z0",
                    run(phi, theta, phi * x0),
                    "It looks as if `z0` was left out. It is the last shock at the first step.",
                    since=2,
                ),
                Slip(
                    "no_x0",
                    run(phi, theta, theta * z0),
                    "It looks as if `x0` was left out. It is the last value at the first step.",
                    since=2,
                ),
                Slip(
                    "no_theta",
                    run(phi, 0, phi * x0),
                    "This looks like an AR(1). Each step also adds θ times the last shock.",
                    since=2,
                ),
                Slip(
                    "minus_phi",
                    run(-phi, theta, theta * z0 - phi * x0),
                    "It looks as if φ times the last value was subtracted. On this side of the equation it is added.",
                    since=2,
                ),
                Slip(
                    "theta_on_new_shock",
                    lfilter([1 + theta], [1, -phi], z, zi=[phi * x0])[0],
                    "It looks as if θ multiplies the new shock. It belongs to the one before.",
                    since=2,
                ),
                Slip(
                    "shock_weights_swapped",
                    lfilter([theta, 1], [1, -phi], z, zi=[phi * x0 + z0])[0],
                    "It looks as if the two shocks have changed weights. The new one enters whole, and θ multiplies the one before.",
                    since=2,
                ),
                Slip(
                    "theta_on_values",
                    run(phi + theta, 0, (phi + theta) * x0),
                    "It looks as if θ multiplies the last value. It multiplies the last shock.",
                    since=2,
                ),
                Slip(
                    "new_shock_left_out",
                    lfilter([0, theta], [1, -phi], z, zi=[phi * x0 + theta * z0])[0],
                    "It looks as if each step has only the two memory cells. The new shock is added too.",
                    since=2,
                ),
            ],
        ),
        model=ARMA(phi, theta),
    )


@exercise(
    points=1,
    task="by hand",
    hints=(
        "Take the expected value of both sides. Every X has the mean μ, and every Z has the mean 0.",
        "That leaves μ = c + φ₁μ + φ₂μ. Solve it for μ.",
    ),
    moral="μ = c / (1 − Σφ), and θ plays no part because the shocks average to zero.",
    lesson="01_definitions#The mean is not the intercept",
    revision=2,
)
def mean_from_intercept(draws: Draws) -> Problem:
    c, phi, theta = (
        draws.number(4, 30, 1),
        [draws.number(0.3, 0.6), draws.signed(0.1, 0.3)],
        draws.number(0.2, 0.7),
    )
    draws.require(abs(1 - sum(phi) - theta) > 0.055)

    def picture(average: Array) -> str:
        sales = ARMA.from_intercept(c, phi, theta, sigma=c / 15).simulate(200, seed=1)
        ax = plot.series(sales, ylabel="loaves sold")
        ax.axhline(float(average), color=plot.GUIDE, linestyle="--")
        ax.set_xlabel("day")
        return "200 days simulated from the bakery's equation. Your average is the dashed line, and should run through the middle."

    return Problem(
        {"c": c, "phi": phi, "theta": theta},
        Number(
            c / (1 - sum(phi)),
            [
                Slip(
                    "intercept",
                    c,
                    "This looks like `c` itself. That is the intercept. The past values feed it back, so the mean differs.",
                ),
                Slip(
                    "multiplied",
                    c * (1 - sum(phi)),
                    "It looks as if you multiplied by φ(1), which turns a mean into an intercept. You want the other direction.",
                ),
                Slip(
                    "with_theta",
                    c / (1 - sum(phi) - theta),
                    "It looks as if you counted θ with the φ's. What is the expected value of θ times a shock?",
                ),
                Slip(
                    "first_lag_only",
                    c / (1 - phi[0]),
                    "It looks as if you used φ₁ alone. The value two steps back has the mean μ too.",
                ),
                Slip(
                    "plus_phi",
                    c / (1 + sum(phi)),
                    "It looks as if the φμ terms kept their signs when they moved to the left side.",
                ),
                Slip(
                    "second_sign",
                    c / (1 - phi[0] + phi[1]),
                    "It looks as if φ₂ has the wrong sign. Both φ's are taken from 1, each with its own sign.",
                    since=2,
                ),
                Slip(
                    "one_pass",
                    c * (1 + sum(phi)),
                    "It looks as if you put c in place of the past values. Their mean is μ, the same as today's.",
                    since=2,
                ),
                Slip(
                    "theta_in_intercept",
                    (c + theta) / (1 - sum(phi)),
                    "It looks as if θ was added to the intercept. It multiplies a shock, whose mean is 0.",
                    since=2,
                ),
                Slip(
                    "intercept_as_shock",
                    c * (1 + theta) / (1 - sum(phi)),
                    "It looks as if the intercept passed through θ(B). Only the shocks do.",
                    since=2,
                ),
                Slip(
                    "two_factors",
                    c / ((1 - phi[0]) * (1 - phi[1])),
                    "It looks as if you divided by 1 − φ₁ and then by 1 − φ₂. The two lags belong in one bracket.",
                    since=2,
                ),
            ],
        ),
        model=f"$X_t = {c:g} + {phi[0]:g} X_{{t-1}} {_term(phi[1])} X_{{t-2}} + Z_t + {theta:g} Z_{{t-1}}$",
        picture=picture,
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Multiply out the left side as if B were a number. Then B X is X one step back, and B²X two steps back.",
        "(1 − aB)(1 − bB) = 1 − (a + b)B + abB². Both terms change sign when they cross to the right side.",
    ),
    moral="Backshift polynomials multiply like any others, and φ(B) carries the φ's with minus signs.",
    lesson="01_definitions#The backshift operator",
    revision=2,
)
def multiply_out(draws: Draws) -> Problem:
    a, b = draws.number(0.3, 0.95), draws.signed(0.2, 0.9, 1)
    return Problem(
        {"a": a, "b": b},
        Number(
            [a + b, -a * b],
            [
                Slip(
                    "polynomial_signs",
                    [-(a + b), a * b],
                    "Those look like the coefficients of B and B² on the left side. Move the terms to the right.",
                ),
                Slip(
                    "second_sign",
                    [a + b, a * b],
                    "φ₁ is right, and it looks as if φ₂ has the wrong sign. Follow the B² term as it crosses to the right side.",
                ),
                Slip(
                    "factors",
                    [a, b],
                    "Those look like the factors' own numbers. Multiply the two brackets out first.",
                ),
                Slip(
                    "first_sign",
                    [-(a + b), -a * b],
                    "φ₂ is right, and it looks as if φ₁ has the wrong sign. The term in B crosses the equals sign too.",
                    since=2,
                ),
                Slip(
                    "sign_of_b",
                    [a - b, a * b],
                    "It looks as if `b` went in with the wrong sign. The bracket is 1 − bB, whichever sign b has.",
                    since=2,
                ),
                Slip(
                    "no_product",
                    [a + b, 0],
                    "φ₁ is right. It looks as if the product of the two terms in B was left out.",
                    since=2,
                ),
            ],
            decimals=3,
            take="phi",
        ),
        model=f"$(1 - {a:g} B)(1 {_term(-b)} B) X_t = Z_t$",
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Run the machine from rest with the shocks 1, 0, 0, 0.",
        "One step on, both memory cells hold 1. After that the shock cell is empty, and only φ acts.",
    ),
    moral="θ acts once, on the first step of the echo; from there φ takes over.",
    lesson="01_definitions#The echo of one shock",
    revision=2,
)
def echo_by_hand(draws: Draws) -> Problem:
    phi, theta = draws.signed(0.4, 0.9), draws.signed(0.2, 0.9, 1)
    draws.require(abs(phi + theta) > 0.205)
    return Problem(
        {"phi": phi, "theta": theta},
        Number(
            ARMA(phi, theta).psi(3)[1:],
            [
                Slip(
                    "no_theta",
                    ARMA(phi).psi(3)[1:],
                    "This looks like the echo of an AR(1). One step on, the shock is also still in the shock cell.",
                ),
                Slip(
                    "minus_theta",
                    ARMA(phi, -theta).psi(3)[1:],
                    "It looks as if θ was subtracted. In this course it is added.",
                ),
                Slip(
                    "powers_of_sum",
                    ARMA(phi + theta).psi(3)[1:],
                    "It looks as if you multiplied by φ + θ at every step. What does the shock cell hold from the second step on?",
                ),
                Slip(
                    "from_lag_zero",
                    ARMA(phi, theta).psi(2),
                    "Those look like ψ₀, ψ₁ and ψ₂. Start one step after the shock.",
                ),
                Slip(
                    "with_lag_zero",
                    ARMA(phi, theta).psi(3),
                    "It looks as if your list starts with ψ₀, which is always 1. Leave it out.",
                ),
                Slip(
                    "swapped",
                    ARMA(theta, phi).psi(3)[1:],
                    "ψ₁ is right. After it, this looks like an echo that fades by θ. Which cell is still full?",
                    since=2,
                ),
                Slip(
                    "minus_phi",
                    ARMA(-phi, theta).psi(3)[1:],
                    "It looks as if φ has the wrong sign. It has a minus only in the polynomial φ(B).",
                    since=2,
                ),
                Slip(
                    "theta_every_step",
                    lfilter([1], [1, -phi], [1, theta, theta, theta])[1:],
                    "ψ₁ is right. It looks as if θ is added at every step, but the shock cell empties after one.",
                    since=2,
                ),
                Slip(
                    "theta_not_fed_back",
                    [phi + theta, phi**2, phi**3],
                    "ψ₁ is right. The rest look like powers of φ alone, but the value cell holds all of ψ₁.",
                    since=2,
                ),
                Slip(
                    "powers_added",
                    [phi**lag + theta**lag for lag in (1, 2, 3)],
                    "ψ₁ is right. The rest look like powers of φ plus powers of θ. A shock is stored for one step only.",
                    since=2,
                ),
            ],
            decimals=3,
        ),
        model=ARMA(phi, theta),
    )


@exercise(
    points=2,
    task="plot",
    hints=(
        "Ask two things of each echo: does it ever stop dead, and is every spike the same multiple of the one before?",
        "An AR(1) shrinks by one ratio from the very first step. An ARMA(1,1) takes one odd step, and then does.",
    ),
    moral="An MA echo stops, an AR(1) echo is geometric from the start, and θ frees the first step from that rule.",
    lesson="01_definitions#The echo of one shock",
    revision=2,
)
def read_the_echo(draws: Draws) -> Problem:
    sign = draws.pick([1, -1])
    processes = {
        "AR": ARMA(draws.signed(0.55, 0.85)),
        "MA": ARMA(theta=[draws.signed(0.4, 0.9), draws.signed(0.3, 0.6)]),
        "ARMA": ARMA(sign * draws.number(0.65, 0.85), sign * draws.pick([draws.number(0.6, 0.9), -0.45])),
    }
    # Both zigzag or neither does, so that a zigzag cannot pass for the mark of θ.
    draws.require(processes["AR"].phi[0] * sign > 0, since=2)
    looks = {
        "AR": "In {} every spike is the same multiple of the one before, from the very first step.",
        "MA": "In {} the echo stops dead after two steps. Neither an AR(1) nor an ARMA(1,1) can do that.",
        "ARMA": "In {} the first step has one ratio and the later steps have another.",
    }
    kinds = dict(zip("ABC", draws.shuffled(list(processes))))
    reasons = {letter: looks[kind].format(letter) for letter, kind in kinds.items()}
    letters = {kind: letter for letter, kind in kinds.items()}
    return Problem(
        {},
        Parts(ar1=Choice(letters["AR"], reasons), arma11=Choice(letters["ARMA"], reasons)),
        data={"echoes": {letter: processes[kind].psi(10).round(4) for letter, kind in kinds.items()}},
    )


def _simulate(phi: Array, theta: Array, z: Array) -> Array:
    return lfilter([1, *theta], [1, *-phi], z)


def _wrapping(phi: Array, theta: Array, z: Array) -> Array:
    x = np.zeros(len(z))
    for t in range(len(z)):
        x[t] = z[t] + sum(a * x[t - j] for j, a in enumerate(phi, 1))
        x[t] += sum(b * z[t - j] for j, b in enumerate(theta, 1))
    return x


def _from_lag_zero(phi: Array, theta: Array, z: Array, holds_shock: bool) -> Array:
    """Every coefficient acts a step early. φ₁ then meets x[t], which holds either the new shock or still 0."""
    ma = polyadd([1 + holds_shock * phi[:1].sum()], [*theta, 0])
    return lfilter(ma, [1, *-phi[1:]], z)


def _starting_late(phi: Array, theta: Array, z: Array, copies: bool = False) -> Array:
    """The loop waits until every lag exists, and leaves the values before that as zeros, or as copies of the shocks."""
    x = np.array(z, dtype=float) * copies
    for t in range(max(len(phi), len(theta)), len(z)):
        x[t] = z[t] + phi @ x[t - len(phi) : t][::-1] + theta @ z[t - len(theta) : t][::-1]
    return x


@exercise(
    points=3,
    task="function",
    hints=(
        "Loop over t. Start from `z[t]`, then add one term for each entry of `phi` and one for each of `theta`.",
        "`phi[0]` multiplies `x[t - 1]`. Skip any term whose index would be negative: Python would read the far end.",
    ),
    moral="That loop is the whole definition of an ARMA(p, q).",
    lesson="01_definitions#Both at once: the ARMA machine",
    revision=2,
)
def write_the_machine(draws: Draws) -> Problem:
    # Drawn coefficients may happen to read the same backwards, and these never do.
    uneven = {
        "phi": np.array([0.6, -0.3]),
        "theta": np.array([0.8, 0.2]),
        "z": np.array([1.0, -0.5, 2.0, 0.7, -1.2, 0.4]),
    }
    extra = [uneven] if draws.revision >= 2 else []

    def cases(draws: Draws) -> list[dict[str, Array]]:
        sizes = [(0, 0, 3), (1, 0, 3), (0, 1, 3), (1, 1, 4), (2, 0, 5), (0, 2, 5), (2, 3, 12), (3, 1, 30)]
        return [
            {
                "phi": np.array([draws.signed(0.2, 0.7, 1) for _ in range(p)]),
                "theta": np.array([draws.signed(0.2, 0.9, 1) for _ in range(q)]),
                "z": np.array([draws.signed(0.5, 2, 1) for _ in range(n)]),
            }
            for p, q, n in sizes
        ] + extra

    return Problem(
        {},
        Function(
            _simulate,
            cases,
            [
                Slip(
                    "wraps_round",
                    _wrapping,
                    "It looks as if an index goes negative near the start, so that Python reads the far end of the array.",
                ),
                Slip(
                    "minus_theta",
                    lambda phi, theta, z: _simulate(phi, -theta, z),
                    "It looks as if the θ terms are subtracted. In this course they are added.",
                ),
                Slip(
                    "reversed_lags",
                    lambda phi, theta, z: _simulate(phi[::-1], theta[::-1], z),
                    "It looks as if the lags run backwards. The first coefficient belongs to the latest value or shock.",
                ),
                Slip(
                    "reversed_phi",
                    lambda phi, theta, z: _simulate(phi[::-1], theta, z),
                    "It looks as if the φ's run backwards. `phi[0]` belongs to the latest value.",
                ),
                Slip(
                    "reversed_theta",
                    lambda phi, theta, z: _simulate(phi, theta[::-1], z),
                    "It looks as if the θ's run backwards. `theta[0]` belongs to the shock one step back.",
                ),
                Slip(
                    "minus_phi",
                    lambda phi, theta, z: _simulate(-phi, theta, z),
                    "It looks as if the φ terms are subtracted. They have minus signs only in the polynomial φ(B).",
                ),
                Slip(
                    "first_lags_only",
                    lambda phi, theta, z: _simulate(phi[:1], theta[:1], z),
                    "This looks like an ARMA(1,1). Every entry of `phi` and `theta` needs its term.",
                ),
                Slip(
                    "theta_on_values",
                    lambda phi, theta, z: _simulate(polyadd([0, *phi], [0, *theta])[1:], theta[:0], z),
                    "It looks as if θ multiplies past values. It needs past shocks: does your loop write over `z`?",
                ),
                Slip(
                    "first_step_forgotten",
                    lambda phi, theta, z: np.append(z[0], _simulate(phi, theta, z[1:])),
                    "It looks as if the first value and shock are never remembered. The index 0 is in range.",
                ),
                Slip(
                    "from_lag_zero",
                    lambda phi, theta, z: _from_lag_zero(phi, theta, z, holds_shock=False),
                    "It looks as if the lags are counted from 0. `phi[0]` and `theta[0]` belong one step back.",
                ),
                Slip(
                    "from_lag_zero_in_place",
                    lambda phi, theta, z: _from_lag_zero(phi, theta, z, holds_shock=True),
                    "It looks as if `phi[0]` and `theta[0]` act on the present step. They belong one step back.",
                ),
                Slip(
                    "first_coefficients_skipped",
                    lambda phi, theta, z: _simulate(phi[1:], theta[1:], z),
                    "It looks as if `phi[0]` and `theta[0]` are never used. Arrays count from 0, so they are φ₁ and θ₁.",
                ),
                Slip(
                    "last_coefficients_skipped",
                    lambda phi, theta, z: _simulate(phi[:-1], theta[:-1], z),
                    "It looks as if the last entries of `phi` and `theta` are never used. `range(1, p)` stops at p − 1.",
                ),
                Slip(
                    "late_start",
                    _starting_late,
                    "It looks as if your loop waits until every lag exists. The first values need their shocks too.",
                ),
                Slip(
                    "late_start_from_shocks",
                    lambda phi, theta, z: _starting_late(phi, theta, z, copies=True),
                    "It looks as if the first shocks are copied until every lag exists. Add the terms that exist already.",
                ),
            ],
        ),
    )


def _echo(phi: Array, theta: Array, lags: int) -> Array:
    return ARMA(phi, theta).psi(lags)


@exercise(
    points=2,
    task="bug",
    hints=(
        "Try it on a case that you know: φ = 0.5 alone should give 1, 0.5, 0.25. Count the values, too.",
        "`ArmaProcess` takes the coefficients of φ(B) and θ(B), and `arma2ma(n)` returns n weights, starting with ψ₀.",
    ),
    moral="`ArmaProcess` wants the polynomials, [1, −φ₁, …] and [1, θ₁, …], and raises no error if it gets something else.",
    lesson="01_definitions#The backshift operator",
)
def statsmodels_signs(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        return [
            {
                "phi": np.array([draws.signed(0.2, 0.45) for _ in range(p)]),
                "theta": np.array([draws.signed(0.5, 0.9, 1) for _ in range(q)]),
                "lags": lags,
            }
            for p, q, lags in [(1, 0, 2), (0, 1, 2), (1, 1, 4), (2, 2, draws.integer(6, 12))]
        ]

    return Problem(
        {},
        Function(
            _echo,
            cases,
            [
                Slip(
                    "unchanged",
                    lambda phi, theta, lags: _echo(-phi, theta, lags - 1),
                    "This looks like the function as it was given. Try it on an echo that you know.",
                ),
                Slip(
                    "plus_phi",
                    lambda phi, theta, lags: _echo(-phi, theta, lags),
                    "The length is right, but this looks like the echo of another process. Write out φ(B) with its signs.",
                ),
                Slip(
                    "one_short",
                    lambda phi, theta, lags: _echo(phi, theta, lags - 1),
                    "The signs are right, but it looks as if a weight is missing. How many weights are ψ₀ to ψ₂?",
                ),
                Slip(
                    "minus_theta",
                    lambda phi, theta, lags: _echo(phi, -theta, lags),
                    "It looks as if θ was negated too. Only φ(B) has minus signs.",
                ),
                Slip(
                    "wrong_polynomial",
                    lambda phi, theta, lags: _echo(-phi, -theta, lags),
                    "The length is right. It looks as if the minus signs went to θ(B), and they belong to φ(B).",
                ),
                Slip(
                    "leading_one_negated",
                    lambda phi, theta, lags: -_echo(-phi, theta, lags),
                    "It looks as if the whole AR polynomial was negated. Its leading 1 keeps its sign.",
                ),
            ],
        ),
    )


@exercise(
    points=2,
    task="code",
    hints=(
        "Take the log of the prices, then the differences, then multiply by 100.",
        "With a Series that is `100 * np.log(prices).diff()`. Its `mean` and `min` skip the first value, which is missing.",
    ),
    moral="Log changes add up, so their mean is the steady rate that would have led to the same last price.",
    lesson="01_definitions#Two series, prepared",
    revision=2,
)
def log_changes(draws: Draws) -> Problem:
    changes = draws.normals(60, draws.number(4, 8), 3) + draws.number(0.5, 2)
    prices = (draws.number(30, 90) * np.exp(np.cumsum(changes) / 100)).round(2)
    logs, simple = 100 * np.diff(np.log(prices)), 100 * np.diff(prices) / prices[:-1]

    def part(summary: Callable[[Array], float], *slips: Slip) -> Number:
        return Number(
            summary(logs),
            [
                Slip(
                    "simple_change",
                    summary(simple),
                    "This looks like the figure for ordinary percentage changes, not log changes.",
                ),
                Slip(
                    "not_percent",
                    summary(logs) / 100,
                    "This looks like a fraction. Multiply by 100 to get percent.",
                ),
                Slip(
                    "base_ten",
                    summary(logs) / np.log(10),
                    "This looks like logarithms to base 10. Use the natural one, `np.log`.",
                ),
                Slip(
                    "price_changes",
                    summary(np.diff(prices)),
                    "This looks like the figure for changes in the price itself. Take the logarithm first.",
                    since=2,
                ),
                Slip(
                    "over_new_price",
                    summary(100 * np.diff(prices) / prices[1:]),
                    "This looks like the figure for changes as a percentage of the new price, not log changes.",
                    since=2,
                ),
                Slip(
                    "backwards",
                    summary(-logs),
                    "It looks as if each difference runs backwards. Take the earlier logarithm from the later.",
                    since=2,
                ),
                *slips,
            ],
            decimals=3,
        )

    average = part(
        np.mean,
        Slip(
            "one_too_many",
            logs.sum() / 60,
            "It looks as if you divided by the number of prices. How many changes are there?",
        ),
        Slip(
            "compound_rate",
            100 * np.expm1(logs.mean() / 100),
            "This looks like the compound rate of growth as an ordinary percentage. The mean log change is a little smaller.",
            since=2,
        ),
    )
    worst = part(
        np.min,
        Slip("no_sign", -logs.min(), "This looks like the size of the fall. Keep its sign."),
        Slip(
            "largest_rise",
            logs.max(),
            "This looks like the largest rise. The question asks for the deepest fall.",
            since=2,
        ),
    )
    draws.require(
        logs.max() > 0.01 - logs.min(), since=2
    )  # so the change that is largest in size is not the answer
    return Problem({}, Parts(average=average, worst=worst), data={"prices": pd.Series(prices, name="price")})


@exercise(
    points=2,
    task="data",
    hints=(
        "Build the columns 1, sin(2πt/12) and cos(2πt/12), regress each series on them, and plot what is left.",
        "Compare the first half of each remainder with the second: its mean, and its standard deviation.",
    ),
    moral="An ARMA model keeps one μ and one σ throughout, so look for both before you fit one.",
    lesson="01_definitions#What the model assumes",
)
def fit_for_arma(draws: Draws) -> Problem:
    n, t = 240, np.arange(240)
    season = np.column_stack([np.ones(n), np.sin(2 * np.pi * t / 12), np.cos(2 * np.pi * t / 12)])
    verdicts = [draws.pick(["level", "spread", "steady"]) for _ in range(2)]
    draws.require(verdicts[0] != verdicts[1])
    columns, parts = {}, {}
    for name, verdict in zip(("north", "south"), verdicts):
        x = draws.path(ARMA(draws.number(0.2, 0.5)), n)
        x = x * np.where(t < n / 2, 1, draws.pick([0.4, 2.5]) if verdict == "spread" else 1)
        x = x + np.where(t < n / 2, 0, draws.signed(2, 2.5) if verdict == "level" else 0)
        y = (season @ [draws.number(40, 60), draws.signed(7, 10), draws.signed(7, 10)] + x).round(2)

        first, second = np.split(y - season @ np.linalg.lstsq(season, y)[0], 2)
        shift = abs(first.mean() - second.mean()) / np.sqrt((first.var() + second.var()) / 2)
        ratio = max(first.std(), second.std()) / min(first.std(), second.std())
        draws.require(shift > 1.5 if verdict == "level" else shift < 0.15)
        draws.require(ratio > 2 if verdict == "spread" else ratio < 1.12)
        reasons = {
            "level": "With the season removed, the two halves have nearly the same mean.",
            "spread": "With the season removed, the two halves have nearly the same standard deviation.",
            "steady": "With the season removed, the second half is not like the first. Compare their means, and their spreads.",
        }
        columns[name], parts[name] = y, Judgement([verdict], reasons)
    return Problem({}, Parts(**parts), data={"flows": pd.DataFrame(columns).rename_axis("month")})


def _delay(phi: float, period: float) -> float:
    omega = 2 * np.pi / period
    return float(np.angle(1 - phi * np.exp(-1j * omega)) / omega)


@exercise(
    points=4,
    task="derivation",
    hints=(
        "Take expected values, which removes the shocks. Then try a mean of the form μ + u cos ωt + v sin ωt.",
        "Expand cos ω(t − 1) and sin ω(t − 1), and match the terms in sin ωt. That gives v / u, which is tan ωd.",
    ),
    moral="Memory makes a season arrive late, but in an AR(1) always by less than a quarter of its period.",
    lesson="01_definitions#The mean is not the intercept",
)
def late_summer(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, float]]:
        return [
            {"phi": draws.number(0.5, 0.8), "period": 12},
            {"phi": draws.number(0.85, 0.95), "period": 52},
            {"phi": draws.number(0.96, 0.99), "period": 365.25},
            {"phi": draws.number(0.2, 0.45), "period": 4},
            {"phi": draws.number(0.4, 0.9), "period": draws.integer(7, 24)},
        ]

    def turn(phi: float, period: float) -> float:
        return 2 * np.pi / period * _delay(phi, period)

    slips = [
        Slip("angle", turn, "This looks like the angle ωd. The delay is a number of steps."),
        Slip(
            "early",
            lambda phi, period: -_delay(phi, period),
            "This looks like the delay with the wrong sign. A wave that peaks d steps late is cos ω(t − d).",
        ),
        Slip(
            "mean_lag",
            lambda phi, period: phi / (1 - phi),
            "This looks like the echo's average lag, which is the delay only in the limit of a very long period.",
        ),
        Slip(
            "no_feedback",
            lambda phi, period: -_delay(-phi, period),
            "It looks as if φ cos ω has the wrong sign, or the heating is remembered for one step only. The mean feeds back.",
        ),
        Slip(
            "no_arctan",
            lambda phi, period: np.tan(turn(phi, period)) * period / (2 * np.pi),
            "It looks as if tan ωd was taken for ωd itself.",
        ),
        Slip(
            "upside_down",
            lambda phi, period: period / 4 - _delay(phi, period),
            "It looks as if the sine's weight and the cosine's have changed places. With φ = 0 there is no delay.",
        ),
        Slip(
            "one_step_late",
            lambda phi, period: _delay(phi, period) + 1,
            "This looks like one step too many. The heating at time t acts on the temperature at time t.",
        ),
    ]
    return Problem({}, Function(_delay, cases, slips))


@exercise(
    points=4,
    task="written",
    hints=(
        "Run the machine on one shock, and write ψⱼ in terms of the p weights before it. For which j does that hold?",
        "Take the earliest run of p zeros, and write out the equation for its last member. Only one term is left.",
    ),
    moral="An AR echo can pause but never stop. It takes an MA term to cancel the feedback for good.",
    lesson="01_definitions#The echo of one shock",
)
def echo_without_end(draws: Draws) -> Problem:
    return Problem({}, Written())
