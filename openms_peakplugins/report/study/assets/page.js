// Fills the page of a study.

const MOST_PLOTTED = 3000;
const MOST_LISTED = 1000;
const IMAGED_PEAKS = 6;

function showLegend(study) {
  byId("legend").append(...study.groups.map((name, group) => element("span", [swatch(group), name])));
  const parts = [];
  const [rows, peaks] = [study.rows.names.length, study.peaks.names.length];
  if (rows < study.all_rows) parts.push(`${counted(rows)} of the ${counted(study.all_rows)} spectra`);
  if (peaks < study.all_peaks) parts.push(`the ${counted(peaks)} largest of ${counted(study.all_peaks)} peaks`);
  if (parts.length) byId("omissions").textContent = `To keep the page small, it holds ${parts.join(" and ")}.`;
}

function listSpectra(study) {
  const { names, group, flags } = study.rows;
  const rows = indices(0, names.length).sort((one, other) => Boolean(flags[other]) - Boolean(flags[one]));
  const rest = rows.length > MOST_LISTED ? ` Only ${counted(MOST_LISTED)} are listed; -out_samples has all.` : "";
  byId("spectra-note").textContent = `Flagged spectra come first.${rest}`;
  for (const row of rows.slice(0, MOST_LISTED)) {
    const numbers = ["clear_peaks", "scale", "shift_before", "shift_after"].map((key) => study.numbers[key][row]);
    const texts = [names[row], study.groups[group[row]] ?? "", flags[row], ...numbers.map((each) => numberText(each))];
    const cells = texts.map((text) => element("td", text));
    byId("spectra").tBodies[0].append(element("tr", cells, { className: flags[row] ? "flagged" : "" }));
  }
}

async function showLargestImages(view) {
  const peaks = view.bySize.slice(0, IMAGED_PEAKS);
  const boxes = peaks.map(() => element("div"));
  byId("images").append(...peaks.map((peak, place) => element("figure", [element("figcaption", view.title(peak)), boxes[place]])));
  for (const [place, peak] of peaks.entries()) await view.showImage(boxes[place], peak);
}

async function fillStudyPage() {
  const study = JSON.parse(byId("study-data").textContent);
  showHeading(study);
  showLegend(study);
  study.numbers = Object.fromEntries(await unpackNamed(Object.entries(study.rows.numbers)));
  const every = Math.ceil(study.rows.names.length / MOST_PLOTTED);
  study.plotted = indices(0, study.rows.names.length).filter((row) => row % every === 0);
  listSpectra(study);
  await loadPlotly();

  const optional = { imaging: "pixels", calibration: "calibrants", clusters: "clusters", agreement: "replicates" };
  for (const [id, key] of Object.entries(optional)) byId(id).hidden = !study[key];
  const view = await PeakView.of(study);
  view.connect();
  if (study.pixels) await showLargestImages(view);
  await showShifts(study);
  if (study.calibrants) await showCalibrants(study.calibrants);
  if (study.clusters) await showClusters(study, (peak) => view.show(peak).then(() => byId("peak").scrollIntoView()));
  await showComponents(study);
  if (study.replicates) await showReplicates(study.replicates);
  await view.show(view.bySize[0]);
}

await draw(fillStudyPage);
