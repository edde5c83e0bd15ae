// A study's comparison of its runs with a reference.
const comparedRuns = () => done.filter(run => run.error !== undefined);
const alongSpan = () => comparison.quantity.includes(".span.");
// A reference of zero leaves the differences in the quantity's own unit.
const differenceUnit = () => comparedRuns().every(run => run.relative ?? true) ? "share" : measured(comparison.quantity).unit;
// The first release kept only the size of a difference.
const hasSigns = () => comparedRuns().every(run => run.signed_error !== undefined);
const signedDifference = run => hasSigns() ? run.signed_error : run.error;
const referenceRunOf = run => done.find(other => other.folder === run.reference_folder);

// Of the difference, if the scatter in time of the run and of its reference are independent.
function differenceError(run) {
  const errors = [run, referenceRunOf(run)].filter(Boolean).map(each => each.standard_errors?.[comparison.quantity]);
  return errors.every(Number.isFinite) ? Math.hypot(...errors) / (run.relative ? Math.abs(run.expected) : 1) : null;
}

function showComparisonOutcome() {
  const compared = comparedRuns();
  if (!compared.length) return void say("No run could be compared with the reference.", "warning");
  const {title, unit} = measured(comparison.quantity);
  const first = key => compared.reduce((a, b) => b[key] < a[key] ? b : a);
  const card = (name, run) => ({
    title: name, unit: differenceUnit(), signed: hasSigns() && !alongSpan(), value: alongSpan() ? run.error : signedDifference(run), digits: 2,
    remark: `${labelOf(run) || run.folder}, in ${duration(run.cpu_seconds)} of CPU time`,
  });
  const references = unique(compared.map(run => run.expected));
  const reference = referenceRunOf(compared[0]);
  showKeyFigures([
    {title: `${title} of the reference`, unit, value: references.length === 1 ? references[0] : null, error: reference?.standard_errors?.[comparison.quantity], remark: reference && `in ${duration(reference.cpu_seconds)} of CPU time`},
    card("smallest difference", first("error")), card("difference of the cheapest run", first("cpu_seconds")),
  ]);
  note(`Differences in the ${title}${alongSpan() ? ", as a root mean square," : ""} from the reference, whose own error was not measured. Each run was timed once.`);
}

function showComparison() {
  const compared = comparedRuns();
  if (!compared.length) return;
  const {title, unit} = measured(comparison.quantity);
  const many = compared.length > 16;
  const points = (valueOf, errorOf) => many
    ? [{x: compared.map(run => run.cpu_seconds), y: compared.map(valueOf), showLine: false, pointRadius: 3}]
    : compared.map(run => ({...styleOf(run), borderDash: [], x: [run.cpu_seconds], y: [valueOf(run)], errors: errorOf && [errorOf(run)], showLine: false, pointRadius: 6}));
  const references = done.filter(run => run.is_reference || compared.some(other => other.reference_folder === run.folder));
  const marks = references.length === 1 ? [{at: references[0].cpu_seconds, label: "reference"}] : [];
  const x = ["CPU time", "s", {log: true, values: [...compared, ...references].map(run => run.cpu_seconds)}];
  const zero = {beginAtZero: true, grace: "8%", grid: {color: ({tick}) => tick?.value === 0 ? "#55616e" : "#e6eaee"}};
  const options = {wide: true, floor: null, marks};
  const withErrors = compared.some(run => differenceError(run) !== null);
  if (alongSpan()) plot(`${title}: root mean square difference`, points(run => run.error), x, ["difference", differenceUnit(), compared.every(run => run.error > 0) ? {log: true} : zero], options);
  if (hasSigns() || !alongSpan()) {
    const caption = `${title}: ${alongSpan() ? "mean " : ""}${hasSigns() ? "difference" : "size of the difference"} from the reference${withErrors && !many ? ", ± its standard error" : ""}`;
    plot(caption, points(signedDifference, differenceError), x, ["difference", differenceUnit(), zero], options);
  }

  const rows = [...compared, ...references.filter(run => !compared.includes(run))];
  const size = largest(compared.map(run => run.error));
  const difference = (name, valueOf, signed) => ({title: name, unit: differenceUnit(), size, digits: 3, signed, values: rows.map(run => run.error === undefined ? null : valueOf(run))});
  table([
    {title: "run", values: rows.map(run => linkTo(run, labelOf(run) || run.folder))},
    alongSpan() ? difference("root mean square difference", run => run.error) : {title, unit, values: rows.map(run => run.figures[comparison.quantity])},
    ...(hasSigns() || !alongSpan() ? [difference(alongSpan() ? "mean difference" : "difference", signedDifference, hasSigns())] : []),
    ...(withErrors ? [difference("its standard error", differenceError)] : []),
    {title: "CPU time", unit: "s", size: least(rows.map(run => run.cpu_seconds)), digits: 2, values: rows.map(run => run.cpu_seconds)},
    {title: "no other run is both closer and cheaper", values: rows.map(run => run.best ? "yes" : "")},
  ]);
}
