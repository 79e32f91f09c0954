"""Set 13: long memory."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from scipy.signal import fftconvolve
from scipy.special import gamma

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
    fractional_acf,
    fractional_weights,
    periodogram,
)


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Each weight is the one before, times a fraction that depends on j and d. Start from π₀ = 1.",
        "πⱼ = πⱼ₋₁ · (j − 1 − d) / j. Take j = 1, 2 and 3 in turn, and keep the signs.",
    ),
    moral="A fractional difference subtracts a little of every past value, with weights that never stop.",
)
def fractional_weights_by_hand(draws: Draws) -> Problem:
    d = draws.number(0.1, 0.48)
    j = np.arange(1, 4)
    return Problem(
        {"d": d},
        Number(
            fractional_weights(d, 4)[1:],
            [
                Slip(
                    "echo",
                    fractional_weights(-d, 4)[1:],
                    "Those are the ψ-weights, which belong to the power −d.",
                ),
                Slip(
                    "signs",
                    -fractional_weights(d, 4)[1:],
                    "The sizes are right. Give the coefficients with their signs.",
                ),
                Slip(
                    "no_factorial",
                    np.cumprod(j - 1 - d),
                    "The first is right. The binomial series also divides by a factorial.",
                ),
                Slip(
                    "ratios",
                    (j - 1 - d) / j,
                    "Those are the ratios of neighbouring weights. Multiply them up.",
                ),
                Slip(
                    "plus_b",
                    fractional_weights(d, 4)[1:] * (-1) ** j,
                    "Those belong to 1 + B. Each power of −B brings its own sign.",
                ),
                Slip(
                    "from_lag_zero",
                    fractional_weights(d, 3),
                    "Those are π₀, π₁ and π₂. Start one step later.",
                ),
            ],
            decimals=3,
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Going from lag 10 to lag 20 multiplies the correlation by some ratio. That move is both ten steps and one doubling.",
        "From lag 20 to lag 80, count the tens of steps for one law, and the doublings for the other.",
    ),
    moral="Two laws that agree at short lags can disagree many times over at long ones.",
)
def extend_the_decay(draws: Draws) -> Problem:
    rho10 = draws.number(0.2, 0.5)
    rho20 = round(rho10 * draws.number(0.68, 0.88), 3)
    ratio = rho20 / rho10
    return Problem(
        {"rho10": rho10, "rho20": rho20},
        Parts(
            exponential=Number(
                rho20 * ratio**6,
                [
                    Slip("doublings", rho20 * ratio**2, "You counted doublings. This law counts steps."),
                    Slip(
                        "from_zero", rho20 * ratio**8, "You applied all 80 steps to a value that has had 20."
                    ),
                    Slip("no_constant", rho20**4, "That takes c to be 1, which does not fit both values."),
                ],
                decimals=3,
            ),
            hyperbolic=Number(
                rho20 * ratio**2,
                [
                    Slip("steps", rho20 * ratio**6, "You counted steps. This law counts doublings."),
                    Slip("fourfold", rho20 * ratio**4, "A lag four times as long is not four doublings."),
                    Slip("power_one", rho20 / 4, "That takes α to be 1. The two given values set the rate."),
                ],
                decimals=3,
            ),
        ),
    )


@exercise(
    points=2,
    task="plot",
    hints=(
        "Draw the three again with both axes logarithmic: `ax.loglog` does it. Which stays straight to the end?",
        "The line's slope is the change in log ρ over the change in log h, and it equals 2d − 1.",
    ),
    moral="On logarithmic axes long memory is a straight line, whose slope is 2d − 1.",
)
def spot_the_hyperbola(draws: Draws) -> Problem:
    d = draws.number(0.18, 0.46, 3)
    lags = np.arange(1, 201)
    first, slow = draws.number(0.3, 0.7), draws.number(0.95, 0.97, 3)
    share = draws.number(0.35, 0.6)
    curves = {
        "long": fractional_acf(d, 200),
        "one": ARMA(draws.number(0.9, 0.96)).acf(200)[1:],
        "two": first * (share * slow ** (lags - 1) + (1 - share) * 0.6 ** (lags - 1)),
    }
    why = {
        "long": "",
        "one": "{} starts high, but each step costs it the same share. On logarithmic axes it bends down.",
        "two": "{} drops and then lingers, but on logarithmic axes its tail still plunges.",
    }
    letters = dict(zip(draws.shuffled(list(curves)), "ABC"))
    table = {letter: curves[kind].round(12) for kind, letter in letters.items()}
    return Problem(
        {},
        Parts(
            letter=Choice(
                letters["long"], {letter: why[kind].format(letter) for kind, letter in letters.items()}
            ),
            d=Number(
                d,
                [
                    Slip("slope", 2 * d - 1, "That is the slope itself. Solve for d."),
                    Slip("alpha", 1 - 2 * d, "That is α, the size of the slope. Solve for d."),
                    Slip(
                        "spectrum_slope", 0.5 - d, "A slope of −2d belongs to the spectrum. This is the ACF."
                    ),
                    Slip("hurst", d + 0.5, "That is the Hurst exponent, not d."),
                ],
            ),
        ),
        data={"acfs": pd.DataFrame(table, index=pd.Index(lags, name="lag"))},
    )


def _difference(x: Array, d: float) -> Array:
    return np.convolve(x, fractional_weights(d, len(x)))[: len(x)]


def _always_subtracting(x: Array, d: float) -> Array:
    return np.convolve(x, np.append(1.0, -np.abs(fractional_weights(d, len(x))[1:])))[: len(x)]


@exercise(
    points=3,
    task="function",
    hints=(
        "Build as many weights as there are values, by the recursion. Output t is π₀x[t] + π₁x[t − 1] + … + πₜx[0].",
        "`np.convolve` forms those sums and then some more, which you must cut off. With d = 1 you should get plain differences.",
    ),
    moral="One recursion covers differencing, summing, and every fraction of either.",
)
def write_the_fractional_difference(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        powers = [1.0, draws.number(0.1, 0.45), 0.0, -draws.number(0.1, 0.45), draws.number(0.55, 0.9), -1.0]
        short = [{"x": draws.normals(n, 2, 1) + 5, "d": d} for n, d in zip([3, 4, 4, 5, 40, 6], powers)]
        # A long series catches weights that were cut off at a round number.
        return [*short, {"x": draws.normals(600, 2, 1) + 5, "d": -draws.number(0.2, 0.45)}]

    return Problem(
        {},
        Function(
            _difference,
            cases,
            [
                Slip("summed", lambda x, d: _difference(x, -d), "Those are the weights for the power −d."),
                Slip(
                    "centred",
                    lambda x, d: np.convolve(x, fractional_weights(d, len(x)), "same"),
                    "You kept the middle of the convolution, which uses future values. Keep its start.",
                ),
                Slip(
                    "mean_removed",
                    lambda x, d: _difference(x - x.mean(), d),
                    "You subtracted the mean. Filter the values as they are.",
                ),
                Slip(
                    "always_subtracting",
                    _always_subtracting,
                    "Your weights after the first are never positive, but for a negative d they should be.",
                ),
            ],
        ),
    )


def _log_periodogram(x: Array, m: int, divisor: float = -2, first: int = 1) -> float:
    freqs, power = (values[:m] for values in periodogram(x))
    if first == 0:
        power = np.append(x.sum() ** 2 / len(x), power[:-1])
    return float(np.polyfit(np.log(2 * np.sin(np.pi * freqs)), np.log(power), 1)[0] / divisor)


@exercise(
    points=2,
    task="bug",
    hints=(
        "Adding 100 to a series should not change its d. Try it. Then write down what the slope should be in terms of d.",
        "Which frequency does the first value of `np.fft.rfft` belong to? And log S is a constant − 2d · log(2 sin πf).",
    ),
    moral="Frequency 0 holds the mean, not the memory, and the slope of the log periodogram is −2d.",
)
def mend_the_log_periodogram(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        return [
            {"x": _difference(draws.normals(n, 1, 3), -0.4).round(3) + 20, "m": m}
            for n, m in [(17, 4), (101, 10), (301, 40)]
        ]

    return Problem(
        {},
        Function(
            _log_periodogram,
            cases,
            [
                Slip("unchanged", lambda x, m: _log_periodogram(x, m, -1, 0), "Both bugs are still there."),
                Slip(
                    "not_halved",
                    lambda x, m: _log_periodogram(x, m, -1),
                    "The regression is right. Now turn its slope into d.",
                ),
                Slip(
                    "frequency_zero",
                    lambda x, m: _log_periodogram(x, m, -2, 0),
                    "The last line is right. Now check that each value of `power` belongs to its frequency.",
                ),
            ],
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "The standard error is proportional to n to some power. Write the ratio of the two errors as a power of the ratio of lengths.",
        "wanted / error = (new length / n) to the power d − ½. Undo that power.",
    ),
    moral="Under long memory, a modest gain in precision costs an immodest amount of data.",
)
def years_for_a_better_mean(draws: Draws) -> Problem:
    n, d, error = 10 * draws.integer(5, 15), draws.number(0.2, 0.38), draws.number(20, 40, 0)
    wanted = round(error * draws.number(0.55, 0.8), 0)
    gain = error / wanted
    years = n * gain ** (1 / (0.5 - d))
    return Problem(
        {"n": n, "d": d, "error": error, "wanted": wanted},
        Number(
            years,
            [
                Slip(
                    "square_root_law",
                    n * gain**2,
                    "That would do for short memory. Here the power depends on d.",
                ),
                Slip(
                    "variance",
                    n * gain ** (1 / (1 - 2 * d)),
                    "The power 2d − 1 is for the variance, and these are standard errors.",
                ),
                Slip(
                    "factor", years / n, "That is the factor by which the record must grow. Give it in years."
                ),
                Slip("extra", years - n, "That is the number of further years. Give the whole length."),
            ],
            decimals=0,
            tolerance=0.02 * years,
            also=[n * ratio ** (1 / (0.5 - d)) for ratio in (round(gain, 2), 1 / round(1 / gain, 2))],
        ),
    )


@exercise(
    points=2,
    task="code",
    hints=(
        "Build ρ(1) to ρ(n − 1) by the recursion, starting from ρ(0) = 1. `sd` squared is γ(0).",
        "The variance of the mean is γ(0)/n times 1 + 2 Σ (1 − h/n) ρ(h). Finish with a square root.",
    ),
    moral="Each distant correlation is small, but together they decide the error of a mean.",
)
def long_memory_error_bar(draws: Draws) -> Problem:
    n, d, sd = draws.integer(100, 500), draws.number(0.2, 0.42), draws.number(20, 90, 0)
    rho, h = fractional_acf(d, n - 1), np.arange(1, n)

    def error(terms: Array) -> float:
        return float(sd * np.sqrt((1 + terms.sum()) / n))

    return Problem(
        {"n": n, "d": d, "sd": sd},
        Number(
            error(2 * (1 - h / n) * rho),
            [
                Slip("independent", sd / np.sqrt(n), "That is the error for independent values."),
                Slip(
                    "short_memory",
                    error(2 * (1 - h / n) * rho[0] ** h),
                    "That is the error for an AR(1) with the same ρ(1). These correlations fade more slowly.",
                ),
                Slip(
                    "power_law",
                    sd * n ** (d - 0.5),
                    "The error is only proportional to that power of n. For its exact size, add up the correlations.",
                ),
                Slip(
                    "shock_sd",
                    error(2 * (1 - h / n) * rho) * np.sqrt(gamma(1 - 2 * d)) / gamma(1 - d),
                    "You took `sd` for the shocks' σ. It belongs to the process itself.",
                ),
                Slip("all_pairs", error(2 * rho), "You gave every lag n pairs. Long lags have fewer."),
                Slip(
                    "one_side", error((1 - h / n) * rho), "Each lag counts twice, once as h and once as −h."
                ),
                Slip("variance", error(2 * (1 - h / n) * rho) ** 2, "That is the variance of the mean."),
            ],
            decimals=1,
        ),
    )


@cache
def _whittle_grid(n: int) -> tuple[Array, Array]:
    """Values of d, and for each the inverse of the spectrum's shape at the Fourier frequencies."""
    grid = np.linspace(-0.49, 0.49, 491)
    return grid, (2 * np.sin(np.pi * np.arange(1, n // 2 + 1) / n)) ** (2 * grid[:, None])


def _whittle(x: Array, determinant: bool = False) -> float:
    """Whittle's d on a grid, so that a redraw does not hang on an optimiser.

    `al.fit_arfima` keeps the determinant, mean(log g). Many books drop it, and their d is a little lower.
    """
    grid, inverse_shapes = _whittle_grid(len(x))
    cost = np.log(inverse_shapes @ periodogram(x)[1])
    if determinant:
        cost -= np.log(inverse_shapes).mean(axis=1)
    return float(grid[cost.argmin()])


@exercise(
    points=3,
    task="data",
    hints=(
        "A fit to a whole record cannot tell memory from a shift. Fit the years before the move, and those from it on.",
        "`al.fit_arfima(piece).d` gives each piece its own mean. Look for the gauge whose d is well above 0 in both.",
    ),
    moral="Long memory is in every piece of a record. A shift is only in the join.",
    revision=2,
)
def memory_or_moved_gauge(draws: Draws) -> Problem:
    n, run_in = 600, 1000
    moved = draws.pick([240, 270, 300, 330, 360])
    shocks = draws.normals(run_in + n, 1, 4)
    true = fftconvolve(shocks, fractional_weights(-draws.number(0.2, 0.4), len(shocks)))[run_in : run_in + n]
    real, *others = draws.shuffled("ABC")
    paths = {real: true}
    for letter in others:
        paths[letter] = draws.normals(n, 1, 4) + draws.signed(1.4, 3.0) * (np.arange(n) >= moved)
    levels = {
        letter: (draws.integer(200, 600) + 20 * paths[letter] / paths[letter].std()).round(1)
        for letter in "ABC"
    }
    for letter, x in levels.items():
        pieces = np.array([_whittle(x[:moved]), _whittle(x[moved:])])
        draws.require(pieces.min() > 0.191 if letter == real else abs(pieces).max() < 0.091)
    reasons = {
        letter: f"Cut {letter} at the move, and neither piece has a d far from 0." for letter in others
    }

    def estimate(determinant: bool) -> Number:
        d = {letter: _whittle(x, determinant) for letter, x in levels.items()}
        slips = [Slip("hurst", d[real] + 0.5, "That is the Hurst exponent, not d.")]
        slips += [
            Slip(f"shift_{letter}", d[letter], f"That is the d of gauge {letter}.") for letter in others
        ]
        return Number(d[real], slips, tolerance=0.0065)

    # Revision 1 goes with an al.fit_arfima that had the shorter form, so it draws on that and accepts both.
    shorter = estimate(False)
    draws.require(shorter.answer < 0.461 and not shorter.confusion(1))
    answer = replace(estimate(True), also=[shorter.answer] if draws.revision == 1 else [])
    draws.require(not answer.confusion(1), since=2)
    return Problem(
        {"moved": moved},
        Parts(gauge=Choice(real, reasons), d=replace(answer, fitted=True)),
        data={"levels": pd.DataFrame(levels).rename_axis("year")},
    )
