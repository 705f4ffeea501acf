"""The errors that gridproof raises on purpose."""


class InputError(ValueError):
    """Bad input. Each problem is one line that names the file, the place and the fix."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class AuditError(RuntimeError):
    """A solution failed an independent check. This is a defect in gridproof or its solver, never a result."""
