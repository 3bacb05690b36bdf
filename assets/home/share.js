// The Share dialog: the team's address for this step, and the guest links.
import { ask, ROOT } from "../api.js";
import { closer, openDialog } from "../dialog.js";
import { button, byId, element } from "../dom.js";
import { KINDS, kindChoice, labelsRow } from "../team/links.js";
import { counted } from "../wording.js";

const ALONE =
  "Only this computer can open these links yet, and whoever uses it can reach every map. " +
  "To let others in, start Steermap with --host 0.0.0.0.";

export function share({ key, name }) {
  const route = `maps/${key}/links`;
  const [list, warning] = [
    element("div", { className: "links" }),
    element("p", { className: "caution", hidden: true }, ALONE),
  ];
  const label = element("input", {
    className: "form-control",
    placeholder: "Who is it for?",
    ariaLabel: "Who is it for?",
    maxLength: 60,
    autofocus: true,
  });
  const kinds = kindChoice();
  const make = element("button", { className: "primary" }, "Make a guest link");
  const form = element("form", {}, kinds, element("div", { className: "inline" }, label, make));
  const here = byId("library") ? new URL(`e/${key}`, ROOT) : new URL(location.href);
  if (history.state?.isFollowing) here.searchParams.delete("step");
  const page = `${here.pathname.split(`/e/${key}/`)[1] ?? ""}${here.search}`;
  const seen = here.searchParams.has("step") ? "sees this very step" : "sees this page";
  const content = [
    warning,
    part("With the team", `Whoever can sign in ${seen}, and works on the same map.`, address(here.href, "Team link")),
    part("With a guest", "A guest needs no password, and can reach no other map.", form, list),
  ];
  const dialog = openDialog(`Share “${name}”`, content, [closer("Done")]);

  const show = (...what) =>
    dialog.attempt(async () => {
      const { links, labelled, isLocked } = await ask(...what);
      warning.hidden = isLocked;
      list.replaceChildren(
        ...links.map((link) => row(link, () => show("DELETE", `${route}/${link.token}`))),
        ...labelled.map((each) => labelsRow(each, () => show("DELETE", `maps/${key}/labels/${each.link}`))),
      );
    });
  form.onsubmit = async (event) => {
    event.preventDefault();
    make.disabled = true;
    await show("POST", route, { label: label.value, kind: form.elements.kind.value, page });
    make.disabled = false;
    label.value = "";
    list.querySelector("input")?.select();
  };
  show("GET", route);
}

const part = (title, note, ...content) =>
  element("section", {}, element("h3", {}, title), element("p", { className: "note" }, note), ...content);

function row({ label, kind, created, guests, address: path }, revoke) {
  const day = new Date(1000 * created).toLocaleDateString("en", { day: "numeric", month: "short" });
  const about = element(
    "span",
    { className: "note" },
    `${KINDS[kind][0]} · ${day} · ${guests ? `opened by ${counted(guests, "guest")}` : "not opened yet"}`,
  );
  const title = element("div", {}, element("b", {}, label), about, button("Revoke", revoke, "link"));
  return element("div", {}, title, address(new URL(path, ROOT).href, `Guest link for ${label}`));
}

function address(value, ariaLabel) {
  const input = element("input", {
    className: "form-control",
    readOnly: true,
    value,
    ariaLabel,
    onfocus: () => input.select(),
  });
  const copy = button("Copy", async () => {
    input.select();
    // The clipboard is offered only to pages on HTTPS or loopback.
    await (navigator.clipboard?.writeText(value) ?? Promise.reject()).catch(() =>
      document.execCommand("copy"),
    );
    copy.textContent = "Copied";
    setTimeout(() => (copy.textContent = "Copy"), 1500);
  });
  return element("div", { className: "address" }, input, copy);
}
