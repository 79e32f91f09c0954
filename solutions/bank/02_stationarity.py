"""Set 02: stationarity."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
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

MARGIN = 1e-5
UNSQUARED = "It looks as if `sigma` was not squared. It is a standard deviation."


@exercise(
    points=2,
    task="by hand",
    hints=(
        "The variance is σ² times the sum of the squared ψ-weights, which for an AR(1) is a geometric series.",
        "γ(0) = σ² / (1 − φ²), and each step of lag multiplies the autocovariance by φ.",
    ),
    moral="Feedback makes an AR(1) more variable than its shocks, by the factor 1 / (1 − φ²).",
    lesson="02_stationarity#Causality and the ψ-weights",
    revision=2,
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
                        "shock_variance",
                        sigma**2,
                        "This looks like the variance of one shock. Older ones count too.",
                    ),
                    Slip("sigma_not_squared", variance / sigma, UNSQUARED),
                    Slip(
                        "phi_not_squared",
                        sigma**2 / (1 - phi),
                        "It looks as if you summed the weights. A weight is squared when it comes out of a variance.",
                    ),
                    Slip(
                        "square_root",
                        np.sqrt(variance),
                        "This looks like the standard deviation, not the variance.",
                    ),
                    Slip(
                        "two_shocks",
                        sigma**2 * (1 + phi**2),
                        "This looks like two shocks' worth. Every older one counts too.",
                        since=2,
                    ),
                ],
                tolerance=0.02,
                also=[sigma**2 / (1 - square) for square in rounded_squares],
            ),
            covariance=Number(
                covariance,
                [
                    Slip(
                        "correlation", phi**2, "This looks like the correlation ρ(2). A covariance has units."
                    ),
                    Slip(
                        "lag_one", phi * variance, "This looks like γ(1). The readings are two steps apart."
                    ),
                    Slip(
                        "shock_variance",
                        phi**2 * sigma**2,
                        "This looks like ρ(2) times the variance of the shocks. It needs the variance of X.",
                    ),
                ],
                tolerance=0.02,
                also=[square * sigma**2 / (1 - square) for square in rounded_squares],
                follows=lambda variance: phi**2 * variance,
            ),
        ),
        model=ARMA(phi),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Write down ψ₀, ψ₁, ψ₂, … and add up their squares. From ψ₁ on, they form a geometric series.",
        "The squares sum to 1 + (φ + θ)² / (1 − φ²). The size of the shocks is still to come in.",
    ),
    moral="Any stationary ARMA has the variance σ² Σψⱼ², and φ and θ act on it together, through φ + θ.",
    lesson="02_stationarity#Causality and the ψ-weights",
    revision=2,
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
                    "This looks like the variance of an AR(1). θ changes the echo.",
                ),
                Slip(
                    "no_cross_term",
                    sigma**2 * (1 + theta**2) / (1 - phi**2),
                    "It looks as if a term is missing. The last value contains the last shock, so the two are correlated.",
                ),
                Slip(
                    "minus_theta",
                    ARMA(phi, -theta, sigma=sigma).variance,
                    "It looks as if θ has the wrong sign. In this course the last shock is added.",
                ),
                Slip("sigma_not_squared", variance / sigma, UNSQUARED),
                Slip("no_sigma", variance / sigma**2, "This looks like the answer for σ = 1."),
                Slip(
                    "no_first_weight",
                    variance - sigma**2,
                    "It looks as if your sum starts at ψ₁. The newest shock counts too.",
                    since=2,
                ),
                Slip(
                    "square_of_sum",
                    (sigma * (1 + theta) / (1 - phi)) ** 2,
                    "This looks like the square of the weights' sum. Square each one first.",
                    since=2,
                ),
                Slip(
                    "ratio_unsquared",
                    sigma**2 * (1 + (phi + theta) ** 2 / (1 - phi)),
                    "It looks as if your geometric series has the ratio φ. Its terms are the squares of the weights.",
                    since=2,
                ),
                Slip(
                    "parts_added",
                    sigma**2 * (1 / (1 - phi**2) + theta**2),
                    "This looks like an AR(1)'s variance plus the MA term's. The feedback acts on that term too.",
                    since=2,
                ),
            ],
            tolerance=0.02,
            also=[sigma**2 * round(variance / sigma**2, 2)],
        ),
        model=ARMA(phi, theta),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Write out φ(z) = 1 − φ₁z − φ₂z² with your numbers, minding the signs, and set it to zero.",
        "The quadratic formula gives two real roots. Drop their signs and take the smaller.",
    ),
    moral="The root nearest the origin decides: the process is stationary if even that one has a modulus above 1.",
    lesson="02_stationarity#Roots and the unit circle",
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
                    "This looks like the modulus of an inverse root. Solve 1 − φ₁z − φ₂z² = 0, with the powers that way round.",
                ),
                Slip(
                    "other_inverse_root",
                    1 / far,
                    "This looks like the smaller inverse root. Check where the coefficient of z² went, in the formula or in `np.roots`.",
                ),
                Slip(
                    "far_root",
                    far,
                    "This looks like the farther root. The other one is nearer to the origin.",
                ),
                Slip(
                    "plus_phi",
                    abs(ARMA(np.negative(phi)).ar_roots[0]),
                    "It looks as if you solved 1 + φ₁z + φ₂z² = 0. The AR polynomial has minus signs.",
                ),
                Slip(
                    "negative",
                    -near,
                    "This looks like the root with a sign. A modulus is a distance, so it is never negative.",
                ),
            ],
            tolerance=0.02,
        ),
        model=ARMA(phi),
    )


@exercise(
    points=3,
    task="by hand",
    hints=(
        "The size of each coefficient settles nothing. Place the point (φ₁, φ₂) against the triangle.",
        "Work out φ₁ + φ₂, φ₂ − φ₁ and −φ₂ exactly. Are all three below 1, is one equal to 1, or is one above?",
    ),
    moral="Three sums decide an AR(2), with no roots to find and no rounding to mislead you.",
    lesson="02_stationarity#The AR(2) triangle",
    revision=2,
)
def inside_the_triangle(draws: Draws) -> Problem:
    verdicts = [draws.pick(["stationary", "unit root", "explosive"]) for _ in range(3)]
    draws.require(len(set(verdicts)) > 1)
    given, parts = {}, {}
    on_base = draws.integer(0, 2) if draws.revision >= 2 else None
    for place, (name, verdict) in enumerate(zip(("first", "second", "third"), verdicts)):
        size = (
            draws.number(1.05, 1.6) if draws.pick([True, verdict == "stationary"]) else draws.number(0.5, 0.9)
        )
        beyond = {"stationary": -1, "unit root": 0, "explosive": 1}[verdict] * draws.number(0.08, 0.3)
        phi2 = -1 - beyond if place == on_base else 1 - size + beyond
        given[name] = [draws.pick([-1, 1]) * size, round(phi2, 2) + 0.0]
        draws.require(given[name][1] != 0)
        reasons = {
            "stationary": "One of the triangle's three sides rules that out. Test each, in exact arithmetic.",
            "unit root": "A root on the circle needs the point to lie exactly on a side of the triangle, and this one does not.",
            "explosive": "No root is inside the circle. A coefficient may exceed 1 in size, and inverse roots belong inside.",
        }
        parts[name] = Judgement([verdict], reasons)
    # Whoever leaves out the left side or the base, or looks at each coefficient's size, gets one wrong.
    phi1, phi2 = np.array(list(given.values())).T
    outside = np.array(verdicts) != "stationary"
    draws.require((outside & (phi1 < 0) & (phi2 > -1)).any() and (outside & (phi2 <= -1)).any(), since=2)
    draws.require((outside == (np.maximum(abs(phi1), abs(phi2)) < 1)).any(), since=2)
    draws.require(not outside.all(), since=2)
    return Problem(given, Parts(**parts), model={f"`{name}`": ARMA(phi) for name, phi in given.items()})


@exercise(
    points=2,
    task="plot",
    hints=(
        "Follow the centre of each fan, and then its width. Each panel has its own scale.",
        "A random walk's width grows like √t, ever more slowly. An explosion's grows ever faster.",
    ),
    moral="A stationary fan keeps its centre and its width, and a unit root is only one way to lose them.",
    lesson="02_stationarity#Decay, random walk, explosion",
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
    lesson="02_stationarity#Complex roots make cycles",
    revision=2,
)
def design_a_cycle(draws: Draws) -> Problem:
    period, keep = draws.integer(5, 16), draws.number(0.7, 0.95)
    omega = 2 * np.pi / period
    cosine = np.cos(omega)
    rounded_cosines = [round(np.cos(angle), 2) for angle in (omega, round(omega, 2))]

    def picture(phi: Array) -> str:
        ax = plot.stems(ARMA(phi).psi(2 * period), ylabel="ψ", title="The echo of your AR(2)")
        for lag in period, 2 * period:
            ax.axvline(lag, color=plot.GUIDE, linestyle="--")
        return "Your process's echo. A wave of the right period starts again at each dashed line."

    return Problem(
        {"period": period, "keep": keep},
        Number(
            [2 * keep * cosine, -(keep**2)],
            [
                Slip(
                    "inverse_modulus",
                    [2 * cosine / keep, -1 / keep**2],
                    "It looks as if you took `keep` for the roots' modulus, and that process explodes. It is the inverse roots'.",
                ),
                Slip(
                    "second_sign",
                    [2 * keep * cosine, keep**2],
                    "φ₁ is right, and it looks as if φ₂ has lost its sign. Where in the triangle are the complex roots?",
                ),
                Slip(
                    "degrees",
                    [2 * keep * np.cos(360 / period), -(keep**2)],
                    "φ₂ is right. It looks as if you gave the cosine an angle in degrees, where it expects radians.",
                ),
                Slip(
                    "not_squared",
                    [2 * keep * cosine, -keep],
                    "φ₁ is right. φ₂ looks like one inverse root's modulus, and it comes from the product of both.",
                ),
                Slip(
                    "degree_mode",
                    [2 * keep * np.cos(np.radians(omega)), -(keep**2)],
                    "φ₂ is right. It looks as if your cosine is almost 1, as when a calculator reads radians as degrees.",
                    since=2,
                ),
                Slip(
                    "half_turn",
                    [2 * keep * np.cos(omega / 2), -(keep**2)],
                    "φ₂ is right. It looks as if your wave makes only half a turn in `period` steps.",
                    since=2,
                ),
                Slip(
                    "one_root",
                    [keep * cosine, -(keep**2)],
                    "φ₂ is right. φ₁ looks like the real part of one inverse root, and it is the sum of both.",
                    since=2,
                ),
            ],
            also=[[2 * keep * rounded, -(keep**2)] for rounded in rounded_cosines],
        ),
        picture=picture,
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Solve the equation for the earlier value and substitute forwards. Which weight does each future shock get?",
        "The shock j steps ahead has the weight −1/φʲ, for j = 1, 2, …. Add up the squares, and bring in σ.",
    ),
    moral="With |φ| > 1 a stationary solution exists, but it is not causal, and `is_stationary` says False.",
    lesson="02_stationarity#A solution that uses the future",
    revision=2,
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
                    "This looks like σ² / (1 − φ²), the sum of a series that diverges here. A variance cannot be negative.",
                ),
                Slip(
                    "with_present_shock",
                    variance + sigma**2,
                    "It looks as if your series starts with a weight of 1. Does the present shock appear in this solution?",
                ),
                Slip("sigma_not_squared", variance / sigma, UNSQUARED),
                Slip(
                    "weights_unsquared",
                    sigma**2 / (abs(phi) - 1),
                    "It looks as if you summed the sizes of the weights. Square each one first.",
                    since=2,
                ),
                Slip(
                    "first_shock_only",
                    sigma**2 / phi**2,
                    "This looks like the next shock's share alone. All the later ones count too.",
                    since=2,
                ),
            ],
            tolerance=0.02,
            also=[sigma**2 * ratio / (1 - ratio) for ratio in ratios],
        ),
        model=ARMA(phi),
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
    lesson="02_stationarity#Causality and the ψ-weights",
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
                    "It looks as if you count one shock too many. At t = 1 only one has arrived.",
                ),
                Slip(
                    "sigma_not_squared",
                    lambda phi, theta, sigma, t: _variance_at(phi, theta, sigma, t) / sigma,
                    UNSQUARED,
                ),
                Slip(
                    "square_of_sum",
                    lambda phi, theta, sigma, t: (sigma * ARMA(phi, theta).psi(t - 1).sum()) ** 2,
                    "It looks as if you squared the sum of the weights. The shocks are uncorrelated, so square each weight first.",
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
    lesson="02_stationarity#Roots and the unit circle",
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
                    "inverse_roots",
                    _inverse_roots_outside,
                    "It looks as if it still asks the inverse roots to lie outside.",
                ),
                Slip(
                    "no_margin",
                    lambda phi: _clears(phi, 0),
                    "It looks as if the roots are right, but the margin is missing or on the wrong side of the circle.",
                ),
                Slip(
                    "each_coefficient",
                    lambda phi: bool((np.abs(phi) < 1).all()),
                    "It looks as if you test the coefficients. Sizes below 1 are neither needed nor enough.",
                ),
                Slip(
                    "plus_phi",
                    lambda phi: _clears(-phi),
                    "It looks as if φ(z) has lost its minus signs, which were right.",
                ),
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
    lesson="02_stationarity#Lynx and sunspots",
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

    def picture(phi: Array) -> str:
        data, yours = plot.panels(1, 2, sharey=True)
        plot.correlogram(logs, data, lags=25, title="The log counts")
        plot.correlogram(ARMA(phi), yours, lags=25, title="Your AR(2)")
        return "The autocorrelations of the log counts, beside those that your coefficients imply."

    return Problem(
        {},
        Parts(
            phi=Number(
                phi,
                [
                    Slip(
                        "no_log",
                        raw,
                        "Those look like the coefficients of the counts themselves. Take their logarithm first.",
                    ),
                    Slip(
                        "swapped",
                        phi[::-1],
                        "It looks as if the order is reversed: φ₁ belongs to the value one year back.",
                    ),
                    Slip(
                        "no_intercept",
                        _two_lags(logs, intercept=False),
                        "It looks as if the regression has no intercept, and the series does not fluctuate about zero.",
                    ),
                ],
                also=[centred],
            ),
            period=Number(
                2 * np.pi / angle,
                [
                    Slip(
                        "no_log",
                        2 * np.pi / _angle(raw),
                        "This looks like the period of the counts, not of their logarithm.",
                    ),
                    Slip(
                        "angle",
                        angle,
                        "This looks like the angle turned in one year. How many years make a full turn?",
                    ),
                    Slip("degrees", 360 / angle, "It looks as if you divided 360 by an angle in radians."),
                    Slip(
                        "half_turn",
                        np.pi / angle,
                        "This looks like the time from a peak to a trough. A full turn is 2π.",
                    ),
                ],
                decimals=1,
                also=[2 * np.pi / _angle(phi.round(2))],
                follows=lambda phi: 2 * np.pi / _angle(phi),
            ),
        ),
        data={"counts": pd.Series(counts, name="hares").rename_axis("year")},
        picture=picture,
    )


@exercise(
    points=3,
    task="written",
    hints=(
        "The cosines and sines are plain numbers. Only A and B are random, so take expectations over them.",
        "Multiply out the product of two values h steps apart, and recall the formula for cos(a − b).",
    ),
    moral="Stationarity is a property of all the paths together, and one path cannot prove or disprove it.",
    lesson="02_stationarity#The same at all times",
)
def stationary_wave(draws: Draws) -> Problem:
    return Problem({}, Written())


def _evening_correlation(day: float, night: float, sigma_day: float, sigma_night: float) -> float:
    morning, evening = sigma_night**2 + (night * sigma_day) ** 2, sigma_day**2 + (day * sigma_night) ** 2
    return float(day * np.sqrt(morning / evening))


@exercise(
    points=4,
    task="derivation",
    hints=(
        "Give the mornings one settled variance and the evenings another. Each equation links the two.",
        "Solve those two equations. The covariance of an evening with its morning is `day` times one of the variances.",
    ),
    moral="Only the coefficients' product must be below 1 in size. A coefficient is a correlation only between equal variances.",
    lesson="02_stationarity#Causality and the ψ-weights",
)
def day_and_night(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, float]]:
        pairs = [
            (draws.number(0.6, 0.9, 1), draws.number(0.2, 0.4, 1)),
            (draws.number(-0.9, -0.4, 1), draws.number(0.5, 0.9, 1)),
            (draws.number(1.2, 1.6, 1), draws.signed(0.3, 0.6, 1)),
            (draws.number(0.3, 0.6, 1), -1.5),
            (draws.number(0.4, 0.9, 1), 0.0),
        ]
        return [
            {
                "day": day,
                "night": night,
                "sigma_day": draws.number(1.8, 3, 1),
                "sigma_night": draws.number(0.4, 0.8, 1),
            }
            for day, night in pairs
        ]

    def covariance(day: float, night: float, sigma_day: float, sigma_night: float) -> float:
        return day * (sigma_night**2 + (night * sigma_day) ** 2) / (1 - (day * night) ** 2)

    def from_mornings(
        variance: Callable[..., float], day: float, night: float, sigma_day: float, sigma_night: float
    ) -> float:
        morning = variance(day, night, sigma_day**2, sigma_night**2)
        return day * np.sqrt(morning / (day**2 * morning + sigma_day**2))

    slips = [
        Slip(
            "coefficient",
            lambda day, *_: day,
            "This looks like an AR(1)'s ρ(1). That needs both readings to have the same variance.",
        ),
        Slip(
            "covariance", covariance, "This looks like the covariance. Divide it by both standard deviations."
        ),
        Slip(
            "variances_swapped",
            lambda day, *rest: day**2 / _evening_correlation(day, *rest),
            "It looks as if the two variances have changed places. Which reading does `day` multiply?",
        ),
        Slip(
            "no_root",
            lambda day, *rest: _evening_correlation(day, *rest) ** 2 / day,
            "This looks like a ratio of variances, where a correlation has one of standard deviations.",
        ),
        Slip(
            "next_morning",
            lambda day, night, sigma_day, sigma_night: _evening_correlation(
                night, day, sigma_night, sigma_day
            ),
            "This looks like the correlation across the night. The question is about the two readings of one day.",
        ),
        Slip(
            "shocks_unweighted",
            partial(from_mornings, lambda a, b, z, w: (z + w) / (1 - (a * b) ** 2)),
            "It looks as if both shocks reach the next morning at full size. The day's shock has to last the night.",
        ),
        Slip(
            "day_shock_lost",
            partial(from_mornings, lambda a, b, z, w: w / (1 - (a * b) ** 2)),
            "It looks as if the mornings feel only the nights' shocks. The days' shocks reach them too.",
        ),
        Slip(
            "separate_ar1s",
            lambda day, night, sigma_day, sigma_night: (
                day * sigma_night / sigma_day * np.sqrt(abs((1 - day**2) / (1 - night**2)))
            ),
            "It looks as if each reading has an AR(1)'s variance with its own coefficient. Each feeds on the other.",
        ),
        Slip(
            "sigmas_unsquared",
            lambda day, night, *sigmas: _evening_correlation(day, night, *np.sqrt(sigmas)),
            "It looks as if the two σ were not squared. They are standard deviations.",
        ),
    ]
    return Problem({}, Function(_evening_correlation, cases, slips))


@exercise(
    points=4,
    task="written",
    hints=(
        "Add up the equation from time 1 to time t, and find the variance of Xₜ − X₀. No assumption about X₀ is needed for that.",
        "How large can the variance of a difference be, if both its terms have the variance γ(0)?",
    ),
    moral="No choice of start rescues a unit root. Only an MA root in the same place does, and then the level is left free.",
    lesson="02_stationarity#Roots and the unit circle",
)
def no_way_to_settle(draws: Draws) -> Problem:
    return Problem({}, Written())
