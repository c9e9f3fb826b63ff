"""Turns the firmware's names into numbers before it is compiled.

MicroPython folds a `const` only inside its own module, and knows nothing of `Words` and `@inline`
(see `standoff.base.native`). This pass folds all three across modules, and drops what then is
unused. It also writes the two things that viper demands and a reader does not need: a cast around
each call that returns a number, and `object` for each type that viper does not know.
"""

import ast
import copy
import functools
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from standoff.base import features, native
from standoff_host.base.shipped_files import PACKAGE
from standoff_host.deploy.shortening import shorten
from standoff_host.deploy.splicing import global_names, local_names, spliced

_VIPER_TYPES = ("int", "bool", "ptr8", "ptr16", "ptr32")
# Viper makes shorter code when the longer operand comes first.
_ROWS = """
@inline
def row(table, at): return ptr32((at << 2) + int(table))
@inline
def short_row(table, at): return ptr16((at << 1) + int(table))
@inline
def byte_row(table, at): return ptr8(at + int(table))
@inline
def block(directory, field): return ptr32(int(directory) + directory[field])
@inline
def short_block(directory, field): return ptr16(int(directory) + directory[field])
"""


@dataclass
class _Known:
    """What a module's names stand for."""

    values: dict[str, Any] = field(default_factory=dict)  # numbers, blocks, and other modules
    inlined: dict[str, ast.FunctionDef] = field(default_factory=dict)
    procedures: dict[str, ast.FunctionDef] = field(default_factory=dict)  # inlined, and longer
    returns: dict[str, str] = field(default_factory=dict)  # the type of each viper function
    homes: dict[str, str] = field(default_factory=dict)  # the module of each global, or "" for this


def path_of(module: str) -> Path:
    return PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py")


def _has(node: ast.FunctionDef, decorator: str) -> bool:
    return decorator in map(ast.unparse, node.decorator_list)


class _Folder(ast.NodeTransformer):
    def __init__(self, **constants: int) -> None:
        self.known = _Known()
        self._constants = constants  # that replace those of the same name, in any module
        self._in_viper = False
        self._locals: set[str] = set()  # of the function that is being folded
        self._pointers: set[tuple[str, str]] = set()  # those of them so far, with their types
        self._temporaries = itertools.count()

    def visit_ImportFrom(self, node: ast.ImportFrom) -> list[ast.ImportFrom]:
        module, known, imports = node.module or "", self.known, [node]
        if module == native.__name__:
            imports.clear()
        for name in (alias.name for alias in node.names if module.startswith("standoff")):
            if path_of(f"{module}.{name}").exists():
                known.values[name] = self._get_known(f"{module}.{name}")
            elif path_of(module).exists():
                for kind in ("values", "inlined", "procedures", "returns"):
                    own, other = getattr(known, kind), getattr(self._get_known(module), kind)
                    own.update({name: other[name]} if name in other else {})
                imports += self._imports_for(name, module) if imports else []
        return imports

    def _imports_for(self, name: str, module: str) -> Iterator[ast.ImportFrom]:
        """A procedure brings along the globals that it uses."""
        procedure, homes = (
            self._get_known(module).procedures.get(name),
            self._get_known(module).homes,
        )
        self._settle(name, module)
        for used in sorted(global_names(procedure) & homes.keys()) if procedure else ():
            self._settle(used, homes[used] or module)
            yield ast.ImportFrom(homes[used] or module, [ast.alias(used)], 0)

    def _get_known(self, module: str) -> _Known:
        return _known(module, **self._constants)

    def _settle(self, name: str, home: str) -> None:
        if self.known.homes.setdefault(name, home) != home:
            raise SyntaxError(f"{name} would stand for two things in one module")

    def visit_If(self, node: ast.If) -> list[ast.stmt]:
        if ast.unparse(node.test) == "TYPE_CHECKING":
            return node.orelse
        self.generic_visit(node)
        steps, node.test = self._splice(node.test)
        return [*steps, node]

    def visit_Expr(self, node: ast.Expr) -> list[ast.stmt]:
        node.value = self.visit(node.value)
        return self._splice(node.value)[0] or [node]

    def _splice(self, value: ast.expr) -> tuple[list[ast.stmt], ast.expr]:
        """A call to a procedure has to be a whole statement, assigned value or test of an `if`."""
        procedures = self.known.procedures
        if not (isinstance(value, ast.Call) and ast.unparse(value.func) in procedures):
            return [], value
        procedure = procedures[ast.unparse(value.func)]
        if not self._in_viper or global_names(procedure) & self._locals:
            raise SyntaxError(f"{procedure.name} needs viper, with no local that hides its globals")
        return spliced(procedure, value.args, self._pointers, lambda: self._temporary().id)

    def visit_Assign(self, node: ast.Assign) -> ast.AST | list[ast.stmt] | None:
        is_const = isinstance(node.value, ast.Call) and ast.unparse(node.value.func) == "const"
        if is_const or ast.unparse(node.targets[0]) == "TYPE_CHECKING":
            return self._learn(node)
        self.generic_visit(node)
        steps, node.value = self._splice(node.value)
        targets, values = node.targets[0], node.value
        if node.col_offset == 0:
            self._settle(ast.unparse(targets), "")
        if not (isinstance(targets, ast.Tuple) and isinstance(values, ast.Tuple)):
            return [*steps, self._noted(node)]
        # `a, b = x, y` would make a tuple. It goes through temporaries only if y may read a.
        pairs = list(zip(targets.elts, values.elts, strict=True))
        read = {ast.unparse(part) for value in values.elts[1:] for part in ast.walk(value)}
        if read & set(map(ast.unparse, targets.elts)):
            kept = [self._temporary() for _ in pairs]
            stores = [ast.Name(name.id, ast.Store()) for name in kept]  # so a splice renames them
            pairs = [*zip(stores, values.elts, strict=True), *zip(targets.elts, kept, strict=True)]
        return [self._noted(ast.Assign([to], value, lineno=node.lineno)) for to, value in pairs]

    def _noted(self, node: ast.Assign) -> ast.Assign:
        if isinstance(node.value, ast.Call):
            self._pointers |= {
                (ast.unparse(to), ast.unparse(node.value.func)) for to in node.targets
            }
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        """Viper makes twice the code for `block[field] += x` as for the same thing written out."""
        self.generic_visit(node)
        target = node.target
        if not (isinstance(target, ast.Subscript) and isinstance(target.value, ast.Name)):
            return node
        if not _is_plain(target.slice):
            return node
        changed = ast.BinOp(
            ast.Subscript(target.value, target.slice, ast.Load()), node.op, node.value
        )
        return ast.Assign([target], changed, lineno=node.lineno)

    def _temporary(self) -> ast.Name:
        return ast.Name(f"_{next(self._temporaries)}", ast.Load())

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST | None:
        return (
            self._learn(node)
            if "Words" in map(ast.unparse, node.bases)
            else self.generic_visit(node)
        )

    def _learn(self, node: ast.stmt) -> ast.AST | None:
        exec(ast.unparse(node), vars(native) | self.known.values, self.known.values)
        for name in self._constants.keys() & self.known.values.keys():
            self.known.values[name] = self._constants[name]
        return None

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST | None:
        is_inline = _has(node, "inline")
        steps = node.body[bool(ast.get_docstring(node)) :]
        is_procedure = is_inline and not isinstance(steps[0], ast.Return)
        self._in_viper = is_procedure or _has(node, "micropython.viper")
        self._locals = local_names(node)
        self._pointers = {(a.arg, ast.unparse(a.annotation or a)) for a in node.args.args}
        node.body = [ast.fix_missing_locations(step) for step in self._fold_all(node.body)]
        for argument in node.args.args:
            if argument.annotation and ast.unparse(argument.annotation) not in _VIPER_TYPES:
                argument.annotation = None
        if node.returns and ast.unparse(node.returns) not in _VIPER_TYPES:
            node.returns = None
        if is_inline:
            (self.known.procedures if is_procedure else self.known.inlined)[node.name] = node
        elif node.col_offset == 0:
            self._settle(node.name, "")
            if self._in_viper and node.returns:
                self.known.returns[node.name] = ast.unparse(node.returns)
        self._in_viper = False
        return None if is_inline else node

    def _fold_all(self, steps: list[ast.stmt]) -> list[ast.stmt]:
        module = ast.Module(steps, [])
        self.generic_visit(module)
        return module.body

    def visit_Name(self, node: ast.Name) -> ast.AST:
        value = self.known.values.get(node.id)
        return _number(value) if type(value) is int and isinstance(node.ctx, ast.Load) else node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        owner = self.known.values.get(ast.unparse(node.value))
        members = owner.values if isinstance(owner, _Known) else vars(owner) if owner else {}
        value = members.get(node.attr)
        if isinstance(value, str):
            return ast.Constant(value)
        return _number(value) if type(value) is int else self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        name = ast.unparse(node.func)
        if name in self.known.inlined:
            return self._expand(self.known.inlined[name], node.args)
        if self._in_viper and name in self.known.returns:
            return ast.Call(ast.Name(self.known.returns[name], ast.Load()), [node], [])
        return node

    def _expand(self, function: ast.FunctionDef, arguments: list[ast.expr]) -> ast.AST:
        """An argument that is used twice is worked out once, where it is first used."""
        result = copy.deepcopy(function.body[-1])
        given = dict(zip((argument.arg for argument in function.args.args), arguments, strict=True))
        names = [node.id for node in ast.walk(result) if isinstance(node, ast.Name)]
        own = {name: self._temporary().id for name in sorted(set(names)) if name[1:].isdigit()}

        class Filler(ast.NodeTransformer):
            def visit_Name(_, node: ast.Name) -> ast.AST:
                value = given.get(node.id)
                if value is None:
                    return ast.Name(own.get(node.id, node.id), node.ctx)
                if names.count(node.id) == 1 or _is_plain(value):
                    return copy.deepcopy(value)
                given[node.id] = kept = self._temporary()
                return ast.NamedExpr(ast.Name(kept.id, ast.Store()), value)

        expanded: ast.AST = Filler().visit(result).value
        return expanded


def _number(value: int) -> ast.expr:
    return ast.parse(str(value), mode="eval").body


def _is_plain(node: ast.expr) -> bool:
    return isinstance(node, ast.Name) or not any(isinstance(n, ast.Name) for n in ast.walk(node))


@functools.cache
def _known(module: str, **constants: int) -> _Known:
    folder = _Folder(**constants)
    is_native = module == native.__name__
    folder.visit(ast.parse(_ROWS if is_native else path_of(module).read_text(encoding="utf-8")))
    return folder.known


def folded(source: str, **constants: int) -> ast.Module:
    """The source may be the firmware's, or a script that imports from it.

    Each of `constants` replaces the `const` of that name, in the source or in `base/features.py`.
    """
    folder = _Folder(**constants)
    tree: ast.Module = folder.visit(ast.parse(source))
    if unknown := constants.keys() - folder.known.values.keys() - vars(features).keys():
        raise NameError(f"the source has no constant {min(unknown)}")
    used = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    if unspliced := used & folder.known.procedures.keys():
        raise SyntaxError(f"{min(unspliced)} is @inline, and is used inside an expression")

    class Pruner(ast.NodeTransformer):
        def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST:
            node.names = [alias for alias in node.names if (alias.asname or alias.name) in used]
            if node in tree.body:  # once is enough
                used.difference_update(alias.name for alias in node.names)
            return node if node.names else ast.Pass()

    Pruner().visit(tree)
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef) and _has(node, "micropython.viper"):
            shorten(node)
    return ast.fix_missing_locations(tree)


def folded_text(source: str) -> str:
    return ast.unparse(folded(source))


def imported_at_load(tree: ast.Module) -> Iterator[str]:
    """The firmware's modules that a folded one needs, whatever the profile."""
    for node in tree.body:
        if isinstance(node, ast.ImportFrom) and node.module and node.module.startswith("standoff"):
            inner = [f"{node.module}.{alias.name}" for alias in node.names]
            yield from [name for name in inner if path_of(name).exists()] or [node.module]
