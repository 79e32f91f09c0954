"""Set 14: continuous time."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd
from scipy.linalg import solve_continuous_lyapunov
from scipy.signal import lfilter

from armalab import ARMA, fit, plot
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
    sample_acf,
)

# Each filter has a factor that cancels and one that does not, so that neither rule is enough alone.
FILTERS = [[*cancelled, *"1" * differences] for cancelled in ("a", "b", "ab", "ab") for differences in (1, 2)]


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
    lesson="14_continuous_time#Sampled, it is exactly an AR(1)",
    revision=2,
)
def sample_the_ou(draws: Draws) -> Problem:
    kappa, sigma, dt = draws.number(0.15, 0.6), draws.number(0.6, 1.4, 1), draws.pick([1.5, 2.0, 3.0, 4.0])
    phi = np.exp(-kappa * dt)
    variance = _shock_variance(kappa, sigma, dt)
    return Problem(
        {"kappa": kappa, "sigma": sigma, "dt": dt},
        Parts(
            phi=Number(
                phi,
                [
                    Slip(
                        "euler",
                        1 - kappa * dt,
                        "This looks like Euler's rule, which holds only for tiny steps.",
                    ),
                    Slip(
                        "no_interval",
                        np.exp(-kappa),
                        "This looks like the share left after one hour, not after Δt.",
                    ),
                    Slip(
                        "share_lost",
                        1 - phi,
                        "This looks like the share that is lost. φ is the share that is left.",
                    ),
                    Slip(
                        "squared",
                        phi**2,
                        "This looks like the share of a variance that is left. A departure fades half as fast.",
                        since=2,
                    ),
                    Slip(
                        "divided",
                        np.exp(-kappa / dt),
                        "It looks as if κ was divided by Δt. A longer interval leaves less.",
                        since=2,
                    ),
                ],
            ),
            shock_variance=Number(
                variance,
                [
                    Slip(
                        "euler",
                        sigma**2 * dt,
                        "This looks like the sum of the kicks' variances, as if none of them faded before the sample.",
                    ),
                    Slip(
                        "of_the_process",
                        sigma**2 / (2 * kappa),
                        "This looks like the variance of X, not of one shock.",
                    ),
                    Slip(
                        "phi_not_squared",
                        sigma**2 * (1 - phi) / (2 * kappa),
                        "It looks as if φ was not squared. A variance fades with φ².",
                    ),
                    Slip(
                        "sigma_not_squared",
                        variance / sigma,
                        "It looks as if `sigma` was not squared.",
                        since=2,
                    ),
                    Slip(
                        "no_two",
                        2 * variance,
                        "It looks as if you divided by κ. The kicks' variance fades at the rate 2κ.",
                        since=2,
                    ),
                    Slip(
                        "no_rate",
                        2 * kappa * variance,
                        "This looks like σ²(1 − φ²). Here σ² is a variance per hour, and not the variance of X.",
                        since=2,
                    ),
                    Slip(
                        "square_root",
                        np.sqrt(variance),
                        "This looks like the shock's standard deviation, not its variance.",
                        since=2,
                    ),
                    Slip(
                        "one_hour",
                        _shock_variance(kappa, sigma, 1),
                        "This looks like the shock of one hour, not of Δt.",
                        since=2,
                    ),
                ],
                tolerance=0.015,
                follows=lambda phi: sigma**2 * (1 - phi**2) / (2 * kappa),
            ),
        ),
        model=rf"$dX = -{kappa:g} X \, dt + {sigma:g} \, dW, \qquad \Delta t = {dt:g}$",
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "The answer is wanted in years, so first write one month as a Δt in years.",
        "κ = −log(φ)/Δt, with the natural logarithm, and the half-life is log(2)/κ.",
    ),
    moral="A coefficient belongs to a sampling interval; a half-life belongs to the process.",
    lesson="14_continuous_time#The half-life of an interest rate",
    revision=2,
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
                    Slip("per_month", kappa / 12, "This looks like the rate per month. Give it per year."),
                    Slip(
                        "euler",
                        12 * (1 - phi),
                        "This looks like Euler's rule. Invert the exact formula for φ.",
                    ),
                    Slip(
                        "base_ten",
                        kappa / np.log(10),
                        "It looks as if the logarithm is to base 10. Use the natural one.",
                    ),
                    Slip(
                        "quarterly",
                        kappa / 3,
                        "This looks like the rate for quarterly data. These are monthly.",
                        since=2,
                    ),
                    Slip(
                        "twelve_years",
                        kappa / 144,
                        "It looks as if you took Δt to be 12. A month is a twelfth of a year.",
                        since=2,
                    ),
                ],
            ),
            half_life=Number(
                np.log(2) / kappa,
                [
                    Slip(
                        "in_months",
                        12 * np.log(2) / kappa,
                        "This looks like a time in months. Give it in years.",
                    ),
                    Slip(
                        "one_over_kappa",
                        1 / kappa,
                        "This looks like 1/κ. After that time a share 1/e is left, not a half.",
                    ),
                    Slip(
                        "euler",
                        np.log(2) / (12 * (1 - phi)),
                        "It looks as if this rests on Euler's value for κ.",
                    ),
                    Slip(
                        "base_ten",
                        np.log10(2) / kappa,
                        "It looks as if log 2 is to base 10. Use the natural logarithm.",
                        since=2,
                    ),
                    Slip(
                        "half_over_kappa",
                        0.5 / kappa,
                        "This looks like the time to lose half at the starting speed. The gap closes ever more slowly.",
                        since=2,
                    ),
                    Slip(
                        "quarterly",
                        3 * np.log(2) / kappa,
                        "This looks like the half-life for quarterly data. These are monthly.",
                        since=2,
                    ),
                    Slip(
                        "twelve_years",
                        144 * np.log(2) / kappa,
                        "It looks as if this rests on Δt = 12. A month is a twelfth of a year.",
                        since=2,
                    ),
                ],
                decimals=3,
                tolerance=0.004,
                also=[np.log(2) / (cut(100 * kappa) / 100) for cut in (np.floor, np.ceil)],
                follows=lambda kappa: np.log(2) / kappa,
            ),
        ),
        model=ARMA(phi),
    )


@exercise(
    points=2,
    task="plot",
    hints=(
        "A lag is a different length of time in each panel.",
        "Read off the lag at which each ACF falls to one half, and multiply it by that lake's interval.",
    ),
    moral="Correlations from different sampling intervals can be compared only on a common clock.",
    lesson="14_continuous_time#Sampled, it is exactly an AR(1)",
    revision=2,
)
def which_lake_recovers(draws: Draws) -> Problem:
    spans = dict.fromkeys([2, 5, 10], (0.8, 9.0))  # of the half-life in lags, for each interval
    if draws.revision >= 2:  # the middle interval has the slowest lake or the fastest
        spans = draws.pick(
            [{2: (4.0, 8.0), 7: (3.5, 7.0), 14: (1.0, 2.2)}, {2: (5.0, 9.0), 4: (1.4, 2.8), 14: (1.2, 2.6)}]
        )
    intervals = dict(zip("ABC", draws.shuffled(list(spans))))
    in_lags = {letter: draws.number(*spans[dt], 1) for letter, dt in intervals.items()}
    in_days = {letter: in_lags[letter] * dt for letter, dt in intervals.items()}
    fastest, middle, slowest = sorted(intervals, key=in_days.__getitem__)
    draws.require(in_days[middle] > 1.51 * in_days[fastest] and in_days[slowest] > 1.51 * in_days[middle])
    draws.require(in_lags[slowest] < max(in_lags.values()) and in_lags[fastest] > min(in_lags.values()))
    # Whoever ranks the lakes by their intervals alone gets one wrong.
    draws.require((intervals[fastest], intervals[slowest]) != (min(spans), max(spans)), since=2)

    def choice(answer: str, other: str) -> Choice:
        reason = "You want the lake whose ACF takes the {} days to halve, and it is not {}. Each lake's lag lasts as long as its interval."
        return Choice(answer, {letter: reason.format(other, letter) for letter in intervals})

    return Problem(
        {},
        Parts(fastest=choice(fastest, "fewest"), slowest=choice(slowest, "most")),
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
    lesson="14_continuous_time#Sampled, it is exactly an AR(1)",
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
                    "It looks as if both lines still treat the interval as one tiny step.",
                ),
                Slip(
                    "euler_sigma",
                    lambda phi, v, dt: (-np.log(phi) / dt, np.sqrt(v / dt)),
                    "κ is right. It looks as if σ still assumes that no kick fades within an interval.",
                ),
                Slip(
                    "euler_kappa",
                    lambda phi, v, dt: _rate_and_sigma(phi, v, dt, euler=True),
                    "The formula for σ is right, but it looks as if κ still comes from Euler's rule.",
                ),
                Slip(
                    "variance",
                    lambda phi, v, dt: (-np.log(phi) / dt, _rate_and_sigma(phi, v, dt)[1] ** 2),
                    "It looks as if you return σ², and σ is wanted.",
                ),
                Slip(
                    "spread_of_x",
                    lambda phi, v, dt: (-np.log(phi) / dt, np.sqrt(v / (1 - phi**2))),
                    "κ is right. Your σ looks like the standard deviation of X, which also depends on κ.",
                ),
                Slip(
                    "no_two",
                    lambda phi, v, dt: _rate_and_sigma(phi, v / 2, dt),
                    "κ is right. It looks as if σ² lacks a factor of 2: a variance fades at the rate 2κ.",
                ),
                Slip(
                    "phi_not_squared",
                    lambda phi, v, dt: _rate_and_sigma(phi, v * (1 + phi), dt),
                    "κ is right. It looks as if φ was not squared in the formula for σ.",
                ),
                Slip(
                    "no_interval",
                    lambda phi, v, dt: _rate_and_sigma(phi, v, 1),
                    "This looks like the rate per sample. It is wanted per unit of time.",
                ),
                Slip(
                    "per_interval_twice",
                    lambda phi, v, dt: _rate_and_sigma(phi, v / dt, dt),
                    "κ is right. It looks as if σ² is still divided by Δt, which κ already allows for.",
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
    lesson="14_continuous_time#Sampled, it is exactly an AR(1)",
)
def ou_at_uneven_times(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        return [
            {
                "x0": draws.signed(0.5, 2, 1),
                "gaps": np.array([draws.number(0.2, 3, 1) for _ in range(n)]),
                "kappa": draws.number(0.2, 0.9, 1) if n < 20 else draws.number(0.6, 0.9, 1),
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
                    "This looks like Euler's rule, and these gaps are not tiny.",
                ),
                Slip(
                    "unfaded_kicks",
                    _ou_path(decay, unfaded),
                    "The decay is right, but it looks as if the kicks within a gap don't fade. They do, so the shock is smaller.",
                ),
                Slip(
                    "variance_for_size",
                    _ou_path(decay, _shock_variance),
                    "It looks as if each normal is multiplied by the shock's variance. It needs the standard deviation.",
                ),
                Slip(
                    "with_start",
                    lambda x0, *rest: np.append(x0, exact(x0, *rest)),
                    "It looks as if your result starts with `x0`. Leave it out.",
                ),
                Slip(
                    "spread_of_x",
                    _ou_path(decay, lambda kappa, sigma, gap: spread(kappa, sigma, np.inf)),
                    "It looks as if each shock has the variance of X itself. A short gap has time for less.",
                ),
                Slip(
                    "plain_sigma",
                    _ou_path(decay, lambda kappa, sigma, gap: sigma),
                    "It looks as if each shock has the size σ, whatever its gap.",
                ),
                Slip(
                    "no_rate",
                    _ou_path(decay, lambda kappa, sigma, gap: spread(kappa, sigma, gap) * np.sqrt(2 * kappa)),
                    "It looks as if you took σ² for the variance of X. It is the kicks' variance per unit of time.",
                ),
                Slip(
                    "phi_not_squared",
                    _ou_path(decay, lambda kappa, sigma, gap: spread(kappa, sigma, gap / 2)),
                    "It looks as if φ was not squared in the shock's variance.",
                ),
                Slip(
                    "sigma_not_squared",
                    _ou_path(decay, lambda kappa, sigma, gap: spread(kappa, np.sqrt(sigma), gap)),
                    "It looks as if `sigma` was not squared in the shock's variance.",
                ),
                Slip(
                    "mean_gap",
                    lambda x0, gaps, *rest: exact(x0, np.full(len(gaps), gaps.mean()), *rest),
                    "It looks as if every step uses the mean gap. Each has its own.",
                ),
                Slip(
                    "times_for_gaps",
                    lambda x0, gaps, *rest: exact(x0, gaps.cumsum(), *rest),
                    "It looks as if each step uses the time since the start. It needs the time since the last visit.",
                ),
                Slip(
                    "always_from_start",
                    lambda x0, gaps, kappa, sigma, normals: (
                        np.exp(-kappa * gaps) * x0 + np.vectorize(spread)(kappa, sigma, gaps) * normals
                    ),
                    "It looks as if every step starts from `x0`. Each starts where the last one ended.",
                ),
            ],
        ),
    )


@exercise(
    points=3,
    task="code",
    hints=(
        "Evaluate the lesson's ρ(s) at one day and two. For the twin, ask which change leaves that formula as it is.",
        "The rates are −log ρ(1) and −log(ρ(2)/ρ(1)). The twin's own rate is this pond's noise rate, and the other way round. "
        "For the order, apply your factors to both sides of the samples' ARMA equation, and cancel what you can.",
    ),
    moral="Slow noise biases both shortcuts, and the ACF cannot say which of its two rates is the system's.",
    lesson="14_continuous_time#When the noise has a memory too",
    revision=2,
)
def pond_in_slow_weather(draws: Draws) -> Problem:
    kappa, tau = draws.number(0.25, 0.8), draws.number(0.5, 1.1)
    draws.require(kappa * tau < 0.70005)
    one, two = _coloured_acf(1, kappa, tau), _coloured_acf(2, kappa, tau)
    rates = -np.log([one, two / one])
    mistaken = 1 / (tau + 1e-7)  # nudged, since the formula is 0/0 when the two rates are equal
    as_rate = [_coloured_acf(lag, kappa, mistaken) for lag in (1, 2)]
    factors = draws.pick(FILTERS) if draws.revision >= 2 else []
    p, q = 2 - len({"a", "b"} & {*factors}), 1 + factors.count("1")
    filtered = "".join("(1 - B)" if factor == "1" else f"(1 - {factor}B)" for factor in factors)
    asked = (
        rf"Give as `order` the $(p, q)$ of the smallest ARMA model that is exact for the filtered series ${filtered} X_t$, "
        r"and not for the daily samples $X_t$ themselves. Here $B$ is the backshift, $a = e^{-\kappa}$ and $b = e^{-1/\tau}$. "
        "The model need not be invertible."
    )
    unfiltered = "That is the order of the samples themselves. Give that of the filtered series, which is shown with your numbers."
    return Problem(
        {"kappa": kappa, "tau": tau} | ({"factors": factors} if draws.revision >= 2 else {}),
        Parts(
            rates=Number(
                rates,
                [
                    Slip(
                        "no_logarithm",
                        [one, two / one],
                        "Those look like the two values of φ. Turn each into a rate.",
                    ),
                    Slip(
                        "second_is_true",
                        [rates[0], kappa],
                        "The second looks like κ itself. The ratio gives that only if the noise is much quicker than the sampling.",
                    ),
                    Slip(
                        "no_ratio",
                        -np.log([one, two]),
                        "It looks as if the second rate comes from ρ(2). It needs ρ(2)/ρ(1).",
                    ),
                    Slip(
                        "tau_as_rate",
                        -np.log([as_rate[0], as_rate[1] / as_rate[0]]),
                        "It looks as if you used τ for the noise's rate. That rate is 1/τ.",
                        since=2,
                    ),
                    Slip(
                        "euler",
                        [1 - one, 1 - two / one],
                        "This looks like Euler's rule. Invert the exact formula for φ.",
                        since=2,
                    ),
                    Slip(
                        "base_ten",
                        rates / np.log(10),
                        "It looks as if the logarithms are to base 10. Use natural ones.",
                        since=2,
                    ),
                    Slip(
                        "two_days",
                        [rates[0], rates.mean()],
                        "The second looks like the rate from ρ(2) over two days. It needs ρ(2)/ρ(1).",
                        since=2,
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
                        "It looks as if κ and τ have changed places. One is a rate and one a time, and it is two rates that do.",
                    ),
                    Slip("same_pond", [kappa, tau], "This looks like the same pond. There is another."),
                    Slip(
                        "two_rates",
                        [1 / tau, kappa],
                        "The second number looks like the twin's noise rate. Give its τ.",
                    ),
                    Slip(
                        "each_inverted",
                        [1 / kappa, 1 / tau],
                        "This looks like the twin's τ and then its κ. Give κ first.",
                        since=2,
                    ),
                ],
            ),
            order=Judgement(
                [(p, q)],
                {
                    **{
                        (
                            other,
                            q,
                        ): "q is right. For p, count the exponentials that are left in this series' ACF."
                        for other in range(4)
                    },
                    **{
                        (
                            p,
                            other,
                        ): "p is right. For q, count the intervals whose kicks the AR part leaves behind."
                        for other in range(5)
                    },
                    **{
                        (
                            2,
                            other,
                        ): "A factor of the filter that is also an AR factor of the samples cancels. Does yours have one?"
                        for other in range(2, 6)
                        if factors and other != q
                    },
                    **({(2, 1): unfiltered} if factors else {}),
                },
                "Write down the lesson's exact equation for the samples, and work from that to the series that is asked about.",
            ),
        ),
        model=asked if factors else "",
    )


def _least_squares(x: Array, p: int, thetas: Iterable[float]) -> Array:
    """The AR coefficients of the best ARMA(p, 1) whose θ is among these: a stand-in for a fit, with no optimiser."""
    x = x - x.mean()
    first = np.arange(len(x) - p) == 0  # stands for the shock before the first value
    columns = np.array([x[p:], *(x[p - lag : -lag] for lag in range(1, p + 1)), first])
    fits = []
    for theta in thetas:
        white = lfilter([1], [1, theta], columns)
        products = white @ white.T
        slopes = np.linalg.solve(products[1:, 1:], products[1:, 0])
        fits.append((products[0, 0] - slopes @ products[1:, 0], slopes[:p]))
    return min(fits, key=lambda each: each[0])[1]


def _slowest_rate(phi: Array) -> float:
    return float(np.log(abs(ARMA(phi).ar_roots).min()))


@exercise(
    points=3,
    task="data",
    hints=(
        "The weather is coloured but quick. Which model's φ is then free of its memory?",
        "Fit an ARMA(1,1), and turn its AR coefficient into a rate with Δt in days.",
    ),
    moral="With quick coloured noise, the MA term takes the noise's memory and leaves φ to measure the recovery.",
    lesson="14_continuous_time#When the noise has a memory too",
    revision=2,
)
def recovery_from_oxygen(draws: Draws) -> Problem:
    hours, n, fine = draws.pick([4, 6, 8]), 1200, 20
    dt, pull, tau = hours / 24, draws.number(0.3, 0.7), draws.number(0.2, 0.3)  # the last two per sample
    push = lfilter([1], [1, -np.exp(-1 / (tau * fine))], draws.normals((n + 30) * fine, decimals=4))
    x = lfilter([1], [1, -np.exp(-pull / fine)], push)[::fine][30:]
    oxygen = (draws.number(7, 10) + draws.number(0.5, 0.9) * x / x.std()).round(2)
    _, one, two = sample_acf(oxygen, 2)
    draws.require(two / one < one - 0.06)

    ar2, ratio = _least_squares(oxygen, 2, [0.0]), -np.log(two / one)
    if draws.revision >= 2:
        thetas = np.arange(-0.1, 0.6, 0.01)
        rough, arma21 = -np.log(_least_squares(oxygen, 1, thetas)[0]), _least_squares(oxygen, 2, thetas[::2])
        draws.require(abs(ratio - rough) > 0.012)
        others = [
            _slowest_rate(ar2),
            _slowest_rate(arma21),
            *-np.log(abs(np.array([ar2[0], ar2.sum(), arma21[0]]))),
        ]
        draws.require(min(abs(other - rough) for other in others) > 0.02)

    arma, plain = (fit(oxygen, (1, 0, q), starts=1).params for q in (1, 0))
    phi = arma["ar1"]
    rate = -np.log(phi)
    larger = fit(oxygen, (2, 0, 1)).params[["ar1", "ar2"]].to_numpy()

    def picture(kappa: float) -> str:
        ax, lags = plot.correlogram(oxygen, lags=10, title="The readings' ACF"), np.linspace(1, 10, 91)
        ax.plot(lags, one * np.exp(-kappa * dt * (lags - 1)), color=plot.THEORY, label="fading at your rate")
        ax.legend()
        return "The readings' ACF, and a curve that starts from it at lag 1 and fades at your rate per day."

    return Problem(
        {"hours": hours},
        Number(
            rate / dt,
            [
                Slip(
                    "ar1",
                    -np.log(plain["ar1"]) / dt,
                    "This looks like what an AR(1) reports. It counts the weather's memory as the lake's.",
                ),
                Slip("per_sample", rate, "This looks like the rate per sample. Give it per day."),
                Slip("per_hour", rate / hours, "This looks like the rate per hour. Give it per day."),
                Slip(
                    "ratio",
                    ratio / dt,
                    "This looks like the rate from the ratio of two sample autocorrelations. A maximum likelihood fit uses every lag.",
                    since=2,
                ),
                Slip(
                    "ar2",
                    _slowest_rate(ar2) / dt,
                    "This looks like a rate from an AR(2). Which term takes up the memory of quick noise?",
                    since=2,
                ),
                Slip(
                    "arma21",
                    _slowest_rate(larger) / dt,
                    "This looks like a rate from an ARMA(2,1). With noise this quick, a smaller model will do.",
                    since=2,
                ),
                *(
                    Slip(
                        name,
                        -np.log(abs(first)) / dt,
                        f"This looks like the rate from φ₁ of an {model}. Only a lone AR coefficient is the share that is left.",
                        since=2,
                    )
                    for name, model, first in [
                        ("first_of_ar2", "AR(2)", ar2[0]),
                        ("first_of_arma21", "ARMA(2,1)", larger[0]),
                    ]
                ),
                Slip(
                    "euler",
                    (1 - phi) / dt,
                    "This looks like Euler's rule. Invert the exact formula for φ.",
                    since=2,
                ),
                Slip(
                    "base_ten",
                    rate / dt / np.log(10),
                    "It looks as if the logarithm is to base 10. Use the natural one.",
                    since=2,
                ),
                Slip(
                    "times_interval",
                    rate * dt,
                    "It looks as if you multiplied by Δt. A rate per day is the rate per sample divided by it.",
                    since=2,
                ),
                Slip(
                    "ar1_per_sample",
                    -np.log(plain["ar1"]),
                    "This looks like an AR(1)'s rate per sample. Allow for the weather's memory, and give the rate per day.",
                    since=2,
                ),
            ],
            tolerance=0.01 if draws.revision >= 2 else 0.02,
            fitted=True,
        ),
        data={"oxygen": pd.Series(oxygen, name="oxygen").rename_axis("reading")},
        picture=picture,
    )


def _pond_covariances(kappa1: float, kappa2: float, tau: float) -> Array:
    """The settled covariance matrix of the two ponds and a push of variance 1."""
    pull = np.array([[-kappa1, 0, 1], [0, -kappa2, 1], [0, 0, -1 / tau]])
    return solve_continuous_lyapunov(pull, -np.diag([0, 0, 2 / tau]))


def _pond_correlation(kappa1: float, kappa2: float, tau: float) -> float:
    gamma = _pond_covariances(kappa1, kappa2, tau)
    return float(gamma[0, 1] / np.sqrt(gamma[0, 0] * gamma[1, 1]))


@exercise(
    points=4,
    task="derivation",
    hints=(
        "The averages of X², Y², XY, Xη and Yη do not change with time. Each of those five facts is an equation.",
        "On average η changes at the rate −η/τ, since its new kicks are independent of the ponds. Start with Xη.",
    ),
    moral="One cause does not make a perfect correlation: each pond averages the weather over its own span of the past.",
    lesson="14_continuous_time#When the noise has a memory too",
)
def two_ponds_one_weather(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, float]]:
        slow, quick = (0.1, 0.4), (1.5, 4.0)
        spans = [(slow, quick, (0.3, 0.6)), (quick, slow, (2.5, 6.0)), (slow, (0.6, 0.9), (1.3, 1.6))]
        drawn = [[draws.number(*span, 1) for span in each] for each in spans]
        return [dict(zip(("kappa1", "kappa2", "tau"), each)) for each in [*drawn, [0.7, 0.7, 0.4]]]

    def one_term(place: int) -> Callable[[float, float, float], float]:
        def correlation(kappa1: float, kappa2: float, tau: float) -> float:
            with_push = _pond_covariances(kappa1, kappa2, tau)[:2, 2]
            return _pond_correlation(kappa1, kappa2, tau) * with_push[place] / with_push.sum()

        return correlation

    slips = [
        Slip(
            "perfect",
            lambda *_: 1.0,
            "It looks as if you took one pond for a multiple of the other. They remember the weather for different times.",
        ),
        Slip(
            "white_noise",
            lambda kappa1, kappa2, tau: 2 * np.sqrt(kappa1 * kappa2) / (kappa1 + kappa2),
            "This looks like the answer for white noise, which is the limit as τ goes to 0.",
        ),
        Slip(
            "tau_as_rate",
            lambda kappa1, kappa2, tau: _pond_correlation(kappa1, kappa2, 1 / tau),
            "It looks as if you used τ for the weather's rate. That rate is 1/τ.",
        ),
        Slip(
            "covariance",
            lambda *rates: _pond_covariances(*rates)[0, 1],
            "This looks like the covariance, for a push of variance 1. Divide it by both standard deviations.",
        ),
        Slip(
            "no_root",
            lambda *rates: _pond_correlation(*rates) ** 2 / _pond_covariances(*rates)[0, 1],
            "It looks as if you divided by the two variances. A correlation needs the standard deviations.",
        ),
        Slip(
            "first_term",
            one_term(0),
            "It looks as if the rate of change of XY lacks a term. The weather pushes X as well as Y.",
        ),
        Slip(
            "second_term",
            one_term(1),
            "It looks as if the rate of change of XY lacks a term. The weather pushes Y as well as X.",
        ),
        Slip(
            "through_the_push",
            lambda kappa1, kappa2, tau: np.sqrt(kappa1 * kappa2 / (kappa1 + 1 / tau) / (kappa2 + 1 / tau)),
            "This looks like the product of the ponds' correlations with the present push. They share its past as well.",
        ),
    ]
    return Problem({}, Function(_pond_correlation, cases, slips))


@exercise(
    points=4,
    task="written",
    hints=(
        "If the samples at the interval s are an AR(1), what is ρ(ks) for a whole number k? Try s = 1/n.",
        "For (b), find a wave that is 1 at every whole day. Set 02 made a stationary wave from a cosine and a sine.",
    ),
    moral="Samples at one interval cannot show what happens between them. It takes every interval to single out the OU process's ACF.",
    lesson="14_continuous_time#Sampled, it is exactly an AR(1)",
)
def ar1_at_every_interval(draws: Draws) -> Problem:
    return Problem({}, Written())
