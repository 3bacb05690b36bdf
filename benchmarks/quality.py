"""Every learner against the number of drags, as published too, and Han et al.'s second task."""

from itertools import product
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
from labelled import EYES, POSE, TASKS, parser

from steermap.core.evaluation.simulation import simulate
from steermap.core.learners import LEARNERS, learners_for

PAPERS_BACKBONE = "timm/resnet18.a1_in1k"
SIZES = (3, 5, 10)
COLOURS = dict(
    zip(LEARNERS, ("#777777", "#0072B2", "#009E73", "#56B4E9", "#D55E00", "#000000"), strict=False)
)
CURVES = {"score_unmoved": "Score, unmoved items", "accuracy_unmoved": "Accuracy, unmoved items"}


def draw(runs: pd.DataFrame, path: Path) -> None:
    figure, axes = plt.subplots(
        2, len(TASKS), figsize=(13, 5.5), sharex=True, sharey="row", layout="constrained"
    )
    for row, (measure, title) in zip(axes, CURVES.items(), strict=True):
        row[0].set_ylabel(title)
        for axis, task in zip(row, TASKS, strict=True):
            for learner, own in runs[runs.task == task.name].groupby("learner", sort=False):
                curve = own.groupby("moves_per_class")[measure].agg(["mean", "std"])
                low, high = curve["mean"] - curve["std"], curve["mean"] + curve["std"]
                axis.plot(curve["mean"], "o-", markersize=3, color=COLOURS[learner], label=learner)
                axis.fill_between(curve.index, low, high, color=COLOURS[learner], alpha=0.1, linewidth=0)
            axis.set_xticks([0, *SIZES])
            axis.spines[["top", "right"]].set_visible(False)
    for axis, task in zip(axes[0], TASKS, strict=True):
        axis.set_title(task.name)
        axis.axhline(1, color="#bbbbbb", linewidth=0.8, linestyle=":")
    figure.supxlabel("Items dragged per class", fontsize="medium")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=6, frameon=False)
    figure.savefig(path, dpi=110)


def main() -> None:
    options = parser(__doc__, repeats=5)
    options.add_argument("--curves", type=Path, default=Path("docs/learning-curves.png"))
    arguments = options.parse_args()
    draws = {"repeats": arguments.repeats, "seed": arguments.seed}
    tables = []
    for task in TASKS:
        collection = task.open(arguments.data)
        learners = [learner.name for learner in learners_for(collection.kind)]
        runs = simulate(collection, task.label, learners=learners, moves_per_class=SIZES, **draws)
        tables.append(runs.assign(task=task.name))
        shown = runs[runs.moves_per_class.isin([0, task.moves_per_class])]
        table = shown.groupby(["moves_per_class", "learner"])[[*CURVES, "accuracy_untaught"]].agg(
            ["mean", "std", "min"]
        )
        print(task.name, table.round(2).to_string(), sep="\n", end="\n\n", flush=True)
    draw(pd.concat(tables), arguments.curves)

    papers = [name for name in LEARNERS if name != "auto"]
    for task, backbone in product(TASKS, ("dinov2", PAPERS_BACKBONE)):
        collection = task.open(arguments.data, backbone)
        learners = [each.name for each in learners_for(collection.kind) if each.name in papers]
        is_papers = backbone == PAPERS_BACKBONE
        for as_published in (
            [True, *([False] if is_papers else [])] if collection.pictures or not is_papers else []
        ):
            sizes = [task.moves_per_class]
            runs = simulate(
                collection,
                task.label,
                learners=learners,
                moves_per_class=sizes,
                as_published=as_published,
                **draws,
            )
            table = runs[runs.moves_per_class > 0].groupby("learner", sort=False)
            table = table[[*CURVES, "accuracy_untaught"]].mean()
            print(
                f"{task.name}, {backbone}, {as_published=}",
                table.round(2).T.to_string(),
                sep="\n",
                flush=True,
            )

    faces = POSE.open(arguments.data)
    runs = simulate(
        faces, POSE.label, first_label=EYES.label, learners=list(LEARNERS), moves_per_class=[10], **draws
    )
    table = runs.groupby(["learner", "moves_per_class"])[["first_score_unmoved", *CURVES]].mean()
    print("faces: by eyes, then by pose", table.round(2).to_string(), sep="\n")


if __name__ == "__main__":
    main()
