"""Names for the parts of SMT-LIB that are not integers or Booleans, so that a refusal can say which."""

from __future__ import annotations

import re

_READABLE_LOGIC = r"(QF_)?(UF)?(LIA|NIA|IDL)|SAT|ALL|ALL_SUPPORTED|CORE|Core|BOOL|Bool"
_THEORIES = (
    # Each theory with its logics, then its sorts, operators and literals.
    ("arrays", r"(QF_)?A(?!LL).*|Arrays", r"Array|select|store"),
    ("bit-vectors", r".*BV.*", r"BitVec|bv\w+|#[xb]\w+|concat|extract|(zero|sign)_extend"),
    ("floating-point numbers", r".*FP.*", r"Float\w*|RoundingMode|fp(\..*)?"),
    ("real numbers", r".*(RA|RDL)|Reals", r"Real|/|to_real|to_int|is_int|-?\d*\.\d+"),
    ("strings", r"(QF_)?(UF)?S.*", r'String|RegLan|(str|re)\..*|".*'),
    ("datatypes", r".*DT.*", r"declare-datatypes?|match|Tuple|Enum"),
    ("quantifiers", r"", r"forall|exists"),
    ("uninterpreted functions", r"(QF_)?UF", r"declare-fun|declare-sort|declare-const"),
)
_ONLY = "only integers and Booleans are supported"


def logic_refusal(logic: str) -> str | None:
    if re.fullmatch(_READABLE_LOGIC, logic):
        return None
    for theory, logics, _ in _THEORIES:
        if logic and re.fullmatch(logics, logic):
            return f"has {theory}; {_ONLY} (logics LIA and NIA)"
    return "is unknown; expected LIA or NIA"


def word_refusal(word: str) -> str | None:
    """Why a word that the problem does not define cannot be used, if it belongs to another theory."""
    for theory, _, words in _THEORIES:
        if re.fullmatch(words, word, re.DOTALL):
            return f"needs {theory}; {_ONLY}"
    return None
