"""How fast fitting is beside statsmodels and R, what memory it takes, and how often it misses the best peak.

python benchmarks/fitting.py [speed] [growth] [peaks] [gaps] [missing] [select] [seasons] [limits]

Times are CPU times, here and in R, so set OPENBLAS_NUM_THREADS=1. A time of nan means that R is not
installed, refused the model or took over a minute.
"""

import multiprocessing
import os
import statistics
import subprocess
import sys
import time
import tracemalloc
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from scipy.signal import lfilter
from statsmodels.tsa.arima.model import ARIMA

import armalab as al
from armalab._base.inputs import MAX_LENGTH
from armalab.estimation.orders import MAX_LAG, MAX_ORDER

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support import random_process

ONE, TWO = al.ARMA(0.7, 0.4, mean=10), al.ARMA([1.0, -0.5], [0.4, 0.3], mean=10)
CAP = 2 * 10**9  # bytes of address space
R = """
input <- file("stdin"); y <- ts(scan(input, quiet = TRUE), frequency = {period}); close(input)
work <- function() suppressWarnings({call})
cpu <- function(times) sum(system.time(for (i in 1:times) work())[1:2]) / times
{setup}; first <- cpu(1)
cat(if (first > 1) first else cpu(min(20, ceiling(0.3 / max(first, 0.001)))))
"""


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The median of `repeats` runs after a first, or the first alone if it takes over a second."""
    times: list[float] = []
    while len(times) <= repeats:
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
        if times[0] > 1:
            return times[0]
    return statistics.median(times[1:])


def megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def r_seconds(y: np.ndarray, call: str, period: int = 0, setup: str = "invisible()") -> float:
    command = ["Rscript", "-e", R.format(call=call, period=period or 1, setup=setup)]
    values = " ".join(map(str, y)).replace("nan", "NA")
    try:
        return float(
            subprocess.check_output(command, input=values, text=True, timeout=60, stderr=subprocess.DEVNULL)
        )
    except (FileNotFoundError, subprocess.SubprocessError):
        return np.nan


def ours(y: np.ndarray, order: tuple[int, int], starts: int | None = None) -> object:
    return al.fit(y, (order[0], 0, order[1]), starts=starts).stderr  # the peers work theirs out too


def theirs(y: np.ndarray, order: tuple[int, int]) -> float:
    with warnings.catch_warnings(action="ignore"):
        return ARIMA(y, order=(order[0], 0, order[1])).fit().llf


def series(n: int, period: int = 0, missing: float = 0) -> np.ndarray:
    """An ARMA(1,1), with a seasonal (0,1,1) if there is a period. `missing` is a count, or a share below 1."""
    y = np.array(ONE.simulate(n, 1))
    if period:
        between = [0] * (period - 1)
        y = lfilter([1, *between, -0.6], [1, *between, -1], y - 10)
    count = round(missing * n if missing < 1 else missing)
    y[np.random.default_rng(1).choice(np.arange(1, n - 1), count, replace=False)] = np.nan
    return y


def whole_job(y: np.ndarray, period: int = 0, order: tuple[int, int, int] = (1, 0, 1)) -> object:
    """The model of `series`, with its standard errors and a forecast."""
    fit = al.fit(y, order, (0, 1, 1, period) if period else (0, 0, 0, 0))
    return fit.stderr, fit.forecast(10)


def r_whole_job(y: np.ndarray, period: int = 0) -> float:
    if period > 100:  # R sets up its filter in memory that grows as the period's fourth power
        return np.nan
    seasonal = "c(0, 1, 1)" if period else "c(0, 0, 0)"
    return r_seconds(y, f'predict(arima(y, c(1, 0, 1), {seasonal}, method = "ML"), 10)', period)


def speed() -> None:
    print(f"Mean ms over 5 series. OPENBLAS_NUM_THREADS={os.environ.get('OPENBLAS_NUM_THREADS', 'unset')}")
    print(f"{'':36}{'armalab':>9}{'statsmodels':>13}{'R':>7}{'speed-up':>10}{'over R':>8}")
    for process, n, starts in (ONE, 500, 1), (ONE, 500, None), (TWO, 500, None), (ONE, 10_000, None):
        order, paths = process.order, [process.simulate(n, seed) for seed in range(5)]
        times = [
            (
                seconds(partial(ours, y, order, starts)),
                seconds(partial(theirs, y, order), 1),
                r_seconds(y, f'arima(y, c({order[0]}, 0, {order[1]}), method = "ML")'),
            )
            for y in paths
        ]
        us, them, r = 1000 * np.mean(times, axis=0)
        print(
            f"{f'ARMA{order}, n={n}, starts={starts}':36}{us:9.1f}{them:13.1f}{r:7.1f}{them / us:9.1f}x{r / us:7.1f}x"
        )


def growth() -> None:
    for n in 500, 10_000, 100_000:
        work = partial(ours, ONE.simulate(n, 1), (1, 1))
        print(f"n={n}: {1000 * seconds(work, 15):.1f} ms, peak {megabytes(work):.1f} MB")


def peaks(count: int = 300) -> None:
    rng, rows = np.random.default_rng(2026), []
    for _ in al.progress(range(count)):
        y = random_process(rng, 2, 2).simulate(100, rng)
        rows.append([al.fit(y, (2, 0, 2)).loglik, theirs(y, (2, 2)), al.fit(y, (2, 0, 2), starts=60).loglik])
    us, them, _ = np.transpose(rows)
    best = np.max(rows, axis=1)
    print(
        f"Of {count} random ARMA(2,2) series of 100 values, more than 0.05 below the best of 60 starts and statsmodels:"
    )
    print(f"armalab {np.mean(us < best - 0.05):.1%}, statsmodels {np.mean(them < best - 0.05):.1%}")
    print(f"armalab is more than 0.05 below statsmodels in {np.mean(us < them - 0.05):.1%}")


def gaps() -> None:
    print("A few gaps: the aim is at most 3 times the time, and twice the memory, of the fit without them.")
    print(f"{'n':>7}{'period':>8}{'gaps':>6}{'s':>8}{'MB':>8}{'time':>8}{'memory':>8}{'R, s':>8}")
    for n, period in (100_000, 0), (520, 52), (10_000, 24), (1461, 365):
        for count in 0, 1, 5:
            y = series(n, period, count)
            work = partial(whole_job, y, period)
            us, memory = seconds(work, 1), megabytes(work)
            if not count:
                plain, plain_memory = us, memory
            r = r_whole_job(y, period) if count == 1 else np.nan
            ratios = f"{us / plain:7.1f}x{memory / plain_memory:7.1f}x"
            print(f"{n:7}{period:8}{count:6}{us:8.2f}{memory:8.1f}{ratios}{f'{r:8.2f}' * (count == 1)}")


def missing() -> None:
    print("Many gaps: the aim is no slower than R, in memory that grows only with n.")
    print(f"{'n':>7}{'period':>8}{'missing':>9}{'s':>8}{'R, s':>8}{'over R':>8}{'MB':>8}{'bytes/n':>9}")
    for n, period in (500, 0), (10_000, 0), (100_000, 0), (500, 12), (2000, 12):
        for share in 0.05, 0.3:
            y = series(n, period, share)
            work = partial(whole_job, y, period)
            us, r, memory = seconds(work), r_whole_job(y, period), megabytes(work)
            print(
                f"{n:7}{period:8}{share:9.0%}{us:8.3f}{r:8.3f}{r / us:7.1f}x{memory:8.1f}{1e6 * memory / n:9.0f}"
            )


def select() -> None:
    print("Beside an exhaustive auto.arima, which also tries each model without its constant, if it has one.")
    print(f"{'':42}{'models':>7}{'s':>8}{'R, s':>8}{'over R':>8}")
    airline = np.log(al.load("air_passengers").to_numpy())
    cases = [
        ("Lake Huron, n=98", al.load("lake_huron").to_numpy(), 3, 0, 0, 0),
        ("ARMA(2,2), n=500", TWO.simulate(500, 1), 3, 0, 0, 0),
        ("ARMA(1,1), n=5000", ONE.simulate(5000, 1), 3, 0, 0, 0),
        ("ARIMA(1,1,1), n=200", np.cumsum(ONE.simulate(200, 1) - 10), 3, 1, 0, 0),
        ("log air passengers, n=144, period 12", airline, 2, 1, 1, 12),
        ("seasonal ARIMA, n=200, period 4", series(200, 4), 2, 0, 1, 4),
    ]
    for name, y, most, d, D, period in cases:
        work = partial(al.select, y, most, most, d, (0, D, 0, period), max_P=D, max_Q=D)
        call = (
            f"auto.arima(y, d = {d}, D = {D}, max.p = {most}, max.q = {most}, max.P = {D}, max.Q = {D}, "
            "max.order = 99, allowdrift = FALSE, stepwise = FALSE, approximation = FALSE)"
        )
        us, r = seconds(work, 1), r_seconds(y, call, period, "library(forecast)")
        print(f"{name:42}{((most + 1) * (D + 1)) ** 2:7}{us:8.2f}{r:8.2f}{r / us:7.1f}x")


def seasons() -> None:
    print("An ARMA(1,1) with a seasonal (0,1,1), and then with a seasonal (1,0,0).")
    print(f"{'n':>7}{'period':>8}{'(0,1,1), s':>12}{'R, s':>8}{'(1,0,0), s':>12}")
    for n, period in (240, 12), (2016, 48), (4032, 168), (1461, 365):
        y = series(n, period)
        us, r = seconds(partial(whole_job, y, period), 1), r_whole_job(y, period)
        autoregressive = seconds(lambda y=y, period=period: al.fit(y, (1, 0, 1), (1, 0, 0, period)).stderr, 1)
        print(f"{n:7}{period:8}{us:12.2f}{r:8.2f}{autoregressive:12.2f}")


def limits() -> None:
    print(
        f"At the limits, each in a process capped at {CAP / 1e9:.0f} GB. This takes minutes, and needs Linux."
    )
    longest = MAX_LAG - 1
    cases = [(MAX_LENGTH, 0, share, 1) for share in (0, 1, 0.3)]
    cases += [(4 * longest, longest, share, 1) for share in (0, 1, 0.05)]
    cases += [(MAX_LENGTH, longest, 0, 1), (MAX_LENGTH, 24, 0.05, 1), (MAX_LENGTH, 0, 0, MAX_ORDER)]
    for n, period, share, p in cases:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            outcome = pool.submit(capped, n, period, share, p)
            print(
                f"n={n}, period={period}, missing={share}, p={p}: {outcome.exception() or outcome.result()}"
            )


def capped(n: int, period: int, share: float, p: int) -> str:
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    y, start = series(n, period, share), time.process_time()
    try:
        whole_job(y, period, (p, 0, int(p == 1)))
        outcome = "finished"
    except ValueError as refusal:
        outcome = f"refused ({refusal})"
    except MemoryError:
        outcome = "OUT OF MEMORY"
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    return f"{outcome} in {time.process_time() - start:.1f} s, with {peak:.0f} MB resident"


if __name__ == "__main__":
    sections = {f.__name__: f for f in (speed, growth, peaks, gaps, missing, select, seasons, limits)}
    for name in sys.argv[1:] or sections:
        sections[name]()
