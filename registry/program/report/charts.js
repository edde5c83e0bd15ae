// Charts of lines and points.
Object.assign(Chart.defaults, {animation: false, maintainAspectRatio: false, color: "#37424e", locale: "en-US", devicePixelRatio: 2});  // sharp on paper
Chart.defaults.font.size = 13;

const colours = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a4fb5", "#8c6d31"];
const markers = ["circle", "rect", "triangle", "rectRot"];
const painted = colour => ({borderColor: colour, backgroundColor: colour});
const legendLabels = {usePointStyle: true, boxWidth: 7, boxHeight: 7};

// Figures stand in pairs, which a printed page does not split.
function figure(caption, {wide, height = wide ? 360 : 270} = {}) {
  const last = document.body.lastElementChild;
  const joins = !wide && last.className === "pair" && last.children.length === 1 && !last.firstChild.className;
  const element = add(joins ? last : add(document.body, "div", "", "pair"), "figure", "", wide ? "wide" : "");
  add(element, "figcaption", capital(caption));
  const canvas = add(add(element, "div", "", "plot"), "canvas");
  canvas.parentNode.style.height = `${height}px`;
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", caption);
  return canvas;
}

// A logarithmic axis names only decades or, if it is short, also some round multiples of them.
function axis(name, unit, {log, values, ticks: ownTicks, ...more} = {}) {
  const scale = {
    type: "linear", title: {display: true, text: titled(name, unit)}, grid: {color: "#e6eaee"},
    ticks: {maxTicksLimit: 8, maxRotation: 0, includeBounds: false, callback: value => number(value, 9), ...ownTicks}, ...more,
  };
  if (!log) return scale;
  const positive = values.some(value => value > 0) ? values.filter(value => value > 0) : [1];
  const span = most(positive) / least(positive);
  const margin = Math.max(1.1, span ** 0.04);
  const [min, max] = [least(positive) / margin, most(positive) * margin];
  const steps = span > 300 ? [1] : span > 6 ? [1, 2, 5] : [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8];
  const first = Math.floor(Math.log10(min));
  const all = Array.from({length: Math.ceil(Math.log10(max)) - first + 1}, (_, decade) => steps.map(step => Number(`${step}e${first + decade}`))).flat();
  const within = all.filter(value => value >= min && value <= max);
  const ticks = within.length > 1 ? within : [1.06 * min, max / 1.06].map(value => Number(value.toPrecision(2)));
  const afterBuildTicks = built => { built.ticks = ticks.map(value => ({value})); };
  return {...scale, type: "logarithmic", min, max, afterBuildTicks};
}

// Draws a grey `band` between two values of x, a named line at each of the `marks`, and the series' error bars.
const annotations = {
  id: "annotations",
  beforeDraw({ctx, chartArea: {left, right, top, bottom}, scales: {x}}, _, {band}) {
    if (!band) return;
    const [from, to] = band.map(at => Math.min(right, Math.max(left, x.getPixelForValue(at))));
    ctx.save();
    ctx.fillStyle = "#f1f3f5";
    ctx.fillRect(from, top, to - from, bottom - top);
    ctx.restore();
  },
  beforeDatasetsDraw(chart, _, {marks = []}) {
    const {ctx, chartArea: {left, right, top, bottom}, scales: {x, y}} = chart;
    const line = (at, from, to) => { ctx.beginPath(); ctx.moveTo(at, from); ctx.lineTo(at, to); ctx.stroke(); };
    ctx.save();
    chart.data.datasets.forEach((dataset, index) => {
      Object.assign(ctx, {strokeStyle: dataset.borderColor, lineWidth: 1.4});
      for (const point of dataset.errors && chart.isDatasetVisible(index) ? dataset.data.filter(each => each.error > 0) : []) {
        line(x.getPixelForValue(point.x), ...[-1, 1].map(side => Math.min(bottom, Math.max(top, y.getPixelForValue(point.y + side * point.error)))));
      }
    });
    Object.assign(ctx, {strokeStyle: "#8793a0", fillStyle: "#55616e", lineWidth: 1, font: "12px sans-serif"});
    ctx.setLineDash([4, 3]);
    marks.forEach(({at, label}) => {
      const pixel = x.getPixelForValue(at);
      if (!(pixel >= left && pixel <= right)) return;
      line(pixel, top, bottom);
      const width = ctx.measureText(label).width;
      ctx.fillText(label, pixel + width + 4 < right ? pixel + 3 : pixel - width - 3, top + 12);
    });
    ctx.restore();
  },
};

// Readers of PDF thicken the lines of a transparent picture.
Chart.register({id: "paper", beforeDraw({ctx, width, height}) {
  ctx.save();
  ctx.fillStyle = "white";
  ctx.fillRect(0, 0, width, height);
  ctx.restore();
}});

// A legend at the side would touch the chart.
Chart.register({id: "legendGap", beforeInit({legend}) {
  const {fit} = legend;
  legend.fit = () => { fit.call(legend); if (legend.options.display && !legend.isHorizontal()) legend.width += 24; };
}});

// Whether values differ by no more than rounding does, or than `floor`.
const flat = (values, floor = 0) => !(most(values) - least(values) > Math.max(floor, 1e-5 * largest(values)));

// Each series has x and y in SI units, and may have a label, `errors` and Chart.js's own options. `x` and `y` are
// [name, unit, options]. The options are those of `figure` and `annotations`, and `floor`. A chart without points is left
// out, and so is a flat one unless `floor` is null.
function plot(caption, series, x, y, options = {}) {
  const drawn = series.map((one, index) => ({...one, index})).filter(one => one.y?.some(value => Number.isFinite(value) && (!y[2]?.log || value > 0)));
  const [xs, ys] = [drawn.flatMap(one => one.x), drawn.flatMap(one => one.y)];
  if (!drawn.length || (options.floor !== null && flat(ys, options.floor))) return null;
  const [[xFactor, xUnit], [yFactor, yUnit]] = [engineering(x[1], largest(xs)), engineering(y[1], largest(ys))];
  const datasets = drawn.map(({x: along, y: values, index, ...style}) => {
    const colour = series.length > 8 && style.showLine !== false ? `hsl(${260 - 260 * index / series.length}, 70%, 42%)` : colours[index % 8];
    const points = along.map((at, row) => ({x: xFactor * at, y: Number.isFinite(values[row]) ? yFactor * values[row] : NaN, ...(style.errors && {error: yFactor * style.errors[row]})}));
    return {
      data: points.filter(point => (!y[2]?.log || point.y > 0) && (!x[2]?.log || point.x > 0)), showLine: true, borderWidth: along.length > 400 ? 1 : 1.7, borderJoinStyle: "round",
      pointRadius: along.length > 20 ? 0 : 3, pointHitRadius: 5, ...painted(colour), ...style,
    };
  });
  const labelled = drawn.some(one => one.label);
  const symbols = drawn.some(one => one.showLine === false) ? legendLabels : {boxWidth: 24, boxHeight: 0};
  const generateLabels = chart => Chart.defaults.plugins.legend.labels.generateLabels(chart).filter(item => item.text).map(item => ({...item, lineWidth: 2.5}));
  const legend = {display: labelled, position: options.wide ? "right" : "top", labels: {...symbols, generateLabels}};
  const tight = drawn.some(one => one.x.length > 20) && {min: xFactor * least(xs), max: xFactor * most(xs)};
  const barEnds = drawn.flatMap(one => (one.errors ?? []).flatMap((error, row) => error > 0 ? [one.y[row] - error, one.y[row] + error] : []));
  const room = barEnds.length > 0 && {suggestedMin: yFactor * least(barEnds), suggestedMax: yFactor * most(barEnds)};
  const scales = {
    x: axis(x[0], xUnit, {values: xs.map(value => xFactor * value), ...tight, ...x[2]}),
    y: axis(y[0], yUnit, {values: ys.map(value => yFactor * value), ...room, ...y[2]}),
  };
  const label = item => `${item.dataset.label ?? ""} ${number(item.parsed.x, 5)}, ${number(item.parsed.y, 5)}`;
  // A legend needs a row for each series at the side, and on top one for about 45 letters.
  const legendRows = labelled ? Math.ceil(sum(drawn.map(one => (one.label?.length ?? 0) + 6)) / 62) : 0;
  const height = options.height ?? (options.wide ? Math.max(320, Math.min(720, 24 * drawn.length + 40)) : 270 + 22 * Math.max(0, legendRows - 1));
  return new Chart(figure(caption, {...options, height}), {
    type: "scatter", data: {datasets}, plugins: [annotations],
    options: {scales, plugins: {legend, tooltip: {callbacks: {label}}, annotations: {band: options.band, marks: options.marks}}},
  });
}

// A series for each value of the column `by`.
function seriesBy(columns, by, x, y, label) {
  return [...grouped([...columns[by].keys()], row => columns[by][row])].map(([value, rows]) => (
    {x: rows.map(row => columns[x][row]), y: rows.map(row => columns[y][row]), label: label(value)}));
}

// A series for each column in `labels` that the table has.
const seriesOf = (columns, along, labels) => Object.entries(labels).filter(([name]) => columns[name]).map(([name, label]) => ({x: columns[along], y: columns[name], label}));

// Horizontal bars: from 0 to a value, or between a pair of them.
function bars(caption, labels, values, [name, siUnit], options = {}) {
  const [factor, unit] = engineering(siUnit, largest(values.flat()));
  const scaled = value => Array.isArray(value) ? value.map(scaled) : factor * value;
  return new Chart(figure(caption, {height: Math.max(Array.isArray(values[0]) ? 180 : 270, 20 * labels.length + 70), ...options}), {
    type: "bar", data: {labels, datasets: [{data: values.map(scaled), backgroundColor: colours[0], maxBarThickness: 22}]},
    options: {indexAxis: "y", scales: {x: axis(name, unit), y: {grid: {display: false}, ticks: {autoSkip: false}}}, plugins: {legend: {display: false}}},
  });
}
