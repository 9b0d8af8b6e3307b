# The hooks run the tools of the active environment, so they download nothing and agree with CI.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --fix --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: ruff format --force-exclude
        language: system
        types: [python]
      - id: snakefmt
        name: snakefmt
        entry: snakefmt
        language: system
        files: (^Snakefile|\.smk)$
      - id: lint-imports
        name: import contracts
        entry: lint-imports
        language: system
        files: ^(scripts/|pyproject\.toml$)
        pass_filenames: false
      - id: mypy
        name: mypy
        entry: mypy
        language: system
        files: ^scripts/
        pass_filenames: false
