// Keep the briefing's screen up to date, and say so when that fails.
// It asks often for a stamp that costs the server next to nothing, and holds none of its threads.
(() => {
  const PULSE_MS = 150;
  const EAGER_PULSE_MS = 40; // for a short while after a report is asked for
  const EAGER_FOR_MS = 5000;
  const RETRY_MS = 1000;
  const REFRESH_MS = 15000; // for what no stamp tells: the worker, the mail and the sign-in
  const PATIENCE_MS = 5000;
  const TIMEOUT_MS = 20000;

  const { contentUrl, pulseUrl, liveUrl } = document.body.dataset;
  const element = (selector) => document.querySelector(selector);
  let state = JSON.parse(element("#state").textContent);
  const realAtFirst = state.last_real;
  let bar = "";
  let refreshedAt = 0;
  let changedAt = 0;
  let heardAt = Date.now();
  let askingSince = null;

  async function ask(url, query) {
    const response = await fetch(`${url}?${new URLSearchParams(query)}`, {
      redirect: "manual",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    element("#signed-out").hidden = !(response.type === "opaqueredirect" || response.status === 403);
    if (!response.ok) throw new Error(response.status);
    return response.json();
  }

  async function refresh() {
    const answer = await ask(contentUrl, { ...state.query, shown: state.shown });
    if (answer.state.stamp !== state.stamp) changedAt = answer.main ? 0 : Date.now();
    state = answer.state;
    refreshedAt = Date.now();
    // A screen that was left on a drill must not miss a real earthquake.
    if (state.yields_to_real && state.last_real !== realAtFirst) return location.assign(liveUrl);
    if (answer.bar !== bar) element("#bar").innerHTML = bar = answer.bar;
    if (answer.main) element("main").innerHTML = answer.main;
    document.title = state.title;
  }

  function showContact() {
    const isLost = askingSince !== null && Date.now() - askingSince > PATIENCE_MS;
    const isSignedOut = !element("#signed-out").hidden;
    element("#lost").hidden = !isLost || isSignedOut;
    element("#contact").hidden = isLost || isSignedOut;
    const clock = new Date(heardAt).toLocaleTimeString("ja-JP", { timeZone: "Asia/Tokyo" });
    for (const time of document.querySelectorAll(".top > p time")) time.textContent = clock;
  }

  async function poll() {
    let pause = PULSE_MS;
    askingSince ??= Date.now();
    try {
      const isDue = Date.now() - refreshedAt > REFRESH_MS;
      if (isDue || (await ask(pulseUrl, { ticket: state.ticket })).stamp !== state.stamp) {
        await refresh();
      }
      heardAt = Date.now();
      askingSince = null;
      if (heardAt - changedAt < EAGER_FOR_MS) pause = EAGER_PULSE_MS;
    } catch {
      refreshedAt = 0; // the server may have restarted, or been restored
      pause = RETRY_MS;
    }
    setTimeout(poll, pause);
  }

  showContact();
  setInterval(showContact, 500);
  poll();
})();
