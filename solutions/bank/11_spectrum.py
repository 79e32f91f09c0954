"""Set 11: the spectrum."""

import numpy as np
import pandas as pd
from scipy.linalg import solve_toeplitz
from scipy.signal import freqz

from armalab import ARMA
from armalab.exercises import (
    Array,
    Choice,
    Draws,
    Function,
    Number,
    Parts,
    Problem,
    Slip,
    exercise,
    periodogram,
    sample_acf,
)


@exercise(
    points=1,
    task="by hand",
    hints=(
        "First find the true frequency in cycles per observation: how much of a cycle passes between two readings?",
        "It shows up as its distance from the nearest whole number. Turn that into a period, and then into minutes.",
    ),
    moral="A cycle shorter than two readings does not vanish: it comes back as a slower one.",
)
def aliased_period(draws: Draws) -> Problem:
    step = draws.pick([10, 12, 15, 20, 30])
    cycle = round(step / (1 + draws.signed(0.12, 0.35, 3)), 1)
    alias = abs(step / cycle - 1)
    return Problem(
        {"cycle": cycle, "step": step},
        Number(
            step / alias,
            [
                Slip(
                    "true_period",
                    cycle,
                    "That is the true period. The readings are too far apart to show it.",
                ),
                Slip("in_readings", 1 / alias, "That period is counted in readings. Turn it into minutes."),
                Slip("frequency", alias, "That is the apparent frequency. The question asks for a period."),
                Slip(
                    "upside_down",
                    step / abs(cycle / step - 1),
                    "You began with readings per cycle. A frequency is cycles per reading.",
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
                Slip("sigma", right / sigma, "White noise has the spectrum σ², and you used σ."),
                Slip(
                    "no_sigma",
                    right / sigma**2,
                    "That is the squared gain. Multiply by the shocks' spectrum.",
                ),
                Slip("gain", sigma * np.sqrt(right), "You used the gain. Variance goes with its square."),
                Slip("plus_phi", at(-phi, theta), "Check the sign of φ in the AR polynomial."),
                Slip("minus_theta", at(phi, -theta), "Check the sign of θ in the MA polynomial."),
                Slip("reversed", right[::-1], "The two ends have changed places. What is z at f = 0?"),
            ],
            tolerance=0.02,
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Turn the hum into cycles per observation. A pair of zeros removes that frequency if its radius is 1.",
        "A pair at radius r and frequency f is 1 − 2r·cos(2πf)B + r²B². For the slowest waves, z is 1.",
    ),
    moral="Zeros on the unit circle remove one frequency completely, and change all the others too.",
)
def notch_out_the_hum(draws: Draws) -> Problem:
    hum, rate = draws.pick([50, 60]), 5 * draws.integer(26, 90)
    angle = 2 * np.pi * hum / rate
    weight = -2 * np.cos(angle)
    return Problem(
        {"hum": hum, "rate": rate},
        Parts(
            weight=Number(
                weight,
                [
                    Slip(
                        "sign",
                        -weight,
                        "That puts the zeros on the wrong side of the circle. Check the sign.",
                    ),
                    Slip("no_two", weight / 2, "Each of the two zeros adds a cosine to this coefficient."),
                    Slip(
                        "no_two_pi",
                        -2 * np.cos(hum / rate),
                        "The cosine needs an angle in radians, and you gave it cycles.",
                    ),
                ],
            ),
            factor=Number(
                (2 + weight) ** 2,
                [
                    Slip("gain", 2 + weight, "That is the gain. A spectrum is multiplied by its square."),
                    Slip(
                        "other_end",
                        (2 - weight) ** 2,
                        "That is the factor at f = ½, or the weight's sign is wrong.",
                    ),
                ],
                tolerance=0.04,
            ),
        ),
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
        "mirror": "{} is read from the wrong end. The walk starts on the right of the circle, at 1.",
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

    return Problem(
        {},
        Function(
            _spectrum,
            cases,
            [
                Slip(
                    "plus_phi",
                    lambda phi, theta, sigma, freqs: _spectrum(-phi, theta, sigma, freqs),
                    "The φ's enter φ(z) with minus signs.",
                ),
                Slip(
                    "radians",
                    lambda phi, theta, sigma, freqs: _spectrum(phi, theta, sigma, freqs / (2 * np.pi)),
                    "The frequencies are in cycles, so the angle of z needs a factor of 2π.",
                ),
                Slip(
                    "gain",
                    lambda phi, theta, sigma, freqs: sigma * np.sqrt(_spectrum(phi, theta, sigma, freqs)),
                    "You used the gain. Variance goes with its square.",
                ),
                Slip(
                    "sigma",
                    lambda phi, theta, sigma, freqs: _spectrum(phi, theta, sigma, freqs) / sigma,
                    "`sigma` is a standard deviation, and a spectrum is made of variance.",
                ),
            ],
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
                Slip("unchanged", lambda x, m: _smoothed(x, m, 2, False), "Both bugs are still there."),
                Slip(
                    "one_sided",
                    lambda x, m: _smoothed(x, m, 2),
                    "The averaging is right. Now compare scipy's scale with the lesson's.",
                ),
                Slip(
                    "trailing",
                    lambda x, m: _smoothed(x, m, center=False),
                    "The scale is right, but every peak is pushed towards higher frequencies.",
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
)
def tallest_spike_by_chance(draws: Draws) -> Problem:
    count, sigma = draws.integer(60, 300), draws.pick([1.5, 2.0, 2.5, 3.0])
    spike = round(sigma**2 * np.log(count / draws.number(0.25, 1.8)), 1)
    one = np.exp(-spike / sigma**2)
    none = (1 - one) ** count
    return Problem(
        {"n": 2 * count + 1, "sigma": sigma, "spike": spike},
        Number(
            1 - none,
            [
                Slip(
                    "one_frequency",
                    one,
                    "That is the chance at one frequency chosen in advance. The analyst looked at them all.",
                ),
                Slip(
                    "n_frequencies",
                    1 - (1 - one) ** (2 * count + 1),
                    "You counted one frequency for each observation. They stop at ½.",
                ),
                Slip("percent", 100 * (1 - none), "That is a percentage. Give a probability from 0 to 1."),
                Slip("complement", none, "That is the chance that no value is as tall."),
                Slip(
                    "expected_count",
                    count * one,
                    "That is the expected number of such spikes. Adding chances counts twice a series that has two.",
                ),
            ],
            tolerance=0.012,
        ),
    )


def _ar_peak(x: Array) -> float:
    """The frequency at the peak of the Yule–Walker AR(6) spectrum."""
    rho, grid = sample_acf(x, 6), np.linspace(0.05, 0.25, 2001)
    return float(grid[_spectrum(solve_toeplitz(rho[:-1], rho[1:]), np.empty(0), 1, grid).argmax()])


@exercise(
    points=3,
    task="data",
    hints=(
        "Each estimate gives a frequency in cycles per count. Its inverse is a period in counts, and counts are `step` days apart.",
        "The fit's `.process.spectrum(grid)` is the AR estimate, and `argmax` finds its place on the grid.",
    ),
    moral="Two sound estimates of one rhythm can differ, and the gap shows how few digits to trust.",
)
def period_of_a_population(draws: Draws) -> Problem:
    step, n = draws.pick([2, 3, 4, 5]), draws.integer(180, 260)
    cycle = ARMA(-_pair(draws.number(0.88, 0.94), draws.number(0.09, 0.17, 3)), sigma=0.35)
    counts = np.exp(7 + draws.path(cycle, n) + draws.normals(n, 0.15)).round()
    x = np.log(counts)
    freqs, power = periodogram(x)
    draws.require(power.max() > 1.05 * np.sort(power)[-2])
    f_raw, f_ar = freqs[power.argmax()], _ar_peak(x)
    draws.require(f_ar > 0.08 and f_raw > 0.08)

    def period(f: float, other: float, mix_up: str, *more: Slip) -> Number:
        return Number(
            step / f,
            [
                Slip("in_counts", 1 / f, "That period is measured in counts. Turn it into days."),
                Slip("frequency", f, "That is the frequency of the peak. The question asks for its period."),
                Slip("other_estimate", step / other, mix_up),
                *more,
            ],
            decimals=1,
            tolerance=0.15,
        )

    return Problem(
        {"step": step},
        Parts(
            raw_period=period(f_raw, f_ar, "That is the peak of the AR estimate, not of the periodogram."),
            ar_period=period(
                f_ar,
                f_raw,
                "That is the peak of the periodogram, not of the AR estimate.",
                Slip(
                    "no_logs",
                    step / _ar_peak(counts),
                    "That is the peak for the counts themselves. Take logs first.",
                ),
            ),
        ),
        data={"counts": pd.Series(counts, pd.RangeIndex(0, n * step, step, name="day"), name="flies")},
    )
