import { element } from "./dom.js";
import { EDGE_LENGTH, Layout } from "./layout.js";
import { loadColour, onThemeChange, themeColour } from "./theme.js";
const MARGIN_PIXELS = 44;
const LONGEST_EDGE_PIXELS = 220;
/** The drawing is widened by up to this, to use the room. */
const MOST_STRETCH = 1.7;
const PICK_PIXELS = 7;
const SHADES = 20;
/** Names and loads are written out once there are few enough in view to read. */
const MOST_NAMES = 60;
const MOST_LOAD_LABELS = 24;
/** The network on a canvas that can be dragged and zoomed, with links coloured by their load. */
export class TopologyView {
  constructor(data, onPick) {
    this.data = data;
    this.onPick = onPick;
    this.canvas = element("canvas", { role: "img", ariaLabel: "The network, with links coloured by load" });
    this.tip = element("div", { className: "tip", hidden: true });
    this.frame = 0;
    /** The user's zoom and shift, on top of the view that fits everything. */
    this.view = { zoom: 1, x: 0, y: 0 };
    this.onScreen = [];
    this.layout = new Layout(data.nodeNames.length, data.edges);
    this.loads = Uint8Array.from(atob(data.loads), (character) => character.charCodeAt(0));
    this.root = element("div", { className: "network" }, this.canvas, this.tip);
    this.listen();
    new ResizeObserver(() => this.draw()).observe(this.root);
    onThemeChange(() => this.draw());
    requestAnimationFrame(() => this.settle());
  }
  /** Frame 0 is the mean of the whole run. */
  show(frame) {
    this.frame = frame;
    this.draw();
  }
  settle() {
    const isSettled = this.layout.advance(80);
    this.draw();
    if (isSettled) this.root.dataset.settled = "";
    else setTimeout(() => this.settle(), 20);
  }
  loadOf(edge) {
    return this.loads[this.frame * this.data.edges.length + edge];
  }
  /** Returns the pixels that a link of the usual length takes. */
  project(width, height) {
    const { points } = this.layout;
    const [[left, right], [top, bottom]] = ["x", "y"].map((axis) => [
      points.reduce((least, point) => Math.min(least, point[axis]), Infinity),
      points.reduce((most, point) => Math.max(most, point[axis]), -Infinity),
    ]);
    const margin = points.length > MOST_NAMES ? MARGIN_PIXELS / 4 : MARGIN_PIXELS;
    const widthFit = (width - 2 * margin) / (right - left);
    const fit = Math.min(widthFit, (height - 2 * margin) / (bottom - top), LONGEST_EDGE_PIXELS / EDGE_LENGTH);
    const scale = fit * this.view.zoom;
    const stretch = Math.min(MOST_STRETCH, widthFit / fit);
    this.onScreen = points.map(({ x, y }) => ({
      x: width / 2 + this.view.x + stretch * scale * (x - (left + right) / 2),
      y: height / 2 + this.view.y + scale * (y - (top + bottom) / 2),
    }));
    return scale * EDGE_LENGTH;
  }
  draw() {
    const { clientWidth: width, clientHeight: height } = this.root;
    this.canvas.width = width * devicePixelRatio;
    this.canvas.height = height * devicePixelRatio;
    const pen = this.canvas.getContext("2d");
    if (!pen) return;
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "12px system-ui, sans-serif";
    pen.textAlign = "center";
    pen.textBaseline = "middle";
    const leastRadius = Math.max(0.7, 70 / Math.sqrt(this.data.edges.length + 100));
    const radius = Math.min(13, Math.max(leastRadius, this.project(width, height) / 7));
    const isInView = this.onScreen.map(({ x, y }) => x > 0 && x < width && y > 0 && y < height);
    this.drawEdges(pen, radius, isInView);
    this.drawNodes(pen, radius, isInView);
  }
  drawEdges(pen, radius, isInView) {
    const shades = Array.from({ length: SHADES + 1 }, () => []);
    this.data.edges.forEach(([from, to], edge) => {
      if (isInView[from] || isInView[to] || this.view.zoom < 4)
        shades[Math.round((this.loadOf(edge) * SHADES) / 100)].push(edge);
    });
    shades.forEach((edges, shade) => {
      pen.strokeStyle = loadColour(shade / SHADES);
      pen.lineWidth = Math.max(0.35, radius * (0.25 + (0.4 * shade) / SHADES));
      // One stroke each: a path of thousands of crossing lines is far slower to fill.
      for (const edge of edges) {
        const [a, b] = this.endsOf(edge);
        pen.beginPath();
        pen.moveTo(a.x, a.y);
        pen.lineTo(b.x, b.y);
        pen.stroke();
      }
    });
    const drawn = shades.flat();
    if (drawn.length > MOST_LOAD_LABELS) return;
    for (const edge of drawn) {
      const [a, b] = this.endsOf(edge);
      const length = Math.hypot(b.x - a.x, b.y - a.y) * (b.x < a.x ? -1 : 1);
      const [x, y] = [(a.x + b.x) / 2 + (18 * (b.y - a.y)) / length, (a.y + b.y) / 2 - (14 * (b.x - a.x)) / length];
      if (Math.abs(length) > 60) writeLabel(pen, `${this.loadOf(edge)}%`, x, y, themeColour("muted"));
    }
  }
  drawNodes(pen, radius, isInView) {
    const nodes = [...isInView.keys()].filter((node) => isInView[node]);
    const holdsId = radius >= 9;
    pen.fillStyle = themeColour(holdsId ? "card" : "muted");
    pen.strokeStyle = themeColour("text");
    pen.lineWidth = 1.5;
    for (const node of nodes) {
      pen.beginPath();
      pen.arc(this.onScreen[node].x, this.onScreen[node].y, holdsId ? radius : radius * 0.7, 0, 2 * Math.PI);
      pen.fill();
      if (holdsId) pen.stroke();
    }
    if (nodes.length > MOST_NAMES && !holdsId) return;
    const colour = themeColour("text");
    for (const node of nodes) {
      const { x, y } = this.onScreen[node];
      const name = this.data.nodeNames[node];
      pen.fillStyle = colour;
      if (holdsId) pen.fillText(String(node), x, y + 1, 1.7 * radius);
      if (!holdsId || name !== String(node)) writeLabel(pen, name, x, y + radius + 11, colour);
    }
  }
  endsOf(edge) {
    const [from, to] = this.data.edges[edge];
    return [this.onScreen[from], this.onScreen[to]];
  }
  edgeAt({ offsetX, offsetY }) {
    let nearest;
    let least = PICK_PIXELS;
    for (const edge of this.data.edges.keys()) {
      const [a, b] = this.endsOf(edge);
      const [spanX, spanY] = [b.x - a.x, b.y - a.y];
      const along = ((offsetX - a.x) * spanX + (offsetY - a.y) * spanY) / (spanX ** 2 + spanY ** 2);
      const share = Math.max(0, Math.min(1, along));
      const distance = Math.hypot(a.x + share * spanX - offsetX, a.y + share * spanY - offsetY);
      if (distance < least) [nearest, least] = [edge, distance];
    }
    return nearest;
  }
  describe(event) {
    const edge = this.edgeAt(event);
    this.tip.hidden = edge === undefined;
    if (edge === undefined) return;
    const [from, to, , row] = this.data.edges[edge];
    const link = this.data.links[row];
    const name = link ? `${link.name}, ${link.kind}` : `${this.data.nodeNames[from]} - ${this.data.nodeNames[to]}`;
    this.tip.textContent = `${name}: ${this.loadOf(edge)}%`;
  }
  listen() {
    const { canvas } = this;
    let draggedPixels = 0;
    canvas.onpointerdown = () => void (draggedPixels = 0);
    canvas.onpointerleave = () => void (this.tip.hidden = true);
    canvas.onpointermove = (event) => {
      if (event.buttons === 0) return this.describe(event);
      draggedPixels += Math.hypot(event.movementX, event.movementY);
      this.view.x += event.movementX;
      this.view.y += event.movementY;
      this.draw();
    };
    canvas.onclick = (event) => {
      const edge = draggedPixels < PICK_PIXELS ? this.edgeAt(event) : undefined;
      if (edge !== undefined && this.data.edges[edge][3] >= 0) this.onPick(this.data.edges[edge][3]);
    };
    canvas.ondblclick = () => {
      this.view = { zoom: 1, x: 0, y: 0 };
      this.draw();
    };
    canvas.onwheel = (event) => {
      const zoom = Math.max(1, Math.min(500, this.view.zoom * Math.exp(-event.deltaY / 400)));
      // Fully zoomed out, the wheel scrolls the page as usual.
      if (zoom === this.view.zoom) return;
      event.preventDefault();
      const factor = zoom / this.view.zoom;
      const [x, y] = [event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2];
      this.view =
        zoom === 1
          ? { zoom, x: 0, y: 0 }
          : { zoom, x: x + (this.view.x - x) * factor, y: y + (this.view.y - y) * factor };
      this.draw();
    };
  }
}
/** With a rim in the background's colour, so that it can be read across lines. */
function writeLabel(pen, text, x, y, colour) {
  pen.strokeStyle = themeColour("card");
  pen.lineWidth = 4;
  pen.lineJoin = "round";
  pen.strokeText(text, x, y);
  pen.fillStyle = colour;
  pen.fillText(text, x, y);
}
