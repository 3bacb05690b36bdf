import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import torch

from steermap.core import InputError, open_collection
from steermap.core.galaxy import Galaxy
from steermap.core.galaxy.captioning.captioner import FEATURES, Captioner
from steermap.core.galaxy.captioning.examples import captioned_examples
from steermap.core.galaxy.captioning.tokens import content_words, term
from steermap.core.galaxy.captioning.training import train_captioner
from steermap.core.progress import silent


def copied(files, folder):
    for file in files:
        shutil.copy(file, folder)
    return open_collection(folder)


@pytest.fixture(scope="module")
def photos(shared_data, tmp_path_factory):
    """Photos that the shipped captioner never saw, and their human captions."""
    source = shared_data / "flickr8k"
    names = (source / "test-files.txt").read_text().split()[:24]
    captions = pd.read_csv(source / "captions.csv").groupby("file")["caption"].agg("\n".join)
    return copied([source / "images" / name for name in names], tmp_path_factory.mktemp("photos")), captions


def test_a_captioner_learns_what_goes_with_which_features_and_survives_saving(tmp_path):
    random = np.random.default_rng(0)
    kinds, captions = random.normal(size=(3, FEATURES)), ["a red pod", "two green leaves"]

    def examples(rows):
        return (kinds[rows] + 0.3 * random.normal(size=(len(rows), FEATURES))).astype("f4")

    trained = train_captioner(examples([0, 1] * 24), [[text] for text in captions * 24], epochs=40)
    trained.save(tmp_path / "own.safetensors")
    captioner, unseen = Captioner.load(tmp_path / "own.safetensors"), torch.tensor(examples([0, 1, 2]))
    assert captioner.captions(unseen[:2]) == captions
    pod = captioner.keyword_chances(unseen)[:, captioner.keywords.index("pod")]
    assert pod[0] > 0.8 and pod[1] < 0.2
    assert not captioner.knows(unseen)[2]


def test_generated_keywords_agree_with_people_and_are_marked(photos):
    collection, human = photos
    galaxy = Galaxy(collection)
    agree = [
        term(word) in set(map(term, content_words(human[item])))
        for item, description in zip(collection.ids, galaxy.embeddings.descriptions, strict=True)
        for word in description.words
    ]
    assert len(agree) > 2 * len(collection) and np.mean(agree) > 0.5
    assert galaxy.captions["generated"].mean() > 0.75


def test_only_pictures_without_a_caption_get_a_generated_one(photos):
    collection, human = photos
    half = replace(collection, metadata=human[collection.ids[:12]].reindex(collection.ids).to_frame())
    captions = Galaxy(half).captions
    assert not captions["generated"][:12].any() and captions["generated"][12:].any()


def test_held_out_pictures_are_never_examples(photos):
    collection, human = photos
    captioned = replace(collection, metadata=human[collection.ids].to_frame())
    values, _ = captioned_examples(captioned, None, collection.ids[:5], silent)
    np.testing.assert_array_equal(values, collection.values[5:])
    with pytest.raises(InputError, match=r"typo\.jpg"):
        captioned_examples(captioned, None, ["typo.jpg"], silent)


def test_pods_get_no_caption_and_sharks_get_the_classifiers_word(shared_data, tmp_path):
    pods, sharks = (
        sorted(shared_data.glob(pattern))[:6] for pattern in ("edamame/late/*", "animals/shark/*")
    )
    captions = Galaxy(copied([*pods, *sharks], tmp_path)).captions
    assert not captions.loc[[file.name for file in pods], "generated"].any()
    assert captions.loc[[file.name for file in sharks], "labels"].str.contains("shark").sum() >= 4


def test_a_blip_model_in_a_folder_writes_the_captions(photos, tmp_path):
    """Its weights are random, so this checks the wiring and not the words."""
    from transformers import (
        BertTokenizer,
        BlipConfig,
        BlipForConditionalGeneration,
        BlipImageProcessor,
        BlipProcessor,
    )

    words = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", "zebra"]
    small = {"hidden_size": 16, "intermediate_size": 16, "num_hidden_layers": 1, "num_attention_heads": 1}
    text = {"vocab_size": 6, "bos_token_id": 2, "sep_token_id": 3, "eos_token_id": 3}
    model = BlipForConditionalGeneration(
        BlipConfig(text_config=small | text, vision_config=small | {"image_size": 32})
    )
    model.text_decoder.cls.predictions.bias.data[5] = 100
    model.save_pretrained(tmp_path)
    (tmp_path / "vocab.txt").write_text("\n".join(words))
    tokenizer = BertTokenizer.from_pretrained(tmp_path)
    BlipProcessor(BlipImageProcessor(size={"height": 32, "width": 32}), tokenizer).save_pretrained(tmp_path)

    galaxy = Galaxy(photos[0].subset(photos[0].ids[:3]), captioner=str(tmp_path))
    assert galaxy.captions["generated"].all() and "zebra" in galaxy.words


@pytest.mark.parametrize("name", ["missing.safetensors", "damaged.safetensors", "."])
def test_a_captioner_that_cannot_be_loaded_is_named(photos, tmp_path, name):
    (tmp_path / "damaged.safetensors").write_text("not weights")
    with pytest.raises(InputError, match="captioner"):
        Galaxy(photos[0], captioner=str(tmp_path / name))
