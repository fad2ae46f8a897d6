# For `snakemake --software-deployment-method conda`. Without conda, melts.sh makes the same.
channels:
  - conda-forge
dependencies:
  - python=3.10
  - pip
  - pip:
      - -r melts.txt
