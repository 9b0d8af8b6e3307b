"""The failures that reach a user as a message, without a traceback."""


class InputError(ValueError):
    """Bad input.

    Args:
        *problems: One sentence for each problem, which names the file, the place and the cure.
            They are kept in the attribute ``problems``.
    """

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


class SolverError(RuntimeError):
    """A solver gave no usable answer to a valid problem."""
