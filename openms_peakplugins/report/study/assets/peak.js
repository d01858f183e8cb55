// One peak across all spectra of a study, as points or as an ion image.

class PeakView {
  static async of(study) {
    const { mz, mean, unit, areas, errors, means } = study.peaks;
    const packed = Object.entries({ mz, mean, unit, areas, errors, profileMz: means.mz, ...study.pixels });
    const arrays = await unpackNamed(packed.filter(([, value]) => value?.planes));
    return Object.assign(new PeakView(), { study, curves: await unpackNamed(means.curves) }, Object.fromEntries(arrays));
  }

  // The peaks from the largest down.
  get bySize() {
    return indices(0, this.mz.length).sort((one, other) => (this.mean[other] || 0) - (this.mean[one] || 0));
  }

  title(peak) {
    return `m/z ${this.study.peaks.names[peak]} ${this.study.peaks.labels[peak]}`.trim();
  }

  column(cells, peak) {
    const count = this.study.rows.names.length;
    return cells.subarray(peak * count, (peak + 1) * count).map((value) => value * this.unit[peak]);
  }

  connect() {
    const choice = byId("choice");
    choice.append(...indices(0, this.mz.length).map((peak) => element("option", this.title(peak))));
    choice.onchange = () => this.show(choice.selectedIndex);
    byId("previous-peak").onclick = () => this.show(choice.selectedIndex - 1);
    byId("next-peak").onclick = () => this.show(choice.selectedIndex + 1);
    byId("sought").onchange = ({ target }) => {
      const distances = this.mz.map((mz) => Math.abs(mz - target.valueAsNumber));
      if (target.value) this.show(distances.indexOf(Math.min(...distances)));
    };
  }

  // `data-shown` on the body names the peak whose drawing is complete.
  async show(peak) {
    byId("choice").selectedIndex = peak;
    byId("previous-peak").disabled = peak === 0;
    byId("next-peak").disabled = peak === this.mz.length - 1;
    await (this.study.pixels ? this.showImage(byId("across"), peak) : this.showPoints(peak));
    await this.showProfile(peak);
    document.body.dataset.shown = this.study.peaks.names[peak];
  }

  showPoints(peak) {
    const { study } = this;
    const [areas, errors] = [this.areas, this.errors].map((cells) => this.column(cells, peak));
    const rows = indices(0, areas.length).sort((one, other) => study.rows.group[one] - study.rows.group[other]);
    const markers = rowMarkers(study, rows, (_, place) => place + 1, (row) => areas[row]);
    markers.error_y = { array: rows.map((row) => errors[row]), color: "#9ca3af", thickness: 1, width: 0 };
    const axes = { xaxis: axis("spectra, by group"), yaxis: axis("area", { rangemode: "tozero", zeroline: true }) };
    const tipOf = ({ customdata: row }) =>
      `${rowText(study, row)}\n${numberText(areas[row], 4)} \u00b1 ${numberText(errors[row], 2)}`;
    return plotWithTips(byId("across"), [markers], axes, tipOf);
  }

  async showImage(box, peak) {
    const { x, y } = this.study.pixels;
    const areas = this.column(this.areas, peak);
    const z = y.map(() => new Float64Array(x.length).fill(NaN));
    areas.forEach((area, row) => (z[this.down[row]][this.across[row]] = area));
    await keepTicksWhole(await Plotly.newPlot(box, ...ionImage({ x, y, z }, areas), PLOT_CONFIG));
  }

  showProfile(peak) {
    const { centres, reach } = this.study.peaks.means;
    const around = (values) => values.subarray(Math.max(centres[peak] - reach, 0), centres[peak] + reach + 1);
    const x = around(this.profileMz);
    const traces = [...this.curves].map(([group, values]) => ({
      ...{ x, y: around(values), meta: group, mode: "lines" },
      line: { color: colourOf(group), width: 1.4 },
    }));
    const marks = [...this.mz].filter((mz) => mz >= x[0] && mz <= x.at(-1));
    const shapes = marks.map((mz) => ({
      ...{ type: "line", x0: mz, x1: mz, yref: "paper", y0: 0, y1: 1, layer: "below" },
      line: { color: mz === this.mz[peak] ? "#374151" : "#d1d5db", width: 1, dash: "dot" },
    }));
    const axes = { xaxis: axis("m/z", { tickformat: "~f", showgrid: false }), yaxis: axis("intensity"), shapes };
    const tipOf = ({ data, x }) => `${this.study.groups[data.meta] ?? "mean"}\nm/z ${significant(x, 7)}`;
    return plotWithTips(byId("profile"), traces, axes, tipOf);
  }
}
