import numpy as np
import pandas as pd
import pytest

from jacklib.book.report import loading


@pytest.fixture
def study_of(tmp_path):
    def study_of(frame, formula="y ~ x", groups="", weights="", **read):
        frame.to_csv(tmp_path / "data.csv", index=False)
        return loading.load(tmp_path / "data.csv", formula, groups, weights, read)

    return study_of


@pytest.fixture
def panel(rng):
    """Twelve firms in six states, over five years."""
    firm, year = np.divmod(np.arange(60), 5)
    frame = pd.DataFrame({"firm": firm, "state": firm // 2, "year": 2001 + year})
    frame["x"], frame["z"], frame["y"] = rng.normal(size=(3, 60))
    frame["size"] = rng.integers(1, 5, 60)
    return frame
