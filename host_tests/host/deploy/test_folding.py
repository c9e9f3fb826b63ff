import ast
import itertools
import textwrap

import pytest
from hypothesis import given
from hypothesis import strategies as st

from standoff_host.base.shipped_files import PACKAGE
from standoff_host.deploy import folding

NATIVE = (
    "from standoff.base.native import Words, const, inline, micropython, span\n"
    "from standoff.base.native import byte_row, row, short_row\n"
)
ROUNDING = "from standoff.base.rounding import THOUSAND, clamp, least, mul_up, size\n"

# For each construct, a source and what it has to become
FOLDS = {
    "a const": ("A = const(2)\nB = const(A << 3)\nx = B", "x = 16"),
    "a negative const keeps its brackets": ("A = const(-2)\nx = A ** 2", "x = (-2) ** 2"),
    "another module's const": ("x = THOUSAND", "x = 1000"),
    "a const behind its module's name": (
        "from standoff.base import verdicts\nx = verdicts.CUT",
        "x = 3",
    ),
    "a block": (
        "class B(Words):\n a: int\n b: int = span(3)\n c: int\n"
        "x = [B.a, B.b, B.c, B.SIZE, B.NAMES]",
        "x = [0, 1, 4, 5, 'a b c']",
    ),
    "another module's block": (
        "from standoff.base.tally import Tally\nx = Tally.rejected",
        "x = 1",
    ),
    "another class stays": ("class B:\n a = THOUSAND\nx = B.a", "class B:\n a = 1000\nx = B.a"),
    "an inline function": (
        '@inline\ndef f(a, b):\n "Words."\n return a - b\nx = 2 * f(b, a + 1)',
        "x = 2 * (b - (a + 1))",
    ),
    "another module's inline function": ("x = least(a, 3)", "x = a if a < 3 else 3"),
    "an argument is worked out once": ("x = size(g())", "x = ((_0 := g()) >> 31 | 1) * _0"),
    "a row of words": ("x = row(t, n)", "x = ptr32((n << 2) + int(t))"),
    "a row of halfwords": ("x = short_row(t, n)", "x = ptr16((n << 1) + int(t))"),
    "a row of bytes": ("x = byte_row(t, n)", "x = ptr8(n + int(t))"),
    "assigning makes no tuple": ("a, b = c, d", "a = c\nb = d"),
    "nor does a swap": ("a, b = b, a", "_0 = b\n_1 = a\na = _0\nb = _1"),
    "unpacking stays": ("a, b = c", "a, b = c"),
    "what is for the type checker": (
        "TYPE_CHECKING = False\nif TYPE_CHECKING:\n import typing\nelse:\n x = 1",
        "x = 1",
    ),
    "types that viper does not know": (
        "def f(a: int, b: ptr32, c: 'list[int]', d: Board) -> None: pass",
        "def f(a: int, b: ptr32, c, d): pass",
    ),
    "a number that viper gets from a call": (
        "@micropython.viper\ndef f(a: int) -> int:\n return mul_up(a, a)\nx = mul_up(1, 2)",
        "from standoff.base.rounding import mul_up\n"
        "@micropython.viper\ndef f(a: int) -> int:\n return int(mul_up(a, a))\nx = mul_up(1, 2)",
    ),
}


@pytest.mark.parametrize("construct", FOLDS)
def test_each_construct_is_folded_and_its_import_dropped(construct):
    source, expected = FOLDS[construct]
    lines = folding.folded_text(NATIVE + ROUNDING + source).splitlines()
    result = "\n".join(line for line in lines if line != "pass")
    assert ast.dump(ast.parse(result)) == ast.dump(ast.parse(expected))


def test_only_imports_that_always_run_count_as_needed():
    source = """
        from standoff.base import memory, verdicts
        from standoff.base.rounding import mul_up
        from standoff.base.wrapping import short
        def f():
            from standoff.perception.beam import Beam
            return Beam(memory.words(mul_up(short(1), verdicts.CUT)))
    """
    needed = folding.imported_at_load(folding.folded(textwrap.dedent(source)))
    assert list(needed) == ["standoff.base.memory", "standoff.base.rounding"]


def compound(parts):
    shapes = ("size({})", "least({}, {})", "clamp({}, {}, {})", "{} - {}", "({} if {} else {})")
    return st.builds(str.format, st.sampled_from(shapes), parts, parts, parts)


SMALL = st.integers(-9, 9)
EXPRESSIONS = st.recursive(st.sampled_from(("a", "b", "t[0]", "t[1]", "-3")), compound)


@given(EXPRESSIONS, st.tuples(SMALL, SMALL, st.tuples(SMALL, SMALL)))
def test_nested_inline_calls_keep_their_value(expression, arguments):
    source, plain, short = f"{ROUNDING}def f(a, b, t): return {expression}", {}, {}
    exec(source, plain)
    exec(folding.folded_text(source), short)
    assert short["f"](*arguments) == plain["f"](*arguments)


def surely_set(node, known=frozenset()):
    """The names that have a value after this node. Fails where a temporary may be read unset."""
    if isinstance(node, ast.Name):
        is_read = isinstance(node.ctx, ast.Load)
        assert not (is_read and node.id[1:].isdigit() and node.id[0] == "_") or node.id in known
        return known | {node.id}
    parts = list(ast.iter_child_nodes(node))
    if isinstance(node, ast.IfExp):
        known = surely_set(node.test, known)
        return surely_set(node.body, known) & surely_set(node.orelse, known)
    if isinstance(node, ast.Assign):
        parts = [node.value, *node.targets]
    steps = list(
        itertools.accumulate(parts, lambda so_far, part: surely_set(part, so_far), initial=known)
    )
    return steps[2] if isinstance(node, ast.BoolOp) else steps[-1]  # its operator, its first value


@pytest.mark.slow
def test_no_inline_function_reads_an_argument_that_a_skipped_branch_works_out():
    """Viper would read whatever the cell held last, and say nothing."""
    for path in PACKAGE.rglob("*.py"):
        surely_set(ast.parse(folding.folded_text(path.read_text(encoding="utf-8"))))
    for wrong in ("(_0 := g()) if c else 0 - _0", "c and (_0 := g()) or _0"):
        with pytest.raises(AssertionError):
            surely_set(ast.parse(wrong))


@pytest.mark.parametrize("assignment", ["t[0], t[1] = t[1], t[0]", "a, b, t[0] = b, a + b, a"])
def test_an_assignment_reads_all_before_it_writes(assignment):
    source, plain, short = f"a, b = 1, 2\nt = [3, 4]\n{assignment}\nx = [a, b, t]", {}, {}
    exec(source, plain)
    exec(folding.folded_text(source), short)
    assert short["x"] == plain["x"]


def test_a_build_may_set_a_constant_that_the_source_has():
    source = "A = const(1)\nB = const(A + 2)\nx = A, B"
    assert ast.unparse(folding.folded(source, A=5)) == "x = (5, 7)"
    with pytest.raises(NameError, match="no constant C"):
        folding.folded(source, C=0)


@pytest.mark.parametrize("value", [0, 1])
def test_a_feature_switch_applies_to_imported_constants_and_procedures(value):
    source = "from standoff.base.features import HAS_EVERYDAY_RULE\nx = HAS_EVERYDAY_RULE"
    assert ast.unparse(folding.folded(source, HAS_EVERYDAY_RULE=value).body[-1]) == f"x = {value}"
    source = "from standoff.safety.guard import open_room\n@micropython.viper\n"
    source += "def f(room: ptr32): open_room(room, room, room, room, room)"
    code = ast.unparse(folding.folded(source, HAS_EVERYDAY_RULE=value))
    assert f"if {value}:" in code and f"if {1 - value}:" not in code
