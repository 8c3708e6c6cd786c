// Draws the profile that the page carries. Its strings only ever become text nodes and attribute values.
"use strict";

const profile = JSON.parse(document.getElementById("profile").textContent);

const PALETTE = ["#6aa5e8", "#f2a354", "#6fc58d", "#e88490", "#b39ae6", "#5fc6cf", "#dcc553", "#c9a184"];
const GREY = "#b4bac2";
const COMFORTABLE_LOAD = 0.7;
const MOST_ROWS = 200;
const LONG_FILE_LINES = 600;
const CONTEXT_LINES = 8;

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat()) node.append(child);
  return node;
}
const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** A section with nothing to show is left out. */
function show(id, ...children) {
  const node = document.getElementById(id);
  node.replaceChildren(...children);
  if (children.length === 0) node.closest("section").hidden = true;
}

// Figures and names

const sum = (values) => values.reduce((total, value) => total + value, 0);
const greatest = (values) => values.reduce((most, value) => Math.max(most, value), 0);
const figure = (value) => (value >= 10 || value === 0 ? value.toFixed(0) : value.toPrecision(2));
const percent = (share) => (share > 0 ? `${(100 * share).toFixed(1)}%` : "");
const loadText = (load) => `${figure(100 * load)}%`;
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

function bytes(count) {
  if (count < 1024) return `${count} B`;
  return count < 2 ** 20 ? `${figure(count / 1024)} KiB` : `${figure(count / 2 ** 20)} MiB`;
}

function colourOf(name) {
  const index = profile.parts.findIndex((part) => part.name === name);
  return index < 0 || profile.parts[index].kind === "scheduler" ? GREY : PALETTE[index % PALETTE.length];
}

const placeText = ({ file, line, column }) => `${file.split("/").pop()}:${line}${column ? `:${column}` : ""}`;

function linkTo(place, text = placeText(place)) {
  const file = profile.sources.findIndex((source) => source.file === place.file);
  return file < 0 ? text : html("a", { href: `#f${file}-l${place.line}`, title: place.file }, text);
}

/** `columns` holds a heading, a class and the function that gives a row's cell. */
function table(rows, columns) {
  const row = (tag, cell) => html("tr", {}, columns.map((column) => html(tag, { class: column[1] }, cell(column))));
  const body = rows.slice(0, MOST_ROWS).map((item) => row("td", ([, , cell]) => cell(item) ?? ""));
  return html("table", {}, row("th", ([heading]) => heading), body);
}

// The overview

function verdict() {
  if (profile.load > 1) return ["No", "It needs more than one core", "bad"];
  if (profile.latePeriods > 0) return ["With a buffer", `${counted(profile.latePeriods, "period")} too slow`, "bad"];
  return [profile.worstPeriod.load > COMFORTABLE_LOAD ? "Narrowly" : "Yes", "No period is too slow", "good"];
}

function drawOverview() {
  document.title = `${profile.title} - saol profile`;
  show("title", profile.title);
  const basis = `${counted(profile.samples, "sample")} in ${counted(profile.runs, "run")}`;
  show("basis", `${profile.seconds.toFixed(1)} s at ${profile.sampleRate} Hz; ${basis}`);

  const tile = (name, value, detail, mood = "") =>
    html("div", {}, html("dt", {}, name), html("dd", { class: mood }, value), html("dd", {}, detail));
  const worst = profile.worstPeriod;
  const sounding = worst.sounding.map(({ part, notes }) => `${notes} ${part}`).join(", ") || "nothing";
  const stages = profile.startUp.map(({ stage, seconds }) => `${stage}\u00a0${figure(1000 * seconds)}`);
  show(
    "overview",
    tile("Real time", ...verdict()),
    tile("Mean load", loadText(profile.load), profile.load > 0 ? `${figure(1 / profile.load)}× real time` : ""),
    tile("Worst period", loadText(worst.load), `At ${worst.seconds.toFixed(3)} s, with ${sounding}`),
    tile("At most", counted(profile.peakNotes, "note"), profile.peakBytes > 0 ? bytes(profile.peakBytes) : ""),
    tile("Start-up", `${figure(1000 * sum(profile.startUp.map(({ seconds }) => seconds)))} ms`, stages.join(", ")),
  );
}

// Load over time

/** Round numbers from 0 to `end`, about `count` of them. */
function ticks(end, count) {
  const power = 10 ** Math.floor(Math.log10(end / count));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= end / count);
  return Array.from({ length: Math.floor(end / step) + 1 }, (_, index) => Number((index * step).toPrecision(6)));
}

function drawChart() {
  const totals = profile.peakLoads.map((_, column) => sum(profile.parts.map((part) => part.loads[column])));
  const top = 1.15 * greatest(totals);
  if (top === 0) return;

  const [width, height, left, bottom] = [Math.max(document.getElementById("chart").clientWidth, 200), 200, 52, 176];
  const x = (seconds) => left + ((width - left - 12) * Math.min(seconds, profile.seconds)) / profile.seconds;
  const y = (load) => bottom * (1 - load / top);
  const edges = (column) => [x(column * profile.columnSeconds), x((column + 1) * profile.columnSeconds)];
  const rule = (load, kind) => svg("line", { class: kind, x1: left, x2: x(profile.seconds), y1: y(load), y2: y(load) });

  const axes = [
    ...ticks(95 * top, 4).flatMap((tick) => [
      rule(tick / 100, "grid"),
      svg("text", { x: left - 6, y: y(tick / 100) + 4, "text-anchor": "end" }, `${tick}%`),
    ]),
    ...ticks(profile.seconds, width / 110).map((tick) =>
      svg("text", { x: x(tick), y: height - 7, "text-anchor": "middle" }, `${tick} s`),
    ),
  ];

  const outline = (loads) => loads.flatMap((load, column) => edges(column).map((edge) => `${edge},${y(load)}`));
  let floor = totals.map(() => 0);
  const bands = profile.parts.map((part) => {
    const below = outline(floor).reverse();
    floor = floor.map((load, column) => load + part.loads[column]);
    return svg("polygon", { class: "band", fill: colourOf(part.name), points: [...outline(floor), ...below].join(" ") });
  });

  const columns = totals.map((total, column) => {
    const [from, to] = edges(column);
    const lines = [
      `${(column * profile.columnSeconds).toFixed(2)} s: ${loadText(total)}`,
      `worst period: ${loadText(profile.peakLoads[column])}`,
      ...profile.parts.filter((part) => part.loads[column] > 0).map((part) => `${part.name}: ${loadText(part.loads[column])}`),
    ];
    return svg("rect", { class: "column", x: from, width: to - from, height: bottom }, svg("title", {}, lines.join("\n")));
  });

  const marker = svg("path", { class: "worst", d: `M${x(profile.worstPeriod.seconds) - 5},0 h10 l-5,8 z` },
    svg("title", {}, `The worst period: ${loadText(profile.worstPeriod.load)}`));
  const frame = { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": "Load over time, by instrument" };
  show("chart", svg("svg", frame, axes, bands, top > 1 ? [rule(1, "limit")] : [], columns, marker));
}

function lanesOf({ noteLanes, laneFill, frameLanes, turnLanes }) {
  if (noteLanes > 1) return `${noteLanes} notes, ${(100 * laneFill).toFixed(0)}% full`;
  if (frameLanes > 1) return `${frameLanes} frames`;
  if (turnLanes > 1) return `${turnLanes} iterations of a loop`;
  return frameLanes === 1 ? "none" : "";
}

function drawTables() {
  const swatch = (part) => html("span", { class: "swatch", style: `background: ${colourOf(part.name)}` });
  show("parts", table(profile.parts, [
    ["Instrument", "", (part) => [swatch(part), part.passes ? linkTo(part, part.name) : `(${part.name})`]],
    ["Time", "figure", (part) => percent(part.share)],
    ...["i", "k", "a"].map((pass) => [`${pass}-pass`, "figure", (part) => percent(part.passes?.[pass])]),
    ["Notes", "figure", (part) => part.peakNotes],
    ["Memory", "figure", (part) => part.passes && bytes(part.peakBytes)],
    ["Lanes", "", lanesOf],
  ]));

  const tableIfAny = (rows, columns) => (rows.length > 0 ? [table(rows, columns)] : []);
  show("opcodes", ...tableIfAny(profile.callSites, [
    ["Opcode", "", (site) => site.opcode],
    ["Total", "figure", (site) => percent(site.total)],
    ["Self", "figure", (site) => percent(site.self)],
    ["Called at", "", (site) => linkTo(site)],
  ]));
  show("remarks", ...tableIfAny(profile.remarks, [
    ["At", "", (remark) => linkTo(remark)],
    ["Time", "figure", (remark) => percent(remark.share)],
    ["", "", (remark) => remark.text],
  ]));
}

// The flame graph

/** `path` leads from the root to the node that fills the width. */
function drawFlames(path) {
  const ROW_PIXELS = 24;
  const boxes = [];
  let rows = 0;
  const addBox = (nodes, left, width) => {
    const node = nodes.at(-1);
    const label = `${node.name} ${percent(node.share)}`;
    const title = node.file ? `${label}\n${placeText(node)}` : label;
    const box = html("button", { title }, width > 0.09 ? label : width > 0.03 ? node.name : "");
    const [top, background] = [`${(nodes.length - 1) * ROW_PIXELS}px`, colourOf(nodes[1]?.name)];
    Object.assign(box.style, { top, background, left: `${100 * left}%`, width: `${100 * width}%` });
    box.addEventListener("click", () => drawFlames(nodes));
    boxes.push(box);
    rows = Math.max(rows, nodes.length);
  };
  const addCalls = (nodes, left) => {
    for (const child of nodes.at(-1).children) {
      const width = child.share / path.at(-1).share;
      if (width < 0.001) break;
      addBox([...nodes, child], left, width);
      addCalls([...nodes, child], left);
      left += width;
    }
  };
  if (profile.samples > 0) path.forEach((_, depth) => addBox(path.slice(0, depth + 1), 0, 1));
  addCalls(path, 0);
  document.getElementById("flames").style.height = `${rows * ROW_PIXELS}px`;
  show("flames", ...boxes);
}

// The source

function listing({ file, text }, fileIndex) {
  const inFile = (items) => items.filter((item) => item.file === file);
  const costs = new Map(inFile(profile.lines).map((cost) => [cost.line, cost]));
  const remarks = inFile(profile.remarks);
  const hottest = greatest(profile.lines.map((cost) => cost.total));
  const lines = text.replace(/\n$/, "").split("\n");

  const rowsOf = (number) => {
    const { self = 0, total = 0 } = costs.get(number) ?? {};
    const bar = (kind, share) => html("span", { class: kind, style: `width: ${(100 * share) / hottest}%` });
    const heat = { class: "heat", title: `Self ${percent(self) || "0%"}, total ${percent(total)}` };
    return [
      html("div", { class: "line", id: `f${fileIndex}-l${number}` },
        html("span", { class: "figure" }, percent(total)),
        total > 0 ? html("span", heat, bar("total", total), bar("self", self)) : html("span", {}),
        html("span", { class: "figure quiet" }, number),
        html("code", {}, lines[number - 1])),
      ...remarks.filter(({ line }) => line === number).map((remark) => html("p", { class: "remark" }, remark.text)),
    ];
  };

  // A long file shows only the neighbourhood of the lines that the report mentions, until asked for more.
  const near = new Set();
  for (const { line } of [...costs.values(), ...remarks, ...inFile(profile.parts)]) {
    for (let offset = -CONTEXT_LINES; offset <= CONTEXT_LINES; ++offset) near.add(line + offset);
  }
  const isShown = (number) => lines.length <= LONG_FILE_LINES || near.has(number);
  const fold = (numbers) => {
    const button = html("button", {}, `Show ${counted(numbers.length, "line")}`);
    button.addEventListener("click", () => button.replaceWith(html("div", {}, numbers.flatMap(rowsOf))));
    return button;
  };

  const rows = [];
  for (let number = 1; number <= lines.length; ) {
    const hidden = [];
    while (number <= lines.length && !isShown(number)) hidden.push(number++);
    rows.push(...(hidden.length > 0 ? [fold(hidden)] : rowsOf(number++)));
  }
  return html("div", {}, html("h3", {}, file), html("div", { class: "listing" }, rows));
}

drawOverview();
drawTables();
drawFlames([profile.callTree]);
show("sources", ...profile.sources.map(listing));
drawChart();
window.addEventListener("resize", drawChart);
