"""The only code that knows HDF5 layouts."""
