import h5py
import numpy as np
import pytest
from scipy import sparse


@pytest.fixture
def save_matlab73():
    """Writes arrays as MATLAB 7.3 does: transposed, in HDF5 behind a 512-byte header."""

    def save(path, **arrays):
        with h5py.File(path, "w", userblock_size=512) as file:
            for name, values in arrays.items():
                if sparse.issparse(values):
                    node, columns = file.create_group(name), sparse.csc_array(values)
                    node["data"] = columns.data
                    node["ir"], node["jc"] = np.uint64(columns.indices), np.uint64(columns.indptr)
                    node.attrs["MATLAB_sparse"] = values.shape[0]
                else:
                    stored = np.atleast_2d(values).T
                    if np.iscomplexobj(stored):
                        stored = np.rec.fromarrays([stored.real, stored.imag], names="real,imag")
                    node = file.create_dataset(name, data=stored)
                node.attrs["MATLAB_class"] = np.bytes_("double")
        with path.open("r+b") as stream:
            stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")

    return save
