// Users' text enters the page as text nodes alone. Plotly reads tags, so it gets such text only escaped.

const byId = (id) => document.getElementById(id);

function element(tag, content = [], properties = {}) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...[content].flat());
  return node;
}

function showFacts(list, facts) {
  list.replaceChildren(...facts.map(([name, value]) => element("div", [element("dt", name), element("dd", value)])));
}

function showWarnings(box, lines) {
  box.replaceChildren(...lines.map((line) => element("p", line, { className: "warning" })));
}

const counted = (number) => number.toLocaleString("en-US");

function significant(value, digits) {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size >= 1e7 || (size > 0 && size < 1e-4) ? rounded.toExponential() : String(rounded);
}

// The first index at which an increasing array reaches the value.
function bisect(array, value) {
  let [low, high] = [0, array.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (array[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

const indices = (first, stop) => Array.from({ length: Math.max(stop - first, 0) }, (_, i) => first + i);

const PLOT_CONFIG = {
  responsive: true,
  displaylogo: false,
  showTips: false,
  modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "autoScale2d", "toImage"]],
};

function axis(title, more = {}) {
  return { title: { text: title }, gridcolor: "#eef0f3", zeroline: false, exponentformat: "SI", ...more };
}

function layout(more) {
  const font = { family: "system-ui, sans-serif", size: 12 };
  return { margin: { l: 70, r: 10, t: 28, b: 44 }, font, showlegend: false, hovermode: "closest", ...more };
}

function showHeading(run) {
  document.title = byId("title").textContent = run.title;
  showFacts(byId("facts"), run.facts);
  showWarnings(byId("warnings"), run.warnings);
  for (const { key, value, default: usual, description } of run.parameters) {
    const texts = [key, usual === null ? value : `${value} (default: ${usual})`, description];
    const cells = texts.map((text) => element("td", text));
    byId("parameters").tBodies[0].append(element("tr", cells, { className: usual === null ? "" : "changed" }));
  }
  byId("citations").append(...run.citations.map((text) => element("p", text)));
}

async function loadPlotly() {
  document.head.append(element("script", new TextDecoder().decode(await unpackBytes(byId("plotly-source").text))));
}

// The element `status` goes once the page is filled.
async function draw(fill) {
  byId("status").textContent = "Drawing...";
  try {
    await fill();
    byId("status").remove();
  } catch (error) {
    byId("status").textContent = `This browser cannot draw the page; one from 2023 or later can. (${error})`;
    throw error;
  }
}

// The traces and the layout of an image. `cells` has `z` and its coordinates; the colours follow `values`.
function ionImage(cells, values) {
  const lit = values.filter((value) => value > 0).sort();
  const image = {
    ...{ type: "heatmap", ...cells },
    ...{ zmin: 0, zmax: lit[Math.floor(0.99 * lit.length)] ?? 1, colorscale: "Viridis" },
    colorbar: { thickness: 10, outlinewidth: 0, exponentformat: "SI" },
    hoverongaps: false,
    hovertemplate: "x %{x}, y %{y}<br>%{z:.3g}<extra></extra>",
  };
  const plain = { showgrid: false, constrain: "domain", tick0: 0 };
  const axes = {
    xaxis: axis("", plain),
    yaxis: axis("", { ...plain, autorange: "reversed", scaleanchor: "x" }),
    margin: { l: 36, r: 60, t: 30, b: 24 },
  };
  return [[image], layout(axes)];
}

// Tick marks at whole numbers only, for an axis of this length.
function wholeTicks(length) {
  const step = Math.max(length / 7, 1);
  const power = 10 ** Math.floor(Math.log10(step));
  return { tickmode: "linear", tick0: 0, dtick: power * [1, 2, 5, 10].find((factor) => factor * power >= step) };
}

// Changes the layout as `changes` says, now and after each zoom.
function followView(plot, changes) {
  const isZoom = (change) => Object.keys(change).some((key) => /^[xy]axis\.(auto)?range/.test(key));
  plot.on("plotly_relayout", (change) => isZoom(change) && Plotly.relayout(plot, changes()));
  return Plotly.relayout(plot, changes());
}

// For an image, whose axes count pixels.
function keepTicksWhole(plot) {
  const step = ({ range }) => wholeTicks(Math.abs(range[1] - range[0])).dtick;
  return followView(plot, () => ({ "xaxis.dtick": step(plot.layout.xaxis), "yaxis.dtick": step(plot.layout.yaxis) }));
}
