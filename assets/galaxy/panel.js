// The buttons of the side panel and the ring say what they do in `data-` attributes (components/galaxy).
import { delegate, pointing, setProps } from "../dom.js";
import { fit } from "./camera.js";
import { browseGalaxy, choose, goTo, hover, queryBox, search } from "./selection.js";
import { sky } from "./state.js";

function thingOf({ dataset: { row, word, star, region } }) {
  if (row) return { kind: "picture", value: Number(row) };
  return region ? { kind: "galaxy", value: Number(region) } : { kind: "word", value: word ?? star };
}

function showMore({ dataset }) {
  const [store, shown] = JSON.parse(dataset.more);
  setProps(store, { data: { ...(store === "galaxy-chosen" ? sky.chosen : sky.browsed), shown } });
}

export function runSearch(query) {
  search(query);
  if (query.trim()) fit();
}

export function listen() {
  pointing("[data-row], [data-word], [data-star], [data-region]", (button) =>
    hover(button && thingOf(button)),
  );
  delegate("click", "[data-row], [data-word]", (button) =>
    (button.closest("aside") ? goTo : choose)(thingOf(button)),
  );
  delegate("click", "[data-region]", (button) => browseGalaxy(thingOf(button).value));
  delegate("click", "[data-query]", ({ dataset }) => runSearch(dataset.query));
  delegate("click", "[data-term]", ({ dataset }) =>
    runSearch(`${queryBox().value.trim()} ${dataset.term}`.replace(/^ (\+ )?/, "")),
  );
  delegate("click", "[data-more]", showMore);
}
