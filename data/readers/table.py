"""A table of text cells under a header."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gridproof.data.arrays import Floats
from gridproof.data.errors import InputError
from gridproof.data.readers.text import decode, read_bytes


@dataclass
class TextTable:
    """Use `header`, `rows` (their number), `lines` (each row's line), `has(name)`, `texts(name)`, `numbers(name)`."""

    path: Path
    header: list[str]
    cells: list[list[str]]
    lines: list[int]

    @property
    def rows(self) -> int:
        return len(self.lines)

    def has(self, name: str) -> bool:
        return name.casefold() in [title.casefold() for title in self.header]

    def texts(self, name: str) -> list[str]:
        if not self.has(name):
            raise InputError(f"{self.path}: no column {name!r}; use one of {', '.join(self.header)}")
        index = [title.casefold() for title in self.header].index(name.casefold())
        return [row[index].strip() for row in self.cells]

    def numbers(self, name: str) -> Floats:
        texts = self.texts(name)
        try:
            return np.array(texts, dtype=float)
        except ValueError as error:
            raise InputError(f"{self.path}: column {name!r}: {error}") from error


def read_table(path: Path) -> TextTable:
    text, _ = decode(read_bytes(path), path)
    rows = list(enumerate(csv.reader(text.split("\n"), delimiter=max(",;\t", key=text.count)), 1))
    rows = [(line, row) for line, row in rows if any(row)]
    rows = [(line, row) for line, row in rows if len(row) == len(rows[-1][1])]
    return TextTable(path, [c.strip() for c in rows[0][1]], [r for _, r in rows[1:]], [n for n, _ in rows[1:]])
