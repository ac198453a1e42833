// Follow a job, and reload the page when it ends.
(() => {
  const box = document.querySelector(".job-progress");
  const began = Date.now();

  async function poll() {
    try {
      const response = await fetch(box.dataset.url);
      // A redirect means that the sign-in has expired; reloading shows that.
      const job = response.redirected || response.status === 404 ? {} : await response.json();
      if (!job.unfinished) return location.reload();
      box.querySelector(".notice").hidden = !job.no_worker;
      box.querySelector("progress").value = job.progress;
      box.querySelector("[role=status]").textContent =
        job.progress ? `${job.label} ${Math.floor(job.progress * 100)}%` : job.label;
    } catch {
      // The site is restarting: keep asking.
    }
    // Most runs end within a second; there is less hurry for one that has not.
    setTimeout(poll, Math.min(1000, 80 + (Date.now() - began) / 10));
  }
  poll();
})();
