"""Where the workflow, the configs and the parameter tables lie, in a checkout or a wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]
SNAKEFILE = ROOT / "Snakefile"
CONFIG = ROOT / "config"
RESOURCES = ROOT / "resources"
WORKFLOW = ROOT / "workflow"
