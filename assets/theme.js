// Light or dark: the user's last choice, else the system's. Runs before the first paint, so nothing flashes.
(() => {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const root = document.documentElement;

  function apply() {
    root.dataset.bsTheme = localStorage.getItem("steermap-theme") ?? (system.matches ? "dark" : "light");
    dispatchEvent(new Event("themechange"));
  }

  system.addEventListener("change", apply);
  addEventListener("click", ({ target }) => {
    if (!target.closest("[data-theme-switch]")) return;
    localStorage.setItem("steermap-theme", root.dataset.bsTheme === "dark" ? "light" : "dark");
    apply();
  });
  apply();
})();
