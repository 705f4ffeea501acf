"""Every lesson and its answers run from top to bottom. Their own assertions check what their text claims."""

import ast
import json
import re
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

COURSE = Path(__file__).parents[2] / "course"
LESSONS = sorted(COURSE.glob("*.ipynb"))
NOTEBOOKS = [*LESSONS, *(COURSE / "answers" / lesson.name for lesson in LESSONS)]
LIBRARIES = {"gridproof", "itertools", "math", "matplotlib.pyplot", "numpy", "pandas", "pyomo.environ"}

every_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.relative_to(COURSE).as_posix())


def cells(path):
    return json.loads(path.read_text(encoding="utf-8"))["cells"]


def sources(path, kind, tag=None):
    chosen = [cell for cell in cells(path) if cell["cell_type"] == kind]
    return ["".join(cell["source"]) for cell in chosen if tag is None or tag in cell["metadata"].get("tags", [])]


@every_notebook
def test_runs_from_top_to_bottom(path, tmp_path, monkeypatch):
    shown = []

    def show():
        figure = plt.gcf()
        figure.canvas.draw()
        assert figure.get_supxlabel() or figure.axes[-1].get_xlabel()
        assert figure.get_supylabel() or figure.axes[0].get_ylabel()
        shown.append(figure)
        plt.close(figure)

    monkeypatch.chdir(tmp_path)
    plt.switch_backend("Agg")
    monkeypatch.setattr(plt, "show", show)
    namespace = {"__name__": "__main__"}
    with plt.rc_context():
        for number, source in enumerate(sources(path, "code"), 1):
            exec(compile(source, f"{path.name}, code cell {number}", "exec"), namespace)
    assert shown or path not in LESSONS


@every_notebook
def test_is_clean_and_uses_only_the_public_api(path):
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells(path)), "clear the outputs"
    nodes = list(ast.walk(ast.parse("\n".join(sources(path, "code")))))
    imported = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    imported |= {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert imported <= LIBRARIES
    assert not [node.attr for node in nodes if isinstance(node, ast.Attribute) and re.match("_[a-z]", node.attr)]
    for target in re.findall(r"\]\(([^)]+)\)", "\n".join(sources(path, "markdown"))):
        assert (path.parent / target).exists()


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.name)
def test_answers_have_the_same_case_and_every_exercise(lesson):
    answers = COURSE / "answers" / lesson.name
    assert sources(lesson, "code", "case") == sources(answers, "code", "case") != []
    asked = re.findall(r"^(\d)\. ", sources(lesson, "markdown")[-1].split("## Exercises")[1], re.MULTILINE)
    assert asked == re.findall(r"^## (\d)\. ", "\n".join(sources(answers, "markdown")), re.MULTILINE) != []


def test_the_index_links_all_six_lessons_and_their_answers():
    linked = re.findall(r"\]\(([^)]+\.ipynb)\)", (COURSE / "README.md").read_text(encoding="utf-8"))
    assert len(LESSONS) == 6 and {COURSE / target for target in linked} == set(NOTEBOOKS)
