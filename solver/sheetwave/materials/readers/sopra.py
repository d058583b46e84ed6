"""The .MAT files of the Sopra database: records of fields that each end in a star."""

import re

from sheetwave.mistakes import quoted


def is_sopra(text: str) -> bool:
    return bool(re.match(r"\s*VERSION\*\d+\*", text, re.IGNORECASE))


def as_plain_table(text: str) -> str:
    """The records DATA1*number*nm*n*k* under a header. Raises ValueError with the cause."""
    text = re.sub(r"COMMENT\*[^*]*", "", text.upper())
    if not re.search(r"FORMAT\*1\*", text):
        raise ValueError("it holds a formula, not FORMAT*1*; export it as a table of n and k")
    lines = ["wavelength (nm);n;k"] + [""] * text.count("\n")
    line, position = 0, 0
    records = list(re.finditer(r"DATA1\*((?:[^*A-DF-Z\n]*\*)*)", text))
    for record in records:
        line += text.count("\n", position, record.start())
        position = record.start()
        fields = record[1].split("*")[1:-1]
        if len(fields) != 3:
            raise ValueError(
                f"line {line + 1}: {quoted(record[0])} must hold a number, a wavelength in nm, n "
                "and k; correct it"
            )
        # Each keeps its line for messages, unless the records share one.
        lines[line] += "\n" * bool(lines[line]) + ";".join(fields)
    stated = re.search(r"POINTS\*\s*(\d+)\s*\*", text)
    if stated and int(stated[1]) != len(records):
        raise ValueError(
            f"it states {stated[1]} points but holds {len(records)}; fetch the whole file again, "
            "or correct POINTS"
        )
    return "\n".join(lines)
