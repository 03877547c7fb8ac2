"""Breaking a function's formulas one at a time, in memory."""

import ast
import copy
import inspect
import textwrap
from pkgutil import resolve_name
from types import CodeType

OPERATORS = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult}
EXTREMES = {"min": "max", "max": "min"}


def function_named(name):
    """From a name such as `theory.cuts:Cuts.usable`. A cached property gives the function behind it."""
    found = resolve_name(f"exactctm.{name}")
    return inspect.unwrap(getattr(found, "func", getattr(found, "__func__", found)))


def broken_versions(function, everywhere):
    """Pairs of the changed source and the function's code with that change.

    Each swaps + and -, * and /, or min and max: at every place, or else at the outermost of each statement.
    """
    tree = ast.parse(textwrap.dedent(inspect.getsource(function)))
    (definition,) = tree.body
    definition.decorator_list = []
    for place in _places(definition, everywhere):
        index = list(ast.walk(tree)).index(place)
        changed = copy.deepcopy(tree)
        node = list(ast.walk(changed))[index]
        _swap(node)
        module = compile(changed, "<broken>", "exec")
        (code,) = (x for x in module.co_consts if isinstance(x, CodeType) and x.co_name == definition.name)
        yield ast.unparse(node), code


def _places(definition, everywhere):
    simple = ast.Assign | ast.AugAssign | ast.AnnAssign | ast.Return | ast.Expr
    for statement in ast.walk(definition):
        if isinstance(statement, simple) and statement.value:
            places = _formulas(statement.value)
            yield from places if everywhere else places[:1]


def _formulas(node):
    """Outermost first. Counting, indexing and the building of lists are no formulas."""
    if isinstance(node, ast.Subscript):
        return _formulas(node.value)
    children = ast.iter_child_nodes(node)
    if isinstance(node, ast.BinOp) and (_counts(node) or isinstance(node.left, ast.List | ast.ListComp)):
        return _formulas(node.left)
    own = [node] if _extreme(node) or (isinstance(node, ast.BinOp) and type(node.op) in OPERATORS) else []
    return own + [place for child in children for place in _formulas(child)]


def _counts(node):
    """As in `k + 1` or `road.cells - 2`."""
    return isinstance(node.right, ast.Constant) and isinstance(node.op, ast.Add | ast.Sub)


def _extreme(node):
    return getattr(node, "attr", getattr(node, "id", None)) in EXTREMES


def _swap(node):
    if isinstance(node, ast.BinOp):
        node.op = OPERATORS[type(node.op)]()
    elif isinstance(node, ast.Attribute):
        node.attr = EXTREMES[node.attr]
    else:
        node.id = EXTREMES[node.id]
