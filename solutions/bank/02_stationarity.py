"""Set 02: stationarity."""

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
    Written,
    exercise,
)

MARGIN = 1e-5


@exercise(
    points=2,
    task="by hand",
    hints=(
        "The variance is σ² times the sum of the squared ψ-weights, which for an AR(1) is a geometric series.",
        "γ(0) = σ² / (1 − φ²), and each step of lag multiplies the autocovariance by φ.",
    ),
    moral="Feedback makes an AR(1) more variable than its shocks, by the factor 1 / (1 − φ²).",
)
def settled_ar1(draws: Draws) -> Problem:
    phi, sigma = draws.number(0.55, 0.92), draws.number(1.3, 3.5, 1)
    variance, _, covariance = ARMA(phi, sigma=sigma).acovf(2)
    rounded_squares = [round(phi**2, decimals) for decimals in (2, 3)]
    return Problem(
        {"phi": phi, "sigma": sigma},
        Parts(
            variance=Number(
                variance,
                [
                    Slip(
                        "shock_variance", sigma**2, "That is the variance of one shock. Older ones count too."
                    ),
                    Slip(
                        "sigma_not_squared", variance / sigma, "`sigma` is a standard deviation. Square it."
                    ),
                    Slip(
                        "phi_not_squared",
                        sigma**2 / (1 - phi),
                        "You summed the weights. A weight is squared when it comes out of a variance.",
                    ),
                    Slip(
                        "square_root", np.sqrt(variance), "That is the standard deviation, not the variance."
                    ),
                ],
                tolerance=0.02,
                also=[sigma**2 / (1 - square) for square in rounded_squares],
            ),
            covariance=Number(
                covariance,
                [
                    Slip("correlation", phi**2, "That is the correlation ρ(2). A covariance has units."),
                    Slip("lag_one", phi * variance, "That is γ(1). The readings are two steps apart."),
                    Slip(
                        "shock_variance",
                        phi**2 * sigma**2,
                        "You scaled ρ(2) by the variance of the shocks. It needs the variance of X.",
                    ),
                ],
                tolerance=0.02,
                also=[square * sigma**2 / (1 - square) for square in rounded_squares],
            ),
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Write down ψ₀, ψ₁, ψ₂, … and add up their squares. From ψ₁ on, they form a geometric series.",
        "The squares sum to 1 + (φ + θ)² / (1 − φ²). The size of the shocks is still to come in.",
    ),
    moral="Any stationary ARMA has the variance σ² Σψⱼ², and φ and θ act on it together, through φ + θ.",
)
def variance_from_the_echo(draws: Draws) -> Problem:
    phi, theta, sigma = draws.number(0.4, 0.9, 1), draws.signed(0.2, 0.9, 1), draws.number(1.2, 3.0, 1)
    draws.require(abs(phi + theta) > 0.25)
    variance = ARMA(phi, theta, sigma=sigma).variance
    return Problem(
        {"phi": phi, "theta": theta, "sigma": sigma},
        Number(
            variance,
            [
                Slip(
                    "no_theta",
                    sigma**2 / (1 - phi**2),
                    "That is the variance of an AR(1). θ changes the echo.",
                ),
                Slip(
                    "no_cross_term",
                    sigma**2 * (1 + theta**2) / (1 - phi**2),
                    "A term is missing. The last value contains the last shock, so the two are correlated.",
                ),
                Slip(
                    "minus_theta",
                    ARMA(phi, -theta, sigma=sigma).variance,
                    "Check the sign of θ. In this course the last shock is added.",
                ),
                Slip("sigma_not_squared", variance / sigma, "`sigma` is a standard deviation. Square it."),
                Slip("no_sigma", variance / sigma**2, "That would be right if σ were 1."),
            ],
            tolerance=0.02,
            also=[sigma**2 * round(variance / sigma**2, 2)],
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Write out φ(z) = 1 − φ₁z − φ₂z² with your numbers, minding the signs, and set it to zero.",
        "The quadratic formula gives two real roots. Drop their signs and take the smaller.",
    ),
    moral="The root nearest the origin decides: the process is stationary if even that one has a modulus above 1.",
)
def ar2_root(draws: Draws) -> Problem:
    phi = [draws.signed(0.2, 1.3), draws.signed(0.2, 0.6)]
    draws.require(phi[0] ** 2 + 4 * phi[1] > 0.10005)
    near, far = np.abs(ARMA(phi).ar_roots)
    return Problem(
        {"phi": phi},
        Number(
            near,
            [
                Slip(
                    "inverse_root",
                    1 / near,
                    "That is the modulus of an inverse root. Solve 1 − φ₁z − φ₂z² = 0, with the powers that way round.",
                ),
                Slip(
                    "other_inverse_root",
                    1 / far,
                    "That is the smaller inverse root. `np.roots` wants the highest power first: what did you give it?",
                ),
                Slip("far_root", far, "That is a root, but the other one is nearer to the origin."),
                Slip(
                    "plus_phi",
                    abs(ARMA(np.negative(phi)).ar_roots[0]),
                    "You solved 1 + φ₁z + φ₂z² = 0. The AR polynomial has minus signs.",
                ),
                Slip("negative", -near, "A modulus is a distance, so it is never negative."),
            ],
            tolerance=0.02,
        ),
    )


@exercise(
    points=3,
    task="by hand",
    hints=(
        "The size of each coefficient settles nothing. Place the point (φ₁, φ₂) against the triangle.",
        "Work out φ₁ + φ₂, φ₂ − φ₁ and −φ₂ exactly. Are all three below 1, is one equal to 1, or is one above?",
    ),
    moral="Three sums decide an AR(2), with no roots to find and no rounding to mislead you.",
)
def inside_the_triangle(draws: Draws) -> Problem:
    verdicts = [draws.pick(["stationary", "unit root", "explosive"]) for _ in range(3)]
    draws.require(len(set(verdicts)) > 1)
    given, parts = {}, {}
    for name, verdict in zip(("first", "second", "third"), verdicts):
        size = (
            draws.number(1.05, 1.6) if draws.pick([True, verdict == "stationary"]) else draws.number(0.5, 0.9)
        )
        beyond = {"stationary": -1, "unit root": 0, "explosive": 1}[verdict] * draws.number(0.08, 0.3)
        given[name] = [draws.pick([-1, 1]) * size, round(1 - size + beyond, 2) + 0.0]
        draws.require(given[name][1] != 0)
        reasons = {
            "stationary": (
                "Work out φ(1) and φ(−1) exactly. Software can be misled by rounding."
                if verdict == "unit root"
                else "Neither small coefficients nor the lack of a unit root make a process stationary. Test each side."
            ),
            "unit root": "A unit root needs the point to lie exactly on a side of the triangle, and this one does not.",
            "explosive": "No root is inside the circle. A coefficient may exceed 1 in size, and inverse roots belong inside.",
        }
        parts[name] = Judgement([verdict], reasons)
    return Problem(given, Parts(**parts))


@exercise(
    points=2,
    task="plot",
    hints=(
        "Follow the centre of each fan, and then its width. Each panel has its own scale.",
        "A random walk's width grows like √t, ever more slowly. An explosion's grows ever faster.",
    ),
    moral="A stationary fan keeps its centre and its width, and a unit root is only one way to lose them.",
)
def read_the_fans(draws: Draws) -> Problem:
    paths, steps = 120, 50
    looks = {
        "stationary": "Fan {} keeps both its centre and its width.",
        "trend": "Fan {} keeps its width, so it has no unit root, but its centre moves.",
        "walk": "Fan {} keeps widening, though ever more slowly.",
        "explosion": "Fan {} widens faster and faster.",
    }
    kinds = dict(zip("ABCD", draws.shuffled(list(looks))))
    fans = {}
    for letter, kind in kinds.items():
        phi = {"walk": 1.0, "explosion": draws.number(1.06, 1.09)}.get(kind, draws.number(0.4, 0.7))
        run_in = 15 if phi < 1 else 0
        x = lfilter([1], [1, -phi], draws.normals(paths * (run_in + steps)).reshape(paths, -1))[:, run_in:]
        if kind == "trend":
            x = x + draws.signed(0.08, 0.12) * np.arange(steps)
        growth = x[:, 40:].var(axis=0).mean() / x[:, 10:20].var(axis=0).mean()
        draws.require(2.2 < growth < 4.5 if kind == "walk" else growth < 1.4 or growth > 15)
        fans[letter] = x.round(3) + 0.0
    reasons = {letter: looks[kind].format(letter) for letter, kind in kinds.items()}
    letters = {kind: letter for letter, kind in kinds.items()}
    return Problem(
        {},
        Parts(stationary=Choice(letters["stationary"], reasons), walk=Choice(letters["walk"], reasons)),
        data={"fans": fans},
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "The period fixes the angle ω of the roots, and the fading fixes their modulus r.",
        "ω = 2π / period and r = 1 / keep. Then φ₁ and φ₂ are the sum and minus the product of the inverse roots.",
    ),
    moral="φ₂ alone sets how fast a cycle fades, and φ₁ then tunes its period.",
)
def design_a_cycle(draws: Draws) -> Problem:
    period, keep = draws.integer(5, 16), draws.number(0.7, 0.95)
    omega = 2 * np.pi / period
    cosine = np.cos(omega)
    rounded_cosines = [round(np.cos(angle), 2) for angle in (omega, round(omega, 2))]
    return Problem(
        {"period": period, "keep": keep},
        Number(
            [2 * keep * cosine, -(keep**2)],
            [
                Slip(
                    "inverse_modulus",
                    [2 * cosine / keep, -1 / keep**2],
                    "That process explodes. `keep` is the modulus of the inverse roots, not of the roots.",
                ),
                Slip(
                    "second_sign",
                    [2 * keep * cosine, keep**2],
                    "φ₁ is right. Check the sign of φ₂: where in the triangle are the complex roots?",
                ),
                Slip(
                    "degrees",
                    [2 * keep * np.cos(360 / period), -(keep**2)],
                    "φ₂ is right. You gave the cosine an angle in degrees, and it expected radians.",
                ),
                Slip(
                    "not_squared",
                    [2 * keep * cosine, -keep],
                    "φ₁ is right. φ₂ comes from the product of both inverse roots.",
                ),
            ],
            also=[[2 * keep * rounded, -(keep**2)] for rounded in rounded_cosines],
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Solve the equation for the earlier value and substitute forwards. Which weight does each future shock get?",
        "The shock j steps ahead has the weight −1/φʲ, for j = 1, 2, …. Add up the squares, and bring in σ.",
    ),
    moral="With |φ| > 1 a stationary solution exists, but it is not causal, and `is_stationary` says False.",
)
def variance_from_the_future(draws: Draws) -> Problem:
    phi, sigma = draws.signed(1.1, 1.6), draws.number(1.5, 3.5, 1)
    variance = sigma**2 / (phi**2 - 1)
    # By hand, the ratio of the geometric series may be rounded at any step.
    ratios = [
        ratio
        for decimals in (2, 3)
        for ratio in (
            1 / round(phi**2, decimals),
            round(1 / phi**2, decimals),
            round(1 / phi, decimals) ** 2,
            round(round(1 / phi, decimals) ** 2, decimals),
        )
    ]
    return Problem(
        {"phi": phi, "sigma": sigma},
        Number(
            variance,
            [
                Slip(
                    "causal_formula",
                    -variance,
                    "A variance cannot be negative. σ² / (1 − φ²) is the sum of a series that diverges here.",
                ),
                Slip(
                    "with_present_shock",
                    variance + sigma**2,
                    "Your series starts with a weight of 1. Does the present shock appear in this solution?",
                ),
                Slip("sigma_not_squared", variance / sigma, "`sigma` is a standard deviation. Square it."),
            ],
            tolerance=0.02,
            also=[sigma**2 * ratio / (1 - ratio) for ratio in ratios],
        ),
    )


def _variance_at(phi: Array, theta: Array, sigma: float, t: int) -> float:
    return float(sigma**2 * (ARMA(phi, theta).psi(t - 1) ** 2).sum())


@exercise(
    points=3,
    task="function",
    hints=(
        "From rest, the value at time t is a weighted sum of the shocks so far. How many are there, and with which weights?",
        "`al.ARMA(phi, theta).psi(k)` returns ψ₀ to ψₖ, stationary or not. A random walk should give t·σ².",
    ),
    moral="The variance is a running sum of the squared echo, so it settles only if the echo fades.",
)
def width_of_the_fan(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        shapes: list[tuple[list[float], list[float], int]] = [
            ([1.0], [], draws.integer(3, 9)),
            ([draws.signed(0.4, 0.9, 1)], [], 1),
            ([draws.number(1.1, 1.3, 1)], [], 6),
            ([], [draws.signed(1.2, 2, 1)], 4),
            ([draws.number(0.4, 0.9, 1)], [draws.number(0.2, 0.8, 1)], 3),
            ([draws.number(1.1, 1.5, 1), -0.7], [draws.signed(0.2, 0.8, 1), 0.3], 40),
        ]
        return [
            {"phi": np.array(phi), "theta": np.array(theta), "sigma": draws.number(1.5, 3, 1), "t": t}
            for phi, theta, t in shapes
        ]

    return Problem(
        {},
        Function(
            _variance_at,
            cases,
            [
                Slip(
                    "one_shock_too_many",
                    lambda phi, theta, sigma, t: _variance_at(phi, theta, sigma, t + 1),
                    "You count one shock too many. At t = 1 only one has arrived.",
                ),
                Slip(
                    "sigma_not_squared",
                    lambda phi, theta, sigma, t: _variance_at(phi, theta, sigma, t) / sigma,
                    "`sigma` is a standard deviation. Square it.",
                ),
                Slip(
                    "square_of_sum",
                    lambda phi, theta, sigma, t: (sigma * ARMA(phi, theta).psi(t - 1).sum()) ** 2,
                    "You squared the sum of the weights. The shocks are uncorrelated, so square each weight first.",
                ),
            ],
        ),
    )


def _clears(phi: Array, margin: float = MARGIN) -> bool:
    return bool((np.abs(ARMA(phi).ar_roots) > 1 + margin).all())


def _inverse_roots_outside(phi: Array) -> bool:
    return bool((np.abs(ARMA(phi).ar_roots) < 1).all())


@exercise(
    points=2,
    task="bug",
    hints=(
        "Print `roots` for φ = 0.5, whose root you know. Then think about a root that only just misses the circle.",
        "`np.roots` reads the highest power first. And the statement asks for more than a modulus above 1.",
    ),
    moral="Know which roots your tool returns, and never let the sixteenth decimal place decide.",
)
def mend_the_root_test(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, Array]]:
        # Roots just outside the circle stand in for exact unit roots, whose rounding varies by platform.
        share = draws.number(0.2, 0.8, 1)
        coefficients = [
            [draws.number(0.3, 0.9, 1)],
            [draws.number(-0.9, -0.3, 1)],
            [draws.signed(1.1, 1.5, 1)],
            [draws.number(1.1, 1.5, 1), -0.7],
            [draws.number(0.6, 0.9, 1), draws.number(0.5, 0.9, 1)],
            [draws.number(0.2, 0.6, 1), -1.1],
            [draws.number(0.3, 0.6, 1), -0.8],
            [share, round(0.999999 - share, 6)],
            [-share, round(0.999999 - share, 6)],
            [share, round(0.999 - share, 3)],
            [draws.signed(0.1, 0.3, 1) for _ in range(3)],
            [0.5, 0.4, draws.number(0.2, 0.6, 1)],
        ]
        return [{"phi": np.array(phi)} for phi in coefficients]

    return Problem(
        {},
        Function(
            _clears,
            cases,
            [
                Slip(
                    "inverse_roots", _inverse_roots_outside, "It still asks the inverse roots to lie outside."
                ),
                Slip(
                    "no_margin",
                    lambda phi: _clears(phi, 0),
                    "The roots are right, but one that only just misses the circle still passes.",
                ),
                Slip(
                    "each_coefficient",
                    lambda phi: bool((np.abs(phi) < 1).all()),
                    "Coefficients below 1 in size are neither needed nor enough.",
                ),
                Slip("plus_phi", lambda phi: _clears(-phi), "φ(z) has minus signs, and those were right."),
            ],
        ),
    )


def _two_lags(y: Array, intercept: bool = True) -> Array:
    columns = [y[1:-1], y[:-2], *[np.ones(len(y) - 2)] * intercept]
    return np.linalg.lstsq(np.column_stack(columns), y[2:])[0][:2]


def _angle(phi: Array) -> float:
    return float(abs(np.angle(ARMA(phi).ar_roots[0])))


@exercise(
    points=3,
    task="data",
    hints=(
        "Take logs, then regress `y[2:]` on a column of ones, `y[1:-1]` and `y[:-2]`.",
        "`np.angle` gives a root's angle in radians. The period is the number of such steps in a full turn.",
    ),
    moral="A regression on two lags, and the angle of its roots, measure a cycle that keeps no fixed timetable.",
)
def period_of_the_hares(draws: Draws) -> Problem:
    keep, angle = draws.number(0.85, 0.93), 2 * np.pi / draws.number(6, 14, 1)
    process = ARMA([round(2 * keep * np.cos(angle), 2), -round(keep**2, 2)], mean=7, sigma=0.35)
    counts = np.exp(draws.path(process, 120)).round()
    draws.require(counts.min() >= 10)
    logs = np.log(counts)
    phi, raw, centred = _two_lags(logs), _two_lags(counts), _two_lags(logs - logs.mean(), intercept=False)
    draws.require(all(each[0] ** 2 + 4 * each[1] < -0.2 for each in (phi, raw)))
    angle = _angle(phi)
    return Problem(
        {},
        Parts(
            phi=Number(
                phi,
                [
                    Slip("no_log", raw, "Those come from the counts themselves. Take their logarithm first."),
                    Slip(
                        "swapped", phi[::-1], "The order is reversed: φ₁ belongs to the value one year back."
                    ),
                    Slip(
                        "no_intercept",
                        _two_lags(logs, intercept=False),
                        "The regression has no intercept, and the series does not fluctuate about zero.",
                    ),
                ],
                also=[centred],
            ),
            period=Number(
                2 * np.pi / angle,
                [
                    Slip(
                        "no_log", 2 * np.pi / _angle(raw), "That comes from the counts, not their logarithm."
                    ),
                    Slip(
                        "angle",
                        angle,
                        "That is the angle turned in one year. How many years make a full turn?",
                    ),
                    Slip("degrees", 360 / angle, "You divided 360 by an angle in radians."),
                    Slip("half_turn", np.pi / angle, "That is from a peak to a trough. A full turn is 2π."),
                ],
                decimals=1,
                also=[2 * np.pi / _angle(phi.round(2))],
            ),
        ),
        data={"counts": pd.Series(counts, name="hares").rename_axis("year")},
    )


@exercise(
    points=3,
    task="written",
    hints=(
        "The cosines and sines are plain numbers. Only A and B are random, so take expectations over them.",
        "Multiply out the product of two values h steps apart, and recall the formula for cos(a − b).",
    ),
    moral="Stationarity is a property of all the paths together, and one path cannot prove or disprove it.",
)
def stationary_wave(draws: Draws) -> Problem:
    return Problem({}, Written())
