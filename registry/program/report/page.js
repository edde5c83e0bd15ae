// The elements of a page. The data's text reaches it only through `add`, as text.
"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
document.title = titleOf(data);

const least = values => values.reduce((a, b) => (b ?? a) < a ? b : a, Infinity);
const most = values => values.reduce((a, b) => (b ?? a) > a ? b : a, -Infinity);
const sum = values => values.reduce((a, b) => a + b, 0);
const largest = values => Math.max(0, most(values), -least(values));
const unique = values => [...new Set(values)];
const capital = text => text.charAt(0).toUpperCase() + text.slice(1);
const counted = (count, noun) => `${number(count, 9)} ${noun}${count === 1 ? "" : "s"}`;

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

function add(parent, tag, text = "", className = "") {
  const element = Object.assign(document.createElement(tag), {textContent: text});
  if (className) element.className = className;
  return parent.appendChild(element);
}

const say = (text, className) => add(document.body, "p", text, className);
const note = text => say(text, "note");

// A heading with what `fill` adds, unless that is only prose about charts that were left out.
function section(title, fill) {
  const heading = add(document.body, "h2", title);
  fill();
  const added = [];
  for (let element = heading; element; element = element.nextElementSibling) added.push(element);
  if (added.slice(1).every(element => element.className === "note")) added.forEach(element => element.remove());
}

// `source` has the version and the date, unless the first release wrote it.
function showTitle(kind, source) {
  add(document.body, "h1", data.name);
  const date = source.date?.replace(/T(\d+:\d+).*/, ", $1 UTC");
  note([kind, `Wakeloom ${source.version ?? ""}`, date].filter(Boolean).join(" · "));
}

// Each is a label with its phrases.
function showFacts(facts) {
  const known = facts.filter(fact => fact[1].length);
  const list = known.length && add(document.body, "dl");
  for (const [label, phrases] of known) {
    add(list, "dt", label);
    add(list, "dd", phrases.join("; "));
  }
}

// Each has a title, a value in an SI unit, and perhaps an error, digits and a remark. Those without a value are left out.
function showKeyFigures(figures) {
  const box = add(document.body, "div", "", "figures");
  for (const {title, value, error, unit, remark, signed, digits} of figures.filter(each => Number.isFinite(each.value))) {
    const card = add(box, "div");
    const shown = measurement(value, error, unit, signed, digits ?? (signed ? 2 : 4));
    add(card, "small", capital(title));
    add(card, "b", shown.value);
    add(card, "span", `${shown.error && ` ${shown.error}`}${shown.unit === "°" ? "" : " "}${shown.unit}`);
    if (remark) add(card, "small", remark);
  }
  if (!box.children.length) box.remove();
}

// A column has a title and values. With a `unit` those are numbers, which share one scale; `signed` adds their plus
// signs. Otherwise each is text, or {text, link}, and `right` aligns it as a number. A table that is too wide for a page
// is split, and each part repeats the first `fixed` columns.
function table(columns, fixed = columns.length) {
  const room = Math.max(3, 8 - fixed);
  const rest = columns.slice(fixed);
  const parts = Math.ceil(rest.length / room);
  if (parts > 1) {
    for (const part of grouped(rest, (_, index) => Math.floor(index * parts / rest.length)).values()) table([...columns.slice(0, fixed), ...part]);
    return;
  }
  const count = columns[0].values.length;
  if (!count) return;
  const element = add(add(document.body, "div", "", count <= 25 ? "scroll short" : "scroll"), "table");
  const top = add(add(element, "thead"), "tr");
  const body = add(element, "tbody");
  const rows = columns[0].values.map(() => add(body, "tr"));
  for (const {title, values, unit, signed, right, size, digits} of columns) {
    const scale = unit === undefined ? null : scaleOf(unit, size ?? largest(values), digits);
    const style = scale || right ? "number" : "";
    add(top, "th", titled(title, scale?.unit), style);
    values.forEach((cell, row) => {
      if (cell?.text !== undefined) add(add(rows[row], "td"), "a", cell.text).href = cell.link;
      else add(rows[row], "td", scale ? scale.text(cell, signed) : cell ?? "–", style);
    });
  }
}
