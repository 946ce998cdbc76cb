"""Calling a user's function on a block, and checking what it returns."""

import re
import uuid
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from sphstudy._sweep.blocks import is_label
from sphstudy._sweep.notices import Notice, note
from sphstudy._sweep.outputs import Output
from sphstudy._sweep.parameters import described_point
from sphstudy._sweep.returned import as_array, check_fit, gap, roomy, unit_of

_ONE_BY_ONE = "If the function cannot take arrays, pass vectorize=True."
_LAST_AXES = "Keep its own axes last, as in x[..., None] * angles, or pass vectorize=True."
_LONGEST_ERROR = 500


@dataclass(frozen=True)
class UserKernel:
    """A user's function, held to its declared outputs.

    `positional` are the parameters that it takes without their names. If errors are to give NaN,
    `places` are the further inputs that hold a point's index along each dimension; otherwise None.
    `inferred` names the outputs whose dtype comes from a trial.
    """

    function: Callable[..., Any]
    outputs: tuple[Output, ...]
    scalars: tuple[str, ...]
    vectorize: bool
    positional: tuple[str, ...]
    places: tuple[str, ...] | None
    inferred: tuple[str, ...] = ()
    identity: uuid.UUID = field(default_factory=uuid.uuid4)

    def __dask_tokenize__(self) -> str:
        """Each sweep has its own: neither a function's name nor its pickle tells what it gives."""
        return self.identity.hex

    @property
    def name(self) -> str:
        """The function's own name, if it has one."""
        name = getattr(getattr(self.function, "func", self.function), "__name__", "")
        return name if name.isidentifier() else ""

    def __call__(self, /, **blocks: Any) -> tuple[np.ndarray, ...]:
        arrays = {name: b for name, b in blocks.items() if isinstance(b, np.ndarray)}
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
        return (self._one_by_one if self.vectorize else self._at_once)(blocks, arrays, shape)

    def _one_by_one(
        self, blocks: dict[str, Any], arrays: dict[str, np.ndarray], shape: tuple[int, ...]
    ) -> tuple[np.ndarray, ...]:
        arrays = {name: np.broadcast_to(array, shape) for name, array in arrays.items()}
        results = tuple(np.empty((*shape, *o.own_sizes.values()), o.dtype) for o in self.outputs)

        def at(index: tuple[int, ...]) -> tuple[list[int], dict[str, Any]]:
            point = {**blocks, **{name: array[index] for name, array in arrays.items()}}
            return [int(point.pop(name)) for name in self.places or ()], point

        failed, first = 0, Notice("")
        for index in np.ndindex(shape):
            place, point = at(index)
            values: Iterable[Any]
            try:
                returned = self._call(point)
            except Exception as error:
                if self.places is None:
                    error.add_note(f"The function raised this at {described_point(point)}.")
                    raise
                if not failed or place < list(first.position):
                    first = Notice(f"{described_point(point)}: {_one_line(error)}", position=place)
                failed += 1
                values = [gap(result.dtype) for result in results]
            else:
                values = self._checked(self._arrays(returned), ())
            for result, value in zip(results, values, strict=True):
                result[(*index, ...)] = value
        if self.places is not None:  # Even if none failed, for some may have in an earlier attempt.
            place, point = at((0,) * len(shape))
            block = re.sub(r" at 0x\w+", "", f"{place} {described_point(point)}")
            note(first._replace(failed=failed, function=self.name or "the function", block=block))
        return results

    def _at_once(
        self, blocks: dict[str, Any], arrays: dict[str, np.ndarray], shape: tuple[int, ...]
    ) -> tuple[np.ndarray, ...]:
        returned = self._arrays(self._call_on_block(blocks))
        values = self._checked(returned, shape)
        listed = zip(returned, self.outputs, strict=True)
        single = [i for i, (value, output) in enumerate(listed) if value.ndim == len(output.dims)]
        if single and prod(shape) > 1:
            # A constant may be spread over the block, but a sum over the block must not be.
            for end in (0, -1):
                point = {name: array.ravel()[[end]] for name, array in arrays.items()}
                alone = self._arrays(self._call_on_block({**blocks, **point}))
                for i in single:
                    if not np.array_equal(alone[i], values[i], equal_nan=alone[i].dtype != object):
                        output = self.outputs[i]
                        raise ValueError(
                            f"The function returned one {'array' if output.dims else 'number'} for "
                            f"{output.name} on a block of shape {shape}, so it mixes the points. "
                            + (_LAST_AXES if output.dims else _ONE_BY_ONE)
                        )
        return values

    def completed(self, points: Iterable[Mapping[str, xr.Variable]]) -> "UserKernel":
        """Complete the outputs, if need be, from the first of `points` that has an answer."""
        for output in self.outputs if self.places is not None else ():
            if output.dtype is not None and np.dtype(output.dtype).kind in "biu":
                raise ValueError(
                    f"on_error='nan' needs an output that can hold NaN, but {output.name} is "
                    f"{np.dtype(output.dtype)}. Declare it as float."
                )
        if self.outputs and all(output.dtype is not None for output in self.outputs):
            return self
        for variables in points:
            point = {
                name: v.values.item() if is_label(v) else v.values.reshape(1)
                for name, v in variables.items()
            }
            try:
                with np.errstate(all="ignore"):
                    returned = self._call_on_block(point)
            except Exception:
                if self.places is None:
                    raise
            else:
                return self._typed_like(returned, point)
        outputs = self.outputs or (Output(self._names(None, point)[0], None),)
        typed = (replace(o, dtype=float if o.dtype is None else o.dtype) for o in outputs)
        return replace(self, outputs=tuple(typed))

    def _typed_like(self, returned: Any, point: Mapping[str, Any]) -> "UserKernel":
        outputs = self.outputs or tuple(Output(n, None) for n in self._names(returned, point))
        listed = replace(self, outputs=outputs)._listed(returned)
        typed, values, ndim = [], [], 0
        for output, given in zip(outputs, listed, strict=True):
            unit = unit_of(given)
            output = replace(output, units=output.units or unit)
            values.append(value := as_array(given, output))
            # Integers could hold neither NaN nor a later value in a smaller unit.
            dtype = roomy(value.dtype, as_float=bool(self.places is not None or unit))
            typed.append(replace(output, dtype=dtype) if output.dtype is None else output)
            ndim = max(ndim, value.ndim - len(output.dims))
        inferred = tuple(output.name for output in outputs if output.dtype is None)
        kernel = replace(self, outputs=tuple(typed), inferred=inferred)
        kernel._checked(values, () if self.vectorize else (1,) * ndim)
        return kernel

    def _call(self, arguments: Mapping[str, Any]) -> Any:
        named = dict(arguments)
        return self.function(*[named.pop(name) for name in self.positional], **named)

    def _call_on_block(self, blocks: Mapping[str, Any]) -> Any:
        arguments = dict(blocks)
        for name, block in blocks.items():
            if isinstance(block, np.ndarray):
                single = self.vectorize or name in self.scalars
                # A copy, because the function may work in place and other blocks share the input.
                arguments[name] = block.flat[0] if single else block.copy()
        try:
            return self._call(arguments)
        except Exception as error:
            error.add_note(f"The function raised this {_described_block(blocks)}.")
            suspect = isinstance(error, TypeError | ValueError) and not self.vectorize
            if suspect and re.search("truth value|scalar|broadcast", str(error)):
                error.add_note(_LAST_AXES if any(o.dims for o in self.outputs) else _ONE_BY_ONE)
            raise

    def _names(self, returned: Any, taken: Mapping[str, Any]) -> list[str]:
        if isinstance(returned, Mapping):
            return [str(key) for key in returned]
        if isinstance(returned, tuple) and hasattr(returned, "_fields"):
            return list(returned._fields)
        name = self.name or "result"
        return [f"{name}_result" if name in taken else name]

    def _listed(self, returned: Any) -> list[Any]:
        names = [output.name for output in self.outputs]
        if isinstance(returned, Mapping):
            if set(returned) != set(names):
                raise ValueError(f"The function returned {list(returned)}, but outputs is {names}.")
            returned = tuple(returned[name] for name in names)
        several = isinstance(returned, tuple) or (isinstance(returned, list) and len(names) > 1)
        if len(names) == 1 and self.outputs[0].dims and several and len(returned) > 1:
            several = False
        values = returned if several else (returned,)
        if len(values) != len(names):
            raise ValueError(
                f"The function returned {len(values)} values, but the outputs are {names}. "
                "Name each of them: outputs=['first', 'second', ...]."
            )
        return list(values)

    def _arrays(self, returned: Any) -> list[np.ndarray]:
        return list(map(as_array, self._listed(returned), self.outputs))

    def _checked(self, values: list[np.ndarray], shape: tuple[int, ...]) -> tuple[np.ndarray, ...]:
        for output, value in zip(self.outputs, values, strict=True):
            check_fit(value, output, is_declared=output.name not in self.inferred)
            if not _fits(value.shape, shape, tuple(output.own_sizes.values())):
                raise ValueError(_misfit(output, value.shape, shape))
        pairs = zip(values, self.outputs, strict=True)
        return tuple(v.reshape(()) if v.size == 1 and not o.dims else v for v, o in pairs)


def _fits(returned: tuple[int, ...], block: tuple[int, ...], own: tuple[int, ...]) -> bool:
    """Whether an array of the shape `returned` gives one of the shape `own` for each point."""
    lead = returned[: len(returned) - len(own)]
    if (*lead, *own) != returned:
        return False
    spans = len(lead) == len(block) and all(n in (1, m) for n, m in zip(lead, block, strict=True))
    return spans or (prod(lead) == 1 and (not own or len(lead) <= len(block)))


def _misfit(output: Output, returned: tuple[int, ...], block: tuple[int, ...]) -> str:
    where = f"on a block of shape {block}" if block else "at one point"
    found = f"The function returned shape {returned} for {output.name} {where}."
    if output.dims:
        advice = f" {_LAST_AXES}" if block else ""
        return f"{found} Its dims are declared as {output.own_sizes}, in that order.{advice}"
    return (
        f"{found} It must give one number for each point, unless you declare the dimensions of its "
        f"array: outputs={{{output.name!r}: {{'dims': {{'angle': labels}}}}}}."
        + (f" {_ONE_BY_ONE}" if block else "")
    )


def _described_block(blocks: Mapping[str, Any]) -> str:
    if all(not isinstance(b, np.ndarray) or b.size == 1 for b in blocks.values()):
        return f"at {described_point(blocks)}"
    ends = [
        {n: b.flat[end] if isinstance(b, np.ndarray) else b for n, b in blocks.items()}
        for end in (0, -1)
    ]
    first, last = map(described_point, ends)
    return f"on the block from {first} to {last}. With vectorize=True the point is named"


def _one_line(error: Exception) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())[:_LONGEST_ERROR]
