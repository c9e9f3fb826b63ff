"""The firmware's files as MicroPython's unix port needs them."""

import ast
import functools
import hashlib
import os
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from standoff_host.base.cache import cache_folder
from standoff_host.base.shipped_files import ON_CHIP, PACKAGE
from standoff_host.deploy import folding, shortening, splicing


class _SignExtender(ast.NodeTransformer):
    """On a 64-bit computer viper loads -5 from a block of words as 2^32 - 5. A chip loads -5."""

    def __init__(self) -> None:
        self._blocks: set[str] = set()

    def _is_block(self, node: ast.expr) -> bool:
        if isinstance(node, ast.NamedExpr) and self._is_block(node.value):
            self._blocks.add(node.target.id)
            return True
        is_cast = isinstance(node, ast.Call) and ast.unparse(node.func) == "ptr32"
        return is_cast or ast.unparse(node) in self._blocks

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        if "micropython.viper" not in map(ast.unparse, node.decorator_list):
            return node
        typed = (argument for argument in node.args.args if argument.annotation)
        self._blocks = {a.arg for a in typed if ast.unparse(a.annotation or a) == "ptr32"}
        self.generic_visit(node)
        self._blocks = set()
        return node

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        targets, values = (getattr(side, "elts", [side]) for side in (node.targets[0], node.value))
        pairs = zip(targets, values, strict=False)
        self._blocks |= {ast.unparse(target) for target, value in pairs if self._is_block(value)}
        return self.generic_visit(node)

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        is_load = isinstance(node.ctx, ast.Load) and self._is_block(node.value)
        self.generic_visit(node)
        if not is_load:
            return node
        raised = ast.BinOp(node, ast.LShift(), ast.Constant(32))
        return ast.BinOp(raised, ast.RShift(), ast.Constant(32))


def _sources() -> dict[Path, Path]:
    sources = {path.relative_to(PACKAGE.parent): path for path in PACKAGE.rglob("*.py")}
    return sources | {Path(path.name): path for path in ON_CHIP.glob("scripted_*.py")}


def _translate(path: Path) -> str:
    return ast.unparse(_SignExtender().visit(folding.folded(path.read_text(encoding="utf-8"))))


def _compute_digest(sources: Iterable[Path]) -> str:
    """Covers `sources` and the code that translates them."""
    tools = map(Path, (__file__, folding.__file__, shortening.__file__, splicing.__file__))
    contents = (path.read_bytes() for path in (*sources, *tools))
    return hashlib.sha256(b"\0".join(contents)).hexdigest()[:16]


def _find_dependencies(path: Path) -> list[Path]:
    """Returns `path` and the firmware modules that it imports, directly or transitively."""
    found = [path]
    for source in found:
        found += [imported for imported in _find_direct_imports(source) if imported not in found]
    return found


@functools.cache
def _find_direct_imports(path: Path) -> list[Path]:
    modules = []
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.ImportFrom) and node.module:
            modules += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    return [path for path in map(folding.path_of, dict.fromkeys(modules)) if path.exists()]


def _translate_cached(path: Path) -> str:
    """A module's translation depends on its own source and on the modules that it imports."""
    cached = cache_folder() / "unix" / "modules" / _compute_digest(_find_dependencies(path))
    if not cached.exists():
        cached.parent.mkdir(exist_ok=True)
        partial = cached.with_suffix(f".{os.getpid()}")
        partial.write_text(_translate(path), encoding="utf-8")
        partial.replace(cached)
    return cached.read_text(encoding="utf-8")


def write(directory: Path, translate: Callable[[Path], str] = _translate) -> Path:
    """Fills a directory for MICROPYPATH with the firmware and the scripts that run it."""
    for name, path in _sources().items():
        (directory / name).parent.mkdir(parents=True, exist_ok=True)
        (directory / name).write_text(translate(path), encoding="utf-8")
    return directory


@functools.cache
def kept() -> Path:
    """Returns such a directory from the cache, where a digest of its sources names it."""
    directory = cache_folder() / "unix" / _compute_digest(sorted(_sources().values()))
    try:
        if not directory.is_dir():
            directory.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=directory.parent) as unfinished:
                write(Path(unfinished, "whole"), _translate_cached).rename(directory)
    except OSError:  # another process was quicker, or the cache cannot be written
        return directory if directory.is_dir() else write(Path(_for_this_process().name))
    return directory


_for_this_process = functools.cache(tempfile.TemporaryDirectory)
