// The report of a study: what its runs share and what they vary, what came out, and a table of them.
const {keys, runs, comparison} = data;
const done = runs.filter(run => run.status === "completed");
const planned = done.filter(run => !run.is_reference);
const setups = runs.filter(run => run.setup).map(run => run.setup);
const figureNames = unique(done.flatMap(run => Object.keys(run.figures)));
const bodyCount = unique(figureNames.filter(name => !name.startsWith("history.")).map(name => name.slice(0, name.lastIndexOf(".")))).length;

const numeric = text => /^[-+]?[\d.]/.test(text);
const compact = text => text.replace(/type: |[{}]/g, "");

// The words for a varied key.
function keyTitle(key) {
  const own = {"inflow.speed": "wind speed", "inflow.from": "wind from", "inflow.direction": "wind direction"}[key];
  const [, group, body, rest] = key.match(/^(bodies|vortices)\.([^.]*)\.(.*)/) ?? [];
  const title = own ?? (body ? quantity(rest.replace(/^model\./, "").replaceAll(".", "_")).title : words(key.replace(/^wake\./, "")).replaceAll(".", " "));
  return group === "vortices" || (body && bodyCount > 1) ? `${title} of ${body}` : title;
}

// As `quantity`, for BODY.FIGURE, BODY.span.COLUMN, history.COLUMN or history.COLUMN.rate.
function measured(name) {
  const [, column, rate] = name.match(/^history\.(.*?)(\.rate)?$/) ?? [];
  if (column) return rate ? {title: `rate of change of the ${quantity(column).title}`, unit: `${quantity(column).unit || "1"}/s`} : {...quantity(column), title: `final ${quantity(column).title}`};
  const [, body, span, figure] = name.match(/^(.*?)(\.span)?\.([^.]*)$/);
  const {title, unit} = quantity(figure, setups[0]?.summary.units);
  return {title: `${title}${span ? " along the span" : ""}${bodyCount > 1 || body === "farm" ? ` of ${body === "farm" ? "the farm" : body}` : ""}`, unit};
}

const unitOfKey = column => (data.units?.[column] ?? "").replace("^2", "²").replace("^3", "³");
const valueIn = (run, column) => isNumber(run.values[column]) ? valueOf(run.values[column], unitOfKey(column)) : valueOf(compact(run.values[column]));

// By its values, but that of one column.
function labelOf(run, skipped) {
  const named = column => keys[column] !== "variant" && run.values[column] !== "reference";
  const varies = column => column !== skipped && run.values[column] !== "" && runs.some(other => other.values[column] !== run.values[column]);
  const label = unique(keys.flatMap((key, column) => varies(column) ? [`${named(column) ? `${keyTitle(key)} ` : ""}${valueIn(run, column)}`] : [])).join(", ");
  return run.is_reference && !label.includes("reference") ? `reference${label && `: ${label}`}` : label;
}

const linkTo = (run, text = run.folder) => run.has_report ? {text, link: `${encodeURIComponent(run.folder)}/report.html`} : text;

function describeVaried() {
  const own = runs.filter(run => !run.is_reference);
  return keys.slice(0, data.load_cases ? -1 : undefined).map((key, column) => {
    const values = unique(own.map(run => valueIn(run, column)));
    const listed = values.length > 6 && own.every(run => numeric(run.values[column])) ? `${values.length} values from ${values[0]} to ${values.at(-1)}` : values.join(values.some(value => value.includes(",")) ? " | " : ", ");
    return [values.length > 1 ? "Varied" : "Set", [key === "variant" ? listed : `${keyTitle(key)}: ${listed}`]];
  });
}

// Runs whose windows differ share no phrase about them.
function withWindows([label, phrases]) {
  const lengths = done.map(run => run.setup?.summary.average).filter(Boolean).map(({start, end}) => end - start);
  if (label !== "Window" || phrases.some(phrase => phrase.startsWith("means")) || !lengths.length) return [label, phrases];
  const range = unique([least(lengths), most(lengths)].map(length => number(length, 3))).join(" to ");
  return [label, [...phrases, lengths.length === done.length ? `means over the last ${range} s of each run` : "means over the end of each run, which differs between runs"]];
}

function showWarnings() {
  if (done.length < runs.length) say(`${runs.length - done.length} of ${counted(runs.length, "run")} did not complete, and the results are without them.`, "warning");
  const notes = runs.flatMap(run => run.warnings.map(text => [text, run]));
  // Warnings that differ only in their numbers and numbered names are one.
  for (const found of grouped(notes, ([text]) => text.replace(/\S*\d\S*/g, "")).values()) {
    const [[text, first]] = found;
    const named = found.length <= 3 && found.every(([own]) => own === text) ? found.map(([, run]) => run) : [first];
    const others = found.length - named.length;
    say(`Warning for ${named.map(run => labelOf(run) || run.folder).join(" and ")}${others ? `, and likewise for ${counted(others, "other run")}` : ""}: ${text}`, "warning");
  }
}

function showRuns() {
  const valuesOf = name => runs.map(run => run.figures[name]);
  // A load set has hundreds of runs, and study.csv has all their figures.
  const names = figureNames.filter(name => !data.load_cases || /\.(generator_power|max_root_flap|min_tower_fore_aft|max_tower_fore_aft)$/.test(name));
  const varying = names.filter(name => done.length < 2 || !flat(valuesOf(name), 1e-9));
  const same = names.filter(name => !varying.includes(name) && !name.includes(".frequency_") && Number.isFinite(done[0].figures[name]));
  if (same.length) say(`In all runs: ${same.map(name => `${measured(name).title} ${withUnit(done[0].figures[name], measured(name).unit)}`).join("; ")}.`);
  const first = [{title: "run", values: runs.map(run => linkTo(run))}, ...keys.map((key, column) => ({title: keyTitle(key), values: runs.map(run => valueIn(run, column))}))];
  const status = done.length < runs.length ? [{title: "status", values: runs.map(run => run.status)}] : [];
  const cost = {title: "CPU time", unit: "s", digits: 3, values: runs.map(run => run.cpu_seconds)};
  const drawn = varying.filter(name => !keys.some(key => key === `bodies.${name}`) && !(name.endsWith(".torque") && varying.includes(name.replace(/torque$/, "power"))));
  table([...first, ...status, ...drawn.map(name => ({...measured(name), values: valuesOf(name)})), ...(comparison ? [] : [cost])], first.length);
}

function showDetails(sweep) {
  if (data.roses) section("Efficiency by direction", () => showRoses(data.roses));
  if (comparison) section("Difference against cost", showComparison);
  if (data.convergence) section("Convergence", () => showConvergence(data.convergence));
  if (data.load_cases) return showLoadSet();
  if (sweep !== undefined) section(`Against the ${keyTitle(keys[sweep]).replace("wind from", "wind's direction")}`, () => showSweep(sweep));
  if (!comparison && !data.convergence && sweep !== undefined) return;
  section("Loads along the span", overlaySpans);
  section("Mean wake profiles", overlayProfiles);
  section("How the runs differ", () => showDifferences(common));
}

const kind = data.load_cases ? "Load set" : comparison ? "Comparison" : data.convergence ? "Convergence study" : data.roses ? "Wind rose" : "Study";
const common = describeAll(setups);
showTitle(`${kind} of ${counted(runs.length, "run")}`, data);
showFacts([...(data.load_cases ? describeLoadSet(common) : common.map(withWindows)), ...describeVaried(), ["Reference", comparison ? [comparison.reference] : []]]);
if (data.load_cases) showLoadSetOutcome();
if (data.roses) showEnergy(data.roses);
if (comparison) showComparisonOutcome();
if (data.convergence) showConvergenceOutcome(data.convergence);
if (kind === "Study") showSweepOutcome();
showWarnings();
showDetails(sweptColumn());
section("Runs", showRuns);
