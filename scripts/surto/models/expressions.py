"""Arithmetic written by users: parsed against a short list of what is allowed, and never executed as text."""

import ast
import math
import operator
from collections.abc import Callable, Iterable, Mapping
from functools import cache, lru_cache, reduce
from typing import Any

import numpy as np

from surto.support.errors import InputError, suggest

MAX_LENGTH = 2000  # characters
MAX_NODES = 2000  # definitions that use each other can double an expression at every level
MAX_DEPTH = 100  # deeper trees overflow Python's stack and its parser

OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
FUNCTIONS: dict[str, np.ufunc] = {
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "min": np.fmin,  # these pass over a 0 / 0, so that `max(0, cases_0 / reporting)` holds with no cases
    "max": np.fmax,
}
CONSTANTS = {"pi": math.pi}


@cache
def parse(text: str) -> ast.expr:
    """The tree of an expression, with every number a float. Callers must not change it."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"an expression has {len(text)} characters; the limit is {MAX_LENGTH}")
    try:
        tree = ast.parse(" ".join(text.replace("#", "?").split()), mode="eval").body  # a # would hide the rest
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(f"cannot read {text!r} as arithmetic. Write products with *, as in beta * S * I / N") from None
    return _checked(limited(tree))


def limited(tree: ast.expr) -> ast.expr:
    """The tree itself, unless it is too large or too deep to be compiled."""
    level, nodes = [tree], 0
    for _ in range(MAX_DEPTH):
        level = [child for node in level for child in ast.iter_child_nodes(node) if isinstance(child, ast.expr)]
        if (nodes := nodes + len(level)) > MAX_NODES:
            break
        if not level:
            return tree
    raise InputError("the expression is too long when it is written out")


def constant(tree: ast.expr) -> float | None:
    """The value of an expression that reads no variable."""
    with np.errstate(all="ignore"):
        return None if names(tree) else float(evaluate(tree, {}))


def _checked(node: ast.expr) -> ast.expr:
    tree = _allowed(node)
    if not math.isfinite(constant(tree) or 0):
        raise InputError(f"{ast.unparse(node)!r} is not a finite number")
    return tree


def _allowed(node: ast.expr) -> ast.expr:
    match node:
        case ast.Constant(int() | float() as value) if not isinstance(value, bool) and abs(value) < 1e300:
            return ast.Constant(float(value))
        case ast.Name(name) if name in FUNCTIONS:
            raise InputError(f"{name} is a function: write {name}(...)")
        case ast.Tuple():
            raise InputError(f"{ast.unparse(node)!r} has a comma. Write numbers with a decimal point, as in 0.4")
        case ast.Name(name):
            return ast.Constant(CONSTANTS[name]) if name in CONSTANTS else ast.Name(name)
        case ast.BinOp(left, op, right) if type(op) in OPERATORS:
            return ast.BinOp(_checked(left), op, _checked(right))
        case ast.BinOp(op=ast.BitXor()):
            raise InputError(f"write a power with ** in {ast.unparse(node)!r}")
        case ast.UnaryOp(op, operand) if type(op) in OPERATORS:
            return ast.UnaryOp(op, _checked(operand))
        case ast.Call(ast.Name(name), arguments, []):
            if name not in FUNCTIONS:
                raise InputError(f"{name!r} is not a function.{suggest(name, FUNCTIONS)} Write products with *")
            if len(arguments) != FUNCTIONS[name].nin:
                raise InputError(f"{name} takes {FUNCTIONS[name].nin} argument(s), in {ast.unparse(node)!r}")
            return ast.Call(ast.Name(name), [_checked(argument) for argument in arguments], [])
    raise InputError(f"{ast.unparse(node)!r} is not allowed. Use names, numbers, + - * / ** and {', '.join(FUNCTIONS)}")


@lru_cache(maxsize=4096)
def names(node: ast.expr) -> frozenset[str]:
    """The variables that an expression reads."""
    return frozenset(child.id for child in ast.walk(node) if isinstance(child, ast.Name)).difference(FUNCTIONS)


def evaluate(node: ast.expr, values: Mapping[str, Any]) -> Any:
    """The value of an expression, on numbers or on arrays that broadcast."""
    return _function(node)(values)


@lru_cache(maxsize=4096)
def _function(node: ast.expr) -> Callable[[Mapping[str, Any]], Any]:
    """Nested closures, since a fit by groups works out day 0 thousands of times, and walking a tree is slow."""
    match node:
        case ast.Name(name):
            return operator.itemgetter(name)
        case ast.BinOp(left, op, right):
            apply, operands = OPERATORS[type(op)], [left, right]
        case ast.UnaryOp(op, operand):
            apply, operands = OPERATORS[type(op)], [operand]
        case ast.Call(ast.Name(name), operands):
            apply = FUNCTIONS[name]
        case _:
            assert isinstance(node, ast.Constant)
            return lambda _: node.value
    first, last = _function(operands[0]), _function(operands[-1])
    if len(operands) == 1:
        return lambda values: apply(first(values))
    return lambda values: apply(first(values), last(values))


def rewrite(node: ast.expr, rule: Callable[[ast.expr], ast.expr | None]) -> ast.expr:
    """A copy in which `rule` has replaced, from the top down, each part for which it gives something."""
    if (replacement := rule(node)) is not None:
        return replacement
    match node:
        case ast.BinOp(left, op, right):
            return ast.BinOp(rewrite(left, rule), op, rewrite(right, rule))
        case ast.UnaryOp(op, operand):
            return ast.UnaryOp(op, rewrite(operand, rule))
        case ast.Call(function, arguments):
            return ast.Call(function, [rewrite(argument, rule) for argument in arguments], [])
    return node


def substitute(node: ast.expr, replacements: Mapping[str, ast.expr]) -> ast.expr:
    return rewrite(node, lambda part: replacements.get(part.id) if isinstance(part, ast.Name) else None)


def factors(node: ast.expr) -> tuple[list[ast.expr], list[ast.expr]]:
    """What a product multiplies by, and what it divides by."""
    match node:
        case ast.BinOp(left, ast.Mult() | ast.Div() as op, right):
            above, below = factors(left)
            more_above, more_below = factors(right)[:: 1 if isinstance(op, ast.Mult) else -1]
            return above + more_above, below + more_below
    return [node], []


def product(above: list[ast.expr], below: list[ast.expr]) -> ast.expr:
    """The inverse of `factors`."""
    result, *rest = above or [ast.Constant(1.0)]
    for factor in rest:
        result = ast.BinOp(result, ast.Mult(), factor)
    for divisor in below:
        result = ast.BinOp(result, ast.Div(), divisor)
    return result


def sum_of(terms: Iterable[ast.expr]) -> ast.expr:
    return reduce(lambda left, right: ast.BinOp(left, ast.Add(), right), terms)
