# conda env create -f environment.yml
# A test keeps this list in step with pyproject.toml.
name: sapg-truss
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - bokeh>=3.9
  - clarabel>=0.11
  - click>=8.2
  - cloudpickle>=3.0
  - contourpy>=1.2.1
  - defusedxml>=0.7
  - ezdxf>=1.3
  - holoviews>=1.22
  - jinja2>=3.1
  - loky>=3.5
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2.2
  - panel>=1.9
  - param>=2.3
  - pint>=0.24.4
  - psutil>=6
  - pydantic>=2.8
  - scipy>=1.14
  - shapely>=2.0.6
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - xlrd>=2.0.1
  - jupyterlab>=4.2
  - pip
  - pip:
      - python-calamine>=0.8.3 # conda may offer only older ones
      - --editable .
