// The plots of a whole study. Names are users' text, so the page shows them in tips and labels of its own.

// After Okabe and Ito, for readers with any colour vision; then Tol's.
const GROUP_COLOURS = [
  "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9",
  "#332288", "#999933", "#882255", "#44aa99", "#aa4499", "#117733",
];
const colourOf = (group) => (group < 0 ? "#6b7280" : GROUP_COLOURS[group % GROUP_COLOURS.length]);
const swatch = (group) => element("i", [], { style: `background: ${colourOf(group)}` });
const numberText = (value, digits = 3) => (Number.isFinite(value) ? significant(value, digits) : "");

// `tipOf` turns the point under the pointer into text.
async function plotWithTips(box, traces, axes, tipOf) {
  const tip = byId("tip");
  const quiet = traces.map((trace) => ({ hoverinfo: "none", ...trace }));
  const plot = await Plotly.newPlot(box, quiet, layout(axes), PLOT_CONFIG);
  plot.on("plotly_hover", ({ points, event }) => {
    tip.textContent = tipOf(points[0]);
    tip.hidden = false;
    tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20)}px`;
    tip.style.top = `${event.clientY + 14}px`;
  });
  plot.on("plotly_unhover", () => (tip.hidden = true));
  return plot;
}

function rowText(study, row) {
  const { names, group, flags } = study.rows;
  return [names[row], study.groups[group[row]], flags[row]].filter(Boolean).join("\n");
}

// A marker for each of the rows, in its group's colour.
function rowMarkers(study, rows, x, y, open = false) {
  const symbol = rows.map((row) => (study.rows.flags[row] ? "x" : "circle") + (open ? "-open" : ""));
  const marker = { color: rows.map((row) => colourOf(study.rows.group[row])), symbol, size: rows.length > 500 ? 3 : 7 };
  return { x: rows.map(x), y: rows.map(y), customdata: rows, mode: "markers", marker };
}

async function showShifts(study) {
  const { mz, rows } = study.warps;
  const ppm = await unpack(study.warps.ppm);
  const curves = rows.map((row, place) => ({
    ...{ x: mz, y: ppm.subarray(place * mz.length, (place + 1) * mz.length), meta: row },
    ...{ mode: "lines", opacity: 0.6, line: { color: colourOf(study.rows.group[row]), width: 1 } },
  }));
  const axes = { xaxis: axis("m/z", { tickformat: "~f" }), yaxis: axis("shift, ppm") };
  await plotWithTips(byId("warps"), curves, axes, ({ data, y }) => `${rowText(study, data.meta)}\n${numberText(y)} ppm`);

  const { shift_before: before, shift_after: after } = study.numbers;
  const markers = [
    rowMarkers(study, study.plotted, (row) => row + 1, (row) => before[row], true),
    rowMarkers(study, study.plotted, (row) => row + 1, (row) => after[row]),
  ];
  const sizes = { xaxis: axis("spectrum"), yaxis: axis("distance, ppm", { rangemode: "tozero" }) };
  const tipOf = ({ customdata, y }) => `${rowText(study, customdata)}\n${numberText(y)} ppm`;
  await plotWithTips(byId("shifts"), markers, sizes, tipOf);
}

async function showCalibrants(packed) {
  const { mz, before, after } = Object.fromEntries(await unpackNamed(Object.entries(packed)));
  const traces = [
    { x: mz, y: before, mode: "markers", marker: { color: colourOf(0), symbol: "circle-open", size: 8 } },
    { x: mz, y: after, mode: "markers", marker: { color: colourOf(0), size: 8 }, xaxis: "x2", yaxis: "y2" },
  ];
  const axes = {
    xaxis: axis("m/z", { tickformat: "~f", domain: [0, 0.46] }),
    xaxis2: axis("m/z", { tickformat: "~f", domain: [0.54, 1] }),
    yaxis: axis("error, ppm"),
    yaxis2: axis("", { anchor: "x2", zeroline: true }),
  };
  await plotWithTips(byId("calibrants"), traces, axes, ({ x, y }) => `m/z ${x}\n${numberText(y)} ppm`);
}

async function showClusters(study, onPeak) {
  const { rows, peaks, heights, places } = study.clusters;
  const scores = await unpack(study.clusters.scores);
  const isNamed = rows.length <= 100;
  byId("clustering").style.height = `${98 + Math.max(isNamed ? 14 * rows.length : 700, 160)}px`;
  const label = (row) => element("div", [swatch(study.rows.group[row]), isNamed ? study.rows.names[row] : ""]);
  byId("row-names").append(...rows.map(label));
  const cells = {
    type: "heatmap",
    z: rows.map((_, place) => scores.subarray(place * peaks.length, (place + 1) * peaks.length)),
    ...{ zmin: -2.5, zmax: 2.5, showscale: false, colorscale: [[0, "#2166ac"], [0.5, "#f7f7f7"], [1, "#b2182b"]] },
  };
  const tree = {
    ...{ x: heights.flatMap((link) => [...link, null]), y: places.flatMap((link) => [...link, null]) },
    ...{ xaxis: "x2", mode: "lines", hoverinfo: "skip", line: { color: "#374151", width: 1 } },
  };
  const ticks = { tickvals: indices(0, peaks.length), ticktext: peaks.map((peak) => study.peaks.names[peak]) };
  const axes = {
    xaxis: axis("", { ...ticks, domain: [0.13, 1], tickangle: -90, tickfont: { size: 8 }, fixedrange: true }),
    xaxis2: { domain: [0, 0.125], autorange: "reversed", visible: false, fixedrange: true },
    yaxis: { range: [rows.length - 0.5, -0.5], visible: false, fixedrange: true },
    margin: { l: 4, r: 4, t: 28, b: 70 },
  };
  const tipOf = ({ x, y }) => `${rowText(study, rows[y])}\nm/z ${study.peaks.names[peaks[x]]}`;
  const plot = await plotWithTips(byId("heat-map"), [cells, tree], axes, tipOf);
  plot.on("plotly_click", ({ points }) => onPeak(peaks[points[0].x]));
}

async function showComponents(study) {
  const scores = await Promise.all(study.components.scores.map(unpack));
  const title = (number) => `PC ${number + 1} (${Math.round(100 * study.components.shares[number])}%)`;
  // A failed spot has a profile of noise, far from all others.
  const rows = study.plotted.filter((row) => !/failed|empty/.test(study.rows.flags[row]));
  for (const [id, up] of [["first-components", 1], ["later-components", 2]]) {
    const markers = rowMarkers(study, rows, (row) => scores[0][row], (row) => scores[up][row]);
    const axes = { xaxis: axis(title(0)), yaxis: axis(title(up)) };
    await plotWithTips(byId(id), [markers], axes, ({ customdata }) => rowText(study, customdata));
  }
}

async function showReplicates({ names, group, quartiles: [low, median, high] }) {
  const [array, arrayminus] = [high, low].map((ends) => ends.map((end, place) => Math.abs(end - median[place])));
  const markers = {
    ...{ x: indices(1, names.length + 1), y: median, mode: "markers", marker: { color: group.map(colourOf), size: 8 } },
    error_y: { array, arrayminus, color: "#9ca3af", thickness: 1, width: 0 },
  };
  const axes = {
    xaxis: axis("specimen", names.length < 20 ? { dtick: 1 } : {}),
    yaxis: axis("CV, %", { rangemode: "tozero" }),
  };
  await plotWithTips(byId("replicates"), [markers], axes, ({ x, y }) => `${names[x - 1]}\n${numberText(y)}%`);
}
