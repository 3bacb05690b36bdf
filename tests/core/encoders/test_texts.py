import hashlib
import json
import subprocess
import sys
from concurrent.futures import CancelledError, ThreadPoolExecutor
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest

from steermap.core import Exploration, InputError, open_collection
from steermap.core.encoders import bert, pieces, texts
from steermap.core.encoders.cache import FeatureCache
from steermap.core.encoders.language import are_english
from steermap.core.encoders.texts import TextEncoder

needs_offline = pytest.mark.skipif(not find_spec(texts.OFFLINE_PACKAGE), reason="needs the extra `offline`")


@pytest.fixture
def encoder(tmp_path):
    return TextEncoder.named(None, FeatureCache(tmp_path))


def test_vectors_have_unit_length_and_follow_meaning(encoder):
    vectors = encoder.embed(["dog", "puppy", "invoice", "dog", ""])
    assert (vectors.shape, vectors.dtype) == ((5, 384), np.float32)
    assert np.linalg.norm(vectors, axis=1) == pytest.approx(1, abs=1e-5)
    dog, puppy, invoice, again, _ = vectors
    assert dog @ puppy > dog @ invoice + 0.3
    assert (dog == again).all()


def test_the_end_of_a_long_text_counts(encoder):
    start, end = "The dog barks in the garden. " * 50, "Share prices fell on the stock market. "
    whole, opening, ending = encoder.embed([start + end * 50, start, end])
    assert whole @ ending > opening @ ending + 0.2


def test_passages_fit_the_window_and_lose_nothing():
    model, text = (
        texts._load(texts.DEFAULT_MODEL, "cpu"),
        "Antidisestablishmentarianism, 猫 and naïve cafés. " * 200,
    )
    passages = texts._passages(model, text)
    assert "".join(passages) == text
    assert max(len(model.tokenizer(passage)["input_ids"]) for passage in passages) <= model.max_seq_length


@pytest.fixture(params=["int8", "float"])
def precision(request, monkeypatch):
    if request.param == "float":
        monkeypatch.setattr(texts, "_quantised", lambda model: None)


VARIED = [
    "dog",
    "cat",
    "",
    "Naïve CAFÉS and 猫.",
    "Rust spread over the leaves. " * 4,
    "Mildew spread over the stems. " * 4,
    "Smut spread over the long stems. " * 4,
    "Frost spread over the roots. " * 4,
    "Der Stürmer schoss zwei Tore.",
]


def test_8_bits_give_nearly_the_vectors_of_sentence_transformers(encoder):
    assert texts._quantised(encoder.model)
    full = texts._load(encoder.model, "cpu").encode(VARIED, normalize_embeddings=True)
    cosines = np.vecdot(encoder.embed(VARIED), full)
    assert cosines.min() > 0.99
    assert cosines[:3] == pytest.approx(1, abs=1e-5)  # single words are not quantised


def test_both_precisions_cut_a_long_text_alike(encoder, tmp_path, monkeypatch):
    text = "Pancreaticojejunostomy " * 37 + "helps."
    quick = encoder.embed([text])
    monkeypatch.setattr(texts, "_quantised", lambda model: None)
    assert np.vecdot(quick, TextEncoder.named(None, FeatureCache(tmp_path / "other")).embed([text])) > 0.985


def test_a_vector_does_not_depend_on_its_companions(encoder, tmp_path):
    other = TextEncoder.named(None, FeatureCache(tmp_path / "other"))
    np.testing.assert_allclose(encoder.embed(VARIED), [other.embed([text])[0] for text in VARIED], atol=1e-6)


def test_the_default_model_needs_no_torch(tmp_path):
    script = """
import sys, pathlib
from steermap.core.encoders import cache, hardware, texts
hardware.use_device("cpu")
vectors = texts.TextEncoder.named(None, cache.FeatureCache(pathlib.Path(sys.argv[1]))).embed(["dog"])
print(vectors.shape, "torch" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", script, tmp_path], text=True) == "(1, 384) False\n"


def test_a_vector_cached_by_the_first_release_is_used(encoder):
    vector = np.eye(384, dtype=np.float32)[0]
    encoder.cache.put(
        {f"text-1/{texts.DEFAULT_MODEL}": {hashlib.sha256(b"dog").hexdigest(): vector.tobytes()}}
    )
    np.testing.assert_array_equal(encoder.embed(["dog", "cat"])[0], vector)


def test_a_model_that_the_runtime_refuses_runs_in_torch(monkeypatch, caplog):
    monkeypatch.setattr("steermap.core.encoders.bert_graph.bert_graph", lambda *_: b"no model")
    assert texts._quantised.__wrapped__(texts.DEFAULT_MODEL) is None
    assert "more slowly" in caplog.text


def test_a_copy_that_pools_otherwise_is_left_to_sentence_transformers(tmp_path):
    for file in texts._folder(texts.DEFAULT_MODEL).glob("*.*"):
        (tmp_path / file.name).symlink_to(file)
    (tmp_path / "1_Pooling").mkdir()
    for mode in ("mean_tokens", "cls_token"):
        (tmp_path / "1_Pooling/config.json").write_text(json.dumps({f"pooling_mode_{mode}": True}))
        assert bert.is_mean_pooled_bert(tmp_path) == (mode == "mean_tokens")


@pytest.mark.parametrize("unit", ["leaf rust ", "猫"])
def test_pieces_are_short_and_lose_nothing(unit):
    text = unit * (1_234_567 // len(unit))
    parts = [piece.read() for piece in pieces.pieces_of(text)]
    assert "".join(parts) == text
    assert max(map(len, parts)) <= pieces.PIECE_CHARACTERS + pieces.LONGEST_WORD
    assert " " not in unit or {word for part in parts for word in part.split()} == {"leaf", "rust"}


def test_a_text_in_pieces_is_the_mean_of_all_that_are_not_blank(encoder, precision, monkeypatch):
    monkeypatch.setattr(pieces, "PIECE_CHARACTERS", 100)
    monkeypatch.setattr(texts, "CHUNK_CHARACTERS", 100)
    dog, shares = (text.ljust(100) for text in (" The dog barks in the garden.", " Share prices fell."))
    reports = []
    whole, *parts, blank, empty = encoder.embed(
        [dog + " " * 300 + shares, dog, shares, " " * 300, ""], lambda *report: reports.append(report)
    )
    np.testing.assert_allclose(whole, sum(parts) / np.linalg.norm(sum(parts)), atol=1e-5)
    np.testing.assert_allclose(blank, empty, atol=1e-5)
    assert {done for _, done, _ in reports} >= {0, 1, 2, 6}


def test_ten_million_characters_can_be_cancelled_within_the_first_piece(encoder, precision, monkeypatch):
    def sums(model, some, report, real=texts._sums):
        tokenised.extend(map(len, some))
        return real(model, some, report)

    def cancel(stage, done, total):
        if tokenised:
            raise CancelledError(done, total)

    tokenised = []
    monkeypatch.setattr(texts, "_sums", sums)
    with pytest.raises(CancelledError) as cancelled:
        encoder.embed(["leaf rust " * 1_000_000], cancel)
    assert cancelled.value.args == (0, 10_000_000 // pieces.PIECE_CHARACTERS)
    assert sum(tokenised) <= pieces.PIECE_CHARACTERS + pieces.LONGEST_WORD
    assert encoder.embed(["dog"]).shape == (1, 384)


def test_only_new_texts_are_embedded(encoder, monkeypatch):
    first, reports = encoder.embed(["one", "two"]), []
    encoder.embed(["two", "three"], lambda *report: reports.append(report))
    assert reports[-1] == ("Reading the texts", 1, 1)
    monkeypatch.delattr(texts, "_sums")
    np.testing.assert_array_equal(encoder.embed(["two", "one"]), first[::-1])


def test_threads_share_the_model(encoder, tmp_path):
    batches = [[f"Report {number}. " + "It rained all day. " * 20 * number] for number in range(4)]
    with ThreadPoolExecutor(4) as pool:
        together = np.concatenate(list(pool.map(encoder.embed, batches)))
    alone = TextEncoder.named(None, FeatureCache(tmp_path / "other")).embed([text for (text,) in batches])
    np.testing.assert_allclose(together, alone, atol=1e-5)


@needs_offline
def test_a_folder_is_a_model_with_its_own_shelf_in_the_cache(encoder):
    folder = texts._packaged_copy()
    from_folder = TextEncoder.named(str(folder), encoder.cache)
    assert from_folder.key != encoder.key
    np.testing.assert_allclose(from_folder.embed(["dog"]), encoder.embed(["dog"]), atol=1e-5)


def test_a_model_that_cannot_be_had_names_the_remedy(encoder, monkeypatch, tmp_path):
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path))
    monkeypatch.setattr(texts, "OFFLINE_PACKAGE", "a_package_that_is_not_installed")
    with pytest.raises(InputError, match=r"steermap fetch sentence-transformers/all-MiniLM-L6-v2.*FOLDER"):
        encoder.embed(["dog"])
    with pytest.raises(InputError, match="is not a folder"):
        TextEncoder.named(str(tmp_path / "absent"), encoder.cache)


@needs_offline
def test_an_altered_offline_copy_is_refused(monkeypatch):
    monkeypatch.setattr(texts, "DEFAULT_SHA256", "0" * 64)
    with pytest.raises(InputError, match="altered"):
        texts._packaged_copy()


GERMAN = [
    "Die Mannschaft hat das Spiel in der letzten Minute gewonnen.",
    "Der Stürmer schoss zwei Tore und wurde danach ausgewechselt.",
    "Die Regierung beschließt höhere Steuern auf große Erbschaften.",
    "Das Parlament streitet über den Haushalt des nächsten Jahres.",
]


@pytest.mark.parametrize(
    ("some", "is_english"),
    [
        (GERMAN, False),
        (["猫はテーブルの上で一日中寝ています", "Кошка спит на столе целый день"], False),
        (["Phosphorylation of STAT3 in murine hepatocytes after partial hepatectomy"] * 9 + GERMAN[:1], True),
        (["A12", "xq-7", "", "12345678901234567890"], True),
    ],
)
def test_the_language_is_told(some, is_english):
    assert are_english(some) == is_english


def test_other_languages_get_the_multilingual_model_and_later_texts_the_same(fetch):
    fetch(texts.MULTILINGUAL_MODEL)
    german = open_collection(pd.DataFrame({"text": GERMAN}), text_column="text")
    assert german.model == texts.MULTILINGUAL_MODEL and "not in English" in german.notes[0]
    exploration = Exploration(german)
    exploration.add(pd.DataFrame({"text": ["The team won the match in the last minute."]}))
    *theirs, translation = exploration.collection.values
    assert np.argmax(theirs @ translation) == 0 and theirs[0] @ translation > 0.85
    assert texts._quantised(german.model)


def test_without_a_network_other_languages_are_still_read_with_a_note(monkeypatch, tmp_path):
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path))
    german = open_collection(pd.DataFrame({"text": GERMAN}), text_column="text")
    assert german.model == "ngrams" and "steermap fetch" in german.notes[0]


def test_e5_gets_its_prefix(fetch, encoder):
    name = fetch("intfloat/e5-small-v2")
    (ours,) = TextEncoder.named(f"https://huggingface.co/{name}", encoder.cache).embed(["rust on a leaf"])
    prefixed, bare = texts._load(name, "cpu").encode(["query: rust on a leaf", "rust on a leaf"])
    assert ours @ prefixed == pytest.approx(1, abs=1e-4) and ours @ bare < 0.995


def test_a_text_models_own_code_is_never_run(encoder, tmp_path):
    (tmp_path / "modules.json").write_text('[{"idx": 0, "name": "0", "path": "", "type": "theirs.Module"}]')
    (tmp_path / "theirs.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    with pytest.raises(InputError, match="code of its own"):
        TextEncoder.named(str(tmp_path), encoder.cache).embed(["dog"])
    assert not (tmp_path / "ran").exists()
