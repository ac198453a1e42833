"""Do a formula's numpy arithmetic in one pass over its arrays, not in one pass for each operation.

A formula is called once with stand-ins for its arrays, which record what it does (tracing.py).
LLVM turns that record into a loop (native.py). numba would do the same, but it takes ten times as
long to load, and its loops call `log` and `exp` for one value at a time.
"""

from collections.abc import Callable, Sequence

import numpy as np

from engine.arrays import Floats
from engine.fusing.tracing import NotTraceable, trace

Formula = Callable[..., Sequence[Floats]]
Fused = Callable[[Sequence[Floats], Sequence[Floats]], None]  # fills the second from the first


def fuse(formula: Formula, inputs: int, *, exact: bool = False) -> Fused:
    """A quick form of a formula that works on this many arrays, value by value, in float32.

    The arrays to fill must be contiguous, and may be among the inputs. A formula that uses more of
    numpy than tracing.py knows still works: numpy then does it. With `exact`, sums, products,
    quotients and roots are rounded just as numpy rounds them, which is slower.
    """
    from engine.fusing.native import compiled  # LLVM is slow to load

    try:
        return compiled(trace(formula, inputs, exact))
    except NotTraceable:

        def with_numpy(arrays: Sequence[Floats], targets: Sequence[Floats]) -> None:
            results = formula(*(np.array(array, np.float32) for array in arrays))
            for target, result in zip(targets, results, strict=True):
                target[...] = result

        return with_numpy
