"""Set 03: invertibility."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.signal import lfilter

from armalab import ARMA
from armalab.exercises import Array, Choice, Draws, Function, Number, Parts, Problem, Slip, exercise


def _residuals(phi: ArrayLike, theta: ArrayLike, x: ArrayLike) -> Array:
    return lfilter(np.append(1, np.negative(phi)), np.append(1, theta), x)


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Subtract the mean from each value, and solve the model's equation for the newest shock.",
        "Each residual is the departure, less φ times the last departure, less θ times the last residual.",
    ),
    moral="A residual is what is left of a value once the memory cells have had their say.",
)
def unwind_three_steps(draws: Draws) -> Problem:
    phi, theta, mean = draws.number(0.3, 0.9, 1), draws.signed(0.2, 0.8, 1), draws.integer(20, 60)
    x = np.array([draws.signed(0.5, 3, 1) for _ in range(3)])
    values = (mean + x).round(1)
    return Problem(
        {"phi": phi, "theta": theta, "mean": mean, "values": values.tolist()},
        Number(
            _residuals(phi, theta, x),
            [
                Slip("with_mean", _residuals(phi, theta, values), "Subtract the mean from each value first."),
                Slip(
                    "plus_theta",
                    _residuals(phi, -theta, x),
                    "You added θ times the last residual. It changes sign when it crosses the equals sign.",
                ),
                Slip(
                    "theta_on_values",
                    _residuals(phi + theta, [], x),
                    "θ multiplies the last residual, not the last value. They are equal only at the first step.",
                ),
                Slip(
                    "forwards",
                    _residuals(-theta, -phi, x),
                    "You ran the machine forwards, with the values as its shocks.",
                ),
            ],
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Multiply out (1 + θB)(1 + π₁B + π₂B² + …), and match each power of B with 1 − φB.",
        "The terms in B give π₁ + θ = −φ. Each higher power has the coefficient 0 on the other side.",
    ),
    moral="The π-weights fade by −θ at each step, whatever φ is, so θ alone decides invertibility.",
)
def pi_weights_by_hand(draws: Draws) -> Problem:
    phi, theta = draws.signed(0.3, 0.9), draws.signed(0.3, 0.9, 1)
    draws.require(abs(phi + theta) > 0.205)
    process = ARMA(phi, theta)
    return Problem(
        {"phi": phi, "theta": theta},
        Number(
            process.pi(3)[1:],
            [
                Slip(
                    "ar_coefficients",
                    -process.pi(3)[1:],
                    "Those are the coefficients of the AR(∞), which stand on the other side of the equals sign.",
                ),
                Slip(
                    "psi",
                    process.psi(3)[1:],
                    "That is the echo, θ(B)/φ(B). You want the ratio the other way up.",
                ),
                Slip(
                    "minus_theta", ARMA(phi, -theta).pi(3)[1:], "In this course θ(B) is 1 + θB, with a plus."
                ),
                Slip(
                    "ratio_sign",
                    -(phi + theta) * theta ** np.arange(3),
                    "π₁ is right. Check the sign of the factor that leads from each weight to the next.",
                ),
                Slip("from_lag_zero", process.pi(2), "Those are π₀, π₁ and π₂. Start at lag 1."),
            ],
            decimals=3,
        ),
    )


@exercise(
    points=3,
    task="by hand",
    hints=(
        "An MA(1) has γ(0) = σ²(1 + θ²) and γ(1) = σ²θ. The twin must have the same two numbers.",
        "Only one other θ gives the same ρ(1). Once you have it, choose σ so that γ(1) is unchanged.",
    ),
    moral="The twin has a smaller θ and larger shocks, and not one autocovariance changes.",
)
def twin_of_an_ma1(draws: Draws) -> Problem:
    theta, sigma = draws.signed(1.25, 3.5), draws.number(1.2, 3, 1)
    return Problem(
        {"theta": theta, "sigma": sigma},
        Parts(
            rho=Number(
                theta / (1 + theta**2),
                [
                    Slip("theta", theta, "That is θ, and no correlation can be so large."),
                    Slip("covariance", sigma**2 * theta, "That is γ(1). Divide it by the variance."),
                    Slip(
                        "not_squared", theta / (1 + theta), "A weight is squared in a variance. Check γ(0)."
                    ),
                ],
                decimals=3,
                also=[theta / round(1 + theta**2, 2)],
            ),
            twin_theta=Number(
                1 / theta,
                [
                    Slip(
                        "root",
                        -1 / theta,
                        "That is the root of the original θ(z). The twin's ρ(1) keeps its sign.",
                    ),
                    Slip("negated", -theta, "Changing the sign leaves the root inside the circle."),
                ],
                decimals=3,
            ),
            twin_sigma=Number(
                abs(theta) * sigma,
                [
                    Slip(
                        "not_rescaled",
                        sigma,
                        "With the old σ the correlations match, but the variance is too small.",
                    ),
                    Slip(
                        "divided",
                        sigma / abs(theta),
                        "The twin's θ is smaller, so its shocks must be larger.",
                    ),
                    Slip("variance", (theta * sigma) ** 2, "That is the variance of the twin's shocks."),
                    Slip("theta_squared", theta**2 * sigma, "θ² is the factor for σ², not for σ."),
                    Slip("negative", -abs(theta) * sigma, "A standard deviation is never negative."),
                ],
                also=[np.sqrt(sigma**2 * theta / round(1 / theta, 3)), sigma / abs(round(1 / theta, 3))],
            ),
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Write out θ(z) = 1 + θ₁z + θ₂z² with your numbers, and set it to zero.",
        "The quadratic formula gives two real roots. The one nearer to the origin decides.",
    ),
    moral="Invertibility is the stationarity test over again, applied to θ(z) with its plus signs.",
)
def nearest_ma_root(draws: Draws) -> Problem:
    a, b = draws.pick([draws.signed(0.6, 0.93), draws.signed(1.08, 1.7)]), draws.signed(0.35, 0.5)
    b = b if a * b < 0 or abs(a) > 0.8 else -b  # keeps the two roots well apart
    theta = [round(a + b, 2), round(a * b, 2)]  # (1 + aB)(1 + bB)
    draws.require(theta[0] ** 2 - 4 * theta[1] > 0.10005)
    near, far = np.abs(ARMA(theta=theta).ma_roots)
    draws.require(abs(near - 1) > 0.0503)
    verdict = "yes" if near > 1 else "no"
    why = "Compare the smaller modulus with 1. Roots belong outside the circle, whatever the sizes of θ₁ and θ₂."
    return Problem(
        {"theta": theta},
        Parts(
            modulus=Number(
                near,
                [
                    Slip(
                        "minus_theta",
                        abs(ARMA(theta).ar_roots[0]),
                        "You solved 1 − θ₁z − θ₂z² = 0. The MA polynomial has plus signs.",
                    ),
                    Slip("inverse_root", 1 / near, "That is the modulus of an inverse root."),
                    Slip(
                        "other_inverse_root",
                        1 / far,
                        "That is the smaller inverse root. `np.roots` wants the highest power first.",
                    ),
                    Slip("far_root", far, "That is a root, but the other one is nearer to the origin."),
                ],
                tolerance=0.02,
            ),
            invertible=Choice(verdict, {"yes": why, "no": why}),
        ),
    )


@exercise(
    points=2,
    task="plot",
    hints=(
        "These are roots, not inverse roots. Crosses belong to φ(z) and rings to θ(z).",
        "Invertibility concerns only the rings. Factors nearly cancel when a ring and a cross nearly coincide.",
    ),
    moral="One picture of the roots shows whether a model is stationary, invertible, and larger than it need be.",
)
def read_the_root_plots(draws: Draws) -> Problem:
    looks = {
        "not invertible": "In {} no ring is near a cross. Its trouble is where one ring lies.",
        "not stationary": "In {} both rings are outside the circle and far from the crosses. The root inside is an AR root.",
        "redundant": "In {} every root is outside the circle, so it is both stationary and invertible.",
        "mirror": "{} is sound. A ring opposite a cross, as when θ = φ, cancels nothing: they must be in the same place.",
    }
    kinds = dict(zip("ABCD", draws.shuffled(list(looks))))
    models = {}
    for letter, kind in kinds.items():
        side, inside, outside = draws.pick([1, -1]), draws.number(0.4, 0.65), draws.number(1.3, 1.5)
        far, further = draws.number(2.0, 2.2), draws.number(2.6, 2.8)
        ar, ma = {
            "not invertible": ([outside, -far], [-inside, further]),
            "not stationary": ([inside, -far], [-outside, far + 0.5]),
            "redundant": ([outside, -further], [outside + draws.signed(0.03, 0.06), -outside]),
            "mirror": ([outside, -further], [-outside, further]),
        }[kind]
        phi, theta = (np.poly(side / np.array(roots))[1:].round(3) for roots in (ar, ma))
        models[letter] = np.array([-phi, theta]) + 0.0
    reasons = {letter: looks[kind].format(letter) for letter, kind in kinds.items()}
    letters = {kind: letter for letter, kind in kinds.items()}
    return Problem(
        {},
        Parts(
            not_invertible=Choice(letters["not invertible"], reasons),
            redundant=Choice(letters["redundant"], reasons),
        ),
        data={"models": models},
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Factor φ(B) as (1 − aB)(1 − bB), by finding its roots or from a + b = φ₁ and ab = −φ₂.",
        "The MA polynomial is 1 + θB. Which θ makes it the same as one of those two factors?",
    ),
    moral="An MA factor 1 + θB cancels an AR factor 1 − aB at θ = −a, and the other factor is left.",
)
def make_it_cancel(draws: Draws) -> Problem:
    a, b = draws.signed(0.5, 0.95), draws.signed(0.2, 0.9, 1)
    draws.require(abs(a - b) > 0.205 and abs(a + b) > 0.105)
    phi = [round(a + b, 2), round(-a * b, 3)]
    return Problem(
        {"phi": phi},
        Number(
            [-a, -b],
            [
                Slip(
                    "same_sign",
                    [a, b],
                    "Those reinforce the AR factors. Compare the signs in 1 − aB and 1 + θB.",
                ),
                Slip(
                    "roots",
                    [1 / a, 1 / b],
                    "Those are the roots of φ(z). Which θ puts the root of 1 + θz there?",
                ),
                Slip(
                    "minus_roots", [-1 / a, -1 / b], "The root of 1 + θz is not −θ. Solve 1 + θz = 0 again."
                ),
                Slip(
                    "coefficients",
                    np.negative(phi),
                    "Coefficients do not cancel one by one. Split φ(B) into its two factors first.",
                ),
            ],
            any_order=True,
        ),
    )


def _wrapping(phi: Array, theta: Array, x: Array) -> Array:
    z = np.zeros(len(x))
    for t in range(len(x)):
        z[t] = x[t] - sum(a * x[t - j] for j, a in enumerate(phi, 1))
        z[t] -= sum(b * z[t - j] for j, b in enumerate(theta, 1))
    return z


@exercise(
    points=3,
    task="function",
    hints=(
        "Loop over t. Start from `x[t]`, and take away what the earlier values and the earlier residuals contributed.",
        "`phi[0]` multiplies `x[t - 1]` and `theta[0]` the residual at `t - 1`. Skip any term with a negative index.",
    ),
    moral="Backwards, θ is the part that feeds back, which is why its roots decide whether errors fade.",
)
def unwind_any_arma(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, Array]]:
        sizes = [(0, 0, 3), (1, 0, 3), (0, 1, 3), (1, 1, 4), (2, 0, 5), (0, 2, 5), (2, 3, 12), (3, 1, 30)]
        return [
            {
                "phi": np.array([draws.signed(0.2, 0.7, 1) for _ in range(p)]),
                # The sizes fall with the lag, so that θ taken in the wrong order shows.
                "theta": np.array([draws.signed(0.3, 0.5, 1), draws.signed(0.1, 0.2, 1), 0.2][:q]),
                "x": np.array([draws.signed(0.5, 2, 1) for _ in range(n)]),
            }
            for p, q, n in sizes
        ]

    return Problem(
        {},
        Function(
            _residuals,
            cases,
            [
                Slip(
                    "wraps_round",
                    _wrapping,
                    "Near the start an index goes negative, and Python reads the far end of the array.",
                ),
                Slip(
                    "plus_theta",
                    lambda phi, theta, x: _residuals(phi, -theta, x),
                    "The θ terms are added. They change sign when they cross the equals sign.",
                ),
                Slip(
                    "forwards",
                    lambda phi, theta, x: _residuals(-theta, -phi, x),
                    "That runs the machine forwards, with the values as its shocks.",
                ),
                Slip(
                    "no_theta",
                    lambda phi, theta, x: _residuals(phi, [], x),
                    "The earlier residuals are never used. Is each one stored before the next step?",
                ),
            ],
        ),
    )


def _twin(theta: Array, sigma: float, flip_all: bool = False, power: int = 1) -> tuple[Array, float]:
    """The twin. The options make the mistakes: moving every root, and rescaling σ by the wrong power."""
    roots = ARMA(theta=theta).ma_roots
    inside = np.abs(roots) < 1
    moved = np.where(inside | flip_all, 1 / roots, roots)
    return np.poly(1 / moved).real[1:].astype(float), sigma / float(np.abs(roots[inside]).prod()) ** power


@exercise(
    points=2,
    task="bug",
    hints=(
        "Try θ = 0.5, which needs no repair. Then try θ = 2, and compare the variance before and after.",
        "Only the roots with a modulus below 1 should move, and each that moves changes σ.",
    ),
    moral="Move only the roots that are inside the circle, and pay for each with larger shocks.",
)
def mend_the_twin(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        small, large = draws.signed(0.3, 0.8, 1), draws.signed(1.5, 3, 1)
        thetas = [
            [small],
            [large],
            [round(small + large, 1), round(small * large, 2)],
            [draws.signed(0.3, 1, 1), draws.number(1.5, 3, 1)],
            # Complex roots outside the circle, whose real parts are below 1 in size.
            [draws.signed(0.2, 0.6, 1), draws.number(0.4, 0.7, 1)],
            np.poly([draws.number(0.3, 0.7, 1), draws.number(1.5, 2.5, 1), -1.4])[1:].round(3).tolist(),
        ]
        return [{"theta": np.array(theta), "sigma": draws.number(1.2, 3, 1)} for theta in thetas]

    return Problem(
        {},
        Function(
            _twin,
            cases,
            [
                Slip(
                    "unchanged",
                    lambda theta, sigma: _twin(theta, sigma, True, 0),
                    "Both bugs are still there.",
                ),
                Slip(
                    "not_rescaled",
                    lambda theta, sigma: _twin(theta, sigma, power=0),
                    "The coefficients are right, but the variance of the process has changed.",
                ),
                Slip(
                    "moves_every_root",
                    lambda theta, sigma: _twin(theta, sigma, flip_all=True),
                    "σ is right, but roots that were outside the circle are being moved in.",
                ),
                Slip(
                    "nearest_root_only",
                    lambda theta, sigma: (
                        _twin(theta, sigma)[0],
                        sigma / min(1.0, *np.abs(ARMA(theta=theta).ma_roots)),
                    ),
                    "σ allows for only one root. Every root that moves changes it.",
                ),
                Slip(
                    "multiplied",
                    lambda theta, sigma: _twin(theta, sigma, power=-1),
                    "σ goes the wrong way. The twin's shocks are the larger ones.",
                ),
                Slip(
                    "squared",
                    lambda theta, sigma: _twin(theta, sigma, power=2),
                    "That factor belongs to σ², and `sigma` is a standard deviation.",
                ),
            ],
        ),
    )


@exercise(
    points=3,
    task="data",
    hints=(
        "Look at θ before you use it. What does the backward machine do to a wrong start with this θ?",
        "Subtract the mean, and recover the residuals with the same φ and the twin's θ. Then find the largest in size.",
    ),
    moral="The invertible twin's shocks are the real surprises, and the biggest need not fall on the most extreme day.",
)
def day_of_the_surprise(draws: Draws) -> Problem:
    n, phi, theta, mean = 120, draws.number(0.6, 0.85), draws.number(1.3, 2.2, 1), draws.integer(150, 300)
    z = draws.normals(n + 30, 3)
    z[30 + draws.integer(25, 105)] = draws.signed(12, 17)
    level = (mean + lfilter([1, 1 / theta], [1, -phi], z)[30:]).round(2)
    x = level - mean
    residuals, ar_only = _residuals(phi, 1 / theta, x), _residuals(phi, [], x)
    day, extreme = 10 + int(np.abs(residuals[10:]).argmax()), int(np.abs(x).argmax())
    draws.require(np.sort(np.abs(residuals))[-2] < 0.8 * abs(residuals[day]))
    size = residuals[day]
    return Problem(
        {"phi": phi, "theta": theta, "mean": mean},
        Parts(
            day=Number(
                day,
                [
                    Slip(
                        "extreme_value",
                        extreme,
                        "The level is furthest from its mean then, but much of that is echo.",
                    ),
                    Slip(
                        "not_invertible",
                        n - 1,
                        "That is just the last day. Plot your residuals: are they growing without end?",
                    ),
                ],
                decimals=0,
                tolerance=0.1,
            ),
            size=Number(
                size,
                [
                    Slip(
                        "departure", x[day], "That is the level less its mean. Part of it could be foreseen."
                    ),
                    Slip(
                        "change",
                        x[day] - x[day - 1],
                        "That is the change since the day before. The model expected some change.",
                    ),
                    Slip(
                        "no_theta",
                        ar_only[day],
                        "You allowed for the last value, but not for the last residual.",
                    ),
                    Slip(
                        "original_scale",
                        size / theta,
                        "No rescaling is needed: the twin's residuals are in centimetres.",
                    ),
                    Slip(
                        "sign", -size, "Check the sign. A level below what was expected is a negative shock."
                    ),
                ],
                decimals=1,
            ),
        ),
        data={"level": pd.Series(level, name="level").rename_axis("day")},
    )
