// How a run was computed: its cost, what it took from a turbine's files, and its methods.
const papers = {
  "Saverin 2021": "Saverin, J. (2021). Multilevel Vortex Particle Method for Aerodynamic Simulations. Doctoral thesis, Technische Universität Berlin.",
  "Dufour et al. 2024": "Dufour et al. (2024). Wind Energy, doi:10.1002/we.2905.",
  "Ramos-García et al. 2017": "Ramos-García, N., Hejlesen, M. M., Sørensen, J. N. and Walther, J. H. (2017). Hybrid vortex simulations of wind turbines using a three-dimensional viscous–inviscid panel method. Wind Energy.",
};

function showCost() {
  const total = sum(Object.values(summary.timings));
  const stages = Object.entries(summary.timings).filter(([, seconds]) => seconds > 0.003 * total).sort((a, b) => b[1] - a[1]);
  const ranks = summary.ranks ? `each of ${summary.ranks.count} ranks` : "";
  say(`${counted(summary.steps, "step")} took ${duration(summary.wall_seconds)} on ${counted(summary.threads, "thread")}${ranks && ` in ${ranks}`}` +
      `${summary.device ? ` and the device ${summary.device.name}` : ""}, with ${duration(summary.cpu_seconds)} of CPU time and ${number(Math.round(summary.peak_memory_bytes / 1e6), 6)} MB of memory.`);
  if (stages.length > 1) bars("Time by stage; stages may overlap", stages.map(([name]) => words(name)), stages.map(stage => stage[1]), ["wall time", "s"]);
  const noun = summary.wake.type.startsWith("particle") ? "particles" : "wake elements";
  plotInTime(`Number of ${noun}`, history, {elements: undefined}, [noun, ""]);
}

function showTurbineFiles(files) {
  showFacts([["Taken", files.taken], ["Left out", files.left_out]]);
}

function showMethods() {
  const roles = [[/^wake$/, "wake"], [/\.model$/, "blades"], [/\.structure$/, "structure"], [/\.controller$/, "controller"],
    [/\.poisson$/, "Poisson solver"], [/\.far_field$/, "far field"], [/\.kernel$/, "kernel"],
    [/\.core$/, "vortex core"], [/\.mapping$/, "mapping"], [/\.stretching$/, "stretching"], [/\.sgs$/, "sub-grid model"], [/\.integrator$/, "integrator"], [/\.filters\./, "filter"]];
  const methods = Object.entries(summary.methods ?? {});
  const facts = [[/^inflow$/, "inflow"], ...roles].map(([pattern, role]) => (
    [capital(role), unique(methods.filter(([key]) => pattern.test(key)).map(([, used]) => `${used.module}: ${used.summary.replace(/\.$/, "")}`))]));
  showFacts(facts);
  const text = facts.flat(2).join(" ");
  Object.entries(papers).filter(([cited]) => text.includes(cited)).forEach(([, paper]) => note(paper));
  say("The file case.yaml, beside this report, holds every setting.");
}
