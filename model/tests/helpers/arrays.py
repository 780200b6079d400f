"""What the tests of arrays and of their files share."""

from pathlib import Path

import h5py
import numpy as np
from scipy.io import savemat

from dopplerfx.inputs import ReadOptions, open_capture

H = np.random.default_rng(1).normal(size=(30, 24)).view(complex)
QPSK = np.exp(0.5j * np.pi * (np.random.default_rng(2).integers(4, size=H.shape) + 0.5))


def estimates(capture):
    return np.concatenate([y if x is None else y * x.conj() for y, x in capture.chunks()])


def read(path, **options):
    return estimates(open_capture(path, ReadOptions(**options)))


def save_v73(path, **variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            if np.iscomplexobj(value):
                value = np.rec.fromarrays([value.real, value.imag], names="real,imag")
            file.create_dataset(name, data=value.T).attrs["MATLAB_class"] = np.bytes_("double")
    with Path(path).open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


SAVERS = {
    "c.npy": np.save,
    "fortran.npy": lambda path, a: np.save(path, np.asfortranarray(a)),
    "swapped.npy": lambda path, a: np.save(path, a.astype(a.dtype.newbyteorder())),
    "one_antenna.npy": lambda path, a: np.save(path, a[:, None, :]),
    "plain.npz": lambda path, a: np.savez(path, h=a, rate=5e6),
    "packed.npz": lambda path, a: np.savez_compressed(path, h=np.asfortranarray(a)),
    "v4.mat": lambda path, a: savemat(path, {"h": a}, format="4"),
    "v5.mat": lambda path, a: savemat(path, {"rate": 5e6, "s": "x", "h": a}, do_compression=True),
    "v6.mat": lambda path, a: savemat(path, {"n": np.uint8(3), "s": "x", "channel": a}),
    "v73.mat": lambda path, a: save_v73(path, h=a, rate=np.ones((1, 1))),
    "one_antenna.mat": lambda path, a: save_v73(path, h=a[:, None, :]),
}
