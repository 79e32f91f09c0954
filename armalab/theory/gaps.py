"""The likelihood of a series with gaps."""

import numpy as np

from .._base.inputs import Array


def span(x: Array) -> slice:
    """From the first value that was seen to the last. Gaps outside it say nothing."""
    seen = ~np.isnan(x)
    return slice(int(seen.argmax()), len(x) - int(seen[::-1].argmax()))
