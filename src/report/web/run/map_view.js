// The 3D view and its controls.

const PICK_PIXELS = 20;
const EVERYTHING = 1e30;

class MapView {
  constructor(painter) {
    this.painter = painter;
    this.camera = new Camera();
    this.hiddenLines = new Set();
    this.closeUpView = null;
    this.listen();
    this.resize();
    this.update();
    this.frameAll();
  }

  listen() {
    const coloring = byId("coloring");
    for (const [name, isOffered] of Object.entries(COLORINGS)) if (isOffered) addElement(coloring, "option", "", name);
    coloring.onchange = byId("planes").onchange = () => this.showCloseUp(null);
    byId("slice-low").oninput = byId("slice-high").oninput = () => this.draw();
    byId("whole-map").onclick = () => {
      selection.set(null);
      this.frameAll();
    };
    steerCamera(byId("overlay"), this.camera, { onMove: () => this.draw(), onClick: (x, y) => this.pick(x, y) });
    new ResizeObserver(() => this.resize()).observe(byId("overlay"));
  }

  resize() {
    const { clientWidth: width, clientHeight: height } = byId("overlay");
    if (width === 0) return;
    Object.assign(this.camera, { width, height });
    for (const id of ["points", "overlay"]) Object.assign(byId(id), { width: width * devicePixelRatio, height: height * devicePixelRatio });
    this.draw();
  }

  lookFromAbove(isAbove) {
    Object.assign(this.camera, isAbove ? { pitch: FROM_ABOVE, yaw: 0 } : { pitch: OBLIQUE });
    if (selection.scan === null) this.frameAll();
    this.draw();
  }

  /** An oblique view looks along whichever of some headings lets it come closest. */
  frameAll() {
    const cloud = overviewAt(SCANS.poses);
    const someOf = (count, at) => Array.from({ length: Math.min(count, 1000) }, (_, i) => at(Math.floor(i * Math.max(count / 1000, 1))));
    const path = someOf(SCANS.count, (i) => SCANS.poses[i].origin);
    const points = someOf(cloud.length / 3, (i) => pointAt(cloud, i));
    const toPath = points.map((point) => Math.min(...path.map((origin) => distance(origin, point))));
    const [reach] = quantiles(toPath, 0.85);
    const shown = [...path, ...points.filter((_, i) => toPath[i] <= reach)];
    const distanceAt = (yaw) => {
      this.camera.yaw = yaw;
      this.camera.frame(shown);
      return this.camera.distance;
    };
    const yaws = this.camera.isAbove ? [0] : [0, 0.4, -0.4, 0.8, -0.8, 1.2, -1.2, 1.57];
    distanceAt(yaws.reduce((best, yaw) => (distanceAt(yaw) < distanceAt(best) ? yaw : best)));
    this.draw();
  }

  /** Takes one of a close-up's views, or null for the whole map. */
  showCloseUp(view) {
    if (view || this.closeUpView || !this.scene || this.shownChoice !== this.choice) {
      this.closeUpView = view;
      this.update();
    }
  }

  get choice() {
    return byId("planes").checked ? "planes" : byId("coloring").value;
  }

  /** Centres on the selected scan. The view comes closer only if it is too far out to show it. */
  focus() {
    if (selection.scan !== null) {
      const { origin } = this.scene.poses[selection.scan];
      const cloud = this.closeUpView?.cloud;
      const rangeM = cloud ? quantiles(heightsOf(cloud).map((_, i) => distance(pointAt(cloud, i), origin)), 0.8)[0] : 40;
      const farthest = FOCAL_LENGTH * Math.max(rangeM, 4);
      this.camera.target = origin;
      if (this.camera.distance > 1.5 * farthest) this.camera.distance = farthest;
    }
    this.draw();
  }

  update() {
    this.shownChoice = this.choice;
    if (this.closeUpView) this.scene = closeUpScene(this.closeUpView);
    else this.scene = this.choice === "planes" ? planesScene() : mapScene(this.choice);
    this.lines = pathLines(this.scene.poses);
    this.heights = quantiles(heightsOf(this.scene.layers.at(-1).positions), 0.002, 0.998);
    fillLegend(byId("map-legend"), { scale: this.scene.scale, lines: this.lines, hidden: this.hiddenLines, onToggle: () => this.draw() });
    byId("map-caption").textContent = this.scene.caption;
    this.draw();
  }

  /** The heights between the two sliders. A slider at its end cuts nothing off. */
  slice() {
    const [low, high] = [byId("slice-low"), byId("slice-high")].map((slider) => slider.valueAsNumber).sort((a, b) => a - b);
    const heightAt = (share) => this.heights[0] + share * (this.heights[1] - this.heights[0]);
    byId("slice-text").textContent = low === 0 && high === 1 ? "all" : `${heightAt(low).toFixed(1)} to ${heightAt(high).toFixed(1)} m`;
    return [low > 0 ? heightAt(low) : -EVERYTHING, high < 1 ? heightAt(high) : EVERYTHING];
  }

  draw() {
    this.nextFrame ??= requestAnimationFrame(() => {
      this.nextFrame = null;
      this.painter.paint(this.scene.layers, this.camera, this.slice());
      const overlay = new Overlay(byId("overlay"), this.camera);
      for (const line of this.lines) if (!this.hiddenLines.has(line.name)) overlay.line(line);
      overlay.selected(selection, this.scene.poses);
      overlay.scaleBar();
    });
  }

  /** Selects the scan nearest to a pixel. A doubted one counts as large as its dot. */
  pick(x, y) {
    const project = this.camera.projection();
    const gaps = this.scene.poses.map(({ origin }, i) => {
      const pixel = project(origin);
      return pixel ? Math.hypot(pixel[0] - x, pixel[1] - y) - (SCANS.tracking[i] === "good" ? 0 : 4) : Infinity;
    });
    const nearest = gaps.reduce((best, gap, i) => (gap < gaps[best] ? i : best), 0);
    if (gaps[nearest] < PICK_PIXELS) selection.set(nearest);
  }
}
