// Puts the run's page together.

function offerViews(mapView, flatView) {
  const showFlat = (isFlat) => byId("map").classList.toggle("flat", isFlat);
  if (!mapView) return showFlat(true);
  addChoices(byId("views"), [{ name: "3D" }, { name: "from above" }, { name: "flat" }], ({ name }) => {
    showFlat(name === "flat");
    if (name !== "flat") mapView.lookFromAbove(name === "from above");
  });
  byId("points").addEventListener("webglcontextlost", () => showFlat(true));
  addEventListener("beforeprint", () => flatView.drawAt(byId("map").clientWidth));
}

function showRun() {
  const painter = Painter.on(byId("points"));
  const mapView = painter && new MapView(painter);
  offerViews(mapView, makeFlatView(byId("flat-view")));
  byId("level-note").textContent = levelNote();
  plotTracking(byId("tracking-plots"));
  if (FIXES.length > 0) plotFixes(byId("fix-plots"));
  plotCosts(byId("cost-plots"));
  listPlaces(byId("places"));
  document.querySelectorAll("#warnings li").forEach(linkWarning);

  selection.onChange(() => {
    const closeUp = closeUpOf(selection);
    describeSelection(byId("selected"), closeUp, mapView && ((view) => mapView.showCloseUp(view)));
    mapView?.showCloseUp(closeUp?.views[0] ?? null);
    mapView?.focus();
    if (selection.scan !== null) sharedRange.include(SCANS.number[selection.scan]);
  });
  byId("previous").onclick = () => selection.step(-1);
  byId("next").onclick = () => selection.step(1);
  followKeys();
  followAddress(() => byId("explorer").scrollIntoView({ block: "nearest" }));
  return mapView;
}

const MAP_VIEW = SCANS.count > 0 ? showRun() : null;
for (const section of document.querySelectorAll(".of-scans")) section.hidden = SCANS.count === 0;
