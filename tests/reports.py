"""What the report says, as plain text."""

import re

from jacklib.book.report import findings, standard_errors


def unescaped(paragraphs):
    return re.sub(r"\\(.)", r"\1", " ".join(paragraphs))


def verdict(study):
    """The opening, and the cautions under its table."""
    errors = standard_errors.compare(study)
    return unescaped([*findings.does_it_matter(errors), *findings.cautions(study, errors)])
