"""What the columns of a table hold, from the words above them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from sheetwave.materials.readers.cells import BLANKS, SEPARATORS, Row, is_number, split_cells
from sheetwave.units import tidy

AXIS = "axis"

_WAVE = "(?:vacuum|vac|photon|pump|fundamental|harmonic|secondharmonic|shg?|thg?)?"
_AXIS_NAME = re.compile(
    _WAVE + "(?:wavelengths?|wavelen|wave|wl|wvl|lambda|lam|λ|wellenl..?nge|energy|energie|e|hv|hν"
    "|[hħ]ω|frequency|freq|f|wavenumber|omega|ω|longueurd'onde)"
)
_AXIS_UNITS = r"[nuµ]m|microns?|(?:micro|nano)met(?:er|re)s?|Å|angstroms?|m?eV|THz|cm\^?-1|1/cm"
_SPELLINGS = {
    "n": "n|ri|(?:refractive)?index(?:ofrefraction)?n?|brech(?:ungsindex|zahl)n?",
    "k": "k|κ|kappa|extinction(?:coefficient|coeff?|index)?k?|extinktionskoeffizientk?",
    "epsilon": "epsilon|eps|ε|e(?=[12'])|(?:relative)?permittivity|dielectric(?:function|constant)",
    "sigma": "sigma|σ|(?:sheet)?conduct(?:ance|ivity)",
    **{f"chi{order}": f"(?:abs)?(?:chi|χ){order}?" for order in (2, 3)},
    **{f"sigma{order}": f"(?:abs)?(?:sigma|σ){order}?" for order in (2, 3)},
}
_REAL, _IMAGINARY = "re|real(?:part)?", "im|imag(?:inary)?(?:part)?"
_PURE_NUMBERS = ("n", "k", "epsilon")
_NO_UNIT = ("", "-", "--", "1", "none", "unitless", "dimensionless")
# Ellipsometers' .mat files have one such word for a header, below a line with the axis' unit.
_ELLIPSOMETER = {"nk": ("n", "k"), "e1e2": ("e1", "e2")}
_LONGEST_HEADER, _MOST_WORDS = 2000, 6
# Words beside a quantity that make it another one: its error, a derived value, a unit or a factor.
_NO_SAMPLE = re.compile(
    r"err(?:ors?)?|s[de]|std(?:dev|ev)?|dev|sigma|σ|unc(?:ertainty)?|delta|δ|d|diff|min|max|lower"
    r"|upper|low|high|g|group|eff(?:ective)?|log|ln|log10|temp(?:erature)?|t|kerr|nonlinear|squared"
    r"|[cmnuµ]?m\d?|per|ppm|percent|au|arb|norm(?:alized)?|scaled|times|x|x?\d+e\d*|x\d+"
    r"|re|real|im|imag(?:inary)?|abs|phase|arg|n|k",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Column:
    """`quantity` is AXIS, one of those asked for, or empty if the label is not understood.
    `part` is "real", "imaginary" or empty. `sample` is a name that stands beside the quantity."""

    label: str
    quantity: str = ""
    part: str = ""
    unit: str = ""
    sample: str = ""


def read_label(label: str, quantities: Sequence[str]) -> Column:
    """Such as "Wavelength (nm)", "energy_eV", "ε''", "Re σ [mS]" or "MoTe2_n"."""
    plain = _plain_label(label, quantities)
    if plain.quantity and not re.search(r"[(\[]", plain.unit):
        return plain
    for sample, rest in _names_beside(tidy(label)):
        column = _plain_label(rest, quantities)
        if column.quantity == AXIS and re.fullmatch(_AXIS_UNITS, column.unit, re.IGNORECASE):
            return replace(column, label=label)
        if column.quantity not in ("", AXIS) and not re.search(r"[(\[]", column.unit):
            return replace(column, label=label, sample=sample)
    return plain


def _names_beside(label: str) -> Iterator[tuple[str, str]]:
    """Each way to take a sample's name from the label's start or end, with what is left."""
    match = re.fullmatch(r"(.+?) ?([(\[][^(\[]*[)\]])", label)
    head, bracket = match.groups() if match else (label, "")
    gaps = list(re.finditer(r"[ _:,-]+", head))[: 2 * _MOST_WORDS]
    ways = [(head[: gap.start()], f"{head[gap.end() :]} {bracket}") for gap in gaps]
    ways += [(head[gap.end() :], f"{head[: gap.start()]} {bracket}") for gap in reversed(gaps)]
    for name, rest in [*sorted(ways, key=lambda way: len(way[0])), (bracket, head)]:
        name = name.strip("()[]")
        words = re.split(r"[ _:,.-]+", name)
        is_word = re.fullmatch(r"[\w :,.-]+", name) and re.search(r"[^\W\d_]", name)
        if is_word and name.lower() != "a.u." and not any(map(_NO_SAMPLE.fullmatch, words)):
            yield name, rest


def _plain_label(label: str, quantities: Sequence[str]) -> Column:
    text = tidy(label)
    if re.fullmatch(_AXIS_UNITS, _bare(text), re.IGNORECASE):
        return Column(label, AXIS, unit=_bare(text))
    cuts = [match.start() for match in re.finditer(r"[ (\[_/,]", text)][: 2 * _MOST_WORDS]
    for cut in [len(text), *reversed(cuts)]:
        quantity, part = _meaning(text[:cut], quantities)
        unit = _bare(text[cut:])
        if quantity and (quantity not in _PURE_NUMBERS or unit.lower() in _NO_UNIT):
            return Column(label, quantity, part, "" if unit.lower() in _NO_UNIT else unit)
    return Column(label)


def _bare(unit: str) -> str:
    unit = re.sub(r"^in[ _]", "", unit.strip(" ()[]_/,"))
    return unit.replace("_per_", "/").strip(" ([")


def _meaning(name: str, quantities: Sequence[str]) -> tuple[str, str]:
    name = re.sub(r"[^\w']|_", "", re.sub("[′’]", "'", re.sub('["”]', "''", name)).lower())
    if _AXIS_NAME.fullmatch(name):
        return AXIS, ""
    for quantity in quantities:
        base = f"(?:{_SPELLINGS[quantity]})"
        for part, words, suffix in (
            ("real", _REAL, "1|r|'"),
            ("imaginary", _IMAGINARY, "2|i|''"),
        ):
            # n2 is the Kerr index, and the 2 of chi2 is its order.
            short = {"epsilon": suffix, "sigma": suffix, "n": suffix[2:]}.get(quantity, words)
            if re.fullmatch(f"(?:{words}){base}r?|{base}r?(?:{words}|{short})", name):
                return quantity, part
        if re.fullmatch(base, name):
            return quantity, ""
    return "", ""


def read_header(
    row: Row, separator: str, width: int, quantities: Sequence[str]
) -> list[Column] | None:
    """The columns, if the row names an axis and a quantity."""
    if row.is_data or len(row.text) > _LONGEST_HEADER:
        return None
    text = re.sub(r"^\s*(columns?|fields)\s*[:=]", "", row.text, flags=re.IGNORECASE)
    for labels in _splits(text, separator, width, quantities):
        columns = [read_label(label, quantities) for label in labels]
        named = {column.quantity for column in columns} - {""}
        if AXIS in named and len(named) > 1:
            return columns
    return None


def _splits(
    text: str, separator: str, width: int, quantities: Sequence[str]
) -> Iterator[Sequence[str]]:
    if width == 3 and text.strip().lower() in _ELLIPSOMETER:
        yield ("wavelength", *_ELLIPSOMETER[text.strip().lower()])
    if separator != BLANKS:
        yield split_cells(text, separator)
    others = [split_cells(text, other) for other in SEPARATORS if other != BLANKS]
    for labels in (*others, re.split(r"\s{2,}", text.strip())):
        if len(labels) == width:
            yield labels
    words = (
        split_cells(text, BLANKS)
        if '"' in text
        else re.findall(r"(?:[^\s(\[]|[(\[].*?[)\]])+", text)
    )
    labels = _grouped(words, quantities)
    if len(labels) == width:
        yield labels


def _grouped(words: Sequence[str], quantities: Sequence[str]) -> list[str]:
    """Words that only blanks separate, joined into the longest labels that are understood."""
    labels = []
    start = 0
    while start < len(words):
        end = next(
            (
                end
                for end in range(min(len(words), start + _MOST_WORDS), start + 1, -1)
                if _is_one_label(words[start:end], quantities)
            ),
            start + 1,
        )
        labels.append(" ".join(words[start:end]))
        start = end
    return labels


def _is_one_label(words: Sequence[str], quantities: Sequence[str]) -> bool:
    column = _plain_label(" ".join(words), quantities)
    if not column.quantity or not column.unit:
        return bool(column.quantity)
    bracketed = words[-1][-1] in ")]" and column.unit == _bare(tidy(words[-1]))
    spelt = re.fullmatch(rf"{_AXIS_UNITS}|[muµn]?S|\w+/V(\^?2)?", column.unit, re.IGNORECASE)
    return bool(bracketed or spelt)


def with_units(columns: list[Column], row: Row) -> list[Column]:
    """The columns, with the units of the row below their names if it is a row of units."""
    axis = next(index for index, column in enumerate(columns) if column.quantity == AXIS)
    units = [_bare(tidy(cell)) for cell in row.cells] + [""] * len(columns)
    if is_number(units[axis]) or not re.fullmatch(_AXIS_UNITS, units[axis], re.IGNORECASE):
        return columns
    return [
        column if column.unit or unit.lower() in _NO_UNIT else replace(column, unit=unit)
        for column, unit in zip(columns, units, strict=False)
    ]


def unit_in_titles(rows: Sequence[Row]) -> str:
    """The axis' unit if the titles state one, as in "wavelength in nm" or "Units: eV".

    "Thickness: 100 nm" states none.
    """
    lead = r"(?:^\W*|(?:units?|wavelengths?|energy|energies|frequency)(?: (?:is|are))?(?: in)?\W+)"
    pattern = re.compile(rf"{lead}({_AXIS_UNITS})(?!\w)", re.IGNORECASE)
    units = {unit for row in rows for unit in pattern.findall(tidy(row.text[:_LONGEST_HEADER]))}
    return units.pop() if len(units) == 1 else ""
