"""WordNet's definitions as texts, as sets of words, and as sentence embeddings."""

import re

import numpy as np
from numpy.typing import NDArray

from workloads.sources import debian_directory, hold_out, pip

MODEL = "Xenova/all-MiniLM-L6-v2"
DIMENSION = 384
BATCH = 64


def sentences() -> tuple[list[str], list[str]]:
    directory = debian_directory("/usr/share/wordnet", "wordnet-base")
    lines = (line for file in sorted(directory.glob("data.*")) for line in file.read_text("utf-8").splitlines())
    # A synset's line ends with its gloss: the definition, and then examples in quotes.
    definitions = (line.partition(" | ")[2].partition('"')[0].strip(" ;:") for line in lines)
    return hold_out(filter(words, definitions), 100_000)


def words(sentence: str) -> list[str]:
    return sorted(set(re.findall(r"\w+", sentence.lower())))


def word_sets() -> tuple[list[list[str]], list[list[str]]]:
    objects, queries = sentences()
    return list(map(words, objects)), list(map(words, queries))


def embeddings() -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    objects, queries = sentences()
    pip("install", "embeddings")
    vectors = embed(objects + queries)
    return vectors[: len(objects)], vectors[len(objects) :]


def embed(texts: list[str]) -> NDArray[np.float32]:
    """Mean-pools the model's token vectors, and scales the result to unit length."""
    from huggingface_hub import hf_hub_download
    from onnxruntime import InferenceSession
    from tokenizers import Tokenizer

    model = InferenceSession(hf_hub_download(MODEL, "onnx/model.onnx"))
    tokenizer = Tokenizer.from_file(hf_hub_download(MODEL, "tokenizer.json"))
    tokenizer.no_padding()
    # Texts of like length share a batch, so that little time goes to padding.
    by_length = np.argsort([len(encoding) for encoding in tokenizer.encode_batch(texts)], kind="stable")
    tokenizer.enable_padding()

    vectors = np.empty((len(texts), DIMENSION), np.float32)
    for start in range(0, len(texts), BATCH):
        rows = by_length[start : start + BATCH]
        batch = tokenizer.encode_batch([texts[row] for row in rows])
        ids = np.array([encoding.ids for encoding in batch])
        mask = np.array([encoding.attention_mask for encoding in batch])
        tokens = model.run(None, {"input_ids": ids, "attention_mask": mask, "token_type_ids": np.zeros_like(ids)})[0]
        sums = (tokens * mask[:, :, None]).sum(axis=1)
        vectors[rows] = sums / np.linalg.norm(sums, axis=1, keepdims=True)
    return vectors
