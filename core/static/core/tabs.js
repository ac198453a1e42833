// Tabs: links with role="tab", each of which controls a panel. The address names the open one, or
// anything inside it. A panel with a data-url is fetched when it is first opened.

async function load(panel, whenFilled) {
  const { url } = panel.dataset;
  delete panel.dataset.url;
  try {
    // A redirect would be to the sign-in page.
    const response = await fetch(url + location.search, { redirect: "error" });
    if (!response.ok) throw new Error(response.statusText);
    panel.innerHTML = await response.text();
    whenFilled(panel);
  } catch {
    panel.querySelector("[role=status]").textContent = panel.dataset.failure;
    panel.dataset.url = url;
  }
}

export function addTabs(list, whenFilled = () => {}) {
  const tabs = [...list.querySelectorAll("[role=tab]")];
  const panelOf = (tab) => document.getElementById(tab.getAttribute("aria-controls"));

  function select(chosen) {
    for (const tab of tabs) {
      tab.ariaSelected = tab === chosen;
      tab.tabIndex = tab === chosen ? 0 : -1;
      panelOf(tab).hidden = tab !== chosen;
    }
    if (panelOf(chosen).dataset.url) load(panelOf(chosen), whenFilled);
  }

  function choose(tab) {
    history.replaceState(null, "", tab.hash);
    select(tab);
    tab.focus({ preventScroll: true });
    // The tabs may be at the very foot of the screen, where nothing would seem to happen.
    if (list.getBoundingClientRect().top > innerHeight / 2) list.scrollIntoView();
  }

  // It returns whether the address names a tab, or something in one.
  function followAddress() {
    const named = tabs.find((tab) => tab.hash === location.hash);
    const target = named ? list : document.getElementById(location.hash.slice(1));
    const tab = named ?? tabs.find((each) => panelOf(each).contains(target));
    if (!tab) return false;
    select(tab);
    target.closest("details")?.setAttribute("open", "");
    target.scrollIntoView();
    return true;
  }

  list.addEventListener("click", (event) => {
    const tab = event.target.closest("[role=tab]");
    if (!tab || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    choose(tab);
  });
  list.addEventListener("keydown", (event) => {
    const now = tabs.indexOf(event.target);
    const next = { ArrowLeft: now - 1, ArrowRight: now + 1, Home: 0, End: -1, " ": now }[event.key];
    if (next === undefined || event.altKey) return;
    event.preventDefault();
    choose(tabs.at(next % tabs.length));
  });
  addEventListener("hashchange", followAddress);
  if (!followAddress()) select(tabs[0]);
}
