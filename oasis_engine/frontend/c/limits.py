"""How much input is read, and the two ways in which reading stops."""

from oasis_engine.data.problem import Message, Span

MAX_TOKENS = 1_000_000
"""In a file with its headers, before and after macros are expanded."""
MAX_EXPANSION = 2_000_000
"""Tokens that macros may copy or produce in one file."""
MAX_MACRO_NESTING = 100
MAX_INCLUDE_NESTING = 100
MAX_INCLUDES = 10_000
MAX_BRACKETS = 256
MAX_DEPTH = 1000
"""Of a syntax tree: the length of an `else if` chain or of a sum, for instance."""
MAX_DIGITS = 4000

# Past these, a value is approximated, and the checks that need it are undecided.
MAX_QUANTIFIED = 10
"""Variables of the quantifiers around a term, those of the predicates that it stands in included."""
MAX_FOLDS = 4
"""Of `\\sum` and its kin, one within another."""
MAX_SPELT = 4096
"""Characters of a string literal whose contents are followed."""
TOO_QUANTIFIED = f"quantifiers that are nested past the limit of {MAX_QUANTIFIED} variables"


class ReadError(Exception):
    """An item cannot be read. The others still are."""

    def __init__(self, span: Span, text: str) -> None:
        super().__init__(text)
        self.message = Message(span, text)


class RefusalError(ReadError):
    """The whole file is refused."""
