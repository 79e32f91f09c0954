"""What every submission would pay for. The process that forks imports this once, and its children inherit it."""

import gc
from importlib import import_module

from ...course import bank
from . import child

for name in ["scipy.signal", "scipy.stats", "statsmodels.tsa.api", "statsmodels.api"]:
    import_module(name)
package = import_module("armalab")
for name in package.__all__:
    getattr(package, name)
bank.homes()
child.warm_up()
gc.freeze()  # or each child's first collection would copy all of this
