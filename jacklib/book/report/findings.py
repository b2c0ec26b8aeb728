"""What the report says in words, as paragraphs of Markdown."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..display import markdown_table, number, significant
from .loading import SKIPPED, Study
from .messages import category_term, for_make
from .names import as_list, as_name, as_text, counted
from .standard_errors import HIGH_LEVERAGE, Dominant, StandardErrors
from .standard_errors import MATTERS_ABOVE as MATTERS_ABOVE
from .terms import by_term

SLIGHTLY_WIDER = 1.05
FEW = 10  # degrees of freedom
MOST_TOLD = 10  # baselines, sets of spellings, or reasons for leaving rows out
MOST_NAMED = 20  # rows or coefficients in one list
MOST_NOTES = 20
_MOST_DOMINANT = 3


def does_it_matter(errors: StandardErrors) -> Iterator[str]:
    """The opening: the conclusion, and any row or cluster on which it rests."""
    if errors.missed.size:
        yield (
            f"**No standard error can be trusted for {as_list(errors.missed)},** for the "
            "reason given under the table. What follows is only about the other terms."
        )
    if errors.terms.isin(errors.zeros).any():
        yield "**Yes, but some of the standard errors cannot be trusted.**"
    else:
        yield _verdict(errors)
        yield _agreement(errors)
    yield from _dominance(errors, "row")
    yield from _dominance(errors, "cluster")


def _verdict(errors: StandardErrors) -> str:
    answer = "Yes" if errors.terms.isin(errors.sensitive).any() else "Hardly"
    whose = "Satterthwaite's" if errors.advised_kind == "HC3" else "Bell and McCaffrey's"
    spread, widening = errors.spread, errors.widening
    most_changed = np.maximum(widening, 1 / widening).idxmax()
    return (
        f"**{answer}.** Report the advised intervals below, which use "
        f"{errors.advised_kind} with {whose} degrees of freedom. "
        f"The one for {as_name(most_changed)} is {widening[most_changed]:.2f} times as "
        "wide as the classical interval. The standard errors differ most for "
        f"{as_name(spread.idxmax())}, where the largest is {spread.max():.2f} times the "
        "smallest."
    )


def _agreement(errors: StandardErrors) -> str:
    question = "on whether zero is plausible"
    if len(errors.flips):
        return f"The two intervals **disagree {question}** for {as_list(errors.flips)}."
    return f"The two intervals agree {question} for {as_list(errors.terms)}."


def _dominance(errors: StandardErrors, unit: str) -> Iterator[str]:
    """A paragraph on the rows, or the clusters, that hold most of some term's variance."""
    strongest: dict[object, Dominant] = {}
    for found in errors.dominant:
        if found.unit == unit:
            strongest.setdefault(found.name, found)
    if not strongest:
        return
    cases = list(strongest.values())
    sentences = [_what_it_holds(errors, found) for found in cases[:_MOST_DOMINANT]]
    others = [found.name for found in cases[_MOST_DOMINANT:]]
    if others:
        sentences.append(f"Other terms rest likewise on {as_list(others)}.")
    yield f"**One {unit} holds most of a variance.** {' '.join(sentences)}"


def _what_it_holds(errors: StandardErrors, found: Dominant) -> str:
    name, kind = as_name(found.name), "HC3"
    if found.unit == "cluster":
        name, kind = f"the cluster {name}", "CR3"
    digits = errors.digits[found.term]
    estimate = significant(errors.advised.at[found.term, "coef"], digits)
    return (
        f"For {as_name(found.term)}, {name} accounts for {found.share:.0%} of the {kind} "
        f"variance, and without it the estimate moves from {estimate} to "
        f"{significant(found.without, digits)}."
    )


def cautions(study: Study, errors: StandardErrors) -> Iterator[str]:
    """What to know before using the intervals, and which coefficients have none."""
    unit = "cluster" if errors.clustered else "row"
    yield from _baselines(study)
    yield from _spellings(study)
    if errors.zeros.size:
        yield (
            f"> A standard error is zero for {as_list(errors.zeros)}. The {unit}s that "
            "decide it agree exactly, which does not make it certain. Do not report an "
            "interval of no width."
        )
    yield from _few_decide(study, errors, unit)
    if errors.clustered:
        yield from _a_wider_interval(errors)
    elif errors.advised_kind == "HC3":
        yield _why_hc3(errors)
    yield from _not_assessed(study, unit)
    yield from _controls(study, errors)
    check = "Check below that the file was read as you meant."
    if study.dropped.size:
        yield f"The fit leaves out {counted(study.dropped.size, 'row')}. {check}"
    elif study.notes:
        yield check


def _baselines(study: Study) -> Iterator[str]:
    fitted = study.fitted
    sentences = []
    for category in fitted.categories[:MOST_TOLD]:
        sentence = f"For {as_name(category.name)}, the baseline is {as_name(category.baseline)}"
        if category.name in fitted.passed_over:
            first = as_name(fitted.passed_over[category.name])
            sentence += f", because the first level, {first}, cannot be assessed"
        sentences.append(f"{sentence}.")
    others = [f"{other.name} ({other.baseline})" for other in fitted.categories[MOST_TOLD:]]
    if others:
        sentences.append(
            f"The others, with their baselines, are {as_list(others, 5 * MOST_NAMED)}."
        )
    if sentences:
        yield f"Each dummy compares its level with a baseline. {' '.join(sentences)}"


def _spellings(study: Study) -> Iterator[str]:
    if not study.lookalikes:
        return
    sets = [
        f"in {as_name(column)}, {as_list(f'“{level}”' for level in levels)}"
        for column, levels in study.lookalikes[:MOST_TOLD]
    ]
    if len(study.lookalikes) > MOST_TOLD:
        sets.append(f"and {counted(len(study.lookalikes) - MOST_TOLD, 'more set')}")
    yield (
        f"> **Some levels differ only in case or punctuation:** {'; '.join(sets)}. They count "
        "as different levels. If they are meant as one, give them one spelling in the file."
    )


def _few_decide(study: Study, errors: StandardErrors, unit: str) -> Iterator[str]:
    freedom = errors.advised["df"][errors.terms].sort_values()
    few = freedom[freedom < FEW]
    if few.size:
        yield (
            f"> **Few {unit}s decide {as_list(few.index)}:** the degrees of freedom "
            f"are under {FEW}, and as low as {few.min():.1f}. The advised interval allows for "
            "that if the errors are roughly normal, with similar variances. If they are "
            "skewed, it can cover less often than it claims. The residuals' skewness is "
            f"{number(study.residuals.skew(), 1)}; that of normal errors is 0, and that of "
            "exponential ones is 2."
        )


def _a_wider_interval(errors: StandardErrors) -> Iterator[str]:
    """The case in which the book finds the advised interval for clusters too narrow."""
    ratios = errors.further_widening
    if ratios.max() > SLIGHTLY_WIDER:
        term = ratios.idxmax()
        yield (
            f"> For {as_name(term)}, the interval from CR3 is wider than the advised one: "
            f"{errors.cautious_ends(term)}. It covers better when the clusters are very "
            "unequal, so prefer it if that may be so."
        )


def _why_hc3(errors: StandardErrors) -> str:
    """The reason for the cautious interval, and what it costs."""
    leverage, ratios = errors.leverage, errors.further_widening
    reason = (
        f"> **HC3 is advised in place of HC2,** because {as_name(leverage.idxmax())} has a "
        f"leverage of {leverage.max():.3f}. Above {HIGH_LEVERAGE}, adjusted HC2 can cover "
        "under 90% of the time, if such rows have ten times the variance of the rest."
    )
    if not ratios.max() > SLIGHTLY_WIDER:
        return reason
    term = ratios.idxmax()
    return (
        f"{reason} If they are no noisier, HC3 is wider than it need be. For {as_name(term)}, "
        f"adjusted HC2 gives {errors.unbiased_ends(term)}."
    )


def _not_assessed(study: Study, unit: str) -> Iterator[str]:
    if study.choice.lost.empty:
        return
    advice = map(study.fitted.advice_on_baseline, study.fitted.categories[:MOST_TOLD])
    causes = " ".join([*study.choice.causes, *filter(None, advice)])
    yield (
        f"> **Coefficients fitted but not assessed:** {as_text(by_term(study.choice.lost))}. "
        f"Each needs one particular {unit}, so the residuals cannot show how much it varies. "
        f"{as_text(causes)} The intervals above are not harmed."
    )


def _controls(study: Study, errors: StandardErrors) -> Iterator[str]:
    """The terms that were fitted, but have no part in the conclusion."""
    absorbed = study.fitted.absorbed
    if absorbed:
        yield (
            f"The {study.fitted.frame[absorbed].nunique():,} levels of {as_name(absorbed)} are "
            "**absorbed**, since each lies within one cluster: they are fitted without forming "
            f"the dummies of {as_name(category_term(absorbed))}. The answers are those of the "
            "fit with the dummies, which take the place of the constant."
        )
    if study.choice.controls.size:
        too_many = as_text(by_term(study.choice.controls))
        yield f"Coefficients fitted but too many to list: {too_many}."
    if errors.background.size:
        yield (
            "Coefficients taken for controls, which have no part in the conclusion: "
            f"{as_text(by_term(errors.background))}. Their intervals are further down."
        )


def about_controls(errors: StandardErrors) -> Iterator[str]:
    """Their intervals, kept apart from those that the reader came for."""
    if errors.background.empty:
        return
    intervals = errors.background_intervals()
    rows = [[number(cell, 1) for cell in row] for row in intervals.itertuples()]
    sensitive = errors.background.intersection(errors.sensitive)
    yield "## The controls"
    if sensitive.size:
        yield f"The choice of standard error matters for {as_list(sensitive)}."
    else:
        yield "The choice of standard error hardly matters for these."
    yield markdown_table(["", *intervals.columns], rows, "lrrrr")


def what_was_fitted(study: Study, formula: str) -> Iterator[str]:
    yield _the_model(study, formula)
    if study.weights is not None:
        yield (
            "The classical standard error then takes each variance to be inversely "
            "proportional to its weight. Each residual below is multiplied by the "
            "square root of its weight. A weight does not count as repeated rows."
        )
    if study.groups is not None:
        yield _the_clusters(study.groups)
    yield from _notes(study.notes)
    yield from _left_out(study.dropped)


def _the_model(study: Study, formula: str) -> str:
    rows = study.row_numbers.index
    weighting = "" if study.weights is None else f", weighted by {as_name(study.weights.name)}"
    naming = f", and named by {as_name(rows.name)}" if rows.name else ""
    coefficients = as_text(by_term(study.fit.coef.index, MOST_NAMED))
    if study.fitted.absorbed:
        coefficients += f", besides the absorbed levels of {as_name(study.fitted.absorbed)}"
    return (
        f"The model is **{as_text(formula)}**, fitted by least squares to {len(rows):,} rows"
        f"{weighting}. Its coefficients are: {coefficients}. "
        f"Rows of data are counted from 1{naming}."
    )


def _the_clusters(groups: pd.Series) -> str:
    sizes = groups.value_counts()
    sizes = sizes[sizes > 0]  # a category keeps the levels of dropped rows
    size = counted(sizes.max(), "row")
    if sizes.min() < sizes.max():
        size = f"{sizes.min():,} to {size}"
    return f"The rows fall into {len(sizes):,} clusters by {as_name(groups.name)}, of {size}."


def _notes(notes: list[str]) -> Iterator[str]:
    for note in notes[:MOST_NOTES]:
        quotes_the_file = note.startswith(SKIPPED)
        yield f"> {as_text(note if quotes_the_file else for_make(note))}"
    if len(notes) > MOST_NOTES:
        yield f"> And {counted(len(notes) - MOST_NOTES, 'more such note')}."


def _left_out(dropped: pd.Series) -> Iterator[str]:
    if dropped.empty:
        yield "No row was left out."
    counts = dropped.value_counts()
    for reason in counts.index[:MOST_TOLD]:
        rows = as_list(dropped.index[dropped == reason], MOST_NAMED)
        yield f"Left out of everything here, with {as_text(reason)}: {rows}."
    if len(counts) > MOST_TOLD:
        rest = counted(counts.iloc[MOST_TOLD:].sum(), "more row")
        yield f"Left out for other such reasons: {rest}."
