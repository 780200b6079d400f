"""The few primitives with which the model works on whole vectors. They know nothing of the core.

`simd_plain.py` says what each one does. It runs where Numba is switched off, so that a debugger can
step through the model. `simd_llvm.py` does the same in the processor's vector registers.
"""

from typing import TYPE_CHECKING

from .jit import IS_PLAIN_PYTHON

if IS_PLAIN_PYTHON or TYPE_CHECKING:
    from . import simd_plain as _form
else:
    from . import simd_llvm as _form

Lanes = int  # to a type checker, since one function serves both
Span = slice  # the place in a vector that a step works on

spread, read, write = _form.spread, _form.read, _form.write
top_bits, larger = _form.top_bits, _form.larger
elementwise, summed, ored, bounded = _form.elementwise, _form.summed, _form.ored, _form.bounded
rarely, leading_zeros = _form.rarely, _form.leading_zeros
