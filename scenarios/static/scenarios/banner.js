// Show the banner of a new briefing on a page that is already open, and let the user close it.
(() => {
  const EVERY_MS = 5000;
  const box = document.querySelector("#briefing-banner");
  let shown = box.innerHTML.trim();

  async function refresh() {
    if (document.hidden) return;
    try {
      const response = await fetch(box.dataset.url, { redirect: "manual" });
      if (!response.ok) return;
      const html = (await response.text()).trim();
      if (html !== shown) box.innerHTML = shown = html;
    } catch {
      // The site is restarting: ask again later.
    }
  }

  box.addEventListener("click", ({ target }) => {
    if (!target.dataset.cookie) return;
    document.cookie = `${target.dataset.cookie}; path=/; max-age=86400; samesite=lax`;
    box.innerHTML = shown = "";
  });
  document.addEventListener("visibilitychange", refresh);
  setInterval(refresh, EVERY_MS);
})();
