// Unpacks what page.py wrote, lays out the panels of panels.js, and answers the pointer.
// Users' text enters the page only as textContent or on a canvas, never as markup.

const byId = (id) => document.getElementById(id);

async function unpacked(text, Type) {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Type(await new Response(stream).arrayBuffer());
}

async function readData() {
  const data = JSON.parse(byId("data").textContent);
  for (const axis of [data.x, data.y]) {
    if (axis) axis.positions = await unpacked(axis.positions, Float64Array);
  }
  for (const quantity of data.quantities) {
    quantity.colours = await unpacked(quantity.colours, Uint8Array);
  }
  for (const slice of data.slices) {
    const x = await unpacked(slice.x, Float64Array);
    const values = await Promise.all(slice.values.map((text) => unpacked(text, Float32Array)));
    slice.status = await unpacked(slice.status, Uint8Array);
    let end = 0;
    slice.rows = slice.lengths.map((length) => {
      const part = (array) => array.subarray(end - length, end);
      end += length;
      return { x: part(x), status: part(slice.status), values: values.map(part) };
    });
  }
  return data;
}

// The outermost cells reach half a step beyond their points.
function rangeOf(axis) {
  if (!axis) return new Range("", false, -0.5, 0.5, [""]);
  const range = new Range(axis.label, axis.log, 1, 10, axis.names);
  const flat = (index) => range.flatten(axis.positions.at(index));
  range.whole = [1.5 * flat(0) - 0.5 * flat(1), 1.5 * flat(-1) - 0.5 * flat(-2)];
  range.reset();
  return range;
}

function addText(parent, text, colour) {
  const span = parent.appendChild(document.createElement("span"));
  span.textContent = text;
  span.style.color = colour;
}

function addCanvas(captions) {
  const figure = byId("panels").appendChild(document.createElement("figure"));
  const caption = figure.appendChild(document.createElement("figcaption"));
  for (const { label, colour } of captions) addText(caption, label, colour);
  return figure.appendChild(document.createElement("canvas"));
}

function makePanels(data) {
  const x = rangeOf(data.x), y = rangeOf(data.y), { slices, quantities, curveColours } = data;
  if (data.y) {
    return slices.flatMap((slice) => quantities.map((_, index) =>
      new MapPanel(addCanvas([slice]), x, y, data, slice, index)));
  }
  return data.groups.map(({ label, members }) => {
    const curves = slices.flatMap((slice) => members.map((index) =>
      ({ slice, index, label: slice.label || quantities[index].name })));
    curves.forEach((curve, number) => { curve.colour = curveColours[number % curveColours.length]; });
    const limits = members.flatMap((index) => quantities[index].limits);
    const values = new Range(label, quantities[members[0]].log, Math.min(...limits), Math.max(...limits));
    values.whole = [-0.05, 1.05].map((share) => values.flatten(values.value(share)));
    values.reset();
    return new SpectrumPanel(addCanvas(curves), x, values, data, curves);
  });
}

function showValues(data, panel, event) {
  const shares = panel.sharesAt(event), readout = byId("readout");
  readout.hidden = shares.some((share) => share < 0 || share > 1);
  readout.textContent = panel.samplesAt(shares).map(({ place, row, sample }) => {
    const position = data.x && `${panel.x.label}: ${panel.x.text(row.x[sample])}`;
    const values = data.quantities.map(({ name }, index) =>
      `${name}: ${formatted(row.values[index][sample], 6)}`);
    const status = data.marks[row.status[sample]]?.name;
    const lines = [place, position, ...values, status].filter(Boolean);
    return lines.join(data.y || data.slices.length === 1 ? "\n" : "   ");
  }).join("\n");
  const fitted = (at, size, room) => `${Math.max(at + 16 + size > room ? at - 16 - size : at + 16, 0)}px`;
  readout.style.left = fitted(event.clientX, readout.offsetWidth, innerWidth);
  readout.style.top = fitted(event.clientY, readout.offsetHeight, innerHeight);
}

function showBox(start, end) {
  byId("box").hidden = false;
  Object.assign(byId("box").style, {
    left: `${Math.min(start.clientX, end.clientX)}px`,
    top: `${Math.min(start.clientY, end.clientY)}px`,
    width: `${Math.abs(start.clientX - end.clientX)}px`,
    height: `${Math.abs(start.clientY - end.clientY)}px`,
  });
}

function listen(data, panel, redraw) {
  const { canvas } = panel, ranges = [panel.x, panel.y];
  let start = null;
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const factor = 1.3 ** Math.sign(event.deltaY), shares = panel.sharesAt(event);
    // A spectrum keeps its scale of values, which only a box changes.
    ranges.slice(0, data.y ? 2 : 1).forEach((range, n) =>
      range.zoom(shares[n] * (1 - factor), shares[n] + (1 - shares[n]) * factor));
    redraw();
  }, { passive: false });
  canvas.onpointerdown = (event) => {
    start = event;
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    showValues(data, panel, event);
    if (start?.shiftKey) {
      const from = panel.sharesAt(start), to = panel.sharesAt(event);
      ranges.forEach((range, n) => range.zoom(from[n] - to[n], 1 + from[n] - to[n]));
      start = { clientX: event.clientX, clientY: event.clientY, shiftKey: true };
      redraw();
    } else if (start) showBox(start, event);
  };
  canvas.onpointerup = (event) => {
    const from = panel.sharesAt(start ?? event), to = panel.sharesAt(event);
    ranges.forEach((range, n) => {
      const isDragged = Math.abs(from[n] - to[n]) > 0.015;
      if (isDragged) range.zoom(Math.min(from[n], to[n]), Math.max(from[n], to[n]));
    });
    start = null;
    byId("box").hidden = true;
    redraw();
  };
  canvas.onpointerleave = () => { byId("readout").hidden = true; };
  canvas.ondblclick = () => byId("reset").click();
}

async function main() {
  const data = await readData(), panels = makePanels(data);
  let request = 0;
  const redraw = () => {
    cancelAnimationFrame(request);
    request = requestAnimationFrame(() => {
      panels.forEach((panel) => panel.draw());
      document.body.dataset.drawn = "true";
    });
  };
  for (const [code, { name, colour }] of Object.entries(data.marks)) {
    let count = 0;
    for (const slice of data.slices) slice.status.forEach((found) => { count += found === +code; });
    if (count) addText(byId("counts"), ` ${count} ${name} `, colour);
  }
  panels.forEach((panel) => listen(data, panel, redraw));
  byId("reset").onclick = () => {
    panels.forEach((panel) => [panel.x, panel.y].forEach((range) => range.reset()));
    redraw();
  };
  addEventListener("resize", redraw);
  redraw();
}

main();
