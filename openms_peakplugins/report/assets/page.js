// Fills the page. `data-shown` on the body names the spectrum whose drawing is complete.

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

function omissions(spectrum, points, peaks) {
  const lines = [];
  if (points < spectrum.all_points) {
    lines.push(
      `To keep the page small, it holds ${counted(points)} of this spectrum's ${counted(spectrum.all_points)} ` +
        "points: all around the tallest peaks, and an outline elsewhere.",
    );
  }
  if (peaks < spectrum.all_peaks) {
    lines.push(`Only the ${counted(peaks)} tallest of ${counted(spectrum.all_peaks)} peaks are listed and marked.`);
  }
  return lines;
}

// Returns the function that shows the spectrum at a place in the list.
function setUpSpectra(run, spectra) {
  const choice = byId("choice");
  const table = new PeakTable((row) => plot.zoomToPeak(row));
  const plot = new SpectrumPlot(run.colours, (range) => table.setRange(range));

  async function show(place) {
    const spectrum = spectra[place];
    choice.selectedIndex = place;
    byId("previous-spectrum").disabled = place === 0;
    byId("next-spectrum").disabled = place === spectra.length - 1;
    const [mz, curves, peaks] = await Promise.all([
      unpack(spectrum.mz),
      unpackNamed(Object.entries(spectrum.curves)),
      unpackNamed(spectrum.peaks),
    ]);
    if (choice.selectedIndex !== place) return;
    showFacts(byId("spectrum-facts"), spectrum.facts);
    const omitted = omissions(spectrum, mz.length, peaks.get("mz").length);
    showWarnings(byId("spectrum-notes"), [...spectrum.notes, ...omitted]);
    table.setColumns(peaks);
    await plot.show(mz, curves, peaks, spectrum.is_sech);
    document.body.dataset.shown = spectrum.index;
  }

  for (const { index, label, all_peaks } of spectra) {
    choice.append(element("option", `${index}: ${label} (${counted(all_peaks)} peaks)`));
  }
  if (spectra.length < run.picked) {
    byId("sample-note").textContent =
      `${counted(spectra.length)} of the ${counted(run.picked)} picked spectra: ` +
      "the one with the most peaks, and a random sample.";
  }
  choice.onchange = () => show(choice.selectedIndex);
  byId("previous-spectrum").onclick = () => show(choice.selectedIndex - 1);
  byId("next-spectrum").onclick = () => show(choice.selectedIndex + 1);
  byId("whole").onclick = () => plot.zoom(null);
  return show;
}

async function fillPage() {
  const [run, spectra] = ["run-data", "spectra-data"].map((id) => JSON.parse(byId(id).textContent));
  showHeading(run);
  if (spectra.length === 0) return;
  document.head.append(element("script", new TextDecoder().decode(await unpackBytes(byId("plotly-source").text))));
  byId("detail").hidden = false;
  byId("overview").hidden = run.picked < 2;
  byId("imaging").hidden = !run.images;
  const show = setUpSpectra(run, spectra);
  if (run.picked > 1) {
    const goTo = (place) => show(place).then(() => byId("detail").scrollIntoView());
    await showTrends(run, spectra.map(({ index }) => index), goTo);
    await showIons(run);
  }
  if (run.images) await showImages(run.images);
  const counts = spectra.map(({ all_peaks }) => all_peaks);
  await show(counts.indexOf(Math.max(...counts)));
}

byId("status").textContent = "Drawing...";
try {
  await fillPage();
  byId("status").remove();
} catch (error) {
  byId("status").textContent = `This browser cannot draw the page; one from 2023 or later can. (${error})`;
  throw error;
}
