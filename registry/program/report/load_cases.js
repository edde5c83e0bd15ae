// A study's design load cases. It has a set of loads for each setting of its other keys.
const wholeSets = () => data.load_cases.sets.filter(set => !set.missing.length);
const setTitle = set => Object.entries(set.setting).map(([key, value]) => `${key === "variant" ? "" : `${keyTitle(key)} `}${valueOf(compact(value))}`).join(", ");
const ofSet = set => data.load_cases.sets.length > 1 ? ` with ${setTitle(set)}` : "";
const loadIn = (list, name) => list.find(each => each.load === name);
const worseSide = load => Math.abs(load.min.value) > Math.abs(load.max.value) ? load.min : load.max;

// In place of the runs' own winds and windows, which differ. So do their steps, and their wakes' sizes.
function describeLoadSet(common) {
  const set = data.load_cases;
  const kept = common.filter(([label]) => ["Turbine", "Methods", "Resolution"].includes(label)).map(([label, phrases]) => [label, phrases.filter(phrase => !/^mean step|^[\d\u202f]+ (particles|wake elements)$/.test(phrase))]);
  return [
    ...kept,
    ["Wind", [`IEC 61400-1, class ${set.class}`, `operation from ${number(set.cut_in)} to ${withUnit(set.cut_out, "m/s")}`, ...(set.rated_wind ? [`rated at ${withUnit(set.rated_wind, "m/s")}`] : [])]],
    ["Life", set.covered_share > 0 ? [counted(set.lifetime, "year"), `mean wind ${withUnit(set.mean_wind, "m/s")}`, `Weibull shape ${number(set.weibull_shape)}`,
      `runs of ${withUnit(set.duration, "s")}, whose speeds stand for ${withUnit(set.covered_share, "share", 3)} of it`] : []],
    ...Object.entries(set.cases).map(([name, each]) => [`Case ${name}`, [each.description.replace(/^./, letter => letter.toLowerCase()), counted(each.runs, "run"), `safety factor ${number(each.safety_factor)}`]]),
  ];
}

function showLoadSetOutcome() {
  const [set] = wholeSets();
  const names = ["root_flap", "tower_fore_aft"];
  const extremes = names.map(name => set && loadIn(set.extremes, name)).filter(Boolean);
  const fatigue = names.map(name => set && loadIn(set.fatigue, name)).filter(Boolean);
  showKeyFigures([
    ...extremes.map(load => ({...quantity(load.load), value: worseSide(load).value, remark: `design extreme, in case ${worseSide(load).case}`})),
    ...fatigue.map(load => ({...quantity(load.load), value: load.del, error: load.standard_error, remark: "lifetime fatigue, at 1 Hz"})),
  ]);
  const whose = set && ofSet(set) ? `These are the loads with ${setTitle(set)}. ` : "";
  const scatter = !fatigue.length ? "" : fatigue[0].standard_error === null ? " One seed cannot tell the standard error of fatigue." : " Fatigue is ± its standard error between seeds.";
  if (set) note(`${whose}Extremes include their safety factors.${scatter}`);
  for (const lacking of data.load_cases.sets.filter(each => each.missing.length)) {
    say(`There are no design loads${setTitle(lacking) && ` with ${setTitle(lacking)}`}, since these runs did not complete: ${lacking.missing.join(", ")}.`, "warning");
  }
}

// Of each later set from the first, by `valueOf` of each load in the list.
function showSetDifferences(list, valueOf) {
  const [first, ...others] = wholeSets();
  const share = (set, load) => loadIn(set[list], load.load) && valueOf(loadIn(set[list], load.load), load) / valueOf(load, load) - 1;
  const loads = first[list].filter(load => valueOf(load, load) !== 0 && load.load !== "pitch");
  const percent = scaleOf("share", 0.5, 3);
  loadTable(loads, load => Math.abs(valueOf(load, load)), [
    {title: setTitle(first), number: load => valueOf(load, load)},
    ...others.flatMap(set => [
      {title: setTitle(set), number: load => loadIn(set[list], load.load) && valueOf(loadIn(set[list], load.load), load)}, {title: "difference (%)", right: true, text: load => percent.text(share(set, load), true)},
    ]),
  ]);
}

function showSetComparison() {
  if (wholeSets()[0].fatigue.length) {
    say("Lifetime damage-equivalent loads at 1 Hz, in the same winds:");
    showSetDifferences("fatigue", load => load.del);
  }
  say("Design extremes, on the side where the first is larger:");
  showSetDifferences("extremes", (load, first) => load[worseSide(first) === first.min ? "min" : "max"].value);
}

function showLifetimeFatigue(set) {
  note(`The ranges that do the damage of ${counted(data.load_cases.lifetime, "year")} by Miner's rule, without a safety factor or a correction for the mean load.`);
  const loads = set.fatigue.filter(load => load.del > 0);
  loadTable(loads, load => load.del, [
    {title: "Wöhler exponent", right: true, text: load => number(load.exponent)}, {title: "at 1 Hz", number: load => load.del},
    ...(loads.some(load => load.standard_error !== null) ? [{title: "its standard error", number: load => load.standard_error}] : []), {title: "in 10⁷ cycles", number: load => load.del_1e7},
  ]);
}

function showFatigueBySpeed() {
  const sets = wholeSets().filter(set => set.fatigue.length);
  for (const name of sets.length && sets[0].fatigue[0].speeds.length > 1 ? mainLoads : []) {
    // Production and idling are separate lines of one colour.
    const series = value => sets.flatMap((set, index) => [...grouped(loadIn(set.fatigue, name)?.speeds ?? [], speed => speed.case)].map(([load, speeds], _, all) => ({
      x: speeds.map(speed => speed.speed), y: speeds.map(speed => speed[value]), ...painted(colours[index % 8]), ...(load !== "1.2" && {showLine: false, pointStyle: "triangle", pointRadius: 4}),
      label: [sets.length > 1 && setTitle(set), all.length > 1 && `case ${load}`].filter(Boolean).join(", "),
    })));
    plot(`${quantity(name).title}: fatigue`, series("del"), axisOf("wind"), ["range at 1 Hz", quantity(name).unit, {beginAtZero: true}]);
    plot("Its lifetime damage, by the speeds that were run", series("damage_share"), axisOf("wind"), ["share", "share", {beginAtZero: true}]);
  }
}

function showDesignExtremes(set) {
  const loads = set.extremes.filter(load => !flat([load.min.value, load.max.value]));
  const source = side => linkTo(runs.find(run => run.folder === side.run), valueOf(side.label));
  const sides = [["min", "minimum"], ["max", "maximum"]];
  note("Each is the characteristic value of its case times the safety factor. Speeds, angles and accelerations have no factor.");
  const extremes = loads.flatMap(load => sides.slice(isMagnitude(load.load) ? 1 : 0).map(([side, title]) => ({...load[side], load: load.load, title, size: largest([load.min.value, load.max.value])})));
  loadTable(extremes, each => each.size, [
    {title: "extreme", text: each => each.title}, {title: "design value", number: each => each.value}, {title: "factor", right: true, text: each => each.factor.toFixed(2)},
    {title: "case and conditions", text: source}, {title: "run", text: each => each.run},
  ]);
  for (const load of Object.keys(data.load_cases.cases).length > 1 ? mainLoads.map(name => loadIn(loads, name)).filter(Boolean) : []) {
    const cases = Object.keys(load.max.by_case);
    bars(`${quantity(load.load).title}: design range`, cases.map(name => `case ${name}`), cases.map(name => [load.min.by_case[name], load.max.by_case[name]]), ["moment", quantity(load.load).unit]);
  }
}

function showSimultaneous(set) {
  const extremes = mainLoads.map(name => loadIn(set.extremes, name)).filter(Boolean).flatMap(load => [["min", "least"], ["max", "greatest"]].map(([side, word]) => (
    {title: capital(`${word} ${quantity(load.load).title}`), ...load[side].instant})));
  if (!extremes.length) return;
  note("As they were in the run that gave each extreme, without factors. The file simultaneous.csv has all loads at all extremes.");
  table([
    {title: "at the instant of the", values: extremes.map(each => each.title)},
    ...["time", ...mainLoads, "shaft_thrust", "speed"].map(name => ({...quantity(name), values: extremes.map(each => each[name])})),
  ]);
}

function showLoadSet() {
  if (wholeSets().length > 1) section("The sets side by side", showSetComparison);
  for (const set of wholeSets().filter(each => each.fatigue.length)) section(`Lifetime fatigue${ofSet(set)}`, () => showLifetimeFatigue(set));
  section("Fatigue by wind speed", showFatigueBySpeed);
  for (const set of wholeSets()) {
    section(`Design extremes${ofSet(set)}`, () => showDesignExtremes(set));
    section(`Simultaneous loads${ofSet(set)}`, () => showSimultaneous(set));
  }
}
