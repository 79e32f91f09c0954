"""Lesson 15, unchanged but for its path, on real series that the course does not bundle, beside R's auto.arima.

python benchmarks/own_series.py [NAME ...]

It needs Rscript with the forecast package, which brings tseries. What R prints is cached in the temporary
directory, under a hash of the script and its input.
"""

import contextlib
import hashlib
import io
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd

import armalab as al

LESSON = Path(__file__).parents[1] / "notebooks" / "15_your_own_data.ipynb"
CACHE = Path(tempfile.gettempdir()) / "armalab-own-series"


class Source(NamedTuple):
    values: str  # an R expression
    start: str = ""  # with none, the file is a bare column
    step: str = ""
    period: float = 1  # what R is told


SERIES = {
    "JohnsonJohnson": Source("JohnsonJohnson", "1960", "QS", 4),
    "UKgas": Source("UKgas", "1960", "QS", 4),
    "austres": Source("austres", "1971-04", "QS", 4),
    "woolyrnq": Source("forecast::woolyrnq", "1965", "QS", 4),
    "USAccDeaths": Source("USAccDeaths", "1973", "MS", 12),
    "ldeaths": Source("ldeaths", "1974", "MS", 12),
    "wineind": Source("forecast::wineind", "1980", "MS", 12),
    "airmiles": Source("airmiles", "1937", "YS"),
    "discoveries": Source("discoveries", "1860", "YS"),
    "nhtemp": Source("nhtemp", "1912", "YS"),
    "WWWusage": Source("WWWusage"),
    "lh": Source("lh"),
    "treering": Source("treering"),
    "DAX": Source("EuStockMarkets[, 'DAX']"),
    # Gaps
    "presidents": Source("presidents", "1945", "QS", 4),
    "ozone": Source("airquality$Ozone", "1973-05-01", "D", 7),
    # Breaks: of level among the training values, of level among the hidden ones, and of slope
    "beaver2": Source("beaver2$temp"),
    "front_seats": Source("Seatbelts[, 'front']", "1969", "MS", 12),
    "gas": Source("forecast::gas", "1956", "MS", 12),
    # Long seasons. The only one in datasets or forecast is taylor, which the course bundles.
    "iceland_temp": Source("{data(ice.river, package='tseries'); ice.river[, 'temp']}", "1972", "D", 365.25),
    "iceland_flow": Source(
        "{data(ice.river, package='tseries'); ice.river[, 'flow.jok']}", "1972", "D", 365.25
    ),
}

# A period over 24 gets Fourier terms, as many as AICc picks: seasonal AR and MA terms cannot reach lag 365.
RIVAL = """
suppressMessages(library(forecast))
y <- ts(scan(file("stdin"), quiet=TRUE), frequency={period}); n <- {n}; h <- {horizon}
first <- function(k) ts(y[1:k], frequency={period})
rows <- function(X, i) if (!is.null(X)) X[i, , drop=FALSE]
waves <- if ({period} > 24) lapply(1:6, function(K) fourier(y, K)) else list(NULL)
fits <- lapply(waves, function(X) auto.arima(first(n), xreg=rows(X, 1:n), seasonal=is.null(X)))
best <- which.min(sapply(fits, function(fit) fit$aicc)); fit <- fits[[best]]; X <- waves[[best]]
cat(as.character(fit), "\\n")
for (k in n:(length(y) - 1)) {{
    steps <- min(h, length(y) - k)
    known <- Arima(first(k), model=fit, xreg=rows(X, 1:k))
    cat(forecast(known, steps, xreg=rows(X, k + 1:steps))$mean[c(1, h)], "\\n")
}}
"""


def r(script: str, given: str = "") -> str:
    key = hashlib.sha256((script + given).encode()).hexdigest()[:16]
    source, printed = CACHE / f"{key}.R", CACHE / f"{key}.txt"
    if not printed.exists():
        source.write_text(f"options(digits=12)\n{script}\n")
        done = subprocess.run(["Rscript", source], input=given, text=True, capture_output=True)
        if done.returncode:
            sys.exit(done.stderr)
        printed.write_text(done.stdout)
    return printed.read_text()


def write_file(name: str, source: Source) -> Path:
    values = r(f"cat(suppressMessages({source.values}))").replace("NA", "nan").split()
    table, path = pd.DataFrame({"value": np.array(values, float)}), CACHE / f"{name}.csv"
    if source.start:
        table.insert(0, "date", pd.date_range(source.start, periods=len(table), freq=source.step))
    table.to_csv(path, index=False)
    return path


def run_lesson(path: Path) -> dict[str, Any]:
    """The names that the lesson leaves behind. Its figures are drawn, and nothing is shown."""
    code = "\n".join(cell.source for cell in nbformat.read(LESSON, 4).cells if cell.cell_type == "code")
    code, count = re.subn(r"(?m)^PATH = .*", "PATH = own_file", code)
    assert count == 1
    names: dict[str, Any] = {"own_file": path}
    with contextlib.redirect_stdout(io.StringIO()):
        exec(code, names)
    return names


def draw(caption: str) -> None:
    plt.gcf().canvas.draw()
    plt.close("all")


def compare(names: dict[str, Any], period: float) -> tuple[list[float], str]:
    """The lesson's hold-out RMSE over R's, one step ahead and at the lesson's horizon, and R's model."""
    y, n, horizon = names["y"], names["n"], names["horizon"]
    given = " ".join(map(str, y)).replace("nan", "NA")
    model, *lines = r(RIVAL.format(period=period, n=n, horizon=horizon), given).splitlines()
    forecasts, ratios = np.loadtxt([line.replace("NA", "nan") for line in lines]), []
    for column, h, errors in (0, 1, names["near"]), (1, horizon, names["far"]):
        actual = y.iloc[n + h - 1 :]
        theirs = (actual - forecasts[: len(actual), column])[errors.index]
        ratios.append(float(np.linalg.norm(errors["model"]) / np.linalg.norm(theirs)))
    return ratios, model.strip()


def describe(names: dict[str, Any]) -> str:
    extras = {
        "log": names["LOG"],
        f"power {names['POWER']}": names["POWER"] != 1,
        "drift": names["constant"],
        "waves": names["WAVES"],
        "break": names["BREAK"] is not None,
    }
    orders = f"{names['order']}{names['seasonal_order'] if names['PERIOD'] else ''}".replace(" ", "")
    return " ".join([orders, *(word for word, used in extras.items() if used)])


def main(chosen: list[str]) -> None:
    CACHE.mkdir(exist_ok=True)
    plt.switch_backend("agg")
    al.plot.show = draw
    print(f"{'':15}{'values':>6}{'steps':>6}{'CPU s':>7}{'end':>5}{'ratio':>7}{'1 step':>7}  the lesson; R")
    results = []
    for name in chosen:
        path, start = write_file(name, SERIES[name]), time.process_time()
        try:
            names = run_lesson(path)
        except Exception as error:
            print(f"{name:27}{time.process_time() - start:7.1f}{'no':>5}  {error!r}", flush=True)
            results.append((np.inf, np.inf))  # a dead end counts as a loss
            continue
        seconds = time.process_time() - start
        (near, far), model = compare(names, SERIES[name].period)
        results.append((near, far))
        print(
            f"{name:15}{len(names['y']):6}{names['horizon']:6}{seconds:7.1f}{'yes':>5}{far:7.3f}{near:7.3f}"
            f"  {describe(names)}; {model}",
            flush=True,
        )
    for title, ratios in zip(("One step ahead", "At the horizon"), np.transpose(results)):
        print(
            f"{title}: median ratio {np.median(ratios):.4f}, geometric mean {np.exp(np.log(ratios).mean()):.3f}"
        )


if __name__ == "__main__":
    main(sys.argv[1:] or list(SERIES))
