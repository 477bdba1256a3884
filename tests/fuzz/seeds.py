"""Write the first inputs of each fuzzer to FOLDER/TARGET/corpus."""

import gzip
import io
import struct
import sys
import zipfile
from pathlib import Path


def npy(descr, code, shape, values, fortran=False):
    header = repr({"descr": descr, "fortran_order": fortran, "shape": shape}).encode() + b"\n"
    data = struct.pack(descr[0].replace("|", "<") + code * len(values), *values)
    return b"\x93NUMPY\1\0" + struct.pack("<H", len(header)) + header + data


def sparse_members(name, data_shape, **indices):
    members = {key: npy("<i4", "i", (len(value),), value) for key, value in indices.items()}
    members["format"] = npy("|S3", "3s", (), [name])
    members["shape"] = npy("<i8", "q", (2,), [3, 3])
    members["data"] = npy("<f8", "d", data_shape, [1, 2, 3])
    return members


def npz_seeds():
    for members in (
        sparse_members(b"csr", (3,), indices=[0, 2, 1], indptr=[0, 2, 2, 3]),
        sparse_members(b"csc", (3,), indices=[0, 2, 1], indptr=[0, 2, 2, 3]),
        sparse_members(b"coo", (3,), row=[2, 0, 2], col=[0, 1, 0]),
        sparse_members(b"dia", (1, 3), offsets=[-1]),
        {"a": npy("<f4", "f", (2, 2), [1, 2, 3, 4])},
    ):
        yield b"<next>".join(f"{key}.npy\n".encode() + value for key, value in members.items())
        archive = io.BytesIO()
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as packed:
            for key, value in members.items():
                packed.writestr(f"{key}.npy", value)
        yield archive.getvalue()


def petsc_seeds():
    for integer in "iq":
        vector = struct.pack(f">2{integer}2d", 1211214, 2, 1, 2)
        yield vector
        yield (struct.pack(f">9{integer}3d", 1211216, 2, 3, 3, 2, 1, 0, 2, 1, 4, 5, 6) + vector)
        yield struct.pack(f">4{integer}4d", 1211216, 2, 2, -1, 1, 2, 3, 4)


def encodings(*texts):
    for text in texts:
        yield text.encode()
    yield texts[0].encode("utf-16")
    yield texts[0].replace("\n", "\r\n").encode("utf-8-sig")
    yield gzip.compress(texts[0].encode())


SEEDS = {
    "number": [
        b"1.5",
        b"-1.2345678901234567D-300",
        b"9007199254740993.000000000001",
        b"4e-324",
    ],
    "market": encodings(
        "%%MatrixMarket matrix coordinate real general\n% é\n3 3 3\n3 1 1.5\n\n1 2 -2D1\n3 1 4\n",
        "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 3\n1 1\n2 1\n2 3\n",
        "%%MatrixMarket matrix coordinate integer skew-symmetric\n3 3 1\n2 1 7\n",
        "%%MatrixMarket matrix array real symmetric\n2 2\n1\n2\n3\n",
        "%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n",
        "%%MatrixMarket vector coordinate real general\n4 1\n2 1\n",
    ),
    "table": encodings(
        'Title\n\n,x,"y",namé\n1,2.5,3,"a,\n""b"""\n2,4,5e1,c\n,,,\n',
        "sep=;\nx;y;z\n(m);(s);(kg)\n1,5;2;3\n4;5,250;6\n",
        "# x y z\n1 2 3\n% note\n4\t5 6\n",
        '"x"\t"y"\n"1"\t2\t3\n"2"\tNA\t#N/A\n',
        "1\n2\n3\n",
    ),
    "libsvm": encodings("+1 1:0.5 3:-1 # a\n-1\n2 qid:3 2:1e3\n", "1 0:1 5:2 2:3\n"),
    "npy": [
        npy("<f8", "d", (2, 3), range(6)),
        npy(">f2", "e", (3, 2), range(6), fortran=True),
        npy(">i2", "h", (3,), [-1, 0, 1]),
        npy("|b1", "?", (), [True]),
    ],
    "npz": npz_seeds(),
    "petsc": petsc_seeds(),
}

for target, seeds in SEEDS.items():
    corpus = Path(sys.argv[1], target, "corpus")
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (corpus / f"seed{number}").write_bytes(seed + b"\0")
