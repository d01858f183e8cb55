// Users' text enters the page as text nodes alone. It is never given to Plotly, which would read tags in it.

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
