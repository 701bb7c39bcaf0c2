"""From the text of a C or `.loop` file to its tree.

The whole file is preprocessed each time, headers included, so nothing goes stale. Only the items
whose tokens changed since the file was last read are parsed again.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

from oasis_engine.data.problem import Language, Message, Span
from oasis_engine.frontend.c.limits import RefusalError
from oasis_engine.frontend.c.preprocess.directives import Preprocessor
from oasis_engine.frontend.c.preprocess.lexer import Token
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.syntax.item import Parsed, Piece, parse_item
from oasis_engine.frontend.c.syntax.scopes import Meaning
from oasis_engine.frontend.c.syntax.split import split
from oasis_engine.frontend.c.target.model import DataModel, Target
from oasis_engine.frontend.options import ReadOptions
from oasis_engine.frontend.source import SourceError, check_size

_MAX_ERRORS = 100


def parse(text: str, language: Language, options: ReadOptions) -> tree.Unit:
    """Never raises: a faulty item is `Unreadable`, and a file past the limits has no items."""
    preprocessor = Preprocessor(text, options)
    try:
        check_size(len(text))
        tokens = preprocessor.tokens()
    except SourceError as error:
        return tree.Unit((), (Message(Span(0, 0), str(error)),))
    except RefusalError as error:
        return tree.Unit((), (error.message,))
    items: list[tree.Item] = []
    errors: list[Message] = []
    warnings = preprocessor.warnings
    for offset, last, parsed in _items(text, tokens, language == "loop", options.path):
        node, key, _, faults, remarks = parsed
        header = preprocessor.sites.get(last) if language == "c" else None
        items.append(tree.Item(node, offset, key, "file" if header is None else "header", faults, remarks))
        if header is None:
            errors += _moved(faults, offset)
            warnings += _moved(remarks, offset)
        else:
            # The user's own functions may not need what cannot be read in a header.
            warnings += _moved((*faults, *remarks), offset, f"in `{header}` or a header of it: ")
        if len(errors) >= _MAX_ERRORS:
            errors.append(
                Message(errors[-1].span, f"there are {_MAX_ERRORS} errors, so the file is not read")
            )
            return tree.Unit((), tuple(errors))
    remarks = tuple(dict.fromkeys(warnings))
    return tree.Unit(
        tuple(items),
        tuple(errors),
        remarks,
        tuple(preprocessor.missing),
        target=Target("x86_64-linux", DataModel()),
    )


def _moved(messages: tuple[Message, ...], offset: int, prefix: str = "") -> list[Message]:
    return [
        Message(Span(each.span.start + offset, each.span.end + offset), prefix + each.text)
        for each in messages
    ]


@lru_cache(maxsize=8)
def _last_read(path: str | None) -> dict[Piece, Parsed]:
    """The items that the file had, for the few files that were read last."""
    return {}


def _items(
    text: str, tokens: list[Token], is_script: bool, path: str | None
) -> Iterator[tuple[int, int, Parsed]]:
    """Each item's offset, the offset of its last token, and its tree."""
    texts, starts, ends = zip(*tokens, strict=True) if tokens else ((), (), ())
    cuts = [0, len(texts)] if is_script else split(texts, lambda index: text[starts[index] - 1] in "\r\n")
    known = _last_read(path)
    current: dict[Piece, Parsed] = {}
    meanings: dict[str, Meaning] = {}
    for first, stop in pairwise(cuts):
        offset, end = (0, len(text)) if is_script else (min(starts[first:stop]), max(ends[first:stop]))
        piece = Piece(
            texts[first:stop],
            tuple([start - offset for start in starts[first:stop]]),
            tuple([end - offset for end in ends[first:stop]]),
            tuple(map(meanings.get, texts[first:stop])),
            text[offset:end],
            is_script,
        )
        parsed = current[piece] = known.get(piece) or parse_item(piece)
        meanings.update(parsed.declared)
        yield offset, starts[stop - 1] if tokens else 0, parsed
    known.clear()
    known.update(current)
