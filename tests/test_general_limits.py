"""Long or large work shows progress or is refused; processes that cannot start say why."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

import jacklib as jl


def test_a_bar_appears_by_itself_on_long_work(monkeypatch, capsys, problem):
    monkeypatch.setattr("jacklib.progress._PATIENCE", 0)
    values = np.arange(40.0)
    result = jl.jackknife(values, lambda v: v.sum())
    assert "40/40" in capsys.readouterr().err
    assert result.replicates.tolist() == (780 - values).tolist()
    jl.ols(*problem).jackknife(np.sum)
    assert "12/12" in capsys.readouterr().err
    jl.jackknife(values, lambda v: v.sum(), progress=False)
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("n", "length", "options", "message"),
    [
        (5, 20_000, {}, "at most 16,384 rows"),
        (100_000, 5000, {}, "100,000 × 5,000 .* pass groups"),
        (100, 1, {"d": 9, "max_subsets": 10**12}, "lower max_subsets"),
    ],
)
def test_results_too_large_to_hold_are_refused(n, length, options, message):
    with pytest.raises(ValueError, match=message):
        jl.jackknife(np.arange(n), lambda v: np.full(length, v.mean()), **options)


def test_the_subsets_for_a_pool_are_not_all_held_at_once(monkeypatch, rng):
    monkeypatch.setattr("jacklib.workers._ROUND_ROWS", 50_000)
    values, options = rng.normal(size=10_000), {"d": 5000, "max_subsets": 600, "rng": 1}
    tracemalloc.start()
    result = jl.jackknife(values, lambda v: v.mean(), workers=map, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6  # all the subsets take 24 MB
    assert result.cov == jl.jackknife(values, lambda v: v.mean(), **options).cov


def test_a_script_without_a_guard_is_told_of_it(tmp_path):
    script = tmp_path / "unguarded.py"
    script.write_text(
        "import multiprocessing, jacklib as jl\n"
        "multiprocessing.set_start_method('spawn', force=True)\n"
        "jl.jackknife([1, 2, 3, 6], lambda v: v.mean(), workers=2)\n"
    )
    run = subprocess.run([sys.executable, script], capture_output=True, text=True)
    last_error = run.stderr.rpartition("BrokenProcessPool: ")[2]
    assert run.returncode == 1 and 'if __name__ == "__main__":' in last_error
