// A study's results against a key with numbers.
const suffixOf = text => text.replace(/^[-+\d.eE]+\s*/, "");

// The tip-speed ratio, or else the key with the most values. None if no key suits.
function sweptColumn() {
  const counts = keys.map((key, column) => {
    const values = unique(planned.map(run => run.values[column]));
    return key !== "variant" && key !== data.convergence?.key && values.every(numeric) && unique(values.map(suffixOf)).length === 1 ? values.length : 0;
  });
  const ratio = keys.findIndex((key, column) => key.endsWith(".tip_speed_ratio") && counts[column] > 1);
  if (data.convergence && most(counts) < 3) return undefined;
  return ratio >= 0 ? ratio : most(counts) > 1 ? counts.indexOf(most(counts)) : undefined;
}

// The greatest values of the main figures that vary.
function showSweepOutcome() {
  const names = ["generator_power", "cp", "power", "efficiency", "thrust", "cl", "lift", "drag", "del_root_out_of_plane"]
    .flatMap(figure => figureNames.filter(name => name.endsWith(`.${figure}`))).filter(name => !flat(planned.map(run => run.figures[name])));
  showKeyFigures(names.slice(0, 4).map(name => {
    const value = most(planned.map(run => run.figures[name]));
    const run = planned.find(each => each.figures[name] === value);
    return {title: `greatest ${measured(name).title}`, unit: measured(name).unit, value, error: run.standard_errors?.[name], remark: labelOf(run)};
  }));
  if (names.length) note("The greatest of the runs' means, ± their standard error in time where a run gives one.");
}

// With a line for each setting of the other keys.
function showSweep(column) {
  const groups = [...grouped(planned.toSorted((a, b) => parseFloat(a.values[column]) - parseFloat(b.values[column])), run => labelOf(run, column))];
  const x = [keyTitle(keys[column]), suffixOf(planned[0].values[column]) || unitOfKey(column)];
  const scatters = run => Object.entries(run.standard_errors ?? {}).some(([name, error]) => error > 1e-3 * Math.abs(run.figures[name]));
  if (planned.some(scatters)) note("Vertical bars are ± the standard error of a run's mean.");
  for (const name of figureNames.filter(each => !/\.(torque|frequency_.*|min_.*)$/.test(each) && `bodies.${each}` !== keys[column])) {
    const {title, unit} = measured(name);
    const series = groups.map(([label, group]) => ({
      x: group.map(run => parseFloat(run.values[column])), y: group.map(run => run.figures[name]), errors: group.map(run => run.standard_errors?.[name]), label,
    }));
    if (series.some(one => !flat(one.y))) plot(title, series, x, [title.length > 30 ? "value" : title, unit], {wide: groups.length > 3});
  }
}
