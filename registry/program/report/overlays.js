// The runs of a study, drawn over one another.

// A run looks the same in all charts, and a reference is black.
function styleOf(run) {
  const index = planned.indexOf(run);
  const label = labelOf(run) || run.folder;
  if (index < 0) return {label, ...painted("#111111"), pointStyle: "crossRot", borderDash: [6, 3], order: -1};
  return {label, ...painted(colours[index % 8]), pointStyle: markers[(index + Math.floor(index / 8)) % 4], borderDash: [[], [2, 2], [8, 3, 2, 3]][Math.floor(index / 8) % 3]};
}

function interpolated(xs, ys, at) {
  const next = xs.findIndex((x, index) => index > 0 && x >= at);
  return next < 0 || at < xs[0] ? null : ys[next - 1] + (ys[next] - ys[next - 1]) * (at - xs[next - 1]) / (xs[next] - xs[next - 1]);
}

function overlaySpans() {
  const bodies = unique(done.flatMap(run => Object.keys(run.spans ?? {}))).slice(0, 2);
  for (const body of bodies) {
    const having = done.filter(run => run.spans?.[body]);
    const type = having[0].setup.summary.methods[`bodies.${body}`]?.module;
    if (having.length < 2 || type === "hull" || type === "cross_flow_rotor") continue;
    const x = [type === "wing" ? "y, along the span" : "radius", "m"];
    const whose = bodyCount > 1 ? ` of ${body}` : "";
    for (const [column, title] of type === "wing" ? [["f_tangential", "lift"], ["f_axial", "drag"]] : [["f_axial", "axial force"], ["f_tangential", "tangential force"]]) {
      const line = (run, y) => ({...styleOf(run), x: run.spans[body].r, y, pointRadius: 0});
      plot(`Mean ${title}${whose}`, having.map(run => line(run, run.spans[body][column])), x, [`${title} per length`, "N/m"], {wide: true});
      const differences = having.flatMap(run => {
        const reference = having.find(other => other !== run && other.folder === run.reference_folder)?.spans[body];
        const own = run.spans[body];
        const difference = (at, row) => (own[column][row] - (interpolated(reference.r, reference[column], at) ?? NaN)) / largest(reference[column]);
        return reference ? [line(run, own.r.map(difference))] : [];
      });
      plot(`Mean ${title}${whose}: difference from the reference, over the reference's peak`, differences, x, ["difference", "share"], {wide: true, floor: 1e-7});
    }
  }
}

function overlayProfiles() {
  const having = done.filter(run => run.profiles?.distance.length);
  if (having.length < 2) return;
  const lacking = done.filter(run => !having.includes(run));
  note(`At the height of the hub, over each run's window.${lacking.length ? ` These runs have no flow field, or too short a wake: ${lacking.map(run => labelOf(run)).join("; ")}.` : ""}`);
  const lines = having.flatMap(run => {
    const scaled = {...run.profiles, offset: run.profiles.offset.map(offset => offset / run.diameter)};
    return seriesBy(scaled, "distance", "offset", "deficit", at => Math.round(at / run.diameter)).map(one => ({...one, diameters: one.label, ...styleOf(run), pointRadius: 0}));
  });
  // Only as far as most of the wakes reach.
  for (const [diameters, series] of [...grouped(lines, line => line.diameters)].sort((a, b) => a[0] - b[0])) {
    if (series.length > having.length / 2) plot(`Mean velocity deficit ${diameters} D behind the rotor`, series, [offsetName, "D"], deficitAxis, {wide: true});
  }
}

// What each run has beside the `common` facts.
function showDifferences(common) {
  if (done.length < 2 || done.some(run => !run.setup)) return;
  const shared = new Map(common);
  const own = run => describe(run.setup).flatMap(([label, phrases]) => phrases.filter(phrase => !shared.get(label)?.includes(phrase))).join("; ");
  if (done.some(own)) table([{title: "run", values: done.map(run => labelOf(run))}, {title: "what it does not share with all others", values: done.map(own)}]);
}
