// Show only the fields of the chosen kind of source, area and method.
(() => {
  const groups = {
    source_kind: {
      fault: "fault",
      earthquake: "earthquake condition",
      shaking_map: "shaking_map",
      maximum: "within_km faults beneath beneath_mw beneath_top_km beneath_depth_km",
    },
    area_kind: { codes: "prefectures municipalities", box: "box" },
  };
  for (const [name, kinds] of Object.entries(groups)) {
    const update = () => {
      const chosen = document.querySelector(`[name=${name}]:checked`)?.value;
      for (const [kind, fields] of chosen ? Object.entries(kinds) : []) {
        for (const field of fields.split(" ")) document.querySelector(`.field-${field}`).hidden = kind !== chosen;
      }
    };
    for (const radio of document.getElementsByName(name)) radio.addEventListener("change", update);
    update();
  }

  const form = document.getElementById("scenario_form").elements;
  if (!form.preset) return; // shown read-only
  const newestModel = form.velocity_model.options[0].text;

  // A subduction fault gets the national maps' method, until the user chooses one.
  const proposal = document.getElementById("national-proposal");
  form.preset.closest(".form-row").append(proposal);
  const isSubduction = () =>
    form.source_kind.value === "fault" && form.preset.dataset.subduction.split(" ").includes(form.fault.value || "none");
  let isProposed = "isNew" in proposal.dataset && form.preset.value === (isSubduction() ? "national" : "standard");
  form.preset.addEventListener("change", () => (isProposed = false));
  django.jQuery([form.fault, ...form.source_kind]).on("change", () => {
    if (isProposed) form.preset.value = isSubduction() ? "national" : "standard";
  });

  function updateWaves() {
    // An imported map is not computed, so it has no method to choose but the intensity formula.
    const imported = form.source_kind.value === "shaking_map";
    if (imported) form.preset.value = "standard";
    form.preset.closest("fieldset").hidden = imported;
    for (const field of ["attenuation", "amplification", "fitted_amplification", "cap_mw"]) {
      document.querySelector(`.field-${field}`).hidden = imported;
    }
    const detailed = ["stochastic", "hybrid"].includes(form.preset.value);
    for (const field of ["case", "sites", "slowest_vs_m_s", "seed"]) {
      document.querySelector(`.field-${field}`).hidden = !detailed;
    }
    for (const field of ["deep", "calibration"]) document.querySelector(`.field-${field}`).hidden = detailed;
    // Morikawa & Fujiwara's relation takes the depth of the sediments from a velocity model.
    const takesSediments = (form.attenuation.value || form.preset.value).startsWith("morikawa-fujiwara");
    document.querySelector(".field-velocity_model").hidden = !detailed && !takesSediments;
    form.velocity_model.options[0].text = detailed ? newestModel : form.velocity_model.dataset.noSediments;
    proposal.hidden = !isSubduction() || detailed;
    document.querySelector(".field-crossover_s").hidden = form.preset.value !== "hybrid";
    for (const option of form.case.querySelectorAll("[data-fault]")) {
      option.hidden = option.dataset.fault !== form.fault.value;
      if (option.hidden && option.selected) form.case.value = "";
    }
  }
  django.jQuery([form.preset, form.attenuation, form.fault, ...form.source_kind]).on("change", updateWaves);
  updateWaves();
})();
