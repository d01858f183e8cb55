// One peak across all spectra of a study, as points or as an ion image.

class PeakView {
  constructor(study) {
    const { mz, unit, areas, errors, means } = study.peaks;
    Object.assign(this, { study, mz, unit, areas, errors, profileMz: means.mz, curves: means.curves });
    const choice = byId("choice");
    choice.append(...indices(0, mz.length).map((peak) => element("option", this.title(peak))));
    choice.onchange = () => this.show(choice.selectedIndex);
    byId("previous-peak").onclick = () => this.show(choice.selectedIndex - 1);
    byId("next-peak").onclick = () => this.show(choice.selectedIndex + 1);
    byId("sought").onchange = ({ target }) => target.value && this.show(this.nearest(target.valueAsNumber));
  }

  goTo = (peak) => this.show(peak).then(() => byId("peak").scrollIntoView({ block: "nearest" }));

  nearest(sought) {
    const distances = this.mz.map((mz) => Math.abs(mz - sought));
    return distances.indexOf(Math.min(...distances));
  }

  title(peak) {
    return `m/z ${this.study.peaks.names[peak]} ${this.study.peaks.labels[peak]}`.trim();
  }

  column(cells, peak) {
    const count = this.study.rows.names.length;
    return cells.subarray(peak * count, (peak + 1) * count).map((value) => value * this.unit[peak]);
  }

  // `data-shown` on the body names the peak whose drawing is complete.
  async show(peak) {
    byId("choice").selectedIndex = peak;
    byId("previous-peak").disabled = peak === 0;
    byId("next-peak").disabled = peak === this.mz.length - 1;
    await (this.study.pixels ? showImage(this.study, "across", this.column(this.areas, peak)) : this.showPoints(peak));
    await this.showProfile(peak);
    document.body.dataset.shown = this.study.peaks.names[peak];
  }

  showPoints(peak) {
    const { study } = this;
    const [areas, errors] = [this.areas, this.errors].map((cells) => this.column(cells, peak));
    const rows = indices(0, areas.length).sort((one, other) => study.rows.group[one] - study.rows.group[other]);
    const tip = (row) => `${numberText(areas[row], 4)} \u00b1 ${numberText(errors[row], 2)}`;
    const markers = rowMarkers(study, rows, (_, place) => place + 1, (row) => areas[row], { tip });
    markers.error_y = { array: rows.map((row) => errors[row]), color: "#9ca3af", thickness: 1, width: 0 };
    const axes = { xaxis: axis("spectra, by group"), yaxis: axis("area", { rangemode: "tozero", zeroline: true }) };
    return plot("across", [markers], axes);
  }

  showProfile(peak) {
    const { centres, reach } = this.study.peaks.means;
    const around = (values) => values.subarray(Math.max(centres[peak] - reach, 0), centres[peak] + reach + 1);
    const x = around(this.profileMz);
    const traces = this.curves.map(([group, values]) => ({
      ...{ x, y: around(values), mode: "lines", hovertext: literal(this.study.groups[group] ?? "all spectra") },
      line: { color: colourOf(this.study, group), width: 1.4 },
    }));
    const marks = [...this.mz].filter((mz) => mz >= x[0] && mz <= x.at(-1));
    const shapes = marks.map((mz) => ({
      ...{ type: "line", x0: mz, x1: mz, yref: "paper", y0: 0, y1: 1, layer: "below" },
      line: { color: mz === this.mz[peak] ? "#374151" : "#d1d5db", width: 1, dash: "dot" },
    }));
    const axes = { xaxis: axis("m/z", { tickformat: "~f", showgrid: false }), yaxis: axis("intensity"), shapes };
    return plot("profile", traces, axes);
  }
}
