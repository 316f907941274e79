// Line plots on a canvas, with a legend, hover values, and zoom by dragging a box.
//
// plot(element, {
//   xLabel, yLabel,   with their units
//   series: [{name, x, y, color?, dashed?, note?(index)}],   a null in y leaves a gap
//   height?,          in pixels
//   path?,            the series are curves in a plane: equal scales, hover finds the nearest point
//   stacked?,         areas on top of each other; the series share their x
//   bands?: [{name, color, spans: [[fromX, toX]]}],
//   image?: {name, color, canvas, x: [min, max], y: [min, max]},   behind the series
// })
//
// Unless `path` is set, x rises and the y axis includes 0. Names are shown as text, never as HTML.

const PALETTE = ["#2a78d6", "#eb6834", "#1baf7a", "#eda100", "#c65fb5", "#56b4e9", "#7a63d1", "#d94a4a", "#8a939e"];

function addElement(parent, tag, className = "", text = "") {
  const element = parent.appendChild(document.createElement(tag));
  if (className) element.className = className;
  element.textContent = text;
  return element;
}

function addLabel(parent, color, text) {
  addElement(parent, "span", "swatch").style.background = color;
  parent.append(text);
}

class Plot {
  constructor(parent, options) {
    this.options = { height: options.path ? 520 : 240, bands: [], ...options };
    this.series = options.series.map((series, i) => ({ color: PALETTE[i % PALETTE.length], ...series }));
    this.bands = this.options.bands.filter((band) => band.spans.length > 0);
    this.hidden = new Set();
    this.zoom = null;
    this.dragStart = null;

    this.addLegend(addElement(parent, "div", "legend"));
    this.box = addElement(parent, "div", "plot");
    this.canvas = addElement(this.box, "canvas");
    this.canvas.setAttribute("role", "img");
    this.canvas.setAttribute("aria-label", `${options.yLabel} over ${options.xLabel}`);
    this.overlay = addElement(this.box, "canvas");
    this.tooltip = addElement(this.box, "div", "tooltip");
    this.tooltip.hidden = true;
    this.listen();
    this.draw();
  }

  addLegend(legend) {
    for (const item of [...this.series, ...this.bands, this.options.image].filter(Boolean)) {
      const button = addElement(legend, "button");
      addLabel(button, item.color, item.name);
      button.setAttribute("aria-pressed", true);
      button.onclick = () => {
        if (!this.hidden.delete(item)) this.hidden.add(item);
        button.setAttribute("aria-pressed", !this.hidden.has(item));
        this.draw();
      };
    }
  }

  listen() {
    const at = (event) => [event.offsetX, event.offsetY];
    this.overlay.onmousedown = (event) => {
      event.preventDefault();
      this.dragStart = at(event);
    };
    this.overlay.onmousemove = (event) => (this.dragStart ? this.drawDrag(...at(event)) : this.hover(...at(event)));
    this.overlay.onmouseup = (event) => this.endDrag(...at(event));
    this.overlay.onmouseleave = () => {
      this.dragStart = null;
      this.clearOverlay();
    };
    this.overlay.ondblclick = () => {
      this.zoom = null;
      this.draw();
    };
    new ResizeObserver(() => this.box.clientWidth !== this.width && this.draw()).observe(this.box);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.draw());
  }

  /** The series that are switched on, each with `top`: where its line is drawn. */
  layers() {
    let below = null;
    return this.series.filter((series) => !this.hidden.has(series)).map((series) => {
      const top = below ? series.y.map((y, i) => below[i] + y) : series.y;
      if (this.options.stacked) below = top;
      return { ...series, top };
    });
  }

  wholeView() {
    const widen = ([min, max], before, after) => [min - before * (max - min), max + after * (max - min)];
    const x = extentOf(this.shown.map((layer) => layer.x));
    const tops = this.shown.map((layer) => layer.top);
    if (!this.options.path) return { x, y: widen(extentOf([[0], ...tops]), 0, 0.06) };
    return { x: widen(x, 0.12, 0.12), y: widen(extentOf(tops), 0.12, 0.12) };
  }

  penOf(canvas) {
    canvas.width = this.width * devicePixelRatio;
    canvas.height = this.options.height * devicePixelRatio;
    canvas.style.height = this.options.height + "px";
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    return pen;
  }

  draw() {
    this.width = this.box.clientWidth;
    if (this.width === 0) return;
    this.shown = this.layers();
    this.axes = new Axes(this.width, this.options.height, this.zoom ?? this.wholeView(), this.options.path);
    this.overlayPen = this.penOf(this.overlay);
    const pen = this.penOf(this.canvas);
    this.axes.draw(pen, this.options.xLabel, this.options.yLabel);
    this.axes.clip(pen);
    if (this.options.image && !this.hidden.has(this.options.image)) this.drawImage(pen, this.options.image);
    for (const band of this.bands) if (!this.hidden.has(band)) this.drawBand(pen, band);
    for (const layer of this.options.stacked ? [...this.shown].reverse() : this.shown) this.drawLayer(pen, layer);
  }

  drawImage(pen, image) {
    const [left, right] = image.x.map((x) => this.axes.pixelX(x));
    const [bottom, top] = image.y.map((y) => this.axes.pixelY(y));
    pen.drawImage(image.canvas, left, top, right - left, bottom - top);
  }

  drawBand(pen, band) {
    pen.beginPath();
    for (const span of band.spans) {
      const [left, right] = span.map((x) => this.axes.pixelX(x));
      pen.rect(left, this.axes.top, Math.max(right - left, 2), this.axes.height);
    }
    pen.fillStyle = band.color;
    pen.globalAlpha = 0.3;
    pen.fill();
    pen.globalAlpha = 1;
  }

  /** Calls back with the pixels worth drawing, or with null at a gap: the lowest and the highest
   *  of each pixel column, so that 50,000 values cost no more than 2,000 and no spike is lost. */
  forEachPixel({ x, top }, visit) {
    const cell = (i) => Math.round(this.axes.pixelX(x[i])) + (this.options.path ? 1e9 * Math.round(this.axes.pixelY(top[i])) : 0);
    for (let i = 0; i < x.length;) {
      if (!Number.isFinite(top[i])) {
        visit(null);
        ++i;
        continue;
      }
      const here = cell(i);
      let low = i;
      let high = i;
      for (++i; i < x.length && Number.isFinite(top[i]) && cell(i) === here; ++i) {
        if (top[i] < top[low]) low = i;
        if (top[i] > top[high]) high = i;
      }
      for (const k of [Math.min(low, high), Math.max(low, high)]) visit([this.axes.pixelX(x[k]), this.axes.pixelY(top[k])]);
    }
  }

  drawLayer(pen, layer) {
    const line = new Path2D();
    let joined = this.options.stacked;
    if (joined) line.moveTo(this.axes.pixelX(layer.x[0]), this.axes.pixelY(0));
    this.forEachPixel(layer, (pixel) => {
      if (pixel && joined) line.lineTo(...pixel);
      else if (pixel) line.moveTo(pixel[0] - 0.01, pixel[1]);  // A lone value shows as a dot.
      joined = pixel !== null;
    });
    Object.assign(pen, { fillStyle: layer.color, strokeStyle: layer.color, lineCap: "round", lineJoin: "round" });
    if (this.options.stacked) {
      line.lineTo(this.axes.pixelX(layer.x[layer.x.length - 1]), this.axes.pixelY(0));
      pen.fill(line);
      return;
    }
    pen.lineWidth = layer.width ?? (this.options.path ? 2 : 1.5);
    pen.setLineDash(layer.dashed ? [5, 7] : []);
    pen.stroke(line);
  }

  clearOverlay() {
    this.overlayPen.clearRect(0, 0, this.width, this.options.height);
    this.tooltip.hidden = true;
  }

  nearest(layer, mouseX, mouseY) {
    let best = { layer, index: -1, distance: Infinity };
    for (let index = 0; index < layer.x.length; ++index) {
      const dx = this.axes.pixelX(layer.x[index]) - mouseX;
      const dy = this.options.path ? this.axes.pixelY(layer.top[index]) - mouseY : 0;
      if (dx * dx + dy * dy < best.distance) best = { layer, index, distance: dx * dx + dy * dy };
    }
    return best;
  }

  hover(mouseX, mouseY) {
    this.clearOverlay();
    let hits = this.shown.map((layer) => this.nearest(layer, mouseX, mouseY)).filter((hit) => hit.index >= 0);
    if (hits.length === 0 || !this.axes.contains(mouseX, mouseY)) return;
    if (this.options.path) hits = [hits.reduce((a, b) => (b.distance <= a.distance ? b : a))];

    const { layer: first, index: at } = hits[0];
    this.tooltip.replaceChildren();
    addElement(this.tooltip, "div", "", `${this.options.xLabel}: ${formatValue(first.x[at])}`);
    if (this.options.path) addElement(this.tooltip, "div", "", `${this.options.yLabel}: ${formatValue(first.y[at])}`);
    for (const { layer, index } of hits) {
      const text = this.options.path ? layer.name : `${layer.name}: ${formatValue(layer.y[index])}`;
      addLabel(addElement(this.tooltip, "div"), layer.color, text);
      if (Number.isFinite(layer.top[index])) this.mark(layer, index);
    }
    if (first.note) addElement(this.tooltip, "div", "", first.note(at));

    this.tooltip.hidden = false;
    const fitsRight = mouseX + 14 + this.tooltip.offsetWidth < this.width;
    this.tooltip.style.left = (fitsRight ? mouseX + 14 : mouseX - 14 - this.tooltip.offsetWidth) + "px";
    this.tooltip.style.top = Math.max(0, mouseY - this.tooltip.offsetHeight) + "px";
  }

  mark(layer, index) {
    const pen = this.overlayPen;
    pen.beginPath();
    pen.arc(this.axes.pixelX(layer.x[index]), this.axes.pixelY(layer.top[index]), 3.5, 0, 2 * Math.PI);
    Object.assign(pen, { fillStyle: layer.color, strokeStyle: themeColor("ink") });
    pen.fill();
    pen.stroke();
  }

  drawDrag(x, y) {
    this.clearOverlay();
    const [fromX, fromY] = this.dragStart;
    this.overlayPen.strokeStyle = themeColor("muted");
    this.overlayPen.strokeRect(fromX, fromY, x - fromX, y - fromY);
  }

  endDrag(x, y) {
    const [fromX, fromY] = this.dragStart ?? [x, y];
    this.dragStart = null;
    this.clearOverlay();
    if (Math.abs(x - fromX) < 8) return;
    this.zoom = {
      x: extentOf([[fromX, x].map((pixel) => this.axes.valueX(pixel))]),
      y: Math.abs(y - fromY) < 8 ? this.axes.y : extentOf([[fromY, y].map((pixel) => this.axes.valueY(pixel))]),
    };
    this.draw();
  }
}

function plot(parent, options) {
  return new Plot(parent, options);
}
