"""Exact derivatives of a graph."""

from collections.abc import Callable, Mapping
from functools import reduce

from .graph import (
    HALF,
    MINUS_ONE,
    ONE,
    TWO,
    ZERO,
    Node,
    add,
    apply,
    div,
    in_order,
    mul,
    neg,
    number,
    power,
    sub,
    terms,
)

# The derivative of w = function(u), from u and w.
_SLOPES: dict[str, Callable[[Node, Node], Node]] = {
    "exp": lambda u, w: w,
    "sin": lambda u, w: apply("cos", u),
    "cos": lambda u, w: neg(apply("sin", u)),
    "tan": lambda u, w: add(ONE, power(w, TWO)),
    "sinh": lambda u, w: apply("cosh", u),
    "cosh": lambda u, w: apply("sinh", u),
    "tanh": lambda u, w: apply("sech2", u),
    "sech2": lambda u, w: mul(number(-2), mul(w, apply("tanh", u))),
    "sigmoid": lambda u, w: mul(mul(HALF, HALF), apply("sech2", mul(HALF, u))),
    "asin": lambda u, w: power(sub(ONE, power(u, TWO)), neg(HALF)),
    "acos": lambda u, w: neg(power(sub(ONE, power(u, TWO)), neg(HALF))),
    "atan": lambda u, w: power(add(ONE, power(u, TWO)), MINUS_ONE),
    "asinh": lambda u, w: power(add(ONE, power(u, TWO)), neg(HALF)),
    "abs": lambda u, w: apply("sign", u),
    "sign": lambda u, w: ZERO,
}


def _chain(node: Node, du: Node, dv: Node) -> Node:
    """The node's derivative, from those of its first and last arguments."""
    u, v = node.args[0], node.args[-1]
    match node.op:
        case "add":
            return add(du, dv)
        case "mul":
            return add(mul(du, v), mul(u, dv))
        case "div":  # this form never squares v, which could overflow
            return div(sub(du, mul(node, dv)), v)
        case "log":
            return div(du, u)
        case "sqrt":
            return mul(HALF, div(du, node))
        case "max":  # on the kink, the mean of the two slopes
            side = apply("sign", sub(u, v))
            return mul(HALF, add(mul(add(ONE, side), du), mul(sub(ONE, side), dv)))
        case "logaddexp":
            return add(mul(apply("sigmoid", sub(u, v)), du), mul(apply("sigmoid", sub(v, u)), dv))
        case "pow":
            along_base = mul(mul(v, power(u, add(v, number(-1)))), du)
            return add(along_base, mul(mul(node, apply("log", u)), dv))
    return mul(_SLOPES[node.op](u, node), du)


def _rest_of_norm(node: Node) -> Node | None:
    """The r, if the node is u/√(c·u² + r)."""
    if node.op != "div" or node.args[1].op != "sqrt":
        return None
    weights = terms(node.args[1].args[0])
    if weights.pop(power(node.args[0], TWO), None) is None:
        return None
    return reduce(add, (mul(number(weight), term) for term, weight in weights.items()), ZERO)


class Derivatives:
    """The partial derivatives of one root. They share their work, and their nodes."""

    def __init__(self, root: Node, following: Mapping[str, Node] | None = None) -> None:
        """`following` holds the rates of variables that are functions of the one differentiated in."""
        self._root, self._following = root, following or {}
        self._known: dict[str, dict[Node, Node]] = {}

    def __call__(self, *names: str) -> Node:
        node = self._root
        for name in sorted(names):
            node = self._partial(node, name)
        return node

    def _partial(self, root: Node, name: str) -> Node:
        known = self._known.setdefault(name, {})
        for node in [] if root in known else in_order([root]):
            if node in known:
                continue
            if name not in node.variables and node.variables.isdisjoint(self._following):
                known[node] = ZERO
            elif node.op == "variable":
                known[node] = self._following.get(node.value, ONE)
            elif rest := _rest_of_norm(node):
                # By the quotient rule, two large terms would cancel to this one far out.
                (u, root_of_sum), slope = node.args, self._partial(rest, name)
                change = sub(mul(known[u], rest), mul(HALF, mul(u, slope)))
                known[node] = div(div(change, root_of_sum.args[0]), root_of_sum)
            else:
                known[node] = _chain(node, known[node.args[0]], known[node.args[-1]])
        return known[root]

    def of_order(self, order: int) -> list[Node]:
        """In the plane: for order 2, those in xx, xy and yy."""
        return [self(*"x" * (order - k), *"y" * k) for k in range(order + 1)]
