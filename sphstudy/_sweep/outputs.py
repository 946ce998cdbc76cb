"""What a sweep returns, declared as data."""

from dataclasses import dataclass

from numpy.typing import DTypeLike


@dataclass(frozen=True)
class Output:
    """One variable of a result. `axis` is a last dimension of its own: a name and its labels."""

    name: str
    dtype: DTypeLike | None
    units: str | None = None
    long_name: str | None = None
    axis: tuple[str, tuple[str, ...]] | None = None

    @property
    def attrs(self) -> dict[str, str]:
        described = {"long_name": self.long_name, "units": self.units}
        return {key: text for key, text in described.items() if text is not None}

    @property
    def own_sizes(self) -> dict[str, int]:
        return {} if self.axis is None else {self.axis[0]: len(self.axis[1])}
