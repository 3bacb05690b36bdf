"""Several people in one gallery, and the links that lead into the team's own map."""

import io

import pandas as pd
import pytest

from .visitor import PASSWORD, PILES, Visitor

QUEUE = {"order": "next", "group": "", "first": "", "second": "", "filter": "", "passed": [], "count": 8}
LABELS = {"beast A": "land", "beast B": "sea", "beast C": "land", "beast D": "sea"}


def act(visitor, key, action="label", **fields):
    return visitor.post(f"review/{key}/steps", json={"action": action, **fields})


def queue(visitor, key, **fields):
    return visitor.post(f"review/{key}/queue", json=QUEUE | fields).json()


def ids(answer):
    return [tile["id"] for tile in answer["tiles"]]


def given(workspace, key):
    return workspace.exploration(key).snapshot().state.groups


@pytest.fixture
def labelled(member, key):
    act(member, key, labels=LABELS).raise_for_status()
    return key


@pytest.fixture
def colleague(member):
    return Visitor(member.address).sign_in()


@pytest.fixture
def guest_of(member, labelled):
    def guest_of(kind, **fields):
        link = member.post(
            f"maps/{labelled}/links", json={"label": "Herbarium", "kind": kind, **fields}
        ).json()
        guest = Visitor(member.address)
        guest.landing, guest.token = guest.get(link["links"][0]["address"]).url, link["links"][0]["token"]
        return guest

    return guest_of


@pytest.mark.parametrize("order", ["next", "check"])
def test_two_people_in_one_queue_get_different_items(member, colleague, labelled, order):
    first = ids(queue(member, labelled, order=order, size=4, count=12))
    second = queue(colleague, labelled, order=order, size=4, count=20)
    assert set(first).isdisjoint(ids(second)[:12]) and set(first[:4]).isdisjoint(ids(second))
    assert {"name": "team", "count": 4, "isYou": False, "isHere": True} in second["team"]


def test_undo_takes_back_ones_own_act_under_a_colleagues(member, colleague, labelled, workspace):
    mine = act(member, labelled, labels={"beast E": "land"}).json()["step"]
    theirs = act(colleague, labelled, labels={"beast F": "sea"}).json()["step"]
    assert "someone else" in act(member, labelled, "undo", step=theirs).text
    act(member, labelled, "undo", step=mine).raise_for_status()
    assert given(workspace, labelled) == LABELS | {"beast F": "sea"}


def test_a_request_that_is_sent_again_is_carried_out_once(member, colleague, labelled, workspace):
    for sender, group, receipt in [(member, "land", "r1"), (colleague, "sea", "r2"), (member, "land", "r1")]:
        act(sender, labelled, labels={"beast E": group}, receipt=receipt).raise_for_status()
    assert given(workspace, labelled)["beast E"] == "sea"


def test_looking_at_a_step_changes_nothing_and_teaching_from_it_keeps_the_rest(
    member, colleague, labelled, workspace
):
    assert colleague.command(labelled, 1, "go_to", number=0)["step"] == 0
    assert given(workspace, labelled) == LABELS
    colleague.teach(labelled, 0)
    table = pd.read_csv(io.BytesIO(member.get(f"results/{labelled}/labels.csv").content), index_col="id")
    assert table["given"].dropna().to_dict() == table["said by team"].dropna().to_dict() == LABELS


def test_the_second_labeller_sees_no_label_or_guess(colleague, labelled):
    answer = queue(colleague, labelled, order="second")
    assert set(ids(answer)) == set(LABELS) and not answer["verdict"]
    assert not any({"group", "confidence", "by"} & set(tile) for tile in answer["tiles"])


def test_a_look_only_link_is_live_opens_where_it_was_shared_and_changes_nothing(
    member, labelled, guest_of, workspace
):
    guest = guest_of("look", page="results?step=1")
    assert guest.landing.endswith(f"/e/{labelled}/results") and "Look only" in guest.page(f"/e/{labelled}")
    act(member, labelled, labels={"beast E": "air"})
    assert "air" in guest.get(f"results/{labelled}/counts.csv").text
    assert act(guest, labelled, labels={"beast F": "sea"}).status_code == 403
    for name, arguments in [("undo", {}), ("teach", {"moves": PILES, "groups": {}, "learner": "auto"})]:
        assert "looking only" in guest.command(labelled, 2, name, **arguments)["notice"]
    assert len(workspace.exploration(labelled).steps) == 3


def test_a_labelling_link_adds_to_the_map_and_reaches_nobodys_labels(member, labelled, guest_of, workspace):
    guest, other = guest_of("label"), workspace.duplicate(labelled).key
    assert guest.landing.endswith("/gallery")
    act(guest, labelled, labels={"beast A": "sea", "beast E": "land"}, author="team").raise_for_status()
    act(guest, labelled, labels={"beast B": ""}).raise_for_status()
    exploration = workspace.exploration(labelled)
    assert given(workspace, labelled) == LABELS | {"beast E": "land"}
    assert exploration.labels.loc["beast E", "by"] == "Herbarium" and set(exploration.conflicts()["id"]) == {
        "beast A"
    }
    refused = [
        act(guest, labelled, "undo", step=1),
        act(guest, labelled, "column", column="habitat"),
        act(guest, other, labels={"beast F": "sea"}),
        guest.delete(f"maps/{labelled}"),
    ]
    assert not any(answer.ok for answer in refused)
    assert guest.command(labelled, 1, "dissolve_group", group="sea")["status"] == "failed"

    (theirs,) = member.delete(f"maps/{labelled}/links/{guest.token}").json()["labelled"]
    assert (theirs["name"], theirs["count"]) == ("Herbarium", 2)
    act(member, labelled, labels={"beast G": "land"})
    assert member.delete(f"maps/{labelled}/labels/{theirs['link']}").json()["labelled"] == []
    assert (
        given(workspace, labelled) == LABELS | {"beast G": "land"}
        and workspace.exploration(labelled).conflicts().empty
    )


def test_a_guests_copy_says_so_to_the_team_and_is_merged_under_the_links_name(
    member, labelled, guest_of, workspace
):
    guest = guest_of("copy")
    copy = guest.landing.rpartition("/")[2]
    assert guest.command(copy, 1, "set_groups", groups={"beast E": "land"})["status"] == "done"
    assert "copy: Herbarium" in member.page(f"/e/{copy}") and "Sign in" in guest.page(f"/e/{copy}")
    ours = workspace.exploration(labelled)
    ours.merge(workspace.exploration(copy))
    assert ours.labels.loc["beast E", "by"] == "Herbarium"


def test_signing_out_ends_the_cookie_for_a_member_and_for_a_guest(guest_of):
    both = guest_of("look")
    assert "password" in both.get("login").text
    both.sign_in(PASSWORD)
    thief = Visitor(both.address)
    thief.cookies = both.cookies.copy()
    both.post("logout")
    assert both.get("_dash-layout").status_code == thief.get("_dash-layout").status_code == 401


def test_labels_that_waited_while_the_source_was_sorted_land_on_their_own_rows(member, workspace, tmp_path):
    table = pd.DataFrame({"p": [0.5, 3.1, 7.7, 1.2, 5.9], "q": [9.1, 2.2, 4.3, 6.4, 0.8]})
    table.to_csv(tmp_path / "rows.csv", index=False)
    key = workspace.entry_for(tmp_path / "rows.csv").key
    labels = {tile["key"]: f"row {tile['id']}" for tile in queue(member, key)["tiles"]}
    table[:0:-1].to_csv(tmp_path / "rows.csv", index=False)
    workspace.refresh(key)
    assert act(member, key, labels=labels, byKey=True).json()["gone"] == 1
    assert given(workspace, key) == {"1": "row 5", "2": "row 4", "3": "row 3", "4": "row 2"}
