// The few things that every script asks of the page. Ids are those of components/ids.py.

export const byId = (id) => document.getElementById(id);

export const setProps = (id, props) => window.dash_clientside.set_props(id, props);

/** Whether a callback that draws part of the page has yet to be answered. */
export const isDashWaiting = () => document.querySelector("[data-dash-is-loading]") !== null;

/** Strings among `children` become text nodes, so a user's text is never read as markup. */
export function element(tag, props = {}, ...children) {
  const made = Object.assign(document.createElement(tag), props);
  made.append(...children);
  return made;
}

export const icon = (name) => element("i", { className: `bi bi-${name}`, ariaHidden: "true" });

export const button = (text, onclick, className = "") =>
  element("button", { type: "button", className, onclick }, text);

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
