// @ts-check
// The filter on the Results page, which the server draws, and its news of other people's labels.
import { ask } from "../api.js";
import { setProps } from "../dom.js";
import { Filter } from "./filter.js";
import { node } from "./nodes.js";

const LOOK_MS = 3000;

/**
 * Has the page drawn again whenever a question takes a step. Gives what the page starts from.
 * @param {string[]} keys of the map's questions
 */
export async function follow(keys) {
  const across = new URLSearchParams(location.search).get("across");
  const latest = async () => {
    const news = await Promise.all(
      keys.map((key) => ask("GET", `maps/${key}/news?known=`).catch(() => null)),
    );
    return news.some(Boolean) ? news.map((each) => each?.latest).join("-") : null;
  };
  let steps = await latest();
  const look = async () => {
    const isBusy = document.hidden || document.querySelector("#results[data-dash-is-loading]");
    const now = isBusy ? null : await latest();
    if (now && now !== steps) setProps("results-news", { data: { across, steps: now } });
    steps = now ?? steps;
    setTimeout(look, LOOK_MS);
  };
  setTimeout(look, LOOK_MS);
  return { across, steps };
}

/** Has each chart fetched when it nears the screen, which one in the other theme's colours never does. */
function loadCharts() {
  for (const chart of node("results").querySelectorAll("img")) {
    if (chart.src || !chart.dataset.src) continue;
    chart.loading = "lazy";
    chart.src = chart.dataset.src;
  }
}

/** Gives the filter as it was left. @param {string} key */
export function start(key) {
  loadCharts();
  new MutationObserver(loadCharts).observe(node("results"), { childList: true, subtree: true });
  const filter = new Filter(key, () => {
    setProps("results-filter", { data: filter.text });
    filter.count();
  });
  filter.count();
  return filter.text;
}
