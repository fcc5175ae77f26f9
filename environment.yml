# From the checkout: conda env create -f environment.yml && conda activate rmfs
# A test keeps this list equal to pyproject.toml. docs/library.md says where it was tried.
name: rmfs
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - chardet>=7.4
  - dateparser>=1.2
  - defusedxml>=0.7
  - ipykernel>=6.29
  - ipython>=8.18
  - ipywidgets>=8.1
  - jinja2>=3.1
  - jupyter_client>=8.6
  - jupyterlab>=4.2
  - lazy-loader>=0.4
  - matplotlib>=3.10
  - nbclient>=0.10
  - nbconvert>=7.16.5
  - nbformat>=5.10
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1.3
  - pandas>=2.2
  - papermill>=2.6
  - pillow>=10.2
  - pydantic>=2.9
  - pyyaml>=6.0
  - scipy>=1.13
  - sympy>=1.13
  - tqdm>=4.66
  - tzdata>=2025.2
  - pip:
      - clevercsv>=0.8
      - --editable .
