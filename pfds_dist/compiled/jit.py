"""The one place where Numba's options are set."""

from collections.abc import Callable
from typing import Any

import numba

from pfds_dist.compiled.cache import keep_compiled

_NUMBA: Any = numba  # its type stubs lack the options used here


def _compile(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    # Without the runtime there is no reference counting in inner loops. The price is that a
    # kernel allocates nothing: its caller passes the output and scratch arrays.
    options |= {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
    dispatcher: Any = _NUMBA.njit(**options)(function)
    if options.get("nogil") and not _NUMBA.config.DISABLE_JIT:
        keep_compiled(dispatcher, function)
    return dispatcher


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile `function`, with the GIL released."""
    return _compile(function, nogil=True)


def summing_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Like `kernel`, but floating-point sums may be reordered, so that they vectorise."""
    return _compile(function, nogil=True, fastmath={"reassoc", "contract", "nsz"})


def inline(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a small function into the kernels that call it. Python cannot call it."""
    return _compile(function, forceinline=True, no_cpython_wrapper=True)


def helper(function: Callable[..., Any]) -> Callable[..., Any]:
    """The same for one that may stay a call."""
    return _compile(function, no_cpython_wrapper=True)
