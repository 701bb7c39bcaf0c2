"""Builds statements and functions, and gives them their annotations. The aliases of the C grammar."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal, NamedTuple

from oasis_engine.data.problem import Span
from oasis_engine.frontend.c.limits import ReadError
from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.syntax.attributes import Fragment
from oasis_engine.frontend.c.syntax.declarations import INT, Declarations, Shape, Specifiers
from oasis_engine.frontend.c.syntax.scopes import Scopes
from oasis_engine.frontend.c.syntax.tokens import Tokens, mentions
from oasis_engine.frontend.c.syntax.tree import Expression, Statement

CONTRACT = (
    "requires",
    "ensures",
    "assigns",
    "assumes",
    "complete behaviors",
    "disjoint behaviors",
    "terminates",
    "decreases",
)


class Head(NamedTuple):
    name: str
    name_span: Span
    type: tree.Signature
    static: bool
    attributes: tree.Attributes


class Statements(Declarations):
    """`clauses` holds the annotations that no node has taken yet, by the token that follows them."""

    def __init__(self, tokens: Tokens, scopes: Scopes, fragment: Fragment, is_script: bool) -> None:
        super().__init__(tokens, scopes, fragment)
        self.clauses: dict[int, list[tree.Clause]] = {}
        self._is_script = is_script

    def take(self, index: int, *kinds: str) -> tuple[tree.Clause, ...]:
        if index not in self.clauses:
            return ()
        clauses = self.clauses[index]
        self.clauses[index] = [clause for clause in clauses if clause.kind not in kinds]
        return tuple(clause for clause in clauses if clause.kind in kinds)

    def _assertions(self, index: int) -> list[Statement]:
        return [tree.Assertion(clause.span, clause) for clause in self.take(index, "assert", "ghost")]

    # Functions

    def head(self, specifiers: Specifiers | None, shape: Shape, old: list[tree.Declaration] | None) -> Head:
        base = self.base(specifiers or [])
        name, span = self.named(shape)
        signature = shape.apply(base.type)
        if not isinstance(signature, tree.Signature):
            if isinstance(base.type, tree.Named) and base.type.name in ("class", "namespace"):
                raise ReadError(base.type.span, f"`{base.type.name}` is C++, and only C is supported")
            raise ReadError(span, f"expected `;`, `=` or parameters in `(...)` after `{name}`")
        if old and not shape.old_style:
            raise ReadError(span, f"expected `;` or `{{` after the parameters of `{name}`")
        if shape.old_style:
            declared = {each.name: each for declaration in old or () for each in declaration.declarators}
            typed = tuple(
                replace(each, type=found.type, attributes=found.attributes)
                if (found := declared.get(each.name or ""))
                else replace(each, type=INT)
                for each in signature.parameters
            )
            signature = replace(signature, parameters=typed, prototype=False)
            for each in declared:
                self.scopes.exported.pop(each, None)
        self.scopes.declare(name, "constant")
        self.scopes.enter()
        for parameter in signature.parameters:
            self.scopes.declare(parameter.name or "", "variable")
        attributes = self.of_specifiers(base, shape)
        attributes += self.aside.of_declarator(shape.first, shape.last, self.last_token)
        return Head(name, span, signature, "static" in base.words, attributes)

    def function(self, head: Head, body: tree.Block) -> tree.FunctionDefinition:
        name, name_span, signature, static, attributes = head
        contract = self.take(self.first_token, *CONTRACT)
        strays = self.aside.take(0, len(self.texts))
        words = mentions(self.texts, in_strings="ASSEMBLY" in self.tokens.kinds)
        return tree.FunctionDefinition(
            name, name_span, signature, body, self.span(), static, contract, attributes, strays, words
        )

    def bare_declarator(self, shape: Shape) -> tree.Declaration | None:
        """`f();` declares a function that returns `int`. `f(x);` is more likely the use of a macro."""
        declared = shape.apply(INT)
        name, span = self.named(shape)
        if not isinstance(declared, tree.Signature):
            return self.declaration(self.declare_untyped(shape))
        if shape.old_style:
            return None
        self.scopes.declare(name, "constant")
        declarator = tree.Declarator(name, declared, None, span, self.aside.take(0, len(self.texts)))
        return tree.Declaration(self.span(), None, INT, (declarator,))

    def script(self, groups: list[list[Statement]] | None) -> tree.FunctionDefinition:
        span = Span(0, len(self.tokens.source))
        body = self._block(span, groups, len(self.texts))
        return tree.FunctionDefinition("main", Span(0, 0), tree.Signature(tree.Basic("void"), ()), body, span)

    # Blocks and labels

    def enter(self) -> None:
        self.scopes.enter()

    def leave(self) -> None:
        self.scopes.leave()

    def block(self, _: None, groups: list[list[Statement]] | None, __: None) -> tree.Block:
        return self._block(self.span(), groups, self.last_token)

    def _block(self, span: Span, groups: list[list[Statement]] | None, end: int) -> tree.Block:
        body = [statement for group in groups or () for statement in group] + self._assertions(end)
        merged: list[Statement] = []
        label = None
        for statement in body:
            if label and not isinstance(statement, tree.Label | tree.Case | tree.Declaration):
                merged[-1], label = _with_body(label, statement), None
            else:
                merged.append(statement)
                label = statement if isinstance(statement, tree.Label | tree.Case) else None
        return tree.Block(span, tuple(merged))

    def annotated(self, statement: Statement) -> list[Statement]:
        return [*self._assertions(self.first_token), statement] if self.clauses else [statement]

    def substatement(self, statement: Statement) -> Statement:
        body = self.annotated(statement)
        return tree.Block(statement.span, tuple(body)) if len(body) > 1 else statement

    def labelled(self, label: tree.Label | tree.Case, body: Statement) -> Statement:
        return self.substatement(_with_body(label, body))

    def label(self, name: int) -> Statement:
        return tree.Label(self.span(), str(self.texts[name]), tree.Block(self.span(), ()))

    def case(self, value: Expression | None = None, last: Expression | None = None) -> Statement:
        return tree.Case(self.span(), value, last, tree.Block(self.span(), ()))

    # Statements

    def evaluate(self, expression: Expression | None) -> Statement:
        if expression is None:
            return tree.Block(self.span(), ())
        if self._is_script and isinstance(expression, tree.Assign) and expression.operator is None:
            targets, values = _elements(expression.target), _elements(expression.value)
            if len(targets) > 1 and len(targets) != len(values):
                counts = f"{len(targets)} values, one for each variable, not {len(values)}"
                raise ReadError(expression.value.span, f"expected {counts}")
            if len(targets) > 1:
                return tree.TupleAssign(self.span(), targets, values)
        return tree.Evaluate(self.span(), expression)

    def branch(self, condition: Expression, then: Statement, otherwise: Statement | None) -> Statement:
        return tree.If(self.span(), condition, then, otherwise)

    def switch(self, value: Expression, body: Statement) -> Statement:
        return tree.Switch(self.span(), value, body)

    def while_loop(self, condition: Expression, body: Statement) -> Statement:
        return self._loop("while", None, condition, None, body)

    def do_loop(self, body: Statement, condition: Expression) -> Statement:
        return self._loop("do", None, condition, None, body)

    def for_loop(
        self,
        _: None,
        start: Statement,
        condition: Expression | None,
        step: Expression | None,
        body: Statement,
    ) -> Statement:
        self.scopes.leave()
        return self._loop("for", None if isinstance(start, tree.Block) else start, condition, step, body)

    def _loop(
        self,
        kind: Literal["while", "do", "for"],
        start: Statement | None,
        condition: Expression | None,
        step: Expression | None,
        body: Statement,
    ) -> Statement:
        keyword = self.tokens.span(self.first_token, self.first_token)
        clauses = self.take(self.first_token, "loop invariant", "loop assigns", "loop variant")
        return tree.Loop(self.span(), kind, keyword, start, condition, step, body, clauses)

    def macro_call(self, index: int) -> tree.MacroCall:
        tokens, after = self.tokens, self.tokens.after_arguments(index)
        arguments = tuple(self.fragment(*part) for part in tokens.between_commas(index + 2, after - 1))
        name = tree.Name(tokens.span(index, index), str(self.texts[index]))
        return tree.MacroCall(tokens.span(index, after - 1), name, arguments)

    def macro_loop(self, index: int, body: Statement) -> Statement:
        return tree.MacroLoop(self.span(), self.macro_call(index), body)

    def macro_statement(self, index: int) -> Statement:
        return tree.Evaluate(self.span(), self.macro_call(index))

    def goto(self, target: int | Expression) -> Statement:
        return tree.Goto(self.span(), str(self.texts[target]) if isinstance(target, int) else target)

    def break_out(self) -> Statement:
        return tree.Break(self.span())

    def go_on(self) -> Statement:
        return tree.Continue(self.span())

    def give_back(self, value: Expression | None) -> Statement:
        return tree.Return(self.span(), value)

    def assembly(self, index: int) -> Statement:
        """`asm("..." : outputs : inputs : clobbers : labels)`"""
        tokens, stop = self.tokens, self.last_token - 1
        operands: list[list[Expression]] = [[]]
        position = section = next((at for at in range(index, stop) if self.texts[at] == "("), stop) + 1
        while position < stop:
            after = max(tokens.after_group(position), position + 1)
            if self.texts[position] == ":":
                operands.append([])
                section = after
            elif self.texts[position] == "(":
                operands[-1].append(self.fragment(position, after))
            position = after
        labels = mentions(self.texts[section:stop]) if len(operands) == 5 else ()
        written = operands[1] if len(operands) > 1 else []
        read = [operand for each in operands for operand in each if each is not written]
        named = mentions([self.texts[at] for at in range(index, stop) if tokens.kinds[at] == "STRING"], True)
        return tree.Assembly(self.span(), tuple(written), tuple(read), named, labels)


def _with_body(label: tree.Label | tree.Case, body: Statement) -> Statement:
    return replace(label, span=Span(label.span.start, max(label.span.end, body.span.end)), body=body)


def _elements(expression: Expression) -> tuple[Expression, ...]:
    elements = []
    while isinstance(expression, tree.Binary) and expression.operator == ",":
        elements.append(expression.right)
        expression = expression.left
    return (expression, *reversed(elements))
