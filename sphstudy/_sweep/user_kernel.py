"""Calling a user's function on a block, and checking what it returns."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from sphstudy._sweep.blocks import is_label
from sphstudy._sweep.outputs import Output

_ONE_BY_ONE = "If the function cannot take arrays, pass vectorize=True."


@dataclass(frozen=True)
class UserKernel:
    """A user's function, held to its declared outputs."""

    function: Callable[..., Any]
    outputs: tuple[Output, ...]
    scalars: tuple[str, ...]
    vectorize: bool

    def __call__(self, /, **blocks: Any) -> tuple[np.ndarray, ...]:
        arrays = {name: b for name, b in blocks.items() if isinstance(b, np.ndarray)}
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
        if not self.vectorize:
            return self._at_once(blocks, arrays, shape)
        arrays = {name: np.broadcast_to(array, shape) for name, array in arrays.items()}
        results = tuple(np.empty(shape, output.dtype) for output in self.outputs)
        for point in np.ndindex(shape):
            returned = self._call({**blocks, **{n: a[point] for n, a in arrays.items()}})
            for result, value in zip(results, self._checked(returned, ()), strict=True):
                result[point] = value
        return results

    def _at_once(
        self, blocks: dict[str, Any], arrays: dict[str, np.ndarray], shape: tuple[int, ...]
    ) -> tuple[np.ndarray, ...]:
        returned = self._call(blocks)
        values = self._checked(returned, shape)
        single = [i for i, value in enumerate(self._listed(returned)) if value.ndim == 0]
        if single and prod(shape) > 1:
            # A constant may be spread over the block, but a sum over the block must not be.
            for end in (0, -1):
                point = {name: array.ravel()[[end]] for name, array in arrays.items()}
                alone = self._listed(self._call({**blocks, **point}))
                for i in single:
                    if not np.array_equal(alone[i], values[i], equal_nan=True):
                        raise ValueError(
                            f"The function returned one number for {self.outputs[i].name} on a "
                            f"block of shape {shape}, so it mixes the points. {_ONE_BY_ONE}"
                        )
        return values

    def tried_on(self, first: Mapping[str, xr.Variable]) -> "UserKernel":
        """Complete the outputs from what the function returns at one point."""
        point = {
            name: v.values.item() if is_label(v) else v.values.reshape(1)
            for name, v in first.items()
        }
        with np.errstate(all="ignore"):
            returned = self._call(point)
        outputs = self.outputs or tuple(Output(n, None) for n in self._names(returned, first))
        values = replace(self, outputs=outputs)._listed(returned)
        typed = [
            output if output.dtype is not None else replace(output, dtype=value.dtype)
            for output, value in zip(outputs, values, strict=True)
        ]
        kernel = replace(self, outputs=tuple(typed))
        kernel._checked(returned, (1,) * max((value.ndim for value in values), default=0))
        return kernel

    def _call(self, blocks: Mapping[str, Any]) -> Any:
        arguments = dict(blocks)
        for name, block in blocks.items():
            if isinstance(block, np.ndarray):
                single = self.vectorize or name in self.scalars
                # A copy, because the function may work in place and other blocks share the input.
                arguments[name] = block.flat[0] if single else block.copy()
        try:
            return self.function(**arguments)
        except (TypeError, ValueError) as error:
            if not self.vectorize and re.search("truth value|scalar|broadcast", str(error)):
                error.add_note(_ONE_BY_ONE)
            raise

    def _names(self, returned: Any, taken: Mapping[str, Any]) -> list[str]:
        if isinstance(returned, Mapping):
            return [str(key) for key in returned]
        if isinstance(returned, tuple) and hasattr(returned, "_fields"):
            return list(returned._fields)
        name = getattr(getattr(self.function, "func", self.function), "__name__", "")
        name = name if name.isidentifier() else "result"
        return [f"{name}_result" if name in taken else name]

    def _listed(self, returned: Any) -> list[np.ndarray]:
        names = [output.name for output in self.outputs]
        if isinstance(returned, Mapping):
            if set(returned) != set(names):
                raise ValueError(f"The function returned {list(returned)}, but outputs is {names}.")
            returned = tuple(returned[name] for name in names)
        several = isinstance(returned, tuple) or (isinstance(returned, list) and len(names) > 1)
        values = returned if several else (returned,)
        if len(values) != len(names):
            raise ValueError(
                f"The function returned {len(values)} values, but the outputs are {names}. "
                "Name each of them: outputs=['first', 'second', ...]."
            )
        return [np.ma.filled(v * 1.0, np.nan) if np.ma.isMA(v) else np.asarray(v) for v in values]

    def _checked(self, returned: Any, shape: tuple[int, ...]) -> tuple[np.ndarray, ...]:
        values = self._listed(returned)
        for output, value in zip(self.outputs, values, strict=True):
            if value.dtype.kind not in "biufc":
                raise TypeError(f"The function returned {value!r} as {output.name}, not numbers.")
            if not np.can_cast(value.dtype, np.dtype(output.dtype), "same_kind"):
                raise TypeError(
                    f"The function returned {value.dtype} values for {output.name}, which is "
                    f"{np.dtype(output.dtype)}. Declare outputs={{{output.name!r}: "
                    f"{{'dtype': '{value.dtype}'}}}}."
                )
            fits = value.ndim == len(shape) and all(
                length in (1, full) for length, full in zip(value.shape, shape, strict=True)
            )
            if value.size != 1 and not fits:
                raise ValueError(
                    f"The function returned shape {value.shape} for {output.name} on a block of "
                    f"shape {shape}. It must give one number for each point. {_ONE_BY_ONE}"
                )
        return tuple(value.reshape(()) if value.size == 1 else value for value in values)
