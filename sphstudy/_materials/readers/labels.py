"""What the name of a column says. A name counts only if all of it is understood."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sphstudy._materials.spectral import fold, unit_named

AXIS = "wavelength"
#: The real and the imaginary part of each complex quantity.
PARTS = {"index": ("n", "k"), "eps": ("eps1", "eps2")}

_LENGTH = (
    "wavelengths?|wavelen|wavel|wave|wav|wvl|wvln|wlen|wl|lambda|lamda|lamb|lam|lda|λ|l"
    "|wellenlae?nge|longueurd'?onde|longituddeonda|lunghezzad'?onda|comprimentodeonda|golflengte"
    "|длинаволны|波长|波長"
)
_ANGULAR = "omega|ω|w|angularfrequency"
#: Names that say which kind of axis it is, for each kind that is no length.
_KINDS = {
    "energy": "energy|energies|energie|energia|энергия|eph|hv|hν|hnu|hw|[hħ]ω|hbaromega",
    "wavenumber": "wavenumbers?|wavenum|wellenzahl|wn",
    "frequency": "frequency|frequenz|freq",
}
_OTHER_AXES = "|".join([*_KINDS.values(), "en|e|f|ν|nu|x"])
_AXIS = re.compile(
    rf"(?:vacuum|vac|freespace|photon)?(?:{_LENGTH}|(?P<angular>{_ANGULAR})|{_OTHER_AXES})"
    r"(?:λ|lambda|(?<=energy)e|0|vacuum|vac)?"
)

_RE, _IM = "(?:real|re)", "(?:imaginary|imag|im)"
_INDEX = (
    "(?:(?:refractive|refraction|refr|ref)(?:index|ind|idx)|indexrefraction|index|ri|ior"
    "|brechungsindex|brechzahl|indice(?:de|di)(?:refraction|refraccion|rifrazione)|折射率|屈折率)"
)
_EXTINCTION = (
    "(?:extinction|extinct|ext|extinctionindex|absorptionindex|extinktionskoeffizient"
    "|d'?extinction|消光系数|消衰係数)"
)
_EPS = (
    "(?:(?:permittivity|dielectric)(?:epsilon|eps|ε|e)?|varepsilon|epsilon|eps|ep|ε"
    "|e(?=[^r]|r.)|(?<=.)e)r?"  # Alone, E is an energy.
)
_N, _K = f"(?:{_INDEX}n?|n|n{_INDEX})", "(?:k|kappa|κ)"
_VALUES = {
    "n": re.compile(f"{_N}|{_RE}(?:{_N}|m)|(?:{_N}|m)(?:{_RE}|'|r)|{_INDEX}{_RE}n"),
    "k": re.compile(
        f"{_K}|{_EXTINCTION}{_K}?|{_K}{_EXTINCTION}|{_IM}(?:{_N}|m)k?|(?:{_N}|m)(?:{_IM}k?|'')|ni"
        f"|k{_IM}|{_IM}k|{_INDEX}k"
    ),
    "eps1": re.compile(f"{_EPS}|{_RE}{_EPS}[1']?|{_EPS}(?:[1']|1?{_RE})"),
    "eps2": re.compile(f"{_IM}{_EPS}(?:2|'')?|{_EPS}(?:2|''|i|2?{_IM})"),
}
#: Names that spell out both parts, without blanks and brackets.
_WHOLE = {
    "index": re.compile(r"(?:[nm]=)?(?:n\+[ij]\*?(?:k|κ|kappa)|n\+k\*?[ij])"),
    "eps": re.compile(rf"{_EPS}[1']?\+[ij]\*?{_EPS}(?:2|''|i)"),
}
_MINUS_ONE = re.compile(r"(.*[^\s(\[])\s*-\s*1(?:\.0*)?([)\]]*)")
_FILLER = re.compile(
    "parts?|of|the|in|units?|relative|rel|complex|coefficient|coeff?|function|constant|values?"
    "|unitless|dimensionless|mathrm|text|rm"
)
#: Words that make a name mean something else than the quantity in it, as in "n error".
_DERIVED = re.compile(
    "err|errors?|unc|uncertainty|sigma|σ|std|stdev|stddev|sd|se|ci|var|delta|δ|d|u|min|max|lower"
    "|upper|low|high|group|g|log|ln|minus|neg|negative|squared?|sq|times|abs|mod|res|residual"
)
#: Columns that cannot be k under another name.
_UNRELATED = re.compile(
    "t|temp|temperature|time|date|id|no|nr|row|point|sample|run|angle|thickness|pressure|notes?"
    "|comments?|remarks?|source|mse|unnamed|err|errors?|unc|uncertainty|sigma|std|sd|dn"
)
#: Words, numbers, and every sign but plain punctuation: "?m" may be µm with a lost letter.
_WORD = re.compile(r"[^\W\d_]+|\d+|[^\w\s()\[\]{}<>,.:;=$\\-]")
_PRIMES = str.maketrans({"′": "'", "’": "'", "`": "'", '"': "''", "”": "''"})


class Label(NamedTuple):
    """A column's meaning.

    `role` is "wavelength" for any spectral axis, or "n", "k", "eps1" or "eps2", or for complex
    numbers "index" or "eps", or empty. The quantity is `offset` + `sign` × the column; for complex
    numbers `sign` is that of the imaginary part.
    `qualifier` is the rest of a name such as "Au (e1)", which may tell data sets apart.
    """

    role: str = ""
    unit: str | None = None
    sign: int = 1
    qualifier: str = ""
    offset: int = 0

    def __str__(self) -> str:
        """As `columns=` spells it."""
        if self.role in PARTS:
            return self.role + "-1" * self.offset + "*" * (self.sign < 0)
        if self.sign < 0:
            return f"{self.offset or ''}-{self.role}"
        return self.role + "-1" * self.offset

    def parts(self, column: np.ndarray) -> dict[str, np.ndarray]:
        """The real quantities in a column of values with this label."""
        if self.role not in PARTS:
            return {self.role: self.offset + self.sign * column.real}
        real, imag = PARTS[self.role]
        return {real: self.offset + column.real, imag: self.sign * column.imag}


@lru_cache(maxsize=4096)
def understand(name: str) -> Label:
    """The meaning of a column's name."""
    if len(name) > 100:
        return Label()
    text = re.sub(r"\((?:-|1|λ|lambda|ω|omega)\)|\[[-1]\]|\ba\. ?u\.", "", fold(name)).strip()
    # Alone, A is more often absorbance, and m a complex index.
    if (unit := unit_named(text)) and name.strip().lower() not in ("a", "m", "μ", "µ"):
        return Label(AXIS, unit)
    return _axis(text) or _shifted(text) or _value(text) or Label()


def is_unrelated(name: str) -> bool:
    """Whether this names something that is certainly not an optical constant."""
    if understand(name).role:
        return False
    words = _words(fold(name))
    return name.strip() == "#" or any(_UNRELATED.fullmatch(word) for word in words[:1] + words[-1:])


def names_length(name: str) -> bool:
    """Whether this is a word for wavelength, rather than for another spectral axis."""
    return bool(re.search(f"(?:{_LENGTH})(?:0|vac|vacuum)?$", "".join(_words(fold(name)))))


def axis_kind(name: str) -> str | None:
    """What an axis measures, such as "wavelength" or "energy", if its name is plain on that."""
    if understand(name).role != AXIS:
        return None
    word = "".join(_words(fold(name)))
    kinds = (kind for kind, names in _KINDS.items() if re.search(names, word))
    return next(kinds, AXIS if word != "l" and names_length(name) else None)


def _words(text: str) -> list[str]:
    return [word for word in _WORD.findall(text.translate(_PRIMES)) if not _FILLER.fullmatch(word)]


def _axis(text: str) -> Label | None:
    if _AXIS.fullmatch("".join(_words(text))):
        return Label(AXIS)
    if not _AXIS.match("".join(_words(text))):
        return None
    for cut in range(1, len(text)):
        head, tail = text[:cut].rstrip(" /,:.-"), text[cut:]
        name = _AXIS.fullmatch("".join(_words(head)))
        # Only a long name and a long unit may touch: "em" is not E in metres.
        touch = text[cut - 1].isalpha() and tail[0].isalpha()
        if not name or (touch and min(len(head), len(tail)) < 2):
            continue
        # A slash before the unit divides by it: "wavelength/cm" is in cm.
        unit = unit_named(re.sub(r"^[\s/,:.-]*(?:[(\[]?in\s)?", "", tail))
        if unit == "cm" and "".join(_words(head)).startswith(("wavenum", "wn", "wellenzahl")):
            return Label(AXIS)
        if unit:  # "ω (THz)" may or may not include the 2π.
            return Label(AXIS, None if name["angular"] and unit.endswith("Hz") else unit)
    return None


def _shifted(text: str) -> Label | None:
    """The meaning of "Re(n)-1", "Re(eps-1)" or "1-n"."""
    if one_minus := re.fullmatch(r"[(\[]?1\s*-\s*(.+)", text):
        rest, sign, inside = one_minus[1], -1, False
    elif minus_one := _MINUS_ONE.fullmatch(text):
        rest, sign, inside = minus_one[1] + minus_one[2], 1, bool(minus_one[2])
    else:
        return None
    label = _value(rest)
    if label is None or label.qualifier or label.sign < 0:
        return Label()
    if label.role in ("n", "eps1"):
        return label._replace(sign=sign, offset=1)
    return label if inside and label.role in ("k", "eps2") else Label()  # Im(m − 1) is Im(m).


def _value(text: str) -> Label | None:
    compact = re.sub(r"[\s_()\[\]$\\]", "", text.translate(_PRIMES))
    if text == "nk":
        return Label("index")
    for role, pattern in _WHOLE.items():
        if pattern.fullmatch(compact):
            return Label(role)
    words = _words(text)
    sign = -1 if re.match(r"[(\[$]*-", text) else 1
    # As in "Im(-n)", "n-1", "k x1000" and "k (1e-3)".
    if re.search(r"(?<=\w)[(\[ ]+-\w|-\s*1\b|x\s*1[0e]|1e[-+]?[0-9]", text):
        return None
    for size in range(len(words), 0, -1):
        for core, rest in ((words[:size], words[size:]), (words[-size:], words[:-size])):
            for role, pattern in _VALUES.items():
                if pattern.fullmatch("".join(core)):
                    derived = any(
                        not word.isalnum() or _DERIVED.fullmatch(word) or word == "10"
                        for word in rest
                    )
                    unrelated = role == "k" and {"t", "temp", "temperature"} & set(rest)
                    if derived or unrelated or rest in (["n"], ["k"]):
                        return None
                    return Label(role, None, sign, " ".join(rest))
    return None
