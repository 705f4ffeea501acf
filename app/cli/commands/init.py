"""`gridproof init`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from gridproof.cli.common import JsonOption, console
from gridproof.data.outcome import RESULT_FORMAT


def init(
    name: Annotated[str, typer.Argument(help="A bundled case, as `gridproof cases` lists them.")],
    folder: Annotated[Path, typer.Argument(help="Where to put the copy.")] = Path(),
    as_json: JsonOption = False,
) -> None:
    """Copy a bundled case and its data files, to edit as your own. Nothing is overwritten."""
    from gridproof.api import inputs

    copy = inputs.init(name, folder)
    if as_json:
        print(json.dumps({"format": RESULT_FORMAT, "command": "init", "path": str(copy)}))
        return
    command = next(case["command"] for case in inputs.cases() if case["name"] == name)
    argument = f'"{copy}"' if " " in str(copy) else copy
    console.print(f"Wrote {copy}. Edit it, then run: gridproof {command} {argument}", soft_wrap=True)
