"""Set 14: continuous time."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from armalab import fit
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
    sample_acf,
)


def _shock_variance(kappa: float, sigma: float, dt: float) -> float:
    return sigma**2 * (1 - np.exp(-2 * kappa * dt)) / (2 * kappa)


def _coloured_acf(s: float, kappa: float, tau: float) -> float:
    return (np.exp(-kappa * s) - kappa * tau * np.exp(-s / tau)) / (1 - kappa * tau)


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Find φ first: it is the share of a departure that is left after Δt hours. The variance then uses φ.",
        "φ = exp(−κΔt), and the shock variance is σ²(1 − φ²)/(2κ).",
    ),
    moral="Sampling an OU process gives an exact AR(1), however long the interval.",
)
def sample_the_ou(draws: Draws) -> Problem:
    kappa, sigma, dt = draws.number(0.15, 0.6), draws.number(0.6, 1.4, 1), draws.pick([1.5, 2.0, 3.0, 4.0])
    phi = np.exp(-kappa * dt)
    return Problem(
        {"kappa": kappa, "sigma": sigma, "dt": dt},
        Parts(
            phi=Number(
                phi,
                [
                    Slip("euler", 1 - kappa * dt, "That is Euler's rule, which holds only for tiny steps."),
                    Slip(
                        "no_interval", np.exp(-kappa), "That is the share left after one hour, not after Δt."
                    ),
                    Slip(
                        "share_lost", 1 - phi, "That is the share that is lost. φ is the share that is left."
                    ),
                ],
            ),
            shock_variance=Number(
                _shock_variance(kappa, sigma, dt),
                [
                    Slip(
                        "euler",
                        sigma**2 * dt,
                        "That adds up the kicks as if none of them faded before the sample.",
                    ),
                    Slip(
                        "of_the_process",
                        sigma**2 / (2 * kappa),
                        "That is the variance of X, not of one shock.",
                    ),
                    Slip(
                        "phi_not_squared",
                        sigma**2 * (1 - phi) / (2 * kappa),
                        "A variance fades with φ², not φ.",
                    ),
                ],
                tolerance=0.015,
            ),
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "The answer is wanted in years, so first write one month as a Δt in years.",
        "κ = −log(φ)/Δt, with the natural logarithm, and the half-life is log(2)/κ.",
    ),
    moral="A coefficient belongs to a sampling interval; a half-life belongs to the process.",
)
def half_life_of_a_spread(draws: Draws) -> Problem:
    phi = draws.number(0.72, 0.94, 3)
    kappa = -12 * np.log(phi)
    return Problem(
        {"phi": phi},
        Parts(
            kappa=Number(
                kappa,
                [
                    Slip("per_month", kappa / 12, "That is the rate per month. Give it per year."),
                    Slip(
                        "euler",
                        12 * (1 - phi),
                        "That comes from Euler's rule. Invert the exact formula for φ.",
                    ),
                    Slip("base_ten", kappa / np.log(10), "Use the natural logarithm."),
                ],
            ),
            half_life=Number(
                np.log(2) / kappa,
                [
                    Slip("in_months", 12 * np.log(2) / kappa, "That is in months. Give it in years."),
                    Slip("one_over_kappa", 1 / kappa, "After that time a share 1/e is left, not a half."),
                    Slip("euler", np.log(2) / (12 * (1 - phi)), "That rests on Euler's value for κ."),
                ],
                decimals=3,
                tolerance=0.004,
                also=[np.log(2) / (cut(100 * kappa) / 100) for cut in (np.floor, np.ceil)],
            ),
        ),
    )


@exercise(
    points=2,
    task="plot",
    hints=(
        "A lag is a different length of time in each panel.",
        "Read off the lag at which each ACF falls to one half, and multiply it by that lake's interval.",
    ),
    moral="Correlations from different sampling intervals can be compared only on a common clock.",
)
def which_lake_recovers(draws: Draws) -> Problem:
    intervals = dict(zip("ABC", draws.shuffled([2, 5, 10])))
    in_lags = {letter: draws.number(0.8, 9, 1) for letter in intervals}
    in_days = {letter: in_lags[letter] * dt for letter, dt in intervals.items()}
    fastest, middle, slowest = sorted(intervals, key=in_days.__getitem__)
    draws.require(in_days[middle] > 1.51 * in_days[fastest] and in_days[slowest] > 1.51 * in_days[middle])
    draws.require(in_lags[slowest] < max(in_lags.values()) and in_lags[fastest] > min(in_lags.values()))

    def choice(answer: str, other: str) -> Choice:
        reason = "Turn the lags into days. Another lake's ACF takes {} days to halve than {}'s."
        return Choice(answer, {letter: reason.format(other, letter) for letter in intervals})

    return Problem(
        {},
        Parts(fastest=choice(fastest, "fewer"), slowest=choice(slowest, "more")),
        data={
            "intervals": intervals,
            "acfs": {letter: (0.5 ** (np.arange(13) / lags)).round(4) for letter, lags in in_lags.items()},
        },
    )


def _rate_and_sigma(phi: float, shock_variance: float, dt: float, euler: bool = False) -> tuple[float, float]:
    kappa = (1 - phi if euler else -np.log(phi)) / dt
    return kappa, np.sqrt(2 * kappa * shock_variance / (1 - phi**2))


@exercise(
    points=2,
    task="bug",
    hints=(
        "Make a test: choose κ, σ and a long Δt, work out φ and the shock variance, and see whether you get κ and σ back.",
        "Both lines assume a tiny step. Solve φ = exp(−κΔt) for κ, and then the exact shock variance for σ.",
    ),
    moral="Euler's rule is right only in the limit, and the exact formulas cost no more.",
)
def undo_the_sampling(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, float]]:
        return [
            {"phi": draws.number(low, low + 0.2), "shock_variance": draws.number(0.3, 3, 1), "dt": dt}
            for low, dt in [(0.4, 1.0), (0.75, 0.25), (0.1, 5.0)]
        ]

    return Problem(
        {},
        Function(
            _rate_and_sigma,
            cases,
            [
                Slip(
                    "unchanged",
                    lambda phi, v, dt: ((1 - phi) / dt, np.sqrt(v / dt)),
                    "Both bugs are still there.",
                ),
                Slip(
                    "euler_sigma",
                    lambda phi, v, dt: (-np.log(phi) / dt, np.sqrt(v / dt)),
                    "κ is right. σ still assumes that no kick fades within an interval.",
                ),
                Slip(
                    "euler_kappa",
                    lambda phi, v, dt: _rate_and_sigma(phi, v, dt, euler=True),
                    "The formula for σ is right, but κ still comes from Euler's rule.",
                ),
                Slip(
                    "variance",
                    lambda phi, v, dt: (-np.log(phi) / dt, _rate_and_sigma(phi, v, dt)[1] ** 2),
                    "You return σ², and σ is wanted.",
                ),
            ],
        ),
    )


def _ou_path(
    decay: Callable[[float], float], spread: Callable[[float, float, float], float]
) -> Callable[..., Array]:
    """A simulator that keeps decay(κΔt) of each value, and adds a shock of size spread(κ, σ, Δt)."""

    def simulate(x0: float, gaps: Array, kappa: float, sigma: float, normals: Array) -> Array:
        x = [x0]
        for gap, normal in zip(gaps, normals):
            x.append(decay(kappa * gap) * x[-1] + spread(kappa, sigma, gap) * normal)
        return np.array(x[1:])

    return simulate


@exercise(
    points=3,
    task="function",
    hints=(
        "Each gap is one AR(1) step, with a φ and a shock variance of its own.",
        "Multiply the last value by exp(−κ·gap). Then add the normal, times the square root of that gap's shock variance.",
    ),
    moral="A model in continuous time covers uneven sampling, which an ARMA model cannot.",
)
def ou_at_uneven_times(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        return [
            {
                "x0": draws.signed(0.5, 2, 1),
                "gaps": np.array([draws.number(0.2, 3, 1) for _ in range(n)]),
                "kappa": draws.number(0.2, 0.9, 1),
                "sigma": draws.number(1.2, 2.5, 1),
                "normals": np.array([draws.signed(0.3, 2, 1) for _ in range(n)]),
            }
            for n in (1, 2, 5, 20)
        ]

    def decay(rate: float) -> float:
        return np.exp(-rate)

    def spread(kappa: float, sigma: float, gap: float) -> float:
        return np.sqrt(_shock_variance(kappa, sigma, gap))

    def unfaded(kappa: float, sigma: float, gap: float) -> float:
        return sigma * np.sqrt(gap)

    exact = _ou_path(decay, spread)
    return Problem(
        {},
        Function(
            exact,
            cases,
            [
                Slip(
                    "euler",
                    _ou_path(lambda rate: 1 - rate, unfaded),
                    "That is Euler's rule, and these gaps are not tiny.",
                ),
                Slip(
                    "unfaded_kicks",
                    _ou_path(decay, unfaded),
                    "The decay is right, but the kicks within a gap fade too, so the shock is smaller.",
                ),
                Slip(
                    "variance_for_size",
                    _ou_path(decay, _shock_variance),
                    "Multiply each normal by the shock's standard deviation, not its variance.",
                ),
                Slip(
                    "with_start",
                    lambda x0, *rest: np.append(x0, exact(x0, *rest)),
                    "Leave `x0` out of the result.",
                ),
            ],
        ),
    )


@exercise(
    points=3,
    task="code",
    hints=(
        "Evaluate the lesson's ρ(s) at one day and two. For the twin, ask which change leaves that formula as it is.",
        "The rates are −log ρ(1) and −log(ρ(2)/ρ(1)). The twin's own rate is this pond's noise rate, and the other way round.",
    ),
    moral="Slow noise biases both shortcuts, and the ACF cannot say which of its two rates is the system's.",
)
def pond_in_slow_weather(draws: Draws) -> Problem:
    kappa, tau = draws.number(0.25, 0.8), draws.number(0.5, 1.1)
    draws.require(kappa * tau < 0.70005)
    one, two = _coloured_acf(1, kappa, tau), _coloured_acf(2, kappa, tau)
    rates = -np.log([one, two / one])
    return Problem(
        {"kappa": kappa, "tau": tau},
        Parts(
            rates=Number(
                rates,
                [
                    Slip(
                        "no_logarithm",
                        [one, two / one],
                        "Those are the two values of φ. Turn each into a rate.",
                    ),
                    Slip(
                        "second_is_true",
                        [rates[0], kappa],
                        "The ratio gives κ itself only if the noise is much quicker than the sampling. Work it out.",
                    ),
                    Slip(
                        "no_ratio",
                        -np.log([one, two]),
                        "The second rate comes from ρ(2)/ρ(1), not from ρ(2).",
                    ),
                ],
                decimals=3,
                tolerance=0.003,
            ),
            twin=Number(
                [1 / tau, 1 / kappa],
                [
                    Slip(
                        "swapped_as_given",
                        [tau, kappa],
                        "κ is a rate and τ is a time. It is two rates that change places.",
                    ),
                    Slip("same_pond", [kappa, tau], "That is this pond. There is another."),
                    Slip(
                        "two_rates",
                        [1 / tau, kappa],
                        "The second number is the twin's noise rate. Give its τ.",
                    ),
                ],
            ),
            order=Judgement(
                [(2, 1)],
                {
                    (1, 0): "That would be exact if the noise were white.",
                    (
                        1,
                        1,
                    ): "That is close only when the noise is much quicker than the sampling, and never exact.",
                    (
                        2,
                        0,
                    ): "The AR part is right. But what it leaves holds the kicks of two neighbouring intervals.",
                },
                "Count the exponentials in the ACF, and then the intervals whose kicks the AR part leaves behind.",
                fixed=True,
            ),
        ),
    )


@exercise(
    points=3,
    task="data",
    hints=(
        "The weather is coloured but quick. Which model's φ is then free of its memory?",
        "Fit an ARMA(1,1), and turn its AR coefficient into a rate with Δt in days.",
    ),
    moral="With quick coloured noise, the MA term takes the noise's memory and leaves φ to measure the recovery.",
)
def recovery_from_oxygen(draws: Draws) -> Problem:
    hours, n, fine = draws.pick([4, 6, 8]), 1200, 20
    dt, pull, tau = hours / 24, draws.number(0.3, 0.7), draws.number(0.2, 0.3)  # the last two per sample
    push = lfilter([1], [1, -np.exp(-1 / (tau * fine))], draws.normals((n + 30) * fine, decimals=4))
    x = lfilter([1], [1, -np.exp(-pull / fine)], push)[::fine][30:]
    oxygen = (draws.number(7, 10) + draws.number(0.5, 0.9) * x / x.std()).round(2)
    _, one, two = sample_acf(oxygen, 2)
    draws.require(two / one < one - 0.06)

    rate, plain = (-np.log(fit(oxygen, (1, 0, q), starts=1).params["ar1"]) for q in (1, 0))
    return Problem(
        {"hours": hours},
        Number(
            rate / dt,
            [
                Slip(
                    "ar1",
                    plain / dt,
                    "That is what an AR(1) reports. It counts the weather's memory as the lake's.",
                ),
                Slip("per_sample", rate, "That is the rate per sample. Give it per day."),
                Slip("per_hour", rate / hours, "That is the rate per hour. Give it per day."),
            ],
            tolerance=0.02,
            fitted=True,
        ),
        data={"oxygen": pd.Series(oxygen, name="oxygen").rename_axis("reading")},
    )
