"""A term that fixed effects make redundant is named, with a formula that fits."""

import numpy as np
import pandas as pd
import pytest
from references import close

import jacklib as jl
from jacklib.formula import formula_matrices

RNG = np.random.default_rng(0)
FIRM, YEAR = np.divmod(np.arange(72), 6)
PANEL = pd.DataFrame(
    {
        "y": RNG.normal(size=72),
        "x": RNG.normal(size=72),
        "id": FIRM,
        "year": 2000 + YEAR,
        "age": YEAR + FIRM % 3,
        "treated": FIRM % 2,
        "after": 1 * (YEAR >= 3),
        "is_treated": FIRM % 2 == 1,
        "is_after": YEAR >= 3,
        "arm": np.where(FIRM % 2, "treated", "control"),
        "period": np.where(YEAR >= 3, "late", "early"),
        "the region": np.array(list("nsw"))[FIRM // 4],
    }
)


def advice(formula, frame=PANEL, **options):
    with pytest.raises(ValueError) as caught:
        jl.ols_formula(formula, frame, **options)
    return str(caught.value).split(" fits: ")


def residuals(formula):
    """Of the projection on the columns, which needs no full rank."""
    X, y, _ = formula_matrices(formula, PANEL, None)
    return y - X @ np.linalg.lstsq(X, y, rcond=1e-11)[0]


@pytest.mark.parametrize(
    ("terms", "named"),
    [
        ("treated*after + C(id) + C(year)", "term treated is redundant: it does not vary"),
        ("treated*after + C(id) + C(year)", "within the levels of C(year)"),
        ("is_treated*is_after + C(id) + C(year)", "term is_after is redundant"),
        ("arm*period + C(id) + C(year)", "term arm is redundant"),
        ("is_treated*C(year) + C(id)", "term is_treated is redundant"),
        ("x + C(id) + C(year) + C(id):year", "C(id):year includes year, which is redundant"),
        ("x + C(id) + `the region`:C(year)", "includes `the region`, which is redundant"),
        ("x + C(`the region`)*C(year) + C(id)", "term C(`the region`) is redundant"),
        ("0 + `the region` + C(id) + {x + x**2}", "within the levels of C(id)"),
        ("x + age + C(id) + C(year)", "age is redundant: it is zero or a linear combination"),
    ],
)
def test_the_term_is_named_and_the_formula_offered_is_the_same_model(terms, named):
    reason, offered = advice(f"y ~ {terms}")
    assert named in reason and "same predictions" in reason
    close(jl.ols_formula(offered, PANEL).residuals, residuals(f"y ~ {terms}"), 1e-7)


@pytest.mark.parametrize("terms", ["treated*after", "is_treated*is_after", "arm*period"])
def test_a_difference_in_differences_keeps_its_estimate(terms):
    means = PANEL.groupby(["treated", "after"])["y"].mean().to_numpy()
    expected = means @ [1, -1, -1, 1]
    _, offered = advice(f"y ~ {terms} + C(id) + C(year)")
    close(jl.ols_formula(offered, PANEL).coef.iloc[-1], expected)
    reason, offered = advice(f"y ~ {terms} + C(year)", absorb="id")
    assert "absorbed id" in reason
    close(jl.ols_formula(offered, PANEL, absorb="id").coef.iloc[-1], expected)


def test_a_term_that_is_partly_redundant():
    frame = PANEL.query("not (arm == 'treated' and year == 2005)")
    reason, offered = advice("y ~ arm * C(year)", frame)
    assert "partly redundant" in reason and "arm[T.treated]:C(year)[T.2005]" in reason
    assert offered == "y ~ arm + C(year)"


def test_rows_of_weight_zero_play_no_part():
    frame = PANEL.assign(z=PANEL["treated"].mask(YEAR == 0, PANEL["x"]), w=YEAR)
    _, offered = advice("y ~ x + z + C(id)", frame, weights="w")
    assert offered == "y ~ x + C(id)"


def test_the_formula_offered_for_a_wide_frame_is_short():
    noise = pd.DataFrame(RNG.normal(size=(72, 40))).add_prefix(
        "a_rather_long_name_of_a_control_"
    )
    frame = PANEL[["y", "id", "treated"]].join(noise)
    _, offered = advice("y ~ . - id + C(id)", frame)
    assert offered == "y ~ . - id + C(id) - treated"
    assert len(jl.ols_formula(offered, frame).coef) == 52


def test_generated_panels_get_a_formula_that_fits():
    rng = np.random.default_rng(1)
    pool = ["x", "treated", "after", "arm", "period", "`the region`", "year", "C(year)"]
    n_same = 0
    for _ in range(25):
        crossed = (
            rng.choice([":", "*"]).join(rng.choice(pool, 2, replace=False)) for _ in "12"
        )
        formula = f"y ~ {' + '.join(crossed)} + arm + C(id)"
        reason, offered = advice(formula)
        fit = jl.ols_formula(offered, PANEL)
        if "same predictions" in reason:
            close(fit.residuals, residuals(formula), 1e-6)
            n_same += 1
    assert n_same >= 15
