"""What the compiler gets behaves as the source does, which is what the other tests run."""

import ast

import pytest

from standoff.base import native
from standoff_host.base.shipped_files import PACKAGE
from standoff_host.deploy import folding
from standoff_host.profile import constants
from standoff_host.rigs.host import HostRig
from standoff_host.rigs.unix_port import UnixPortRig
from standoff_host.sim.scenario import Leg, Person, Post
from standoff_host.sim.simulation import Simulation
from support import worlds
from support.robots import shipped
from support.twins import Twins

LEGS = [Leg(to=[0.6, 0]), Leg(to=[0.1, -0.15], backwards=True), Leg(to=[0.4, 0.8])]


@pytest.mark.parametrize("name", ["pico-everyday", "pico-gate-everyday", "pico-inline"])
def test_micropython_gives_the_statuses_of_cpython_while_it_reverses_and_turns(unix_port, name):
    profile = shipped(name)
    port = UnixPortRig(unix_port, profile, constants.for_board(profile))
    world = worlds.room(
        10,
        walls=[worlds.box(2.2)],
        posts=[Post(at=[0.6, -1.0], radius=0.1)],
        people=[Person(path=[[1.3, 1.9], [0.9, -0.3], [-1.5, -1.9]], speed=1.0, waits=1.5)],
        legs=LEGS,
        noise="worst",
    )
    simulation = Simulation(world, profile, rig=Twins(profile, HostRig(profile), port))
    samples = list(simulation.samples())
    speeds, verdicts = [s.speed for s in samples], {s.status.verdict for s in samples}
    assert min(speeds) < -0.1 and max(speeds) > 0.1 and max(abs(s.heading) for s in samples) > 0.5
    assert {"pass", "brake"} <= verdicts and "cut" not in verdicts


def pointers_given_to_bytecode(sources):
    """Viper passes a pointer as a bare address, which only viper can read through."""
    trees = [folding.folded(source) for source in sources]
    functions = [n for tree in trees for n in ast.walk(tree) if isinstance(n, ast.FunctionDef)]
    viper = [f for f in functions if "micropython.viper" in map(ast.unparse, f.decorator_list)]
    plain = {(f.name, f.col_offset > 0) for f in functions if f not in viper}  # or a method

    def is_cast(node):
        return isinstance(node, ast.Call) and ast.unparse(node.func).startswith("ptr")

    for function in viper:
        nodes, arguments = list(ast.walk(function)), function.args.args
        pointers = {a.arg for a in arguments if ast.unparse(a.annotation or a).startswith("ptr")}
        for node in nodes:
            if isinstance(node, ast.Assign) and is_cast(node.value):
                pointers |= set(map(ast.unparse, node.targets))
        for call in (node for node in nodes if isinstance(node, ast.Call)):
            owner, _, name = ast.unparse(call.func).rpartition(".")
            if (name, bool(owner)) in plain:
                yield from (name for a in call.args if is_cast(a) or ast.unparse(a) in pointers)


@pytest.mark.slow
def test_viper_gives_no_pointer_to_bytecode():
    sources = [path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py")]
    sources.remove(folding.path_of(native.__name__).read_text(encoding="utf-8"))  # never shipped
    assert not list(pointers_given_to_bytecode(sources))
    wrong = "def g(cells): pass\n@micropython.viper\ndef f(cells: ptr32): g(cells)"
    assert list(pointers_given_to_bytecode([wrong])) == ["g"]
