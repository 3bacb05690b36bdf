// The few things that every script asks of the page. Ids are those of components/ids.py.

export const byId = (id) => document.getElementById(id);

export const setProps = (id, props) => window.dash_clientside.set_props(id, props);

/** Strings among `children` become text nodes, so a user's text is never read as markup. */
export function element(tag, props = {}, ...children) {
  const made = Object.assign(document.createElement(tag), props);
  made.append(...children);
  return made;
}

/** Listen on whatever matches `selector`, now or after Dash has redrawn it. */
export function delegate(type, selector, listener) {
  document.addEventListener(type, (event) => {
    const match = event.target.closest?.(selector);
    if (match) listener(match, event);
  });
}

/** Like `delegate`, for pointing at an element or focusing it. `listener` gets null when that ends. */
export function pointing(selector, listener) {
  let current = null;
  const point = (target) => {
    const match = target?.closest?.(selector) ?? null;
    if (match !== current) listener((current = match));
  };
  document.addEventListener("pointerover", ({ target }) => point(target));
  document.addEventListener("focusin", ({ target }) => target.matches(":focus-visible") && point(target));
  document.documentElement.addEventListener("pointerleave", () => point(null));
}

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const figure = (value) =>
  value.toLocaleString(
    "en",
    Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 },
  );
