"""A paper's page of the manual, in Markdown."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from gridproof.benchmarks.papers.claim import Claim
from gridproof.benchmarks.papers.result import PapersResult, PaperSummary

WIDTH = 120


def shown(value: Any) -> str:
    """A number to about six significant digits, or text as it is."""
    if value is None or isinstance(value, str):
        return "–" if value is None else value
    text = f"{value:,.2f}" if abs(value) >= 100 else f"{value:.4f}"
    return text.rstrip("0").rstrip(".").replace("-0", "0" if round(value, 4) == 0 else "-0")


def _table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    lines = [header, ["---"] * len(header), *([shown(cell).replace("|", r"\|") for cell in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _wrapped(text: str) -> str:
    return textwrap.fill(text, WIDTH, break_on_hyphens=False)


def _bullets(items: Iterable[str]) -> str:
    return "\n".join(
        textwrap.fill(f"- {item}", WIDTH, subsequent_indent="  ", break_on_hyphens=False) for item in items
    )


def _verdicts(claims: Sequence[Claim]) -> str:
    header = ["Verdict", "Claim", "Where", "Printed", "Computed", "Unit", "Holds if", "Evidence"]
    rows = [
        [
            f"**{one.verdict}**",
            one.claim,
            one.source,
            one.printed,
            one.computed,
            one.unit,
            one.tolerance,
            f"{one.reason} {one.note}".strip(),
        ]
        for one in claims
    ]
    return _table(header, rows)


def page(result: PapersResult, paper: PaperSummary) -> str:
    claims = result.claims_of(paper.key)
    counts = ", ".join(f"{count} {verdict}" for verdict, count in result.counts(paper.key).items())
    parts = [
        f"# {paper.authors}",
        _wrapped(
            f'"{paper.title}". Of {len(claims)} claims checked: {counts}. Our copy is OCR of the Persian original, '
            "without its figures. [How verdicts are made](README.md)."
        ),
        "This page is generated. To make it again:",
        f"```console\ngridproof papers {paper.key}{' --full' * result.full} --pages docs/papers\n```",
        "## Formulation",
        paper.formulation,
        _wrapped(f"Bundled cases: {', '.join(f'`{case}`' for case in paper.cases)}."),
        "## Assumptions",
        _bullets(paper.assumptions),
        "## Verdicts from the printed numbers",
        _verdicts([claim for claim in claims if claim.basis == "printed"]),
        "## Verdicts on rebuilt cases",
        "These describe the rebuilt cases and gridproof's own algorithms, not the authors' data or code.",
        _verdicts([claim for claim in claims if claim.basis == "rebuilt"]),
    ]
    if paper.doubts:
        parts.append(_wrapped(f"Misread inputs that were also tried, one member each: {'; '.join(paper.doubts)}."))
    if paper.cuts:
        parts += ["## Budgets cut", "`--full` lifts these.", _bullets(paper.cuts)]
    for exhibit in paper.exhibits:
        parts += [f"## {exhibit.title}", _table(exhibit.columns, exhibit.rows)]
    return "\n\n".join(parts) + "\n"
