// What the reports of runs and studies share.
"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
document.title = `${data.name}: Wakeloom report`;
Object.assign(Chart.defaults, {animation: false, maintainAspectRatio: false, color: "#37424e", locale: "en-US"});

const colours = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#444444", "#8c6d31"];
const markers = ["circle", "rect", "triangle", "rectRot"];
const units = Object.fromEntries(Object.entries({
  "s": "time wall_seconds", "m": "r x y z distance offset centre centroid core_radius wake_diameter tip_deflection tower_clearance least_tower_clearance", "m/s": "u v w wind", "rad/s": "speed",
  "N": "thrust lift drag side_force", "N m": "torque pitch_moment yaw_moment  out_of_plane in_plane root_moment tower_base_moment del", "W": "power generator_power", "N/m": "fn ft f_axial f_tangential",
  "deg": "alpha azimuth tip_twist pitch", "m²/s": "circulation", "m⁵/s²": "energy", "m³/s²": "enstrophy", "m⁴/s": "impulse",
  "m⁴/s²": "helicity", "Hz": "frequency",
}).flatMap(([unit, names]) => names.split(" ").map(name => [name, unit])));
const unitOf = name => units[name] ?? units[name.replace(/_([xyz]|\d+)$/, "")] ?? units[name.match(/^(del|frequency)_/)?.[1]] ?? "";
const words = name => name.replaceAll("_", " ");
const titled = (name, unit) => `${name} (${unit || "–"})`;
const least = values => values.reduce((a, b) => (b ?? a) < a ? b : a, Infinity);
const most = values => values.reduce((a, b) => (b ?? a) > a ? b : a, -Infinity);

function number(value, digits = 5) {
  if (value === null || value === undefined) return "–";
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size !== 0 && (size < 1e-4 || size >= 1e7) ? rounded.toExponential() : String(rounded);
}

// The factor and unit that keep large loads short.
function prefixed(unit, size) {
  if (!["N", "N m", "W", "N/m"].includes(unit) || size < 1e4) return [1, unit];
  return size >= 1e6 ? [1e-6, "M" + unit] : [1e-3, "k" + unit];
}

function withUnit(value, unit) {
  const [factor, shown] = prefixed(unit, Math.abs(value));
  return value === null ? "–" : `${number(value * factor)} ${shown}`;
}

function duration(seconds) {
  return seconds < 120 ? `${number(seconds, 3)} s` : seconds < 7200 ? `${number(seconds / 60, 3)} min` : `${number(seconds / 3600, 3)} h`;
}

function add(parent, tag, text = "", className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), {textContent: text, className}));
}

const say = (text, className) => add(document.body, "p", text, className);
const heading = text => add(document.body, "h2", text);

// A cell is text, or {text, link}.
function table(header, rows) {
  const element = add(add(document.body, "div", "", "scroll"), "table");
  const top = add(element, "tr");
  header.forEach(text => add(top, "th", text));
  for (const cells of rows) {
    const row = add(element, "tr");
    for (const cell of cells) {
      if (typeof cell === "object") add(add(row, "td"), "a", cell.text).href = cell.link;
      else add(row, "td", cell);
    }
  }
}

function figure(caption, wide) {
  const last = document.body.lastElementChild;
  const element = add(last.className === "grid" ? last : add(document.body, "div", "", "grid"), "figure", "", wide ? "wide" : "");
  add(element, "figcaption", caption);
  const canvas = add(add(element, "div", "", "plot"), "canvas");
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", caption);
  return canvas;
}

// A logarithmic axis names only decades or, if it is short, also twice and five times them.
function axis(name, unit, {log, values, ...more} = {}) {
  const scale = {type: "linear", title: {display: true, text: titled(name, unit)}, grid: {color: "#edf0f3"}, ticks: {maxTicksLimit: 8, maxRotation: 0, includeBounds: false, callback: value => number(value, 9)}, ...more};
  if (!log) return scale;
  const positive = values.some(value => value > 0) ? values.filter(value => value > 0) : [1];
  const [low, high] = [least(positive) / 1.05, most(positive) * 1.05];
  const steps = high / low > 200 ? [1] : [1, 2, 5];
  const first = Math.floor(Math.log10(low));
  const all = Array.from({length: Math.ceil(Math.log10(high)) - first + 1}, (_, decade) => steps.map(step => Number(`${step}e${first + decade}`))).flat();
  const ticks = all.slice(all.findLastIndex(value => value <= low), all.findIndex(value => value >= high) + 1);
  const afterBuildTicks = built => { built.ticks = ticks.map(value => ({value})); };
  return {...scale, type: "logarithmic", min: ticks[0], max: ticks.at(-1), afterBuildTicks};
}

// Each series has x and y, and may have a label and Chart.js's own options. `x` and `y` are [name, unit, options].
function plot(caption, series, x, y, wide = false) {
  const [xs, ys] = [series.flatMap(one => one.x), series.flatMap(one => one.y)];
  const [factor, unit] = prefixed(y[1], most(ys.map(Math.abs)));
  const datasets = series.map(({x: along, y: values, ...style}, index) => {
    const colour = series.length > 8 && style.showLine !== false ? `hsl(${240 - 240 * index / series.length}, 70%, 42%)` : colours[index % 8];
    const points = along.map((at, row) => ({x: at, y: values[row] === null ? null : factor * values[row]})).filter(point => !y[2]?.log || point.y > 0);
    return {data: points, showLine: true, borderWidth: 1.6, pointRadius: along.length > 25 ? 0 : 3, pointHitRadius: 5, borderColor: colour, backgroundColor: colour, pointStyle: markers[Math.floor(index / 8) % 4], ...style};
  });
  const legend = {display: series.some(one => one.label), position: wide ? "right" : "top", labels: {usePointStyle: true, boxWidth: 7, boxHeight: 7}};
  const scales = {x: axis(x[0], x[1], {values: xs, ...(xs.length > 25 && {min: least(xs), max: most(xs)}), ...x[2]}), y: axis(y[0], unit, {values: ys.map(value => factor * value), ...y[2]})};
  const label = item => `${item.dataset.label ?? ""} ${number(item.parsed.x)}, ${number(item.parsed.y)}`;
  return new Chart(figure(caption, wide), {type: "scatter", data: {datasets}, options: {scales, plugins: {legend, tooltip: {callbacks: {label}}}}});
}

// Some columns of a table against another.
function plotColumns(caption, columns, along, names, [name, unit, options] = [words(names[0]), unitOf(names[0])]) {
  const series = names.map(each => ({x: columns[along], y: columns[each], label: names.length > 1 ? words(each) : undefined}));
  plot(caption, series, [words(along), unitOf(along)], [name, unit, options]);
}

// From white through yellow and red to near black, for a level from 0 to 255.
function shade(level) {
  const stops = [[255, 255, 255], [253, 212, 120], [240, 120, 50], [165, 30, 80], [35, 10, 70]];
  const place = Math.min(3.999, level / 255 * 4);
  const low = Math.floor(place);
  return stops[low].map((value, part) => Math.round(value + (place - low) * (stops[low + 1][part] - value)));
}

// Draws within axes of equal scale. `draw` gets the canvas's context and the pixel of any x and y.
function picture(caption, names, [left, bottom, right, top], range, draw) {
  const canvas = figure(caption, true);
  canvas.parentNode.style.height = `${Math.min(560, Math.max(220, 1080 * (top - bottom) / (right - left) + 70))}px`;
  const scales = {x: axis(names[0], "m", {min: left, max: right}), y: axis(names[1], "m", {min: bottom, max: top})};
  const painter = {id: "painter", beforeDatasetsDraw: ({ctx, scales: {x, y}}) => {
    ctx.save();
    draw(ctx, at => x.getPixelForValue(at), at => y.getPixelForValue(at));
    ctx.restore();
  }};
  const chart = new Chart(canvas, {type: "scatter", data: {datasets: []}, options: {scales}, plugins: [painter]});
  const equalise = () => {
    const {width, height} = chart.chartArea;
    const metres = Math.max((right - left) / width, (top - bottom) / height) / 2;
    Object.assign(chart.options.scales.x, {min: (left + right) / 2 - metres * width, max: (left + right) / 2 + metres * width});
    Object.assign(chart.options.scales.y, {min: (bottom + top) / 2 - metres * height, max: (bottom + top) / 2 + metres * height});
    chart.update();
  };
  new ResizeObserver(() => { chart.resize(); equalise(); equalise(); }).observe(canvas.parentNode);
  if (!range) return;
  const [low, high, quantity] = range;
  const scale = add(canvas.closest("figure"), "div", "", "scale");
  add(scale, "span", number(low, 3));
  add(scale, "div").style.background = `linear-gradient(to right, ${[0, 64, 128, 192, 255].map(level => `rgb(${shade(level)})`)})`;
  add(scale, "span", `${number(high, 3)} ${quantity}`);
}

// The levels run from the lower left corner.
function imageOf(width, levels) {
  const height = levels.length / width;
  const image = new ImageData(width, height);
  levels.forEach((level, index) => image.data.set([...shade(level), 255], 4 * ((height - 1 - Math.floor(index / width)) * width + index % width)));
  const source = Object.assign(document.createElement("canvas"), {width, height});
  source.getContext("2d").putImageData(image, 0, 0);
  return source;
}

function heatMap(caption, names, box, range, width, levels) {
  const [left, bottom, right, top] = box;
  const source = imageOf(width, levels);
  picture(caption, names, box, range, (context, x, y) => {
    context.globalCompositeOperation = "multiply";
    context.drawImage(source, x(left), y(top), x(right) - x(left), y(bottom) - y(top));
  });
}

// A map from each key to the items that have it.
function grouped(items, keyOf) {
  const groups = new Map();
  items.forEach((item, index) => {
    const key = keyOf(item, index);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  });
  return groups;
}

add(document.body, "h1", data.name);
