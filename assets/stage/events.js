// How the parts of a page tell each other of a change. Each page's `state.js` lists its own events.
//
// travel: the camera has a new destination. look: something calls for painting afresh.
// loaded: thumbnails have come. busy: a command began or ended. tool: pan or lasso was chosen.

const events = new EventTarget();

export const emit = (name) => events.dispatchEvent(new Event(name));

/** `names` are separated by spaces. */
export function on(names, listener) {
  for (const name of names.split(" ")) events.addEventListener(name, () => listener());
}
