"""`gridproof cases`."""

import json

from gridproof.cli.common import JsonOption, console, print_table
from gridproof.data.outcome import RESULT_FORMAT


def cases(as_json: JsonOption = False) -> None:
    """List the bundled cases."""
    from gridproof.api import inputs

    found = inputs.cases()
    if as_json:
        print(json.dumps({"format": RESULT_FORMAT, "command": "cases", "cases": found}))
        return
    print_table(("Case", "Command", "Title"), ([case["name"], case["command"], case["title"]] for case in found), 3)
    console.print("\nRun one with `gridproof COMMAND CASE`, or copy it to edit with `gridproof init CASE`.")
