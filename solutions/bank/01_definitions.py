"""Set 01: definitions."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.signal import lfilter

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
)


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Each step adds three things: φ times the last value, the new shock, and θ times the last shock.",
        "X₁ = φ·x0 + Z₁ + θ·z0. For X₂, the last value is the X₁ that you just found and the last shock is Z₁.",
    ),
    moral="Two memory cells, the last value and the last shock, are all that an ARMA(1,1) knows of its past.",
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
                    "You subtracted θ times the last shock. In this course it is added.",
                ),
                Slip(
                    "empty_memory",
                    run(phi, theta, 0),
                    "You started with empty memory cells. They hold `x0` and `z0`.",
                ),
                Slip(
                    "swapped",
                    run(theta, phi, theta * x0 + phi * z0),
                    "φ and θ have changed places: φ multiplies the last value, θ the last shock.",
                ),
                Slip(
                    "stale_shock",
                    lfilter([1], [1, -phi], np.add(z, theta * z0), zi=[phi * x0])[0],
                    "The shock cell still holds `z0` after the first step. Each step puts its own shock there.",
                ),
            ],
        ),
    )


@exercise(
    points=1,
    task="by hand",
    hints=(
        "Take the expected value of both sides. Every X has the mean μ, and every Z has the mean 0.",
        "That leaves μ = c + φ₁μ + φ₂μ. Solve it for μ.",
    ),
    moral="μ = c / (1 − Σφ), and θ plays no part because the shocks average to zero.",
)
def mean_from_intercept(draws: Draws) -> Problem:
    c, phi, theta = (
        draws.number(4, 30, 1),
        [draws.number(0.3, 0.6), draws.signed(0.1, 0.3)],
        draws.number(0.2, 0.7),
    )
    draws.require(abs(1 - sum(phi) - theta) > 0.055)
    return Problem(
        {"c": c, "phi": phi, "theta": theta},
        Number(
            c / (1 - sum(phi)),
            [
                Slip(
                    "intercept",
                    c,
                    "That is the intercept. The past values feed it back, so the mean is a different number.",
                ),
                Slip(
                    "multiplied",
                    c * (1 - sum(phi)),
                    "Multiplying by φ(1) turns a mean into an intercept. You want the other direction.",
                ),
                Slip(
                    "with_theta",
                    c / (1 - sum(phi) - theta),
                    "You counted θ with the φ's. What is the expected value of θ times a shock?",
                ),
                Slip(
                    "first_lag_only",
                    c / (1 - phi[0]),
                    "You used φ₁ alone. The value two steps back has the mean μ too.",
                ),
                Slip(
                    "plus_phi",
                    c / (1 + sum(phi)),
                    "Check the signs as you move the φμ terms to the left side.",
                ),
            ],
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Multiply out the left side as if B were a number. Then B X is X one step back, and B²X two steps back.",
        "(1 − aB)(1 − bB) = 1 − (a + b)B + abB². Both terms change sign when they cross to the right side.",
    ),
    moral="Backshift polynomials multiply like any others, and φ(B) carries the φ's with minus signs.",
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
                    "Those are the coefficients of B and B² on the left side. Move the terms to the right.",
                ),
                Slip(
                    "second_sign",
                    [a + b, a * b],
                    "φ₁ is right. Check the sign of the B² term when it crosses to the right side.",
                ),
                Slip(
                    "factors",
                    [a, b],
                    "Those are the factors' own numbers. Multiply the two brackets out first.",
                ),
            ],
            decimals=3,
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Run the machine from rest with the shocks 1, 0, 0, 0.",
        "One step on, both memory cells hold 1. After that the shock cell is empty, and only φ acts.",
    ),
    moral="θ acts once, on the first step of the echo; from there φ takes over.",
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
                    "That is the echo of an AR(1). One step on, the shock is also still in the shock cell.",
                ),
                Slip(
                    "minus_theta",
                    ARMA(phi, -theta).psi(3)[1:],
                    "You subtracted θ. In this course it is added.",
                ),
                Slip(
                    "powers_of_sum",
                    ARMA(phi + theta).psi(3)[1:],
                    "You multiplied by φ + θ at every step. What does the shock cell hold from the second step on?",
                ),
                Slip(
                    "from_lag_zero",
                    ARMA(phi, theta).psi(2),
                    "Those are ψ₀, ψ₁ and ψ₂. Start one step after the shock.",
                ),
                Slip("with_lag_zero", ARMA(phi, theta).psi(3), "Leave out ψ₀, which is always 1."),
            ],
            decimals=3,
        ),
    )


@exercise(
    points=2,
    task="plot",
    hints=(
        "Ask two things of each echo: does it ever stop dead, and is every spike the same multiple of the one before?",
        "An AR(1) shrinks by one ratio from the very first step. An ARMA(1,1) takes one odd step, and then does.",
    ),
    moral="An MA echo stops, an AR(1) echo is geometric from the start, and θ frees the first step from that rule.",
)
def read_the_echo(draws: Draws) -> Problem:
    sign = draws.pick([1, -1])
    processes = {
        "AR": ARMA(draws.signed(0.55, 0.85)),
        "MA": ARMA(theta=[draws.signed(0.4, 0.9), draws.signed(0.3, 0.6)]),
        "ARMA": ARMA(sign * draws.number(0.65, 0.85), sign * draws.pick([draws.number(0.6, 0.9), -0.45])),
    }
    looks = {
        "AR": "In {} every spike is the same multiple of the one before, from the very first step.",
        "MA": "In {} the echo stops dead after two steps, which no φ would allow.",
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


@exercise(
    points=3,
    task="function",
    hints=(
        "Loop over t. Start from `z[t]`, then add one term for each entry of `phi` and one for each of `theta`.",
        "`phi[0]` multiplies `x[t - 1]`. Skip any term whose index would be negative: Python would read the far end.",
    ),
    moral="That loop is the whole definition of an ARMA(p, q).",
)
def write_the_machine(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, Array]]:
        sizes = [(0, 0, 3), (1, 0, 3), (0, 1, 3), (1, 1, 4), (2, 0, 5), (0, 2, 5), (2, 3, 12), (3, 1, 30)]
        return [
            {
                "phi": np.array([draws.signed(0.2, 0.7, 1) for _ in range(p)]),
                "theta": np.array([draws.signed(0.2, 0.9, 1) for _ in range(q)]),
                "z": np.array([draws.signed(0.5, 2, 1) for _ in range(n)]),
            }
            for p, q, n in sizes
        ]

    return Problem(
        {},
        Function(
            _simulate,
            cases,
            [
                Slip(
                    "wraps_round",
                    _wrapping,
                    "Near the start an index goes negative, and Python reads the far end of the array.",
                ),
                Slip(
                    "minus_theta",
                    lambda phi, theta, z: _simulate(phi, -theta, z),
                    "The θ terms are subtracted. In this course they are added.",
                ),
                Slip(
                    "reversed_lags",
                    lambda phi, theta, z: _simulate(phi[::-1], theta[::-1], z),
                    "The lags run backwards: the first coefficient belongs to the latest value.",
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
                    "Both bugs are still there.",
                ),
                Slip(
                    "plus_phi",
                    lambda phi, theta, lags: _echo(-phi, theta, lags),
                    "The length is right. Now write out φ(B) and look at its signs.",
                ),
                Slip(
                    "one_short",
                    lambda phi, theta, lags: _echo(phi, theta, lags - 1),
                    "The signs are right. Now count: how many weights are ψ₀ to ψ₂?",
                ),
                Slip(
                    "minus_theta",
                    lambda phi, theta, lags: _echo(phi, -theta, lags),
                    "θ(B) has plus signs. Only φ(B) has minus signs.",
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
)
def log_changes(draws: Draws) -> Problem:
    changes = draws.normals(60, draws.number(4, 8), 3) + draws.number(0.5, 2)
    prices = (draws.number(30, 90) * np.exp(np.cumsum(changes) / 100)).round(2)
    logs, simple = 100 * np.diff(np.log(prices)), 100 * np.diff(prices) / prices[:-1]

    def part(summary: Callable[[Array], float], slip: Slip) -> Number:
        return Number(
            summary(logs),
            [
                Slip(
                    "simple_change",
                    summary(simple),
                    "That comes from ordinary percentage changes, not log changes.",
                ),
                Slip("not_percent", summary(logs) / 100, "Multiply by 100 to get percent."),
                Slip("base_ten", summary(logs) / np.log(10), "Use the natural logarithm, `np.log`."),
                slip,
            ],
            decimals=3,
        )

    average = part(
        np.mean,
        Slip(
            "one_too_many",
            logs.sum() / 60,
            "You divided by the number of prices. How many changes are there?",
        ),
    )
    worst = part(np.min, Slip("no_sign", -logs.min(), "That is the size of the fall. Keep its sign."))
    return Problem({}, Parts(average=average, worst=worst), data={"prices": pd.Series(prices, name="price")})


@exercise(
    points=2,
    task="data",
    hints=(
        "Build the columns 1, sin(2πt/12) and cos(2πt/12), regress each series on them, and plot what is left.",
        "Compare the first half of each remainder with the second: its mean, and its standard deviation.",
    ),
    moral="An ARMA model keeps one μ and one σ throughout, so look for both before you fit one.",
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
            "steady": "Remove the season and look again: the second half is not like the first.",
        }
        columns[name], parts[name] = y, Judgement([verdict], reasons)
    return Problem({}, Parts(**parts), data={"flows": pd.DataFrame(columns).rename_axis("month")})
