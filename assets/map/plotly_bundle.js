// Plotly's basic bundle, a quarter of the whole, which would freeze the page for a second.
// `assets/vendor/plotly` holds the unaltered files of the npm package plotly.js-basic-dist-min.

const BUNDLE = new URL("../vendor/plotly/plotly-basic.min.js", import.meta.url);

/**
 * Dash's graph uses a Plotly that is there already. Should this one fail to load, Dash fetches the whole.
 * @returns {Promise<unknown>}
 */
export function loadPlotly() {
  return new Promise((done) => {
    const script = Object.assign(document.createElement("script"), { onload: done, onerror: done });
    script.src = BUNDLE.href;
    document.head.append(script);
  });
}
