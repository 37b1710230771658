# What the jobs need under --software-deployment-method conda. The versions are those of
# constraints.txt. The package itself comes from the installation that runs Snakemake.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - ase==3.30.0
      - astropy==8.0.3
      - backports.zstd==1.9.0
      - chardet==7.8.0
      - gemmi==0.7.5
      - gsd==5.0.1
      - gudhi==3.13.0
      - h5py==3.16.0
      - hdf5plugin==7.1.0
      - isal==1.9.1
      - laspy==2.7.0
      - lazrs==0.8.2
      - matplotlib==3.11.2
      - mdanalysis==2.11.0
      - mpi4py==4.1.2
      - mpich==5.0.2
      - numba==0.68.1
      - numpy==2.4.6
      - openpyxl==3.1.5
      - pillow==13.0.0
      - pyarrow==26.0.1
      - pyogrio==0.13.0
      - pypcd4==1.5.1
      - pyproj==3.7.2
      - rdata==1.1.0
      - reportlab==5.2.0
      - scipy==1.17.1
      - shapely==2.2.0
      - zarr==3.1.6
