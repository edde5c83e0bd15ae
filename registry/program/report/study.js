// The report of a study.
const {keys, runs, comparison} = data;
const done = runs.filter(run => run.status === "completed");
const planned = done.filter(run => !run.is_reference);
const short = key => words(key.replace(/^(bodies\.[^.]*|wake|history)\./, "").replaceAll(".", " "));
const numeric = text => /^[-+]?[\d.]/.test(text);
const compact = text => text.replace(/type: |[{}]/g, "");
const labelled = (run, column) => numeric(run.values[column]) ? `${short(keys[column])} ${run.values[column]}` : compact(run.values[column]);
const labelOf = (run, skipped) => keys.flatMap((_, column) => column === skipped || run.values[column] === "" ? [] : [labelled(run, column)]).join(", ");
const unitOfQuantity = name => name.endsWith(".rate") ? `${unitOf(name.split(".").at(-2))}/s` : unitOf(name.split(".").at(-1));
const figures = [...new Set(done.flatMap(run => Object.keys(run.figures)))].filter(name => !/\.(torque|tip_speed_ratio)$/.test(name) || name === comparison?.quantity);

function showOutcome() {
  say(`${done.length} of ${runs.length} runs completed. ` + (data.timed_alone ? "Each had the machine to itself." : "They shared the machine, so their times are only a guide."), done.length < runs.length ? "warning" : "");
  const notes = runs.flatMap(run => run.warnings.map(text => [text, run.folder]));
  for (const [text, found] of grouped(notes, note => note[0])) say(`${found.length > 4 ? `${found.length} runs` : found.map(note => note[1]).join(", ")}: ${text}`, "warning");
}

function showComparison() {
  heading("Error against cost");
  say(`The error is that of ${comparison.quantity} against ${comparison.reference}. Large markers are the best trade-offs: no other run is both faster and closer.`);
  const compared = done.filter(run => run.error !== undefined);
  const floor = least(compared.map(run => run.error || Infinity).concat(1e-3)) / 3;
  if (compared.some(run => run.error === 0)) say("An error of zero is drawn below the smallest of the others.");
  plot(comparison.quantity, compared.map(run => ({x: [run.wall_seconds], y: [100 * (run.error || floor)], label: (run.best ? "★ " : "") + labelOf(run), showLine: false, pointRadius: run.best ? 9 : 4.5})),
    ["wall time", "s", {log: true}], ["error", "%", {log: true}], true);
}

function showConvergence({key, quantity, series}) {
  heading("Convergence");
  for (const one of series) say(`${one.label ? one.label + ": " : ""}${one.statement}`, one.order === undefined ? "warning" : "");
  const x = [`${short(key)}: spacing over the finest`, ""];
  plot(quantity, series.map(one => ({x: one.spacings, y: one.values, label: one.label})), [...x, {min: 0}], [short(quantity), unitOfQuantity(quantity)]);
  const converging = series.filter(one => one.order !== undefined);
  if (!converging.length) return;
  plot("Distance from the extrapolated value", converging.map(one => ({x: one.spacings, y: one.values.map(value => Math.abs(value - one.extrapolated)), label: one.label})),
    [...x, {log: true}], ["difference", unitOfQuantity(quantity), {log: true}]);
}

// Against the numeric key with the most values, with a line for each setting of the others.
function showSweep() {
  const counts = keys.map((_, column) => planned.every(run => numeric(run.values[column])) ? new Set(planned.map(run => run.values[column])).size : 0);
  const ratio = keys.findIndex((key, column) => key.endsWith(".tip_speed_ratio") && counts[column] > 1);
  const column = ratio >= 0 ? ratio : counts.indexOf(most(counts));
  const suffixes = new Set(planned.map(run => run.values[column].replace(/^[-+\d.eE]+\s*/, "")));
  if (counts[column] < 2 || suffixes.size > 1 || keys[column] === data.convergence?.key || !figures.length) return;
  heading(`Against ${short(keys[column])}`);
  const groups = [...grouped(planned.toSorted((a, b) => parseFloat(a.values[column]) - parseFloat(b.values[column])), run => labelOf(run, column))];
  const x = [short(keys[column]), [...suffixes][0] || (data.units[column] ?? "")];
  for (const name of figures) {
    const series = groups.map(([label, group]) => ({x: group.map(run => parseFloat(run.values[column])), y: group.map(run => run.figures[name] ?? null), label}));
    plot(name, series, x, [short(name), unitOfQuantity(name)], groups.some(([label]) => label.length > 0));
  }
}

function showRoses(roses) {
  heading("Efficiency by direction");
  data.energy_statement.split("\n").filter(Boolean).forEach(line => say(line));
  const degrees = Array.from({length: 360}, (_, index) => index);
  const datasets = roses.flatMap(({label, points}) => [...grouped(points, point => point.wind)].map(([wind, group]) => ({
    label: [label, `${number(wind, 3)} m/s`].filter(Boolean).join(", "),
    data: degrees.map(from => 100 * group.find(point => Math.round(point.from) % 360 === from)?.efficiency || null),
  }))).map((one, index) => ({...one, spanGaps: true, fill: false, borderWidth: 1.6, borderColor: colours[index % 8], backgroundColor: colours[index % 8]}));
  const canvas = figure("The farm's efficiency in per cent, by the direction from which the wind comes", true);
  canvas.parentNode.style.height = "480px";
  const compass = {0: "N", 90: "E", 180: "S", 270: "W"};
  new Chart(canvas, {type: "radar", data: {labels: degrees.map(from => `${from}°`), datasets}, options: {
    scales: {r: {beginAtZero: true, suggestedMax: 100, grid: {circular: true}, angleLines: {color: ({index}) => index % 30 ? "transparent" : "#dde2e7"},
      pointLabels: {callback: (text, from) => from % 30 ? "" : compass[from] ?? text, font: {size: 12}}}},
    plugins: {legend: {position: "right", labels: {usePointStyle: true, boxWidth: 7, boxHeight: 7}}}}});
}

function showRuns() {
  heading("Runs");
  const error = run => run.error === undefined ? (run.is_reference ? "reference" : "–") : `${number(100 * run.error, 3)} %${run.best ? " ★" : ""}`;
  table(["run", ...keys.map(short), "status", "time", ...figures, ...(comparison ? ["error"] : [])], runs.map(run => [
    run.has_report ? {text: run.folder, link: `${encodeURIComponent(run.folder)}/report.html`} : run.folder, ...run.values.map(compact), run.status,
    run.wall_seconds === undefined ? "–" : duration(run.wall_seconds), ...figures.map(name => withUnit(run.figures[name] ?? null, unitOfQuantity(name))), ...(comparison ? [error(run)] : []),
  ]));
}

showOutcome();
if (data.roses) showRoses(data.roses);
if (comparison) showComparison();
if (data.convergence) showConvergence(data.convergence);
if (planned.length) showSweep();
showRuns();
