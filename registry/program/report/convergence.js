// A study's convergence with a spacing.

// The study names a series by its other keys and their values.
const seriesTitle = label => keys.reduce((text, key) => text.replace(`${key} `, key === "variant" ? "" : `${keyTitle(key)} `), label);

function showConvergenceOutcome({quantity: name, series}) {
  const {title, unit} = measured(name);
  const converging = series.filter(one => one.order !== undefined);
  if (converging.length && converging.length <= 2) {
    showKeyFigures(converging.flatMap(one => [
      {title: `${title}, finest run`, unit, value: one.values.at(-1), error: one.band, remark: seriesTitle(one.label)},
      {title: "observed order", unit: "", value: one.order, digits: 3, remark: seriesTitle(one.label)},
    ]));
  }
  const size = largest(series.flatMap(one => one.values));
  const column = (heading, valueOf) => ({title: heading, unit, size, digits: 6, values: converging.map(valueOf)});
  table([
    ...(series.length > 1 ? [{title: "series", values: converging.map(one => seriesTitle(one.label))}] : []), column("finest run", one => one.values.at(-1)), column("its error band", one => one.band),
    column("extrapolated", one => one.extrapolated), {title: "observed order", unit: "", digits: 3, values: converging.map(one => one.order)},
  ]);
  if (converging.length) note(`The ${title}, by Richardson's extrapolation from the three finest runs. The error band is 1.25 times the finest run's distance from that value.`);
  for (const one of series.filter(each => each.order === undefined)) say(`${one.label ? `${capital(seriesTitle(one.label))}: ` : ""}${one.statement.replace(/ The finest is .*/, "")}`, "warning");
}

function showConvergence({key, quantity: name, series}) {
  const {title, unit} = measured(name);
  const x = [`spacing over the finest, by ${keyTitle(key)}`, ""];
  plot(title, series.map(one => ({x: one.spacings, y: one.values, label: seriesTitle(one.label)})), [...x, {min: 0}], [title.length > 30 ? "value" : title, unit], {floor: null});
  const distances = one => one.order === undefined ? [] : one.values.map(value => Math.abs(value - one.extrapolated));
  plot("Distance from the extrapolated value", series.map(one => ({x: one.spacings, y: distances(one), label: seriesTitle(one.label)})), [...x, {log: true}], ["distance", unit, {log: true}]);
}
