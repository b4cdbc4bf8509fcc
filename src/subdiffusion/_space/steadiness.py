"""Recognising data that cannot depend on t, and so need no search for jumps and pulses."""

import dis
import inspect
import math
from functools import lru_cache
from types import CodeType, FunctionType
from typing import Any

import numpy as np

_PLAIN_TYPES = (int, float, np.number, np.ndarray, np.ufunc)
_PLAIN_BUILTINS = {"abs", "dict", "float", "len", "max", "min", "pow", "sum"}


def is_steady(given: Any) -> bool:
    """True of a constant, a formula marked as free of t, and plain arithmetic that never reads t.

    A function that calls anything but NumPy and `math` might reach t, or a state, by other means.
    """
    if not callable(given) or getattr(given, "_is_steady", False):
        return True
    if type(given) is not FunctionType or given.__defaults__ or given.__kwdefaults__:
        return False
    names = _globals_if_time_is_unread(given.__code__)
    if names is None:
        return False
    known = given.__globals__
    try:
        enclosed = [cell.cell_contents for cell in given.__closure__ or ()]
    except ValueError:  # A variable that is not set yet.
        return False
    return all(map(_is_plain, enclosed)) and all(
        _is_plain(known[name]) if name in known else name in _PLAIN_BUILTINS for name in names
    )


def _is_plain(value: Any) -> bool:
    return value is np or value is math or isinstance(value, _PLAIN_TYPES)


@lru_cache(maxsize=256)
def _globals_if_time_is_unread(code: CodeType) -> tuple[str, ...] | None:
    """The global names that `code` reads, unless it uses its last argument or has side effects."""
    has_rest = code.co_flags & inspect.CO_VARARGS
    has_inner_code = any(isinstance(constant, CodeType) for constant in code.co_consts)
    if not code.co_argcount or has_rest or has_inner_code or "random" in code.co_names:
        return None
    time, names = code.co_varnames[code.co_argcount - 1], []
    for instruction in dis.get_instructions(code):
        operation, operand = instruction.opname, instruction.argval
        if time in (operand if isinstance(operand, tuple) else (operand,)):
            return None
        if operation in ("STORE_GLOBAL", "STORE_DEREF", "STORE_SUBSCR", "IMPORT_NAME"):
            return None
        if operation == "LOAD_GLOBAL":
            names.append(operand)
    return tuple(names)
