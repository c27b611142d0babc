"""Sparse molecular fingerprints, and dense random hashes. Bit 0 is the least significant bit of the first byte."""

import gzip
import random

from workloads.sources import QUERIES, hold_out, pip, wheel


def molecules() -> tuple[list[bytes], list[bytes]]:
    """Morgan fingerprints, of radius 2 and 2,048 bits, of molecules from the MOSES training set."""
    with wheel("moses") as archive:
        _header, *smiles = gzip.decompress(archive.read("moses/dataset/data/train.csv.gz")).decode().split()
    pip("install", "rdkit")
    objects, queries = hold_out(smiles, 200_000)
    return fingerprints(objects), fingerprints(queries)


def fingerprints(smiles: list[str]) -> list[bytes]:
    from rdkit.Chem import MolFromSmiles
    from rdkit.Chem.rdFingerprintGenerator import GetMorganGenerator
    from rdkit.DataStructs import BitVectToFPSText

    morgan = GetMorganGenerator(radius=2, fpSize=2048)
    return [bytes.fromhex(BitVectToFPSText(morgan.GetFingerprint(MolFromSmiles(text)))) for text in smiles]


def hashes() -> tuple[list[bytes], list[bytes]]:
    """Random strings of 64 bits. A query is one of them with one to four bits flipped."""
    generator = random.Random(0)
    objects = [generator.getrandbits(64) for _ in range(1_000_000)]
    queries = [
        original ^ sum(1 << bit for bit in generator.sample(range(64), generator.randint(1, 4)))
        for original in generator.sample(objects, QUERIES)
    ]
    return [bits.to_bytes(8, "little") for bits in objects], [bits.to_bytes(8, "little") for bits in queries]
