import json

from typer.testing import CliRunner

from gridproof.cli.main import build_app


def invoke(*arguments):
    return CliRunner().invoke(build_app(), ["layout", "farajipour", *arguments])


def test_json_has_the_contract_fields():
    run = invoke("--turbines", "3", "--seed", "4", "--json")
    result = json.loads(run.stdout)
    assert (run.exit_code, result["format"], result["command"], len(result["layout"])) == (0, 1, "layout", 3)
    assert round(result["objective"], 2) == round(result["bound"], 2) == 2809.15


def test_text_keeps_the_two_proofs_apart():
    text = invoke("--turbines", "5", "--candidates", "12").stdout
    assert "4,681.91 kW mean, anywhere on the site" in text
    assert "For the 12 candidate points only" in text


def test_no_layout_exits_1():
    run = invoke("--turbines", "14", "--time-limit", "0.3")
    assert run.exit_code == 1
    assert "no way to fit 14 turbines" in run.stderr
