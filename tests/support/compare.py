"""Whether two runs of a study gave the same files: python compare.py STUDY_FOLDER STUDY_FOLDER"""

import sys
from pathlib import Path

FOLDERS = ("case", "stochastic", "deterministic")
CLOCKED = {"timings.csv"}


def contents(study, folders=FOLDERS):
    return {
        str(path.relative_to(study)): path.read_bytes()
        for folder in folders
        for path in (study / folder).glob("*")
        if path.is_file() and path.name not in CLOCKED
    }


def differences(first, second):
    return sorted(name for name in {*first, *second} if first.get(name) != second.get(name))


if __name__ == "__main__":
    first, second = (contents(Path(argument)) for argument in sys.argv[1:])
    if not any(name.endswith("summary.json") for name in first):
        sys.exit(f"{sys.argv[1]} holds no result.")
    if different := differences(first, second):
        sys.exit(f"These files differ: {', '.join(different)}")
    print(f"{len(first)} files are equal byte for byte.")
