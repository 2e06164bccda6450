// Frames the Bokeh plot, keeps its scale bar, and shows a hub's nodes on a click.
(async () => {
  "use strict";
  const REACH = 12; // How many pixels from a node a click may be.
  const MOST_ROWS = 1000;
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("data").textContent);
  const map = byId("map");

  await Bokeh.embed.embed_item(data.plot, "map");
  const part = (name) => Bokeh.documents.at(-1).get_model_by_name(name);
  const [across, up] = [part("across"), part("up")];
  const nodes = part("nodes").data;
  const rowOf = new Map(data.hubs.map((hub, row) => [hub, row]));

  // The view: its centre, and the steps of the plane that one pixel spans.
  let width = map.clientWidth;
  let moved = false;
  const centre = () => [(across.start + across.end) / 2, (up.start + up.end) / 2];
  const step = () => (across.end - across.start) / width;

  function look([x, y], perPixel) {
    width = map.clientWidth;
    const [dx, dy] = [(perPixel * width) / 2, (perPixel * map.clientHeight) / 2];
    up.setv({ start: y - dy, end: y + dy });
    across.setv({ start: x - dx, end: x + dx });
  }

  function lookAtWhole() {
    const [[left, bottom], [right, top]] = data.window;
    const perPixel = Math.max((right - left) / map.clientWidth, (top - bottom) / map.clientHeight);
    look([(left + right) / 2, (bottom + top) / 2], perPixel);
    moved = false;
  }

  function zoom(factor) {
    look(centre(), step() * factor);
    moved = true;
  }

  function drawScale() {
    if (!data.scale) return;
    let { length, unit } = data.scale;
    length *= step();
    if (data.mercator.length) length /= Math.cosh(data.mercator[0] + data.mercator[1] * centre()[1]);
    if (unit === "km" && 140 * length < 1) [length, unit] = [length * 1000, "m"];
    else if (unit === "m" && 140 * length >= 1000) [length, unit] = [length / 1000, "km"];
    const power = 10 ** Math.floor(Math.log10(140 * length));
    const round = power * ([5, 2].find((digit) => digit * power <= 140 * length) ?? 1);
    byId("scale").style.width = `${round / length}px`;
    byId("scale").textContent = `${Number(round.toPrecision(1))} ${unit}`.trim();
    byId("scale").hidden = false;
  }

  // Return the hub under the pointer, or else the nearest other node, or -1.
  function nodeAt(event) {
    const box = map.getBoundingClientRect();
    const x = across.start + (event.clientX - box.left) * step();
    const y = up.end - (event.clientY - box.top) * step();
    const nearest = (among, pixels) => {
      let [best, least] = [-1, (pixels * step()) ** 2];
      for (const node of among) {
        const apart = (nodes.x[node] - x) ** 2 + (nodes.y[node] - y) ** 2;
        if (apart < least) [best, least] = [node, apart];
      }
      return best;
    };
    const hub = nearest(data.hubs, 0.75 * REACH);
    return hub >= 0 ? hub : nearest(data.names.keys(), REACH);
  }

  function add(parent, tag, text = "") {
    const element = parent.appendChild(document.createElement(tag));
    element.textContent = text;
    return element;
  }

  function highlight(hub, members) {
    const pick = (column, places) => places.map((place) => column[place]);
    const { hub: owners, x0, y0, x1, y1 } = part("spokes").data;
    const own = [...owners.keys()].filter((piece) => owners[piece] === hub);
    part("chosen spokes").data = {
      x0: pick(x0, own), y0: pick(y0, own), x1: pick(x1, own), y1: pick(y1, own),
    };
    const shown = hub < 0 ? [] : [hub, ...members];
    const size = shown.map((node) => (node === hub ? 27 : members.length > 200 ? 5 : 8));
    part("chosen nodes").data = { x: pick(nodes.x, shown), y: pick(nodes.y, shown), size };
    document.querySelector("#hubs .chosen")?.classList.remove("chosen");
    document.querySelector(`#hubs [data-node="${hub}"]`)?.classList.add("chosen");
  }

  function listMembers(facts, members, clicked) {
    const columns = [
      ["Node", (node) => data.names[node]],
      ["Way", (node) => data.notes[node]],
      data.weights && ["Weight", (node) => data.weights[node]],
      data.backups && ["Backup", (node) => data.names[data.backups[node]] ?? "none"],
    ].filter(Boolean);
    const table = add(facts, "table");
    const head = add(table, "tr");
    for (const [title] of columns) add(head, "th", title);
    const listed = [...members].sort((a, b) => (b === clicked) - (a === clicked));
    for (const node of listed.slice(0, MOST_ROWS)) {
      const row = add(table, "tr");
      row.classList.toggle("chosen", node === clicked);
      for (const [, cell] of columns) add(row, "td", cell(node));
    }
    if (listed.length > MOST_ROWS) add(facts, "p", `and ${listed.length - MOST_ROWS} nearer nodes`);
  }

  function choose(node) {
    const hub = node >= 0 && rowOf.has(nodes.hub[node]) ? nodes.hub[node] : -1;
    const members = data.farthestFirst.filter((other) => nodes.hub[other] === hub);
    highlight(hub, members);
    byId("details").hidden = node < 0;
    if (node < 0) return;
    const facts = byId("facts");
    facts.replaceChildren();
    add(facts, "h2", data.names[hub < 0 ? node : hub]);
    if (hub < 0) return void add(facts, "p", data.notes[node]);
    const list = add(facts, "dl");
    for (const [title, cells] of Object.entries(data.columns)) {
      if (!cells[rowOf.get(hub)]) continue;
      add(list, "dt", title);
      add(list, "dd", cells[rowOf.get(hub)]);
    }
    if (members.length) listMembers(facts, members, node);
  }

  function chooseRow(event) {
    const row = event.target.closest("[data-node]");
    if (!row || (event.key && event.key !== "Enter")) return;
    const hub = Number(row.dataset.node);
    const [x, y] = [nodes.x[hub], nodes.y[hub]];
    if (x < across.start || x > across.end || y < up.start || y > up.end) look([x, y], step());
    choose(hub);
  }

  function showTip(event) {
    const [tip, node] = [byId("tip"), event.buttons ? -1 : nodeAt(event)];
    tip.hidden = node < 0;
    if (node < 0) return;
    tip.textContent = data.names[node];
    tip.style.left = `${event.pageX + 14}px`;
    tip.style.top = `${event.pageY + 10}px`;
  }

  let pressed = null;
  const onMap = (type, listener) => map.addEventListener(type, listener, { capture: true });
  onMap("pointerdown", (event) => (pressed = event));
  onMap("pointerup", (event) => {
    if (!pressed) return;
    const dragged = Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) > 4;
    pressed = null;
    if (dragged) moved = true;
    else choose(nodeAt(event));
  });
  onMap("wheel", () => (moved = true));
  onMap("pointermove", showTip);
  onMap("pointerleave", () => (byId("tip").hidden = true));
  byId("hubs").onclick = byId("hubs").onkeydown = chooseRow;
  byId("close").onclick = () => choose(-1);
  byId("closer").onclick = () => zoom(0.5);
  byId("farther").onclick = () => zoom(2);
  byId("whole").onclick = lookAtWhole;
  across.change.connect(drawScale);
  up.change.connect(drawScale);
  new ResizeObserver(() => {
    if (!map.clientWidth || !map.clientHeight) return; // A hidden cell of a notebook.
    if (moved) look(centre(), step());
    else lookAtWhole();
    document.body.dataset.ready = "yes";
  }).observe(map);
})();
