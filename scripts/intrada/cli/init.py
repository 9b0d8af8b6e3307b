"""The command `intrada init`."""

from intrada.cli.options import WorkFolder


def init(folder: WorkFolder) -> None:
    """Write a commented config and a small case to edit."""
    from shlex import quote

    from intrada.cli.workspace import initialise

    print(*initialise(folder), sep="\n")
    print(f"\nRun it with: intrada run {quote(str(folder))} --cores 2")
