// One round of teaching, performed in front of the user. The drags are planned; the learning is real.
import { byId, element, setProps } from "../dom.js";
import { onPage } from "../stage/camera.js";
import { announce } from "../stage/channel.js";
import { emit, on } from "../stage/events.js";
import { animate, between, GLIDE_MS } from "../stage/motion.js";
import { NONE, pointOf } from "../stage/packed.js";
import { fit, pixelsOf } from "./camera.js";
import { send } from "./commands.js";
import { update } from "./controls.js";
import * as foreground from "./foreground.js";
import { choose, lasso } from "./selection.js";
import { map } from "./state.js";
import { narrate } from "./status.js";

const PENDING = "steermap-show-me"; // a round that goes on in the question that is opening

let shown = null;

const learners = () => [...document.querySelectorAll("#learner input")];
const canCount = () => shown !== null && shown.step === map.frame.step;

async function perform(button, colour = byId("colour").value) {
  const { answer } = await send("show_me", { colour });
  if (!answer) return;
  if (answer.address) {
    const learner = learners().findIndex(({ checked }) => checked);
    sessionStorage.setItem(PENDING, JSON.stringify({ colour: answer.colour, learner }));
    return location.assign(answer.address);
  }
  const hand = element("i", { className: "bi bi-cursor-fill hand" });
  let isInterrupted = false;
  let spot = centreOf(button);
  const interruption = new AbortController();
  for (const type of ["pointerdown", "keydown"]) {
    addEventListener(type, () => (isInterrupted = true), { capture: true, signal: interruption.signal });
  }
  const put = (point) => (hand.style.translate = (spot = point).map((pixels) => `${pixels}px`).join(" "));
  const act = (milliseconds, step) => animate(milliseconds, (t) => !isInterrupted && step(t));
  const reach = (to, milliseconds, from = spot) =>
    act(milliseconds, (t) => put(from.map((v, axis) => between(v, to[axis], t))));

  document.body.append(hand);
  foreground.clear();
  lasso([]);
  narrate(`Watch: a few items, picked by their true ${answer.column}, go into piles…`);
  await fit(
    400,
    answer.moves.map(([, point]) => point),
  );
  for (const [id, to] of answer.moves) {
    const row = map.rowOf.get(id);
    await reach(spotOf(row), 240);
    if (isInterrupted) break;
    const from = pointOf(map.at, row);
    foreground.include([row]);
    map.dragged = row;
    await act(420, (t) => {
      foreground.move(row, between(from[0], to[0], t), between(from[1], to[1], t));
      put(spotOf(row));
      emit("drag");
    });
    map.dragged = NONE;
    foreground.commit();
  }
  narrate("…and Update layout does the rest.");
  await reach(centreOf(byId("update")), 700);
  interruption.abort();
  hand.remove();
  narrate(null);
  if (!isInterrupted && (await update())?.status === "done") await conclude(answer);
}

async function conclude({ column, colour, moves, later }) {
  setProps("colour", { value: colour });
  choose(map.rowOf.get(moves.at(-1)[0]));
  const { answer } = await send("judge_demonstration", { column });
  if (answer) announce(answer, "passing");
  shown = { column, later, step: map.frame.step };
  relabel();
}

async function count() {
  narrate(`A random sample is now checked against its true ${shown.column}, as you would do by eye…`);
  const [{ answer }] = await Promise.all([
    send("check_demonstration", { column: shown.column }),
    new Promise((done) => setTimeout(done, 2500)),
  ]);
  if (answer) location.assign(answer);
  else narrate(null);
}

function relabel() {
  const words = byId("show-me")?.querySelector("span");
  if (words) words.textContent = canCount() ? "Now count them" : "Show me";
  byId("show-more").hidden = !(canCount() && shown.later);
  byId("show-more").textContent = `Then by ${shown?.later}`;
}

const spotOf = (row) => Object.values(onPage(pixelsOf(row)));

function centreOf(node) {
  const { left, top, width, height } = node.getBoundingClientRect();
  return [left + width / 2, top + height / 2];
}

export function listen() {
  byId("show-me")?.addEventListener("click", async ({ currentTarget: button }) => {
    button.disabled = true;
    await (canCount() ? count() : perform(button));
    button.disabled = false;
  });
  byId("show-more").addEventListener("click", () => perform(byId("show-me")));
  on("frame", relabel);
  const pending = JSON.parse(sessionStorage.getItem(PENDING));
  sessionStorage.removeItem(PENDING);
  if (!pending || !byId("show-me")) return;
  learners()[pending.learner]?.click();
  setTimeout(() => perform(byId("show-me"), pending.colour), GLIDE_MS + 200);
}
