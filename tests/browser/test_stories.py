"""Each paper's own story, as a newcomer would go through it.

Each is told twice: on our own samples, and on the research data where that is at hand.
"""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from scipy.ndimage import binary_erosion
from scipy.spatial.distance import pdist

from steermap.core.evaluation.scores import separation
from steermap.core.sources.samples import sample_source

from ..app.hosting.visitor import PASSWORD
from .driver import MapDriver, examples

CORNERS = [(0.12, 0.5), (0.8, 0.2), (0.8, 0.85), (0.45, 0.9)]


@pytest.fixture(params=["sample", "research data"])
def data(request):
    """The folder of research data, or None."""
    return request.getfixturevalue("shared_data") if request.param == "research data" else None


def sort_into_piles(driver, labels, count):
    """Drags a few of each class together, and gives the labels of the items that were left alone."""
    piles = examples(labels, count)
    for items, corner in zip(piles, CORNERS, strict=False):
        driver.pile(items, *corner)
    return labels.drop(np.concatenate(piles))


def score(driver, labels):
    return separation(driver.positions(labels.index), labels)


def test_pods_are_sorted_and_the_saliency_shows_the_disease(open_map, data):
    """Han et al. 2023."""
    driver = open_map(data / "edamame" if data else "pods")
    page, traits = driver.page, driver.exploration().collection.metadata
    labels = traits["folder" if data else "spots"]
    driver.press("Show distances")
    driver.learn_by("Feature weights")
    untaught = score(driver, labels)

    piles = examples(labels, 5)
    left_alone = sort_into_piles(driver, labels, 5)
    driver.update()
    driver.press("Build on this")
    driver.press("Fit everything")
    for pile, more in zip(piles, examples(left_alone, 3), strict=True):
        for item in more:
            driver.drag(item, driver.position(pile[0]) + 7)
    driver.update()
    assert score(driver, labels) > untaught + 0.1

    if data:  # on real pods, a transformer's weighted saliency finds the pod but not its lesions
        driver.press("Build on this")
        driver.learn_by("Automatic")
        driver.update()
    diseased = traits.query("folder == 'disease'" if data else "spots == 'spotted' and ripeness == 'green'")
    contrasts = []
    for item in diseased.index[1::4][:4]:
        driver.find(item)
        expect(page.locator(".item-heading h2")).to_have_text(item)
        red, green, blue = driver.picture("Original").transpose(2, 0, 1)
        pod = binary_erosion(np.maximum(red, green) > blue + 20, iterations=3)
        attention, brownness = driver.picture("Saliency after").mean(axis=2)[pod], (red / (green + 1))[pod]
        is_spot = brownness > np.quantile(brownness, 0.9)
        contrasts.append(attention[is_spot].mean() / attention[~is_spot].mean())
    assert np.median(contrasts) > 1.2

    small = page.locator("#panel .saliency img").first.bounding_box()
    page.get_by_role("button", name="Saliency after").click()
    assert page.locator("dialog img").first.bounding_box()["height"] > 1.5 * small["height"]


def test_three_rows_are_pulled_together_and_the_panel_says_why(open_map, data):
    """Wang et al. 2021."""
    driver = open_map(data / "animal-attributes.csv" if data else "wine")
    page, collection = driver.page, driver.exploration().collection
    items = ["Otter", "Dolphin", "German Shepherd"] if data else collection.ids[10::60]

    def closeness():
        return pdist(driver.positions(items)).mean() / pdist(driver.positions(collection.ids)).mean()

    driver.learn_by("Feature weights")
    before = closeness()
    driver.pile(items, 0.85, 0.5)
    driver.update()
    assert closeness() < 0.5 * before
    expect(driver.hint).to_contain_text("compared them with all the others")

    reason = driver.exploration().weights.idxmax()
    expect(page.locator(".finding")).to_contain_text(f"What counts most now: {reason}")
    expect(page.locator(".findings")).to_contain_text(re.compile(f"{items[0]}.*{re.escape(reason)}"))
    expect(page.locator(".slider .name").first).to_have_text(reason)
    values = collection.metadata[reason]
    assert values[items].std() < 0.5 * values.std()


def test_fine_tuning_finds_a_subtle_feature(open_map, data):
    """Lin et al. 2024: head pose among faces; among our pods, the number of seeds."""
    driver = open_map(data / "faces" if data else "pods")
    labels = driver.exploration().collection.metadata["pose" if data else "seeds"]
    untaught = score(driver, labels)

    driver.learn_by("Fine-tune: both")
    left_alone = sort_into_piles(driver, labels, 8)
    driver.update()

    expect(driver.hint).to_contain_text("Learned from")
    assert driver.exploration().step.learner == "combined"
    assert untaught < 0.3 and score(driver, left_alone) > 0.5
    assert np.abs(driver.picture("Saliency before") - driver.picture("Saliency after")).max() > 20


def library_and_subjects(data, home):
    """A table of documents, and the subject of some. For the Zotero papers, it is read off the title."""
    if not data:
        pages = pd.read_csv(sample_source("manuals", home)).set_index("id")
        pages = pages[pages["subject"].isin(pages["subject"].unique()[:3])]
        return pages, pages["subject"]
    papers = pd.read_csv(data / "bibliography" / "zotero.csv", dtype=str).set_index("Key")
    words = {"meditation": "meditat", "sleep": "sleep", "lesions": "subicul|hippocamp"}
    about = pd.DataFrame(
        {name: papers["Title"].str.contains(each, case=False) for name, each in words.items()}
    )
    return papers, about[about.sum(axis="columns") == 1].idxmax(axis="columns")


def test_a_library_is_organised_and_new_papers_find_their_group(open_map, data, home, tmp_path):
    """Belcaid et al. 2022."""
    documents, subjects = library_and_subjects(data, home)
    later = subjects.groupby(subjects).head(2)
    documents.drop(later.index).to_csv(tmp_path / "library.csv")
    documents.loc[later.index].to_csv(tmp_path / "later.csv")
    driver = open_map(tmp_path / "library.csv")
    page, ids = driver.page, driver.exploration().collection.ids
    driver.learn_by("Remember my groups")

    piles = examples(subjects.drop(later.index), 5)
    for items, corner in zip(piles, [(0.1, 0.45), (0.9, 0.3), (0.9, 0.85)], strict=True):
        driver.pile(items, *corner)
        driver.name_group(items, subjects[items[0]])
    driver.update()
    taught = driver.exploration()
    for items in piles:
        dropped = np.mean([taught.step.moves[item] for item in items], axis=0)
        assert np.linalg.norm(taught.layout.loc[items].mean() - dropped) < 0.15

    before = driver.positions(ids)
    with page.expect_file_chooser() as chooser:
        page.click("#add")
    chooser.value.set_files(tmp_path / "later.csv")
    expect(driver.hint).to_contain_text("Added 6 items")
    driver.settle()
    assert driver.positions(ids) == pytest.approx(before, abs=1)

    centres = {subjects[items[0]]: driver.positions(items).mean(axis=0) for items in piles}
    right = [
        item
        for item, subject in later.items()
        if min(centres, key=lambda name: np.linalg.norm(driver.position(item) - centres[name])) == subject
    ]
    assert len(right) >= 5
    driver.find(right[0])
    expect(page.locator(".item-heading")).to_contain_text(f"newGuessed: {later[right[0]]}")
    expect(page.locator("blockquote").first).to_be_visible()


def captioned_photos(data, folder, count=350):
    """The first of the photos, which spares embedding thousands. Gives their captions."""
    captions = pd.read_csv(data / "flickr8k" / "captions.csv")
    captions = captions[captions["file"].isin(captions["file"].unique()[:count])]
    folder.mkdir()
    for name in captions["file"].unique():
        shutil.copy(data / "flickr8k" / "images" / name, folder)
    captions.to_csv(folder / "captions.csv", index=False)
    return captions.groupby("file")["caption"].agg(" ".join).str.lower()


def test_pictures_are_found_in_the_galaxy_and_then_steered(open_galaxy, data, pods, tmp_path):
    """Xie et al. 2018: dogs in water; among our pods, the golden ones with spots."""
    texts = (
        captioned_photos(data, tmp_path / "photos")
        if data
        else pods.metadata.astype(str).agg(" ".join, axis=1)
    )
    first, second = ("dog", "water") if data else ("golden", "spotted")
    galaxy = open_galaxy(tmp_path / "photos" if data else "pods")
    page = galaxy.page

    galaxy.search(f"{first} + {second}")
    best = texts[galaxy.results()[:8]]
    assert (best.str.contains(first) & best.str.contains(second)).sum() >= 7

    page.get_by_role("button", name="Open in Map").click()
    page.wait_for_selector("#update")
    galaxy.settle()
    on_map = page.evaluate("(ids) => ids.filter(steermap.positionOf)", list(texts.index))
    assert set(best.index) <= set(on_map) and len(on_map) < 0.3 * len(texts)

    sides = pd.Series([0, 0, 0, 1, 1, 1], best.index[:6])
    untaught = score(galaxy, sides)
    galaxy.pile(best.index[:3], *CORNERS[0])
    galaxy.pile(best.index[3:6], *CORNERS[1])
    galaxy.update()
    expect(galaxy.hint).to_contain_text("Learned from 6 items")
    assert score(galaxy, sides) > max(untaught, 0) + 0.3


def test_a_guest_is_sent_a_link_and_teaches_a_copy(serve, entry_of, workspace, new_page, data):
    entry, page = entry_of(data / "edamame" if data else "pods"), new_page()
    page.goto(serve(entry, password=PASSWORD))
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    host = MapDriver(page)
    host.settle()
    ids = workspace.collection(entry).ids
    host.press("Share")
    host.press("Make a guest link")

    guest = MapDriver(new_page()).open(page.get_by_label("Guest link").input_value())
    assert guest.positions(ids) == pytest.approx(host.positions(ids), abs=1)
    guest.pile(ids[:3], *CORNERS[1])
    guest.update()
    expect(guest.hint).to_contain_text("Learned from 3 items")
    assert guest.picture("Saliency after").std() > 5
    assert len(workspace.exploration(entry.key).steps) == 1
