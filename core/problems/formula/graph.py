"""Expressions as a graph in which equal parts are one node, with exact rational constants.

The rules here keep a value wherever it is defined, but may widen the domain (0·log x is 0).
The domain is therefore kept apart, as the conditions of an `Expression`.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any
from weakref import WeakValueDictionary

_MAX_BITS = 4000  # a longer rational stays an unevaluated operation
_ANY_SIGN = frozenset((-1, 0, 1))
_SAME_SIGN = ("sqrt", "sinh", "tanh", "asinh", "atan", "asin", "sign")


class Node:
    """`op` is number, pi, variable, add, mul, div, pow, max, logaddexp, or a function of one argument."""

    __slots__ = ("__weakref__", "args", "op", "signs", "value", "variables")

    def __init__(self, op: str, args: tuple["Node", ...], value: Any) -> None:
        self.op, self.args, self.value = op, args, value
        self.variables: frozenset[str] = frozenset([value] if op == "variable" else ()).union(
            *(arg.variables for arg in args)
        )
        self.signs: frozenset[int] = frozenset(_signs(self))  # those that its value can have

    @property
    def rational(self) -> Fraction | None:
        return self.value if self.op == "number" else None


def _signs(node: Node) -> Iterable[int]:
    if node.op == "number":
        return [(node.value > 0) - (node.value < 0)]
    if node.op in ("pi", "exp", "cosh", "sigmoid", "sech2"):
        return [1]
    if not node.args:
        return _ANY_SIGN
    first, last = node.args[0].signs, node.args[-1].signs
    match node.op:
        case "add":
            return {s for a in first for b in last for s in (_ANY_SIGN if a * b < 0 else [a or b])}
        case "mul" | "div":
            return {a * b for a in first for b in last if b or node.op == "mul"}
        case "max":
            return {max(a, b) for a in first for b in last}
        case "logaddexp":
            return _ANY_SIGN if -1 in first & last else [1]
        case "abs" | "sqrt":
            return {abs(a) for a in first}
        case "pow":
            exponent = node.args[1].rational
            odd = exponent is None or exponent % 2 == 1
            return (first | {1}) if odd else {abs(a) for a in first}
    return first if node.op in _SAME_SIGN else _ANY_SIGN


_nodes: WeakValueDictionary[tuple[Any, ...], Node] = WeakValueDictionary()


def _node(op: str, *args: Node, value: Any = None) -> Node:
    key = (op, args, value)
    return _nodes.get(key) or _nodes.setdefault(key, Node(op, args, value))


def number(value: Fraction | int) -> Node:
    return _node("number", value=Fraction(value))


def variable(name: str) -> Node:
    return _node("variable", value=name)


ZERO, ONE, MINUS_ONE, TWO, HALF = (number(Fraction(n, 2)) for n in (0, 2, -2, 4, 1))
PI = _node("pi")


def nearest_float(value: Fraction) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def bits(value: Fraction) -> int:
    return value.numerator.bit_length() + value.denominator.bit_length()


def _folded(value: Fraction) -> Node | None:
    in_range = value == 0 or 1e-305 < abs(nearest_float(value)) < 1e305
    return number(value) if in_range and bits(value) <= _MAX_BITS else None


def add(a: Node, b: Node) -> Node:
    if a is ZERO or b is ZERO:
        return b if a is ZERO else a
    if a.op == b.op == "number" and (total := _folded(a.value + b.value)):
        return total
    (p, u), (q, v) = factored(a), factored(b)
    if u is v and u is not ONE and (total := _folded(p + q)):
        return mul(total, u)
    return _node("add", a, b)


def factored(node: Node) -> tuple[Fraction, Node]:
    """The node as a rational times the rest."""
    if node.op == "number":
        return node.value, ONE
    if node.op == "mul" and node.args[0].op == "number":
        return node.args[0].value, node.args[1]
    return ONE.value, node


def mul(a: Node, b: Node) -> Node:
    if a is ZERO or b is ZERO:
        return ZERO
    if a is ONE or b is ONE:
        return b if a is ONE else a
    (p, u), (q, v) = factored(a), factored(b)
    if (scale := _folded(p * q)) is None:
        return _node("mul", a, b)
    rest = v if u is ONE else u if v is ONE else power(u, TWO) if u is v else _node("mul", u, v)
    return scale if rest is ONE else rest if scale is ONE else _node("mul", scale, rest)


def neg(a: Node) -> Node:
    return mul(MINUS_ONE, a)


def sub(a: Node, b: Node) -> Node:
    return add(a, neg(b))


def div(a: Node, b: Node) -> Node:
    if b.rational and (reciprocal := _folded(1 / b.value)):
        return mul(reciprocal, a)
    scale, rest = factored(a)
    return mul(number(scale), _node("div", rest, b))


def power(base: Node, exponent: Node) -> Node:
    n = exponent.rational
    if base.op == "exp" and base.args[0] is ONE:
        return apply("exp", exponent)
    if n is None and exponent.variables and not base.variables and base.signs == {1}:
        return apply("exp", mul(apply("log", base), exponent))
    if n is not None and n in (0, 1):
        return base if n else ONE
    if exponent is HALF:
        return apply("sqrt", base)
    if n is not None and n.denominator == 1:
        small = base.op == "number" and (base.value or n > 0) and bits(base.value) * abs(n) <= _MAX_BITS
        if small and (result := _folded(base.value**n.numerator)):
            return result
        if n % 2 == 0 and base.op == "abs":
            return power(base.args[0], exponent)
        if n % 2 == 0 and base.op == "sqrt":
            return power(base.args[0], number(n / 2))
    return _node("pow", base, exponent)


def maximum(a: Node, b: Node) -> Node:
    if a.op == b.op == "number":
        return a if a.value > b.value else b
    return a if a is b else _node("max", a, b)


def log_add_exp(a: Node, b: Node) -> Node:
    return _node("logaddexp", a, b)


def apply(function: str, a: Node) -> Node:
    if function == "abs" and (-1 not in a.signs or 1 not in a.signs):
        return neg(a) if -1 in a.signs else a
    if a is ZERO and function in (*_SAME_SIGN, "sin", "tan", "exp", "cos", "cosh"):
        return ONE if function in ("exp", "cos", "cosh") else ZERO
    if a is ONE and function in ("log", "sqrt"):
        return ZERO if function == "log" else ONE
    return _node(function, a)


def in_order(roots: Iterable[Node]) -> list[Node]:
    """Every node under the roots once, each after its arguments."""
    done: dict[Node, None] = {}
    pending = list(roots)[::-1]
    while pending:
        waiting = [arg for arg in pending[-1].args if arg not in done]
        if waiting:
            pending.extend(waiting)
        else:
            done[pending.pop()] = None
    return list(done)


def terms(root: Node) -> dict[Node, Fraction]:
    """The root as a sum of rationals times nodes that are not sums. The constant belongs to ONE."""
    weights = {root: Fraction(1)}
    found: dict[Node, Fraction] = {}
    for node in reversed(in_order([root])):
        if not (weight := weights.pop(node, None)):
            continue
        scale, rest = factored(node)
        if rest is ONE or (rest is node and node.op != "add"):
            found[rest] = found.get(rest, 0) + weight * scale
            continue
        for part in node.args if node.op == "add" else [rest]:
            weights[part] = weights.get(part, 0) + weight * scale
    return found
