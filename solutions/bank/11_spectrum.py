"""Set 11: the spectrum."""

import numpy as np
import pandas as pd
from scipy.linalg import solve_toeplitz
from scipy.signal import freqz

from armalab import ARMA, plot
from armalab.exercises import (
    Array,
    Choice,
    Draws,
    Function,
    Number,
    Parts,
    Problem,
    Slip,
    Written,
    exercise,
    periodogram,
    sample_acf,
)

LIBRARIES = ["armalab", "scipy", "statsmodels"]
GAIN = "It looks as if you used the gain. Variance goes with its square."
NO_SIGMA = "This looks like the squared gain. Multiply it by the shocks' spectrum."
UNSQUARED = "It looks as if `sigma` was not squared. White noise has the spectrum σ²."
PLUS_PHI = "It looks as if φ has the wrong sign. The AR polynomial has minus signs."
MINUS_THETA = "It looks as if θ has the wrong sign. In this course the MA terms are added."
UPSIDE_DOWN = "It looks as if the fraction is upside down. The AR polynomial divides."
RADIANS = "It looks as if f was taken for an angle. It is in cycles, so the angle is 2πf."


@exercise(
    points=1,
    task="by hand",
    hints=(
        "First find the true frequency in cycles per observation: how much of a cycle passes between two readings?",
        "It shows up as its distance from the nearest whole number. Turn that into a period, and then into minutes.",
    ),
    moral="A cycle shorter than two readings does not vanish: it comes back as a slower one.",
    lesson="11_spectrum#Waves",
    revision=2,
)
def aliased_period(draws: Draws) -> Problem:
    step = draws.pick([10, 12, 15, 20, 30])
    cycle = round(step / (1 + draws.signed(0.12, 0.35, 3)), 1)
    alias = abs(step / cycle - 1)
    draws.require(cycle > step, since=2)  # or else dropping the whole cycles would be enough
    return Problem(
        {"cycle": cycle, "step": step},
        Number(
            step / alias,
            [
                Slip(
                    "true_period",
                    cycle,
                    "This looks like the true period. The readings are too far apart to show it.",
                ),
                Slip(
                    "in_readings", 1 / alias, "This looks like the period in readings. Turn it into minutes."
                ),
                Slip(
                    "frequency",
                    alias,
                    "This looks like the apparent frequency. The question asks for a period.",
                ),
                Slip(
                    "upside_down",
                    step / abs(cycle / step - 1),
                    "It looks as if you began with readings per cycle. A frequency is cycles per reading.",
                ),
                Slip(
                    "times_cycle",
                    cycle / alias,
                    "It looks as if the period in readings was multiplied by `cycle`. How long is one reading?",
                    since=2,
                ),
                Slip(
                    "from_a_half",
                    step / abs(step / cycle - 0.5),
                    "It looks as if you took the frequency's distance from ½. It shows as its distance from a whole number.",
                    since=2,
                ),
                Slip(
                    "two_readings",
                    2 * step,
                    "This looks like the shortest period that the logger can show. This wave is slower.",
                    since=2,
                ),
            ],
            decimals=1,
            # Working in cycles per minute, to four decimals, can move the frequency by 0.0001.
            tolerance=max(0.005 * step / alias, 0.0001 * (step / alias) ** 2),
        ),
    )


def _spectrum(phi: Array, theta: Array, sigma: float, freqs: Array) -> Array:
    return sigma**2 * np.abs(freqz([1, *theta], [1, *-phi], worN=freqs, fs=1)[1]) ** 2


@exercise(
    points=2,
    task="by hand",
    hints=(
        "The spectrum is σ² times the squared gain, |1 + θz|² / |1 − φz|², at z = exp(−2πif).",
        "At these three frequencies z is 1, −i and −1. The squared modulus of 1 + ci is 1 + c².",
    ),
    moral="The two ends of a spectrum need no complex numbers: put 1 and −1 into the polynomials.",
    lesson="11_spectrum#An ARMA process is filtered white noise",
    revision=2,
)
def spectrum_at_three_frequencies(draws: Draws) -> Problem:
    phi, theta, sigma = draws.signed(0.2, 0.7, 1), draws.signed(0.2, 0.8, 1), draws.pick([1.5, 2.0, 2.5, 3.0])

    def at(phi: float, theta: float) -> Array:
        return ARMA(phi, theta, sigma=sigma).spectrum([0, 0.25, 0.5])

    right = at(phi, theta)
    return Problem(
        {"phi": phi, "theta": theta, "sigma": sigma},
        Number(
            right,
            [
                Slip("sigma", right / sigma, UNSQUARED),
                Slip("no_sigma", right / sigma**2, NO_SIGMA),
                Slip("gain", sigma * np.sqrt(right), GAIN),
                Slip("plus_phi", at(-phi, theta), PLUS_PHI),
                Slip("minus_theta", at(phi, -theta), MINUS_THETA),
                Slip(
                    "reversed",
                    right[::-1],
                    "It looks as if the two ends have changed places. Check z at f = 0, and the signs in both polynomials.",
                ),
                Slip("upside_down", sigma**4 / right, UPSIDE_DOWN, since=2),
                Slip(
                    "radians",
                    ARMA(phi, theta, sigma=sigma).spectrum(np.array([0, 0.25, 0.5]) / (2 * np.pi)),
                    RADIANS,
                    since=2,
                ),
                Slip(
                    "half_turn",
                    ARMA(phi, theta, sigma=sigma).spectrum([0, 0.125, 0.25]),
                    "It looks as if you used the angle πf. A whole cycle is 2π.",
                    since=2,
                ),
                Slip(
                    "minus_squares",
                    [right[0], sigma**2 * (1 - theta**2) / (1 - phi**2), right[2]],
                    "The ends are right. In the middle it looks as if i² got into a squared modulus, which is a sum of two squares.",
                    since=2,
                ),
                Slip(
                    "root_of_all",
                    np.sqrt(right),
                    "This looks like σ times the gain. A spectrum is made of variance, so square both.",
                    since=2,
                ),
            ],
            tolerance=0.02,
        ),
        model=ARMA(phi, theta),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Turn the hum into cycles per observation. A pair of zeros removes that frequency if its radius is 1.",
        "A pair at radius r and frequency f is 1 − 2r·cos(2πf)B + r²B². For the slowest waves, z is 1.",
    ),
    moral="Zeros on the unit circle remove one frequency completely, and change all the others too.",
    lesson="11_spectrum#Poles make peaks, zeros make dips",
    revision=2,
)
def notch_out_the_hum(draws: Draws) -> Problem:
    hum, rate = draws.pick([50, 60]), 5 * draws.integer(26, 90)
    angle = 2 * np.pi * hum / rate
    weight = -2 * np.cos(angle)

    def picture(weight: float) -> str:
        wave, ax = np.cos(angle * np.arange(42)), plot.panels()
        ax.plot(wave[2:], ".-", color=plot.GUIDE, label="the hum")
        ax.plot(np.convolve(wave, [1, weight, 1], "valid"), ".-", color=plot.MA, label="after your filter")
        ax.set(xlabel="reading", ylabel="share of the hum's amplitude")
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
        return "A pure hum, before and after your filter. The right weight leaves a flat line at zero."

    return Problem(
        {"hum": hum, "rate": rate},
        Parts(
            weight=Number(
                weight,
                [
                    Slip(
                        "sign",
                        -weight,
                        "It looks as if the sign is wrong, which puts the zeros on the other side of the circle.",
                    ),
                    Slip(
                        "no_two",
                        weight / 2,
                        "This looks like one zero's share. Each of the two adds a cosine to this coefficient.",
                    ),
                    Slip("no_two_pi", -2 * np.cos(hum / rate), RADIANS),
                    Slip(
                        "upside_down",
                        -2 * np.cos(2 * np.pi * rate / hum),
                        "It looks as if you used readings per cycle. A frequency is cycles per reading.",
                        since=2,
                    ),
                    Slip(
                        "half_turn",
                        -2 * np.cos(angle / 2),
                        "It looks as if you used the angle πf. A whole cycle is 2π.",
                        since=2,
                    ),
                    Slip(
                        "per_second",
                        -2.0,
                        "This looks like the weight for f = 0, or for a whole number. Turn the hum into cycles per reading.",
                        since=2,
                    ),
                ],
            ),
            factor=Number(
                (2 + weight) ** 2,
                [
                    Slip(
                        "gain",
                        2 + weight,
                        "This looks like the gain. A spectrum is multiplied by its square.",
                    ),
                    Slip(
                        "other_end",
                        (2 - weight) ** 2,
                        "This looks like the factor at f = ½, or that of a weight with the opposite sign.",
                    ),
                    Slip(
                        "sum_of_squares",
                        2 + weight**2,
                        "This looks like the sum of the squared weights, which multiplies white noise's variance. At f = 0, add first.",
                        since=2,
                    ),
                ],
                tolerance=0.04,
                follows=lambda weight: (2 + weight) ** 2,
            ),
        ),
        picture=picture,
    )


def _pair(radius: float, frequency: float) -> Array:
    return np.array([-2 * radius * np.cos(2 * np.pi * frequency), radius**2]).round(4)


@exercise(
    points=2,
    task="plot",
    hints=(
        "Walk over the top of the circle from 1, where f = 0, to −1, where f = ½. What do you pass, and in what order?",
        "A cross makes a peak and a ring makes a dip. The nearer it is to the circle, the sharper its effect.",
    ),
    moral="The angle of a pole or a zero says where it acts, and its radius says how sharply.",
    lesson="11_spectrum#Poles make peaks, zeros make dips",
)
def spectrum_from_poles(draws: Draws) -> Problem:
    f_pole, f_zero = draws.shuffled([draws.number(0.1, 0.12), draws.number(0.28, 0.31)])
    if draws.pick([True, False]):
        f_pole, f_zero = 0.5 - f_pole, 0.5 - f_zero
    r_pole, r_zero = draws.shuffled([draws.number(0.97, 0.98), draws.number(0.78, 0.82)])
    candidates = {
        "right": (r_pole, f_pole, r_zero, f_zero),
        "roles": (r_zero, f_zero, r_pole, f_pole),
        "mirror": (r_pole, 0.5 - f_pole, r_zero, 0.5 - f_zero),
        "radii": (r_zero, f_pole, r_pole, f_zero),
    }
    why = {
        "right": "",
        "roles": "{} has a dip at the crosses' angle and a peak at the rings'. Which distances divide?",
        "mirror": "In {} neither the peak nor the dip is at its pair's angle. The walk starts on the right of the circle, at 1.",
        "radii": "In {} the wrong feature is the sharp one. Which pair is nearer to the circle?",
    }
    processes = {kind: ARMA(-_pair(*where[:2]), _pair(*where[2:])) for kind, where in candidates.items()}
    letters = dict(zip(draws.shuffled(list(candidates)), "ABCD"))
    freqs = np.linspace(0, 0.5, 201)
    spectra = {letter: processes[kind].spectrum(freqs).round(6) for kind, letter in letters.items()}
    return Problem(
        {},
        Choice(letters["right"], {letter: why[kind].format(letter) for kind, letter in letters.items()}),
        data={
            "phi": np.array(processes["right"].phi),
            "theta": np.array(processes["right"].theta),
            "spectra": pd.DataFrame(spectra, index=freqs),
        },
    )


@exercise(
    points=3,
    task="function",
    hints=(
        "Make the array `z = np.exp(-2j * np.pi * freqs)`, and evaluate both polynomials at it.",
        "Start each polynomial at 1 and add one term for each lag: `phi[0]` goes with z, `phi[1]` with z². Mind the signs.",
    ),
    moral="Two polynomials, evaluated round the unit circle, give the spectrum of any ARMA process.",
    lesson="11_spectrum#An ARMA process is filtered white noise",
)
def write_the_spectrum(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        return [
            {
                "phi": np.array([draws.signed(0.1, 0.3) for _ in range(p)]),
                "theta": np.array([draws.signed(0.4, 0.9, 1) for _ in range(q)]),
                "sigma": draws.number(1.2, 3, 1),
                "freqs": np.array([0, draws.number(0.05, 0.2), draws.number(0.3, 0.45), 0.5]),
            }
            for p, q in [(0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (3, 2)]
        ]

    def lags_from_zero(phi: Array, theta: Array, sigma: float, freqs: Array) -> Array:
        z = np.exp(-2j * np.pi * freqs)
        return sigma**2 * abs((1 + np.polyval(theta[::-1], z)) / (1 - np.polyval(phi[::-1], z))) ** 2

    return Problem(
        {},
        Function(
            _spectrum,
            cases,
            [
                Slip(
                    "plus_phi",
                    lambda phi, theta, sigma, freqs: _spectrum(-phi, theta, sigma, freqs),
                    PLUS_PHI,
                ),
                Slip(
                    "radians",
                    lambda phi, theta, sigma, freqs: _spectrum(phi, theta, sigma, freqs / (2 * np.pi)),
                    RADIANS,
                ),
                Slip(
                    "gain",
                    lambda phi, theta, sigma, freqs: sigma * np.sqrt(_spectrum(phi, theta, sigma, freqs)),
                    GAIN,
                ),
                Slip(
                    "sigma",
                    lambda phi, theta, sigma, freqs: _spectrum(phi, theta, sigma, freqs) / sigma,
                    UNSQUARED,
                ),
                Slip("no_sigma", lambda phi, theta, sigma, freqs: _spectrum(phi, theta, 1, freqs), NO_SIGMA),
                Slip("minus_theta", lambda phi, theta, *rest: _spectrum(phi, -theta, *rest), MINUS_THETA),
                Slip("upside_down", lambda phi, theta, *rest: _spectrum(-theta, -phi, *rest), UPSIDE_DOWN),
                Slip(
                    "first_lag_only",
                    lambda phi, theta, *rest: _spectrum(phi[:1], theta[:1], *rest),
                    "It looks as if only the first coefficient of each polynomial is used.",
                ),
                Slip(
                    "lags_reversed",
                    lambda phi, theta, *rest: _spectrum(phi[::-1], theta[::-1], *rest),
                    "It looks as if the coefficients are taken in reverse. `phi[0]` goes with z.",
                ),
                Slip(
                    "lags_from_zero",
                    lags_from_zero,
                    "It looks as if your powers start at z⁰. `phi[0]` and `theta[0]` belong to lag 1.",
                ),
                Slip(
                    "no_modulus",
                    lambda phi, theta, sigma, freqs: (
                        (sigma * freqz([1, *theta], [1, *-phi], worN=freqs, fs=1)[1]) ** 2
                    ),
                    "This looks like the square of a complex number. Take its modulus first.",
                ),
            ],
            without=LIBRARIES,
        ),
    )


def _smoothed(x: Array, m: int, scale: float = 1, center: bool = True) -> Array:
    power = pd.Series(scale * periodogram(x)[1])
    return power.rolling(2 * m + 1, center=center, min_periods=1).mean().to_numpy()


@exercise(
    points=2,
    task="bug",
    hints=(
        "Try it on long white noise with σ = 1, whose spectrum you know. Then try a pure wave, and see where its peak goes.",
        "Look at the scale that scipy uses, and at which neighbours `rolling` takes unless it is told otherwise.",
    ),
    moral="White noise tests the scale of a spectral estimate, and a pure wave tests its frequencies.",
    lesson="11_spectrum#Smoothing",
)
def mend_the_smoother(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        return [{"x": draws.normals(n, 2, 1), "m": m} for n, m in [(5, 0), (9, 1), (21, 2), (61, 5)]]

    return Problem(
        {},
        Function(
            _smoothed,
            cases,
            [
                Slip(
                    "unchanged",
                    lambda x, m: _smoothed(x, m, 2, False),
                    "This looks like the function as it was given. Try it on white noise, and on a pure wave.",
                ),
                Slip(
                    "one_sided",
                    lambda x, m: _smoothed(x, m, 2),
                    "The averaging is right, and every value looks like twice what it should be. Compare scipy's scale with the lesson's.",
                ),
                Slip(
                    "trailing",
                    lambda x, m: _smoothed(x, m, center=False),
                    "The scale is right, but it looks as if every peak is pushed towards higher frequencies.",
                ),
                Slip(
                    "doubled",
                    lambda x, m: _smoothed(x, m, 4),
                    "The averaging is right. It looks as if the scale was corrected the wrong way.",
                ),
                Slip(
                    "variance_of_each_wave",
                    lambda x, m: _smoothed(x, m, 2 / len(x)),
                    'This looks like the variance of each wave, 2I/n, which is scipy\'s `scaling="spectrum"`.',
                ),
                Slip(
                    "ends_missing",
                    lambda x, m: (
                        pd.Series(periodogram(x)[1]).rolling(2 * m + 1, center=True).mean().to_numpy()
                    ),
                    "It looks as if the ends are left as NaN. There, average as many neighbours as there are.",
                ),
                Slip(
                    "ends_padded",
                    lambda x, m: np.convolve(periodogram(x)[1], np.ones(2 * m + 1), "same") / (2 * m + 1),
                    "It looks as if missing neighbours count as zeros. Near the ends, divide by as many as there are.",
                ),
            ],
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "For white noise, I(f) / σ² is exponential with mean 1. How many Fourier frequencies lie between 0 and ½?",
        "Find the chance that one value stays below the spike, then that all of them do, and then the opposite.",
    ),
    moral="A spike that would be rare at one chosen frequency is common somewhere among many.",
    lesson="11_spectrum#The periodogram never settles",
    revision=2,
)
def tallest_spike_by_chance(draws: Draws) -> Problem:
    count, sigma = draws.integer(60, 300), draws.pick([1.5, 2.0, 2.5, 3.0])
    if draws.revision >= 2:  # in a long series, one frequency more or less would not show
        count = draws.integer(15, 35)
    spike = round(sigma**2 * np.log(count / draws.number(0.25, 1.8)), 1)
    one = np.exp(-spike / sigma**2)
    none = (1 - one) ** count

    def chance(frequencies: float = count, mean: float = sigma**2) -> float:
        return float(1 - (1 - np.exp(-spike / mean)) ** frequencies)

    return Problem(
        {"n": 2 * count + 1, "sigma": sigma, "spike": spike},
        Number(
            1 - none,
            [
                Slip(
                    "one_frequency",
                    one,
                    "This looks like the chance at one frequency chosen in advance. The analyst looked at them all.",
                ),
                Slip(
                    "n_frequencies",
                    1 - (1 - one) ** (2 * count + 1),
                    "It looks as if you counted one frequency for each observation. They stop at ½.",
                ),
                Slip(
                    "percent",
                    100 * (1 - none),
                    "This looks like a percentage. Give a probability from 0 to 1.",
                ),
                Slip("complement", none, "This looks like the chance that no value is as tall."),
                Slip(
                    "expected_count",
                    count * one,
                    "This looks like the expected number of such spikes. Adding chances counts twice a series that has two.",
                ),
                Slip(
                    "with_zero",
                    chance(count + 1),
                    "It looks as if you counted one frequency too many. The periodogram leaves out f = 0.",
                    since=2,
                ),
                Slip(
                    "half_of_n",
                    chance(count + 0.5),
                    "It looks as if you counted n/2 frequencies. Here n is odd, and a count is a whole number.",
                    since=2,
                ),
                Slip(
                    "one_short",
                    chance(count - 1),
                    "It looks as if you counted one frequency too few. With n odd, the last is below ½.",
                    since=2,
                ),
                Slip("sigma", chance(mean=sigma), UNSQUARED, since=2),
                Slip(
                    "no_sigma",
                    chance(mean=1),
                    "This looks like the answer for σ = 1. Measure the spike against the spectrum.",
                    since=2,
                ),
                Slip(
                    "mean_of_two",
                    chance(mean=2 * sigma**2),
                    "It looks as if you gave I / σ² the mean 2, as scipy's scale would. On the lesson's it has the mean 1.",
                    since=2,
                ),
            ],
            decimals=3 if draws.revision >= 2 else 2,
            tolerance=0.001 if draws.revision >= 2 else 0.012,
            also=[1 - np.exp(-count * one)] if draws.revision >= 2 else [],  # the Poisson approximation
        ),
    )


GRID = np.linspace(0.05, 0.25, 2001)
POWERS = np.exp(-2j * np.pi * np.outer(GRID, np.arange(1, 7)))


def _peak(phi: Array, every: int = 1) -> float:
    """The frequency at the peak of an AR spectrum, among every so many points of the grid."""
    return float(GRID[::every][abs(1 - POWERS[::every, : len(phi)] @ phi).argmin()])


def _yule_walker(x: Array, p: int = 6) -> Array:
    rho = sample_acf(x, p)
    return solve_toeplitz(rho[:-1], rho[1:])


def _least_squares(x: Array) -> Array:
    columns = np.column_stack([*[x[6 - lag : -lag] for lag in range(1, 7)], np.ones(len(x) - 6)])
    return np.linalg.lstsq(columns, x[6:])[0][:6]


@exercise(
    points=3,
    task="data",
    hints=(
        "Each estimate gives a frequency in cycles per count. Its inverse is a period in counts, and counts are `step` days apart.",
        "The fit's `.process.spectrum(grid)` is the AR estimate, and `argmax` finds its place on the grid.",
    ),
    moral="Two sound estimates of one rhythm can differ, and the gap shows how few digits to trust.",
    lesson="11_spectrum#The AR estimate",
    revision=2,
)
def period_of_a_population(draws: Draws) -> Problem:
    step, n = draws.pick([2, 3, 4, 5]), draws.integer(180, 260)
    cycle = ARMA(-_pair(draws.number(0.88, 0.94), draws.number(0.09, 0.17, 3)), sigma=0.35)
    counts = np.exp(7 + draws.path(cycle, n) + draws.normals(n, 0.15)).round()
    x = np.log(counts)
    freqs, power = periodogram(x)
    draws.require(power.max() > 1.05 * np.sort(power)[-2])
    phi = _yule_walker(x)
    f_raw, f_ar = freqs[power.argmax()], _peak(phi)
    draws.require(f_ar > 0.08 and f_raw > 0.08)
    # Least squares, and a grid ten times as coarse, put the peak only a little way off.
    f_regression = _peak(_least_squares(x))
    draws.require(abs(f_regression - f_ar) > 0.00055, since=2)
    draws.require(abs(_peak(phi, 10) - f_ar) > 0.00015 + 0.015 * f_ar**2 / step, since=2)

    beside = "This looks like the Fourier frequency just {} the tallest. Check the logs, and that each value is paired with its frequency."
    raw_slips = [
        Slip("one_below", step / (f_raw - 1 / n), beside.format("below"), since=2),
        Slip("one_above", step / (f_raw + 1 / n), beside.format("above"), since=2),
    ]
    no_logs = "This looks like the peak for the counts themselves. Take logs first."
    f_counts = freqs[periodogram(counts)[1].argmax()]
    if abs(f_counts - f_raw) > 1.5 / n:
        raw_slips.append(Slip("no_logs", step / f_counts, no_logs, since=2))

    def picture(raw_period: float, ar_period: float) -> str:
        ax = plot.spectrum(x, log=False, title="The periodogram of the log counts")
        for name, days, style in ("raw_period", raw_period, "--"), ("ar_period", ar_period, ":"):
            if days >= 2 * step:
                ax.axvline(step / days, color=plot.THEORY, linestyle=style, label=f"your {name}")
        if ax.get_legend_handles_labels()[0]:
            ax.legend()
        return "Each of your periods is marked at its frequency. One that is shorter than two counts has no place on this axis."

    def period(f: float, spacing: float, other: float, mix_up: str, *more: Slip) -> Number:
        return Number(
            step / f,
            [
                Slip("in_counts", 1 / f, "This looks like the period in counts. Turn it into days."),
                Slip(
                    "frequency",
                    f,
                    "This looks like the frequency of the peak. The question asks for its period.",
                ),
                Slip("other_estimate", step / other, mix_up),
                *more,
            ],
            decimals=2 if draws.revision >= 2 else 1,
            tolerance=0.01 + spacing * step / f**2 if draws.revision >= 2 else 0.15,
        )

    return Problem(
        {"step": step},
        Parts(
            raw_period=period(
                f_raw,
                0,
                f_ar,
                "This looks like the peak of the AR estimate, not of the periodogram.",
                *raw_slips,
            ),
            ar_period=period(
                f_ar,
                0.0001,
                f_raw,
                "This looks like the peak of the periodogram, not of the AR estimate.",
                Slip("no_logs", step / _peak(_yule_walker(counts)), no_logs),
                Slip(
                    "second_order",
                    step / _peak(_yule_walker(x, 2)),
                    "This looks like the peak of an AR(2). Fit six coefficients.",
                    since=2,
                ),
                Slip(
                    "least_squares",
                    step / f_regression,
                    "This looks like a fit by least squares or maximum likelihood. Ask for Yule–Walker.",
                    since=2,
                ),
            ),
        ),
        data={"counts": pd.Series(counts, pd.RangeIndex(0, n * step, step, name="day"), name="flies")},
        picture=picture,
    )


def _slow_share(phi: float, theta: float, period: float) -> float:
    """The spectrum is a constant plus a multiple of an AR(1)'s, so the share is a mixture of those two's."""
    of_ar1 = 2 / np.pi * np.arctan((1 + phi) / (1 - phi) * np.tan(np.pi / period))
    weight = ARMA(phi, theta).acf(1)[1] / phi
    return float(weight * of_ar1 + (1 - weight) * 2 / period)


@exercise(
    points=4,
    task="derivation",
    hints=(
        "Integrate the definition of S(f), a sum of cosines, term by term over the slow band. Mind the negative frequencies.",
        "From lag 1 on, ρ(h) = ρ(1) φʰ⁻¹. The sum of φʰ sin(hu) / h is the imaginary part of the given series, at w = φ exp(iu).",
    ),
    moral="A spectrum's area, and not its height, says how much of the variance a band of frequencies holds.",
    lesson="11_spectrum#The spectrum",
)
def share_of_slow_waves(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, float]]:
        shapes = [
            (draws.number(0.5, 0.8, 1), 0.0, 4),
            (draws.number(0.5, 0.8, 1), draws.number(0.3, 0.7, 1), draws.integer(8, 14)),
            (draws.number(-0.8, -0.5, 1), draws.signed(0.2, 0.4, 1), 3),
            (draws.number(0.2, 0.4, 1), draws.number(-0.9, -0.6, 1), 2.5),
            (draws.number(0.95, 0.99), draws.number(-0.7, -0.3, 1), draws.integer(40, 120)),
        ]
        return [{"phi": phi, "theta": theta, "period": period} for phi, theta, period in shapes]

    def rectangle(phi: float, theta: float, period: float) -> float:
        return 2 / period * ((1 + theta) / (1 - phi)) ** 2 / ARMA(phi, theta).variance

    slips = [
        Slip(
            "one_side",
            lambda *given: _slow_share(*given) / 2,
            "This looks like half the share. The negative frequencies hold as much again.",
        ),
        Slip(
            "fast_waves",
            lambda *given: 1 - _slow_share(*given),
            "This looks like the share of the fast waves. A long period is a low frequency.",
        ),
        Slip(
            "not_a_share",
            lambda phi, theta, period: _slow_share(phi, theta, period) * ARMA(phi, theta).variance,
            "This looks like the band's variance for σ = 1. Divide it by the whole variance.",
        ),
        Slip(
            "no_theta",
            lambda phi, theta, period: _slow_share(phi, 0, period),
            "This looks like the share for an AR(1). θ changes ρ(1), and every later lag with it.",
        ),
        Slip("minus_theta", lambda phi, theta, period: _slow_share(phi, -theta, period), MINUS_THETA),
        Slip(
            "power_too_high",
            lambda phi, theta, period: phi * _slow_share(phi, theta, period) + (1 - phi) * 2 / period,
            "It looks as if you took ρ(h) to be ρ(1) φʰ. Try that at h = 1.",
        ),
        Slip(
            "angle_reversed",
            lambda phi, theta, period: 4 / period - _slow_share(phi, theta, period),
            "It looks as if the sum over the lags has the wrong sign. The series is minus a logarithm, and 1 − w has a minus too.",
        ),
        Slip(
            "lags_once",
            lambda phi, theta, period: _slow_share(phi, theta, period) / 2 + 1 / period,
            "It looks as if the sum over the lags is half what it should be. Both lags and frequencies come with either sign.",
        ),
        Slip(
            "rho_as_phi",
            lambda phi, theta, period: (
                2 / period + (_slow_share(phi, 0, period) - 2 / period) * (phi + theta) / phi
            ),
            "It looks as if you took ρ(1) to be φ + θ. That is the weight ψ₁, and not a correlation.",
        ),
        Slip(
            "no_lag_zero",
            lambda phi, theta, period: _slow_share(phi, theta, period) - 2 / period,
            "It looks as if the term for lag 0 is missing. It is all that white noise has.",
        ),
        Slip(
            "rectangle",
            rectangle,
            "This looks like S(0) times the band's width. The spectrum is not flat across the band.",
        ),
    ]
    return Problem({}, Function(_slow_share, cases, slips, without=LIBRARIES))


@exercise(
    points=4,
    task="written",
    hints=(
        "Each filter multiplies the spectrum by its squared gain. Write both squared gains in terms of u = sin²(πf).",
        "Outside the band the squared gain is at most some c below its peak. On a short interval it is above a larger number.",
    ),
    moral="A peak in the spectrum of treated data may belong to the treatment. Work out its gain before you believe in a cycle.",
    lesson="11_spectrum#An ARMA process is filtered white noise",
)
def cycle_from_nothing(draws: Draws) -> Problem:
    return Problem({}, Written())
