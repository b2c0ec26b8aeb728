"""A panel of firms, for the tests of fixed effects."""

import numpy as np
import pandas as pd


def panel_frame(sizes):
    """Firms of these sizes, shuffled. Industries contain firms; years and plants split them."""
    rng = np.random.default_rng(len(sizes))
    firm = np.repeat(np.arange(len(sizes)), sizes)
    year = np.concatenate([np.arange(size) for size in sizes])
    n = len(firm)
    effect = rng.normal(size=len(sizes))[firm]
    x = rng.lognormal(size=n) + effect
    weight = rng.uniform(1, 9, n)
    columns = {
        "y": x + 3 * effect + rng.normal(size=n) * (1 + np.abs(x)),
        "x": x,
        "z": rng.normal(size=n),
        "firm": [f"f{number}" for number in firm],
        "industry": [f"i{number % 3}" for number in firm],
        "year": (year + firm) % 4,
        "plant": 2 * firm + year % 2,
        "weight": weight,
        "some_zero": weight * ((year != 1) | (firm % 3 != 0)),
        "lopsided": weight * np.where(year == 0, 1e4, 1),
    }
    return pd.DataFrame(columns, index=100 + np.arange(n)).iloc[rng.permutation(n)]
