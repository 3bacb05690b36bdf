// @ts-check
// A control for each decision that a reader made (`Setting` in core/options.py).
import { button, element } from "../dom.js";
import { labelled, option } from "../review/nodes.js";

/** @typedef {{ option: string, label: string, value: any, choices: [any, string][], is_advised: boolean }} Setting */

const MOST_LISTED = 300;

/** @param {Setting} setting @param {(value: unknown) => void} changed */
export function settingControl(setting, changed) {
  const build = Array.isArray(setting.value) ? several : setting.choices.length ? oneOf : onOrOff;
  const control = build(setting, changed);
  control.classList.toggle("advised", setting.is_advised);
  control.dataset.option = setting.option;
  return control;
}

/** @param {string} text @param {boolean} checked @param {(checked: boolean) => void} changed */
function checkbox(text, checked, changed) {
  const box = element("input", { type: "checkbox", className: "form-check-input", checked });
  box.addEventListener("change", () => changed(box.checked));
  return element("label", { className: "tick", title: text }, box, element("span", {}, text));
}

/** @param {Setting} setting @param {(value: unknown) => void} changed */
const onOrOff = ({ label, value }, changed) => checkbox(label, value, changed);

/** @param {Setting} setting @param {(value: unknown) => void} changed */
function oneOf({ label, value, choices }, changed) {
  const options = choices.map(([each, words], index) => option(`${index}`, words, each === value));
  const select = element("select", { className: "form-select" }, ...options);
  select.addEventListener("change", () => changed(choices[select.selectedIndex][0]));
  return labelled(label, select);
}

/** @param {Setting} setting @param {(value: unknown) => void} changed */
function several({ label, value, choices }, changed) {
  const chosen = new Set(value);
  const list = element("div", { className: "ticks" });
  const search = element("input", { type: "search", className: "form-control", placeholder: "Find" });
  const report = () => changed(choices.map(([each]) => each).filter((each) => chosen.has(each)));
  const found = () => choices.filter(([, words]) => words.toLowerCase().includes(search.value.toLowerCase()));
  /** @param {unknown} each @param {boolean} isOn */
  const set = (each, isOn) => (isOn ? chosen.add(each) : chosen.delete(each));
  function fill() {
    const boxes = found()
      .slice(0, MOST_LISTED)
      .map(([each, words]) =>
        checkbox(words, chosen.has(each), (isOn) => {
          set(each, isOn);
          report();
        }),
      );
    const rest = found().length - boxes.length;
    list.replaceChildren(...boxes, rest ? element("small", {}, `And ${rest.toLocaleString()} more`) : "");
  }
  /** @param {string} words @param {boolean} isOn */
  const preset = (words, isOn) =>
    button(
      words,
      () => {
        for (const [each] of found()) set(each, isOn);
        fill();
        report();
      },
      "link",
    );
  Object.assign(search, { oninput: fill, ariaLabel: `Find among ${label}`, hidden: choices.length < 30 });
  fill();
  const tools = choices.length > 3 ? [search, preset("All", true), preset("None", false)] : [];
  return element(
    "fieldset",
    { ariaLabel: label },
    element("div", { className: "legend" }, element("span", {}, label), ...tools),
    list,
  );
}
