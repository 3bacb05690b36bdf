from steermap.core.galaxy.captioning.description import Description
from steermap.core.galaxy.captioning.generated import without_flukes

FROG = Description(labels=("frog",), words={"frog": 0.75})
SHARK = Description(labels=("shark",), words={"shark": 0.95})
BLANK, CAPTIONED = Description(), Description(generated="a dog runs")


def labels(made):
    return [label for each in without_flukes(made) for label in each.words]


def test_a_rare_label_among_strange_pictures_must_be_beyond_doubt():
    assert labels([FROG, SHARK, *[BLANK] * 20]) == ["shark"]


def test_labels_stay_where_either_model_knows_the_subject():
    assert labels([*[FROG] * 10, *[BLANK] * 10]) == ["frog"] * 10
    assert labels([FROG, *[BLANK] * 10, *[CAPTIONED] * 20]) == ["frog"]
