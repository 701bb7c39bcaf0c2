"""SyGuS commands to a problem with one location."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from oasis_engine.data.problem import (
    ENTRY,
    FAIL,
    Check,
    Input,
    Location,
    Message,
    Problem,
    Span,
    Transition,
    Variable,
)
from oasis_engine.data.program import Function
from oasis_engine.data.terms import Sort, Term, not_, var, variables
from oasis_engine.frontend.sygus.formulas import Definition, Formulas, require_name
from oasis_engine.frontend.sygus.theories import logic_refusal, word_refusal
from oasis_engine.frontend.sygus.tree import (
    Command,
    DeclareVar,
    DefineFun,
    DefineSort,
    InvConstraint,
    OtherCommand,
    Parameter,
    Refusal,
    SetLogic,
    Synth,
    Word,
    quoted,
    span_of,
    suggestion,
)

MAX_ERRORS = 20

_HARMLESS = ("check-synth", "set-info", "set-option", "set-options", "set-feature", "exit")
_READ = ("set-logic", "define-sort", "declare-var", "declare-primed-var", "define-fun", "synth-inv")
_GENERAL = ("constraint", "assume", "chc-constraint", "optimize-synth", "declare-weight")
_SMT_LIB = ("assert", "check-sat", "get-model", "rule", "query", "declare-rel")


def lower(
    commands: Sequence[Command],
) -> tuple[tuple[Function, ...], tuple[Message, ...], tuple[Message, ...]]:
    """The problem's one function unless there are errors, the errors, and the warnings."""
    script = _Script()
    errors: list[Message] = []
    # A definition may read an input that is declared after it.
    for command in sorted(commands, key=lambda c: not isinstance(c, SetLogic | DefineSort | DeclareVar)):
        try:
            script.run(command)
        except Refusal as refusal:
            errors.append(refusal.message)
            if not isinstance(command, DefineFun) or not script.recover(command) or len(errors) == MAX_ERRORS:
                break
    if not errors:
        try:
            return (script.function(),), (), tuple(script.warnings)
        except Refusal as refusal:
            errors.append(refusal.message)
    return (), tuple(errors), tuple(script.warnings)


class _Script:
    def __init__(self) -> None:
        self.warnings: list[Message] = []
        self._formulas = Formulas()
        self._inputs: dict[Term, Word] = {}
        self._defined: dict[str, DefineFun] = {}
        self._synth: Synth | None = None
        self._state: tuple[Term, ...] = ()
        self._constraint: InvConstraint | None = None

    def run(self, command: Command) -> None:
        match command:
            case SetLogic(logic):
                if reason := logic_refusal(logic.text):
                    raise Refusal(logic, f"the logic {quoted(logic.text)} {reason}")
            case DefineSort(name, sort):
                if name.text in self._formulas.sorts:
                    raise Refusal(name, f"the sort {quoted(name.text)} is already defined")
                self._formulas.sorts[name.text] = self._formulas.sort(sort)
            case DeclareVar():
                self._declare(command)
            case DefineFun():
                self._define(command)
            case Synth():
                self._synthesise(command)
            case InvConstraint():
                if self._constraint:
                    raise Refusal(command.extent, "only one `inv-constraint` is supported")
                self._constraint = command
            case OtherCommand(keyword) if keyword.text not in _HARMLESS:
                raise Refusal(keyword, _command_refusal(keyword.text))

    def recover(self, command: DefineFun) -> bool:
        """Define a function whose body is bad, if its head allows, so that later errors are found too."""
        with suppress(Refusal):
            parameters = tuple(self._parameters(command.parameters).values())
            self._register(command, Definition(parameters, var("|", self._formulas.sort(command.sort))))
            return True
        return False

    def function(self) -> Function:
        synth, constraint, state = self._synth, self._constraint, self._state
        if synth is None:
            place = constraint.extent if constraint else Span(0, 0)
            raise Refusal(
                place, "there is no invariant to find: expected `(synth-inv NAME ((NAME SORT) ...))`"
            )
        if constraint is None:
            expected = f"(inv-constraint {synth.name.text} PRE TRANS POST)"
            raise Refusal(synth.name, f"nothing says what this invariant must do: expected `{expected}`")
        if constraint.invariant.text != synth.name.text:
            raise Refusal(constraint.invariant, f"expected the invariant's name, {quoted(synth.name.text)}")
        primed = _primed(state)
        pre = self._instance(constraint.pre, primed, "precondition")
        trans = self._instance(constraint.trans, state + primed, "transition relation")
        post = self._instance(constraint.post, state, "postcondition")
        transitions = Transition(ENTRY, 0, pre, primed), Transition(0, 0, trans, primed)
        name = synth.name.name
        failure = Transition(0, FAIL, not_(post), watched=tuple((term.name, term) for term in state))
        check = Check("assert", span_of(self._defined[constraint.post.text].name), (failure,), name)
        location = Location(tuple(map(Variable, state)), span_of(synth.keyword), synth.extent, name)
        inputs = *self._read_by(ENTRY, pre), *self._read_by(0, trans, post)
        parts = [synth.extent, constraint.extent, *(command.extent for command in self._defined.values())]
        whole = Span(min(part.start for part in parts), max(part.end for part in parts))
        return Function(Problem(name, (location,), transitions, (check,), inputs), whole)

    def _declare(self, command: DeclareVar) -> None:
        name, sort = command.name, self._formulas.sort(command.sort)
        if command.primed:
            reason = (
                "is not a parameter of this definition, and `declare-primed-var` does not make it an input"
            )
            self._formulas.unavailable.update(dict.fromkeys((name.text, name.text + "!"), reason))
            return
        self._require_new(name)
        # No symbol can hold a bar, so no parameter can capture an input.
        term = self._formulas.constants[name.text] = var(f"{name.name}|input", sort)
        self._inputs[term] = name

    def _define(self, command: DefineFun) -> None:
        scope = self._parameters(command.parameters)
        sort = self._formulas.sort(command.sort)
        self._formulas.unavailable[command.name.text] = "cannot be used in its own definition"
        body = self._formulas.term(command.body, scope)
        if body.sort is not sort:
            raise Refusal(
                command.body, f"{quoted(command.name.text)} must be {sort}, but this is {body.sort}"
            )
        self._register(command, Definition(tuple(scope.values()), body))

    def _register(self, command: DefineFun, definition: Definition) -> None:
        name = command.name
        # A function with parameters is never mistaken for a variable of its name.
        if name.text in self._defined or not command.parameters:
            self._require_new(name)
        self._defined[name.text] = command
        self._formulas.definitions[name.text] = definition
        if not command.parameters:
            self._formulas.constants[name.text] = definition.body

    def _require_new(self, name: Word) -> None:
        require_name(name)
        if name.text in self._formulas.constants or name.text in self._defined:
            raise Refusal(name, f"{quoted(name.text)} is already defined")

    def _synthesise(self, command: Synth) -> None:
        if self._synth:
            raise Refusal(command.keyword, "only one invariant in a problem is supported")
        self._state = tuple(self._parameters(command.parameters).values())
        if command.sort is not None and self._formulas.sort(command.sort) is not Sort.BOOL:
            raise Refusal(command.sort, "only invariants can be synthesised, so expected `Bool`")
        self._synth = command
        self._formulas.unavailable[command.name.text] = (
            "is the invariant to find, so no definition can use it"
        )
        if command.grammar:
            place = Span(command.grammar[0].start, command.grammar[-1].end)
            self.warnings.append(Message(place, "this grammar is ignored: the answer may lie outside it"))

    def _parameters(self, parameters: Sequence[Parameter]) -> dict[str, Term]:
        scope: dict[str, Term] = {}
        for name, sort in parameters:
            require_name(name)
            if name.text in scope:
                raise Refusal(name, f"there are two parameters named {quoted(name.text)}")
            scope[name.text] = var(name.name, self._formulas.sort(sort))
        return scope

    def _instance(self, name: Word, args: tuple[Term, ...], role: str) -> Term:
        definition = self._formulas.definitions.get(name.text)
        if definition is None:
            raise Refusal(name, f"unknown function {quoted(name.text)}{suggestion(name.text, self._defined)}")
        command, subject = self._defined[name.text], f"the {role} {quoted(name.text)}"
        if len(definition.parameters) != len(args):
            each = "one" if len(args) == len(self._state) else "two"
            count = f"{len(args)} parameters, {each} for each of the invariant's"
            raise Refusal(command.name, f"{subject} must have {count}, but has {len(definition.parameters)}")
        for parameter, term, arg in zip(command.parameters, definition.parameters, args, strict=True):
            if term.sort is not arg.sort:
                text = f"this parameter of {subject} must be {arg.sort}, to match the invariant's"
                raise Refusal(parameter.sort, text)
        if definition.body.sort is not Sort.BOOL:
            raise Refusal(command.sort, f"{subject} must be Bool")
        return self._formulas.call(definition, args, name)

    def _read_by(self, source: int, *formulas: Term) -> list[Input]:
        read = set(variables(*formulas)) if self._inputs else set()
        return [
            Input(term, source, name.name, span_of(name))
            for term, name in self._inputs.items()
            if term in read
        ]


def _primed(state: tuple[Term, ...]) -> tuple[Term, ...]:
    taken = {term.name for term in state}
    return tuple(
        var(f"{term.name}|next" if f"{term.name}!" in taken else f"{term.name}!", term.sort) for term in state
    )


def _command_refusal(keyword: str) -> str:
    if reason := word_refusal(keyword):
        return f"{quoted(keyword)} {reason}"
    if keyword in _GENERAL:
        return f"{quoted(keyword)} is not supported: state the problem with one `inv-constraint`"
    if keyword in _SMT_LIB:
        return f"{quoted(keyword)} is SMT-LIB, not SyGuS: expected `synth-inv` and `inv-constraint`"
    if keyword in ("define-fun-rec", "define-funs-rec"):
        return "recursive definitions are not supported"
    known = (*_READ, "synth-fun", "inv-constraint", *_HARMLESS)
    return f"unknown command {quoted(keyword)}{suggestion(keyword, known)}"
