"""Set 03: invertibility."""

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyadd
from numpy.typing import ArrayLike
from scipy.signal import lfilter

from armalab import ARMA, plot
from armalab.exercises import Array, Choice, Draws, Function, Number, Parts, Problem, Slip, Written, exercise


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
    lesson="03_invertibility#Running the machine backwards",
    revision=2,
)
def unwind_three_steps(draws: Draws) -> Problem:
    phi, theta, mean = draws.number(0.3, 0.9, 1), draws.signed(0.2, 0.8, 1), draws.integer(20, 60)
    x = np.array([draws.signed(0.5, 3, 1) for _ in range(3)])
    values = (mean + x).round(1)

    def picture(residuals: Array) -> str:
        ax, times = plot.panels(height=2.6), [1, 2, 3]
        ax.plot(times, values, "o-", color=plot.DATA, label="the values")
        ax.plot(
            times,
            mean + lfilter([1, theta], [1, -phi], residuals),
            "x--",
            color=plot.THEORY,
            label="rebuilt from your residuals",
        )
        ax.set(xlabel="time", ylabel="depth", xticks=times)
        ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2)
        return "Your residuals, fed to the forward machine, should give the values back. The first slip is where the lines part."

    return Problem(
        {"phi": phi, "theta": theta, "mean": mean, "values": values.tolist()},
        Number(
            _residuals(phi, theta, x),
            [
                Slip(
                    "with_mean",
                    _residuals(phi, theta, values),
                    "It looks as if the mean is still in the values. Subtract it from each first.",
                ),
                Slip(
                    "plus_theta",
                    _residuals(phi, -theta, x),
                    "It looks as if θ times the last residual was added. It changes sign when it crosses the equals sign.",
                ),
                Slip(
                    "theta_on_values",
                    _residuals(phi + theta, [], x),
                    "It looks as if θ multiplies the last departure. It needs the last residual, and they are equal only at first.",
                ),
                Slip(
                    "forwards",
                    _residuals(-theta, -phi, x),
                    "It looks as if you ran the machine forwards, with the departures as its shocks.",
                ),
                Slip(
                    "no_theta",
                    _residuals(phi, [], x),
                    "This looks like an AR(1)'s residuals. Take away θ times the last residual too.",
                    since=2,
                ),
                Slip(
                    "no_phi",
                    _residuals([], theta, x),
                    "This looks like an MA(1)'s residuals. Take away φ times the last departure too.",
                    since=2,
                ),
                Slip(
                    "plus_phi",
                    _residuals(-phi, theta, x),
                    "It looks as if φ times the last departure was added. Its sign changes across the equals sign.",
                    since=2,
                ),
                Slip(
                    "both_added",
                    _residuals(-phi, -theta, x),
                    "It looks as if both memory cells were added. The shock is the departure less what they contribute.",
                    since=2,
                ),
                Slip(
                    "swapped",
                    _residuals(theta, phi, x),
                    "It looks as if φ and θ have changed places. φ multiplies the last departure, and θ the last residual.",
                    since=2,
                ),
                Slip(
                    "first_is_zero",
                    _residuals([], theta, [0, *(x[1:] - phi * x[:-1])]),
                    "It looks as if the first residual was set to 0. The shock that is 0 is Z₀, one step earlier.",
                    since=2,
                ),
                Slip(
                    "last_value_whole",
                    _residuals([], theta, x - phi * np.append(mean, values[:-1])),
                    "It looks as if φ multiplies the whole last value. It multiplies the last departure from the mean.",
                    since=2,
                ),
            ],
        ),
        model=ARMA(phi, theta, mean=mean),
        picture=picture,
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Multiply out (1 + θB)(1 + π₁B + π₂B² + …), and match each power of B with 1 − φB.",
        "The terms in B give π₁ + θ = −φ. Each higher power has the coefficient 0 on the other side.",
    ),
    moral="The π-weights fade by −θ at each step, whatever φ is, so θ alone decides invertibility.",
    lesson="03_invertibility#The π-weights",
    revision=2,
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
                    "Those look like the coefficients of the AR(∞), which stand on the other side of the equals sign.",
                ),
                Slip(
                    "psi",
                    process.psi(3)[1:],
                    "This looks like the echo, θ(B)/φ(B). You want the ratio the other way up.",
                ),
                Slip(
                    "minus_theta",
                    ARMA(phi, -theta).pi(3)[1:],
                    "It looks as if θ has the wrong sign. In this course θ(B) is 1 + θB.",
                ),
                Slip(
                    "ratio_sign",
                    -(phi + theta) * theta ** np.arange(3),
                    "π₁ is right. It looks as if the factor that leads from each weight to the next has the wrong sign.",
                ),
                Slip("from_lag_zero", process.pi(2), "Those look like π₀, π₁ and π₂. Start at lag 1."),
                Slip(
                    "plus_phi",
                    ARMA(-phi, theta).pi(3)[1:],
                    "It looks as if φ has the wrong sign. The AR polynomial is 1 − φB.",
                    since=2,
                ),
                Slip(
                    "no_phi",
                    ARMA(theta=theta).pi(3)[1:],
                    "Those look like the weights of an MA(1). The terms in B bring in φ too.",
                    since=2,
                ),
                Slip(
                    "fades_by_phi",
                    -(phi + theta) * phi ** np.arange(3),
                    "π₁ is right. After it, this looks like a fading by φ, which is the echo's. Match the terms in B².",
                    since=2,
                ),
                Slip(
                    "fades_by_minus_phi",
                    -(phi + theta) * (-phi) ** np.arange(3),
                    "π₁ is right. After it, it looks as if φ has taken the place of θ. Which one multiplies π(B)?",
                    since=2,
                ),
            ],
            decimals=3,
        ),
        model=process,
    )


@exercise(
    points=3,
    task="by hand",
    hints=(
        "An MA(1) has γ(0) = σ²(1 + θ²) and γ(1) = σ²θ. The twin must have the same two numbers.",
        "Only one other θ gives the same ρ(1). Once you have it, choose σ so that γ(1) is unchanged.",
    ),
    moral="The twin has a smaller θ and larger shocks, and not one autocovariance changes.",
    lesson="03_invertibility#Twins: θ and 1/θ",
    revision=2,
)
def twin_of_an_ma1(draws: Draws) -> Problem:
    theta, sigma = draws.signed(1.25, 3.5), draws.number(1.2, 3, 1)
    return Problem(
        {"theta": theta, "sigma": sigma},
        Parts(
            rho=Number(
                theta / (1 + theta**2),
                [
                    Slip("theta", theta, "This looks like θ, and no correlation can be so large."),
                    Slip("covariance", sigma**2 * theta, "This looks like γ(1). Divide it by the variance."),
                    Slip(
                        "not_squared",
                        theta / (1 + theta),
                        "It looks as if θ was not squared in γ(0). A weight is squared in a variance.",
                    ),
                    Slip(
                        "squared_on_top",
                        theta**2 / (1 + theta**2),
                        "It looks as if θ was squared in γ(1). The shared shock has the weight θ in one value and 1 in the other.",
                        since=2,
                    ),
                    Slip(
                        "ar_variance",
                        theta / (1 - theta**2),
                        "It looks as if γ(0) has 1 − θ² in it. The variances of two uncorrelated shocks add.",
                        since=2,
                    ),
                    Slip(
                        "sigma_below_only",
                        theta / (sigma**2 * (1 + theta**2)),
                        "It looks as if σ² is in γ(0) but not in γ(1). It is in both, and cancels.",
                        since=2,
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
                        "This looks like the root of the original θ(z). The twin's ρ(1) keeps its sign.",
                    ),
                    Slip(
                        "negated",
                        -theta,
                        "This looks like −θ. Changing the sign leaves the root inside the circle.",
                    ),
                    Slip(
                        "correlation",
                        theta / (1 + theta**2),
                        "This looks like ρ(1). An MA(1)'s coefficient is not its correlation.",
                        since=2,
                    ),
                    Slip(
                        "inverse_square",
                        1 / theta**2,
                        "This looks like 1/θ². Work out the ρ(1) that it gives, and compare.",
                        since=2,
                    ),
                ],
                decimals=3,
                take="theta",
                follows=lambda rho: 2 * rho / (1 + np.sqrt(1 - 4 * rho**2)),
            ),
            twin_sigma=Number(
                abs(theta) * sigma,
                [
                    Slip(
                        "not_rescaled",
                        sigma,
                        "This looks like the old σ. With it the correlations match, but the variance is too small.",
                    ),
                    Slip(
                        "divided",
                        sigma / abs(theta),
                        "It looks as if σ was divided by |θ|. The twin's θ is smaller, so its shocks must be larger.",
                    ),
                    Slip(
                        "variance",
                        (theta * sigma) ** 2,
                        "This looks like the variance of the twin's shocks, not their standard deviation.",
                    ),
                    Slip(
                        "theta_squared",
                        theta**2 * sigma,
                        "It looks as if σ was multiplied by θ², which is the factor for σ².",
                    ),
                    Slip(
                        "negative",
                        -abs(theta) * sigma,
                        "It looks as if a sign came in with θ. A standard deviation is never negative.",
                    ),
                    Slip(
                        "root_of_theta",
                        np.sqrt(abs(theta)) * sigma,
                        "It looks as if σ² was multiplied by |θ|. The twin's γ(1) has its own coefficient in it too.",
                        since=2,
                    ),
                    Slip(
                        "sigma_squared",
                        abs(theta) * sigma**2,
                        "It looks as if σ was squared and never rooted. `sigma` and the answer are standard deviations.",
                        since=2,
                    ),
                ],
                also=[np.sqrt(sigma**2 * theta / round(1 / theta, 3)), sigma / abs(round(1 / theta, 3))],
                take="sigma",
                follows=lambda twin_theta: sigma / abs(twin_theta),
            ),
        ),
        model=ARMA(theta=theta),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Write out θ(z) = 1 + θ₁z + θ₂z² with your numbers, and set it to zero.",
        "The quadratic formula gives two real roots. The one nearer to the origin decides.",
    ),
    moral="Invertibility is the stationarity test over again, applied to θ(z) with its plus signs.",
    lesson="03_invertibility#The root condition",
    revision=2,
)
def nearest_ma_root(draws: Draws) -> Problem:
    if draws.revision >= 2:
        # An invertible model has |θ₁| > 1, and the others have both coefficients below 1 in size. So those
        # sizes give the wrong verdict, and so does the AR(2) triangle if it is applied to (θ₁, θ₂).
        side, size = draws.pick([-1, 1]), draws.pick([draws.number(0.72, 0.93), draws.number(1.08, 1.5)])
        other = draws.number(1.04 - size, size - 0.34) if size < 1 else -draws.number(size - 0.9, 0.95 / size)
        a, b = side * size, side * other
    else:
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
                        "It looks as if you solved 1 − θ₁z − θ₂z² = 0. The MA polynomial has plus signs.",
                    ),
                    Slip(
                        "inverse_root",
                        1 / near,
                        "This looks like the modulus of an inverse root. Solve 1 + θ₁z + θ₂z² = 0, with the powers that way round.",
                    ),
                    Slip(
                        "other_inverse_root",
                        1 / far,
                        "This looks like the smaller inverse root. The quadratic formula divides by 2θ₂, and `np.roots` wants θ₂ first.",
                    ),
                    Slip(
                        "far_root",
                        far,
                        "This looks like the farther root. The other one is nearer to the origin.",
                    ),
                    Slip(
                        "negative",
                        -near,
                        "This looks like the root with a sign. A modulus is a distance, so it is never negative.",
                        since=2,
                    ),
                    Slip(
                        "first_only",
                        1 / abs(theta[0]),
                        "This looks like the root of 1 + θ₁z. θ₂ moves it.",
                        since=2,
                    ),
                ],
                tolerance=0.02,
            ),
            invertible=Choice(
                verdict, {"yes": why, "no": why}, follows=lambda modulus: "yes" if modulus > 1 else "no"
            ),
        ),
        model=ARMA(theta=theta),
    )


@exercise(
    points=2,
    task="plot",
    hints=(
        "These are roots, not inverse roots. Crosses belong to φ(z) and rings to θ(z).",
        "Invertibility concerns only the rings. Factors nearly cancel when a ring and a cross nearly coincide.",
    ),
    moral="One picture of the roots shows whether a model is stationary, invertible, and larger than it need be.",
    lesson="03_invertibility#Common factors",
)
def read_the_root_plots(draws: Draws) -> Problem:
    all_outside = "In {} every root is outside the circle, so it is both stationary and invertible."
    why_invertible = {
        "not stationary": "In {} both rings are outside the circle. The root inside is a cross, which concerns stationarity.",
        "redundant": all_outside,
        "mirror": all_outside,
    }
    none_near = "In {} no ring is near a cross, so nothing comes close to cancelling."
    why_not_redundant = {
        "not invertible": none_near,
        "not stationary": none_near,
        "mirror": "In {} each ring is opposite a cross, which cancels nothing. They must be in the same place.",
    }
    kinds = dict(zip("ABCD", draws.shuffled(["not invertible", "not stationary", "redundant", "mirror"])))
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
    letters = {kind: letter for letter, kind in kinds.items()}

    def choice(right: str, reasons: dict[str, str]) -> Choice:
        return Choice(
            letters[right], {letters[kind]: why.format(letters[kind]) for kind, why in reasons.items()}
        )

    return Problem(
        {},
        Parts(
            not_invertible=choice("not invertible", why_invertible),
            redundant=choice("redundant", why_not_redundant),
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
    lesson="03_invertibility#Common factors",
    revision=2,
)
def make_it_cancel(draws: Draws) -> Problem:
    a, b = draws.signed(0.5, 0.95), draws.signed(0.2, 0.9, 1)
    draws.require(abs(a - b) > 0.205 and abs(a + b) > 0.105)
    phi = [round(a + b, 2), round(-a * b, 3)]

    def picture(thetas: Array) -> str:
        for ax, theta in zip(plot.panels(1, 2, height=2.6), np.real(thetas)):
            echo = ARMA(phi, theta).psi(5)
            plot.stems(echo, ax, ylabel="ψ", title=f"The echo with θ = {theta:.3g}")
            ax.plot(echo[1] ** np.arange(6), "x--", color=plot.GUIDE)
        return "The echo for each of your values. The crosses are the AR(1) with the same first step, which it should follow."

    return Problem(
        {"phi": phi},
        Number(
            [-a, -b],
            [
                Slip(
                    "same_sign",
                    [a, b],
                    "It looks as if both have the wrong sign, and so reinforce the AR factors. Compare the signs in 1 − aB and 1 + θB.",
                ),
                Slip(
                    "roots",
                    [1 / a, 1 / b],
                    "Those look like the roots of φ(z). Which θ puts the root of 1 + θz there?",
                ),
                Slip(
                    "minus_roots",
                    [-1 / a, -1 / b],
                    "It looks as if the root of 1 + θz was taken to be −θ. Solve 1 + θz = 0 again.",
                ),
                Slip(
                    "coefficients",
                    np.negative(phi),
                    "Those look like −φ₁ and −φ₂. Coefficients do not cancel one by one: split φ(B) into its two factors first.",
                ),
                Slip(
                    "first_sign",
                    [a, -b],
                    "It looks as if one value is right and the other has the wrong sign. Treat both factors alike.",
                    since=2,
                ),
                Slip(
                    "second_sign",
                    [-a, b],
                    "It looks as if one of the two has the wrong sign. Multiply your factors out, and compare with φ(B).",
                    since=2,
                ),
                Slip(
                    "same_coefficients",
                    phi,
                    "Those look like φ₁ and φ₂ themselves. What cancels is a factor, so split φ(B) into its two.",
                    since=2,
                ),
                Slip(
                    "plus_phi",
                    -1 / ARMA(np.negative(phi)).ar_roots,
                    "It looks as if you factored 1 + φ₁B + φ₂B². The AR polynomial has minus signs.",
                    since=2,
                ),
            ],
            any_order=True,
        ),
        model=rf"$X_t = {phi[0]:g} X_{{t-1}} {'-' if phi[1] < 0 else '+'} {abs(phi[1]):g} X_{{t-2}} + Z_t + \theta Z_{{t-1}}$",
        picture=picture,
    )


def _wrapping(phi: Array, theta: Array, x: Array) -> Array:
    z = np.zeros(len(x))
    for t in range(len(x)):
        z[t] = x[t] - sum(a * x[t - j] for j, a in enumerate(phi, 1))
        z[t] -= sum(b * z[t - j] for j, b in enumerate(theta, 1))
    return z


def _starting_late(phi: Array, theta: Array, x: Array, copies: bool) -> Array:
    """The loop waits until every lag exists, and leaves the residuals before that as zeros, or as copies of the values."""
    z = np.array(x, dtype=float) * copies
    for t in range(max(len(phi), len(theta)), len(x)):
        z[t] = x[t] - phi @ x[t - len(phi) : t][::-1] - theta @ z[t - len(theta) : t][::-1]
    return z


@exercise(
    points=3,
    task="function",
    hints=(
        "Loop over t. Start from `x[t]`, and take away what the earlier values and the earlier residuals contributed.",
        "`phi[0]` multiplies `x[t - 1]` and `theta[0]` the residual at `t - 1`. Skip any term with a negative index.",
    ),
    moral="Backwards, θ is the part that feeds back, which is why its roots decide whether errors fade.",
    lesson="03_invertibility#Running the machine backwards",
    revision=2,
)
def unwind_any_arma(draws: Draws) -> Problem:
    # Drawn φ's may happen to read the same backwards, and these never do.
    uneven = {
        "phi": np.array([0.6, -0.3]),
        "theta": np.array([0.8, 0.2]),
        "x": np.array([1.0, -0.5, 2.0, 0.7, -1.2, 0.4]),
    }
    extra = [uneven] if draws.revision >= 2 else []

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
        ] + extra

    return Problem(
        {},
        Function(
            _residuals,
            cases,
            [
                Slip(
                    "wraps_round",
                    _wrapping,
                    "It looks as if an index goes negative near the start, so that Python reads the far end of the array.",
                ),
                Slip(
                    "plus_theta",
                    lambda phi, theta, x: _residuals(phi, -theta, x),
                    "It looks as if the θ terms are added. They change sign when they cross the equals sign.",
                ),
                Slip(
                    "forwards",
                    lambda phi, theta, x: _residuals(-theta, -phi, x),
                    "This looks like the machine run forwards, with the values as its shocks.",
                ),
                Slip(
                    "no_theta",
                    lambda phi, theta, x: _residuals(phi, [], x),
                    "It looks as if the earlier residuals are never used. Is each one stored before the next step?",
                ),
                Slip(
                    "plus_phi",
                    lambda phi, theta, x: _residuals(-phi, theta, x),
                    "It looks as if the φ terms are added. The shock is the value less what the past contributed.",
                ),
                Slip(
                    "both_added",
                    lambda phi, theta, x: _residuals(-phi, -theta, x),
                    "It looks as if both sums are added. Solve the model's equation for the newest shock.",
                ),
                Slip(
                    "theta_on_values",
                    lambda phi, theta, x: _residuals(polyadd([0, *phi], [0, *theta])[1:], [], x),
                    "It looks as if θ multiplies past values. It needs past residuals.",
                ),
                Slip(
                    "phi_on_residuals",
                    lambda phi, theta, x: _residuals([], polyadd([0, *phi], [0, *theta])[1:], x),
                    "It looks as if φ multiplies past residuals. It needs past values: does your loop write over `x`?",
                ),
                Slip(
                    "reversed_lags",
                    lambda phi, theta, x: _residuals(phi[::-1], theta[::-1], x),
                    "It looks as if the lags run backwards. The first coefficient belongs to the latest value or residual.",
                ),
                Slip(
                    "reversed_phi",
                    lambda phi, theta, x: _residuals(phi[::-1], theta, x),
                    "It looks as if the φ's run backwards. `phi[0]` belongs to the latest value.",
                ),
                Slip(
                    "first_lags_only",
                    lambda phi, theta, x: _residuals(phi[:1], theta[:1], x),
                    "This looks like an ARMA(1,1). Every entry of `phi` and `theta` needs its term.",
                ),
                Slip(
                    "reversed_theta",
                    lambda phi, theta, x: _residuals(phi, theta[::-1], x),
                    "It looks as if the θ's run backwards. `theta[0]` belongs to the latest residual.",
                ),
                Slip(
                    "late_start",
                    lambda phi, theta, x: _starting_late(phi, theta, x, copies=False),
                    "It looks as if your loop waits until every lag exists. The first values have residuals too.",
                ),
                Slip(
                    "late_start_from_values",
                    lambda phi, theta, x: _starting_late(phi, theta, x, copies=True),
                    "It looks as if the first values are copied until every lag exists. Take away the terms that exist already.",
                ),
                Slip(
                    "from_lag_zero",
                    lambda phi, theta, x: lfilter(polyadd([1], [*-phi, 0]), [1, *theta[1:]], x),
                    "It looks as if the lags are counted from 0. `phi[0]` and `theta[0]` belong one step back.",
                ),
                Slip(
                    "first_coefficients_skipped",
                    lambda phi, theta, x: _residuals(phi[1:], theta[1:], x),
                    "It looks as if `phi[0]` and `theta[0]` are never used. Arrays count from 0, so they are φ₁ and θ₁.",
                ),
                Slip(
                    "last_coefficients_skipped",
                    lambda phi, theta, x: _residuals(phi[:-1], theta[:-1], x),
                    "It looks as if the last entries of `phi` and `theta` are never used. `range(1, p)` stops at p − 1.",
                ),
                Slip(
                    "first_step_forgotten",
                    lambda phi, theta, x: np.append(x[0], _residuals(phi, theta, x[1:])),
                    "It looks as if the first value and residual are never remembered. The index 0 is in range.",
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
    lesson="03_invertibility#Twins: θ and 1/θ",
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
                    "This looks like the function as it was given. Try it on a model that is invertible already.",
                ),
                Slip(
                    "not_rescaled",
                    lambda theta, sigma: _twin(theta, sigma, power=0),
                    "The coefficients are right, but it looks as if σ is left as it was, which changes the variance of the process.",
                ),
                Slip(
                    "moves_every_root",
                    lambda theta, sigma: _twin(theta, sigma, flip_all=True),
                    "σ is right, but it looks as if roots that were outside the circle are being moved in.",
                ),
                Slip(
                    "nearest_root_only",
                    lambda theta, sigma: (
                        _twin(theta, sigma)[0],
                        sigma / min(1.0, *np.abs(ARMA(theta=theta).ma_roots)),
                    ),
                    "It looks as if σ allows for only one root. Every root that moves changes it.",
                ),
                Slip(
                    "multiplied",
                    lambda theta, sigma: _twin(theta, sigma, power=-1),
                    "It looks as if σ goes the wrong way. The twin's shocks are the larger ones.",
                ),
                Slip(
                    "squared",
                    lambda theta, sigma: _twin(theta, sigma, power=2),
                    "This looks like the factor for σ², and `sigma` is a standard deviation.",
                ),
                Slip(
                    "every_root_rescales",
                    lambda theta, sigma: (_twin(theta, sigma)[0], sigma * abs(theta[-1])),
                    "It looks as if σ is divided by every root's modulus. A root that stays where it is leaves σ alone.",
                ),
                Slip(
                    "every_root_moves_and_rescales",
                    lambda theta, sigma: (_twin(theta, sigma, True)[0], sigma * abs(theta[-1])),
                    "It looks as if every root moves, and σ with it. The autocovariances agree, but is the result invertible?",
                ),
                Slip(
                    "all_or_none",
                    lambda theta, sigma: _twin(theta, sigma, flip_all=not ARMA(theta=theta).is_invertible),
                    "It looks as if one root inside the circle makes them all move. Decide for each root by itself.",
                ),
                Slip(
                    "signed_roots",
                    lambda theta, sigma: (
                        _twin(theta, sigma)[0],
                        sigma / np.prod([root for root in ARMA(theta=theta).ma_roots if abs(root) < 1]).real,
                    ),
                    "It looks as if σ is divided by the roots with their signs. Use their moduli.",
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
    lesson="03_invertibility#Twins: θ and 1/θ",
    revision=2,
)
def day_of_the_surprise(draws: Draws) -> Problem:
    n, phi, theta, mean = 120, draws.number(0.6, 0.85), draws.number(1.3, 2.2, 1), draws.integer(150, 300)
    z = draws.normals(n + 30, 3)
    if draws.revision >= 2:
        # The drop comes as the river is rising, and two lesser shocks elsewhere add up to a bigger change.
        sluice, spell = 30 + draws.integer(25, 105), 30 + draws.integer(15, 110)
        drop, side = draws.number(10, 18), draws.pick([-1, 1])
        draws.require(abs(spell - sluice) > 8)
        z[sluice - 1 : sluice + 1] = drop * draws.number(0.3, 0.5), -drop
        z[spell : spell + 2] = side * drop * np.array([draws.number(0.65, 0.78), draws.number(0.72, 0.78)])
    else:
        z[30 + draws.integer(25, 105)] = draws.signed(12, 17)
    level = (mean + lfilter([1, 1 / theta], [1, -phi], z)[30:]).round(2)
    x = level - mean
    residuals, ar_only = _residuals(phi, 1 / theta, x), _residuals(phi, [], x)
    day, extreme = 10 + int(np.abs(residuals[10:]).argmax()), int(np.abs(x).argmax())
    draws.require(np.sort(np.abs(residuals))[-2] < 0.8 * abs(residuals[day]))
    size = residuals[day]
    changes, plus_theta = np.diff(x, prepend=x[0]), _residuals(phi, -1 / theta, x)
    # What a student might take for the surprises. Each is clearly largest on another day.
    rivals = {
        "departure": (x, "departure from the mean"),
        "change": (changes, "change since the day before"),
        "log_change": (100 * np.diff(np.log(level), prepend=np.log(level[0])), "log change"),
        "no_theta": (ar_only, "residual without θ"),
        "plus_theta": (plus_theta, "residual with θ's sign reversed"),
        "no_phi": (_residuals([], 1 / theta, x), "residual without φ"),
        "rise": (residuals.clip(0), "surprise upwards"),
    }
    meaning = "You want the largest gap, up or down, between a level and what the earlier levels foretold."
    peaks: dict[int, list[str]] = {}
    other_sizes = []
    for name, (values, words) in rivals.items():
        peak = int(np.abs(values).argmax())
        draws.require(abs(values[day]) < 0.97 * abs(values[peak]), since=2)
        peaks.setdefault(peak, []).append(name)
        if peak != day:
            other_sizes.append(
                Slip(
                    f"biggest_{name}",
                    values[peak],
                    f"This looks like the biggest {words}. {meaning}",
                    since=2,
                )
            )
    # Several of them often peak together, and then the day cannot say which was used.
    other_days = [
        Slip(
            "extreme_value" if peak == extreme else f"biggest_{names[0]}",
            peak,
            "This looks like the day that stands out on another measure, such as the biggest "
            f"{' or the biggest '.join(rivals[name][1] for name in names[:2])}. {meaning}",
            since=1 if peak == extreme else 2,
        )
        for peak, names in peaks.items()
        if peak == extreme or peak not in (0, day, n - 1)
    ]
    return Problem(
        {"phi": phi, "theta": theta, "mean": mean},
        Parts(
            day=Number(
                day,
                [
                    *other_days,
                    Slip(
                        "not_invertible",
                        n - 1,
                        "This looks like just the last day. Plot your residuals: are they growing without end?",
                    ),
                    Slip(
                        "first_day",
                        0,
                        "This looks like the start of the record. Was the mean subtracted?",
                        since=2,
                    ),
                ],
                decimals=0,
                tolerance=0.1,
            ),
            size=Number(
                size,
                [
                    Slip(
                        "departure",
                        x[day],
                        "This looks like the level less its mean. Part of it could be foreseen.",
                    ),
                    Slip(
                        "change",
                        x[day] - x[day - 1],
                        "This looks like the change since the day before. The model expected some change.",
                    ),
                    Slip(
                        "no_theta",
                        ar_only[day],
                        "It looks as if you allowed for the last value, but not for the last residual.",
                    ),
                    Slip(
                        "original_scale",
                        size / theta,
                        "It looks as if the residual was divided by θ. The twin's residuals are in centimetres already.",
                    ),
                    Slip(
                        "sign",
                        -size,
                        "It looks as if the sign is wrong. A level below what was expected is a negative shock.",
                    ),
                    Slip(
                        "plus_theta",
                        plus_theta[day],
                        "It looks as if the twin's θ went in with the wrong sign. Its term is taken away from the value.",
                        since=2,
                    ),
                    *other_sizes,
                ],
                decimals=1,
                follows=lambda day: residuals[int(day)],
            ),
        ),
        data={"level": pd.Series(level, name="level").rename_axis("day")},
        model=ARMA(phi, theta, mean=mean),
    )


def _recovery_error(theta: float, b: float, sigma: float, t: int) -> float:
    # In the error at time t, Z₀ has the weight θ(−b)ᵗ⁻¹, and the shock j + 1 steps back has (θ − b)(−b)ʲ.
    weights = np.append((theta - b) * (-b) ** np.arange(t - 1), theta * (-b) ** (t - 1))
    return float(sigma**2 * weights @ weights)


@exercise(
    points=4,
    task="derivation",
    hints=(
        "Put the model's Xₜ into the recursion, and write the error at time t in terms of the error before it and one shock.",
        "Those two terms are uncorrelated at every step but the first. Work out the error at t = 1 by itself, and go on from there.",
    ),
    moral="A smaller coefficient forgets a wrong start sooner, and pays with an error that never goes.",
    lesson="03_invertibility#Running the machine backwards",
)
def wrong_theta_on_purpose(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, float]]:
        right = draws.signed(0.6, 0.9, 1)
        settings = [
            (draws.number(0.8, 0.95), draws.number(0.4, 0.6, 1), 2),
            (-1.0, draws.number(-0.95, -0.8), draws.integer(5, 12)),
            (draws.signed(0.7, 0.9, 1), draws.signed(0.3, 0.5, 1), 1),
            (right, right, 3),
            (draws.number(1.5, 2.5, 1), draws.number(-0.7, -0.3, 1), 4),
            (1.0, draws.number(0.6, 0.9, 1), 60),
        ]
        return [
            {"theta": theta, "b": b, "sigma": draws.number(1.5, 3, 1), "t": t} for theta, b, t in settings
        ]

    def gathered(theta: float, b: float, sigma: float, steps: float) -> float:
        """What the wrong coefficient adds to the mean squared error in so many steps."""
        return (sigma * (theta - b)) ** 2 * (1 - (b**2) ** steps) / (1 - b**2)

    slips = [
        Slip(
            "settled",
            lambda theta, b, sigma, t: gathered(theta, b, sigma, np.inf),
            "This looks like the limit for large t. The wrong start has not faded yet.",
        ),
        Slip(
            "start_only",
            lambda theta, b, sigma, t: sigma**2 * b ** (2 * t),
            "This looks like the fading of the wrong start alone. With b ≠ θ, each step brings a new error.",
        ),
        Slip(
            "right_coefficient",
            lambda theta, b, sigma, t: sigma**2 * theta ** (2 * t),
            "This looks like the lesson's case, b = θ. With another b the data do not drop out.",
        ),
        Slip(
            "start_uncorrelated",
            lambda theta, b, sigma, t: sigma**2 * b ** (2 * t) + gathered(theta, b, sigma, t),
            "It looks as if the error at time 0 was taken to be uncorrelated with Z₀. What is that error?",
        ),
        Slip(
            "from_rest",
            lambda theta, b, sigma, t: gathered(theta, b, sigma, t - 1),
            "It looks as if Z₀ was taken to be 0. Only the guess at it is 0.",
        ),
        Slip(
            "start_known",
            gathered,
            "It looks as if the error at time 0 was taken to be 0. The guess is 0, and the shock is not.",
        ),
        Slip(
            "one_step_on",
            lambda theta, b, sigma, t: _recovery_error(theta, b, sigma, t + 1),
            "This looks like the error one step later. Check your formula at t = 1.",
        ),
        Slip(
            "plus_b",
            lambda theta, b, sigma, t: _recovery_error(theta, -b, sigma, t),
            "It looks as if b has the wrong sign. With b = θ only the wrong start should be left.",
        ),
        Slip(
            "residual_variance",
            lambda theta, b, sigma, t: _recovery_error(theta, b, sigma, t) + sigma**2,
            "This looks like the variance of the residual. The question is about its difference from the shock.",
        ),
        Slip(
            "sigma_not_squared",
            lambda theta, b, sigma, t: _recovery_error(theta, b, sigma, t) / sigma,
            "It looks as if `sigma` was not squared. It is a standard deviation.",
        ),
    ]
    return Problem({}, Function(_recovery_error, cases, slips))


@exercise(
    points=4,
    task="written",
    hints=(
        "Multiply out. A product of independent shocks has the mean 0 if any of them appears in it just once.",
        "Only the shock that the two values share can appear three times. For (b), apply (a) to the twin, and compare.",
    ),
    moral="Twins share their autocovariances and need share no more: the twin's shocks are uncorrelated, but may be dependent.",
    lesson="03_invertibility#Twins: θ and 1/θ",
)
def twins_told_apart(draws: Draws) -> Problem:
    return Problem({}, Written())
