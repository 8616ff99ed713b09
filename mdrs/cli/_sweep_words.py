"""Codes and channels from words such as `rs q=256 n=255 k=223` and `awgn ebn0=5:7:0.5`."""

import dataclasses
import functools
import importlib
import inspect
import itertools
import math
import os
import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import mdrs
from mdrs import sim
from mdrs.sim._interleaved import describe

_FAMILIES: Mapping[str, Callable[..., mdrs.Code]] = {
    "mdrs": mdrs.Code,
    "design": mdrs.design,
    "rs": mdrs.reed_solomon,
    "product": mdrs.product_code,
    "rm": mdrs.reed_muller,
}
# For each family, the keys it needs and the others that it takes.
_FAMILY_KEYS = {
    "mdrs": (["d"], ["ndim", "shape", "systematic"]),
    "design": (["k", "d"], []),
    "rs": (["n", "k"], ["alpha", "c"]),
    "product": (["k"], ["ndim", "shape", "systematic"]),
    "rm": (["ndim", "order"], ["systematic"]),
}
_CHANNELS = {
    channel.name: channel
    for channel in (
        sim.Symmetric,
        sim.Erasure,
        sim.ErrorsAndErasures,
        sim.BinarySymmetric,
        sim.GilbertElliott,
        sim.AWGN,
    )
}
_TRUTH = {"true": 1, "yes": 1, "1": 1, "false": 0, "no": 0, "0": 0}
_MOST_POINTS = 10_000


def parse_code(words: Sequence[str]) -> tuple[str, sim.Interleaved]:
    """A label and the code that it names."""
    family, texts = _split(words, default="mdrs")
    if family not in _FAMILIES:
        raise ValueError(f"the code family is {family!r}; it must be one of {', '.join(_FAMILIES)}")
    needed, optional = _FAMILY_KEYS[family]
    _check_keys(
        f"the {family} code", texts, ["q", *needed], [*optional, "poly", "shorten", "interleave", "label"]
    )
    label = texts.pop("label", None)
    values = {key: _code_value(key, text) for key, text in texts.items()}
    order, poly = values.pop("q"), values.pop("poly", None)
    shorten, depth = values.pop("shorten", 0), values.pop("interleave", 1)
    code = _FAMILIES[family](order if poly is None else mdrs.Field(order, poly=poly), **values)
    frame = sim.Interleaved(code.shorten(shorten) if shorten else code, depth)
    return describe(frame) if label is None else label, frame


def parse_channels(words: Sequence[str]) -> list[sim.Channel]:
    """A channel for each combination of the parameters' values."""
    name, texts = _split(words, default="")
    make: Callable[..., sim.Channel]
    if ":" in name:
        make = functools.partial(sim.Custom, _import_function(name), name=name)
    elif name in _CHANNELS:
        make = _CHANNELS[name]
        fields = dataclasses.fields(_CHANNELS[name])
        needed = [field.name for field in fields if field.default is dataclasses.MISSING]
        _check_keys(f"the {name} channel", texts, needed, [f.name for f in fields if f.name not in needed])
    else:
        raise ValueError(
            f"the channel is {name!r}; it must be MODULE:FUNCTION or one of {', '.join(_CHANNELS)}"
        )
    values = [
        [value for part in text.split(",") for value in _values(key, part)] for key, text in texts.items()
    ]
    if (count := math.prod(map(len, values))) > _MOST_POINTS:
        raise ValueError(f"the {name} channel has {count} points; give at most {_MOST_POINTS}")
    points: list[dict[str, Any]] = [
        dict(zip(texts, point, strict=True)) for point in itertools.product(*values)
    ]
    return [make(**point) for point in points]


def _split(words: Sequence[str], *, default: str) -> tuple[str, dict[str, str]]:
    if len(words) == 1:
        words = words[0].split() or words  # All the words in one pair of quotes.
    name, pairs = (default, words) if "=" in words[0] else (words[0], words[1:])
    texts: dict[str, str] = {}
    for word in pairs:
        key, equals, text = word.partition("=")
        if not equals:
            raise ValueError(f"{word!r} must have the form KEY=VALUE")
        if key in texts:
            raise ValueError(f"{key} is given twice in {' '.join(words)!r}")
        texts[key] = text
    return name, texts


def _check_keys(what: str, given: Collection[str], needed: Sequence[str], optional: Sequence[str]) -> None:
    for key in given:
        if key not in needed and key not in optional:
            raise ValueError(f"{what} has no {key!r}; it takes {', '.join([*needed, *optional])}")
    if missing := [f"{key}=..." for key in needed if key not in given]:
        raise ValueError(f"{what} needs {' '.join(missing)}")


def _code_value(key: str, text: str) -> Any:
    if key == "systematic":
        if text.lower() not in _TRUTH:
            raise ValueError(f"systematic is {text!r}; it must be yes or no")
        return bool(_TRUTH[text.lower()])
    try:
        if key == "shape" or (key == "k" and not text.isdigit()):
            return tuple(int(size) for size in text.replace("x", ",").split(","))
        return int(text, 0)
    except ValueError:
        form = "sizes like 16x256" if key == "shape" else "a whole number"
        raise ValueError(f"{key} is {text!r}; it must be {form}") from None


def _values(key: str, text: str) -> list[float]:
    """A number, START:STOP:STEP or START:STOP:xFACTOR. STOP is included if the steps reach it."""
    try:
        if ":" not in text:
            return [_TRUTH[text.lower()] if text.lower() in _TRUTH else _number(text)]
        first, last, stride = text.split(":")
        geometric = stride.startswith("x")
        start, stop, step = _number(first), _number(last), _number(stride.removeprefix("x"))
        steps = math.log(stop / start, step) if geometric else (stop - start) / step
        if not 0 <= steps < _MOST_POINTS:
            raise ValueError(text)
    except (ValueError, ArithmeticError):
        raise ValueError(
            f"{key} has {text!r}; it must be a number, or a range like 4:7:0.5 or 1e-4:1e-2:x10 "
            f"that reaches its end within {_MOST_POINTS} steps"
        ) from None
    values = [start * step**i if geometric else start + step * i for i in range(int(steps + 1e-9) + 1)]
    # Rounding makes 0.1 + 0.2 the same point as 0.3, so that either spelling resumes the other.
    return [_number(f"{value:.12g}") if geometric or abs(value / step) > 1e-9 else 0 for value in values]


def _number(text: str) -> float:
    """An int if the text is one, since a user's function may need it as a length."""
    return int(text) if text.lstrip("-").isdigit() and len(text) < 16 else float(text)


def _import_function(name: str) -> Callable[..., Any]:
    module, _, attribute = name.partition(":")
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())  # `python -m mdrs` looks here, and the installed command should too.
    function = getattr(importlib.import_module(module), attribute, None)
    if not callable(function) or inspect.isclass(function):
        raise ValueError(f"the module {module!r} has no function {attribute!r}")
    return function  # type: ignore[no-any-return]
