"""The one way that loops are compiled."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast, overload

import numba
from numba.core import event

from hayari.messages import say
from hayari.progress import notice

F = TypeVar("F", bound=Callable[..., Any])


@overload
def kernel(function: F, /) -> F: ...
@overload
def kernel(**options: Any) -> Callable[[F], F]: ...
def kernel(function: F | None = None, /, **options: Any) -> Any:
    """Compile with Numba: cached, without the GIL, and with NumPy's rules for dividing by zero.

    Numba's cache watches only the kernel's own file. After editing a kernel that is called from
    another file, delete that file's `__pycache__`.
    """
    if function is None:
        return partial(kernel, **options)
    compile_ = partial(numba.njit, nogil=True, error_model="numpy", **options)
    try:
        return cast(F, compile_(cache=True)(function))
    except RuntimeError:  # Neither the install folder nor the user's cache folder is writable.
        return cast(F, compile_()(function))


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Explains the wait, once. Numba sends no event when it loads a kernel from its cache."""

    said = False

    def on_start(self, compiling: Any) -> None:
        if not self.said and compiling.data["dispatcher"].__module__.startswith("hayari."):
            self.said = True
            notice(say("Compiling for this computer. Later runs skip this step."))

    def on_end(self, compiling: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
