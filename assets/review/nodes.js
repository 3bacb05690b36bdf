// @ts-check
// Small helpers for the parts of the page that these scripts build.
import { element } from "../dom.js";

/** An element that the page is sure to have. @param {string} id */
export const node = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} value @param {string} text @param {boolean} selected */
export const option = (value, text, selected = false) => element("option", { value, selected }, text);

/** @param {string} words @param {HTMLElement} control */
export const labelled = (words, control) =>
  element("label", { className: "labelled" }, element("span", {}, words), control);
