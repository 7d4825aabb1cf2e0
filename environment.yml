# For conda, from a clone: conda env create --file environment.yml
name: mzlib
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11
  - h5py>=3.12.1
  - jinja2>=3.1
  - joblib>=1.4
  - matplotlib>=3.9
  - netcdf4>=1.7.4
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2.3
  - psutil>=5.9.4
  - pydantic>=2.9
  - pyyaml>=6.0
  - scipy>=1.14
  - snakemake>=9.14,<10
  - snakemake-executor-plugin-slurm>=2.0.3
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - xarray>=2024.10
  - pip
  - pip:
      - --editable .
