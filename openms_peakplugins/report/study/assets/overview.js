// The plots of a whole study.

// After Okabe and Ito, for readers with any colour vision; then Tol's.
const GROUP_COLOURS = [
  "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9",
  "#332288", "#999933", "#882255", "#44aa99", "#aa4499", "#117733",
];
const MARKERS_LABELLED = 4;
const colourOf = (study, group) => study.colours[group] ?? "#6b7280";
const numberText = (value, digits = 3) => (Number.isFinite(value) ? significant(value, digits) : "");

// Plotly reads tags in its text, so users' names reach it only through this.
const literal = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

// A trace's `hovertext` is its tip.
function plot(box, traces, axes) {
  const withTips = traces.map((trace) => ({ hoverinfo: "text", ...trace }));
  return Plotly.newPlot(box, withTips, layout(axes), PLOT_CONFIG);
}

function rowText(study, row, more = "") {
  const { names, group, flags } = study.rows;
  return [names[row], study.groups[group[row]], flags[row], more].filter(Boolean).map(literal).join("<br>");
}

// A marker for each of the rows, in its group's colour.
function rowMarkers(study, rows, x, y, { open = false, tip = (row) => numberText(y(row)) } = {}) {
  const symbol = rows.map((row) => (study.rows.flags[row] ? "x" : "circle") + (open ? "-open" : ""));
  const color = rows.map((row) => colourOf(study, study.rows.group[row]));
  const marker = { color, symbol, size: rows.length > 500 ? 3 : 7 };
  const hovertext = rows.map((row) => rowText(study, row, tip(row)));
  return { x: rows.map(x), y: rows.map(y), mode: "markers", marker, hovertext };
}

// `values` has one for each row. `style` replaces the colours of an ion image.
async function showImage(study, box, values, style = {}) {
  const { x, y, across, down } = study.pixels;
  const z = y.map(() => new Float64Array(x.length).fill(NaN));
  values.forEach((value, row) => (z[down[row]][across[row]] = value));
  const [[image], axes] = ionImage({ x, y, z }, values);
  if (style.showscale === false) axes.margin.r = 4;
  await keepTicksWhole(await Plotly.newPlot(box, [{ ...image, ...style }], axes, PLOT_CONFIG));
}

function showSegments(study) {
  const count = study.colours.length;
  const colorscale = study.colours.flatMap((colour, each) => [[each / count, colour], [(each + 1) / count, colour]]);
  return showImage(study, "segments", study.rows.group, { colorscale, zmin: -0.5, zmax: count - 0.5, showscale: false });
}

// One above the other, each with the m/z of the peaks that mark its group best.
async function showMeans(study, view) {
  const { highest, separation, q } = study.differences ?? {};
  const marks = (group) => (peak) => highest?.[peak] === group && separation[peak] > 1 && !(q[peak] > 0.05);
  const [traces, annotations, axes] = [[], [], {}];
  const top = Math.max(...view.curves.map(([, y]) => y.reduce((most, value) => Math.max(most, value))));
  for (const [lane, [group, y]] of view.curves.entries()) {
    const [number, color] = [lane ? lane + 1 : "", colourOf(study, group)];
    const yref = `y${number}`;
    const title = { text: literal((study.groups[group] ?? "all spectra").slice(0, 20)), font: { color, size: 12 } };
    traces.push({ x: view.profileMz, y, yaxis: yref, mode: "lines", hoverinfo: "x", line: { color, width: 1 } });
    axes[`yaxis${number}`] = axis("", lane ? { title, matches: "y" } : { title });
    const markers = indices(0, view.mz.length).filter(marks(group)).sort((a, b) => separation[b] - separation[a]);
    for (const [place, peak] of markers.slice(0, MARKERS_LABELLED).entries()) {
      const tip = { x: view.mz[peak], y: y[study.peaks.means.centres[peak]], yref, ax: 0, ayref: yref };
      tip.ay = top * (1 - 0.2 * place);
      const look = { arrowhead: 0, arrowwidth: 1, arrowcolor: "#d1d5db", font: { size: 10 } };
      annotations.push({ ...tip, ...look, text: study.peaks.names[peak] });
    }
  }
  byId("means").style.height = `${Math.max(130 * traces.length + 70, 320)}px`;
  const grid = { rows: traces.length, columns: 1, ygap: 0.15 };
  const drawn = await plot("means", traces, { ...axes, annotations, grid, xaxis: axis("m/z", { tickformat: "~f" }) });
  drawn.on("plotly_click", ({ points }) => view.goTo(view.nearest(points[0].x)));
}

async function showShifts(study) {
  const { mz, rows, ppm } = study.warps;
  const curves = rows.map((row, place) => ({
    ...{ x: mz, y: ppm.subarray(place * mz.length, (place + 1) * mz.length), hovertext: rowText(study, row) },
    ...{ mode: "lines", opacity: 0.6, line: { color: colourOf(study, study.rows.group[row]), width: 1 } },
  }));
  await plot("warps", curves, { xaxis: axis("m/z", { tickformat: "~f" }), yaxis: axis("shift, ppm") });

  const { shift_before: before, shift_after: after } = study.rows.numbers;
  const markers = [
    rowMarkers(study, study.plotted, (row) => row + 1, (row) => before[row], { open: true }),
    rowMarkers(study, study.plotted, (row) => row + 1, (row) => after[row]),
  ];
  await plot("shifts", markers, { xaxis: axis("spectrum"), yaxis: axis("distance, ppm", { rangemode: "tozero" }) });
}

async function showCalibrants({ mz, before, after }) {
  for (const [box, y] of [["uncalibrated", before], ["calibrants", after]]) {
    const axes = { xaxis: axis("m/z", { tickformat: "~f" }), yaxis: axis("error, ppm", { zeroline: true }) };
    await plot(box, [{ x: mz, y, mode: "markers", hoverinfo: "x+y", marker: { size: 8 } }], axes);
  }
}

async function showClusters(study, view) {
  const { rows, peaks, heights, places, scores } = study.clusters;
  const isNamed = rows.length <= 100;
  byId("heat-map").style.height = `${98 + Math.max(isNamed ? 14 * rows.length : 700, 160)}px`;
  const cells = {
    type: "heatmap",
    z: rows.map((_, place) => scores.subarray(place * peaks.length, (place + 1) * peaks.length)),
    hovertext: rows.map((row) => peaks.map((peak) => rowText(study, row, view.title(peak)))),
    ...{ zmin: -2.5, zmax: 2.5, showscale: false, colorscale: [[0, "#2166ac"], [0.5, "#f7f7f7"], [1, "#b2182b"]] },
  };
  const tree = {
    ...{ x: heights.flatMap((link) => [...link, null]), y: places.flatMap((link) => [...link, null]) },
    ...{ xaxis: "x2", mode: "lines", hoverinfo: "skip", line: { color: "#374151", width: 1 } },
  };
  const groups = rowMarkers(study, rows, () => peaks.length, (_, place) => place, { tip: () => "" });
  const ticks = (texts) => ({ tickvals: indices(0, texts.length), ticktext: texts.map(literal), fixedrange: true });
  const [across, down] = [peaks.map((peak) => study.peaks.names[peak]), rows.map((row) => study.rows.names[row])];
  const axes = {
    xaxis: axis("", { ...ticks(across), domain: [0.13, 1], range: [-0.5, peaks.length + 0.5], tickangle: -90 }),
    xaxis2: { domain: [0, 0.125], autorange: "reversed", visible: false, fixedrange: true },
    yaxis: axis("", { ...ticks(down), range: [rows.length - 0.5, -0.5], side: "right", visible: isNamed }),
    margin: { l: 4, r: isNamed ? 170 : 4, t: 28, b: 70 },
    font: { size: 9 },
  };
  const drawn = await plot("heat-map", [cells, tree, groups], axes);
  drawn.on("plotly_click", ({ points: [{ x }] }) => x < peaks.length && view.goTo(peaks[x]));
}

async function showComponents(study) {
  const { scores, shares } = study.components;
  const title = (number) => `PC ${number + 1} (${Math.round(100 * shares[number])}% of the variance)`;
  // A failed spot has a profile of noise, far from all others; so has a pixel off the tissue.
  const isUsable = (row) => study.rows.usable[row];
  if (study.pixels) {
    for (const [number, values] of scores.entries()) {
      const box = element("div");
      byId("images").append(element("figure", [element("figcaption", title(number)), box]));
      const style = { colorscale: "RdBu", zauto: true, zmid: 0, showscale: false };
      await showImage(study, box, values.map((value, row) => (isUsable(row) ? value : NaN)), style);
    }
    return;
  }
  const rows = study.plotted.filter(isUsable);
  for (const [id, up] of [["first-components", 1], ["later-components", 2]]) {
    const markers = rowMarkers(study, rows, (row) => scores[0][row], (row) => scores[up][row], { tip: () => "" });
    await plot(id, [markers], { xaxis: axis(title(0)), yaxis: axis(title(up)) });
  }
}

function showReplicates(study) {
  const { names, group, quartiles: [low, median, high] } = study.replicates;
  const [array, arrayminus] = [high, low].map((ends) => ends.map((end, place) => Math.abs(end - median[place])));
  const markers = {
    ...{ y: median, mode: "markers", marker: { color: group.map((each) => colourOf(study, each)), size: 8 } },
    hovertext: names.map((name, place) => `${literal(name)}<br>${numberText(median[place])}%`),
    error_y: { array, arrayminus, color: "#9ca3af", thickness: 1, width: 0 },
  };
  const named = indices(0, names.length).filter((place) => place % Math.ceil(names.length / 70) === 0);
  const ticks = { tickvals: named, ticktext: named.map((place) => literal(names[place].slice(-30))) };
  const xaxis = axis("", { ...ticks, tickangle: -45, automargin: true });
  return plot("replicates", [markers], { xaxis, yaxis: axis("CV, %", { rangemode: "tozero" }) });
}
