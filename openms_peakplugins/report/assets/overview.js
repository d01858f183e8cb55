// The plots of the whole run.

async function showTrends(run, shownIndices, onChoice) {
  const traces = [];
  const axes = { xaxis: axis("spectrum index", { anchor: "y2", tickformat: ",d" }) };
  for (const [place, [name, packed]] of Object.entries(run.trends).entries()) {
    const { index, mean, least, greatest } = Object.fromEntries(await unpackNamed(Object.entries(packed)));
    const common = { x: index, yaxis: `y${place + 1}`, mode: "lines" };
    const band = { ...common, line: { width: 0 }, hoverinfo: "skip" };
    traces.push(
      { ...band, y: least },
      { ...band, y: greatest, fill: "tonexty", fillcolor: `${run.colours.fit}30` },
      { ...common, y: mean, name, hoverinfo: "x+y", line: { color: run.colours.fit, width: 1.3 } },
    );
    if (place === 0) {
      const y = shownIndices.map((shown) => mean[bisect(index, shown + 1) - 1]);
      const marker = { color: run.colours.peaks, size: 6 };
      traces.push({ x: shownIndices, y, customdata: indices(0, y.length), mode: "markers", hoverinfo: "x", marker });
    }
    axes[place ? "yaxis2" : "yaxis"] = axis(name, { domain: place ? [0, 0.45] : [0.55, 1], rangemode: "tozero" });
    if (index.at(-1) - index[0] < 10) axes.xaxis.dtick = 1;
  }
  const binned = run.trend_width > 1 ? `Mean and range of every ${counted(run.trend_width)} spectra. ` : "";
  byId("trend-note").textContent = `${binned}A dot marks a spectrum that is shown below; click it to go there.`;
  const plot = await Plotly.newPlot(byId("trends"), traces, layout(axes), PLOT_CONFIG);
  plot.on("plotly_click", ({ points }) => points[0].customdata !== undefined && onChoice(points[0].customdata));
}

async function showIons(run) {
  const [mz, height] = await Promise.all([unpack(run.ions.mz), unpack(run.ions.height)]);
  const sticks = {
    x: [...mz].flatMap((x) => [x, x, null]),
    y: [...height].flatMap((y) => [0, y, null]),
    mode: "lines",
    line: { color: run.colours.fit, width: 1.2 },
    hoverinfo: "skip",
  };
  const hovertemplate = "m/z %{x:.4f}<br>mean height %{y:.4g}<extra></extra>";
  const tips = { x: mz, y: height, mode: "markers", marker: { color: run.colours.fit, size: 2 }, hovertemplate };
  const axes = { xaxis: axis("m/z", { tickformat: "~f" }), yaxis: axis("mean height", { rangemode: "tozero" }) };
  await Plotly.newPlot(byId("ions"), [sticks, tips], layout(axes), PLOT_CONFIG);
}

async function showImages({ ions, width, binning, first_x, first_y }) {
  const binned = binning > 1 ? ` A cell is the mean of ${binning} by ${binning} pixels.` : "";
  byId("image-note").textContent =
    `The summed height of the picked peaks in each m/z range, strongest ion first. Colours end at the 99th ` +
    `percentile, and what was not measured is white.${binned}`;
  const boxes = ions.map(({ mz, tolerance }) => {
    const caption = mz === undefined ? "All peaks" : `m/z ${mz.toFixed(4)} \u00b1 ${significant(tolerance, 2)}`;
    const box = element("div");
    byId("images").append(element("figure", [element("figcaption", caption), box]));
    return box;
  });
  for (const [place, box] of boxes.entries()) {
    const values = await unpack(ions[place].values);
    const lit = values.filter((value) => value > 0).sort();
    const middle = (binning - 1) / 2;
    const image = {
      type: "heatmap",
      z: indices(0, values.length / width).map((row) => values.subarray(row * width, (row + 1) * width)),
      ...{ x0: first_x + middle, dx: binning, y0: first_y + middle, dy: binning },
      ...{ zmin: 0, zmax: lit[Math.floor(0.99 * lit.length)] ?? 1, colorscale: "Viridis" },
      colorbar: { thickness: 10, outlinewidth: 0, exponentformat: "SI" },
      hoverongaps: false,
      hovertemplate: "x %{x}, y %{y}<br>%{z:.3g}<extra></extra>",
    };
    const plain = { showgrid: false, constrain: "domain" };
    const axes = {
      xaxis: axis("", plain),
      yaxis: axis("", { ...plain, autorange: "reversed", scaleanchor: "x" }),
      margin: { l: 36, r: 60, t: 8, b: 24 },
    };
    await Plotly.newPlot(box, [image], layout(axes), PLOT_CONFIG);
  }
}
