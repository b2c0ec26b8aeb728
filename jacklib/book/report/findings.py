"""What the report says in words, as paragraphs of Markdown."""

from collections.abc import Iterator

import numpy as np

from ..display import escape, number
from .loading import Study, for_make
from .standard_errors import HIGH_LEVERAGE, StandardErrors
from .terms import by_term, listing

MATTERS_ABOVE = 1.25  # a ratio of standard errors, or of widths
SLIGHTLY_WIDER = 1.05
FEW = 10  # degrees of freedom


def _verdict(errors: StandardErrors) -> Iterator[str]:
    spread, widening, flips = errors.spread, errors.widening, errors.flips
    changes = np.maximum(widening, 1 / widening)
    matters = max(spread.max(), changes.max()) > MATTERS_ABOVE or len(flips) > 0
    whose = "Satterthwaite's" if errors.advised_kind == "HC3" else "Bell and McCaffrey's"
    yield (
        f"**{'Yes' if matters else 'Hardly'}.** Report the advised intervals below, which use "
        f"{errors.advised_kind} with {whose} degrees of freedom. "
        f"The one for {escape(changes.idxmax())} is {widening[changes.idxmax()]:.2f} times as "
        f"wide as the classical interval. The standard errors differ most for "
        f"{escape(spread.idxmax())}, where the largest is {spread.max():.2f} times the "
        "smallest."
    )
    question = "on whether zero is plausible"
    if len(flips):
        yield f"The two intervals **disagree {question}** for {escape(listing(flips))}."
    else:
        yield f"The two intervals agree {question} for {escape(listing(errors.terms))}."


def does_it_matter(errors: StandardErrors) -> Iterator[str]:
    if errors.terms.isin(errors.zeros).any():
        yield "**Yes, but some of the standard errors cannot be trusted.**"
    else:
        yield from _verdict(errors)


def _a_wider_interval(errors: StandardErrors) -> Iterator[str]:
    """The case in which the book finds the advised interval for clusters too narrow."""
    ratios = errors.further_widening
    if ratios.max() > SLIGHTLY_WIDER:
        term = ratios.idxmax()
        yield (
            f"> For {escape(term)}, the interval from CR3 is wider than the advised one: "
            f"{errors.cautious_ends(term)}. It covers better when the clusters are very "
            "unequal, so prefer it if that may be so."
        )


def _why_hc3(errors: StandardErrors) -> str:
    """The reason for the cautious interval, and what it costs."""
    leverage, ratios = errors.leverage, errors.further_widening
    reason = (
        f"> **HC3 is advised in place of HC2,** because {escape(leverage.idxmax())} has a "
        f"leverage of {leverage.max():.3f}. Above {HIGH_LEVERAGE}, adjusted HC2 can cover "
        "under 90% of the time, if such rows have ten times the variance of the rest."
    )
    if not ratios.max() > SLIGHTLY_WIDER:
        return reason
    term = ratios.idxmax()
    return (
        f"{reason} If they are no noisier, HC3 is wider than it need be. For {escape(term)}, "
        f"adjusted HC2 gives {errors.unbiased_ends(term)}."
    )


def cautions(study: Study, errors: StandardErrors) -> Iterator[str]:
    """What to know before using the intervals, and which coefficients have none."""
    unit = "cluster" if errors.clustered else "row"
    if errors.zeros.size:
        yield (
            f"> A standard error is zero for {escape(listing(errors.zeros))}. The {unit}s that "
            "decide it agree exactly, which does not make it certain. Do not report an "
            "interval of no width."
        )
    freedom = errors.advised["df"][errors.terms].sort_values()
    few = freedom[freedom < FEW]
    if few.size:
        yield (
            f"> **Few {unit}s decide {escape(listing(few.index))}:** the degrees of freedom "
            f"are under {FEW}, and as low as {few.min():.1f}. The advised interval allows for "
            "that if the errors are roughly normal, with similar variances. If they are "
            "skewed, it can cover less often than it claims. The residuals' skewness is "
            f"{number(study.residuals.skew(), 1)}; that of normal errors is 0, and that of "
            "exponential ones is 2."
        )
    if errors.clustered:
        yield from _a_wider_interval(errors)
    elif errors.advised_kind == "HC3":
        yield _why_hc3(errors)
    lost = study.choice.lost
    if lost.size:
        yield (
            f"> **Coefficients fitted but not assessed:** {escape(by_term(lost))}. Each needs "
            f"one particular {unit}, so the residuals cannot show how much it varies. "
            f"{escape(' '.join(study.choice.causes))} The intervals above are not harmed."
        )
    controls = study.choice.controls
    if controls.size:
        yield f"Coefficients fitted but too many to list: {escape(by_term(controls))}."
    if study.notes or study.dropped.size:
        yield "Check below that the file was read as you meant."


def what_was_fitted(study: Study, formula: str) -> Iterator[str]:
    rows, names = study.fit.residuals.index, study.fit.coef.index
    weighting = "" if study.weights is None else f", weighted by {escape(study.weights.name)}"
    yield (
        f"The model is **{escape(formula)}**, fitted by least squares to {len(rows):,} rows"
        f"{weighting}. Its coefficients are: {escape(by_term(names, len(names)))}. "
        "Rows of data are counted from 1"
        + (f", and named by {escape(rows.name)}." if rows.name else ".")
    )
    if weighting:
        yield (
            "The classical standard error then takes each variance to be inversely "
            "proportional to its weight. Each residual below is multiplied by the "
            "square root of its weight. A weight does not count as repeated rows."
        )
    groups = study.groups
    if groups is not None:
        sizes = groups.value_counts()
        yield (
            f"The rows fall into {len(sizes):,} clusters by {escape(groups.name)}, of "
            f"{' to '.join(dict.fromkeys(f'{n:,}' for n in (sizes.min(), sizes.max())))} rows."
        )
    for note in study.notes:
        yield f"> {escape(for_make(note))}"
    if study.dropped.empty:
        yield "No row was left out."
    for reason, dropped in study.dropped.groupby(study.dropped):
        left_out = escape(listing(dropped.index, len(dropped)))
        yield f"Left out of everything here, with {escape(reason)}: {left_out}."
