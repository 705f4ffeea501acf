"""Writes the papers' cases as scenario files: python -m gridproof.benchmarks.papers.bundle FOLDER."""

import json
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gridproof.benchmarks.papers.paper import KEYS, Paper
from gridproof.data.files import write_text

WIDTH = 116


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        rows = (", ".join(map(_value, value[first : first + 12])) for first in range(0, len(value), 12))
        return "[\n" + "".join(f"    {row},\n" for row in rows) + "]"
    return f"{value:.10g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)


def _is_table(key: str, value: Any) -> bool:
    return isinstance(value, dict) and key not in ("count", "curve")


def _lines(table: dict[str, Any], path: str = "") -> Iterator[str]:
    own = [f"{key} = {_value(value)}" for key, value in table.items() if not _is_table(key, value)]
    if own and path:
        yield f"\n[{path}]"
    yield from own
    for key, value in table.items():
        if _is_table(key, value):
            yield from _lines(value, f"{path}.{key}".lstrip("."))


def case_files(paper: Paper) -> dict[str, str]:
    """The text of each of the paper's scenario files, by the case's name."""
    credit = f'{paper.authors}, "{paper.title}". `gridproof papers {paper.key}` checks its claims.'
    files = {}
    for name, (remarks, keys) in paper.package.cases(paper.figures).items():
        comments = [f"# {line}" for remark in (credit, *remarks) for line in textwrap.wrap(remark, WIDTH)]
        files[name] = "\n".join([*comments, *_lines(keys)]) + "\n"
    return files


if __name__ == "__main__":
    for key in KEYS:
        for case, text in case_files(Paper.read(key)).items():
            write_text(Path(sys.argv[1]) / f"{case}.toml", text)
