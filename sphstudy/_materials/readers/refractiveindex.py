"""The YAML files of refractiveindex.info, with wavelengths in µm.

The text is composed into nodes and no further: that builds no objects, expands no aliases, and
keeps the line numbers.
"""

import html
import re

import yaml

from sphstudy._materials.air import to_vacuum
from sphstudy._materials.curves import Analytic, Contents, FileError, Samples
from sphstudy._materials.formulas import Formula, split_terms
from sphstudy._materials.readers.numerals import Row, damaged, parse

#: Reads every value as text, and knows no tags. The compiled one is ten times faster.
LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)

_MAX_DEPTH = 20
_TABLES = {"tabulated nk": ("n", "k"), "tabulated n": ("n",), "tabulated k": ("k",)}


def recognises(text: str) -> bool:
    """Whether this has a DATA list in YAML."""
    return bool(re.search(r"^[ \t]*DATA[ \t]*:\s*-[ \t]+\w+[ \t]*:", text, re.I | re.M))


def plain_text(markup: str) -> str:
    """The database's HTML as one line of text, which keeps links to DOIs."""
    text = re.sub(
        r'<a href="(https?://(?:dx\.)?doi\.org/[^"]*)">(.{0,500}?)</a>', r"\2, \1", markup
    )
    text = re.sub(r"</?[a-zA-Z][^<>]*>", "", text.replace("<br>", " "))
    return " ".join(html.unescape(text).split())


def read(text: str) -> Contents:
    """The n and k that such a file gives, with its references and comments."""
    top = _fields(_compose(text))
    if not isinstance(data := top.get("data"), yaml.SequenceNode) or not data.value:
        raise FileError("it is not a refractiveindex.info file: it has no list called DATA.")
    parts: dict[str, Samples | Analytic] = {}
    for node in data.value:
        for name, part in _block(node).items():
            if name in parts and type(parts[name]) is type(part):
                raise FileError(f"line {_line(node)}: it gives {name} a second time. Keep one.")
            if not isinstance(parts.get(name), Samples):  # A table beats a formula fitted to it.
                parts[name] = part
    notes = [plain_text(_text(top.get(key))).rstrip(".") for key in ("references", "comments")]
    air, relative = _is_denied(top, "wavelength", "vacuum"), _is_denied(top, "n", "absolute")
    if air or relative:
        parts = {k: to_vacuum(v, air_wavelength=air, relative=relative) for k, v in parts.items()}
        converted = " and ".join(["wavelengths"] * air + ["indices"] * relative)
        notes.append(f"{converted} converted from standard air (Ciddor 1996) to vacuum")
    return Contents(parts, "; ".join(filter(None, notes)))


def _is_denied(top: dict[str, yaml.Node], subject: str, quality: str) -> bool:
    """Whether a flag such as n_is_absolute is false. Its name and place vary between editions."""
    for section in (top, *(_fields(top.get(key)) for key in ("specs", "conditions", "properties"))):
        for key in (f"{subject}_is_{quality}", f"{subject}_{quality}"):
            flag = _text(section.get(key)).lower()
            if flag in ("false", "no", "off", "0"):
                return True
            if flag not in ("true", "yes", "on", "1", "", "~", "null"):
                raise FileError(
                    f"line {_line(section[key])}: {key} is {flag!r}. Write true or false."
                )
    return False


def _compose(text: str) -> yaml.Node | None:
    try:
        depth = 0
        for event in yaml.parse(text, LOADER):
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            if depth > _MAX_DEPTH:
                raise FileError("it is nested too deeply for a refractiveindex.info file.")
            if "python" in (tag := getattr(event, "tag", None) or ""):
                raise FileError(f"it has the YAML tag {tag!r}, but only plain data is read.")
        return yaml.compose(text, LOADER)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f"line {mark.line + 1}: " if mark else ""
        problem = getattr(error, "problem", None) or " ".join(str(error).split())
        raise FileError(f"{where}it is not valid YAML ({problem}).") from None


def _block(node: yaml.Node) -> dict[str, Samples | Analytic]:
    fields = _fields(node)
    kind = " ".join(_text(fields.get("type")).lower().split())
    if kind in _TABLES:
        return dict(_table(fields.get("data", node), _TABLES[kind]))
    if not re.fullmatch("formula [1-9]", kind):
        raise FileError(
            f"line {_line(node)}: the type {kind!r} is not 'tabulated nk', 'tabulated n', "
            "'tabulated k' or 'formula 1' to 'formula 9'."
        )
    span = _numbers(fields.get("wavelength_range", fields.get("range")))
    if len(span) != 2 or not 0 < min(span) <= max(span):
        raise FileError(f"line {_line(node)}: {kind} needs a wavelength_range: two numbers, in µm.")
    coefficients = _numbers(fields.get("coefficients"))
    if (terms := split_terms(int(kind[-1]), coefficients)) is None:
        raise FileError(
            f"line {_line(node)}: its {len(coefficients)} coefficients do not make whole terms of "
            f"{kind}, so some are missing or extra."
        )
    formula = Formula(int(kind[-1]), coefficients[0], terms)
    return {"n": Analytic(formula, (1000 * min(span), 1000 * max(span)))}


def _table(node: yaml.Node, names: tuple[str, ...]) -> dict[str, Samples]:
    # A block of text starts on the line after its "|".
    first = _line(node) + (getattr(node, "style", None) == "|")
    rows = [
        Row(number, cells)
        for number, line in enumerate(_text(node).split("\n"), first)
        if (cells := _cells(f" {line}".partition(" #")[0]))
    ]
    if not rows:
        raise FileError(f"line {_line(node)}: the table has no rows of data.")
    for row in rows:
        if len(row.cells) != len(names) + 1:
            raise damaged(row.line, f"it does not hold just a wavelength and {' and '.join(names)}")
    um, *columns = parse(rows, range(len(names) + 1))
    samples = Samples.on_axis(um, "um", um, [row.line for row in rows])
    return {name: samples._replace(values=one) for name, one in zip(names, columns, strict=True)}


def _cells(text: str) -> list[str]:
    return [cell.rstrip(",") for cell in text.replace("−", "-").split()]


def _numbers(node: yaml.Node | None) -> list[float]:
    items = node.value if isinstance(node, yaml.SequenceNode) else [node]
    cells = [cell for item in items for cell in _cells(_text(item))]
    if node is None or not cells:
        return []
    return parse([Row(_line(node), cells)], range(len(cells)))[:, 0].tolist()


def _fields(node: yaml.Node | None) -> dict[str, yaml.Node]:
    fields: dict[str, yaml.Node] = {}
    for key, value in node.value if isinstance(node, yaml.MappingNode) else ():
        name = _text(key).lower()
        if name in fields and name in ("data", "type", "coefficients", "wavelength_range"):
            raise FileError(f"line {_line(key)}: {_text(key)} comes a second time. Keep one.")
        fields[name] = value
    return fields


def _text(node: yaml.Node | None) -> str:
    return node.value if isinstance(node, yaml.ScalarNode) else ""


def _line(node: yaml.Node) -> int:
    return node.start_mark.line + 1
