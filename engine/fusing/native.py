"""Compile a recorded formula into a loop for this processor, and run it on arrays."""

import ctypes
import threading
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite import binding as llvm

from engine.arrays import Floats
from engine.fusing.tracing import FLOATS, INTEGERS, LANES, Trace

_compiling = threading.Lock()
_loops: dict[tuple[Any, ...], tuple[Any, Any]] = {}  # by what they do


def _module(trace: Trace) -> str:
    """LLVM's text of `loop(count, constants, inputs…, outputs…)`, for a count of whole vectors."""
    arrays = [f"%array{n}" for n in range(trace.inputs + len(trace.outputs))]
    lines = [
        f"declare {FLOATS} @llvm.sqrt.v{LANES}f32({FLOATS})",
        f"define void @loop(i64 %count, ptr %constants, ptr {', ptr '.join(arrays)}) {{",
        "start: br label %body",
        "body: %index = phi i64 [0, %start], [%next, %body]",
        *(f"{array}.at = getelementptr float, ptr {array}, i64 %index" for array in arrays),
        *(f"%input{n} = load {FLOATS}, ptr %array{n}.at, align 4" for n in range(trace.inputs)),
    ]
    for n in range(len(trace.constants)):
        lines += [
            f"%constant{n}.at = getelementptr float, ptr %constants, i64 {n}",
            f"%constant{n}.one = load <1 x float>, ptr %constant{n}.at, align 4",
            f"%constant{n} = shufflevector <1 x float> %constant{n}.one, <1 x float> poison,"
            f" {INTEGERS} zeroinitializer",
        ]
    lines += trace.instructions
    for output, array in zip(trace.outputs, arrays[trace.inputs :], strict=True):
        lines.append(f"store {FLOATS} {output}, ptr {array}.at, align 4")
    lines += [
        f"%next = add i64 %index, {LANES}",
        "%more = icmp slt i64 %next, %count",
        "br i1 %more, label %body, label %end",
        "end: ret void }",
    ]
    return "\n".join(lines)


def _load(module: str, arrays: int) -> tuple[Any, Any]:
    """The loop as a function, which releases the GIL; and the engine that owns its code."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        cpu=llvm.get_host_cpu_name(), features=llvm.get_host_cpu_features().flatten(), jit=True
    )
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(module), machine)
    engine.finalize_object()
    signature = ctypes.CFUNCTYPE(None, ctypes.c_int64, *[ctypes.c_void_p] * (1 + arrays))
    return signature(engine.get_function_address("loop")), engine


def _check(arrays: Sequence[Floats], expected: int) -> None:
    """The loop trusts its pointers, so anything else would corrupt memory."""
    shape = (len(arrays[0]),)
    fit = (a.shape == shape and a.dtype == np.float32 and a.flags.c_contiguous for a in arrays)
    if len(arrays) != expected or not all(fit):
        raise ValueError(f"the loop takes {expected} contiguous float32 arrays of one length")


def compiled(trace: Trace) -> Callable[[Sequence[Floats], Sequence[Floats]], None]:
    """The function that fills some arrays with the formula's results for others."""
    count = trace.inputs + len(trace.outputs)
    key = (count, *trace.instructions, *trace.outputs)
    with _compiling:
        if key not in _loops:
            _loops[key] = _load(_module(trace), count)
    loop, constants = _loops[key][0], (ctypes.c_float * len(trace.constants))(*trace.constants)

    def run(inputs: Sequence[Floats], targets: Sequence[Floats]) -> None:
        arrays = [*(np.ascontiguousarray(each, np.float32) for each in inputs), *targets]
        _check(arrays, count)
        whole, left = divmod(len(arrays[0]), LANES)
        if whole:
            loop(whole * LANES, constants, *(each.ctypes.data for each in arrays))
        if left:  # the last few values are padded to a whole vector
            padded = np.ones((count, LANES), np.float32)
            padded[:, :left] = [each[-left:] for each in arrays]
            loop(LANES, constants, *(row.ctypes.data for row in padded))
            for target, row in zip(targets, padded[trace.inputs :], strict=True):
                target[-left:] = row[:left]

    return run
