"""Saves one small table with NumPy, pandas, pyarrow and h5py, for WrittenFilesTest to read.

Usage: write_samples.py DIRECTORY. A file's name says what it should read as.
"""

import datetime
import decimal
import os
import sys

import h5py
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

VECTORS = np.array([[1, 2, 3], [4, 5, 6], [7, 8, 100]])
IDS = ["007", "7", "9007199254740993"]
NAMES = ["Zoë", "a, b", None]


def arrays():
    for dtype in ["u1", "i1", ">i2", "<u2", "<i4", ">u4", "<i8", ">u8", "<f2", ">f2", "<f4", ">f4", "<f8", ">f8"]:
        label = dtype.replace("<", "le-").replace(">", "be-")
        for order in "CF":
            np.save(f"vectors-{label}-{order}.npy", VECTORS.astype(dtype, order=order))
        with h5py.File(f"vectors-{label}.h5", "w") as file:
            file["group/data"] = VECTORS.astype(dtype)
    np.savetxt("vectors-savetxt.txt.gz", VECTORS, header="x y z")
    lengths = np.full((3, 1), 3, "<i4")
    np.hstack([lengths.view("<f4"), VECTORS.astype("<f4")]).tofile("vectors.fvecs")
    np.hstack([lengths.view("u1"), VECTORS.astype("u1")]).tofile("vectors.bvecs")


def hdf5():
    with h5py.File("vectors-ann-benchmarks.hdf5", "w") as file:
        file.attrs["distance"] = "euclidean"
        file["train"] = VECTORS.astype("f4")
        file["test"] = -VECTORS.astype("f4")
        file["neighbors"] = VECTORS + 1
    for version in ["earliest", "v110"]:
        for codec in ["gzip", "lzf"]:
            with h5py.File(f"vectors-{codec}-{version}.h5", "w", libver=(version, "v110")) as file:
                checked = codec == "gzip"
                file.create_dataset(
                    "x", data=VECTORS, chunks=(2, 2), compression=codec, shuffle=True, fletcher32=checked
                )
    with h5py.File("refused-default settings.h5", "w", libver="latest") as file:
        file.create_dataset("x", data=VECTORS, compression="gzip")
    with h5py.File("counting.h5", "w") as file:
        rows = np.arange(200_000, dtype="f8")[:, None] + np.arange(7)
        file.create_dataset("train", data=rows, chunks=(3000, 4), compression="gzip")
    with h5py.File("refused-never written.h5", "w") as file:
        file.create_dataset("train", shape=(10**9, 128), dtype="f4", chunks=(100, 128))[0] = 1
    with h5py.File("refused---dataset.h5", "w") as file:
        file["a"] = file["b"] = VECTORS


def frames():
    plain = pd.DataFrame(VECTORS.astype("f8"))
    plain.to_csv("vectors-pandas.csv")
    plain.to_csv("vectors-pandas-no-index.csv.gz", index=False)
    plain.to_json("vectors-values.json", orient="values")
    plain.to_json("refused-orient='records'-columns.json")
    plain.to_json("refused-orient='records'-split.json", orient="split")
    plain.rename(columns=str).to_parquet("vectors-pandas.parquet")

    wide = pd.DataFrame({"ID": IDS, "x": VECTORS[:, 0], "y": VECTORS[:, 1] * 1.0, "z": VECTORS[:, 2], "name": NAMES})
    wide.to_csv("objects.csv")
    wide.to_csv("objects-excel.csv", sep=";", decimal=",", encoding="cp1252", index=False, lineterminator="\r\n")
    wide.to_csv("objects-utf16.tsv", sep="\t", encoding="utf-16", index=False)
    wide.to_json("objects-wide.json", orient="records", indent=2)
    wide.to_json("objects-wide.jsonl.gz", orient="records", lines=True)
    wide.set_index("ID").rename_axis(None).to_parquet("objects-indexed.parquet")

    listed = pd.DataFrame({"id": IDS, "features": list(VECTORS.astype("f4")), "name": NAMES})
    listed.to_csv("objects-listed.csv", index=False)
    listed.to_json("objects-listed.jsonl", orient="records", lines=True)
    for codec in [None, "snappy", "gzip", "zstd", "lz4"]:
        listed.to_parquet(f"objects-{codec}.parquet", compression=codec, row_group_size=2)
    listed.to_parquet("objects-v2.parquet", data_page_version="2.0", use_dictionary=False, write_page_checksum=True)
    listed.to_parquet("refused-BROTLI.parquet", compression="brotli")


def arrow():
    halves = pa.FixedSizeListArray.from_arrays(pa.array(VECTORS.astype("f2").ravel()), 3)
    pq.write_table(
        pa.table({"id": IDS, "v": halves, "name": pa.array(NAMES).dictionary_encode()}), "objects-f2.parquet"
    )
    pq.write_table(pa.table({"v": [[1.0, 2.0], [3.0, None]]}), "refused-row 1, column 'v'.parquet")
    rows = np.arange(200_000, dtype="f4")[:, None] + np.arange(7, dtype="f4")
    counting = pa.FixedSizeListArray.from_arrays(pa.array(rows.ravel()), 7)
    pq.write_table(pa.table({"v": counting}), "counting.parquet", row_group_size=70_000, data_page_size=50_000)
    wide = pa.array([decimal.Decimal(int(y)) for y in VECTORS[:, 1]], pa.decimal128(38, 18))
    pq.write_table(pa.table({"x": VECTORS[:, 0], "y": wide, "z": VECTORS[:, 2]}), "vectors-decimal.parquet")
    types = {
        "id": [2**53 + 1, 2],
        "embedding": [[1.0], [2.0]],
        "big": [-(2**63), None],
        "day": [datetime.date(2020, 2, 29), None],
        "flag": [True, None],
        "hash": pa.array([2**64 - 1, 1], pa.uint64()),
        "place": [{"city": "Syene", "zip": 7}, None],
        "price": [decimal.Decimal("1.50"), None],
        "score": pa.array([0.1, float("nan")], pa.float32()),
        "tags": [["a", "b"], []],
        "when": pa.array([datetime.datetime(2020, 1, 2, 3, 4, 5), None], pa.timestamp("ms")),
    }
    pq.write_table(pa.table(types), "types.parquet")


if __name__ == "__main__":
    os.makedirs(sys.argv[1], exist_ok=True)
    os.chdir(sys.argv[1])
    arrays()
    hdf5()
    frames()
    arrow()
