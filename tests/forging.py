"""Altering honest certificates, to see which rule of the checker refuses them."""

from fractions import Fraction

import pytest

from exactctm.checker import Rejected, verify


def forged(content, changes):
    """`changes` maps dotted paths to new values, or to functions of the old ones."""
    for path, value in changes.items():
        *parents, last = (int(key) if key.lstrip("-").isdigit() else key for key in path.split("."))
        node = content
        for key in parents:
            node = node[key]
        node[last] = value(node[last]) if callable(value) else value
    return content


def scaled(factor):
    return lambda old: str(Fraction(old) * Fraction(factor))


def rule_broken(content):
    with pytest.raises(Rejected) as refusal:
        verify(content)
    return refusal.value.rule
