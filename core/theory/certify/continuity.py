"""Proves that a formula with abs or max in it still has a continuous gradient, as max(0, u)² does."""

from fractions import Fraction

from core.problems.formula import graph
from core.problems.formula.derivatives import Derivatives
from core.problems.formula.graph import MINUS_ONE, ONE, ZERO, Node, in_order, mul, number, sub, terms
from core.problems.formula.polynomial import degree, expand
from core.problems.formula.reading import PLANE
from core.problems.formula.substitution import substituted, values_on_kink

_MOST_KINKS = 12


def _on_the_kink(kink: Node) -> dict[Node, Node]:
    """One part of the kink's expression in terms of the others, where it is zero."""
    polynomial = expand(kink).get(kink, {})
    if degree(polynomial) == 1:
        x, y = map(graph.variable, PLANE)
        weights = {
            part: polynomial.get(powers, 0) for part, powers in ((x, (1, 0)), (y, (0, 1)), (ONE, (0, 0)))
        }
    else:
        weights = dict(terms(kink))
    part = next((part for part, weight in weights.items() if weight and part.variables), None)
    if part is None:
        return {}
    value, own = ZERO, weights.pop(part)
    for other, weight in weights.items():
        value = graph.add(value, mul(number(Fraction(-weight) / own), other))
    return {part: value}


def _is_zero(node: Node) -> bool:
    return not any(terms(node).values()) or expand(node).get(node) == {}


def has_continuous_gradient(root: Node, kinks: tuple[Node, ...]) -> bool:
    """Whether, on each of `kinks`, the gradient is the same whichever side's formula gives it."""
    nodes = in_order([root])
    roots = (
        node for node in nodes if node.op == "sqrt" or (node.op == "pow" and not _is_whole(node.args[1]))
    )
    if any(node.op in ("asin", "acos") for node in nodes) or any(node.args[0] in kinks for node in roots):
        return False
    gradient = Derivatives(root).of_order(1)
    signs = [node for node in in_order(gradient) if node.op == "sign"]
    for sign in signs if len(signs) <= _MOST_KINKS else ():
        kink = sign.args[0]
        zero = values_on_kink(root, kink)
        for slope in gradient:
            jump = sub(*(substituted(slope, {sign: side}) for side in (ONE, MINUS_ONE)))
            if not _is_zero(jump := substituted(jump, zero)) and not _is_zero(
                substituted(jump, _on_the_kink(kink))
            ):
                return False
    return len(signs) <= _MOST_KINKS


def _is_whole(exponent: Node) -> bool:
    return exponent.rational is not None and exponent.rational.denominator == 1
