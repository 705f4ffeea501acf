"""Pages, figures and LaTeX tables of results."""

from html import escape

from gridproof.data.outcome import Outcome


def notebook_html(outcome: Outcome) -> str:
    tables = outcome.tables().items()
    return "".join(f"<h2>{escape(name)}</h2>{table.head(50).to_html(index=False)}" for name, table in tables)


def files(outcome: Outcome) -> dict[str, str]:
    return {"report.html": f'<!doctype html><meta charset="utf-8"><title>gridproof</title>{notebook_html(outcome)}'}
