"""The answer to `papers`."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from gridproof.benchmarks.papers.claim import VERDICTS, Claim
from gridproof.benchmarks.papers.paper import Exhibit, Findings, Paper
from gridproof.data.outcome import RESULT_FORMAT, Outcome

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class PaperSummary:
    """All that a page about one paper needs besides its claims. `formulation` is Markdown."""

    key: str
    authors: str
    title: str
    cases: list[str]
    formulation: str
    assumptions: list[str]
    doubts: list[str]
    cuts: list[str]
    exhibits: list[Exhibit]

    @classmethod
    def of(cls, paper: Paper, found: Findings) -> PaperSummary:
        doubts = [paper.figures.describe(doubt) for doubt in paper.doubts]
        about = paper.key, paper.authors, paper.title, paper.cases, paper.formulation.strip(), paper.assumptions
        return cls(*about, doubts, found.cuts, found.exhibits)


@dataclass(frozen=True, eq=False)
class PapersResult(Outcome):
    """A verdict on each claim of each paper. `full` says whether the papers' own budgets were used."""

    claims: list[Claim] = field(repr=False)
    papers: list[PaperSummary] = field(repr=False)
    full: bool

    def claims_of(self, key: str) -> list[Claim]:
        return [claim for claim in self.claims if claim.paper == key]

    def counts(self, key: str) -> dict[str, int]:
        """How many of a paper's claims got each verdict."""
        return {verdict: sum(claim.verdict == verdict for claim in self.claims_of(key)) for verdict in VERDICTS}

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": RESULT_FORMAT,
            "command": "papers",
            "full": self.full,
            "claims": [asdict(claim) for claim in self.claims],
            "papers": [{**asdict(paper), "counts": self.counts(paper.key)} for paper in self.papers],
        }

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> PapersResult:
        papers = []
        for paper in saved["papers"]:
            keys: dict[str, Any] = {key: value for key, value in paper.items() if key != "counts"}
            keys["exhibits"] = [Exhibit(**one) for one in paper["exhibits"]]
            papers.append(PaperSummary(**keys))
        return cls([Claim(**claim) for claim in saved["claims"]], papers, saved["full"])

    def tables(self) -> dict[str, pd.DataFrame]:
        import pandas as pd

        members = [(one.paper, one.id, seed, value) for one in self.claims for seed, value in enumerate(one.values)]
        return {
            "claims": pd.DataFrame(map(asdict, self.claims)).drop(columns="values"),
            "members": pd.DataFrame(members, columns=["paper", "id", "member", "value"]),
        } | {
            f"{paper.key}-{exhibit.name}": pd.DataFrame(exhibit.rows, columns=exhibit.columns)
            for paper in self.papers
            for exhibit in paper.exhibits
        }
