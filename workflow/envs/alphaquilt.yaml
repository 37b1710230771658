# What the jobs need under --software-deployment-method conda. The versions are those of
# constraints.txt. The package itself comes from the installation that runs Snakemake.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - gudhi==3.13.0
      - h5py==3.16.0
      - isal==1.9.1
      - matplotlib==3.11.2
      - mpi4py==4.1.2
      - mpich==5.0.2
      - numba==0.68.1
      - numpy==2.4.6
      - pyarrow==26.0.1
      - scipy==1.17.1
