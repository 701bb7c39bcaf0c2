"""Each struct and union has clang's size, alignment, offsets and widths, or an unknown layout."""

import re
from bisect import bisect_right
from collections import defaultdict

from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types.ctype import Unknown

from .reading import Tally

_TOKEN = re.compile(r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\w+|\S""")
_BUILT_IN = re.compile(r"\| struct (__NSConstantString_tag|__va_list_tag|__va_list)\n")
_MEMBER = re.compile(r"^ *(\d+)(?::(\d*)-(\d*))? \|   (\S.*)$", re.MULTILINE)


def compare(reading):
    definitions, text = _definitions(reading.text)
    dump = reading.clang("-Xclang", "-fdump-record-layouts-complete", text=text).stdout.decode("latin-1")
    dumps = [
        each for each in dump.split("*** Dumping AST")[1:] if not _BUILT_IN.search(each.split("\n")[1] + "\n")
    ]
    starts = [item.offset for item in reading.unit.items]
    theirs, ours, tally = defaultdict(list), defaultdict(dict), Tally()
    for (span, tag), each in zip(definitions, dumps, strict=True):
        theirs[starts[bisect_right(starts, span[0]) - 1], tag].append((span, _layout(each)))
    for c in reading.contexts:
        for node, (type, _) in c.defined.items():
            if isinstance(node, tree.Record) and node.fields is not None:
                ours[c.item.offset, node.tag][node] = type
    for key, layouts in theirs.items():
        if len(layouts) != len(ours[key]):
            tally.unknown["(it is not in the typed tree)"] += len(layouts)
            continue
        for (span, layout), record in zip(layouts, ours[key].values(), strict=True):
            own = record.size, record.alignment, [(each.offset, each.width) for each in record.members]
            if isinstance(record.size, Unknown):
                tally.unknown[record.size.reason] += 1
            elif own == layout:
                tally.agreed += 1
            else:
                tally.disagreements.append(f"{reading.quote(span)} is laid out as {layout}, not {own}")
    return tally


def _layout(dump):
    size, alignment = re.search(r"sizeof=(\d+),.*?\balign=(\d+)", dump).groups()
    members = [
        (8 * int(byte) + int(first or 0), int(last) - int(first) + 1 if last else None)
        for byte, first, last, name in _MEMBER.findall(re.sub(r".*:\d*-\d* \|.* \n", "", dump))
    ]
    return int(size), int(alignment), members


def _definitions(text):
    """The span and tag of each definition, in the order of their ends, and the text to give clang.

    clang dumps a layout before it has seen the attributes after the brace, so those move to the front.
    """
    tokens = list(_TOKEN.finditer(text))
    words = [token[0] for token in tokens] + [""]
    closing, opened = {}, []
    for index, word in enumerate(words):
        if word in ("(", "{"):
            opened.append(index)
        elif word in (")", "}"):
            closing[opened.pop()] = index

    def after_attributes(index):
        while words[index] in ("__attribute__", "__attribute"):
            index = closing[index + 1] + 1
        return index

    found, edits = [], []
    for index in (index for index, word in enumerate(words) if word in ("struct", "union")):
        name = after_attributes(index + 1)
        brace = name + (words[name] != "{")
        if words[brace] == "{":
            start, end = tokens[index].end(), tokens[closing[brace]].end()
            stop = tokens[after_attributes(closing[brace] + 1) - 1].end()
            found.append(((tokens[index].start(), end), words[name] if name < brace else None))
            edits += [(start, start, f" {text[end:stop]} "), (end, stop, " ")]
    for start, stop, replacement in sorted(edits, reverse=True):
        text = text[:start] + replacement + text[stop:]
    return sorted(found, key=lambda each: each[0][1]), text
