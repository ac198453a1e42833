// Django's search boxes and two-list choosers have parts that a screen reader can't name.
(() => {
  function nameWidgets() {
    for (const select of document.querySelectorAll("select.select2-hidden-accessible")) {
      const name = select.labels[0]?.textContent.trim() || select.ariaLabel || select.name;
      const parts = select.nextElementSibling.querySelectorAll("[role=combobox], [role=textbox], input");
      for (const part of parts) part.setAttribute("aria-label", name);
    }
    for (const icon of document.querySelectorAll("span.help-tooltip[aria-label]")) {
      icon.setAttribute("role", "img");
    }
  }

  // Django builds them on these events too, so this waits its turn.
  window.addEventListener("load", () => setTimeout(nameWidgets));
  document.addEventListener("formset:added", () => setTimeout(nameWidgets));
})();
