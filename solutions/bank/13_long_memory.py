"""Set 13: long memory."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd
from scipy.signal import fftconvolve
from scipy.special import gamma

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
    fractional_acf,
    fractional_weights,
    periodogram,
    sample_acf,
)


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Each weight is the one before, times a fraction that depends on j and d. Start from π₀ = 1.",
        "πⱼ = πⱼ₋₁ · (j − 1 − d) / j. Take j = 1, 2 and 3 in turn, and keep the signs.",
    ),
    moral="A fractional difference subtracts a little of every past value, with weights that never stop.",
    lesson="13_long_memory#A fraction of a difference",
    revision=2,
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
                    "These look like the ψ-weights, which belong to the power −d.",
                ),
                Slip(
                    "signs",
                    -fractional_weights(d, 4)[1:],
                    "The sizes are right, and it looks as if the signs were dropped. The π's include them.",
                ),
                Slip(
                    "no_factorial",
                    np.cumprod(j - 1 - d),
                    "The first is right. It looks as if the others were not divided by their factorials.",
                ),
                Slip(
                    "ratios",
                    (j - 1 - d) / j,
                    "These look like the ratios of neighbouring weights. Multiply them up.",
                ),
                Slip(
                    "plus_b",
                    fractional_weights(d, 4)[1:] * (-1) ** j,
                    "These look like the weights for 1 + B. Each power of −B brings its own sign.",
                ),
                Slip(
                    "from_lag_zero",
                    fractional_weights(d, 3),
                    "These look like π₀, π₁ and π₂. Start one step later.",
                ),
                Slip(
                    "factor_late",
                    np.cumprod((j - d) / j),
                    "It looks as if each factor has j − d on top. The first should be −d.",
                    since=2,
                ),
                Slip(
                    "three_for_six",
                    np.cumprod(j - 1 - d) / j,
                    "The first two are right. It looks as if the third was divided by 3, where it needs 3! = 6.",
                    since=2,
                ),
                Slip(
                    "powers",
                    (-d) ** j,
                    "These look like the powers of −d. Each step has a factor of its own.",
                    since=2,
                ),
                Slip(
                    "top_reversed",
                    np.cumprod((d + j - 1) / -j),
                    "The first is right. It looks as if the binomial series has d + 1 and d + 2, where it needs d − 1 and d − 2.",
                    since=2,
                ),
            ],
            decimals=3,
        ),
        model=f"$(1 - B)^{{{d}}} X_t = Z_t$",
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Going from lag 10 to lag 20 multiplies the correlation by some ratio. That move is both ten steps and one doubling.",
        "From lag 20 to lag 80, count the tens of steps for one law, and the doublings for the other.",
    ),
    moral="Two laws that agree at short lags can disagree many times over at long ones.",
    lesson="13_long_memory#Two ways to fade",
    revision=2,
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
                    Slip(
                        "doublings",
                        rho20 * ratio**2,
                        "It looks as if you counted doublings. This law counts steps.",
                    ),
                    Slip(
                        "from_zero",
                        rho20 * ratio**8,
                        "It looks as if you applied all 80 steps to a value that has had 20.",
                    ),
                    Slip(
                        "no_constant",
                        rho20**4,
                        "It looks as if you took c to be 1, which does not fit both values.",
                    ),
                    Slip(
                        "no_constant_at_ten",
                        rho10**8,
                        "It looks as if you took c to be 1, and used only the value at lag 10.",
                        since=2,
                    ),
                    Slip(
                        "constant_dropped",
                        ratio**8,
                        "It looks as if r is right, and c was left out.",
                        since=2,
                    ),
                    Slip(
                        "ratio_each_step",
                        rho20 * ratio**60,
                        "It looks as if you applied the ratio at every step. It goes with ten steps.",
                        since=2,
                    ),
                    Slip(
                        "ten_too_many",
                        rho20 * ratio**7,
                        "This looks like the value at lag 90. Count the steps from where you start.",
                        since=2,
                    ),
                    Slip(
                        "ten_too_few",
                        rho20 * ratio**5,
                        "This looks like the value at lag 70. Count the steps from where you start.",
                        since=2,
                    ),
                    Slip(
                        "fourfold",
                        rho20 * ratio**4,
                        "It looks as if you applied the ratio four times. It goes with ten steps, not twenty.",
                        since=2,
                    ),
                    Slip(
                        "straight_line",
                        rho20 - 6 * (rho10 - rho20),
                        "It looks as if you drew a straight line through ρ. It is log ρ that is straight.",
                        since=2,
                    ),
                ],
                decimals=3,
            ),
            hyperbolic=Number(
                rho20 * ratio**2,
                [
                    Slip(
                        "steps",
                        rho20 * ratio**6,
                        "It looks as if you counted steps. This law counts doublings.",
                    ),
                    Slip(
                        "fourfold",
                        rho20 * ratio**4,
                        "It looks as if you counted four doublings. The lag is only four times as long.",
                    ),
                    Slip(
                        "power_one",
                        rho20 / 4,
                        "It looks as if you took α to be 1. The two given values set the rate.",
                    ),
                    Slip(
                        "doubling_too_many",
                        rho20 * ratio**3,
                        "This looks like the value at lag 160. Count the doublings from where you start.",
                        since=2,
                    ),
                    Slip(
                        "doubling_too_few",
                        rho20 * ratio,
                        "This looks like the value at lag 40. Count the doublings from where you start.",
                        since=2,
                    ),
                    Slip(
                        "no_constant",
                        rho20 ** (np.log(80) / np.log(20)),
                        "It looks as if you took c to be 1, which does not fit both values.",
                        since=2,
                    ),
                    Slip(
                        "constant_dropped",
                        ratio ** np.log2(80),
                        "It looks as if α is right, and c was left out.",
                        since=2,
                    ),
                    Slip(
                        "growing",
                        rho20 / ratio**2,
                        "It looks as if α has the wrong sign. Your correlation grows with the lag.",
                        since=2,
                    ),
                ],
                decimals=3,
            ),
        ),
        model=f"$\\rho(10) = {rho10}, \\quad \\rho(20) = {rho20}$",
    )


@exercise(
    points=2,
    task="plot",
    hints=(
        "Draw the three again with both axes logarithmic: `ax.loglog` does it. Which stays straight to the end?",
        "The line's slope is the change in log ρ over the change in log h, and it equals 2d − 1.",
    ),
    moral="On logarithmic axes long memory is a straight line, whose slope is 2d − 1.",
    lesson="13_long_memory#Two ways to fade",
    revision=2,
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
    if draws.revision >= 2:  # the AR(1) is the highest at every lag, so that only the shape tells
        curves["one"] = (draws.number(1.1, 1.3) * curves["long"][-1]) ** (lags / 200)
    why = {
        "long": "",
        "one": "{} starts high, but each step costs it the same share. On logarithmic axes it bends down.",
        "two": "{} drops and then lingers, but on logarithmic axes its tail still plunges.",
    }
    letters = dict(zip(draws.shuffled(list(curves)), "ABC"))
    table = {letter: curves[kind].round(12) for kind, letter in letters.items()}

    def picture(letter: str, d: float) -> str:
        ax = plot.panels()
        ax.loglog(lags, table[letter], color=plot.THEORY, label=f"ACF {letter}")
        line = table[letter][9] * (lags / 10) ** (2 * np.clip(d, -3, 3) - 1)
        ax.loglog(lags, line, "--", color=plot.AR, label="the slope that your d implies")
        ax.set(xlabel="lag", ylabel="correlation")
        ax.legend()
        return "The ACF that you chose, on logarithmic axes. The dashed line has your d's slope, and meets it at lag 10."

    return Problem(
        {},
        Parts(
            letter=Choice(
                letters["long"], {letter: why[kind].format(letter) for kind, letter in letters.items()}
            ),
            d=Number(
                d,
                [
                    Slip("slope", 2 * d - 1, "This looks like the slope itself. Solve for d."),
                    Slip("alpha", 1 - 2 * d, "This looks like α, the size of the slope. Solve for d."),
                    Slip(
                        "spectrum_slope",
                        0.5 - d,
                        "It looks as if you set the slope to −2d. That is the spectrum's, and this is the ACF.",
                    ),
                    Slip("hurst", d + 0.5, "This looks like the Hurst exponent, not d."),
                    Slip(
                        "not_halved",
                        2 * d,
                        "This looks like the slope plus 1. That gives d for the echo, and this is the ACF.",
                        since=2,
                    ),
                    Slip("slope_upwards", 1 - d, "It looks as if the slope lost its minus sign.", since=2),
                    Slip("first_correlation", d / (1 - d), "This looks like ρ(1), which is not d.", since=2),
                ],
                follows=lambda letter: table[letter][0] / (1 + table[letter][0]),
            ),
        ),
        picture=picture,
        data={"acfs": pd.DataFrame(table, index=pd.Index(lags, name="lag"))},
    )


def _difference(x: Array, d: float) -> Array:
    return np.convolve(x, fractional_weights(d, len(x)))[: len(x)]


def _filtered(x: Array, weights: Array) -> Array:
    return np.convolve(x, weights)[: len(x)]


def _always_subtracting(x: Array, d: float) -> Array:
    return _filtered(x, np.append(1.0, -np.abs(fractional_weights(d, len(x))[1:])))


def _cut_short(x: Array, d: float, count: int) -> Array:
    return _filtered(x, fractional_weights(d, count))


@exercise(
    points=3,
    task="function",
    hints=(
        "Build as many weights as there are values, by the recursion. Output t is π₀x[t] + π₁x[t − 1] + … + πₜx[0].",
        "`np.convolve` forms those sums and then some more, which you must cut off. With d = 1 you should get plain differences.",
    ),
    moral="One recursion covers differencing, summing, and every fraction of either.",
    lesson="13_long_memory#A fraction of a difference",
    revision=2,
)
def write_the_fractional_difference(draws: Draws) -> Problem:
    longest = 1100 if draws.revision >= 2 else 600

    def cases(draws: Draws) -> list[dict[str, object]]:
        powers = [1.0, draws.number(0.1, 0.45), 0.0, -draws.number(0.1, 0.45), draws.number(0.55, 0.9), -1.0]
        short = [{"x": draws.normals(n, 2, 1) + 5, "d": d} for n, d in zip([3, 4, 4, 5, 40, 6], powers)]
        # A long series catches weights that were cut off at a round number.
        return [*short, {"x": draws.normals(longest, 2, 1) + 5, "d": -draws.number(0.2, 0.45)}]

    return Problem(
        {},
        Function(
            _difference,
            cases,
            [
                Slip(
                    "summed",
                    lambda x, d: _difference(x, -d),
                    "It looks as if you have the weights for the power −d.",
                ),
                Slip(
                    "centred",
                    lambda x, d: np.convolve(x, fractional_weights(d, len(x)), "same"),
                    "It looks as if you kept the middle of the convolution, which uses future values. Keep its start.",
                ),
                Slip(
                    "mean_removed",
                    lambda x, d: _difference(x - x.mean(), d),
                    "It looks as if you subtracted the mean. Filter the values as they are.",
                ),
                Slip(
                    "always_subtracting",
                    _always_subtracting,
                    "It looks as if your weights after the first are never positive. For a negative d they should be.",
                ),
                Slip(
                    "whole_convolution",
                    lambda x, d: np.convolve(x, fractional_weights(d, len(x))),
                    "This looks like the whole convolution, which runs on past the end of `x`.",
                ),
                Slip(
                    "factor_late",
                    lambda x, d: _difference(x, d - 1),
                    "It looks as if each factor of your recursion is too large by 1/j. π₁ should be −d.",
                ),
                Slip(
                    "plus_b",
                    lambda x, d: _filtered(x, fractional_weights(d, len(x)) * (-1) ** np.arange(len(x))),
                    "It looks as if you have the weights for 1 + B. Each power of −B brings its own sign.",
                ),
                Slip(
                    "oldest_first",
                    lambda x, d: np.cumsum(x * fractional_weights(d, len(x))),
                    "It looks as if π₀ multiplies the oldest value. It belongs to the newest.",
                ),
                *(
                    Slip(
                        f"cut_at_{count}",
                        partial(_cut_short, count=count),
                        f"It looks as if your weights stop after {count}. Each value needs the whole of its past.",
                    )
                    for count in (50, 100, 1000)
                    if count < longest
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
    lesson="13_long_memory#Estimating d",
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
                Slip(
                    "unchanged",
                    lambda x, m: _log_periodogram(x, m, -1, 0),
                    "This looks like the function as you found it.",
                ),
                Slip(
                    "not_halved",
                    lambda x, m: _log_periodogram(x, m, -1),
                    "The regression is right, but this looks like minus its slope, which is not d.",
                ),
                Slip(
                    "frequency_zero",
                    lambda x, m: _log_periodogram(x, m, -2, 0),
                    "The last line is right, but it looks as if the values of `power` do not belong to their frequencies.",
                ),
                Slip(
                    "one_too_few",
                    lambda x, m: _log_periodogram(x, m - 1),
                    "It looks as if your frequencies stop one short of m/n.",
                ),
                Slip(
                    "one_too_many",
                    lambda x, m: _log_periodogram(x, m + 1),
                    "It looks as if your frequencies go one beyond m/n.",
                ),
                Slip(
                    "sign_lost",
                    lambda x, m: _log_periodogram(x, m, 2),
                    "It looks as if the minus sign was lost. A positive d makes the periodogram fall.",
                ),
                Slip(
                    "doubled",
                    lambda x, m: _log_periodogram(x, m, -0.5),
                    "It looks as if you doubled the slope. Write it in terms of d, and solve for d.",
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
    lesson="13_long_memory#The error of a mean",
    revision=2,
)
def years_for_a_better_mean(draws: Draws) -> Problem:
    n, d, error = 10 * draws.integer(5, 15), draws.number(0.2, 0.38), draws.number(20, 40, 0)
    wanted = round(error * draws.number(0.55, 0.8), 0)
    gain = error / wanted
    years = n * gain ** (1 / (0.5 - d))
    too_few = [
        Slip(name, n * gain**power, words, since=2)
        for name, power, words in [
            ("power_not_undone", 0.5 - d, "It looks as if you applied the power that needs undoing."),
            (
                "upside_down",
                1 / (d - 0.5),
                "It looks as if the ratio of the errors is upside down. A smaller error needs a longer record.",
            ),
            ("in_proportion", 1, "It looks as if you took the error to fall like 1/n."),
        ]
    ]
    return Problem(
        {"n": n, "d": d, "error": error, "wanted": wanted},
        Number(
            years,
            [
                Slip(
                    "square_root_law",
                    n * gain**2,
                    "This looks like the answer for short memory. Here the power depends on d.",
                ),
                Slip(
                    "variance",
                    n * gain ** (1 / (1 - 2 * d)),
                    "It looks as if you used the power 2d − 1. That is for the variance, and these are standard errors.",
                ),
                Slip(
                    "factor",
                    years / n,
                    "This looks like the factor by which the record must grow. Give it in years.",
                ),
                Slip(
                    "extra", years - n, "This looks like the number of further years. Give the whole length."
                ),
                Slip(
                    "power_d",
                    n * gain ** (1 / d),
                    "It looks as if you took the error to fall like n to the power −d.",
                    since=2,
                ),
                Slip(
                    "errors_squared",
                    n * gain ** (2 / (0.5 - d)),
                    "It looks as if you squared the errors, and kept the standard error's power.",
                    since=2,
                ),
                *too_few,
            ],
            decimals=0,
            tolerance=0.02 * years,
            also=[n * ratio ** (1 / (0.5 - d)) for ratio in (round(gain, 2), 1 / round(1 / gain, 2))],
        ),
        model=f"$(1 - B)^{{{d}}} (X_t - \\mu) = Z_t$",
    )


@exercise(
    points=2,
    task="code",
    hints=(
        "Build ρ(1) to ρ(n − 1) by the recursion, starting from ρ(0) = 1. `sd` squared is γ(0).",
        "The variance of the mean is γ(0)/n times 1 + 2 Σ (1 − h/n) ρ(h). Finish with a square root.",
    ),
    moral="Each distant correlation is small, but together they decide the error of a mean.",
    lesson="13_long_memory#The error of a mean",
    revision=2,
)
def long_memory_error_bar(draws: Draws) -> Problem:
    n, d, sd = draws.integer(100, 500), draws.number(0.2, 0.42), draws.number(20, 90, 0)
    rho, h = fractional_acf(d, n - 1), np.arange(1, n)

    def error(terms: Array) -> float:
        return float(sd * np.sqrt((1 + terms.sum()) / n))

    pairs = 2 * (1 - h / n)
    near_misses = {
        "lag_zero_again": (
            error(np.append(2, pairs * rho)),
            "It looks as if your sum starts at lag 0, which the 1 in the bracket has counted already.",
        ),
        "lags_early": (
            error(pairs * np.append(1, rho[:-1])),
            "It looks as if each lag has the correlation of the lag before.",
        ),
        "lags_late": (
            error(pairs * fractional_acf(d, n)[1:]),
            "It looks as if each lag has the correlation of the lag after.",
        ),
        "first_factor_lost": (
            error(pairs * fractional_acf(d, n)[1:] / rho[0]),
            "It looks as if your recursion starts a step late. ρ(1) is d/(1 − d).",
        ),
        "bare_power": (
            error(pairs * h ** (2 * d - 1)),
            "It looks as if you took ρ(h) to be a bare power of h. Use the exact recursion.",
        ),
        "scaled_power": (
            error(pairs * rho[0] * h ** (2 * d - 1)),
            "It looks as if you took ρ(h) to be ρ(1) times a power of h. Use the exact recursion.",
        ),
        "echo": (
            error(pairs * fractional_weights(-d, n)[1:]),
            "It looks as if you took the ψ-weights for the correlations.",
        ),
        "one_fewer": (
            error(pairs * rho) * np.sqrt(n / (n - 1)),
            "It looks as if you divided by n − 1. Nothing is estimated here.",
        ),
        "sd_unsquared": (
            error(pairs * rho) / np.sqrt(sd),
            "It looks as if you took `sd` for γ(0), which is its square.",
        ),
    }
    return Problem(
        {"n": n, "d": d, "sd": sd},
        Number(
            error(2 * (1 - h / n) * rho),
            [
                Slip("independent", sd / np.sqrt(n), "This looks like the error for independent values."),
                Slip(
                    "short_memory",
                    error(2 * (1 - h / n) * rho[0] ** h),
                    "This looks like the error for an AR(1) with the same ρ(1). These correlations fade more slowly.",
                ),
                Slip(
                    "power_law",
                    sd * n ** (d - 0.5),
                    "This looks like `sd` times a power of n. The error is only proportional to that, so add up the correlations.",
                ),
                Slip(
                    "shock_sd",
                    error(2 * (1 - h / n) * rho) * np.sqrt(gamma(1 - 2 * d)) / gamma(1 - d),
                    "It looks as if you took `sd` for the shocks' σ. It belongs to the process itself.",
                ),
                Slip(
                    "all_pairs",
                    error(2 * rho),
                    "It looks as if you gave every lag n pairs. Long lags have fewer.",
                ),
                Slip(
                    "one_side",
                    error((1 - h / n) * rho),
                    "It looks as if each lag counts once. It comes twice, as h and as −h.",
                ),
                Slip(
                    "variance", error(2 * (1 - h / n) * rho) ** 2, "This looks like the variance of the mean."
                ),
                *(Slip(name, value, words, since=2) for name, (value, words) in near_misses.items()),
            ],
            decimals=3 if draws.revision >= 2 else 1,
        ),
        model=f"$(1 - B)^{{{d}}} (X_t - \\mu) = Z_t, \\quad \\gamma(0) = {sd:.0f}^2$",
    )


@cache
def _whittle_grid(n: int) -> tuple[Array, Array, Array]:
    """Values of d, and for each 1/g at the Fourier frequencies and the mean of log g, where g is the spectrum's shape."""
    grid = np.linspace(-0.49, 0.49, 491)
    inverse_shapes = (2 * np.sin(np.pi * np.arange(1, n // 2 + 1) / n)) ** (2 * grid[:, None])
    return grid, inverse_shapes, -np.log(inverse_shapes).mean(axis=1)


def _whittle(x: Array, determinant: bool = False) -> float:
    """Whittle's d on a grid, so that a redraw does not hang on an optimiser.

    `al.fit_arfima` keeps the determinant, mean(log g). Many books drop it, and their d is a little lower.
    """
    grid, inverse_shapes, log_shapes = _whittle_grid(len(x))
    cost = np.log(inverse_shapes @ periodogram(x)[1])
    if determinant:
        cost += log_shapes
    return float(grid[cost.argmin()])


def _fine_whittle(x: Array, determinant: bool = True, ar: bool = False) -> float:
    """The same, moved to the bottom of the parabola through its neighbours. `ar` allows for an AR(1) term."""
    grid, inverse_shapes, log_shapes = _whittle_grid(len(x))
    freqs, power = periodogram(x)
    total = inverse_shapes @ power
    cost = np.log(total) + determinant * log_shapes
    if ar:
        phi = inverse_shapes @ (power * np.cos(2 * np.pi * freqs)) / total
        cost += np.log(1 - phi**2) - 2 * np.arctanh(phi) / len(freqs)
    best = int(cost.argmin())
    if best in (0, len(grid) - 1):
        return float(grid[best])
    left, middle, right = cost[best - 1 : best + 2]
    return float(grid[best] + (grid[1] - grid[0]) * (left - right) / (left - 2 * middle + right) / 2)


def _levelled(x: Array, moved: int) -> Array:
    return np.concatenate([piece - piece.mean() for piece in (x[:moved], x[moved:])])


def _other_estimates(x: Array, moved: int) -> list[Slip]:
    """What else a student might give as the d of the right gauge."""
    before, after = _fine_whittle(x[:moved]), _fine_whittle(x[moved:])
    rho = sample_acf(x, 1)[-1]
    estimates = {
        "before": (before, "This looks like the d of the years before the move. Fit the whole record."),
        "after": (after, "This looks like the d of the years after the move. Fit the whole record."),
        "averaged": (
            (before + after) / 2,
            "This looks like the average of the two pieces' d. Fit the whole record.",
        ),
        "levelled": (
            _fine_whittle(_levelled(x, moved)),
            "It looks as if you took each piece's mean out first. Fit the record as it stands.",
        ),
        "with_ar": (
            _fine_whittle(x, ar=True),
            "This looks like the d of a fit with an AR term. Fit fractional noise alone.",
        ),
        "no_determinant": (
            _fine_whittle(x, determinant=False),
            "This looks like Whittle's estimate without the mean of log g, which `al.fit_arfima` keeps.",
        ),
        "regression": (
            _log_periodogram(x, len(x) // 2),
            "This looks like the log-periodogram estimate. Use `al.fit_arfima`.",
        ),
        "from_rho": (
            rho / (1 + rho),
            "This looks like the d that matches the sample ρ(1). Use `al.fit_arfima`.",
        ),
    }
    return [Slip(name, value, words, since=3) for name, (value, words) in estimates.items()]


@exercise(
    points=3,
    task="data",
    hints=(
        "A fit to a whole record cannot tell memory from a shift. Fit the years before the move, and those from it on.",
        "`al.fit_arfima(piece).d` gives each piece its own mean. Look for the gauge whose d is well above 0 in both.",
    ),
    moral="Long memory is in every piece of a record. A shift is only in the join.",
    lesson="13_long_memory#A level shift can pass for long memory",
    revision=3,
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

    def estimate(method: Callable[[Array], float]) -> Number:
        d = {letter: method(x) for letter, x in levels.items()}
        slips = [Slip("hurst", d[real] + 0.5, "This looks like the Hurst exponent, not d.")]
        slips += [
            Slip(f"shift_{letter}", d[letter], f"This looks like the d of gauge {letter}.")
            for letter in others
        ]
        return Number(d[real], slips, tolerance=0.0065, follows=lambda gauge: d[gauge])

    def picture(gauge: str) -> str:
        left, right = plot.panels(1, 2, sharey=True)
        plot.correlogram(levels[gauge], left, lags=40, title=f"Gauge {gauge}")
        plot.correlogram(
            _levelled(levels[gauge], moved), right, lags=40, title="Each piece less its own mean"
        )
        return "The ACF of the gauge that you chose, before and after any shift at the move is taken out."

    # Revision 1 goes with an al.fit_arfima that had the shorter form, so it draws on that and accepts both.
    shorter = estimate(_whittle)
    draws.require(shorter.answer < 0.461 and not shorter.confusion(1))
    answer = replace(
        estimate(partial(_whittle, determinant=True)), also=[shorter.answer] if draws.revision == 1 else []
    )
    draws.require(not answer.confusion(1), since=2)
    if draws.revision >= 3:
        # On the whole record, a moved gauge seems to have the most memory by each of the usual measures.
        for measure in _fine_whittle, partial(_fine_whittle, ar=True), lambda x: sample_acf(x, 20)[-1]:
            draws.require(max(measure(levels[letter]) for letter in others) > measure(levels[real]) + 0.01)
        answer, near = estimate(_fine_whittle), _other_estimates(levels[real], moved)
        draws.require(
            all(
                abs(slip.answer - answer.answer) > (0.007 if slip.name == "with_ar" else 0.0021)
                for slip in near
            )
        )
        answer = replace(answer, slips=[*answer.slips, *near], decimals=3, tolerance=None)
    return Problem(
        {"moved": moved},
        Parts(gauge=Choice(real, reasons), d=replace(answer, fitted=True)),
        data={"levels": pd.DataFrame(levels).rename_axis("year")},
        picture=picture,
    )


def _shared(power: float, past: int, gap: int, future: int) -> float:
    """The covariance of the two periods' totals, if a total over n years has the variance n to this power."""
    return ((past + gap + future) ** power - (past + gap) ** power - (gap + future) ** power + gap**power) / 2


def _correlation_of_means(d: float, past: int, gap: int, future: int) -> float:
    return _shared(2 * d + 1, past, gap, future) / (past * future) ** (d + 0.5)


@exercise(
    points=4,
    task="derivation",
    hints=(
        "Work with totals, not means. How does the variance of a total depend on its number of years?",
        "Write out the variances of the totals over all three periods and over two neighbours. Combine them to leave one covariance.",
    ),
    moral="Only the ratios of the lengths matter: under long memory, centuries are as alike as decades.",
    lesson="13_long_memory#The error of a mean",
)
def old_record_new_dam(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, float]]:
        periods = [
            (10 * draws.integer(8, 15), 10 * draws.integer(2, 4), 10 * draws.integer(5, 7)),
            (100, 0, 100),
            (10 * draws.integer(3, 6), 10 * draws.integer(10, 30), 10 * draws.integer(7, 9)),
            (10 * draws.integer(40, 60), 0, 10 * draws.integer(3, 8)),
        ]
        return [
            {"d": draws.number(0.15, 0.45), "past": past, "gap": gap, "future": future}
            for past, gap, future in periods
        ]

    def with_power(times: float, plus: float) -> Callable[..., float]:
        return lambda d, *lengths: _correlation_of_means((times * d + plus - 1) / 2, *lengths)

    slips = [
        Slip(
            "no_gap",
            lambda d, past, gap, future: _correlation_of_means(d, past, 0, future),
            "This looks like the answer for periods that touch. The years between them count.",
        ),
        Slip(
            "not_halved",
            lambda *given: 2 * _correlation_of_means(*given),
            "It looks as if a 2 is missing. The variance of a sum holds each covariance twice.",
        ),
        Slip(
            "gap_not_restored",
            lambda d, past, gap, future: (
                _correlation_of_means(d, past, gap, future)
                - gap ** (2 * d + 1) / (past * future) ** (d + 0.5) / 2
            ),
            "It looks as if the variance of the years between was taken off twice, and added only once.",
        ),
        Slip(
            "gap_unrelated",
            lambda d, past, gap, future: (
                ((past + gap + future) ** (2 * d + 1) - sum(n ** (2 * d + 1) for n in (past, gap, future)))
                / (2 * (past * future) ** (d + 0.5))
            ),
            "It looks as if you left out the covariances of the years between with the record and with the dam's life.",
        ),
        Slip(
            "gap_in_dams_life",
            lambda d, past, gap, future: _correlation_of_means(d, past, 0, gap + future),
            "It looks as if you counted the years between as part of the dam's life.",
        ),
        Slip(
            "gap_in_record",
            lambda d, past, gap, future: _correlation_of_means(d, past + gap, 0, future),
            "It looks as if you counted the years between as part of the record.",
        ),
        Slip(
            "covariance_of_totals",
            lambda d, *lengths: _shared(2 * d + 1, *lengths),
            "This looks like the covariance of the totals. Divide it by both standard deviations.",
        ),
        Slip(
            "covariance_of_means",
            lambda d, past, gap, future: _shared(2 * d + 1, past, gap, future) / (past * future),
            "This looks like the covariance of the means. Divide it by both standard deviations.",
        ),
        Slip(
            "no_root",
            lambda d, past, gap, future: (
                _shared(2 * d + 1, past, gap, future) / (past * future) ** (2 * d + 1)
            ),
            "It looks as if you divided by the variances, and not by their roots.",
        ),
        Slip(
            "power_of_a_mean",
            with_power(2, -1),
            "It looks as if you gave a total the variance of a mean. A total is n times its mean.",
        ),
        Slip(
            "times_n",
            with_power(2, 0),
            "It looks as if you multiplied the mean's variance by n. A factor is squared when it comes out of a variance.",
        ),
        Slip(
            "power_of_an_error",
            with_power(1, 0.5),
            "It looks as if you used the power of a total's standard deviation for its variance.",
        ),
    ]
    return Problem({}, Function(_correlation_of_means, cases, slips))


@exercise(
    points=4,
    task="written",
    hints=(
        "Covariances of independent series add. For (b), integrate by parts, and split one factor 1 − φ off what is left.",
        "Write ρ(h)/ρ(h − 1) as 1 less something small, and take logs, as the lesson did for the echo.",
    ),
    moral="Long memory needs no part that remembers for ever, only parts whose memories have no upper limit.",
    lesson="13_long_memory#Two ways to fade",
)
def many_small_stores(draws: Draws) -> Problem:
    return Problem({}, Written())
