"""The model's functions, and how to change one in the running process."""

import ast
import copy
import hashlib
import importlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from types import CodeType

from dot11shall import model

FOLDER = Path(model.__file__).parent
# Each by its name within the model, such as `fils.discovery`.
_PATHS = {
    ".".join(path.relative_to(FOLDER).with_suffix("").parts): path
    for path in FOLDER.rglob("*.py")
    if path.stem != "__init__"
}
MODULES = sorted(_PATHS)


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:7]


@dataclass(frozen=True)
class Function:
    module: str
    # Its class, if it has one.
    owner: str
    tree: ast.FunctionDef

    @property
    def name(self) -> str:
        return f"{self.owner}.{self.tree.name}".lstrip(".")

    @cached_property
    def version(self) -> str:
        return digest(ast.dump(self.tree))

    @cached_property
    def statements(self) -> list[tuple[int, str]]:
        """The first line of each, and a name for it that outlasts changes elsewhere."""
        found = [node for node in ast.walk(self.tree) if isinstance(node, ast.stmt)][1:]
        found.sort(key=lambda node: node.lineno)
        heads = [ast.unparse(node).partition("\n")[0] for node in found]
        # Without its folder, so that a file can move and keep the IDs of its mutants.
        file = _PATHS[self.module].stem
        return [
            (node.lineno, digest(file, self.name, head, heads[:index].count(head)))
            for index, (node, head) in enumerate(zip(found, heads, strict=True))
        ]

    def statement_at(self, line: int) -> str:
        return [name for first, name in self.statements if first <= line][-1]

    def replace(self, tree: ast.FunctionDef) -> None:
        """Swap the code alone, so that subclasses, faults and importers all get the new one."""
        module = importlib.import_module(f"{model.__name__}.{self.module}")
        found = vars(getattr(module, self.owner) if self.owner else module)[self.tree.name]
        live = getattr(found, "fget", None) or getattr(found, "__func__", found)
        # A method must keep its cell for super(), even if it no longer calls that.
        for cell in live.__code__.co_freevars:
            tree.body += ast.parse(f"if False: {cell}").body
        outer = ast.parse(f"class {self.owner or 'Functions'}: pass")
        assert isinstance(outer.body[0], ast.ClassDef)
        outer.body[0].body = [tree]
        code = compile(ast.fix_missing_locations(outer), str(module.__file__), "exec")
        for name in (outer.body[0].name, tree.name):
            code = next(c for c in code.co_consts if isinstance(c, CodeType) and c.co_name == name)
        live.__code__ = code

    def report_to(self, reached: set[str]) -> None:
        """Have each statement add its name as it runs, which is far cheaper than tracing."""
        vars(importlib.import_module(f"{model.__name__}.{self.module}"))["_reach"] = reached.add
        tree = copy.deepcopy(self.tree)
        for node in list(ast.walk(tree)):
            for field in ("body", "orelse", "finalbody"):
                if isinstance(block := getattr(node, field, None), list):
                    setattr(node, field, list(self._reporting(block)))
        self.replace(tree)

    def _reporting(self, block: list[ast.stmt]) -> Iterator[ast.stmt]:
        for statement in block:
            yield from ast.parse(f"_reach({self.statement_at(statement.lineno)!r})").body
            yield statement


def source(module: str) -> str:
    return _PATHS[module].read_text(encoding="utf-8")


@cache
def functions(module: str) -> list[Function]:
    top = ast.parse(source(module))
    scopes = [("", top.body), *((c.name, c.body) for c in top.body if isinstance(c, ast.ClassDef))]
    return [
        Function(module, owner, node)
        for owner, body in scopes
        for node in body
        if isinstance(node, ast.FunctionDef)
    ]
