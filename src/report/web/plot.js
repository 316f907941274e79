// Line plots on a canvas, with a legend, hover values, and zoom by dragging a box.
//
// plot(element, {
//   xLabel, yLabel,   with their units
//   series: [{name, x, y, color?, dashed?, off?, note?(index)}],   a null in y leaves a gap
//   height?,          in pixels
//   path?,            the series are curves in a plane: equal scales, hover finds the nearest point
//   stacked?,         areas on top of each other; the series share their x
//   bands?: [{name, color, spans: [[fromX, toX]]}],
//   backdrop?: {name, color, draw(pen, axes)},   behind the series
//   range?,           a SharedRange, which zooms x along with other plots
//   onClick?(x, y),   with the values under the mouse
// })
//
// Unless `path` is set, x rises and the y axis includes 0. Names are shown as text, never as HTML.

const PALETTE = ["#2a78d6", "#eb6834", "#1baf7a", "#eda100", "#c65fb5", "#56b4e9", "#7a63d1", "#d94a4a", "#8a939e"];

const byId = (id) => document.getElementById(id);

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

/** A button of a legend. It puts `key` into the set `hidden` or takes it out, and calls `onToggle`. */
function addToggle(legend, { name, color }, hidden, key, onToggle) {
  const button = addElement(legend, "button");
  addLabel(button, color, name);
  button.setAttribute("aria-pressed", !hidden.has(key));
  button.onclick = () => {
    if (!hidden.delete(key)) hidden.add(key);
    button.setAttribute("aria-pressed", !hidden.has(key));
    onToggle();
  };
}

/** The x axis of several plots. */
class SharedRange {
  constructor(whole) {
    Object.assign(this, { whole, x: whole, plots: [] });
  }

  set(x) {
    this.x = x;
    for (const each of this.plots) each.draw();
  }

  /** Slides the range, if need be, to have `value` in it. */
  include(value) {
    const [min, max] = this.x;
    if (value < min || value > max) this.set([value - (max - min) / 2, value + (max - min) / 2]);
  }
}

class Plot {
  constructor(parent, options) {
    this.options = { height: options.path ? 520 : 240, bands: [], ...options };
    this.series = options.series.map((series, i) => ({ color: PALETTE[i % PALETTE.length], ...series }));
    this.bands = this.options.bands.filter((band) => band.spans.length > 0);
    this.hidden = new Set(this.series.filter((series) => series.off));
    this.cursor = null;
    options.range?.plots.push(this);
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
    for (const item of [...this.series, ...this.bands, this.options.backdrop].filter(Boolean)) {
      addToggle(legend, item, this.hidden, item, () => this.draw());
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
      if (this.options.range) this.options.range.set(this.options.range.whole);
      else this.draw();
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
    const x = this.options.range?.x ?? extentOf(this.shown.map((layer) => layer.x));
    const tops = this.shown.map((layer) => layer.top.filter((_, i) => layer.x[i] >= x[0] && layer.x[i] <= x[1]));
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
    if (this.box.clientWidth > 0) this.drawAt(this.box.clientWidth);
  }

  drawAt(width) {
    this.width = width;
    this.shown = this.layers();
    this.axes = new Axes(this.width, this.options.height, this.zoom ?? this.wholeView(), this.options.path);
    this.overlayPen = this.penOf(this.overlay);
    const pen = this.penOf(this.canvas);
    this.axes.draw(pen, this.options.xLabel, this.options.yLabel);
    this.axes.clip(pen);
    if (!this.hidden.has(this.options.backdrop)) this.options.backdrop?.draw(pen, this.axes);
    for (const band of this.bands) if (!this.hidden.has(band)) this.drawBand(pen, band);
    for (const layer of this.options.stacked ? [...this.shown].reverse() : this.shown) this.drawLayer(pen, layer);
    this.clearOverlay();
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
    if (this.cursor) this.drawCursor(this.overlayPen, ...this.cursor);
  }

  /** Marks the values [x, y] on a path, or [x] on another plot. Null marks nothing. */
  setCursor(values) {
    this.cursor = values;
    if (this.axes) this.clearOverlay();
  }

  drawCursor(pen, x, y) {
    const { axes } = this;
    pen.save();
    axes.clip(pen);
    pen.beginPath();
    if (this.options.path) pen.arc(axes.pixelX(x), axes.pixelY(y), 8, 0, 2 * Math.PI);
    else pen.rect(axes.pixelX(x), axes.top, 0, axes.height);
    Object.assign(pen, { strokeStyle: themeColor("ink"), lineWidth: this.options.path ? 2 : 1 });
    pen.stroke();
    pen.restore();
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
    if (!this.dragStart) return;
    const [fromX, fromY] = this.dragStart;
    this.dragStart = null;
    this.clearOverlay();
    if (Math.abs(x - fromX) < 8) {
      if (this.axes.contains(x, y)) this.options.onClick?.(this.axes.valueX(x), this.axes.valueY(y));
      return;
    }
    const dragged = extentOf([[fromX, x].map((pixel) => this.axes.valueX(pixel))]);
    if (this.options.range) return this.options.range.set(dragged);
    this.zoom = {
      x: dragged,
      y: Math.abs(y - fromY) < 8 ? this.axes.y : extentOf([[fromY, y].map((pixel) => this.axes.valueY(pixel))]),
    };
    this.draw();
  }
}

function plot(parent, options) {
  return new Plot(parent, options);
}
