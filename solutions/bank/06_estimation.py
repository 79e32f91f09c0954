"""Set 06: estimation."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from armalab import ARMA
from armalab.exercises import Array, Choice, Draws, Function, Number, Parts, Problem, Slip, exercise


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Write ρ(h) = φ₁ρ(h − 1) + φ₂ρ(h − 2) for h = 1 and h = 2. That is two equations in two unknowns.",
        "φ₂ = (ρ(2) − ρ(1)²) / (1 − ρ(1)²) and φ₁ = ρ(1)(1 − φ₂). Then σ² = γ(0)(1 − φ₁ρ(1) − φ₂ρ(2)).",
    ),
    moral="For an autoregression, matching the autocorrelations takes only a set of linear equations.",
)
def yule_walker_by_hand(draws: Draws) -> Problem:
    rho1, rho2, variance = draws.number(0.35, 0.7), draws.number(-0.1, 0.6), draws.number(4, 12, 1)
    phi = np.linalg.solve([[1, rho1], [rho1, 1]], [rho1, rho2])
    draws.require(0.1037 < abs(phi[1]) < 0.6037)
    explained = phi @ [rho1, rho2]
    return Problem(
        {"rho1": rho1, "rho2": rho2, "variance": variance},
        Parts(
            coefficients=Number(
                phi,
                [
                    Slip(
                        "correlations",
                        [rho1, rho2],
                        "Those are the autocorrelations. Each of them depends on both φ's.",
                    ),
                    Slip("partials", [rho1, phi[1]], "φ₂ is right, but φ₁ equals ρ(1) only in an AR(1)."),
                    Slip(
                        "plus_phi2",
                        [rho1 * (1 + phi[1]), phi[1]],
                        "φ₂ is right. Check its sign when you solve the first equation for φ₁.",
                    ),
                    Slip("reversed", phi[::-1], "Give φ₁ first."),
                ],
            ),
            sigma2=Number(
                variance * (1 - explained),
                [
                    Slip(
                        "whole_variance",
                        variance,
                        "That is the variance of the series. The shocks supply only part of it.",
                    ),
                    Slip(
                        "share",
                        1 - explained,
                        "That is the shocks' share of the variance. The equation for σ² has γ's in it, not ρ's.",
                    ),
                    Slip(
                        "ar1_formula",
                        variance * (1 - rho1**2),
                        "That is the formula for an AR(1). The second lag explains some variance too.",
                    ),
                ],
                decimals=1,
            ),
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Find ρ(1) = γ(1)/γ(0), set it equal to θ/(1 + θ²), and solve the quadratic.",
        "Its two solutions are θ and 1/θ. Keep the invertible one, and put it in γ(0) = σ²(1 + θ²).",
    ),
    moral="The moments fit two MA(1) models equally well, and we keep the invertible one.",
)
def ma1_from_moments(draws: Draws) -> Problem:
    gamma0 = draws.number(4, 12, 1)
    gamma1 = round(gamma0 * draws.signed(0.28, 0.46), 2)
    rho = gamma1 / gamma0
    theta = 2 * rho / (1 + np.sqrt(1 - 4 * rho**2))
    return Problem(
        {"gamma0": gamma0, "gamma1": gamma1},
        Parts(
            theta=Number(
                theta,
                [
                    Slip(
                        "other_root", 1 / theta, "That solves the quadratic, but the model is not invertible."
                    ),
                    Slip("correlation", rho, "That is ρ(1). An MA(1) has ρ(1) = θ/(1 + θ²)."),
                    Slip("minus_theta", -theta, "In this course θ is added, so it has the sign of ρ(1)."),
                ],
            ),
            sigma2=Number(
                gamma1 / theta,
                [
                    Slip(
                        "other_root",
                        gamma1 * theta,
                        "That is the shock variance of the twin that is not invertible.",
                    ),
                    Slip(
                        "whole_variance",
                        gamma0,
                        "That is the variance of the series, which holds two shocks.",
                    ),
                    Slip(
                        "multiplied",
                        gamma0 * (1 + theta**2),
                        "γ(0) is σ² times 1 + θ², so σ² is the smaller of the two.",
                    ),
                ],
                decimals=1,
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
)
def css_by_hand(draws: Draws) -> Problem:
    phi, theta, mu = draws.number(0.3, 0.8, 1), draws.signed(0.2, 0.6, 1), draws.integer(10, 30)
    x = np.array([round(mu + draws.signed(0.5, 2.5, 1), 1) for _ in range(4)])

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
                    "The model adds θ times the last shock, so the residual must subtract it.",
                ),
                Slip(
                    "no_theta",
                    total(x - mu, 0),
                    "Those are the residuals of an AR(1). Subtract θ times the last residual too.",
                ),
                Slip("no_mean", total(x, theta), "The recursion runs on the departures from μ."),
                Slip(
                    "sample_mean",
                    total(x - x.mean(), theta),
                    "Subtract the trial value `mu`, not the mean of the four values.",
                ),
                Slip(
                    "from_rest",
                    total(np.append(0, x - mu), theta),
                    "You counted the first departure as a residual. Here the first residual is 0.",
                ),
                Slip(
                    "mean_square",
                    total(x - mu, theta) / 3,
                    "That is the mean of the squares. Give their sum.",
                ),
            ],
            decimals=1,
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Which of μ and c does `ARIMA` call `const`? And is `sigma2` a variance or a standard deviation?",
        "`const` is μ, and lesson 01 showed that c = μ(1 − φ₁ − φ₂).",
    ),
    moral="In an `ARIMA` summary `const` is the mean and `sigma2` is a variance.",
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
                    Slip("const", const, "`const` in `ARIMA` is the mean, whatever its name suggests."),
                    Slip(
                        "divided",
                        const / (1 - ar1 - ar2),
                        "Dividing by φ(1) turns an intercept into a mean, and `const` is a mean already.",
                    ),
                    Slip(
                        "with_theta",
                        const * (1 - ar1 - ar2 - ma1),
                        "θ has no part in it, because the shocks average to zero.",
                    ),
                    Slip("first_lag_only", const * (1 - ar1), "You left out φ₂."),
                ],
            ),
            sigma=Number(
                np.sqrt(sigma2),
                [
                    Slip("variance", sigma2, "`sigma2` is the variance of the shocks."),
                    Slip("squared", sigma2**2, "`sigma2` has been squared already."),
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


@exercise(
    points=2,
    task="plot",
    hints=(
        "Read the height of the peak. The interval holds every φ whose profile is not too far below it.",
        "Imagine a level line 1.96²/2 below the peak, or draw it with `ax.axhline`. Where does the curve cross it?",
    ),
    moral="A 95% profile interval keeps every value whose log-likelihood is within 1.92 of the peak.",
)
def read_the_profile(draws: Draws) -> Problem:
    x = draws.path(ARMA(draws.signed(0.4, 0.85)), draws.integer(30, 50))
    phi = np.arange(-990, 991) / 1000
    loglik = _ar1_profile(x, phi)[0].round(4)
    drop = loglik.max() - loglik
    draws.require(min(drop[0], drop[-1]) > 2.5)
    shown = drop < 5.00005

    def within(reach: float) -> Array:
        return phi[drop < reach + 0.00005][[0, -1]]

    return Problem(
        {},
        Number(
            within(1.92),
            [
                Slip(
                    "one_standard_error",
                    within(0.5),
                    "A drop of ½ marks one standard error each way, which is a 68% interval.",
                ),
                Slip(
                    "not_halved",
                    within(3.84),
                    "You went down by 1.96². The parabola has a factor of ½ in it.",
                ),
                Slip("reversed", within(1.92)[::-1], "Give the lower end first."),
            ],
            tolerance=0.025,
        ),
        data={"profile": pd.Series(loglik[shown], pd.Index(phi[shown], name="phi"), name="loglik")},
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
                    "That is the conditional log-likelihood. The first value has a term too.",
                ),
                Slip(
                    "first_as_shock",
                    summed(lambda e, v: _terms(e, v[-1])),
                    "The first value has no past to be predicted from, so its variance is more than σ².",
                ),
                Slip(
                    "no_two_pi",
                    summed(lambda e, v: -0.5 * (np.log(v) + e**2 / v)),
                    "Keep the 2π, so that the result can be compared with other software's.",
                ),
                Slip(
                    "sigma_as_variance",
                    lambda x, phi, mu, sigma: exact(x, phi, mu, np.sqrt(sigma)),
                    "`sigma` is a standard deviation. Square it.",
                ),
                Slip(
                    "negative",
                    summed(lambda e, v: -_terms(e, v)),
                    "That is −ℓ, which an optimiser would want. Return ℓ itself.",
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
                Slip("unchanged", interval([0.05, 0.95], 1), "Both bugs are still there."),
                Slip(
                    "errors_added",
                    interval([0.025, 0.975], 1),
                    "The quantiles are right. But estimates that fall short should move the interval up, not down.",
                ),
                Slip(
                    "ninety_percent",
                    interval([0.95, 0.05], -1),
                    "The direction is right. Now count the share that is left out on the two sides together.",
                ),
                Slip(
                    "ends_swapped",
                    interval([0.025, 0.975], -1),
                    "The two ends are right, but the lower one should come first.",
                ),
                Slip(
                    "ninety_and_swapped",
                    interval([0.05, 0.95], -1),
                    "Subtracting is right, but it swaps the ends. Look at the quantiles, too.",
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
    moral="Along the ridge θ ≈ −φ, very different coefficients describe nearly the same process: here, almost white noise.",
)
def two_fits_on_a_ridge(draws: Draws) -> Problem:
    step = draws.signed(0.04, 0.12)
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
                Slip("phi", phi, "ρ(1) equals φ only in an AR(1). Here θ undoes most of it."),
                Slip(
                    "minus_theta",
                    rho(-theta),
                    "θ has the wrong sign. In this course, as in statsmodels, it is added.",
                ),
                Slip(
                    "first_echo",
                    phi + theta,
                    "Those are the ψ₁'s, which are close to the ρ(1)'s here but not equal to them.",
                ),
                Slip("reversed", rho(theta)[::-1], "Give the first program's first."),
            ],
            decimals=3,
            tolerance=0.0025,  # the denominator is small, and magnifies rounding by hand
        ),
    )


@exercise(
    points=1,
    task="concept",
    hints=(
        "What does `converged` promise, and what does it not?",
        "All five searches climb the same function. Mind the minus signs: which of them got highest?",
    ),
    moral="Converged means the top of some hill. Among searches of one likelihood, keep the highest.",
)
def pick_the_restart(draws: Draws) -> Problem:
    common = -draws.number(200, 600)
    heights = {"best": common + draws.number(3, 9), "common": common, "low": common - draws.number(3, 9)}
    kinds = dict(zip("ABCDE", ["common", *draws.shuffled(["best", "common", "common", "low"])]))
    why = {
        "common": "Three searches agree on that peak, which shows that it is easy to find. Is it the highest?",
        "low": "That is the lowest of the five. A log-likelihood is better when it is less negative.",
        "best": "",
    }
    reasons = {letter: why[kind] for letter, kind in kinds.items()}
    reasons["A"] = "The default search converged, but that only says that it reached the top of some hill."
    (best,) = (letter for letter, kind in kinds.items() if kind == "best")
    searches = pd.DataFrame(
        {
            "start": ["default", *["random"] * 4],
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
    d = x - x.mean()
    return Problem(
        {},
        Parts(
            phi=Number(
                phi,
                [
                    Slip(
                        "yule_walker",
                        d[1:] @ d[:-1] / (d @ d),
                        "That is the Yule–Walker estimate. Use exact maximum likelihood.",
                    ),
                    Slip(
                        "least_squares",
                        np.polyfit(x[:-1], x[1:], 1)[0],
                        "That is the least-squares estimate, which takes the first value as given.",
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
                        "That is statsmodels' default, the outer-product standard error. R uses the curvature.",
                    ),
                    Slip(
                        "variance", stderr**2, "That is the variance of the estimate. Take its square root."
                    ),
                    Slip(
                        "half_interval",
                        1.96 * stderr,
                        "That is half the width of the 95% interval, which is 1.96 standard errors.",
                    ),
                ],
                decimals=3,
                tolerance=0.002,
                also=[harvey],
            ),
        ),
        data={"levels": pd.Series(x, name="level")},
    )
