# conda env create --file environment.yml; the pins are those of pyproject.toml.
name: intrada
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - entsoe-py==0.8.1
      - filelock==4.6.2
      - highspy==1.16.1
      - hypothesis==6.177.1
      - jinja2==3.1.6
      - linopy==0.10.1
      - matplotlib==3.11.2
      - mypy==2.5.0
      - numba==0.68.1
      - numpy==2.4.6
      - openpyxl==3.1.5
      - pandas==3.1.2
      - platformdirs==4.16.0
      - pooch==1.9.0
      - psutil==7.2.2
      - pyarrow==26.0.1
      - pydantic==2.14.4
      - pytest==9.2.0
      - pytest-xdist==3.9.0
      - pyyaml==6.0.5
      - requests==2.34.2
      - rich==15.0.0
      - ruff==0.17.8
      - scipy==1.17.1
      - snakefmt==2.1.0
      - snakemake==9.27.2
      - snakemake-executor-plugin-slurm==2.8.0
      - statsmodels==0.15.0
      - typer==0.29.5
      - xarray==2026.9.0
      - --editable .
