"""What the name of a column says. A name counts only if all of it is understood."""

import re
from functools import lru_cache
from typing import NamedTuple

from sphstudy._materials.spectral import fold, unit_named

AXIS = "wavelength"

_LENGTH = (
    "wavelengths?|wavelen|wavel|wave|wav|wvl|wvln|wlen|wl|lambda|lamda|lamb|lam|lda|λ|l"
    "|wellenlae?nge|longueurd'?onde|longituddeonda|lunghezzad'?onda|comprimentodeonda|golflengte"
    "|длинаволны|波长|波長"
)
_ANGULAR = "omega|ω|w|angularfrequency"
_OTHER_AXES = (
    "energy|energies|energie|energia|энергия|en|e|eph|hv|hν|hnu|hw|[hħ]ω|hbaromega"
    "|wavenumbers?|wavenum|wellenzahl|wn|frequency|frequenz|freq|f|ν|nu|x"
)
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

    `role` is "wavelength" for any spectral axis, or "n", "k", "eps1" or "eps2", or empty.
    `qualifier` is the rest of a name such as "Au (e1)", which may tell data sets apart.
    """

    role: str = ""
    unit: str | None = None
    sign: int = 1
    qualifier: str = ""


@lru_cache(maxsize=4096)
def understand(name: str) -> Label:
    """The meaning of a column's name."""
    if len(name) > 100:
        return Label()
    text = re.sub(r"\((?:-|1|λ|lambda|ω|omega)\)|\[[-1]\]|\ba\. ?u\.", "", fold(name)).strip()
    # Alone, A is more often absorbance, and m a complex index.
    if (unit := unit_named(text)) and name.strip().lower() not in ("a", "m", "μ", "µ"):
        return Label(AXIS, unit)
    return _axis(text) or _value(text) or Label()


def is_unrelated(name: str) -> bool:
    """Whether this names something that is certainly not an optical constant."""
    if understand(name).role:
        return False
    words = _words(fold(name))
    return name.strip() == "#" or any(_UNRELATED.fullmatch(word) for word in words[:1] + words[-1:])


def names_length(name: str) -> bool:
    """Whether this is a word for wavelength, rather than for another spectral axis."""
    return bool(re.search(f"(?:{_LENGTH})(?:0|vac|vacuum)?$", "".join(_words(fold(name)))))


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


def _value(text: str) -> Label | None:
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
