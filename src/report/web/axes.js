// The frame of a plot: maps between values and pixels, and draws ticks, grid and labels.

function themeColor(name) {
  return getComputedStyle(document.documentElement).getPropertyValue("--" + name);
}

/** Four significant digits, but never fewer than the whole number has. */
function formatValue(value) {
  if (!Number.isFinite(value)) return "n/a";
  return String(Math.abs(value) >= 1000 ? Math.round(value) : Number(value.toPrecision(4)));
}

/** Multiples of 1, 2 or 5 times a power of ten, no more than about `count` of them. */
function roundTicks(min, max, count) {
  const rough = (max - min) / Math.max(count, 2);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.ceil(min / step);
  const length = Math.floor(max / step) - first + 1;
  return Array.from({ length }, (_, i) => Number(((first + i) * step).toPrecision(12)));
}

/** The smallest and largest finite value in any of `lists`, never equal. */
function extentOf(lists) {
  let min = Infinity;
  let max = -Infinity;
  for (const list of lists) {
    for (const value of list) {
      if (!Number.isFinite(value)) continue;
      min = Math.min(min, value);
      max = Math.max(max, value);
    }
  }
  if (min > max) return [0, 1];
  return max - min > 1e-9 ? [min, max] : [min, min + 1];
}

class Axes {
  /** `view` is {x: [min, max], y: [min, max]}; `equal` widens it until a circle looks round. */
  constructor(width, height, view, equal) {
    Object.assign(this, { left: 62, top: 8, right: width - 12, bottom: height - 40 });
    this.width = this.right - this.left;
    this.height = this.bottom - this.top;
    this.x = view.x;
    this.y = view.y;
    if (!equal) return;
    const perPixel = Math.max((this.x[1] - this.x[0]) / this.width, (this.y[1] - this.y[0]) / this.height);
    const around = ([min, max], pixels) => [-1, 1].map((side) => (min + max + side * pixels * perPixel) / 2);
    this.x = around(this.x, this.width);
    this.y = around(this.y, this.height);
  }

  pixelX(x) { return this.left + ((x - this.x[0]) / (this.x[1] - this.x[0])) * this.width; }
  pixelY(y) { return this.bottom - ((y - this.y[0]) / (this.y[1] - this.y[0])) * this.height; }
  valueX(pixel) { return this.x[0] + ((pixel - this.left) / this.width) * (this.x[1] - this.x[0]); }
  valueY(pixel) { return this.y[0] + ((this.bottom - pixel) / this.height) * (this.y[1] - this.y[0]); }

  contains(x, y) { return x >= this.left && x <= this.right && y >= this.top && y <= this.bottom; }

  clip(pen) {
    pen.beginPath();
    pen.rect(this.left, this.top, this.width, this.height);
    pen.clip();
  }

  draw(pen, xLabel, yLabel) {
    pen.font = "12px system-ui, sans-serif";
    pen.fillStyle = themeColor("muted");
    pen.strokeStyle = themeColor("rule");
    pen.lineWidth = 1;
    pen.textBaseline = "middle";
    pen.beginPath();
    pen.rect(this.left + 0.5, this.top + 0.5, this.width, this.height);

    pen.textAlign = "right";
    for (const tick of roundTicks(...this.y, this.height / 36)) {
      const y = Math.round(this.pixelY(tick)) + 0.5;
      pen.moveTo(this.left, y);
      pen.lineTo(this.right, y);
      pen.fillText(tick, this.left - 6, y);
    }
    pen.textAlign = "center";
    for (const tick of roundTicks(...this.x, this.width / 60)) {
      const x = Math.round(this.pixelX(tick)) + 0.5;
      pen.moveTo(x, this.top);
      pen.lineTo(x, this.bottom);
      pen.fillText(tick, x, this.bottom + 12);
    }
    pen.stroke();

    pen.fillText(xLabel, this.left + this.width / 2, this.bottom + 31);
    pen.save();
    pen.rotate(-Math.PI / 2);
    pen.fillText(yLabel, -this.top - this.height / 2, 8);
    pen.restore();
  }
}
