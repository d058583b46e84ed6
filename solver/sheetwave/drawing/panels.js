// Drawing. A slice is a list of rows; a row has ascending `x`, `status`, and `values` by quantity.
"use strict";

const MARGIN = { left: 76, right: 96, top: 8, bottom: 44 };
const PENDING = 0, OK = 1, FAILED = 2;

// The visible part of an axis. A share runs from 0 at its low end to 1 at its high end.
class Range {
  constructor(label, log, low, high, names = []) {
    Object.assign(this, { label, log, names });
    this.whole = [low, high].map((value) => this.flatten(value));
    this.reset();
  }

  flatten(value) { return this.log ? Math.log10(value) : value; }
  reset() { [this.low, this.high] = this.whole; }
  share(value) { return (this.flatten(value) - this.low) / (this.high - this.low); }

  value(share) {
    const flat = this.low + share * (this.high - this.low);
    return this.log ? 10 ** flat : flat;
  }

  zoom(from, to) {
    const [first, last] = this.whole, span = this.high - this.low;
    const width = Math.min(Math.max((to - from) * span, 1e-9 * (last - first)), last - first);
    this.low = Math.min(Math.max(this.low + from * span, first), last - width);
    this.high = this.low + width;
  }

  ticks() {
    const decades = this.log && this.high - this.low >= 2;
    const [low, high] = decades ? [this.low, this.high] : [this.value(0), this.value(1)];
    const least = Math.max((high - low) / 7, decades || this.names.length ? 1 : 0);
    const power = 10 ** Math.floor(Math.log10(least));
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least);
    const ticks = [];
    for (let n = Math.ceil(low / step); n * step <= high && ticks.length < 20; n++) {
      ticks.push(decades ? 10 ** (n * step) : n * step);
    }
    return ticks;
  }

  text(value) { return this.names[value] ?? formatted(value, 11); }
}

function formatted(value, digits) {
  const rounded = Number(value.toPrecision(digits)), size = Math.abs(rounded);
  return size && (size < 1e-3 || size >= 1e6) ? rounded.toExponential() : String(rounded);
}

function nearest(sorted, value) {
  let low = 0, high = sorted.length - 1;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (value > (sorted[middle] + sorted[middle + 1]) / 2) low = middle + 1;
    else high = middle;
  }
  return low;
}

// For each pixel along a range: the first and the last sample that it has to show.
function samplesByPixel(sorted, range, pixels) {
  const first = Int32Array.from({ length: pixels }, (_, pixel) =>
    nearest(sorted, range.value((pixel + 0.5) / pixels)));
  const last = first.slice();
  sorted.forEach((position, sample) => {
    const pixel = Math.floor(range.share(position) * pixels);
    if (pixel < 0 || pixel >= pixels) return;
    first[pixel] = Math.min(first[pixel], sample);
    last[pixel] = Math.max(last[pixel], sample);
  });
  return { first, last };
}

class Panel {
  constructor(canvas, x, y, marks) { Object.assign(this, { canvas, x, y, marks }); }

  get width() { return Math.max(this.canvas.clientWidth - MARGIN.left - MARGIN.right, 1); }
  get height() { return Math.max(this.canvas.clientHeight - MARGIN.top - MARGIN.bottom, 1); }

  sharesAt(event) {
    const { left, top } = this.canvas.getBoundingClientRect();
    return [
      (event.clientX - left - MARGIN.left) / this.width,
      1 - (event.clientY - top - MARGIN.top) / this.height,
    ];
  }

  pixel(x, y) { return [this.x.share(x) * this.width, (1 - this.y.share(y)) * this.height]; }

  draw() {
    const { canvas, width, height } = this, pen = canvas.getContext("2d");
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.translate(MARGIN.left, MARGIN.top);
    Object.assign(pen, { font: "13px system-ui, sans-serif", textBaseline: "middle" });
    pen.save();
    pen.rect(0, 0, width, height);
    pen.clip();
    this.drawData(pen);
    pen.restore();
    pen.strokeRect(0, 0, width, height);
    pen.textAlign = "center";
    for (const tick of this.x.ticks()) {
      pen.fillRect(this.x.share(tick) * width, height, 1, 4);
      pen.fillText(this.x.text(tick), this.x.share(tick) * width, height + 14);
    }
    pen.fillText(this.x.label, width / 2, height + 34);
    this.drawUpright(pen, this.y, 0, -1);
    return pen;
  }

  // An upright axis at `left`, with its text on the `side` -1 or 1.
  drawUpright(pen, range, left, side) {
    pen.save();
    pen.translate(left, 0);
    pen.textAlign = side < 0 ? "right" : "left";
    for (const tick of range.ticks()) {
      const top = (1 - range.share(tick)) * this.height;
      pen.fillRect(0, top, 4 * side, 1);
      pen.fillText(range.text(tick), 7 * side, top, 50);
    }
    pen.textAlign = "center";
    pen.rotate(-Math.PI / 2);
    pen.fillText(range.label, -this.height / 2, side < 0 ? -66 : 60, this.height);
    pen.restore();
  }

  // Crosses on the points that are not ok, no closer than can be told apart.
  drawMarks(pen, rows, heightOf) {
    const taken = new Set();
    rows.forEach((row, number) => row.status.forEach((code, sample) => {
      if (code === OK || code === PENDING) return;
      const [left, top] = this.pixel(row.x[sample], heightOf(number, sample));
      const cell = [code, Math.floor(left / 12), Math.floor(top / 12)].join();
      if (taken.has(cell)) return;
      taken.add(cell);
      const cross = new Path2D(`M${left - 4} ${top - 4}l8 8m0 -8l-8 8`);
      for (const [strokeStyle, lineWidth] of [["#fff", 4], [this.marks[code].colour, 2]]) {
        Object.assign(pen, { strokeStyle, lineWidth }).stroke(cross);
      }
    }));
  }
}

class MapPanel extends Panel {
  constructor(canvas, x, y, data, slice, index) {
    super(canvas, x, y, data.marks);
    const { label, log, limits, colours } = data.quantities[index];
    Object.assign(this, { slice, index, colours, heights: data.y.positions });
    this.scale = new Range(label, log, ...limits);
  }

  samplesAt([across, up]) {
    const number = nearest(this.heights, this.y.value(up)), row = this.slice.rows[number];
    const place = `${this.y.label}: ${this.y.text(this.heights[number])}`;
    return [{ place, row, sample: nearest(row.x, this.x.value(across)) }];
  }

  // A pixel shows the largest of its samples, so that no narrow peak hides.
  largestByPixel(row) {
    const { first, last } = samplesByPixel(row.x, this.x, this.width);
    const values = row.values[this.index];
    return Float32Array.from(first, (start, pixel) =>
      values.subarray(start, last[pixel] + 1).reduce(larger));
  }

  drawData(pen) {
    const { width, height, colours } = this, { rows, resonances } = this.slice;
    const image = new ImageData(width, height), binned = [];
    const { first, last } = samplesByPixel(this.heights, this.y, height);
    for (let line = 0; line < height; line++) {
      let values = new Float32Array(width).fill(NaN);
      for (let number = first[line]; number <= last[line]; number++) {
        binned[number] ??= this.largestByPixel(rows[number]);
        values = values.map((value, pixel) => larger(value, binned[number][pixel]));
      }
      values.forEach((value, pixel) => {
        if (Number.isNaN(value)) return;
        const share = Math.min(Math.max(this.scale.share(value) || 0, 0), 1);
        const colour = 4 * Math.round(255 * share);
        const offset = 4 * (width * (height - 1 - line) + pixel);
        image.data.set(colours.subarray(colour, colour + 4), offset);
      });
    }
    pen.fillStyle = this.marks[PENDING].colour;
    pen.fillRect(0, 0, width, height);
    pen.imageSmoothingEnabled = false;
    pen.drawImage(bitmapOf(image), 0, 0);
    pen.fillStyle = "#fff";
    resonances[0]?.forEach((x, n) => pen.fillRect(...this.pixel(x, resonances[1][n]), 2, 2));
    this.drawMarks(pen, rows, (number) => this.heights[number]);
  }

  draw() {
    const pen = super.draw(), left = this.width + 8;
    pen.save();
    pen.scale(1, -1);
    const bar = new ImageData(new Uint8ClampedArray(this.colours), 1);
    pen.drawImage(bitmapOf(bar), left, -this.height, 14, this.height);
    pen.restore();
    this.drawUpright(pen, this.scale, left + 14, 1);
  }
}

// `curves` each have a `slice`, the `index` of a quantity, and a `colour`.
class SpectrumPanel extends Panel {
  constructor(canvas, x, y, data, curves) {
    super(canvas, x, y, data.marks);
    Object.assign(this, { curves, slices: data.slices });
  }

  samplesAt([across]) {
    return this.slices.map(({ label, rows: [row] }) =>
      ({ place: label, row, sample: nearest(row.x, this.x.value(across)) }));
  }

  drawData(pen) {
    const foot = this.y.value(0.02), beneath = this.y.value(-1);
    for (const { slice, index, colour } of this.curves) {
      const [row] = slice.rows, values = row.values[index], line = new Path2D();
      const [from, to] = [0, 1].map((share) => nearest(row.x, this.x.value(share)));
      Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: 1.5 });
      for (let sample = Math.max(from - 1, 0); sample < Math.min(to + 2, row.x.length); sample++) {
        const [left, top] = this.pixel(row.x[sample], Math.max(values[sample], beneath));
        line[Number.isNaN(values[sample - 1]) ? "moveTo" : "lineTo"](left, top);
        if (to - from < 100) pen.fillRect(left - 2, top - 2, 4, 4);
      }
      pen.stroke(line);
      pen.fillStyle = "#888";
      slice.resonances[0]?.forEach((x) => pen.fillRect(this.pixel(x, foot)[0], 0, 0.5, this.height));
      this.drawMarks(pen, [row], (_, n) => (row.status[n] === FAILED ? foot : values[n]));
    }
  }
}

function larger(a, b) { return b > a || Number.isNaN(a) ? b : a; }

function bitmapOf(image) {
  const canvas = new OffscreenCanvas(image.width, image.height);
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}
