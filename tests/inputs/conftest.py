from datetime import datetime, timedelta
from pathlib import Path

import pytest

import gridproof


class Folder:
    """Writes files, and loads scenarios around them."""

    def __init__(self, path):
        self.path = path

    def write(self, content, name="data.csv", encoding="utf-8"):
        (self.path / name).write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return str(self.path / name)

    def timed(self, start, values, minutes=60, name="data.csv", stamp="%Y-%m-%d %H:%M"):
        first = datetime.fromisoformat(start)
        rows = (f"{first + timedelta(minutes=minutes * row):{stamp}},{value}\n" for row, value in enumerate(values))
        return self.write("time,value\n" + "".join(rows), name)

    def load(self, demand=1, price=0, time=None, **components):
        grid = {"kind": "grid", "import_limit": 1, "import_price": price}
        return gridproof.load(
            {
                "format": 1,
                "time": time or {},
                "economics": {"discount_rate": 0, "years": 1},
                "demand": {"electricity": {"profile": demand}},
                "components": {"grid": grid, **{name: {"count": 1} | part for name, part in components.items()}},
            }
        )

    def demand(self, content, **keys):
        return self.load({"file": self.write(content), **keys}).demand("electricity").tolist()

    def prices(self, *arguments, **keywords):
        return self.load(*arguments, **keywords).series("grid", "import_price").tolist()

    def refusal(self, *arguments, **keywords):
        with pytest.raises(gridproof.InputError) as caught:
            self.load(*arguments, **keywords)
        return str(caught.value)


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


@pytest.fixture
def real_files():
    path = Path(__file__).parents[3] / "shared" / "data"
    if not path.is_dir():
        pytest.skip("other people's files are not part of the project")
    return path
