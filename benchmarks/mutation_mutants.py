"""Applies every operator of mutmut to the bodies of the model's functions."""

import ast
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import libcst
from libcst.metadata import MetadataWrapper, PositionProvider
from mutmut.mutation.mutators import mutation_operators

from mutation_model import Function, digest, functions, source

_PRINTER = libcst.Module([])


@dataclass(frozen=True)
class Mutant:
    # It depends on the function's name, the statement and the change, and on no line number.
    id: str
    function: Function
    line: int
    definition: Any
    before: Any
    after: Any

    def tree(self) -> ast.FunctionDef:
        changed = self.definition.deep_replace(self.before, self.after)
        (tree,) = ast.parse(_PRINTER.code_for_node(changed)).body
        assert isinstance(tree, ast.FunctionDef)
        return tree

    @property
    def change(self) -> str:
        """The changed line, as `kept [old -> new] kept`."""
        texts = (ast.unparse(tree).splitlines() for tree in (self.function.tree, self.tree()))
        differing = ((a, b) for a, b in zip(*texts, strict=False) if a != b)
        old, new = (line.split() for line in next(differing, ("", "")))
        start = _in_common(old, new)
        end = _in_common(old[start:][::-1], new[start:][::-1])
        was, now = (" ".join(words[start : len(words) - end]) for words in (old, new))
        return " ".join([*old[:start], f"[{was} -> {now}]", *old[len(old) - end :]])


def _in_common(one: list[str], other: list[str]) -> int:
    pairs = list(zip(one, other, strict=False))
    return next((index for index, (a, b) in enumerate(pairs) if a != b), len(pairs))


def _nodes(node: Any) -> Iterator[Any]:
    """All but annotations, assertions and messages. mutmut itself spares docstrings."""
    if not isinstance(node, (libcst.Annotation, libcst.Assert, libcst.Raise)):
        yield node
        for child in node.children:
            yield from _nodes(child)


def mutants(module: str) -> list[Mutant]:
    wrapper = MetadataWrapper(libcst.parse_module(source(module)))
    places = wrapper.resolve(PositionProvider)
    definitions = {places[n].start.line: n for n in places if isinstance(n, libcst.FunctionDef)}
    found, seen = [], Counter[str]()
    for function in functions(module):
        definition = definitions[function.tree.lineno]
        for node in _nodes(definition.body):
            for kind, _, operator in mutation_operators:
                for changed in operator(node) if isinstance(node, kind) else ():
                    line = places[node].start.line
                    text = "".join(_PRINTER.code_for_node(changed).split())
                    key = digest(function.statement_at(line), text)
                    seen[key] += 1
                    name = digest(key, seen[key])
                    found.append(Mutant(name, function, line, definition, node, changed))
    return found
