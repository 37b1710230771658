# What the jobs need under --software-deployment-method conda. The versions are those of
# constraints.txt. The package itself comes from the installation that runs Snakemake.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - backports.zstd==1.9.0
      - gudhi==3.13.0
      - h5py==3.16.0
      - hdf5plugin==7.1.0
      - isal==1.9.1
      - matplotlib==3.11.2
      - mpi4py==4.1.2
      - mpich==5.0.2
      - numba==0.68.1
      - numpy==2.4.6
      - openpyxl==3.1.5
      - pillow==13.0.0
      - pyarrow==26.0.1
      - pyproj==3.7.2
      - scipy==1.17.1
      - shapely==2.2.0
      - zarr==3.1.6
