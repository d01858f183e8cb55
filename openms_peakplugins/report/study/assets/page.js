// Fills the page of a study.

const MOST_PLOTTED = 3000;
const MOST_LISTED = 1000;

// Replaces every packed array in the data.
async function unpacked(value) {
  if (value?.planes !== undefined) return unpack(value);
  if (value && typeof value === "object") for (const key in value) value[key] = await unpacked(value[key]);
  return value;
}

function showLegend(study) {
  const swatch = (group) => element("i", [], { style: `background: ${colourOf(study, group)}` });
  byId("legend").append(...study.groups.map((name, group) => element("span", [swatch(group), name])));
  const parts = [];
  const [rows, peaks] = [study.rows.names.length, study.peaks.names.length];
  if (rows < study.all_rows) parts.push(`${counted(rows)} of the ${counted(study.all_rows)} spectra`);
  if (peaks < study.all_peaks) parts.push(`the ${counted(peaks)} largest of ${counted(study.all_peaks)} peaks`);
  if (parts.length) byId("omissions").textContent = `To keep the page small, it holds ${parts.join(" and ")}.`;
}

// A column has a `title`, `values`, and may have `texts` to show for them. A click on a title sorts by it, up or down.
function showTable(table, columns, sortedBy, direction, onRow) {
  const { values } = columns[sortedBy];
  const isMissing = (row) => values[row] === "" || Number.isNaN(values[row]);
  const byName = new Intl.Collator("en", { numeric: true }).compare;
  const compare = (a, b) => (typeof a === "string" ? byName(a, b) : a - b);
  const rows = indices(0, values.length).sort((a, b) => isMissing(a) - isMissing(b) || direction * compare(values[a], values[b]));
  const head = columns.map(({ title }, place) => {
    const onclick = () => showTable(table, columns, place, place === sortedBy ? -direction : 1, onRow);
    const ariaSort = place !== sortedBy ? "none" : direction > 0 ? "ascending" : "descending";
    return element("th", element("button", title, { onclick }), { ariaSort });
  });
  const text = (value) => (typeof value === "string" ? value : numberText(value));
  const cells = (row) => columns.map((column) => element("td", text((column.texts ?? column.values)[row])));
  const body = rows.slice(0, MOST_LISTED).map((row) => element("tr", cells(row), { onclick: () => onRow?.(row) }));
  const caption = rows.length > MOST_LISTED ? `The first ${counted(MOST_LISTED)} of ${counted(rows.length)}` : "";
  table.replaceChildren(element("caption", caption), element("thead", element("tr", head)), element("tbody", body));
}

function listSpectra({ rows: { names, group, flags, numbers }, groups }) {
  const columns = [
    { title: "name", values: names },
    { title: "group", values: group.map((each) => groups[each] ?? "") },
    { title: "flags", values: flags },
    { title: "peaks to align by", values: numbers.clear_peaks },
    { title: "normalisation factor", values: numbers.scale },
    { title: "ppm off before alignment", values: numbers.shift_before },
    { title: "ppm off after it", values: numbers.shift_after },
  ];
  showTable(byId("spectra"), columns, 2, 1);
}

function listDifferences(study, view) {
  const { highest, ratio, separation, q } = study.differences;
  const columns = [
    { title: "peak", values: view.mz, texts: indices(0, view.mz.length).map((peak) => view.title(peak)) },
    { title: "highest in", values: highest.map((group) => study.groups[group]) },
    { title: "second highest, in % of the highest", values: ratio.map((each) => 100 * each) },
    { title: "separation", values: separation },
    { title: "q-value", values: q },
  ];
  const isTested = q.some(Number.isFinite);
  showTable(byId("differences"), columns.slice(0, isTested ? 5 : 4), ...(isTested ? [4, 1] : [3, -1]), view.goTo);
}

async function fillStudyPage() {
  const study = await unpacked(JSON.parse(byId("study-data").textContent));
  const isImage = Boolean(study.pixels);
  const palette = indices(0, study.groups.length).map((group) => GROUP_COLOURS[group % GROUP_COLOURS.length]);
  study.colours = isImage ? ["#8b93a1", ...palette.slice(0, -1)] : palette;
  const every = Math.ceil(study.rows.names.length / MOST_PLOTTED);
  study.plotted = indices(0, study.rows.names.length).filter((row) => row % every === 0);
  // An element with `data-needs` stays only if the study has that part.
  study.plate = !isImage;
  for (const each of document.querySelectorAll("[data-needs]")) each.hidden = !study[each.dataset.needs];
  showHeading(study);
  showLegend(study);
  listSpectra(study);
  await loadPlotly();

  const view = new PeakView(study);
  if (isImage) await showSegments(study);
  await showComponents(study);
  await showMeans(study, view);
  if (study.differences) listDifferences(study, view);
  await showShifts(study);
  if (study.calibrants) await showCalibrants(study.calibrants);
  if (study.clusters) await showClusters(study, view);
  if (study.replicates) await showReplicates(study);
  await view.show(study.peaks.first);
}

await draw(fillStudyPage);
