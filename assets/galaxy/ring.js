// Rings a star with its pictures, ten at a time.
import { byId, element } from "../dom.js";
import { stage } from "../stage/camera.js";
import { on } from "../stage/events.js";
import { distance } from "../stage/geometry.js";
import { NONE, unpack } from "../stage/packed.js";
import { starAt } from "./camera.js";
import { sky, thumbnailUrl } from "./state.js";

const AT_A_TIME = 10;
const RADIUS = 142; // of the whole ring, as in galaxy.css

const ring = { star: NONE, page: 0, centre: [0, 0] };

on("frame", close);

export const isOpen = () => ring.star !== NONE;

/** Whether the ring should stay while the pointer is here. */
export const holds = (pixel) =>
  isOpen() && Math.min(distance(pixel, ring.centre) - RADIUS, distance(pixel, starAt(ring.star)) - 30) < 0;

export function open(star) {
  const within = (value, size) => Math.min(Math.max(value, RADIUS), size - RADIUS);
  const [x, y] = starAt(star);
  Object.assign(ring, { star, page: 0, centre: [within(x, stage.width), within(y, stage.height)] });
  byId("galaxy-ring").style.translate = `${ring.centre[0]}px ${ring.centre[1]}px`;
  fill();
}

export function close() {
  ring.star = NONE;
  byId("galaxy-ring").hidden = true;
}

export function turn(pages) {
  const count = Math.ceil(unpack(sky.frame.rings[ring.star]).length / AT_A_TIME);
  ring.page = (ring.page + pages + count) % count;
  fill();
}

function fill() {
  const [name, total, first] = [
    sky.words.names[ring.star],
    sky.frame.mentions[ring.star],
    ring.page * AT_A_TIME,
  ];
  const rows = [...unpack(sky.frame.rings[ring.star]).slice(first, first + AT_A_TIME)];
  const planets = rows.map((row, index) => {
    const planet = element(
      "button",
      { className: "planet" },
      element("img", { src: thumbnailUrl(row), alt: sky.scene.ids[row], draggable: false }),
    );
    planet.dataset.row = row;
    planet.style.setProperty("--turn", `${index / rows.length}turn`);
    return planet;
  });
  const word = element("button", { className: "word", title: "See all its pictures, or move it" }, name);
  word.dataset.word = name;
  const arrow = (side, pages, ariaLabel) =>
    element(
      "button",
      { ariaLabel, title: ariaLabel, onclick: () => turn(pages) },
      element("i", { className: `bi bi-chevron-${side}` }),
    );
  const count = element(
    "span",
    {},
    total > AT_A_TIME
      ? `${first + 1}–${first + rows.length} of ${total.toLocaleString("en")}`
      : `All ${total}`,
  );
  const pager =
    total > AT_A_TIME
      ? [arrow("left", -1, "The ten before"), count, arrow("right", 1, "The next ten")]
      : [count];
  Object.assign(byId("galaxy-ring"), { hidden: false }).replaceChildren(
    ...planets,
    word,
    element("div", { className: "pager" }, ...pager),
  );
}
