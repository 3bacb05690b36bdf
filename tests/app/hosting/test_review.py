import json

import pytest

from steermap.app._long_filters import for_address

from .visitor import Visitor

QUEUE = {"group": "sea", "first": "", "second": "", "filter": "", "passed": [], "count": 5}
LABELS = {"beast A": "land", "beast B": "sea", "beast C": "land", "beast D": "sea"}


@pytest.fixture
def labelled(member, key):
    member.cookies.set("steermap-author", "bench%202")
    member.post(f"review/{key}/steps", json={"action": "label", "labels": LABELS}).raise_for_status()
    return key


def test_a_label_records_who_gave_it_and_the_check_hides_the_guess(member, labelled, workspace):
    assert set(workspace.exploration(labelled).labels["by"].dropna()) == {"bench 2"}
    guessed, blind = (
        member.post(f"review/{labelled}/queue", json=QUEUE | {"order": order}).json()["tiles"]
        for order in ("surest", "check")
    )
    assert {tile["group"] for tile in guessed} == {"sea"}
    assert len(blind) == 5 and not any({"group", "confidence"} & set(tile) for tile in blind)


def test_a_guest_looks_and_changes_nothing(member, labelled, workspace):
    guest, before = Visitor(member.address), workspace.exploration(labelled).labels
    key = guest.follow(member.invite(labelled)["address"])
    assert guest.post(f"review/{key}/queue", json=QUEUE | {"order": "surest"}).json()["tiles"]
    assert "These are unchecked guesses" in guest.get(f"results/{key}/report.html").text
    for action in ("label", "check"):
        answer = guest.post(f"review/{key}/steps", json={"action": action, "labels": {"beast E": "sea"}})
        assert answer.status_code == 403
    assert workspace.exploration(labelled).labels.equals(before)
    assert (
        not Visitor(member.address)
        .get(f"results/{key}/labels.csv", allow_redirects=False)
        .text.count("beast")
    )


def test_a_long_filter_stays_out_of_addresses(member, labelled, workspace):
    text = json.dumps([{"field": "group", "values": ["sea", *(f"a long name {n}" for n in range(400))]}])
    count = member.post(f"review/{labelled}/shown", json={"filter": text}).json()["count"]
    assert count == (workspace.exploration(labelled).labels["group"] == "sea").sum()
    short = for_address(workspace, text)
    table = member.get(f"results/{labelled}/labels.csv", params={"filter": short}).text
    assert len(short) < 50 and len(table.splitlines()) == count + 1


def test_a_guest_who_labels_checks_every_question_and_can_undo_each(member, labelled, workspace):
    size = workspace.exploration(labelled).question("size")
    size.set_groups({"beast E": "large", "beast F": "small"})
    guest = Visitor(member.address)
    links = member.post(f"maps/{labelled}/links", json={"label": "visitor", "kind": "label"}).json()["links"]
    guest.get(links[0]["address"])
    key = labelled
    other = workspace.questions(key)["size"]

    def needs(**more):
        answer = guest.post(f"review/{key}/queue", json=QUEUE | {"order": "check", "count": 50} | more).json()
        return {tile["id"]: tile.get("asks") for tile in answer["tiles"]}

    asks = needs()
    assert (asks["beast A"], asks["beast E"], asks["beast G"]) == ([other], [key], [key, other])
    act = {"action": "check", "labels": {"beast G": "large"}, "question": other, "receipt": "r1"}
    guest.post(f"review/{key}/steps", json=act).raise_for_status()
    assert workspace.exploration(other).labels.loc["beast G", ["checked", "by"]].tolist() == [
        "large",
        "visitor",
    ]
    assert needs()["beast G"] == [key] and "beast A" not in needs(only="1")
    guest.post(
        f"review/{key}/steps", json={"action": "undo", "of": "r1", "question": other}
    ).raise_for_status()
    assert needs()["beast G"] == [key, other]
    assert guest.get(f"results/{key}/report.html").text.count("<h2>Methods") == 2
    workspace.exploration(key).delete_question("size")
    assert member.post(f"review/{key}/steps", json=act | {"receipt": "r2"}).status_code == 400
