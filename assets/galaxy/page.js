// Where Dash hands the galaxy its data, and where the page's parts are started.
import { byId } from "../dom.js";
import { isTravelling, onPage, reveal } from "../stage/camera.js";
import { emit } from "../stage/events.js";
import { glide, GLIDE_MS, isGliding } from "../stage/motion.js";
import { NONE, pointOf, unpack } from "../stage/packed.js";
import { isLoading } from "../stage/thumbnails.js";
import { shown } from "./arrangement.js";
import { pictureAt, refit, starAt } from "./camera.js";
import { hearReply, send } from "./commands.js";
import * as controls from "./controls.js";
import * as find from "./find.js";
import { isPainted } from "./painter.js";
import * as panel from "./panel.js";
import * as pointer from "./pointer.js";
import { choose, chosenPoint, search } from "./selection.js";
import { rowsWhere, sky } from "./state.js";
import "./tooltip.js";

let versions = null; // of the scene and the frame on show

export function start() {
  for (const part of [controls, find, panel, pointer]) part.listen();
  new ResizeObserver(() => sky.frame && refit(0)).observe(byId("stage"));
  const query = new URLSearchParams(location.search).get("q"); // so that Back and a link keep the search
  send("show").then(() => query && sky.frame && search(query));
  return true;
}

export function hear(reply, latest, scene, frame) {
  if (latest && (latest.frame !== versions?.frame || latest.scene !== versions?.scene)) {
    const news =
      frame.number < sky.frame?.number ? `Undone: ${sky.frame.summary}.` : `${frame.summary}. Saved.`;
    sky.scene = scene;
    show(frame, versions ? GLIDE_MS : 0);
    if (versions) controls.tell(news);
    versions = latest;
  }
  hearReply(reply);
}

function show(frame, milliseconds) {
  const [pictures, words] = [frame.pictures, frame.words].map(({ points, constructors, galaxies }) => ({
    at: unpack(points),
    goal: unpack(points),
    constructors: unpack(constructors),
    galaxies: unpack(galaxies),
  }));
  if (sky.pictures?.at.length === pictures.at.length) pictures.at.set(sky.pictures.at);
  frame.names.forEach(
    (name, star) =>
      sky.starByName.has(name) && words.at.set(pointOf(sky.words.at, sky.starByName.get(name)), 2 * star),
  );

  // A word is as important as the number of pictures in its tree.
  const sizes = frame.names.map(() => 0);
  for (let star of pictures.constructors)
    for (; star !== NONE; star = words.constructors[star]) sizes[star]++;
  const order = [...sizes.keys()].sort(
    (a, b) => sizes[b] - sizes[a] || frame.mentions[b] - frame.mentions[a],
  );
  const regions = frame.regions.map((region) => ({
    ...region,
    rows: rowsWhere((row) => pictures.galaxies[row] === region.number),
  }));
  Object.assign(sky, {
    frame: { ...frame, regions },
    pictures,
    words: { ...words, names: frame.names, sizes, order },
    starByName: new Map(frame.names.map((name, star) => [name, star])),
  });

  byId("stage").classList.remove("unmade");
  emit("frame");
  refit(milliseconds);
  if (chosenPoint()) reveal(chosenPoint());
  else if (sky.chosen) choose(null);
  glide([pictures, words], milliseconds);
}

// For browser tests and scripts. `positionOf` is part of the public interface.
window.steermap = {
  positionOf: (id) => (sky.scene?.ids.includes(id) ? onPage(pictureAt(sky.scene.ids.indexOf(id))) : null),
  positionOfWord: (word) => (sky.starByName.has(word) ? onPage(starAt(sky.starByName.get(word))) : null),
  labels: () =>
    [...shown.titles, ...shown.labels].map(({ thing, text, box }) => ({ kind: thing.kind, text, ...box })),
  thumbnails: () => shown.thumbnails.map(({ row, box }) => ({ id: sky.scene.ids[row], ...box })),
  isSettled: () =>
    Boolean(sky.frame) && isPainted() && !(sky.busy || isGliding() || isTravelling() || isLoading()),
};
