"""The commands, and the few messages beyond standard LSP, as they go over the wire.

Each message names the version of the document that it is true of. Strings are plain text, never
Markdown or HTML. Program values are strings, as they can be too large for a JSON number.
"""

from __future__ import annotations

from typing import Literal, TypedDict

# Commands of `workspace/executeCommand`. A position is an LSP position; without one, a command
# acts on the whole file.
CHECK = "oasis.check"  # uri
RETRY = "oasis.retry"  # uri
CANCEL = "oasis.cancel"  # uri?
ACTIONS = "oasis.actions"  # uri, position
SHOW_SYSTEM = "oasis.showSystem"  # uri, position?

STATUS = "oasis/status"
"""Server to client, if the client's capabilities hold `experimental: {"oasisStatus": true}`."""
VIEW = "oasis/view"
"""Client to server: `{textDocument, range}`, the part of a document that is in view."""
PLOT = "oasis/plot"
"""`TextDocumentPositionParams` to `Plot`, or to null if there is nothing to plot there."""
SYSTEM = "oasis/system"
"""`TextDocumentPositionParams` to `System`, or to null if no function there could be read."""

FileState = Literal["off", "unchecked", "running", "proved", "violated", "undecided", "error", "empty"]
MarkState = Literal["running", "proved", "qualified", "violated", "needs", "undecided", "outdated"]


class Position(TypedDict):
    line: int
    character: int


class Range(TypedDict):
    start: Position
    end: Position


class Mark(TypedDict):
    """A check, or a loop that proves one."""

    range: Range
    state: MarkState


class Loop(TypedDict):
    """`range` is the keyword. `dimmed` holds each mention of a variable that no check of the function
    needs, if the setting `dimIrrelevant` is on."""

    range: Range
    extent: Range
    invariant: str | None
    relevant: list[str]
    irrelevant: list[str]
    dimmed: list[Range]


class Binding(TypedDict):
    name: str
    value: str
    changed: bool


class Step(TypedDict):
    """`skipped` counts the states of a long run that are left out just before this one."""

    range: Range
    kind: Literal["input", "loop", "failure"]
    label: str
    values: list[Binding]
    skipped: int


class Counterexample(TypedDict):
    range: Range
    message: str
    steps: list[Step]


class Status(TypedDict):
    """All that is known of one version of a document. It replaces the status before it.

    `summary` is a few words, for a status bar; `detail` is a sentence, for its tooltip. A file that is
    violated need not have a bug: it may only fail for some inputs.
    """

    uri: str
    version: int
    state: FileState
    summary: str
    hasBug: bool
    detail: str
    marks: list[Mark]
    loops: list[Loop]
    counterexamples: list[Counterexample]


class Fixed(TypedDict):
    """A relevant variable that a plot holds at one value."""

    name: str
    value: str


class Plot(TypedDict):
    """States at the loop at `range`, as `[x, y]`. `region[row][column]` says whether the invariant
    allows `(xs[column], ys[row])`; it is empty if there is no invariant."""

    uri: str
    version: int
    range: Range
    title: str
    invariant: str | None
    axes: list[str]
    fixed: list[Fixed]
    reachable: list[list[int]]
    bad: list[list[int]]
    xs: list[int]
    ys: list[int]
    region: list[list[bool]]


class System(TypedDict):
    """Pre, Trans and Post of a function, in SyGuS or SMT-LIB syntax."""

    uri: str
    version: int
    title: str
    text: str
