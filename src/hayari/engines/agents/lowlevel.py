"""What the town's kernels need to become tight machine code."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from hayari.kernels import kernel

# These kernels allocate nothing, so they can do without Numba's reference counting. They are called
# from other kernels alone, and leaving out the wrappers for Python halves the time to compile.
_INNER = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
loop = kernel(**_INNER)
inlined = kernel(**_INNER, forceinline=True)

# Casts. An unsigned index also spares Numba's check for a negative one.
u32 = cast(Callable[[Any], int], np.uint32)
u64 = cast(Callable[[Any], int], np.uint64)
i64 = cast(Callable[[Any], int], np.int64)

Records = NDArray[Any]
