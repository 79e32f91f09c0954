"""Set 06: estimation."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from armalab import ARMA, plot
from armalab.exercises import Array, Choice, Draws, Function, Number, Parts, Problem, Slip, Written, exercise


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Write ρ(h) = φ₁ρ(h − 1) + φ₂ρ(h − 2) for h = 1 and h = 2. That is two equations in two unknowns.",
        "φ₂ = (ρ(2) − ρ(1)²) / (1 − ρ(1)²) and φ₁ = ρ(1)(1 − φ₂). Then σ² = γ(0)(1 − φ₁ρ(1) − φ₂ρ(2)).",
    ),
    moral="For an autoregression, matching the autocorrelations takes only a set of linear equations.",
    lesson="06_estimation#Matching moments",
    revision=2,
)
def yule_walker_by_hand(draws: Draws) -> Problem:
    rho1, rho2, variance = draws.number(0.35, 0.7), draws.number(-0.1, 0.6), draws.number(4, 12, 1)
    phi = np.linalg.solve([[1, rho1], [rho1, 1]], [rho1, rho2])
    draws.require(0.1037 < abs(phi[1]) < 0.6037)
    explained = phi @ [rho1, rho2]

    def from_second(phi2: float) -> list[float]:
        return [rho1 * (1 - phi2), phi2]

    def picture(coefficients: Array) -> str:
        ax = plot.stems(ARMA(coefficients).acf(6), ylabel="ρ", title="The ACF of your AR(2)")
        ax.plot([1, 2], [rho1, rho2], "x", color=plot.DATA, markersize=10, label="the river's")
        ax.legend()
        return "Your model's autocorrelations. Those of the Yule–Walker fit meet the river's at lags 1 and 2."

    return Problem(
        {"rho1": rho1, "rho2": rho2, "variance": variance},
        Parts(
            coefficients=Number(
                phi,
                [
                    Slip(
                        "correlations",
                        [rho1, rho2],
                        "These look like the autocorrelations. Each of them depends on both φ's.",
                    ),
                    Slip(
                        "partials",
                        [rho1, phi[1]],
                        "φ₂ is right. φ₁ looks like ρ(1), and the two are equal only in an AR(1).",
                    ),
                    Slip(
                        "plus_phi2",
                        [rho1 * (1 + phi[1]), phi[1]],
                        "φ₂ is right. It looks as if its sign changed when you solved the first equation for φ₁.",
                    ),
                    Slip("reversed", phi[::-1], "It looks as if the order is reversed. Give φ₁ first."),
                    Slip(
                        "no_denominator",
                        from_second(rho2 - rho1**2),
                        "It looks as if φ₂ has lost its denominator. Collect the terms in φ₂ again.",
                        since=2,
                    ),
                    Slip(
                        "second_negated",
                        from_second(-phi[1]),
                        "It looks as if the two terms in φ₂'s numerator have changed places.",
                        since=2,
                    ),
                    Slip(
                        "denominator_unsquared",
                        from_second((rho2 - rho1**2) / (1 - rho1)),
                        "It looks as if ρ(1) is not squared in φ₂'s denominator.",
                        since=2,
                    ),
                ],
                take="phi",
            ),
            sigma2=Number(
                variance * (1 - explained),
                [
                    Slip(
                        "whole_variance",
                        variance,
                        "This looks like the variance of the series. The shocks supply only part of it.",
                    ),
                    Slip(
                        "share",
                        1 - explained,
                        "This looks like the shocks' share of the variance. The equation for σ² has γ's in it, not ρ's.",
                    ),
                    Slip(
                        "ar1_formula",
                        variance * (1 - rho1**2),
                        "This looks like the formula for an AR(1). The second lag explains some variance too.",
                    ),
                    Slip(
                        "first_lag_only",
                        variance * (1 - phi[0] * rho1),
                        "It looks as if the term in φ₂ is missing.",
                        since=2,
                    ),
                    Slip(
                        "squared_coefficients",
                        variance * (1 - phi @ phi),
                        "This looks like γ(0)(1 − φ₁² − φ₂²), which treats the two lags as uncorrelated.",
                        since=2,
                    ),
                    Slip(
                        "correlations_for_covariances",
                        variance - explained,
                        "It looks as if you subtracted φρ from γ(0). Each φ multiplies an autocovariance.",
                        since=2,
                    ),
                    Slip(
                        "added",
                        variance * (1 + explained),
                        "It looks as if you added what the past explains. The shocks supply only the rest of γ(0).",
                        since=2,
                    ),
                    Slip(
                        "square_root",
                        np.sqrt(variance * (1 - explained)),
                        "This looks like σ. Give the variance, σ².",
                        since=2,
                    ),
                ],
                decimals=1,
                follows=lambda coefficients: variance * (1 - coefficients @ [rho1, rho2]),
            ),
        ),
        picture=picture,
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Find ρ(1) = γ(1)/γ(0), set it equal to θ/(1 + θ²), and solve the quadratic.",
        "Its two solutions are θ and 1/θ. Keep the invertible one, and put it in γ(0) = σ²(1 + θ²).",
    ),
    moral="The moments fit two MA(1) models equally well, and we keep the invertible one.",
    lesson="06_estimation#Matching moments",
    revision=2,
)
def ma1_from_moments(draws: Draws) -> Problem:
    gamma0 = draws.number(4, 12, 1)
    gamma1 = round(gamma0 * draws.signed(0.28, 0.485 if draws.revision >= 2 else 0.46), 2)
    rho = gamma1 / gamma0
    theta = 2 * rho / (1 + np.sqrt(1 - 4 * rho**2))
    # Whoever takes ρ(1) for θ must miss σ² too.
    draws.require(abs(gamma0 / (1 + rho**2) - gamma1 / theta) > 0.1537, since=2)
    return Problem(
        {"gamma0": gamma0, "gamma1": gamma1},
        Parts(
            theta=Number(
                theta,
                [
                    Slip(
                        "other_root",
                        1 / theta,
                        "This looks like the quadratic's other solution, whose model is not invertible.",
                    ),
                    Slip("correlation", rho, "This looks like ρ(1). An MA(1) has ρ(1) = θ/(1 + θ²)."),
                    Slip(
                        "minus_theta",
                        -theta,
                        "It looks as if the sign is wrong. In this course θ is added, so it has the sign of ρ(1).",
                    ),
                    Slip(
                        "no_four",
                        (1 - np.sqrt(1 - rho**2)) / (2 * rho),
                        "It looks as if the 4 is missing under the square root.",
                        since=2,
                    ),
                    Slip(
                        "not_halved",
                        2 * theta,
                        "It looks as if the 2 is missing from the quadratic formula's denominator.",
                        since=2,
                    ),
                    Slip(
                        "no_root",
                        2 * rho,
                        "It looks as if the square root is missing from the quadratic formula.",
                        since=2,
                    ),
                ],
            ),
            sigma2=Number(
                gamma1 / theta,
                [
                    Slip(
                        "other_root",
                        gamma1 * theta,
                        "This looks like the shock variance of the twin that is not invertible.",
                    ),
                    Slip(
                        "whole_variance",
                        gamma0,
                        "This looks like the variance of the series, which holds two shocks.",
                    ),
                    Slip(
                        "multiplied",
                        gamma0 * (1 + theta**2),
                        "It looks as if you multiplied by 1 + θ². γ(0) holds two shocks, so σ² is the smaller of the two.",
                    ),
                    Slip(
                        "theta_unsquared",
                        gamma0 / (1 + theta),
                        "It looks as if θ was not squared in γ(0).",
                        since=2,
                    ),
                    Slip(
                        "ar1_formula",
                        gamma0 * (1 - theta**2),
                        "This looks like an AR(1)'s formula, with θ in the place of φ.",
                        since=2,
                    ),
                    Slip(
                        "square_root",
                        np.sqrt(gamma1 / theta),
                        "This looks like σ. Give the variance, σ².",
                        since=2,
                    ),
                ],
                decimals=1,
                follows=lambda theta: gamma0 / (1 + theta**2),
            ),
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Subtract μ from all four values first. The first residual is set to 0, so there are three to find.",
        "Each residual is the new departure, less φ times the last departure, less θ times the last residual.",
    ),
    moral="An optimiser repeats that sum for one trial after another, and keeps the smallest.",
    lesson="06_estimation#Least squares",
    revision=2,
)
def css_by_hand(draws: Draws) -> Problem:
    phi, theta, mu = draws.number(0.3, 0.8, 1), draws.signed(0.2, 0.6, 1), draws.integer(10, 30)
    x = np.array([round(mu + draws.signed(0.5, 2.5, 1), 1) for _ in range(4)])

    d = x - mu
    ar_only = d[1:] - phi * d[:-1]

    def total(d: Array, theta: float) -> float:
        return float((lfilter([1], [1, theta], d[1:] - phi * d[:-1]) ** 2).sum())

    return Problem(
        {"phi": phi, "theta": theta, "mu": mu, "x": x.tolist()},
        Number(
            total(x - mu, theta),
            [
                Slip(
                    "plus_theta",
                    total(x - mu, -theta),
                    "It looks as if θ has the wrong sign. The model adds θ times the last shock, so the residual must subtract it.",
                ),
                Slip(
                    "no_theta",
                    total(x - mu, 0),
                    "This looks like the sum for an AR(1). Subtract θ times the last residual too.",
                ),
                Slip(
                    "no_mean",
                    total(x, theta),
                    "It looks as if μ was not subtracted. The recursion runs on the departures from it.",
                ),
                Slip(
                    "sample_mean",
                    total(x - x.mean(), theta),
                    "It looks as if you subtracted the mean of the four values. Use the trial value `mu`.",
                ),
                Slip(
                    "from_rest",
                    total(np.append(0, x - mu), theta),
                    "It looks as if you counted the first departure as a residual. Here the first residual is 0.",
                ),
                Slip(
                    "mean_square",
                    total(x - mu, theta) / 3,
                    "This looks like the mean of the squares. Give their sum.",
                ),
                Slip(
                    "last_departure",
                    ((d[1:] - phi * d[:-1] - theta * np.append(0, d[1:-1])) ** 2).sum(),
                    "It looks as if θ multiplies the last departure. It belongs with the last residual.",
                    since=2,
                ),
                Slip(
                    "no_feedback",
                    ((ar_only - theta * np.append(0, ar_only[:-1])) ** 2).sum(),
                    "It looks as if the last residual that you carried forward lacks its own θ term.",
                    since=2,
                ),
                Slip(
                    "first_carried",
                    total(np.append(0, d), theta) - d[0] ** 2,
                    "It looks as if the recursion starts with the first departure as a residual. Start it from 0.",
                    since=2,
                ),
                Slip(
                    "plus_phi",
                    (lfilter([1], [1, theta], d[1:] + phi * d[:-1]) ** 2).sum(),
                    "It looks as if you added φ times the last departure. A residual subtracts what was expected.",
                    since=2,
                ),
                Slip(
                    "two_residuals",
                    total(d[:-1], theta),
                    "It looks as if the last residual is missing. Four values give three.",
                    since=2,
                ),
            ],
            decimals=1,
        ),
        model=ARMA(phi, theta, mean=mu),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Which of μ and c does `ARIMA` call `const`? And is `sigma2` a variance or a standard deviation?",
        "`const` is μ, and lesson 01 showed that c = μ(1 − φ₁ − φ₂).",
    ),
    moral="In an `ARIMA` summary `const` is the mean and `sigma2` is a variance.",
    lesson="06_estimation#Reading a statsmodels summary",
    revision=2,
)
def summary_to_equation(draws: Draws) -> Problem:
    const, sigma2 = draws.number(40, 120), draws.number(3, 30)
    ar1, ar2, ma1 = draws.number(0.3, 0.6, 3), draws.signed(0.1, 0.3, 3), draws.signed(0.2, 0.6, 3)
    return Problem(
        {"const": const, "ar_L1": ar1, "ar_L2": ar2, "ma_L1": ma1, "sigma2": sigma2},
        Parts(
            intercept=Number(
                const * (1 - ar1 - ar2),
                [
                    Slip(
                        "const",
                        const,
                        "This looks like `const` itself. In `ARIMA` that is the mean, whatever its name suggests.",
                    ),
                    Slip(
                        "divided",
                        const / (1 - ar1 - ar2),
                        "It looks as if you divided by φ(1). That turns an intercept into a mean, and `const` is a mean already.",
                    ),
                    Slip(
                        "with_theta",
                        const * (1 - ar1 - ar2 - ma1),
                        "It looks as if you subtracted θ too. It has no part in c, because the shocks average to zero.",
                    ),
                    Slip("first_lag_only", const * (1 - ar1), "It looks as if φ₂ is left out."),
                    Slip(
                        "plus_phi",
                        const * (1 + ar1 + ar2),
                        "It looks as if you added the φ's. Take the mean of both sides, and solve for c.",
                        since=2,
                    ),
                    Slip(
                        "second_sign",
                        const * (1 - ar1 + ar2),
                        "It looks as if φ₂ has the wrong sign. Subtract it, whether it is positive or negative.",
                        since=2,
                    ),
                    Slip(
                        "feedback_share",
                        const * (ar1 + ar2),
                        "This looks like the part of the mean that the two lags supply. c is the rest.",
                        since=2,
                    ),
                ],
            ),
            sigma=Number(
                np.sqrt(sigma2),
                [
                    Slip(
                        "variance",
                        sigma2,
                        "This looks like `sigma2` itself, which is the variance of the shocks.",
                    ),
                    Slip(
                        "squared",
                        sigma2**2,
                        "This looks like the square of `sigma2`, which has been squared already.",
                    ),
                ],
            ),
        ),
    )


def _ar1_profile(x: Array, phi: Array) -> tuple[Array, Array, Array]:
    """An AR(1)'s exact log-likelihood at each φ, with the best μ and σ² there."""
    centre, n = x.mean(), len(x)
    d = x - centre
    ends = d[0] + d[-1]
    mu = phi * ends / (n * (1 - phi) + 2 * phi)
    squares = d @ d - 2 * phi * (d[1:] @ d[:-1]) + phi**2 * (d[1:-1] @ d[1:-1]) - (1 - phi) * phi * ends * mu
    loglik = 0.5 * np.log(1 - phi**2) - n / 2 * (np.log(2 * np.pi * squares / n) + 1)
    return loglik, centre + mu, squares / n


def _profile_with_gaps(x: Array, steps: Array, phi: Array) -> Array:
    """The same log-likelihood, for values that lie these numbers of steps apart."""
    kept = np.vander(phi, steps.max() + 1, increasing=True)[:, np.append(0, steps)]
    kept[:, 0] = 0  # the first value has no past
    e, slope, v = x - kept * np.roll(x, 1), 1 - kept, 1 - kept**2
    squares = (e**2 / v).sum(1) - (e * slope / v).sum(1) ** 2 / (slope**2 / v).sum(1)
    return -0.5 * (np.log(v.prod(1)) + len(x) * (np.log(2 * np.pi * squares / len(x)) + 1))


@exercise(
    points=2,
    task="plot",
    hints=(
        "Read the height of the peak. The interval holds every φ whose profile is not too far below it.",
        "Imagine a level line 1.96²/2 below the peak, or draw it with `ax.axhline`. Where does the curve cross it?",
    ),
    moral="A 95% profile interval keeps every value whose log-likelihood is within 1.92 of the peak.",
    lesson="06_estimation#How sure are we?",
    revision=2,
)
def read_the_profile(draws: Draws) -> Problem:
    phi = np.arange(-990, 991) / 1000
    if draws.revision >= 2:  # gaps make the profile lopsided, where a whole series gives all but a parabola
        steps = np.array([draws.pick([1, 3, 3, 3, 4, 5]) for _ in range(draws.integer(14, 30))])
        x = draws.path(ARMA(draws.signed(0.7, 0.9)), steps.sum() + 1)[np.append(0, steps.cumsum())]
        loglik = _profile_with_gaps(x, steps, phi).round(4)
    else:
        x = draws.path(ARMA(draws.signed(0.4, 0.85)), draws.integer(30, 50))
        loglik = _ar1_profile(x, phi)[0].round(4)
    drop = loglik.max() - loglik
    draws.require(min(drop[0], drop[-1]) > 2.5)
    shown = drop < (4.00005 if draws.revision >= 2 else 5.00005)

    def within(reach: float) -> Array:
        return phi[drop < reach + 0.00005][[0, -1]]

    ends, top = within(1.92), phi[drop < 0.00005].mean()
    stderr = np.ptp(within(0.125))  # a parabola is one standard error wide at this depth
    # One hill, so lopsided that no interval centred on its peak comes near, nor does a 90% one.
    draws.require(np.ptp(np.flatnonzero(shown)) + 1 == shown.sum() and np.ptp(phi[shown]) < 1.0005, since=2)
    draws.require(abs(ends.mean() - top) > 0.0451 and abs(within(1.35) - ends).max() > 0.0405, since=2)
    draws.require(abs(within(2.02) - ends).max() < 0.0225, since=2)  # steep enough to be read by eye

    def picture(interval: Array) -> str:
        ax = plot.panels()
        ax.plot(phi[shown], -drop[shown], color=plot.AR, linewidth=2)
        for end in interval:
            ax.axvline(end, color=plot.GUIDE, linestyle="--")
        ax.set(xlabel="φ", ylabel="profile less its peak")
        return "Your two ends, on the profile. Those of a profile interval meet the curve at one and the same height."

    return Problem(
        {},
        Number(
            ends,
            [
                Slip(
                    "one_standard_error",
                    within(0.5),
                    "This looks like a drop of ½, which gives a 68% interval.",
                ),
                Slip(
                    "not_halved",
                    within(3.84),
                    "It looks as if you went down by 1.96². The parabola has a factor of ½ in it.",
                ),
                Slip(
                    "reversed",
                    ends[::-1],
                    "It looks as if the ends have changed places. Give the lower one first.",
                ),
                Slip(
                    "parabola",
                    [top - 1.96 * stderr, top + 1.96 * stderr],
                    "This looks like the estimate ± 1.96 standard errors. That trusts a parabola, and this curve is not one.",
                    since=2,
                ),
                Slip(
                    "lower_end_mirrored",
                    [ends[0], 2 * top - ends[0]],
                    "The lower end is right. It looks as if you mirrored it in the peak, but this curve is lopsided.",
                    since=2,
                ),
                Slip(
                    "upper_end_mirrored",
                    [2 * top - ends[1], ends[1]],
                    "The upper end is right. It looks as if you mirrored it in the peak, but this curve is lopsided.",
                    since=2,
                ),
                Slip(
                    "halved_twice",
                    within(0.96),
                    "This looks like a drop of about 1. Square 1.96 before you halve it.",
                    since=2,
                ),
            ],
            tolerance=0.025,
        ),
        data={"profile": pd.Series(loglik[shown], pd.Index(phi[shown], name="phi"), name="loglik")},
        picture=picture,
    )


def _ar1_errors(x: Array, phi: float, mu: float, sigma: float) -> tuple[Array, Array]:
    """The one-step errors of an AR(1), and their variances."""
    return lfilter([1, -phi], [1], x - mu), np.append(sigma**2 / (1 - phi**2), np.full(len(x) - 1, sigma**2))


def _terms(e: Array, v: Array) -> Array:
    return -0.5 * (np.log(2 * np.pi * v) + e**2 / v)


@exercise(
    points=3,
    task="function",
    hints=(
        "Find each one-step error e and its variance v. Each pair adds −½(log 2πv + e²/v).",
        "The first error is `x[0] - mu`, with the variance of the process. The others have the variance of a shock.",
    ),
    moral="The exact likelihood is the conditional one plus a term for how the series began.",
    lesson="06_estimation#Maximum likelihood",
)
def exact_ar1_loglik(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        return [
            {
                "x": np.array([draws.number(1, 6, 1) for _ in range(n)]),
                "phi": draws.signed(0.6, 0.9, 1),
                "mu": draws.number(2, 4, 1),
                "sigma": draws.number(1.5, 2.5, 1),
            }
            for n in (2, 3, 5, 30)
        ]

    def summed(terms: Callable[[Array, Array], Array]) -> Callable[..., float]:
        return lambda x, phi, mu, sigma: float(terms(*_ar1_errors(x, phi, mu, sigma)).sum())

    exact = summed(_terms)
    return Problem(
        {},
        Function(
            exact,
            cases,
            [
                Slip(
                    "conditional",
                    summed(lambda e, v: _terms(e, v)[1:]),
                    "This looks like the conditional log-likelihood. The first value has a term too.",
                ),
                Slip(
                    "first_as_shock",
                    summed(lambda e, v: _terms(e, v[-1])),
                    "It looks as if the first value has the variance σ². It has no past to be predicted from, so its variance is larger.",
                ),
                Slip(
                    "no_two_pi",
                    summed(lambda e, v: -0.5 * (np.log(v) + e**2 / v)),
                    "It looks as if the 2π is missing. Keep it, so that the result can be compared with other software's.",
                ),
                Slip(
                    "sigma_as_variance",
                    lambda x, phi, mu, sigma: exact(x, phi, mu, np.sqrt(sigma)),
                    "It looks as if `sigma` was not squared. It is a standard deviation.",
                ),
                Slip(
                    "negative",
                    summed(lambda e, v: -_terms(e, v)),
                    "This looks like −ℓ, which an optimiser would want. Return ℓ itself.",
                ),
                Slip(
                    "no_mean",
                    lambda x, phi, mu, sigma: exact(x, phi, 0, sigma),
                    "It looks as if `mu` is never subtracted.",
                ),
                Slip(
                    "sample_mean",
                    lambda x, phi, mu, sigma: exact(x, phi, x.mean(), sigma),
                    "It looks as if you subtract the sample mean. Use the trial value `mu`.",
                ),
                Slip(
                    "first_multiplied",
                    summed(lambda e, v: _terms(e, np.append(v[1] ** 2 / v[0], v[1:]))),
                    "It looks as if the first variance is σ² times 1 − φ². A process varies more than its shocks.",
                ),
                Slip(
                    "no_first_determinant",
                    summed(lambda e, v: -0.5 * (np.log(2 * np.pi * v[-1]) + e**2 / v)),
                    "It looks as if the first value's logarithm holds σ². Its own variance belongs there too.",
                ),
                Slip(
                    "root_in_logarithm",
                    summed(lambda e, v: -0.5 * (np.log(2 * np.pi * np.sqrt(v)) + e**2 / v)),
                    "It looks as if the logarithm holds a standard deviation. With the ½ in front, it needs the variance.",
                ),
                Slip(
                    "lag_not_centred",
                    lambda x, phi, mu, sigma: exact(
                        x - lfilter([0, phi * mu], [1, -phi], np.ones(len(x))), phi, mu, sigma
                    ),
                    "It looks as if φ multiplies the last value. It should multiply that value's departure from `mu`.",
                ),
            ],
        ),
    )


@exercise(
    points=2,
    task="bug",
    hints=(
        "What share of the errors does it leave out on each side? And if every replicate is too low, which way should the interval lie?",
        "A 95% interval leaves out 2.5% on each side. The truth is the estimate minus its error, so the largest error gives the lower end.",
    ),
    moral="The truth is the estimate minus its error, so a bootstrap that falls short moves the interval up.",
    lesson="06_estimation#How sure are we?",
)
def mend_the_bootstrap(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        estimates = [draws.number(0.6, 0.8) for _ in range(3)]
        return [
            {"estimate": estimate, "replicates": (estimate + 0.1 - abs(draws.normals(n, 0.2, 3))).round(3)}
            for estimate, n in zip(estimates, (41, 201, 401))
        ]

    def interval(tails: list[float], sign: int) -> Callable[[float, Array], Array]:
        return lambda estimate, replicates: estimate + sign * np.quantile(replicates - estimate, tails)

    return Problem(
        {},
        Function(
            interval([0.975, 0.025], -1),
            cases,
            [
                Slip("unchanged", interval([0.05, 0.95], 1), "This looks like the function as it was given."),
                Slip(
                    "errors_added",
                    interval([0.025, 0.975], 1),
                    "It looks as if the errors are still added. Estimates that fall short should move the interval up, not down.",
                ),
                Slip(
                    "ninety_percent",
                    interval([0.95, 0.05], -1),
                    "This looks like the right direction, but too narrow. Count the share that is left out on the two sides together.",
                ),
                Slip(
                    "ends_swapped",
                    interval([0.025, 0.975], -1),
                    "These look like the right ends in the wrong order. The lower one should come first.",
                ),
                Slip(
                    "ninety_and_swapped",
                    interval([0.05, 0.95], -1),
                    "It looks as if you subtract the errors, which is right but swaps the ends. Look at the quantiles, too.",
                ),
                Slip(
                    "replicates_for_errors",
                    lambda estimate, replicates: estimate - np.quantile(replicates, [0.975, 0.025]),
                    "It looks as if you subtract quantiles of the replicates. An error is a replicate less `estimate`.",
                ),
                Slip(
                    "centred_on_replicates",
                    lambda estimate, replicates: (
                        estimate + replicates.mean() - np.quantile(replicates, [0.975, 0.025])
                    ),
                    "It looks as if the errors are measured from the replicates' mean, which hides the bias. Their truth is `estimate`.",
                ),
            ],
        ),
    )


@exercise(
    points=2,
    task="code",
    hints=(
        "Build each model with `al.ARMA`, and look at its ACF. Or use lesson 04's formula for ρ(1).",
        "ρ(1) = (φ + θ)(1 + φθ) / (1 + 2φθ + θ²). In an array from `acf`, lag 1 is at index 1.",
    ),
    moral="Along the ridge θ ≈ −φ, very different coefficients describe nearly the same process: here, one with hardly any memory.",
    lesson="06_estimation#The ridge",
    revision=2,
)
def two_fits_on_a_ridge(draws: Draws) -> Problem:
    step = draws.signed(0.1, 0.17) if draws.revision >= 2 else draws.signed(0.04, 0.12)
    phi = np.array([draws.number(0.4, 0.8), draws.number(-0.8, -0.4)])
    theta = (step - phi + [0, draws.signed(0.01, 0.02)]).round(2)

    def rho(theta: Array) -> Array:
        return (phi + theta) * (1 + phi * theta) / (1 + 2 * phi * theta + theta**2)

    return Problem(
        {
            "phi_a": float(phi[0]),
            "theta_a": float(theta[0]),
            "phi_b": float(phi[1]),
            "theta_b": float(theta[1]),
        },
        Number(
            rho(theta),
            [
                Slip(
                    "phi",
                    phi,
                    "These look like the two φ's. ρ(1) equals φ only in an AR(1), and here θ undoes most of it.",
                ),
                Slip(
                    "minus_theta",
                    rho(-theta),
                    "It looks as if θ has the wrong sign. In this course, as in statsmodels, it is added.",
                ),
                Slip(
                    "first_echo",
                    phi + theta,
                    "These look like the ψ₁'s, which are close to the ρ(1)'s here but not equal to them.",
                ),
                Slip(
                    "reversed",
                    rho(theta)[::-1],
                    "It looks as if the order is reversed. Give the first program's first.",
                ),
                Slip(
                    "covariance",
                    (phi + theta) * (1 + phi * theta) / (1 - phi**2),
                    "These look like the autocovariances γ(1). Divide each by its γ(0).",
                    since=2,
                ),
                Slip(
                    "lag_zero",
                    [1, 1],
                    "These look like the autocorrelations at lag 0. Lag 1 is at index 1.",
                    since=2,
                ),
                Slip(
                    "lag_two",
                    phi * rho(theta),
                    "These look like the autocorrelations at lag 2. An array from `acf` starts at lag 0.",
                    since=2,
                ),
                Slip(
                    "no_cross_term",
                    (phi + theta) * (1 + phi * theta) / (1 + theta**2),
                    "It looks as if 2φθ is missing from the denominator.",
                    since=2,
                ),
                Slip(
                    "no_second_factor",
                    (phi + theta) / (1 + 2 * phi * theta + theta**2),
                    "It looks as if the factor 1 + φθ is missing from the numerator.",
                    since=2,
                ),
                Slip(
                    "ma_only",
                    theta / (1 + theta**2),
                    "This looks like the formula for an MA(1). φ counts too.",
                    since=2,
                ),
            ],
            decimals=3,
            tolerance=0.0025,  # the denominator is small, and magnifies rounding by hand
        ),
        model={"First program": ARMA(phi[0], theta[0]), "Second program": ARMA(phi[1], theta[1])},
    )


@exercise(
    points=1,
    task="concept",
    hints=(
        "What does `converged` promise, and what does it not?",
        "All five searches climb the same function. Mind the minus signs: which of them got highest?",
    ),
    moral="Converged means the top of some hill. Among searches of one likelihood, keep the highest.",
    lesson='06_estimation#"Converged" is not "best"',
    revision=2,
)
def pick_the_restart(draws: Draws) -> Problem:
    common = -draws.number(200, 600)
    heights = {"best": common + draws.number(3, 9), "common": common, "low": common - draws.number(3, 9)}
    kinds = dict(zip("ABCDE", ["common", *draws.shuffled(["best", "common", "common", "low"])]))
    default = "A"
    if draws.revision >= 2:
        kinds = dict(zip("ABCDE", draws.shuffled(list(kinds.values()))))
        default = draws.pick([letter for letter, kind in kinds.items() if kind == "common"])
    why = {
        "common": "Three searches agree on that peak, which shows that it is easy to find. Is it the highest?",
        "low": "This looks like the lowest of the five. A log-likelihood is better when it is less negative.",
        "best": "",
    }
    reasons = {letter: why[kind] for letter, kind in kinds.items()}
    reasons[default] = (
        "The default search converged, but that only says that it reached the top of some hill."
    )
    (best,) = (letter for letter, kind in kinds.items() if kind == "best")
    searches = pd.DataFrame(
        {
            "start": ["default" if letter == default else "random" for letter in kinds],
            "converged": True,
            "loglik": [round(heights[kind], 2) for kind in kinds.values()],
        },
        index=list(kinds),
    )
    return Problem({}, Choice(best, reasons), data={"searches": searches})


@exercise(
    points=3,
    task="data",
    hints=(
        "Fit with `ARIMA(levels, order=(1, 0, 0))` or with `al.fit`. Which kind of standard error does each give?",
        '`al.fit` uses the curvature. statsmodels does so only when you call `fit(cov_type="approx")`; then look in `bse`.',
    ),
    moral="Programs that agree on an estimate can differ on its standard error, so say which kind you report.",
    lesson="06_estimation#How sure are we?",
    revision=2,
)
def match_the_standard_error(draws: Draws) -> Problem:
    x = draws.path(ARMA(draws.number(0.4, 0.85), mean=draws.number(10, 30)), draws.integer(30, 90), 2)
    grid = np.arange(-4990, 4991) / 5000
    loglik, mu, sigma2 = _ar1_profile(x, grid)
    top = int(loglik.argmax())
    phi = grid[top]
    draws.require(0.2501 < phi < 0.9001)
    stderr = (grid[1] - grid[0]) / np.sqrt(-np.diff(loglik[top - 1 : top + 2], 2)[0])

    peak = np.array([phi, mu[top], np.sqrt(sigma2[top])])
    up, down = ([_ar1_errors(x, *peak + h) for h in step * np.eye(3)] for step in (1e-5, -1e-5))
    slopes = np.array([_terms(*above) - _terms(*below) for above, below in zip(up, down)]) / 2e-5
    outer_product = np.sqrt(np.linalg.inv(slopes @ slopes.T)[0, 0])
    # statsmodels' cov_type="oim" is Harvey's approximation to the curvature, from the slopes of e and v.
    (de, dv), v = np.subtract(up, down).swapaxes(0, 1) / 2e-5, _ar1_errors(x, *peak)[1]
    harvey = np.sqrt(np.linalg.inv(de / v @ de.T + dv / v**2 @ dv.T / 2)[0, 0])
    d, n = x - x.mean(), len(x)
    (before, _), (_, after) = covariance = np.cov(x[:-1], x[1:])
    regression = np.sqrt((after / before - (covariance[0, 1] / before) ** 2) / (n - 1))
    # Near relatives of the slips: a regression's other divisor, the formula for a long series, and the pairs' correlation.
    for other in regression * np.sqrt((n - 1) / (n - 3)), np.sqrt((1 - phi**2) / n):
        draws.require(min(abs(other - stderr), abs(other - harvey)) > 0.00151, since=2)
    draws.require(abs(covariance[0, 1] / np.sqrt(before * after) - phi) > 0.00251, since=2)
    return Problem(
        {},
        Parts(
            phi=Number(
                phi,
                [
                    Slip(
                        "yule_walker",
                        d[1:] @ d[:-1] / (d @ d),
                        "This looks like the Yule–Walker estimate. Use exact maximum likelihood.",
                    ),
                    Slip(
                        "least_squares",
                        np.polyfit(x[:-1], x[1:], 1)[0],
                        "This looks like the least-squares estimate, which takes the first value as given.",
                    ),
                    Slip(
                        "adjusted",
                        d[1:] @ d[:-1] / (d @ d) * n / (n - 1),
                        "This looks like the estimate that `yule_walker` gives by default. Use exact maximum likelihood.",
                        since=2,
                    ),
                ],
                decimals=3,
                tolerance=0.0015,
            ),
            stderr=Number(
                stderr,
                [
                    Slip(
                        "outer_product",
                        outer_product,
                        "This looks like statsmodels' default, the outer-product standard error. R uses the curvature.",
                    ),
                    Slip(
                        "variance",
                        stderr**2,
                        "This looks like the variance of the estimate. Take its square root.",
                    ),
                    Slip(
                        "half_interval",
                        1.96 * stderr,
                        "This looks like half the width of the 95% interval, which is 1.96 standard errors.",
                    ),
                    Slip(
                        "least_squares",
                        regression,
                        "This looks like a regression's standard error, as `AutoReg` gives. That takes the first value as given.",
                        since=2,
                    ),
                    Slip(
                        "long_series",
                        np.sqrt((1 - phi**2) / n),
                        "This looks like √((1 − φ²)/n), the formula for a long series. R measures the curvature for these data.",
                        since=2,
                    ),
                    Slip(
                        "of_the_mean",
                        np.sqrt(sigma2[top] / ((1 - phi) * (n * (1 - phi) + 2 * phi))),
                        "This looks like the standard error of the mean. Read the row for φ.",
                        since=2,
                    ),
                ],
                decimals=3,
                tolerance=0.0009 if draws.revision >= 2 else 0.002,
                also=[harvey],
            ),
        ),
        data={"levels": pd.Series(x, name="level")},
    )


def _mean_stderr(phi: float, sigma: float, neighbours: int, starts: float) -> float:
    """`starts` is the information in the runs' first readings, in units of that in one reading alone."""
    return float(sigma / np.sqrt(neighbours * (1 - phi) ** 2 + starts * (1 - phi**2)))


@exercise(
    points=4,
    task="derivation",
    hints=(
        "There are three kinds of term in ℓ: the first reading, the first after the gap, and the rest. Find e and v for each.",
        "Across k steps, a share φᵏ of a departure is kept and k shocks arrive. Each e is linear in μ, so ℓ is a parabola in μ.",
    ),
    moral="Where the gap falls does not matter. With φ > 0 a longer gap gives a better mean, as the runs are less correlated.",
    lesson="06_estimation#How sure are we?",
)
def mean_across_a_gap(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, float]]:
        shapes = [
            (draws.number(0.6, 0.9, 1), 2, 1),
            (draws.number(0.6, 0.9, 1), draws.integer(5, 9), 0),
            (draws.number(0.7, 0.9, 1), draws.integer(6, 12), draws.integer(2, 5)),
            (draws.number(-0.9, -0.6, 1), draws.integer(4, 8), 2),
            (draws.number(-0.9, -0.6, 1), draws.integer(4, 8), 3),
            (draws.number(0.3, 0.6, 1), draws.integer(20, 40), 30),
        ]
        return [
            {"phi": phi, "sigma": draws.number(1.5, 3, 1), "n": n, "lost": lost} for phi, n, lost in shapes
        ]

    def stderr(phi: float, sigma: float, n: int, lost: int) -> float:
        return _mean_stderr(phi, sigma, n - 2, 2 / (1 + phi ** (lost + 1)))

    slips = [
        Slip(
            "gap_closed",
            lambda phi, sigma, n, lost: stderr(phi, sigma, n, 0),
            "This looks like the answer with no gap. The reading after the gap is predicted from further back.",
        ),
        Slip(
            "separate_runs",
            lambda phi, sigma, n, lost: _mean_stderr(phi, sigma, n - 2, 2),
            "It looks as if the two runs are taken as independent. Some of a departure survives the gap.",
        ),
        Slip(
            "one_step_short",
            lambda phi, sigma, n, lost: stderr(phi, sigma, n, lost - 1),
            "It looks as if the gap is a step short. With nothing lost, how far apart are the readings on its two sides?",
        ),
        Slip(
            "one_step_short_with_a_gap",
            lambda phi, sigma, n, lost: stderr(phi, sigma, n, max(lost - 1, 0)),
            "It looks as if the gap is a step short. With one day lost, how far apart are the readings on its two sides?",
        ),
        Slip(
            "conditional",
            lambda phi, sigma, n, lost: _mean_stderr(phi, sigma, n - 2, 2 / (1 + phi ** (lost + 1)) - 1),
            "It looks as if the first reading is taken as given. In the exact likelihood it has a term too.",
        ),
        Slip(
            "one_shock",
            lambda phi, sigma, n, lost: _mean_stderr(
                phi, sigma, n - 2, 1 + (1 - phi ** (lost + 1)) ** 2 / (1 - phi**2)
            ),
            "It looks as if the error after the gap has the variance σ². The lost days had shocks too.",
        ),
        Slip(
            "one_too_many",
            lambda phi, sigma, n, lost: stderr(phi, sigma, n + 1, lost),
            "It looks as if ℓ has one term too many. How many readings directly follow another?",
        ),
        Slip(
            "long_series",
            lambda phi, sigma, n, lost: _mean_stderr(phi, sigma, n, 0),
            "This looks like the formula for a long series, in which the start and the gap no longer matter.",
        ),
        Slip(
            "variance",
            lambda *given: stderr(*given) ** 2,
            "This looks like the variance of the estimate. Take its square root.",
        ),
    ]
    return Problem({}, Function(stderr, cases, slips))


@exercise(
    points=4,
    task="written",
    hints=(
        "For (a), expand the sums of (xₜ − xₜ₋₁)² and of (xₜ + xₜ₋₁)², with a zero put at each end of the series.",
        "For (c), write ℓ with one sum of squares S(φ), and show that the best σ² is S(φ)/n. What is S(1)?",
    ),
    moral="Yule–Walker and exact likelihood assume stationarity, so their estimates cannot be evidence for it.",
    lesson="06_estimation#Maximum likelihood",
)
def estimates_and_the_circle(draws: Draws) -> Problem:
    return Problem({}, Written())
